//! What differs between diesel's backends at run time: how a value is bound, and how a cell is read.

mod cells;
pub mod json;
#[cfg(any(feature = "mysql", feature = "mariadb"))]
mod mysql;
#[cfg(feature = "postgres")]
mod postgres;
#[cfg(feature = "sqlite")]
pub mod sqlite;

use std::convert::Infallible;
use std::marker::PhantomData;

use diesel::QueryResult;
use diesel::query_builder::AstPass;
use jpql_core::program::Dialect;
use jpql_core::temporal::Timestamp;
use jpql_core::types::Scalar;

pub use self::cells::{Cells, Column, Columns, DieselRow};
use crate::Error;
use crate::datum::Datum;
use crate::run::statement::Bound;

/// The error describes what was found instead.
pub type Read<T> = Result<T, String>;

/// A diesel backend whose feature is on: `Sqlite`, `Pg`, `Mysql` or `Mariadb`. Only jpql implements it.
///
#[doc = include_str!("../../docs/api/backend.md")]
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
    fn text(value: Self::RawValue<'_>, column: Column<'_>) -> Read<String>;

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

pub trait BindsArrays<SqlType, T>: diesel::backend::Backend {
    fn bind_array<'b>(_: &'b [T], _: AstPass<'_, 'b, Self>) -> QueryResult<()> {
        Err(Error::argument("only PostgreSQL has arrays").into())
    }
}

/// Declares what carries a backend's own types through code that is not generic over backends.
macro_rules! backends {
    ($($feature:literal $name:ident $alias:ident $backend:ty;)*) => {
        pub const DIALECTS: &[Dialect] = &[$(#[cfg(feature = $feature)] Dialect::$name),*];

        pub enum Raw<'a> {
            $(#[cfg(feature = $feature)] $name(<$backend as diesel::backend::Backend>::RawValue<'a>),)*
            Never(Infallible, PhantomData<&'a ()>),
        }

        pub enum Pass<'a, 'b> {
            $(#[cfg(feature = $feature)] $name(AstPass<'a, 'b, $backend>),)*
            Never(Infallible, PhantomData<&'a &'b ()>),
        }

        impl Raw<'_> {
            pub fn dialect(&self) -> Dialect {
                match *self {
                    $(#[cfg(feature = $feature)] Self::$name(_) => Dialect::$name,)*
                    Self::Never(never, _) => match never {},
                }
            }
        }

        impl Pass<'_, '_> {
            pub fn dialect(&self) -> Dialect {
                match *self {
                    $(#[cfg(feature = $feature)] Self::$name(_) => Dialect::$name,)*
                    Self::Never(never, _) => match never {},
                }
            }
        }

        $(
            #[cfg(feature = $feature)]
            impl Backend for $backend {}
            #[cfg(feature = $feature)]
            pub type $alias = $backend;
            #[cfg(not(feature = $feature))]
            pub type $alias = ();
        )*
    };
}

backends! {
    "sqlite" Sqlite MaybeSqlite diesel::sqlite::Sqlite;
    "postgres" Postgres MaybePostgres diesel::pg::Pg;
    "mysql" Mysql MaybeMysql diesel::mysql::Mysql;
    "mariadb" Mariadb MaybeMariadb diesel::mariadb::Mariadb;
}

/// The members of [`Driver`] that only wrap and unwrap.
macro_rules! carriers {
    ($name:ident) => {
        const DIALECT: jpql_core::program::Dialect = jpql_core::program::Dialect::$name;

        fn to_raw(value: Self::RawValue<'_>) -> $crate::backend::Raw<'_> {
            $crate::backend::Raw::$name(value)
        }

        fn from_raw(raw: $crate::backend::Raw<'_>) -> Option<Self::RawValue<'_>> {
            match raw {
                $crate::backend::Raw::$name(value) => Some(value),
                #[allow(unreachable_patterns, reason = "with one backend there is no other variant")]
                _ => None,
            }
        }

        fn from_pass<'a, 'b>(pass: $crate::backend::Pass<'a, 'b>) -> Option<AstPass<'a, 'b, Self>> {
            match pass {
                $crate::backend::Pass::$name(pass) => Some(pass),
                #[allow(unreachable_patterns, reason = "with one backend there is no other variant")]
                _ => None,
            }
        }
    };
}
use carriers;

/// A number that arrived as a decimal or a float, if it is whole and fits.
fn whole_number(digits: &str) -> Read<i64> {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0')).ok_or_else(|| digits.to_owned())
}

fn unbindable(datum: &Datum<'_>) -> Box<dyn std::error::Error + Send + Sync> {
    Box::new(match datum {
        Datum::Invalid(reason) => Error::argument(*reason),
        _ => Error::argument("a list or a composite key cannot stand for a single value"),
    })
}

/// SQLite and MySQL keep only four-digit years and finite numbers.
fn verify_range(datum: &Datum<'_>) -> Result<(), Error> {
    match datum {
        Datum::Date(date) | Datum::Timestamp(Timestamp { date, .. }, _) if !(0..=9999).contains(&date.year) => {
            Err(Error::argument(format!("this backend cannot hold the year {}", date.year)))
        }
        Datum::Float(value) if !value.is_finite() => Err(Error::argument(format!("this backend cannot hold {value}"))),
        _ => Ok(()),
    }
}
