//! Reads rows that have arrays, in two steps.
//!
//! An array's elements come with a later statement, and a row cannot be built without them. So its other values are read at
//! once, and it is put together when all statements have run.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use jpql_core::program::{Cell, Fetch, Shape};

use super::context::{Waiting, make_room};
use super::decode::{Decode, Decoded, Decoder, Row, fits, misfit};
use super::{Described, Descriptor, Shared};
use crate::datum::{Datum, Key};

/// A value that lacks only its arrays.
pub struct Later<T>(Box<dyn FnOnce() -> T + Send + Sync>);

/// Reads a row as a [`Later`] of its type, and queues that in the context.
pub type Stager = dyn Fn(&mut Row<'_>, &Shape) -> Decoded<()> + Send + Sync;

type Destination<T> = Arc<OnceLock<Vec<T>>>;

/// The arrays of one select item, for all owners.
struct Arrays<T> {
    decode: Decoder<T>,
    owners: Owners,
    arrays: Vec<(Destination<T>, Vec<T>)>,
}

/// Owners with equal values are asked about once, but each gets elements of its own.
#[derive(Default)]
struct Owners {
    is_numbered: bool,
    /// What the statement gets.
    asked: Vec<Datum<'static>>,
    by_integer: HashMap<i64, usize>,
    by_values: HashMap<Vec<Option<Key>>, usize>,
    /// For each of those, its last array.
    last: Vec<usize>,
    /// For each array, the one before it whose owner has the same values.
    previous: Vec<Option<usize>>,
}

fn values(row: &Row<'_>, cells: &[Cell]) -> Decoded<Datum<'static>> {
    let read = |cell: &Cell| row.datum(cell, cell.scalar);
    if let [only] = cells { read(only) } else { cells.iter().map(read).collect::<Decoded<_>>().map(Datum::Tuple) }
}

fn key(values: &Datum<'_>) -> Vec<Option<Key>> {
    values.parts().iter().map(|value| (!value.is_null()).then(|| value.key())).collect()
}

impl Owners {
    fn enter(&mut self, row: &Row<'_>, cells: &[Cell]) -> Decoded<()> {
        let (owner, next, array) = (values(row, cells)?, self.last.len(), self.previous.len());
        let position = match owner {
            Datum::Int(integer) => *self.by_integer.entry(integer).or_insert(next),
            // NULL equals nothing.
            _ if !self.is_numbered && owner.parts().iter().any(Datum::is_null) => {
                self.previous.push(None);
                return Ok(());
            }
            _ => *self.by_values.entry(key(&owner)).or_insert(next),
        };
        self.previous.push(self.last.get_mut(position).map(|last| std::mem::replace(last, array)));
        if position == next {
            self.last.push(array);
            self.asked.push(match self.is_numbered {
                true => Datum::row([&[Datum::Int(next as i64)], owner.parts()].concat()),
                false => owner,
            });
        }
        Ok(())
    }

    /// The last of the arrays that `row` belongs to.
    #[inline]
    fn last_array(&self, row: &mut Row<'_>, cells: &[Cell]) -> Decoded<usize> {
        let position = if let [Cell { index, scalar, .. }] = *cells
            && scalar.is_integer()
            && let Ok(Some(integer)) = row.cells.integer(index)
        {
            row.known_integer = (index, integer);
            if self.is_numbered { usize::try_from(integer).ok() } else { self.by_integer.get(&integer).copied() }
        } else {
            self.position_by_values(row, cells)?
        };
        position.and_then(|position| self.last.get(position).copied()).ok_or_else(misfit)
    }

    #[inline(never)]
    fn position_by_values(&self, row: &Row<'_>, cells: &[Cell]) -> Decoded<Option<usize>> {
        Ok(self.by_values.get(&key(&values(row, cells)?)).copied())
    }
}

impl<T: Send + Sync + 'static> Waiting for Arrays<T> {
    fn take_owners(&mut self) -> Vec<Datum<'static>> {
        std::mem::take(&mut self.owners.asked)
    }

    fn add(&mut self, row: &mut Row<'_>, fetch: &Fetch) -> Decoded<()> {
        let mut array = self.owners.last_array(row, &fetch.owner)?;
        loop {
            let elements = &mut self.arrays[array].1;
            make_room(elements, row, self.owners.last.len());
            elements.push((self.decode)(row, &fetch.element)?);
            let Some(previous) = self.owners.previous[array] else { return Ok(()) };
            array = previous;
        }
    }

    fn finish(self: Box<Self>) {
        for (array, elements) in self.arrays {
            array.get_or_init(|| elements);
        }
    }
}

