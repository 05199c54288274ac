//! PostgreSQL's binary formats. A cell is read by the type that the server names, never by its length alone.

use std::fmt::Write as _;
use std::io::Write;

use diesel::QueryResult;
use diesel::pg::{Pg, PgTypeMetadata, PgValue};
use diesel::query_builder::AstPass;
use diesel::serialize::{self, IsNull, Output, ToSql};
use diesel::sql_types::{self as sql, Array, HasSqlType};
use jpql_core::temporal::{Date, Timestamp};
use jpql_core::types::Scalar;

use super::driver::{carriers, unbindable, whole_number};
use super::{Backend, BindsArrays, Column, ColumnArray, Driver};
use crate::datum::{Datum, Fraction, Pass};
use crate::session::{Bound, Read};

mod oid {
    pub const BOOL: u32 = 16;
    pub const BYTEA: u32 = 17;
    pub const NAME: u32 = 19;
    pub const INT8: u32 = 20;
    pub const INT2: u32 = 21;
    pub const INT4: u32 = 23;
    pub const TEXT: u32 = 25;
    pub const JSON: u32 = 114;
    pub const FLOAT4: u32 = 700;
    pub const FLOAT8: u32 = 701;
    pub const BPCHAR: u32 = 1042;
    pub const VARCHAR: u32 = 1043;
    pub const DATE: u32 = 1082;
    pub const TIME: u32 = 1083;
    pub const TIMESTAMP: u32 = 1114;
    pub const TIMESTAMPTZ: u32 = 1184;
    pub const NUMERIC: u32 = 1700;
    pub const UUID: u32 = 2950;
    pub const JSONB: u32 = 3802;
    /// From here on types are a database's own, such as enums and `citext`.
    pub const FIRST_CUSTOM: u32 = 16384;
    /// An array that names no built-in type for its items takes the one that the statement expects.
    pub const ANY_ITEM: u32 = FIRST_CUSTOM;
}

/// PostgreSQL counts from 2000-01-01.
const EPOCH_DAYS: i64 = 10_957;
const EPOCH_SECONDS: i64 = EPOCH_DAYS * 86_400;
const MICROS: i64 = 1_000_000;
const NEGATIVE: u16 = 0x4000;

type Failure = Box<dyn std::error::Error + Send + Sync>;

#[cold]
fn other_type(value: &PgValue<'_>) -> String {
    let found = decode(value).ok().and_then(|datum| datum.canonical().map(|text| format!("{text:?}, ")));
    format!("{}of the type with OID {}", found.unwrap_or_else(|| "a value ".to_owned()), value.get_oid())
}

#[inline]
fn bytes<const N: usize>(value: &[u8]) -> Read<[u8; N]> {
    value.try_into().map_err(|_| "a malformed value".to_owned())
}

#[inline]
fn utf8(bytes: &[u8]) -> Read<String> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|_| "text that is not UTF-8".to_owned())
}

fn decode(value: &PgValue<'_>) -> Read<Datum<'static>> {
    decode_bytes(value.get_oid().get(), value.as_bytes())
}

/// The items, if these are the bytes of an array with at most one dimension. No text starts as those do, with a NUL.
fn decode_array(value: &[u8]) -> Option<Read<Datum<'static>>> {
    fn word(rest: &mut &[u8]) -> Option<u32> {
        let (word, after) = rest.split_first_chunk()?;
        *rest = after;
        Some(u32::from_be_bytes(*word))
    }
    let rest = &mut &*value;
    let (dimensions @ 0..=1, 0..=1, item_type) = (word(rest)?, word(rest)?, word(rest)?) else { return None };
    let (count, _first_index) = if dimensions == 0 { (0, 0) } else { (word(rest)?, word(rest)?) };
    let mut items = Vec::new();
    for _ in 0..count {
        items.push(match word(rest)? {
            u32::MAX => Ok(Datum::Null),
            length => decode_bytes(item_type, rest.split_off(..usize::try_from(length).ok()?)?),
        });
    }
    rest.is_empty().then(|| items.into_iter().collect::<Read<_>>().map(Datum::List))
}

