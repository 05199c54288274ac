//! One type for every kind of connection, so that the tests are compiled once. An async one blocks on each call.

use std::cell::Cell;
use std::sync::LazyLock;

use diesel::connection::SimpleConnection;
use diesel::result::{DatabaseErrorKind, Error};
use diesel::{ConnectionResult, QueryResult};
use diesel_async::SimpleAsyncConnection;
use diesel_async::sync_connection_wrapper::SyncConnectionWrapper;
use jpql::{DynamicQuery, Entity, Mutation, Persistent, Select};
pub use jpql_conformance::database::{Backend, Database};
pub use jpql_conformance::session::Target;

#[allow(clippy::large_enum_variant, reason = "a test has a handful")]
pub enum Conn {
    Sqlite(diesel::SqliteConnection),
    AsyncSqlite(SyncConnectionWrapper<diesel::SqliteConnection>),
    #[cfg(feature = "postgres")]
    Postgres(diesel::PgConnection),
    #[cfg(feature = "postgres")]
    AsyncPostgres(diesel_async::AsyncPgConnection),
    #[cfg(feature = "mariadb")]
    Mariadb(diesel::MariadbConnection),
    #[cfg(feature = "mariadb")]
    AsyncMariadb(diesel_async::AsyncMariadbConnection),
    #[cfg(feature = "mysql")]
    Mysql(diesel::MysqlConnection),
    #[cfg(feature = "mysql")]
    AsyncMysql(diesel_async::AsyncMysqlConnection),
}

pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    static RUNTIME: LazyLock<tokio::runtime::Runtime> = LazyLock::new(|| tokio::runtime::Runtime::new().unwrap());
    RUNTIME.block_on(future)
}

/// Makes a call on the connection inside a `&mut Conn`. A second call is for async connections, where that differs.
macro_rules! on {
    ($conn:expr, |$inner:ident| $call:expr) => {
        on!($conn, |$inner| $call, $call)
    };
    ($conn:expr, |$inner:ident| $blocking:expr, $future:expr) => {{
        use $crate::connection::{Conn, block_on};
        match $conn {
            Conn::Sqlite($inner) => $blocking,
            Conn::AsyncSqlite($inner) => block_on($future),
            #[cfg(feature = "postgres")]
            Conn::Postgres($inner) => $blocking,
            #[cfg(feature = "postgres")]
            Conn::AsyncPostgres($inner) => block_on($future),
            #[cfg(feature = "mariadb")]
            Conn::Mariadb($inner) => $blocking,
            #[cfg(feature = "mariadb")]
            Conn::AsyncMariadb($inner) => block_on($future),
            #[cfg(feature = "mysql")]
            Conn::Mysql($inner) => $blocking,
            #[cfg(feature = "mysql")]
            Conn::AsyncMysql($inner) => block_on($future),
        }
    }};
}

/// Makes a test for each kind of connection from a function that takes the `Target`.
macro_rules! on_every_connection {
    ($test:expr) => {
        on_every_connection!(@both $test, cfg(true), Sqlite, sqlite, async_sqlite);
        on_every_connection!(@both $test, cfg(feature = "postgres"), Postgres, postgres, async_postgres);
        on_every_connection!(@both $test, cfg(feature = "mariadb"), Mariadb, mariadb, async_mariadb);
        on_every_connection!(@both $test, cfg(feature = "mysql"), Mysql, mysql, async_mysql);
    };
    (@both $test:expr, $enabled:meta, $backend:ident, $blocking:ident, $async:ident) => {
        on_every_connection!(@one $test, $enabled, $backend, $blocking, false);
        on_every_connection!(@one $test, $enabled, $backend, $async, true);
    };
    (@one $test:expr, $enabled:meta, $backend:ident, $name:ident, $is_async:literal) => {
        #[$enabled]
        #[test]
        fn $name() {
            let backend = $crate::connection::Backend::$backend;
            if let Err(error) = $test($crate::connection::Target { backend, is_async: $is_async }) {
                panic!("{error}");
            }
        }
    };
}

