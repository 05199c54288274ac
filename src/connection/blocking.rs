//! diesel's own connections.

use std::future::ready;
use std::marker::PhantomData;

use diesel::QueryResult;
use diesel::connection::LoadConnection;
use diesel::query_dsl::methods::ExecuteDsl;
use jpql_core::program::Dialect;

use super::{Executor, Job, Outlives, via};
use crate::backend::{Backend, Columns, DieselRow, Driver, submit, undocumented};
use crate::session::failure::lacks_function;
use crate::session::{BlockingSession, Cells, Levels, RowSink, Session, Statement, Step, complete, transaction};

/// A blocking diesel connection, pooled or not. rustc infers `Via`; a generic function only has to declare it.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut database()?;
/// fn magazines<Via>(conn: &mut impl jpql::Connection<Via>) -> QueryResult<i64> {
///     jpql!("SELECT COUNT(m) FROM Magazine m").single(conn)
/// }
///
/// assert_eq!(magazines(conn)?, 3);
/// # QueryResult::Ok(())
/// ```
#[diagnostic::on_unimplemented(
    message = "jpql cannot run a query on `{Self}`",
    label = "expected a diesel connection of a backend whose feature is on"
)]
pub trait Connection<Via>: LoadConnection<Backend: Backend> {
    /// Gives a SQLite connection jpql's functions.
    #[doc(hidden)]
    fn __register(&mut self) -> QueryResult<()> {
        Ok(())
    }
}

impl<C: LoadConnection<Backend: via::ServerBackend>> Connection<via::Server> for C {}

#[cfg(feature = "sqlite")]
impl Connection<via::Sqlite> for diesel::SqliteConnection {
    fn __register(&mut self) -> QueryResult<()> {
        crate::backend::sqlite::functions::register(self)
    }
}

#[cfg(feature = "sqlite")]
impl<C> Connection<via::PooledSqlite> for C
where
    C: LoadConnection<Backend = diesel::sqlite::Sqlite> + std::ops::DerefMut<Target = diesel::SqliteConnection>,
{
    fn __register(&mut self) -> QueryResult<()> {
        crate::backend::sqlite::functions::register(self)
    }
}

#[diagnostic::do_not_recommend]
impl<C: Connection<Via>, Via> Executor<via::Blocking<Via>> for C {
    type Backend = C::Backend;
    type Output<'c, T: 'c>
        = QueryResult<T>
    where
        C: 'c;

    type Loan<'b>
        = &'b mut C
    where
        C: 'b;

    #[inline]
    fn __lend<'b, 'c, J: Job + 'c>(&'b mut self, job: J, _: Outlives<'c, Self::Loan<'b>>) -> QueryResult<J::Output>
    where
        C: 'c,
    {
        run(self, C::__register, job)
    }
}

#[inline]
pub fn run<C: LoadConnection<Backend: Backend>, J: Job>(
    connection: &mut C,
    register: fn(&mut C) -> QueryResult<()>,
    job: J,
) -> QueryResult<J::Output> {
    let session = &mut Blocking::new(connection, register);
    job.complete(session).inspect_err(|error| settle(session, error))
}

#[cold]
fn settle(session: &mut dyn Session, error: &diesel::result::Error) {
    let _ = complete(async {
        transaction::settle(session, error).await;
        Ok(())
    });
}

struct Blocking<'c, C: LoadConnection> {
    connection: &'c mut C,
    register: fn(&mut C) -> QueryResult<()>,
    levels: Levels,
}

/// A level is still open only after a panic, which a user's `ToSql` or instrumentation may raise.
impl<C: LoadConnection> Drop for Blocking<'_, C> {
    #[inline]
    fn drop(&mut self) {
        if self.levels.rollback().is_some_and(|sql| self.connection.batch_execute(&sql).is_err()) {
            undocumented::transactions(self.connection).mark_broken();
        }
    }
}

impl<'c, C: LoadConnection> Blocking<'c, C> {
    #[inline]
    fn new(connection: &'c mut C, register: fn(&mut C) -> QueryResult<()>) -> Self {
        Self { connection, register, levels: Levels::default() }
    }

    /// A missing function fails a statement before it runs, so trying again is safe.
    #[inline]
    fn attempt<T>(&mut self, mut run: impl FnMut(&mut C) -> QueryResult<T>) -> QueryResult<T> {
        match run(self.connection) {
            Ok(value) => Ok(value),
            Err(error) if lacks_function(&error) => {
                (self.register)(self.connection).and_then(|()| run(self.connection))
            }
            Err(error) => Err(error),
        }
    }
}

impl<C: LoadConnection<Backend: Backend>> BlockingSession for Blocking<'_, C> {
    fn fetch_now(&mut self, statement: &Statement<'_>, sink: &mut RowSink<'_>) -> QueryResult<()> {
        self.attempt(|connection| {
            // The cursor is large, so it is read where diesel has put it.
            submit(statement, |fragment| match undocumented::rows(connection, fragment) {
                Ok(ref mut rows) => {
                    let columns = Columns::of(rows);
                    for row in rows {
                        sink(&DieselRow::<_, C::Backend>::new(row?, &columns))?;
                        if statement.first_row_only {
                            break;
                        }
                    }
                    Ok(())
                }
                Err(error) => {
                    statement.variant.failed(C::Backend::DIALECT, &error);
                    Err(error)
                }
            })
        })
    }
}

