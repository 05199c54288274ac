//! SQLite. What it lacks, the run time registers under names that start with `jpql_`.
//!
//! It has no decimals and no dates. A computed decimal is an integer or a real where that is exact, and text where
//! it is not. Times are text, which is brought to one spelling before it is compared.

use super::expression::may_be_null;
use super::rules::{self, DIVISION_SCALE, Rules, Use};
use super::writer::Writer;
use crate::expr::{Constant, DateField, Function, Node, Op};
use crate::model::Column;
use crate::plan::{Expr, Leaf};
use crate::program::Bind;
use crate::syntax::ast::{Comparison, Operator, TrimSide};
use crate::types::{Identity, Scalar};

pub(super) struct Sqlite;

/// A real holds this many significant decimal digits exactly.
const EXACT_DIGITS: usize = 15;

/// Whether SQLite can hold the number with these plain digits exactly.
pub fn fits_sqlite(digits: &str) -> bool {
    let whole = digits
        .split_once('.')
        .map_or(Some(digits), |(whole, fraction)| fraction.bytes().all(|digit| digit == b'0').then_some(whole));
    let significant = digits.trim_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
    whole.is_some_and(|whole| whole.parse::<i64>().is_ok()) || (significant <= EXACT_DIGITS && digits.len() < 300)
}

/// Whether a decimal may be text.
fn is_wide(expr: &Expr) -> bool {
    match &expr.node {
        _ if !expr.ty.scalar.is_big() => false,
        Node::Constant(Constant::Exact(digits)) => !fits_sqlite(digits),
        Node::Constant(_) | Node::Argument(_) | Node::Leaf(Leaf::Column(..)) | Node::Apply(Op::Native(_), _) => false,
        Node::Apply(Op::Case { .. } | Op::Coalesce | Op::NullIf | Op::Grouped, operands) => {
            operands.iter().any(is_wide)
        }
        Node::Apply(Op::Aggregate(call), operands) if call.name != "SUM" => operands.iter().any(is_wide),
        Node::Apply(Op::Cast, operands) => !operands[0].ty.scalar.is_integer(),
        Node::Leaf(Leaf::Query(query)) if let crate::plan::Query::Select(select) = &**query => {
            select.outputs.iter().any(is_wide)
        }
        _ => true,
    }
}

/// How many bits an integer can take, sign included. Past 64, SQLite would silently go on with a real.
fn bits(expr: &Expr) -> u32 {
    let operands = expr.operands();
    match (&expr.node, expr.as_integer()) {
        (_, Some(number)) => 65 - number.unsigned_abs().leading_zeros(),
        (Node::Apply(Op::Arithmetic(_) | Op::Negate, _), _) => chain_bits(expr).min(64),
        (
            Node::Apply(Op::Function(Function::Length | Function::Locate | Function::Extract(_) | Function::Sign), _),
            _,
        ) => 32,
        (Node::Apply(Op::Coalesce | Op::NullIf | Op::Grouped, _), _) => operands.iter().map(bits).max().unwrap_or(64),
        (Node::Argument(_) | Node::Leaf(Leaf::Column(..)), _) if expr.ty.scalar < Scalar::Long => 32,
        _ => 64,
    }
}

fn chain_bits(chain: &Expr) -> u32 {
    let Some((first, rest)) = chain.operands().split_first() else { return 64 };
    let Some(Op::Arithmetic(operators)) = chain.op() else { return bits(first) + 1 };
    operators.iter().zip(rest).fold(bits(first), |width, (operator, operand)| match operator {
        Operator::Multiply => width.saturating_add(bits(operand)),
        Operator::Divide if operand.as_integer().is_some_and(|divisor| divisor > 0) => width,
        Operator::Divide => width.saturating_add(1),
        Operator::Add | Operator::Subtract => width.max(bits(operand)).saturating_add(1),
    })
}

impl Rules for Sqlite {
    fn constant(&self, constant: &Constant, scalar: Scalar) -> String {
        match constant {
            Constant::Bool(value) => u8::from(*value).to_string(),
            Constant::Exact(digits) if scalar.is_big() && !fits_sqlite(digits) => format!("jpql_decimal('{digits}')"),
            // With a point it would be read as a real, which has fewer digits than an integer.
            Constant::Exact(digits) if scalar.is_big() && digits.contains('.') => {
                digits.trim_end_matches('0').trim_end_matches('.').to_owned()
            }
            _ => rules::standard_constant(constant, scalar),
        }
    }

