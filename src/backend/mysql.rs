//! MySQL and MariaDB, which share a protocol.

use std::io::Write;

use diesel::QueryResult;
use diesel::deserialize::FromSql;
use diesel::mysql_like::data_types::{MysqlTime, MysqlTimestampType};
use diesel::mysql_like::{MysqlLikeBackend, MysqlType, MysqlValue};
use diesel::query_builder::AstPass;
use diesel::serialize::{self, IsNull, Output, ToSql};
use diesel::sql_types as sql;
use jpql_core::temporal::{Date, Time, Timestamp};
use jpql_core::types::Scalar;

use super::driver::{carriers, unbindable, whole_number};
use super::{Backend, BindsArrays, Column, Driver};
use crate::datum::{Datum, Fraction, Pass};
use crate::session::{Bound, Read};

fn read<SqlType, T: FromSql<SqlType, B>, B: MysqlLikeBackend>(value: MysqlValue<'_>) -> Read<T> {
    T::from_sql(value).map_err(|error| error.to_string())
}

/// A cell as the type that the server names. Text and bytes cannot be told apart here.
fn decode<B: MysqlLikeBackend>(value: MysqlValue<'_>) -> Read<Datum<'static>> {
    Ok(match value.value_type() {
        MysqlType::Float | MysqlType::Double => Datum::Float(read::<sql::Double, _, B>(value)?),
        MysqlType::Numeric => Datum::Decimal(String::from_utf8_lossy(value.as_bytes()).into_owned()),
        // Out of an expression, the server sends a digit under this type.
        MysqlType::Bit if matches!(value.as_bytes(), b"0" | b"1") => Datum::Int((value.as_bytes() == b"1").into()),
        MysqlType::UnsignedLongLong => {
            let number = read::<sql::Unsigned<sql::BigInt>, u64, B>(value)?;
            i64::try_from(number).map_or(Datum::Huge(number), Datum::Int)
        }
        MysqlType::Bit => Datum::Int(value.as_bytes().iter().fold(0, |number, byte| number << 8 | i64::from(*byte))),
        MysqlType::String | MysqlType::Blob | MysqlType::Enum | MysqlType::Set => {
            Datum::Bytes(value.as_bytes().to_vec().into())
        }
        kind @ (MysqlType::Date | MysqlType::Time | MysqlType::DateTime | MysqlType::Timestamp) => {
            moment(&read::<sql::Datetime, _, B>(value)?, kind).ok_or("a date or time that no calendar has")?
        }
        _ => Datum::Int(read::<sql::BigInt, _, B>(value)?),
    })
}

fn moment(found: &MysqlTime, kind: MysqlType) -> Option<Datum<'static>> {
    let small = |number: u32| u8::try_from(number).ok();
    let nanosecond = u32::try_from(u128::from(found.second_part) * 1000).ok()?;
    let time = Time {
        hour: small(found.hour).filter(|hour| *hour < 24)?,
        minute: small(found.minute)?,
        second: small(found.second)?,
        nanosecond,
    };
    if kind == MysqlType::Time {
        return (!found.neg && found.day == 0).then_some(Datum::Time(time, Fraction::Shortest));
    }
    let date = Date { year: found.year.try_into().ok()?, month: small(found.month)?, day: small(found.day)? };
    let datum = if kind == MysqlType::Date {
        Datum::Date(date)
    } else {
        Datum::Timestamp(Timestamp { date, time }, Fraction::Shortest)
    };
    (Date::from_days(date.days()) == date).then_some(datum)
}

#[cold]
fn describe(datum: &Datum<'_>) -> String {
    match datum {
        Datum::Bytes(bytes) => format!("the text {:?}", String::from_utf8_lossy(bytes)),
        other => other.canonical().unwrap_or_default().into_owned(),
    }
}

fn text(datum: Datum<'_>) -> Read<String> {
    match datum {
        Datum::Bytes(bytes) => String::from_utf8(bytes.into_owned()).map_err(|_| "text that is not UTF-8".to_owned()),
        other => Err(describe(&other)),
    }
}

fn integer(datum: Datum<'_>) -> Read<i64> {
    match datum {
        Datum::Int(number) => Ok(number),
        Datum::Decimal(_) | Datum::Float(_) => whole_number(&describe(&datum)),
        other => Err(describe(&other)),
    }
}

fn boolean(datum: Datum<'_>) -> Read<bool> {
    match datum {
        // A set operation makes text of a BIT that meets a number.
        Datum::Bytes(digit) if matches!(&*digit, b"0" | b"1") => Ok(*digit == *b"1"),
        other => integer(other).map(|number| number != 0),
    }
}

fn float(datum: Datum<'_>) -> Read<f64> {
    match datum {
        Datum::Float(number) => Ok(number),
        Datum::Int(number) => Ok(number as f64),
        Datum::Huge(number) => Ok(number as f64),
        Datum::Decimal(digits) => digits.parse().map_err(|_| digits),
        other => Err(describe(&other)),
    }
}

