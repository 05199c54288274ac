//! Runs an UPDATE or a DELETE.

use diesel::QueryResult;
use jpql_core::program::{Dialect, MutationProgram, Program};

use super::{Request, Runnable};
use crate::backend::size::portions;
use crate::datum::Datum;
use crate::error::Error;
use crate::mapping::Context;
use crate::mapping::decode::Row;
use crate::session::{Ending, Session, begin, end};

/// The steps of a program. Its variants are kept in the order of the steps, and then of the selections.
pub(super) struct Steps<'a> {
    runnable: &'a Runnable,
    program: &'a MutationProgram,
    arguments: &'a [Datum<'static>],
}

impl Request {
    pub async fn execute(&self, session: &mut dyn Session) -> QueryResult<usize> {
        let runnable = self.runnable()?;
        if let Program::Write(write) = &runnable.program {
            return Box::pin(self.writing(write)?.run(None, session)).await;
        }
        runnable.verify_needs(session.dialect())?;
        let steps = self.steps()?;
        let program = steps.program;
        if program.selections.is_empty() && program.steps.len() == 1 {
            return steps.run(0, steps.arguments, session).await;
        }
        begin(session, true).await?;
        let changed = match program.selections.is_empty() {
            true => steps.run_each(session).await,
            false => steps.run_on_selections(session).await,
        };
        end(session, true, changed).await
    }

    pub(super) fn steps(&self) -> Result<Steps<'_>, Error> {
        let runnable = self.runnable()?;
        Ok(Steps { runnable, program: runnable.mutation()?, arguments: &self.arguments })
    }
}

impl Steps<'_> {
    async fn run(&self, position: usize, arguments: &[Datum<'_>], session: &mut dyn Session) -> QueryResult<usize> {
        let (dialect, step) = (session.dialect(), self.program.steps.get(position));
        match step.filter(|step| step.sql.get(dialect).is_none_or(|template| !template.pieces.is_empty())) {
            Some(step) => {
                session.execute(&self.runnable.statement(position, &step.sql, dialect, arguments, Ending::None)?).await
            }
            None => Ok(0),
        }
    }

    async fn run_each(&self, session: &mut dyn Session) -> QueryResult<usize> {
        let mut changed = 0;
        for position in 0..self.program.steps.len() {
            changed += self.run(position, self.arguments, session).await?;
        }
        Ok(changed)
    }

    async fn run_on_selections(&self, session: &mut dyn Session) -> QueryResult<usize> {
        if session.dialect() == Dialect::Sqlite {
            // SQLite waits for another writer only in a transaction that has not read yet.
            self.run(self.program.steps.len().saturating_sub(1), &self.with_rows(Datum::List(Vec::new())), session)
                .await?;
        }
        let selected = self.select(session).await?;
        self.change(&selected, session).await
    }

    /// Locks the rows of each selection, and gives them.
    pub async fn select(&self, session: &mut dyn Session) -> QueryResult<Vec<Vec<Datum<'static>>>> {
        let (MutationProgram { selections, cells, steps }, dialect) = (self.program, session.dialect());
        let (mut selected, mut context) = (Vec::new(), Context::default());
        for (position, sql) in (steps.len()..).zip(selections) {
            let statement = self.runnable.statement(position, sql, dialect, self.arguments, Ending::None)?;
            let mut rows = Vec::new();
            session
                .fetch(&statement, &mut |row| Row::new(row, &mut context).datums(cells).map(|row| rows.push(row)))
                .await?;
            selected.push(rows);
        }
        Ok(selected)
    }

    pub async fn change(&self, selected: &[Vec<Datum<'static>>], session: &mut dyn Session) -> QueryResult<usize> {
        let dialect = session.dialect();
        for (position, step) in self.program.steps.iter().enumerate() {
            let own = selected
                .iter()
                .enumerate()
                .filter(|(selection, _)| step.selection.is_none_or(|only| only == *selection));
            let rows: Vec<Datum<'static>> = own.flat_map(|(_, rows)| rows.iter().cloned()).collect();
            for portion in portions(rows, dialect).into_iter().filter(|portion| !portion.items().is_empty()) {
                self.run(position, &self.with_rows(portion), session).await?;
            }
        }
        Ok(selected.iter().map(Vec::len).sum())
    }

    /// The arguments of a step: the caller's, the rows, and the only one of those or else NULL.
    fn with_rows(&self, rows: Datum<'static>) -> Vec<Datum<'static>> {
        let lone = if let [only] = rows.items() { only.clone() } else { Datum::Null };
        self.arguments.iter().cloned().chain([rows, lone]).collect()
    }
}
