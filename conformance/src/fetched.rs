//! Checks what a fetch join left in the returned entities.

use std::collections::BTreeMap;

use serde_json::Value as Json;

use crate::Verdict;
use crate::case::Fetched;
use crate::compare::{pairwise, unmatched, value_matches};
use crate::observed::{self, Entity, Observed};

/// The model's only list with an order column.
const ORDERED_FIELD: &str = "transactionHistory";

/// Every copy of the owner at one place in the rows must hold the ids.
///
/// A copy at another place need not: `SELECT e, e.manager` fetches for the first item alone.
pub fn check(expected: &Fetched, rows: &[Vec<Observed>]) -> Verdict {
    let mut places = BTreeMap::new();
    for (index, value) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        find(&expected.owner, value, index.to_string(), &mut places);
    }
    let verdicts: Vec<Verdict> =
        places.values().map(|copies| copies.iter().try_for_each(|owner| holds(owner, expected))).collect();
    if verdicts.iter().any(Result::is_ok) {
        return Ok(());
    }
    let reason = verdicts.into_iter().find_map(Result::err).unwrap_or_else(|| "the owner was not returned".to_owned());
    Err(format!("wrong fetch of `{}` for {}: {reason}", expected.field, expected.owner))
}

fn find<'a>(owner: &Json, value: &'a Observed, place: String, places: &mut BTreeMap<String, Vec<&'a Entity>>) {
    match value {
        Observed::Entity(entity) => {
            for (field, members) in &entity.fetched {
                members.iter().for_each(|member| find(owner, member, format!("{place}.{field}"), places));
            }
            if value_matches(owner, value) {
                places.entry(place).or_default().push(entity);
            }
        }
        Observed::Entry(key, value) => {
            find(owner, key, format!("{place}.key"), places);
            find(owner, value, format!("{place}.value"), places);
        }
        Observed::New(_, arguments) => {
            for (index, argument) in arguments.iter().enumerate() {
                find(owner, argument, format!("{place}.{index}"), places);
            }
        }
        _ => {}
    }
}

fn holds(owner: &Entity, expected: &Fetched) -> Verdict {
    let (_, members) = owner.fetched.iter().find(|(field, _)| *field == expected.field).ok_or("it was not fetched")?;
    let found: Vec<&Observed> = members.iter().map(id).collect();
    let same = |expected: &Json, found: &&Observed| value_matches(expected, found);
    let agrees = if expected.field == ORDERED_FIELD {
        pairwise(&expected.ids, &found, same)
    } else {
        // Only a map can hold a member twice, under two keys.
        let is_map = matches!(members.first(), Some(Observed::Entry(..)));
        let (missing, extra) = unmatched(&expected.ids, &found, same);
        let is_repeat = |extra: &&Observed| is_map && expected.ids.iter().any(|id| same(id, extra));
        missing.is_empty() && extra.into_iter().all(is_repeat)
    };
    if agrees {
        Ok(())
    } else {
        Err(format!("expected {}, found {}", Json::from(&*expected.ids), observed::array(found)))
    }
}

/// A member that is no entity stands for itself, and a map's entry for its entity or else its value.
fn id(member: &Observed) -> &Observed {
    match member {
        Observed::Entity(entity) => &entity.id,
        Observed::Entry(key, value) => match (&**key, &**value) {
            (_, Observed::Entity(entity)) | (Observed::Entity(entity), _) => &entity.id,
            _ => value,
        },
        _ => member,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn entity(class: &str, id: i64, fetched: Vec<(String, Vec<Observed>)>) -> Observed {
        Observed::Entity(Entity { class: class.to_owned(), id: Box::new(Observed::Integer(id)), fetched })
    }

    /// One row for each copy of an owner that should hold 1 and 2.
    fn verdict(field: &str, copies: &[Option<&[i64]>]) -> Verdict {
        let members = |ids: &[i64]| (field.to_owned(), ids.iter().map(|id| entity("B", *id, Vec::new())).collect());
        let rows: Vec<_> =
            copies.iter().map(|ids| vec![entity("A", 7, ids.map(members).into_iter().collect())]).collect();
        let owner = json!({ "entity": "A", "id": 7 });
        check(&Fetched { owner, field: field.to_owned(), ids: vec![json!(1), json!(2)] }, &rows)
    }

    #[test]
    fn order_counts_only_with_an_order_column() {
        assert!(verdict("articles", &[Some(&[2, 1])]).is_ok());
        assert!(verdict(ORDERED_FIELD, &[Some(&[2, 1])]).is_err());
        assert!(verdict(ORDERED_FIELD, &[Some(&[1, 2])]).is_ok());
    }

    #[test]
    fn every_copy_must_hold_each_member_once() {
        assert!(verdict("articles", &[Some(&[1, 2]), None]).is_err());
        assert!(verdict("articles", &[Some(&[1, 2]), Some(&[1])]).is_err());
        assert!(verdict("articles", &[Some(&[1, 2, 2])]).is_err());
        assert!(verdict("articles", &[]).is_err());
    }
}
