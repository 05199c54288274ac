//! What the model knows of each entity: its fields, the rule for each, and how to load them all.

use std::any::type_name;

use diesel::QueryResult;
use jpql::Persistent;
use jpql::prelude::*;

use super::values::{Dice, Numbered, Value};
use super::world::Rule::{self, *};
use super::world::{Class, Field, Key, Row};
use crate::connection::Conn;
use crate::entities::{self, *};

/// An entity, or the enum of a hierarchy.
pub trait Modelled {
    fn random(key: Key, dice: &Dice<'_>) -> Self;
    /// Changes some fields, but neither the key nor the version.
    fn change(&mut self, dice: &Dice<'_>);
    fn row(&self) -> Row;
}

/// What the operations write: an entity outside any hierarchy, or the enum of a whole one.
pub trait Subject: Modelled + Persistent<Entity: Entity<Key: Numbered>> + Clone + std::fmt::Debug + 'static {
    const HAS_GENERATED_KEY: bool;

    /// All of them, with everything fetched.
    fn load(conn: &mut Conn) -> QueryResult<Vec<Self>>;

    fn root() -> Class {
        type_name::<Self::Entity>()
    }
}

macro_rules! modelled {
    ($name:ident($($key:ident),*) $fields:tt) => {
        modelled!(@impl $name $fields, |key, dice| let ($($key),*) = Numbered::of(key); $($key),*; |this| {
            let key = Ref::from(this).id();
            let link = Field { rule: Plain, cell: key.link(), level: 0 };
            Row { lineage: Vec::new(), key: key.number(), fields: [("key", link)].into() }
        });
    };
    ($name:ident extends $base:ident $fields:tt) => {
        modelled!(@impl $name $fields, |key, dice| let $base = Modelled::random(key, dice); $base;
            |this| this.$base.row(), $base);
    };
    (@impl $name:ident { $($field:ident: $rule:expr),* $(,)? },
     |$key:ident, $dice:ident| $start:stmt; $($started:ident),*; |$this:ident| $row:expr $(, $base:ident)?) => {
        impl Modelled for $name {
            #[allow(unused_parens, reason = "a key may have one field")]
            fn random($key: Key, $dice: &Dice<'_>) -> Self {
                $start
                Self { $($started,)* $($field: Value::random($dice, $rule)),* }
            }

            fn change(&mut self, dice: &Dice<'_>) {
                $(self.$base.change(dice);)?
                $(if $rule != Version && dice.random.percent(40) {
                    self.$field.change(dice, $rule);
                })*
            }

            fn row(&self) -> Row {
                let $this = self;
                let mut row = $row;
                let field = |rule: Rule, cell| Field { rule, cell: rule.stored(cell), level: row.lineage.len() };
                let fields = [$((stringify!($field), field($rule, self.$field.cell()))),*];
                row.fields.extend(fields);
                row.lineage.push(type_name::<Self>());
                row
            }
        }
    };
}

modelled!(Part(id) {
    amount: Plain, name: Plain, price: Plain, made: Plain, size: Plain, packed: Plain, home: Plain,
    tag: Inverse("part"), kits: Inverse("members"),
});
modelled!(Tag(id) { amount: Plain, name: Plain, part: Unique, words: Bag });
modelled!(Kit(id) {
    version: Version, amount: Plain, name: Plain, readings: Bag, history: List, usages: Bag, members: Set, steps: List,
    queue: OrderedClaim, residents: Inverse("home"),
});
modelled!(Shelf(aisle, level) { amount: Plain, name: Plain, above: Plain, stock: Claim, counts: Set, places: Set });
modelled!(Hook(shelf, position) { amount: Plain, name: Plain, loads: List, hanging: SelfKeyed });
modelled!(Case(code) {
    version: Version, amount: Plain, name: Unique, roles: Set, spares: Set, inlays: Set, pockets: Claim,
});

macro_rules! subjects {
    ($($name:ident, generated = $generated:literal, $query:expr;)*) => {$(
        impl Subject for $name {
            const HAS_GENERATED_KEY: bool = $generated;

            fn load(conn: &mut Conn) -> QueryResult<Vec<Self>> {
                conn.load($query)
            }
        }
    )*};
}

subjects! {
    Part, generated = false, jpql!("SELECT DISTINCT e FROM Part e LEFT JOIN FETCH e.tag LEFT JOIN FETCH e.kits");
    Tag, generated = true, jpql!("SELECT DISTINCT e FROM Tag e LEFT JOIN FETCH e.words");
    Kit, generated = true, jpql!(
        "SELECT DISTINCT e FROM Kit e LEFT JOIN FETCH e.readings LEFT JOIN FETCH e.history LEFT JOIN FETCH e.usages
         LEFT JOIN FETCH e.members LEFT JOIN FETCH e.steps LEFT JOIN FETCH e.queue LEFT JOIN FETCH e.residents"
    );
    Shelf, generated = false,
        jpql!("SELECT DISTINCT e FROM Shelf e LEFT JOIN FETCH e.stock LEFT JOIN FETCH e.counts LEFT JOIN FETCH e.places");
    Hook, generated = false, jpql!("SELECT DISTINCT e FROM Hook e LEFT JOIN FETCH e.loads LEFT JOIN FETCH e.hanging");
    Case, generated = false, jpql!(
        "SELECT DISTINCT e FROM Case e LEFT JOIN FETCH e.roles LEFT JOIN FETCH e.spares LEFT JOIN FETCH e.inlays
         LEFT JOIN FETCH e.pockets"
    );
}

macro_rules! hierarchies {
    ($($module:ident, generated = $generated:literal;)*) => {$(const _: () = {
        use entities::$module::*;

        modelled!(Tool(id) { version: Version, amount: Plain, name: Plain, mate: Plain, notes: List });
        modelled!(Saw extends base { teeth: Plain });
        modelled!(Drill extends base { speed: Plain, backup: Plain, bits: Bag });
        modelled!(Hammer extends base { force: Plain });

        impl Modelled for AnyTool {
            fn random(key: Key, dice: &Dice<'_>) -> Self {
                match dice.random.below(3) {
                    0 => Saw::random(key, dice).into(),
                    1 => Drill::random(key, dice).into(),
                    _ => Hammer::random(key, dice).into(),
                }
            }

            fn change(&mut self, dice: &Dice<'_>) {
                match self {
                    Self::Saw(saw) => saw.change(dice),
                    Self::Drill(drill) => drill.change(dice),
                    Self::Hammer(hammer) => hammer.change(dice),
                }
            }

            fn row(&self) -> Row {
                match self {
                    Self::Saw(saw) => saw.row(),
                    Self::Drill(drill) => drill.row(),
                    Self::Hammer(hammer) => hammer.row(),
                }
            }
        }

        impl Subject for AnyTool {
            const HAS_GENERATED_KEY: bool = $generated;

            fn load(conn: &mut Conn) -> QueryResult<Vec<Self>> {
                load(conn)
            }
        }
    };)*};
}

hierarchies! {
    single_table, generated = true;
    joined, generated = false;
    joined_generated, generated = true;
    table_per_class, generated = false;
}
