//! Keeps the work on a query in proportion to its length.
//!
//! SQL has to repeat what a query only names: a select item in GROUP BY or ORDER BY, or a subquery once for each column
//! of the embeddable that it gives. Nested in each other, such copies multiply at each level.

use super::{Checker, Expr, Failed, Leaf, Outcome, Query, Relation, Select, Source};
use crate::diagnostic::Span;

/// How many operations and operands any query may grow to, and how many more for each byte of its text.
const FOR_ANY_QUERY: usize = 50_000;
const FOR_EACH_BYTE: usize = 2;

fn size(expr: &Expr, sources: &[Source]) -> usize {
    match expr.leaf() {
        Some(Leaf::Query(query)) => size_of_query(query, sources),
        _ => 1 + expr.operands().iter().map(|operand| size(operand, sources)).sum::<usize>(),
    }
}

fn size_of_query(query: &Query, sources: &[Source]) -> usize {
    query.selects().into_iter().map(|select| size_of_select(select, sources)).sum()
}

fn size_of_select(select: &Select, sources: &[Source]) -> usize {
    let own = || select.sources.iter().map(|id| &sources[*id]);
    let clauses = select.outputs.iter().chain(&select.filter).chain(&select.group_by).chain(&select.having);
    let clauses = clauses.chain(select.order.iter().map(|(key, _)| key)).chain(own().flat_map(|source| &source.on));
    let tables = own().map(|source| match &source.relation {
        Relation::Derived { query, .. } => size_of_query(query, sources),
        _ => 1,
    });
    clauses.map(|expr| size(expr, sources)).chain(tables).sum()
}

impl Checker<'_> {
    fn budget(&self) -> usize {
        FOR_ANY_QUERY + FOR_EACH_BYTE * self.text.len()
    }

    /// Counts work that is about to be done. Past the budget everything fails, with one error.
    pub(super) fn spend(&mut self, amount: usize, span: Span) -> Outcome<()> {
        if self.spent > self.budget() {
            return Err(Failed);
        }
        self.spent = self.spent.saturating_add(amount);
        if self.spent > self.budget() {
            let advice = "move what is repeated to a subquery in FROM or WITH";
            return self.fail(span, "the SQL would repeat parts of this query too often", advice);
        }
        Ok(())
    }

    pub(super) fn spend_on_copy(&mut self, parts: &[Expr], copies: usize, span: Span) -> Outcome<()> {
        let size: usize = parts.iter().map(|part| size(part, &self.sources)).sum();
        self.spend(size.saturating_mul(copies), span)
    }

    pub(super) fn spend_on_query(&mut self, query: &Query, copies: usize, span: Span) -> Outcome<()> {
        self.spend(size_of_query(query, &self.sources).saturating_mul(copies), span)
    }

    /// Catches the copies that nothing has counted.
    pub(super) fn verify_size(&mut self, select: &Select, span: Span) -> Outcome<()> {
        let size = size_of_select(select, &self.sources);
        self.spend(if size > self.budget() { size } else { 0 }, span)
    }
}
