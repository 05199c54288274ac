//! What MariaDB loses sight of in a grouped query.

use super::subqueries::takes_rows;
use crate::expr::{Aggregate, Constant, Function, Node, Op};
use crate::plan::facts::{is_aggregate, is_window};
use crate::plan::{Expr, Leaf, Select};
use crate::types::{Scalar, Type};

pub(super) fn count() -> Expr {
    let call = Aggregate { name: "COUNT", distinct: false, arguments: 0, filtered: false, window: None };
    Expr::apply(Op::Aggregate(Box::new(call)), Vec::new(), Type::plain(Scalar::Long))
}

/// Once MariaDB has proved that a query without GROUP BY aggregates no row, it works out only those tests in the
/// select list that are constant. So each test of an aggregate gets a constant twin for that case.
pub fn with_twins_for_no_rows(select: &Select) -> Option<Select> {
    fn is_test(expr: &Expr) -> bool {
        takes_rows(expr) && expr.contains(&is_aggregate) && !expr.contains(&is_window)
    }
    let with_twin = |expr: &Expr| {
        let operands = || vec![count().equals(Expr::integer(0)), replaced(expr, &of_no_rows), expr.clone()];
        is_test(expr).then(|| Expr::apply(Op::Case { simple: false }, operands(), expr.ty))
    };
    (select.single_group && select.outputs.iter().any(|output| output.contains(&is_test))).then(|| Select {
        outputs: select.outputs.iter().map(|output| replaced(output, &with_twin)).collect(),
        ..select.clone()
    })
}

/// Where a correlated subquery has no rows, a DISTINCT aggregate that CASE or the like has skipped for the previous outer
/// row gives that row's result. So one inside an expression is read only if there are rows.
pub fn without_stale_aggregates(select: &Select) -> Option<Select> {
    let is_distinct =
        |expr: &Expr| is_aggregate(expr) && matches!(expr.op(), Some(Op::Aggregate(call)) if call.distinct);
    let is_at_risk = |expr: &Expr| !is_distinct(expr) && expr.contains(&is_distinct);
    let if_there_are_rows = |call: &Expr| {
        let operands = vec![count().equals(Expr::integer(0)), of_no_rows(call)?, call.clone()];
        is_distinct(call)
            .then(|| Expr::apply(Op::Case { simple: false }, operands, call.ty).with_nullable(call.nullable))
    };
    let restated = |expr: &Expr| if is_at_risk(expr) { replaced(expr, &if_there_are_rows) } else { expr.clone() };
    (select.single_group && select.outputs.iter().chain(&select.having).any(is_at_risk) && select.is_correlated()).then(
        || Select {
            outputs: select.outputs.iter().map(restated).collect(),
            having: select.having.as_ref().map(restated),
            ..select.clone()
        },
    )
}

/// What an aggregate gives for no rows.
fn of_no_rows(expr: &Expr) -> Option<Expr> {
    match expr.op() {
        Some(Op::Aggregate(call)) if call.name == "COUNT" => Some(Expr { ty: expr.ty, ..Expr::integer(0) }),
        Some(Op::Aggregate(_)) => Some(Expr::constant(Constant::Null, expr.ty)),
        _ => None,
    }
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

/// The grouped columns that share their name with another. HAVING does not find them, even by their tables.
pub fn namesakes(keys: &[Expr]) -> Vec<Leaf> {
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
