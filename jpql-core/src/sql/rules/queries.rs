//! How a dialect writes the clauses of a SELECT, subqueries and set operations.

use crate::expr::Direction;
use crate::plan::{Alias, Expr, Leaf, LockMode, Query, Select, Table};
use crate::sql::order::SortBy;
use crate::sql::query::Outputs;
use crate::sql::writer::Writer;
use crate::syntax::ast::SetOperator;
use crate::types::Scalar;

pub(in crate::sql) trait QueryRules {
    fn restated_select(&self, _: &Select) -> Option<Select> {
        None
    }

    /// A form that the planner does better with. Only the rows up to `page_end` are going to be read.
    fn faster_select(&self, _: &Select, _page_end: Option<&Expr>) -> Option<Select> {
        None
    }

    /// The terms of WHERE.
    fn restated_filter(&self, _terms: &[Expr]) -> Option<Vec<Expr>> {
        None
    }

    /// Whether the planner may start from the tables of an EXISTS.
    fn plans_semi_joins(&self) -> bool {
        true
    }

    /// What follows the placeholder of a LIMIT or an OFFSET.
    fn after_bound_row_count(&self) -> &'static str {
        ""
    }

    /// Whether WITH takes MATERIALIZED and NOT MATERIALIZED.
    fn takes_materialized(&self) -> bool {
        true
    }

    /// The form that gives a recursive query's column one type for all its rounds.
    fn recursive_column(&self, _: Scalar) -> Option<String> {
        None
    }

    /// What comes before a recursive statement.
    fn recursion_prefix(&self) -> &'static str {
        ""
    }

    fn set_operation(&self, writer: &mut Writer, first: &Query, rest: &[(SetOperator, Query)], outputs: Outputs) {
        writer.standard_set_operation(first, rest, outputs);
    }

    /// An operand of a set operation that has a page or set operations of its own.
    fn nested_operand(&self, writer: &mut Writer, query: &Query, outputs: Outputs) {
        writer.enclosed("(", query, outputs, ")");
    }

    /// The subquery of IN, ALL or ANY.
    fn compared_query(&self, writer: &mut Writer, query: &Query) {
        writer.enclosed("(", query, Outputs::Plain, ")");
    }

    /// A subquery as a value. A second row is an error.
    fn scalar_subquery(&self, writer: &mut Writer, query: &Query) {
        writer.enclosed("(", query, Outputs::Plain, ")");
    }

    /// A table on the side of an outer join that may be missing.
    fn outer_table(&self, writer: &mut Writer, table: &Table) {
        writer.table(table);
    }

    /// Those of the grouped columns that HAVING must read through an aggregate.
    fn unnamable_in_having(&self, _group_by: &[Expr]) -> Vec<Leaf> {
        Vec::new()
    }

    /// What goes before each argument in the SELECT's filter.
    fn before_filter_argument(&self, _: &Select) -> &'static str {
        ""
    }

    /// A term that HAVING must have if there is an OFFSET.
    fn offset_guard(&self, _: &Select) -> Option<Expr> {
        None
    }

    /// A key of ORDER BY or PARTITION BY. `serial` counts up through the statement.
    fn restated_key(&self, _key: &Expr, _serial: &mut i64) -> Option<Expr> {
        None
    }

    /// Whether ORDER BY should name this select item by its number.
    fn sorts_by_position(&self, _: &Select, _key: &Expr) -> bool {
        false
    }

    /// Whether a key that reads a column may yet be taken for the number of a select item.
    fn may_fold_to_number(&self, _key: &Expr) -> bool {
        false
    }

    /// The form of a sort key along which a frame takes distances.
    fn measure(&self) -> Option<&'static str> {
        None
    }

    /// Whether NULL sorts as the greatest value.
    fn sorts_nulls_high(&self) -> bool {
        false
    }

    /// A sort key whose NULLs go to the other end than they would.
    fn sort_key_moving_nulls(&self, writer: &mut Writer, key: &Expr, direction: Direction, by: SortBy) {
        writer.plain_sort_key(key, direction.descending, by);
        writer.text(if direction.nulls_first { " NULLS FIRST" } else { " NULLS LAST" });
    }

    fn lock(&self, writer: &mut Writer, _tables: &[Alias], _: LockMode) {
        writer.text(" FOR UPDATE");
    }

    /// Whether [`Self::lock`] locks only the tables that it is given.
    fn names_locked_tables(&self) -> bool {
        false
    }

    /// Whether one lock covers the whole database.
    fn has_one_write_lock(&self) -> bool {
        false
    }

    /// Whether a row that a transaction has locked, but not changed, may be newer than a plain SELECT sees it.
    fn reads_past_snapshot_by_lock(&self) -> bool {
        false
    }
}
