//! Reads rows that have arrays, in two steps.
//!
//! An array's elements come with a later statement, and a row cannot be built without them. So its other values are read at
//! once, and it is put together when all statements have run.

use std::any::Any;
use std::collections::VecDeque;
use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use jpql_core::program::{Cell, Fetch, Shape};

use super::context::{Waiting, append};
use super::decode::{Decode, Decoded, Decoder, Row, fits, misfit};
use super::{Context, Described, Descriptor, Shared};
use crate::datum::{Datum, Key};

/// A value that lacks only its arrays.
pub struct Later<T>(Box<dyn FnOnce(&mut Context) -> T + Send + Sync>);

/// Stands for an array until its statement has run.
pub struct Ticket<T> {
    fetch: usize,
    array: usize,
    element: PhantomData<fn() -> T>,
}

/// Reads a row as a [`Later`] of its type, and queues that in the context.
pub type Stager = dyn Fn(&mut Row<'_>, &Shape) -> Decoded<()> + Send + Sync;

/// The arrays of one select item, for all owners.
struct Arrays<T> {
    decode: Decoder<T>,
    owners: Owners,
    arrays: Vec<Vec<T>>,
    /// Those that go to a value which has been built already.
    shared: Vec<(usize, Arc<OnceLock<Vec<T>>>)>,
}

/// Owners with equal values are asked about once, but each gets elements of its own.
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
    fn new(is_numbered: bool, expected: usize) -> Self {
        Self {
            is_numbered,
            asked: Vec::with_capacity(expected),
            by_integer: HashMap::with_capacity_and_hasher(expected, Default::default()),
            by_values: HashMap::default(),
            last: Vec::with_capacity(expected),
            previous: Vec::with_capacity(expected),
        }
    }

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
    fn last_array(&self, row: &Row<'_>, cells: &[Cell]) -> Decoded<usize> {
        let position = if let Some(integer) = row.owner_integer(cells) {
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
        let element = (self.decode)(row, &fetch.element);
        let (mut array, owners) = (self.owners.last_array(row, &fetch.owner)?, self.owners.last.len());
        append(&mut self.arrays[array], element, row, owners)?;
        while let Some(previous) = self.owners.previous[array] {
            array = previous;
            self.arrays[array].push((self.decode)(row, &fetch.element)?);
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Option<Box<dyn Any + Send>> {
        let mut arrays = self.arrays;
        for (array, destination) in self.shared {
            destination.get_or_init(|| std::mem::take(&mut arrays[array]));
        }
        Some(Box::new(arrays))
    }
}

fn enter<T: Send + Sync + 'static>(
    row: &mut Row<'_>,
    shape: &Shape,
    decode: Decoder<T>,
    destination: Option<Arc<OnceLock<Vec<T>>>>,
) -> Decoded<Ticket<T>> {
    let Shape::Array { fetch, owner, is_numbered } = shape else { return Err(misfit()) };
    let cells = row.cells;
    let new = || {
        let (owners, arrays) = (Owners::new(*is_numbered, cells.known_rows()), Vec::with_capacity(cells.known_rows()));
        Arrays { decode, owners, arrays, shared: Vec::new() }
    };
    let mut waiting = row.context.take(*fetch).unwrap_or_else(|| Box::new(new()));
    let arrays: &mut Arrays<T> = (&mut *waiting as &mut dyn Any).downcast_mut().ok_or_else(misfit)?;
    let array = arrays.arrays.len();
    arrays.owners.enter(row, owner)?;
    arrays.arrays.push(Vec::new());
    arrays.shared.extend(destination.map(|destination| (array, destination)));
    *row.context.slot(*fetch) = Some(waiting);
    Ok(Ticket { fetch: *fetch, array, element: PhantomData })
}

/// The array at `shape`.
pub fn array<T: Send + Sync + 'static>(row: &mut Row<'_>, shape: &Shape, decode: Decoder<T>) -> Decoded<Ticket<T>> {
    enter(row, shape, decode, None)
}

/// The array at `shape`, for a value that is built in one step. It is empty until its statement has run.
pub fn shared_array<T: Decode>(row: &mut Row<'_>, shape: &Shape) -> Decoded<Shared<T>> {
    let destination = Arc::default();
    enter(row, shape, T::decode, Some(Arc::clone(&destination))).map(|_| Shared(Some(destination)))
}

impl<T: 'static> Ticket<T> {
    pub fn elements(self, context: &mut Context) -> Vec<T> {
        let arrays = context.filled(self.fetch).and_then(|arrays| arrays.downcast_mut::<Vec<Vec<T>>>());
        arrays.and_then(|arrays| arrays.get_mut(self.array)).map(std::mem::take).unwrap_or_default()
    }
}

impl<T: 'static> Ticket<Later<T>> {
    pub fn finished_elements(self, context: &mut Context) -> Vec<T> {
        self.elements(context).into_iter().map(|element| element.finish(context)).collect()
    }
}

impl<T> Later<T> {
    pub fn new(finish: impl FnOnce(&mut Context) -> T + Send + Sync + 'static) -> Self {
        Self(Box::new(finish))
    }

    pub fn finish(self, context: &mut Context) -> T {
        self.0(context)
    }
}

/// The two steps for rows of `R`: the first for the statement's rows, and the second in place of their decoder.
pub fn steps<R: 'static>(stage: Decoder<Later<R>>) -> (Arc<Stager>, Decoder<R>) {
    fn queue<'r, R: 'static>(row: &'r mut Row<'_>) -> Decoded<&'r mut VecDeque<Later<R>>> {
        let new = || Box::new(VecDeque::<Later<R>>::with_capacity(row.cells.known_rows())) as _;
        row.context.staged.get_or_insert_default().rows.get_or_insert_with(new).downcast_mut().ok_or_else(misfit)
    }
    let stager = move |row: &mut Row<'_>, shape: &Shape| {
        let later = stage(row, shape)?;
        queue(row).map(|queue| queue.push_back(later))
    };
    (Arc::new(stager), |row, _| queue(row)?.pop_front().map(|later| later.finish(row.context)).ok_or_else(misfit))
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
        array(row, shape, T::stage).map(|array| Later::new(|context| array.finished_elements(context)))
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
