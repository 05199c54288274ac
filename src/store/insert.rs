//! Inserts entities, many rows to a statement.

use std::sync::OnceLock;

use diesel::QueryResult;
use jpql_core::plan::Insert;
use jpql_core::plan::writes::InsertedValue;
use jpql_core::program::{Cell, Dialect, Piece, Shape, Template};
use jpql_core::sql::InsertRows;
use jpql_core::types::Scalar;

use super::{Cached, Store, collection_rows};
use crate::Error;
use crate::connection::{Executor, Job, Session, Work, begin, end};
use crate::datum::{Datum, NULL};
use crate::mapping::decode::{Decode, Row, misfit};
use crate::mapping::encode::Encoder;
use crate::mapping::{Descriptor, Entity, Persistent};
use crate::run::fetch::Context;
use crate::run::statement::Statement;

/// Rows to a statement. A few fixed sizes keep the statement cache small.
const BATCHES: [usize; 4] = [512, 64, 8, 1];
/// SQLite's limit, which is the lowest.
const MAX_BINDS: usize = 32_766;
const MAX_ARRAY_ROWS: usize = 50_000;
/// Keeps a statement with large values under MySQL's packet limit.
const MAX_BATCH_BYTES: usize = 4 << 20;

type Values<'v, 'a> = &'v (dyn Fn(usize, usize) -> &'a Datum<'a> + Sync);
type KeyOf<P> = <<P as Persistent>::Entity as Entity>::Key;

/// The INSERT statements for one table.
#[derive(Default)]
pub(super) struct Inserter {
    batches: [Cached; BATCHES.len()],
    arrays: Cached,
}

fn size(datum: &Datum<'_>) -> usize {
    match datum {
        Datum::Text(text) => text.len(),
        Datum::Bytes(bytes) => bytes.len(),
        _ => size_of::<u64>(),
    }
}

impl Inserter {
    /// Inserts `rows` rows, whose cells `value` gives by row and column. Gives their generated keys.
    pub(super) async fn run(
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
            let lists: Vec<Datum<'_>>;
            let (count, statement) = if uses_arrays {
                let count = (rows - start).min(MAX_ARRAY_ROWS);
                lists = (0..width)
                    .map(|column| Datum::List((start..start + count).map(|row| value(row, column).clone()).collect()))
                    .collect();
                (count, Statement::new(self.arrays.get(dialect, template(InsertRows::Arrays))?, dialect, &lists)?)
            } else {
                let cell = |position: usize| value(start + position / width, position % width);
                let is_light = |count: usize| {
                    dialect == Dialect::Sqlite
                        || (0..count * width).map(|at| size(cell(at))).sum::<usize>() <= MAX_BATCH_BYTES
                };
                let fits = |count: usize| {
                    count == 1 || (count <= rows - start && count * width <= MAX_BINDS && is_light(count))
                };
                let (count, cached) =
                    BATCHES.into_iter().zip(&self.batches).find(|(count, _)| fits(*count)).ok_or_else(misfit)?;
                let mut statement = Statement::of(cached.get(dialect, template(InsertRows::Values(count)))?);
                statement.bind_each(dialect, cell)?;
                (count, statement)
            };
            match insert.generated {
                Some(_) => generate(&statement, count, &mut keys, session).await?,
                None => drop(session.execute(&statement).await?),
            }
            start += count;
        }
        Ok(keys)
    }
}

