//! The functions that SQLite lacks. A connection gets them when a statement first misses one.

use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::serialize::{self, IsNull, Output, ToSql};
use diesel::sql_types::Binary;
use diesel::sqlite::{Sqlite, SqliteValue};
use diesel::{QueryResult, SqliteConnection};
use jpql_core::text::{self, PatternSyntax};

use super::calendar;
use super::driver::{Value, as_stored, describe};
use crate::backend::undocumented::sqlite::register_function;
use crate::datum::Datum;

/// An argument or a result, of whichever type it has. diesel's SQL type for it is only a formality.
#[derive(Debug, FromSqlRow)]
pub(super) struct Any(pub Outcome);

/// An error fails the statement.
pub(super) type Outcome = Result<Datum<'static>, String>;
pub(super) type Function = fn(&[Datum<'static>]) -> Outcome;

/// Each name, with its number of arguments. A NULL argument gives NULL.
const FUNCTIONS: &[(&str, usize, Function)] = &[
    ("jpql_upper", 1, |given| Ok(Datum::text(text::to_upper(&string(&given[0]))))),
    ("jpql_lower", 1, |given| Ok(Datum::text(text::to_lower(&string(&given[0]))))),
    ("jpql_glob", 2, glob),
    ("jpql_refuse", 1, |given| Err(string(&given[0]).into_owned())),
    ("jpql_unhex", 1, unhex),
    ("jpql_integer", 2, integer),
    ("jpql_truncate", 1, truncate),
    ("jpql_real", 1, |given| finite(real(&given[0])?)),
    ("jpql_real_text", 1, |given| Ok(Datum::text(real(&given[0])?.to_string()))),
    ("jpql_float", 1, |given| finite(f64::from(real(&given[0])? as f32))),
    ("jpql_floor", 1, |given| finite(real(&given[0])?.floor())),
    ("jpql_ceiling", 1, |given| finite(real(&given[0])?.ceil())),
    ("jpql_round", 2, round),
    ("jpql_exp", 1, |given| finite(real(&given[0])?.exp())),
    ("jpql_sqrt", 1, |given| real(&given[0]).and_then(|x| defined(x >= 0.0, x.sqrt()))),
    ("jpql_ln", 1, |given| real(&given[0]).and_then(|x| defined(x > 0.0, x.ln()))),
    ("jpql_power", 2, power),
    ("jpql_shift", 3, calendar::shift),
    ("jpql_start_of", 2, calendar::start_of),
    ("jpql_elapsed", 3, calendar::elapsed),
];

pub fn register(connection: &mut SqliteConnection) -> QueryResult<()> {
    for (name, arity, function) in FUNCTIONS {
        add(connection, name, *arity, true, *function)?;
    }
    #[cfg(feature = "numeric")]
    super::decimal::register(connection)?;
    add(connection, "jpql_only", 2, false, |given| match given[0] {
        Datum::Int(0 | 1) => Ok(given[1].clone()),
        _ => Err("a subquery that stands for one value gave several rows".to_owned()),
    })
}

pub(super) fn add(
    connection: &mut SqliteConnection,
    name: &str,
    arity: usize,
    strict: bool,
    function: Function,
) -> QueryResult<()> {
    fn call<const N: usize>(function: Function, strict: bool, given: [Any; N]) -> Outcome {
        let mut arguments = [const { Datum::Null }; N];
        for (argument, Any(given)) in arguments.iter_mut().zip(given) {
            *argument = given?;
        }
        if strict && arguments.iter().any(Datum::is_null) { Ok(Datum::Null) } else { function(&arguments) }
    }
    match arity {
        1 => register_function::<(Binary,), _, _>(connection, name, move |(a,)| Any(call(function, strict, [a]))),
        2 => register_function::<(Binary, Binary), _, _>(connection, name, move |(a, b)| {
            Any(call(function, strict, [a, b]))
        }),
        _ => register_function::<(Binary, Binary, Binary), _, _>(connection, name, move |(a, b, c)| {
            Any(call(function, strict, [a, b, c]))
        }),
    }
}

impl FromSql<Binary, Sqlite> for Any {
    fn from_sql(value: SqliteValue<'_, '_, '_>) -> deserialize::Result<Self> {
        let mut value: Value<'_> = value;
        Ok(Self(as_stored(&mut value)))
    }

    fn from_nullable_sql(value: Option<SqliteValue<'_, '_, '_>>) -> deserialize::Result<Self> {
        value.map_or(Ok(Self(Ok(Datum::Null))), Self::from_sql)
    }
}

impl ToSql<Binary, Sqlite> for Any {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Sqlite>) -> serialize::Result {
        match self.0.as_ref().map_err(String::as_str)? {
            Datum::Int(number) => out.set_value(*number),
            Datum::Float(number) => out.set_value(*number),
            Datum::Text(text) => out.set_value(&**text),
            Datum::Bytes(bytes) => out.set_value(&**bytes),
            _ => return Ok(IsNull::Yes),
        }
        Ok(IsNull::No)
    }
}

pub(super) fn string<'a>(datum: &'a Datum<'_>) -> std::borrow::Cow<'a, str> {
    datum.canonical().unwrap_or_default()
}

pub(super) fn not_a_number(datum: &Datum<'_>) -> String {
    format!("{} is not a number of this type", describe(datum))
}

fn real(datum: &Datum<'_>) -> Result<f64, String> {
    match datum {
        Datum::Float(number) => Ok(*number),
        Datum::Int(number) => Ok(*number as f64),
        other => string(other).trim().parse().map_err(|_| not_a_number(other)),
    }
}

fn finite(number: f64) -> Outcome {
    if number.is_finite() { Ok(Datum::Float(number)) } else { Err("a number is out of range".to_owned()) }
}

fn defined(is_defined: bool, number: f64) -> Outcome {
    if is_defined { finite(number) } else { Ok(Datum::Null) }
}

fn power(given: &[Datum<'static>]) -> Outcome {
    let (base, exponent) = (real(&given[0])?, real(&given[1])?);
    defined((base != 0.0 || exponent >= 0.0) && (base >= 0.0 || exponent.fract() == 0.0), base.powf(exponent))
}

/// The value, if it is an integer of at most so many bits. One that has overflowed arrives as a real.
fn integer(given: &[Datum<'static>]) -> Outcome {
    match given {
        [Datum::Int(number), Datum::Int(bits @ 1..=64)] if matches!(number >> (bits - 1), 0 | -1) => {
            Ok(Datum::Int(*number))
        }
        _ => Err("integer out of range".to_owned()),
    }
}

fn truncate(given: &[Datum<'static>]) -> Outcome {
    let digits = match &given[0] {
        Datum::Float(number) => format!("{:.0}", number.trunc()),
        other => string(other).trim().to_owned(),
    };
    digits.parse().map(Datum::Int).map_err(|_| not_a_number(&given[0]))
}

/// Halves go away from zero. Reals follow the formula that the servers are given, digit for digit.
fn round(given: &[Datum<'static>]) -> Outcome {
    let digits = real(&given[1])?;
    let Datum::Int(number) = given[0] else {
        let (number, scale) = (real(&given[0])?, 10f64.powf(digits));
        return finite(number.signum() * (number.abs() * scale + 0.5).floor() / scale);
    };
    let step = 10i128.pow((-digits).clamp(0.0, 30.0) as u32);
    let rounded = (i128::from(number).abs() + step / 2) / step * step * i128::from(number.signum());
    i64::try_from(rounded).map(Datum::Int).map_err(|_| "integer out of range".to_owned())
}

fn glob(given: &[Datum<'static>]) -> Outcome {
    let escape = text::single_character(&string(&given[1]));
    let pattern = text::translate_pattern(&string(&given[0]), escape, false, PatternSyntax::Glob);
    pattern.map(Datum::text).ok_or_else(|| text::DANGLING_ESCAPE.to_owned())
}

fn unhex(given: &[Datum<'static>]) -> Outcome {
    let hex = string(&given[0]);
    let bytes = (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok());
    bytes.collect::<Option<Vec<u8>>>().map(|bytes| Datum::Bytes(bytes.into())).ok_or_else(|| "malformed hex".to_owned())
}
