//! Runs a test on each backend in a database of its own, and watches what a connection does.

use std::fmt::{self, Debug, Display};
use std::panic::Location;
use std::sync::{Arc, Mutex};

use diesel::QueryResult;
use diesel::connection::InstrumentationEvent;
use jpql::ErrorKind;
pub use jpql_conformance::database::{Backend, Database};

pub type Outcome<T = ()> = Result<T, Failure>;

/// Any error, with the place of the `?` that passed it on.
pub struct Failure(String);

impl<E: Display> From<E> for Failure {
    #[track_caller]
    fn from(error: E) -> Self {
        Self(format!("{}: {error}", Location::caller()))
    }
}

impl Debug for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

pub trait Conn<Via>: jpql::Connection<Via> {
    fn backend(&self) -> Backend {
        match std::any::type_name::<Self::Backend>().rsplit("::").next() {
            Some("Sqlite") => Backend::Sqlite,
            Some("Pg") => Backend::Postgres,
            Some("Mariadb") => Backend::Mariadb,
            Some("Mysql") => Backend::Mysql,
            other => panic!("unknown backend {other:?}"),
        }
    }

    fn is_mysql_like(&self) -> bool {
        matches!(self.backend(), Backend::Mariadb | Backend::Mysql)
    }

    fn create<E: jpql::Entity>(&mut self) -> QueryResult<()> {
        let unit = jpql::Unit::new().with::<E>();
        unit.create_tables(self)?;
        unit.validate(self)
    }
}

impl<C: jpql::Connection<Via>, Via> Conn<Via> for C {}

/// Repeats the items in one module per backend, where `BACKEND`, `Db`, `Blocking` and `Async` stand for it.
macro_rules! for_every_backend {
    (@one $module:ident, $backend:ident, $db:ty, $blocking:ty, $async:ty, $($item:item)*) => {
        #[allow(dead_code, unused_imports, reason = "few tests need all of this")]
        mod $module {
            use super::*;

            const BACKEND: $crate::support::Backend = $crate::support::Backend::$backend;
            type Db = $db;
            type Blocking = $blocking;
            type Async = $async;

            $($item)*
        }
    };
    ($($item:item)*) => {
        for_every_backend!(@one sqlite, Sqlite, diesel::sqlite::Sqlite, diesel::SqliteConnection,
            diesel_async::sync_connection_wrapper::SyncConnectionWrapper<diesel::SqliteConnection>, $($item)*);
        #[cfg(feature = "postgres")]
        for_every_backend!(@one postgres, Postgres, diesel::pg::Pg, diesel::PgConnection,
            diesel_async::AsyncPgConnection, $($item)*);
        #[cfg(feature = "mariadb")]
        for_every_backend!(@one mariadb, Mariadb, diesel::mariadb::Mariadb, diesel::MariadbConnection,
            diesel_async::AsyncMariadbConnection, $($item)*);
        #[cfg(feature = "mysql")]
        for_every_backend!(@one mysql, Mysql, diesel::mysql::Mysql, diesel::MysqlConnection,
            diesel_async::AsyncMysqlConnection, $($item)*);
    };
}

/// Makes tests of functions that take a connection to an empty database. Further items follow a semicolon.
macro_rules! on_every_backend {
    ($($test:ident),* $(,)? $(; $($item:item)*)?) => {
        for_every_backend! {
            $(
                #[test]
                fn $test() -> $crate::support::Outcome {
                    let database = $crate::support::Database::empty(BACKEND)?;
                    super::$test(&mut database.connect::<Blocking>()?)
                }
            )*
            $($($item)*)?
        }
    };
}

/// Asserts that jpql itself refused, with a message that has `fragment`.
#[track_caller]
pub fn assert_refused<T: Debug>(result: QueryResult<T>, kind: ErrorKind, fragment: &str) {
    let error = result.expect_err("it should have been refused");
    assert_eq!(jpql::Error::of(&error).map(jpql::Error::kind), Some(kind), "{error}");
    assert!(error.to_string().contains(fragment), "`{fragment}` is not in: {error}");
}

/// Asserts that the database refused.
#[track_caller]
pub fn assert_rejected<T: Debug>(result: QueryResult<T>) {
    assert!(matches!(result, Err(diesel::result::Error::DatabaseError(..))), "{result:?}");
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items
}

pub fn text(text: &str) -> String {
    text.to_owned()
}

pub fn texts<C: FromIterator<String>>(texts: &[&str]) -> C {
    texts.iter().copied().map(text).collect()
}

/// What diesel's instrumentation reports from now on.
#[derive(Clone, Default)]
pub struct Watch(Arc<Mutex<(Vec<String>, usize)>>);

impl Watch {
    pub fn on(conn: &mut impl diesel::Connection) -> Self {
        let watch = Self::default();
        let log = watch.clone();
        conn.set_instrumentation(move |event: InstrumentationEvent<'_>| match event {
            InstrumentationEvent::StartQuery { query, .. } => log.0.lock().unwrap().0.push(query.to_string()),
            InstrumentationEvent::CacheQuery { .. } => log.0.lock().unwrap().1 += 1,
            _ => {}
        });
        watch
    }

    /// The statements since the last call.
    pub fn statements(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap().0)
    }

    pub fn cached(&self) -> usize {
        self.0.lock().unwrap().1
    }
}
