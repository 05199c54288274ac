//! Holds results against a case, by the rules under "Comparing" in `corpus/README.md`.

use std::str::FromStr;

use bigdecimal::BigDecimal;
use serde_json::Value as Json;

use crate::case::{Case, Statement};
use crate::observed::{self, Observed, Outcome, Outcomes, Table};
use crate::{Verdict, fetched};

const F64_TOLERANCE: f64 = 1e-9;
const F32_TOLERANCE: f64 = 1e-6;
const ABSOLUTE_TOLERANCE: f64 = 1e-12;

pub fn case(case: &Case, (outcome, then): &Outcomes) -> Verdict {
    statement(&case.statement, outcome)?;
    match (&case.then, then) {
        (Some(expected), Some(outcome)) => statement(expected, outcome).map_err(|why| format!("afterwards, {why}")),
        (Some(_), None) => Err("the follow-up query did not run".to_owned()),
        (None, _) => Ok(()),
    }
}

fn statement(expected: &Statement, outcome: &Outcome) -> Verdict {
    match (outcome, expected.affected, &expected.rows) {
        (Outcome::Rows(table), None, _) => self::table(expected, table),
        (Outcome::Affected(count), Some(listed), None) if *count as u64 != listed => {
            Err(format!("wrong count: expected {listed} affected, found {count}"))
        }
        (Outcome::Affected(_), _, None) | (Outcome::Unread, None, None) => Ok(()),
        _ => Err("the statement is not of the kind that the case lists results for".to_owned()),
    }
}

fn table(expected: &Statement, table: &Table) -> Verdict {
    if let Some(listed) = &expected.types
        && !pairwise(listed, &table.types, |listed, found| type_matches(listed, found))
    {
        return Err(format!("wrong types: expected [{}], found [{}]", listed.join(", "), table.types.join(", ")));
    }
    if let Some(listed) = &expected.rows {
        rows(listed, &table.rows, expected.ordered)?;
    }
    expected.fetched.iter().try_for_each(|listed| fetched::check(listed, &table.rows))
}

/// `NEW Movie` builds the entity's own Rust type, so there only the values tell the two apart.
fn type_matches(listed: &str, found: &str) -> bool {
    listed == found || listed == "any" || (listed, found) == ("new:Movie", "entity:Movie")
}

pub fn rows(expected: &[Vec<Json>], found: &[Vec<Observed>], ordered: bool) -> Verdict {
    let same = |expected: &Vec<Json>, found: &Vec<Observed>| pairwise(expected, found, value_matches);
    if ordered && pairwise(expected, found, same) {
        return Ok(());
    }
    let (missing, unexpected) = unmatched(expected, found, same);
    if !missing.is_empty() || !unexpected.is_empty() {
        let missing = excerpt(missing.into_iter().map(|row| Json::from(row.clone())));
        Err(format!(
            "wrong rows: missing {missing}, unexpected {}",
            excerpt(unexpected.into_iter().map(observed::array))
        ))
    } else if ordered {
        let first = expected.iter().zip(found).take_while(|(expected, found)| same(expected, found)).count();
        let expected = excerpt(expected.iter().skip(first).map(|row| Json::from(row.clone())));
        let found = excerpt(found.iter().skip(first).map(observed::array));
        Err(format!("wrong order from row {}: expected {expected}, found {found}", first + 1))
    } else {
        Ok(())
    }
}

/// A number matches whether the case writes it plainly or in a string: types are checked apart, where listed.
pub fn value_matches(expected: &Json, found: &Observed) -> bool {
    match found {
        Observed::Null => expected.is_null(),
        Observed::Bool(found) => expected == found,
        Observed::Integer(found) => number(expected) == Some(BigDecimal::from(*found)),
        Observed::Decimal(found) => number::<BigDecimal>(expected).as_ref() == Some(found),
        Observed::F32(found) => is_close(expected, (*found).into(), F32_TOLERANCE),
        Observed::F64(found) => is_close(expected, *found, F64_TOLERANCE),
        Observed::Text(found) => expected == found,
        Observed::Bytes(_) => expected.as_str().is_some_and(|digits| found.to_json() == digits.to_lowercase()),
        Observed::Date(found) => parsed(expected) == Some(*found),
        Observed::Time(found) => parsed(expected) == Some(*found),
        Observed::Timestamp(found) => parsed(expected) == Some(*found),
        Observed::Type(name) => expected["type"] == *name,
        Observed::Entity(entity) => expected["entity"] == entity.class && value_matches(&expected["id"], &entity.id),
        Observed::Fields(fields) => {
            expected.as_object().is_some_and(|expected| expected.len() == fields.len())
                && fields.iter().all(|(name, found)| field_matches(expected, name, found))
        }
        Observed::Entry(key, value) => field_matches(expected, "key", key) && field_matches(expected, "value", value),
        Observed::New(class, arguments) => {
            expected["new"] == *class
                && expected["args"].as_array().is_some_and(|expected| pairwise(expected, arguments, value_matches))
        }
    }
}

fn field_matches(object: &Json, name: &str, found: &Observed) -> bool {
    object.get(name).is_some_and(|expected| value_matches(expected, found))
}

