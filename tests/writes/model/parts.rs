//! The operations that write a part of an entity, or whichever of an insert and an update is due.

use jpql::prelude::*;

use super::calls::{copy, newcomers};
use super::run::{Expected, Run};
use super::subjects::{Modelled, Subject};
use super::values::{Numbered, Value};
use super::world::{Cell, Key, Refusal, Row, Rule, World};
use crate::Outcome;
use crate::connection::Backend;
use crate::entities::{Kit, Part, Reading, Shelf};

fn upserted(world: &mut World, row: &Row) -> Result<Key, Refusal> {
    let is_there = world.find(row.class(), row.key).is_some();
    if is_there { world.update(row.clone()) } else { world.insert(row.clone()) }.map(|()| row.key)
}

pub fn upsert<S: Subject>(run: &mut Run) -> Outcome {
    let count = run.random.one_of([1, 1, 2, 4]);
    let changed = |mut entity: S| {
        entity.change(&run.dice(&run.world));
        entity
    };
    let mut entities: Vec<S> = Vec::new();
    for entity in
        newcomers::<S>(run, 1).into_iter().chain((0..count).filter_map(|_| copy(run)).map(changed)).take(count)
    {
        let row = entity.row();
        let stored = run.world.find(S::root(), row.key);
        // Of two mistakes either may be reported, so only a lone entity may be stale.
        let is_fit = stored.is_none_or(|it| it.class() == row.class() && (count == 1 || it.version() == row.version()));
        let is_repeated = entities.iter().map(S::row).any(|it| it.key == row.key && it.version().is_some());
        // A given key does not move MariaDB's sequence, which would later come to it.
        let is_ahead = stored.is_none() && S::root() == Kit::root() && run.backend == Backend::Mariadb;
        let lacks_key = S::HAS_GENERATED_KEY && row.key == 0;
        entities.extend((is_fit && !is_ahead && !is_repeated && !lacks_key).then_some(entity));
    }
    let rows: Vec<Row> = entities.iter().map(S::row).collect();
    let may_fail = rows.iter().any(|row| row.repeats() || row.refers_to(row));
    let expected = Expected {
        may_fail,
        ..run.expect(|world| rows.iter().map(|row| upserted(world, row)).collect::<Result<Vec<_>, _>>())
    };
    if run.is_unguarded(&expected) {
        return Ok(());
    }
    let found = match &entities[..] {
        [only] => on!(&mut run.conn, |conn| jpql::upsert(conn, only)).map(|key| vec![key]),
        all => on!(&mut run.conn, |conn| jpql::upsert_all(conn, all)),
    };
    run.judge(
        format!("{} {entities:?}", S::root()),
        found.map(|keys| keys.iter().map(Numbered::number).collect()),
        expected,
    )
}

/// `None` where both callers have changed one collection, or one has taken away the embeddable that the other changed.
fn merged(before: &Cell, after: &Cell, stored: &Cell) -> Option<Cell> {
    match (before, after, stored) {
        _ if before == after || *after == Cell::NotFetched => Some(stored.clone()),
        (Cell::Group(old), Cell::Group(new), Cell::Group(parts)) => parts
            .iter()
            .map(|(name, part)| Some((*name, merged(&old[name], &new[name], part)?)))
            .collect::<Option<_>>()
            .map(Cell::Group),
        (Cell::Items(_), ..) | (Cell::Group(_), Cell::Group(_), _) if before != stored => None,
        _ => Some(after.clone()),
    }
}

