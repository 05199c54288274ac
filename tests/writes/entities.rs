//! Entities with every kind of key, relation, collection and inheritance. Each has an `amount` and a `name`.

use bigdecimal::BigDecimal;
use chrono::NaiveDateTime;
use jpql::prelude::*;
use uuid::Uuid;

pub const LONGEST_NAME: usize = 12;

#[derive(Embeddable, Debug, Clone, Default)]
pub struct Size {
    pub width: i32,
    pub unit: Option<String>,
}

/// An element that is hard to find again by its value.
#[derive(Embeddable, Debug, Clone)]
pub struct Reading {
    pub note: Option<String>,
    pub weight: f32,
    pub taken: Option<NaiveDateTime>,
    pub price: BigDecimal,
    pub raw: Vec<u8>,
    pub extra: serde_json::Value,
}

#[derive(Embeddable, Debug, Clone)]
pub struct Usage {
    pub times: i32,
    pub part: Ref<Part>,
}

#[derive(Entity, Debug, Clone, Default)]
pub struct Part {
    #[jpql(id)]
    pub id: i32,
    pub amount: i32,
    #[jpql(length = 12)]
    pub name: String,
    pub price: BigDecimal,
    #[jpql(stored_as = unix_millis)]
    pub made: Option<NaiveDateTime>,
    #[jpql(embedded)]
    pub size: Size,
    #[jpql(embedded, prefix = "packed_")]
    pub packed: Option<Size>,
    pub home: Option<Ref<Kit>>,
    #[jpql(mapped_by = part)]
    pub tag: One<Tag>,
    #[jpql(mapped_by = members)]
    pub kits: Many<Kit>,
}

#[derive(Entity, Debug, Clone)]
pub struct Tag {
    #[jpql(id, generated)]
    pub id: Uuid,
    pub amount: i32,
    #[jpql(length = 12)]
    pub name: String,
    #[jpql(unique)]
    pub part: Ref<Part>,
    #[jpql(collection_table)]
    pub words: Many<String>,
}

#[derive(Entity, Debug, Clone, Default)]
pub struct Kit {
    #[jpql(id, generated, sequence = "kit_seq", increment = 3)]
    pub id: i64,
    #[jpql(version)]
    pub version: i32,
    pub amount: i32,
    #[jpql(length = 12)]
    pub name: String,
    #[jpql(collection_table)]
    pub readings: Many<Reading>,
    #[jpql(collection_table, order_column)]
    pub history: Many<Reading>,
    #[jpql(collection_table)]
    pub usages: Many<Usage>,
    #[jpql(join_table)]
    pub members: Many<Part>,
    #[jpql(join_table, order_column)]
    pub steps: Many<Part>,
    #[jpql(join_column = "queued_in", order_column)]
    pub queue: Many<Part>,
    #[jpql(mapped_by = home)]
    pub residents: Many<Part>,
}

#[derive(Entity, Debug, Clone)]
pub struct Shelf {
    #[jpql(id)]
    pub aisle: String,
    #[jpql(id)]
    pub level: i32,
    pub amount: i32,
    #[jpql(length = 12)]
    pub name: String,
    pub above: Option<Ref<Shelf>>,
    #[jpql(join_column = ["shelf_aisle", "shelf_level"])]
    pub stock: Many<Part>,
    #[jpql(collection_table)]
    pub counts: ManyMap<String, i32>,
    #[jpql(collection_table)]
    pub places: ManyMap<Part, Size>,
}

#[derive(Entity, Debug, Clone)]
pub struct Hook {
    #[jpql(id)]
    pub shelf: Ref<Shelf>,
    #[jpql(id)]
    pub position: i16,
    pub amount: i32,
    #[jpql(length = 12)]
    pub name: String,
    #[jpql(collection_table, order_column)]
    pub loads: Many<i32>,
    #[jpql(join_table, map_key = id)]
    pub hanging: ManyMap<i32, Part>,
}

#[derive(Embeddable, Debug, Clone)]
pub struct Code {
    pub series: String,
    pub serial: i32,
}