/// The array at `shape`, which is empty until its statement has run.
pub fn array<T: Send + Sync + 'static>(row: &mut Row<'_>, shape: &Shape, decode: Decoder<T>) -> Decoded<Shared<T>> {
    let Shape::Array { fetch, owner, is_numbered } = shape else { return Err(misfit()) };
    let new =
        || Arrays { decode, owners: Owners { is_numbered: *is_numbered, ..Owners::default() }, arrays: Vec::new() };
    let mut waiting = row.context.take(*fetch).unwrap_or_else(|| Box::new(new()));
    let arrays: &mut Arrays<T> = (&mut *waiting as &mut dyn Any).downcast_mut().ok_or_else(misfit)?;
    let array = Arc::default();
    let entered = arrays.owners.enter(row, owner).map(|()| arrays.arrays.push((Arc::clone(&array), Vec::new())));
    *row.context.slot(*fetch) = Some(waiting);
    entered.map(|()| Shared(Some(array)))
}

impl<T> Shared<T> {
    pub fn elements(self) -> Vec<T> {
        self.0.and_then(Arc::into_inner).and_then(OnceLock::into_inner).unwrap_or_default()
    }
}

impl<T> Shared<Later<T>> {
    pub fn finished_elements(self) -> Vec<T> {
        self.elements().into_iter().map(Later::finish).collect()
    }
}

impl<T> Later<T> {
    pub fn new(finish: impl FnOnce() -> T + Send + Sync + 'static) -> Self {
        Self(Box::new(finish))
    }

    pub fn finish(self) -> T {
        self.0()
    }
}

/// The two steps for rows of `R`: the first for the statement's rows, and the second in place of their decoder.
pub fn steps<R: 'static>(stage: Decoder<Later<R>>) -> (Arc<Stager>, Decoder<R>) {
    fn queue<'r, R: 'static>(row: &'r mut Row<'_>) -> Decoded<&'r mut VecDeque<Later<R>>> {
        let staged = row.context.staged.get_or_insert_with(|| Box::new(VecDeque::<Later<R>>::new()));
        staged.downcast_mut().ok_or_else(misfit)
    }
    let stager = move |row: &mut Row<'_>, shape: &Shape| {
        let later = stage(row, shape)?;
        queue(row).map(|queue| queue.push_back(later))
    };
    (Arc::new(stager), |row, _| queue(row)?.pop_front().map(Later::finish).ok_or_else(misfit))
}

/// What a `Vec` can hold as the rows of an ARRAY. That is all but `u8`, a `Vec` of which is one value.
pub trait Listed {}

impl<T: Described> Listed for T {}
impl<T> Listed for Option<T> {}
impl<T> Listed for Vec<T> {}
impl Listed for super::EntityType {}

#[diagnostic::do_not_recommend]
impl<T: Decode + Listed> Decode for Vec<T> {
    fn decode(_: &mut Row<'_>, _: &Shape) -> Decoded<Self> {
        Err(misfit())
    }

    fn stage(row: &mut Row<'_>, shape: &Shape) -> Decoded<Later<Self>> {
        array(row, shape, T::stage).map(|array| Later::new(|| array.finished_elements()))
    }

    fn accepts(shape: &Shape, _: &[&'static Descriptor]) -> bool {
        matches!(shape, Shape::Array { .. })
    }

    fn accepts_elements(shape: &Shape, fetches: &[Fetch], unit: &[&'static Descriptor]) -> bool {
        let Shape::Array { fetch, .. } = shape else { return false };
        fetches.get(*fetch).is_some_and(|Fetch { element, .. }| {
            fits::<T>(element, unit) && T::accepts_elements(element, fetches, unit)
        })
    }
}
