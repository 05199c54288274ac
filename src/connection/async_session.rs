//! A diesel-async connection for the length of one call, whose future may be dropped at any step.

use std::pin::Pin;
use std::task::{Context, Poll};

use diesel::QueryResult;
use diesel_async::methods::ExecuteDsl;
use diesel_async::{AsyncConnection, AsyncConnectionCore};
use futures_util::FutureExt;
use jpql_core::program::Dialect;
use tokio::runtime::{Handle, RuntimeFlavor};

use super::async_rows::{Cursor, RowSource, drain, load};
use crate::backend::undocumented::asynchronous::transactions;
use crate::backend::{Backend, Driver, casts, submit};
use crate::session::failure::lacks_function;
use crate::session::transaction::last_words;
use crate::session::{Levels, RowSink, Session, Statement, Step, Work};

pub type Register<C> = for<'a> fn(&'a mut C) -> Work<'a, ()>;

pub struct Async<'c, C: AsyncConnection<Backend: Backend>> {
    connection: &'c mut C,
    register: Register<C>,
    levels: Levels,
    awaited: Awaited,
}

/// What the server has yet to answer.
#[derive(Clone, Copy, PartialEq)]
enum Awaited {
    Nothing,
    Write,
    Other,
}

impl<'c, C: AsyncConnection<Backend: Backend>> Async<'c, C> {
    pub fn new(connection: &'c mut C, register: Register<C>) -> QueryResult<Self> {
        // On a broken connection to MySQL, the answer that comes next is an earlier statement's.
        if C::Backend::DIALECT != Dialect::Sqlite {
            transactions(connection).is_open()?;
        }
        Ok(Self { connection, register, levels: Levels::default(), awaited: Awaited::Nothing })
    }

    /// Every driver can skip the rest of a read whose rows have begun.
    async fn rows<'a>(&'a mut self, statement: &'a Statement<'a>) -> QueryResult<Box<dyn Cursor + 'a>> {
        let writes = statement.writes();
        self.awaited = if writes { Awaited::Write } else { Awaited::Other };
        let rows = load(self.connection, statement).await;
        if !writes || rows.is_err() {
            self.awaited = Awaited::Nothing;
        }
        rows
    }

    async fn fetch_once(&mut self, statement: &Statement<'_>, sink: &mut RowSink<'_>) -> QueryResult<()> {
        let outcome = drain(self.rows(statement).await?, statement.first_row_only, sink).await;
        self.awaited = Awaited::Nothing;
        outcome
    }

    async fn execute_once(&mut self, statement: &Statement<'_>) -> QueryResult<usize> {
        self.awaited = Awaited::Write;
        let outcome = execute(self.connection, statement).await;
        self.awaited = Awaited::Nothing;
        outcome
    }
}

/// Sends `sql` behind whatever is running. One poll hands it to the driver, and nobody is left to await an answer.
pub fn send(connection: &mut impl AsyncConnection, sql: &str) {
    let _ = tokio::task::unconstrained(connection.batch_execute(sql)).now_or_never();
}

impl<C: AsyncConnection<Backend: Backend>> RowSource for Async<'_, C> {
    fn open<'a>(&'a mut self, statement: &'a Statement<'a>) -> Work<'a, Box<dyn Cursor + 'a>> {
        Box::pin(self.rows(statement))
    }
}

pub fn execute<'c, C: AsyncConnectionCore<Backend: Backend>>(
    connection: &'c mut C,
    statement: &'c Statement<'c>,
) -> Work<'c, usize> {
    Box::pin(submit(statement, |fragment| ExecuteDsl::execute(fragment, connection)))
}