fn is_close(expected: &Json, found: f64, tolerance: f64) -> bool {
    number(expected).is_some_and(|expected: f64| {
        let allowed = (tolerance * expected.abs().max(found.abs())).max(ABSOLUTE_TOLERANCE);
        found.is_finite() && (expected - found).abs() <= allowed
    })
}

pub(crate) fn number<T: FromStr>(json: &Json) -> Option<T> {
    if json.is_number() { json.to_string().parse().ok() } else { parsed(json) }
}

pub(crate) fn parsed<T: FromStr>(json: &Json) -> Option<T> {
    json.as_str()?.parse().ok()
}

pub(crate) fn pairwise<A, B>(left: &[A], right: &[B], same: impl Fn(&A, &B) -> bool) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(left, right)| same(left, right))
}

/// What is left of two multisets after pairing off as many members as possible.
///
/// Closeness is not transitive, so a member may have to give up its first partner for another.
pub(crate) fn unmatched<'a, A, B>(
    left: &'a [A],
    right: &'a [B],
    same: impl Fn(&A, &B) -> bool,
) -> (Vec<&'a A>, Vec<&'a B>) {
    fn pair(
        member: usize,
        fits: &dyn Fn(usize, usize) -> bool,
        taken: &mut [Option<usize>],
        seen: &mut [bool],
    ) -> bool {
        let free = (0..taken.len()).find(|other| taken[*other].is_none() && fits(member, *other));
        let partner = free.or_else(|| {
            (0..taken.len()).find(|other| {
                !seen[*other] && fits(member, *other) && {
                    seen[*other] = true;
                    taken[*other].is_some_and(|rival| pair(rival, fits, taken, seen))
                }
            })
        });
        partner.inspect(|partner| taken[*partner] = Some(member)).is_some()
    }

    let fits = |a: usize, b: usize| same(&left[a], &right[b]);
    let mut taken = vec![None; right.len()];
    let alone = (0..left.len()).filter(|member| !pair(*member, &fits, &mut taken, &mut vec![false; right.len()]));
    let alone = alone.map(|member| &left[member]).collect();
    (alone, right.iter().zip(taken).filter(|(_, partner)| partner.is_none()).map(|(member, _)| member).collect())
}

fn excerpt(rows: impl ExactSizeIterator<Item = Json>) -> String {
    const SHOWN: usize = 8;
    let hidden = rows.len().saturating_sub(SHOWN);
    let shown: Json = rows.take(SHOWN).collect();
    if hidden == 0 { shown.to_string() } else { format!("{shown} and {hidden} more") }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn floats(expected: &[f64], found: &[f64], ordered: bool) -> Verdict {
        let expected: Vec<_> = expected.iter().map(|value| vec![json!(value)]).collect();
        let found: Vec<_> = found.iter().map(|value| vec![Observed::F64(*value)]).collect();
        rows(&expected, &found, ordered)
    }

    #[test]
    fn rows_are_a_multiset_unless_ordered() {
        assert!(floats(&[1.0, 2.0, 2.0], &[2.0, 1.0, 2.0], false).is_ok());
        assert!(floats(&[1.0, 2.0, 2.0], &[2.0, 1.0, 2.0], true).is_err());
        assert!(floats(&[1.0, 2.0, 2.0], &[2.0, 1.0, 1.0], false).is_err());
        assert!(floats(&[1.0], &[1.0, 1.0], false).is_err());
        assert!(floats(&[1.0], &[], true).is_err());
    }

    #[test]
    fn a_close_row_gives_up_a_partner_that_another_needs() {
        assert!(floats(&[1.0, 1.0 + 16e-10], &[1.0 + 8e-10, 1.0 - 8e-10], false).is_ok());
    }

    #[test]
    fn each_float_type_has_its_tolerance() {
        assert!(value_matches(&json!(1e6), &Observed::F64(1e6 + 9e-4)));
        assert!(!value_matches(&json!(1e6), &Observed::F64(1e6 + 11e-4)));
        assert!(value_matches(&json!(0.1), &Observed::F32(0.1)));
        assert!(!value_matches(&json!(0.1), &Observed::F32(0.100_001)));
        assert!(value_matches(&json!(0), &Observed::F64(9e-13)));
        assert!(!value_matches(&json!(0), &Observed::F64(2e-12)));
        assert!(!value_matches(&json!(1), &Observed::F64(f64::INFINITY)));
    }

    #[test]
    fn other_values_are_exact() {
        let decimal = |text: &str| Observed::Decimal(text.parse().unwrap());
        assert!(value_matches(&json!("6.5"), &decimal("6.50")));
        assert!(!value_matches(&json!("6.5"), &decimal("6.50000000000000000001")));
        assert!(!value_matches(&json!(9_007_199_254_740_993_i64), &Observed::Integer(9_007_199_254_740_992)));
        assert!(!value_matches(&json!("a"), &Observed::Text("a ".to_owned())));
        assert!(!value_matches(&json!("6.5"), &Observed::Text("6.50".to_owned())));
        assert!(!value_matches(&json!(null), &Observed::Integer(0)));
        assert!(!value_matches(&json!(null), &Observed::Entry(Box::new(Observed::Null), Box::new(Observed::Null))));
    }
}
