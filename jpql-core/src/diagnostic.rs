//! Mistakes in a query, and how they are shown to its author.

use std::fmt::Write;

use unicode_width::UnicodeWidthChar;

/// A byte range of the query text.
///
/// Any two spans are equal, so that trees compare by what they say and not by where they say it.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }
}

impl PartialEq for Span {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub span: Span,
    /// What is wrong.
    pub message: String,
    /// What to write instead; it stands beside the carets.
    pub advice: String,
}

/// Characters of a long line that are shown on either side of the mistake.
const CONTEXT: usize = 60;

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { span, message: message.into(), advice: advice.into() }
    }

    /// The message above an excerpt of `text`, because stable Rust cannot point inside a literal.
    pub fn render(&self, text: &str) -> String {
        let (head, tail) = text.split_at(text.floor_char_boundary(self.span.start));
        let line_start = head.rfind('\n').map_or(0, |newline| newline + 1);
        let line_number = head.matches('\n').count() + 1;
        let rest = tail.lines().next().unwrap_or_default();
        let (marked, after) = rest.split_at(rest.floor_char_boundary(self.span.end.saturating_sub(self.span.start)));

        let before = visible(&keep_end(&head[line_start..]));
        let marked = visible(&keep_start(marked));
        let after = visible(&keep_start(after));
        let gutter = " ".repeat(line_number.to_string().len());
        let indent = " ".repeat(width(&before));
        let carets = "^".repeat(width(&marked).max(1));

        let mut out = format!("{}\n{gutter} |\n", self.message);
        let _ = writeln!(out, "{line_number} | {}", format!("{before}{marked}{after}").trim_end());
        let _ = write!(out, "{gutter} | {indent}{carets} {}", self.advice);
        out.trim_end().to_owned()
    }
}

fn keep_start(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}

fn keep_end(text: &str) -> String {
    match text.char_indices().nth_back(CONTEXT) {
        Some((cut, _)) => format!("...{}", &text[cut..]),
        None => text.to_owned(),
    }
}

/// Terminals disagree on the width of tabs and control characters, so none is left in an excerpt.
fn visible(text: &str) -> String {
    text.replace('\t', "    ").replace('\u{feff}', "").replace(char::is_control, " ")
}

fn width(text: &str) -> usize {
    text.chars().filter_map(UnicodeWidthChar::width).sum()
}

/// The candidate that `written` is most likely a slip for.
pub fn closest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let fold = |name: &str| name.replace('_', "").to_lowercase();
    let written = fold(written);
    let tolerance = (written.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .map(|candidate| (fold(candidate), candidate))
        // The distance takes quadratic time, and no one misspells a name of this length.
        .filter(|(folded, _)| folded.len().max(written.len()) <= 128)
        .map(|(folded, candidate)| (strsim::osa_distance(&written, &folded), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// "did you mean …?" where a candidate is close, and otherwise the candidates after `introduction`.
pub fn suggest(written: &str, candidates: &[&str], introduction: &str) -> String {
    const SHOWN: usize = 12;
    if let Some(name) = closest(written, candidates.iter().copied()) {
        return format!("did you mean `{name}`?");
    }
    let mut shown: Vec<String> = candidates.iter().take(SHOWN).map(|name| format!("`{name}`")).collect();
    if candidates.len() > SHOWN {
        shown.push("...".to_owned());
    }
    if shown.is_empty() { String::new() } else { format!("{introduction} {}", shown.join(", ")) }
}
