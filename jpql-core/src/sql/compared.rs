//! Restates the IN, ALL and ANY tests that MariaDB gets wrong.

use super::expression::{is_aggregate, may_be_null};
use super::restate::{is_grouped, is_window, tests_subquery};
use crate::expr::{Aggregate, Constant, Node, Op};
use crate::plan::{Expr, Leaf, Query, Select};
use crate::syntax::ast::{Comparison, Operator};
use crate::types::{Scalar, Type};

fn count() -> Expr {
    let call = Aggregate { name: "COUNT", distinct: false, arguments: 0, filtered: false, window: None };
    Expr::apply(Op::Aggregate(Box::new(call)), Vec::new(), Type::plain(Scalar::Long))
}

/// A list argument is a subquery too, once it is SQL.
pub(super) fn takes_rows(test: &Expr) -> bool {
    tests_subquery(test) || matches!(test.op(), Some(Op::InList { .. }))
}

/// MariaDB moves the comparison into a grouped subquery's HAVING. There it overlooks the NULL of a date, a time or,
/// beside another condition, a constant. An item that is itself a subquery brings the server down.
pub(super) fn is_at_risk(select: &Select) -> bool {
    let is_risky = |output: &Expr| {
        let hides_null = output.ty.scalar.is_temporal() || (select.having.is_some() && !output.contains(&is_aggregate));
        let has_subquery = output.contains(&|part| matches!(part.leaf(), Some(Leaf::Query(_))));
        (hides_null && may_be_null(output)) || has_subquery
    };
    is_grouped(select) && select.outputs.iter().any(is_risky)
}

/// The test of a correlated subquery that [`is_at_risk`], which cannot go into a derived table.
/// Dates and times are compared as text, and an aggregate keeps any other item in its place.
pub(super) fn correlated(test: &Expr) -> Option<Expr> {
    let (Some(op), [subject, rows]) = (test.op().filter(|_| tests_subquery(test)), test.operands()) else {
        return None;
    };
    let Some(Leaf::Query(query)) = rows.leaf() else { return None };
    if !query.any_select(&is_at_risk) || !query.any_select(&Select::is_correlated) {
        return None;
    }
    let has_only_dates = subject.ty.scalar == Scalar::Date && rows.ty.scalar == Scalar::Date;
    let cast = |value: Expr, scalar| Expr::apply(Op::Cast, vec![value], Type::plain(scalar));
    let comparable = |value: Expr| match value.ty.scalar {
        Scalar::Date if !has_only_dates => cast(cast(value, Scalar::Timestamp), Scalar::Text),
        scalar if scalar.is_temporal() => cast(value, Scalar::Text),
        _ => value,
    };
    let always = Expr::test(Op::Compare(Comparison::GreaterOrEqual), vec![count(), Expr::integer(0)]);
    let mut query = query.clone();
    query.each_select(&mut |select| {
        select.outputs = std::mem::take(&mut select.outputs).into_iter().map(comparable).collect();
        if is_at_risk(select) {
            select.outputs = select.outputs.iter().map(|output| output.clone().only_if(always.clone())).collect();
        }
    });
    let subject = comparable(subject.clone());
    let rows = Expr::new(Node::Leaf(Leaf::Query(query)), subject.ty, true);
    Some(Expr::test(op.clone(), vec![subject, rows]))
}

/// With such a test bare in the ON of a LEFT JOIN, MariaDB adds a row of NULLs beside the rows that match.
pub(super) fn tests_correlated_set(test: &Expr) -> bool {
    let Some(Leaf::Query(query)) = test.operands().last().and_then(Expr::leaf) else { return false };
    matches!(**query, Query::Set(..)) && query.any_select(&Select::is_correlated)
}

/// MariaDB may store a subquery's rows to look the subject up. If that does not fit their type, it answers false and
/// overlooks a NULL among them. Adding a wide zero to the item makes every subject fit.
pub(super) fn widened(test: &Expr) -> Option<Expr> {
    let (Some(Op::InQuery), [subject, rows]) = (test.op(), test.operands()) else { return None };
    let Some(Leaf::Query(query)) = rows.leaf() else { return None };
    let wide = match (subject.ty.scalar, rows.ty.scalar) {
        (own, item) if own.is_integer() && item < own => Scalar::Long,
        (own, item) if own.is_big() && item.is_big() => Scalar::BigInteger,
        (Scalar::Double, Scalar::Float) => Scalar::Double,
        _ => return None,
    };
    let zero = Expr::constant(Constant::Exact("0.0".to_owned()), Type::plain(Scalar::Decimal));
    let zero = Expr::apply(Op::Cast, vec![zero], Type::plain(wide));
    let mut query = query.clone();
    query.each_select(&mut |select| {
        if let [item] = &mut *select.outputs
            && may_be_null(item)
            && !item.contains(&is_window)
            // With DISTINCT, a sort key must stay a select item.
            && (!select.distinct || select.order.is_empty())
        {
            let sum = Type::plain(wide.max(item.ty.scalar));
            *item = Expr::apply(Op::Arithmetic(vec![Operator::Add]), vec![item.clone(), zero.clone()], sum);
        }
    });
    let rows = Expr::new(Node::Leaf(Leaf::Query(query)), rows.ty, rows.nullable);
    Some(Expr::test(Op::InQuery, vec![subject.clone(), rows]))
}

/// Once MariaDB has proved that a query without GROUP BY aggregates no row, it works out only those tests in the
/// select list that are constant. So each test of an aggregate gets a constant twin for that case.
pub(super) fn without_rows(select: &Select) -> Option<Select> {
    fn is_test(expr: &Expr) -> bool {
        takes_rows(expr) && expr.contains(&is_aggregate) && !expr.contains(&is_window)
    }
    let of_nothing = |expr: &Expr| match expr.op() {
        Some(Op::Aggregate(call)) if call.name == "COUNT" => Some(Expr { ty: expr.ty, ..Expr::integer(0) }),
        Some(Op::Aggregate(_)) => Some(Expr::constant(Constant::Null, expr.ty)),
        _ => None,
    };
    let with_twin = |expr: &Expr| {
        let operands = || vec![count().equals(Expr::integer(0)), replaced(expr, &of_nothing), expr.clone()];
        is_test(expr).then(|| Expr::apply(Op::Case { simple: false }, operands(), expr.ty))
    };
    (select.single_group && select.outputs.iter().any(|output| output.contains(&is_test))).then(|| Select {
        outputs: select.outputs.iter().map(|output| replaced(output, &with_twin)).collect(),
        ..select.clone()
    })
}

/// `expr`, with the outermost parts that have a replacement replaced.
fn replaced(expr: &Expr, replacement: &dyn Fn(&Expr) -> Option<Expr>) -> Expr {
    replacement(expr).unwrap_or_else(|| match &expr.node {
        Node::Apply(op, operands) => {
            let operands = operands.iter().map(|operand| replaced(operand, replacement)).collect();
            Expr::new(Node::Apply(op.clone(), operands), expr.ty, expr.nullable)
        }
        _ => expr.clone(),
    })
}
