//! A place among a query's rows, and its text.

use std::fmt::{self, Debug, Display};
use std::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jpql_core::temporal::Timestamp;
use jpql_core::types::Scalar;

use crate::datum::{Datum, Fraction};
use crate::error::Error;

/// The place after a window's last row, for [`load_after`](crate::Select::load_after).
///
/// Its text is safe in a URL. It holds that row's sort keys, which anyone can read from it; they only ever become bound
/// values. A text that is damaged does not parse, and a cursor of another order is refused when the query runs.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Cursor {
    pub(super) order: u32,
    pub(super) keys: Vec<Key>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// `None` for NULL.
    pub value: Option<String>,
    /// The key sorts by a value's place in the type of its column, and `value` is that place.
    pub is_place: bool,
    /// How many rows up to this one are known to share the keys up to this one.
    pub ties: u8,
}

/// Bytes that UTF-8 never has, so that they can end a key.
const END_OF_VALUE: u8 = 0xff;
const END_OF_NULL: u8 = 0xfe;
const END_OF_PLACE: u8 = 0xfd;

/// What one column of SQLite can hold. A value that goes as it is stored starts with the letter for its own.
const STORAGE_CLASSES: [(char, Scalar); 4] =
    [('i', Scalar::Long), ('r', Scalar::Double), ('b', Scalar::Bytes), ('t', Scalar::Text)];

/// FNV-1a, which unlike the standard hasher is the same in every build.
pub(super) fn checksum(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(*byte)).wrapping_mul(0x0100_0193))
}

pub(super) fn damaged() -> Error {
    Error::argument("this cursor is damaged")
}

impl Cursor {
    /// The longest text that parses, in bytes.
    pub const MAX_LENGTH: usize = 32 * 1024;

    pub(super) fn fits_its_text(&self) -> bool {
        let keys = self.keys.iter().map(|key| 2 + key.value.as_ref().map_or(0, String::len));
        base64::encoded_len(8 + keys.sum::<usize>(), false).is_some_and(|length| length <= Self::MAX_LENGTH)
    }

    fn read(bytes: &[u8]) -> Option<Self> {
        let (content, _) =
            bytes.split_last_chunk().filter(|(content, sum)| checksum(content).to_be_bytes() == **sum)?;
        let (order, mut rest) = content.split_first_chunk()?;
        let mut keys = Vec::new();
        while let Some((ties, after)) = rest.split_first() {
            let end = after.iter().position(|byte| *byte >= END_OF_PLACE)?;
            let value = str::from_utf8(&after[..end]).ok()?;
            let value = (after[end] != END_OF_NULL).then(|| value.to_owned());
            keys.push(Key { value, is_place: after[end] == END_OF_PLACE, ties: *ties });
            rest = &after[end + 1..];
        }
        Some(Self { order: u32::from_be_bytes(*order), keys })
    }
}

/// A key's value as a cursor holds it. Dates go as numbers, which have no limit on the year.
pub(super) fn text_of(datum: Datum<'static>, scalar: Scalar) -> Option<String> {
    if scalar == Scalar::Opaque {
        let (letter, own) = STORAGE_CLASSES[match datum {
            Datum::Int(_) => 0,
            Datum::Float(_) => 1,
            Datum::Bytes(_) => 2,
            _ => 3,
        }];
        return text_of(datum, own).map(|text| format!("{letter}{text}"));
    }
    let moment = |stamp: Timestamp| format!("{}.{}", stamp.seconds(), stamp.time.microsecond());
    match datum {
        Datum::Text(text) => Some(text.into_owned()),
        Datum::Float(number) => Some(format!("{number:e}")),
        Datum::Date(date) => Some(moment(Timestamp { date, time: Default::default() })),
        Datum::Timestamp(stamp, _) => Some(moment(stamp)),
        other => other.canonical().map(Into::into),
    }
}

/// The reverse of [`text_of`], for any text.
pub(super) fn value_of(text: &str, scalar: Scalar) -> Option<Datum<'static>> {
    /// Beyond the years that any backend holds.
    const MAX_SECONDS: i64 = 1 << 48;
    Some(match scalar {
        _ if scalar.is_integer() => text.parse().map(Datum::Int).or_else(|_| text.parse().map(Datum::Huge)).ok()?,
        _ if scalar.is_floating() => Datum::Float(text.parse().ok()?),
        _ if scalar.is_big() => {
            let digits = text.strip_prefix('-').unwrap_or(text);
            let is_whole = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
            digits
                .splitn(2, '.')
                .all(is_whole)
                .then(|| Datum::Tuple(vec![Datum::Decimal(text.to_owned()), Datum::text(text.to_owned())]))?
        }
        _ if scalar.has_date() => {
            let (seconds, microsecond) = text.split_once('.')?;
            let seconds = seconds.parse().ok().filter(|seconds| (-MAX_SECONDS..MAX_SECONDS).contains(seconds))?;
            let stamp = Timestamp::from_seconds(
                seconds,
                microsecond.parse::<u32>().ok().filter(|part| *part < 1_000_000)? * 1000,
            );
            if scalar == Scalar::Date { Datum::Date(stamp.date) } else { Datum::Timestamp(stamp, Fraction::Shortest) }
        }
        Scalar::Opaque => {
            STORAGE_CLASSES.iter().find_map(|(letter, own)| value_of(text.strip_prefix(*letter)?, *own))?
        }
        Scalar::Bool => Datum::Bool(text == "1"),
        Scalar::Bytes => {
            let bytes = (0..text.len()).step_by(2).map(|at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok());
            Datum::Bytes(bytes.collect::<Option<Vec<u8>>>()?.into())
        }
        _ => Datum::parse(text.to_owned(), scalar).ok()?,
    })
}

impl FromStr for Cursor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.len() > Self::MAX_LENGTH {
            return Err(Error::argument(format!("a cursor can have at most {} bytes", Self::MAX_LENGTH)));
        }
        URL_SAFE_NO_PAD.decode(text).ok().and_then(|bytes| Self::read(&bytes)).ok_or_else(damaged)
    }
}

impl Display for Cursor {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut bytes = self.order.to_be_bytes().to_vec();
        for Key { value, is_place, ties } in &self.keys {
            bytes.push(*ties);
            bytes.extend(value.as_deref().unwrap_or_default().bytes());
            bytes.push(match value {
                Some(_) if *is_place => END_OF_PLACE,
                Some(_) => END_OF_VALUE,
                None => END_OF_NULL,
            });
        }
        bytes.extend(checksum(&bytes).to_be_bytes());
        out.write_str(&URL_SAFE_NO_PAD.encode(bytes))
    }
}

impl Debug for Cursor {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Cursor({self})")
    }
}
