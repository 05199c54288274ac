//! Decimals that plain SQL has computed as reals, which leaves noise behind their last digit: 1.10 * 3 is
//! 3.3000000000000003. Such a value counts as it loads: rounded to the field's scale, or else to 15 digits.

use crate::expr::Op;
use crate::plan::facts::is_fixed;
use crate::plan::{Expr, Leaf};
use crate::program::{Bind, Condition, Spreading};
use crate::sql::list::ListTest;
use crate::sql::writer::{Level, Writer};
use crate::syntax::ast::Comparison;
use crate::types::{Identity, Scalar, Type};

/// A real holds this many significant decimal digits exactly.
const DIGITS: u8 = 15;
/// For more items, an index is not asked for each.
const MOST_ITEMS: usize = 8;

fn may_be_noisy(ty: Type) -> bool {
    ty.scalar == Scalar::Decimal
        && !ty.indexing.identifies()
        && ty.scale.map_or(matches!(ty.identity, Identity::Known(_)), |scale| scale < DIGITS)
}

pub(super) fn is_loose(expr: &Expr) -> bool {
    matches!(expr.leaf(), Some(Leaf::Column(..))) && may_be_noisy(expr.ty)
}

/// As a real's digits are read when it loads.
pub fn denoised(number: f64, scale: Option<u8>) -> f64 {
    match scale.filter(|scale| *scale < DIGITS) {
        Some(scale) if number.abs() <= 10f64.powi((DIGITS - scale).into()) => {
            let unit = 10f64.powi(scale.into());
            (number * unit).round() / unit + 0.0
        }
        _ if number.fract() == 0.0 => number,
        _ => format!("{number:.0$e}", usize::from(DIGITS - 1)).parse().unwrap_or(number),
    }
}

/// Without a scale, the functions that compute with a value drop its noise themselves. A cast makes SQLite compare
/// digits in a text column as a number.
pub(super) fn normalized(ty: Type) -> Option<String> {
    let scale = ty.scale.filter(|_| may_be_noisy(ty))?;
    let whole = DIGITS - scale;
    Some(format!(
        "CASE WHEN <0> BETWEEN CAST(-1e{whole} AS REAL) AND CAST(1e{whole} AS REAL) \
 THEN round(<0> * 1e{scale}) / 1e{scale} ELSE <0> END"
    ))
}

/// The form of a column without a scale that is compared.
pub(super) fn compared(value: &Expr) -> Option<&'static str> {
    (is_loose(value) && value.ty.scale.is_none()).then_some("jpql_decimal({0})")
}

/// How far from `{0}` a stored value may lie, and still count as equal to it.
fn room(column: Type) -> String {
    match column.scale {
        Some(scale) => format!("(abs({{0}}) * 1e-{} + 1e-{scale})", DIGITS - 1),
        None => format!("abs({{0}}) * 1e-{}", DIGITS - 1),
    }
}

/// A short list is also asked of the bare column, with a range for each item. One that the list lacks is NULL.
pub(super) fn in_list(writer: &mut Writer, test: ListTest<'_>, needed: Level) {
    let ([column], false) = (test.row, test.negated) else { return writer.in_list_rows(test, needed) };
    if !is_loose(column) {
        return writer.in_list_rows(test, needed);
    }
    let (argument, room) = (test.slot.argument, room(column.ty));
    let range = format!(" BETWEEN CAST({{0}} - {room} AS REAL) AND CAST({{0}} + {room} AS REAL)");
    let ranges = |writer: &mut Writer| {
        writer.text("(");
        writer.list(0..MOST_ITEMS, " OR ", |writer, item| {
            writer.as_stored(column, Level::Atom);
            for (position, text) in range.split("{0}").enumerate() {
                if position > 0 {
                    writer.text("json_extract(");
                    writer.bind(Bind::Json { argument, scalars: test.scalars() });
                    writer.text(&format!(", '$[{item}]')"));
                }
                writer.text(text);
            }
        });
        writer.text(") AND ");
    };
    let short = Spreading { most: MOST_ITEMS, is_padded: false, is_for_latin: false };
    writer.group(Level::And, needed, |writer| {
        writer.branch(Condition::IsShort(argument, short), ranges, |_| {});
        writer.in_list_rows(test, Level::And);
    });
}

/// A comparison with a value, which is also asked of the bare column with room for the noise, so that an index serves.
pub(super) fn bare_test(test: &Expr) -> Option<Expr> {
    let (column, lower, upper) = match (test.op()?, test.operands()) {
        (Op::In, [column, items @ ..]) if is_loose(column) && (1..=MOST_ITEMS).contains(&items.len()) => {
            return Some(Expr::any(
                items.iter().map(|item| bare_test(&column.clone().equals(item.clone()))).collect::<Option<_>>()?,
            ));
        }
        (Op::Between, [column, from, to]) => (column, Some(from), Some(to)),
        (Op::Compare(comparison), [left, right]) => {
            let (column, comparison, value) =
                if is_loose(left) { (left, *comparison, right) } else { (right, comparison.mirrored(), left) };
            match comparison {
                Comparison::Equal => (column, Some(value), Some(value)),
                Comparison::Less | Comparison::LessOrEqual => (column, None, Some(value)),
                Comparison::Greater | Comparison::GreaterOrEqual => (column, Some(value), None),
                Comparison::NotEqual => return None,
            }
        }
        _ => return None,
    };
    let is_bound = |value: &&Expr| is_fixed(value) || value.leaf().is_some() || super::bounds::is_storable(value);
    if !is_loose(column) || !lower.iter().chain(&upper).all(is_bound) {
        return None;
    }
    let real = Type::plain(Scalar::Double);
    let room = room(column.ty);
    let bound = |(value, (comparison, sign)): (Option<&Expr>, (Comparison, &str))| {
        let widened = Expr::apply(Op::Form(format!("CAST([0] {sign} ({room}) AS REAL)")), vec![value?.clone()], real);
        Some(Expr::test(Op::Compare(comparison), vec![Expr { ty: real, ..column.clone() }, widened]))
    };
    let bounds = [lower, upper].into_iter().zip([(Comparison::GreaterOrEqual, "-"), (Comparison::LessOrEqual, "+")]);
    // The column that is normalized is no longer a leaf, so this test is not restated again.
    let whole = |operand: &Expr| match is_loose(operand) {
        true => Expr::apply(Op::Form(compared(operand).unwrap_or("[0]").to_owned()), vec![operand.clone()], operand.ty),
        false => operand.clone(),
    };
    let exact = Expr::test(test.op()?.clone(), test.operands().iter().map(whole).collect());
    Some(Expr::all(bounds.filter_map(bound).chain([exact]).collect()))
}
