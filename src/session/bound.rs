//! Works out the value of each bind from a statement's arguments.

use std::borrow::Cow;
use std::fmt::{self, Debug};

use jpql_core::program::{Bind, Dialect, Narrowing, Operand};
use jpql_core::stored::Conversion;
use jpql_core::text::{DANGLING_ESCAPE, PatternSyntax, translate_pattern};
use jpql_core::types::{Scalar, StoredAs};

use super::caseless;
use crate::datum::{Datum, NULL, json};
use crate::error::Error;

/// The value of one bind.
pub struct Bound<'a> {
    held: Held<'a>,
    pub scalar: Scalar,
    pub scale: Option<u8>,
    /// For a value that is to have a column's form.
    pub stored_as: Option<StoredAs>,
    /// The argument has decided `scalar`, so it can differ from one run of the statement to the next.
    pub has_own_type: bool,
    /// For a PostgreSQL array, which part of each item it has.
    pub array_part: Option<usize>,
    /// PostgreSQL is to give it the type of its place in the statement.
    pub is_inferred: bool,
}

enum Held<'a> {
    Borrowed(&'a Datum<'a>),
    Owned(Datum<'static>),
}

impl<'a> Bound<'a> {
    #[inline]
    fn new(held: Held<'a>, scalar: Scalar) -> Self {
        Self { held, scalar, scale: None, stored_as: None, has_own_type: false, array_part: None, is_inferred: false }
    }

    /// A list of strings, as the dialect takes one in a single bind.
    fn strings(list: Datum<'static>, dialect: Dialect) -> Result<Self, Error> {
        Ok(match dialect {
            Dialect::Postgres => Self { array_part: Some(0), ..Self::new(Held::Owned(list), Scalar::Text) },
            _ => Self::new(Held::Owned(Datum::text(json::list(list.items(), 1, dialect)?)), Scalar::Text),
        })
    }

    pub(super) fn row_count(count: i64) -> Self {
        Self::new(Held::Owned(Datum::Int(count)), Scalar::Long)
    }

    pub(super) fn to_owned(&self) -> Bound<'static> {
        let Self { scalar, scale, stored_as, has_own_type, array_part, is_inferred, .. } = *self;
        Bound {
            held: Held::Owned(self.datum().clone().into_owned()),
            scalar,
            scale,
            stored_as,
            has_own_type,
            array_part,
            is_inferred,
        }
    }

    #[inline]
    pub fn datum(&self) -> &Datum<'a> {
        match &self.held {
            Held::Borrowed(datum) => datum,
            Held::Owned(datum) => datum,
        }
    }

    #[inline]
    pub(super) fn plain(value: &'a Datum<'a>, scalar: Scalar) -> Self {
        match value {
            Datum::Typed(own, value) => Self { has_own_type: true, ..Self::new(Held::Borrowed(value), *own) },
            value => Self::new(Held::Borrowed(value), scalar),
        }
    }

    /// For the binds that only pass a value on, which nearly all do.
    #[inline]
    pub(super) fn as_given(bind: &Bind, argument: &impl Fn(usize) -> &'a Datum<'a>) -> Option<Self> {
        let (slot, scalar, scale, stored_as) = match bind {
            Bind::Value { slot, scalar } => (slot, *scalar, None, None),
            Bind::Stored { slot, scalar, scale, stored_as } => (slot, *scalar, *scale, Some(*stored_as)),
            _ => return None,
        };
        Some(Self { scale, stored_as, ..Self::plain(argument(slot.argument).part(slot.part), scalar) })
    }

    pub(super) fn of(
        bind: &Bind,
        item: usize,
        dialect: Dialect,
        argument: &impl Fn(usize) -> &'a Datum<'a>,
    ) -> Result<Self, Error> {
        Ok(match bind {
            Bind::Value { .. } | Bind::Stored { .. } => {
                Self::as_given(bind, argument).unwrap_or_else(|| Self::plain(NULL, Scalar::Unknown))
            }
            Bind::Converted { parts, bind } => Self::converted(parts, bind, item, dialect, argument)?,
            Bind::Inferred { bind, .. } => Self { is_inferred: true, ..Self::of(bind, item, dialect, argument)? },
            Bind::Bytes(bytes) => Self::new(Held::Owned(Datum::Bytes(bytes.clone().into())), Scalar::Bytes),
            Bind::RowCount(position) => Self::row_count(row_count(argument(*position))?),
            // Until the page is bound.
            Bind::PageEnd => Self::row_count(i64::MAX),
            Bind::IsEmpty(list) => {
                Self::new(Held::Owned(Datum::Bool(argument(*list).items().is_empty())), Scalar::Bool)
            }
            Bind::HasNull(list) => {
                Self::new(Held::Owned(Datum::Bool(argument(*list).items().iter().any(Datum::is_null))), Scalar::Bool)
            }
            Bind::Spread { argument: list, scalars, .. } => {
                let (items, width) = (argument(*list).items(), scalars.len().max(1));
                let (item, part) = (items.get(item / width).or(items.last()).unwrap_or(NULL), item % width);
                Self::plain(item.part(part), scalars.get(part).copied().unwrap_or(Scalar::Unknown))
            }
            Bind::Array { slot, scalar } => {
                let list = argument(slot.argument);
                let list = list.misfits().unwrap_or(list);
                let held = match list
                    .items()
                    .iter()
                    .find_map(|item| if let Datum::Custom(first) = item { Some(first) } else { None })
                {
                    Some(first) => Held::Owned(Datum::Custom(first.gather(list.items()))),
                    None => Held::Borrowed(list),
                };
                Self { array_part: Some(slot.part), ..Self::new(held, *scalar) }
            }
            Bind::Json { argument: list, scalars } => Self::new(
                Held::Owned(Datum::text(json::list(argument(*list).items(), scalars.len(), dialect)?)),
                Scalar::Text,
            ),
            Bind::Caseless { parts, case, wanted: Narrowing::Spellings, .. } => {
                let spellings = parts.iter().flat_map(|part| match part {
                    Operand::Constant(tag) => Vec::from_iter(caseless::spellings(&Datum::of_tag(tag), *case)),
                    Operand::Argument(position) => Vec::from_iter(caseless::spellings(argument(*position), *case)),
                });
                Self::strings(Datum::List(spellings.collect()), dialect)?
            }
            Bind::Caseless { parts, escape, case, wanted } => {
                let pattern = pattern(parts, escape.as_ref(), false, PatternSyntax::Like, argument)?;
                match caseless::of_pattern(&pattern, *case, *wanted) {
                    list if *wanted == Narrowing::LoosePatterns => Self::strings(list, dialect)?,
                    text => Self::new(Held::Owned(text), Scalar::Text),
                }
            }
            Bind::Pattern { parts, escape, lower } => {
                let syntax = if dialect == Dialect::Sqlite { PatternSyntax::Glob } else { PatternSyntax::Like };
                Self::new(Held::Owned(pattern(parts, escape.as_ref(), *lower, syntax, argument)?), Scalar::Text)
            }
        })
    }
}

