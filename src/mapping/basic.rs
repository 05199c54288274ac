//! Values that take one column.

use std::borrow::Cow;

use jpql_core::program::{Cell, Shape};
use jpql_core::schema::Kind;
use jpql_core::text::single_character;
use jpql_core::types::Scalar;

use super::decode::{Decode, Decoded, Row, leaf, part, unexpected, unexpected_null};
use super::encode::{Encode, Encoder};
use super::{Context, Descriptor, Element};
use crate::datum::Datum;
use crate::error::Error;
use crate::session::Cells;

#[diagnostic::on_unimplemented(
    message = "jpql cannot read or write `{Self}` as a column",
    label = "derive `Basic` for it, or give its field a `#[jpql(sql_type = …)]`"
)]
pub trait Basic: Sized + Send + Sync + 'static {
    const SCALAR: Scalar;
    /// For a derived type.
    const DESCRIPTOR: Option<fn() -> &'static Descriptor> = None;

    fn read(row: &Row<'_>, cell: &Cell) -> Decoded<Option<Self>>;
    fn datum(&self) -> Datum<'_>;

    fn null() -> Datum<'static> {
        Datum::Null
    }
}

/// Has rustc confirm that a type is of the kind that its name suggests, or that the query gives.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a type that jpql reads as `{Kind}`",
    label = "use one that it does; a field of another type needs `#[jpql(sql_type = …)]`"
)]
pub trait Is<Kind>: Basic {}

pub const fn confirm<T: Is<Kind>, Kind>() {}

#[diagnostic::on_unimplemented(
    message = "this select item is a date or time that comes from no field, so you choose its type",
    label = "annotate the rows with a fitting type of chrono, time or jiff"
)]
pub trait Chosen<Kind>: Basic {}

#[diagnostic::do_not_recommend]
impl<T: Is<Kind>, Kind> Chosen<Kind> for T {}

/// A select item whose Rust type the caller chooses among those of one kind.
pub fn chosen<T: Chosen<Kind>, Kind>(row: &mut Row<'_>, shape: &Shape) -> Decoded<T> {
    T::decode(row, shape)
}

pub fn chosen_optional<T: Chosen<Kind>, Kind>(row: &mut Row<'_>, shape: &Shape) -> Decoded<Option<T>> {
    T::decode_optional(row, shape)
}

/// A number that the field has no room for leaves it as it is, and so stale.
pub fn set_version<T: Decode>(field: &mut T, version: &Datum<'_>) {
    let cell = Cell {
        index: 0,
        scalar: Scalar::Unknown,
        scale: None,
        nullable: false,
        form: None,
        definition: None,
        argument: None,
        label: String::new(),
    };
    if let Ok(version) = T::decode(&mut Row::new(version, &mut Context::default()), &Shape::Leaf(cell)) {
        *field = version;
    }
}

/// A struct's field, by position.
#[inline]
pub fn field<T: Decode>(row: &mut Row<'_>, shape: &Shape, position: usize) -> Decoded<T> {
    T::decode(row, part(shape, position))
}

#[diagnostic::do_not_recommend]
impl<T: Basic> Decode for T {
    #[inline]
    fn decode(row: &mut Row<'_>, shape: &Shape) -> Decoded<Self> {
        let cell = leaf(shape)?;
        T::read(row, cell)?.ok_or_else(|| unexpected_null(cell))
    }

    #[inline]
    fn decode_optional(row: &mut Row<'_>, shape: &Shape) -> Decoded<Option<Self>> {
        T::read(row, leaf(shape)?)
    }

    fn accepts(shape: &Shape, unit: &[&'static Descriptor]) -> bool {
        let Shape::Leaf(cell) = shape else { return false };
        let named = cell.definition.and_then(|id| unit.get(id).copied());
        let is_newtype =
            |descriptor: &Descriptor| descriptor.definition().is_some_and(|own| matches!(own.kind, Kind::Newtype(_)));
        match (T::DESCRIPTOR, (cell.scalar, T::SCALAR)) {
            (_, (Scalar::Unknown, _)) => true,
            (Some(own), _) => named == Some(own()),
            (None, (found, own)) => {
                (found == own || (found, own) == (Scalar::Timestamp, Scalar::Instant)) && named.is_none_or(is_newtype)
            }
        }
    }
}

#[diagnostic::do_not_recommend]
impl<T: Basic> Encode for T {
    #[inline]
    fn encode<'a>(&'a self, out: &mut Encoder<'a>) {
        out.column(self.datum());
    }

    fn encode_absent(out: &mut Encoder<'_>) {
        out.column(T::null());
    }

    #[inline]
    fn argument(&self) -> Datum<'static> {
        self.datum().into_owned()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Basic> Element for T {
    type Item = T;

    fn __encode_item<'a>(item: &'a T, out: &mut Encoder<'a>) {
        item.encode(out);
    }
}

impl Row<'_> {
    /// Reads a cell as `scalar` and converts it; `convert` gives `None` for a value that its type cannot hold.
    pub(crate) fn convert<T>(
        &self,
        cell: &Cell,
        scalar: Scalar,
        convert: impl FnOnce(&Datum<'_>) -> Option<T>,
    ) -> Decoded<Option<T>> {
        match self.datum(cell, scalar)? {
            Datum::Null => Ok(None),
            datum => convert(&datum).map(Some).ok_or_else(|| unexpected(cell, &datum.canonical().unwrap_or_default())),
        }
    }
}

