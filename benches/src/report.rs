//! Markdown output: the machine and versions, tables, and the statistics in their cells.

use std::fs;
use std::process::Command;
use std::thread::available_parallelism;

use anyhow::{Context, Result};

use crate::options::Options;

pub const LOCK_FILE: &str = include_str!("../Cargo.lock");

pub fn print_environment(options: &Options) -> Result<()> {
    let rustc = Command::new("rustc").arg("--version").output().context("running rustc")?;
    let crates = ["jpql", "diesel", "sqlx", "sea-orm", "rusqlite", "postgres"]
        .map(|name| format!("{name} {}", locked_version(name).unwrap_or("(not locked)")));
    println!(
        "- Hardware: {}, {:.0} GiB; cores in use: {}",
        proc_field("/proc/cpuinfo", "model name").unwrap_or_else(|_| std::env::consts::ARCH.to_owned()),
        proc_kibibytes("/proc/meminfo", "MemTotal")? / 1024.0 / 1024.0,
        available_parallelism()?,
    );
    println!("- Compiler: {}", String::from_utf8_lossy(&rustc.stdout).trim());
    println!("- Crates: {}", crates.join(", "));
    if options.quick {
        println!("- Quick mode: these figures are too noisy to quote");
    }
    Ok(())
}

fn locked_version(name: &str) -> Option<&'static str> {
    let (_, rest) = LOCK_FILE.split_once(&format!("name = \"{name}\"\nversion = \""))?;
    rest.split('"').next()
}

fn proc_field(file: &str, field: &str) -> Result<String> {
    let text = fs::read_to_string(file).with_context(|| format!("reading {file}; the benchmarks need Linux"))?;
    let found = text.lines().filter_map(|line| line.split_once(':')).find(|(name, _)| name.trim() == field);
    found.map(|(_, value)| value.trim().to_owned()).with_context(|| format!("{file} has no {field}"))
}

pub fn proc_kibibytes(file: &str, field: &str) -> Result<f64> {
    Ok(proc_field(file, field)?.trim_end_matches(" kB").parse()?)
}

pub fn print_header(columns: &[&str]) {
    println!("\n| {} |\n{}|", columns.join(" | "), "|---".repeat(columns.len()));
}

pub fn print_row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

/// Says whether `ratio` is within `limit`. The unrounded ratio decides.
pub fn verdict(ratio: f64, limit: f64) -> String {
    format!("≤ {limit:.2} {}", if ratio > 0.0 && ratio <= limit { "met" } else { "**missed**" })
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{:.1} µs", seconds * 1e6),
        ..1.0 => format!("{:.2} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// Interpolates between the two nearest values; NaN when there are none.
pub fn quantile(values: impl IntoIterator<Item = f64>, fraction: f64) -> f64 {
    let mut sorted: Vec<f64> = values.into_iter().collect();
    sorted.sort_by(f64::total_cmp);
    let position = sorted.len().saturating_sub(1) as f64 * fraction;
    match (sorted.get(position.floor() as usize), sorted.get(position.ceil() as usize)) {
        (Some(below), Some(above)) => below + (above - below) * position.fract(),
        _ => f64::NAN,
    }
}
