//! Turns a subquery that reads one owner into a query for all owners, whose last columns say whose each row is.
//!
//! Where the subquery only equates columns with the owner's, those columns are looked up in a list. Any other is joined to
//! a numbered list of the values that it reads.

use std::sync::Arc;

use super::{
    Checker, Expr, ExprSet, Join, Leaf, Need, Outcome, Placement, Query, Relation, Select, Source, SourceId,
    each_column_of, key_of, membership,
};
use crate::diagnostic::Span;
use crate::expr::{Aggregate, Node, Op, Window, is_window};
use crate::program::Slot;
use crate::syntax::ast::{Comparison, Operator};
use crate::types::{Scalar, Type};

const NUMBER: Type = Type::plain(Scalar::Long);

/// What the rows of a numbered list have, after their number.
struct Owners {
    /// The subquery's own sources start here.
    first_source: SourceId,
    argument: usize,
    values: ExprSet,
    /// The outer entities whose rows are read again by their keys, so that their columns keep their types and collations.
    rejoined: Vec<SourceId>,
}

/// Whether two values that the database takes for equal are the same in Rust too.
fn is_exact(scalar: Scalar) -> bool {
    scalar.is_integer() || matches!(scalar, Scalar::Bool | Scalar::Date | Scalar::Uuid | Scalar::Bytes)
}

fn source_of(expr: &Expr) -> Option<SourceId> {
    expr.leaf()?.source()
}

fn output(source: SourceId, position: usize, of: &Expr) -> Expr {
    Expr { node: Node::Leaf(Leaf::Output(source, position)), ..*of }
}

fn clauses(select: &mut Select) -> impl Iterator<Item = &mut Expr> {
    let clauses = select.outputs.iter_mut().chain(&mut select.filter).chain(&mut select.group_by);
    clauses.chain(&mut select.having).chain(select.order.iter_mut().map(|(key, _)| key))
}

fn partition_windows(expr: &mut Expr, owner: &[Expr]) {
    let Node::Apply(op, operands) = &mut expr.node else { return };
    operands.iter_mut().for_each(|operand| partition_windows(operand, owner));
    if let Op::Aggregate(call) = op
        && call.window.is_some()
    {
        let start = call.arguments + usize::from(call.filtered);
        operands.splice(start..start, owner.iter().cloned());
    }
}

