//! Runs cases through the real macros and rustc.
//!
//! Each use of a macro is a probe: one function in a generated program. One program holds the probes that must
//! not compile, and another those that must, which it then runs.

mod cargo;
mod diagnostics;
mod generate;
pub mod runner;

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use self::cargo::{Build, Package, Program};
use self::generate::{Macro, Probe};
use crate::case::{Case, Kind};
use crate::session::Target;
use crate::{Result, Verdict, model};

/// One verdict for each case, or an error if not even a program without cases compiles.
pub fn run(cases: &[Case], target: Target) -> Result<Vec<Verdict>> {
    let package = Package::create(target)?;
    let unit = model::unit();
    let mut verdicts = vec![Ok(()); cases.len()];
    let mut fail = |index: usize, reason: String| {
        if let Some(verdict @ Ok(())) = verdicts.get_mut(index) {
            *verdict = Err(reason);
        }
    };

    let (mut to_refuse, mut to_run) = (Vec::new(), Vec::new());
    for (index, case) in cases.iter().enumerate() {
        let (refusing, runs): (&[Macro], _) = match case.kind {
            Kind::Valid => (&[], true),
            Kind::Extension => (&[Macro::Strict], true),
            Kind::Error => (&[Macro::Strict, Macro::Jpql], false),
        };
        let refusals = refusing.iter().map(|name| generate::construction(index, case, *name));
        let generated = refusals.collect::<Result<Vec<_>>>().and_then(|refusals| {
            to_refuse.extend(refusals);
            to_run.extend(runs.then(|| generate::execution(index, case, target, &unit)).transpose()?);
            Ok(())
        });
        if let Err(error) = generated {
            fail(index, error.to_string());
        }
    }

    let refusals = sift(&package, Program::Refusals, to_refuse)?;
    for probe in &refusals.compiled {
        fail(probe.case, format!("it compiles under {}!", probe.macro_name));
    }
    for (probe, errors) in &refusals.failed {
        if let Err(reason) = diagnostics::is_refusal(errors) {
            fail(probe.case, format!("under {}!, {reason}", probe.macro_name));
        }
    }

    let runs = sift(&package, Program::Runner, to_run)?;
    for (probe, errors) in &runs.failed {
        fail(probe.case, format!("it does not compile: {}", diagnostics::summary(errors)));
    }
    let case_file =
        package.write("cases.jsonl", &cases.iter().map(|case| &*case.source).collect::<Vec<_>>().join("\n"))?;
    for (probe, verdict) in runs.compiled.iter().zip(execute(&runs.executable, &case_file, runs.compiled.len())?) {
        if let Err(reason) = verdict {
            fail(probe.case, reason);
        }
    }
    Ok(verdicts)
}

struct Sifted {
    failed: Vec<(Probe, Vec<diagnostics::Error>)>,
    compiled: Vec<Probe>,
    /// Built from the probes that compiled.
    executable: PathBuf,
}

/// Drops the probes that fail until the rest compile: an error in one phase of rustc can hide those of the next.
fn sift(package: &Package, program: Program, mut probes: Vec<Probe>) -> Result<Sifted> {
    let mut failed = Vec::new();
    loop {
        let errors = match package.build(program, &probes)? {
            Build::Succeeded(executable) => return Ok(Sifted { failed, compiled: probes, executable }),
            Build::Failed(errors) => errors,
            Build::Broke(_) => [isolate(package, program, &probes)?].into(),
        };
        for (position, errors) in errors.into_iter().rev() {
            failed.push((probes.remove(position), errors));
        }
    }
}

/// Finds by bisection a probe that breaks the build without an error that points at it, as a crash of rustc does.
fn isolate(package: &Package, program: Program, probes: &[Probe]) -> Result<(usize, Vec<diagnostics::Error>)> {
    if let Build::Broke(output) = package.build(program, &[])? {
        return Err(format!("the generated program does not compile even without cases:\n{output}").into());
    }
    let mut suspects = 0..probes.len();
    while suspects.len() > 1 {
        let middle = suspects.start.midpoint(suspects.end);
        match package.build(program, &probes[suspects.start..middle])? {
            Build::Broke(_) => suspects.end = middle,
            _ => suspects.start = middle,
        }
    }
    match package.build(program, &probes[suspects.clone()])? {
        Build::Broke(output) if !suspects.is_empty() => Ok((suspects.start, vec![diagnostics::Error::crash(output)])),
        _ => Err("the build of the generated program breaks, but for no single case".into()),
    }
}

/// Collects the runner's verdicts. When it dies, that is the failure of one case, and it starts again at the next.
fn execute(executable: &Path, case_file: &Path, count: usize) -> Result<Vec<Verdict>> {
    let mut verdicts = Vec::new();
    while verdicts.len() < count {
        let mut command = Command::new(executable);
        let mut child = command.arg(case_file).arg(verdicts.len().to_string()).stdout(Stdio::piped()).spawn()?;
        let lines = BufReader::new(child.stdout.take().ok_or("the runner has no output")?).lines();
        verdicts.extend(lines.map_while(std::result::Result::ok).filter_map(|line| runner::read_verdict(&line)));
        let status = child.wait()?;
        if status.code() == Some(runner::CANNOT_START.into()) {
            return Err("the generated program could not start".into());
        }
        if verdicts.len() < count {
            verdicts.push(Err(format!("it ended the process: {status}")));
        }
    }
    Ok(verdicts)
}
