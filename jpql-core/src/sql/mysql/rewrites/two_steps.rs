//! Splits a SELECT into a derived table and a query of it, where MariaDB cannot do all its work in one.

use super::offsets::may_lose_offset;
use crate::expr::Node;
use crate::plan::facts::{is_fixed, is_grouped, is_window, may_be_null, tests_subquery};
use crate::plan::{Expr, Join, Leaf, Query, Select, Table, output};

/// The test that moves a computed key's NULLs is no select item, which spoils DISTINCT and window functions.
pub fn sorted_last(select: &Select) -> Option<Select> {
    let is_at_risk = |key: &Expr| {
        let is_column = matches!(key.leaf(), Some(Leaf::Column(..) | Leaf::Output(..)));
        !is_column && !is_fixed(key) && may_be_null(key) && (select.distinct || key.contains(&is_window))
    };
    (select.order.iter().any(|(key, _)| is_at_risk(key)) && !select.is_correlated()).then(|| paged_outside(select))
}

/// Spares a subquery the guard of its OFFSET. With that it would count as no constant, and give NULL beside the
/// aggregates of no rows.
pub fn paged_last(select: &Select) -> Option<Select> {
    (select.offset.is_some() && may_lose_offset(select) && !select.is_correlated()).then(|| paged_outside(select))
}

/// Leaves the order and the page to a second SELECT.
fn paged_outside(select: &Select) -> Select {
    let mut columns = select.outputs.clone();
    let outputs = select.outputs.iter().map(|output| column_for(output, &mut columns)).collect();
    let keys = select.order.iter().filter(|(key, _)| !is_fixed(key));
    let order = keys.map(|(key, direction)| (column_for(key, &mut columns), *direction)).collect();
    Select { outputs, order, ..over(Select { outputs: columns, ..select.clone() }) }
}

/// MariaDB gets some operations on window functions wrong, CASE, AND and OR among them.
/// On a derived table's columns it gets them right.
pub fn windows_first(select: &Select) -> Option<Select> {
    let stays_outside = |expr: &Expr| expr.contains(&is_window) && !is_window(expr) && !tests_subquery(expr);
    let mut late = select.outputs.iter().chain(select.order.iter().map(|(key, _)| key));
    (late.any(stays_outside) && !select.is_correlated()).then(|| in_two_steps(select, &stays_outside))
}

/// Over groups, MariaDB gets window functions and DISTINCT wrong. Over a derived table it does not.
pub fn groups_first(select: &Select) -> Option<Select> {
    let is_at_risk = is_grouped(select) && (has_late(select, &is_window) || (select.distinct && !select.single_group));
    let tests_window = |expr: &Expr| tests_subquery(expr) && expr.contains(&is_window);
    (is_at_risk && !has_late(select, &tests_window) && !select.is_correlated())
        .then(|| in_two_steps(select, &|expr| expr.contains(&is_window)))
}

/// Whether a select item or a sort key has a part that passes `test`.
fn has_late(select: &Select, test: &dyn Fn(&Expr) -> bool) -> bool {
    select.outputs.iter().chain(select.order.iter().map(|(key, _)| key)).any(|expr| expr.contains(test))
}

/// Leaves DISTINCT, the order and the operations that pass `stays_outside` to a second SELECT.
fn in_two_steps(select: &Select, stays_outside: &dyn Fn(&Expr) -> bool) -> Select {
    let mut columns = Vec::new();
    let outputs = select.outputs.iter().map(|output| lifted(output, stays_outside, &mut columns)).collect();
    let order = select.order.iter().map(|(key, way)| (lifted(key, stays_outside, &mut columns), *way)).collect();
    if columns.is_empty() {
        columns.push(Expr::integer(1));
    }
    let first = Select { distinct: false, outputs: columns, ..select.clone() };
    Select { distinct: select.distinct, outputs, order, ..over(first) }
}

/// `expr`, reading from `columns` whatever the first step works out.
fn lifted(expr: &Expr, stays_outside: &dyn Fn(&Expr) -> bool, columns: &mut Vec<Expr>) -> Expr {
    match &expr.node {
        _ if is_fixed(expr) => expr.clone(),
        Node::Apply(op, operands) if stays_outside(expr) => {
            let operands = operands.iter().map(|operand| lifted(operand, stays_outside, columns)).collect();
            Expr::new(Node::Apply(op.clone(), operands), expr.ty, expr.nullable)
        }
        _ => column_for(expr, columns),
    }
}

/// A SELECT, still without columns, from the rows of `inner`. It takes over the page, and leaves no order behind.
fn over(mut inner: Select) -> Select {
    let (limit, offset) = (inner.limit.take(), inner.offset.take());
    inner.order.clear();
    let from = vec![Join::inner(Table::Derived { query: Query::Select(Box::new(inner)), lateral: false }, 0)];
    Select { from, limit, offset, ..Select::default() }
}

fn column_for(expr: &Expr, columns: &mut Vec<Expr>) -> Expr {
    let position = columns.iter().position(|column| column == expr).unwrap_or_else(|| {
        columns.push(expr.clone());
        columns.len() - 1
    });
    output(0, position, expr.ty).with_nullable(may_be_null(expr))
}
