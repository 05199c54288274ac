//! Keeps track of the collections that owners are waiting for, and sorts fetched elements into them.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use jpql_core::model::Model;
use jpql_core::program::Fetch;

use crate::Error;
use crate::datum::{Datum, Key};
use crate::mapping::decode::{Decode, Decoded, Row, misfit};
use crate::relation::Shared;

/// What decoding needs beyond the row.
#[derive(Default)]
pub struct Context {
    /// By the position of the statement that fetches them.
    waiting: Vec<Option<Box<dyn Waiting>>>,
    /// For a query that was built at run time.
    pub model: Option<Arc<Model>>,
}

/// The collections of one field, for all owners.
pub trait Waiting: Any + Send {
    fn take_owners(&mut self) -> Datum<'static>;
    fn add(&mut self, row: &mut Row<'_>, fetch: &Fetch) -> Decoded<()>;
    fn finish(self: Box<Self>);
}

/// A collection as its owners hold it, and its elements so far.
type Filling<T> = (Arc<OnceLock<Vec<T>>>, Vec<T>);

struct Collections<T> {
    owners: Vec<Datum<'static>>,
    positions: HashMap<Key, usize>,
    collections: Vec<Filling<T>>,
    /// Rows tend to come owner by owner, which spares most look-ups.
    last: Option<(Key, usize)>,
}

impl Context {
    pub fn new(model: Option<Arc<Model>>) -> Self {
        Self { waiting: Vec::new(), model }
    }

    /// The collection of `owner`, which is the same for each of its rows.
    pub fn expect<T: Decode + Send + Sync + 'static>(
        &mut self,
        fetch: usize,
        owner: Datum<'static>,
    ) -> Decoded<Shared<T>> {
        if self.waiting.len() <= fetch {
            self.waiting.resize_with(fetch + 1, || None);
        }
        let new =
            || Collections::<T> { owners: Vec::new(), positions: HashMap::new(), collections: Vec::new(), last: None };
        let waiting: &mut dyn Any = &mut **self.waiting[fetch].get_or_insert_with(|| Box::new(new()));
        let Collections::<T> { owners, positions, collections, .. } = waiting.downcast_mut().ok_or_else(misfit)?;
        let position = *positions.entry(owner.key()).or_insert_with(|| {
            owners.push(owner);
            collections.push(Default::default());
            collections.len() - 1
        });
        Ok(Shared(Some(Arc::clone(&collections[position].0))))
    }

    pub fn take(&mut self, fetch: usize) -> Option<Box<dyn Waiting>> {
        self.waiting.get_mut(fetch)?.take()
    }
}

impl<T: Decode + Send + Sync + 'static> Waiting for Collections<T> {
    fn take_owners(&mut self) -> Datum<'static> {
        Datum::List(std::mem::take(&mut self.owners))
    }

    fn add(&mut self, row: &mut Row<'_>, fetch: &Fetch) -> Decoded<()> {
        let owner = row.datums(&fetch.owner)?.key();
        let position = match &self.last {
            Some((last, position)) if *last == owner => *position,
            _ => {
                let stray = || {
                    Error::decode(format!(
                        "`{}` matches its owner's key only under the column's collation",
                        fetch.owner[0].label
                    ))
                };
                let position = *self.positions.get(&owner).ok_or_else(stray)?;
                self.last = Some((owner, position));
                position
            }
        };
        self.collections[position].1.push(T::decode(row, &fetch.element)?);
        Ok(())
    }

    fn finish(self: Box<Self>) {
        for (collection, elements) in self.collections {
            collection.get_or_init(|| elements);
        }
    }
}
