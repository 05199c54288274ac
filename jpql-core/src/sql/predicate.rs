//! Conditions. A test of whether an argument is null becomes a branch, so that the database never sees it.

use super::decided::two_valued;
use super::faster::classes;
use super::list::ListTest;
use super::query::Outputs;
use super::rules::Use;
use super::writer::{Level, Writer};
use crate::expr::Op;
use crate::plan::facts::{query_of, tested_argument};
use crate::plan::{Expr, Query};
use crate::program::Condition;
use crate::syntax::ast::Comparison;

/// Longer runs of AND or OR are put in parentheses, since a backend may limit the depth of an expression.
const LONGEST_RUN: usize = 64;
/// How many `:x IS NULL` terms of one run may each remove the whole run.
const MOST_FOLDED: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Test<'a> {
    pub expr: &'a Expr,
    pub negated: bool,
    /// It is a term of WHERE, ON or HAVING, and not a value.
    pub is_filter: bool,
}

/// A comparison with ALL or ANY.
#[derive(Clone, Copy)]
pub(super) struct Quantified<'a> {
    pub subject: &'a Expr,
    pub comparison: Comparison,
    pub all: bool,
    /// The subquery as an expression, which has its column's type.
    pub column: &'a Expr,
    pub query: &'a Query,
}

impl Writer {
    pub(super) fn conjunction(&mut self, terms: &[Expr]) {
        self.filter(terms, Level::Or);
    }

    pub(super) fn filter(&mut self, terms: &[Expr], needed: Level) {
        let enclosing = std::mem::replace(&mut self.is_filter, true);
        let restated: Vec<Option<Expr>> = terms.iter().map(two_valued).collect();
        let terms = restated.iter().zip(terms).map(|(restated, term)| restated.as_ref().unwrap_or(term));
        self.run(&terms.collect::<Vec<_>>(), false, needed);
        self.is_filter = enclosing;
    }

    pub(super) fn truth(&mut self, value: bool, needed: Level) {
        self.group(Level::Predicate, needed, |writer| writer.text(if value { "1 = 1" } else { "1 = 0" }));
    }

    pub(super) fn predicate(&mut self, expr: &Expr, negated: bool, needed: Level) {
        let restated = classes::exists_by_table(expr).or_else(|| self.rules.restated_test(expr));
        let expr = restated.as_ref().unwrap_or(expr);
        let is_filter = self.is_filter;
        self.is_filter &= matches!(expr.op(), Some(Op::And | Op::Or | Op::Not));
        let test = Test { expr, negated, is_filter };
        self.unless_no_item_fits(test, |writer| writer.rules.test(writer, test, needed));
        self.is_filter = is_filter;
    }

    pub(super) fn standard_test(&mut self, test: Test<'_>, needed: Level) {
        self.noting_functions(test.expr, |writer| writer.test(test.expr, test.negated, needed));
    }

    pub(super) fn test(&mut self, expr: &Expr, negated: bool, needed: Level) {
        let (Some(op), operands) = (expr.op(), expr.operands()) else { return self.negation(expr, needed) };
        let not = if negated { "NOT " } else { "" };
        if let Some(argument) = tested_argument(expr) {
            let condition = Condition::IsNull(argument);
            return self.branch(
                condition,
                |writer| writer.truth(!negated, needed),
                |writer| writer.truth(negated, needed),
            );
        }
        match op {
            Op::Not if !negated => self.predicate(&operands[0], true, needed),
            Op::Not => self.expr(&operands[0], needed),
            Op::And | Op::Or if !negated => {
                self.connective(operands.iter().collect(), *op == Op::Or, MOST_FOLDED, needed)
            }
            Op::Compare(_) | Op::Between | Op::Differs | Op::Quantified { .. } if negated => {
                self.negation(expr, needed)
            }
            Op::Compare(Comparison::Equal) if let Some(form) = self.rules.lookup(operands) => {
                self.group(Level::Predicate, needed, |writer| writer.form(form, &[&operands[0], &operands[1]]));
            }
            Op::Compare(comparison) => self.infix(operands, &[&format!(" {comparison} ")], *comparison, needed),
            Op::Between => self.infix(operands, &[" BETWEEN ", " AND "], Comparison::Less, needed),
            Op::Differs => self.rules.differs(self, operands, needed),
            &Op::Quantified { comparison, all } => {
                if let [subject, column] = operands
                    && let Some(query) = query_of(column)
                {
                    self.rules.quantified(self, Quantified { subject, comparison, all, column, query }, needed);
                }
            }
            Op::InList { custom } => {
                if let Some(test) = ListTest::new(operands, *custom, negated) {
                    self.rules.in_list(self, test, needed);
                }
            }
            Op::InArray(_) if !negated => self.rules.in_array(self, expr, needed),
            Op::Exists => self.group(Level::Not, needed, |writer| {
                writer.text(&format!("{not}EXISTS ("));
                query_of(&operands[0]).into_iter().for_each(|query| writer.query(query, Outputs::Plain));
                writer.text(")");
            }),
            Op::IsNull | Op::In | Op::InQuery | Op::Like { .. } => {
                self.group(Level::Predicate, needed, |writer| writer.keyword_test(op, operands, not));
            }
            _ => self.negation(expr, needed),
        }
    }