fn other(datum: Datum<'static>, scalar: Scalar) -> Read<Datum<'static>> {
    match (datum, scalar) {
        (found @ Datum::Bytes(_), Scalar::Unknown | Scalar::Opaque) => {
            Ok(text(found.clone()).map_or(found, Datum::text))
        }
        (found, Scalar::Unknown | Scalar::Opaque)
        | (found @ Datum::Decimal(_), Scalar::Decimal | Scalar::BigInteger)
        | (found @ Datum::Bytes(_), Scalar::Bytes)
        | (found @ Datum::Date(_), Scalar::Date)
        | (found @ Datum::Time(..), Scalar::Time)
        | (found @ Datum::Timestamp(..), Scalar::Timestamp | Scalar::Instant) => Ok(found),
        (number @ (Datum::Int(_) | Datum::Huge(_) | Datum::Float(_)), Scalar::Decimal | Scalar::BigInteger) => {
            Ok(Datum::Decimal(describe(&number)))
        }
        (Datum::Timestamp(stamp, _), Scalar::Date) if stamp.time == Time::default() => Ok(Datum::Date(stamp.date)),
        // An expression that mixes a date with a NULL bind comes back as text.
        (found, _) if !scalar.is_big() && scalar != Scalar::Bytes => Datum::parse(text(found)?, scalar),
        (found, _) => Err(describe(&found)),
    }
}

fn write<B: MysqlLikeBackend>(value: &Bound<'_>, out: &mut Output<'_, '_, B>) -> serialize::Result {
    let datum = value.datum();
    datum.verify_range()?;
    let no_date = Date { year: 0, month: 0, day: 0 };
    let (date, time, kind) = match (datum, value.scalar) {
        (Datum::Null, _) => return Ok(IsNull::Yes),
        (Datum::Date(date), _) => (*date, Time::default(), MysqlTimestampType::MYSQL_TIMESTAMP_DATE),
        (Datum::Time(time, _), _) => (no_date, *time, MysqlTimestampType::MYSQL_TIMESTAMP_TIME),
        (Datum::Timestamp(stamp, _), _) => (stamp.date, stamp.time, MysqlTimestampType::MYSQL_TIMESTAMP_DATETIME),
        (_, scalar) => {
            match datum {
                Datum::Int(number) if scalar.is_floating() => out.write_all(&(*number as f64).to_ne_bytes())?,
                Datum::Int(number) if !scalar.is_big() => out.write_all(&number.to_ne_bytes())?,
                Datum::Bool(truth) => out.write_all(&i64::from(*truth).to_ne_bytes())?,
                Datum::Float(number) => out.write_all(&number.to_ne_bytes())?,
                Datum::Bytes(bytes) => out.write_all(bytes)?,
                Datum::Decimal(digits) => out.write_all(digits.as_bytes())?,
                other => out.write_all(other.canonical().ok_or_else(|| unbindable(other))?.as_bytes())?,
            }
            return Ok(IsNull::No);
        }
    };
    let [month, day, hour, minute, second] = [date.month, date.day, time.hour, time.minute, time.second].map(u32::from);
    let moment = MysqlTime::new(
        date.year.unsigned_abs(),
        month,
        day,
        hour,
        minute,
        second,
        time.microsecond().into(),
        false,
        kind,
        0,
    );
    ToSql::<sql::Datetime, B>::to_sql(&moment, &mut out.reborrow())
}

macro_rules! bound_to_sql {
    ($backend:ty: $($sql_type:ident),*) => {$(
        impl ToSql<sql::$sql_type, $backend> for Bound<'_> {
            fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, $backend>) -> serialize::Result {
                write(self, out)
            }
        }
    )*};
}

macro_rules! driver {
    ($name:ident, $backend:ty) => {
        bound_to_sql!($backend: BigInt, Double, Numeric, Text, Binary, Date, Time, Datetime);

        impl Backend for $backend {}

        impl Driver for $backend {
            carriers!($name);

            fn bind<'b>(value: &'b Bound<'_>, mut pass: AstPass<'_, 'b, Self>) -> QueryResult<()> {
                match (value.datum(), value.scalar) {
                    (Datum::Custom(custom), _) => custom.bind(Pass::$name(pass)),
                    (Datum::Huge(number), _) => pass.push_bind_param::<sql::Unsigned<sql::BigInt>, _>(number),
                    (_, Scalar::Short | Scalar::Int | Scalar::Long | Scalar::Bool) => pass.push_bind_param::<sql::BigInt, _>(value),
                    (_, Scalar::Float | Scalar::Double) => pass.push_bind_param::<sql::Double, _>(value),
                    (_, Scalar::Decimal | Scalar::BigInteger) => pass.push_bind_param::<sql::Numeric, _>(value),
                    (_, Scalar::Bytes) => pass.push_bind_param::<sql::Binary, _>(value),
                    (_, Scalar::Date) => pass.push_bind_param::<sql::Date, _>(value),
                    (_, Scalar::Time) => pass.push_bind_param::<sql::Time, _>(value),
                    (_, Scalar::Timestamp | Scalar::Instant) => pass.push_bind_param::<sql::Datetime, _>(value),
                    _ => pass.push_bind_param::<sql::Text, _>(value),
                }
            }

            fn integer(value: MysqlValue<'_>) -> Read<i64> {
                integer(decode::<Self>(value)?)
            }

            fn float(value: MysqlValue<'_>) -> Read<f64> {
                float(decode::<Self>(value)?)
            }

            fn boolean(value: MysqlValue<'_>) -> Read<bool> {
                boolean(decode::<Self>(value)?)
            }

            fn text(value: &mut MysqlValue<'_>, _: Column<'_>) -> Read<String> {
                text(decode::<Self>(value.clone())?)
            }

            fn other(value: MysqlValue<'_>, scalar: Scalar, _: Option<u8>) -> Read<Datum<'static>> {
                other(decode::<Self>(value)?, scalar)
            }
        }

        impl<SqlType, T> BindsArrays<SqlType, T> for $backend {}
    };
}

#[cfg(feature = "mysql-backend")]
driver!(Mysql, diesel::mysql::Mysql);
#[cfg(feature = "mariadb-backend")]
driver!(Mariadb, diesel::mariadb::Mariadb);
