//! UPDATE, DELETE and INSERT.

use super::query::Outputs;
use super::writer::{Level, Writer};
use crate::plan::{Change, Driver, Expr, Insert, Step, output};
use crate::program::{Bind, Dialect, Slot};

/// How an INSERT gets its rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InsertRows {
    /// This many, with an argument for each value.
    Values(usize),
    /// Any number, with a list argument for each column. Only for PostgreSQL.
    Arrays,
}

impl Writer {
    /// PostgreSQL reads the rows as they were, whatever it writes. SQLite sees its own writes in subqueries;
    /// MySQL refuses those subqueries, and it and MariaDB assign from left to right.
    pub(super) fn step(&mut self, step: &Step) {
        let needs_staging = match self.dialect {
            Dialect::Postgres => false,
            Dialect::Sqlite => step.reads_target,
            Dialect::Mysql | Dialect::Mariadb => step.reads_target || step.reads_assigned,
        };
        self.change(step.staged.as_ref().filter(|_| needs_staging).unwrap_or(&step.direct));
    }

    pub(super) fn change(&mut self, change: &Change) {
        self.target = Some((change.alias, change.table.name.clone()));
        self.tables.push((change.alias, Some(change.table.clone())));
        let joins_first = change.driver.is_some() && self.is_mysql_like();
        match (change.assignments.is_empty(), joins_first) {
            (true, true) => self.text(&format!("DELETE {} FROM ", self.rules.qualified(&change.table))),
            (true, false) => self.text("DELETE FROM "),
            (false, _) => self.text("UPDATE "),
        }
        self.table_name(&change.table);
        if let Some(driver) = change.driver.as_ref().filter(|_| joins_first) {
            self.driver(" JOIN ", driver, " ON ");
        }
        if !change.assignments.is_empty() {
            self.text(" SET ");
            self.list(&change.assignments, ", ", |writer, (name, value)| {
                if joins_first {
                    writer.alias(change.alias);
                    writer.text(".");
                }
                writer.name(name);
                writer.text(" = ");
                writer.expr(value, Level::Sum);
            });
        }
        match change.driver.as_ref().filter(|_| !joins_first) {
            Some(driver) if change.assignments.is_empty() => {
                self.text(" WHERE ");
                self.row(&driver.key);
                self.text(" IN ");
                self.compared_query(&driver.query);
            }
            Some(driver) => self.driver(" FROM ", driver, " WHERE "),
            None if change.filter.is_empty() => {}
            None => {
                self.text(" WHERE ");
                self.conjunction(&change.filter);
            }
        }
    }

    fn driver(&mut self, before: &str, driver: &Driver, between: &str) {
        self.text(before);
        self.text("(");
        self.query(&driver.query, Outputs::Named);
        self.text(") AS ");
        self.alias(driver.alias);
        self.text(between);
        let matches = |(position, part): (usize, &Expr)| part.clone().equals(output(driver.alias, position, part.ty));
        self.conjunction(&driver.key.iter().enumerate().map(matches).collect::<Vec<_>>());
    }

    pub(super) fn insert(&mut self, insert: &Insert, rows: InsertRows) {
        // A table of nothing but a generated key still needs a column to list.
        let default = insert.generated.as_ref().filter(|_| insert.columns.is_empty());
        self.text("INSERT INTO ");
        self.table_name(&insert.table);
        self.text(" (");
        self.list(insert.columns.iter().map(|(name, _)| name).chain(default), ", ", |writer, name| writer.name(name));
        let width = insert.columns.len();
        match rows {
            InsertRows::Arrays => {
                self.text(") SELECT * FROM unnest(");
                self.list(insert.columns.iter().enumerate(), ", ", |writer, (argument, (_, ty))| {
                    writer.bind(Bind::Array { slot: Slot { argument, part: 0 }, scalar: ty.scalar });
                });
                self.text(")");
            }
            InsertRows::Values(count) => {
                self.text(") VALUES ");
                self.list(0..count, ", ", |writer, row| {
                    writer.text("(");
                    if default.is_some() {
                        writer.text(if writer.dialect == Dialect::Postgres { "DEFAULT" } else { "NULL" });
                    }
                    writer.list(insert.columns.iter().zip(row * width..), ", ", |writer, ((_, ty), argument)| {
                        writer.bind(Bind::Stored {
                            slot: Slot { argument, part: 0 },
                            scalar: ty.scalar,
                            scale: ty.scale,
                        });
                    });
                    writer.text(")");
                });
            }
        }
        if let Some(key) = insert.generated.as_ref().filter(|_| !self.is_mysql_like()) {
            self.text(" RETURNING ");
            self.name(key);
        }
    }
}
