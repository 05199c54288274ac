//! LOWER, UPPER and ILIKE in a filter. SQLite's own `lower` is faster than ours, and may have an index.

use crate::program::Narrowing;
use crate::sql::caseless::Search;
use crate::sql::writer::Writer;

/// Writes the wider test, with an AND after it.
pub(super) fn narrow(writer: &mut Writer, search: &Search<'_>) {
    let form = format!("{}({{0}})", search.function());
    if !search.is_pattern {
        return search.if_few_spellings(writer, &|writer| {
            writer.form(&format!("{form} IN (SELECT value FROM json_each("), &[search.column]);
            search.bind(writer, Narrowing::Spellings);
            writer.text(")) AND ");
        });
    }
    // LIKE ignores the case of ASCII letters, unless a pragma says otherwise.
    writer.form("[0] LIKE CASE WHEN 'a' LIKE 'A' THEN ", &[search.column]);
    search.bind(writer, Narrowing::LooseLike);
    writer.text(" ELSE '%' END AND ");
    search.if_has_start(writer, |writer| {
        search.ranges(writer, &form);
        writer.text(" AND ");
    });
}
