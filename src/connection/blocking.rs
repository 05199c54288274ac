//! diesel's own connections.

use std::future::ready;
use std::marker::PhantomData;
use std::task::{Context, Poll, Waker};

use diesel::QueryResult;
use diesel::connection::{DefaultLoadingMode, LoadConnection, TransactionManager};
use jpql_core::program::Dialect;

use super::{Executor, Job, RowSink, Session, Step, Transaction, function_probe, lacks_function, via};
use crate::backend::{Backend, Cells, DieselRow, Driver};
use crate::run::statement::{Statement, submit};

/// A blocking diesel connection, pooled or not. rustc infers `Via`; a generic function only has to declare it.
///
#[doc = include_str!("../../docs/api/connection.md")]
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

    fn __run<'c, J: Job + 'c>(&'c mut self, job: J) -> QueryResult<J::Output> {
        run(self, C::__register, job)
    }
}

pub fn run<C: LoadConnection<Backend: Backend>, J: Job>(
    connection: &mut C,
    register: fn(&mut C) -> QueryResult<()>,
    mut job: J,
) -> QueryResult<J::Output> {
    job.complete(&mut Blocking { connection, register })?;
    job.finish()
}

#[inline]
pub fn complete(work: impl Future<Output = QueryResult<()>>) -> QueryResult<()> {
    match std::pin::pin!(work).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(outcome) => outcome,
        Poll::Pending => Err(crate::Error::query("a blocking connection had to wait").into()),
    }
}

struct Blocking<'c, C> {
    connection: &'c mut C,
    register: fn(&mut C) -> QueryResult<()>,
}

impl<C> Blocking<'_, C> {
    /// A missing function fails a statement before it runs, so trying again is safe.
    #[inline]
    fn attempt<'a, T>(&mut self, mut run: impl FnMut(&mut C) -> QueryResult<T>) -> Step<'a, T> {
        let mut outcome = run(self.connection);
        if lacks_function(&outcome) {
            outcome = (self.register)(self.connection).and_then(|()| run(self.connection));
        }
        Step::Ready(ready(outcome))
    }
}

impl<C: LoadConnection<Backend: Backend>> Session for Blocking<'_, C> {
    fn dialect(&self) -> Dialect {
        C::Backend::DIALECT
    }

    fn fetch<'a>(&'a mut self, statement: &'a Statement<'a>, sink: &'a mut RowSink<'a>) -> Step<'a, ()> {
        self.attempt(|connection| {
            let on_failure = statement.variant.on_failure(C::Backend::DIALECT);
            for row in submit(statement, |fragment| connection.load(fragment)).inspect_err(on_failure)? {
                sink(&DieselRow::<_, C::Backend>::new(row?))?;
                if statement.has_one_row {
                    break;
                }
            }
            Ok(())
        })
    }

    fn execute<'a>(&'a mut self, statement: &'a Statement<'a>) -> Step<'a, usize> {
        self.attempt(|connection| submit(statement, |fragment| connection.execute_returning_count(&fragment)))
    }

    fn transaction(&mut self, action: Transaction) -> Step<'_, ()> {
        Step::Ready(ready(match action {
            Transaction::Begin => C::TransactionManager::begin_transaction(self.connection),
            Transaction::Commit => C::TransactionManager::commit_transaction(self.connection),
            Transaction::Rollback => C::TransactionManager::rollback_transaction(self.connection),
        }))
    }
}

/// The rows of a running statement.
pub trait Cursor {
    /// Calls `read` with the next row; `false` if there is none.
    fn advance(&mut self, read: &mut dyn FnMut(&dyn Cells)) -> QueryResult<bool>;
}

/// The mode in which a backend hands over rows as they come.
pub trait Streams {
    type Mode;
}

#[cfg(feature = "sqlite")]
impl Streams for diesel::sqlite::Sqlite {
    type Mode = DefaultLoadingMode;
}

#[cfg(feature = "postgres")]
impl Streams for diesel::pg::Pg {
    type Mode = diesel::pg::PgRowByRowLoadingMode;
}

#[cfg(feature = "mysql")]
impl Streams for diesel::mysql::Mysql {
    type Mode = DefaultLoadingMode;
}

#[cfg(feature = "mariadb")]
impl Streams for diesel::mariadb::Mariadb {
    type Mode = DefaultLoadingMode;
}

struct DieselCursor<'c, I, B>(I, PhantomData<fn(&'c B)>);

impl<'c, I: Iterator<Item = QueryResult<R>>, R: diesel::row::Row<'c, B>, B: Backend> Cursor for DieselCursor<'c, I, B> {
    fn advance(&mut self, read: &mut dyn FnMut(&dyn Cells)) -> QueryResult<bool> {
        Ok(self.0.next().transpose()?.map(|row| read(&DieselRow::<_, B>::new(row))).is_some())
    }
}

pub fn open<'c, C, Via, Mode: 'c>(
    connection: &'c mut C,
    statement: Statement<'static>,
) -> QueryResult<Box<dyn Cursor + 'c>>
where
    C: Connection<Via> + LoadConnection<Mode>,
{
    // A cursor borrows the connection, so it is too late to register functions once it has failed.
    if C::Backend::DIALECT == Dialect::Sqlite && statement.uses_own_functions() {
        let probe = submit(function_probe(), |fragment| {
            LoadConnection::<DefaultLoadingMode>::load(connection, fragment).map(drop)
        });
        if lacks_function(&probe) {
            connection.__register()?;
        }
    }
    let on_failure = statement.variant.on_failure(C::Backend::DIALECT);
    let rows =
        submit(statement, |fragment| LoadConnection::<Mode>::load(connection, fragment)).inspect_err(on_failure)?;
    Ok(Box::new(DieselCursor::<_, C::Backend>(rows, PhantomData)))
}
