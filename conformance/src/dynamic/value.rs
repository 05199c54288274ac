//! Turns the values of a run-time query into [`Observed`] ones.

use heck::ToLowerCamelCase;
use jpql::{Record, Value};

use crate::Result;
use crate::model::ENTITY_NAMES;
use crate::observed::{Entity, Observed};

pub fn observe(value: &Value) -> Result<Observed> {
    Ok(match value {
        Value::Null => Observed::Null,
        Value::Bool(value) => Observed::Bool(*value),
        Value::I16(value) => Observed::Integer((*value).into()),
        Value::I32(value) => Observed::Integer((*value).into()),
        Value::I64(value) => Observed::Integer(*value),
        Value::F32(value) => Observed::F32(*value),
        Value::F64(value) => Observed::F64(*value),
        Value::Decimal(digits) | Value::BigInteger(digits) => Observed::Decimal(digits.parse()?),
        Value::Char(value) => Observed::Text(value.to_string()),
        Value::String(value) => Observed::Text(value.clone()),
        Value::Enum { variant, .. } => Observed::Text(variant.to_string()),
        Value::Bytes(bytes) => Observed::Bytes(bytes.clone()),
        Value::Date(text) => Observed::Date(parse(text)?),
        Value::Time(text) => Observed::Time(parse(text)?),
        Value::Timestamp(text) => Observed::Timestamp(parse(text)?),
        Value::EntityType(entity_type) => Observed::Type(entity_type.name().to_string()),
        Value::Record(record) => self::record(record)?,
        Value::Tuple(pair) if pair.len() == 2 => {
            Observed::Entry(Box::new(observe(&pair[0])?), Box::new(observe(&pair[1])?))
        }
        other => return Err(format!("the corpus has no value like {other}").into()),
    })
}

/// The corpus's name for the type of a value that is not null.
pub fn type_name(value: &Value) -> Option<String> {
    let name = match value {
        Value::Null => return None,
        Value::Bool(_) => "bool",
        Value::I16(_) => "i16",
        Value::I32(_) => "i32",
        Value::I64(_) => "i64",
        Value::F32(_) => "f32",
        Value::F64(_) => "f64",
        Value::Decimal(_) => "decimal",
        Value::BigInteger(_) => "bigint",
        Value::Char(_) => "char",
        Value::String(_) => "string",
        Value::Bytes(_) => "bytes",
        Value::Date(_) => "date",
        Value::Time(_) => "time",
        Value::Timestamp(_) => "timestamp",
        Value::EntityType(_) => "type",
        Value::Enum { name, .. } => return Some(format!("enum:{name}")),
        _ => "any",
    };
    Some(name.to_owned())
}

fn parse<T: std::str::FromStr>(text: &str) -> Result<T> {
    text.parse().map_err(|_| format!("`{text}` is not in ISO 8601 form").into())
}

fn is_embeddable(record: &Record) -> bool {
    ["Address", "ContactInfo"].contains(&record.name())
}

fn record(record: &Record) -> Result<Observed> {
    let class = record.name().to_owned();
    let id = match (record.get("id"), record.get("region"), record.get("code")) {
        _ if is_embeddable(record) => {
            let basic =
                record.fields().iter().filter(|(_, value)| !matches!(value, Value::Collection(_) | Value::NotFetched));
            let fields = basic.map(|(name, value)| Ok((name.to_lower_camel_case(), observe(value)?)));
            return Ok(Observed::Fields(fields.collect::<Result<_>>()?));
        }
        (Some(id), ..) if ENTITY_NAMES.contains(&record.name()) => observe(id)?,
        (_, Some(region), Some(code)) if class == "Warehouse" => {
            Observed::Fields(vec![("region".to_owned(), observe(region)?), ("code".to_owned(), observe(code)?)])
        }
        _ => {
            let arguments = record.fields().iter().map(|(_, argument)| observe(argument));
            return Ok(Observed::New(class, arguments.collect::<Result<_>>()?));
        }
    };
    Ok(Observed::Entity(Entity { class, id: Box::new(id), fetched: fetched(record, "")? }))
}

fn fetched(record: &Record, prefix: &str) -> Result<Vec<(String, Vec<Observed>)>> {
    let mut relations = Vec::new();
    for (name, value) in record.fields() {
        let path = format!("{prefix}{}", name.to_lower_camel_case());
        match value {
            Value::Null => relations.push((path, Vec::new())),
            Value::Record(embedded) if is_embeddable(embedded) => {
                relations.extend(fetched(embedded, &format!("{path}."))?);
            }
            Value::Record(_) => relations.push((path, vec![observe(value)?])),
            Value::Collection(collection) => {
                if let Some(members) = collection.get() {
                    relations.push((path, members.iter().map(observe).collect::<Result<_>>()?));
                }
            }
            _ => {}
        }
    }
    Ok(relations)
}
