//! SQLite stores anything in any column, so every cell's type is looked at before it is read.

use diesel::QueryResult;
use diesel::deserialize::FromSqlRef;
use diesel::query_builder::AstPass;
use diesel::serialize::{self, IsNull, Output, ToSql};
use diesel::sql_types::{BigInt, Binary, Double, Text};
use diesel::sqlite::{Sqlite, SqliteType, SqliteValue};
use jpql_core::sql::{denoised, fits_sqlite};
use jpql_core::types::{Scalar, StoredAs};

use crate::backend::driver::{carriers, unbindable, whole_number};
use crate::backend::{Backend, BindsArrays, Column, Driver};
use crate::datum::{Datum, Fraction, Pass, json};
use crate::error::Error;
use crate::session::{Bound, Read};

pub(super) type Value<'a> = SqliteValue<'a, 'a, 'a>;

/// A cell as the type that SQLite has it in.
pub(super) fn as_stored(value: &mut Value<'_>) -> Read<Datum<'static>> {
    Ok(match value.value_type() {
        Some(SqliteType::Long) => Datum::Int(value.read_long()),
        Some(SqliteType::Double) => Datum::Float(value.read_double()),
        Some(SqliteType::Text) => Datum::text(read_text(value)?),
        Some(_) => Datum::Bytes(value.read_blob().to_vec().into()),
        None => Datum::Null,
    })
}

#[inline]
fn read_text(value: &mut Value<'_>) -> Read<String> {
    <&str as FromSqlRef<Text, Sqlite>>::from_sql(value).map(str::to_owned).map_err(|error| error.to_string())
}

#[cold]
fn no_text(value: &mut Value<'_>) -> Read<String> {
    Err(describe(&as_stored(value)?))
}

#[cold]
pub(super) fn describe(datum: &Datum<'_>) -> String {
    match datum {
        Datum::Text(text) => format!("the text {text:?}"),
        Datum::Bytes(_) => "a blob".to_owned(),
        other => other.canonical().unwrap_or_default().into_owned(),
    }
}

/// Plain digits as the integer or real that holds them exactly, if there is one.
pub(super) fn exact_number(digits: &str) -> Option<Datum<'static>> {
    whole_number(digits)
        .ok()
        .map(Datum::Int)
        .or_else(|| digits.parse().ok().filter(|_| fits_sqlite(digits)).map(Datum::Float))
}

impl Backend for Sqlite {}

impl Driver for Sqlite {
    carriers!(Sqlite);

    #[inline]
    fn bind<'b>(value: &'b Bound<'_>, mut pass: AstPass<'_, 'b, Self>) -> QueryResult<()> {
        match value.datum() {
            Datum::Int(number) => pass.push_bind_param::<BigInt, _>(number),
            Datum::Text(text) => pass.push_bind_param::<Text, str>(text),
            Datum::Custom(custom) => custom.bind(Pass::Sqlite(pass)),
            Datum::Bytes(bytes) => pass.push_bind_param::<Binary, [u8]>(bytes),
            Datum::Bool(truth) => pass.push_bind_param::<BigInt, i64>(if *truth { &1 } else { &0 }),
            Datum::Decimal(_) if matches!(decimal_bind(value), Ok(Datum::Int(_))) => {
                pass.push_bind_param::<BigInt, _>(value)
            }
            Datum::Float(_) | Datum::Decimal(_) => pass.push_bind_param::<Double, _>(value),
            _ => pass.push_bind_param::<Text, _>(value),
        }
    }

    #[inline]
    fn usual_integer(value: &mut Value<'_>, _: Column<'_>) -> Option<i64> {
        (value.value_type() == Some(SqliteType::Long)).then(|| value.read_long())
    }

    #[inline]
    fn usual_float(value: &mut Value<'_>, _: Column<'_>) -> Option<f64> {
        matches!(value.value_type(), Some(SqliteType::Double | SqliteType::Long)).then(|| value.read_double())
    }

    fn integer(mut value: Value<'_>) -> Read<i64> {
        match as_stored(&mut value)? {
            Datum::Int(number) => Ok(number),
            // Past 2^53 a real may be what is left of an integer that overflowed.
            Datum::Float(number) if number.abs() < 9e15 => whole_number(&number.to_string()),
            other => Err(describe(&other)),
        }
    }

    fn float(mut value: Value<'_>) -> Read<f64> {
        match as_stored(&mut value)? {
            Datum::Float(number) => Ok(number),
            Datum::Int(number) => Ok(number as f64),
            other => Err(describe(&other)),
        }
    }

    #[inline]
    fn text(value: &mut Value<'_>, _: Column<'_>) -> Read<String> {
        match value.value_type() {
            Some(SqliteType::Text) => read_text(value),
            _ => no_text(value),
        }
    }

    fn other(mut value: Value<'_>, scalar: Scalar, scale: Option<u8>) -> Read<Datum<'static>> {
        match (as_stored(&mut value)?, scalar) {
            (datum, Scalar::Unknown | Scalar::Opaque) | (datum @ Datum::Bytes(_), Scalar::Bytes) => Ok(datum),
            (Datum::Float(number), Scalar::Decimal | Scalar::BigInteger) => {
                // Arithmetic on reals, by another program, leaves noise behind the column's last digit.
                let number = if scalar == Scalar::Decimal { denoised(number, scale) } else { number };
                let digits = scale.map_or_else(|| number.to_string(), |scale| decimal_at(number, scale));
                match fits_sqlite(&digits) && number.is_finite() {
                    true => Ok(Datum::Decimal(digits)),
                    false => Err(format!("about {digits}; SQLite keeps only 15 significant digits exactly")),
                }
            }
            (Datum::Int(number), Scalar::Decimal | Scalar::BigInteger) => {
                Ok(Datum::Decimal(padded(number.to_string(), scale)))
            }
            (Datum::Text(digits), Scalar::Decimal | Scalar::BigInteger) => {
                Ok(Datum::Decimal(padded(digits.into_owned(), scale)))
            }
            (Datum::Text(text), _) if scalar != Scalar::Bytes => Datum::parse(text.into_owned(), scalar),
            (other, _) => Err(describe(&other)),
        }
    }
}

