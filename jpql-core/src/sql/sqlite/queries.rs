//! Set operations, subqueries and keys.

use super::{Sqlite, extremes, filters, outer_joins, semi_joins};
use crate::expr::{Node, Op};
use crate::plan::facts::{has_query, is_fixed};
use crate::plan::{Alias, Expr, Join, Leaf, LockMode, Query, Select, Table};
use crate::sql::query::{Outputs, operator_text};
use crate::sql::rules::QueryRules;
use crate::sql::writer::Writer;
use crate::syntax::ast::{Comparison, SetKind, SetOperator};
use crate::types::Scalar;

impl QueryRules for Sqlite {
    fn faster_select(&self, select: &Select, page_end: Option<&Expr>) -> Option<Select> {
        let flat = outer_joins::without_parentheses(select);
        let select = flat.as_ref().unwrap_or(select);
        semi_joins::select(select, page_end).or_else(|| extremes::select(select, page_end)).or(flat)
    }

    fn restated_filter(&self, terms: &[Expr]) -> Option<Vec<Expr>> {
        filters::restated(terms)
    }

    fn plans_semi_joins(&self) -> bool {
        false
    }

    /// SQLite would prepare the statement anew for each value of a bare parameter.
    fn after_bound_row_count(&self) -> &'static str {
        " + 0"
    }

    /// Nor does a new plan pay where one table is filtered only by its sort keys: all but the last of them fixed, as an index
    /// in that order can search them.
    fn before_filter_argument(&self, select: &Select) -> &'static str {
        let is_about = |term: &Expr, key: &Expr| match (term.op(), term.operands()) {
            (Some(Op::Compare(_)), [column, Expr { node: Node::Argument(_), .. }]) | (Some(Op::IsNull), [column]) => {
                column.node == key.node
            }
            _ => false,
        };
        let is_tied = |key: &&Expr| {
            let fixes = |term: &Expr| matches!(term.op(), Some(Op::Compare(Comparison::Equal) | Op::IsNull));
            select.filter.iter().any(|term| fixes(term) && is_about(term, key))
        };
        let keys =
            select.order.iter().map(|(key, _)| key).take_while(|key| matches!(key.leaf(), Some(Leaf::Column(..))));
        let searched: Vec<&Expr> = keys.clone().take(keys.take_while(is_tied).count() + 1).collect();
        let leaves_no_choice = |term: &Expr| {
            searched.iter().any(|key| is_about(term, key))
                || (matches!(term.op(), Some(Op::Case { .. })) && !has_query(term))
        };
        let is_in_order =
            matches!(select.from[..], [Join { table: Table::Named(_), .. }]) && select.group_by.is_empty();
        if is_in_order && !searched.is_empty() && select.filter.iter().all(leaves_no_choice) { "+" } else { "" }
    }

    /// SQLite lacks INTERSECT ALL and EXCEPT ALL. Numbering equal rows on both sides makes the plain ones do.
    fn set_operation(&self, writer: &mut Writer, first: &Query, rest: &[(SetOperator, Query)], outputs: Outputs) {
        let is_missing = |operator: &SetOperator| operator.all && operator.kind != SetKind::Union;
        let missing = rest.iter().filter(|(operator, _)| is_missing(operator)).count();
        let outputs = if missing > 0 { Outputs::Named } else { outputs };
        let width = first.first_select().map_or(0, |select| select.outputs.len());
        let columns = (0..width).map(|position| format!("c{position}")).collect::<Vec<_>>().join(", ");
        let numbered = format!("SELECT {columns}, row_number() OVER (PARTITION BY {columns}) FROM (");
        writer.text(&format!("SELECT {columns} FROM ({numbered}").repeat(missing));
        writer.set_operand(first, outputs);
        for (operator, query) in rest {
            if is_missing(operator) {
                writer.text(&format!("){}{numbered}", operator_text(SetOperator { all: false, ..*operator })));
                writer.query(query, outputs);
                writer.text("))");
            } else {
                writer.text(&operator_text(*operator));
                writer.set_operand(query, outputs);
            }
        }
    }

    /// SQLite takes no parentheses there.
    fn nested_operand(&self, writer: &mut Writer, query: &Query, outputs: Outputs) {
        writer.enclosed(
            "SELECT * FROM (",
            query,
            if outputs == Outputs::Plain { Outputs::Named } else { outputs },
            ")",
        );
    }

    /// SQLite would take the first of several rows.
    fn scalar_subquery(&self, writer: &mut Writer, query: &Query) {
        let has_one_row = matches!(query, Query::Select(select)
            if select.single_group || select.limit.as_ref().and_then(Expr::as_integer).is_some_and(|limit| limit <= 1));
        match has_one_row {
            true => writer.enclosed("(", query, Outputs::Plain, ")"),
            false => writer.enclosed("(SELECT jpql_only(count(*), min(c0)) FROM (", query, Outputs::Named, "))"),
        }
    }

    /// SQLite makes a number of `x AND 0` as it parses.
    fn may_fold_to_number(&self, key: &Expr) -> bool {
        let is_foldable =
            |part: &Expr| matches!(part.op(), Some(Op::And | Op::Or)) && part.operands().iter().any(is_fixed);
        key.ty.scalar == Scalar::Bool && key.contains(&is_foldable)
    }

    fn measure(&self) -> Option<&'static str> {
        Some("[0] + 0")
    }

    fn has_one_write_lock(&self) -> bool {
        true
    }

    fn lock(&self, _: &mut Writer, _: &[Alias], _: LockMode) {}
}
