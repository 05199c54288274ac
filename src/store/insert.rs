//! Inserts entities.

use diesel::QueryResult;

use super::batch::{Batch, KeyOf, Keys};
use super::inferred::{Keyed, Several};
use crate::connection::{Executor, Job};
use crate::mapping::decode::misfit;
use crate::mapping::encode::Encoder;
use crate::mapping::{Entity, Persistent};
use crate::session::{Session, Work, begin, end};

pub async fn insert_batches(batches: &mut [Batch<'_>], session: &mut dyn Session) -> QueryResult<()> {
    batches.iter_mut().try_for_each(|batch| batch.prepare(Keys::Generated, session.dialect()))?;
    let is_atomic = match &*batches {
        [only] => only.rows > 1 || only.store()?.tables.len() > 1 || only.has_collections(0),
        _ => !batches.is_empty(),
    };
    begin(session, is_atomic).await?;
    let outcome = async {
        for batch in batches.iter_mut() {
            batch.insert(Keys::Generated, session).await?;
        }
        // Collections come last, so that they can hold entities of the same call.
        for batch in batches.iter() {
            batch.insert_collections(session).await?;
        }
        Ok(())
    };
    let outcome = outcome.await;
    end(session, is_atomic, outcome).await
}

/// An iterator may claim any length.
const MOST_RESERVED: usize = 1 << 16;

type Write<'e> = for<'a> fn(&'a mut [Batch<'e>], &'a mut dyn Session) -> Work<'a, ()>;

/// Writes entities, and gives their keys.
pub struct Inserting<'a, P: Persistent, T> {
    batches: Vec<Batch<'a>>,
    keys: Vec<KeyOf<P>>,
    finish: fn(Vec<KeyOf<P>>) -> Option<T>,
    write: Write<'a>,
}

impl<'a, P: Persistent + 'a, T> Inserting<'a, P, T> {
    pub fn new(
        entities: impl IntoIterator<Item = &'a P>,
        finish: fn(Vec<KeyOf<P>>) -> Option<T>,
        write: Write<'a>,
    ) -> Self {
        let entities = entities.into_iter();
        let expected = entities.size_hint().0.min(MOST_RESERVED);
        let (mut batches, mut keys) = (Vec::<Batch<'a>>::new(), Vec::with_capacity(expected));
        for entity in entities {
            if batches.last().is_none_or(|batch| batch.class != entity.__class()) {
                batches.push(Batch { class: entity.__class(), rows: 0, encoded: Encoder::default() });
            }
            if let Some(batch) = batches.last_mut() {
                entity.__encode(&mut batch.encoded);
                batch.rows += 1;
                if keys.is_empty() {
                    batch.encoded.columns.reserve(batch.encoded.columns.len() * expected.saturating_sub(1));
                }
            }
            keys.push(entity.__entity().__key());
        }
        Self { batches, keys, finish, write }
    }
}

impl<P: Persistent, T> Job for Inserting<'_, P, T> {
    type Output = T;

    fn start<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()> {
        (self.write)(&mut self.batches, session)
    }

    fn finish(mut self) -> QueryResult<T> {
        let mut keys = self.keys.iter_mut();
        for batch in &self.batches {
            let store = batch.store()?;
            for (row, key) in (0..batch.rows).zip(&mut keys).filter(|_| store.writes.generated.is_some()) {
                *key = store.decoded_key(&batch.columns(row)[store.writes.key[0]])?;
            }
        }
        Ok((self.finish)(self.keys).ok_or_else(misfit)?)
    }
}

/// Inserts an entity, with the rows of its superclasses and of the collections that it owns, and gives its key.
///
/// A `generated` key's field is ignored. Related entities are not inserted: they must be there already.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut database()?;
/// let article = Article { id: 0, title: "Tides".into(), word_count: 400, magazine: Ref::new(1) };
/// assert_eq!(jpql::insert(conn, &article)?, 4);
/// # QueryResult::Ok(())
/// ```
pub fn insert<'c, C: Executor<Via>, Via, P: Persistent>(
    connection: &'c mut C,
    entity: &'c P,
) -> C::Output<'c, <P as Keyed>::Key> {
    connection.__run(Inserting::new(
        [entity],
        |mut keys| keys.pop(),
        |batches, session| Box::pin(insert_batches(batches, session)),
    ))
}

/// Inserts all of `entities` or none, many to a statement, and gives their keys in the same order. It takes
/// whatever iterates over references.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut database()?;
/// let draft = |title: &str| Article { id: 0, title: title.into(), word_count: 0, magazine: Ref::new(1) };
/// let articles = [draft("Tides"), draft("Comets")];
/// assert_eq!(jpql::insert_all(conn, &articles)?, [4, 5]);
/// # QueryResult::Ok(())
/// ```
pub fn insert_all<'c, C: Executor<Via>, Via, P: Persistent + 'c>(
    connection: &'c mut C,
    entities: impl Several<&'c P>,
) -> C::Output<'c, Vec<KeyOf<P>>> {
    connection
        .__run(Inserting::new(entities.each(), Some, |batches, session| Box::pin(insert_batches(batches, session))))
}