/// The shortest digits that give the real back, unless those go past `scale`.
fn decimal_at(number: f64, scale: u8) -> String {
    let shortest = number.to_string();
    match shortest.split_once('.') {
        Some((_, fraction)) if fraction.len() > usize::from(scale) => format!("{number:.*}", usize::from(scale)),
        _ => padded(shortest, Some(scale)),
    }
}

/// With as many digits after the point as the servers would show.
pub(super) fn padded(mut digits: String, scale: Option<u8>) -> String {
    let present = digits.split_once('.').map(|(_, fraction)| fraction.len());
    let missing = usize::from(scale.unwrap_or(0)).saturating_sub(present.unwrap_or(0));
    digits.push_str(if missing > 0 && present.is_none() { "." } else { "" });
    digits + &"0".repeat(missing)
}

fn decimal_bind(value: &Bound<'_>) -> Result<Datum<'static>, Error> {
    let digits = value.datum().canonical().unwrap_or_default();
    #[cfg(feature = "numeric")]
    let digits = value.scale.and_then(|scale| super::decimal::rounded(&digits, scale)).map_or(digits, Into::into);
    exact_number(&digits).ok_or_else(|| json::too_many_digits(&digits))
}

/// A stored time is spelled as diesel would spell it; any other as the SQL normalizes it.
fn time_text(value: &Bound<'_>) -> Option<String> {
    let mut text = value.datum().canonical()?.into_owned();
    let in_threes = match (value.stored_as, value.datum()) {
        (Some(StoredAs::Canonical { in_threes }), _) => in_threes,
        (Some(_), Datum::Time(_, fraction) | Datum::Timestamp(_, fraction)) => matches!(fraction, Fraction::InThrees),
        _ => false,
    };
    if let Some((_, fraction)) = text.split_once('.').filter(|_| in_threes) {
        text += &"0".repeat(fraction.len().next_multiple_of(3) - fraction.len());
    }
    Some(text + if value.stored_as.is_some() && value.scalar == Scalar::Instant { "+00:00" } else { "" })
}

fn write(value: &Bound<'_>, out: &mut Output<'_, '_, Sqlite>) -> serialize::Result {
    value.datum().verify_range()?;
    match value.datum() {
        Datum::Null => return Ok(IsNull::Yes),
        huge @ Datum::Huge(_) => return Err(unbindable(huge)),
        Datum::Float(number) => out.set_value(*number),
        Datum::Decimal(_) => match decimal_bind(value)? {
            Datum::Int(number) => out.set_value(number),
            Datum::Float(number) => out.set_value(number),
            other => return Err(unbindable(&other)),
        },
        other => out.set_value(time_text(value).ok_or_else(|| unbindable(other))?),
    }
    Ok(IsNull::No)
}

macro_rules! bound_to_sql {
    ($($sql_type:ty),*) => {$(
        impl ToSql<$sql_type, Sqlite> for Bound<'_> {
            fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Sqlite>) -> serialize::Result {
                write(self, out)
            }
        }
    )*};
}
bound_to_sql!(BigInt, Double, Text);

impl<SqlType, T> BindsArrays<SqlType, T> for Sqlite {}
