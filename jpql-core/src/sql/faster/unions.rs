//! A SELECT from a UNION ALL, whose operands are called its arms, with as much as possible done inside them.

use super::{has_window, is_row_by_row};
use crate::expr::{Aggregate, Node, Op};
use crate::plan::facts::{has_query, is_aggregate, is_grouped, is_paged, query_of};
use crate::plan::walk::substitute;
use crate::plan::{Alias, Expr, Join, Leaf, Query, Select, Table, output};
use crate::syntax::ast::{SetKind, SetOperator};

pub fn union_all(arms: Vec<Select>) -> Query {
    let mut arms = arms.into_iter().map(|arm| Query::Select(Box::new(arm)));
    let first = arms.next().unwrap_or_else(|| Query::Select(Box::default()));
    let operator = SetOperator { kind: SetKind::Union, all: true, span: Default::default() };
    Query::Set(Box::new(first), arms.map(|arm| (operator, arm)).collect())
}

/// The arms of a table that is a UNION ALL of SELECTs which go row by row.
pub fn arms(table: &Table) -> Option<Vec<&Select>> {
    let Table::Derived { query: Query::Set(first, rest), lateral: false } = table else { return None };
    let operands = std::iter::once(&**first).chain(rest.iter().map(|(_, query)| query));
    let arms = operands.map(|query| match query {
        Query::Select(arm) if is_row_by_row(arm) && !is_paged(query) => Some(&**arm),
        _ => None,
    });
    rest.iter().all(|(operator, _)| operator.all && operator.kind == SetKind::Union).then(|| arms.collect())?
}

/// The alias and the arms of a union that is all of its FROM and WHERE.
fn sole_union(select: &Select) -> Option<(Alias, Vec<&Select>)> {
    let ([only], []) = (&*select.from, &*select.filter) else { return None };
    Some((only.alias, arms(&only.table)?))
}

fn from_union(arms: Vec<Select>, alias: Alias) -> Vec<Join> {
    vec![Join::inner(Table::Derived { query: union_all(arms), lateral: false }, alias)]
}

/// What a column of the union is within one arm.
pub fn column_in(arm: &Select, column: &Expr) -> Expr {
    match column.leaf() {
        Some(Leaf::Output(_, position)) if let Some(own) = arm.outputs.get(*position) => {
            own.clone().with_nullable(if own.leaf().is_some() { column.nullable } else { own.nullable })
        }
        _ => column.clone(),
    }
}

fn within(arm: &Select, alias: Alias, expr: &Expr) -> Expr {
    let mut expr = expr.clone();
    substitute(&mut expr, &[alias], &mut |column| column_in(arm, column));
    expr
}

fn position_among(columns: &mut Vec<Expr>, expr: &Expr) -> usize {
    columns.iter().position(|column| column == expr).unwrap_or_else(|| {
        columns.push(expr.clone());
        columns.len() - 1
    })
}

/// Moves FROM and WHERE into a union of the parts that `split` makes of them.
pub fn over_arms(select: &Select, split: impl FnOnce(Select) -> Vec<Select>) -> Select {
    let (own, mut columns) = (select.aliases(), Vec::new());
    let alias = own.first().copied().unwrap_or_default();
    let mut outer = select.clone();
    let (from, filter) = (std::mem::take(&mut outer.from), std::mem::take(&mut outer.filter));
    outer.substitute(&own, &mut |column| {
        output(alias, position_among(&mut columns, column), column.ty).with_nullable(column.nullable)
    });
    if columns.is_empty() {
        columns.push(Expr::integer(1));
    }
    Select { from: from_union(split(Select { outputs: columns, from, filter, ..Select::default() }), alias), ..outer }
}

/// The union itself, if nothing else is left to do.
pub fn alone(select: &Select) -> Option<Query> {
    let (alias, arms) = sole_union(select).filter(|_| is_row_by_row(select) && select.order.is_empty())?;
    let outputs = |arm: &Select| select.outputs.iter().map(|output| within(arm, alias, output)).collect();
    let is_all_columns = select.outputs.iter().all(|output| matches!(output.leaf(), Some(Leaf::Output(..))));
    (is_all_columns && select.limit.is_none() && select.offset.is_none())
        .then(|| union_all(arms.into_iter().map(|arm| Select { outputs: outputs(arm), ..arm.clone() }).collect()))
}

/// Sorts and cuts each arm, which an index can do.
pub fn with_paged_arms(select: &Select, page_end: &Expr) -> Option<Select> {
    let (alias, arms) = sole_union(select).filter(|_| is_row_by_row(select))?;
    let is_opaque = |part: &Expr| query_of(part).is_some() || matches!(part.op(), Some(Op::Native(_)));
    if select.order.is_empty() || select.order.iter().any(|(key, _)| key.contains(&is_opaque)) {
        return None;
    }
    let paged = |arm: &Select| {
        let order = select.order.iter().map(|(key, direction)| (within(arm, alias, key), *direction)).collect();
        Select { order, limit: Some(page_end.clone()), ..arm.clone() }
    };
    Some(Select { from: from_union(arms.into_iter().map(paged).collect(), alias), ..select.clone() })
}

/// Counts, adds up and finds the extremes in each arm, and then among their answers.
pub fn with_grouped_arms(select: &Select) -> Option<Select> {
    let (alias, arms) = sole_union(select).filter(|_| is_grouped(select) && !has_window(select))?;
    if !select.group_by.iter().all(|key| matches!(key.leaf(), Some(Leaf::Output(..)))) {
        return None;
    }
    let (mut outer, mut columns) = (Select { from: Vec::new(), ..select.clone() }, select.group_by.clone());
    let mut is_complete = true;
    outer.each_expr(&mut |expr| match of_partial_answers(expr, alias, &mut columns) {
        Some(restated) => *expr = restated,
        None => is_complete = false,
    });
    let grouped = |arm: &Select| Select {
        outputs: columns.iter().map(|column| within(arm, alias, column)).collect(),
        group_by: select.group_by.iter().map(|key| within(arm, alias, key)).collect(),
        single_group: select.single_group,
        ..arm.clone()
    };
    (is_complete && !columns.is_empty())
        .then(|| Select { from: from_union(arms.into_iter().map(grouped).collect(), alias), ..outer })
}

/// `expr`, reading from `columns` the keys and the answers of the arms.
fn of_partial_answers(expr: &Expr, alias: Alias, columns: &mut Vec<Expr>) -> Option<Expr> {
    let node = match &expr.node {
        Node::Apply(Op::Aggregate(call), _) if is_aggregate(expr) => {
            let name = match call.name {
                "MIN" | "MAX" => call.name,
                "COUNT" | "SUM" if !call.distinct => "SUM",
                _ => return None,
            };
            if has_query(expr) {
                return None;
            }
            let call = Aggregate { name, distinct: false, arguments: 1, filtered: false, window: None };
            Node::Apply(Op::Aggregate(Box::new(call)), vec![output(alias, position_among(columns, expr), expr.ty)])
        }
        Node::Apply(op, operands) => {
            let operands = operands.iter().map(|operand| of_partial_answers(operand, alias, columns));
            Node::Apply(op.clone(), operands.collect::<Option<_>>()?)
        }
        Node::Leaf(_) => Node::Leaf(Leaf::Output(alias, columns.iter().position(|key| key == expr)?)),
        fixed => fixed.clone(),
    };
    Some(Expr::new(node, expr.ty, expr.nullable))
}
