//! Conditions. A test of whether an argument is null becomes a branch, so that the database never sees it.

use super::compared;
use super::expression::{is_aggregate, is_fixed, may_be_null, tested_argument};
use super::query::Outputs;
use super::rules::Use;
use super::writer::{Level, Writer};
use crate::expr::{Constant, Function, Node, Op};
use crate::plan::{Expr, Leaf, Query};
use crate::program::{Bind, Condition, Dialect, Operand};
use crate::syntax::ast::Comparison;
use crate::text::{PatternSyntax, single_character, translate_pattern};
use crate::types::Tag;

/// Longer runs of AND or OR are put in parentheses, since SQLite limits the depth of an expression.
const LONGEST_RUN: usize = 64;
/// How many `:x IS NULL` terms of one run may each remove the whole run.
const MOST_FOLDED: usize = 8;

fn truth(value: bool) -> &'static str {
    if value { "1 = 1" } else { "1 = 0" }
}

fn operand(expr: &Expr) -> Option<Operand> {
    match &expr.node {
        Node::Constant(Constant::Text(text)) => Some(Operand::Constant(Tag::Text(text.clone()))),
        Node::Argument(slot) => Some(Operand::Argument(slot.argument)),
        _ => None,
    }
}

fn query_of(expr: &Expr) -> Option<&Query> {
    match expr.leaf() {
        Some(Leaf::Query(query)) => Some(query),
        _ => None,
    }
}

fn is_text_column(expr: &Expr) -> bool {
    expr.ty.scalar.is_text() && matches!(expr.leaf(), Some(Leaf::Column(..) | Leaf::Output(..)))
}

impl Writer {
    pub(super) fn conjunction(&mut self, terms: &[Expr]) {
        self.filter(terms, Level::Or);
    }

    pub(super) fn filter(&mut self, terms: &[Expr], needed: Level) {
        let enclosing = std::mem::replace(&mut self.is_filter, true);
        self.run(&terms.iter().collect::<Vec<_>>(), false, needed);
        self.is_filter = enclosing;
    }

    pub(super) fn truth(&mut self, value: bool, needed: Level) {
        self.group(Level::Predicate, needed, |writer| writer.text(truth(value)));
    }

    pub(super) fn predicate(&mut self, expr: &Expr, negated: bool, needed: Level) {
        let restated = self.is_mysql_like().then(|| compared::correlated(expr)).flatten();
        let expr = restated.as_ref().unwrap_or(expr);
        let widened = self.is_mysql_like().then(|| compared::widened(expr)).flatten();
        let expr = widened.as_ref().unwrap_or(expr);
        let is_filter = self.is_filter;
        self.is_filter &= matches!(expr.op(), Some(Op::And | Op::Or | Op::Not));
        if self.is_mysql_like() && compared::takes_rows(expr) && (!is_filter || compared::tests_correlated_set(expr)) {
            // MariaDB may take the result for NOT NULL, or from the next group. It does neither with a quotient.
            self.group(Level::Product, needed, |writer| {
                writer.test(expr, negated, Level::Atom);
                writer.text(" DIV 1");
            });
        } else {
            self.noting_functions(expr, |writer| writer.test(expr, negated, needed));
        }
        self.is_filter = is_filter;
    }

    fn test(&mut self, expr: &Expr, negated: bool, needed: Level) {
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
            // MariaDB would take `'A' AND 'a'` for one value, and look only that up in the column's index.
            Op::Between if self.is_mysql_like() && is_text_column(&operands[0]) => {
                self.group(Level::And, needed, |writer| {
                    let bounds = operands[1..].iter().zip([Comparison::GreaterOrEqual, Comparison::LessOrEqual]);
                    writer.list(bounds, " AND ", |writer, (bound, comparison)| {
                        let pair = [operands[0].clone(), bound.clone()];
                        writer.infix(&pair, &[&format!(" {comparison} ")], comparison, Level::And);
                    });
                });
            }
            Op::Between => self.infix(operands, &[" BETWEEN ", " AND "], Comparison::Less, needed),
            Op::Differs => self.differs(operands, needed),
            Op::Quantified { comparison, all } => self.quantified(operands, *comparison, *all, needed),
            Op::InList { custom } => self.in_list(operands, *custom, negated, needed),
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
                query_of(last).into_iter().for_each(|query| self.compared_query(query));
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

    /// What is compared with a subquery. MariaDB loses track of an aggregate or a subquery that stands there bare.
    pub(super) fn subject(&mut self, expr: &Expr, form: Option<&str>) {
        let is_at_risk = match expr.leaf() {
            Some(leaf) => matches!(leaf, Leaf::Query(_)) || self.unnamable.contains(leaf),
            None => {
                expr.contains(&|part| is_aggregate(part) || part.op() == Some(&Op::Grouped) || query_of(part).is_some())
            }
        };
        let form = form.or((is_at_risk && self.is_mysql_like()).then_some("COALESCE({0})"));
        // It may compute a value from a nullable column that equals the given one, and then keeps the answer for NULL
        // as that for another value, unless the value itself looks nullable.
        if self.is_mysql_like() && !is_at_risk && expr.op().is_some() && !is_fixed(expr) {
            return self.form(&format!("CASE WHEN TRUE THEN {} END", form.unwrap_or("{0}")), &[expr]);
        }
        self.compared(expr, form, Level::Sum);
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
            None => self.run(&terms, is_or, needed),
        }
    }

