//! A statement with its values, in the form that diesel runs.

use std::any::TypeId;
use std::borrow::{Borrow, Cow};
use std::fmt::{self, Debug};

use diesel::QueryResult;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::sql_types::Untyped;
use jpql_core::program::{Bind, Dialect, Operand, Slot};
use jpql_core::text::{DANGLING_ESCAPE, PatternSyntax, translate_pattern};
use jpql_core::types::Scalar;

use super::few::Few;
use super::identity;
use super::variant::{Chosen, Variant};
use crate::Error;
use crate::backend::{Driver, json};
use crate::datum::{Datum, NULL};

pub struct Statement<'a> {
    pub variant: Chosen<'a>,
    values: Few<Bound<'a>>,
    /// Any further row is not wanted.
    pub first_row_only: bool,
}

/// The value of one bind.
pub struct Bound<'a> {
    held: Held<'a>,
    pub scalar: Scalar,
    pub scale: Option<u8>,
    pub is_stored: bool,
    /// For a PostgreSQL array, which part of each item it has.
    pub array_part: Option<usize>,
}

enum Held<'a> {
    Borrowed(&'a Datum<'a>),
    Owned(Datum<'static>),
}

impl<'a> Bound<'a> {
    #[inline]
    fn new(held: Held<'a>, scalar: Scalar) -> Self {
        Self { held, scalar, scale: None, is_stored: false, array_part: None }
    }

    #[inline]
    pub fn datum(&self) -> &Datum<'a> {
        match &self.held {
            Held::Borrowed(datum) => datum,
            Held::Owned(datum) => datum,
        }
    }

    #[inline]
    fn plain(value: &'a Datum<'a>, scalar: Scalar) -> Self {
        match value {
            Datum::Typed(own, value) => Self::new(Held::Borrowed(value), *own),
            value => Self::new(Held::Borrowed(value), scalar),
        }
    }

    #[inline]
    fn of(
        bind: &Bind,
        item: usize,
        dialect: Dialect,
        argument: &impl Fn(usize) -> &'a Datum<'a>,
    ) -> Result<Self, Error> {
        let value = |slot: &Slot, scalar: Scalar| Self::plain(argument(slot.argument).part(slot.part), scalar);
        Ok(match bind {
            Bind::Value { slot, scalar } => value(slot, *scalar),
            Bind::Stored { slot, scalar, scale } => Self { scale: *scale, is_stored: true, ..value(slot, *scalar) },
            Bind::RowCount(position) => {
                Self::new(Held::Owned(Datum::Int(row_count(argument(*position))?)), Scalar::Long)
            }
            Bind::IsEmpty(list) => {
                Self::new(Held::Owned(Datum::Bool(argument(*list).items().is_empty())), Scalar::Bool)
            }
            Bind::HasNull(list) => {
                Self::new(Held::Owned(Datum::Bool(argument(*list).items().iter().any(Datum::is_null))), Scalar::Bool)
            }
            Bind::Spread { argument: list, scalar } => {
                Self::new(Held::Borrowed(argument(*list).items().get(item).unwrap_or(NULL)), *scalar)
            }
            Bind::Array { slot, scalar } => {
                let list = argument(slot.argument);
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
            Bind::Pattern { parts, escape, lower } => {
                Self::new(Held::Owned(pattern(parts, escape.as_ref(), *lower, dialect, argument)?), Scalar::Text)
            }
        })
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
    dialect: Dialect,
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
    let syntax = if dialect == Dialect::Sqlite { PatternSyntax::Glob } else { PatternSyntax::Like };
    translate_pattern(&joined, escape.chars().next(), lower, syntax)
        .map(Datum::text)
        .ok_or_else(|| Error::argument(DANGLING_ESCAPE))
}

impl Debug for Bound<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.datum().fmt(out)
    }
}

impl<'a> Statement<'a> {
    /// Still without its values.
    #[inline]
    pub fn of(variant: Chosen<'a>) -> Self {
        Self { variant, values: Few::Many(Vec::new()), first_row_only: false }
    }

