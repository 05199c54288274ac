//! Finds the sort keys that make an order unique, and no more, since each further key can cost an index.

use std::collections::HashSet;

use super::value;
use super::{Checker, CommonTable, Expr, ExprSet, Join, Leaf, Query, Relation, Select, SourceId, each_column, key_of};
use crate::expr::{Node, Op};
use crate::model::{RowPlace, Rows, Storage};
use crate::syntax::ast::{Comparison, SetKind};

/// What can make two rows alike in everything.
#[derive(Clone, Copy)]
pub(super) enum Twins {
    Elements,
    UnionAll,
}

/// What is the same in any two rows that agree on the keys so far.
struct Agreement {
    sources: Vec<SourceId>,
    values: ExprSet,
    rows: HashSet<SourceId>,
    /// A column, and what it is known to equal.
    equalities: Vec<(Expr, Expr)>,
    /// For each source that has them, the columns that tell its rows apart.
    identities: Vec<(SourceId, Vec<Expr>)>,
}

pub(super) fn ungrouped(expr: &Expr) -> Expr {
    match &expr.node {
        Node::Apply(Op::Grouped, operands) => ungrouped(&operands[0]),
        Node::Apply(op, operands) => {
            Expr { node: Node::Apply(op.clone(), operands.iter().map(ungrouped).collect()), ..*expr }
        }
        _ => expr.clone(),
    }
}

fn is_merged(select: &Select) -> bool {
    select.distinct || !select.group_by.is_empty()
}

fn output(source: SourceId, position: usize, of: &Expr) -> Expr {
    let nullable = of.nullable || of.contains(&|part| matches!(part.node, Node::Argument(_)));
    Expr { node: Node::Leaf(Leaf::Output(source, position)), nullable, ..*of }
}

