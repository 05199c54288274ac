//! Entities serialize as they were fetched.

use jpql::prelude::*;
use serde_json::{from_value, json, to_value};

use crate::shop::{Item, item, stock};
use crate::support::{Conn, Outcome, texts};

on_every_backend!(relations_serialize_as_they_were_fetched);

fn relations_serialize_as_they_were_fetched<V>(conn: &mut impl Conn<V>) -> Outcome {
    stock(conn, 1)?;
    let mut expected =
        json!({"id": 1, "version": 0, "name": "item 1", "stock": 10, "colour": "Red", "maker": 1, "tags": null});
    assert_eq!(to_value(jpql::find::<Item>(conn, 1)?)?, expected);
    assert_eq!(from_value::<Item>(expected.clone())?, item(1));
    expected["tags"] = json!([]);
    assert_eq!(from_value::<Item>(expected.clone())?, Item { tags: texts(&[]), ..item(1) });
    expected["maker"] = json!({"id": 1, "items": null});
    let fetched = jpql!("SELECT i FROM Item i JOIN FETCH i.maker LEFT JOIN FETCH i.tags").single(conn)?;
    assert_eq!(to_value(fetched)?, expected);
    Ok(())
}
