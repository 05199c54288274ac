//! Predicates and values that look at many rows: IN, ALL, ANY, EXISTS, subqueries, and what is asked of collections.

use super::array_column::ArrayColumn;
use super::join::JoinOptions;
use super::predicate::{is_equality, is_path_or_type};
use super::scope::Clause;
use super::value::{Absence, Item, Related, Value};
use super::{
    Cardinality, Checker, Expected, Expr, Failed, Leaf, Need, Outcome, Query, Select, Since, SourceId, every, typing,
};
use crate::diagnostic::Span;
use crate::expr::{Aggregate, Constant, Node, Op, is_window};
use crate::syntax::ast::{self, Comparison, ExprKind};
use crate::types::{Scalar, Type};

pub(super) enum Collection {
    Rows(Box<Related>),
    Array(ArrayColumn),
}

fn subquery(query: Query, ty: Type, nullable: bool) -> Expr {
    Expr::new(Node::Leaf(Leaf::Query(Box::new(query))), ty, nullable)
}

pub(super) fn exists(select: Select) -> Expr {
    let query = Query::Select(Box::new(Select { outputs: vec![Expr::integer(1)], ..select }));
    Expr::test(Op::Exists, vec![subquery(query, Type::plain(Scalar::Int), false)])
}

/// `query` with only its column at `position`.
fn only_column(query: &Query, position: usize) -> Query {
    let mut query = query.clone();
    query.each_select(&mut |select| select.outputs = vec![select.outputs.swap_remove(position)]);
    query
}

