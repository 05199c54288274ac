//! Exact decimal arithmetic for SQLite. A result is an integer or a real where that is exact, and text otherwise.

use std::cmp::Ordering;

use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive, Zero};
use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::serialize::{self, IsNull, Output, ToSql};
use diesel::sql_types::Binary;
use diesel::sqlite::{Sqlite, SqliteAggregateFunction, SqliteType, SqliteValue};
use diesel::{QueryResult, SqliteConnection};
use jpql_core::sql::denoised;

use super::driver::{exact_number, padded};
use super::fixed::{Fixed, Number};
use super::functions::{Any, Function, Outcome, add, not_a_number, string};
use crate::backend::undocumented::sqlite::{register_aggregate, register_function};
use crate::datum::Datum;
use crate::datum::decimal::{MAX_SCALE, plain_digits};
use crate::datum::json::too_many_digits;

/// How many digits each part of a term of a window's sum has. Some 900 million such terms fit an `i64`.
const PART_DIGITS: u32 = 10;

const FUNCTIONS: &[(&str, usize, Function)] = &[
    ("jpql_decimal", 1, |given| result(&decimal(&given[0])?)),
    ("jpql_decimal_divide", 3, |given| {
        divide(given, |a, b| Ok((a / b).with_scale_round(scale(&given[2])?, RoundingMode::HalfUp)))
    }),
    ("jpql_decimal_quotient", 2, |given| divide(given, |a, b| Ok((&a - &a % &b) / b))),
    ("jpql_decimal_remainder", 2, |given| divide(given, |a, b| Ok(a % b))),
    ("jpql_decimal_round", 2, |given| round(&given[0], scale(&given[1])?, RoundingMode::HalfUp)),
    ("jpql_decimal_floor", 1, |given| round(&given[0], 0, RoundingMode::Floor)),
    ("jpql_decimal_ceiling", 1, |given| round(&given[0], 0, RoundingMode::Ceiling)),
    ("jpql_decimal_key", 1, |given| Ok(Datum::text(sort_key(&digits_of(&given[0])?)))),
    ("jpql_decimal_of_key", 1, |given| {
        result(&string(&given[0]).rsplit('=').next().and_then(parse).ok_or_else(|| not_a_number(&given[0]))?)
    }),
    ("jpql_decimal_above", 1, |given| storable(&given[0], RoundingMode::Ceiling)),
    ("jpql_decimal_below", 1, |given| storable(&given[0], RoundingMode::Floor)),
    ("jpql_decimal_whole", 1, |given| Ok(parts(&given[0])?.map_or(Datum::Null, |(whole, _)| Datum::Int(whole)))),
    ("jpql_decimal_fraction", 1, |given| Ok(parts(&given[0])?.map_or(Datum::Null, |(_, units)| Datum::Int(units)))),
    ("jpql_decimal_long", 1, |given| match parts(&given[0])? {
        Some(_) => Ok(Datum::Null),
        None => digits_of(&given[0]).map(Datum::text),
    }),
    ("jpql_decimal_store", 1, |given| match result(&decimal(&given[0])?)? {
        Datum::Text(digits) => Err(too_many_digits(&digits).to_string()),
        exact => Ok(exact),
    }),
];

pub fn register(connection: &mut SqliteConnection) -> QueryResult<()> {
    for (name, arity, function) in FUNCTIONS {
        add(connection, name, *arity, true, *function)?;
    }
    for (name, operator) in [
        ("jpql_decimal_add", Operator::Add),
        ("jpql_decimal_subtract", Operator::Subtract),
        ("jpql_decimal_multiply", Operator::Multiply),
    ] {
        register_function::<(Binary, Binary), _, _>(connection, name, move |(a, b)| operator.apply(a, b))?;
    }
    add(connection, "jpql_decimal_total", 3, false, total)?;
    add(connection, "jpql_decimal_text", 2, false, text)?;
    register_aggregate::<(Binary,), _, Sum>(connection, "jpql_decimal_sum")
}