impl<C: LoadConnection<Backend: Backend>> Session for Blocking<'_, C> {
    fn dialect(&self) -> Dialect {
        C::Backend::DIALECT
    }

    fn fetch<'a>(&'a mut self, statement: &'a Statement<'a>, sink: &'a mut RowSink<'a>) -> Step<'a, ()> {
        Step::Ready(ready(self.fetch_now(statement, sink)))
    }

    fn execute<'a>(&'a mut self, statement: &'a Statement<'a>) -> Step<'a, usize> {
        let run = |connection: &mut C| submit(statement, |fragment| ExecuteDsl::execute(fragment, connection));
        Step::Ready(ready(self.attempt(run)))
    }

    fn command<'a>(&'a mut self, sql: &'a str) -> Step<'a, ()> {
        Step::Ready(ready(self.connection.batch_execute(sql)))
    }

    fn is_in_transaction(&mut self) -> QueryResult<bool> {
        undocumented::transactions(self.connection).is_open()
    }

    fn mark_broken(&mut self) {
        undocumented::transactions(self.connection).mark_broken();
    }

    fn levels(&mut self) -> &mut Levels {
        &mut self.levels
    }
}

/// The rows of a running statement.
pub trait Cursor {
    /// Calls `read` with the next row; `false` if there is none.
    fn advance(&mut self, read: &mut dyn FnMut(&dyn Cells)) -> QueryResult<bool>;
}

/// The mode in which a backend hands over rows as they come.
pub trait Streams {
    type Mode: 'static;
}

#[cfg(feature = "sqlite")]
impl Streams for diesel::sqlite::Sqlite {
    type Mode = diesel::connection::DefaultLoadingMode;
}

#[cfg(feature = "postgres")]
impl Streams for diesel::pg::Pg {
    type Mode = diesel::pg::PgRowByRowLoadingMode;
}

#[cfg(feature = "mysql")]
impl Streams for diesel::mysql::Mysql {
    type Mode = diesel::connection::DefaultLoadingMode;
}

#[cfg(feature = "mariadb")]
impl Streams for diesel::mariadb::Mariadb {
    type Mode = diesel::connection::DefaultLoadingMode;
}

struct DieselCursor<'c, I, B>(I, Columns, PhantomData<fn(&'c B)>);

impl<'c, I: Iterator<Item = QueryResult<R>>, R: diesel::row::Row<'c, B>, B: Backend> Cursor for DieselCursor<'c, I, B> {
    fn advance(&mut self, read: &mut dyn FnMut(&dyn Cells)) -> QueryResult<bool> {
        Ok(self.0.next().transpose()?.map(|row| read(&DieselRow::<_, B>::new(row, &self.1))).is_some())
    }
}

/// A [`Connection`] that can hand over rows as they come, which `load_iter` needs. All of diesel's own can.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut database()?;
/// fn words<Via>(conn: &mut impl jpql::StreamingConnection<Via>) -> QueryResult<i32> {
///     jpql!("SELECT a.wordCount FROM Article a").load_iter(conn)?.sum()
/// }
///
/// assert_eq!(words(conn)?, 3100);
/// # QueryResult::Ok(())
/// ```
#[diagnostic::on_unimplemented(message = "`{Self}` is no blocking diesel connection of a backend whose feature is on")]
pub trait StreamingConnection<Via>: Connection<Via> {
    #[doc(hidden)]
    fn __open(&mut self, statement: Statement<'static>) -> QueryResult<Box<dyn Cursor + '_>>;
}

#[diagnostic::do_not_recommend]
impl<C, Via> StreamingConnection<Via> for C
where
    C: Connection<Via, Backend: Streams> + LoadConnection<<<C as diesel::Connection>::Backend as Streams>::Mode>,
{
    fn __open(&mut self, statement: Statement<'static>) -> QueryResult<Box<dyn Cursor + '_>> {
        // A cursor borrows the connection, so it is too late to register functions once it has failed.
        if C::Backend::DIALECT == Dialect::Sqlite && statement.uses_own_functions() {
            let probe = Statement::plain("SELECT jpql_lower('')".to_owned());
            Blocking::new(self, C::__register).fetch_now(&probe, &mut |_| Ok(()))?;
        }
        let variant = statement.variant.clone();
        let rows =
            submit(statement, |fragment| undocumented::rows::<C, <C::Backend as Streams>::Mode, _>(self, fragment))
                .inspect_err(|error| variant.failed(C::Backend::DIALECT, error))?;
        Ok(Box::new(DieselCursor::<_, C::Backend>(rows, Columns::default(), PhantomData)))
    }
}
