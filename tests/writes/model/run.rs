//! One run: chooses the operations, judges each call's answer, and compares the database with the model.

use std::any::Any;
use std::collections::{BTreeMap, VecDeque};
use std::fmt::Debug;

use diesel::QueryResult;
use diesel::result::Error;
use jpql::{ErrorKind, Unit};
use jpql_conformance::differential::random::Random;

use super::subjects::Subject;
use super::values::Dice;
use super::world::{Class, Refusal, Row, Rule, World};
use crate::Outcome;
use crate::connection::{Backend, Conn, Database, Target};

pub type Operation = (&'static str, usize, fn(&mut Run) -> Outcome);

/// How often every family is compared, and not only the one that was written.
const FULL_COMPARISON: u64 = 50;

/// The entities of one `Subject`.
pub struct Family {
    root: Class,
    unit: Unit,
    operations: Vec<Operation>,
    load: fn(&mut Conn) -> QueryResult<Vec<Loaded>>,
    /// What a program might hold: the entities as they were last loaded, and a few from before.
    copies: Vec<Box<dyn Any>>,
}

type Loaded = (Row, Box<dyn Any>);

impl Family {
    pub fn of<S: Subject>(operations: Vec<Operation>) -> Self {
        let load = |conn: &mut Conn| Ok(S::load(conn)?.into_iter().map(|it| (it.row(), Box::new(it) as _)).collect());
        Self { root: S::root(), unit: Unit::new().with::<S::Entity>(), operations, load, copies: Vec::new() }
    }
}

/// What the model says of a call.
pub struct Expected<T> {
    pub result: Result<T, Refusal>,
    /// The state afterwards, unless the call fails.
    pub world: World,
    /// It may also be refused as a whole.
    pub may_fail: bool,
}

pub struct Run {
    pub conn: Conn,
    /// Sees only what has been committed.
    observer: Conn,
    _database: Database,
    pub backend: Backend,
    has_foreign_keys: bool,
    pub random: Random,
    pub world: World,
    is_faulty: bool,
    /// The state at the start of each open transaction.
    savepoints: Vec<World>,
    families: Vec<Family>,
    operation: &'static str,
    recent: VecDeque<String>,
    /// For each operation, the calls that succeeded and those that failed.
    tally: BTreeMap<&'static str, [u64; 2]>,
}

impl Run {
    pub fn start(target: Target, has_foreign_keys: bool, families: Vec<Family>, seed: u64) -> Outcome<Self> {
        let database = Database::empty(target.backend)?;
        let mut conn = Conn::open(target, database.url())?;
        conn.create_tables(&crate::entities::around_parts())?;
        for family in &families {
            conn.create_tables(&family.unit)?;
        }
        if target.backend == Backend::Sqlite {
            conn.sql(&format!("PRAGMA foreign_keys = {has_foreign_keys}"))?;
        }
        Ok(Self {
            conn,
            observer: Conn::open(Target { is_async: false, ..target }, database.url())?,
            _database: database,
            backend: target.backend,
            has_foreign_keys,
            random: Random::new(seed),
            world: World::default(),
            is_faulty: false,
            savepoints: Vec::new(),
            families,
            operation: "",
            recent: VecDeque::new(),
            tally: BTreeMap::new(),
        })
    }

    /// Goes on until that many calls have been made. An operation that finds nothing to do makes none.
    pub fn make(&mut self, calls: u64) -> Outcome {
        while self.made() < calls {
            if let Err(error) = self.step() {
                let recent = Vec::from(self.recent.clone()).join("\n");
                return Err(format!("call {}: {error}\n\nthe last calls:\n{recent}", self.made()).into());
            }
        }
        while !self.savepoints.is_empty() {
            self.commit()?;
        }
        self.compare_all()?;
        println!("succeeded and failed: {:?}", self.tally);
        for (name, ..) in self.families.iter().flat_map(|family| &family.operations).filter(|_| calls >= 500) {
            let [succeeded, failed] = self.tally.get(name).copied().unwrap_or_default();
            assert!(succeeded * 4 > failed, "`{name}` too seldom succeeds to be tested");
        }
        Ok(())
    }

    fn made(&self) -> u64 {
        self.tally.values().flatten().sum()
    }

    fn step(&mut self) -> Outcome {
        let (family, before) = (self.random.below(self.families.len()), self.made());
        let weighted = self.families[family].operations.iter().flat_map(|it| std::iter::repeat_n(*it, it.1));
        let (name, _, operation) = self.random.among(weighted).unwrap();
        (self.operation, self.is_faulty) = (name, self.random.percent(15));
        operation(self)?;
        match self.made() {
            made if made == before => Ok(()),
            made if made % FULL_COMPARISON == 0 => self.compare_all(),
            _ => self.compare(family),
        }
    }

    pub fn dice<'a>(&'a self, world: &'a World) -> Dice<'a> {
        Dice { random: &self.random, world, is_faulty: self.is_faulty }
    }

    fn family<S: Subject>(&self) -> &Family {
        self.families.iter().find(|family| family.root == S::root()).unwrap()
    }

    pub fn unit<S: Subject>(&self) -> &Unit {
        &self.family::<S>().unit
    }

    /// An entity that was loaded earlier, and may have been changed or deleted since.
    pub fn copy<S: Subject>(&self) -> Option<S> {
        self.random.among(&self.family::<S>().copies)?.downcast_ref().cloned()
    }

    /// Applies `change` to a copy of the model.
    pub fn expect<T>(&self, change: impl FnOnce(&mut World) -> Result<T, Refusal>) -> Expected<T> {
        let mut world = self.world.clone();
        Expected { result: change(&mut world), world, may_fail: false }
    }

    /// Whether the database would let this mistake through, so that the call is not to be made.
    pub fn is_unguarded<T>(&self, expected: &Expected<T>) -> bool {
        !self.has_foreign_keys && matches!(expected.result, Err(Refusal::DanglingLink))
    }

    /// InnoDB tests foreign keys row by row, and so may refuse to delete rows that refer to each other.
    pub fn may_refuse_to_delete(&self, rows: &[Row]) -> bool {
        matches!(self.backend, Backend::Mariadb | Backend::Mysql)
            && rows.iter().any(|row| rows.iter().any(|other| row.refers_to(other)))
    }

    fn note(&mut self, call: String, has_failed: bool) {
        self.tally.entry(self.operation).or_default()[usize::from(has_failed)] += 1;
        self.recent.push_back(format!("{}{} {call}", "  ".repeat(self.savepoints.len()), self.operation));
        if self.recent.len() > 5 {
            self.recent.pop_front();
        }
    }

    /// Holds a call's answer against the model's, and moves the model on.
    pub fn judge<T: Debug + PartialEq>(
        &mut self,
        call: String,
        found: QueryResult<T>,
        expected: Expected<T>,
    ) -> Outcome {
        self.note(format!("{call} => {found:?}"), found.is_err());
        let error = match (found, &expected.result) {
            (Ok(found), Ok(value)) if found == *value => {
                self.world = expected.world;
                return Ok(());
            }
            (Ok(found), result) => return Err(format!("it gave {found:?}, and the model {result:?}").into()),
            (Err(error), _) => error,
        };
        let kind = jpql::Error::of(&error).map(jpql::Error::kind);
        let is_from_database = matches!(error, Error::DatabaseError(..));
        let is_about_a_value = is_from_database || kind == Some(ErrorKind::Argument);
        let is_right = match expected.result {
            Ok(_) => expected.may_fail && is_about_a_value,
            // Of two mistakes in one call, either may be reported.
            Err(Refusal::NotFound) => error == Error::NotFound || self.is_faulty && is_about_a_value,
            Err(Refusal::Stale) => kind == Some(ErrorKind::StaleVersion) || self.is_faulty && is_about_a_value,
            Err(Refusal::DanglingLink | Refusal::Constraint) => is_about_a_value,
        };
        if !is_right {
            return Err(format!("it failed with {error:?}, and the model gave {:?}", expected.result).into());
        }
        // There an error may abort the transaction. Elsewhere it must go on as if the call had not been made.
        if is_from_database
            && self.backend == Backend::Postgres
            && let Some(world) = self.savepoints.pop()
        {
            self.world = world;
            self.conn.roll_back()?;
        }
        Ok(())
    }

    pub fn is_in_transaction(&self) -> bool {
        !self.savepoints.is_empty()
    }

    pub fn begin(&mut self) -> Outcome {
        if self.savepoints.len() < 3 {
            self.note(String::new(), false);
            self.savepoints.push(self.world.clone());
            self.conn.begin()?;
        }
        Ok(())
    }

    pub fn commit(&mut self) -> Outcome {
        if self.savepoints.pop().is_some() {
            self.note(String::new(), false);
            self.conn.commit()?;
        }
        Ok(())
    }

    pub fn roll_back(&mut self) -> Outcome {
        if let Some(world) = self.savepoints.pop() {
            self.note(String::new(), false);
            self.world = world;
            self.conn.roll_back()?;
        }
        Ok(())
    }

    fn reader(&mut self) -> &mut Conn {
        if self.is_in_transaction() { &mut self.conn } else { &mut self.observer }
    }

    fn compare_all(&mut self) -> Outcome {
        (0..self.families.len()).try_for_each(|family| self.compare(family).and_then(|()| self.compare_indexes(family)))
    }

    fn compare(&mut self, family: usize) -> Outcome {
        let Family { root, load, .. } = self.families[family];
        let mut loaded = load(self.reader())?;
        let mut copies = Vec::new();
        for row in self.world.rows(root) {
            let Some(place) = loaded.iter().position(|(found, _)| found.key == row.key) else {
                return Err(format!("the database lacks {row:?}").into());
            };
            let (found, copy) = loaded.swap_remove(place);
            let (found, expected) = (found.sorted(), self.world.as_loaded(row));
            if found != expected {
                return Err(difference(&found, &expected).into());
            }
            copies.push(copy);
        }
        if let Some((row, _)) = loaded.first() {
            return Err(format!("the model lacks {row:?}").into());
        }
        let earlier = std::mem::replace(&mut self.families[family].copies, copies);
        self.families[family].copies.extend(self.random.among(earlier));
        Ok(())
    }

    /// A fetch shows a list's order, but not whether `INDEX` counts it from 0 without gaps.
    fn compare_indexes(&mut self, family: usize) -> Outcome {
        let Some(row) = self.world.rows(self.families[family].root).next().cloned() else { return Ok(()) };
        for (name, field) in row.fields.iter().filter(|(_, field)| field.rule == Rule::List) {
            let class = row.lineage[field.level];
            let text = format!("SELECT INDEX(x) FROM {} e JOIN e.{name} x ORDER BY 1", entity_name(class));
            let query = self.families[family].unit.query(&text)?;
            let found: Vec<i32> = on!(self.reader(), |conn| query.load_as(conn))?;
            let mut expected: Vec<i32> =
                self.world.rows(class).flat_map(|row| 0..row.get(name).items().len() as i32).collect();
            expected.sort();
            if found != expected {
                return Err(format!("`{text}` gave {found:?}, and the model {expected:?}").into());
            }
        }
        Ok(())
    }
}

pub fn entity_name(class: Class) -> &'static str {
    class.rsplit("::").next().unwrap()
}

fn difference(found: &Row, expected: &Row) -> String {
    let mut text = format!("{} {} is a {} in the database", expected.class(), expected.key, entity_name(found.class()));
    for (name, field) in expected.fields.iter().filter(|(name, field)| found.fields.get(*name) != Some(field)) {
        let found = found.fields.get(name).map(|field| &field.cell);
        text += &format!("\n  `{name}` there: {found:?}\n  in the model: {:?}", field.cell);
    }
    text
}
