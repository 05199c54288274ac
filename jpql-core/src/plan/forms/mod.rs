//! Restates a plan for the columns that have a stored form, so that the SQL writer sees only what the columns hold.
//!
//! Reading such a column gives a *held* value: the bare column, marked with what it stands for. Wherever an operation
//! can work on the column as it is, the mark moves outwards and the other operands are brought to its form. A mark that
//! reaches the result goes to the cell; any other becomes SQL that decodes the column.

mod arguments;
mod lookup;
mod operations;
mod recode;

use std::collections::HashMap;
use std::sync::Arc;

pub use self::arguments::{is_converted, resolve, stored_argument};
pub use self::lookup::field_of;
pub use self::recode::decoded;
use super::{Alias, Change, Expr, Join, Leaf, Plan, Query, Retrieval, Select, Table};
use crate::expr::{Constant, Node, Op};
use crate::model::TableName;
use crate::program::{Cell, Shape};
use crate::stored::{Conversion, Recoding, Rounding};
use crate::types::Type;

/// For each column of a query, what it stands for if it stays in a stored form.
type Forms = Vec<Option<Type>>;

#[derive(Default)]
struct Lowering {
    /// The stored tables that are in sight.
    tables: HashMap<Alias, Arc<TableName>>,
    derived: HashMap<Alias, Forms>,
    common: Vec<Forms>,
    /// The rows that a mutation has selected, which its steps get as a list.
    selection: Forms,
    /// The arguments are an entity's own values, so its row has them as they were cut when they were stored.
    finds_own_row: bool,
}

fn held(stored: Expr, stands_for: Type) -> Expr {
    Expr { span: stored.span, ..Expr::apply(Op::Recode(Recoding::Held), vec![stored], stands_for) }
}

/// What a held value stands for.
fn form_of(expr: &Expr) -> Option<Type> {
    (expr.op() == Some(&Op::Recode(Recoding::Held))).then_some(expr.ty)
}

/// Without its mark, if it has one.
fn bare(expr: Expr) -> Expr {
    match expr.node {
        Node::Apply(Op::Recode(Recoding::Held), mut operands) => operands.swap_remove(0),
        node => Expr { node, ..expr },
    }
}

fn is_same_form(a: Type, b: Type) -> bool {
    a.stored_as == b.stored_as
}

fn sorts(expr: &Expr) -> bool {
    form_of(expr).is_none_or(|ty| ty.form().is_some_and(|form| form.sorts()))
}

/// The form that all of `values` have, other than those that are NULL.
fn shared_form<'e>(values: impl IntoIterator<Item = &'e Expr>) -> Option<Type> {
    let mut forms = values.into_iter().filter(|value| value.node != Node::Constant(Constant::Null)).map(form_of);
    let first = forms.next()??;
    forms.all(|other| other.is_some_and(|other| is_same_form(first, other))).then_some(first)
}

/// Whether a value can stay in this form once it has left its column.
fn travels(ty: &Type) -> bool {
    ty.form().is_none_or(|form| !form.looks_like_number())
}

fn replace(expr: &mut Expr, change: impl FnOnce(Expr) -> Expr) {
    *expr = change(std::mem::replace(expr, Expr::boolean(true)));
}

fn mark_cell(cell: &Cell, forms: &Forms) -> Cell {
    Cell { form: forms.get(cell.index).and_then(|ty| (*ty)?.form()), ..cell.clone() }
}

fn mark_cells(shape: &mut Shape, forms: &Forms) {
    if forms.iter().any(Option::is_some) {
        *shape = shape.map(&mut |cell| mark_cell(cell, forms));
    }
}

pub fn lowered(mut plan: Plan) -> Plan {
    Lowering::default().plan(&mut plan);
    plan
}

pub fn lowered_retrieval(mut retrieval: Retrieval) -> Retrieval {
    Lowering::default().retrieval(&mut retrieval);
    retrieval
}

/// For a statement that stores one entity.
pub fn lowered_change(change: &Change) -> Change {
    let mut change = change.clone();
    Lowering { finds_own_row: true, ..Lowering::default() }.change(&mut change);
    change
}

/// For a statement that reads what one entity has stored. Its cells have [`Type::cell_form`].
pub fn lowered_select(select: &Select) -> Select {
    let mut select = select.clone();
    Lowering { finds_own_row: true, ..Lowering::default() }.result(&mut select);
    select
}

