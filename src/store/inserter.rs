//! Inserts rows into one table, many to a statement, and learns the keys that the database gave them.

use diesel::QueryResult;
use jpql_core::plan::Insert;
use jpql_core::program::Dialect;
use jpql_core::sql::InsertRows;

use super::cached::{Batches, Cached};
use crate::backend::size::fitting;
use crate::datum::Datum;
use crate::run::generated;
use crate::session::{Session, Statement};

const MAX_ARRAY_ROWS: usize = 50_000;

type Values<'v, 'a> = &'v (dyn Fn(usize, usize) -> &'a Datum<'a> + Sync);

/// The INSERT statements for one table.
#[derive(Default)]
pub struct Inserter {
    batches: Batches,
    arrays: Cached,
}

impl Inserter {
    /// Inserts `rows` rows, whose cells `value` gives by row and column. Gives their generated keys.
    pub async fn run(
        &self,
        insert: &Insert,
        rows: usize,
        value: Values<'_, '_>,
        session: &mut dyn Session,
    ) -> QueryResult<Vec<i64>> {
        let (dialect, width) = (session.dialect(), insert.columns.len());
        let template = |rows| move || jpql_core::sql::insert(insert, rows, dialect).ok();
        // PostgreSQL has no array of arrays, and a custom type may be one.
        let is_standard = |column| !matches!(value(0, column), Datum::Custom(_));
        let uses_arrays = dialect == Dialect::Postgres && rows > 1 && width > 0 && (0..width).all(is_standard);
        let (mut keys, mut start) = (Vec::new(), 0);
        while start < rows {
            let rest = (start..rows).map(|row| (0..width).map(move |column| value(row, column)));
            let lists: Vec<Datum<'_>>;
            let (count, statement) = if uses_arrays {
                let count = fitting(rest.take(MAX_ARRAY_ROWS), dialect);
                lists = (0..width)
                    .map(|column| Datum::List((start..start + count).map(|row| value(row, column).clone()).collect()))
                    .collect();
                (count, Statement::new(self.arrays.get(dialect, &[], template(InsertRows::Arrays))?, dialect, &lists)?)
            } else {
                let (count, cached) = self.batches.next(rest, width, dialect);
                let mut statement = Statement::of(cached.get(dialect, &[], template(InsertRows::Values(count)))?);
                statement.bind_each(dialect, |position| value(start + position / width, position % width))?;
                (count, statement)
            };
            match insert.generated {
                // To `execute` a statement on SQLite, diesel would write out its SQL each time to find it in the cache.
                None if dialect == Dialect::Sqlite => session.fetch(&statement, &mut |_| Ok(())).await?,
                // Rows that a trigger sends elsewhere are not counted, so the count says nothing.
                None => drop(session.execute(&statement).await?),
                Some(_) => keys.extend(generated::keys(&statement, count, session).await?),
            }
            start += count;
        }
        Ok(keys)
    }
}
