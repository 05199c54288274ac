//! What jpql adds to a cold build of diesel, in all and crate by crate.

use std::collections::BTreeMap;
use std::env;
use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::Path;
use std::process::{self, Command};

use anyhow::{Context, Result};

use super::project::{self, DIESEL_DEPENDENCIES, JPQL_DEPENDENCY, Project};
use crate::report;

/// Makes this program a wrapper of rustc, which appends each crate's CPU time to the named file.
pub const LOG_VARIABLE: &str = "JPQL_BENCH_RUSTC_LOG";

const PACKAGE: &str = "cold";

struct Build {
    seconds: f64,
    crates: BTreeMap<String, f64>,
}

pub fn compare() -> Result<()> {
    let without = build(DIESEL_DEPENDENCIES)?;
    let with = build(&format!("{DIESEL_DEPENDENCIES}{JPQL_DEPENDENCY}"))?;
    let mut added: Vec<_> = with.crates.iter().filter(|(name, _)| !without.crates.contains_key(*name)).collect();
    added.sort_by(|left, right| right.1.total_cmp(left.1));
    let added_seconds: f64 = added.iter().map(|(_, seconds)| **seconds).sum();

    println!("\n### Cold build\n");
    println!("An empty program with bundled SQLite, in the default dev profile. The difference holds the noise of two");
    println!("whole builds, and any features that jpql turns on in shared crates; the added crates hold neither.");
    report::print_header(&["Build", "Crates", "CPU seconds"]);
    let row = |title: &str, crates: usize, seconds: f64| {
        report::print_row(&[title.to_owned(), crates.to_string(), format!("{seconds:.1}")]);
    };
    row("diesel", without.crates.len(), without.seconds);
    row("diesel and jpql", with.crates.len(), with.seconds);
    row("difference", added.len(), with.seconds - without.seconds);
    row("**the added crates**", added.len(), added_seconds);
    for (name, seconds) in added {
        row(name, 1, *seconds);
    }
    Ok(())
}

fn build(dependencies: &str) -> Result<Build> {
    let project = Project::write(PACKAGE.to_owned(), dependencies, "fn main() {}\n", "cold-target")?;
    let log = project::generated_directory().join("cold.log");
    fs::write(&log, "")?;
    project.forget_all_builds()?;
    project::output(&mut project.cargo("fetch"))?;
    let seconds =
        project::cpu_seconds(project.cargo("build").env("RUSTC_WRAPPER", env::current_exe()?).env(LOG_VARIABLE, &log))?;
    project.forget_all_builds()?;

    let mut crates = BTreeMap::new();
    for line in fs::read_to_string(log)?.lines() {
        let (name, seconds) = line.rsplit_once(' ').with_context(|| format!("the log has the line `{line}`"))?;
        *crates.entry(name.to_owned()).or_default() += seconds.parse::<f64>()?;
    }
    Ok(Build { seconds, crates })
}

pub fn wrap_rustc(log: &Path) -> Result<()> {
    let mut arguments = env::args_os().skip(1);
    let status = Command::new(arguments.next().context("no compiler to run")?).args(arguments).status()?;
    // Cargo's questions about the compiler have no crate name.
    if env::var_os("CARGO_CRATE_NAME").is_some() {
        let (name, version) = (env::var("CARGO_PKG_NAME")?, env::var("CARGO_PKG_VERSION")?);
        if name != PACKAGE {
            let line = format!("{name} {version} {}\n", project::children_cpu_seconds()?);
            OpenOptions::new().append(true).open(log)?.write_all(line.as_bytes())?;
        }
    }
    process::exit(status.code().unwrap_or(1))
}
