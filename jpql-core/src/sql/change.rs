//! UPDATE and DELETE.

use std::sync::Arc;

use super::guards;
use super::query::Outputs;
use super::writer::{Level, Writer};
use crate::expr::Node;
use crate::model::Column;
use crate::plan::walk::substitute;
use crate::plan::{Change, Driver, Expr, Leaf, Query, Select, Step, column, forms, output};
use crate::program::{Condition, Slot};
use crate::types::{Scalar, Type};

/// The column that each of the driver's is compared with or stored in.
fn destinations(change: &Change, driver: &Driver) -> Vec<Option<Expr>> {
    let Query::List { scalars, .. } = &driver.query else { return Vec::new() };
    let stored_in = |position: usize| {
        let is_read = |value: &Expr| value.contains(&|part| part.leaf() == Some(&Leaf::Output(driver.alias, position)));
        let (name, value) = change.assignments.iter().find(|(_, value)| is_read(value))?;
        Some(column(change.alias, name, value.ty))
    };
    (0..scalars.len()).map(|position| driver.key.get(position).cloned().or_else(|| stored_in(position))).collect()
}

/// A list of one row costs more to plan and to read than the change itself, so the run time also gives that row as the
/// next argument. This is its position, and the change for it.
fn of_lone_row(change: &Change) -> Option<(usize, Change)> {
    let driver = change.driver.as_ref()?;
    let Query::List { argument, scalars } = &driver.query else { return None };
    let is_plain = |scalar: &Scalar| scalar.is_integer() || matches!(scalar, Scalar::Text | Scalar::Uuid);
    if forms::is_converted(*argument) || !scalars.iter().all(is_plain) {
        return None;
    }
    let row = argument + 1;
    let given = |part: usize, ty: Type| Expr::new(Node::Argument(Slot { argument: row, part }), ty, true);
    let mut assignments = change.assignments.clone();
    for (_, value) in &mut assignments {
        substitute(value, &[driver.alias], &mut |read| match read.leaf() {
            Some(Leaf::Output(_, part)) => given(*part, read.ty),
            _ => read.clone(),
        });
    }
    let filter = driver.key.iter().enumerate().map(|(part, key)| key.clone().equals(given(part, key.ty))).collect();
    Some((row, Change { table: Arc::clone(&change.table), alias: change.alias, assignments, filter, driver: None }))
}

impl Writer {
    pub(super) fn step(&mut self, step: &Step, read: &[Arc<Column>]) {
        if !step.hazards.is_for_row_checks || self.rules.checks_each_row() {
            let staged = step.staged.as_ref().filter(|_| self.rules.needs_staging(step.hazards));
            let change = guards::change(staged.unwrap_or(&step.direct), read, self.rules);
            match of_lone_row(&change) {
                Some((row, lone)) => {
                    self.branch(Condition::IsNull(row), |writer| writer.change(&change), |writer| writer.change(&lone));
                }
                None => self.change(&change),
            }
        }
    }

    pub(super) fn selection(&mut self, select: &Select, read: &[Arc<Column>]) {
        let select = &guards::selection(select, read, self.rules);
        let restated = self.rules.restated_selection(select);
        self.select(restated.as_ref().unwrap_or(select), Outputs::Result);
    }

    pub(super) fn change(&mut self, change: &Change) {
        self.target = Some((change.alias, change.table.name.clone()));
        self.tables.push((change.alias, Some(change.table.clone())));
        match &change.driver {
            Some(driver) => {
                self.beside_list = destinations(change, driver);
                self.rules.driven_change(self, change, driver);
            }
            None => self.rules.filtered_change(self, change),
        }
    }

    pub(super) fn standard_filtered_change(&mut self, change: &Change) {
        self.change_of_table(change);
        self.where_clause(&change.filter);
    }

    pub(super) fn standard_driven_change(&mut self, change: &Change, driver: &Driver) {
        self.change_of_table(change);
        if change.assignments.is_empty() {
            self.text(" WHERE ");
            self.row(&driver.key);
            self.text(" IN ");
            self.rules.compared_query(self, &driver.query);
        } else {
            self.text(" FROM ");
            self.driver(driver);
            self.text(" WHERE ");
            self.driver_match(driver);
        }
    }

    fn change_of_table(&mut self, change: &Change) {
        self.text(if change.assignments.is_empty() { "DELETE FROM " } else { "UPDATE " });
        self.table_name(&change.table);
        self.assignments(change, Self::name);
    }

    /// SET, if it is an UPDATE.
    pub(super) fn assignments(&mut self, change: &Change, write_name: impl Fn(&mut Self, &str)) {
        self.text(if change.assignments.is_empty() { "" } else { " SET " });
        self.list(&change.assignments, ", ", |writer, (name, value)| {
            write_name(writer, name);
            writer.text(" = ");
            let target = column(change.alias, name, value.ty);
            let restated = writer.rules.restated_assignment(&target, value);
            writer.expr(restated.as_ref().unwrap_or(value), Level::Sum);
        });
    }

    pub(super) fn driver(&mut self, driver: &Driver) {
        self.enclosed("(", &driver.query, Outputs::Named, ") AS ");
        self.alias(driver.alias);
    }

    pub(super) fn driver_match(&mut self, driver: &Driver) {
        let matches = |(position, part): (usize, &Expr)| part.clone().equals(output(driver.alias, position, part.ty));
        self.conjunction(&driver.key.iter().enumerate().map(matches).collect::<Vec<_>>());
    }
}
