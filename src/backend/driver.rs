//! What each of diesel's backends supplies: how a value is bound, and how a cell is read.

use diesel::QueryResult;
use diesel::query_builder::AstPass;
use jpql_core::program::Dialect;
use jpql_core::types::Scalar;

use super::Column;
use crate::datum::{Datum, Pass, Raw, TOO_HUGE};
use crate::error::Error;
use crate::session::{Bound, Read};

/// A diesel backend whose feature is on: `Sqlite`, `Pg`, `Mysql` or `Mariadb`. Only jpql implements it.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// fn migration<B: jpql::Backend>() -> String {
///     jpql::Unit::new().with::<Publisher>().ddl::<B>()
/// }
///
/// assert!(migration::<diesel::sqlite::Sqlite>().starts_with("CREATE TABLE \"publishers\""));
/// ```
#[diagnostic::on_unimplemented(
    message = "jpql's feature for the backend `{Self}` is off",
    label = "add `sqlite`, `postgres`, `mysql` or `mariadb` to jpql's features in Cargo.toml"
)]
pub trait Backend: Driver {}

pub trait Driver: diesel::backend::Backend + 'static {
    const DIALECT: Dialect;

    fn bind<'b>(value: &'b Bound<'_>, pass: AstPass<'_, 'b, Self>) -> QueryResult<()>;

    fn integer(value: Self::RawValue<'_>) -> Read<i64>;
    fn float(value: Self::RawValue<'_>) -> Read<f64>;
    fn text(value: &mut Self::RawValue<'_>, column: Column<'_>) -> Read<String>;

    fn boolean(value: Self::RawValue<'_>) -> Read<bool> {
        Self::integer(value).map(|number| number != 0)
    }

    /// The `usual_` methods read a cell in place if it has the expected type. Moving it costs as much as reading it.
    fn usual_integer(_: &mut Self::RawValue<'_>, _: Column<'_>) -> Option<i64> {
        None
    }

    fn usual_float(_: &mut Self::RawValue<'_>, _: Column<'_>) -> Option<f64> {
        None
    }

    #[inline]
    fn usual_boolean(value: &mut Self::RawValue<'_>, column: Column<'_>) -> Option<bool> {
        Self::usual_integer(value, column).map(|number| number != 0)
    }

    /// Reads what the other methods do not; [`Scalar::Unknown`] takes the value as it comes.
    fn other(value: Self::RawValue<'_>, scalar: Scalar, scale: Option<u8>) -> Read<Datum<'static>>;

    fn to_raw(value: Self::RawValue<'_>) -> Raw<'_>;
    fn from_raw(raw: Raw<'_>) -> Option<Self::RawValue<'_>>;
    fn from_pass<'a, 'b>(pass: Pass<'a, 'b>) -> Option<AstPass<'a, 'b, Self>>;
}

/// The value of an array column.
#[derive(Debug)]
pub struct ColumnArray {
    pub item: Scalar,
    /// Or NULL.
    pub list: Datum<'static>,
}

pub trait BindsArrays<SqlType, T>: diesel::backend::Backend {
    fn bind_array<'b>(_: &'b [T], _: AstPass<'_, 'b, Self>) -> QueryResult<()> {
        Err(Error::argument("only PostgreSQL has arrays").into())
    }
}

/// The members of [`Driver`] that only wrap and unwrap.
macro_rules! carriers {
    ($name:ident) => {
        const DIALECT: jpql_core::program::Dialect = jpql_core::program::Dialect::$name;

        fn to_raw(value: Self::RawValue<'_>) -> $crate::datum::Raw<'_> {
            $crate::datum::Raw::$name(value)
        }

        fn from_raw(raw: $crate::datum::Raw<'_>) -> Option<Self::RawValue<'_>> {
            match raw {
                $crate::datum::Raw::$name(value) => Some(value),
                #[allow(unreachable_patterns, reason = "with one backend there is no other variant")]
                _ => None,
            }
        }

        fn from_pass<'a, 'b>(pass: $crate::datum::Pass<'a, 'b>) -> Option<AstPass<'a, 'b, Self>> {
            match pass {
                $crate::datum::Pass::$name(pass) => Some(pass),
                #[allow(unreachable_patterns, reason = "with one backend there is no other variant")]
                _ => None,
            }
        }
    };
}
pub(super) use carriers;

/// A number that arrived as a decimal or a float, if it is whole and fits.
pub(super) fn whole_number(digits: &str) -> Read<i64> {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0')).ok_or_else(|| digits.to_owned())
}

pub(super) fn unbindable(datum: &Datum<'_>) -> Box<dyn std::error::Error + Send + Sync> {
    Box::new(match datum {
        Datum::Invalid(reason) => Error::argument(*reason),
        Datum::Huge(_) => Error::argument(TOO_HUGE),
        _ => Error::argument("a list or a composite key cannot stand for a single value"),
    })
}
