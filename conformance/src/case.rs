//! Reads files of cases in the format of `corpus/README.md`.

use std::path::Path;
use std::str::FromStr;

use serde_json::Value as Json;

use crate::Result;
use crate::query_text::{self, ParameterUse};

#[derive(Clone, Debug)]
pub struct Case {
    pub id: String,
    pub level: Level,
    pub kind: Kind,
    pub statement: Statement,
    /// Runs after the statement, in the same transaction.
    pub then: Option<Statement>,
    /// The line that this was read from.
    pub source: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Valid,
    /// Refused in strict mode only.
    Extension,
    Error,
}

/// A version of JPQL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(pub u32, pub u32);

/// A query, its arguments, and whatever the case says about its result.
#[derive(Clone, Debug)]
pub struct Statement {
    pub query: String,
    /// Those that the query mentions: first the positional ones in order, then the named ones.
    pub parameters: Vec<Parameter>,
    pub rows: Option<Vec<Vec<Json>>>,
    pub ordered: bool,
    pub types: Option<Vec<String>>,
    pub fetched: Vec<Fetched>,
    pub affected: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: ParameterName,
    pub type_name: String,
    pub value: Json,
    /// The query asks for the class of this entity, which its key alone does not tell.
    pub needs_entity: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ParameterName {
    Position(usize),
    Name(String),
}

#[derive(Clone, Debug)]
pub struct Fetched {
    pub owner: Json,
    pub field: String,
    pub ids: Vec<Json>,
}

/// Each line of a file as a case, or as the place and reason why it is none.
pub fn read(path: &Path) -> Result<Vec<std::result::Result<Case, String>>> {
    let text = std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let lines = text.trim_start_matches('\u{feff}').lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    Ok(lines.map(|(line, number)| line.parse().map_err(|why| format!("{}:{number}: {why}", path.display()))).collect())
}

impl FromStr for Level {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let (major, minor) = text.split_once('.').unwrap_or((text, "0"));
        match (major.parse(), minor.parse()) {
            (Ok(major), Ok(minor)) => Ok(Self(major, minor)),
            _ => Err(format!("`{text}` is not a level such as 2.0")),
        }
    }
}

impl FromStr for Case {
    type Err = Box<dyn std::error::Error + Send + Sync>;

    fn from_str(line: &str) -> Result<Self> {
        let json: Json = serde_json::from_str(line)?;
        let kind = match (json["error"].is_null(), json["extension"] == true) {
            (true, _) => Kind::Valid,
            (false, true) => Kind::Extension,
            (false, false) => Kind::Error,
        };
        let result = if kind == Kind::Extension { &json["if_accepted"] } else { &json };
        let statement = Statement::read(&json["query"], &json["params"], result)?;
        if kind == Kind::Valid && statement.rows.is_none() && statement.affected.is_none() {
            return Err("a valid case needs `rows` or `affected`".into());
        }
        let then = match &result["then"] {
            Json::Null => None,
            then => Some(Statement::read(&then["query"], then.get("params").unwrap_or(&json["params"]), then)?),
        };
        let level = if json["level"].is_null() { Level(2, 0) } else { plain(&json["level"]).parse()? };
        Ok(Self { id: plain(&json["id"]), level, kind, statement, then, source: line.to_owned() })
    }
}

impl Statement {
    fn read(query: &Json, parameters: &Json, result: &Json) -> Result<Self> {
        let query = query.as_str().ok_or("`query` must be a string")?;
        let affected = &result["affected"];
        Ok(Self {
            query: query.to_owned(),
            parameters: read_parameters(parameters, &query_text::parameters(query))?,
            rows: list(&result["rows"], "rows", |row| row.as_array().cloned())?,
            ordered: result["ordered"] == true,
            types: list(&result["types"], "types", |name| Some(name.as_str()?.replace(' ', "")))?,
            fetched: list(&result["fetched"], "fetched", Fetched::read)?.unwrap_or_default(),
            affected: if affected.is_null() { None } else { Some(affected.as_u64().ok_or("`affected` is no count")?) },
        })
    }

    pub fn is_mutation(&self) -> bool {
        query_text::is_mutation(&self.query)
    }
}

impl Fetched {
    fn read(json: &Json) -> Option<Self> {
        let (field, ids) = (json["field"].as_str()?.to_owned(), json["ids"].as_array()?.clone());
        Some(Self { owner: json.get("owner")?.clone(), field, ids })
    }
}

impl ParameterName {
    pub(crate) fn of(key: &str) -> Self {
        key.parse().map_or_else(|_| Self::Name(key.to_owned()), Self::Position)
    }
}

/// An unused argument is a compile error, which must not pass for the error that a case is about.
fn read_parameters(json: &Json, uses: &[ParameterUse]) -> Result<Vec<Parameter>> {
    let mut parameters = Vec::new();
    for (key, parameter) in json.as_object().into_iter().flatten() {
        let name = ParameterName::of(key);
        if uses.iter().any(|used| used.name == name) {
            let type_name = parameter["type"].as_str().ok_or_else(|| format!("parameter `{key}` has no type"))?;
            let needs_entity = uses.iter().any(|used| used.name == name && used.in_type);
            let value = parameter["value"].clone();
            parameters.push(Parameter { name, type_name: type_name.replace(' ', ""), value, needs_entity });
        }
    }
    parameters.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(parameters)
}

fn list<T>(json: &Json, key: &str, element: impl Fn(&Json) -> Option<T>) -> Result<Option<Vec<T>>> {
    if json.is_null() {
        return Ok(None);
    }
    let elements = json.as_array().and_then(|elements| elements.iter().map(element).collect());
    Ok(Some(elements.ok_or_else(|| format!("`{key}` is malformed"))?))
}

fn plain(json: &Json) -> String {
    json.as_str().map_or_else(|| json.to_string(), str::to_owned)
}
