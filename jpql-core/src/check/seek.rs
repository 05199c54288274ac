//! Restates a SELECT for pages and windows: each owner once, a unique order, and the rows after a cursor.

use super::uniqueness::{Twins, ungrouped};
use super::value::{self, Item};
use super::{Checker, Expr, ExprSet, Join, Leaf, Outcome, Placement, Query, Relation, Retrieval, Select, each_column};
use crate::diagnostic::Span;
use crate::expr::{Direction, Node, Op, is_window};
use crate::program::{Shape, Slot};
use crate::restatement::{Nulls, Seek, Stretch, UniqueOrder, View, Window};
use crate::syntax::ast::{Comparison, Operator};
use crate::types::{Scalar, Type};

/// The condition for the rows after a cursor grows with the square of this.
const MAX_KEYS: usize = 100;

/// The place of a value in the type of its column.
const PLACE: Type = Type::plain(Scalar::Long);

fn nulls((key, direction): &(Expr, Direction)) -> Nulls {
    match key.nullable || key.contains(&|part| matches!(part.node, Node::Argument(_))) {
        false => Nulls::Never,
        true if direction.nulls_first => Nulls::First,
        true => Nulls::Last,
    }
}

/// A sort key, beside the cursor's value for it.
struct Bound<'k> {
    key: &'k Expr,
    descending: bool,
    nulls: Nulls,
    /// `None` for NULL.
    value: Option<Expr>,
}

impl Bound<'_> {
    fn is_null(&self) -> Expr {
        Expr::test(Op::IsNull, vec![self.key.clone()])
    }

    fn compared(&self, ascending: Comparison, descending: Comparison) -> Expr {
        let comparison = if self.descending { descending } else { ascending };
        match &self.value {
            Some(value) => Expr::test(Op::Compare(comparison), vec![self.key.clone(), value.clone()]),
            None => self.is_null(),
        }
    }

    fn ties(&self) -> Expr {
        self.compared(Comparison::Equal, Comparison::Equal)
    }

    fn is_later_value(&self) -> Expr {
        self.compared(Comparison::Greater, Comparison::Less)
    }

    fn is_later(&self) -> Option<Expr> {
        match (&self.value, self.nulls) {
            (Some(_), Nulls::Last) => Some(Expr::any(vec![self.is_later_value(), self.is_null()])),
            (Some(_), _) => Some(self.is_later_value()),
            (None, Nulls::First) => Some(self.is_null().negated()),
            (None, _) => None,
        }
    }
}

/// The cursor's value for `key`. SQLite can compute a decimal that is wider than any it can bind, so that goes as text.
fn cursor_value(key: &Expr, argument: usize, is_place: bool) -> Expr {
    let part = |part, ty| Expr::new(Node::Argument(Slot { argument, part }), ty, false);
    let bound = |ty| part(0, ty);
    match key.leaf() {
        _ if is_place => bound(PLACE),
        Some(Leaf::Column(..)) => bound(key.ty),
        _ if key.ty.scalar.is_big() => {
            Expr::apply(Op::Cast, vec![part(1, Type::plain(Scalar::Text))], Type::plain(key.ty.scalar))
        }
        _ if key.ty.scalar.is_integer() => bound(Type::plain(Scalar::Long)),
        _ => bound(key.ty),
    }
}

fn terms(order: &[(Expr, Direction)], seek: &Seek, by_place: &[usize], first_argument: usize) -> Vec<Expr> {
    let bounds = order.iter().zip(&seek.nulls).enumerate().map(|(position, (sorted, is_null))| Bound {
        key: &sorted.0,
        descending: sorted.1.descending,
        nulls: nulls(sorted),
        value: (!is_null).then(|| cursor_value(&sorted.0, first_argument + position, by_place.contains(&position))),
    });
    let bounds: Vec<Bound<'_>> = bounds.collect();
    let Some((tied, rest @ [next, ..])) = bounds.split_at_checked(seek.tied) else { return Vec::new() };
    let mut terms: Vec<Expr> = tied.iter().map(Bound::ties).collect();
    match seek.stretch {
        Stretch::Null => terms.push(next.is_null()),
        Stretch::NotNull => terms.push(next.is_null().negated()),
        Stretch::Later => terms.push(next.is_later_value()),
        Stretch::Onwards => {
            let decided_at = |position: usize| {
                let later = rest[position].is_later()?;
                // Of the rows that pass the first term, those that are not later in its key tie in it.
                Some(Expr::all(rest[1..position].iter().map(Bound::ties).chain([later]).collect()))
            };
            let ways = std::iter::once(next.is_later_value()).chain((1..rest.len()).filter_map(decided_at));
            // An index can start from the first term.
            terms.push(next.compared(Comparison::GreaterOrEqual, Comparison::LessOrEqual));
            // The second drops only a few ties. A server that sees its parts takes longer to plan than to run the query.
            terms.push(Expr::boolean(true).only_if(Expr::any(ways.collect())));
        }
    }
    terms
}

