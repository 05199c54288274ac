//! Plans UPDATE and DELETE: one statement where one table is changed, and otherwise a selection and a step for each.

use std::sync::Arc;

use super::{
    Alias, Change, Driver, Expr, Join, Leaf, Plan, Planner, Query, Select, Step, column, output, reads, reads_any,
    subquery,
};
use crate::check::{self, Mutation};
use crate::expr::{Constant, Op};
use crate::model::{ClassTable, Column, Entity, RowPlace, Rows, TableName};
use crate::schema::Strategy;
use crate::types::{Scalar, Type};

/// The tables that hold the assigned columns or, for a DELETE, any part of the entity; children before parents.
fn changed_tables(entity: &Entity, assignments: &[(Arc<Column>, check::Expr)]) -> Vec<ClassTable> {
    let mut levels: Vec<(usize, &ClassTable)> =
        entity.classes().flat_map(|class| class.tables.iter().enumerate()).collect();
    levels.sort_by_key(|(level, _)| std::cmp::Reverse(*level));
    let mut tables: Vec<ClassTable> = Vec::new();
    for (_, table) in levels {
        let is_changed = assignments.is_empty() || assignments.iter().any(|(column, _)| holds(entity, table, column));
        if is_changed && !tables.iter().any(|known| known.name == table.name) {
            tables.push(table.clone());
        }
    }
    tables
}

fn holds(entity: &Entity, table: &ClassTable, column: &Column) -> bool {
    entity.class.strategy != Strategy::Joined || column.table == table.name
}

fn key_columns(entity: &Entity, table: &ClassTable, alias: Alias) -> Vec<Expr> {
    table.key.iter().zip(&entity.class.key).map(|(name, key)| column(alias, name, key.ty)).collect()
}

