//! Keeps track of the collections that owners are waiting for, and sorts fetched elements into them.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use jpql_core::model::Model;
use jpql_core::program::{Cell, Fetch, Shape};
use jpql_core::types::Scalar;

use super::decode::{Decode, Decoded, Row, misfit, unexpected};
use crate::datum::{Datum, Key};
use crate::error::Error;

/// What decoding needs beyond the row.
#[derive(Default)]
pub struct Context {
    /// By the position of the statement that fetches them.
    waiting: Vec<Option<Box<dyn Waiting>>>,
    pub dynamic: Option<Box<Dynamic>>,
    pub(super) staged: Option<Box<Staged>>,
}

/// The two halves of rows that have arrays.
#[derive(Default)]
pub(super) struct Staged {
    /// The rows without their arrays.
    pub rows: Option<Box<dyn Any + Send>>,
    /// The arrays, each with the position of its statement.
    arrays: Vec<(usize, Box<dyn Any + Send>)>,
}

/// What rustc would know of a query that was built at run time.
pub struct Dynamic {
    pub model: Arc<Model>,
    /// The Rust type of each argument to which the query gives none.
    pub argument_types: Vec<Option<Scalar>>,
}

/// The elements arrive after their owners have been built, with the statement that fetches them.
pub struct Shared<T>(pub Option<Arc<OnceLock<Vec<T>>>>);

/// The collections of one field, for all owners.
pub trait Waiting: Any + Send {
    fn take_owners(&mut self) -> Vec<Datum<'static>>;
    fn add(&mut self, row: &mut Row<'_>, fetch: &Fetch) -> Decoded<()>;
    /// Gives what the owners have yet to take.
    fn finish(self: Box<Self>) -> Option<Box<dyn Any + Send>>;
}

/// Numbers the owners of one field's collections. It is not generic, so that users' builds do not repeat it.
#[derive(Default)]
struct Owners {
    keys: Vec<Datum<'static>>,
    /// Most keys are integers, and these are found several times faster in a map of their own.
    by_integer: HashMap<i64, usize>,
    by_key: HashMap<Key, usize>,
    /// One of the keys, if they have parts that only their own type can read.
    custom: Option<Datum<'static>>,
}

/// A collection as its owners hold it, and its elements so far.
type Filling<T> = (Arc<OnceLock<Vec<T>>>, Vec<T>);

struct Collections<T, D> {
    owners: Owners,
    collections: Vec<Filling<T>>,
    decode: D,
}

impl Owners {
    fn enter(&mut self, owner: Datum<'static>) -> usize {
        let next = self.keys.len();
        let position = match owner {
            Datum::Int(integer) => *self.by_integer.entry(integer).or_insert(next),
            _ => *self.by_key.entry(owner.key()).or_insert(next),
        };
        if position == next {
            if next == 0 && owner.parts().iter().any(|part| matches!(part, Datum::Custom(_))) {
                self.custom = Some(owner.clone());
            }
            self.keys.push(owner);
        }
        position
    }

    /// The position of the row's owner.
    fn position(&self, row: &Row<'_>, fetch: &Fetch) -> Decoded<usize> {
        let position = if let Some(like) = &self.custom {
            self.by_key.get(&custom_key(row, fetch, like)?.key())
        } else if let Some(integer) = row.owner_integer(&fetch.owner) {
            self.by_integer.get(&integer)
        } else {
            match row.datums(&fetch.owner)? {
                Datum::Int(integer) => self.by_integer.get(&integer),
                other => self.by_key.get(&other.key()).or_else(|| self.by_key.get(&unpadded(&other).key())),
            }
        };
        position.copied().ok_or_else(|| stray(fetch))
    }
}

/// Starts a collection at the average size, which spares most of them growing in steps. A few large ones must not swell the rest.
#[inline(always)]
pub(super) fn append<T>(elements: &mut Vec<T>, element: Decoded<T>, row: &Row<'_>, owners: usize) -> Decoded<()> {
    const MOST: usize = 32;
    if elements.is_empty() {
        elements.reserve(row.cells.known_rows().div_ceil(owners.max(1)).min(MOST));
    }
    // With its room made first, the element is moved once and not twice.
    elements.reserve(1);
    element.map(|element| elements.push(element))
}

fn custom_key(row: &Row<'_>, fetch: &Fetch, like: &Datum<'_>) -> Decoded<Datum<'static>> {
    let part = |(position, cell): (usize, &Cell)| match like.part(position) {
        Datum::Custom(like) => {
            let mut value = like.read(None);
            row.cells.raw(cell.index, &mut |raw| value = like.read(Some(raw)));
            value.map(Datum::Custom).map_err(|found| unexpected(cell, &found))
        }
        _ => row.datum(cell, cell.scalar),
    };
    fetch.owner.iter().enumerate().map(part).collect::<Decoded<_>>().map(Datum::row)
}

