//! GROUP BY, and the rule that a grouped query reads only what has one value in each group.

use super::scope::{Clause, Context, same_name};
use super::select::MAX_ITEMS;
use super::value::{Item, Value};
use super::{Checker, Expr, ExprSet, Outcome, Relation, Since, SourceId, each_column, every};
use crate::expr::{Node, Op};
use crate::syntax::ast::{self, ExprKind};

#[derive(Default)]
pub(super) struct Grouping {
    active: bool,
    /// The items of GROUP BY, as they are written.
    items: Vec<Value>,
    keys: ExprSet,
    /// Columns that the keys determine. Not every backend sees that, so they are grouped by too.
    dependents: ExprSet,
}

fn is_subquery(expr: &Expr) -> bool {
    matches!(expr.leaf(), Some(super::Leaf::Query(_)))
}

impl Checker<'_> {
    pub(super) fn group_by(&mut self, select: &ast::Select) -> Outcome<Grouping> {
        self.enter(Clause::GroupBy);
        self.refuse_many(&select.group_by, MAX_ITEMS, select.span, "grouping items")?;
        let items = every(select.group_by.iter().map(|written| {
            let expr = self.select_item_named(written, &select.items).unwrap_or(written);
            self.spend(0, written.span)?;
            let treats = self.scope.treats;
            let value = self.value(expr, None);
            // A subquery gets new sources at each check, and what TREAT means depends on its place.
            let is_plain = |value: &Value| !value.flatten().iter().any(|part| part.contains(&is_subquery));
            if !value.as_ref().is_ok_and(is_plain) || self.scope.treats > treats {
                self.scope.grouped.push((expr.clone(), value.clone()));
            }
            let value = value?;
            if !super::predicate::is_path(expr) || !std::ptr::eq(expr, written) {
                self.extension(written.span, "an expression or a select item's name in GROUP BY", Since::Practice);
            } else if let Value::Embedded(_) = value {
                self.extension(written.span, "grouping by an embeddable", Since::Practice);
            }
            Ok(value)
        }))?;
        let absences = items.iter().filter_map(|item| match item {
            Value::Embedded(embedded) => embedded.hidden_absence(),
            _ => None,
        });
        let keys = ExprSet::new(items.iter().flat_map(Value::flatten).chain(absences));
        Ok(Grouping { keys, items, ..Grouping::default() })
    }

    /// The value of the item of GROUP BY that `expr` repeats.
    pub(super) fn repeated_group(&self, expr: &ast::Expr) -> Option<Outcome<Value>> {
        let Context { clause, in_aggregate, .. } = self.scope.context;
        if in_aggregate || !matches!(clause, Clause::Select | Clause::Having | Clause::OrderBy) {
            return None;
        }
        self.scope.grouped.iter().find(|(written, _)| written == expr).map(|(_, value)| value.clone())
    }

    /// The select item that a name or a position stands for.
    fn select_item_named<'s>(&self, expr: &ast::Expr, items: &'s [ast::SelectItem]) -> Option<&'s ast::Expr> {
        let item = match &expr.kind {
            ExprKind::Path { head: None, names }
                if names.len() == 1 && self.find_variable(&names[0].text).is_none() =>
            {
                items
                    .iter()
                    .find(|item| item.alias.as_ref().is_some_and(|alias| same_name(&alias.text, &names[0].text)))
            }
            _ => items.get(super::order::position(expr)?.checked_sub(1)?),
        };
        item.map(|item| &item.expr)
    }

    /// Whether `keys` fix the row of `source`: by its key, or by the values that a to-one join goes by.
    pub(super) fn is_determined(&self, source: SourceId, keys: &ExprSet) -> bool {
        let has_key =
            |entity: &crate::model::Entity| super::key_of(source, entity).iter().all(|part| keys.contains(part));
        if matches!(&self.sources[source].relation, Relation::Entity(entity) if has_key(entity)) {
            return true;
        }
        let Some(values) = &self.sources[source].chosen_by else { return false };
        let mut owners = Vec::new();
        for value in values.iter().filter(|value| !keys.contains(value)) {
            each_column(value, &self.sources, &mut |_, owner| owners.push(owner));
        }
        owners.retain(|owner| self.scope.sources.contains(owner));
        owners.dedup();
        owners.into_iter().all(|owner| self.is_determined(owner, keys))
    }
}