impl<C: AsyncConnection<Backend: Backend>> Drop for Async<'_, C> {
    fn drop(&mut self) {
        let (dialect, rollback) = (C::Backend::DIALECT, self.levels.rollback());
        let is_lost = match dialect {
            Dialect::Sqlite => false,
            // Should the write fail unseen, the caller's COMMIT would roll back and still answer `Ok`.
            Dialect::Postgres => {
                rollback.is_none() && self.awaited == Awaited::Write && self.is_in_transaction() == Ok(true)
            }
            // The driver cannot skip an answer that nobody has read.
            Dialect::Mysql | Dialect::Mariadb => rollback.is_some() || self.awaited != Awaited::Nothing,
        };
        if is_lost {
            send(self.connection, last_words(dialect));
            self.mark_broken();
        } else if let Some(sql) = rollback {
            send(self.connection, &sql);
        }
    }
}

/// A missing function fails a statement before it runs, so trying again is safe.
impl<C: AsyncConnection<Backend: Backend>> Session for Async<'_, C> {
    fn dialect(&self) -> Dialect {
        C::Backend::DIALECT
    }

    fn fetch<'a>(&'a mut self, statement: &'a Statement<'a>, sink: &'a mut RowSink<'a>) -> Step<'a, ()> {
        Step::Pending(Box::pin(async move {
            let typed = casts::typed(statement, C::Backend::DIALECT);
            let statement = typed.as_ref().unwrap_or(statement);
            let outcome = self.fetch_once(statement, sink).await;
            if !outcome.as_ref().is_err_and(lacks_function) {
                return outcome;
            }
            (self.register)(self.connection).await?;
            self.fetch_once(statement, sink).await
        }))
    }

    fn execute<'a>(&'a mut self, statement: &'a Statement<'a>) -> Step<'a, usize> {
        Step::Pending(Box::pin(async move {
            let typed = casts::typed(statement, C::Backend::DIALECT);
            let statement = typed.as_ref().unwrap_or(statement);
            let outcome = self.execute_once(statement).await;
            if !outcome.as_ref().is_err_and(lacks_function) {
                return outcome;
            }
            (self.register)(self.connection).await?;
            self.execute_once(statement).await
        }))
    }

    fn command<'a>(&'a mut self, sql: &'a str) -> Step<'a, ()> {
        Step::Pending(Box::pin(async move {
            self.awaited = Awaited::Other;
            let outcome = self.connection.batch_execute(sql).await;
            self.awaited = Awaited::Nothing;
            outcome
        }))
    }

    fn is_in_transaction(&mut self) -> QueryResult<bool> {
        transactions(self.connection).is_open()
    }

    fn mark_broken(&mut self) {
        transactions(self.connection).mark_broken();
    }

    fn levels(&mut self) -> &mut Levels {
        &mut self.levels
    }
}

/// Dropping work on SQLite waits for the connection's thread. On a runtime of one thread diesel-async would panic there,
/// so another thread does it.
pub fn where_it_may_block(action: impl FnOnce() + Send) {
    if Handle::try_current().is_ok_and(|runtime| runtime.runtime_flavor() == RuntimeFlavor::MultiThread) {
        action();
    } else {
        std::thread::scope(|scope| drop(std::thread::Builder::new().spawn_scoped(scope, action)));
    }
}

/// `work`, dropped [`where_it_may_block`].
pub fn droppable<'c, T: 'c>(work: Work<'c, T>, dialect: Dialect) -> Work<'c, T> {
    if dialect == Dialect::Sqlite { Box::pin(Droppable(Some(work))) } else { work }
}

/// `None` once it has ended.
struct Droppable<'c, T>(Option<Work<'c, T>>);

impl<T> Future for Droppable<'_, T> {
    type Output = QueryResult<T>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let polled = self.0.as_mut().map_or(Poll::Pending, |work| work.as_mut().poll(context));
        if polled.is_ready() {
            self.0 = None;
        }
        polled
    }
}

impl<T> Drop for Droppable<'_, T> {
    fn drop(&mut self) {
        if let Some(work) = self.0.take() {
            where_it_may_block(|| drop(work));
        }
    }
}