/// The steps of diesel's `transaction`, one at a time.
macro_rules! transaction_steps {
    ($($name:ident: $step:ident),*) => {$(
        pub fn $name(&mut self) -> QueryResult<()> {
            fn blocking<C: diesel::Connection>(conn: &mut C) -> QueryResult<()> {
                <C::TransactionManager as diesel::connection::TransactionManager<C>>::$step(conn)
            }
            async fn awaiting<C: diesel_async::AsyncConnection>(conn: &mut C) -> QueryResult<()> {
                <C::TransactionManager as diesel_async::TransactionManager<C>>::$step(conn).await
            }
            on!(self, |conn| blocking(conn), awaiting(conn))
        }
    )*};
}

impl Conn {
    pub fn open(target: Target, url: &str) -> ConnectionResult<Self> {
        fn blocking<C: diesel::Connection>(url: &str) -> ConnectionResult<C> {
            C::establish(url)
        }
        fn awaiting<C: diesel_async::AsyncConnection>(url: &str) -> ConnectionResult<C> {
            block_on(C::establish(url))
        }
        match (target.backend, target.is_async) {
            (Backend::Sqlite, false) => blocking(url).map(Self::Sqlite),
            (Backend::Sqlite, true) => awaiting(url).map(Self::AsyncSqlite),
            #[cfg(feature = "postgres")]
            (Backend::Postgres, false) => blocking(url).map(Self::Postgres),
            #[cfg(feature = "postgres")]
            (Backend::Postgres, true) => awaiting(url).map(Self::AsyncPostgres),
            #[cfg(feature = "mariadb")]
            (Backend::Mariadb, false) => blocking(url).map(Self::Mariadb),
            #[cfg(feature = "mariadb")]
            (Backend::Mariadb, true) => awaiting(url).map(Self::AsyncMariadb),
            #[cfg(feature = "mysql")]
            (Backend::Mysql, false) => blocking(url).map(Self::Mysql),
            #[cfg(feature = "mysql")]
            (Backend::Mysql, true) => awaiting(url).map(Self::AsyncMysql),
            #[allow(unreachable_patterns, reason = "reachable unless every feature is on")]
            _ => unreachable!("{target:?} has no tests in this build"),
        }
    }

    transaction_steps!(begin: begin_transaction, commit: commit_transaction, roll_back: rollback_transaction);

    pub fn sql(&mut self, sql: &str) -> QueryResult<()> {
        on!(self, |conn| conn.batch_execute(sql))
    }

    pub fn create_tables(&mut self, unit: &jpql::Unit) -> QueryResult<()> {
        on!(self, |conn| unit.create_tables(conn))
    }

    pub fn load<R: Send>(&mut self, query: Select<R>) -> QueryResult<Vec<R>> {
        on!(self, |conn| query.load(conn))
    }

    pub fn execute(&mut self, query: Mutation) -> QueryResult<usize> {
        on!(self, |conn| query.execute(conn))
    }

    /// Runs the statements in `retry`, whose first `spoiled` tries meet a conflict at their end. Gives the rows changed.
    pub fn retry(&mut self, statements: &[DynamicQuery], spoiled: usize) -> QueryResult<usize> {
        let tries = &Cell::new(0);
        let ending = |changed: usize| match tries.replace(tries.get() + 1) < spoiled {
            true => Err(Error::DatabaseError(DatabaseErrorKind::SerializationFailure, Box::new(String::new()))),
            false => Ok(changed),
        };
        on!(
            self,
            |conn| jpql::retry(conn, |conn| {
                ending(statements.iter().map(|each| each.clone().execute(conn)).sum::<QueryResult<usize>>()?)
            }),
            jpql::retry_async(conn, async |conn| {
                let mut changed = 0;
                for statement in statements {
                    changed += statement.clone().execute(conn).await?;
                }
                ending(changed)
            })
        )
    }

    pub fn insert_all<P: Persistent>(&mut self, entities: &[P]) -> QueryResult<Vec<<P::Entity as Entity>::Key>> {
        on!(self, |conn| jpql::insert_all(conn, entities))
    }

    pub fn update<P: Persistent>(&mut self, entity: &mut P) -> QueryResult<()> {
        on!(self, |conn| jpql::update(conn, entity))
    }
}
