//! What `jpql!` gives: a query with its arguments, ready to run on any connection.

use std::fmt::{self, Debug};
use std::marker::PhantomData;

use diesel::QueryResult;
use diesel::result::Error as DieselError;
use jpql_core::program::Shape;

use crate::connection::blocking::BlockingSession;
use crate::connection::{Executor, Job, Session, Task, Work};
use crate::mapping::decode::{Decode, Decoded, Row};
use crate::needs::RunOn;
use crate::run::{Arguments, Compiled, Request, Sink, Source};
use crate::{Backend, Error, ErrorKind};

pub(crate) type Decoder<R> = fn(&mut Row<'_>, &Shape) -> Decoded<R>;

/// A SELECT whose rows are `R`. It owns its arguments, so it can be stored, cloned and returned.
///
/// Each method gives a [`QueryResult`] or, with a diesel-async connection, a future of one.
/// `Needs` lists the [forms that some backend lacks](crate::needs).
///
#[doc = include_str!("../docs/api/select.md")]
#[must_use = "a query does nothing until it is run, for example with `load`"]
pub struct Select<R, Needs = ()> {
    pub(crate) request: Request,
    pub(crate) decode: Decoder<R>,
    needs: PhantomData<fn() -> Needs>,
}

/// An UPDATE or a DELETE. It owns its arguments, so it can be stored, cloned and returned.
///
#[doc = include_str!("../docs/api/mutation.md")]
#[must_use = "a query does nothing until it is run with `execute`"]
pub struct Mutation<Needs = ()> {
    request: Request,
    needs: PhantomData<fn() -> Needs>,
}

#[inline]
pub fn select<R: Decode, Needs>(compiled: &'static Compiled, arguments: Arguments) -> Select<R, Needs> {
    select_with(compiled, arguments, R::decode)
}

#[inline]
pub fn select_with<R, Needs>(
    compiled: &'static Compiled,
    arguments: Arguments,
    decode: Decoder<R>,
) -> Select<R, Needs> {
    Select::new(Request::new(Source::Macro(compiled), arguments), decode)
}

pub fn mutation<Needs>(compiled: &'static Compiled, arguments: Arguments) -> Mutation<Needs> {
    Mutation { request: Request::new(Source::Macro(compiled), arguments), needs: PhantomData }
}

/// A count that does not fit is an error when the query runs, as a negative one is.
pub(crate) fn row_count(count: impl TryInto<i64>) -> Option<i64> {
    Some(count.try_into().unwrap_or(-1))
}

impl<R, Needs> Select<R, Needs> {
    pub(crate) fn new(request: Request, decode: Decoder<R>) -> Self {
        Self { request, decode, needs: PhantomData }
    }

    /// Returns at most this many rows. It is done in SQL, and never cuts a fetched collection short.
    ///
    #[doc = include_str!("../docs/api/select-paging.md")]
    pub fn limit(mut self, rows: impl TryInto<i64>) -> Self {
        self.request.limit = row_count(rows);
        self
    }

    /// Skips this many rows, in SQL.
    ///
    #[doc = include_str!("../docs/api/select-paging.md")]
    pub fn offset(mut self, rows: impl TryInto<i64>) -> Self {
        self.request.offset = row_count(rows);
        self
    }

    /// The SQL for a backend, given the present arguments. Each fetched collection adds a statement.
    ///
    #[doc = include_str!("../docs/api/select-sql.md")]
    pub fn sql<B: Backend>(&self) -> String {
        self.request.sql(B::DIALECT)
    }

    /// The number of rows that `load` gives without [`limit`](Self::limit) and [`offset`](Self::offset): the total
    /// for a pager. A LIMIT in the query's own text does count.
    ///
    #[doc = include_str!("../docs/api/select-paging.md")]
    pub fn count<'c, C: Executor<Via>, Via>(&self, connection: &'c mut C) -> C::Output<'c, i64>
    where
        Needs: RunOn<C::Backend>,
    {
        connection.__run(counting(self.request.clone()))
    }
}

