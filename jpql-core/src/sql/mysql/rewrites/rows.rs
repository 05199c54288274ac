//! Restates the tests of a row of values that MariaDB refuses or gets wrong.

use super::needs_derived_table;
use crate::expr::{Node, Op};
use crate::plan::facts::{has_query, is_aggregate, is_grouped, may_be_null, query_of};
use crate::plan::{Expr, Join, Leaf, Query, Select, Table, output, reads_any};
use crate::syntax::ast::Comparison;

/// A row before `IN (subquery)` cannot hold a subquery, so `(a, b) IN (SELECT x, y …)` becomes
/// `(a, TRUE) IN (SELECT x, b = y …)`, which is unknown in the same cases.
pub fn without_subqueries(test: &Expr) -> Option<Expr> {
    let (Some(Op::InQuery), [row @ .., rows]) = (test.op(), test.operands()) else { return None };
    let reads_group = |part: &Expr| part.contains(&|inner| is_aggregate(inner) || inner.op() == Some(&Op::Grouped));
    if row.len() < 2 || !row.iter().any(has_query) || row.iter().any(|part| has_query(part) && reads_group(part)) {
        return None;
    }
    let mut query = open_to_items(query_of(rows)?, row)?;
    query.each_select(&mut |select| {
        select.order.clear();
        for (item, part) in select.outputs.iter_mut().zip(row).filter(|(_, part)| has_query(part)) {
            *item = Expr::test(Op::Compare(Comparison::Equal), vec![part.clone(), item.clone()]);
        }
    });
    let row = row.iter().map(|part| if has_query(part) { Expr::boolean(true) } else { part.clone() });
    let rows = Expr::new(Node::Leaf(Leaf::Query(Box::new(query))), rows.ty, true);
    Some(Expr::test(Op::InQuery, row.chain([rows]).collect()))
}

/// The rows of `query`, from a query whose items may read what `row` does.
fn open_to_items(query: &Query, row: &[Expr]) -> Option<Query> {
    if query.any_select(&Select::is_correlated) {
        return (!query.any_select(&is_grouped) && !needs_derived_table(query)).then(|| query.clone());
    }
    let alias = (0..).find(|alias| !row.iter().any(|part| reads_any(part, &[*alias])))?;
    let items = query.first_select()?.outputs.iter().enumerate();
    let outputs = items.map(|(position, item)| output(alias, position, item.ty).with_nullable(true)).collect();
    let from = vec![Join::inner(Table::Derived { query: query.clone(), lateral: false }, alias)];
    Some(Query::Select(Box::new(Select { outputs, from, ..Select::default() })))
}

/// A row with a NULL can still differ from every item of a list, but MariaDB drops such rows of a LEFT JOIN beforehand.
pub fn with_shielded_nulls(test: &Expr) -> Option<Expr> {
    (test.op() == Some(&Op::Not)).then(|| shielded(test)).filter(|restated| restated != test)
}

fn shielded(test: &Expr) -> Expr {
    let (op, operands) = match (test.op(), test.operands()) {
        (Some(op @ (Op::Not | Op::And | Op::Or)), operands) => (op, operands.iter().map(shielded).collect()),
        (Some(op @ Op::InList { .. }), operands) if operands.len() > 2 => {
            let (row, items) = operands.split_at(operands.len() / 2);
            let shield = |part: &Expr| match may_be_null(part) && part.op() != Some(&Op::Coalesce) {
                true => Expr::apply(Op::Coalesce, vec![part.clone(), part.clone()], part.ty).with_nullable(true),
                false => part.clone(),
            };
            (op, row.iter().map(shield).chain(items.iter().cloned()).collect())
        }
        _ => return test.clone(),
    };
    Expr { node: Node::Apply(op.clone(), operands), ..*test }
}
