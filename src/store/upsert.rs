//! Inserts entities, or writes them over the rows that have their keys.

use std::ops::Range;

use diesel::QueryResult;
use foldhash::HashSet;
use jpql_core::plan::Insert;
use jpql_core::program::Dialect;
use jpql_core::sql::sequence;

use super::agreement::Fingerprint;
use super::batch::{Batch, KeyOf, Keys};
use super::class::{Store, parts};
use super::collection::Snapshot;
use super::inferred::{Itself, Several};
use super::insert::Inserting;
use super::overwrite::Overwrite;
use super::update::Updatable;
use crate::connection::{Executor, Job};
use crate::datum::Datum;
use crate::mapping::{Entity, Persistent};
use crate::run::conflict::{Candidate, Reading, insert_unless_found, may_start_over};
use crate::session::{Session, Statement, Work, begin, end, failure};

/// One attempt at a call.
#[derive(Default)]
struct Attempt<'a> {
    /// Collections come last, so that they can hold entities of the same call.
    pending: Vec<Pending<'a>>,
    /// By batch and row, the keys that were generated.
    new_keys: Vec<(usize, usize, Datum<'static>)>,
    version: Option<Datum<'static>>,
    /// A statement for many rows was refused, and only single rows tell why.
    goes_row_by_row: bool,
}

enum Pending<'a> {
    Inserted(Batch<'a>),
    Overwritten(Overwrite<'a>),
}

/// A batch of one row.
struct Keyed<'a>(Batch<'a>);

impl Candidate for Keyed<'_> {
    type Found = ();

    fn find<'a>(&'a self, reading: Reading, session: &'a mut dyn Session) -> Work<'a, Option<()>> {
        Box::pin(async move { Ok(self.0.store()?.exists(&self.0.key(0)?, reading, session).await?.then_some(())) })
    }

    fn insert<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()> {
        Box::pin(async {
            pass_given_keys(&self.0, 0..1, session).await?;
            self.0.insert(Keys::Given, session).await
        })
    }

    fn takes_several_statements(&self) -> bool {
        self.0.store().is_ok_and(|store| store.tables.len() > 1)
    }
}

/// Moves a sequence past keys that it has not given, as the other backends' counters move by themselves.
async fn pass_given_keys(batch: &Batch<'_>, rows: Range<usize>, session: &mut dyn Session) -> QueryResult<()> {
    let (store, dialect) = (batch.store()?, session.dialect());
    let Some(column) = store.writes.counted.as_ref().filter(|_| sequence::lags(dialect)) else { return Ok(()) };
    let keys = rows
        .filter_map(|row| if let Datum::Int(key) = batch.columns(row)[store.writes.key[0]] { Some(key) } else { None });
    let highest = [keys.max().map_or(Datum::Null, Datum::Int)];
    let variant = store.passing.get(dialect, &highest, || sequence::pass(column, dialect).ok())?;
    session.fetch(&Statement::new(variant, dialect, &highest)?, &mut |_| Ok(())).await
}

fn native(store: &Store, dialect: Dialect) -> Option<&Insert> {
    store.writes.upsert.as_ref().filter(|insert| jpql_core::sql::takes_upsert(insert, dialect))
}

