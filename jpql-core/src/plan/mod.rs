//! Decides which tables a checked query reads, how they are joined, and which columns come back.

mod actions;
mod changed_tables;
pub(crate) mod facts;
mod filters;
pub(crate) mod forms;
mod indexes;
pub mod insertion;
mod joins;
mod mutation;
mod selection;
pub mod tables;
mod tree;
pub(crate) mod walk;
pub mod write;
pub mod writes;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

pub use tree::*;

use self::joins::Bound;
use crate::check::{self, Checked, ExprSet, Statement};
use crate::expr::{Node, Op};
use crate::model::TableName;
use crate::program::{Cell, Operand};
use crate::syntax::ast::Comparison;
use crate::types::{Identity, Scalar, Tag};

struct Planner<'a> {
    sources: &'a [check::Source],
    text: &'a str,
    /// By source: the aliases that it has in the SELECT being planned.
    bound: Vec<Bound>,
    next_alias: Alias,
    tables_read: Vec<Arc<TableName>>,
    /// PostgreSQL knows a sorted or grouped subquery again only if even its aliases are the same.
    subqueries: Subqueries,
}

/// The subqueries that have been planned for one SELECT, by the sources of their own first.
type Subqueries = HashMap<Vec<check::SourceId>, Vec<(check::Query, Query)>>;

pub fn plan(checked: &Checked, text: &str) -> Plan {
    let mut planner = Planner::new(&checked.sources, text);
    forms::lowered(match &checked.statement {
        Statement::Select(retrieval) => Plan::Select(Box::new(planner.retrieval(retrieval, retrieval.lock.as_ref()))),
        Statement::Mutation(mutation) => planner.mutation(mutation),
        Statement::Write(own) => Plan::Write(Box::new(write::write(&checked.sources, text, own))),
    })
}

fn operand(expr: &check::Expr) -> Operand {
    match expr.node {
        Node::Argument(slot) => Operand::Argument(slot.argument),
        _ => Operand::Constant(Tag::Number(expr.as_integer().unwrap_or_default())),
    }
}

/// Drops each `x IS NOT NULL`, which a path through a relation adds, where another term cannot hold for a null `x`.
fn drop_implied(terms: &mut Vec<Expr>) {
    *terms = std::mem::take(terms).into_iter().flat_map(|term| term.split(&Op::And)).collect();
    let compared = terms.iter().flat_map(|term| match term.op() {
        Some(Op::Compare(_) | Op::Between) => term.operands(),
        Some(Op::In | Op::InList { .. }) => term.operands().get(..1).unwrap_or_default(),
        _ => &[],
    });
    let column = |expr: &Expr| match expr.leaf() {
        Some(Leaf::Column(alias, name)) => Some((*alias, name.clone())),
        _ => None,
    };
    let present: HashSet<(Alias, String)> = compared.filter_map(column).collect();
    terms.retain(|term| match (term.op(), term.operands()) {
        (Some(Op::Not), [test]) if let (Some(Op::IsNull), [tested]) = (test.op(), test.operands()) => {
            column(tested).is_none_or(|tested| !present.contains(&tested))
        }
        _ => true,
    });
}

impl<'a> Planner<'a> {
    fn new(sources: &'a [check::Source], text: &'a str) -> Self {
        let bound = sources.iter().map(|_| Bound::default()).collect();
        Self { sources, text, bound, next_alias: 0, tables_read: Vec::new(), subqueries: Subqueries::new() }
    }

    fn retrieval(&mut self, retrieval: &check::Retrieval, lock: Option<&check::Lock>) -> Retrieval {
        let with = retrieval.with.iter().map(|table| CommonTable {
            query: self.query(&table.query),
            recursive: table.recursive,
            materialized: table.materialized,
        });
        let with = with.collect();
        let after_with = self.next_alias;
        let mut outputs = ExprSet::default();
        let shape = retrieval.shape.map(&mut |expr| self.cell(expr, &mut outputs));
        if retrieval.select.distinct {
            // The checker has shown that these make no row distinct that was not already.
            retrieval.select.order.iter().for_each(|(key, _)| drop(self.cell(key, &mut outputs)));
        }
        retrieval.select.sources.iter().for_each(|source| self.bind(*source));
        let locked = lock.iter().flat_map(|lock| &lock.sources).flat_map(|source| self.own_tables(*source)).collect();
        let select = Select { limit: None, offset: None, ..self.bound_select(&retrieval.select, &outputs.list) };
        let lock = lock.map(|lock| self.row_lock(lock, locked));
        let is_by_key = self.is_by_key(&retrieval.select);
        let fetches = retrieval.fetches.iter().map(|fetch| {
            let needs_with = fetch.is_partial && !retrieval.with.is_empty();
            self.next_alias = if needs_with { after_with } else { 0 };
            self.subqueries.clear();
            let mut outputs = ExprSet::default();
            let element = fetch.element.map(&mut |expr| self.cell(expr, &mut outputs));
            let owner = fetch.owner.iter().map(|part| self.cell(part, &mut outputs)).collect();
            let select = self.select(&fetch.select, &outputs.list);
            FetchedCollection { select, needs_with, keys: fetch.keys, owner, element }
        });
        let (limit, offset) =
            (retrieval.select.limit.as_ref().map(operand), retrieval.select.offset.as_ref().map(operand));
        Retrieval { fetches: fetches.collect(), with, select, shape, limit, offset, is_by_key, lock }
    }