async fn generate(
    statement: &Statement<'_>,
    count: usize,
    keys: &mut Vec<i64>,
    session: &mut dyn Session,
) -> QueryResult<()> {
    let integer = |cells: &dyn crate::backend::Cells, index| {
        cells
            .integer(index)
            .ok()
            .flatten()
            .ok_or_else(|| Error::decode("the database generated no integer for a `generated` key"))
    };
    let start = keys.len();
    if matches!(session.dialect(), Dialect::Mysql | Dialect::Mariadb) {
        // MySQL lacks RETURNING, and MariaDB's C client hangs if such a statement runs again after a duplicate key.
        // Both reserve the keys of one such statement in one piece.
        session.execute(statement).await?;
        static RANGE: Cached = Cached([const { OnceLock::new() }; 4]);
        let text = "SELECT LAST_INSERT_ID(), @@auto_increment_increment";
        let template = || Some(Template { pieces: vec![Piece::Text(text.to_owned())], conditions: Vec::new() });
        let range = Statement::new(RANGE.get(session.dialect(), template)?, session.dialect(), &[])?;
        let mut note = |cells: &dyn crate::backend::Cells| {
            let (first, step) = (integer(cells, 0)?, integer(cells, 1)?);
            keys.extend((0..).take(count).map(|row| first.saturating_add(row * step)));
            Ok(())
        };
        return session.fetch(&range, &mut note).await;
    }
    session.fetch(statement, &mut |cells| integer(cells, 0).map(|key| keys.push(key))).await?;
    // SQLite promises no order for RETURNING, but its keys ascend.
    if session.dialect() == Dialect::Sqlite {
        keys[start..].sort_unstable();
    }
    if keys.len() - start == count {
        Ok(())
    } else {
        Err(Error::decode("the database left out some of the inserted rows").into())
    }
}

/// Entities of one class that follow each other, with their columns and relations one after another.
struct Run<'a> {
    class: &'static Descriptor,
    rows: usize,
    encoded: Encoder<'a>,
}

impl<'a> Run<'a> {
    fn columns(&self, row: usize) -> &[Datum<'a>] {
        let width = self.encoded.columns.len() / self.rows;
        &self.encoded.columns[row * width..][..width]
    }

    fn set_keys(&mut self, position: usize, keys: impl Iterator<Item = Datum<'static>>) {
        let width = self.encoded.columns.len() / self.rows;
        self.encoded.columns.iter_mut().skip(position).step_by(width).zip(keys).for_each(|(cell, key)| *cell = key);
    }

    async fn insert(&mut self, store: &Store, session: &mut dyn Session) -> QueryResult<()> {
        let key = store.writes.key[0];
        if store.writes.generated == Some(Scalar::Uuid) {
            self.set_keys(key, std::iter::repeat_with(crate::third_party::random_uuid));
        }
        for (table, (inserter, _)) in store.writes.tables.iter().zip(&store.tables) {
            let tags: Vec<Datum<'_>> = table
                .values
                .iter()
                .map(
                    |value| {
                        if let InsertedValue::Discriminator(tag) = value { Datum::of_tag(tag) } else { Datum::Null }
                    },
                )
                .collect();
            let (cells, width) = (&self.encoded.columns, self.encoded.columns.len() / self.rows);
            let value = |row: usize, column: usize| match table.values[column] {
                InsertedValue::Field(position) => cells.get(row * width + position).unwrap_or(NULL),
                InsertedValue::Discriminator(_) => &tags[column],
            };
            let keys = inserter.run(&table.insert, self.rows, &value, session).await?;
            self.set_keys(key, keys.into_iter().map(Datum::Int));
        }
        Ok(())
    }

    async fn insert_collections(&self, store: &Store, session: &mut dyn Session) -> QueryResult<()> {
        let mut added: Vec<Vec<Vec<Datum<'_>>>> = store.relations.iter().map(|_| Vec::new()).collect();
        for (row, relations) in self.encoded.relations.chunks(added.len().max(1)).enumerate() {
            for (position, writes, members) in store.fetched(relations) {
                added[position].extend(collection_rows(writes, &store.key(self.columns(row)), members));
            }
        }
        for (position, writes) in store.writes.relations.iter().enumerate() {
            if let Some(writes) = writes {
                store.add(position, writes, &added[position], session).await?;
            }
        }
        Ok(())
    }
}