impl Checker<'_> {
    fn in_subject(&mut self, subject: &ast::Expr, value: &Value) {
        let is_plain = matches!(value, Value::Scalar(expr) if !matches!(expr.ty.scalar, Scalar::Bool | Scalar::Bytes));
        if !is_path_or_type(subject) {
            self.extension(subject.span, "an expression before IN", Since::Practice);
        } else if !is_plain {
            self.extension(subject.span, &format!("IN on {}", value.describe(self.model)), Since::Practice);
        }
    }

    pub(super) fn in_items(&mut self, subject: &ast::Expr, items: &[ast::Expr]) -> Outcome<Expr> {
        if let [only @ ast::Expr { kind: ExprKind::Parameter(_), .. }] = items {
            return self.in_parameter(subject, only, if self.strict { Cardinality::One } else { Cardinality::Either });
        }
        let exprs: Vec<&ast::Expr> = std::iter::once(subject).chain(items).collect();
        self.note_compared(&exprs);
        let values = self.siblings(&exprs, None)?;
        self.in_subject(subject, &values[0]);
        for (item, value) in items.iter().zip(&values[1..]) {
            if !value.flatten().iter().all(|part| matches!(part.node, Node::Constant(_) | Node::Argument(_))) {
                self.extension(item.span, "an expression in an IN list", Since::Practice);
            }
        }
        if let Value::Scalar(_) = values[0] {
            return Ok(Expr::test(Op::In, self.comparable_scalars(values, &exprs, Comparison::Equal, "IN")?));
        }
        self.spend_on_copy(&values[0].flatten(), items.len(), subject.span)?;
        let matches = values[1..].iter().zip(items).map(|(value, item)| {
            self.verify_alike(&values[0], value, Comparison::Equal, item.span)?;
            Ok(row_equals(&values[0], value))
        });
        every(matches).map(Expr::any)
    }

    pub(super) fn in_parameter(
        &mut self,
        subject: &ast::Expr,
        list: &ast::Expr,
        cardinality: Cardinality,
    ) -> Outcome<Expr> {
        let ExprKind::Parameter(name) = &list.kind else { return Err(Failed) };
        self.note_compared(&[subject, list]);
        let place = (subject.span.start, subject.span.end);
        let guess = self.guessed_types.get(&place).cloned();
        let mut value = self.value(subject, guess.as_ref())?;
        // Bytes are a list already, so they could not be told from a list of them.
        let is_bytes = matches!(&value, Value::Scalar(expr) if expr.ty.scalar == Scalar::Bytes);
        let cardinality = if is_bytes && cardinality == Cardinality::Either { Cardinality::One } else { cardinality };
        let (item, cardinality) = self.parameter(name, list.span, value.expected().as_ref(), cardinality)?;
        if value.expected().is_none() {
            // A list is bound by the type of its items, so one side must have a type. Strings are the likeliest.
            let expected = item.expected().unwrap_or(Expected::Value(Type::plain(Scalar::Text)));
            self.parameter(name, list.span, Some(&expected), cardinality)?;
            value = self.value(subject, Some(&expected))?;
            self.guessed_types.insert(place, expected);
        }
        self.in_subject(subject, &value);
        self.verify_alike(&value, &item, Comparison::Equal, subject.span.to(list.span))?;
        if cardinality == Cardinality::One {
            return Ok(row_equals(&value, &item));
        }
        let (mut operands, item) = (value.into_parts(), item.into_parts());
        let custom = item.iter().any(|part| self.model.may_be_custom(part.ty));
        operands.extend(item);
        Ok(Expr::test(Op::InList { custom }, operands))
    }

    pub(super) fn in_query(&mut self, subject: &ast::Expr, query: &ast::Query) -> Outcome<Expr> {
        let (value, query) = self.subject_and_query(subject, Comparison::Equal, query)?;
        self.in_subject(subject, &value);
        Ok(among(value.into_parts(), query))
    }

    pub(super) fn quantified(
        &mut self,
        subject: &ast::Expr,
        comparison: Comparison,
        all: bool,
        query: &ast::Query,
    ) -> Outcome<Expr> {
        self.plain_subqueries.insert(subject.span.start);
        let (value, query) = self.subject_and_query(subject, comparison, query)?;
        let row = value.into_parts();
        match (comparison, all) {
            (Comparison::Equal, false) => return Ok(among(row, query)),
            (Comparison::NotEqual, true) => return Ok(among(row, query).negated()),
            _ => {}
        }
        let test = |part: Expr, query: Query, comparison, all| {
            let operand = column_of(query);
            Expr::test(Op::Quantified { comparison, all }, vec![part, operand])
        };
        if !is_equality(comparison) || row.len() == 1 {
            return Ok(test(row.into_iter().next().ok_or(Failed)?, query, comparison, all));
        }
        // A composite key equals all others where each of its parts does.
        let parts =
            row.into_iter().enumerate().map(|(at, part)| test(part, only_column(&query, at), Comparison::Equal, true));
        let equals_all = Expr::all(parts.collect());
        Ok(if all { equals_all } else { equals_all.negated() })
    }

    /// A value and the subquery that it is compared with, each converted to suit the other.
    fn subject_and_query(
        &mut self,
        subject: &ast::Expr,
        comparison: Comparison,
        query: &ast::Query,
    ) -> Outcome<(Value, Query)> {
        let first_source = self.sources.len();
        self.note_compared(&[subject]);
        let (value, (mut checked, item)) = if self.is_self_typed(subject) {
            let value = self.value(subject, None);
            let checked = self.single_item_query(query, value.as_ref().ok().and_then(Value::expected).as_ref());
            (value?, checked?)
        } else {
            let checked = self.single_item_query(query, None)?;
            (self.value(subject, checked.1.expected().as_ref())?, checked)
        };
        self.verify_alike(&value, &item, comparison, subject.span.to(query.span))?;
        self.note_needs_of_compared(&checked, first_source);
        let (Value::Scalar(subject), Value::Scalar(item)) = (&value, item) else { return Ok((value, checked)) };
        let [subject, item] = <[Expr; 2]>::try_from(typing::align(vec![subject.clone(), item])).map_err(|_| Failed)?;
        checked.each_select(&mut |select| select.convert_outputs(&[item.ty]));
        Ok((Value::Scalar(subject), checked))
    }

    pub(super) fn note_needs_of_compared(&mut self, checked: &Query, first_source: SourceId) {
        // MySQL and MariaDB need a derived table around such a subquery for paging, windows, INTERSECT and EXCEPT.
        let is_wrapped = checked.selects().iter().any(|select| {
            select.limit.is_some()
                || select.offset.is_some()
                || select.outputs.iter().any(|output| output.contains(&is_window))
        });
        let is_wrapped = is_wrapped
            || matches!(checked, Query::Set(_, rest) if rest.iter().any(|(operator, _)| operator.kind != ast::SetKind::Union));
        if is_wrapped && self.is_correlated(checked, first_source) {
            self.needs.push(Need::CorrelatedDerivedTable);
        }
    }

    fn verify_subquery_place(&mut self, span: Span) {
        if !matches!(self.scope.context.clause, Clause::Where | Clause::Having | Clause::On) {
            self.extension(span, &format!("a subquery in {}", self.scope.context.clause.name()), Since::Practice);
        }
    }

    /// A subquery with one select item, and a stand-in of that item's type.
    fn single_item_query(&mut self, query: &ast::Query, expected: Option<&Expected>) -> Outcome<(Query, Value)> {
        self.verify_subquery_place(query.span);
        let (checked, items) = self.subquery(query, &[expected.cloned()])?;
        match items.as_slice() {
            [Item { value: Value::Constructed { .. }, span, .. }] => {
                self.fail(*span, "a subquery cannot select NEW", "select one of its arguments")
            }
            [Item { value: Value::Array(_), span, .. }] => {
                self.fail(*span, "a subquery that stands for one value cannot select ARRAY", "select it outside")
            }
            [item] => Ok((
                checked,
                item.value.exported(false, &mut |expr| Expr { node: Node::Leaf(Leaf::Output(0, 0)), ..*expr }),
            )),
            [_, second, ..] => self.fail(second.span, "this subquery can select only one item", "remove the others"),
            [] => Err(Failed),
        }
    }

    pub(super) fn exists(&mut self, query: &ast::Query) -> Outcome<Expr> {
        let (mut query, _) = self.single_item_query(query, None)?;
        if let Query::Select(select) = &mut query
            && !select.single_group
            && select.offset.is_none()
        {
            (select.outputs, select.distinct, select.order) = (vec![Expr::integer(1)], false, Vec::new());
        }
        Ok(Expr::test(Op::Exists, vec![subquery(query, Type::plain(Scalar::Int), false)]))
    }

    pub(super) fn scalar_subquery(
        &mut self,
        query: &ast::Query,
        span: Span,
        expected: Option<&Expected>,
    ) -> Outcome<Value> {
        let (checked, item) = self.single_item_query(query, expected)?;
        if !self.plain_subqueries.contains(&span.start) && self.refusal.errors.is_empty() {
            self.extension(span, "a subquery inside an expression", Since::Practice);
        }
        if let Value::Scalar(item) = &item {
            let is_count = |select: &Select| {
                let is_whole =
                    select.single_group && select.having.is_none() && select.limit.is_none() && select.offset.is_none();
                is_whole
                    && matches!(select.outputs[0].op(), Some(Op::Aggregate(call)) if call.name == "COUNT" && call.window.is_none())
            };
            let nullable = !matches!(&checked, Query::Select(select) if is_count(select));
            return Ok(Value::Scalar(subquery(checked, item.ty, nullable)));
        }
        self.spend_on_query(&checked, item.flatten().len().saturating_sub(1), span)?;
        let mut position = 0;
        let mut value = item.exported(false, &mut |part| {
            position += 1;
            subquery(only_column(&checked, position - 1), part.ty, true)
        });
        value.set_nullable(true);
        Ok(value)
    }

    pub(super) fn collection(&mut self, expr: &ast::Expr, place: &str) -> Outcome<Collection> {
        let value = self.unsettled(expr, None)?;
        match self.settle(value, expr.span)? {
            Value::Collection(related) => Ok(Collection::Rows(related)),
            other if let Some(array) = self.array_column(&other, expr.span) => Ok(Collection::Array(array)),
            other => {
                let message = format!(
                    "{place} needs a collection, but `{}` is {}",
                    self.written(expr.span),
                    other.describe(self.model)
                );
                self.fail(
                    expr.span,
                    message,
                    "name a `Many` or `ManyMap` field; a single value is tested with `=` or IS NULL",
                )
            }
        }
    }

    /// A subquery over a collection's rows, and its element there.
    fn rows_of(&mut self, related: &Related, span: Span) -> Outcome<(Select, Value)> {
        let owner: Vec<Expr> = related.owner.key.iter().map(|part| Expr { span, ..part.clone() }).collect();
        self.nested(|this| {
            let source = this.add_rows(&related.rows, &owner, &JoinOptions { span, ..JoinOptions::default() })?;
            let element = this.element(&related.rows, source, Absence::default(), span)?;
            Ok((Select { sources: vec![source], ..Select::default() }, element))
        })
    }

    pub(super) fn is_empty(&mut self, expr: &ast::Expr) -> Outcome<Expr> {
        let related = match self.collection(expr, "IS EMPTY")? {
            Collection::Rows(related) => related,
            Collection::Array(array) => return Ok(array.size().equals(Expr::integer(0))),
        };
        let (select, _) = self.rows_of(&related, expr.span)?;
        Ok(unknown_without_owner(exists(select).negated(), &related))
    }

    pub(super) fn size(&mut self, expr: &ast::Expr) -> Outcome<Expr> {
        let related = match self.collection(expr, "SIZE")? {
            Collection::Rows(related) => related,
            Collection::Array(array) => return Ok(array.size()),
        };
        let (select, _) = self.rows_of(&related, expr.span)?;
        let count = Aggregate { name: "COUNT", distinct: false, arguments: 0, filtered: false, window: None };
        let count = Expr::apply(Op::Aggregate(Box::new(count)), Vec::new(), Type::plain(Scalar::Long));
        let query = Query::Select(Box::new(Select { outputs: vec![count], single_group: true, ..select }));
        Ok(unknown_without_owner(subquery(query, Type::plain(Scalar::Int), false), &related))
    }

    pub(super) fn member_of(&mut self, candidate: &ast::Expr, collection: &ast::Expr) -> Outcome<Expr> {
        let related = match self.collection(collection, "MEMBER OF")? {
            Collection::Rows(related) => related,
            Collection::Array(array) => return self.member_of_array(candidate, array),
        };
        let (select, element) = self.rows_of(&related, collection.span)?;
        if let Value::Embedded(_) = element {
            return self.fail(
                collection.span,
                "MEMBER OF cannot take embeddables",
                "use EXISTS, and compare their fields",
            );
        }
        self.note_compared(&[candidate]);
        let value = self.value(candidate, element.expected().as_ref())?;
        self.verify_alike(&element, &value, Comparison::Equal, candidate.span.to(collection.span))?;
        let row = value.flatten();
        let first = row.first().ok_or(Failed)?;
        let is_argument = matches!(first.node, Node::Argument(_));
        let is_simple = is_argument || first.is_constant() || first.leaf().is_some_and(|leaf| leaf.source().is_some());
        if !is_simple {
            self.extension(candidate.span, "an expression before MEMBER OF", Since::Practice);
            let query = Query::Select(Box::new(Select { outputs: element.flatten(), ..select }));
            return Ok(unknown_without_owner(among(row, query), &related));
        }
        let mut member = exists(Select { filter: vec![row_equals(&element, &value)], ..select.clone() });
        if is_argument || value.is_nullable() {
            // NULL is no member of an empty collection, and an unknown one of any other.
            let unknown = Expr::all(vec![Expr::constant(Constant::Null, Type::plain(Scalar::Bool)), exists(select)]);
            let is_null = Expr::test(Op::IsNull, vec![first.clone()]);
            member = if is_argument {
                Expr::test(Op::Case { simple: false }, vec![is_null, unknown, member])
            } else {
                Expr::any(vec![member, Expr::all(vec![is_null, unknown])])
            };
            member.nullable = value.is_nullable();
        }
        Ok(unknown_without_owner(member, &related))
    }
}

fn column_of(query: Query) -> Expr {
    let selects = query.selects();
    let outputs = || selects.iter().flat_map(|select| &select.outputs);
    let ty = outputs().next().map_or(Type::plain(Scalar::Unknown), |output| output.ty);
    let nullable = outputs().any(|output| output.nullable);
    subquery(query, ty, nullable)
}

pub(super) fn among(mut row: Vec<Expr>, query: Query) -> Expr {
    row.push(column_of(query));
    Expr::test(Op::InQuery, row)
}

fn row_equals(left: &Value, right: &Value) -> Expr {
    let equal = |(left, right)| Expr::test(Op::Compare(Comparison::Equal), typing::align(vec![left, right]));
    Expr::all(left.flatten().into_iter().zip(right.flatten()).map(equal).collect())
}

fn unknown_without_owner(answer: Expr, related: &Related) -> Expr {
    if related.owner.absence.nullable { answer.only_if(related.owner.presence()) } else { answer }
}
