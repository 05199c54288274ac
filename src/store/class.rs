//! What is known about storing each class. It is worked out when the class is first used.

use std::sync::OnceLock;

use diesel::result::Error as DieselError;
use jpql_core::Options;
use jpql_core::model::AttributeKind;
use jpql_core::plan::writes::{Writes, writes};
use jpql_core::program::{Cell, Shape};
use jpql_core::schema::{Stamp, Strategy};

use super::cached::{Cached, Choices};
use super::collection::Statements;
use super::existence::Probes;
use super::inserter::Inserter;
use crate::datum::{DIALECTS, Datum};
use crate::error::{Error, ErrorKind};
use crate::mapping::decode::{Decode, Decoded, Row, misfit};
use crate::mapping::encode::Encoder;
use crate::mapping::{Closure, Context, Descriptor, Persistent};
use crate::run::{Runnable, Source};

/// What it takes to store and load one class.
pub struct Store {
    pub name: &'static str,
    closure: Closure,
    pub is_abstract: bool,
    is_view: bool,
    pub has_table_per_class: bool,
    pub writes: Writes,
    pub tables: Vec<TableStatements>,
    pub keyed: Inserter,
    pub upserter: Inserter,
    pub probes: Probes,
    pub passing: Cached,
    pub insert_returning: Lazy,
    key_shape: Shape,
    /// One for each of [`Writes::relations`].
    pub relations: Vec<RelationStore>,
    pub find: Lazy,
    pub find_all: Lazy,
    pub delete: Lazy,
    pub version: Lazy,
    pub sequence: Cached,
    pub has_timed_version: bool,
    pub has_optional_version: bool,
}

#[derive(Default)]
pub struct TableStatements {
    pub insert: Inserter,
    pub update: Cached,
    pub partial_updates: Choices,
}

#[derive(Default)]
pub struct RelationStore {
    pub path: String,
    pub statements: Statements,
    pub fetch: Lazy,
}

/// A query on the class, in which `E` is its name.
#[derive(Default)]
pub struct Lazy(OnceLock<Result<Runnable, Error>>);

impl Store {
    #[inline]
    pub fn of(descriptor: &'static Descriptor) -> Result<&'static Self, Error> {
        let store = descriptor.store.get_or_init(|| Box::new(Self::new(descriptor)));
        store.downcast_ref::<Result<Self, Error>>().ok_or_else(misfit)?.as_ref().map_err(Error::clone)
    }

    /// For a call that writes.
    pub fn writable(descriptor: &'static Descriptor) -> Result<&'static Self, Error> {
        let store = Self::of(descriptor)?;
        if store.is_view {
            Err(Error::query(format!("`{}` is a view, so it cannot be changed", store.name)))
        } else {
            Ok(store)
        }
    }

    fn new(descriptor: &'static Descriptor) -> Result<Self, Error> {
        let mut closure = Closure::of(&[descriptor]);
        closure.model.set_name("E".to_owned(), Some(0));
        let class = closure.model.entity(0).map_err(Error::schema)?.class.clone();
        let writes = writes(&closure.model, &class).map_err(Error::schema)?;
        let outside =
            class.fields.leaves().into_iter().filter(|(_, field)| !matches!(field.kind, AttributeKind::Stored(_)));
        Ok(Self {
            name: descriptor.name,
            is_abstract: class.is_abstract,
            is_view: class.is_view,
            has_table_per_class: class.strategy == Strategy::TablePerClass,
            keyed: Inserter::default(),
            upserter: Inserter::default(),
            probes: Probes::default(),
            passing: Cached::new(),
            insert_returning: Lazy::default(),
            key_shape: Shape::Leaf(Cell {
                index: 0,
                scalar: class.key[0].ty.scalar,
                scale: None,
                nullable: false,
                form: None,
                definition: None,
                argument: None,
                label: format!("the key of {}", descriptor.name),
            }),
            version: Lazy::default(),
            sequence: Cached::new(),
            has_timed_version: writes.version.is_some_and(|at| !class.fields.columns()[at].ty.scalar.is_integer()),
            has_optional_version: class.version().is_some_and(|version| version.optional),
            tables: writes.tables.iter().map(|_| Default::default()).collect(),
            relations: outside.map(|(path, _)| RelationStore { path, ..RelationStore::default() }).collect(),
            closure,
            writes,
            find: Lazy::default(),
            find_all: Lazy::default(),
            delete: Lazy::default(),
        })
    }

    #[inline]
    pub fn compiled(&self, lazy: &'static Lazy, text: impl FnOnce() -> String) -> Result<&'static Runnable, Error> {
        let compile = || {
            let text = text();
            let options = Options { strict: false, dialects: DIALECTS };
            let compiled = jpql_core::compile(&text, &jpql_core::syntax::parse(&text), &self.closure.model, options);
            compiled
                .map(|compiled| Runnable::cached(compiled.program))
                .map_err(|refused| Error::refused(&text, refused))
        };
        lazy.0.get_or_init(compile).as_ref().map_err(Error::clone)
    }

    pub fn key<'a>(&self, columns: &[Datum<'a>]) -> Vec<Datum<'a>> {
        self.writes.key.iter().filter_map(|position| columns.get(*position).cloned()).collect()
    }

    #[inline]
    pub fn finder(&'static self) -> Result<&'static Runnable, Error> {
        self.compiled(&self.find, || "SELECT found FROM E found WHERE found = ?1".to_owned())
    }

    /// A `generated` key in its Rust type.
    pub fn decoded_key<K: Decode>(&self, key: &Datum<'_>) -> Decoded<K> {
        K::decode(&mut Row::new(key, &mut Context::default()), &self.key_shape)
    }

    /// An insert sets all stamps. A version that is also one advances by its own rule.
    pub fn stamp(&self, columns: &mut [Datum<'_>], event: Stamp, now: &Datum<'static>) {
        for (position, own) in &self.writes.stamps {
            if (event == Stamp::Created || *own == event) && self.writes.version != Some(*position) {
                columns[*position] = now.clone();
            }
        }
    }

    pub fn not_the_same(&self) -> Error {
        Error::argument(format!(
            "`update_changed` takes two states of the same entity, but these `{}`s differ in key or class",
            self.name
        ))
    }

    pub fn missing(&self) -> DieselError {
        match self.writes.version {
            Some(_) => Error::new(
                ErrorKind::StaleVersion,
                format!("this `{}` has been changed or deleted since it was loaded", self.name),
            )
            .into(),
            None => DieselError::NotFound,
        }
    }
}

#[inline]
pub fn source(runnable: Result<&'static Runnable, Error>) -> Source {
    runnable.map_or_else(Source::Failed, Source::Static)
}

pub fn parts<P: Persistent>(entity: &P) -> (&'static Descriptor, Encoder<'_>) {
    let mut encoder = Encoder::default();
    entity.__encode(&mut encoder);
    (entity.__class(), encoder)
}
