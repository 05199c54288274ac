//! SELECT, set operations and WITH.

use super::faster;
use super::rules::Use;
use super::writer::{Level, Writer};
use crate::expr::{Node, Op};
use crate::plan::facts::{is_aggregate, is_paged};
use crate::plan::{CommonTable, Expr, Join, Query, Select, Table};
use crate::program::Bind;
use crate::syntax::ast::SetOperator;

/// Who reads a SELECT's columns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outputs {
    /// The program, which takes them as they are stored.
    Result,
    /// A predicate.
    Plain,
    /// An enclosing FROM clause, as `c0`, `c1` and so on.
    Named,
    /// The next round of a recursive query.
    Recursive,
}

/// Not every backend counts an aggregate that stands inside a window function.
fn has_aggregate(expr: &Expr) -> bool {
    match expr.op() {
        Some(Op::Aggregate(_)) => is_aggregate(expr),
        _ => expr.operands().iter().any(has_aggregate),
    }
}

pub(super) fn operator_text(operator: SetOperator) -> String {
    format!(" {:?}{} ", operator.kind, if operator.all { " ALL" } else { "" }).to_uppercase()
}

impl Writer {
    pub(super) fn extend_having(&mut self, select: &Select, term: &Expr) {
        self.text(if select.having.is_some() { " AND " } else { " HAVING " });
        self.expr(term, Level::And);
    }

    pub(super) fn declare(&mut self, joins: &[Join]) {
        for join in joins {
            self.tables
                .push((join.alias, if let Table::Named(name) = &join.table { Some(name.clone()) } else { None }));
            self.declare(&join.nested);
        }
    }

    pub(super) fn with(&mut self, tables: &[CommonTable]) {
        if tables.is_empty() {
            return;
        }
        if tables.iter().any(|table| table.recursive) {
            self.text(self.rules.recursion_prefix());
            self.text("WITH RECURSIVE ");
        } else {
            self.text("WITH ");
        }
        self.list(tables.iter().enumerate(), ", ", |writer, (position, table)| {
            let hint = match table.materialized.filter(|_| writer.rules.takes_materialized()) {
                Some(true) => "MATERIALIZED ",
                Some(false) => "NOT MATERIALIZED ",
                None => "",
            };
            writer.text(&format!("jpql_with{position} AS {hint}("));
            writer.query(&table.query, if table.recursive { Outputs::Recursive } else { Outputs::Named });
            writer.text(")");
            writer.common_tables.push(table.query.clone());
        });
        self.text(" ");
    }

    pub(super) fn query(&mut self, query: &Query, outputs: Outputs) {
        match query {
            _ if self.is_full() => {}
            Query::Select(select) => self.select(select, outputs),
            Query::Set(first, rest) => self.rules.set_operation(self, first, rest, outputs),
            Query::List { argument, scalars } => self.rules.list_rows(self, *argument, scalars),
        }
    }

    pub(super) fn enclosed(&mut self, before: &str, query: &Query, outputs: Outputs, after: &str) {
        self.text(before);
        self.query(query, outputs);
        self.text(after);
    }

    pub(super) fn standard_set_operation(&mut self, first: &Query, rest: &[(SetOperator, Query)], outputs: Outputs) {
        self.set_operand(first, outputs);
        for (operator, query) in rest {
            self.text(&operator_text(*operator));
            self.set_operand(query, outputs);
        }
    }

    pub(super) fn set_operand(&mut self, query: &Query, outputs: Outputs) {
        match is_paged(query) || matches!(query, Query::Set(..)) || query.any_select(&|select| !select.lock.is_empty())
        {
            true => self.rules.nested_operand(self, query, outputs),
            false => self.query(query, outputs),
        }
    }

    pub(super) fn select(&mut self, select: &Select, outputs: Outputs) {
        let faster = faster::select(select, faster::own_page_end(select).as_ref(), self.rules);
        let select = faster.as_ref().unwrap_or(select);
        let restated = self.rules.restated_select(select);
        let select = restated.as_ref().unwrap_or(select);
        let (enclosing, is_filter) = (self.tables.len(), std::mem::take(&mut self.is_filter));
        self.declare(&select.from);
        self.outputs(select, outputs);
        self.clauses(select);
        if select.offset.is_some()
            && let Some(guard) = self.rules.offset_guard(select)
        {
            self.extend_having(select, &guard);
        }
        self.order(select);
        self.tables.truncate(enclosing);
        self.is_filter = is_filter;
        if select.limit.is_some() || select.offset.is_some() {
            self.text(" LIMIT ");
            self.row_count(select.limit.as_ref().unwrap_or(&Expr::integer(i64::MAX)));
        }
        if let Some(offset) = &select.offset {
            self.text(" OFFSET ");
            self.row_count(offset);
        }
        if !select.lock.is_empty() {
            self.rules.lock(self, &select.lock, select.lock_mode);
        }
    }

