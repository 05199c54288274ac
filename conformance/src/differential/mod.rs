//! The differential test: runs generated statements on several backends, and requires one result of them.

mod calendar;
mod expression;
mod from;
mod nested;
mod predicate;
pub mod random;
mod rows;
mod scope;
mod select;
mod statement;
mod vocabulary;
mod walk;
mod writes;

use std::fmt::{self, Display};

use bigdecimal::BigDecimal;
use jpql::{DynamicQuery, Unit, Value};
pub use statement::{Generated, generate, generate_write};

use crate::database::Backend;
use crate::dynamic::row_type;
use crate::session::{Link, Session, Target, catch_panic};
use crate::{Result, argument, model};

/// A statement that was refused, failed, or gave different results.
pub struct Finding {
    pub seed: u64,
    pub statement: Generated,
    pub reason: String,
}

pub struct Comparison {
    unit: Unit,
    sessions: Vec<(Backend, Session)>,
    /// How many statements gave a row or changed one. A run in which few do shows little.
    pub with_rows: usize,
}

impl Comparison {
    pub fn open(backends: &[Backend]) -> Result<Self> {
        let open = |backend: &Backend| Ok((*backend, Session::open(Target { backend: *backend, is_async: false })?));
        Ok(Self { unit: model::unit(), sessions: backends.iter().map(open).collect::<Result<_>>()?, with_rows: 0 })
    }

    /// The statements of the seed.
    pub fn check(&mut self, seed: u64) -> Option<Finding> {
        let mut finding = |statement: Generated| {
            let reason = self.compare(&statement).err()?.to_string();
            Some(Finding { seed, statement, reason })
        };
        finding(generate(seed)).or_else(|| generate_write(seed).and_then(finding))
    }

    fn compare(&mut self, statement: &Generated) -> Result<()> {
        let query = catch_panic(|| self.unit.query(&statement.query))?.map_err(|error| format!("refused: {error}"))?;
        let query = statement.parameters.iter().try_fold(query, argument::bind)?;
        let then = statement.then.as_ref().map(|then| self.unit.query(then)).transpose()?;
        let mut results: Vec<(&str, Vec<String>)> = Vec::new();
        let mut has_rows = false;
        let sql = || format!("\nSQL for SQLite: {}", query.sql::<diesel::sqlite::Sqlite>());
        for (backend, session) in &mut self.sessions {
            let result = match &then {
                None => session.reading(|link| {
                    let rows = rows(link, &query, statement.ordered)?;
                    if let Some(position) = statement.repeated_element {
                        nested::verify(&link.load_values(query.clone())?, position)?;
                    }
                    if statement.is_counted && link.count_dynamic(&query)? != rows.len() as i64 {
                        return Err(format!("`count` is not the number of rows, {}", rows.len()).into());
                    }
                    Ok((rows.len(), rows))
                }),
                Some(then) => session.rolled_back(|link| {
                    let returned = if query.columns().is_empty() { None } else { Some(rows(link, &query, false)?) };
                    let affected =
                        returned.as_ref().map_or_else(|| link.execute_dynamic(query.clone()), |rows| Ok(rows.len()))?;
                    Ok((
                        affected,
                        [vec![format!("{affected} affected")], returned.unwrap_or_default(), rows(link, then, false)?]
                            .concat(),
                    ))
                }),
            };
            let (count, lines) = result.map_err(|error| format!("{}: {error}{}", backend.name(), sql()))?;
            has_rows |= count > 0;
            results.push((backend.name(), lines));
        }
        self.with_rows += usize::from(has_rows);
        let Some(difference) = difference(&results) else { return Ok(()) };
        Err((difference + &sql()).into())
    }
}

fn rows(link: &mut dyn Link, query: &DynamicQuery, ordered: bool) -> Result<Vec<String>> {
    let (types, rows) = (row_type::items(query), link.load_values(query.clone())?);
    for (value, ty) in rows.iter().flat_map(|row| row.iter().zip(&types)) {
        if *value == Value::Null && !ty.starts_with("Option<") {
            return Err(format!("NULL in a result of type {ty}").into());
        }
    }
    Ok(lines(&rows, ordered))
}

/// One line for each row, sorted unless their order counts.
fn lines(rows: &[Vec<Value>], ordered: bool) -> Vec<String> {
    let mut lines: Vec<String> = rows.iter().map(|row| spelled_all(row).join(", ")).collect();
    if !ordered {
        lines.sort();
    }
    lines
}

fn spelled_all(values: &[Value]) -> Vec<String> {
    values.iter().map(spelled).collect()
}

/// Equal for equal values: decimals of any scale, floats to the corpus's precision, collections in any order.
fn spelled(value: &Value) -> String {
    match value {
        Value::F32(number) => format!("{:.6e}", number + 0.0),
        Value::F64(number) => format!("{:.9e}", number + 0.0),
        Value::Decimal(digits) if let Ok(number) = digits.parse::<BigDecimal>() => {
            number.normalized().to_plain_string()
        }
        Value::Tuple(parts) => format!("({})", spelled_all(parts).join(", ")),
        Value::Record(record) => {
            let fields: Vec<String> = record.fields().iter().map(|(_, field)| spelled(field)).collect();
            format!("{}({})", record.name(), fields.join(", "))
        }
        Value::Collection(members) => {
            let mut members = spelled_all(members.get().unwrap_or_default());
            members.sort();
            format!("[{}]", members.join(", "))
        }
        other => format!("{other:?}"),
    }
}

/// The first row on which the backends disagree.
fn difference(results: &[(&str, Vec<String>)]) -> Option<String> {
    let (_, first) = results.first()?;
    let longest = results.iter().map(|(_, rows)| rows.len()).max()?;
    let at = (0..longest).find(|at| results.iter().any(|(_, rows)| rows.get(*at) != first.get(*at)))?;
    let line = |(name, rows): &(&str, Vec<String>)| {
        format!("\n{name} ({} rows): {}", rows.len(), rows.get(at).map_or("no row", String::as_str))
    };
    Some(format!("different results, from row {}{}", at + 1, results.iter().map(line).collect::<String>()))
}

impl Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "FAILED seed {}\n    {}", self.seed, self.statement.query)?;
        for parameter in &self.statement.parameters {
            writeln!(out, "    {:?} = {}", parameter.name, parameter.value)?;
        }
        writeln!(out, "    {}", self.reason.trim_end().replace('\n', "\n    "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_changed_a_missing_and_a_moved_row_are_differences() {
        let of = |a: &[&str], b: &[&str]| {
            difference(&[("a", a), ("b", b)].map(|(name, rows)| (name, rows.iter().map(|it| it.to_string()).collect())))
        };
        assert_eq!(of(&["1", "2"], &["1", "2"]), None);
        for other in [&["1", "3"][..], &["1"], &["1", "2", "2"], &["2", "1"]] {
            assert!(of(&["1", "2"], other).is_some());
        }
    }

    #[test]
    fn only_the_scale_of_a_decimal_is_passed_over() {
        let decimal = |digits: &str| spelled(&Value::Decimal(digits.to_owned()));
        assert_eq!(decimal("6.50"), decimal("6.5"));
        assert_ne!(decimal("6.5"), decimal("6.50000000000000000001"));
        assert_ne!(spelled(&Value::I32(1)), spelled(&Value::I64(1)));
    }
}
