//! Brings an argument to the type of what it is compared with, so that the column stays bare.
//!
//! A value that this type cannot hold is bound with a type of its own, and the database compares the two.

use jpql_core::temporal::{Time, Timestamp};
use jpql_core::types::Scalar;

use super::{Datum, Fraction};

const MIDNIGHT: Time = Time { hour: 0, minute: 0, second: 0, nanosecond: 0 };
/// Below this, a double holds every half.
const HALVES_ARE_EXACT: u64 = 1 << 51;
/// Past every integer of 64 bits, also once that is a double.
const BEYOND_INTEGERS: f64 = 1e19;

impl Datum<'static> {
    #[inline]
    pub fn compared_as(self, scalar: Scalar) -> Self {
        if let (Self::Int(_), Scalar::Long) = (&self, scalar) { self } else { self.converted(scalar) }
    }

    fn converted(self, scalar: Scalar) -> Self {
        match self {
            Self::List(items) => {
                // What the column cannot hold equals none of its values.
                let had_items = !items.is_empty();
                let items = items.into_iter().map(|item| item.compared_as(scalar));
                let fitting: Vec<Self> = items.filter(|item| !matches!(item, Self::Typed(..))).collect();
                // Typed, to tell it from an empty list, which even NULL is known not to be in.
                if had_items && fitting.is_empty() { typed(scalar, Self::List(fitting)) } else { Self::List(fitting) }
            }
            Self::Int(number) if scalar.is_floating() => Self::Float(number as f64),
            Self::Int(number) if scalar < Scalar::Long && i32::try_from(number).is_err() => typed(Scalar::Long, self),
            Self::Float(number) if !scalar.is_floating() && !number.is_finite() => {
                Self::Invalid("an exact number cannot be compared with an infinity or NaN")
            }
            Self::Float(number) if !scalar.is_floating() => Self::Decimal(number.to_string()).converted(scalar),
            Self::Decimal(digits) if scalar.is_floating() => digits.parse().map_or(Self::Decimal(digits), Self::Float),
            Self::Decimal(digits) if scalar.is_integer() => among_integers(digits, scalar),
            Self::Date(date) if scalar != Scalar::Date => {
                Self::Timestamp(Timestamp { date, time: MIDNIGHT }, Fraction::Shortest)
            }
            Self::Timestamp(Timestamp { date, time: MIDNIGHT }, _) if scalar == Scalar::Date => Self::Date(date),
            // Noon lies between the same two days, and no backend rounds it to either.
            Self::Timestamp(Timestamp { date, .. }, fraction) if scalar == Scalar::Date => {
                let time = Time { hour: 12, ..MIDNIGHT };
                typed(Scalar::Timestamp, Self::Timestamp(Timestamp { date, time }, fraction))
            }
            same => same,
        }
    }
}

impl Datum<'_> {
    /// For a list that [`Datum::compared_as`] has left without items, the empty list to bind.
    pub fn misfits(&self) -> Option<&Self> {
        match self {
            Self::Typed(_, list) if matches!(**list, Self::List(_)) => Some(list),
            _ => None,
        }
    }
}

fn typed(scalar: Scalar, value: Datum<'static>) -> Datum<'static> {
    Datum::Typed(scalar, Box::new(value))
}

/// The integer that `digits` are, or else a number that lies between the same two integers.
fn among_integers(digits: String, scalar: Scalar) -> Datum<'static> {
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let sign = if digits.starts_with('-') { -1.0 } else { 1.0 };
    match whole.parse::<i64>() {
        Ok(whole) if fraction.bytes().all(|digit| digit == b'0') => Datum::Int(whole).converted(scalar),
        Ok(whole) if whole.unsigned_abs() < HALVES_ARE_EXACT => {
            typed(Scalar::Double, Datum::Float(whole as f64 + sign * 0.5))
        }
        Ok(_) => typed(Scalar::Decimal, Datum::Decimal(digits)),
        Err(_) => typed(Scalar::Double, Datum::Float(sign * BEYOND_INTEGERS)),
    }
}