/// An enum loads from a `char(n)` without the padding that its cell has.
#[cold]
fn unpadded(key: &Datum<'_>) -> Datum<'static> {
    let part = |part: &Datum<'_>| match part {
        Datum::Text(text) => Datum::Text(text.trim_end_matches(' ').to_owned().into()),
        other => other.clone().into_owned(),
    };
    Datum::row(key.parts().iter().map(part).collect())
}

#[cold]
fn stray(fetch: &Fetch) -> Error {
    let label = &fetch.owner[0].label;
    Error::decode(format!("`{label}` matches its owner's key only under the column's collation"))
}

impl Context {
    #[inline]
    pub fn new(model: Option<&Arc<Model>>, arguments: &[Datum<'_>]) -> Self {
        let own_type = |argument: &Datum<'_>| if let Datum::Typed(scalar, _) = argument { Some(*scalar) } else { None };
        let dynamic = |model: &Arc<Model>| {
            Box::new(Dynamic { model: Arc::clone(model), argument_types: arguments.iter().map(own_type).collect() })
        };
        Self { waiting: Vec::new(), dynamic: model.map(dynamic), staged: None }
    }

    /// The collection of `owner`, which is the same for each of its rows.
    pub fn expect<T: Decode + Send + Sync + 'static>(
        &mut self,
        fetch: usize,
        owner: Datum<'static>,
    ) -> Decoded<Shared<T>> {
        self.expect_with(fetch, owner, T::decode)
    }

    pub fn expect_with<T, D>(&mut self, fetch: usize, owner: Datum<'static>, decode: D) -> Decoded<Shared<T>>
    where
        T: Send + Sync + 'static,
        D: Fn(&mut Row<'_>, &Shape) -> Decoded<T> + Send + 'static,
    {
        let new = || Collections { owners: Owners::default(), collections: Vec::new(), decode };
        let waiting: &mut dyn Any = &mut **self.slot(fetch).get_or_insert_with(|| Box::new(new()));
        let Some(Collections::<T, D> { owners, collections, .. }) = waiting.downcast_mut() else {
            return Err(misfit());
        };
        let position = owners.enter(owner);
        if position == collections.len() {
            collections.push(Default::default());
        }
        Ok(Shared(Some(Arc::clone(&collections[position].0))))
    }

    pub(super) fn slot(&mut self, fetch: usize) -> &mut Option<Box<dyn Waiting>> {
        if self.waiting.len() <= fetch {
            self.waiting.resize_with(fetch + 1, || None);
        }
        &mut self.waiting[fetch]
    }

    /// The first statement that something is waiting for.
    pub fn next_wanted(&self) -> Option<usize> {
        self.waiting.iter().position(Option::is_some)
    }

    pub fn take(&mut self, fetch: usize) -> Option<Box<dyn Waiting>> {
        self.waiting.get_mut(fetch)?.take()
    }

    /// Hands over the elements, now that the statement has run.
    pub fn finish(&mut self, fetch: usize, waiting: Box<dyn Waiting>) {
        if let Some(arrays) = waiting.finish() {
            self.staged.get_or_insert_default().arrays.push((fetch, arrays));
        }
    }

    pub(super) fn filled(&mut self, fetch: usize) -> Option<&mut (dyn Any + Send)> {
        self.staged.as_mut()?.arrays.iter_mut().find(|(own, _)| *own == fetch).map(|(_, arrays)| &mut **arrays)
    }
}

impl<T, D> Waiting for Collections<T, D>
where
    T: Send + Sync + 'static,
    D: Fn(&mut Row<'_>, &Shape) -> Decoded<T> + Send + 'static,
{
    fn take_owners(&mut self) -> Vec<Datum<'static>> {
        std::mem::take(&mut self.owners.keys)
    }

    fn add(&mut self, row: &mut Row<'_>, fetch: &Fetch) -> Decoded<()> {
        let (element, owners) = ((self.decode)(row, &fetch.element), self.collections.len());
        let position = self.owners.position(row, fetch)?;
        append(&mut self.collections[position].1, element, row, owners)
    }

    fn finish(mut self: Box<Self>) -> Option<Box<dyn Any + Send>> {
        while let Some((collection, elements)) = self.collections.pop() {
            collection.get_or_init(|| elements);
        }
        None
    }
}
