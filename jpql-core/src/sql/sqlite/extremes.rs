//! The first or last timestamps of a column in any spelling, with the help of an ordinary index.
//!
//! Every spelling starts with a date that is within a day of the true one. So the rows that are wanted lie within two
//! days of those that come first as plain text, and only these need to be normalized.

use crate::expr::{Constant, Direction, Node, Op};
use crate::plan::facts::{is_aggregate, is_pinned, query_of};
use crate::plan::{Expr, Leaf, Select, Table, subquery};
use crate::sql::faster::is_row_by_row;
use crate::sql::nulls::{Nulls, nulls};
use crate::syntax::ast::Comparison;
use crate::types::{Scalar, StoredAs, Tag, Type};

const TEXT: Type = Type::plain(Scalar::Text);

/// The column whose MIN or MAX is all that `select` aggregates, and whether that is MAX.
fn sole_extreme(select: &Select) -> Option<(&Expr, bool)> {
    fn gather<'a>(expr: &'a Expr, calls: &mut Vec<&'a Expr>) {
        match expr.op() {
            Some(Op::Aggregate(_)) => calls.push(expr),
            _ if query_of(expr).is_some() => calls.push(expr),
            _ => expr.operands().iter().for_each(|operand| gather(operand, calls)),
        }
    }
    let mut calls = Vec::new();
    select.outputs.iter().chain(&select.having).for_each(|expr| gather(expr, &mut calls));
    let first = calls.first().filter(|first| is_aggregate(first) && calls.iter().all(|call| call == *first))?;
    let (Some(Op::Aggregate(call)), [column]) = (first.op(), first.operands()) else { return None };
    matches!(call.name, "MIN" | "MAX").then_some((column, call.name == "MAX"))
}

pub(super) fn select(select: &Select, page_end: Option<&Expr>) -> Option<Select> {
    let (column, descending) = match select.order.first() {
        _ if select.single_group => sole_extreme(select)?,
        Some((key, direction)) if page_end.is_some() && is_row_by_row(select) => (key, direction.descending),
        _ => return None,
    };
    let Some(Leaf::Column(alias, _)) = column.leaf() else { return None };
    let is_hidden = matches!(column.ty.scalar, Scalar::Timestamp | Scalar::Instant)
        && column.ty.stored_as == StoredAs::Usual
        && !column.ty.indexing.is_declared;
    let is_dear =
        |term: &Expr| term.contains(&|part| query_of(part).is_some() || matches!(part.op(), Some(Op::Native(_))));
    let is_cheap = select.from.iter().all(|join| matches!(join.table, Table::Named(_)) && !join.on.iter().any(is_dear))
        && !select.filter.iter().any(is_dear);
    // A window among NULLs marks its key as not nullable, so that the sort need not move them.
    let may_be_null = Expr { nullable: true, ..column.clone() };
    if !is_hidden || !is_cheap || is_pinned(*alias, &select.filter) || nulls(&may_be_null, select) == Nulls::Only {
        return None;
    }

    let text = Expr { ty: TEXT, nullable: false, ..column.clone() };
    let literal = |text: &str| Expr::tag(&Tag::Text(text.to_owned()));
    let call = |name: &str, operands| Expr::apply(Op::Native(name.to_owned()), operands, TEXT);
    let is = |comparison, bound: Expr| Expr::test(Op::Compare(comparison), vec![text.clone(), bound]);
    let day = call("substr", vec![text.clone(), Expr::integer(1), Expr::integer(10)]);
    let is_date = vec![is(Comparison::Greater, literal("0001-")), is(Comparison::Less, literal(":"))];
    let edge = Select {
        outputs: vec![call("date", vec![day, literal(if descending { "-2 day" } else { "+3 day" })])],
        from: select.from.clone(),
        filter: [select.filter.clone(), is_date].concat(),
        order: vec![(text.clone(), Direction { descending, nulls_first: false })],
        limit: Some(Expr::integer(1)),
        offset: page_end.filter(|_| !select.single_group).cloned(),
        ..Select::default()
    };
    let (comparison, unbounded) = match descending {
        true => (Comparison::GreaterOrEqual, Expr::new(Node::Constant(Constant::Approximate(f64::MIN)), TEXT, false)),
        false => (Comparison::Less, literal("~")),
    };
    let mut near = vec![is(comparison, Expr::apply(Op::Coalesce, vec![subquery(edge, TEXT), unbounded], TEXT))];
    if !select.single_group && column.nullable && nulls(column, select) != Nulls::Never {
        near.push(Expr::test(Op::IsNull, vec![column.clone()]));
    }
    Some(Select { filter: [select.filter.clone(), vec![Expr::any(near)]].concat(), ..select.clone() })
}
