//! The time that each side of a case takes.
//!
//! It is the processor time of this thread and of the server's, so that waiting for a busy machine does not count. The
//! kernel's account of another thread is exact only while that is off its core, so both should share one.
//! [`by_the_clock`] gives what a caller waits instead.

use std::time::{Duration, Instant};

use cpu_time::ThreadTime;

use crate::case::{Case, Side};
use crate::session::Session;
use crate::{Backend, Result};

/// PostgreSQL may change to a generic plan at a prepared statement's sixth run.
pub(crate) const WARM_UP_RUNS: usize = 6;

#[derive(Clone, Copy)]
pub struct Timing {
    pub jpql: Duration,
    pub sql: Duration,
}

impl Timing {
    pub fn ratio(self) -> f64 {
        self.jpql.div_duration_f64(self.sql)
    }

    /// More than half as long again, and by more than 0.1 ms.
    pub fn is_slow(self) -> bool {
        self.ratio() > 1.5 && self.jpql > self.sql + Duration::from_micros(100)
    }
}

/// Runs the sides in turn, at least `pairs` times each. Gives their fastest runs, which other load has disturbed least.
pub fn measure(case: &Case, session: &mut Session, pairs: usize) -> Result<Timing> {
    let clock = Clock::of(session)?;
    let start = Instant::now();
    for _ in 0..WARM_UP_RUNS {
        if start.elapsed() < Duration::from_millis(500) {
            clock.time(case, Side::Jpql, session)?;
            clock.time(case, Side::Sql, session)?;
        }
    }
    let mut fastest = Timing { jpql: Duration::MAX, sql: Duration::MAX };
    let start = Instant::now();
    for pair in 0..200 {
        // A narrow miss may be noise, so it gets more runs.
        let is_doubtful = fastest.is_slow() && fastest.ratio() < 3.0;
        if pair >= if is_doubtful { 3 * pairs } else { pairs } && start.elapsed() > Duration::from_millis(100) {
            break;
        }
        for side in turns(pair) {
            let best = if let Side::Jpql = side { &mut fastest.jpql } else { &mut fastest.sql };
            *best = clock.time(case, side, session)?.min(*best);
        }
    }
    Ok(fastest)
}

/// Runs the sides in turn for a second, and at least `pairs` times each. Gives their medians.
pub fn by_the_clock(case: &Case, session: &mut Session, pairs: usize) -> Result<Timing> {
    let (mut jpql, mut sql, start) = (Vec::new(), Vec::new(), Instant::now());
    while jpql.len() < pairs || start.elapsed() < Duration::from_secs(1) {
        for side in turns(jpql.len()) {
            let time = case.isolated(session, |session| {
                let start = Instant::now();
                case.run(side, session).map(|_outcome| start.elapsed())
            })?;
            if let Side::Jpql = side { &mut jpql } else { &mut sql }.push(time);
        }
    }
    let median = |mut times: Vec<Duration>| {
        times.sort();
        times[times.len() / 2]
    };
    Ok(Timing { jpql: median(jpql), sql: median(sql) })
}

fn turns(pair: usize) -> [Side; 2] {
    if pair.is_multiple_of(2) { [Side::Jpql, Side::Sql] } else { [Side::Sql, Side::Jpql] }
}

struct Clock {
    /// Linux's account of the thread that serves the session, if there is a server.
    server: Option<String>,
}

impl Clock {
    fn of(session: &mut Session) -> Result<Self> {
        let thread = match session.backend() {
            Backend::Sqlite => return Ok(Self { server: None }),
            Backend::Postgres => "SELECT pg_backend_pid()",
            _ => "SELECT tid FROM information_schema.processlist WHERE id = CONNECTION_ID()",
        };
        Ok(Self { server: Some(format!("/proc/{}/schedstat", session.texts(thread)?.concat())) })
    }

    fn server_time(&self) -> Result<Duration> {
        let Some(path) = &self.server else { return Ok(Duration::ZERO) };
        let account = std::fs::read_to_string(path)?;
        Ok(Duration::from_nanos(account.split(' ').next().unwrap_or_default().parse()?))
    }

    fn time(&self, case: &Case, side: Side, session: &mut Session) -> Result<Duration> {
        case.isolated(session, |session| {
            let (server, client) = (self.server_time()?, ThreadTime::try_now()?);
            let _outcome = case.run(side, session)?;
            Ok(client.try_elapsed()? + (self.server_time()? - server))
        })
    }
}
