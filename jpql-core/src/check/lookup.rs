//! Finds a select item by its name or its expression without a search, since a query can have thousands.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use super::value::Item;
use super::{Expr, Leaf};
use crate::expr::{Constant, Node};
use crate::schema::names_field;

#[derive(Default)]
pub(crate) struct ExprSet {
    pub list: Vec<Expr>,
    positions: HashMap<u64, Vec<usize>>,
}

impl ExprSet {
    pub fn new(exprs: impl IntoIterator<Item = Expr>) -> Self {
        let mut set = Self::default();
        exprs.into_iter().for_each(|expr| set.push(expr));
        set
    }

    fn push(&mut self, expr: Expr) {
        self.positions.entry(fingerprint(&expr)).or_default().push(self.list.len());
        self.list.push(expr);
    }

    fn position(&self, expr: &Expr) -> Option<usize> {
        self.positions.get(&fingerprint(expr))?.iter().copied().find(|at| self.list[*at] == *expr)
    }

    pub fn contains(&self, expr: &Expr) -> bool {
        !self.list.is_empty() && self.position(expr).is_some()
    }

    /// Its position, at which it is added unless an equal one is there.
    pub fn enter(&mut self, expr: &Expr) -> usize {
        self.position(expr).unwrap_or_else(|| {
            self.push(expr.clone());
            self.list.len() - 1
        })
    }
}

/// The same for equal expressions.
fn fingerprint(expr: &Expr) -> u64 {
    fn add(expr: &Expr, hasher: &mut DefaultHasher) {
        match &expr.node {
            Node::Constant(Constant::Exact(text) | Constant::Text(text)) => text.hash(hasher),
            Node::Constant(Constant::Approximate(number)) => number.abs().to_bits().hash(hasher),
            Node::Constant(other) => discriminant(other).hash(hasher),
            Node::Argument(slot) => slot.argument.hash(hasher),
            Node::Leaf(Leaf::Column(source, column)) => (source, &column.name).hash(hasher),
            Node::Leaf(Leaf::Output(source, position)) => (source, position).hash(hasher),
            Node::Leaf(Leaf::ClassName(source)) => source.hash(hasher),
            Node::Leaf(Leaf::Query(query)) => query.selects().iter().for_each(|select| select.sources.hash(hasher)),
            Node::Apply(op, operands) => {
                discriminant(op).hash(hasher);
                operands.iter().for_each(|operand| add(operand, hasher));
            }
        }
    }
    let mut hasher = DefaultHasher::new();
    add(expr, &mut hasher);
    hasher.finish()
}

/// The columns of a subquery in FROM.
#[derive(Debug)]
pub(super) struct Columns {
    pub items: Vec<Item>,
    positions: HashMap<String, Vec<usize>>,
}

/// The same for both spellings of a field's name.
fn folded(name: &str) -> String {
    name.chars().filter(|letter| *letter != '_').filter_map(|letter| letter.to_uppercase().next()).collect()
}

impl Columns {
    pub fn new(items: Vec<Item>) -> Self {
        let mut positions: HashMap<String, Vec<usize>> = HashMap::new();
        for (position, alias) in items.iter().enumerate().filter_map(|(at, item)| Some((at, item.alias.as_ref()?))) {
            positions.entry(folded(alias)).or_default().push(position);
        }
        Self { items, positions }
    }

    pub fn named(&self, name: &str) -> Option<&Item> {
        let is_named = |alias: &str| names_field(name, alias) || names_field(alias, name);
        let alike = self.positions.get(&folded(name))?.iter().map(|position| &self.items[*position]);
        alike.into_iter().find(|item| item.alias.as_deref().is_some_and(is_named))
    }
}