/// `value` as a column of the type `column` is to hold it.
pub fn stored(value: Expr, column: Type) -> Expr {
    Lowering::default().assigned(Expr::apply(Op::Store, vec![value], column))
}

impl Lowering {
    fn plan(&mut self, plan: &mut Plan) {
        match plan {
            Plan::Select(retrieval) => self.retrieval(retrieval),
            // Each of its parts has been lowered by itself.
            Plan::Write(_) => {}
            Plan::Mutation { selections, cells, steps, .. } => {
                // Keys and new values go through the program, but what a column has looked up is not looked up again.
                for select in selections {
                    self.select(select);
                    self.selection = select.outputs.iter().map(form_of).collect();
                    select.outputs.iter_mut().for_each(|output| replace(output, bare));
                }
                for (cell, ty) in cells
                    .iter_mut()
                    .zip(&self.selection)
                    .filter_map(|(cell, ty)| Some((cell, ty.as_ref()?.as_referenced())))
                {
                    (cell.scalar, cell.form) = (ty.scalar, ty.form());
                }
                for step in steps {
                    std::iter::once(&mut step.direct).chain(&mut step.staged).for_each(|change| self.change(change));
                }
            }
        }
    }

    fn retrieval(&mut self, retrieval: &mut Retrieval) {
        for table in &mut retrieval.with {
            self.query(&mut table.query);
            let forms = if table.recursive { Forms::new() } else { shared_forms(&mut table.query) };
            self.settle(&mut table.query, &forms);
            self.common.push(forms);
        }
        let forms = self.result(&mut retrieval.select);
        mark_cells(&mut retrieval.shape, &forms);
        for fetch in &mut retrieval.fetches {
            let forms = self.result(&mut fetch.select);
            mark_cells(&mut fetch.element, &forms);
            fetch.owner.iter_mut().for_each(|cell| *cell = mark_cell(cell, &forms));
        }
    }

    /// A SELECT whose columns the run time reads.
    fn result(&mut self, select: &mut Select) -> Forms {
        self.select(select);
        select.outputs.iter_mut().for_each(|output| replace(output, lookup::resolved));
        let forms = select.outputs.iter().map(form_of).collect();
        select.outputs.iter_mut().for_each(|output| replace(output, bare));
        forms
    }

    fn change(&mut self, change: &mut Change) {
        self.tables.insert(change.alias, Arc::clone(&change.table));
        if let Some(driver) = &mut change.driver {
            let forms = self.table_query(&mut driver.query);
            for (position, part) in driver.key.iter_mut().enumerate() {
                let form = forms.get(position).copied().flatten();
                replace(part, |part| {
                    let part = self.expr(part, false);
                    self.in_form(part, form, Rounding::Down)
                });
            }
            self.derived.insert(driver.alias, forms);
        }
        self.terms(&mut change.filter);
        change.assignments.iter_mut().for_each(|(_, value)| replace(value, |value| self.assigned(value)));
    }

    /// A value on its way into a column of its own type.
    fn assigned(&mut self, value: Expr) -> Expr {
        let form = Some(value.ty).filter(|ty| ty.is_recoded());
        let value = self.expr(value, false);
        self.in_form(value, form, Rounding::Down)
    }

    fn terms(&mut self, terms: &mut [Expr]) {
        terms.iter_mut().for_each(|term| replace(term, |term| plain(self.expr(term, true))));
    }

    /// Leaves the outputs held, for whoever reads them to settle.
    fn select(&mut self, select: &mut Select) {
        self.declare(&mut select.from);
        self.conditions(&mut select.from);
        self.terms(&mut select.filter);
        select.outputs.iter_mut().for_each(|output| replace(output, |output| self.expr(output, false)));
        select.group_by.iter_mut().for_each(|key| replace(key, |key| bare(self.expr(key, false))));
        select.having.iter_mut().for_each(|test| replace(test, |test| plain(self.expr(test, false))));
        for (key, _) in &mut select.order {
            replace(key, |key| self.expr(key, false));
            if select.distinct && !sorts(key) {
                select.outputs.iter_mut().filter(|output| *output == key).for_each(|output| replace(output, plain));
            }
            replace(key, if sorts(key) { bare } else { plain });
        }
    }

