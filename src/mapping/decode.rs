//! Builds Rust values from a row, following the shape that the compiler worked out.

use jpql_core::program::{Cell, Fetch, Shape};
use jpql_core::types::{Scalar, Tag};

use super::array::{Later, Listed};
use super::encode::{Encode, Encoder};
use super::{Context, Descriptor};
use crate::datum::Datum;
use crate::error::Error;
use crate::session::{Cells, Read};

pub type Decoded<T> = Result<T, Error>;
pub type Decoder<R> = fn(&mut Row<'_>, &Shape) -> Decoded<R>;

pub struct Row<'a> {
    pub(crate) cells: &'a dyn Cells,
    pub(crate) context: &'a mut Context,
    /// The index and the value of the last cell that was read as an integer.
    last_integer: (std::cell::Cell<usize>, std::cell::Cell<i64>),
}

#[diagnostic::on_unimplemented(message = "a query cannot return `{Self}`")]
pub trait Decode: Sized + Send + Sync + 'static {
    const OPTIONAL: bool = false;

    fn decode(row: &mut Row<'_>, shape: &Shape) -> Decoded<Self>;

    fn decode_optional(row: &mut Row<'_>, shape: &Shape) -> Decoded<Option<Self>> {
        row.present(shape).map(|shape| Self::decode(row, shape)).transpose()
    }

    /// For a row that may have arrays.
    fn stage(row: &mut Row<'_>, shape: &Shape) -> Decoded<Later<Self>> {
        Self::decode(row, shape).map(|value| Later::new(|_| value))
    }

    /// Like [`accepts`](Self::accepts), for what the arrays in `shape` hold.
    fn accepts_elements(_shape: &Shape, _fetches: &[Fetch], _unit: &[&'static Descriptor]) -> bool {
        true
    }

    /// For a query that was built at run time: whether `shape`, where it is present, is of this type.
    /// `unit` has the descriptors by their place in the model.
    fn accepts(_shape: &Shape, _unit: &[&'static Descriptor]) -> bool {
        false
    }
}

pub fn fits<T: Decode>(shape: &Shape, unit: &[&'static Descriptor]) -> bool {
    match shape {
        Shape::Optional { inner, .. } => T::OPTIONAL && T::accepts(inner, unit),
        Shape::Leaf(cell) if cell.nullable => T::OPTIONAL && T::accepts(shape, unit),
        _ => T::accepts(shape, unit),
    }
}

#[cold]
pub fn misfit() -> Error {
    Error::decode("the result does not have the shape of its Rust type")
}

#[cold]
pub(crate) fn unexpected(cell: &Cell, found: &str) -> Error {
    Error::decode(format!("`{}` cannot hold what the database gave for it: {found}", cell.label))
}

#[cold]
pub(crate) fn unexpected_null(cell: &Cell) -> Error {
    Error::decode(format!("`{}` is not an `Option`, but the database gave NULL for it", cell.label))
}

#[inline]
pub fn leaf(shape: &Shape) -> Decoded<&Cell> {
    match shape {
        Shape::Leaf(cell) => Ok(cell),
        _ => Err(misfit()),
    }
}

/// The shape of a struct's field or a tuple's item. One that fits no value stands in for a part that is not there.
#[inline]
pub fn part(shape: &Shape, position: usize) -> &Shape {
    let part = match shape {
        Shape::Record { fields, .. } => fields.get(position).map(|(_, field)| field),
        Shape::Tuple(parts) => parts.get(position),
        _ => None,
    };
    part.unwrap_or(&Shape::NotFetched)
}

fn width(shape: &Shape) -> Option<usize> {
    match shape {
        Shape::Tuple(parts) => Some(parts.len()),
        Shape::Record { fields, .. } => Some(fields.len()),
        _ => None,
    }
}

pub fn is_record(shape: &Shape, own: &str) -> bool {
    matches!(shape, Shape::Record { name, .. } if name == own)
}

pub type Accepts = fn(&Shape, &[&'static Descriptor]) -> bool;

/// Whether each class that `shape` can give is the enum's variant in its place.
pub fn is_hierarchy(shape: &Shape, unit: &[&'static Descriptor], variants: &[Accepts]) -> bool {
    match shape {
        Shape::Choice { arms, .. } => arms.iter().all(|(_, arm)| is_hierarchy(arm, unit, variants)),
        Shape::Variant(position, inner) => variants.get(*position).is_some_and(|accepts| accepts(inner, unit)),
        _ => false,
    }
}

impl<'a> Row<'a> {
    #[inline]
    pub(crate) fn new(cells: &'a dyn Cells, context: &'a mut Context) -> Self {
        Self { cells, context, last_integer: (usize::MAX.into(), 0.into()) }
    }

    #[inline]
    pub(crate) fn integer(&self, cell: &Cell) -> Decoded<Option<i64>> {
        let integer = self.cells.usual_integer(cell.index).or_else(|| self.unusual(cell, Cells::integer))?;
        if let Some(integer) = integer {
            self.last_integer.0.set(cell.index);
            self.last_integer.1.set(integer);
        }
        Ok(integer)
    }

    #[inline(never)]
    pub(crate) fn unusual<T>(&self, cell: &Cell, read: fn(&(dyn Cells + 'a), usize) -> Read<T>) -> Decoded<T> {
        read(self.cells, cell.index).map_err(|found| unexpected(cell, &found))
    }

    /// The key of an element's owner, if that is one integer. It is often the element's last field too.
    #[inline]
    pub(crate) fn owner_integer(&self, owner: &[Cell]) -> Option<i64> {
        match owner {
            [cell] if !cell.scalar.is_integer() => None,
            [cell] if cell.index == self.last_integer.0.get() => Some(self.last_integer.1.get()),
            [cell] => self.integer(cell).ok()?,
            _ => None,
        }
    }

    /// What an optional shape wraps, unless that is absent from this row.
    #[inline]
    pub fn present<'s>(&self, shape: &'s Shape) -> Option<&'s Shape> {
        match shape {
            Shape::Optional { witnesses, .. } if witnesses.iter().all(|cell| self.cells.is_null(cell.index)) => None,
            Shape::Optional { inner, .. } => Some(inner),
            shape => Some(shape),
        }
    }

    /// The variant of a hierarchy enum that this row is, and its shape.
    pub fn variant<'s>(&self, shape: &'s Shape) -> Decoded<(usize, &'s Shape)> {
        match shape {
            Shape::Variant(position, inner) => Ok((*position, inner)),
            Shape::Choice { tag, arms } => {
                let found = self.datum(tag, tag.scalar)?;
                let is_found = |(tag, _): &&(Tag, Shape)| match (tag, &found) {
                    // A CHAR column pads what it holds.
                    (Tag::Text(own), Datum::Text(text)) => own == text || own == text.trim_end(),
                    (Tag::Number(own), Datum::Int(number)) => own == number,
                    _ => false,
                };
                let unknown =
                    || unexpected(tag, &format!("the discriminator `{}`", found.canonical().unwrap_or("NULL".into())));
                self.variant(&arms.iter().find(is_found).ok_or_else(unknown)?.1)
            }
            _ => Err(misfit()),
        }
    }

    pub(crate) fn datum(&self, cell: &Cell, scalar: Scalar) -> Decoded<Datum<'static>> {
        let found = match cell.form {
            Some(form) => self.cells.stored(cell.index, form).and_then(|stored| stored.decoded(form, cell.scalar)),
            None => self.cells.datum(cell.index, scalar, cell.scale),
        };
        found.map_err(|found| unexpected(cell, &found))
    }

    /// The values of `cells`, as one argument would have them.
    pub(crate) fn datums(&self, cells: &[Cell]) -> Decoded<Datum<'static>> {
        let read = |cell: &Cell| match cell.scalar {
            Scalar::Opaque => self.cells.opaque(cell.index).map_err(|found| unexpected(cell, &found)),
            scalar => self.datum(cell, scalar),
        };
        match cells {
            [only] => read(only),
            _ => cells.iter().map(read).collect::<Decoded<_>>().map(Datum::Tuple),
        }
    }
}

impl<T: Decode> Decode for Option<T> {
    const OPTIONAL: bool = true;

    #[inline]
    fn decode(row: &mut Row<'_>, shape: &Shape) -> Decoded<Self> {
        T::decode_optional(row, shape)
    }

    fn accepts(shape: &Shape, unit: &[&'static Descriptor]) -> bool {
        T::accepts(shape, unit) && !matches!(shape, Shape::Array { .. })
    }
}

macro_rules! tuples {
    ($(($($name:ident $position:tt)+))*) => {$(
        impl<$($name: Decode),+> Decode for ($($name,)+) {
            fn decode(row: &mut Row<'_>, shape: &Shape) -> Decoded<Self> {
                Ok(($($name::decode(row, part(shape, $position))?,)+))
            }

            fn stage(row: &mut Row<'_>, shape: &Shape) -> Decoded<Later<Self>> {
                let parts = ($($name::stage(row, part(shape, $position))?,)+);
                Ok(Later::new(|context| ($(parts.$position.finish(context),)+)))
            }

            fn accepts_elements(shape: &Shape, fetches: &[Fetch], unit: &[&'static Descriptor]) -> bool {
                $($name::accepts_elements(part(shape, $position), fetches, unit))&&+
            }

            fn accepts(shape: &Shape, unit: &[&'static Descriptor]) -> bool {
                width(shape) == Some([$($position),+].len()) $(&& fits::<$name>(part(shape, $position), unit))+
            }
        }

        impl<$($name),+> Listed for ($($name,)+) {}

        impl<$($name: Encode),+> Encode for ($($name,)+) {
            fn encode<'a>(&'a self, out: &mut Encoder<'a>) {
                $(self.$position.encode(out);)+
            }

            fn encode_absent(out: &mut Encoder<'_>) {
                $($name::encode_absent(out);)+
            }
        }
    )*};
}

// Rows and composite keys. The macro builds longer rows itself.
tuples! {
    (A 0)
    (A 0 B 1)
    (A 0 B 1 C 2)
    (A 0 B 1 C 2 D 3)
    (A 0 B 1 C 2 D 3 E 4)
    (A 0 B 1 C 2 D 3 E 4 F 5)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11)
}

/// Passes a select item to a constructor that takes its type, or an `Option` of that.
///
/// `Choice` is an integer literal's type. Where the constructor is generic and would take either, the literal falls
/// back to `i32`, and so the value is passed as it is.
#[diagnostic::on_unimplemented(
    message = "this argument of NEW is `{Self}`, but the constructor takes `{Wanted}`",
    label = "change the select item or the constructor"
)]
pub trait Pass<Wanted, Choice> {
    fn pass(self, choice: Choice) -> Wanted;
}

#[diagnostic::do_not_recommend]
impl<T> Pass<T, i32> for T {
    fn pass(self, _: i32) -> T {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T> Pass<Option<T>, u8> for T {
    fn pass(self, _: u8) -> Option<T> {
        Some(self)
    }
}