async fn insert_runs(runs: &mut [Run<'_>], session: &mut dyn Session) -> QueryResult<()> {
    let stores = runs.iter().map(|run| Store::of(run.class)).collect::<Result<Vec<_>, _>>()?;
    if let Some(store) = stores.iter().find(|store| store.is_abstract) {
        return Err(Error::argument(format!("`{}` is abstract: insert one of its subclasses", store.name)).into());
    }
    let is_atomic = match (&*runs, stores.first()) {
        ([run], Some(store)) => {
            run.rows > 1 || store.tables.len() > 1 || store.fetched(&run.encoded.relations).next().is_some()
        }
        _ => !runs.is_empty(),
    };
    begin(session, is_atomic).await?;
    let outcome = async {
        for (run, store) in runs.iter_mut().zip(&stores) {
            run.insert(store, session).await?;
        }
        // Collections come last, so that they can hold entities of the same call.
        for (run, store) in runs.iter().zip(&stores) {
            run.insert_collections(store, session).await?;
        }
        Ok(())
    };
    let outcome = outcome.await;
    end(session, is_atomic, outcome).await
}

struct Inserting<'a, P: Persistent, T> {
    runs: Vec<Run<'a>>,
    keys: Vec<KeyOf<P>>,
    finish: fn(Vec<KeyOf<P>>) -> Option<T>,
}

impl<'a, P: Persistent + 'a, T> Inserting<'a, P, T> {
    fn new(entities: impl IntoIterator<Item = &'a P>, finish: fn(Vec<KeyOf<P>>) -> Option<T>) -> Self {
        let (mut runs, mut keys) = (Vec::<Run<'a>>::new(), Vec::new());
        for entity in entities {
            if runs.last().is_none_or(|run| run.class != entity.__class()) {
                runs.push(Run { class: entity.__class(), rows: 0, encoded: Encoder::default() });
            }
            if let Some(run) = runs.last_mut() {
                entity.__encode(&mut run.encoded);
                run.rows += 1;
            }
            keys.push(entity.__entity().__key());
        }
        Self { runs, keys, finish }
    }
}

impl<P: Persistent, T> Job for Inserting<'_, P, T> {
    type Output = T;

    fn start<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()> {
        Box::pin(insert_runs(&mut self.runs, session))
    }

    fn finish(mut self) -> QueryResult<T> {
        let (mut keys, mut context) = (self.keys.iter_mut(), Context::default());
        for run in &self.runs {
            let store = Store::of(run.class)?;
            let Some(scalar) = store.writes.generated else { break };
            let label = format!("the key of {}", store.name);
            let shape = Shape::Leaf(Cell { index: 0, scalar, scale: None, nullable: false, definition: None, label });
            for (row, key) in (0..run.rows).zip(&mut keys) {
                *key = Decode::decode(&mut Row::new(&run.columns(row)[store.writes.key[0]], &mut context), &shape)?;
            }
        }
        Ok((self.finish)(self.keys).ok_or_else(misfit)?)
    }
}

/// Inserts an entity, with the rows of its superclasses and of the collections that it owns, and gives its key.
///
/// A `generated` key's field is ignored. Related entities are not inserted: they must be there already.
///
#[doc = include_str!("../../docs/api/insert.md")]
pub fn insert<'c, C: Executor<Via>, Via, P: Persistent>(
    connection: &'c mut C,
    entity: &'c P,
) -> C::Output<'c, KeyOf<P>> {
    connection.__run(Inserting::new([entity], |mut keys| keys.pop()))
}

/// Inserts all of `entities` or none, many to a statement, and gives their keys in the same order.
///
#[doc = include_str!("../../docs/api/insert-all.md")]
pub fn insert_all<'c, C: Executor<Via>, Via, P: Persistent + 'c>(
    connection: &'c mut C,
    entities: impl IntoIterator<Item = &'c P>,
) -> C::Output<'c, Vec<KeyOf<P>>> {
    connection.__run(Inserting::new(entities, Some))
}
