//! The driver behind `scripts/conformance`: reads the options, runs the cases and reports.

use std::path::PathBuf;
use std::process::ExitCode;

use jpql_conformance::case::{self, Case, Level};
use jpql_conformance::database::Backend;
use jpql_conformance::session::{Session, Target};
use jpql_conformance::{Result, Verdict, compiled, dynamic};

const USAGE: &str = "\
usage: conformance [--cases FILE]... [--level LEVEL] [--backend sqlite|postgres|mariadb|mysql] [--async] [--dynamic]

  --cases    a file of cases in the corpus's format, in place of the corpus
  --level    only the cases up to this version of JPQL, such as 2.0
  --backend  sqlite unless given; run the others under scripts/with-databases
  --async    through a diesel-async connection
  --dynamic  as run-time queries, and not through the macros";

struct Options {
    files: Vec<PathBuf>,
    level: Option<Level>,
    target: Target,
    is_dynamic: bool,
}

fn main() -> ExitCode {
    if std::env::args_os().any(|argument| argument == "--help" || argument == "-h") {
        println!("{USAGE}");
        return ExitCode::SUCCESS;
    }
    let options = match Options::read() {
        Ok(options) => options,
        Err(error) => {
            eprintln!("{error}\n{USAGE}");
            return ExitCode::from(2);
        }
    };
    let (passed, failed) = run(&options);
    println!("{passed} passed, {failed} failed");
    if failed == 0 && passed > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Prints each failure, and gives the numbers passed and failed.
fn run(options: &Options) -> (usize, usize) {
    let (mut cases, mut unreadable) = (Vec::new(), 0);
    for line in options.files.iter().flat_map(|file| case::read(file).unwrap_or_else(|why| vec![Err(why.to_string())]))
    {
        match line {
            Ok(case) => cases.push(case),
            Err(reason) => {
                println!("FAILED {reason}\n");
                unreadable += 1;
            }
        }
    }
    cases.retain(|case| options.level.is_none_or(|level| case.level <= level));
    if cases.is_empty() {
        println!("there is no case to run");
        return (0, unreadable);
    }

    let mut passed = 0;
    match verdicts(&cases, options) {
        Ok(verdicts) => {
            for (case, verdict) in cases.iter().zip(verdicts) {
                match verdict {
                    Ok(()) => passed += 1,
                    Err(reason) => {
                        println!("FAILED {}\n{}\n{}\n", case.id, indented(&case.statement.query), indented(&reason));
                    }
                }
            }
        }
        Err(error) => println!("FAILED every case\n{}\n", indented(&error.to_string())),
    }
    (passed, cases.len() - passed + unreadable)
}

fn verdicts(cases: &[Case], options: &Options) -> Result<Vec<Verdict>> {
    // Opened for either mode, so that a backend out of reach fails before any build, and with error cases alone.
    let mut session = Session::open(options.target)?;
    if options.is_dynamic {
        return Ok(dynamic::run(cases, &mut session));
    }
    drop(session);
    compiled::run(cases, options.target)
}

fn indented(text: &str) -> String {
    format!("    {}", text.trim_end().replace('\n', "\n    "))
}

impl Options {
    fn read() -> Result<Self> {
        let target = Target { backend: Backend::Sqlite, is_async: false };
        let mut options = Self { files: Vec::new(), level: None, target, is_dynamic: false };
        let mut arguments = std::env::args_os().skip(1);
        while let Some(option) = arguments.next() {
            let option = option.to_string_lossy();
            let mut value = || arguments.next().ok_or_else(|| format!("{option} needs a value"));
            match &*option {
                "--cases" => options.files.push(value()?.into()),
                "--level" => options.level = Some(value()?.to_string_lossy().parse()?),
                "--backend" => {
                    let name = value()?;
                    let backend = Backend::ALL.into_iter().find(|backend| name == backend.name());
                    options.target.backend = backend.ok_or_else(|| format!("`{}` is no backend", name.display()))?;
                }
                "--async" => options.target.is_async = true,
                "--dynamic" => options.is_dynamic = true,
                _ => return Err(format!("`{option}` is no option").into()),
            }
        }
        if options.files.is_empty() {
            options.files.push(concat!(env!("CARGO_MANIFEST_DIR"), "/corpus/cases.jsonl").into());
        }
        Ok(options)
    }
}
