//! Holds the tables of docs/language.md against the compiler. The manual's Rust blocks are doctests.

use jpql_conformance::{database, model};

const LANGUAGE: &str = include_str!("../docs/language.md");

/// The cells of the table under a heading, without their backticks.
fn table(heading: &str) -> Vec<Vec<String>> {
    let (_, section) = LANGUAGE.split_once(&format!("## {heading}")).unwrap();
    let lines = section.lines().skip_while(|line| !line.starts_with('|')).take_while(|line| line.starts_with('|'));
    let cell = |cell: &str| cell.trim().trim_matches('`').replace("\\|", "|");
    let rows: Vec<Vec<String>> =
        lines.skip(2).map(|line| line[1..].split_terminator(" |").map(cell).collect()).collect();
    assert!(rows.len() > 10, "{heading}");
    rows
}

/// Each query with its version.
fn examples() -> Vec<(String, String)> {
    let statements = table("Statements").into_iter().map(|row| (row[1].clone(), row[2].clone()));
    let conditions = table("Conditions")
        .into_iter()
        .map(|row| (format!("SELECT m FROM Magazine m WHERE {}", row[1]), row[2].clone()));
    let expressions = table("Expressions").into_iter().map(|row| (selecting(&row[1]), row[3].clone()));
    let others = table("What else").into_iter().map(|row| (row[1].clone(), "extension".to_owned()));
    statements.chain(conditions).chain(expressions).chain(others).collect()
}

fn selecting(items: &str) -> String {
    format!("SELECT {items} FROM Magazine m")
}

fn assert_none(mistakes: &[String]) {
    assert!(mistakes.is_empty(), "{}", mistakes.join("\n\n"));
}

#[test]
fn every_example_is_taken_and_strict_mode_names_its_version() {
    let unit = model::unit();
    let mut mistakes = Vec::new();
    for (query, version) in examples() {
        mistakes.extend(unit.query(&query).err().map(|error| error.to_string()));
        let refusal = unit.strict_query(&query).err().map(|error| error.to_string());
        let agrees = match (version.as_str(), &refusal) {
            ("2.0", refusal) => refusal.is_none(),
            (_, None) => false,
            ("extension", Some(message)) => message.contains("common practice"),
            (version, Some(message)) => message.contains(version),
        };
        mistakes.extend((!agrees).then(|| format!("{query}\nis marked {version}, but gives {refusal:?}")));
    }
    assert_none(&mistakes);
}

#[test]
fn every_expression_runs_and_has_the_listed_type() {
    let (unit, mut conn) = (model::unit(), database::sqlite().unwrap());
    let mut mistakes = Vec::new();
    for row in table("Expressions") {
        let query = unit.query(&selecting(&row[1])).unwrap();
        let found = query.row_type();
        mistakes.extend((found != row[2]).then(|| format!("{} is {found}, not {}", row[1], row[2])));
        mistakes.extend(query.load(&mut conn).err().map(|error| format!("{}: {error}", row[1])));
    }
    assert_none(&mistakes);
}
