//! JPQL for Rust: queries are checked while your program compiles, and run through diesel.
//!
#![doc = include_str!("../docs/api/crate.md")]

#[cfg(not(any(feature = "sqlite", feature = "postgres", feature = "mysql", feature = "mariadb")))]
compile_error!(
    "jpql needs a backend: enable one of its features `sqlite`, `sqlite-bundled`, `postgres`, `mysql` or `mariadb`"
);

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod backend;
mod connection;
mod datum;
mod entity_type;
mod error;
#[cfg(doctest)]
mod manual;
mod mapping;
mod misuse;
pub mod needs;
mod query;
mod reader;
mod relation;
mod run;
mod store;
mod stream;
mod third_party;
mod unit;

#[doc = include_str!("../docs/api/derive-basic.md")]
pub use jpql_derive::Basic;
#[doc = include_str!("../docs/api/derive-embeddable.md")]
pub use jpql_derive::Embeddable;
#[doc = include_str!("../docs/api/derive-entity.md")]
pub use jpql_derive::Entity;
#[doc = include_str!("../docs/api/derive-hierarchy.md")]
pub use jpql_derive::Hierarchy;
#[doc = include_str!("../docs/api/jpql.md")]
pub use jpql_macros::jpql;
#[doc = include_str!("../docs/api/strict.md")]
pub use jpql_macros::strict;

pub use self::backend::Backend;
pub use self::connection::Executor;
#[cfg(feature = "async")]
pub use self::connection::asynchronous::AsyncConnection;
pub use self::connection::blocking::{Connection, StreamingConnection};
pub use self::entity_type::EntityType;
pub use self::error::{Error, ErrorKind};
pub use self::mapping::{Element, Entity, Persistent};
pub use self::query::{Mutation, Select};
pub use self::relation::{Many, ManyMap, One, Ref};
#[cfg(feature = "async")]
pub use self::store::find_async;
pub use self::store::{delete, fetch, find, insert, insert_all, update};
pub use self::stream::RowIter;
pub use self::unit::{DynamicQuery, Record, Unit, Value};

/// What entities and queries need. It clashes with nothing in diesel's or diesel-async's prelude.
///
#[doc = include_str!("../docs/api/prelude.md")]
pub mod prelude {
    pub use crate::{Basic, Embeddable, Entity, Hierarchy, Many, ManyMap, One, Ref, jpql};
}