fn decode_bytes(oid: u32, value: &[u8]) -> Read<Datum<'static>> {
    let moment = |offset: i64| match i64::from_be_bytes(bytes(value)?) {
        i64::MIN | i64::MAX => Err("infinity".to_owned()),
        micros => {
            Ok(Timestamp::from_seconds(micros.div_euclid(MICROS) + offset, micros.rem_euclid(MICROS) as u32 * 1000))
        }
    };
    Ok(match oid {
        oid::BOOL => Datum::Bool(bytes(value)? != [0]),
        oid::INT2 => Datum::Int(i16::from_be_bytes(bytes(value)?).into()),
        oid::INT4 => Datum::Int(i32::from_be_bytes(bytes(value)?).into()),
        oid::INT8 => Datum::Int(i64::from_be_bytes(bytes(value)?)),
        oid::FLOAT4 => Datum::Float(f32::from_be_bytes(bytes(value)?).into()),
        oid::FLOAT8 => Datum::Float(f64::from_be_bytes(bytes(value)?)),
        oid::NUMERIC => Datum::Decimal(read_numeric(value).ok_or("a numeric that is no finite number")?),
        oid::FIRST_CUSTOM.. if let Some(array) = decode_array(value) => array?,
        oid::TEXT | oid::VARCHAR | oid::BPCHAR | oid::NAME | oid::JSON | oid::FIRST_CUSTOM.. => {
            Datum::text(utf8(value)?)
        }
        oid::JSONB => Datum::text(utf8(value.get(1..).unwrap_or_default())?),
        oid::DATE => match i32::from_be_bytes(bytes(value)?) {
            i32::MIN | i32::MAX => return Err("infinity".to_owned()),
            days => Datum::Date(Date::from_days(i64::from(days) + EPOCH_DAYS)),
        },
        oid::TIME => match moment(0)? {
            Timestamp { date, time } if date.days() == 0 => Datum::Time(time, Fraction::Shortest),
            _ => return Err("24:00:00".to_owned()),
        },
        oid::TIMESTAMP | oid::TIMESTAMPTZ => Datum::Timestamp(moment(EPOCH_SECONDS)?, Fraction::Shortest),
        oid::UUID => Datum::Uuid(u128::from_be_bytes(bytes(value)?)),
        oid::BYTEA => Datum::Bytes(value.to_vec().into()),
        _ if let Some(array) = decode_array(value) => array?,
        other => return Err(format!("a value of the type with OID {other}")),
    })
}

/// A numeric is a header and then groups of four digits; the weight is the first group's place before the point.
fn read_numeric(bytes: &[u8]) -> Option<String> {
    let words: Vec<u16> = bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
    let [_, weight, sign @ (0 | NEGATIVE), scale, groups @ ..] = words.as_slice() else { return None };
    let (weight, scale) = (isize::from(weight.cast_signed()), usize::from(*scale));
    let group = |place: isize| usize::try_from(weight - place).ok().and_then(|at| groups.get(at)).copied().unwrap_or(0);
    let mut digits = format!("{}{}", if *sign == NEGATIVE { "-" } else { "" }, group(weight.max(0)));
    (0..weight).rev().try_for_each(|place| write!(digits, "{:04}", group(place))).ok()?;
    if scale > 0 {
        digits.push('.');
        let end = digits.len() + scale;
        (1..=scale.div_ceil(4).cast_signed()).try_for_each(|place| write!(digits, "{:04}", group(-place))).ok()?;
        digits.truncate(end);
    }
    Some(digits)
}

fn write_numeric(digits: &str, out: &mut impl Write) -> Result<(), Failure> {
    let unsigned = digits.trim_start_matches('-');
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let padding = |part: &str| "0".repeat(part.len().next_multiple_of(4) - part.len());
    let aligned = [&padding(whole), whole, fraction, &padding(fraction)].concat();
    let weight = i16::try_from(whole.len().div_ceil(4))? - 1;
    let sign = if unsigned.len() < digits.len() { NEGATIVE } else { 0 };
    for word in [u16::try_from(aligned.len() / 4)?, weight.cast_unsigned(), sign, u16::try_from(fraction.len())?] {
        out.write_all(&word.to_be_bytes())?;
    }
    for group in aligned.as_bytes().chunks(4) {
        out.write_all(&str::from_utf8(group)?.parse::<u16>()?.to_be_bytes())?;
    }
    Ok(())
}

