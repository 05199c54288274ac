//! Date arithmetic, to the microsecond and with the servers' results.

use jpql_core::expr::{DateField, Length};
use jpql_core::temporal::{Date, Time, Timestamp};

use super::functions::{Outcome, not_a_number, string};
use crate::datum::Datum;

fn moment(datum: &Datum<'_>) -> Result<Timestamp, String> {
    Timestamp::parse(&string(datum)).ok_or_else(|| format!("{:?} is not a date or a time", string(datum)))
}

fn unit(datum: &Datum<'_>) -> Result<DateField, String> {
    DateField::named(&string(datum)).ok_or_else(|| format!("{:?} is not a unit of time", string(datum)))
}

fn months_since_year_zero(date: Date) -> i64 {
    i64::from(date.year) * 12 + i64::from(date.month) - 1
}

fn first_of_month(months: i64) -> Date {
    Date { year: months.div_euclid(12) as i32, month: months.rem_euclid(12) as u8 + 1, day: 1 }
}

fn spelled(stamp: Option<Timestamp>) -> Outcome {
    let stamp = stamp.filter(|stamp| (0..=9999).contains(&stamp.date.year));
    stamp.map(|stamp| Datum::text(stamp.to_string())).ok_or_else(|| "a date is out of range".to_owned())
}

/// A day that the new month lacks becomes its last.
pub(super) fn shift(given: &[Datum<'static>]) -> Outcome {
    let start = moment(&given[0])?;
    let amount = match given[1] {
        Datum::Int(amount) => amount,
        Datum::Float(seconds @ 0.0..=1.0) if unit(&given[2])? == DateField::Second => {
            let micros = start.time.microsecond() + (seconds * 1e6).round() as u32;
            let seconds = start.seconds() + i64::from(micros / 1_000_000);
            return spelled(Some(Timestamp::from_seconds(seconds, micros % 1_000_000 * 1000)));
        }
        _ => return Err(not_a_number(&given[1])),
    };
    // Any more leaves the range of years, and could overflow.
    let total = |length: i64, most: u64| amount.checked_mul(length).filter(|total| total.unsigned_abs() <= most);
    spelled(match unit(&given[2])?.length() {
        Length::Seconds(seconds) => {
            total(seconds, 1 << 40).map(|total| Timestamp::from_seconds(start.seconds() + total, start.time.nanosecond))
        }
        Length::Months(months) => total(months, 1 << 20).map(|total| {
            let month = months_since_year_zero(start.date) + total;
            let last = Date::from_days(first_of_month(month + 1).days() - 1);
            Timestamp { date: Date { day: start.date.day.min(last.day), ..last }, ..start }
        }),
    })
}

/// A week starts on Monday.
pub(super) fn start_of(given: &[Datum<'static>]) -> Outcome {
    /// From the Monday before 1970 to its first day.
    const THREE_DAYS: i64 = 3 * 86_400;
    let stamp = moment(&given[0])?;
    spelled(Some(match unit(&given[1])?.length() {
        Length::Seconds(length) => {
            Timestamp::from_seconds(stamp.seconds() - (stamp.seconds() + THREE_DAYS).rem_euclid(length), 0)
        }
        Length::Months(length) => Timestamp {
            date: first_of_month(months_since_year_zero(stamp.date) / length * length),
            time: Time::default(),
        },
    }))
}

/// A month is whole once the day and the time of the earlier moment have come round again.
pub(super) fn elapsed(given: &[Datum<'static>]) -> Outcome {
    let (end, start) = (moment(&given[0])?, moment(&given[1])?);
    let microseconds = |stamp: Timestamp| stamp.seconds() * 1_000_000 + i64::from(stamp.time.microsecond());
    Ok(Datum::Int(match unit(&given[2])?.length() {
        Length::Seconds(length) => (microseconds(end) - microseconds(start)) / (length * 1_000_000),
        Length::Months(length) => {
            let in_month = |stamp: Timestamp| (stamp.date.day, stamp.time.seconds(), stamp.time.microsecond());
            let months = months_since_year_zero(end.date) - months_since_year_zero(start.date);
            let is_short = in_month(end).cmp(&in_month(start)) as i64 * months < 0;
            (months - i64::from(is_short) * months.signum()) / length
        }
    }))
}
