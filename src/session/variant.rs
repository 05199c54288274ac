//! The SQL of a statement once its branches are decided. Each variant is worked out once, and then looked up.

use std::any::TypeId;
use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use diesel::result::Error as DieselError;
use foldhash::HashMap;
use jpql_core::program::{Bind, Condition, Dialect, Piece, Template};
use jpql_core::types::Scalar;

use super::decision::verdict;
use super::{caseless, identity};
use crate::datum::{Datum, NULL};

/// diesel's cache never evicts, so a query with many optional filters gets only this many statements into it.
const MAX_VARIANTS: usize = 64;

/// The lengths that a spread list is padded to. A statement with a longer one is not cached.
const PADDED_LENGTHS: [usize; 8] = [1, 4, 16, 64, 128, 256, 512, 1024];

/// What the caller asks for beyond the query's own text.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    None,
    Count,
    /// `first`, `single`, and a small limit in the query's own text.
    Rows(u8),
    /// A limit and an offset, which are bound.
    Page,
}

/// Borrowed from its statement's [`Variants`], or made for one run.
pub type Chosen<'a> = Cow<'a, Arc<Variant>>;

#[derive(Default)]
pub struct Variant {
    /// The text before each bind, and then the text after the last.
    pub texts: Vec<String>,
    /// With its position among the placeholders of a list that is spread out.
    pub binds: Vec<(Bind, usize)>,
    pub key: Option<&'static TypeId>,
    is_cached: Arc<AtomicBool>,
}

/// The variants of one statement so far: a list that only grows, and so needs no lock to be read.
#[derive(Default)]
pub struct Variants(OnceLock<Box<Entry>>);

/// What tells the variants of a statement apart.
#[derive(Clone, Copy, PartialEq)]
struct Answers {
    /// A bit for each of the template's conditions.
    bits: u64,
    /// The lengths of its short lists, as the digits of one number.
    lengths: u64,
    dialect: Dialect,
    ending: Ending,
}

struct Entry {
    answers: Answers,
    variant: Arc<Variant>,
    next: Variants,
}

struct Renderer<'a> {
    template: &'a Template,
    dialect: Dialect,
    arguments: &'a [Datum<'a>],
    ending: Ending,
    text: String,
    variant: Variant,
    positions: HashMap<&'a Bind, usize>,
}

#[inline]
fn holds(template: &Template, condition: Condition, arguments: &[Datum<'_>], ending: Ending) -> bool {
    let argument = |position: usize| arguments.get(position).unwrap_or(NULL);
    match condition {
        Condition::Counting => ending == Ending::Count,
        Condition::Paging => ending == Ending::Page,
        Condition::Limited => matches!(ending, Ending::Page | Ending::Rows(_)),
        Condition::IsNull(position) => argument(position).is_null(),
        Condition::Decided(position, wanted) => {
            template.decisions.get(position).and_then(|decision| verdict(decision, arguments)) == Some(wanted)
        }
        Condition::IsText(position) => matches!(argument(position), Datum::Typed(scalar, _) if scalar.is_text()),
        Condition::IsEmpty(position) => argument(position).items().is_empty(),
        Condition::HasOnlyMisfits(position) => argument(position).misfits().is_some(),
        Condition::HasFewSpellings(position, case) => caseless::has_few_spellings(argument(position), case),
        Condition::HasStart(position) => caseless::has_start(argument(position)),
        Condition::IsShort(position, spreading) => {
            let is_wide =
                |part: &Datum<'_>| matches!(part, Datum::Text(text) if text.chars().any(|letter| letter > '\u{ff}'));
            (1..=spreading.most).contains(&argument(position).items().len())
                && !(spreading.is_for_latin && has_item(argument(position), is_wide))
        }
        Condition::HasRareItems(position) => has_item(argument(position), |part| match part {
            Datum::Text(text) => !text.is_ascii(),
            other => matches!(other, Datum::Huge(_)),
        }),
        Condition::HasCustomItems(position) => {
            has_item(argument(position), |part| matches!(part, Datum::Custom(_) | Datum::Typed(..)))
        }
    }
}

/// Whether an item of a list, or a part of one, passes `test`.
fn has_item(list: &Datum<'_>, test: impl Fn(&Datum<'_>) -> bool) -> bool {
    list.items().iter().any(|item| item.parts().iter().any(&test))
}

