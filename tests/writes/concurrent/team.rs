//! Workers with a connection each to one database, or to the nodes of a cluster, and what became of their calls.

use std::sync::Barrier;
use std::time::{Duration, Instant};

use diesel::QueryResult;
use diesel::result::Error;
use jpql::{DynamicQuery, ErrorKind};
use jpql_conformance::differential::random::Random;

use crate::connection::{Backend, Conn, Database, Target};
use crate::{Outcome, setting};

pub const WORKERS: usize = 4;

/// The node that `scripts/cluster` restarts, counted from 0.
const RESTARTING_NODE: usize = 2;

/// What a caller can know of a write.
#[derive(Clone, Debug, PartialEq)]
pub enum Fate<T> {
    Stored(T),
    NotStored,
    /// The connection was lost while it may have been committing.
    Unknown,
}

pub struct Team {
    target: Target,
    /// One for each node.
    urls: Vec<String>,
    _database: (Option<Database>, Option<tempfile::TempDir>),
}

impl Team {
    pub fn new(target: Target) -> Outcome<Self> {
        if target.backend == Backend::Sqlite {
            let directory = tempfile::tempdir()?;
            let url = directory.path().join("shared.db").to_string_lossy().into_owned();
            Conn::open(target, &url)?.sql("PRAGMA journal_mode = WAL")?;
            return Ok(Self { target, urls: vec![url], _database: (None, Some(directory)) });
        }
        let database = Database::empty(target.backend)?;
        let scheme = format!("{}:", target.backend.name());
        let urls = match std::env::var("JPQL_CLUSTER_URLS") {
            Ok(nodes) if target.backend != Backend::Postgres => {
                nodes.split(' ').map(|node| database.url_through(&node.replace("mariadb:", &scheme))).collect()
            }
            _ => vec![database.url().to_owned()],
        };
        Ok(Self { target, urls, _database: (Some(database), None) })
    }

    pub fn is_cluster(&self) -> bool {
        self.urls.len() > 1
    }

    /// A connection that sees all that has been committed. A node that is down is waited for.
    pub fn connect(&self, node: usize) -> Outcome<Conn> {
        let attempt = || -> Outcome<Conn> {
            let mut conn = Conn::open(self.target, &self.urls[node % self.urls.len()])?;
            if self.target.backend == Backend::Sqlite {
                conn.sql("PRAGMA busy_timeout = 60000; PRAGMA synchronous = OFF; PRAGMA foreign_keys = ON")?;
            } else if self.is_cluster() {
                conn.sql("SET wsrep_sync_wait = 1; BEGIN; COMMIT; SET wsrep_sync_wait = DEFAULT")?;
            }
            Ok(conn)
        };
        let deadline = Instant::now() + Duration::from_secs(if self.is_cluster() { 180 } else { 0 });
        loop {
            match attempt() {
                Err(_) if Instant::now() < deadline => std::thread::sleep(Duration::from_millis(200)),
                result => return result,
            }
        }
    }

    /// Has every worker take its turns at once, and gives what each turn of each gave.
    pub fn work<T: Send>(&self, turn: impl Fn(&mut Worker<'_>) -> Outcome<T> + Sync) -> Outcome<Vec<T>> {
        let start = Barrier::new(WORKERS);
        let shift = |number: usize| -> Outcome<(Vec<T>, [usize; 2])> {
            let conn = self.connect(number);
            start.wait();
            let random = Random::new(setting("JPQL_SEED", 1) * WORKERS as u64 + number as u64);
            let mut worker = Worker { team: self, conn: conn?, number, turn: 0, random, conflicts: 0, losses: 0 };
            let mut results = Vec::new();
            while worker.turn < turns() {
                results.push(turn(&mut worker)?);
                worker.turn += 1;
            }
            Ok((results, [worker.conflicts, worker.losses]))
        };
        let shifts: Vec<_> = std::thread::scope(|scope| {
            let threads: Vec<_> = (0..WORKERS).map(|number| scope.spawn(move || shift(number))).collect();
            threads.into_iter().map(|thread| thread.join().unwrap()).collect::<Outcome<_>>()
        })?;
        let [conflicts, losses] = [0, 1].map(|kind| shifts.iter().map(|shift| shift.1[kind]).sum::<usize>());
        println!("  {} turns, {conflicts} conflicts, {losses} lost connections", WORKERS * turns());
        Ok(shifts.into_iter().flat_map(|shift| shift.0).collect())
    }
}

/// How many turns each worker takes in each scenario.
pub fn turns() -> usize {
    (setting("JPQL_OPERATIONS", 1000) as usize).div_ceil(WORKERS * super::SCENARIOS)
}

pub struct Worker<'a> {
    team: &'a Team,
    conn: Conn,
    pub number: usize,
    pub turn: usize,
    pub random: Random,
    conflicts: usize,
    losses: usize,
}

