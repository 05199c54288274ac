//! Writes the Rust source that puts a case's queries into a macro.

use std::fmt;

use jpql::Unit;
use serde_json::Value as Json;

use crate::case::{Case, ParameterName, Statement};
use crate::dynamic::row_type;
use crate::session::{Target, catch_panic};
use crate::{Result, argument, query_text};

#[derive(Clone, Copy)]
pub enum Macro {
    Jpql,
    Strict,
}

impl fmt::Display for Macro {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Jpql => "jpql",
            Self::Strict => "strict",
        })
    }
}

/// One function of a generated program.
pub struct Probe {
    /// The case's position, since ids may repeat.
    pub case: usize,
    pub macro_name: Macro,
    pub function: String,
    pub source: String,
}

/// Starts each line that holds a call of a macro, and nothing of the harness's that could fail.
pub const QUERY_LINE: &str = "    let query = jpql::";

/// A function that builds the query and no more, so that only the query can keep it from compiling.
pub fn construction(index: usize, case: &Case, macro_name: Macro) -> Result<Probe> {
    let function = format!("{macro_name}_{index}");
    let query = query(&case.statement, macro_name)?;
    let source = format!(
        "fn {function}(case: &Case) -> Result<()> {{\n    let statement = &case.statement;\n{query}    Ok(())\n}}\n"
    );
    Ok(Probe { case: index, macro_name, function, source })
}

/// A function that runs the case's statements and gives their outcomes.
pub fn execution(index: usize, case: &Case, target: Target, unit: &Unit) -> Result<Probe> {
    let function = format!("case_{index}");
    let mut source = format!("fn {function}(connection: &mut Connection, case: &Case) -> Result<Outcomes> {{\n");
    source +=
        &format!("    let statement = &case.statement;\n    let outcome = {};\n", run(&case.statement, target, unit)?);
    source += &match &case.then {
        None => "    Ok((outcome, None))\n}\n".to_owned(),
        Some(then) => format!(
            "    let statement = case.then.as_ref().ok_or(\"no follow-up\")?;\n    Ok((outcome, Some({})))\n}}\n",
            run(then, target, unit)?
        ),
    };
    Ok(Probe { case: index, macro_name: Macro::Jpql, function, source })
}

/// A block whose value is the statement's outcome.
fn run(statement: &Statement, target: Target, unit: &Unit) -> Result<String> {
    let method = if statement.is_mutation() { "execute" } else { "load" };
    let call = format!("query.{method}(connection)");
    let call = if target.is_async { format!("jpql_conformance::session::block_on({call})") } else { call };
    let outcome = if statement.is_mutation() { "Outcome::Affected(result)".to_owned() } else { rows(statement, unit) };
    Ok(format!("{{\n{}    let result = {call}?;\n    {outcome}\n    }}", query(statement, Macro::Jpql)?))
}

/// The lines that define `query`.
fn query(statement: &Statement, macro_name: Macro) -> Result<String> {
    let (mut lines, text) = choose_constructors(&statement.query);
    let mut arguments = String::new();
    for (index, parameter) in statement.parameters.iter().enumerate() {
        lines +=
            &format!("    let argument_{index}: {} = read(statement, {index})?;\n", argument::rust_type(parameter)?);
        arguments += &match &parameter.name {
            ParameterName::Position(_) => format!(", argument_{index}"),
            ParameterName::Name(name) => format!(", {} = argument_{index}", identifier(name)),
        };
    }
    Ok(format!("{lines}{QUERY_LINE}{macro_name}!({text:?}{arguments});\n"))
}

/// The import that makes `PublisherInfo` the type with the right constructor, and the query's text.
///
/// Only a query that calls both constructors has to be changed.
fn choose_constructors(query: &str) -> (String, String) {
    let calls = query_text::constructions(query).into_iter().filter(|new| new.class.text == "PublisherInfo");
    let (of_magazine, others): (Vec<_>, Vec<_>) = calls.partition(|new| new.arguments == 1);
    let mut text = query.to_owned();
    if !of_magazine.is_empty() && others.is_empty() {
        return ("    use jpql_conformance::model::PublisherInfoOfMagazine as PublisherInfo;\n".to_owned(), text);
    }
    for new in of_magazine.iter().rev() {
        text.replace_range(new.class.range(), "PublisherInfoOfMagazine");
    }
    (String::new(), text)
}

