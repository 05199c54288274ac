//! A JPQL prompt over the sample data, which lives in memory: changes last until you leave.
//!
//! `cargo run --example shell` reads one query to a line. With a query as its argument, it runs only that.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use diesel::sqlite::Sqlite;
use diesel::{QueryResult, SqliteConnection};
use jpql::Unit;
use jpql_conformance::{Result, database, model};

fn main() -> Result<ExitCode> {
    let (unit, mut conn) = (model::unit(), database::sqlite()?);
    let words: Vec<String> = std::env::args().skip(1).collect();
    if !words.is_empty() {
        return answer(&unit, &mut conn, &words.join(" "));
    }

    let is_interactive = io::stdin().is_terminal();
    if is_interactive {
        println!("Entities: {unit:?}");
        println!("Try SELECT m.title, m.publisher.name FROM Magazine m, or leave with quit.");
    }
    loop {
        if is_interactive {
            print!("jpql> ");
            io::stdout().flush()?;
        }
        let mut line = String::new();
        if io::stdin().read_line(&mut line)? == 0 || line.trim() == "quit" {
            return Ok(ExitCode::SUCCESS);
        }
        if !line.trim().is_empty() {
            answer(&unit, &mut conn, line.trim())?;
        }
    }
}

fn answer(unit: &Unit, conn: &mut SqliteConnection, text: &str) -> Result<ExitCode> {
    match run(unit, conn, text) {
        Ok(report) => writeln!(io::stdout(), "{report}")?,
        Err(error) => {
            eprintln!("error: {error}");
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn run(unit: &Unit, conn: &mut SqliteConnection, text: &str) -> QueryResult<String> {
    let query = unit.query(text)?;
    let (headings, row_type, sql) = (query.columns(), query.row_type(), query.sql::<Sqlite>());
    if headings.is_empty() {
        return Ok(format!("changed: {}\nsql: {sql}", query.execute(conn)?));
    }
    let rows: Vec<Vec<String>> =
        query.load(conn)?.iter().map(|row| row.iter().map(ToString::to_string).collect()).collect();
    Ok(format!("{}rows: {}\ntype: {row_type}\nsql: {sql}", table(&headings, &rows), rows.len()))
}

fn table(headings: &[String], rows: &[Vec<String>]) -> String {
    let mut widths: Vec<usize> = headings.iter().map(|heading| heading.chars().count()).collect();
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }
    let line = |cells: &[String]| {
        let padded: Vec<String> = cells.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        format!("{}\n", padded.join(" | ").trim_end())
    };
    let rule: Vec<String> = widths.iter().map(|width| "-".repeat(*width)).collect();
    format!("{}{}\n{}", line(headings), rule.join("-+-"), rows.iter().map(|row| line(row)).collect::<String>())
}