    pub fn new(variant: Chosen<'a>, dialect: Dialect, arguments: &'a [Datum<'a>]) -> Result<Self, Error> {
        let mut statement = Self::of(variant);
        statement.bind(dialect, arguments)?;
        Ok(statement)
    }

    pub fn plain(sql: String) -> Self {
        Self::of(Variant::plain(sql).uncached())
    }

    #[inline]
    pub fn bind(&mut self, dialect: Dialect, arguments: &'a [Datum<'a>]) -> Result<(), Error> {
        let argument = |position: usize| arguments.get(position).unwrap_or(NULL);
        let [(Bind::Value { slot, scalar }, _)] = *self.variant.binds else { return self.bind_each(dialect, argument) };
        self.values = Few::One(Bound::plain(argument(slot.argument).part(slot.part), scalar));
        Ok(())
    }

    pub fn bind_each(&mut self, dialect: Dialect, argument: impl Fn(usize) -> &'a Datum<'a>) -> Result<(), Error> {
        let mut values = Vec::with_capacity(self.variant.texts.len().saturating_sub(1));
        for (bind, item) in &self.variant.binds {
            values.push(Bound::of(bind, *item, dialect, &argument)?);
        }
        self.values = Few::Many(values);
        Ok(())
    }

    /// Binds the limit and the offset that end a paged statement.
    pub fn bind_page(&mut self, numbers: [i64; 2]) {
        self.values.extend(numbers.map(|number| Bound::new(Held::Owned(Datum::Int(number)), Scalar::Long)));
    }

    pub fn into_owned(self) -> Statement<'static> {
        let own = |value: &Bound<'_>| Bound {
            held: Held::Owned(value.datum().clone().into_owned()),
            scalar: value.scalar,
            scale: value.scale,
            is_stored: value.is_stored,
            array_part: value.array_part,
        };
        let values = self.values.iter().map(own).collect();
        Statement { variant: Cow::Owned(self.variant.into_owned()), values, first_row_only: self.first_row_only }
    }

    pub fn uses_own_functions(&self) -> bool {
        self.variant.texts.iter().any(|text| text.contains("jpql_"))
    }
}

/// A statement, owned or borrowed, as a diesel query.
pub struct Fragment<S>(S);

/// Hands `statement` to a method of a diesel connection.
#[inline]
pub fn submit<'a, S: Borrow<Statement<'a>>, T>(statement: S, call: impl FnOnce(Fragment<S>) -> T) -> T {
    identity::with(statement.borrow().variant.key, || call(Fragment(statement)))
}

impl<S> QueryId for Fragment<S> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;

    fn query_id() -> Option<TypeId> {
        identity::current()
    }
}

impl<S> Query for Fragment<S> {
    type SqlType = Untyped;
}

#[inline]
fn walk<'b, B: Driver>(statement: &'b Statement<'_>, mut pass: AstPass<'_, 'b, B>) -> QueryResult<()> {
    if !statement.variant.is_cached() {
        pass.unsafe_to_cache_prepared();
    }
    let mut values = statement.values.iter();
    for text in &statement.variant.texts {
        pass.push_sql(text);
        if let Some(value) = values.next() {
            B::bind(value, pass.reborrow())?;
        }
    }
    Ok(())
}

/// The answers that diesel would otherwise get from two more walks over the statement.
macro_rules! fragments {
    ($($statement:ty),*) => {$(
        impl<B: Driver> QueryFragment<B> for Fragment<$statement> {
            fn walk_ast<'b>(&'b self, pass: AstPass<'_, 'b, B>) -> QueryResult<()> {
                walk(&self.0, pass)
            }

            fn is_safe_to_cache_prepared(&self, _: &B) -> QueryResult<bool> {
                Ok(self.0.variant.is_cached())
            }

            fn count_binds(&self, _: &B) -> QueryResult<usize> {
                Ok(self.0.values.len())
            }
        }
    )*};
}
fragments!(&Statement<'_>, Statement<'static>);