    fn run(&mut self, terms: &[&Expr], is_or: bool, needed: Level) {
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

    fn infix(&mut self, operands: &[Expr], separators: &[&str], comparison: Comparison, needed: Level) {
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

    fn differs(&mut self, operands: &[Expr], needed: Level) {
        match self.dialect {
            Dialect::Sqlite => self.infix(operands, &[" IS NOT "], Comparison::Equal, needed),
            Dialect::Postgres => self.infix(operands, &[" IS DISTINCT FROM "], Comparison::Equal, needed),
            Dialect::Mysql | Dialect::Mariadb => self.group(Level::Not, needed, |writer| {
                writer.text("NOT ");
                writer.infix(operands, &[" <=> "], Comparison::Equal, Level::Atom);
            }),
        }
    }

    fn quantified(&mut self, operands: &[Expr], comparison: Comparison, all: bool, needed: Level) {
        let [subject, column] = operands else { return };
        let Some(query) = query_of(column) else { return };
        if self.dialect != Dialect::Sqlite {
            return self.group(Level::Predicate, needed, |writer| {
                writer.subject(subject, None);
                writer.text(&format!(" {comparison} {} ", if all { "ALL" } else { "ANY" }));
                writer.compared_query(query);
            });
        }
        if !all {
            return self.group(Level::Not, needed, |writer| {
                writer.text("NOT ");
                writer.quantified(operands, opposite(comparison), true, Level::Atom);
            });
        }
        self.group(Level::Or, needed, |writer| writer.all_by_extremes(subject, comparison, column, query));
    }

    /// SQLite lacks ALL. The subject stays outside the subqueries, since it may be an aggregate.
    fn all_by_extremes(&mut self, subject: &Expr, comparison: Comparison, column: &Expr, query: &Query) {
        let form = self.rules.comparable(&[subject, column], Use::Order);
        let over_rows = |writer: &mut Self, output: &str| {
            writer.text(&format!("(SELECT {output} FROM ("));
            writer.query(query, Outputs::Named);
            writer.text("))");
        };
        self.text("NOT EXISTS (");
        self.query(query, Outputs::Plain);
        self.text(") OR ");
        let extremes: &[&str] = match comparison {
            Comparison::Less | Comparison::LessOrEqual => &["min"],
            Comparison::Greater | Comparison::GreaterOrEqual => &["max"],
            Comparison::Equal | Comparison::NotEqual => &["min", "max"],
        };
        let value = form.as_deref().unwrap_or("{0}").replace("{0}", "c0");
        self.list(extremes, " AND ", |writer, extreme| {
            writer.compared(subject, form.as_deref(), Level::Sum);
            writer.text(&format!(" {comparison} "));
            over_rows(writer, &format!("{extreme}({value})"));
        });
        if column.nullable || query.first_select().is_some_and(|select| select.outputs.iter().any(may_be_null)) {
            self.text(" AND ");
            over_rows(self, "CASE WHEN count(*) = count(c0) THEN 1 END");
        }
    }

    fn like(&mut self, operands: &[Expr], lower: bool, not: &str) {
        let (subject, pattern, escape) = (&operands[0], &operands[1], operands.get(2));
        let is_glob = self.dialect == Dialect::Sqlite;
        let form = self.rules.comparable(&[subject, pattern], Use::Equality);
        self.compared(subject, form.as_deref(), Level::Sum);
        self.text(&format!(" {not}{} ", if is_glob { "GLOB" } else { "LIKE" }));

        let parts = if pattern.op() == Some(&Op::Concat) { pattern.operands() } else { std::slice::from_ref(pattern) };
        let Some(parts) = parts.iter().map(operand).collect::<Option<Vec<_>>>() else {
            return self.computed_pattern(pattern, escape, lower);
        };
        let escape = escape.and_then(operand);
        let syntax = if is_glob { PatternSyntax::Glob } else { PatternSyntax::Like };
        let literal = match (parts.as_slice(), &escape) {
            ([Operand::Constant(Tag::Text(text))], None) => translate_pattern(text, None, lower, syntax),
            ([Operand::Constant(Tag::Text(text))], Some(Operand::Constant(Tag::Text(mark)))) => {
                translate_pattern(text, single_character(mark), lower, syntax)
            }
            _ => None,
        };
        match literal {
            Some(text) => self.expr(&Expr::tag(&Tag::Text(text)), Level::Atom),
            None => self.bind(Bind::Pattern { parts, escape, lower }),
        }
        self.text(if is_glob { "" } else { " ESCAPE '!'" });
    }

    fn computed_pattern(&mut self, pattern: &Expr, escape: Option<&Expr>, lower: bool) {
        let lowered = lower.then(|| Expr::apply(Op::Function(Function::Lower), vec![pattern.clone()], pattern.ty));
        let form = match (self.dialect, escape) {
            (Dialect::Sqlite, None) => "jpql_glob({0}, '')",
            (Dialect::Sqlite, Some(_)) => "jpql_glob({0}, {1})",
            (Dialect::Postgres, None) => "[0] ESCAPE ''",
            (Dialect::Postgres, Some(_)) => "[0] ESCAPE [1]",
            (_, None) => "REPLACE({0}, '!', '!!') ESCAPE '!'",
            (_, Some(_)) => "CASE WHEN [1] IS NOT NULL THEN {0} END ESCAPE [1]",
        };
        self.form(form, &[lowered.as_ref().unwrap_or(pattern)].into_iter().chain(escape).collect::<Vec<_>>());
    }
}

fn opposite(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Equal => Comparison::NotEqual,
        Comparison::NotEqual => Comparison::Equal,
        Comparison::Less => Comparison::GreaterOrEqual,
        Comparison::LessOrEqual => Comparison::Greater,
        Comparison::Greater => Comparison::LessOrEqual,
        Comparison::GreaterOrEqual => Comparison::Less,
    }
}
