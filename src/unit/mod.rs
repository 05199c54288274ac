//! A set of entities, for what needs to know them all: tables, validation and queries that are built at run time.

mod dynamic;
mod tables;
mod value;

use std::collections::HashMap;
use std::fmt::{self, Debug};
use std::sync::{Arc, OnceLock};

pub use dynamic::DynamicQuery;
use jpql_core::check::Refusal;
use jpql_core::model::{Gap, Model};
pub use value::{Record, Value};

use crate::mapping::{Descriptor, Entity};
use crate::{Error, ErrorKind};

/// Entities that belong together, like JPA's persistence unit. It is cheap to clone, and can be kept in a static.
///
#[doc = include_str!("../../docs/api/unit.md")]
#[derive(Clone, Default)]
pub struct Unit {
    roots: Vec<&'static Descriptor>,
    resolved: OnceLock<Resolved>,
}

#[derive(Clone)]
struct Resolved {
    model: Arc<Model>,
    /// By their place in the model.
    descriptors: Arc<[&'static Descriptor]>,
}

/// Some definitions, which come first, and all that they reach.
pub(crate) struct Closure {
    pub model: Model,
    descriptors: Vec<&'static Descriptor>,
}

impl Closure {
    pub fn of(roots: &[&'static Descriptor]) -> Self {
        let mut closure = Self { model: Model::complete(), descriptors: Vec::new() };
        let mut known = HashMap::new();
        let mut place = |closure: &mut Self, descriptor: &'static Descriptor| {
            let definition = descriptor.definition()?;
            Some(*known.entry(std::ptr::from_ref(descriptor)).or_insert_with(|| {
                closure.descriptors.push(descriptor);
                closure.model.add(definition)
            }))
        };
        for root in roots {
            place(&mut closure, root);
        }
        let mut next = 0;
        while let Some(descriptor) = closure.descriptors.get(next).copied() {
            let links = descriptor
                .links
                .iter()
                .filter_map(|(slot, target)| Some((*slot, place(&mut closure, target())?)))
                .collect();
            closure.model.set_links(next, links);
            next += 1;
        }
        closure
    }
}

impl Unit {
    /// A unit without entities.
    ///
    #[doc = include_str!("../../docs/api/unit.md")]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `E`, and every entity that it reaches through its relations and its hierarchy.
    ///
    #[doc = include_str!("../../docs/api/unit.md")]
    #[must_use]
    pub fn with<E: Entity>(mut self) -> Self {
        self.roots.push(E::descriptor());
        Self { roots: self.roots, resolved: OnceLock::new() }
    }

    fn resolved(&self) -> &Resolved {
        self.resolved.get_or_init(|| {
            let Closure { model, descriptors } = Closure::of(&self.roots);
            Resolved { model: Arc::new(model), descriptors: descriptors.into() }
        })
    }
}

impl Debug for Unit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entities = self.resolved().model.definitions().filter(|(_, definition)| definition.is_entity());
        out.debug_set().entries(entities.map(|(_, entity)| &entity.name)).finish()
    }
}

pub(crate) fn schema_error(gap: Gap) -> Error {
    match gap {
        Gap::Invalid(message) => Error::new(ErrorKind::Schema, message),
        _ => Error::new(ErrorKind::Schema, "jpql and its derives differ in version"),
    }
}

/// The messages that the macro would have given.
pub(crate) fn refusal(text: &str, refusal: Refusal) -> Error {
    match refusal.gaps.into_iter().next() {
        Some(gap) => schema_error(gap),
        None => Error::query(refusal.errors.iter().map(|error| error.render(text)).collect::<Vec<_>>().join("\n\n")),
    }
}
