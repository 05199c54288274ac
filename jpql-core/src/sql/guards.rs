//! Keeps an UPDATE or a DELETE from changing a row on the strength of a value that would not load.
//!
//! The conditions stay as they are, so indexes serve. One more term tests the values that they have read, for the rows
//! that pass. Only where a row that fails can cause a change, as under NOT EXISTS, does the test come first.

use std::sync::Arc;

use super::loadable;
use super::rules::Rules;
use crate::expr::{Node, Op};
use crate::model::{Column, TableName};
use crate::plan::facts::is_grouped;
use crate::plan::{Alias, Change, Expr, Join, Leaf, Query, Select, Table};
use crate::stored::Domain;
use crate::syntax::ast::Comparison;
use crate::types::Scalar;

struct Guards<'a> {
    read: &'a [Arc<Column>],
    rules: &'static dyn Rules,
    tables: Vec<(Alias, Arc<TableName>)>,
}

/// Where a condition stands.
#[derive(Clone, Copy)]
struct Place {
    /// A row that fails the whole filter causes no change.
    is_lenient: bool,
    is_negated: bool,
}

pub(super) fn change(change: &Change, read: &[Arc<Column>], rules: &'static dyn Rules) -> Change {
    let (mut change, mut guards) =
        (change.clone(), Guards { read, rules, tables: vec![(change.alias, Arc::clone(&change.table))] });
    if let Some(driver) = &mut change.driver {
        guards.query(&mut driver.query, true);
    }
    let mut pending = Vec::new();
    change
        .filter
        .iter_mut()
        .for_each(|term| guards.condition(term, Place { is_lenient: true, is_negated: false }, &mut pending));
    change.assignments.iter_mut().for_each(|(_, value)| guards.value(value, false, &mut pending));
    change.filter.extend(pending);
    change
}

pub(super) fn selection(select: &Select, read: &[Arc<Column>], rules: &'static dyn Rules) -> Select {
    let mut select = select.clone();
    Guards { read, rules, tables: Vec::new() }.select(&mut select, true);
    select
}

fn is_column(expr: &Expr) -> bool {
    matches!(expr.leaf(), Some(Leaf::Column(..)))
}