    fn normalized(&self, scalar: Scalar) -> Option<&'static str> {
        match scalar {
            Scalar::Time => Some("(time(substr(<0>, 1, 8)) || rtrim(substr(<0>, 9, 7), '.0Z'))"),
            Scalar::Timestamp => Some("(datetime(substr(<0>, 1, 19)) || rtrim(substr(<0>, 20, 7), '.0Z'))"),
            Scalar::Instant => Some(
                "(datetime(substr(<0>, 1, 19) || ltrim(substr(<0>, 20), '.0123456789')) \
                 || rtrim(substr(printf('%.6f', '0' || substr(<0>, 20, 7)), 2), '.0'))",
            ),
            _ => None,
        }
    }

    fn comparable(&self, values: &[&Expr], purpose: Use) -> Option<String> {
        // Not a collation, which SQLite would pass on to every string that is worked out from the comparison.
        let is_needed = purpose == Use::Order && values.iter().any(|value| is_wide(value));
        is_needed.then(|| "jpql_decimal_key({0})".to_owned())
    }

    fn operation(&self, op: &Op, expr: &Expr) -> Option<String> {
        let (operands, to) = (expr.operands(), expr.ty.scalar);
        Some(match op {
            Op::Function(function) => return self.function(*function, operands, to),
            Op::Cast => cast(&operands[0], to),
            Op::Store => store(&operands[0], expr)?,
            Op::Negate if to.is_big() => "jpql_decimal_subtract(0, {0})".to_owned(),
            Op::Negate if to.is_integer() && chain_bits(expr) > 64 => "jpql_integer(- [0], 64)".to_owned(),
            Op::Compare(_) | Op::Between => return indexable_range(op, operands),
            _ => return None,
        })
    }

    /// After ANALYZE, SQLite compiles a statement anew for each bare parameter that it could look up in an index's
    /// samples. That pays for ranges, and for flags and enums, whose values are uneven and choose partial indexes.
    fn lookup(&self, operands: &[Expr]) -> Option<&'static str> {
        let is_spread = |column: &Expr| {
            matches!(column.leaf(), Some(Leaf::Column(..)))
                && column.ty.scalar != Scalar::Bool
                && matches!(column.ty.identity, Identity::Plain | Identity::Known(_) | Identity::Newtype(_))
        };
        match operands {
            [column, Expr { node: Node::Argument(_), .. }] if is_spread(column) => Some("[0] = +[1]"),
            [Expr { node: Node::Argument(_), .. }, column] if is_spread(column) => Some("+[0] = [1]"),
            _ => None,
        }
    }

    fn arithmetic(&self, operator: Operator, scalar: Scalar) -> Option<[String; 3]> {
        let (name, scale) = match operator {
            Operator::Add => ("add", None),
            Operator::Subtract => ("subtract", None),
            Operator::Multiply => ("multiply", None),
            Operator::Divide if scalar == Scalar::BigInteger => ("quotient", None),
            Operator::Divide => ("divide", Some(format!(", {DIVISION_SCALE})"))),
        };
        scalar
            .is_big()
            .then(|| [format!("jpql_decimal_{name}("), ", ".to_owned(), scale.unwrap_or_else(|| ")".to_owned())])
    }

    fn arithmetic_frame(&self, chain: &Expr) -> [&'static str; 3] {
        match chain.ty.scalar {
            scalar if scalar.is_integer() && chain_bits(chain) > 64 => ["", "jpql_integer(", ", 64)"],
            // A column of another affinity may hold a whole number as an integer, which would divide as one.
            scalar if scalar.is_floating() && !chain.operands()[0].is_constant() => ["CAST({0} AS REAL)", "", ""],
            _ => ["", "", ""],
        }
    }

    fn aggregate(&self, name: &'static str, call: &Expr, windowed: bool) -> [&'static str; 3] {
        match name {
            // A registered aggregate cannot be a window function.
            "SUM" if call.ty.scalar.is_big() && windowed => ["group_concat", "jpql_decimal_total(", ")"],
            "SUM" if call.ty.scalar.is_big() => ["jpql_decimal_sum", "", ""],
            "MIN" | "MAX" if is_wide(call) => [name, "jpql_decimal_of_key(", ")"],
            _ => [name, "", ""],
        }
    }

    fn list_rows(&self, writer: &mut Writer, argument: usize, scalars: &[Scalar]) {
        writer.text("SELECT ");
        writer.list(scalars.iter().enumerate(), ", ", |writer, (position, scalar)| {
            let item =
                if scalars.len() == 1 { "value".to_owned() } else { format!("json_extract(value, '$[{position}]')") };
            let item = if *scalar == Scalar::Bytes { format!("jpql_unhex({item})") } else { item };
            writer.text(&format!("{item} AS c{position}"));
        });
        writer.text(" FROM json_each(");
        writer.bind(Bind::Json { argument, scalars: scalars.to_vec() });
        writer.text(")");
    }

    fn column_type(&self, column: &Column, _: bool) -> String {
        match column.ty.scalar {
            Scalar::Short => "SMALLINT",
            Scalar::Int => "INTEGER",
            Scalar::Long => "BIGINT",
            Scalar::BigInteger | Scalar::Decimal => "NUMERIC",
            Scalar::Float => "FLOAT",
            Scalar::Double => "DOUBLE",
            Scalar::Bool => "BOOLEAN",
            Scalar::Bytes => "BLOB",
            Scalar::Date => "DATE",
            Scalar::Time => "TIME",
            Scalar::Timestamp | Scalar::Instant => "TIMESTAMP",
            _ => "TEXT",
        }
        .to_owned()
    }
}

