//! Restates the queries that MariaDB would refuse or answer wrongly.
//!
//! MySQL gets the same SQL, since diesel's `Mysql` backend is often pointed at a MariaDB server.

use std::borrow::Cow;

use super::expression::{is_fixed, may_be_null};
use crate::expr::{Node, Op};
use crate::plan::{Expr, Join, Leaf, Query, Select, Table, output};

pub(super) fn is_window(expr: &Expr) -> bool {
    matches!(expr.op(), Some(Op::Aggregate(call)) if call.window.is_some())
}

pub(super) fn for_mariadb(select: &Select) -> Cow<'_, Select> {
    let is_grouped = !select.group_by.is_empty() || select.single_group;
    let restated = sorted_last(select).or_else(|| is_grouped.then(|| groups_first(select)).flatten());
    restated.map_or(Cow::Borrowed(select), Cow::Owned)
}

/// The test that moves a computed key's NULLs is no select item, which spoils DISTINCT and window functions.
fn sorted_last(select: &Select) -> Option<Select> {
    let is_at_risk = |key: &Expr| {
        let is_column = matches!(key.leaf(), Some(Leaf::Column(..) | Leaf::Output(..)));
        !is_column && !is_fixed(key) && may_be_null(key) && (select.distinct || key.contains(&is_window))
    };
    if !select.order.iter().any(|(key, _)| is_at_risk(key)) || select.is_correlated() {
        return None;
    }
    let mut columns = select.outputs.clone();
    let outputs = select.outputs.iter().map(|output| column_for(output, &mut columns)).collect();
    let keys = select.order.iter().filter(|(key, _)| !is_fixed(key));
    let order = keys.map(|(key, direction)| (column_for(key, &mut columns), *direction)).collect();
    Some(Select { outputs, order, ..over(Select { outputs: columns, ..select.clone() }) })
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

/// Over groups, it gets window functions and DISTINCT wrong. Over a derived table it does not.
fn groups_first(select: &Select) -> Option<Select> {
    let late = || select.outputs.iter().chain(select.order.iter().map(|(key, _)| key));
    let is_at_risk = late().any(|expr| expr.contains(&is_window)) || (select.distinct && !select.single_group);
    let tests_window =
        |expr: &Expr| matches!(expr.op(), Some(Op::InQuery | Op::Quantified { .. })) && expr.contains(&is_window);
    if !is_at_risk || late().any(|expr| expr.contains(&tests_window)) || select.is_correlated() {
        return None;
    }
    let mut columns = Vec::new();
    let outputs = select.outputs.iter().map(|output| lifted(output, &mut columns)).collect();
    let order = select.order.iter().map(|(key, direction)| (lifted(key, &mut columns), *direction)).collect();
    if columns.is_empty() {
        columns.push(Expr::integer(1));
    }
    let groups = Select { distinct: false, outputs: columns, ..select.clone() };
    Some(Select { distinct: select.distinct, outputs, order, ..over(groups) })
}

/// `expr`, reading from `columns` whatever can be worked out before the window functions.
fn lifted(expr: &Expr, columns: &mut Vec<Expr>) -> Expr {
    match &expr.node {
        _ if is_fixed(expr) => expr.clone(),
        Node::Apply(op, operands) if expr.contains(&is_window) => {
            let operands = operands.iter().map(|operand| lifted(operand, columns)).collect();
            Expr::new(Node::Apply(op.clone(), operands), expr.ty, expr.nullable)
        }
        _ => column_for(expr, columns),
    }
}

/// The grouped columns that share their name with another. HAVING does not find them, even by their tables.
pub(super) fn namesakes(keys: &[Expr]) -> Vec<Leaf> {
    let leaves: Vec<&Leaf> = keys.iter().filter_map(Expr::leaf).collect();
    let are_namesakes = |a: &Leaf, b: &Leaf| match (a, b) {
        (Leaf::Column(_, a), Leaf::Column(_, b)) => a.eq_ignore_ascii_case(b),
        (Leaf::Output(_, a), Leaf::Output(_, b)) => a == b,
        _ => false,
    };
    leaves
        .iter()
        .copied()
        .filter(|leaf| leaves.iter().any(|other| other != leaf && are_namesakes(leaf, other)))
        .cloned()
        .collect()
}
