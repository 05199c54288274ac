//! The traits that the derives implement, and their implementations for standard types.

pub mod argument;
pub mod basic;
pub mod custom;
pub mod decode;
pub mod diesel_table;
pub mod encode;

use std::sync::{Arc, OnceLock};

use jpql_core::schema::Definition;
use jpql_core::wire::Wire;

use self::decode::Decode;
use self::encode::{Encode, Encoder};
use crate::store::Store;

/// A struct that is stored in a table. Implement it with [`derive@crate::Entity`].
///
#[doc = include_str!("../../docs/api/entity.md")]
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
    fn __advance_version(&mut self);
}

/// An entity or a hierarchy enum: what can be inserted, updated and deleted. The derives implement it.
///
#[doc = include_str!("../../docs/api/persistent.md")]
#[diagnostic::on_unimplemented(message = "`{Self}` is not an entity", label = "add `#[derive(Entity)]` to this type")]
pub trait Persistent: Send + Sync {
    /// Itself, or the parent of a hierarchy enum's variants.
    type Entity: Entity;

    /// The class of this very value.
    #[doc(hidden)]
    fn __class(&self) -> &'static Descriptor;
    #[doc(hidden)]
    fn __encode<'a>(&'a self, out: &mut Encoder<'a>);
    #[doc(hidden)]
    fn __entity(&self) -> &Self::Entity;
    #[doc(hidden)]
    fn __entity_mut(&mut self) -> &mut Self::Entity;
}

/// What a collection can hold: an entity, an embeddable or a basic value. The derives implement it.
///
#[doc = include_str!("../../docs/api/element.md")]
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

/// A derived type's definition, as the run time gets it.
pub struct Descriptor {
    pub(crate) name: &'static str,
    schema: &'static str,
    pub(crate) links: &'static [Link],
    definition: OnceLock<Option<Arc<Definition>>>,
    pub(crate) store: OnceLock<Result<Box<Store>, crate::Error>>,
}

pub type Link = (usize, fn() -> &'static Descriptor);

impl Descriptor {
    pub const fn new(name: &'static str, schema: &'static str, links: &'static [Link]) -> Self {
        Self { name, schema, links, definition: OnceLock::new(), store: OnceLock::new() }
    }

    pub(crate) fn definition(&self) -> Option<Arc<Definition>> {
        self.definition.get_or_init(|| Definition::decode(self.schema).map(Arc::new)).clone()
    }
}

impl PartialEq for Descriptor {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

pub trait Described {
    fn descriptor() -> &'static Descriptor;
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
    fn advance_version(&mut self);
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
