//! The cells of a row, behind one trait for all backends.

use jpql_core::stored::Form;
use jpql_core::types::Scalar;

use crate::datum::{Datum, Raw};

/// The error describes what was found instead.
pub type Read<T> = Result<T, String>;

/// A cell that is read on the chance that it has the expected type. Unlike a [`Read`], it fits in registers.
pub enum Usual<T> {
    Value(T),
    Null,
    Other,
}

impl<T> Usual<T> {
    #[inline]
    pub fn or_else<E>(self, other: impl FnOnce() -> Result<Option<T>, E>) -> Result<Option<T>, E> {
        match self {
            Self::Value(value) => Ok(Some(value)),
            Self::Null => Ok(None),
            Self::Other => other(),
        }
    }
}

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

    fn usual_integer(&self, _index: usize) -> Usual<i64> {
        Usual::Other
    }

    fn usual_float(&self, _index: usize) -> Usual<f64> {
        Usual::Other
    }

    fn usual_boolean(&self, _index: usize) -> Usual<bool> {
        Usual::Other
    }

    /// The number of rows in the whole result, or 0 if the driver does not know it beforehand.
    fn known_rows(&self) -> usize {
        0
    }

    /// For a cell that is no `i64`.
    fn huge(&self, index: usize) -> Option<u64> {
        match self.other(index, Scalar::Unknown, None).ok()?? {
            Datum::Huge(number) => Some(number),
            number @ Datum::Decimal(_) => number.canonical()?.parse().ok(),
            _ => None,
        }
    }

    /// A cell of a custom type that is to be bound again: its bytes, or else its value with a type for it.
    fn opaque(&self, index: usize) -> Read<Datum<'static>> {
        let mut bytes = None;
        self.raw(index, &mut |raw| bytes = raw.portable_bytes());
        Ok(match bytes {
            Some(bytes) => Datum::Bytes(bytes.into()),
            None => self.datum(index, Scalar::Opaque, None)?.with_own_type(),
        })
    }

    /// The cell of a column with this form, as it comes. Only MySQL's bytes would pass for text.
    fn stored(&self, index: usize, form: &Form) -> Read<Datum<'static>> {
        Ok(match (self.datum(index, Scalar::Unknown, None)?, form) {
            (Datum::Text(_), Form::Bytes) => self.datum(index, Scalar::Bytes, None)?,
            (found, _) => found,
        })
    }

    fn datum(&self, index: usize, scalar: Scalar, scale: Option<u8>) -> Read<Datum<'static>> {
        let datum = match scalar {
            _ if scalar.is_integer() => match self.usual_integer(index).or_else(|| self.integer(index)) {
                Err(found) => Some(self.huge(index).map(Datum::Huge).ok_or(found)?),
                Ok(number) => number.map(Datum::Int),
            },
            _ if scalar.is_floating() => self.usual_float(index).or_else(|| self.float(index))?.map(Datum::Float),
            Scalar::Bool => self.usual_boolean(index).or_else(|| self.boolean(index))?.map(Datum::Bool),
            Scalar::Char | Scalar::Text | Scalar::Json => self.text(index)?.map(Datum::text),
            _ => self.other(index, scalar, scale)?,
        };
        Ok(datum.unwrap_or(Datum::Null))
    }
}

/// A generated key or an array's item, which is read like a row of one cell.
impl Cells for Datum<'_> {
    fn is_null(&self, _: usize) -> bool {
        Datum::is_null(self)
    }

    fn integer(&self, _: usize) -> Read<Option<i64>> {
        if let Datum::Int(number) = self { Ok(Some(*number)) } else { null_or_other(self) }
    }

    fn float(&self, _: usize) -> Read<Option<f64>> {
        if let Datum::Float(number) = self { Ok(Some(*number)) } else { null_or_other(self) }
    }

    fn boolean(&self, _: usize) -> Read<Option<bool>> {
        if let Datum::Bool(truth) = self { Ok(Some(*truth)) } else { null_or_other(self) }
    }

    fn text(&self, _: usize) -> Read<Option<String>> {
        if let Datum::Text(text) = self { Ok(Some(text.to_string())) } else { null_or_other(self) }
    }

    fn other(&self, _: usize, _: Scalar, _: Option<u8>) -> Read<Option<Datum<'static>>> {
        Ok(Some(self.clone().into_owned()))
    }

    fn raw(&self, _: usize, _: &mut dyn FnMut(Raw<'_>)) {}
}

fn null_or_other<T>(datum: &Datum<'_>) -> Read<Option<T>> {
    if datum.is_null() { Ok(None) } else { Err(datum.canonical().unwrap_or_default().into_owned()) }
}
