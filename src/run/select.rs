//! Runs a SELECT: its page of rows, its count, and the statements that fetch its collections.

use diesel::QueryResult;
use jpql_core::program::{Dialect, Fetch, Operand, Program, SelectProgram, Shape};

use super::staging::Staging;
use jpql_core::types::Tag;

use super::{Request, Runnable};
use crate::backend::size::portions;
use crate::datum::{Datum, NULL};
use crate::error::Error;
use crate::mapping::Context;
use crate::mapping::decode::{Decoded, Row, misfit};
use crate::session::{BlockingSession, Chosen, Ending, Paging, Session, Statement, Work, complete, row_count};

/// Takes the rows of a SELECT.
pub trait Sink: Send {
    fn push(&mut self, row: &mut Row<'_>, shape: &Shape) -> Decoded<()>;
}

pub(super) fn fetch_arguments(fetch: &Fetch, own: &[Datum<'static>], owners: Datum<'static>) -> Vec<Datum<'static>> {
    own.iter().take(fetch.keys).cloned().chain([owners]).collect()
}

impl Runnable {
    /// The program, if it is one statement that gives rows and needs nothing else.
    #[inline]
    pub fn plain_select(&self) -> Option<&SelectProgram> {
        match &self.program {
            Program::Select(select) if select.fetches.is_empty() && select.locking.is_none() => Some(select),
            _ => None,
        }
    }

    /// Runs the statements that fill the collections which `context` is waiting for.
    pub async fn fetch_collections(
        &self,
        session: &mut dyn Session,
        arguments: &[Datum<'static>],
        context: &mut Context,
    ) -> QueryResult<()> {
        let fetches = &self.select()?.fetches;
        while let Some(position) = context.next_wanted() {
            let (fetch, mut waiting) = fetches.get(position).zip(context.take(position)).ok_or_else(misfit)?;
            for owners in portions(waiting.take_owners(), session.dialect()) {
                let arguments = fetch_arguments(fetch, arguments, owners);
                let statement =
                    self.statement(position + 1, &fetch.sql, session.dialect(), &arguments, Ending::None)?;
                session.fetch(&statement, &mut |cells| waiting.add(&mut Row::new(cells, context), fetch)).await?;
            }
            context.finish(position, waiting);
        }
        Ok(())
    }
}

impl Request {
    /// The limit and the offset that the query's own text has.
    fn own_page(&self, select: &SelectProgram) -> Result<(Option<i64>, Option<i64>), Error> {
        let number = |operand: &Operand| match operand {
            Operand::Constant(tag) => row_count(&Datum::of_tag(tag)),
            Operand::Argument(position) => row_count(self.arguments.get(*position).unwrap_or(NULL)),
        };
        Ok((select.limit.as_ref().map(number).transpose()?, select.offset.as_ref().map(number).transpose()?))
    }

    #[inline]
    pub(super) fn ending(&self, select: &SelectProgram, at_most: Option<u8>) -> Ending {
        match &select.limit {
            _ if select.offset.is_some() || self.limit.is_some() || self.offset.is_some() => Ending::Page,
            // With a bound limit, PostgreSQL plans the statement anew on every run.
            Some(Operand::Constant(Tag::Number(own))) if let Ok(own) = u8::try_from(*own) => {
                Ending::Rows(own.min(at_most.unwrap_or(own)))
            }
            Some(_) => Ending::Page,
            None => at_most.filter(|_| !select.is_by_key).map_or(Ending::None, Ending::Rows),
        }
    }

    /// The limit and the offset to bind. The caller's page lies within the query's own.
    fn page(&self, select: &SelectProgram, at_most: Option<u8>) -> Result<Paging, Error> {
        let (own_limit, own_offset) = self.own_page(select)?;
        let (limit, skipped) = (self.limit.unwrap_or(i64::MAX), row_count(&Datum::Int(self.offset.unwrap_or(0)))?);
        let remaining = own_limit.map_or(i64::MAX, |own| (own - skipped).max(0));
        let offset = own_offset.unwrap_or(0).saturating_add(skipped);
        // Backends add the two up.
        let limit = row_count(&Datum::Int(limit))?
            .min(remaining)
            .min(at_most.map_or(i64::MAX, i64::from))
            .min(i64::MAX - offset);
        Ok(Paging { limit, offset })
    }

