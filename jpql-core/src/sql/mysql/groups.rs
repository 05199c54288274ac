//! Groups an entity by its key alone. With all its columns, these servers sort the groups in a temporary table.

use crate::expr::{Node, Op};
use crate::plan::facts::{is_aggregate, query_of};
use crate::plan::{Expr, Leaf, Select, reads};
use crate::sql::faster::{distinct, has_window};
use crate::syntax::ast::Operator;
use crate::types::{Identity, Scalar};

/// A column that has one value in each group. ONLY_FULL_GROUP_BY wants an aggregate around it.
fn of_group(column: &Expr) -> Expr {
    // MIN would turn a BIT into a character.
    let value = match column.ty.scalar {
        Scalar::Bool => {
            Expr::apply(Op::Arithmetic(vec![Operator::Add]), vec![column.clone(), Expr::integer(0)], column.ty)
        }
        _ => column.clone(),
    };
    Expr::apply(Op::Grouped, vec![value], column.ty)
}

fn aggregate_columns(expr: &mut Expr, columns: &[Expr]) {
    // A window may have given its key another type.
    if let Some(column) = columns.iter().find(|column| column.node == expr.node) {
        *expr = Expr { ty: expr.ty, nullable: expr.nullable, ..of_group(column) };
    } else if !is_aggregate(expr)
        && let Node::Apply(op, operands) = &mut expr.node
        && *op != Op::Grouped
    {
        operands.iter_mut().for_each(|operand| aggregate_columns(operand, columns));
    }
}

pub(super) fn by_keys(select: &Select) -> Option<Select> {
    if select.group_by.len() < 2 || select.distinct || has_window(select) {
        return None;
    }
    let keys = distinct::telling(select, &select.group_by);
    let late = || select.outputs.iter().chain(&select.having).chain(select.order.iter().map(|(key, _)| key));
    let can_aggregate = |column: &Expr| {
        let keeps_type = !matches!(column.ty.scalar, Scalar::Json | Scalar::Opaque | Scalar::Float)
            && !matches!(column.ty.identity, Identity::Custom(_));
        // MIN would make text of an ENUM, which then sorts otherwise.
        let is_sorted_enum = matches!(column.ty.identity, Identity::Enum(_))
            && select.order.iter().any(|(key, _)| key.node == column.node);
        let in_subquery = |part: &Expr| query_of(part).is_some() && reads(part, &|leaf| Some(leaf) == column.leaf());
        matches!(column.leaf(), Some(Leaf::Column(..)))
            && keeps_type
            && !is_sorted_enum
            && !late().any(|expr| expr.contains(&in_subquery))
    };
    let (columns, group_by): (Vec<Expr>, _) =
        select.group_by.iter().cloned().partition(|key| !keys.contains(key) && can_aggregate(key));
    let mut select = (!columns.is_empty()).then(|| Select { group_by, ..select.clone() })?;
    let late = select.outputs.iter_mut().chain(&mut select.having).chain(select.order.iter_mut().map(|(key, _)| key));
    late.for_each(|expr| aggregate_columns(expr, &columns));
    Some(select)
}