impl Sqlite {
    fn function(&self, function: Function, operands: &[Expr], to: Scalar) -> Option<String> {
        let is_big = operands.iter().any(|operand| operand.ty.scalar.is_big());
        let form = match function {
            Function::Upper => "jpql_upper({0})",
            Function::Lower => "jpql_lower({0})",
            Function::Substring if !rules::is_plain_substring(operands) => {
                return Some(rules::clamped_substring(operands, "max", "min"));
            }
            Function::Left => "substr({0}, 1, max({1}, 0))",
            Function::Right => "substr({0}, - max({1}, 0), max({1}, 0))",
            // With nothing to find, SQLite would not look at the replacement.
            Function::Replace if may_be_null(&operands[2]) => {
                "CASE WHEN [2] IS NOT NULL THEN replace({0}, {1}, {2}) END"
            }
            Function::Locate => return Some(rules::locate(operands, "instr", "{1}", "{2}")),
            Function::Trim(side) => {
                let name = match side {
                    TrimSide::Leading => "ltrim",
                    TrimSide::Trailing => "rtrim",
                    TrimSide::Both => "trim",
                };
                return Some(format!("{name}({{0}}{})", if operands.len() > 1 { ", {1}" } else { "" }));
            }
            Function::Sqrt => "jpql_sqrt({0})",
            Function::Exp => "jpql_exp({0})",
            Function::Ln => "jpql_ln({0})",
            Function::Power => "jpql_power({0}, {1})",
            Function::Abs if is_wide(&operands[0]) => "jpql_decimal(ltrim(jpql_decimal_text({0}, NULL), '-'))",
            Function::Mod if is_big => "jpql_decimal_remainder({0}, {1})",
            Function::Round if is_big => "jpql_decimal_round({0}, {1})",
            Function::Round if to.is_floating() => "jpql_round(CAST({0} AS REAL), {1})",
            Function::Round => "jpql_round({0}, {1})",
            Function::Floor if to == Scalar::Decimal => "jpql_decimal_floor({0})",
            Function::Ceiling if to == Scalar::Decimal => "jpql_decimal_ceiling({0})",
            Function::Floor if to.is_floating() => "jpql_floor({0})",
            Function::Ceiling if to.is_floating() => "jpql_ceiling({0})",
            Function::Now => match to {
                Scalar::Date => "date('now')",
                Scalar::Time => "rtrim(rtrim(strftime('%H:%M:%f', 'now'), '0'), '.')",
                _ => "rtrim(rtrim(strftime('%Y-%m-%d %H:%M:%f', 'now'), '0'), '.')",
            },
            Function::Extract(field) => return Some(extract(field, operands[0].ty.scalar)),
            _ => return None,
        };
        Some(form.to_owned())
    }
}

fn extract(field: DateField, from: Scalar) -> String {
    let clock = if from == Scalar::Time { 1 } else { 12 };
    let digits = |start: usize, length: usize| format!("CAST(substr({{0}}, {start}, {length}) AS INTEGER)");
    match field {
        DateField::Year => digits(1, 4),
        DateField::Quarter => format!("(({} + 2) / 3)", digits(6, 2)),
        DateField::Month => digits(6, 2),
        // The ISO week is the one that its Thursday falls in.
        DateField::Week => "((strftime('%j', substr({0}, 1, 10), '-3 days', 'weekday 4') - 1) / 7 + 1)".to_owned(),
        DateField::Day => digits(9, 2),
        DateField::Hour => digits(clock, 2),
        DateField::Minute => digits(clock + 3, 2),
        DateField::Second => format!("CAST(substr({{0}}, {}) AS REAL)", clock + 6),
    }
}