fn encode(datum: &Datum<'_>, scalar: Scalar, out: &mut impl Write) -> Result<(), Failure> {
    let micros = |seconds: i64, fraction: u32| {
        seconds.checked_mul(MICROS).and_then(|whole| whole.checked_add(fraction.into())).ok_or("a time out of range")
    };
    match (datum, scalar) {
        (Datum::Int(number), Scalar::Long) => out.write_all(&number.to_be_bytes()),
        (Datum::Int(number), Scalar::Short | Scalar::Int) => out.write_all(&i32::try_from(*number)?.to_be_bytes()),
        (Datum::Int(number), Scalar::Float | Scalar::Double) => out.write_all(&(*number as f64).to_be_bytes()),
        (Datum::Int(number), Scalar::Decimal | Scalar::BigInteger) => return write_numeric(&number.to_string(), out),
        (Datum::Decimal(digits), _) => return write_numeric(digits, out),
        (Datum::Float(number), _) => out.write_all(&number.to_be_bytes()),
        (Datum::Bool(truth), _) => out.write_all(&[u8::from(*truth)]),
        (Datum::Text(text), Scalar::Json) => out.write_all(&[1]).and_then(|()| out.write_all(text.as_bytes())),
        (Datum::Text(text), _) => out.write_all(text.as_bytes()),
        (Datum::Bytes(bytes), _) => out.write_all(bytes),
        (Datum::Date(date), _) => out.write_all(&i32::try_from(date.days() - EPOCH_DAYS)?.to_be_bytes()),
        (Datum::Time(time, _), _) => out.write_all(&micros(time.seconds(), time.microsecond())?.to_be_bytes()),
        (Datum::Timestamp(stamp, _), _) => {
            out.write_all(&micros(stamp.seconds() - EPOCH_SECONDS, stamp.time.microsecond())?.to_be_bytes())
        }
        (Datum::Uuid(uuid), _) => out.write_all(&uuid.to_be_bytes()),
        (other, _) => return Err(unbindable(other)),
    }
    .map_err(Into::into)
}

fn encode_array(
    items: &[Datum<'_>],
    item_type: u32,
    encode: impl Fn(&Datum<'_>, &mut Vec<u8>) -> Result<(), Failure>,
    part: usize,
) -> Result<Vec<u8>, Failure> {
    let mut out = Vec::with_capacity(20 + items.len() * 12);
    // One dimension, that may have NULLs, of this type and length, counted from 1.
    for word in [1, 1, item_type, u32::try_from(items.len())?, 1] {
        out.extend(word.to_be_bytes());
    }
    for item in items.iter().map(|item| item.part(part)) {
        let start = out.len() + 4;
        out.extend((-1i32).to_be_bytes());
        if !item.is_null() {
            encode(item, &mut out)?;
            let length = i32::try_from(out.len() - start)?;
            out[start - 4..start].copy_from_slice(&length.to_be_bytes());
        }
    }
    Ok(out)
}

fn write(value: &Bound<'_>, item_type: u32, out: &mut Output<'_, '_, Pg>) -> serialize::Result {
    match (value.datum(), value.array_part) {
        (Datum::List(items), Some(part)) => {
            out.write_all(&encode_array(items, item_type, |item, out| encode(item, value.scalar, out), part)?)?
        }
        (datum, _) if datum.is_null() => return Ok(IsNull::Yes),
        (only, Some(_)) => out.write_all(&encode_array(
            std::slice::from_ref(only),
            item_type,
            |item, out| encode(item, value.scalar, out),
            0,
        )?)?,
        (datum, _) => encode(datum, value.scalar, out)?,
    }
    Ok(IsNull::No)
}

/// For each scalar, the SQL type that it is bound as.
macro_rules! bind_types {
    ($($scalar:pat => $sql_type:ty, $oid:expr;)*) => {
        $(
            impl ToSql<$sql_type, Pg> for Bound<'_> {
                fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
                    write(self, $oid, out)
                }
            }

            impl ToSql<Array<$sql_type>, Pg> for Bound<'_> {
                fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
                    write(self, $oid, out)
                }
            }
        )*

        fn oid_of(scalar: Scalar) -> u32 {
            match scalar {$($scalar => $oid,)*}
        }

        fn push<'b>(value: &'b Bound<'_>, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
            match value.scalar {$(
                $scalar if value.array_part.is_some() => pass.push_bind_param::<Array<$sql_type>, _>(value),
                $scalar => pass.push_bind_param::<$sql_type, _>(value),
            )*}
        }
    };
}