impl Grouping {
    pub fn activate(&mut self, checker: &mut Checker<'_>, items: &[Item], has_having: bool) {
        self.active = !self.items.is_empty() || has_having || checker.scope.has_aggregate;
        if self.active && checker.strict {
            items.iter().for_each(|item| self.verify_listed(checker, &item.value));
        }
    }

    /// The reference wants each selected value in GROUP BY, even one that the others determine.
    fn verify_listed(&self, checker: &mut Checker<'_>, value: &Value) {
        let is_listed = |value: &Value| {
            self.items.iter().any(|item| {
                std::mem::discriminant(item) == std::mem::discriminant(value) && item.flatten() == value.flatten()
            })
        };
        match value {
            Value::Constructed { arguments, .. } => {
                arguments.iter().for_each(|item| self.verify_listed(checker, &item.value))
            }
            _ if is_listed(value) => {}
            Value::Scalar(expr) if expr.leaf().is_none() => {
                if !matches!(expr.op(), Some(Op::Aggregate(_))) {
                    expr.operands()
                        .iter()
                        .for_each(|operand| self.verify_listed(checker, &Value::Scalar(operand.clone())));
                }
            }
            _ => {
                for part in value.flatten() {
                    let source = part.leaf().and_then(super::Leaf::source);
                    if source
                        .is_some_and(|source| self.keys.contains(&part) || checker.is_determined(source, &self.keys))
                    {
                        checker.extension(part.span, "selecting what GROUP BY only implies", Since::Practice);
                    }
                }
            }
        }
    }

    /// Checks `expr` against the grouping, and marks where it repeats a grouped expression.
    pub fn regroup(&mut self, checker: &mut Checker<'_>, mut expr: Expr) -> Expr {
        if self.active {
            self.visit(checker, &mut expr, false);
        }
        expr
    }

    /// With `lenient`, the expression is an argument of FUNCTION, which may be an aggregate.
    fn visit(&mut self, checker: &mut Checker<'_>, expr: &mut Expr, lenient: bool) {
        let span = expr.span;
        if self.keys.contains(expr) {
            if expr.op().is_some() || is_subquery(expr) {
                *expr = Expr { span, ..Expr::apply(Op::Grouped, vec![expr.clone()], expr.ty) };
            }
            return;
        }
        match &mut expr.node {
            Node::Apply(Op::Aggregate(aggregate), _) if aggregate.window.is_none() => {}
            Node::Apply(op, operands) => {
                for operand in operands {
                    if operand.span.end == 0 {
                        operand.span = span;
                    }
                    self.visit(checker, operand, lenient || matches!(op, Op::Native(_)));
                }
            }
            Node::Leaf(_) => self.verify_columns(checker, expr, lenient),
            Node::Constant(_) | Node::Argument(_) => {}
        }
    }

    fn verify_columns(&mut self, checker: &mut Checker<'_>, expr: &Expr, lenient: bool) {
        let mut ungrouped = None;
        each_column(expr, &checker.sources, &mut |column, source| {
            if !checker.scope.sources.contains(&source)
                || self.keys.contains(column)
                || self.dependents.contains(column)
            {
                return;
            }
            if !self.keys.list.is_empty() && checker.is_determined(source, &self.keys) {
                self.dependents.enter(column);
            } else if !lenient {
                ungrouped.get_or_insert(if column.span.end == 0 { expr.span } else { column.span });
            }
        });
        if let Some(span) = ungrouped {
            let written = checker.written(span);
            let advice = if self.keys.list.is_empty() {
                format!("add `GROUP BY {written}`")
            } else {
                "add it to GROUP BY".to_owned()
            };
            checker.report(span, format!("`{written}` is neither grouped nor inside an aggregate"), advice);
        }
    }

    /// The GROUP BY list, and whether the query forms one group without one.
    pub fn finish(mut self) -> (Vec<Expr>, bool) {
        let single_group = self.active && self.keys.list.is_empty();
        self.keys.list.append(&mut self.dependents.list);
        (self.keys.list, single_group)
    }
}
