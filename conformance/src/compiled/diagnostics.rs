//! Traces rustc's errors back to probes, and tells the refusal of a query from any other failure to compile.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value as Json;

use crate::Verdict;

#[derive(Debug)]
pub struct Error {
    cause: Cause,
    message: String,
}

#[derive(Debug, PartialEq)]
enum Cause {
    /// The macro or rustc refused the query.
    Query,
    /// The query was accepted, and has an item whose type the caller must choose.
    MissingAnnotation,
    /// The harness's own code around the query.
    Scaffolding,
    /// The macro or rustc gave up.
    Crash,
}

impl Error {
    pub fn crash(output: String) -> Self {
        Self { cause: Cause::Crash, message: format!("the build broke: {output}") }
    }
}

/// Whether these errors of one probe show that its query was refused.
pub fn is_refusal(errors: &[Error]) -> Verdict {
    let with = |cause| errors.iter().find(|error| error.cause == cause).map(|error| &error.message);
    match (with(Cause::Crash), with(Cause::Scaffolding), with(Cause::Query)) {
        (Some(message), ..) => Err(format!("it crashes: {message}")),
        (_, Some(message), _) => Err(format!("the harness's own code does not compile: {message}")),
        (.., Some(_)) => Ok(()),
        _ => Err("it compiles but for a type annotation".to_owned()),
    }
}

pub fn summary(errors: &[Error]) -> String {
    errors.iter().take(2).map(|error| error.message.as_str()).collect::<Vec<_>>().join("\n")
}

/// The errors of a failed build by probe, or the compiler's output if probes do not account for the failure.
///
/// `origin` gives the probe at a line of `file`, and whether that line holds its query.
pub fn attribute(
    messages: &[Json],
    stderr: &str,
    file: &str,
    origin: impl Fn(usize) -> Option<(usize, bool)>,
) -> Result<BTreeMap<usize, Vec<Error>>, String> {
    let mut errors: BTreeMap<usize, Vec<Error>> = BTreeMap::new();
    let mut strays = String::new();
    for diagnostic in messages.iter().map(|message| &message["message"]) {
        let level = text(&diagnostic["level"]);
        if !level.starts_with("error") || text(&diagnostic["message"]).starts_with("aborting due to") {
            continue;
        }
        // A longer level is that of an internal compiler error.
        match lines(diagnostic, file).find_map(&origin).filter(|_| level == "error") {
            Some((probe, is_query)) => errors.entry(probe).or_default().push(classify(diagnostic, is_query)),
            None => strays += text(&diagnostic["rendered"]),
        }
    }
    // Cargo says this only when rustc ends otherwise than by reporting errors.
    let has_crashed = stderr.contains("process didn't exit successfully");
    if has_crashed || errors.is_empty() || !strays.is_empty() {
        let output = strays + stderr;
        return Err(output[..output.floor_char_boundary(2000)].trim_end().to_owned());
    }
    Ok(errors)
}

/// The lines of `file` that a diagnostic comes from, the most telling first.
fn lines<'a>(diagnostic: &'a Json, file: &'a str) -> impl Iterator<Item = usize> + 'a {
    let (primary, secondary): (Vec<_>, Vec<_>) =
        array(&diagnostic["spans"]).partition(|span| span["is_primary"] == true);
    let notes = array(&diagnostic["children"]).flat_map(|child| array(&child["spans"]));
    primary.into_iter().chain(secondary).chain(notes).filter_map(move |mut span| {
        while let Some(call) = span["expansion"].get("span") {
            span = call;
        }
        // Only the package's own files have relative names.
        let is_ours = Path::new(text(&span["file_name"])) == Path::new(file);
        span["line_start"].as_u64().filter(|_| is_ours)?.try_into().ok()
    })
}

fn classify(diagnostic: &Json, is_query: bool) -> Error {
    const CRASHES: [&str; 3] = ["proc macro panicked", "proc-macro derive panicked", "recursion limit reached"];
    let headline = text(&diagnostic["message"]);
    let cause = match text(&diagnostic["code"]["code"]) {
        _ if CRASHES.iter().any(|crash| headline.starts_with(crash)) => Cause::Crash,
        "E0282" | "E0283" | "E0284" | "E0790" => Cause::MissingAnnotation,
        // An item that nobody annotates falls back to the never type.
        "E0277" if diagnostic.to_string().contains("is not implemented for `!`") => Cause::MissingAnnotation,
        _ if is_query => Cause::Query,
        _ => Cause::Scaffolding,
    };
    let labels = array(&diagnostic["spans"]).map(|span| text(&span["label"]));
    let notes = array(&diagnostic["children"]).take(1).map(|child| text(&child["message"]));
    let parts: Vec<_> = [headline].into_iter().chain(labels).chain(notes).filter(|part| !part.is_empty()).collect();
    Error { cause, message: parts.join("\n") }
}

fn text(json: &Json) -> &str {
    json.as_str().unwrap_or_default()
}

fn array(json: &Json) -> impl Iterator<Item = &Json> {
    json.as_array().into_iter().flatten()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const QUERY: usize = 2;
    const SCAFFOLDING: usize = 1;

    /// The verdict on an error from within a macro that is called at `line`.
    fn verdict(message: &str, code: &str, line: usize, stderr: &str) -> Result<Verdict, String> {
        let call = json!({ "file_name": "a.rs", "line_start": line, "expansion": null });
        let span =
            json!({ "file_name": "/model.rs", "line_start": 2, "is_primary": true, "expansion": { "span": call } });
        let error = json!({ "level": "error", "message": message, "code": { "code": code }, "spans": [span] });
        let origin = |line| (line <= QUERY).then_some((0, line == QUERY));
        attribute(&[json!({ "message": error })], stderr, "a.rs", origin).map(|errors| is_refusal(&errors[&0]))
    }

    #[test]
    fn only_an_error_about_the_query_is_a_refusal() {
        assert_eq!(verdict("no such field", "", QUERY, ""), Ok(Ok(())));
        assert!(verdict("mismatched types", "E0308", SCAFFOLDING, "").unwrap().is_err());
        assert!(verdict("type annotations needed", "E0282", QUERY, "").unwrap().is_err());
        assert!(verdict("proc macro panicked", "", QUERY, "").unwrap().is_err());
    }

    #[test]
    fn a_crash_or_an_error_outside_the_probes_belongs_to_none() {
        assert!(verdict("no such field", "", QUERY, "process didn't exit successfully: `rustc` (signal: 11)").is_err());
        assert!(verdict("no such field", "", 9, "").is_err());
    }
}