/// A `generated` key is yet to be made if it is 0 or nil.
fn lacks_key(store: &Store, columns: &[Datum<'_>]) -> bool {
    store.writes.generated.is_some()
        && matches!(columns[store.writes.key[0]], Datum::Int(0) | Datum::Uuid(0) | Datum::Null)
}

/// The rows from `start` on that one statement can take: PostgreSQL changes no row twice.
fn distinct_rows(batch: &Batch<'_>, store: &Store, start: usize, dialect: Dialect) -> Range<usize> {
    let print = |row: usize, at: &usize| Fingerprint::of(&batch.columns(row)[*at], store.writes.scalars[*at], dialect);
    let mut seen: HashSet<(Fingerprint, Vec<Fingerprint>)> = HashSet::default();
    let mut is_new = |row: usize| match store.writes.key.split_first() {
        Some((first, rest)) if batch.rows > 1 => {
            seen.insert((print(row, first), rest.iter().map(|at| print(row, at)).collect()))
        }
        _ => true,
    };
    let fits = |row: &usize| !lacks_key(store, batch.columns(*row)) && !batch.has_collections(*row) && is_new(*row);
    start..start + (start..batch.rows).take_while(fits).count()
}

impl<'a> Attempt<'a> {
    async fn write(&mut self, batches: &[Batch<'a>], session: &mut dyn Session) -> QueryResult<()> {
        for (position, batch) in batches.iter().enumerate() {
            self.write_batch(position, batch, session).await?;
        }
        for pending in &self.pending {
            match pending {
                Pending::Inserted(batch) => batch.insert_collections(session).await?,
                // It was looked for before it was locked.
                Pending::Overwritten(row) => row.write_collections(Snapshot::taken(session.dialect()), session).await?,
            }
        }
        Ok(())
    }

    async fn write_batch(&mut self, position: usize, batch: &Batch<'a>, session: &mut dyn Session) -> QueryResult<()> {
        let (store, dialect) = (batch.store()?, session.dialect());
        let is_keyless = |row: &usize| lacks_key(store, batch.columns(*row));
        let has_row_zero = match (0..batch.rows).find(is_keyless) {
            Some(row) => {
                store.take_write_lock(session).await?;
                store.exists(&batch.key(row)?, Reading::Plain, session).await?
            }
            None => false,
        };
        let upsert = native(store, dialect).filter(|_| !self.goes_row_by_row);
        let mut start = 0;
        while start < batch.rows {
            let new = start..start + (start..batch.rows).take_while(|row| !has_row_zero && is_keyless(row)).count();
            start = if !new.is_empty() {
                let mut inserted = batch.slice(new.clone());
                inserted.insert(Keys::Generated, session).await?;
                let key = |row: usize| inserted.columns(row - start)[store.writes.key[0]].clone().into_owned();
                self.new_keys.extend(new.clone().map(|row| (position, row, key(row))));
                self.pending.push(Pending::Inserted(inserted));
                new.end
            } else if let Some(upsert) = upsert
                && let rows = distinct_rows(batch, store, start, dialect)
                && !rows.is_empty()
            {
                pass_given_keys(batch, rows.clone(), session).await?;
                batch.write(rows.clone(), upsert, &store.writes.keyed.values, &store.upserter, session).await?;
                rows.end
            } else {
                self.write_row(batch.slice(start..start + 1), session).await?;
                start + 1
            };
        }
        Ok(())
    }

    async fn write_row(&mut self, row: Batch<'a>, session: &mut dyn Session) -> QueryResult<()> {
        let mut row = Keyed(row);
        if insert_unless_found(&mut row, session).await?.is_none() {
            self.pending.push(Pending::Inserted(row.0));
            return Ok(());
        }
        let mut overwrite = Overwrite::new(row.0.store()?, row.0.encoded, session.dialect())?;
        self.version = Some(overwrite.write_columns(session).await?);
        self.pending.push(Pending::Overwritten(overwrite));
        Ok(())
    }
}

/// A lone entity that one statement stores, if there is such a statement. `false` if it has done nothing.
async fn at_once(batch: &Batch<'_>, session: &mut dyn Session) -> QueryResult<bool> {
    let (store, dialect) = (batch.store()?, session.dialect());
    let Some(upsert) = native(store, dialect).filter(|_| distinct_rows(batch, store, 0, dialect).len() == 1) else {
        return Ok(false);
    };
    if store.writes.counted.is_some() && sequence::lags(dialect) {
        // The row is most likely there, and then the sequence need not be looked at.
        let update = &store.writes.tables[0].update;
        return Ok(store.tables[0].update.change(|| update.clone(), batch.columns(0), session).await? > 0);
    }
    match batch.write(0..1, upsert, &store.writes.keyed.values, &store.upserter, session).await {
        Err(error) if failure::is_cardinality_violation(&error) && dialect != Dialect::Postgres => Ok(false),
        outcome => outcome.map(|_| true),
    }
}

/// Gives the new version of the last entity that it has overwritten.
async fn upsert_batches(batches: &mut [Batch<'_>], session: &mut dyn Session) -> QueryResult<Option<Datum<'static>>> {
    for batch in batches.iter_mut() {
        batch.prepare(Keys::Given, session.dialect())?;
    }
    match &*batches {
        [] => return Ok(None),
        [only] if only.rows == 1 && at_once(only, session).await? => return Ok(None),
        _ => {}
    }
    let (mut goes_row_by_row, mut tries) = (false, 0);
    let Attempt { new_keys, version, .. } = loop {
        let mut attempt = Attempt { goes_row_by_row, ..Attempt::default() };
        begin(session, true).await?;
        let outcome = attempt.write(batches, session).await;
        let outcome = end(session, true, outcome).await;
        tries += 1;
        if !goes_row_by_row && outcome.as_ref().is_err_and(failure::is_cardinality_violation) {
            goes_row_by_row = true;
        } else if !may_start_over(&outcome, tries, session) {
            break outcome.map(|()| attempt)?;
        }
    };
    for (position, row, key) in new_keys {
        batches[position].set_keys(row, std::iter::once(key))?;
    }
    Ok(version)
}

struct Upserting<U> {
    entity: U,
    key: Datum<'static>,
    version: Option<Datum<'static>>,
}

impl<U: Updatable> Job for Upserting<U> {
    type Output = KeyOf<U::Stored>;

    fn start<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()> {
        let ((class, encoded), key, version) = (parts(self.entity.__get()), &mut self.key, &mut self.version);
        Box::pin(async move {
            let mut batches = [Batch { class, rows: 1, encoded }];
            *version = upsert_batches(&mut batches, session).await?;
            let [batch] = &batches;
            *key = batch.generated_key(0)?.map_or(Datum::Null, |key| key.clone().into_owned());
            Ok(())
        })
    }

    fn finish(self) -> QueryResult<Self::Output> {
        let entity = self.entity.__get();
        let key = match &self.key {
            Datum::Null => entity.__entity().__key(),
            generated => Store::of(entity.__class())?.decoded_key(generated)?,
        };
        if let Some(version) = &self.version {
            self.entity.__updated(version);
        }
        Ok(key)
    }
}

/// Does an [`update`](crate::update) if a row has the entity's key, and else an [`insert`](crate::insert), and gives the key.
///
/// Of two callers who upsert one new key, one inserts and the other updates. A conflict on any other unique field is an
/// error. A `generated` key that is 0 or nil is generated, and any other is kept.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut database()?;
/// let mut article = Article { id: 0, title: "Tides".into(), word_count: 400, magazine: Ref::new(1) };
/// article.id = jpql::upsert(conn, &article)?;
/// article.word_count = 450;
/// assert_eq!(jpql::upsert(conn, &article)?, 4);
/// assert_eq!(jpql::find::<Article>(conn, 4)?.word_count, 450);
/// # QueryResult::Ok(())
/// ```
pub fn upsert<'c, C: Executor<Via>, Via, U: Updatable + 'c>(
    connection: &'c mut C,
    entity: impl Itself<This = U>,
) -> C::Output<'c, KeyOf<U::Stored>> {
    connection.__run(Upserting { entity: entity.into_this(), key: Datum::Null, version: None })
}

/// Does an [`upsert`] for all of `entities`, in their order, or for none, and gives their keys.
///
/// Entities of one table, without a `version` or a collection to write, go many to a statement.
pub fn upsert_all<'c, C: Executor<Via>, Via, P: Persistent + 'c>(
    connection: &'c mut C,
    entities: impl Several<&'c P>,
) -> C::Output<'c, Vec<KeyOf<P>>> {
    connection.__run(Inserting::new(entities.each(), Some, |batches, session| {
        Box::pin(async { upsert_batches(batches, session).await.map(drop) })
    }))
}
