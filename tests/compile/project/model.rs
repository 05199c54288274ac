//! A library that uses every derive and most kinds of query, under strict lints and with the prelude's names taken.

#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, unused, unused_qualifications, unused_results, unreachable_pub, rust_2018_idioms)]
#![deny(clippy::pedantic)]

pub use self::entities::{Animal, AnyAnimal, Goat, Place};

mod entities {
    use diesel::deserialize::{self, FromSql};
    use diesel::serialize::{self, Output, ToSql};
    use diesel::sql_types::Text;
    use diesel::sqlite::{Sqlite, SqliteValue};
    use jpql::prelude::*;

    #[allow(unused_imports)]
    use crate::impostors::{Box, Clone, Default, Err, None, Ok, Result, Some};

    diesel::table! {
        /// The pens.
        pens (id) {
            /// The key.
            id -> Integer,
            /// The name.
            name -> Nullable<Text>,
        }
    }

    /// Not exported: other crates reach it only through a relation.
    #[derive(Entity)]
    #[jpql(diesel_table = pens)]
    pub struct Pen {
        #[jpql(id, generated)]
        id: PenId,
        name: Option<String>,
        #[jpql(mapped_by = pen)]
        animals: Many<Animal>,
    }

    /// A newtype.
    #[derive(Basic, Clone, Copy)]
    pub struct PenId(i32);

    /// An enum.
    #[derive(Basic, Clone, Copy)]
    pub enum Diet {
        /// Plants.
        Hay,
    }

    /// An embeddable.
    #[derive(Embeddable)]
    pub struct Place {
        town: String,
    }

    /// A parent.
    #[derive(Entity)]
    #[jpql(hierarchy = AnyAnimal)]
    pub struct Animal {
        #[jpql(id)]
        id: i64,
        #[jpql(version)]
        version: u32,
        weight: f32,
        diet: Diet,
        born: Option<Place>,
        pen: Ref<Pen>,
        #[jpql(sql_type = Text)]
        mark: String,
        #[jpql(sql_type = Text)]
        chip: Option<Chip>,
        notes: ManyMap<String, i32>,
    }

    /// Less visible than the entity that holds it.
    #[derive(Debug, std::clone::Clone)]
    struct Chip(String);

    impl FromSql<Text, Sqlite> for Chip {
        fn from_sql(value: SqliteValue<'_, '_, '_>) -> deserialize::Result<Self> {
            <String as FromSql<Text, Sqlite>>::from_sql(value).map(Self)
        }
    }

    impl ToSql<Text, Sqlite> for Chip {
        fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Sqlite>) -> serialize::Result {
            ToSql::<Text, Sqlite>::to_sql(&self.0, out)
        }
    }

    /// A subclass.
    #[derive(Entity)]
    pub struct Goat {
        #[jpql(extends)]
        base: Animal,
    }

    /// A hierarchy.
    #[derive(Hierarchy)]
    pub enum AnyAnimal {
        /// Any other.
        Animal(Animal),
        /// A goat.
        Goat(Goat),
    }
}

#[allow(dead_code)]
mod impostors {
    pub(crate) struct Box;
    pub(crate) struct Clone;
    pub(crate) struct Default;
    pub(crate) struct Err;
    pub(crate) struct None;
    pub(crate) struct Ok;
    pub(crate) struct Option;
    pub(crate) struct Result;
    pub(crate) struct Some;
    pub(crate) struct String;
    pub(crate) struct Vec;
}

/// Queries.
pub mod queries {
    use jpql::{Mutation, Select, jpql};

    #[allow(unused_imports)]
    use crate::impostors::{Box, Err, None, Ok, Option, Result, Some, String, Vec};
    use crate::{Animal, AnyAnimal, Goat};

    /// A result class.
    pub struct Card(pub f32, pub std::option::Option<std::string::String>);

    impl Card {
        fn new(weight: f32, town: std::option::Option<std::string::String>) -> Self {
            Self(weight, town)
        }
    }

    /// With arguments of every kind.
    pub fn animals(name: &str, ids: &[i64], other: &AnyAnimal, low: &f32) -> Select<AnyAnimal> {
        jpql!(
            "SELECT a FROM Animal a
             WHERE (:name IS NULL OR a.pen.name = :name) AND a.id IN :ids AND a <> :other AND a.diet = Diet.Hay
               AND a.weight BETWEEN :low AND :high AND a.mark = :mark AND TYPE(a) = TYPE(:other) AND a.id > :first",
            low = *low,
            high = 2.5,
            mark = name.to_owned(),
            first = (1 + 2),
        )
    }

    /// With a decoder of its own.
    pub fn cards() -> Select<(Card, std::string::String, i32)> {
        jpql!("SELECT NEW Card(g.weight, g.born.town), g.mark, ?1 FROM Goat g", 1)
    }

    /// With a parameter in a constructor.
    pub fn weighed(weight: f32) -> Select<Card> {
        jpql!("SELECT NEW Card(:weight, g.born.town) FROM Goat g WHERE g.chip IS NULL")
    }

    /// An update.
    pub fn feed(gain: u8) -> Mutation {
        jpql!("UPDATE Goat g SET g.weight = g.weight + :gain")
    }
}
