//! Runs compiled programs. Nothing here is generic over rows or connections, so it is compiled once, in this crate.
//!
//! Work of several statements is written once, as `async` code over a [`Session`]. On a blocking connection every step
//! is ready at once, so one poll runs it to its end.

pub mod fetch;
pub mod few;
mod identity;
pub mod statement;
pub mod variant;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use diesel::QueryResult;
use jpql_core::check::Need;
use jpql_core::model::Model;
use jpql_core::program::{Dialect, MutationProgram, Operand, Program, SelectProgram, Shape, Sql};
use jpql_core::wire::Wire;

use self::fetch::Context;
use self::few::Few;
use self::statement::{Statement, row_count};
use self::variant::{Chosen, Ending, Variant, Variants};
use crate::Error;
use crate::connection::blocking::BlockingSession;
use crate::connection::{Session, Work, begin, blocking, end};
use crate::datum::{Datum, NULL};
use crate::mapping::decode::{Decoded, Row, misfit};

/// What `jpql!` expands to: a program, encoded. It is decoded when it first runs.
pub struct Compiled {
    encoded: &'static str,
    runnable: OnceLock<Option<Box<Runnable>>>,
}

pub struct Runnable {
    pub program: Program,
    /// For the main statement, and then for each fetch or step. Queries that were built at run time have none.
    variants: Vec<Variants>,
    pub model: Option<Arc<Model>>,
    pub needs: Vec<Need>,
}

#[derive(Clone)]
pub enum Source {
    Macro(&'static Compiled),
    Static(&'static Runnable),
    Dynamic(Arc<Runnable>),
    /// Running it gives this error.
    Failed(Error),
}

pub type Arguments = Few<Datum<'static>>;

/// A program with its arguments and its paging.
#[derive(Clone)]
pub struct Request {
    pub source: Source,
    pub arguments: Arguments,
    pub limit: Option<i64>,
    pub offset: Option<i64>,
}

/// Takes the rows of a SELECT.
pub trait Sink: Send {
    fn push(&mut self, row: &mut Row<'_>, shape: &Shape) -> Decoded<()>;
}

pub fn no_rows() -> Error {
    Error::query("an UPDATE or DELETE gives no rows: call `execute`")
}

pub fn no_changes() -> Error {
    Error::query("a SELECT changes nothing: call `load`")
}

impl Compiled {
    pub const fn new(encoded: &'static str) -> Self {
        Self { encoded, runnable: OnceLock::new() }
    }
}

impl Runnable {
    pub fn cached(program: Program) -> Self {
        let further = match &program {
            Program::Select(select) => select.fetches.len(),
            Program::Mutation(mutation) => mutation.steps.len(),
        };
        Self { variants: (0..=further).map(|_| Variants::default()).collect(), program, model: None, needs: Vec::new() }
    }

    /// There is no end to the queries that a program can build, so these stay out of diesel's cache.
    pub fn uncached(program: Program, model: Arc<Model>, needs: Vec<Need>) -> Self {
        Self { program, variants: Vec::new(), model: Some(model), needs }
    }

    #[inline]
    fn variant(
        &self,
        position: usize,
        sql: &Sql,
        dialect: Dialect,
        arguments: &[Datum<'_>],
        ending: Ending,
    ) -> Result<Chosen<'_>, Error> {
        let template = sql
            .get(dialect)
            .ok_or_else(|| Error::query(format!("this query was not compiled for {}", dialect.name())))?;
        Ok(match self.variants.get(position).and_then(|all| all.get(template, dialect, arguments, ending)) {
            Some(variant) => Cow::Borrowed(variant),
            None => Variant::render(template, dialect, arguments, ending).uncached(),
        })
    }

    fn statement<'a>(
        &'a self,
        position: usize,
        sql: &Sql,
        dialect: Dialect,
        arguments: &'a [Datum<'a>],
        ending: Ending,
    ) -> Result<Statement<'a>, Error> {
        Statement::new(self.variant(position, sql, dialect, arguments, ending)?, dialect, arguments)
    }