fn cast(operand: &Expr, to: Scalar) -> String {
    let from = operand.ty.scalar;
    match (from, to) {
        (Scalar::Bool, Scalar::Text) => "CASE [0] WHEN 1 THEN 'true' WHEN 0 THEN 'false' END",
        (Scalar::Decimal | Scalar::BigInteger, Scalar::Text) => {
            return format!(
                "jpql_decimal_text({{0}}, {})",
                operand.ty.scale.map_or("NULL".to_owned(), |scale| scale.to_string())
            );
        }
        (Scalar::Float | Scalar::Double, Scalar::Text) => "jpql_real_text({0})",
        (_, Scalar::Text) => "CAST({0} AS TEXT)",
        (_, _) if from.is_integer() && (to.is_integer() || to.is_big()) => "[0]",
        (_, Scalar::Decimal) => "jpql_decimal({0})",
        (_, Scalar::BigInteger) => "jpql_decimal_quotient({0}, 1)",
        (_, Scalar::Float) => "jpql_float(jpql_real({0}))",
        (Scalar::Char | Scalar::Text | Scalar::Unknown, Scalar::Double) => "jpql_real({0})",
        (_, Scalar::Double) => "CAST({0} AS REAL)",
        (Scalar::Decimal | Scalar::BigInteger, _) => "jpql_truncate(jpql_decimal_quotient({0}, 1))",
        (_, Scalar::Short | Scalar::Int | Scalar::Long) => "jpql_truncate({0})",
        (_, Scalar::Date) => "substr({0}, 1, 10)",
        (Scalar::Timestamp | Scalar::Instant, Scalar::Time) => "substr({0}, 12)",
        (Scalar::Date, _) => "([0] || ' 00:00:00')",
        _ => "[0]",
    }
    .to_owned()
}

/// SQLite would store anything in any column, so the limits of the field's type are checked on the way in.
fn store(value: &Expr, stored: &Expr) -> Option<String> {
    let limit = |width: u32| (bits(value) > width).then(|| format!("jpql_integer({{0}}, {width})"));
    match stored.ty.scalar {
        Scalar::Short => limit(16),
        Scalar::Int => limit(32),
        Scalar::Float => Some("jpql_float({0})".to_owned()),
        Scalar::Instant => Some("([0] || '+00:00')".to_owned()),
        Scalar::Decimal | Scalar::BigInteger => Some(match stored.ty.scale {
            Some(scale) => format!("jpql_decimal_store(jpql_decimal_round({{0}}, {scale}))"),
            None => "jpql_decimal_store({0})".to_owned(),
        }),
        _ => None,
    }
}

/// Normalizing a timestamp hides it from indexes, so the days that can match are also asked of the stored text.
fn indexable_range(op: &Op, operands: &[Expr]) -> Option<String> {
    let is_stamp = |operand: &Expr| {
        matches!((operand.leaf(), operand.ty.scalar), (Some(Leaf::Column(..)), Scalar::Timestamp | Scalar::Instant))
    };
    let column = operands.iter().position(is_stamp)?;
    let is_fixed =
        |(position, operand): (usize, &Expr)| position == column || !operand.contains(&|part| part.leaf().is_some());
    if !operands.iter().enumerate().all(is_fixed) {
        return None;
    }
    // An offset moves a zoned timestamp's text by up to a day.
    let (earliest, latest) = match operands[column].ty.scalar {
        Scalar::Instant => ("date({n}, '-1 day')", "coalesce(date({n}, '+2 day'), '~')"),
        _ => ("substr({n}, 1, 10)", "substr({n}, 1, 10) || '~'"),
    };
    let bound = |sign: &str, form: &str, other: usize| {
        format!("<{column}> {sign} {} AND ", form.replace("{n}", &format!("{{{other}}}")))
    };
    let (from, to) = (|other| bound(">=", earliest, other), |other| bound("<", latest, other));
    let (range, exact) = match (op, column) {
        (Op::Between, 0) => (from(1) + &to(2), "[0] BETWEEN [1] AND [2]".to_owned()),
        (Op::Compare(comparison), _) => {
            let other = 1 - column;
            let range = match (comparison, column) {
                (Comparison::NotEqual, _) => return None,
                (Comparison::Equal, _) => from(other) + &to(other),
                (Comparison::Less | Comparison::LessOrEqual, 0)
                | (Comparison::Greater | Comparison::GreaterOrEqual, 1) => to(other),
                _ => from(other),
            };
            (range, format!("[0] {comparison} [1]"))
        }
        _ => return None,
    };
    Some(format!("({range}{exact})"))
}
