//! Restates the queries that MariaDB would refuse or answer wrongly.
//!
//! MySQL gets the same SQL, since diesel's `Mysql` backend is often pointed at a MariaDB server.

use std::borrow::Cow;

use super::compared;
use super::expression::{is_fixed, may_be_null};
use crate::expr::{Function, Node, Op};
use crate::plan::{Alias, Expr, Join, Leaf, Query, Select, Table, output};
use crate::syntax::ast::Comparison;

pub(super) fn is_window(expr: &Expr) -> bool {
    matches!(expr.op(), Some(Op::Aggregate(call)) if call.window.is_some())
}

pub(super) fn is_grouped(select: &Select) -> bool {
    !select.group_by.is_empty() || select.single_group
}

pub(super) fn tests_subquery(expr: &Expr) -> bool {
    matches!(expr.op(), Some(Op::InQuery | Op::Quantified { .. }))
}

/// Whether a select item or a sort key has a part that passes `test`.
fn has_late(select: &Select, test: &dyn Fn(&Expr) -> bool) -> bool {
    select.outputs.iter().chain(select.order.iter().map(|(key, _)| key)).any(|expr| expr.contains(test))
}

pub(super) fn for_mariadb(select: &Select) -> Cow<'_, Select> {
    let restated = sorted_last(select).or_else(|| windows_first(select)).or_else(|| groups_first(select));
    let restated = restated.or_else(|| compared::without_rows(select));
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

/// It gets some operations on window functions wrong, CASE, AND and OR among them, but not on a derived table's columns.
fn windows_first(select: &Select) -> Option<Select> {
    let stays_outside = |expr: &Expr| expr.contains(&is_window) && !is_window(expr) && !tests_subquery(expr);
    let mut late = select.outputs.iter().chain(select.order.iter().map(|(key, _)| key));
    (late.any(stays_outside) && !select.is_correlated()).then(|| in_two_steps(select, &stays_outside))
}

/// Over groups, it gets window functions and DISTINCT wrong. Over a derived table it does not.
fn groups_first(select: &Select) -> Option<Select> {
    let is_at_risk = is_grouped(select) && (has_late(select, &is_window) || (select.distinct && !select.single_group));
    let tests_window = |expr: &Expr| tests_subquery(expr) && expr.contains(&is_window);
    (is_at_risk && !has_late(select, &tests_window) && !select.is_correlated())
        .then(|| in_two_steps(select, &|expr| expr.contains(&is_window)))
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

/// Whether MariaDB cannot take it for a constant once the columns that pass `is_free` vary.
/// It knows that a NOT NULL column is not NULL, and drops the terms beside one that decides an AND or an OR.
fn varies(expr: &Expr, is_free: &dyn Fn(Alias) -> bool) -> bool {
    match &expr.node {
        Node::Leaf(Leaf::Column(alias, _)) => is_free(*alias),
        Node::Apply(Op::IsNull | Op::And | Op::Or | Op::InList { .. }, _) => false,
        _ => expr.operands().iter().any(|operand| varies(operand, is_free)),
    }
}

/// Whether MariaDB may merge it into the query that reads it, with a column that is not just a stored one.
pub(super) fn may_merge_computed(query: &Query) -> bool {
    let Query::Select(select) = query else { return false };
    let is_stored = select.distinct || is_grouped(select) || select.limit.is_some() || select.offset.is_some();
    let own: Vec<Alias> = select.from.iter().flat_map(Join::aliases).collect();
    let is_column = |output: &Expr| matches!(output.leaf(), Some(Leaf::Column(alias, _)) if own.contains(alias));
    !is_stored && !select.outputs.iter().all(is_column)
}

/// Whether all items of a SELECT DISTINCT may be constant over several rows. MariaDB then gives the row at any OFFSET.
///
/// The columns of a table count as constant where it finds a single row by a key, before it runs the rest.
pub(super) fn may_lose_offset(select: &Select) -> bool {
    fn all_joins(joins: &[Join]) -> Vec<&Join> {
        joins.iter().flat_map(|join| std::iter::once(join).chain(all_joins(&join.nested))).collect()
    }
    if !select.distinct || select.single_group {
        return false;
    }
    let joins = all_joins(&select.from);
    let terms = || select.filter.iter().chain(joins.iter().flat_map(|join| &join.on));
    let stored = joins.iter().filter(|join| matches!(join.table, Table::Named(_)));
    let mut free: Vec<Alias> = stored.map(|join| join.alias).collect();
    let fixes = |test: &Expr, alias: Alias, free: &[Alias]| {
        let is_own = |side: &Expr| matches!(side.leaf(), Some(Leaf::Column(own, _)) if *own == alias);
        let is_known = |side: &Expr| !varies(side, &|other| free.contains(&other));
        let sides = test.operands();
        // Under NOT, `<>` is an equality too.
        match test.op() {
            Some(Op::Compare(Comparison::Equal | Comparison::NotEqual) | Op::Differs | Op::In | Op::InQuery) => {
                sides.iter().any(is_own) && sides.iter().any(is_known)
            }
            _ => false,
        }
    };
    let is_fixed_row =
        |alias: Alias, free: &[Alias]| terms().any(|term| term.contains(&|test| fixes(test, alias, free)));
    while joins.len() > 1
        && let Some(position) = free.iter().position(|alias| is_fixed_row(*alias, &free))
    {
        free.remove(position);
    }
    // An outer join whose condition cannot hold gives a constant row of NULLs.
    free.retain(|alias| !joins.iter().any(|join| join.left && join.aliases().contains(alias)));
    !select.outputs.iter().any(|output| varies(output, &|alias| free.contains(&alias)))
}

/// The grouped columns that share their name with another. HAVING does not find them, even by their tables.
pub(super) fn namesakes(keys: &[Expr]) -> Vec<Leaf> {
    /// On a whole number, these operations leave no trace in the SQL.
    fn column(key: &Expr) -> Option<&Leaf> {
        match (key.op(), key.operands()) {
            (Some(Op::Cast | Op::Function(Function::Ceiling | Function::Floor)), [operand]) => column(operand),
            _ => key.leaf(),
        }
    }
    let leaves: Vec<&Leaf> = keys.iter().filter_map(column).collect();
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
