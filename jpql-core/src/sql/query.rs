//! SELECT, set operations and WITH.

use std::borrow::Cow;

use super::aggregate::SortBy;
use super::compared;
use super::expression::{is_aggregate, is_fixed};
use super::restate::{self, is_window};
use super::rules::Use;
use super::writer::{Level, Writer};
use crate::expr::{Node, Op};
use crate::plan::{CommonTable, Expr, Join, Query, Retrieval, Select, Table};
use crate::program::{Bind, Condition, Dialect};
use crate::syntax::ast::{SetKind, SetOperator};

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

fn is_paged(query: &Query) -> bool {
    matches!(query, Query::Select(select) if select.limit.is_some() || select.offset.is_some())
}

fn is_only_unions(query: &Query) -> bool {
    let Query::Set(first, rest) = query else { return true };
    is_only_unions(first)
        && rest.iter().all(|(operator, query)| operator.kind == SetKind::Union && is_only_unions(query))
}

/// SQLite does not count an aggregate that stands inside a window function.
fn has_aggregate(expr: &Expr) -> bool {
    match expr.op() {
        Some(Op::Aggregate(_)) => is_aggregate(expr),
        _ => expr.operands().iter().any(has_aggregate),
    }
}

fn operator_text(operator: SetOperator) -> String {
    format!(" {:?}{} ", operator.kind, if operator.all { " ALL" } else { "" }).to_uppercase()
}

impl Writer {
    /// The statement and, as a branch of it, the one that counts its rows.
    pub(super) fn retrieval(&mut self, Retrieval { with, select, .. }: &Retrieval) {
        let select = &*self.restated(select);
        self.with(with);
        self.declare(&select.from);
        let needs_wrapping = select.distinct || select.single_group || !select.group_by.is_empty();
        let count = |writer: &mut Self| {
            writer.text("SELECT COUNT(*)");
            if needs_wrapping {
                writer.text(" FROM (");
                writer.outputs(select, Outputs::Named);
            }
        };
        self.branch(Condition::Counting, count, |writer| writer.outputs(select, Outputs::Result));
        self.clauses(select);
        if self.is_mysql_like() && restate::may_lose_offset(select) {
            self.branch(Condition::Paging, |writer| writer.keep_offset(select), |_| {});
        }
        if needs_wrapping || !select.order.is_empty() {
            let close = |writer: &mut Self| writer.text(if needs_wrapping { ") AS counted" } else { "" });
            self.branch(Condition::Counting, close, |writer| writer.order(select));
        }
    }

    /// MariaDB forgets the OFFSET only of a query that has no HAVING left after it has folded constants.
    fn keep_offset(&mut self, select: &Select) {
        self.text(if select.having.is_some() { " AND RAND() >= 0" } else { " HAVING RAND() >= 0" });
    }

    fn declare(&mut self, joins: &[Join]) {
        for join in joins {
            self.tables
                .push((join.alias, if let Table::Named(name) = &join.table { Some(name.clone()) } else { None }));
            self.declare(&join.nested);
        }
    }