    #[inline]
    fn verify_needs(&self, dialect: Dialect) -> Result<(), Error> {
        if self.needs.is_empty() { Ok(()) } else { crate::needs::verify(&self.needs, dialect) }
    }

    #[inline]
    pub fn select(&self) -> Result<&SelectProgram, Error> {
        match &self.program {
            Program::Select(select) => Ok(select),
            Program::Mutation(_) => Err(no_rows()),
        }
    }

    fn mutation(&self) -> Result<&MutationProgram, Error> {
        match &self.program {
            Program::Mutation(mutation) => Ok(mutation),
            Program::Select(_) => Err(no_changes()),
        }
    }

    /// Runs the statements that fill the collections which `context` is waiting for.
    pub async fn fetch_collections(&self, session: &mut dyn Session, context: &mut Context) -> QueryResult<()> {
        for (position, fetch) in self.select()?.fetches.iter().enumerate() {
            let Some(mut waiting) = context.take(position) else { continue };
            let owners = [waiting.take_owners()];
            let statement = self.statement(position + 1, &fetch.sql, session.dialect(), &owners, Ending::None)?;
            session.fetch(&statement, &mut |cells| waiting.add(&mut Row::new(cells, context), fetch)).await?;
            waiting.finish();
        }
        Ok(())
    }
}

impl Request {
    #[inline]
    pub fn new(source: Source, arguments: Arguments) -> Self {
        Self { source, arguments, limit: None, offset: None }
    }

    #[inline]
    pub fn runnable(&self) -> Result<&Runnable, Error> {
        match &self.source {
            Source::Macro(Compiled { encoded, runnable }) => {
                let decode = || Program::decode(encoded).map(|program| Box::new(Runnable::cached(program)));
                runnable
                    .get_or_init(decode)
                    .as_deref()
                    .ok_or_else(|| Error::query("jpql and its macros differ in version"))
            }
            Source::Static(runnable) => Ok(runnable),
            Source::Dynamic(runnable) => Ok(runnable),
            Source::Failed(error) => Err(error.clone()),
        }
    }

    /// The limit and the offset that the query's own text has.
    fn own_page(&self, select: &SelectProgram) -> Result<(Option<i64>, Option<i64>), Error> {
        let number = |operand: &Operand| match operand {
            Operand::Constant(tag) => row_count(&Datum::of_tag(tag)),
            Operand::Argument(position) => row_count(self.arguments.get(*position).unwrap_or(NULL)),
        };
        Ok((select.limit.as_ref().map(number).transpose()?, select.offset.as_ref().map(number).transpose()?))
    }

    #[inline]
    fn is_paged(&self, select: &SelectProgram) -> bool {
        select.limit.is_some() || select.offset.is_some() || self.limit.is_some() || self.offset.is_some()
    }

    /// The limit and the offset to bind. The caller's page lies within the query's own.
    fn page(&self, select: &SelectProgram, at_most: Option<u8>) -> Result<[i64; 2], Error> {
        let (own_limit, own_offset) = self.own_page(select)?;
        let (limit, skipped) = (self.limit.unwrap_or(i64::MAX), row_count(&Datum::Int(self.offset.unwrap_or(0)))?);
        let remaining = own_limit.map_or(i64::MAX, |own| (own - skipped).max(0));
        let offset = own_offset.unwrap_or(0).saturating_add(skipped);
        // Backends add the two up.
        let limit = row_count(&Datum::Int(limit))?
            .min(remaining)
            .min(at_most.map_or(i64::MAX, i64::from))
            .min(i64::MAX - offset);
        Ok([limit, offset])
    }