    fn negation(&mut self, expr: &Expr, needed: Level) {
        self.group(Level::Not, needed, |writer| writer.form("NOT [0]", &[expr]));
    }

    fn keyword_test(&mut self, op: &Op, operands: &[Expr], not: &str) {
        let Some((last, row)) = operands.split_last() else { return };
        match op {
            Op::Like { lower } => self.like(operands, *lower, not),
            Op::In => {
                let form = self.rules.comparable(&operands.iter().collect::<Vec<_>>(), Use::Equality);
                self.compared(&operands[0], form.as_deref(), Level::Sum);
                self.text(&format!(" {not}IN ("));
                self.list(&operands[1..], ", ", |writer, item| writer.expr(item, Level::Or));
                self.text(")");
            }
            Op::InQuery => {
                self.row(row);
                self.text(&format!(" {not}IN "));
                query_of(last).into_iter().for_each(|query| self.rules.compared_query(self, query));
            }
            _ => {
                self.as_stored(last, Level::Sum);
                self.text(&format!(" IS {not}NULL"));
            }
        }
    }

    pub(super) fn row(&mut self, parts: &[Expr]) {
        let level = if parts.len() == 1 { Level::Atom } else { Level::Or };
        self.group(level, Level::Sum, |writer| writer.list(parts, ", ", |writer, part| writer.subject(part, None)));
    }

    /// What is compared with a subquery.
    pub(super) fn subject(&mut self, expr: &Expr, form: Option<&str>) {
        self.compared(expr, self.rules.subject(expr, form, &self.unnamable).as_deref(), Level::Sum);
    }

    /// `:x IS NULL` decides an OR, and `:x IS NOT NULL` an AND, so the other terms are left out where it does.
    fn connective(&mut self, mut terms: Vec<&Expr>, is_or: bool, foldable: usize, needed: Level) {
        let deciding = |term: &Expr| match (is_or, term.op(), term.operands()) {
            (true, ..) => tested_argument(term),
            (false, Some(Op::Not), [test]) => tested_argument(test),
            _ => None,
        };
        let found = terms.iter().enumerate().find_map(|(position, term)| Some((position, deciding(term)?)));
        match found.filter(|_| foldable > 0 && terms.len() > 1) {
            Some((position, argument)) => {
                terms.remove(position);
                let rest = |writer: &mut Self| writer.connective(terms, is_or, foldable - 1, needed);
                self.branch(Condition::IsNull(argument), |writer| writer.truth(is_or, needed), rest);
            }
            None if self.partly_decided(&terms, is_or, needed) => {}
            None => self.run(&terms, is_or, needed),
        }
    }

    pub(super) fn run(&mut self, terms: &[&Expr], is_or: bool, needed: Level) {
        let (level, separator) = if is_or { (Level::Or, " OR ") } else { (Level::And, " AND ") };
        match terms {
            [] => self.truth(!is_or, needed),
            [only] => self.expr(only, needed),
            _ if terms.len() <= LONGEST_RUN => {
                self.group(level, needed, |writer| {
                    writer.list(terms, separator, |writer, term| writer.expr(term, level))
                });
            }
            _ => self.group(level, needed, |writer| {
                let chunks = terms.chunks(terms.len().div_ceil(LONGEST_RUN).max(LONGEST_RUN));
                writer.list(chunks, separator, |writer, chunk| writer.run(chunk, is_or, Level::Atom));
            }),
        }
    }

    pub(super) fn infix(&mut self, operands: &[Expr], separators: &[&str], comparison: Comparison, needed: Level) {
        let purpose =
            if matches!(comparison, Comparison::Equal | Comparison::NotEqual) { Use::Equality } else { Use::Order };
        let form = self.rules.comparable(&operands.iter().collect::<Vec<_>>(), purpose);
        self.group(Level::Predicate, needed, |writer| {
            for (operand, separator) in operands.iter().zip([""].iter().chain(separators)) {
                writer.text(separator);
                writer.compared(operand, form.as_deref(), Level::Sum);
            }
        });
    }

    pub(super) fn standard_quantified(&mut self, test: Quantified<'_>, needed: Level) {
        self.group(Level::Predicate, needed, |writer| {
            writer.subject(test.subject, None);
            writer.text(&format!(" {} {} ", test.comparison, if test.all { "ALL" } else { "ANY" }));
            writer.rules.compared_query(writer, test.query);
        });
    }
}
