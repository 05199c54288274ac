//! Pages that these servers would sort a whole table for.

use crate::expr::{Constant, Node, Op};
use crate::plan::facts::is_fixed;
use crate::plan::{Expr, Join, Leaf, Matches, Select};
use crate::sql::faster::{is_row_by_row, unions};
use crate::sql::nulls::{Nulls, nulls};
use crate::syntax::ast::Comparison;
use crate::types::{Scalar, Type};

pub(super) fn faster(select: &Select, page_end: &Expr) -> Option<Select> {
    // Each arm may sort strings by a collation of its own.
    let of_union = || {
        unions::with_paged_arms(select, page_end)
            .filter(|_| !select.order.iter().any(|(key, _)| key.ty.scalar.is_text()))
    };
    with_ties_as_ranges(select).or_else(|| with_nulls_apart(select, page_end)).or_else(of_union)
}

/// Where a filter fixes the first sort keys, MariaDB looks them up and reads all rows that tie. Given as ranges, they let
/// it start inside the tie, and read the index in order.
fn with_ties_as_ranges(select: &Select) -> Option<Select> {
    let (_, leading) = select.order.split_last()?;
    let range = |key: &Expr, term: &Expr| {
        let (column, rest) = term.operands().split_first()?;
        let null = Expr::constant(Constant::Null, column.ty);
        match (term.op()?, rest) {
            _ if !matches!(key.leaf(), Some(Leaf::Column(..))) || column.leaf() != key.leaf() => None,
            (Op::IsNull, _) => {
                let never = Expr::test(Op::Compare(Comparison::Less), vec![column.clone(), null]);
                Some(Expr::any(vec![term.clone(), never]))
            }
            // Two bounds would do, but not for an ENUM, whose index serves only equality.
            (Op::Compare(Comparison::Equal), [value]) if is_fixed(value) => {
                Some(Expr::test(Op::In, vec![column.clone(), value.clone(), null]))
            }
            _ => None,
        }
    };
    let range_of =
        |(key, _): &(Expr, _)| select.filter.iter().zip(0..).find_map(|(term, at)| Some((at, range(key, term)?)));
    let ranges: Vec<(usize, Expr)> = leading.iter().map_while(range_of).collect();
    let mut restated = (!ranges.is_empty()).then(|| select.clone())?;
    for ((key, _), (position, range)) in restated.order.iter_mut().zip(ranges) {
        key.nullable = false;
        restated.filter[position] = range;
    }
    Some(restated)
}

/// No index has NULLs last, so the rows with and without one are read separately. That takes a second scan where there
/// is no index, so a query with a filter needs a declared one.
fn with_nulls_apart(select: &Select, page_end: &Expr) -> Option<Select> {
    let (key, direction) = select.order.first()?;
    let is_first_table = matches!(key.leaf(), Some(Leaf::Column(alias, _)) if *alias == select.from.first()?.alias);
    let moves_nulls =
        key.nullable && direction.nulls_first == direction.descending && nulls(key, select) == Nulls::Some;
    let may_use_index = (key.ty.indexing.is_declared || select.filter.is_empty())
        && select.from.iter().skip(1).all(|join| join.matches != Matches::Any);
    if !(is_first_table && moves_nulls && may_use_index && is_row_by_row(select) && select.lock.is_empty())
        || select.is_correlated()
    {
        return None;
    }
    let apart = |select: &Select| {
        let split = unions::over_arms(select, |rows| {
            let part = |test: Expr| Select { filter: [rows.filter.clone(), vec![test]].concat(), ..rows.clone() };
            vec![part(key.clone().present()), part(Expr::test(Op::IsNull, vec![key.clone()]))]
        });
        unions::with_paged_arms(&split, page_end)
    };
    let may_be_enum =
        |(key, _): &(Expr, _)| key.leaf().is_some() && (key.ty.scalar.is_text() || key.ty.scalar == Scalar::Opaque);
    if select.order.iter().any(may_be_enum) { by_found_keys(select, apart) } else { apart(select) }
}

/// A union makes text of an ENUM, which then sorts otherwise. So `find` gives only keys, and their rows are read again.
fn by_found_keys(select: &Select, find: impl FnOnce(&Select) -> Option<Select>) -> Option<Select> {
    let (first, rest) = select.from.split_first().filter(|(first, _)| !first.key.is_empty())?;
    let part = |leaf: &Leaf| Expr::new(Node::Leaf(leaf.clone()), Type::plain(Scalar::Opaque), false);
    let found = find(&Select { outputs: first.key.iter().map(part).collect(), ..select.clone() })?;
    let alias = select.aliases().into_iter().max()? + 1;
    let same = |(own, found): (&Leaf, &Expr)| match found.leaf()? {
        Leaf::Output(_, position) => Some(part(own).equals(part(&Leaf::Output(alias, *position)))),
        _ => None,
    };
    let on = first.key.iter().zip(&found.outputs).map(same).collect::<Option<_>>()?;
    let tables = [Join { alias, ..found.from.into_iter().next()? }, Join { on, ..first.clone() }];
    Some(Select { from: [&tables, rest].concat(), filter: Vec::new(), ..select.clone() })
}