    fn restated<'a>(&self, select: &'a Select) -> Cow<'a, Select> {
        if self.is_mysql_like() { restate::for_mariadb(select) } else { Cow::Borrowed(select) }
    }

    pub(super) fn result_select(&mut self, select: &Select) {
        self.select(select, Outputs::Result);
    }

    fn with(&mut self, tables: &[CommonTable]) {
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
            let hint = match table.materialized.filter(|_| !writer.is_mysql_like()) {
                Some(true) => "MATERIALIZED ",
                Some(false) => "NOT MATERIALIZED ",
                None => "",
            };
            writer.text(&format!("jpql_with{position} AS {hint}("));
            writer.query(&table.query, if table.recursive { Outputs::Recursive } else { Outputs::Named });
            writer.text(")");
            writer.common_computed.push(restate::may_merge_computed(&table.query));
        });
        self.text(" ");
    }

    pub(super) fn query(&mut self, query: &Query, outputs: Outputs) {
        match query {
            _ if self.is_full() => {}
            Query::Select(select) => self.select(select, outputs),
            Query::Set(first, rest) if self.dialect == Dialect::Sqlite => self.sqlite_set(first, rest, outputs),
            Query::Set(first, rest) => {
                self.set_operand(first, outputs);
                for (operator, query) in rest {
                    self.text(&operator_text(*operator));
                    self.set_operand(query, outputs);
                }
            }
            Query::List { argument, scalars } => self.rules.list_rows(self, *argument, scalars),
        }
    }

    fn set_operand(&mut self, query: &Query, outputs: Outputs) {
        if !is_paged(query) && !matches!(query, Query::Set(..)) {
            return self.query(query, outputs);
        }
        let is_sqlite = self.dialect == Dialect::Sqlite;
        self.text(if is_sqlite { "SELECT * FROM (" } else { "(" });
        self.query(query, if is_sqlite && outputs == Outputs::Plain { Outputs::Named } else { outputs });
        self.text(")");
    }

    /// SQLite lacks INTERSECT ALL and EXCEPT ALL. Numbering equal rows on both sides makes the plain ones do.
    fn sqlite_set(&mut self, first: &Query, rest: &[(SetOperator, Query)], outputs: Outputs) {
        let is_missing = |operator: &SetOperator| operator.all && operator.kind != SetKind::Union;
        let missing = rest.iter().filter(|(operator, _)| is_missing(operator)).count();
        let outputs = if missing > 0 { Outputs::Named } else { outputs };
        let width = first.first_select().map_or(0, |select| select.outputs.len());
        let columns = (0..width).map(|position| format!("c{position}")).collect::<Vec<_>>().join(", ");
        let numbered = format!("SELECT {columns}, row_number() OVER (PARTITION BY {columns}) FROM (");
        self.text(&format!("SELECT {columns} FROM ({numbered}").repeat(missing));
        self.set_operand(first, outputs);
        for (operator, query) in rest {
            if is_missing(operator) {
                self.text(&format!("){}{numbered}", operator_text(SetOperator { all: false, ..*operator })));
                self.query(query, outputs);
                self.text("))");
            } else {
                self.text(&operator_text(*operator));
                self.set_operand(query, outputs);
            }
        }
    }

    /// The subquery of IN, ALL or ANY. Only inside a derived table do MySQL and MariaDB page it, and does MariaDB
    /// keep the comparison from changing the rows that a window function, INTERSECT or EXCEPT sees, or from
    /// going wrong among groups.
    pub(super) fn compared_query(&mut self, query: &Query) {
        let needs_table = |select: &Select| {
            select.limit.is_some() || select.offset.is_some() || select.outputs.iter().any(|it| it.contains(&is_window))
        };
        let wraps = self.is_mysql_like()
            && (query.any_select(&needs_table)
                || !is_only_unions(query)
                || (query.any_select(&compared::is_at_risk) && !query.any_select(&Select::is_correlated)));
        self.text(if wraps { "(SELECT * FROM (" } else { "(" });
        self.query(query, if wraps { Outputs::Named } else { Outputs::Plain });
        self.text(if wraps { ") AS compared)" } else { ")" });
    }

    /// A second row is an error. SQLite would take the first.
    pub(super) fn scalar_subquery(&mut self, query: &Query) {
        let has_one_row = matches!(query, Query::Select(select)
            if select.single_group || select.limit.as_ref().and_then(Expr::as_integer).is_some_and(|limit| limit <= 1));
        let needs_guard = self.dialect == Dialect::Sqlite && !has_one_row;
        self.text(if needs_guard { "(SELECT jpql_only(count(*), min(c0)) FROM (" } else { "(" });
        self.query(query, if needs_guard { Outputs::Named } else { Outputs::Plain });
        self.text(if needs_guard { "))" } else { ")" });
    }

    fn select(&mut self, select: &Select, outputs: Outputs) {
        let select = &*self.restated(select);
        let (enclosing, is_filter) = (self.tables.len(), std::mem::take(&mut self.is_filter));
        self.declare(&select.from);
        self.outputs(select, outputs);
        self.clauses(select);
        if self.is_mysql_like() && select.offset.is_some() && restate::may_lose_offset(select) {
            self.keep_offset(select);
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
        if !select.lock.is_empty() && self.dialect != Dialect::Sqlite {
            self.text(" FOR UPDATE");
            if self.dialect == Dialect::Postgres {
                self.text(" OF ");
                self.list(&select.lock, ", ", |writer, alias| writer.alias(*alias));
            }
        }
    }

    fn row_count(&mut self, count: &Expr) {
        match count.node {
            Node::Argument(slot) => self.bind(Bind::RowCount(slot.argument)),
            _ => self.text(&count.as_integer().unwrap_or_default().to_string()),
        }
    }

    fn outputs(&mut self, select: &Select, outputs: Outputs) {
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
                None if writer.dialect == Dialect::Sqlite => writer.expr(output, Level::Or),
                None => writer.key(output, Use::Order, Level::Or),
            }
            if matches!(outputs, Outputs::Named | Outputs::Recursive) {
                writer.text(&format!(" AS c{position}"));
            }
        });
    }

    fn clauses(&mut self, select: &Select) {
        if let Some((first, rest)) = select.from.split_first() {
            self.text(" FROM ");
            self.table(first, false);
            rest.iter().for_each(|join| self.join(join, join.left));
        }
        if !select.filter.is_empty() {
            self.text(" WHERE ");
            self.conjunction(&select.filter);
        }
        if !select.group_by.is_empty() {
            self.text(" GROUP BY ");
            self.list(&select.group_by, ", ", Self::grouping_key);
        }
        if let Some(having) = &select.having {
            let enclosing = self.unnamable.len();
            if self.is_mysql_like() {
                self.unnamable.extend(restate::namesakes(&select.group_by));
            }
            self.text(" HAVING ");
            self.filter(std::slice::from_ref(having), if select.distinct { Level::And } else { Level::Or });
            self.unnamable.truncate(enclosing);
        }
    }

    fn order(&mut self, select: &Select) {
        let keys: Vec<_> = select.order.iter().filter(|(key, _)| !select.single_group && !is_fixed(key)).collect();
        if !keys.is_empty() {
            self.text(" ORDER BY ");
            self.list(keys, ", ", |writer, (key, direction)| {
                // MariaDB may not know an expression again as a select item, and then drops rows that differ in it.
                let is_at_risk = writer.is_mysql_like() && select.distinct && key.op().is_some();
                let position = select.outputs.iter().position(|output| is_at_risk && output == key);
                writer.sort_key(key, *direction, position.map_or(SortBy::Value, SortBy::Position));
            });
        }
    }

    fn join(&mut self, join: &Join, is_outer: bool) {
        self.text(if join.left { " LEFT JOIN " } else { " JOIN " });
        self.group(if join.nested.is_empty() { Level::Atom } else { Level::Or }, Level::Atom, |writer| {
            writer.table(join, is_outer);
            join.nested.iter().for_each(|nested| writer.join(nested, is_outer || nested.left));
        });
        self.text(" ON ");
        self.conjunction(&join.on);
    }

    /// Once MariaDB has merged a subquery into an outer join, what it computes may fail to become NULL.
    /// A LIMIT stops the merge.
    fn table(&mut self, join: &Join, is_outer: bool) {
        let is_at_risk = is_outer && self.is_mysql_like();
        match &join.table {
            Table::Common(position) if is_at_risk && self.common_computed.get(*position) == Some(&true) => {
                self.text(&format!("(SELECT * FROM jpql_with{position} LIMIT {})", i64::MAX));
            }
            Table::Named(name) => self.table_name(name),
            Table::Common(position) => self.text(&format!("jpql_with{position}")),
            Table::Unit => self.text("(SELECT 1 AS c0)"),
            Table::Derived { query, lateral } => {
                self.text(if *lateral { "LATERAL (" } else { "(" });
                self.query(query, Outputs::Named);
                if is_at_risk && restate::may_merge_computed(query) {
                    self.text(&format!(" LIMIT {}", i64::MAX));
                }
                self.text(")");
            }
        }
        self.text(" AS ");
        self.alias(join.alias);
    }
}
