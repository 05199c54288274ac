//! Generates tests of row values, and conditions on arguments alone.

use serde_json::json;

use super::scope::{Generator, Scope, Term};
use super::vocabulary::Type::{self, *};

fn row(parts: impl Iterator<Item = String>) -> String {
    format!("({})", parts.collect::<Vec<_>>().join(", "))
}

impl Generator {
    pub fn row_test(&self, scope: &Scope, depth: usize) -> String {
        let part = |ty| self.value(scope, ty, self.random.below(depth + 1));
        if self.random.percent(20) {
            let pair = |_| json!([self.argument(Int, 0), self.argument(Text, 0)]);
            let pairs = self.parameter("list<pair>", (0..self.random.below(5)).map(pair).collect());
            return format!("({}, {}) {}IN {pairs}", part(Int).text, part(Text).text, self.not());
        }
        let parts: Vec<Term> = (0..self.random.one_of([2, 2, 3])).map(|_| part(self.some_type(scope))).collect();
        let subject = row(parts.iter().map(|part| part.text.clone()));
        let other = || row(parts.iter().map(|part| self.comparand(scope, part, 0)));
        let types: Vec<Type> = parts.iter().map(|part| part.ty).collect();
        // MariaDB refuses a subquery in the row together with a group's value, or with some correlated ones after IN.
        let has_subquery = ["SELECT", "SIZE", "EMPTY", "MEMBER", "IN :"].iter().any(|word| subject.contains(word));
        match self.random.below(5) {
            0 => format!("{subject} {}IN ({}, {})", self.not(), other(), other()),
            1 | 2 if !has_subquery || scope.own_values.is_empty() => {
                let outer = Some(scope).filter(|_| self.random.percent(50) && !has_subquery);
                let query = self.select(outer, None, &types, 0);
                format!("{subject} {}IN ({})", self.not(), query.text)
            }
            _ => format!("{subject} {} {}", self.comparator(types.into_iter().max().unwrap_or(Int)), other()),
        }
    }

    pub fn argument_test(&self) -> String {
        let ty = self.random.one_of([Int, Long, Decimal, Double, Text, Text, Bool, Date, Time, Stamp, Genre]);
        let given = self.parameter(ty.corpus_name(), self.argument(ty, 15));
        let literal = || self.literal(ty).text;
        match (self.random.below(5), ty) {
            (0, Bool) => given,
            (0, Text) => format!("LENGTH({}({given})) > 1", self.random.one_of(["TRIM", "LOWER"])),
            (0, Int) => format!("{given} / 2 - 1 = 0"),
            (1, _) => format!("{given} {}IN ({}, {})", self.not(), literal(), literal()),
            (2, _) => format!("{given} IS {}DISTINCT FROM {}", self.not(), literal()),
            _ => format!("{given} {} {}", self.comparator(ty), literal()),
        }
    }
}
