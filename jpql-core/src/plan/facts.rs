//! What can be told about a planned expression or query by looking at it.

use super::{Alias, Expr, Leaf, Query, Select, is_among};
pub use crate::expr::is_window;
use crate::expr::{Constant, Node, Op};
use crate::stored::Recoding;
use crate::syntax::ast::Comparison;

/// The argument that `expr` tests with IS NULL.
pub fn tested_argument(expr: &Expr) -> Option<usize> {
    match (expr.op(), expr.operands()) {
        (Some(Op::IsNull), [Expr { node: Node::Argument(slot), .. }]) if slot.part == 0 => Some(slot.argument),
        _ => None,
    }
}

/// Unlike [`Expr::nullable`], this reckons with arguments that are `None`.
pub fn may_be_null(expr: &Expr) -> bool {
    expr.nullable || expr.contains(&|part| matches!(part.node, Node::Argument(_)))
}

/// Whether it is the same for every row. As a key it would do nothing, or be taken for a column's position.
pub fn is_fixed(expr: &Expr) -> bool {
    !expr.contains(&|part| part.leaf().is_some() || matches!(part.op(), Some(Op::Aggregate(_) | Op::Native(_))))
}

/// The bytes, if it is a literal in a form that has bytes.
pub fn literal_bytes(expr: &Expr) -> Option<Vec<u8>> {
    let (Some(Op::Recode(Recoding::FromHex)), [Expr { node: Node::Constant(Constant::Text(hex)), .. }]) =
        (expr.op(), expr.operands())
    else {
        return None;
    };
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok()).collect()
}

/// The positions of the operands of which `expr` gives one.
pub fn results(expr: &Expr) -> Vec<usize> {
    let count = expr.operands().len();
    match expr.op() {
        Some(Op::Coalesce | Op::NullIf | Op::Grouped | Op::Store) => (0..count).collect(),
        Some(Op::Case { simple }) => (1 + usize::from(*simple)..count).step_by(2).chain([count - 1]).collect(),
        Some(Op::Aggregate(call)) if matches!(call.name, "MIN" | "MAX") => vec![0],
        _ => Vec::new(),
    }
}

pub fn is_aggregate(expr: &Expr) -> bool {
    matches!(expr.op(), Some(Op::Aggregate(call)) if call.window.is_none())
}

pub fn is_grouped(select: &Select) -> bool {
    !select.group_by.is_empty() || select.single_group
}

pub fn tests_subquery(expr: &Expr) -> bool {
    matches!(expr.op(), Some(Op::InQuery | Op::Quantified { .. }))
}

pub fn query_of(expr: &Expr) -> Option<&Query> {
    match expr.leaf() {
        Some(Leaf::Query(query)) => Some(query),
        _ => None,
    }
}

pub fn is_paged(query: &Query) -> bool {
    matches!(query, Query::Select(select) if select.limit.is_some() || select.offset.is_some())
}

/// The column and the value, if `term` tests one for equality with something that reads no table.
pub fn equated_column(term: &Expr) -> Option<(&Expr, &Expr)> {
    let (Some(Op::Compare(Comparison::Equal)), [left, right]) = (term.op(), term.operands()) else { return None };
    let is_column = |side: &Expr| matches!(side.leaf(), Some(Leaf::Column(..)));
    [(left, right), (right, left)].into_iter().find(|(column, value)| is_column(column) && is_fixed(value))
}

/// Whether `terms` give a unique column or the whole key of this table, as far as the mapping tells.
pub fn is_pinned(alias: Alias, terms: &[Expr]) -> bool {
    let mut parts: Vec<&Expr> = Vec::new();
    let columns = terms.iter().filter_map(equated_column).map(|(column, _)| column);
    columns.filter(|column| column.leaf().is_some_and(|leaf| is_among(leaf, &[alias]))).any(|column| {
        let Some(width) = column.ty.indexing.key_width else { return false };
        parts.extend((!parts.contains(&column)).then_some(column));
        parts.len() >= width.into()
    })
}

pub fn has_query(expr: &Expr) -> bool {
    expr.contains(&|part| matches!(part.leaf(), Some(Leaf::Query(_))))
}
