//! Runs an INSERT, an UPDATE VERSIONED, or a statement with RETURNING: as one statement if the backend can, and else in
//! parts.

use diesel::QueryResult;
use jpql_core::program::{Dialect, Sql};
use jpql_core::write_program::{Action, ConflictSteps, InsertSteps, Part, WriteProgram};

use super::conflict::may_start_over;
use super::{Request, Runnable, Sink, Source};
use crate::backend::size::portions;
use crate::datum::Datum;
use crate::error::Error;
use crate::mapping::Context;
use crate::mapping::decode::{Row, misfit};
use crate::session::{Ending, Session, Statement, begin, end, failure};

/// The places of a write's own statements among its variants.
const DIRECT: usize = 0;
const WRITE_LOCK: usize = 1;

/// One run of a program.
pub(super) struct Writing<'a> {
    request: &'a Request,
    runnable: &'a Runnable,
    program: &'a WriteProgram,
    /// The caller's arguments, and the time.
    pub arguments: Vec<Datum<'static>>,
}

/// Where the rows of RETURNING go.
pub struct Returned<'s> {
    pub sink: &'s mut dyn Sink,
    /// The sink fails on a second row.
    pub is_single: bool,
}

fn has_statement(sql: &Sql, dialect: Dialect) -> bool {
    sql.get(dialect).is_some_and(|template| !template.pieces.is_empty())
}

impl Request {
    pub(super) fn writing<'a>(&'a self, program: &'a WriteProgram) -> Result<Writing<'a>, Error> {
        let arguments = self.arguments.iter().cloned().chain([Datum::now()]).collect();
        Ok(Writing { request: self, runnable: self.runnable()?, program, arguments })
    }

    /// [`load`](Self::load) for a statement with RETURNING.
    pub(super) async fn load_returned(
        &self,
        program: &WriteProgram,
        at_most: Option<u8>,
        sink: &mut dyn Sink,
        session: &mut dyn Session,
    ) -> QueryResult<()> {
        self.runnable()?.rows()?;
        if self.limit.is_some() || self.offset.is_some() || at_most == Some(1) {
            return Err(Error::query(
                "a statement with RETURNING gives all of its rows: call `load` or `single`, without paging",
            )
            .into());
        }
        let returned = Returned { sink, is_single: at_most.is_some() };
        self.writing(program)?.run(Some(returned), session).await.map(drop)
    }
}