    /// Whether it reads one entity, and fixes each column of its key.
    fn is_by_key(&self, select: &check::Select) -> bool {
        let [source] = *select.sources else { return false };
        let check::Relation::Entity(entity) = &self.sources[source].relation else { return false };
        let terms: Vec<check::Expr> = select.filter.iter().flat_map(|term| term.clone().split(&Op::And)).collect();
        entity.class.key.iter().all(|key| {
            let is_key = |side: &check::Expr| side.leaf() == Some(&check::Leaf::Column(source, Arc::clone(key)));
            let is_given = |side: &check::Expr| matches!(side.node, Node::Argument(_) | Node::Constant(_));
            terms.iter().any(|term| {
                term.op() == Some(&Op::Compare(Comparison::Equal))
                    && term.operands().iter().any(is_key)
                    && term.operands().iter().any(is_given)
            })
        })
    }

    /// The result column for `expr`, which is added unless an equal one is there.
    fn cell(&self, expr: &check::Expr, outputs: &mut ExprSet) -> Cell {
        let index = outputs.enter(expr);
        let label = match expr.leaf() {
            Some(check::Leaf::Column(_, column)) => column.label.clone(),
            _ => check::excerpt(self.text, expr.span),
        };
        let definition = match expr.ty.identity {
            Identity::Enum(id) | Identity::Newtype(id) | Identity::EntityType(id) => Some(id),
            _ => None,
        };
        Cell {
            index,
            scalar: expr.ty.scalar,
            scale: expr.ty.scale,
            nullable: expr.nullable,
            form: None,
            definition,
            argument: match expr.node {
                Node::Argument(slot) if expr.ty.scalar == Scalar::Unknown => Some(slot.argument),
                _ => None,
            },
            label,
        }
    }

    fn query(&mut self, query: &check::Query) -> Query {
        match query {
            check::Query::Select(select) => Query::Select(Box::new(self.select(select, &select.outputs))),
            check::Query::Set(first, rest) => {
                let first = Box::new(self.query(first));
                Query::Set(first, rest.iter().map(|(operator, query)| (*operator, self.query(query))).collect())
            }
        }
    }

    fn select(&mut self, select: &check::Select, outputs: &[check::Expr]) -> Select {
        select.sources.iter().for_each(|source| self.bind(*source));
        self.bound_select(select, outputs)
    }

    /// The joins come last, because every expression can add tables of a hierarchy to them.
    fn bound_select(&mut self, select: &check::Select, outputs: &[check::Expr]) -> Select {
        let mut planned = Select {
            distinct: select.distinct,
            outputs: self.exprs(outputs),
            filter: self.terms(&select.filter),
            group_by: self.exprs(&select.group_by),
            having: select.having.as_ref().map(|having| self.expr(having)),
            single_group: select.single_group,
            order: select.order.iter().map(|(key, direction)| (self.expr(key), *direction)).collect(),
            limit: select.limit.as_ref().map(|limit| self.expr(limit)),
            offset: select.offset.as_ref().map(|offset| self.expr(offset)),
            ..Select::default()
        };
        let joins = self.joins(&select.sources, &mut planned.filter);
        self.start_from(joins, &mut planned);
        drop_implied(&mut planned.filter);
        planned.from.iter_mut().for_each(|join| drop_implied(&mut join.on));
        planned
    }

    /// The first table of a FROM clause can have neither a condition nor parentheses, and cannot be outer.
    fn start_from(&mut self, mut joins: Vec<Join>, select: &mut Select) {
        match joins.first_mut() {
            Some(first) if !first.left => {
                select.filter.splice(..0, std::mem::take(&mut first.on));
                let nested = std::mem::take(&mut first.nested);
                joins.splice(1..1, nested);
            }
            _ => joins.insert(0, Join::inner(Table::Unit, self.alias())),
        }
        select.from = joins;
    }

    fn exprs(&mut self, exprs: &[check::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &check::Expr) -> Expr {
        expr.map_leaves(&mut |leaf, _| {
            Node::Leaf(match leaf {
                check::Leaf::Column(source, column) => return self.column(*source, column),
                check::Leaf::Output(source, position) => Leaf::Output(self.bound[*source].alias, *position),
                check::Leaf::ClassName(source) => return self.class_name(*source),
                check::Leaf::Query(query) => Leaf::Query(Box::new(self.subquery(query))),
            })
        })
    }

    fn subquery(&mut self, query: &check::Query) -> Query {
        let sources = query.selects().first().map(|select| select.sources.clone()).unwrap_or_default();
        if let Some((_, planned)) =
            self.subqueries.get(&sources).into_iter().flatten().find(|(known, _)| known == query)
        {
            return planned.clone();
        }
        let enclosing = std::mem::take(&mut self.subqueries);
        let planned = self.query(query);
        self.subqueries = enclosing;
        self.subqueries.entry(sources).or_default().push((query.clone(), planned.clone()));
        planned
    }

    fn alias(&mut self) -> Alias {
        self.next_alias += 1;
        self.next_alias - 1
    }
}
