//! Every use of what diesel and diesel-async hide from their documentation, and so may change in a minor version.
//! Each says why the documented way does not serve.

use diesel::QueryResult;
use diesel::connection::{LoadConnection, TransactionManager, TransactionManagerStatus};
use diesel::query_builder::{AstPass, QueryFragment};
use jpql_core::program::Dialect;

use super::Driver;
use super::fragment::{Fragment, walk};
use crate::datum::{CustomValue, Pass};
use crate::session::{Statement, failure};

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
                Ok(self.0.values().len())
            }
        }
    )*};
}
fragments!(&Statement<'_>, Statement<'static>);

/// diesel's own rows. `load_iter` shows them only to a function without arguments, so the query's shape would have to
/// be looked up in a thread-local for each row.
#[inline]
pub fn rows<'c, 'q, C, Mode, S: 'q>(connection: &'c mut C, query: Fragment<S>) -> QueryResult<C::Cursor<'c, 'q>>
where
    C: LoadConnection<Mode, Backend: Driver>,
    Fragment<S>: QueryFragment<C::Backend>,
{
    connection.load(query)
}

/// What diesel knows of a connection's transactions. Nothing else tells whether one is open, or breaks a connection.
pub struct Transactions<'c>(&'c mut TransactionManagerStatus);

pub fn transactions<C: LoadConnection>(connection: &mut C) -> Transactions<'_> {
    Transactions(C::TransactionManager::transaction_manager_status_mut(connection))
}

impl Transactions<'_> {
    pub fn is_open(&self) -> QueryResult<bool> {
        self.0.transaction_depth().map(|depth| depth.is_some()).map_err(|_| failure::broken_connection())
    }

    pub fn mark_broken(self) {
        self.0.set_in_error();
    }

    /// After a ROLLBACK that diesel has not sent.
    #[cfg(feature = "async")]
    pub fn forget(self) {
        *self.0 = TransactionManagerStatus::default();
    }
}

/// One value, as all that there is of a query.
struct Lone<'v>(&'v dyn CustomValue);

macro_rules! serializers {
    ($($feature:literal $name:ident $backend:ty: $lookup:expr, |$collector:ident| $bytes:expr;)*) => {
        $(
            #[cfg(feature = $feature)]
            impl QueryFragment<$backend> for Lone<'_> {
                fn walk_ast<'b>(&'b self, pass: AstPass<'_, 'b, $backend>) -> QueryResult<()> {
                    self.0.bind(Pass::$name(pass))
                }
            }
        )*

        /// The bytes that a user's `ToSql` makes of a value: its size, and all that it can be compared by.
        /// Only a bind collector can run a `ToSql`.
        pub fn serialized(value: &dyn CustomValue, dialect: Dialect) -> Option<Vec<u8>> {
            let lone = Lone(value);
            match dialect {
                $(
                    #[cfg(feature = $feature)]
                    Dialect::$name => {
                        let (backend, mut $collector) = (<$backend>::default(), Default::default());
                        lone.collect_binds(&mut $collector, &mut $lookup, &backend).ok()?;
                        $bytes
                    }
                )*
                #[allow(unreachable_patterns, reason = "reachable unless every backend is on")]
                _ => None,
            }
        }
    };
}

serializers! {
    "sqlite" Sqlite diesel::sqlite::Sqlite: (), |collector| Some(format!("{:?}", collector.binds().next()?.0).into());
    "postgres-backend" Postgres diesel::pg::Pg: *(&mut AnyType as &mut dyn diesel::pg::PgMetadataLookup), |collector| collector.binds.pop()?;
    "mysql-backend" Mysql diesel::mysql::Mysql: (), |collector| collector.binds.pop()?;
    "mariadb-backend" Mariadb diesel::mariadb::Mariadb: (), |collector| collector.binds.pop()?;
}

/// Answers for PostgreSQL's catalog where the bytes go nowhere.
#[cfg(feature = "postgres-backend")]
struct AnyType;

#[cfg(feature = "postgres-backend")]
impl diesel::pg::PgMetadataLookup for AnyType {
    fn lookup_type(&mut self, _: &str, _: Option<&str>) -> diesel::pg::PgTypeMetadata {
        diesel::pg::PgTypeMetadata::new(0, 0)
    }
}

#[cfg(feature = "async")]
pub mod asynchronous {
    use diesel_async::{AsyncConnection, AsyncConnectionCore};

    use super::*;

    /// As [`super::rows`].
    pub fn rows<'c, 'q, C, S: 'q>(connection: &'c mut C, query: Fragment<S>) -> C::LoadFuture<'c, 'q>
    where
        C: AsyncConnectionCore<Backend: Driver>,
        Fragment<S>: QueryFragment<C::Backend>,
    {
        connection.load(query)
    }

    /// `transaction` has bounds on its closure that only a trait which diesel-async does not export can state.
    pub type Manager<C> = <C as AsyncConnection>::TransactionManager;

    pub fn transactions<C: AsyncConnection>(connection: &mut C) -> Transactions<'_> {
        Transactions(<Manager<C> as diesel_async::TransactionManager<C>>::transaction_manager_status_mut(connection))
    }
}

/// `declare_sql_function` would have users compile an expression type and a copy of diesel's glue for each function.
#[cfg(feature = "sqlite")]
pub mod sqlite {
    use std::panic::UnwindSafe;

    use diesel::SqliteConnection;
    use diesel::deserialize::{FromSqlRow, StaticallySizedRow};
    use diesel::serialize::ToSql;
    use diesel::sql_types::Binary;
    use diesel::sqlite::{Sqlite, SqliteFunctionBehavior};

    use super::*;

    pub fn register_function<SqlTypes, Arguments, Output>(
        connection: &mut SqliteConnection,
        name: &str,
        function: impl FnMut(Arguments) -> Output + UnwindSafe + Send + 'static,
    ) -> QueryResult<()>
    where
        Arguments: FromSqlRow<SqlTypes, Sqlite> + StaticallySizedRow<SqlTypes, Sqlite>,
        Output: ToSql<Binary, Sqlite>,
    {
        connection.register_sql_function::<SqlTypes, Binary, _, _, _>(
            name,
            SqliteFunctionBehavior::DETERMINISTIC,
            function,
        )
    }

    #[cfg(feature = "numeric")]
    pub fn register_aggregate<SqlTypes, Arguments, Aggregate>(
        connection: &mut SqliteConnection,
        name: &str,
    ) -> QueryResult<()>
    where
        Arguments: FromSqlRow<SqlTypes, Sqlite> + StaticallySizedRow<SqlTypes, Sqlite>,
        Aggregate: diesel::sqlite::SqliteAggregateFunction<Arguments, Output: ToSql<Binary, Sqlite>>,
        Aggregate: Send + UnwindSafe + 'static,
    {
        connection.register_aggregate_function::<SqlTypes, Binary, _, _, Aggregate>(
            name,
            SqliteFunctionBehavior::DETERMINISTIC,
        )
    }
}
