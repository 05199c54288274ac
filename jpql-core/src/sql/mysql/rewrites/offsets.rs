//! Keeps MariaDB from forgetting the OFFSET of a SELECT DISTINCT.

use crate::expr::{Node, Op};
use crate::plan::{Alias, Expr, Join, Leaf, Select, Table};
use crate::syntax::ast::Comparison;
use crate::types::{Scalar, Type};

/// It forgets only where no HAVING is left after it has folded constants, so this is a term that it cannot fold.
pub fn offset_guard(select: &Select) -> Option<Expr> {
    let random = Expr::apply(Op::Native("RAND".to_owned()), Vec::new(), Type::plain(Scalar::Double));
    may_lose_offset(select).then(|| Expr::test(Op::Compare(Comparison::GreaterOrEqual), vec![random, Expr::integer(0)]))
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

/// Whether MariaDB cannot take it for a constant once the columns that pass `is_free` vary.
/// It knows that a NOT NULL column is not NULL, and drops the terms beside one that decides an AND or an OR.
fn varies(expr: &Expr, is_free: &dyn Fn(Alias) -> bool) -> bool {
    match &expr.node {
        Node::Leaf(Leaf::Column(alias, _)) => is_free(*alias),
        Node::Apply(Op::IsNull | Op::And | Op::Or | Op::InList { .. }, _) => false,
        _ => expr.operands().iter().any(|operand| varies(operand, is_free)),
    }
}