fn spread_length(list: &Datum<'_>, is_padded: bool) -> usize {
    let length = list.items().len();
    PADDED_LENGTHS.into_iter().find(|padded| is_padded && *padded >= length).unwrap_or(length)
}

impl Answers {
    /// `None` for a statement that is not to be cached.
    #[inline]
    fn of(template: &Template, dialect: Dialect, arguments: &[Datum<'_>], ending: Ending) -> Option<Self> {
        let (mut bits, mut lengths) = (0, 0u64);
        for (position, condition) in (0..).zip(&template.conditions) {
            if holds(template, *condition, arguments, ending) {
                bits |= 1u64.checked_shl(position).filter(|_| !matches!(condition, Condition::HasCustomItems(_)))?;
                if let Condition::IsShort(list, spreading) = condition {
                    let (length, [.., longest]) =
                        (spread_length(arguments.get(*list)?, spreading.is_padded), PADDED_LENGTHS);
                    lengths = lengths.checked_mul(longest as u64).filter(|_| length <= longest)? + (length - 1) as u64;
                }
            }
        }
        Some(Self { bits, lengths, dialect, ending })
    }
}

impl Variants {
    /// `None` where there is no room for another.
    #[inline]
    pub fn get(
        &self,
        template: &Template,
        dialect: Dialect,
        arguments: &[Datum<'_>],
        ending: Ending,
    ) -> Option<&Arc<Variant>> {
        let answers = Answers::of(template, dialect, arguments, ending)?;
        match self.0.get() {
            Some(first) if first.answers == answers => Some(&first.variant),
            _ => self.find_or_add(answers, template, arguments),
        }
    }

    fn find_or_add(&self, answers: Answers, template: &Template, arguments: &[Datum<'_>]) -> Option<&Arc<Variant>> {
        let Answers { dialect, ending, .. } = answers;
        let new = || {
            let variant = Variant::render(template, dialect, arguments, ending).cached();
            Box::new(Entry { answers, variant, next: Self::default() })
        };
        let (mut variants, mut of_dialect) = (self, 0);
        while of_dialect < MAX_VARIANTS {
            let entry = variants.0.get_or_init(new);
            if entry.answers == answers {
                return Some(&entry.variant);
            }
            of_dialect += usize::from(entry.answers.dialect == dialect);
            variants = &entry.next;
        }
        None
    }
}

/// Variants that diesel keys by their text share one prepared statement, so they leave its cache together.
fn flag_of_text(texts: &[String]) -> Arc<AtomicBool> {
    static FLAGS: LazyLock<Mutex<HashMap<String, Arc<AtomicBool>>>> = LazyLock::new(Mutex::default);
    let mut flags = FLAGS.lock().unwrap_or_else(PoisonError::into_inner);
    Arc::clone(flags.entry(texts.join("?")).or_insert_with(|| Arc::new(true.into())))
}

impl Variant {
    /// A statement without binds, that is not cached.
    pub fn plain(sql: String) -> Self {
        Self { texts: vec![sql], ..Self::default() }
    }

    pub fn render(template: &Template, dialect: Dialect, arguments: &[Datum<'_>], ending: Ending) -> Self {
        let (text, variant, positions) = Default::default();
        let mut renderer = Renderer { template, dialect, arguments, ending, text, variant, positions };
        renderer.pieces(&template.pieces);
        let Renderer { mut text, mut variant, .. } = renderer;
        match ending {
            Ending::None | Ending::Count => {}
            Ending::Rows(rows) => text += &format!(" LIMIT {rows}"),
            Ending::Page => {
                // SQLite would prepare the statement anew for each value of a bare LIMIT parameter.
                let guard = if dialect == Dialect::Sqlite { " + 0" } else { "" };
                variant.texts.extend([text + " LIMIT ", format!("{guard} OFFSET ")]);
                text = String::new();
            }
        }
        if ending != Ending::Count {
            text += &template.tail;
        }
        variant.texts.push(text);
        variant
    }

    /// PostgreSQL fixes the types of a statement's binds, so one with untyped arguments is keyed by text and types.
    pub fn cached(self) -> Arc<Self> {
        let is_typed = !self.binds.iter().any(|(bind, _)| matches!(bind, Bind::Value { scalar: Scalar::Unknown, .. }));
        let key = is_typed.then(identity::take).flatten();
        let is_cached = if key.is_some() { Arc::new(true.into()) } else { flag_of_text(&self.texts) };
        Arc::new(Self { key, is_cached, ..self })
    }

    /// A statement for one run. With `is_cached`, diesel keeps it by its text.
    #[cfg(feature = "async")]
    pub fn of_texts(texts: Vec<String>, is_cached: bool) -> Self {
        Self { texts, is_cached: Arc::new(is_cached.into()), ..Self::default() }
    }

    pub fn uncached(self) -> Chosen<'static> {
        Cow::Owned(Arc::new(self))
    }

    #[inline]
    pub fn is_cached(&self) -> bool {
        self.is_cached.load(Ordering::Relaxed)
    }

    /// Loading its rows failed on a blocking connection. MariaDB's C client hangs when it runs a prepared statement
    /// again that once failed among its rows, and diesel cannot forget one, so it is prepared anew from then on.
    pub fn failed(&self, dialect: Dialect, error: &DieselError) {
        if matches!((dialect, error), (Dialect::Mysql | Dialect::Mariadb, DieselError::DatabaseError(..))) {
            self.is_cached.store(false, Ordering::Relaxed);
        }
    }

    pub fn sql(&self, dialect: Dialect) -> String {
        let mut sql = String::new();
        for (position, text) in self.texts.iter().enumerate() {
            match (position, dialect) {
                (0, _) => {}
                (_, Dialect::Postgres) => sql += &format!("${position}"),
                _ => sql.push('?'),
            }
            sql += text;
        }
        sql
    }
}

impl<'a> Renderer<'a> {
    fn pieces(&mut self, pieces: &'a [Piece]) {
        for piece in pieces {
            match piece {
                Piece::Text(text) => self.text += text,
                Piece::Bind(bind) if let Bind::Spread { argument, scalars, is_padded } = bind.plain() => {
                    self.spread(
                        bind,
                        spread_length(self.arguments.get(*argument).unwrap_or(NULL), *is_padded),
                        scalars.len(),
                    );
                }
                Piece::Bind(Bind::PageEnd) if let Ending::Rows(rows) = self.ending => self.text += &rows.to_string(),
                Piece::Bind(bind) => self.bind(bind, 0),
                Piece::Branch { condition, then, otherwise } => {
                    let condition = self.template.conditions.get(*condition);
                    let holds = condition
                        .is_some_and(|condition| holds(self.template, *condition, self.arguments, self.ending));
                    self.pieces(if holds { then } else { otherwise });
                }
            }
        }
    }

    fn spread(&mut self, bind: &'a Bind, length: usize, width: usize) {
        let (open, between, close) = if width > 1 { ("(", "), (", ")") } else { ("", ", ", "") };
        for position in 0..length * width {
            self.text += match position {
                0 => open,
                _ if position % width == 0 => between,
                _ => ", ",
            };
            self.bind(bind, position);
        }
        self.text += close;
    }

    /// PostgreSQL recognizes a grouped expression only by the same `$n`, so there a repeated bind is not bound again.
    fn bind(&mut self, bind: &'a Bind, item: usize) {
        let may_repeat =
            self.dialect == Dialect::Postgres && !matches!(bind.plain(), Bind::Stored { .. } | Bind::Spread { .. });
        let next = self.variant.binds.len();
        let position = if may_repeat { *self.positions.entry(bind).or_insert(next) } else { next };
        if position < next {
            self.text += &format!("${}", position + 1);
        } else {
            self.variant.texts.push(std::mem::take(&mut self.text));
            self.variant.binds.push((bind.clone(), item));
        }
    }
}
