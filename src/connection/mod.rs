//! Which connections run queries, and how one method serves both the blocking and the async ones.

#[cfg(feature = "async")]
pub mod asynchronous;
pub mod blocking;
#[cfg(all(feature = "async", feature = "sqlite"))]
pub mod relay;

use std::pin::Pin;
use std::task::{Context, Poll};

use diesel::QueryResult;
use diesel::result::Error as DieselError;
use jpql_core::program::Dialect;

use self::blocking::BlockingSession;
use crate::backend::Cells;
use crate::mapping::decode::Decoded;
use crate::run::statement::Statement;

pub type Work<'a, T> = Pin<Box<dyn Future<Output = QueryResult<T>> + Send + 'a>>;
pub type RowSink<'a> = dyn FnMut(&dyn Cells) -> Decoded<()> + Send + 'a;

/// A connection of either kind. rustc infers `Via`, which tells the kinds apart.
///
/// Every method that takes a connection returns `Output`: a [`QueryResult`] for a [`Connection`](crate::Connection),
/// and a `Send` future of one for an async connection. Write generic code against those two traits, not this one.
///
#[doc = include_str!("../../docs/api/executor.md")]
#[diagnostic::on_unimplemented(
    message = "jpql cannot run a query on `{Self}`",
    label = "expected a diesel connection of a backend whose feature is on",
    note = "jpql's features in Cargo.toml: `sqlite`, `postgres`, `mysql` or `mariadb`, and `async` for diesel-async",
    note = "a function that is generic over SQLite connections takes `&mut impl jpql::Connection<Via>`"
)]
pub trait Executor<Via> {
    /// The connection's diesel backend.
    type Backend;
    /// A result, or a future of one.
    type Output<'c, T: 'c>
    where
        Self: 'c;

    #[doc(hidden)]
    fn __run<'c, J: Job + 'c>(&'c mut self, job: J) -> Self::Output<'c, J::Output>;
}

/// Holds for no type. With a single implementation to try, rustc would report a wrong connection twice: for a method's
/// argument, and for its result.
#[cfg(not(feature = "async"))]
#[diagnostic::do_not_recommend]
impl<C: via::NoConnection<Via>, Via> Executor<via::Async<Via>> for C {
    type Backend = ();
    type Output<'c, T: 'c>
        = QueryResult<T>
    where
        C: 'c;

    fn __run<'c, J: Job + 'c>(&'c mut self, job: J) -> QueryResult<J::Output> {
        job.finish()
    }
}

/// One call of the API. The work is kept apart from the result, so that it need not be generic.
pub trait Job: Send + Sized {
    type Output;

    fn start<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()>;
    fn finish(self) -> QueryResult<Self::Output>;

    /// The work on a session that never waits.
    fn complete(mut self, session: &mut dyn BlockingSession) -> QueryResult<Self::Output> {
        blocking::complete(self.start(session))?;
        self.finish()
    }
}

/// A job whose result is all that it keeps.
pub struct Task<Input, T> {
    input: Input,
    work: for<'a> fn(&'a Input, &'a mut dyn Session) -> Work<'a, T>,
    output: Option<T>,
}

impl<Input, T> Task<Input, T> {
    pub fn new(input: Input, work: for<'a> fn(&'a Input, &'a mut dyn Session) -> Work<'a, T>) -> Self {
        Self { input, work, output: None }
    }
}

impl<Input: Send + Sync, T: Send> Job for Task<Input, T> {
    type Output = T;

    fn start<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()> {
        Box::pin(async move {
            self.output = Some((self.work)(&self.input, session).await?);
            Ok(())
        })
    }

    fn finish(self) -> QueryResult<T> {
        self.output.ok_or(DieselError::NotFound)
    }
}

#[derive(Clone, Copy)]
pub enum Transaction {
    Begin,
    Commit,
    Rollback,
}

/// A connection with its type erased.
pub trait Session: Send {
    fn dialect(&self) -> Dialect;
    fn fetch<'a>(&'a mut self, statement: &'a Statement<'a>, sink: &'a mut RowSink<'a>) -> Step<'a, ()>;
    fn execute<'a>(&'a mut self, statement: &'a Statement<'a>) -> Step<'a, usize>;
    /// Within the caller's transaction, diesel makes this a savepoint.
    fn transaction(&mut self, action: Transaction) -> Step<'_, ()>;
}

pub enum Step<'a, T> {
    Ready(std::future::Ready<QueryResult<T>>),
    Pending(Work<'a, T>),
}

impl<T> Future for Step<'_, T> {
    type Output = QueryResult<T>;

    #[inline]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        match self.get_mut() {
            Self::Ready(ready) => Pin::new(ready).poll(context),
            Self::Pending(work) => work.as_mut().poll(context),
        }
    }
}

/// Starts a transaction, if the work is of several statements.
pub async fn begin(session: &mut dyn Session, needed: bool) -> QueryResult<()> {
    if needed { session.transaction(Transaction::Begin).await } else { Ok(()) }
}

pub async fn end<T>(session: &mut dyn Session, needed: bool, outcome: QueryResult<T>) -> QueryResult<T> {
    match outcome {
        Ok(value) if needed => session.transaction(Transaction::Commit).await.map(|()| value),
        Err(error) if needed => match session.transaction(Transaction::Rollback).await {
            // The first error says more than the broken connection that it left.
            Ok(()) | Err(DieselError::BrokenTransactionManager | DieselError::DatabaseError(..)) => Err(error),
            Err(other) => Err(other),
        },
        outcome => outcome,
    }
}

fn lacks_function(error: &DieselError) -> bool {
    let DieselError::DatabaseError(_, info) = error else { return false };
    ["no such function: jpql_", "no such collation sequence: jpql_"]
        .iter()
        .any(|start| info.message().starts_with(start))
}

/// The values of `Via`.
pub mod via {
    pub struct Blocking<Via>(Via);
    pub struct Async<Via>(Via);
    #[cfg(not(feature = "async"))]
    pub trait NoConnection<Via> {}
    /// A connection to a server, however it is wrapped.
    pub struct Server;
    /// SQLite needs the connection itself, to register functions on.
    #[cfg(feature = "sqlite")]
    pub struct Sqlite;
    #[cfg(feature = "sqlite")]
    pub struct PooledSqlite;

    #[diagnostic::on_unimplemented(
        message = "jpql's feature for the backend `{Self}` is off",
        label = "add `postgres`, `mysql` or `mariadb` to jpql's features in Cargo.toml"
    )]
    pub trait ServerBackend: crate::Backend {}

    #[cfg(feature = "postgres")]
    impl ServerBackend for diesel::pg::Pg {}
    #[cfg(feature = "mysql")]
    impl ServerBackend for diesel::mysql::Mysql {}
    #[cfg(feature = "mariadb")]
    impl ServerBackend for diesel::mariadb::Mariadb {}
}
