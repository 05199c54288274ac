//! The rows of a query whose types are known only at run time.

use std::fmt::{self, Display};

use jpql_core::program::{Cell, Shape};
use jpql_core::schema::Kind;
use jpql_core::types::{Scalar, Tag};

use crate::datum::Datum;
use crate::mapping::array::{Listed, shared_array};
use crate::mapping::basic::Basic;
use crate::mapping::decode::{Decode, Decoded, Row, unexpected, unexpected_null};
use crate::mapping::encode::Encoder;
use crate::mapping::{Element, EntityType};
use crate::relation::Many;

/// A select item's value, or a part of one. Types that need an optional crate come as text.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut database()?;
/// use jpql::Value;
///
/// let unit = jpql::Unit::new().with::<Magazine>();
/// let rows = unit.query("SELECT m.title, m.price, m.publisher FROM Magazine m WHERE m.id = 3")?.load(conn)?;
/// assert_eq!(rows, [[Value::String("Zine".into()), Value::F64(2.0), Value::Null]]);
/// assert_eq!(rows[0][2].to_string(), "NULL");
/// # QueryResult::Ok(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// SQL's NULL, or an absent entity or embeddable.
    Null,
    /// A boolean.
    Bool(bool),
    /// A 16-bit integer.
    I16(i16),
    /// A 32-bit integer.
    I32(i32),
    /// A 64-bit integer.
    I64(i64),
    /// A single-precision number.
    F32(f32),
    /// A double-precision number.
    F64(f64),
    /// One character.
    Char(char),
    /// A string.
    String(String),
    /// Bytes.
    Bytes(Vec<u8>),
    /// A decimal, in plain digits.
    Decimal(String),
    /// An integer of any size, in digits.
    BigInteger(String),
    /// `2008-12-31`.
    Date(String),
    /// `23:59:59.5`.
    Time(String),
    /// `2008-12-31T23:59:59.5`.
    Timestamp(String),
    /// `2008-12-31T23:59:59.5Z`.
    Instant(String),
    /// A UUID with its hyphens.
    Uuid(String),
    /// JSON text.
    Json(String),
    /// A variant of an enum that derives `Basic`.
    Enum {
        /// The enum's name.
        name: String,
        /// The variant's Rust name.
        variant: String,
    },
    /// The value of `TYPE(…)`.
    EntityType(EntityType),
    /// An entity, an embeddable, or the result of NEW.
    Record(Record),
    /// A composite key, or a map's key and value.
    Tuple(Vec<Value>),
    /// The key of a relation that was not fetched. One that was is a `Record`.
    Reference(Box<Value>),
    /// A fetched collection, an array column, or the rows of an ARRAY.
    Collection(Many<Value>),
    /// A collection or an inverse one-to-one that was not fetched.
    NotFetched,
    /// A value of a custom SQL type, which only `load_as` can read.
    Opaque,
}

/// The fields of an entity or an embeddable, inherited ones included, or the arguments of NEW.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut database()?;
/// use jpql::Value;
///
/// let rows = jpql::Unit::new().with::<Article>().query("SELECT a FROM Article a WHERE a.id = 1")?.load(conn)?;
/// let Value::Record(article) = &rows[0][0] else { panic!("an entity is a record") };
/// assert_eq!(article.name(), "Article");
/// assert_eq!(article.fields()[0], ("id".to_owned(), Value::I64(1)));
/// assert_eq!(article.get("wordCount"), Some(&Value::I32(900)));
/// # QueryResult::Ok(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    name: String,
    fields: Vec<(String, Value)>,
}

impl Record {
    /// Its type's name; for an entity, that of its own class.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Each field's Rust name and value. An argument of NEW goes by its alias, or by its position from 0.
    pub fn fields(&self) -> &[(String, Value)] {
        &self.fields
    }

    /// A field's value, by its name as a query may write it.
    pub fn get(&self, field: &str) -> Option<&Value> {
        self.fields.iter().find(|(name, _)| jpql_core::schema::names_field(field, name)).map(|(_, value)| value)
    }
}

impl Element for Value {
    type Item = Self;

    fn __encode_item<'a>(_: &'a Self, out: &mut Encoder<'a>) {
        out.column(Datum::Invalid("a `Value` cannot be stored"));
    }
}

impl Listed for Value {}

impl Decode for Value {
    const OPTIONAL: bool = true;

    fn decode(row: &mut Row<'_>, shape: &Shape) -> Decoded<Self> {
        Ok(match shape {
            Shape::Leaf(cell) => leaf(row, cell)?,
            Shape::Tuple(parts) => {
                Self::Tuple(parts.iter().map(|part| Self::decode(row, part)).collect::<Decoded<_>>()?)
            }
            Shape::Record { name, fields: shapes } => {
                let mut fields = Vec::with_capacity(shapes.len());
                for (field, shape) in shapes {
                    match Self::decode(row, shape)? {
                        Self::Record(inherited) if field.is_empty() => fields.extend(inherited.fields),
                        value => fields.push((field.clone(), value)),
                    }
                }
                Self::Record(Record { name: name.clone(), fields })
            }
            Shape::Optional { .. } => Self::decode_optional(row, shape)?.unwrap_or(Self::Null),
            Shape::Choice { .. } | Shape::Variant(..) => Self::decode(row, row.variant(shape)?.1)?,
            Shape::Reference { target: Some(target), .. } => Self::decode(row, target)?,
            Shape::Reference { key, .. } => Self::Reference(Box::new(Self::decode(row, key)?)),
            Shape::Collection { .. } => Self::Collection(Many::decode(row, shape)?),
            Shape::Array { .. } => Self::Collection(Many::awaiting(shared_array(row, shape)?)),
            Shape::NotFetched => Self::NotFetched,
        })
    }

