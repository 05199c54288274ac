//! Decimals that fit a machine word, which nearly all do. A step that would not be exact gives `None`, and is then done
//! in `BigDecimal`.

/// A real holds every decimal of up to 15 digits.
const REAL_LIMIT: u64 = 10_u64.pow(15);

const MAX_SCALE: usize = 18;

const POWERS: [i64; MAX_SCALE + 1] = {
    let mut powers = [1; MAX_SCALE + 1];
    let mut exponent = 1;
    while exponent <= MAX_SCALE {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

/// `units` / 10^`scale`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fixed {
    pub units: i64,
    pub scale: usize,
}

/// A number as SQLite has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Integer(i64),
    Real(f64),
}

impl Fixed {
    /// A real stands for the shortest decimal that gives it back. Two decimals of 15 digits never give the same real,
    /// so any such one that does is that decimal.
    #[inline]
    pub fn of(number: Number) -> Option<Self> {
        match number {
            Number::Integer(units) => Some(Self { units, scale: 0 }),
            Number::Real(_) => [2, 4, 6, 8, 10, 12, 15]
                .into_iter()
                .find_map(|scale| Some(Self { units: Self::units_of(number, scale)?, scale })),
        }
    }

    /// `None` if it has more than `scale` digits after the point.
    #[inline]
    pub fn units_of(number: Number, scale: usize) -> Option<i64> {
        let real = match number {
            Number::Integer(units) => return Self { units, scale: 0 }.units_at(scale),
            Number::Real(real) => real,
        };
        let power = *POWERS.get(scale)? as f64;
        let units = (real * power + 0.5_f64.copysign(real)) as i64;
        (units.unsigned_abs() < REAL_LIMIT && units as f64 / power == real).then_some(units)
    }

    /// An integer if it is whole, and otherwise a real.
    #[inline]
    pub fn number(self) -> Option<Number> {
        if self.scale == 0 {
            return Some(Number::Integer(self.units));
        }
        let power = *POWERS.get(self.scale).filter(|_| self.units.unsigned_abs() < REAL_LIMIT)?;
        let real = self.units as f64 / power as f64;
        Some(if real as i64 as f64 == real { Number::Integer(real as i64) } else { Number::Real(real) })
    }

    #[inline]
    fn units_at(self, scale: usize) -> Option<i64> {
        self.units.checked_mul(*POWERS.get(scale.checked_sub(self.scale)?)?)
    }

    #[inline]
    pub fn add(self, other: Self) -> Option<Self> {
        let scale = self.scale.max(other.scale);
        Some(Self { units: self.units_at(scale)?.checked_add(other.units_at(scale)?)?, scale })
    }

    #[inline]
    pub fn subtract(self, other: Self) -> Option<Self> {
        self.add(Self { units: other.units.checked_neg()?, ..other })
    }

    #[inline]
    pub fn multiply(self, other: Self) -> Option<Self> {
        Some(Self { units: self.units.checked_mul(other.units)?, scale: self.scale + other.scale })
    }

    /// Without zeros at the end of the fraction.
    pub fn reduced(mut self) -> Self {
        while self.scale > 0 && self.units % 10 == 0 {
            self = Self { units: self.units / 10, scale: self.scale - 1 };
        }
        self
    }

    /// Plain digits, [reduced](Self::reduced).
    pub fn digits(mut self) -> String {
        self = self.reduced();
        let mut buffer = itoa::Buffer::new();
        let magnitude = buffer.format(self.units.unsigned_abs());
        let (whole, fraction) = magnitude.split_at(magnitude.len().saturating_sub(self.scale));
        let mut digits = String::with_capacity(magnitude.len() + self.scale + 3);
        digits.extend([if self.units < 0 { "-" } else { "" }, if whole.is_empty() { "0" } else { whole }]);
        if self.scale > 0 {
            digits.push('.');
            digits.extend(std::iter::repeat_n("0", self.scale - fraction.len()).chain([fraction]));
        }
        digits
    }
}

#[cfg(test)]
mod tests {
    use bigdecimal::BigDecimal;

    use super::*;

    /// Of every length and scale that a real holds, and some that it does not.
    fn reals() -> impl Iterator<Item = f64> + Clone {
        let digits = ["1", "7", "25", "-105", "99999", "1234567891", "-999999999999999", "3000000000000004"];
        digits.into_iter().flat_map(|digits| (-20..6).map(move |power| format!("{digits}e{power}").parse().unwrap()))
    }

    fn big(digits: &str) -> BigDecimal {
        digits.parse().unwrap()
    }

    #[test]
    fn a_real_is_its_shortest_digits() {
        let read: Vec<_> = reals().filter_map(|real| Some((real, Fixed::of(Number::Real(real))?))).collect();
        assert!(read.len() > 100);
        for (real, fixed) in read {
            assert_eq!(fixed.digits(), real.to_string());
        }
        for real in [0.1 + 0.2, f64::NAN, f64::INFINITY, 1e300, 1e-300] {
            assert!(Fixed::of(Number::Real(real)).is_none(), "{real}");
        }
    }

    #[test]
    fn every_result_is_exact() {
        let integers = [0, -1, 12, i64::MAX, i64::MIN].map(Number::Integer);
        let operands = reals().map(Number::Real).chain(integers).filter_map(Fixed::of);
        let mut results = 0;
        for (a, b) in operands.clone().flat_map(|a| operands.clone().map(move |b| (a, b))) {
            let (x, y) = (big(&a.digits()), big(&b.digits()));
            for (result, exact) in [(a.add(b), &x + &y), (a.subtract(b), &x - &y), (a.multiply(b), &x * &y)] {
                match result.and_then(Fixed::number) {
                    Some(Number::Integer(integer)) => assert_eq!(BigDecimal::from(integer), exact),
                    Some(Number::Real(real)) => assert!(big(&real.to_string()) == exact && !exact.is_integer()),
                    None => continue,
                }
                results += 1;
            }
        }
        assert!(results > 10_000);
    }
}
