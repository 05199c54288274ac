//! Generates values. Each knows a bound on its magnitude, so that none overflows.

use super::scope::{Generator, Scope, Term};
use super::vocabulary::Type::{self, *};

const NUMBERS: [Type; 7] = [Short, Int, Long, BigInt, Decimal, Float, Double];

impl Generator {
    /// A value of `ty`, or of the type that it is promoted to if it is `Short` or `Char`.
    pub fn value(&self, scope: &Scope, ty: Type, depth: usize) -> Term {
        let built = (depth > 0 && self.random.percent(70)).then(|| self.operation(scope, ty, depth - 1)).flatten();
        built
            .filter(|term| term.bound <= term.ty.limit())
            .or_else(|| self.field(scope, |found| found == ty).filter(|_| self.random.percent(90)))
            .unwrap_or_else(|| self.literal(ty))
    }

    fn operation(&self, scope: &Scope, ty: Type, depth: usize) -> Option<Term> {
        match ty {
            Short | Char | Bytes => None,
            _ if self.random.percent(25) => self.choice(scope, ty, depth),
            _ if self.random.percent(8) => self.scalar_subquery(scope, ty, depth),
            Date | Time | Stamp if self.random.percent(60) => Some(self.moved(scope, ty, depth)),
            Long if self.random.percent(20) => Some(self.elapsed(scope, depth)),
            _ if ty.is_number() && self.random.percent(50) => Some(self.arithmetic(scope, ty, depth)),
            _ if ty.is_number() => self.numeric_function(scope, ty, depth),
            Text => Some(Term::new(self.string_function(scope, depth), Text, 0.0)),
            Bool => Some(Term::new(format!("({})", self.predicate(scope, depth)), Bool, 0.0)),
            Date => Some(Term::new(format!("EXTRACT(DATE FROM {})", self.value(scope, Stamp, depth).text), ty, 0.0)),
            Time => Some(Term::new(format!("EXTRACT(TIME FROM {})", self.value(scope, Stamp, depth).text), ty, 0.0)),
            Stamp => Some(Term::new(format!("CAST({} AS Timestamp)", self.value(scope, Date, depth).text), ty, 0.0)),
            _ => None,
        }
    }

    /// A value that can stand beside one of `ty` without changing the type of the result.
    pub fn narrower(&self, scope: &Scope, ty: Type, depth: usize) -> Term {
        let is_narrower = |other: Type| other <= ty && (ty.is_number() || (ty == Text && other == Char));
        let other = self.field(scope, is_narrower).filter(|_| self.random.percent(40));
        self.value(scope, other.map_or(ty, |other| other.ty), depth)
    }

    fn choice(&self, scope: &Scope, ty: Type, depth: usize) -> Option<Term> {
        let (first, second) = (self.value(scope, ty, depth), self.narrower(scope, ty, depth));
        let (a, b) = (&first.text, &second.text);
        let text = match self.random.below(7) {
            0 => format!("COALESCE({a}, {b})"),
            1 => format!("COALESCE({b}, {a})"),
            2 => format!("NULLIF({a}, {})", self.value(scope, ty, 0).text),
            3 => format!("CASE WHEN {} THEN {a} END", self.predicate(scope, depth)),
            4 => {
                let subject = self.field(scope, |ty| ty != Bytes)?;
                format!("CASE {} WHEN {} THEN {a} ELSE {b} END", subject.text, self.literal(subject.ty).text)
            }
            _ => format!("CASE WHEN {} THEN {b} ELSE {a} END", self.predicate(scope, depth)),
        };
        Some(Term::new(text, ty, first.bound.max(second.bound)))
    }

    fn arithmetic(&self, scope: &Scope, ty: Type, depth: usize) -> Term {
        let (mut left, mut right) = (self.value(scope, ty, depth), self.narrower(scope, ty, depth));
        if left.is_field() && self.random.percent(25) {
            right = Term::new(self.parameter(ty.corpus_name(), self.argument(ty, 0)), ty, ty.limit().min(5e9));
            right.bound = if matches!(ty, Long | BigInt) { right.bound } else { 4000.0 };
        }
        if self.random.percent(50) {
            std::mem::swap(&mut left, &mut right);
        }
        let (operator, bound) = match self.random.below(4) {
            0 => ("+", left.bound + right.bound),
            1 => ("-", left.bound + right.bound),
            2 => ("*", left.bound * right.bound),
            _ if ty <= BigInt => ("/", left.bound),
            _ => ("/", left.bound * 1e18),
        };
        Term::new(format!("({} {operator} {})", left.text, right.text), ty, bound)
    }