    fn row_count(&mut self, count: &Expr) {
        match count.node {
            Node::Argument(slot) => {
                self.bind(if faster::is_page_end(count) { Bind::PageEnd } else { Bind::RowCount(slot.argument) });
                self.text(self.rules.after_bound_row_count());
            }
            Node::Apply(Op::Case { .. }, _) if let [condition, count, _] = count.operands() => {
                self.form("CASE WHEN {0} THEN ", &[condition]);
                self.row_count(count);
                self.text(" ELSE 0 END");
            }
            _ => self.text(&count.as_integer().unwrap_or_default().to_string()),
        }
    }

    pub(super) fn outputs(&mut self, select: &Select, outputs: Outputs) {
        self.text(if select.distinct { "SELECT DISTINCT " } else { "SELECT " });
        // Only an aggregate among the columns makes every backend form one group.
        let lacks_aggregate = select.single_group && !select.outputs.iter().any(has_aggregate);
        self.list(select.outputs.iter().enumerate(), ", ", |writer, (position, output)| {
            let recursive = writer.rules.recursive_column(output.ty.scalar).filter(|_| outputs == Outputs::Recursive);
            match recursive {
                Some(form) => writer.form(&form, &[output]),
                None if lacks_aggregate && position == 0 => {
                    writer.form("CASE WHEN COUNT(*) >= 0 THEN {0} END", &[output])
                }
                None if outputs == Outputs::Result && !select.distinct => writer.as_stored(output, Level::Or),
                None => writer.passed_on(output, Use::Order),
            }
            if matches!(outputs, Outputs::Named | Outputs::Recursive) {
                writer.text(&format!(" AS c{position}"));
            }
        });
    }

    pub(super) fn where_clause(&mut self, terms: &[Expr]) {
        if !terms.is_empty() {
            self.text(" WHERE ");
            self.conjunction(self.rules.restated_filter(terms).as_deref().unwrap_or(terms));
        }
    }

    pub(super) fn clauses(&mut self, select: &Select) {
        if let Some((first, rest)) = select.from.split_first() {
            self.text(" FROM ");
            self.aliased_table(first, false);
            rest.iter().for_each(|join| self.join(join, join.left));
        }
        let enclosing = std::mem::replace(&mut self.before_argument, self.rules.before_filter_argument(select));
        self.where_clause(&select.filter);
        self.before_argument = enclosing;
        if !select.group_by.is_empty() {
            self.text(" GROUP BY ");
            self.list(&select.group_by, ", ", Self::grouping_key);
        }
        if let Some(having) = &select.having {
            let enclosing = self.unnamable.len();
            self.unnamable.extend(self.rules.unnamable_in_having(&select.group_by));
            self.text(" HAVING ");
            self.filter(std::slice::from_ref(having), if select.distinct { Level::And } else { Level::Or });
            self.unnamable.truncate(enclosing);
        }
    }

    pub(super) fn join(&mut self, join: &Join, is_outer: bool) {
        self.text(if join.left { " LEFT JOIN " } else { " JOIN " });
        self.group(if join.nested.is_empty() { Level::Atom } else { Level::Or }, Level::Atom, |writer| {
            writer.aliased_table(join, is_outer);
            join.nested.iter().for_each(|nested| writer.join(nested, is_outer || nested.left));
        });
        self.text(" ON ");
        self.conjunction(&join.on);
    }

    fn aliased_table(&mut self, join: &Join, is_outer: bool) {
        match is_outer {
            _ if self.unlocked_table(join) => {}
            true => self.rules.outer_table(self, &join.table),
            false => self.table(&join.table),
        }
        self.text(" AS ");
        self.alias(join.alias);
    }

    pub(super) fn table(&mut self, table: &Table) {
        match table {
            Table::Named(name) => self.table_name(name),
            Table::Common(position) => self.text(&format!("jpql_with{position}")),
            Table::Unit => self.text("(SELECT 1 AS c0)"),
            Table::Derived { query, lateral } => {
                self.enclosed(if *lateral { "LATERAL (" } else { "(" }, query, Outputs::Named, ")");
            }
        }
    }
}
