//! Restates the grouped queries that MariaDB would refuse or answer wrongly.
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
    if select.group_by.is_empty() && !select.single_group {
        return Cow::Borrowed(select);
    }
    groups_first(select).map_or(Cow::Borrowed(select), Cow::Owned)
}

/// Over groups, it gets window functions wrong, and DISTINCT beside a constant. Over a derived table it does not.
fn groups_first(select: &Select) -> Option<Select> {
    let late = || select.outputs.iter().chain(select.order.iter().map(|(key, _)| key));
    let is_at_risk =
        late().any(|expr| expr.contains(&is_window)) || (select.distinct && select.outputs.iter().any(is_fixed));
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
    let (limit, offset) = (select.limit.clone(), select.offset.clone());
    let groups =
        Select { distinct: false, outputs: columns, order: Vec::new(), limit: None, offset: None, ..select.clone() };
    let from = vec![Join::inner(Table::Derived { query: Query::Select(Box::new(groups)), lateral: false }, 0)];
    Some(Select { distinct: select.distinct, outputs, from, order, limit, offset, ..Select::default() })
}

/// `expr`, reading from `columns` whatever can be worked out before the window functions.
fn lifted(expr: &Expr, columns: &mut Vec<Expr>) -> Expr {
    match &expr.node {
        _ if is_fixed(expr) => expr.clone(),
        Node::Apply(op, operands) if expr.contains(&is_window) => {
            let operands = operands.iter().map(|operand| lifted(operand, columns)).collect();
            Expr::new(Node::Apply(op.clone(), operands), expr.ty, expr.nullable)
        }
        _ => {
            let position = columns.iter().position(|column| column == expr).unwrap_or_else(|| {
                columns.push(expr.clone());
                columns.len() - 1
            });
            output(0, position, expr.ty).with_nullable(may_be_null(expr))
        }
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
