//! The small model that the tests of writes, paging, lists and connections share.

use jpql::prelude::*;
use serde::{Deserialize, Serialize};

use crate::support::{Conn, Outcome};

#[derive(Basic, Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Colour {
    Red,
    Green,
    Blue,
}

#[derive(Entity, Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Maker {
    #[jpql(id)]
    pub id: i32,
    #[jpql(mapped_by = maker)]
    pub items: Many<Item>,
}

#[derive(Entity, Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Item {
    #[jpql(id, generated)]
    pub id: i64,
    #[jpql(version)]
    pub version: i32,
    #[jpql(unique, length = 20)]
    pub name: String,
    pub stock: i32,
    pub colour: Option<Colour>,
    pub maker: Ref<Maker>,
    #[jpql(collection_table, order_column, length = 5)]
    pub tags: Many<String>,
}

pub fn unit() -> jpql::Unit {
    jpql::Unit::new().with::<Item>()
}

pub fn makers() -> [Maker; 3] {
    [0, 1, 2].map(|id| Maker { id, items: Many::default() })
}

/// The item that gets the key `id` if the items are inserted in order, from 1.
pub fn item(id: i64) -> Item {
    Item {
        id,
        version: 0,
        name: format!("item {id}"),
        stock: id as i32 * 10,
        colour: [None, Some(Colour::Red), Some(Colour::Green), Some(Colour::Blue)][id as usize % 4],
        maker: Ref::new(id as i32 % 2),
        tags: Many::default(),
    }
}

pub fn stock<V>(conn: &mut impl Conn<V>, count: i64) -> Outcome<Vec<Item>> {
    unit().create_tables(conn)?;
    jpql::insert_all(conn, &makers())?;
    let items: Vec<Item> = (1..=count).map(item).collect();
    jpql::insert_all(conn, &items)?;
    Ok(items)
}

pub fn all_items() -> jpql::Select<Item> {
    jpql!("SELECT i FROM Item i ORDER BY i.id")
}
