//! The operations that take entities. Each makes its call, says what the model expects, and has the run judge it.

use diesel::QueryResult;

use super::run::{Expected, Run};
use super::subjects::Subject;
use super::values::{MISSING, Numbered};
use super::world::{Cell, Field, Key, Row, World};
use crate::Outcome;
use crate::connection::Conn;

/// The most rows of one family. It is also the range of keys, which are therefore used again.
const ROWS: usize = 12;

/// Entities to insert together. Where the keys are known, later ones may refer to earlier ones.
pub fn newcomers<S: Subject>(run: &Run, count: usize) -> Vec<S> {
    let mut world = run.world.clone();
    let mut entities = Vec::new();
    for _ in 0..count.min(ROWS.saturating_sub(world.rows(S::root()).count())) {
        let dice = run.dice(&world);
        let free = (0..ROWS as Key).filter(|key| world.find(S::root(), *key).is_none());
        let entity = S::random(run.random.among(free).unwrap_or_default(), &dice);
        // Only its own class: nothing keeps the tables of two classes from having one key.
        let taken =
            run.random.among(world.rows(entity.row().class())).filter(|row| row.class() == entity.row().class());
        let twin = taken.filter(|_| dice.slips()).map(|row| (S::random(row.key, &dice), row.class()));
        let entity = twin.filter(|(twin, class)| twin.row().class() == *class).map_or(entity, |(twin, _)| twin);
        if !S::HAS_GENERATED_KEY {
            let _ = world.insert(entity.row());
        }
        entities.push(entity);
    }
    entities
}

fn inserting<S: Subject>(
    run: &mut Run,
    entities: &[S],
    call: impl FnOnce(&mut Conn) -> QueryResult<Vec<Key>>,
) -> Outcome {
    let rows: Vec<Row> = entities.iter().map(S::row).collect();
    let expect = |run: &Run, keys: Vec<Key>| {
        let insert = |world: &mut World| {
            rows.iter().zip(&keys).try_for_each(|(row, key)| world.insert(Row { key: *key, ..row.clone() }))
        };
        Expected { may_fail: rows.iter().any(Row::repeats), ..run.expect(|world| insert(world).map(|()| keys.clone())) }
    };
    let stand_in = |(place, row): (Key, &Row)| if S::HAS_GENERATED_KEY { MISSING + place } else { row.key };
    let mut expected = expect(run, (1..).zip(&rows).map(stand_in).collect());
    if run.is_unguarded(&expected) {
        return Ok(());
    }
    let found = call(&mut run.conn);
    // Any keys will do that are new. The comparison then shows whether each has its own entity.
    if let Ok(keys) = &found
        && S::HAS_GENERATED_KEY
        && keys.len() == rows.len()
    {
        expected = expect(run, keys.clone());
    }
    run.judge(format!("{} {entities:?}", S::root()), found, expected)
}

pub fn insert<S: Subject>(run: &mut Run) -> Outcome {
    let entities = newcomers::<S>(run, 1);
    let [entity] = &entities[..] else { return Ok(()) };
    inserting(run, &entities, |conn| Ok(vec![on!(conn, |conn| jpql::insert(conn, entity))?.number()]))
}

pub fn insert_returning<S: Subject>(run: &mut Run) -> Outcome {
    let entities = newcomers::<S>(run, 1);
    let [entity] = &entities[..] else { return Ok(()) };
    inserting(run, &entities, |conn| {
        let (given, stored) = (entity.row(), on!(conn, |conn| jpql::insert_returning(conn, entity))?.row());
        let is_kept = |(name, field): (&&str, &Field)| field.cell == Cell::NotFetched || field.cell == *given.get(name);
        assert!(stored.fields.iter().all(is_kept), "{given:?} came back as {stored:?}");
        Ok(vec![stored.key])
    })
}

pub fn insert_all<S: Subject>(run: &mut Run) -> Outcome {
    let entities = newcomers::<S>(run, run.random.below(6));
    inserting(run, &entities, |conn| Ok(conn.insert_all(&entities)?.iter().map(Numbered::number).collect()))
}

/// Leaves out a copy whose key has since gone to a subclass of it, for which no answer is promised.
pub fn copy<S: Subject>(run: &Run) -> Option<S> {
    let is_of_its_class = |row: Row| run.world.find(row.class(), row.key).is_none_or(|it| it.class() == row.class());
    run.copy::<S>().filter(|entity| is_of_its_class(entity.row()))
}

pub fn update<S: Subject>(run: &mut Run) -> Outcome {
    let Some(mut entity) = copy::<S>(run) else { return Ok(()) };
    entity.change(&run.dice(&run.world));
    let row = entity.row();
    let expected = Expected { may_fail: row.repeats(), ..run.expect(|world| world.update(row.clone())) };
    if run.is_unguarded(&expected) {
        return Ok(());
    }
    let call = format!("{} {entity:?}", S::root());
    let found = run.conn.update(&mut entity);
    let version = row.version().map(|version| version + i32::from(found.is_ok()));
    run.judge(call, found, expected)?;
    if entity.row().version() == version { Ok(()) } else { Err(format!("its version should be {version:?}").into()) }
}

pub fn delete<S: Subject>(run: &mut Run) -> Outcome {
    let Some(entity) = copy::<S>(run) else { return Ok(()) };
    let stored = run.world.current(&entity.row()).map(|row| [row.clone()]);
    let may_fail = stored.as_ref().is_ok_and(|rows| run.may_refuse_to_delete(rows));
    let expected = Expected { may_fail, ..run.expect(|world| world.delete(&stored?)) };
    if run.is_unguarded(&expected) {
        return Ok(());
    }
    let found = on!(&mut run.conn, |conn| jpql::delete(conn, &entity));
    run.judge(format!("{} {entity:?}", S::root()), found, expected)
}