    fn declare(&mut self, joins: &mut [Join]) {
        for join in joins {
            self.tables.remove(&join.alias);
            let forms = match &mut join.table {
                Table::Named(name) => {
                    self.tables.insert(join.alias, Arc::clone(name));
                    Forms::new()
                }
                Table::Derived { query, .. } => self.table_query(query),
                Table::Common(position) => self.common.get(*position).cloned().unwrap_or_default(),
                Table::Unit => Forms::new(),
            };
            self.derived.insert(join.alias, forms);
            self.declare(&mut join.nested);
        }
    }

    fn conditions(&mut self, joins: &mut [Join]) {
        for join in joins {
            self.terms(&mut join.on);
            self.conditions(&mut join.nested);
        }
    }

    fn query(&mut self, query: &mut Query) {
        query.each_select(&mut |select| self.select(select));
    }

    /// A query whose columns keep their forms where they can.
    fn table_query(&mut self, query: &mut Query) -> Forms {
        if let Query::List { argument, scalars } = query {
            let conversion = |ty: &Option<Type>| {
                Some(Conversion { form: ty.as_ref()?.as_referenced().form()?, rounding: Rounding::Down })
            };
            *argument = arguments::converted(*argument, &self.selection.iter().map(conversion).collect::<Vec<_>>());
            for (scalar, form) in scalars.iter_mut().zip(&self.selection) {
                *scalar = form.map_or(*scalar, |ty| ty.as_stored().scalar);
            }
            return self.selection.clone();
        }
        self.query(query);
        let forms = shared_forms(query);
        self.settle(query, &forms);
        forms
    }

    /// Gives each column of `query` its form among `forms`, or none.
    fn settle(&mut self, query: &mut Query, forms: &[Option<Type>]) {
        query.each_select(&mut |select| {
            for (position, output) in select.outputs.iter_mut().enumerate() {
                let form = forms.get(position).copied().flatten();
                // What is sorted by under DISTINCT has to stay among the outputs.
                let is_key = |key: &Expr| select.distinct && form.is_none() && output.operands().first() == Some(key);
                if form_of(output).is_some() {
                    select
                        .order
                        .iter_mut()
                        .filter(|(key, _)| is_key(key))
                        .for_each(|(key, _)| *key = plain(output.clone()));
                }
                replace(output, |output| self.in_form(output, form, Rounding::Down));
            }
        });
    }

    /// With `is_filter`, it makes no difference whether the expression is false or unknown.
    fn expr(&mut self, expr: Expr, is_filter: bool) -> Expr {
        let stored = |expr: Expr, form: Option<Type>| match form {
            Some(ty) => held(Expr { ty: ty.as_stored(), ..expr }, Type { stored_as: ty.stored_as, ..expr.ty }),
            None => expr,
        };
        match expr.node {
            Node::Leaf(Leaf::Column(..)) if expr.ty.is_recoded() => {
                let ty = expr.ty;
                stored(expr, Some(ty))
            }
            Node::Leaf(Leaf::Output(alias, position)) => {
                stored(expr, self.derived.get(&alias).and_then(|forms| *forms.get(position)?))
            }
            Node::Leaf(Leaf::Query(mut query)) => {
                let form = self.table_query(&mut query).first().copied().flatten();
                stored(Expr { node: Node::Leaf(Leaf::Query(query)), ..expr }, form)
            }
            Node::Apply(op, operands) => {
                let whole = Expr { node: Node::Constant(Constant::Null), ..expr };
                self.operation(op, operands, &whole, is_filter)
            }
            node => Expr { node, ..expr },
        }
    }
}

/// The forms that all operands of a set operation agree on.
fn shared_forms(query: &mut Query) -> Forms {
    let mut columns: Vec<Vec<Expr>> = Vec::new();
    query.each_select(&mut |select| {
        columns.resize_with(select.outputs.len(), Vec::new);
        for (column, output) in columns.iter_mut().zip(&select.outputs) {
            let stand_in = match (form_of(output), &output.node) {
                (Some(ty), _) => held(Expr::boolean(true), ty),
                (None, Node::Constant(Constant::Null)) => output.clone(),
                (None, _) => Expr::boolean(true),
            };
            column.push(stand_in);
        }
    });
    columns.iter().map(|column| shared_form(column).filter(travels)).collect()
}

/// As a value of its own type, whatever its column holds.
fn plain(expr: Expr) -> Expr {
    let expr = lookup::resolved(expr);
    match form_of(&expr).and_then(|ty| Some((ty, ty.form()?))) {
        Some((ty, form)) => decoded(bare(expr), form, ty),
        None => expr,
    }
}