/// The position of the variant that a cell names.
pub fn variant_by_name(row: &Row<'_>, cell: &Cell, names: &[&str]) -> Decoded<Option<usize>> {
    let Some(text) = String::read(row, cell)? else { return Ok(None) };
    // A CHAR column pads what it holds.
    let position =
        names.iter().position(|name| *name == text).or_else(|| names.iter().position(|name| *name == text.trim_end()));
    position.map(Some).ok_or_else(|| unexpected(cell, &format!("{text:?}, which names no variant")))
}

pub fn variant_by_number(row: &Row<'_>, cell: &Cell, numbers: &[i64]) -> Decoded<Option<usize>> {
    let Some(number) = i64::read(row, cell)? else { return Ok(None) };
    let position = numbers.iter().position(|own| *own == number);
    position.map(Some).ok_or_else(|| unexpected(cell, &format!("{number}, which numbers no variant")))
}

pub const fn static_text(text: &'static str) -> Datum<'static> {
    Datum::Text(Cow::Borrowed(text))
}

#[cold]
fn out_of_range(cell: &Cell, number: i64) -> Error {
    unexpected(cell, &number.to_string())
}

macro_rules! integers {
    ($($rust:ty: $scalar:ident),*) => {$(
        impl Basic for $rust {
            const SCALAR: Scalar = Scalar::$scalar;

            #[inline]
            fn read(row: &Row<'_>, cell: &Cell) -> Decoded<Option<Self>> {
                let wide = row.integer(cell)?;
                wide.map(|wide| Self::try_from(wide).map_err(|_| out_of_range(cell, wide))).transpose()
            }

            #[inline]
            fn datum(&self) -> Datum<'_> {
                Datum::Int(i64::from(*self))
            }
        }
    )*};
}
integers!(i8: Short, u8: Short, i16: Short, u16: Int, i32: Int, u32: Long, i64: Long);

impl Basic for u64 {
    const SCALAR: Scalar = Scalar::Long;

    fn read(row: &Row<'_>, cell: &Cell) -> Decoded<Option<Self>> {
        match row.integer(cell) {
            Ok(wide) => wide.map(|wide| Self::try_from(wide).map_err(|_| out_of_range(cell, wide))).transpose(),
            Err(error) => row.cells.huge(cell.index).map(Some).ok_or(error),
        }
    }

    fn datum(&self) -> Datum<'_> {
        i64::try_from(*self).map_or(Datum::Huge(*self), Datum::Int)
    }
}

impl Basic for f64 {
    const SCALAR: Scalar = Scalar::Double;

    #[inline]
    fn read(row: &Row<'_>, cell: &Cell) -> Decoded<Option<Self>> {
        row.cells.usual_float(cell.index).or_else(|| row.unusual(cell, Cells::float))
    }

    fn datum(&self) -> Datum<'_> {
        Datum::Float(*self)
    }
}

impl Basic for f32 {
    const SCALAR: Scalar = Scalar::Float;

    fn read(row: &Row<'_>, cell: &Cell) -> Decoded<Option<Self>> {
        match f64::read(row, cell)? {
            Some(wide) if wide.is_finite() && (wide as f32).is_infinite() => {
                Err(unexpected(cell, &format!("{wide:e}")))
            }
            wide => Ok(wide.map(|wide| wide as f32)),
        }
    }

    fn datum(&self) -> Datum<'_> {
        Datum::Float(f64::from(*self))
    }
}

impl Basic for bool {
    const SCALAR: Scalar = Scalar::Bool;

    #[inline]
    fn read(row: &Row<'_>, cell: &Cell) -> Decoded<Option<Self>> {
        match cell.form {
            None => row.cells.usual_boolean(cell.index).or_else(|| row.unusual(cell, Cells::boolean)),
            Some(_) => row.convert(cell, Scalar::Bool, |datum| Some(matches!(datum, Datum::Bool(true)))),
        }
    }

    fn datum(&self) -> Datum<'_> {
        Datum::Bool(*self)
    }
}

impl Basic for String {
    const SCALAR: Scalar = Scalar::Text;

    #[inline]
    fn read(row: &Row<'_>, cell: &Cell) -> Decoded<Option<Self>> {
        row.cells.text(cell.index).map_err(|found| unexpected(cell, &found))
    }

    fn datum(&self) -> Datum<'_> {
        Datum::Text(Cow::Borrowed(self))
    }
}

impl Basic for char {
    const SCALAR: Scalar = Scalar::Char;

    fn read(row: &Row<'_>, cell: &Cell) -> Decoded<Option<Self>> {
        // MySQL gives the space in a CHAR(1) back as nothing.
        row.convert(cell, Scalar::Text, |datum| match datum.canonical()?.as_ref() {
            "" => Some(' '),
            text => single_character(text),
        })
    }

    fn datum(&self) -> Datum<'_> {
        Datum::text(self.to_string())
    }
}

impl Basic for Vec<u8> {
    const SCALAR: Scalar = Scalar::Bytes;

    fn read(row: &Row<'_>, cell: &Cell) -> Decoded<Option<Self>> {
        match row.datum(cell, Scalar::Bytes)? {
            Datum::Bytes(bytes) => Ok(Some(bytes.into_owned())),
            _ => Ok(None),
        }
    }

    fn datum(&self) -> Datum<'_> {
        Datum::Bytes(Cow::Borrowed(self))
    }
}

macro_rules! own_kinds {
    ($($rust:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Is<$rust> for $rust {}
    )*};
}
own_kinds!(i8, u8, i16, u16, i32, u32, i64, u64, f32, f64, bool, char, String, Vec<u8>);
