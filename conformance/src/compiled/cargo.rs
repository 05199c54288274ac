//! The generated package, and Cargo's builds of it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value as Json;

use super::diagnostics::{self, Error};
use super::generate::{self, Probe};
use crate::Result;
use crate::database::Backend;
use crate::session::Target;

const HARNESS: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Clone, Copy)]
pub enum Program {
    Refusals,
    Runner,
}

pub enum Build {
    Succeeded(PathBuf),
    /// The errors of each probe that has any, by its position.
    Failed(BTreeMap<usize, Vec<Error>>),
    /// The compiler crashed, or gave an error that points at no probe.
    Broke(String),
}

/// A package under the workspace's target directory, whose builds of dependencies it shares.
pub struct Package {
    target: Target,
    name: String,
    directory: PathBuf,
    target_directory: PathBuf,
    _lock: File,
}

impl Package {
    /// Waits until no other run uses the package for this target.
    pub fn create(target: Target) -> Result<Self> {
        let name = format!("cases-{}", target.type_name().to_lowercase());
        let target_directory = target_directory()?;
        let directory = target_directory.join("conformance").join(&name);
        fs::create_dir_all(&directory)?;
        let lock = File::create(directory.join("lock"))?;
        lock.lock()?;

        let package = Self { target, name, directory, target_directory, _lock: lock };
        package.write("Cargo.toml", &package.manifest())?;
        package.write("Cargo.lock", &fs::read_to_string(workspace().join("Cargo.lock"))?)?;
        Ok(package)
    }

    /// Leaves a file alone if it has the content, so that Cargo can keep what it built from it.
    pub fn write(&self, name: &str, content: &str) -> Result<PathBuf> {
        let path = self.directory.join(name);
        if !fs::read_to_string(&path).is_ok_and(|current| current == content) {
            fs::write(&path, content)?;
        }
        Ok(path)
    }

    /// A full build even where a check would do, because a check would compile every dependency a second time.
    pub fn build(&self, program: Program, probes: &[Probe]) -> Result<Build> {
        let (stem, main) = match program {
            Program::Refusals => ("refusals", generate::refusals_main(probes)),
            Program::Runner => ("runner", generate::runner_main(self.target, probes)),
        };
        let preamble = generate::preamble(self.target);
        // For each line of the file, the position of its probe and whether it holds a query.
        let mut origins = vec![None; preamble.lines().count()];
        let mut source = preamble;
        for (position, probe) in probes.iter().enumerate() {
            origins.extend(probe.source.lines().map(|line| Some((position, line.starts_with(generate::QUERY_LINE)))));
            source += &probe.source;
        }
        let file = format!("{stem}.rs");
        self.write(&file, &(source + &main))?;

        let output = cargo()
            .args(["build", "--offline", "--quiet", "--message-format=json", "--bin", &format!("{}-{stem}", self.name)])
            .arg("--manifest-path")
            .arg(self.directory.join("Cargo.toml"))
            .arg("--target-dir")
            .arg(&self.target_directory)
            .output()?;
        let stdout = String::from_utf8_lossy(&output.stdout);
        let messages: Vec<Json> = stdout.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        if output.status.success() {
            let executable = messages.iter().rev().find_map(|message| message["executable"].as_str());
            return Ok(Build::Succeeded(executable.ok_or("Cargo named no executable")?.into()));
        }
        let origin = |line: usize| *origins.get(line.checked_sub(1)?)?;
        Ok(match diagnostics::attribute(&messages, &String::from_utf8_lossy(&output.stderr), &file, origin) {
            Ok(errors) => Build::Failed(errors),
            Err(output) => Build::Broke(output),
        })
    }

    /// Asks for the features of this very build, so that one build of the libraries serves every backend.
    fn manifest(&self) -> String {
        let servers =
            Backend::ALL.into_iter().filter(|backend| *backend != Backend::Sqlite && backend.is_compiled_in());
        let features: Json = servers.map(Backend::name).chain(cfg!(feature = "async").then_some("async")).collect();
        // A JSON string is a TOML string.
        let (library, harness) = (Json::from(workspace().to_string_lossy()), Json::from(HARNESS));
        let name = &self.name;
        format!(
            r#"[workspace]

[package]
name = "{name}"
edition = "2024"

[[bin]]
name = "{name}-refusals"
path = "refusals.rs"

[[bin]]
name = "{name}-runner"
path = "runner.rs"

[dependencies]
jpql = {{ path = {library} }}
jpql-conformance = {{ path = {harness}, features = {features} }}

[profile.dev]
debug = false

[profile.dev.package.{name}]
incremental = false
"#
        )
    }
}

fn workspace() -> &'static Path {
    let harness = Path::new(HARNESS);
    harness.parent().unwrap_or(harness)
}

/// Runs in the workspace, so that its toolchain and configuration apply.
fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(workspace());
    command
}

fn target_directory() -> Result<PathBuf> {
    let output = cargo().args(["metadata", "--offline", "--no-deps", "--format-version=1"]).output()?;
    let metadata: Json = serde_json::from_slice(&output.stdout).unwrap_or_default();
    let directory = metadata["target_directory"].as_str();
    Ok(directory.ok_or_else(|| format!("cargo metadata failed: {}", String::from_utf8_lossy(&output.stderr)))?.into())
}