/// What docs/backends.md advises for writers on several nodes, where the server may end a transaction without a word.
fn guarded<T>(conn: &mut Conn, calls: impl FnOnce(&mut Conn) -> QueryResult<T>) -> QueryResult<T> {
    conn.sql("SET SESSION TRANSACTION READ ONLY; SAVEPOINT whole")?;
    // The guard must not hide a transaction that never began, as after a conflict that diesel did not hear of.
    if let Err(error) = conn.sql("ROLLBACK TO SAVEPOINT whole") {
        assert!(!is_from_the_guard(&error), "no transaction has begun");
        return Err(error);
    }
    let value = calls(conn)?;
    conn.sql("RELEASE SAVEPOINT whole").map(|()| value)
}

fn is_from_the_guard(error: &Error) -> bool {
    let message = error.to_string();
    message.contains("READ ONLY transaction") || message.contains("SAVEPOINT") && message.contains("does not exist")
}

impl Worker<'_> {
    /// A name that no other turn has.
    pub fn mark(&self) -> String {
        format!("{}.{}", self.number, self.turn)
    }

    /// Calls of which only the last may write. They need no transaction, except for `guarded` in a cluster.
    pub fn alone<T>(&mut self, calls: impl FnOnce(&mut Conn) -> QueryResult<T>) -> Outcome<Fate<T>> {
        if self.team.is_cluster() {
            return self.transaction(true, calls);
        }
        calls(&mut self.conn).map(Fate::Stored).or_else(|error| self.after(error))
    }

    /// What diesel's `transaction` does, where the closure fails at its end unless it `commits`.
    pub fn transaction<T>(
        &mut self,
        commits: bool,
        calls: impl FnOnce(&mut Conn) -> QueryResult<T>,
    ) -> Outcome<Fate<T>> {
        let is_cluster = self.team.is_cluster();
        if let Err(error) = self.allow_writes().and_then(|()| self.conn.begin()) {
            return self.after::<T>(error).map(|_| Fate::NotStored);
        }
        match if is_cluster { guarded(&mut self.conn, calls) } else { calls(&mut self.conn) } {
            Ok(value) if commits => self.conn.commit().map(|()| Fate::Stored(value)).or_else(|error| self.after(error)),
            result => {
                let rollback = self.conn.roll_back();
                // A cluster may report a conflict to the caller's own ROLLBACK, and diesel then gives the connection up.
                if is_cluster && rollback.as_ref().is_err_and(jpql::Error::is_transient) {
                    self.conn = self.team.connect(self.number)?;
                }
                let error = result.map(drop).and(rollback).err();
                error.map_or(Ok(()), |error| self.after::<T>(error).map(drop)).map(|()| Fate::NotStored)
            }
        }
    }

    /// Leaves conflicts, and the guard that a cluster needs, to `retry`.
    pub fn retrying(&mut self, statements: &[DynamicQuery]) -> Outcome<Fate<()>> {
        let spoiled = usize::from(self.random.percent(20));
        let outcome = self.allow_writes().and_then(|()| self.conn.retry(statements, spoiled));
        outcome.map(|_| Fate::Stored(())).or_else(|error| self.after(error))
    }

    /// `guarded` has left the session read-only.
    fn allow_writes(&mut self) -> QueryResult<()> {
        if self.team.is_cluster() { self.conn.sql("SET SESSION TRANSACTION READ WRITE") } else { Ok(()) }
    }

    /// Alone, committed or rolled back, by chance.
    pub fn somehow<T>(&mut self, calls: impl FnOnce(&mut Conn) -> QueryResult<T>) -> Outcome<Fate<T>> {
        match self.random.below(4) {
            0 => self.transaction(false, calls),
            1 => self.transaction(true, calls),
            _ => self.alone(calls),
        }
    }

    /// After a conflict the connection must be fit for use. Only a node that leaves may cause any other error.
    fn after<T>(&mut self, error: Error) -> Outcome<Fate<T>> {
        if jpql::Error::of(&error).is_some_and(|error| error.kind() == ErrorKind::StaleVersion) {
            return Ok(Fate::NotStored);
        }
        if self.team.is_cluster() && is_from_the_guard(&error) {
            println!("  worker {} had its transaction ended silently: {error}", self.number);
            self.conn = self.team.connect(self.number)?;
            return Ok(Fate::NotStored);
        }
        // SQLite has no conflicts to offer a caller who writes first and is willing to wait.
        if jpql::Error::is_transient(&error) && self.team.target.backend != Backend::Sqlite {
            self.conflicts += 1;
            return Ok(Fate::NotStored);
        }
        if self.number % self.team.urls.len() != RESTARTING_NODE
            || self.conn.sql("SELECT COUNT(*) FROM mysql.db").is_ok()
        {
            return Err(format!("worker {}, turn {}: {error:?}", self.number, self.turn).into());
        }
        println!("  worker {} lost its connection: {error}", self.number);
        self.losses += 1;
        self.conn = self.team.connect(self.number)?;
        Ok(Fate::Unknown)
    }
}