bind_types! {
    Scalar::Short | Scalar::Int => sql::Integer, oid::INT4;
    Scalar::Long => sql::BigInt, oid::INT8;
    Scalar::BigInteger | Scalar::Decimal => sql::Numeric, oid::NUMERIC;
    Scalar::Float | Scalar::Double => sql::Double, oid::FLOAT8;
    Scalar::Bool => sql::Bool, oid::BOOL;
    Scalar::Char | Scalar::Text | Scalar::Opaque | Scalar::Unknown => sql::Text, oid::TEXT;
    Scalar::Bytes => sql::Binary, oid::BYTEA;
    Scalar::Date => sql::Date, oid::DATE;
    Scalar::Time => sql::Time, oid::TIME;
    Scalar::Timestamp => sql::Timestamp, oid::TIMESTAMP;
    Scalar::Instant => sql::Timestamptz, oid::TIMESTAMPTZ;
    Scalar::Uuid => sql::Uuid, oid::UUID;
    Scalar::Json => sql::Jsonb, oid::JSONB;
}

/// The type of a bind that the server gives the type of the column beside it: an enum, `citext` or `char(n)` is then
/// compared as such.
struct Inferred;

impl HasSqlType<Inferred> for Pg {
    fn metadata(_: &mut Self::MetadataLookup) -> PgTypeMetadata {
        PgTypeMetadata::new(0, 0)
    }
}

impl ToSql<Inferred, Pg> for Bound<'_> {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
        write(self, oid::ANY_ITEM, out)
    }
}

/// Nothing converts its items, so they have the very width of the field's.
impl ToSql<Inferred, Pg> for ColumnArray {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
        let item = |item: &Datum<'_>, out: &mut Vec<u8>| match (item, self.item) {
            (Datum::Int(number), Scalar::Short) => Ok(out.write_all(&i16::try_from(*number)?.to_be_bytes())?),
            (Datum::Float(number), Scalar::Float) => Ok(out.write_all(&(*number as f32).to_be_bytes())?),
            _ => encode(item, self.item, out),
        };
        // A number is refused by a column of another type, where it would pass for one of the same width.
        let item_type = match self.item {
            Scalar::Short => oid::INT2,
            Scalar::Float => oid::FLOAT4,
            Scalar::Char | Scalar::Text => oid::ANY_ITEM,
            other => oid_of(other),
        };
        match &self.list {
            Datum::Null => return Ok(IsNull::Yes),
            Datum::List(items) => out.write_all(&encode_array(items, item_type, item, 0)?)?,
            other => return Err(unbindable(other)),
        }
        Ok(IsNull::No)
    }
}

pub fn bind_column_array<'b>(array: &'b ColumnArray, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
    pass.push_bind_param::<Inferred, _>(array)
}

impl Backend for Pg {}

impl Driver for Pg {
    carriers!(Postgres);