#[derive(Entity, Debug, Clone)]
pub struct Case {
    #[jpql(id, embedded)]
    pub code: Code,
    #[jpql(version)]
    pub version: i32,
    pub amount: i32,
    #[jpql(length = 12, unique)]
    pub name: String,
    #[jpql(join_table)]
    pub roles: ManyMap<String, Part>,
    #[jpql(join_table)]
    pub spares: ManyMap<Part, Part>,
    #[jpql(collection_table)]
    pub inlays: ManyMap<Code, String>,
    #[jpql(join_column = ["case_series", "case_serial"], key_column = "pocket")]
    pub pockets: ManyMap<i32, Part>,
}

/// These are created together, since several add columns to the table of `Part`.
pub fn around_parts() -> jpql::Unit {
    jpql::Unit::new().with::<Hook>().with::<Case>()
}

/// Tool (abstract) > Saw, and > Drill > Hammer. The root refers to a subclass, and a subclass to the root.
macro_rules! hierarchy {
    ($module:ident: $strategy:ident, key($($key:tt)*), tables($($tool:tt)*)($($saw:tt)*)($($drill:tt)*)($($hammer:tt)*)) => {
        pub mod $module {
            use jpql::prelude::*;

            #[derive(Entity, Debug, Clone, Default)]
            #[jpql(abstract, hierarchy = AnyTool, inheritance = $strategy, $($tool)*)]
            pub struct Tool {
                #[jpql($($key)*)]
                pub id: i64,
                #[jpql(version)]
                pub version: i32,
                pub amount: i32,
                #[jpql(length = 12)]
                pub name: String,
                pub mate: Option<Ref<Drill>>,
                #[jpql(collection_table, order_column)]
                pub notes: Many<String>,
            }

            #[derive(Entity, Debug, Clone, Default)]
            #[jpql($($saw)*)]
            pub struct Saw {
                #[jpql(extends)]
                pub base: Tool,
                pub teeth: i32,
            }

            #[derive(Entity, Debug, Clone, Default)]
            #[jpql(hierarchy = AnyDrill, $($drill)*)]
            pub struct Drill {
                #[jpql(extends)]
                pub base: Tool,
                pub speed: i32,
                pub backup: Option<Ref<Tool>>,
                #[jpql(collection_table)]
                pub bits: Many<i32>,
            }

            #[derive(Entity, Debug, Clone, Default)]
            #[jpql($($hammer)*)]
            pub struct Hammer {
                #[jpql(extends)]
                pub base: Drill,
                pub force: i32,
            }

            #[derive(Hierarchy, Debug, Clone)]
            pub enum AnyTool {
                Saw(Saw),
                Drill(Drill),
                Hammer(Hammer),
            }

            #[derive(Hierarchy, Debug, Clone)]
            pub enum AnyDrill {
                Drill(Drill),
                Hammer(Hammer),
            }

            /// Every tool, with its collections.
            pub fn load(conn: &mut crate::connection::Conn) -> diesel::QueryResult<Vec<AnyTool>> {
                let saws = conn.load(jpql!("SELECT DISTINCT e FROM Saw e LEFT JOIN FETCH e.notes"))?;
                let drills = jpql!("SELECT DISTINCT e FROM Drill e LEFT JOIN FETCH e.notes LEFT JOIN FETCH e.bits");
                let drills = conn.load(drills)?.into_iter().map(|drill| match drill {
                    AnyDrill::Drill(drill) => AnyTool::from(drill),
                    AnyDrill::Hammer(hammer) => hammer.into(),
                });
                Ok(saws.into_iter().map(AnyTool::from).chain(drills).collect())
            }
        }
    };
}

hierarchy!(single_table: single_table, key(id, generated), tables(table = single_tools)()()());
hierarchy!(joined: joined, key(id), tables()()()());
hierarchy!(joined_generated: joined, key(id, generated),
    tables(table = keyed_tools, discriminator_column = kind)(table = keyed_saws)(table = keyed_drills)(table = keyed_hammers));
hierarchy!(table_per_class: table_per_class, key(id),
    tables(table = own_tools)(table = own_saws)(table = own_drills)(table = own_hammers));