    fn accepts(_: &Shape, _: &[&'static crate::mapping::Descriptor]) -> bool {
        true
    }
}

fn leaf(row: &Row<'_>, cell: &Cell) -> Decoded<Value> {
    let dynamic = row.context.dynamic.as_deref();
    let given = cell.argument.and_then(|argument| *dynamic?.argument_types.get(argument)?);
    let datum = row.datum(cell, given.unwrap_or(cell.scalar))?;
    if datum.is_null() {
        return if cell.nullable || cell.scalar == Scalar::Unknown {
            Ok(Value::Null)
        } else {
            Err(unexpected_null(cell))
        };
    }
    let text = || datum.canonical().unwrap_or_default().into_owned();
    if let Some((id, model)) = cell.definition.zip(dynamic.map(|dynamic| &dynamic.model)) {
        match model.definitions().nth(id).map(|(_, definition)| (&definition.name, &definition.kind)) {
            Some((name, Kind::Enum(variants))) => {
                let is_stored = |tag: &Tag| Datum::of_tag(tag).canonical().is_some_and(|own| own == text().trim_end());
                let (variant, _) =
                    variants.iter().find(|(_, tag)| is_stored(tag)).ok_or_else(|| unexpected(cell, &text()))?;
                return Ok(Value::Enum { name: name.clone(), variant: variant.clone() });
            }
            Some((_, Kind::Newtype(_))) => {}
            _ => return Ok(Value::EntityType(EntityType(text().into()))),
        }
    }
    let narrow = match cell.scalar {
        Scalar::Short => i16::read(row, cell)?.map(Value::I16),
        Scalar::Int => i32::read(row, cell)?.map(Value::I32),
        Scalar::Float => f32::read(row, cell)?.map(Value::F32),
        Scalar::Char => char::read(row, cell)?.map(Value::Char),
        Scalar::BigInteger => Some(Value::BigInteger(text())),
        Scalar::Instant => Some(Value::Instant(text().replace(' ', "T") + "Z")),
        Scalar::Json => Some(Value::Json(text())),
        _ => None,
    };
    Ok(narrow.unwrap_or_else(|| as_it_comes(&datum)))
}

fn as_it_comes(datum: &Datum<'_>) -> Value {
    let text = || datum.canonical().unwrap_or_default().into_owned();
    match datum {
        Datum::Null => Value::Null,
        Datum::List(items) => Value::Collection(items.iter().map(as_it_comes).collect()),
        Datum::Bool(truth) => Value::Bool(*truth),
        Datum::Int(number) => Value::I64(*number),
        Datum::Huge(_) => Value::BigInteger(text()),
        Datum::Float(number) => Value::F64(*number),
        Datum::Text(_) => Value::String(text()),
        Datum::Bytes(bytes) => Value::Bytes(bytes.to_vec()),
        Datum::Decimal(digits) => Value::Decimal(digits.clone()),
        Datum::Date(_) => Value::Date(text()),
        Datum::Time(..) => Value::Time(text()),
        Datum::Timestamp(..) => Value::Timestamp(text().replace(' ', "T")),
        Datum::Uuid(_) => Value::Uuid(text()),
        _ => Value::Opaque,
    }
}

fn joined<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}

impl Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => out.pad("NULL"),
            Self::Bool(value) => value.fmt(out),
            Self::I16(value) => value.fmt(out),
            Self::I32(value) => value.fmt(out),
            Self::I64(value) => value.fmt(out),
            Self::F32(value) => value.fmt(out),
            Self::F64(value) => value.fmt(out),
            Self::Char(value) => value.fmt(out),
            Self::String(text) | Self::Decimal(text) | Self::BigInteger(text) | Self::Date(text) | Self::Time(text) => {
                text.fmt(out)
            }
            Self::Timestamp(text) | Self::Instant(text) | Self::Uuid(text) | Self::Json(text) => text.fmt(out),
            Self::Bytes(bytes) => out.pad(&Datum::Bytes(bytes.into()).canonical().unwrap_or_default()),
            Self::Enum { variant, .. } => variant.fmt(out),
            Self::EntityType(class) => out.pad(class.name()),
            Self::Record(Record { name, fields }) => {
                let fetched: Vec<_> = fields.iter().filter(|(_, value)| *value != Self::NotFetched).collect();
                out.pad(&format!("{name} {{ {} }}", joined(&fetched, |(field, value)| format!("{field}: {value}"))))
            }
            Self::Tuple(parts) => out.pad(&format!("({})", joined(parts, Self::to_string))),
            Self::Reference(key) => out.pad(&format!("#{key}")),
            Self::Collection(items) => {
                out.pad(&format!("[{}]", joined(items.get().unwrap_or_default(), Self::to_string)))
            }
            Self::NotFetched => out.pad("<not fetched>"),
            Self::Opaque => out.pad("<custom>"),
        }
    }
}
