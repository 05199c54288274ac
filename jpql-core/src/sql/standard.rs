//! The forms that several dialects share.

use crate::expr::{Constant, Function, Op};
use crate::model::Column;
use crate::plan::{Expr, Leaf};
use crate::syntax::ast::TrimSide;
use crate::types::Scalar;

pub(super) fn quoted_text(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// A number as standard SQL writes it: with an exponent exactly where it is approximate.
pub(super) fn constant(constant: &Constant, scalar: Scalar) -> String {
    match constant {
        Constant::Null => "NULL".to_owned(),
        Constant::Bool(value) => if *value { "TRUE" } else { "FALSE" }.to_owned(),
        Constant::Exact(digits) if scalar.is_floating() => format!("{digits}e0"),
        Constant::Exact(digits) => digits.clone(),
        Constant::Approximate(value) => format!("{value:e}"),
        Constant::Text(text) => quoted_text(text),
    }
}

/// The form of a function that most backends write alike.
pub(super) fn function(function: Function, operands: &[Expr]) -> String {
    let call = |name: &str| format!("{name}({})", ["{0}", "{1}", "{2}"][..operands.len().min(3)].join(", "));
    let is_whole = operands.first().is_some_and(|operand| operand.ty.scalar <= Scalar::BigInteger);
    match function {
        Function::Ceiling | Function::Floor if is_whole => "[0]".to_owned(),
        Function::Round if operands[0].ty.scalar.is_floating() => {
            "(SIGN({0}) * FLOOR(ABS({0}) * POWER(1e1, {1}) + 5e-1) / POWER(1e1, {1}))".to_owned()
        }
        Function::Mod if operands[1].as_integer().is_some_and(|divisor| divisor != 0) => "([0] % [1])".to_owned(),
        Function::Mod => "([0] % NULLIF({1}, 0))".to_owned(),
        Function::Ln => "LN(CASE WHEN [0] > 0 THEN {0} END)".to_owned(),
        Function::Power => {
            "CASE WHEN ([0] <> 0 OR [1] >= 0) AND ([0] >= 0 OR [1] = FLOOR({1})) THEN POWER({0}, {1}) END".to_owned()
        }
        Function::Trim(side) => {
            let side = match side {
                TrimSide::Leading => "LEADING",
                TrimSide::Trailing => "TRAILING",
                TrimSide::Both => "BOTH",
            };
            format!("TRIM({side} {} FROM [0])", if operands.len() > 1 { "[1]" } else { "' '" })
        }
        Function::Substring => call("SUBSTR"),
        other => call(&format!("{other:?}").to_uppercase()),
    }
}

/// Whether SUBSTRING's positions are literals that every backend reads alike.
pub(super) fn is_plain_substring(operands: &[Expr]) -> bool {
    let within =
        |operand: &Expr, least| operand.as_integer().is_some_and(|number| (least..=i32::MAX.into()).contains(&number));
    within(&operands[1], 1) && operands.get(2).is_none_or(|length| within(length, 0))
}

/// SUBSTRING with positions before the start counted as the standard does, given how a backend names two functions.
pub(super) fn clamped_substring(operands: &[Expr], greatest: &str, least: &str) -> String {
    match operands.len() {
        2 => format!("SUBSTR({{0}}, {greatest}({{1}}, 1))"),
        _ => format!("SUBSTR({{0}}, {greatest}({{1}}, 1), {greatest}([2] + {least}({{1}}, 1) - 1, 0))"),
    }
}

/// LOCATE by a function that takes the string and then what to find, from the position `start`.
pub(super) fn locate(operands: &[Expr], find: &str, text: &str, start: &str) -> String {
    let found = format!("{find}(SUBSTR({text}, {start}), {{0}})");
    match operands.get(2) {
        None => format!("{find}({text}, {{0}})"),
        Some(_) => format!(
            "CASE WHEN [2] < 1 THEN 0 * {find}({text}, {{0}}) WHEN {found} = 0 THEN 0 ELSE {found} - 1 + [2] END"
        ),
    }
}

/// Whether a string has a collation from a column or from our own SQL, and not just the connection's default.
fn has_collation(expr: &Expr) -> bool {
    let operands = expr.operands();
    match expr.op() {
        _ if !expr.ty.scalar.is_text() => false,
        None => matches!(expr.leaf(), Some(Leaf::Column(..) | Leaf::Output(..) | Leaf::Query(_))),
        Some(Op::Function(Function::Upper | Function::Lower) | Op::Aggregate(_)) => true,
        Some(Op::Case { simple }) => {
            operands.iter().skip(usize::from(*simple) + 1).step_by(2).chain(operands.last()).any(has_collation)
        }
        Some(Op::Concat | Op::Coalesce | Op::Native(_)) => operands.iter().any(has_collation),
        Some(_) => operands.first().is_some_and(has_collation),
    }
}

pub(super) fn lacks_collation(values: &[&Expr]) -> bool {
    values.iter().all(|value| value.ty.scalar.is_text() && !has_collation(value))
}

pub(super) fn decimal_type(name: &str, column: &Column, default_precision: u8) -> Option<String> {
    let scale =
        column.ty.scale.or((column.ty.scalar == Scalar::BigInteger && column.precision.is_some()).then_some(0))?;
    Some(format!("{name}({}, {scale})", column.precision.unwrap_or(default_precision)))
}
