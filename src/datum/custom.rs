//! Values that only the user's own `ToSql` and `FromSql` can convert, and what carries diesel's types to them.

use std::any::Any;
use std::convert::Infallible;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::sync::Arc;

use diesel::QueryResult;
use diesel::query_builder::AstPass;
use jpql_core::program::Dialect;

use super::Datum;

pub trait CustomValue: Any + Debug + Send + Sync {
    fn is_null(&self) -> bool;
    fn bind<'b>(&'b self, pass: Pass<'_, 'b>) -> QueryResult<()>;
    /// A cell, or NULL, as a value of this one's type.
    fn read(&self, cell: Option<Raw<'_>>) -> Result<Arc<dyn CustomValue>, String>;
    /// `items`, which are all of this value's type, as one PostgreSQL array.
    fn gather(&self, items: &[Datum<'_>]) -> Arc<dyn CustomValue>;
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
            pub type $alias = $backend;
            #[cfg(not(feature = $feature))]
            pub type $alias = ();
        )*
    };
}

backends! {
    "sqlite" Sqlite MaybeSqlite diesel::sqlite::Sqlite;
    "postgres-backend" Postgres MaybePostgres diesel::pg::Pg;
    "mysql-backend" Mysql MaybeMysql diesel::mysql::Mysql;
    "mariadb-backend" Mariadb MaybeMariadb diesel::mariadb::Mariadb;
}

impl Raw<'_> {
    /// Whether it is of an ENUM or a SET column of MySQL.
    pub fn is_from_a_list(&self) -> bool {
        #[cfg(any(feature = "mysql-backend", feature = "mariadb-backend"))]
        use diesel::mysql_like::MysqlType::{Enum, Set};
        match self {
            #[cfg(feature = "mysql-backend")]
            Self::Mysql(value) => matches!(value.value_type(), Enum | Set),
            #[cfg(feature = "mariadb-backend")]
            Self::Mariadb(value) => matches!(value.value_type(), Enum | Set),
            _ => false,
        }
    }

    /// Its bytes, on a backend that takes them back as they are for a column of the same type.
    pub fn portable_bytes(&self) -> Option<Vec<u8>> {
        match self {
            #[cfg(feature = "postgres-backend")]
            Self::Postgres(value) => Some(value.as_bytes().to_vec()),
            _ => None,
        }
    }
}
