//! The cells of a row, behind one trait for all backends.

use std::cell::Cell;
use std::marker::PhantomData;

use diesel::row::{Field, Row};
use jpql_core::types::Scalar;

use super::{Driver, Raw, Read};
use crate::datum::Datum;

/// A row of any backend. The types that most cells have get methods of their own, for speed.
pub trait Cells {
    fn is_null(&self, index: usize) -> bool;
    fn integer(&self, index: usize) -> Read<Option<i64>>;
    fn float(&self, index: usize) -> Read<Option<f64>>;
    fn boolean(&self, index: usize) -> Read<Option<bool>>;
    fn text(&self, index: usize) -> Read<Option<String>>;
    fn other(&self, index: usize, scalar: Scalar, scale: Option<u8>) -> Read<Option<Datum<'static>>>;
    /// Calls `read` unless the cell is NULL.
    fn raw(&self, index: usize, read: &mut dyn FnMut(Raw<'_>));

    fn datum(&self, index: usize, scalar: Scalar, scale: Option<u8>) -> Read<Datum<'static>> {
        let datum = match scalar {
            _ if scalar.is_integer() => self.integer(index)?.map(Datum::Int),
            _ if scalar.is_floating() => self.float(index)?.map(Datum::Float),
            Scalar::Bool => self.boolean(index)?.map(Datum::Bool),
            Scalar::Char | Scalar::Text | Scalar::Json => self.text(index)?.map(Datum::text),
            _ => self.other(index, scalar, scale)?,
        };
        Ok(datum.unwrap_or(Datum::Null))
    }
}

/// Which of a result's first 64 columns have been seen to have the type that they are read as.
#[derive(Default)]
#[cfg_attr(not(feature = "postgres"), allow(dead_code))]
pub struct Columns(Cell<u64>);

/// One of [`Columns`]. Only a backend whose columns keep their type from row to row may use it.
#[cfg_attr(not(feature = "postgres"), allow(dead_code))]
pub struct Column<'r>(&'r Columns, usize);

#[cfg(feature = "postgres")]
impl Column<'_> {
    /// Asks `test` only until it has held once.
    #[inline]
    pub fn has_type(self, test: impl FnOnce() -> bool) -> bool {
        let Self(Columns(seen), index) = self;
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

pub struct DieselRow<'a, 'r, R, B>(R, &'r Columns, PhantomData<fn(&'a B)>);

impl<'a, 'r, R: Row<'a, B>, B: Driver> DieselRow<'a, 'r, R, B> {
    pub fn new(row: R, columns: &'r Columns) -> Self {
        Self(row, columns, PhantomData)
    }

    #[inline]
    fn read<T>(&self, index: usize, read: impl FnOnce(B::RawValue<'_>) -> Read<T>) -> Read<Option<T>> {
        let Some(field) = self.0.get(index) else { return Err("no column at all".to_owned()) };
        field.value().map(read).transpose()
    }

    #[inline]
    fn read_usual<T>(
        &self,
        index: usize,
        usual: impl FnOnce(&mut B::RawValue<'_>, Column<'_>) -> Option<T>,
        any: fn(B::RawValue<'_>) -> Read<T>,
    ) -> Read<Option<T>> {
        let Some(field) = self.0.get(index) else { return self.read_unusual(index, any) };
        let mut cell = field.value();
        let Some(value) = &mut cell else { return Ok(None) };
        match usual(value, Column(self.1, index)) {
            Some(value) => Ok(Some(value)),
            None => self.read_unusual(index, any),
        }
    }

    #[inline(never)]
    fn read_unusual<T>(&self, index: usize, any: fn(B::RawValue<'_>) -> Read<T>) -> Read<Option<T>> {
        self.read(index, any)
    }
}

impl<'a, R: Row<'a, B>, B: Driver> Cells for DieselRow<'a, '_, R, B> {
    fn is_null(&self, index: usize) -> bool {
        self.0.get(index).is_none_or(|field| field.is_null())
    }

    fn integer(&self, index: usize) -> Read<Option<i64>> {
        self.read_usual(index, B::usual_integer, B::integer)
    }

    fn float(&self, index: usize) -> Read<Option<f64>> {
        self.read_usual(index, B::usual_float, B::float)
    }

    fn boolean(&self, index: usize) -> Read<Option<bool>> {
        self.read_usual(index, B::usual_boolean, B::boolean)
    }

    fn text(&self, index: usize) -> Read<Option<String>> {
        self.read(index, |value| B::text(value, Column(self.1, index)))
    }

    fn other(&self, index: usize, scalar: Scalar, scale: Option<u8>) -> Read<Option<Datum<'static>>> {
        self.read(index, |value| B::other(value, scalar, scale))
    }

    fn raw(&self, index: usize, read: &mut dyn FnMut(Raw<'_>)) {
        if let Some(field) = self.0.get(index)
            && let Some(value) = field.value()
        {
            read(B::to_raw(value));
        }
    }
}

/// A generated key, an integer or a UUID, which is read like a row of one cell.
impl Cells for Datum<'_> {
    fn is_null(&self, _: usize) -> bool {
        Datum::is_null(self)
    }

    fn integer(&self, _: usize) -> Read<Option<i64>> {
        Ok(if let Datum::Int(key) = self { Some(*key) } else { None })
    }

    fn float(&self, _: usize) -> Read<Option<f64>> {
        Ok(None)
    }

    fn boolean(&self, _: usize) -> Read<Option<bool>> {
        Ok(None)
    }

    fn text(&self, _: usize) -> Read<Option<String>> {
        Ok(None)
    }

    fn other(&self, _: usize, _: Scalar, _: Option<u8>) -> Read<Option<Datum<'static>>> {
        Ok(Some(self.clone().into_owned()))
    }

    fn raw(&self, _: usize, _: &mut dyn FnMut(Raw<'_>)) {}
}
