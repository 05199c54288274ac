//! Makes random writes on a database and on a model in memory, and compares the two after each.
//!
//! A new write call is one function like those in `calls`, and a line in `operations`. A new mapping is a field in
//! `entities`, and its rule in `subjects`.

mod bulk;
mod calls;
mod parts;
mod run;
mod subjects;
mod values;
mod world;

use self::run::{Family, Operation, Run};
use self::subjects::Subject;
use crate::connection::{Backend, Target};
use crate::entities::*;
use crate::{Outcome, setting};

/// Each with its name and its weight.
fn operations<S: Subject>() -> Vec<Operation> {
    let mut operations: Vec<Operation> = vec![
        ("insert", 4, calls::insert::<S>),
        ("insert_all", 3, calls::insert_all::<S>),
        ("insert_returning", 1, calls::insert_returning::<S>),
        ("update", 8, calls::update::<S>),
        ("update_changed", 6, parts::update_changed::<S>),
        ("upsert", 4, parts::upsert::<S>),
        ("delete", 3, calls::delete::<S>),
        ("UPDATE", 5, bulk::update::<S>),
        ("DELETE", 2, bulk::delete::<S>),
        ("begin", 2, Run::begin),
        ("commit", 2, Run::commit),
        ("roll back", 1, Run::roll_back),
    ];
    if S::root() == Kit::root() {
        operations.extend(
            [parts::members, parts::steps, parts::queue, parts::readings, parts::history].map(|link| ("link", 4, link)),
        );
    } else if S::root() == Shelf::root() {
        operations.push(("link", 4, parts::stock));
        operations.push(("INSERT", 6, parts::insert_on_conflict));
    }
    operations
}

macro_rules! families {
    ($($subject:ty),*) => {
        vec![$(Family::of::<$subject>(operations::<$subject>())),*]
    };
}

fn agrees_with_the_model(target: Target, has_foreign_keys: bool) -> Outcome {
    let families = families![
        Part,
        Tag,
        Kit,
        Shelf,
        Hook,
        Case,
        single_table::AnyTool,
        joined::AnyTool,
        joined_generated::AnyTool,
        table_per_class::AnyTool
    ];
    // Each kind of connection gets other calls from one seed.
    let seed = setting("JPQL_SEED", 1);
    let own_seed = seed * 16 + target.backend as u64 * 4 + u64::from(target.is_async) * 2 + u64::from(has_foreign_keys);
    let mut run = Run::start(target, has_foreign_keys, families, own_seed)?;
    run.make(setting("JPQL_OPERATIONS", 1000)).map_err(|error| format!("JPQL_SEED={seed}, {error}").into())
}

on_every_connection!(|target| agrees_with_the_model(target, true));

/// As a system's SQLite starts. Nothing may then count on a cascade.
#[test]
fn sqlite_without_foreign_keys() {
    if let Err(error) = agrees_with_the_model(Target { backend: Backend::Sqlite, is_async: false }, false) {
        panic!("{error}");
    }
}
