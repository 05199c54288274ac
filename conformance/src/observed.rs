//! What a query gave, in the corpus's terms, whether it came through a macro or a run-time query.

use bigdecimal::BigDecimal;
use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use serde_json::{Value as Json, json};

/// The results of a case's statement and of its follow-up.
pub type Outcomes = (Outcome, Option<Outcome>);

#[derive(Debug)]
pub enum Outcome {
    Rows(Table),
    Affected(usize),
    /// A SELECT ran, and its case says nothing about the rows.
    Unread,
}

#[derive(Debug)]
pub struct Table {
    /// The corpus's name for the type of each select item; `any` where nothing tells it.
    pub types: Vec<String>,
    pub rows: Vec<Vec<Observed>>,
}

/// A value that knows its type, because the type decides how it is compared.
#[derive(Clone, Debug, PartialEq)]
pub enum Observed {
    Null,
    Bool(bool),
    Integer(i64),
    F32(f32),
    F64(f64),
    /// A big integer too.
    Decimal(BigDecimal),
    /// A character or an enum constant too.
    Text(String),
    Bytes(Vec<u8>),
    Date(NaiveDate),
    Time(NaiveTime),
    Timestamp(NaiveDateTime),
    Type(String),
    Entity(Entity),
    /// An embeddable or a composite id.
    Fields(Vec<(String, Observed)>),
    Entry(Box<Observed>, Box<Observed>),
    New(String, Vec<Observed>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entity {
    /// The concrete class.
    pub class: String,
    pub id: Box<Observed>,
    /// The members of each relation or collection that is there without a further query, by the model's field path.
    pub fetched: Vec<(String, Vec<Observed>)>,
}

impl Observed {
    /// The value as a case would list it.
    pub fn to_json(&self) -> Json {
        match self {
            Self::Null => Json::Null,
            Self::Bool(value) => json!(value),
            Self::Integer(value) => json!(value),
            Self::F32(value) => json!(value),
            Self::F64(value) if value.is_finite() => json!(value),
            Self::F64(value) => json!(value.to_string()),
            Self::Decimal(value) => json!(value.to_plain_string()),
            Self::Text(value) => json!(value),
            Self::Bytes(bytes) => json!(bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>()),
            Self::Date(value) => json!(value.to_string()),
            Self::Time(value) => json!(value.to_string()),
            Self::Timestamp(value) => json!(format!("{}T{}", value.date(), value.time())),
            Self::Type(name) => json!({ "type": name }),
            Self::Entity(entity) => json!({ "entity": entity.class, "id": entity.id.to_json() }),
            Self::Fields(fields) => fields.iter().map(|(name, value)| (name.clone(), value.to_json())).collect(),
            Self::Entry(key, value) => json!({ "key": key.to_json(), "value": value.to_json() }),
            Self::New(class, arguments) => json!({ "new": class, "args": array(arguments) }),
        }
    }
}

pub(crate) fn array<'a>(values: impl IntoIterator<Item = &'a Observed>) -> Json {
    values.into_iter().map(Observed::to_json).collect()
}