pub fn update_changed<S: Subject>(run: &mut Run) -> Outcome {
    let Some(before) = copy::<S>(run) else { return Ok(()) };
    let mut after = before.clone();
    after.change(&run.dice(&run.world));
    let (old, mut row) = (before.row().sorted(), after.row().sorted());
    let stored = run.world.find(old.class(), old.key).map_or_else(|| old.clone(), |stored| stored.clone().sorted());
    let mut differs = false;
    for (name, field) in
        row.fields.iter_mut().filter(|(_, field)| !matches!(field.rule, Rule::Version | Rule::Inverse(_)))
    {
        differs |= field.cell != Cell::NotFetched && field.cell != *old.get(name);
        let Some(cell) = merged(old.get(name), &field.cell, stored.get(name)) else { return Ok(()) };
        field.cell = cell;
    }
    let expected =
        Expected { may_fail: row.repeats(), ..run.expect(|world| if differs { world.update(row) } else { Ok(()) }) };
    if run.is_unguarded(&expected) {
        return Ok(());
    }
    let found = on!(&mut run.conn, |conn| jpql::update_changed(conn, &before, &after));
    run.judge(format!("{} {before:?} to {after:?}", S::root()), found, expected)
}

/// Gives the number of elements that came or went.
fn relinked(world: &mut World, mut row: Row, name: &str, given: Vec<Cell>, adds: bool) -> Result<usize, Refusal> {
    let mut items = row.get(name).items().to_vec();
    let before = items.len();
    items.retain(|item| adds || !given.contains(item));
    for item in given.into_iter().filter(|_| adds) {
        items.extend((!matches!(item, Cell::Link(..)) || !items.contains(&item)).then_some(item));
    }
    let count = items.len().abs_diff(before);
    row.set(name, Cell::Items(items));
    world.replace(row).map(|()| count)
}

macro_rules! links {
    ($($name:ident: $owner:ident . $field:ident of $item:ty;)*) => {$(
        pub fn $name(run: &mut Run) -> Outcome {
            let Some(owner) = run.copy::<$owner>() else { return Ok(()) };
            let Some(row) = run.world.find(<$owner>::root(), owner.row().key).cloned() else { return Ok(()) };
            let new = (0..run.random.below(3)).map(|_| Value::random(&run.dice(&run.world), Rule::Plain));
            let items: Vec<$item> = new.chain(run.random.among(owner.$field.get().unwrap_or_default()).cloned()).collect();
            let (name, adds) = (stringify!($field), run.random.percent(50));
            let expected = run.expect(|world| relinked(world, row, name, items.iter().map(Value::cell).collect(), adds));
            if run.is_unguarded(&expected) {
                return Ok(());
            }
            let found = match adds {
                true => on!(&mut run.conn, |conn| jpql::link(conn, &owner, |owner| &owner.$field, &items)),
                false => on!(&mut run.conn, |conn| jpql::unlink(conn, &owner, |owner| &owner.$field, &items)),
            };
            run.judge(format!("{owner:?}.{name}, adding: {adds}, {items:?}"), found, expected)
        }
    )*};
}

links! {
    members: Kit.members of Part;
    steps: Kit.steps of Part;
    queue: Kit.queue of Part;
    readings: Kit.readings of Reading;
    history: Kit.history of Reading;
    stock: Shelf.stock of Part;
}

pub fn insert_on_conflict(run: &mut Run) -> Outcome {
    let [a, b] = [(); 2].map(|()| {
        let (aisle, level) = Numbered::of(run.random.below(12) as Key);
        let (stock, counts, places) = Default::default();
        Shelf {
            aisle,
            level,
            amount: run.random.below(8) as i32,
            name: String::new(),
            above: None,
            stock,
            counts,
            places,
        }
    });
    let query = jpql!(
        "INSERT INTO Shelf (aisle, level, amount, name) VALUES (?1, ?2, ?3, ''), (?4, ?5, ?6, '')
         ON CONFLICT (aisle, level) DO UPDATE SET amount = excluded.amount",
        a.aisle,
        a.level,
        a.amount,
        b.aisle,
        b.level,
        b.amount,
    );
    let expected = run.expect(|world| {
        for row in [a.row(), b.row()] {
            let Some(mut stored) = world.find(row.class(), row.key).cloned() else {
                world.insert(row)?;
                continue;
            };
            stored.set("amount", row.get("amount").clone());
            world.replace(stored)?;
        }
        Ok(1 + usize::from(a.row().key != b.row().key))
    });
    let found = run.conn.execute(query);
    run.judge(format!("{a:?}, {b:?}"), found, expected)
}