impl Checker<'_> {
    pub(super) fn note_table_key(&mut self, source: SourceId, rows: &Rows) {
        let RowPlace::Table { element, .. } = &rows.place else { return };
        let within_owner = match (&rows.index, rows.key_columns(), element) {
            (Some(index), ..) => vec![index.clone()],
            (None, key, _) if !key.is_empty() => key,
            (None, _, Storage::Reference(_)) => element.columns(),
            _ => return,
        };
        self.table_keys.insert(source, value::columns(source, &[rows.owner.clone(), within_owner].concat(), false));
    }

    /// What to sort by after `keys`, so that no two rows of `select` tie.
    pub(super) fn tie_breakers(
        &mut self,
        select: &Select,
        outputs: &[Expr],
        keys: &[Expr],
        with: &mut [CommonTable],
    ) -> Result<Vec<Expr>, Twins> {
        if select.single_group {
            return Ok(Vec::new());
        }
        let mut agreement = self.agreement(select, keys, with)?;
        let identifying: Vec<Expr> = agreement.identities.iter().flat_map(|(_, columns)| columns.clone()).collect();
        let grouped = |key: &Expr| match key.leaf().and_then(Leaf::source) {
            Some(_) => key.clone(),
            None => Expr { span: key.span, ..Expr::apply(Op::Grouped, vec![key.clone()], key.ty) },
        };
        let mut candidates = match () {
            () if select.distinct => outputs.to_vec(),
            () if is_merged(select) => select.group_by.iter().map(grouped).collect(),
            () => identifying.clone(),
        };
        // An entity's key spares its other columns.
        candidates.sort_by_cached_key(|candidate| !identifying.contains(candidate));
        candidates.retain(|candidate| {
            let plain = ungrouped(candidate);
            let is_needed = !self.agrees(&agreement, &plain);
            if is_needed {
                agreement.values.enter(&plain);
                self.draw_conclusions(&mut agreement);
            }
            is_needed
        });
        candidates.iter_mut().for_each(|candidate| candidate.nullable |= self.may_be_null_in_row(candidate));
        Ok(candidates)
    }

    /// The sources of which each row of `select` has only one row, even where DISTINCT or GROUP BY merges several.
    pub(super) fn unmerged_sources(
        &mut self,
        select: &Select,
        outputs: &[Expr],
        with: &mut [CommonTable],
    ) -> HashSet<SourceId> {
        if !is_merged(select) {
            return select.sources.iter().copied().collect();
        }
        let keys = if select.distinct { outputs } else { &select.group_by };
        self.agreement(select, keys, with).map(|agreement| agreement.rows).unwrap_or_default()
    }

    fn agreement(&mut self, select: &Select, keys: &[Expr], with: &mut [CommonTable]) -> Result<Agreement, Twins> {
        let values = ExprSet::new(keys.iter().map(ungrouped));
        let (sources, equalities) = (select.sources.clone(), self.equalities(select));
        let mut agreement = Agreement { sources, values, rows: HashSet::new(), equalities, identities: Vec::new() };
        for source in &select.sources {
            match self.identity(*source, with) {
                Ok(identity) => agreement.identities.push((*source, identity)),
                Err(twins) if !is_merged(select) => return Err(twins),
                Err(_) => {}
            }
        }
        self.draw_conclusions(&mut agreement);
        Ok(agreement)
    }

    /// A field of a selected entity counts as not null wherever the entity itself, or its class, may be missing.
    fn may_be_null_in_row(&self, expr: &Expr) -> bool {
        let Some(source) = expr.leaf().and_then(Leaf::source) else { return false };
        let is_of_some_rows = match (expr.leaf(), &self.sources[source].relation) {
            (Some(Leaf::Column(_, column)), Relation::Entity(entity)) => {
                column.nullable || !entity.class.extends(column.class)
            }
            _ => false,
        };
        is_of_some_rows || self.may_be_missing(source)
    }

    pub(super) fn may_be_missing(&self, source: SourceId) -> bool {
        match self.sources[source].join {
            Join::Far { .. } => self.sources[self.head(source)].join != Join::Inner,
            join => join == Join::Left,
        }
    }

    /// An outer join's condition says something only of the columns that it brings.
    fn equalities(&self, select: &Select) -> Vec<(Expr, Expr)> {
        let joined = select.sources.iter().flat_map(|source| {
            self.sources[*source].on.iter().map(|term| (term, self.may_be_missing(*source).then_some(*source)))
        });
        let mut equalities = Vec::new();
        for (term, only) in select.filter.iter().map(|term| (term, None)).chain(joined) {
            let (Some(Op::Compare(Comparison::Equal)), [left, right]) = (term.op(), term.operands()) else { continue };
            for (column, other) in [(left, right), (right, left)] {
                let source = column.leaf().and_then(Leaf::source);
                let is_exact = column.ty.scalar == other.ty.scalar || other.ty.scalar.is_integer();
                if source.is_some() && (only.is_none() || only == source) && is_exact {
                    equalities.push((column.clone(), other.clone()));
                }
            }
        }
        equalities
    }

    fn draw_conclusions(&self, agreement: &mut Agreement) {
        loop {
            let before = agreement.values.list.len() + agreement.rows.len();
            for position in 0..agreement.equalities.len() {
                let (column, other) = &agreement.equalities[position];
                if self.agrees(agreement, other) {
                    agreement.values.enter(column);
                }
            }
            for position in 0..agreement.identities.len() {
                let (source, columns) = &agreement.identities[position];
                if columns.iter().all(|column| agreement.values.contains(column)) {
                    agreement.rows.insert(*source);
                }
            }
            if agreement.values.list.len() + agreement.rows.len() == before {
                return;
            }
        }
    }

    fn agrees(&self, agreement: &Agreement, expr: &Expr) -> bool {
        match &expr.node {
            _ if agreement.values.contains(expr) => true,
            Node::Apply(Op::Aggregate(_) | Op::Native(_), _) => false,
            Node::Apply(_, operands) => operands.iter().all(|operand| self.agrees(agreement, operand)),
            _ => {
                let mut agrees = true;
                each_column(expr, &self.sources, &mut |column, source| {
                    agrees &= !agreement.sources.contains(&source)
                        || agreement.rows.contains(&source)
                        || agreement.values.contains(column);
                });
                agrees
            }
        }
    }

    /// The columns that tell the rows of `source` apart. A subquery is made to give them.
    fn identity(&mut self, source: SourceId, with: &mut [CommonTable]) -> Result<Vec<Expr>, Twins> {
        let columns = match self.sources[source].relation.clone() {
            Relation::Entity(entity) => key_of(source, &entity),
            Relation::Table(_) => self.table_keys.get(&source).cloned().ok_or(Twins::Elements)?,
            Relation::Derived { mut query, lateral } => {
                let columns = self.identifying_outputs(source, &mut query, with)?;
                self.sources[source].relation = Relation::Derived { query, lateral };
                columns
            }
            Relation::List { .. } => return Err(Twins::Elements),
            Relation::Common(position) => {
                let (earlier, own) = with.split_at_mut(position);
                self.identifying_outputs(source, &mut own[0].query, earlier)?
            }
        };
        let may_be_missing = self.may_be_missing(source);
        Ok(columns.into_iter().map(|column| Expr { nullable: column.nullable || may_be_missing, ..column }).collect())
    }

    fn identifying_outputs(
        &mut self,
        source: SourceId,
        query: &mut Query,
        with: &mut [CommonTable],
    ) -> Result<Vec<Expr>, Twins> {
        fn is_set(query: &Query) -> bool {
            let Query::Set(first, rest) = query else {
                return matches!(query, Query::Select(select) if select.distinct);
            };
            rest.iter().fold(is_set(first), |so_far, (operator, _)| {
                !operator.all || (so_far && operator.kind != SetKind::Union)
            })
        }
        let Query::Select(select) = query else {
            let selects = is_set(query).then(|| query.selects()).ok_or(Twins::UnionAll)?;
            let column = |position: usize| {
                let sides = selects.iter().map(|select| output(source, position, &select.outputs[position]));
                sides.reduce(|a, b| Expr {
                    nullable: a.nullable || b.nullable,
                    ..if a.ty.scalar < b.ty.scalar && a.ty.scalar.is_integer() { b } else { a }
                })
            };
            return Ok((0..selects[0].outputs.len()).filter_map(column).collect());
        };
        let columns = self.tie_breakers(select, &select.outputs, &[], with)?;
        let mut outputs = ExprSet::new(std::mem::take(&mut select.outputs));
        let columns = columns.iter().map(|column| output(source, outputs.enter(column), column)).collect();
        select.outputs = outputs.list;
        Ok(columns)
    }
}