impl Guards<'_> {
    fn column(&self, expr: &Expr) -> Option<&Column> {
        let Leaf::Column(alias, name) = expr.leaf()? else { return None };
        let table = self.tables.iter().rfind(|(known, _)| known == alias).map(|(_, table)| table);
        let mut named =
            self.read.iter().filter(|column| column.name == *name && column.ty.as_stored().scalar == expr.ty.scalar);
        // Each table of a hierarchy may have an inherited column.
        named.clone().find(|column| Some(&column.table) == table).or_else(|| named.next()).map(|column| &**column)
    }

    fn query(&mut self, query: &mut Query, is_lenient: bool) {
        let is_lenient = is_lenient && matches!(query, Query::Select(_));
        query.each_select(&mut |select| self.select(select, is_lenient));
    }

    fn select(&mut self, select: &mut Select, is_lenient: bool) {
        let is_lenient = is_lenient && !is_grouped(select) && select.offset.is_none() && select.order.is_empty();
        let (enclosing, mut pending) = (self.tables.len(), Vec::new());
        select.from.iter_mut().for_each(|join| join.each(&mut |join| self.declare(join)));
        for join in &mut select.from {
            let place = Place { is_lenient: is_lenient && !join.left && join.nested.is_empty(), is_negated: false };
            join.each(&mut |join| join.on.iter_mut().for_each(|term| self.condition(term, place, &mut pending)));
        }
        select
            .filter
            .iter_mut()
            .for_each(|term| self.condition(term, Place { is_lenient, is_negated: false }, &mut pending));
        // A bare output is a key that has to be found, or that is loaded.
        let outputs = select.outputs.iter_mut().filter(|output| !is_lenient || !is_column(output));
        let keys = select.group_by.iter_mut().chain(select.order.iter_mut().map(|(key, _)| key));
        outputs.chain(keys).chain(&mut select.having).for_each(|value| self.value(value, false, &mut pending));
        select.filter.extend(pending);
        self.tables.truncate(enclosing);
    }

    fn declare(&mut self, join: &mut Join) {
        match &mut join.table {
            Table::Named(name) => self.tables.push((join.alias, Arc::clone(name))),
            Table::Derived { query, .. } => self.query(query, false),
            Table::Common(_) | Table::Unit => {}
        }
    }

    fn condition(&mut self, term: &mut Expr, place: Place, pending: &mut Vec<Expr>) {
        let must_hold = place.is_lenient && !place.is_negated;
        let mut found = Vec::new();
        self.hide_fraction(term);
        match &mut term.node {
            Node::Apply(Op::And | Op::Or, terms) => {
                return terms.iter_mut().for_each(|term| self.condition(term, place, pending));
            }
            Node::Apply(Op::Not, terms) => {
                let place = Place { is_negated: !place.is_negated, ..place };
                return terms.iter_mut().for_each(|term| self.condition(term, place, pending));
            }
            Node::Apply(
                Op::Compare(Comparison::Equal) | Op::In | Op::InList { .. } | Op::InQuery | Op::Exists,
                operands,
            ) => {
                let is_join = operands.len() == 2
                    && operands
                        .iter()
                        .all(|operand| matches!(operand.leaf(), Some(Leaf::Column(..) | Leaf::Output(..))));
                let is_key = |column: &Column| {
                    !matches!(column.domain, Domain::Tags(_))
                        && (column.ty.scalar.is_integer() || column.ty.scalar == Scalar::Text)
                };
                for operand in operands {
                    let stays_bare =
                        must_hold || (!place.is_lenient && (is_join || self.column(operand).is_none_or(is_key)));
                    match &mut operand.node {
                        Node::Leaf(Leaf::Query(query)) => self.query(query, must_hold),
                        // What equals a value is one. A subquery's keys stay bare, or it would read all rows for each.
                        Node::Leaf(_) if stays_bare => {}
                        _ => self.value(operand, true, &mut found),
                    }
                }
            }
            _ => self.value(term, false, &mut found),
        }
        if place.is_lenient {
            found.retain(|guard| !pending.contains(guard));
            pending.extend(found);
        } else if !found.is_empty() {
            *term = term.clone().only_if(Expr::all(found));
        }
    }

    /// Given `column = 0.1`, SQLite would test that value in the column's place, before it has found any row.
    fn hide_fraction(&self, term: &mut Expr) {
        let (Some(Op::Compare(Comparison::Equal)), [left, right]) = (term.op(), term.operands()) else { return };
        let is_at_risk = |(column, value): &(&Expr, &Expr)| {
            is_column(column)
                && column.ty.scalar.is_integer()
                && (value.ty.scalar.is_floating() || value.ty.scalar.is_big())
                && self.rules.is_of_kind(column, column.ty.scalar).is_some()
        };
        let found = [(left, right), (right, left)].into_iter().find(is_at_risk);
        if let Some((column, value)) = found {
            *term = Expr::test(Op::Between, vec![column.clone(), value.clone(), value.clone()]);
        }
    }

    /// With `is_compared`, a value that would load but is spelled otherwise than an argument is refused too.
    fn value(&mut self, expr: &mut Expr, is_compared: bool, found: &mut Vec<Expr>) {
        match &mut expr.node {
            Node::Leaf(Leaf::Query(query)) => self.query(query, false),
            Node::Apply(Op::IsNull, operands) if operands.iter().all(is_column) => {}
            Node::Apply(op, operands) => {
                let is_compared = matches!(op, Op::Compare(_) | Op::Differs | Op::Between | Op::In | Op::InList { .. });
                operands.iter_mut().for_each(|operand| self.value(operand, is_compared, found));
            }
            _ => {
                let guard = self.column(expr).and_then(|column| loadable::guard(expr, column, is_compared, self.rules));
                found.extend(guard.filter(|guard| !found.contains(guard)));
            }
        }
    }
}