impl<R: Send, Needs> Select<R, Needs> {
    /// All rows.
    ///
    #[doc = include_str!("../docs/api/select-load.md")]
    pub fn load<'c, C: Executor<Via>, Via>(self, connection: &'c mut C) -> C::Output<'c, Vec<R>>
    where
        R: 'c,
        Needs: RunOn<C::Backend>,
    {
        connection.__run(self.all())
    }

    /// The first row, or [`NotFound`](DieselError::NotFound), which diesel's `.optional()` turns into `None`.
    ///
    #[doc = include_str!("../docs/api/select-first.md")]
    pub fn first<'c, C: Executor<Via>, Via>(self, connection: &'c mut C) -> C::Output<'c, R>
    where
        R: 'c,
        Needs: RunOn<C::Backend>,
    {
        connection.__run(self.one(Some(1)))
    }

    /// The only row. No row is [`NotFound`](DieselError::NotFound), and a second is [`ErrorKind::TooManyRows`].
    ///
    #[doc = include_str!("../docs/api/select-single.md")]
    pub fn single<'c, C: Executor<Via>, Via>(self, connection: &'c mut C) -> C::Output<'c, R>
    where
        R: 'c,
        Needs: RunOn<C::Backend>,
    {
        connection.__run(self.one(Some(2)))
    }

    pub(crate) fn all(self) -> Loading<R, Vec<R>> {
        Loading { request: self.request, at_most: None, rows: Gathered { decode: self.decode, rows: Vec::new() } }
    }

    pub(crate) fn one(self, at_most: Option<u8>) -> Loading<R, Option<R>> {
        Loading { request: self.request, at_most, rows: Gathered { decode: self.decode, rows: None } }
    }
}

impl<Needs> Mutation<Needs> {
    /// Runs it, and gives the number of entities that it matched. Where it takes several statements, they are atomic.
    ///
    #[doc = include_str!("../docs/api/mutation.md")]
    pub fn execute<'c, C: Executor<Via>, Via>(self, connection: &'c mut C) -> C::Output<'c, usize>
    where
        Needs: RunOn<C::Backend>,
    {
        connection.__run(executing(self.request))
    }

    /// The SQL for a backend, given the present arguments. Several statements are joined by semicolons.
    ///
    #[doc = include_str!("../docs/api/mutation.md")]
    pub fn sql<B: Backend>(&self) -> String {
        self.request.sql(B::DIALECT)
    }
}

pub(crate) fn counting(request: Request) -> Task<Request, i64> {
    Task::new(request, |request, session| Box::pin(request.count(session)))
}

pub(crate) fn executing(request: Request) -> Task<Request, usize> {
    Task::new(request, |request, session| Box::pin(request.execute(session)))
}

pub(crate) struct Loading<R, Rows> {
    request: Request,
    at_most: Option<u8>,
    rows: Gathered<R, Rows>,
}

struct Gathered<R, Rows> {
    decode: Decoder<R>,
    rows: Rows,
}

impl<R: Send> Sink for Gathered<R, Vec<R>> {
    fn push(&mut self, row: &mut Row<'_>, shape: &Shape) -> Decoded<()> {
        (self.decode)(row, shape).map(|value| self.rows.push(value))
    }
}

impl<R: Send> Sink for Gathered<R, Option<R>> {
    fn push(&mut self, row: &mut Row<'_>, shape: &Shape) -> Decoded<()> {
        if self.rows.is_some() {
            return Err(Error::new(ErrorKind::TooManyRows, "the query gave more than one row"));
        }
        self.rows = Some((self.decode)(row, shape)?);
        Ok(())
    }
}

impl<R: Send> Job for Loading<R, Vec<R>> {
    type Output = Vec<R>;

    fn start<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()> {
        self.request.load(session, self.at_most, &mut self.rows)
    }

    #[inline]
    fn complete(self, session: &mut dyn BlockingSession) -> QueryResult<Vec<R>> {
        let Self { request, at_most, mut rows } = self;
        request.load_blocking(session, at_most, &mut rows)?;
        Ok(rows.rows)
    }

    fn finish(self) -> QueryResult<Vec<R>> {
        Ok(self.rows.rows)
    }
}

impl<R: Send> Job for Loading<R, Option<R>> {
    type Output = R;

    fn start<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()> {
        self.request.load(session, self.at_most, &mut self.rows)
    }

    #[inline]
    fn complete(self, session: &mut dyn BlockingSession) -> QueryResult<R> {
        let Self { request, at_most, mut rows } = self;
        request.load_blocking(session, at_most, &mut rows)?;
        // `ok_or` would build and drop the error on every call.
        let Some(row) = rows.rows else { return Err(DieselError::NotFound) };
        Ok(row)
    }

    fn finish(self) -> QueryResult<R> {
        self.rows.rows.ok_or(DieselError::NotFound)
    }
}

impl<R, Needs> Clone for Select<R, Needs> {
    fn clone(&self) -> Self {
        Self::new(self.request.clone(), self.decode)
    }
}

impl<Needs> Clone for Mutation<Needs> {
    fn clone(&self) -> Self {
        Self { request: self.request.clone(), needs: PhantomData }
    }
}

impl<R, Needs> Debug for Select<R, Needs> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Select").field("arguments", &&*self.request.arguments).finish_non_exhaustive()
    }
}

impl<Needs> Debug for Mutation<Needs> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Mutation").field("arguments", &&*self.request.arguments).finish_non_exhaustive()
    }
}