impl Checker<'_> {
    /// Whether a page or a window is wanted of rows that select no element of a fetched collection.
    pub(super) fn pages_owners(&self, items: &[Item]) -> bool {
        if !self.enclosing.is_empty() || self.restatement.is_none_or(|wanted| wanted.view == View::Rows) {
            return false;
        }
        let mut selects_element = false;
        for column in value::flatten(items) {
            each_column(&column, &self.sources, &mut |_, source| {
                selects_element |= self.scope.under_fetch.iter().any(|(below, _)| *below == self.head(source));
            });
        }
        !selects_element
    }

    /// Makes `retrieval` a window's, if one is wanted.
    pub(super) fn seek(&mut self, retrieval: &mut Retrieval, span: Span) -> Outcome<()> {
        let Some(View::Window(window)) = self.restatement.map(|wanted| &wanted.view) else { return Ok(()) };
        if retrieval.lock.is_some() && (retrieval.select.limit.is_some() || retrieval.select.offset.is_some()) {
            return self.fail(
                span,
                "`load_after` cannot read a query that locks and has its own LIMIT or OFFSET",
                "remove those",
            );
        }
        self.make_order_unique(retrieval, span)?;
        let order = &retrieval.select.order;
        let description: Vec<String> =
            order.iter().map(|(key, way)| format!("{} {way:?}", self.described(key))).collect();
        self.order = UniqueOrder { description: description.join(", "), nulls: order.iter().map(nulls).collect() };
        self.sort_as_stored(retrieval, window);
        if let Some(seek) = &window.seek {
            self.keep_from_conditions(retrieval, span)?;
            narrow(&mut retrieval.select, seek, &window.by_place, self.parameters.list.len());
        }
        let cell = |(position, (key, _)): (usize, &(Expr, Direction))| {
            let place = || Expr::apply(Op::Arithmetic(vec![Operator::Add]), vec![key.clone(), Expr::integer(0)], PLACE);
            Shape::Leaf(if window.by_place.contains(&position) { place() } else { key.clone() })
        };
        let keys = retrieval.select.order.iter().enumerate().map(cell).collect();
        let row = std::mem::replace(&mut retrieval.shape, Shape::NotFetched);
        retrieval.shape = Shape::Tuple(vec![row, Shape::Tuple(keys)]);
        Ok(())
    }

    fn make_order_unique(&mut self, Retrieval { with, select, shape, .. }: &mut Retrieval, span: Span) -> Outcome<()> {
        let (mut keys, mut outputs) = (ExprSet::default(), Vec::new());
        let varies = |key: &Expr| {
            key.contains(&|part| part.leaf().is_some() || matches!(part.op(), Some(Op::Aggregate(_) | Op::Native(_))))
        };
        let is_one_row = select.single_group;
        // An index is read in one direction, so what breaks ties follows the last key.
        let descending = select.order.last().is_some_and(|(_, direction)| direction.descending);
        select.order.retain(|(key, _)| !is_one_row && varies(key) && keys.list.len() == keys.enter(key));
        shape.map(&mut |output| outputs.push(output.clone()));
        let more = self.tie_breakers(select, &outputs, &keys.list, with).or_else(|twins| {
            let advice = match twins {
                Twins::Elements => "a collection of values can repeat one: add DISTINCT, or give it an `order_column`",
                Twins::UnionAll => "a set operation with ALL can repeat a row: drop ALL, and select a key on each side",
            };
            self.fail(span, "`load_after` needs a unique order, and this query's rows can be alike", advice)
        })?;
        select.order.extend(more.into_iter().map(|key| (key, Direction { descending, nulls_first: descending })));
        self.refuse_many(&select.order, MAX_KEYS, span, "sort keys for `load_after`")?;
        let is_unreadable = |key: &&Expr| matches!(key.ty.scalar, Scalar::Json | Scalar::Opaque | Scalar::Unknown);
        if let Some(key) = select.order.iter().map(|(key, _)| key).find(is_unreadable) {
            let name = match key.leaf() {
                Some(Leaf::Column(_, column)) => column.label.clone(),
                _ => self.written(key.span),
            };
            let message = format!("`load_after` has to sort by `{name}`, and a cursor cannot hold a value of its type");
            return self.fail(key.span, message, "CAST it to a type that jpql knows, or use `load_page`");
        }
        Ok(())
    }

    /// Gives each key the type of what the database sorts by, so that the seek compares the same.
    fn sort_as_stored(&mut self, Retrieval { with, select, shape, .. }: &mut Retrieval, window: &Window) {
        let mut outputs = Vec::new();
        shape.map(&mut |output| outputs.push(output.clone()));
        let (unmerged, count) = (self.unmerged_sources(select, &outputs, with), select.order.len());
        let stored = |key: &Expr, scalar| Type { indexing: key.ty.indexing, ..Type::plain(scalar) };
        for (position, (key, _)) in select.order.iter_mut().enumerate() {
            if window.by_place.contains(&position) {
                key.ty = stored(key, Scalar::Opaque);
            } else if let (Some(Leaf::Column(source, _)), Some(scalar)) = (key.leaf(), window.stored_scalar(key.ty)) {
                if unmerged.contains(source) || !matches!(key.ty.scalar, Scalar::Date | Scalar::Decimal) {
                    key.ty = stored(key, scalar);
                } else if position + 1 < count {
                    // A row stands for several spellings, and any one of them would sort it ahead of the next key.
                    *key = Expr { span: key.span, ..Expr::apply(Op::Cast, vec![key.clone()], key.ty) };
                }
            }
        }
    }

    /// Says what `key` is without the numbers of its sources, which depend on the rest of the query.
    fn described(&self, key: &Expr) -> String {
        match &key.node {
            Node::Constant(value) => format!("{value:?}"),
            Node::Argument(_) => "?".to_owned(),
            Node::Leaf(Leaf::Column(_, column)) => format!("{}.{}", column.table.name, column.name),
            Node::Leaf(Leaf::Output(_, position)) => format!("{position} {}", self.written(key.span)),
            Node::Leaf(_) => self.text.get(key.span.start..key.span.end).unwrap_or_default().to_owned(),
            Node::Apply(op, operands) => {
                format!(
                    "{op:?}({})",
                    operands.iter().map(|operand| self.described(operand)).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }

    /// A further condition would change what the query's own LIMIT and its window functions see, so they go in a subquery.
    fn keep_from_conditions(&mut self, Retrieval { select, shape, .. }: &mut Retrieval, span: Span) -> Outcome<()> {
        let mut has_window = select.order.iter().any(|(key, _)| key.contains(&is_window));
        shape.map(&mut |output| has_window |= output.contains(&is_window));
        let is_paged = select.limit.is_some() || select.offset.is_some();
        if !has_window && !is_paged {
            return Ok(());
        }
        let (source, mut outputs) = (self.sources.len(), ExprSet::default());
        let mut exported = |expr: &Expr| Expr { node: Node::Leaf(Leaf::Output(source, outputs.enter(expr))), ..*expr };
        *shape = shape.map(&mut exported);
        let order = select
            .order
            .iter()
            .map(|sorted| (exported(&sorted.0).with_nullable(nulls(sorted) != Nulls::Never), sorted.1));
        let outer = Select { sources: vec![source], order: order.collect(), ..Select::default() };
        let mut inner = Select { outputs: outputs.list, ..std::mem::replace(select, outer) };
        inner.order.retain(|_| is_paged);
        let relation = Relation::Derived { query: Query::Select(Box::new(inner)), lateral: false };
        self.add_source(relation, Placement::Declared, Join::Inner, span).map(drop)
    }
}

fn narrow(select: &mut Select, seek: &Seek, by_place: &[usize], first_argument: usize) {
    for term in terms(&select.order, seek, by_place, first_argument) {
        if term.contains(&|part| matches!(part.op(), Some(Op::Aggregate(_) | Op::Native(_))))
            && !select.group_by.is_empty()
        {
            select.having = Some(Expr::all(select.having.take().into_iter().chain([term]).collect()));
        } else {
            select.filter.push(ungrouped(&term));
        }
    }
    // These keys are NULL in all rows or in none. Where an index must say where NULLs go, the key keeps saying so.
    for (key, direction) in select.order.iter_mut().take(seek.tied + 1) {
        key.nullable &= direction.nulls_first != direction.descending;
    }
}
