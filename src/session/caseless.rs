//! The values that let an index on `lower` or `upper` narrow a search.

use jpql_core::program::Narrowing;
use jpql_core::text::caseless::{Case, MOST_SPELLINGS, after_all_with};

use crate::datum::Datum;

/// A string, or the items of a list.
fn strings<'a>(value: &'a Datum<'_>) -> impl Iterator<Item = Option<&'a str>> {
    let all = if let Datum::List(items) = value { items.as_slice() } else { std::slice::from_ref(value) };
    // JSON does not carry a NUL into every version of SQLite.
    all.iter().map(|item| match item {
        Datum::Text(text) if !text.contains('\0') => Some(&**text),
        _ => None,
    })
}

pub(super) fn has_few_spellings(value: &Datum<'_>, case: Case) -> bool {
    let mut left = MOST_SPELLINGS;
    strings(value)
        .all(|text| text.and_then(|text| left.checked_sub(case.spelling_count(text))).map(|rest| left = rest).is_some())
}

pub(super) fn has_start(pattern: &Datum<'_>) -> bool {
    matches!(pattern, Datum::Text(text) if text.starts_with(|first| first != '%' && first != '_'))
}

pub(super) fn spellings(value: &Datum<'_>, case: Case) -> impl Iterator<Item = Datum<'static>> {
    strings(value).flatten().flat_map(move |text| case.spellings(text)).map(Datum::text)
}

/// `pattern` has the syntax of `LIKE … ESCAPE '!'`.
pub(super) fn of_pattern(pattern: &Datum<'_>, case: Case, wanted: Narrowing) -> Datum<'static> {
    let Datum::Text(pattern) = pattern else { return Datum::Null };
    // A range that is not needed holds only the empty string.
    let range = |range: u8, bound: fn(&str) -> String| {
        Datum::text(case.starts(pattern).get(usize::from(range)).map(|start| bound(start)).unwrap_or_default())
    };
    match wanted {
        Narrowing::RangeStart(position) => range(position, str::to_owned),
        Narrowing::RangeEnd(position) => range(position, after_all_with),
        Narrowing::LooseLike => Datum::text(case.loose_like(pattern)),
        Narrowing::LoosePatterns | Narrowing::Spellings => {
            Datum::List(case.loose_patterns(pattern).into_iter().map(Datum::text).collect())
        }
    }
}