    #[inline]
    fn unbound<'a>(&self, runnable: &'a Runnable, dialect: Dialect, at_most: Option<u8>) -> Result<Chosen<'a>, Error> {
        let select = runnable.select()?;
        runnable.verify_needs(dialect)?;
        let ending = self.ending(select, at_most);
        runnable.variant(0, &select.sql, dialect, &self.arguments, ending)
    }

    /// Works in place, since moving a statement costs as much as building it.
    #[inline]
    fn bind<'a>(
        &'a self,
        statement: &mut Statement<'a>,
        select: &SelectProgram,
        dialect: Dialect,
        at_most: Option<u8>,
    ) -> Result<(), Error> {
        statement.bind(dialect, &self.arguments)?;
        if self.ending(select, at_most) == Ending::Page {
            statement.bind_page(self.page(select, at_most)?);
        }
        statement.first_row_only = at_most == Some(1);
        Ok(())
    }

    pub fn rows_statement(&self, dialect: Dialect, at_most: Option<u8>) -> Result<Statement<'_>, Error> {
        let runnable = self.runnable()?;
        let mut statement = Statement::of(self.unbound(runnable, dialect, at_most)?);
        self.bind(&mut statement, runnable.select()?, dialect, at_most)?;
        Ok(statement)
    }

    pub fn load<'a>(
        &'a self,
        session: &'a mut dyn Session,
        at_most: Option<u8>,
        sink: &'a mut dyn Sink,
    ) -> Work<'a, ()> {
        Box::pin(async move {
            let runnable = self.runnable()?;
            if let Program::Write(write) = &runnable.program {
                return Box::pin(self.load_returned(write, at_most, sink, session)).await;
            }
            let select = runnable.select()?;
            if select.locking.is_some() {
                Box::pin(self.prepare_locks(at_most, session)).await?;
            }
            let mut context = Context::new(runnable.model.as_ref(), &self.arguments);
            let statement = self.rows_statement(session.dialect(), at_most)?;
            let mut sink = Staging::new(self, sink);
            session
                .fetch(&statement, &mut |cells| sink.push(&mut Row::new(cells, &mut context), &select.shape))
                .await?;
            if !select.fetches.is_empty() {
                Box::pin(runnable.fetch_collections(session, &self.arguments, &mut context)).await?;
            }
            Ok(sink.finish(&mut context)?)
        })
    }

    /// [`load`](Self::load) without the cost of a future, which a query for one row would notice.
    pub fn load_blocking(
        &self,
        session: &mut dyn BlockingSession,
        at_most: Option<u8>,
        sink: &mut dyn Sink,
    ) -> QueryResult<()> {
        let runnable = self.runnable()?;
        let Some(select) = runnable.plain_select() else { return complete(self.load(session, at_most, sink)) };
        let (context, dialect) = (&mut Context::new(runnable.model.as_ref(), &self.arguments), session.dialect());
        let mut statement = Statement::of(self.unbound(runnable, dialect, at_most)?);
        self.bind(&mut statement, select, dialect, at_most)?;
        session.fetch_now(&statement, &mut |cells| sink.push(&mut Row::new(cells, context), &select.shape))
    }

    pub async fn count(&self, session: &mut dyn Session) -> QueryResult<i64> {
        let runnable = self.runnable()?;
        let select = runnable.select()?;
        runnable.verify_needs(session.dialect())?;
        let statement = runnable.statement(0, &select.sql, session.dialect(), &self.arguments, Ending::Count)?;
        let mut total = 0;
        session
            .fetch(&statement, &mut |cells| {
                cells.integer(0).ok().flatten().map(|count| total = count).ok_or_else(misfit)
            })
            .await?;
        let (limit, offset) = self.own_page(select)?;
        Ok((total - offset.unwrap_or(0)).clamp(0, limit.unwrap_or(i64::MAX)))
    }
}
