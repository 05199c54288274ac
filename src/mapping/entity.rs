//! The traits that the derives implement.

use jpql_core::program::Shape;

use super::decode::{Decode, Decoded, Row};
use super::encode::{Encode, Encoder};
use super::{Described, Descriptor};
use crate::datum::Datum;

/// A struct that is stored in a table. Implement it with [`derive@crate::Entity`].
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut database()?;
/// fn describe<E: Entity>(conn: &mut SqliteConnection, key: E::Key) -> QueryResult<String> {
///     let found = jpql::find::<E>(conn, key).optional()?;
///     Ok(format!("{} {}", if found.is_some() { "one" } else { "no" }, E::NAME))
/// }
///
/// assert_eq!(describe::<Publisher>(conn, 9)?, "no Publisher");
/// # QueryResult::Ok(())
/// ```
#[diagnostic::on_unimplemented(message = "`{Self}` is not an entity", label = "add `#[derive(Entity)]` to this type")]
pub trait Entity: Described + Encode + Sized + Send + Sync + 'static {
    /// The type of the `id` field, or the tuple of several.
    type Key: Clone + Decode + Encode + Send + Sync + 'static;
    /// What a query returns for it: itself, or its hierarchy enum where it has subclasses.
    type Any: Persistent<Entity = Self> + Decode + 'static;
    /// The entity at the top of its hierarchy.
    type Root: Entity;
    /// The name that queries use.
    const NAME: &'static str;

    #[doc(hidden)]
    fn __key(&self) -> Self::Key;
    #[doc(hidden)]
    fn __set_version(&mut self, version: &Datum<'_>);
}

/// An entity or a hierarchy enum: what can be inserted, updated and deleted. The derives implement it.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut database()?;
/// fn remove_all(conn: &mut SqliteConnection, entities: &[impl jpql::Persistent]) -> QueryResult<()> {
///     conn.transaction(|conn| entities.iter().try_for_each(|entity| jpql::delete(conn, entity)))
/// }
///
/// let articles = jpql!("SELECT a FROM Article a").load(conn)?;
/// remove_all(conn, &articles)?;
/// assert_eq!(jpql!("SELECT COUNT(a) FROM Article a").single(conn)?, 0);
/// # QueryResult::Ok(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an entity",
    label = "pass one value of a type with `#[derive(Entity)]`",
    note = "for several, call `jpql::insert_all` or `jpql::upsert_all`; to go by keys, write an UPDATE or a DELETE"
)]
pub trait Persistent: Send + Sync {
    /// Itself, or the parent of a hierarchy enum's variants.
    type Entity: Entity;

    /// The class of this very value.
    #[doc(hidden)]
    fn __class(&self) -> &'static Descriptor;
    #[doc(hidden)]
    fn __encode<'a>(&'a self, out: &mut Encoder<'a>);
    #[doc(hidden)]
    fn __decode(row: &mut Row<'_>, shape: &Shape) -> Decoded<Self>
    where
        Self: Sized;
    #[doc(hidden)]
    fn __entity(&self) -> &Self::Entity;
    #[doc(hidden)]
    fn __entity_mut(&mut self) -> &mut Self::Entity;
}

/// What a collection can hold: an entity, an embeddable or a basic value. The derives implement it.
///
/// ```
/// fn fetched_len<T: jpql::Element>(items: &jpql::Many<T>) -> Option<usize> {
///     items.get().map(<[T::Item]>::len)
/// }
///
/// assert_eq!(fetched_len(&jpql::Many::<i32>::from(vec![4, 2])), Some(2));
/// ```
#[diagnostic::on_unimplemented(
    message = "a collection cannot hold `{Self}`",
    label = "derive `Entity`, `Embeddable` or `Basic` for this type"
)]
pub trait Element {
    /// The type itself, or the hierarchy enum of an entity with subclasses.
    type Item: Decode + Send + Sync + 'static;

    /// An entity goes by its key.
    #[doc(hidden)]
    fn __encode_item<'a>(item: &'a Self::Item, out: &mut Encoder<'a>);
}

/// The types that a definition's fields mention, so that a query can name them without importing them.
pub trait Slot<const N: usize> {
    type Type;
}

/// What entities and mapped superclasses hand down.
pub trait Lineage {
    type Key;
    /// The topmost entity, given the nearest one below.
    type Root<Below>;

    fn key(&self) -> Self::Key;
    fn set_version(&mut self, version: &Datum<'_>);
}

/// The parent whose `hierarchy` attribute names this enum.
#[diagnostic::on_unimplemented(
    message = "no entity names `{Self}` as its hierarchy",
    label = "put `#[jpql(hierarchy = {Self})]` on the parent of these variants"
)]
pub trait HierarchyOf {
    type Parent;
}

/// A definition with a mistake. `Error` is the error type, which keeps rustc quiet about all that depends on it.
pub trait Broken {
    type Error;
}