/// A parameter's name as the name of a macro argument: raw for a keyword, and a string where Rust has no such name.
fn identifier(name: &str) -> String {
    const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern false \
        final fn for gen if impl in let loop macro match mod move mut override priv pub ref return static struct \
        trait true try type typeof unsafe unsized use virtual where while yield";
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        format!("r#{name}")
    } else if name.chars().all(|c| c == '_' || c.is_alphanumeric()) && !name.starts_with(char::is_numeric) {
        name.to_owned()
    } else {
        format!("{name:?}")
    }
}

/// The expression that observes `result`. Its patterns fail to compile if the row has another number of items.
fn rows(statement: &Statement, unit: &Unit) -> String {
    // Tells which items the caller must give a type, where the case does not. No result is held against it.
    let compiled = catch_panic(|| unit.query(&statement.query).map(|query| row_type::items(&query)));
    let reported = compiled.ok().and_then(std::result::Result::ok).unwrap_or_default();
    let first_row = statement.rows.as_ref().and_then(|rows| rows.first());
    let width = statement.types.as_ref().map(Vec::len).or(first_row.map(Vec::len)).unwrap_or(reported.len());
    if width == 0 {
        return match statement.rows {
            Some(_) => "table(&[column(&result, |row| row)])".to_owned(),
            None => "Outcome::Unread".to_owned(),
        };
    }
    let columns = (0..width).map(|index| {
        let names: Vec<_> = (0..width).map(|other| if other == index { "item" } else { "_" }).collect();
        let item = if width == 1 { "|item| item".to_owned() } else { format!("|({})| item", names.join(", ")) };
        let reported = reported.get(index).map(String::as_str);
        // Left to the fallback, an item that is a bare inference variable would become `!` first.
        let marker = if reported.is_some_and(|ty| ty != "_" && !ty.starts_with("Option<")) { "0_i32" } else { "0" };
        match chosen_type(statement, index, reported) {
            Some(chosen) => format!("column_of::<{chosen}, _, _, _>(&result, {item}, {marker})"),
            None => format!("column(&result, {item})"),
        }
    });
    format!("table(&[{}])", columns.collect::<Vec<_>>().join(", "))
}

/// The Rust type for an item that the macro may leave to its caller.
fn chosen_type(statement: &Statement, index: usize, reported: Option<&str>) -> Option<&'static str> {
    let listed = statement.types.as_ref().and_then(|types| types.get(index).cloned());
    match (listed.or_else(|| row_type::corpus_name(reported?)).as_deref(), reported) {
        (Some("date"), _) => Some("NaiveDate"),
        (Some("time"), _) => Some("NaiveTime"),
        (Some("timestamp"), _) => Some("NaiveDateTime"),
        (Some("any"), None) | (Some("any") | None, Some("Option<_>")) => {
            let mut values = statement.rows.iter().flatten().filter_map(|row| row.get(index));
            Some(match values.find(|value| !value.is_null()) {
                Some(Json::String(_)) => "String",
                Some(Json::Bool(_)) => "bool",
                _ => "f64",
            })
        }
        _ => None,
    }
}

/// What precedes the probes. Its queries must compile, or a broken macro would pass every error case.
pub fn preamble(target: Target) -> String {
    format!(
        "#![allow(unused)]\n\
         use jpql_conformance::compiled::runner::prelude::*;\n\
         type Connection = jpql_conformance::session::{};\n\
         fn control() {{\n    \
             let query = jpql::jpql!(\"SELECT m.id FROM Movie m WHERE m.id = :id\", id = 1);\n    \
             let query = jpql::strict!(\"SELECT m.id FROM Movie m WHERE m.id = ?1\", 1);\n\
         }}\n",
        target.type_name()
    )
}

/// A `main` that keeps probes from [`construction`] alive, since rustc finds some errors only in code that it emits.
pub fn refusals_main(probes: &[Probe]) -> String {
    let uses = probes.iter().map(|probe| format!("    std::hint::black_box::<fn(_) -> _>({});\n", probe.function));
    format!("fn main() {{\n{}}}\n", uses.collect::<String>())
}

/// The `main` that runs probes from [`execution`].
pub fn runner_main(target: Target, probes: &[Probe]) -> String {
    let functions: String =
        probes.iter().map(|probe| format!("        ({}, {}),\n", probe.case, probe.function)).collect();
    format!(
        "fn main() -> std::process::ExitCode {{\n    \
             use jpql_conformance::{{compiled::runner, database::Backend, session::Target}};\n    \
             let target = Target {{ backend: Backend::{:?}, is_async: {} }};\n    \
             runner::main::<Connection>(target, &[\n{functions}    ])\n\
         }}\n",
        target.backend, target.is_async
    )
}