/// The nearest integer or real in one direction. A real stands for the shortest decimal that gives it back.
fn storable(bound: &Datum<'static>, direction: RoundingMode) -> Outcome {
    let Datum::Text(digits) = bound else { return Ok(bound.clone()) };
    let exact = decimal(bound)?;
    let nearest = digits.trim().parse::<f64>().map_err(|_| not_a_number(bound))?.clamp(f64::MIN, f64::MAX);
    // From here on, integers lie closer together than reals.
    if nearest.abs() >= 2f64.powi(f64::MANTISSA_DIGITS.cast_signed() - 1)
        && let Some(integer) = exact.with_scale_round(0, direction).to_i64()
    {
        return Ok(Datum::Int(integer));
    }
    Ok(Datum::Float(match (decimal(&Datum::Float(nearest))?.cmp(&exact), direction) {
        (Ordering::Less, RoundingMode::Ceiling) => nearest.next_up(),
        (Ordering::Greater, RoundingMode::Floor) => nearest.next_down(),
        _ => nearest,
    }))
}

/// Text that sorts as the numbers do: the sign, the length of the whole part and the digits, then the number itself.
fn sort_key(digits: &str) -> String {
    let magnitude = digits.trim_start_matches('-');
    let (whole, fraction) = magnitude.split_once('.').unwrap_or((magnitude, ""));
    let mut buffer = itoa::Buffer::new();
    let length = buffer.format(whole.len());
    let ascending = [&"0000000000"[length.len().min(10)..], length, whole, fraction];
    let mut key = String::with_capacity(2 * digits.len() + 13);
    if magnitude == digits {
        key.extend(["P"].into_iter().chain(ascending).chain(["!=", digits]));
    } else {
        key.push('N');
        key.extend(
            ascending.into_iter().flat_map(str::bytes).map(|digit| char::from((b'0' + b'9').saturating_sub(digit))),
        );
        key.extend(["~=", digits]);
    }
    key
}

fn normal_digits(number: &BigDecimal) -> Result<String, String> {
    Ok(plain_digits(&number.normalized()).ok_or("a number is out of range")?)
}

/// The exponent is bounded, since every later step would write it out in digits.
fn parse(digits: &str) -> Option<BigDecimal> {
    digits
        .trim()
        .parse::<BigDecimal>()
        .ok()
        .filter(|number| number.fractional_digit_count().unsigned_abs() <= MAX_SCALE)
}

/// A real stands for the shortest decimal that gives it back, of at most the 15 digits that it keeps exactly.
fn decimal(datum: &Datum<'_>) -> Result<BigDecimal, String> {
    let digits = || match datum {
        Datum::Float(real) => denoised(*real, None).to_string().into(),
        other => string(other),
    };
    fixed(datum).map(widened).or_else(|| parse(&digits())).ok_or_else(|| not_a_number(datum))
}

fn fixed(datum: &Datum<'_>) -> Option<Fixed> {
    match *datum {
        Datum::Int(integer) => Fixed::of(Number::Integer(integer)),
        Datum::Float(real) => Fixed::of(Number::Real(real)),
        _ => None,
    }
}

fn widened(number: Fixed) -> BigDecimal {
    BigDecimal::new(number.units.into(), number.scale as i64)
}

fn digits_of(datum: &Datum<'_>) -> Result<String, String> {
    fixed(datum).map_or_else(|| normal_digits(&decimal(datum)?), |number| Ok(number.digits()))
}

fn scale(datum: &Datum<'_>) -> Result<i64, String> {
    match datum {
        Datum::Int(scale) if scale.unsigned_abs() <= MAX_SCALE => Ok(*scale),
        other => Err(not_a_number(other)),
    }
}

fn result(number: &BigDecimal) -> Outcome {
    let digits = normal_digits(number)?;
    Ok(exact_number(&digits).unwrap_or_else(|| Datum::text(digits)))
}

