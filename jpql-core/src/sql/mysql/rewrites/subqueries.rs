//! Restates the IN, ALL, ANY and EXISTS tests that MariaDB gets wrong.

use super::groups::count;
use crate::expr::{Constant, Node, Op};
use crate::plan::facts::{
    has_query, is_aggregate, is_fixed, is_grouped, is_window, may_be_null, query_of, tests_subquery,
};
use crate::plan::{Expr, Join, Leaf, Query, Select, Table, subquery};
use crate::syntax::ast::{Comparison, Operator, SetKind};
use crate::types::{Scalar, Type};

/// A list argument is a subquery too, once it is SQL.
pub(super) fn takes_rows(test: &Expr) -> bool {
    tests_subquery(test) || matches!(test.op(), Some(Op::InList { .. }))
}

/// MariaDB moves the comparison into a grouped subquery's HAVING. There it overlooks the NULL of a date, a time or,
/// beside another condition, a constant. An item that is itself a subquery brings the server down.
fn is_at_risk(select: &Select) -> bool {
    let is_risky = |output: &Expr| {
        let hides_null = output.ty.scalar.is_temporal() || (select.having.is_some() && !output.contains(&is_aggregate));
        (hides_null && may_be_null(output)) || has_query(output)
    };
    is_grouped(select) && select.outputs.iter().any(is_risky)
}

/// Only inside a derived table do MySQL and MariaDB page a compared subquery, and does MariaDB keep the comparison
/// from changing the rows that a window function, INTERSECT or EXCEPT sees, or from going wrong among groups.
pub fn needs_derived_table(query: &Query) -> bool {
    let needs_table = |select: &Select| {
        select.limit.is_some() || select.offset.is_some() || select.outputs.iter().any(|it| it.contains(&is_window))
    };
    query.any_select(&needs_table)
        || !is_only_unions(query)
        || (query.any_select(&is_at_risk) && !query.any_select(&Select::is_correlated))
}

fn is_only_unions(query: &Query) -> bool {
    let Query::Set(first, rest) = query else { return true };
    is_only_unions(first)
        && rest.iter().all(|(operator, query)| operator.kind == SetKind::Union && is_only_unions(query))
}

/// Under EXISTS, MariaDB gets an EXCEPT of a nested set operation wrong. In a derived table it does not.
pub fn with_stored_difference(test: &Expr) -> Option<Expr> {
    let (Some(Op::Exists), [rows]) = (test.op(), test.operands()) else { return None };
    let query = query_of(rows).filter(|query| !is_only_unions(query) && !query.any_select(&Select::is_correlated))?;
    let from = vec![Join::inner(Table::Derived { query: query.clone(), lateral: false }, 0)];
    let stored = Select { outputs: vec![Expr::integer(1)], from, ..Select::default() };
    Some(Expr::test(Op::Exists, vec![subquery(stored, rows.ty)]))
}

/// The test of a correlated subquery that [`is_at_risk`], which cannot go into a derived table.
/// Dates and times are compared as text, and an aggregate keeps any other item in its place.
pub fn with_visible_nulls(test: &Expr) -> Option<Expr> {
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

/// MariaDB may store a subquery's rows to look the subject up. If that does not fit their type, it answers false and
/// overlooks a NULL among them. Adding a wide zero to the item makes every subject fit.
pub fn widened(test: &Expr) -> Option<Expr> {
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

/// MariaDB may take the result of such a test for NOT NULL, or from the next group. It does neither with a quotient.
pub fn needs_quotient(test: &Expr, is_filter: bool) -> bool {
    takes_rows(test) && (!is_filter || tests_correlated_set(test))
}

/// With such a test bare in the ON of a LEFT JOIN, MariaDB adds a row of NULLs beside the rows that match.
fn tests_correlated_set(test: &Expr) -> bool {
    let Some(Leaf::Query(query)) = test.operands().last().and_then(Expr::leaf) else { return false };
    matches!(**query, Query::Set(..)) && query.any_select(&Select::is_correlated)
}

/// The form of what is compared with a subquery. MariaDB loses track of an aggregate or a subquery that is bare there.
pub fn shielded_subject(subject: &Expr, form: Option<&str>, unnamable: &[Leaf]) -> Option<String> {
    let is_elusive = |part: &Expr| is_aggregate(part) || part.op() == Some(&Op::Grouped) || query_of(part).is_some();
    if subject.contains(&is_elusive) || subject.leaf().is_some_and(|leaf| unnamable.contains(leaf)) {
        return Some(form.unwrap_or("COALESCE({0})").to_owned());
    }
    // It may compute a value from a nullable column that equals the given one, and then keeps the answer for NULL
    // as that for another value, unless the value itself looks nullable.
    if subject.op().is_some() && !is_fixed(subject) {
        return Some(format!("CASE WHEN TRUE THEN {} END", form.unwrap_or("{0}")));
    }
    form.map(str::to_owned)
}
