//! Reads the cells of diesel's rows.

use std::cell::Cell;
use std::marker::PhantomData;

use diesel::row::{Field, Row};
use jpql_core::types::Scalar;

use super::Driver;
use crate::datum::{Datum, Raw};
use crate::session::{Cells, Read, Usual};

/// What is known of a result's columns.
#[derive(Default)]
pub struct Columns {
    /// Which of the first 64 have been seen to have the type that they are read as.
    #[cfg_attr(not(feature = "postgres-backend"), allow(dead_code))]
    seen: Cell<u64>,
    /// See [`Cells::known_rows`].
    length: usize,
}

impl Columns {
    #[inline]
    pub fn of(rows: &impl Iterator) -> Self {
        Self { seen: Cell::default(), length: rows.size_hint().0 }
    }
}

/// One of [`Columns`]. Only a backend whose columns keep their type from row to row may use it.
#[cfg_attr(not(feature = "postgres-backend"), allow(dead_code))]
pub struct Column<'r>(&'r Columns, usize);

#[cfg(feature = "postgres-backend")]
impl Column<'_> {
    /// Asks `test` only until it has held once.
    #[inline]
    pub fn has_type(self, test: impl FnOnce() -> bool) -> bool {
        let Self(Columns { seen, .. }, index) = self;
        let bit = if index < 64 { 1 << index } else { 0 };
        if seen.get() & bit == 0 {
            if !test() {
                return false;
            }
            seen.set(seen.get() | bit);
        }
        true
    }
}

#[cold]
fn no_column() -> String {
    "no column at all".to_owned()
}

pub struct DieselRow<'a, 'r, R, B>(R, &'r Columns, PhantomData<fn(&'a B)>);

impl<'a, 'r, R: Row<'a, B>, B: Driver> DieselRow<'a, 'r, R, B> {
    pub fn new(row: R, columns: &'r Columns) -> Self {
        Self(row, columns, PhantomData)
    }

    #[inline]
    fn read<T>(&self, index: usize, read: impl FnOnce(B::RawValue<'_>) -> Read<T>) -> Read<Option<T>> {
        let Some(field) = self.0.get(index) else { return Err(no_column()) };
        field.value().map(read).transpose()
    }

    #[inline]
    fn usual<T>(&self, index: usize, read: impl FnOnce(&mut B::RawValue<'_>, Column<'_>) -> Option<T>) -> Usual<T> {
        let Some(field) = self.0.get(index) else { return Usual::Other };
        let mut cell = field.value();
        let Some(value) = &mut cell else { return Usual::Null };
        read(value, Column(self.1, index)).map_or(Usual::Other, Usual::Value)
    }
}

impl<'a, R: Row<'a, B>, B: Driver> Cells for DieselRow<'a, '_, R, B> {
    fn is_null(&self, index: usize) -> bool {
        self.0.get(index).is_none_or(|field| field.is_null())
    }

    fn integer(&self, index: usize) -> Read<Option<i64>> {
        self.read(index, B::integer)
    }

    fn usual_integer(&self, index: usize) -> Usual<i64> {
        self.usual(index, B::usual_integer)
    }

    fn float(&self, index: usize) -> Read<Option<f64>> {
        self.read(index, B::float)
    }

    fn usual_float(&self, index: usize) -> Usual<f64> {
        self.usual(index, B::usual_float)
    }

    fn boolean(&self, index: usize) -> Read<Option<bool>> {
        self.read(index, B::boolean)
    }

    fn usual_boolean(&self, index: usize) -> Usual<bool> {
        self.usual(index, B::usual_boolean)
    }

    fn text(&self, index: usize) -> Read<Option<String>> {
        let Some(field) = self.0.get(index) else { return Err(no_column()) };
        field.value().as_mut().map(|value| B::text(value, Column(self.1, index))).transpose()
    }

    fn other(&self, index: usize, scalar: Scalar, scale: Option<u8>) -> Read<Option<Datum<'static>>> {
        self.read(index, |value| B::other(value, scalar, scale))
    }

    fn known_rows(&self) -> usize {
        self.1.length
    }

    fn raw(&self, index: usize, read: &mut dyn FnMut(Raw<'_>)) {
        if let Some(field) = self.0.get(index)
            && let Some(value) = field.value()
        {
            read(B::to_raw(value));
        }
    }
}