fn divide(
    given: &[Datum<'static>],
    divide: impl FnOnce(BigDecimal, BigDecimal) -> Result<BigDecimal, String>,
) -> Outcome {
    let (dividend, divisor) = (decimal(&given[0])?, decimal(&given[1])?);
    if divisor.is_zero() { Ok(Datum::Null) } else { result(&divide(dividend, divisor)?) }
}

fn round(number: &Datum<'static>, scale: i64, mode: RoundingMode) -> Outcome {
    if let (Datum::Float(real), Ok(scale)) = (number, usize::try_from(scale))
        && real.fract() != 0.0
        && Fixed::units_of(Number::Real(*real), scale).is_some()
    {
        return Ok(number.clone());
    }
    result(&decimal(number)?.with_scale_round(scale, mode))
}

pub fn rounded(digits: &str, scale: u8) -> Option<String> {
    plain_digits(&parse(digits)?.with_scale_round(scale.into(), RoundingMode::HalfUp))
}

/// The digits of a decimal, padded to a scale where one is given.
fn text(given: &[Datum<'static>]) -> Outcome {
    if given[0].is_null() {
        return Ok(Datum::Null);
    }
    let scale = scale(&given[1]).ok().and_then(|scale| u8::try_from(scale).ok());
    Ok(Datum::text(padded(digits_of(&given[0])?, scale)))
}

/// The whole part and the fraction of a term, unless one has more than [`PART_DIGITS`].
fn parts(term: &Datum<'_>) -> Result<Option<(i64, i64)>, String> {
    let split = |units: i128, scale: i64| {
        let (units, one) = (
            units.checked_mul(10_i128.checked_pow((i64::from(PART_DIGITS) - scale).try_into().ok()?)?)?,
            10_i128.pow(PART_DIGITS),
        );
        ((units / one).abs() < one).then_some(((units / one) as i64, (units % one) as i64))
    };
    if let Some(parts) = fixed(term).and_then(|term| split(term.units.into(), term.scale as i64)) {
        return Ok(Some(parts));
    }
    let (units, scale) = decimal(term)?.normalized().into_bigint_and_exponent();
    Ok(units.to_i128().and_then(|units| split(units, scale)))
}

/// Adds up the sums of the whole parts and of the fractions, and the long terms that `group_concat` has joined.
fn total(given: &[Datum<'static>]) -> Outcome {
    let long = string(&given[2]);
    let short = match given {
        [Datum::Int(whole), Datum::Int(units), _] => {
            [Fixed { units: *whole, scale: 0 }, Fixed { units: *units, scale: PART_DIGITS as usize }.reduced()]
        }
        _ if long.is_empty() => return Ok(Datum::Null),
        _ => [Fixed::default(); 2],
    };
    match short[0].add(short[1]).and_then(Fixed::number).filter(|_| long.is_empty()) {
        Some(Number::Integer(integer)) => Ok(Datum::Int(integer)),
        Some(Number::Real(real)) => Ok(Datum::Float(real)),
        None => {
            let long = long.split(',').filter(|digits| !digits.is_empty()).map(parse);
            let sum: Option<BigDecimal> = long.chain(short.map(widened).map(Some)).sum();
            result(&sum.ok_or_else(|| not_a_number(&given[2]))?)
        }
    }
}

/// An argument or a result of the functions that run for every row of a report. The usual one is cheap to pass.
#[derive(Debug, FromSqlRow)]
enum Operand {
    Null,
    Number(Number),
    Other(Box<Any>),
}

impl Operand {
    #[inline]
    fn fixed(&self) -> Option<Fixed> {
        if let Self::Number(number) = self { Fixed::of(*number) } else { None }
    }

    fn decimal(self) -> Result<BigDecimal, String> {
        decimal(&match self {
            Self::Null => Datum::Null,
            Self::Number(Number::Integer(integer)) => Datum::Int(integer),
            Self::Number(Number::Real(real)) => Datum::Float(real),
            Self::Other(other) => other.0?,
        })
    }

    #[cold]
    fn of(number: Result<BigDecimal, String>) -> Self {
        Self::Other(Box::new(Any(number.and_then(|number| result(&number)))))
    }
}

impl FromSql<Binary, Sqlite> for Operand {
    #[inline]
    fn from_sql(mut value: SqliteValue<'_, '_, '_>) -> deserialize::Result<Self> {
        Ok(match value.value_type() {
            Some(SqliteType::Double) => Self::Number(Number::Real(value.read_double())),
            Some(SqliteType::Long) => Self::Number(Number::Integer(value.read_long())),
            _ => Self::Other(Box::new(Any::from_sql(value)?)),
        })
    }

    #[inline]
    fn from_nullable_sql(value: Option<SqliteValue<'_, '_, '_>>) -> deserialize::Result<Self> {
        value.map_or(Ok(Self::Null), Self::from_sql)
    }
}

impl ToSql<Binary, Sqlite> for Operand {
    #[inline]
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Sqlite>) -> serialize::Result {
        match self {
            Self::Null => return Ok(IsNull::Yes),
            Self::Number(Number::Integer(integer)) => out.set_value(*integer),
            Self::Number(Number::Real(real)) => out.set_value(*real),
            Self::Other(other) => return Any::to_sql(other, out),
        }
        Ok(IsNull::No)
    }
}

#[derive(Clone, Copy)]
enum Operator {
    Add,
    Subtract,
    Multiply,
}

impl Operator {
    #[inline]
    fn apply(self, a: Operand, b: Operand) -> Operand {
        let fixed = a.fixed().zip(b.fixed()).and_then(|(a, b)| match self {
            Self::Add => a.add(b),
            Self::Subtract => a.subtract(b),
            Self::Multiply => a.multiply(b),
        });
        fixed.and_then(Fixed::number).map_or_else(|| self.apply_to_any(a, b), Operand::Number)
    }

    #[inline(never)]
    fn apply_to_any(self, a: Operand, b: Operand) -> Operand {
        if matches!(a, Operand::Null) || matches!(b, Operand::Null) {
            return Operand::Null;
        }
        Operand::of(a.decimal().and_then(|a| {
            b.decimal().map(|b| match self {
                Self::Add => a + b,
                Self::Subtract => a - b,
                Self::Multiply => a * b,
            })
        }))
    }
}

#[derive(Default)]
struct Sum {
    /// `None` until there is a term.
    fixed: Option<Fixed>,
    /// What has not fitted into `fixed`.
    rest: Option<Result<BigDecimal, String>>,
}

impl Sum {
    #[inline(never)]
    fn add_any(&mut self, term: Operand) {
        if matches!(term, Operand::Null) {
            return;
        }
        let sum = self.fixed.unwrap_or_default();
        self.fixed = term.fixed().and_then(|term| sum.add(term)).or_else(|| {
            let rest = self.rest.take().unwrap_or_else(|| Ok(BigDecimal::zero()));
            self.rest = Some(rest.and_then(|rest| Ok(rest + widened(sum) + term.decimal()?)));
            Some(Fixed::default())
        });
    }
}

impl SqliteAggregateFunction<(Operand,)> for Sum {
    type Output = Operand;

    #[inline]
    fn step(&mut self, (term,): (Operand,)) {
        // Most terms have no more digits after the point than the earlier ones.
        if let (Some(sum), Operand::Number(number)) = (&mut self.fixed, &term)
            && let Some(units) = Fixed::units_of(*number, sum.scale).and_then(|units| units.checked_add(sum.units))
        {
            sum.units = units;
        } else {
            self.add_any(term);
        }
    }

    fn finalize(sum: Option<Self>) -> Operand {
        let Some(Self { fixed: Some(fixed), rest }) = sum else { return Operand::Null };
        match (fixed.number(), rest) {
            (Some(number), None) => Operand::Number(number),
            (_, rest) => Operand::of(rest.unwrap_or_else(|| Ok(BigDecimal::zero())).map(|rest| rest + widened(fixed))),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn keys_sort_as_their_numbers_do() {
        let numbers = "-100 -99.5 -10 -9.99 -9.9 -9 -0.5 -0.05 0 0.05 0.5 0.55 1 1.05 9 10 10.5 100";
        let keys: Vec<String> = numbers.split(' ').map(super::sort_key).collect();
        assert!(keys.is_sorted_by(|a, b| a < b), "{keys:?}");
    }
}