    fn bind<'b>(value: &'b Bound<'_>, mut pass: AstPass<'_, 'b, Self>) -> QueryResult<()> {
        match value.datum() {
            Datum::Custom(custom) => custom.bind(Pass::Postgres(pass)),
            _ if value.is_inferred
                || (value.stored_as.is_some() && matches!(value.scalar, Scalar::Text | Scalar::Bytes)) =>
            {
                pass.push_bind_param::<Inferred, _>(value)
            }
            _ => push(value, pass),
        }
    }

    #[inline]
    fn usual_integer(value: &mut PgValue<'_>, column: Column<'_>) -> Option<i64> {
        let bytes =
            column.has_type(|| matches!(value.get_oid().get(), oid::INT8 | oid::INT4)).then(|| value.as_bytes())?;
        let narrow = || bytes.try_into().ok().map(|bytes| i32::from_be_bytes(bytes).into());
        bytes.try_into().ok().map(i64::from_be_bytes).or_else(narrow)
    }

    #[inline]
    fn usual_float(value: &mut PgValue<'_>, column: Column<'_>) -> Option<f64> {
        let bytes = column.has_type(|| value.get_oid().get() == oid::FLOAT8).then(|| value.as_bytes())?;
        bytes.try_into().ok().map(f64::from_be_bytes)
    }

    #[inline]
    fn usual_boolean(value: &mut PgValue<'_>, column: Column<'_>) -> Option<bool> {
        column.has_type(|| value.get_oid().get() == oid::BOOL).then(|| value.as_bytes() != [0])
    }

    fn integer(value: PgValue<'_>) -> Read<i64> {
        match decode(&value)? {
            Datum::Int(number) => Ok(number),
            Datum::Decimal(digits) => whole_number(&digits),
            Datum::Float(number) => whole_number(&number.to_string()),
            _ => Err(other_type(&value)),
        }
    }

    fn float(value: PgValue<'_>) -> Read<f64> {
        match decode(&value)? {
            Datum::Float(number) => Ok(number),
            Datum::Int(number) => Ok(number as f64),
            Datum::Decimal(digits) => digits.parse().map_err(|_| digits),
            _ => Err(other_type(&value)),
        }
    }

    #[inline]
    fn text(value: &mut PgValue<'_>, column: Column<'_>) -> Read<String> {
        if column.has_type(|| matches!(value.get_oid().get(), oid::TEXT | oid::VARCHAR)) {
            return utf8(value.as_bytes());
        }
        match decode(value)? {
            Datum::Text(text) => Ok(text.into_owned()),
            _ => Err(other_type(value)),
        }
    }

    fn boolean(value: PgValue<'_>) -> Read<bool> {
        if let Datum::Bool(truth) = decode(&value)? { Ok(truth) } else { Err(other_type(&value)) }
    }

    fn other(value: PgValue<'_>, scalar: Scalar, _: Option<u8>) -> Read<Datum<'static>> {
        match (decode(&value), scalar) {
            (Err(_), Scalar::Opaque) => Ok(Datum::Invalid("only its own `FromSql` can read this value")),
            (found, Scalar::Opaque | Scalar::Unknown) | (found @ Err(_), _) => found,
            (Ok(number @ (Datum::Int(_) | Datum::Float(_))), Scalar::Decimal | Scalar::BigInteger) => {
                Ok(Datum::Decimal(number.canonical().unwrap_or_default().into_owned()))
            }
            (found @ Ok(Datum::Decimal(_)), Scalar::Decimal | Scalar::BigInteger)
            | (found @ Ok(Datum::Bytes(_)), Scalar::Bytes)
            | (found @ Ok(Datum::Date(_)), Scalar::Date)
            | (found @ Ok(Datum::Time(..)), Scalar::Time)
            | (found @ Ok(Datum::Timestamp(..)), Scalar::Timestamp | Scalar::Instant)
            | (found @ Ok(Datum::Uuid(_)), Scalar::Uuid) => found,
            _ => Err(other_type(&value)),
        }
    }
}

impl<SqlType, T> BindsArrays<SqlType, T> for Pg
where
    Pg: HasSqlType<Array<SqlType>>,
    [T]: ToSql<Array<SqlType>, Pg>,
    SqlType: 'static,
{
    fn bind_array<'b>(items: &'b [T], mut pass: AstPass<'_, 'b, Self>) -> QueryResult<()> {
        pass.push_bind_param::<Array<SqlType>, [T]>(items)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numerics_survive_the_wire_format() {
        for digits in ["0", "0.00", "6.5", "-0.0001", "0.00000012", "10000", "-12345.67890", "18000000000000000028"] {
            let mut bytes = Vec::new();
            write_numeric(digits, &mut bytes).unwrap();
            assert_eq!(read_numeric(&bytes).as_deref(), Some(digits));
        }
    }
}