    fn numeric_function(&self, scope: &Scope, ty: Type, depth: usize) -> Option<Term> {
        let of = |ty| self.value(scope, ty, depth);
        let number = || of(self.field(scope, Type::is_number).map_or(self.random.one_of(NUMBERS), |field| field.ty));
        let call =
            |name: &str, operand: Term, ty| Term::new(format!("{name}({})", operand.text), ty, operand.bound + 1.0);
        let small = |text: String| Term::new(text, ty, 3000.0);
        Some(match (self.random.below(12), ty) {
            (0, _) => call("ABS", of(ty), ty),
            (1, _) => call("-", of(ty), ty),
            (2, _) => call(self.random.one_of(["FLOOR", "CEILING"]), of(ty), ty),
            (3, _) => {
                let operand = of(ty);
                let digits = self.random.one_of([0, 1, 2, -1, -2]);
                Term::new(format!("ROUND({}, {digits})", operand.text), ty, operand.bound + 100.0)
            }
            (4, _) => {
                let names = ["", "Integer", "Long", "BigInteger", "BigDecimal", "Float", "Double"];
                // Backends spell a binary fraction with different numbers of decimal digits.
                let operand = Some(number()).filter(|from| from.ty <= Decimal || !matches!(ty, BigInt | Decimal))?;
                Term::new(format!("CAST({} AS {})", operand.text, names[ty as usize]), ty, operand.bound)
            }
            (5, Int | Long) => {
                let (dividend, divisor) = (of(ty), of(ty));
                Term::new(format!("MOD({}, {})", dividend.text, divisor.text), ty, dividend.bound)
            }
            (6, Int) => small(format!("LENGTH({})", of(Text).text)),
            (7, Int) if self.random.percent(50) => small(format!("LOCATE({}, {})", of(Text).text, of(Text).text)),
            (7, Int) => {
                let text = format!("LOCATE({}, {}, ", of(Text).text, of(Text).text);
                let start = self.position(scope);
                // An empty string is found at any start.
                Term::new(format!("{text}{})", start.text), ty, start.bound.max(3000.0))
            }
            (8, Int) => small(format!("SIZE({})", self.collection(scope)?.0)),
            (9, Int) => small(format!("SIGN({})", number().text)),
            (10, Int) => {
                let field = self.random.one_of(["YEAR", "QUARTER", "MONTH", "WEEK", "DAY"]);
                small(format!("EXTRACT({field} FROM {})", of(self.random.one_of([Date, Stamp])).text))
            }
            (11, Int) => {
                let field = self.random.one_of(["HOUR", "MINUTE"]);
                small(format!("EXTRACT({field} FROM {})", of(self.random.one_of([Time, Stamp])).text))
            }
            (5 | 6, Double) => call("SQRT", number(), ty),
            (7, Double) => small(format!("LN({})", number().text)),
            (8, Double) => Term { bound: 1e9, ..call("EXP", Some(number()).filter(|it| it.bound <= 20.0)?, ty) },
            (9, Double) => {
                let (base, exponent) = (number(), self.random.one_of(["2", "0", "0.5"]));
                Term::new(format!("POWER({}, {exponent})", base.text), ty, base.bound.powi(2) + 1.0)
            }
            (10, Double) => small(format!("EXTRACT(SECOND FROM {})", of(self.random.one_of([Time, Stamp])).text)),
            _ => return None,
        })
    }

    /// A position or a length in a string.
    fn position(&self, scope: &Scope) -> Term {
        match self.random.below(4) {
            0 => Term::new(self.parameter("i32", self.argument(Int, 0)), Int, 800.0),
            1 => self.value(scope, Int, 0),
            _ => self.literal(Int),
        }
    }

    fn string_function(&self, scope: &Scope, depth: usize) -> String {
        let (text, position) = (|| self.narrower(scope, Text, depth).text, || self.position(scope).text);
        match self.random.below(12) {
            11 => {
                let number = self.value(scope, self.random.one_of([Int, Long, Bool]), depth).text;
                let document =
                    format!(r#"'{{"a": [' || CAST({number} AS String) || ', "é\\n"], "b": {{"c": null, "A": 1.5}}}}'"#);
                let path = self.random.one_of(["a[0]", "a[0]", "a[1]", "a[2]", "a", "b.A", "b.a", "b.c", "b[0].A"]);
                format!("JSON_VALUE({document}, '$.{path}')")
            }
            0 => format!("CONCAT({}, {})", text(), text()),
            1 => format!("({} || {} || {})", text(), self.parameter("string", self.argument(Text, 0)), text()),
            2 => format!("SUBSTRING({}, {})", text(), position()),
            3 => format!("SUBSTRING({}, {}, {})", text(), position(), position()),
            4 => format!("{}({}, {})", self.random.one_of(["LEFT", "RIGHT"]), text(), position()),
            5 => format!("REPLACE({}, {}, {})", text(), text(), text()),
            6 => format!("TRIM({})", text()),
            7 => {
                let side = self.random.one_of(["LEADING", "TRAILING", "BOTH"]);
                format!("TRIM({side} {} FROM {})", self.literal(Char).text, text())
            }
            8 => {
                let ty = self.field(scope, |ty| !matches!(ty, Float | Double | Bytes | Genre | Status));
                format!("CAST({} AS String)", self.value(scope, ty.map_or(Int, |field| field.ty), depth).text)
            }
            _ => format!("{}({})", self.random.one_of(["UPPER", "LOWER"]), text()),
        }
    }
}