impl Planner<'_> {
    pub(super) fn mutation(&mut self, mutation: &Mutation) -> Plan {
        mutation.select.sources.iter().for_each(|source| self.bind(*source));
        match changed_tables(&mutation.entity, &mutation.assignments).as_slice() {
            [table] if mutation.dependents.is_empty() => {
                Plan::Mutation { selection: None, steps: vec![self.single_step(mutation, table)] }
            }
            tables => self.several_steps(mutation, tables),
        }
    }

    fn single_step(&mut self, mutation: &Mutation, table: &ClassTable) -> Step {
        let (entity, root) = (&mutation.entity, mutation.select.sources[0]);
        let own = self.bound[root].base.replace(table.clone());
        if let Some(own) = own.filter(|_| entity.class.strategy == Strategy::Joined) {
            // Its own table is what limits the statement to this class.
            self.table_alias(root, &own);
        }
        let values: Vec<check::Expr> = mutation.assignments.iter().map(|(_, value)| value.clone()).collect();
        let select = self.bound_select(&mutation.select, &values);
        let names: Vec<String> = mutation.assignments.iter().map(|(column, _)| column.name.clone()).collect();
        let alias = self.bound[root].alias;

        let reads_target = self.tables_read.iter().filter(|read| **read == table.name).count() > 1;
        let reads_assigned = select.outputs.iter().enumerate().any(|(position, value)| {
            reads(
                value,
                &|leaf| matches!(leaf, Leaf::Column(own, name) if *own == alias && names[..position].contains(name)),
            )
        });
        let staged = (reads_target || reads_assigned).then(|| self.staged(entity, table, &select, &names));

        let joined = select.from[1..].to_vec();
        let aliases: Vec<Alias> = joined.iter().flat_map(Join::aliases).collect();
        let (far, mut filter): (Vec<Expr>, _) = select.filter.into_iter().partition(|term| reads_any(term, &aliases));
        let mut over_joins = |outputs: Vec<Expr>, filter: Vec<Expr>, ty: Type| {
            let mut select = Select { outputs, filter, limit: Some(Expr::integer(1)), ..Select::default() };
            self.start_from(joined.clone(), &mut select);
            subquery(select, ty)
        };
        if !joined.is_empty() {
            filter
                .push(Expr::test(Op::Exists, vec![over_joins(vec![Expr::integer(1)], far, Type::plain(Scalar::Int))]));
        }
        let values = select.outputs.into_iter().map(|value| match reads_any(&value, &aliases) {
            true => over_joins(vec![value.clone()], Vec::new(), value.ty),
            false => value,
        });
        let assignments = names.into_iter().zip(values).collect();
        let direct = Change { table: Arc::clone(&table.name), alias, assignments, filter, driver: None };
        Step { direct, staged, reads_target, reads_assigned }
    }

    fn staged(&mut self, entity: &Entity, table: &ClassTable, select: &Select, names: &[String]) -> Change {
        let (alias, driver) = (self.alias(), self.alias());
        let mut outputs = key_columns(entity, table, select.from[0].alias);
        let mut assignments = Vec::new();
        for (name, value) in names.iter().zip(&select.outputs) {
            if value.contains(&|part| part.leaf().is_some()) {
                assignments.push((name.clone(), output(driver, outputs.len(), value.ty)));
                outputs.push(value.clone());
            } else {
                assignments.push((name.clone(), value.clone()));
            }
        }
        // DISTINCT keeps MySQL from merging it back into the statement.
        let query = Query::Select(Box::new(Select { distinct: true, outputs, ..select.clone() }));
        let driver = Some(Driver { query, alias: driver, key: key_columns(entity, table, alias) });
        Change { table: Arc::clone(&table.name), alias, assignments, filter: Vec::new(), driver }
    }

    /// The selection gives each row's key and its new values; the steps get those rows as a list.
    fn several_steps(&mut self, mutation: &Mutation, tables: &[ClassTable]) -> Plan {
        let (entity, root) = (&mutation.entity, mutation.select.sources[0]);
        let (alias, driver) = (self.alias(), self.alias());
        let mut outputs: Vec<check::Expr> = check::key_of(root, entity);
        let mut values = Vec::new();
        for (_, value) in &mutation.assignments {
            if value.contains(&|part| part.leaf().is_some()) {
                values.push(Expr::apply(Op::Store, vec![output(driver, outputs.len(), value.ty)], value.ty));
                outputs.push(value.clone());
            } else {
                values.push(self.expr(value));
            }
        }
        let cells = outputs
            .iter()
            .enumerate()
            .map(|(index, expr)| crate::program::Cell { index, ..self.cell(expr, &mut Default::default()) });
        let cells: Vec<_> = cells.collect();
        let mut select = self.bound_select(&mutation.select, &outputs);
        let bound = &self.bound[root];
        let inherited =
            bound.extras.iter().filter(|(table, _)| entity.class.tables.iter().any(|own| own.name == table.name));
        select.lock = bound.base.iter().map(|_| bound.alias).chain(inherited.map(|(_, alias)| *alias)).collect();

        let query =
            Query::List { argument: mutation.arguments, scalars: cells.iter().map(|cell| cell.scalar).collect() };
        let step = |table: &Arc<TableName>, key: Vec<Expr>, assignments: Vec<(String, Expr)>| {
            let driver = Some(Driver { query: query.clone(), alias: driver, key });
            let direct = Change { table: Arc::clone(table), alias, assignments, filter: Vec::new(), driver };
            Step { direct, staged: None, reads_target: false, reads_assigned: false }
        };
        let mut steps: Vec<Step> = Vec::new();
        for rows in &mutation.dependents {
            let owner = rows.owner.iter().map(|each| column(alias, &each.name, each.ty)).collect();
            steps.push(step(&rows.owner[0].table, owner, detached(rows)));
        }
        for table in tables {
            let assigned =
                mutation.assignments.iter().zip(&values).filter(|((column, _), _)| holds(entity, table, column));
            let assignments = assigned.map(|((column, _), value)| (column.name.clone(), value.clone())).collect();
            steps.push(step(&table.name, key_columns(entity, table, alias), assignments));
        }
        Plan::Mutation { selection: Some((Box::new(select), cells)), steps }
    }
}

/// What takes elements out of a collection: nothing, which deletes its rows, unless they are the elements themselves.
pub(super) fn detached(rows: &Rows) -> Vec<(String, Expr)> {
    let RowPlace::Entity(_) = rows.place else { return Vec::new() };
    let columns = rows.owner.iter().chain(&rows.index).cloned().chain(rows.key_columns());
    columns.map(|column| (column.name.clone(), Expr::constant(Constant::Null, Type::plain(Scalar::Unknown)))).collect()
}
