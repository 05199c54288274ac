//! The part of the harness that runs inside the generated program, and reports to the driver on standard output.

use std::any::Any;
use std::path::Path;
use std::process::ExitCode;

use crate::case::{self, Case};
use crate::observed::Outcomes;
use crate::session::{Link, Session, Target};
use crate::{Result, Verdict, compare};

/// What generated code has in scope.
pub mod prelude {
    pub use jpql::{EntityType, Ref};

    pub use crate::Result;
    pub use crate::argument::{BigDecimal, BigInt, NaiveDate, NaiveDateTime, NaiveTime, read};
    pub use crate::case::Case;
    pub use crate::model::*;
    pub use crate::observe::{column, column_of, table};
    pub use crate::observed::{Outcome, Outcomes};
}

/// The position of a case in the file, and its generated function.
pub type Compiled<C> = (usize, fn(&mut C, &Case) -> Result<Outcomes>);

pub(super) const CANNOT_START: u8 = 3;

/// Sets a verdict apart from anything else that is printed. JSON follows: null, or the reason for a failure.
const MARK: &str = "verdict: ";

/// The program's arguments are the file of cases and the number of functions to skip.
pub fn main<C: Link>(target: Target, functions: &[Compiled<C>]) -> ExitCode {
    match run(target, functions) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(CANNOT_START)
        }
    }
}

fn run<C: Link>(target: Target, functions: &[Compiled<C>]) -> Result<()> {
    let mut arguments = std::env::args_os().skip(1);
    let (file, skipped) = arguments.next().zip(arguments.next()).ok_or("expected a file and a number")?;
    let cases = case::read(Path::new(&file))?.into_iter().collect::<std::result::Result<Vec<_>, _>>()?;
    let mut session = Session::open(target)?;
    for (index, function) in functions.iter().skip(skipped.to_string_lossy().parse()?) {
        let case = cases.get(*index).ok_or("the file lacks a case")?;
        let outcomes = session.rolled_back(|link| {
            let link: &mut dyn Any = link;
            function(link.downcast_mut().ok_or("the connection is not of the generated type")?, case)
        });
        let verdict = outcomes.map_err(|error| error.to_string()).and_then(|outcomes| compare::case(case, &outcomes));
        println!("\n{MARK}{}", serde_json::Value::from(verdict.err()));
    }
    Ok(())
}

pub(super) fn read_verdict(line: &str) -> Option<Verdict> {
    let failure: Option<String> = serde_json::from_str(line.strip_prefix(MARK)?).ok()?;
    Some(failure.map_or(Ok(()), Err))
}