impl<'a> Bound<'a> {
    #[inline(never)]
    fn converted(
        parts: &[Option<Conversion>],
        bind: &Bind,
        item: usize,
        dialect: Dialect,
        argument: &dyn Fn(usize) -> &'a Datum<'a>,
    ) -> Result<Self, Error> {
        if let Bind::Json { argument: list, .. } = bind {
            let list = argument(*list).in_forms(parts)?;
            return Ok(Bound::of(bind, item, dialect, &(&(|_| &list) as &dyn Fn(usize) -> _))?.to_owned());
        }
        let given = Self::of(bind, item, dialect, &argument)?;
        let parts = match bind {
            Bind::Spread { scalars, .. } => parts.get(item % scalars.len()..=item % scalars.len()).unwrap_or_default(),
            _ => parts,
        };
        let scalar = match parts {
            [Some(conversion)] => conversion.form.scalar(),
            _ => given.scalar,
        };
        Ok(Self { held: Held::Owned(given.datum().in_forms(parts)?), scalar, ..given })
    }
}

pub fn row_count(datum: &Datum<'_>) -> Result<i64, Error> {
    match datum {
        Datum::Int(count @ 0..) => Ok(*count),
        _ => Err(Error::argument("a limit or an offset must be a number from 0 up")),
    }
}

fn pattern<'a>(
    parts: &[Operand],
    escape: Option<&Operand>,
    lower: bool,
    syntax: PatternSyntax,
    argument: &dyn Fn(usize) -> &'a Datum<'a>,
) -> Result<Datum<'static>, Error> {
    let text = |operand: &Operand| match operand {
        Operand::Constant(tag) => Ok(Datum::of_tag(tag).canonical().map(Cow::into_owned)),
        Operand::Argument(position) => match argument(*position) {
            Datum::Text(text) => Ok(Some(text.to_string())),
            other if other.is_null() => Ok(None),
            _ => Err(Error::argument("a LIKE pattern must be a string")),
        },
    };
    let joined: Option<String> = parts.iter().map(text).collect::<Result<_, _>>()?;
    let escape = escape.map_or(Ok(Some(String::new())), text)?;
    let (Some(joined), Some(escape)) = (joined, escape) else { return Ok(Datum::Null) };
    translate_pattern(&joined, escape.chars().next(), lower, syntax)
        .map(Datum::text)
        .ok_or_else(|| Error::argument(DANGLING_ESCAPE))
}

impl Debug for Bound<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.datum().fmt(out)
    }
}
