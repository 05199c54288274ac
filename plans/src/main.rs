//! Prints, as Markdown, how jpql compares with plain SQL on large tables.

use std::process::ExitCode;

use jpql_plans::case::{Case, Side};
use jpql_plans::everyday::{self, Layout};
use jpql_plans::session::Session;
use jpql_plans::{Backend, Result, explain, timing, tpch, work};
use lexopt::prelude::*;

const USAGE: &str = "\
usage: scripts/bench plans [OPTION...]

  --backend NAME  sqlite, postgres or mariadb; may be repeated
  --tables NAME   created (by jpql), defaults (of the database) or tpch; may be repeated
  --case TEXT     only the cases whose names contain this; may be repeated
  --rows N        the size of the everyday tables, at least 10000 [500000]
  --scale X       TPC-H's scale factor [0.1]
  --pairs N       the least number of timed runs of each side [3]
  --clock         give the median time by the clock, with the server free to use another core
  --work          count work as the tests do, instead of timing
  --slow          print only the slow cases
  --plans         print both sides' statements and plans

It fails if the two sides of a case give different rows.";

struct Options {
    backends: Vec<String>,
    tables: Vec<String>,
    cases: Vec<String>,
    rows: i64,
    scale: f64,
    pairs: usize,
    by_the_clock: bool,
    counts_work: bool,
    only_slow: bool,
    prints_plans: bool,
}

impl Options {
    /// `None` asks for help.
    fn parse() -> Result<Option<Self>> {
        let mut options = Self {
            backends: Vec::new(),
            tables: Vec::new(),
            cases: Vec::new(),
            rows: 500_000,
            scale: 0.1,
            pairs: 3,
            by_the_clock: false,
            counts_work: false,
            only_slow: false,
            prints_plans: false,
        };
        let mut parser = lexopt::Parser::from_env();
        while let Some(argument) = parser.next()? {
            match argument {
                Long("backend") => options.backends.push(parser.value()?.string()?),
                Long("tables") => options.tables.push(parser.value()?.string()?),
                Long("case") => options.cases.push(parser.value()?.string()?),
                Long("rows") => options.rows = parser.value()?.parse()?,
                Long("scale") => options.scale = parser.value()?.parse()?,
                Long("pairs") => options.pairs = parser.value()?.parse::<usize>()?.max(1),
                Long("clock") => options.by_the_clock = true,
                Long("work") => options.counts_work = true,
                Long("slow") => options.only_slow = true,
                Long("plans") => options.prints_plans = true,
                Long("help") | Short('h') => return Ok(None),
                _ => return Err(argument.unexpected().into()),
            }
        }
        Ok(Some(options))
    }

    fn chosen(&self, tables: &str, mut cases: Vec<Case>) -> Option<Vec<Case>> {
        cases.retain(|case| self.cases.is_empty() || self.cases.iter().any(|text| case.name.contains(text)));
        (allows(&self.tables, tables) && !cases.is_empty()).then_some(cases)
    }
}

fn allows(filter: &[String], name: &str) -> bool {
    filter.is_empty() || filter.iter().any(|allowed| allowed == name)
}

/// One case's line of the table.
struct Measured {
    line: String,
    ratio: Option<f64>,
    is_slow: bool,
}

fn measure(case: &Case, session: &mut Session, options: &Options) -> Result<Measured> {
    let rows = case.verify(session)?;
    if options.counts_work {
        let work = work::measure(case, session)?;
        let line = format!("{rows} | {} | {} |", work.jpql, work.sql);
        return Ok(Measured { line, ratio: None, is_slow: work.is_slow() });
    }
    let time = if options.by_the_clock { timing::by_the_clock } else { timing::measure };
    let timing = time(case, session, options.pairs)?;
    let [jpql, sql] = [timing.jpql, timing.sql].map(|time| time.as_secs_f64() * 1e3);
    let line = format!("{rows} | {jpql:.3} ms | {sql:.3} ms | {:.2}", timing.ratio());
    Ok(Measured { line, ratio: Some(timing.ratio()), is_slow: timing.is_slow() })
}

/// Prints one table, and gives the number of its cases that failed.
fn report(title: &str, cases: &[Case], mut session: Session, options: &Options) -> Result<usize> {
    println!("\n## {}, {title}\n", session.backend().name());
    println!("| Case | Rows | jpql | SQL | Ratio |\n|---|--:|--:|--:|--:|");
    let (mut logarithms, mut slow, mut failed) = (Vec::new(), 0, 0);
    for case in cases {
        match measure(case, &mut session, options) {
            Ok(measured) => {
                logarithms.extend(measured.ratio.map(f64::ln));
                slow += usize::from(measured.is_slow);
                if options.only_slow && !measured.is_slow {
                    continue;
                }
                println!("| {} | {}{} |", case.name, measured.line, if measured.is_slow { " slow" } else { "" });
            }
            Err(error) => {
                failed += 1;
                println!("| {} | failed: {error} | | | |", case.name);
            }
        }
        if options.prints_plans {
            println!("\n```\n{}", case.jpql);
            for side in [Side::Jpql, Side::Sql] {
                let plans = explain::plans(case, side, &mut session).unwrap_or_else(|error| error.to_string());
                println!("\n-- {side:?}\n{}", plans.trim_end());
            }
            println!("```\n");
        }
    }
    print!("\n{} cases: {slow} slow, {failed} failed.", cases.len());
    if !logarithms.is_empty() {
        print!(" Geometric mean: {:.2}.", (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp());
    }
    println!();
    Ok(failed)
}

fn run(options: &Options) -> Result<()> {
    let mut failures = Vec::new();
    for backend in [Backend::Sqlite, Backend::Postgres, Backend::Mariadb] {
        if !allows(&options.backends, backend.name()) {
            continue;
        }
        for layout in Layout::ALL {
            if let Some(cases) = options.chosen(layout.name(), everyday::cases(options.rows)) {
                let title = format!("{}, {} rows", layout.name(), options.rows);
                failures.push(report(&title, &cases, everyday::database(backend, layout, options.rows)?, options)?);
            }
        }
        if let Some(cases) = options.chosen("tpch", tpch::cases(options.scale)) {
            let title = format!("TPC-H at scale {}", options.scale);
            failures.push(report(&title, &cases, tpch::database(backend, options.scale)?, options)?);
        }
    }
    match failures.iter().sum::<usize>() {
        _ if failures.is_empty() => Err("the filters leave no case".into()),
        0 => Ok(()),
        failed => Err(format!("{failed} cases failed").into()),
    }
}

fn main() -> ExitCode {
    let result = Options::parse().and_then(|options| match options {
        Some(options) => run(&options),
        None => {
            println!("{USAGE}");
            Ok(())
        }
    });
    result.map_or_else(
        |error| {
            eprintln!("plans: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
