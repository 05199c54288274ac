//! A compact text encoding, by which schemas and compiled queries travel as one string literal.
//!
//! Both ends are always the same version of this crate, so the format may change freely.

use std::fmt::Write;

pub trait Wire: Sized {
    fn write(&self, out: &mut String);
    fn read(input: &mut &str) -> Option<Self>;

    fn encode(&self) -> String {
        let mut out = String::new();
        self.write(&mut out);
        out
    }

    fn decode(mut text: &str) -> Option<Self> {
        Self::read(&mut text)
    }
}

macro_rules! wire_numbers {
    ($($number:ty),*) => {$(
        impl Wire for $number {
            fn write(&self, out: &mut String) {
                let _ = write!(out, "{self} ");
            }

            fn read(input: &mut &str) -> Option<Self> {
                let (digits, rest) = input.split_once(' ')?;
                *input = rest;
                digits.parse().ok()
            }
        }
    )*};
}
wire_numbers!(u8, u32, usize, i64);

impl Wire for bool {
    fn write(&self, out: &mut String) {
        out.push(if *self { '+' } else { '-' });
    }

    fn read(input: &mut &str) -> Option<Self> {
        let (mark, rest) = input.split_at_checked(1)?;
        *input = rest;
        Some(mark == "+")
    }
}

impl Wire for String {
    fn write(&self, out: &mut String) {
        self.len().write(out);
        out.push_str(self);
    }

    fn read(input: &mut &str) -> Option<Self> {
        let length = usize::read(input)?;
        let (text, rest) = input.split_at_checked(length)?;
        *input = rest;
        Some(text.to_owned())
    }
}

impl<T: Wire> Wire for Option<T> {
    fn write(&self, out: &mut String) {
        self.is_some().write(out);
        if let Some(value) = self {
            value.write(out);
        }
    }

    fn read(input: &mut &str) -> Option<Self> {
        if bool::read(input)? { T::read(input).map(Some) } else { Some(None) }
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, out: &mut String) {
        self.len().write(out);
        for item in self {
            item.write(out);
        }
    }

    fn read(input: &mut &str) -> Option<Self> {
        (0..usize::read(input)?).map(|_| T::read(input)).collect()
    }
}

impl<T: Wire> Wire for Box<T> {
    fn write(&self, out: &mut String) {
        T::write(self, out);
    }

    fn read(input: &mut &str) -> Option<Self> {
        T::read(input).map(Box::new)
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn write(&self, out: &mut String) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(input: &mut &str) -> Option<Self> {
        Some((A::read(input)?, B::read(input)?))
    }
}

macro_rules! wire_struct {
    ($name:ty { $($field:ident),* $(,)? }) => {
        impl $crate::wire::Wire for $name {
            fn write(&self, out: &mut String) {
                $($crate::wire::Wire::write(&self.$field, out);)*
            }

            fn read(input: &mut &str) -> Option<Self> {
                Some(Self { $($field: $crate::wire::Wire::read(input)?),* })
            }
        }
    };
}

/// Each variant is marked by one ASCII character.
macro_rules! wire_enum {
    ($name:ty { $($tag:literal $variant:ident $(($($item:ident),*))? $({$($field:ident),*})?),* $(,)? }) => {
        impl $crate::wire::Wire for $name {
            fn write(&self, out: &mut String) {
                match self {$(
                    Self::$variant $(($($item),*))? $({$($field),*})? => {
                        out.push($tag);
                        $($($crate::wire::Wire::write($item, out);)*)?
                        $($($crate::wire::Wire::write($field, out);)*)?
                    }
                )*}
            }

            fn read(input: &mut &str) -> Option<Self> {
                let (tag, rest) = input.split_at_checked(1)?;
                *input = rest;
                match tag.chars().next()? {
                    $($tag => {
                        $($(let $item = $crate::wire::Wire::read(input)?;)*)?
                        $($(let $field = $crate::wire::Wire::read(input)?;)*)?
                        Some(Self::$variant $(($($item),*))? $({$($field),*})?)
                    })*
                    _ => None,
                }
            }
        }
    };
}

pub(crate) use {wire_enum, wire_struct};