impl Writing<'_> {
    /// A part, with `passed` after the common arguments.
    pub fn part(&self, part: Part, passed: &[Datum<'static>]) -> Request {
        let source = self.runnable.parts.get(part).cloned().map_or_else(|| Source::Failed(misfit()), Source::Part);
        Request::new(source, self.arguments.iter().chain(passed).cloned().collect())
    }

    fn statement(&self, position: usize, sql: &Sql, dialect: Dialect) -> Result<Statement<'_>, Error> {
        self.runnable.statement(position, sql, dialect, &self.arguments, Ending::None)
    }

    /// Gives the number of entities that were inserted or changed.
    pub async fn run(&self, mut returned: Option<Returned<'_>>, session: &mut dyn Session) -> QueryResult<usize> {
        let dialect = session.dialect();
        self.runnable.verify_needs(dialect)?;
        if has_statement(&self.program.direct, dialect) {
            let may_be_refused = self.upserts() && !(self.program.is_one_row && dialect == Dialect::Postgres);
            match self.run_direct(returned.as_mut(), may_be_refused, session).await {
                // PostgreSQL changes no row twice, and MySQL is told to fail where it would forgive another conflict.
                Err(error) if may_be_refused && failure::is_cardinality_violation(&error) => {}
                outcome => return outcome,
            }
        }
        if let (Action::Change { part, .. }, None) = (&self.program.action, self.program.read) {
            return Box::pin(self.part(*part, &[]).execute(session)).await;
        }
        let mut tries = 0;
        loop {
            let mut has_returned = false;
            begin(session, true).await?;
            let outcome = self.run_parts(returned.as_mut(), &mut has_returned, session).await;
            let outcome = end(session, true, outcome).await;
            tries += 1;
            if has_returned || !self.upserts() || !may_start_over(&outcome, tries, session) {
                return outcome;
            }
        }
    }

    fn upserts(&self) -> bool {
        matches!(
            self.program.action,
            Action::Insert(InsertSteps { conflict: Some(ConflictSteps { update: Some(_), .. }), .. })
        )
    }

    async fn run_direct(
        &self,
        returned: Option<&mut Returned<'_>>,
        may_be_refused: bool,
        session: &mut dyn Session,
    ) -> QueryResult<usize> {
        let (WriteProgram { direct, read, is_one_row, always_decodes, .. }, dialect) =
            (self.program, session.dialect());
        // SQLite's columns can hold anything.
        let may_fail_late =
            |own: &&mut Returned<'_>| !always_decodes || dialect == Dialect::Sqlite || (own.is_single && !is_one_row);
        let would_abort = may_be_refused && dialect == Dialect::Postgres && session.is_in_transaction()?;
        let is_guarded = returned.as_ref().is_some_and(may_fail_late) || would_abort;
        let statement = self.statement(DIRECT, direct, dialect)?;
        let read = read.and_then(|read| self.runnable.parts.get(read)).map(|read| read.select()).transpose()?;
        begin(session, is_guarded).await?;
        let outcome = match read {
            Some(read) => {
                let (mut sink, mut context, mut count) =
                    (returned.map(|own| &mut own.sink), Context::new(self.runnable.model.as_ref(), &self.arguments), 0);
                let fetched = session
                    .fetch(&statement, &mut |cells| {
                        count += 1;
                        sink.as_mut().map_or(Ok(()), |sink| sink.push(&mut Row::new(cells, &mut context), &read.shape))
                    })
                    .await;
                fetched.map(|()| count)
            }
            // MySQL counts a row twice if it was in the way.
            None => session
                .execute(&statement)
                .await
                .map(|count| if *is_one_row && self.upserts() { count.min(1) } else { count }),
        };
        end(session, is_guarded, outcome).await
    }

    async fn run_parts(
        &self,
        returned: Option<&mut Returned<'_>>,
        has_returned: &mut bool,
        session: &mut dyn Session,
    ) -> QueryResult<usize> {
        let dialect = session.dialect();
        if has_statement(&self.program.write_lock, dialect) {
            session.execute(&self.statement(WRITE_LOCK, &self.program.write_lock, dialect)?).await?;
        }
        let keys = match &self.program.action {
            Action::Insert(steps) => self.insert(steps, session).await?,
            Action::Change { part, deletes, key_width } => {
                let change = self.part(*part, &[]);
                let change = change.steps()?;
                let selected = change.select(session).await?;
                let key =
                    |row: &Datum<'static>| Datum::row((0..*key_width).map(|part| row.part(part).clone()).collect());
                let keys: Vec<Datum<'static>> = selected.iter().flatten().map(key).collect();
                if *deletes {
                    self.read(keys, returned, session).await?;
                    return change.change(&selected, session).await;
                }
                change.change(&selected, session).await?;
                keys
            }
        };
        let count = keys.len();
        *has_returned = returned.is_some();
        self.read(keys, returned, session).await.map(|()| count)
    }

    async fn read(
        &self,
        keys: Vec<Datum<'static>>,
        returned: Option<&mut Returned<'_>>,
        session: &mut dyn Session,
    ) -> QueryResult<()> {
        let (Some(read), Some(returned), false) = (self.program.read, returned, keys.is_empty()) else { return Ok(()) };
        for keys in portions(keys, session.dialect()) {
            Request { stager: self.request.stager.clone(), ..self.part(read, &[keys]) }
                .load(session, None, returned.sink)
                .await?;
        }
        Ok(())
    }

    /// The statements that it would run first.
    pub fn sql(&self, dialect: Dialect) -> String {
        match self
            .statement(DIRECT, &self.program.direct, dialect)
            .ok()
            .filter(|_| has_statement(&self.program.direct, dialect))
        {
            Some(direct) => direct.variant.sql(dialect),
            None => {
                let parts =
                    (0..self.runnable.parts.len()).map(|part| self.part(part, &[Datum::List(Vec::new())]).sql(dialect));
                parts.collect::<Vec<String>>().join(";\n")
            }
        }
    }
}
