//! Comparisons, LIKE, and the tests of lists and subqueries.

use super::{MysqlLike, lists, rewrites};
use crate::plan::facts::has_query;
use crate::plan::{Expr, Leaf};
use crate::program::Spreading;
use crate::sql::list::ListTest;
use crate::sql::predicate::Test;
use crate::sql::rules::ConditionRules;
use crate::sql::writer::{Level, Writer};
use crate::syntax::ast::Comparison;
use crate::types::Scalar;

impl ConditionRules for MysqlLike {
    fn restated_test(&self, test: &Expr) -> Option<Expr> {
        rewrites::test(test)
    }

    fn test(&self, writer: &mut Writer, test: Test<'_>, needed: Level) {
        if !rewrites::needs_quotient(test.expr, test.is_filter) {
            return writer.standard_test(test, needed);
        }
        writer.group(Level::Product, needed, |writer| {
            writer.test(test.expr, test.negated, Level::Atom);
            writer.text(" DIV 1");
        });
    }

    fn differs(&self, writer: &mut Writer, operands: &[Expr], needed: Level) {
        writer.group(Level::Not, needed, |writer| {
            writer.text("NOT ");
            writer.infix(operands, &[" <=> "], Comparison::Equal, Level::Atom);
        });
    }

    fn subject(&self, subject: &Expr, form: Option<&str>, unnamable: &[Leaf]) -> Option<String> {
        rewrites::shielded_subject(subject, form, unnamable)
    }

    fn computed_pattern(&self, has_escape: bool) -> &'static str {
        match has_escape {
            true => "CASE WHEN [1] IS NOT NULL THEN {0} END ESCAPE [1]",
            false => "REPLACE({0}, '!', '!!') ESCAPE '!'",
        }
    }

    fn spreading(&self, _: &Writer, test: ListTest<'_>) -> Option<Spreading> {
        // The server refuses a row with a subquery before the SELECT that reads JSON.
        let needs_placeholders = test.row.len() > 1 && test.row.iter().any(has_query);
        Some(Spreading { is_for_latin: !needs_placeholders, ..lists::SPREADING })
    }

    fn in_whole_list(&self, writer: &mut Writer, test: ListTest<'_>, needed: Level) {
        match (test.row, lists::sample_for_hashing(writer, test.row, test.negated)) {
            ([subject], Some(sample)) => lists::hashed_list(writer, subject, &sample, test.slot.argument, test.negated),
            _ => writer.in_list_rows(test, needed),
        }
    }

    fn list_rows(&self, writer: &mut Writer, argument: usize, scalars: &[Scalar]) {
        lists::rows(writer, argument, scalars);
    }
}