impl Checker<'_> {
    /// Gives what an owner has to supply, and whether the owners are numbered. Their list is the argument `argument`.
    pub(super) fn for_all_owners(
        &mut self,
        select: &mut Select,
        first_source: SourceId,
        argument: usize,
        span: Span,
    ) -> Outcome<(Vec<Expr>, bool)> {
        let read = self.outer_columns(select, first_source);
        if read.is_empty() {
            select.outputs.push(Expr::integer(1));
            return Ok((vec![Expr::integer(1)], false));
        }
        if let Some(owner) = self.by_equal_columns(select, first_source, argument) {
            return Ok((owner, false));
        }
        let mut owners = Owners { first_source, argument, values: ExprSet::default(), rejoined: Vec::new() };
        for source in read.iter().filter(|column| !is_exact(column.ty.scalar)).filter_map(source_of) {
            if let Some(key) = self.selectable_key(source).filter(|_| !owners.rejoined.contains(&source)) {
                owners.rejoined.push(source);
                for part in key {
                    owners.values.enter(&Expr { span, ..part });
                }
            }
        }
        for column in
            read.iter().filter(|column| source_of(column).is_none_or(|source| !owners.rejoined.contains(&source)))
        {
            owners.values.enter(column);
        }
        if owners.values.list.iter().any(|value| matches!(value.ty.scalar, Scalar::Opaque | Scalar::Json)) {
            let advice = "compare it outside the ARRAY, or CAST it in a subquery in FROM";
            return self.fail(span, "this ARRAY cannot depend on JSON or on a value of a custom SQL type", advice);
        }
        self.join_owners(select, &owners);
        Ok((owners.values.list.into_iter().map(|value| value.with_nullable(true)).collect(), true))
    }

    fn outer_columns(&self, select: &Select, first_source: SourceId) -> Vec<Expr> {
        let mut read = ExprSet::default();
        each_column_of(&Query::Select(Box::new(select.clone())), &self.sources, &mut |column, source| {
            if source < first_source {
                read.enter(column);
            }
        });
        read.list
    }

    /// The key of an outer entity, unless its query merges rows with different keys.
    fn selectable_key(&self, source: SourceId) -> Option<Vec<Expr>> {
        let Relation::Entity(entity) = &self.sources[source].relation else { return None };
        let scope = self.enclosing.iter().chain([&self.scope]).find(|scope| scope.sources.contains(&source))?;
        (!scope.has_group_by && !scope.is_distinct).then(|| key_of(source, entity))
    }

    /// Gives the owner's columns, if the subquery reads them only to equate them with its own.
    fn by_equal_columns(&mut self, select: &mut Select, first_source: SourceId, argument: usize) -> Option<Vec<Expr>> {
        let (mut inner, mut outer) = (Vec::new(), Vec::new());
        let mut is_other = |term: &Expr| {
            let (Some(Op::Compare(Comparison::Equal)), [a, b]) = (term.op(), term.operands()) else { return true };
            let (own, owners) = if source_of(a) < source_of(b) { (b, a) } else { (a, b) };
            let (left, right) = (own.ty.scalar, owners.ty.scalar);
            let is_link = source_of(own).is_some_and(|source| source >= first_source)
                && source_of(owners).is_some_and(|source| source < first_source)
                && is_exact(left)
                && (left == right || (left.is_integer() && right.is_integer()));
            if is_link {
                inner.push(own.clone().with_nullable(false));
                outer.push(owners.clone().with_nullable(true));
            }
            !is_link
        };
        let mut unlinked = select.clone();
        unlinked.filter.retain(&mut is_other);
        let before: Vec<Source> = select.sources.iter().map(|source| self.sources[*source].clone()).collect();
        for id in &select.sources {
            let source = &mut self.sources[*id];
            let terms = source.on.len();
            source.on.retain(|term| source.join != Join::Inner || is_other(term));
            source.chosen_by.take_if(|_| source.on.len() < terms);
        }
        unlinked.filter.retain(|term| !outer.iter().any(|column| *term == column.clone().present()));
        if select.single_group || !self.outer_columns(&unlinked, first_source).is_empty() {
            select.sources.iter().zip(before).for_each(|(id, source)| self.sources[*id] = source);
            return None;
        }
        let part = |(part, (own, owners)): (usize, (&Expr, &Expr))| {
            let ty = if owners.ty.scalar > own.ty.scalar { Type::plain(owners.ty.scalar) } else { own.ty };
            Expr::new(Node::Argument(Slot { argument, part }), ty, false)
        };
        let parts = inner.iter().zip(&outer).enumerate().map(part);
        unlinked
            .filter
            .insert(0, Expr::test(Op::InList { custom: false }, inner.iter().cloned().chain(parts).collect()));
        *select = unlinked;
        self.keep_owners_apart(select, &inner);
        Some(outer)
    }

    fn new_source(&mut self, relation: Relation, join: Join, on: Vec<Expr>) -> SourceId {
        self.sources.push(Source { relation, placement: Placement::First, join, on, chosen_by: None });
        self.sources.len() - 1
    }

    fn join_owners(&mut self, select: &mut Select, owners: &Owners) {
        let scalars = [NUMBER].into_iter().chain(owners.values.list.iter().map(|value| value.ty)).map(|ty| ty.scalar);
        let list = self.new_source(
            Relation::List { argument: owners.argument, scalars: scalars.collect() },
            Join::Inner,
            Vec::new(),
        );
        let number = Expr::new(Node::Leaf(Leaf::Output(list, 0)), NUMBER, false);
        let listed = |column: &Expr| {
            let position = owners.values.list.iter().position(|value| value == column).unwrap_or_default();
            Expr { ty: Type { stored_as: Default::default(), ..column.ty }, ..output(list, position + 1, column) }
        };
        let mut added = vec![list];
        for source in &owners.rejoined {
            let Relation::Entity(entity) = self.sources[*source].relation.clone() else { continue };
            let pairs = key_of(self.sources.len(), &entity).into_iter().zip(key_of(*source, &entity));
            let on = pairs.map(|(own, outer)| own.equals(listed(&outer))).collect();
            let join = if self.may_be_missing(*source) { Join::Left } else { Join::Inner };
            added.push(self.new_source(Relation::Entity(entity), join, on));
        }
        if !select.single_group {
            select.sources.clone().into_iter().for_each(|source| self.join_owners_within(source, &number, owners));
        }
        let mut read = ExprSet::default();
        self.replace_outer(select, owners.first_source, &mut |column| {
            let twin =
                owners.rejoined.iter().position(|source| Some(*source) == source_of(column)).map(|at| added[at + 1]);
            let replacement = match (twin, column.leaf()) {
                (Some(twin), Some(Leaf::Column(_, name))) => {
                    Expr { node: Node::Leaf(Leaf::Column(twin, Arc::clone(name))), ..*column }
                }
                (Some(twin), _) => Expr { node: Node::Leaf(Leaf::ClassName(twin)), ..*column },
                (None, _) => listed(column),
            };
            read.enter(&replacement);
            replacement
        });
        if select.single_group {
            *select = one_row_each(select);
        } else if !select.group_by.is_empty() {
            select.group_by.append(&mut read.list);
        }
        select.sources.splice(..0, added);
        self.keep_owners_apart(select, &[number]);
    }

    /// A subquery in FROM cannot see the list beside it, so it gets one of its own.
    fn join_owners_within(&mut self, source: SourceId, number: &Expr, owners: &Owners) {
        let Relation::Derived { mut query, lateral: false } = self.sources[source].relation.clone() else { return };
        if !self.is_correlated(&query, owners.first_source) {
            return;
        }
        for _ in 0..=self.correlated_operands(&query, owners.first_source) {
            if let Some(need) = self.needs.iter().rposition(|need| *need == Need::CorrelatedDerivedTable) {
                self.needs.remove(need);
            }
        }
        let mut position = 0;
        query.each_select(&mut |select| {
            self.join_owners(select, owners);
            select.order.clear();
            position = select.outputs.len() - 1;
        });
        self.sources[source].relation = Relation::Derived { query, lateral: false };
        self.sources[source].on.push(output(source, position, number).equals(number.clone()));
    }

    /// How many operands, at any depth, are set operations that read the owner.
    fn correlated_operands(&self, query: &Query, first_source: SourceId) -> usize {
        let Query::Set(first, rest) = query else { return 0 };
        let operands = std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
        let sets =
            operands.filter(|operand| matches!(operand, Query::Set(..)) && self.is_correlated(operand, first_source));
        sets.map(|set| 1 + self.correlated_operands(set, first_source)).sum()
    }

    fn replace_outer(&mut self, select: &mut Select, first_source: SourceId, replace: &mut dyn FnMut(&Expr) -> Expr) {
        clauses(select).for_each(|expr| self.replace_outer_in(expr, first_source, replace));
        for id in &select.sources {
            let mut source = self.sources[*id].clone();
            let terms = source.on.iter_mut().chain(source.chosen_by.iter_mut().flatten());
            terms.for_each(|term| self.replace_outer_in(term, first_source, replace));
            if let Relation::Derived { query, .. } = &mut source.relation {
                query.each_select(&mut |select| self.replace_outer(select, first_source, replace));
            }
            self.sources[*id] = source;
        }
    }

    fn replace_outer_in(&mut self, expr: &mut Expr, first_source: SourceId, replace: &mut dyn FnMut(&Expr) -> Expr) {
        match &mut expr.node {
            Node::Apply(_, operands) => {
                operands.iter_mut().for_each(|operand| self.replace_outer_in(operand, first_source, replace))
            }
            Node::Leaf(Leaf::Query(query)) => {
                query.each_select(&mut |select| self.replace_outer(select, first_source, replace))
            }
            Node::Leaf(leaf) if leaf.source().is_some_and(|source| source < first_source) => *expr = replace(expr),
            _ => {}
        }
    }

    /// Makes groups, windows, DISTINCT and the page count for each value of `owner`, and adds that to the outputs.
    fn keep_owners_apart(&mut self, select: &mut Select, owner: &[Expr]) {
        clauses(select).for_each(|expr| partition_windows(expr, owner));
        if !select.group_by.is_empty() {
            let missing: Vec<Expr> = owner.iter().filter(|column| !select.group_by.contains(column)).cloned().collect();
            select.group_by.extend(missing);
        }
        select.outputs.extend_from_slice(owner);
        let (limit, offset) = (select.limit.take(), select.offset.take());
        if limit.is_none() && offset.is_none() {
            return;
        }
        if select.distinct || select.order.iter().any(|(key, _)| key.contains(&is_window)) {
            self.enclose(select);
        }
        let (keys, order): (Vec<Expr>, _) = std::mem::take(&mut select.order).into_iter().unzip();
        let window = Some(Window { order, frame: None });
        let call = Aggregate { name: "ROW_NUMBER", distinct: false, arguments: 0, filtered: false, window };
        let operands = select.outputs[select.outputs.len() - owner.len()..].iter().cloned().chain(keys).collect();
        let place = Expr::apply(Op::Aggregate(Box::new(call)), operands, NUMBER).with_nullable(false);
        select.order = vec![(place, crate::expr::Direction::ASCENDING)];
        self.enclose(select);
        let mut place = select.order[0].0.clone();
        if let Some(offset) = offset {
            select.filter.push(Expr::test(Op::Compare(Comparison::Greater), vec![place.clone(), offset.clone()]));
            place = Expr::apply(Op::Arithmetic(vec![Operator::Subtract]), vec![place, offset], NUMBER);
        }
        select.filter.extend(limit.map(|limit| Expr::test(Op::Compare(Comparison::LessOrEqual), vec![place, limit])));
    }

    /// Moves all but the order into a subquery in FROM.
    fn enclose(&mut self, select: &mut Select) {
        let (source, mut columns) = (self.sources.len(), ExprSet::default());
        let mut exported = |expr: &Expr| {
            let has_argument = expr.contains(&|part| matches!(part.node, Node::Argument(_))) && !is_window(expr);
            output(source, columns.enter(expr), expr).with_nullable(expr.nullable || has_argument)
        };
        let outputs = select.outputs.iter().map(&mut exported).collect();
        let order = select.order.iter().map(|(key, direction)| (exported(key), *direction)).collect();
        let inner = std::mem::replace(select, Select { outputs, order, sources: vec![source], ..Select::default() });
        let query = Query::Select(Box::new(Select { outputs: columns.list, order: Vec::new(), ..inner }));
        self.new_source(Relation::Derived { query, lateral: false }, Join::Inner, Vec::new());
    }
}

/// Aggregates without GROUP BY give a row even to an owner that has none to join, so each stays a subquery.
fn one_row_each(select: &Select) -> Select {
    let whole = Select { distinct: false, order: Vec::new(), limit: None, offset: None, ..select.clone() };
    let column = |output: &Expr| {
        let query = Query::Select(Box::new(Select { outputs: vec![output.clone()], having: None, ..whole.clone() }));
        Expr { node: Node::Leaf(Leaf::Query(Box::new(query))), ..*output }
    };
    let filter = whole.having.iter().map(|_| membership::exists(whole.clone())).collect();
    let (limit, offset) = (select.limit.clone(), select.offset.clone());
    Select { outputs: select.outputs.iter().map(column).collect(), filter, limit, offset, ..Select::default() }
}