    #[inline]
    fn unbound<'a>(&self, runnable: &'a Runnable, dialect: Dialect, at_most: Option<u8>) -> Result<Chosen<'a>, Error> {
        let select = runnable.select()?;
        runnable.verify_needs(dialect)?;
        let ending = match at_most {
            _ if self.is_paged(select) => Ending::Page,
            Some(rows) if !select.is_by_key => Ending::Rows(rows),
            _ => Ending::None,
        };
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
        if self.is_paged(select) {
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
            let select = runnable.select()?;
            let mut context = Context::new(runnable.model.clone());
            let statement = self.rows_statement(session.dialect(), at_most)?;
            session
                .fetch(&statement, &mut |cells| sink.push(&mut Row::new(cells, &mut context), &select.shape))
                .await?;
            if !select.fetches.is_empty() {
                Box::pin(runnable.fetch_collections(session, &mut context)).await?;
            }
            Ok(())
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
        let select = runnable.select()?;
        if !select.fetches.is_empty() {
            return blocking::complete(self.load(session, at_most, sink));
        }
        let (context, dialect) = (&mut Context::new(runnable.model.clone()), session.dialect());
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

    pub async fn execute(&self, session: &mut dyn Session) -> QueryResult<usize> {
        let runnable = self.runnable()?;
        runnable.verify_needs(session.dialect())?;
        match runnable.mutation()? {
            MutationProgram { selection: None, steps } => {
                let sql = steps.first().ok_or_else(misfit)?;
                session.execute(&runnable.statement(1, sql, session.dialect(), &self.arguments, Ending::None)?).await
            }
            MutationProgram { selection: Some(selection), steps } => {
                begin(session, true).await?;
                let changed = self.execute_steps(runnable, selection, steps, session).await;
                end(session, true, changed).await
            }
        }
    }

    async fn execute_steps(
        &self,
        runnable: &Runnable,
        (selection, columns): &(Sql, Vec<jpql_core::program::Cell>),
        steps: &[Sql],
        session: &mut dyn Session,
    ) -> QueryResult<usize> {
        let (dialect, mut rows, mut context) = (session.dialect(), Vec::new(), Context::default());
        let statement = runnable.statement(0, selection, dialect, &self.arguments, Ending::None)?;
        session
            .fetch(&statement, &mut |cells| Row::new(cells, &mut context).datums(columns).map(|row| rows.push(row)))
            .await?;
        let changed = rows.len();
        let arguments: Vec<Datum<'_>> = self.arguments.iter().cloned().chain([Datum::List(rows)]).collect();
        for (position, sql) in steps.iter().enumerate().filter(|_| changed > 0) {
            session.execute(&runnable.statement(position + 1, sql, dialect, &arguments, Ending::None)?).await?;
        }
        Ok(changed)
    }

    /// Every statement that it would run, as it would with its present arguments.
    pub fn sql(&self, dialect: Dialect) -> String {
        let program = match self.runnable() {
            Ok(runnable) => &runnable.program,
            Err(error) => return format!("-- {}", error.to_string().replace('\n', "\n-- ")),
        };
        let text = |sql: &Sql, arguments: &[Datum<'_>], ending| {
            Some(Variant::render(sql.get(dialect)?, dialect, arguments, ending).sql(dialect))
        };
        let statements: Vec<Option<String>> = match program {
            Program::Select(select) => {
                let ending = if self.is_paged(select) { Ending::Page } else { Ending::None };
                let fetches =
                    select.fetches.iter().map(|fetch| text(&fetch.sql, &[Datum::List(Vec::new())], Ending::None));
                std::iter::once(text(&select.sql, &self.arguments, ending)).chain(fetches).collect()
            }
            Program::Mutation(MutationProgram { selection, steps }) => selection
                .iter()
                .map(|(sql, _)| sql)
                .chain(steps)
                .map(|sql| text(sql, &self.arguments, Ending::None))
                .collect(),
        };
        statements.into_iter().flatten().collect::<Vec<_>>().join(";\n")
    }
}
