//! What UPDATE VERSIONED assigns by itself.

use std::sync::Arc;

use super::write::passed;
use super::{Checker, Expr, Mutation, Outcome, value};
use crate::diagnostic::Span;
use crate::expr::{Constant, DateField, Function, Op};
use crate::model::Column;
use crate::schema::Stamp;
use crate::syntax::ast::{Comparison, Operator};
use crate::types::{Scalar, Type};

const LONG: Type = Type::plain(Scalar::Long);
const DOUBLE: Type = Type::plain(Scalar::Double);

impl Checker<'_> {
    /// The version, and each `updated` field that the statement does not set itself.
    pub(super) fn advance_version(&mut self, mutation: &mut Mutation, now: usize, span: Span) -> Outcome<()> {
        let (class, source) = (Arc::clone(&mutation.entity.class), mutation.select.sources[0]);
        let version = class.version().and_then(|version| version.storage()?.columns().pop());
        let stamped: Vec<Arc<Column>> =
            class.fields.columns().into_iter().filter(|own| own.stamp == Some(Stamp::Updated)).collect();
        if version.is_none() && stamped.is_empty() {
            let message = format!("`{}` has no `version` or `updated` field", class.name());
            return self.fail(span, message, "mark one with `#[jpql(version)]`, or remove VERSIONED");
        }
        let is_set =
            |column: &Arc<Column>, mutation: &Mutation| mutation.assignments.iter().any(|(own, _)| own == column);
        if version.as_ref().is_some_and(|version| is_set(version, mutation)) {
            return self.fail(span, "VERSIONED sets the version, and so does SET", "remove one of them");
        }
        for column in version.iter().chain(&stamped) {
            let (present, now) = (value::column(source, column, column.nullable), passed(now, 0, column.ty, false));
            let next = match column.ty.scalar.is_integer() {
                true => present.counted_up(LONG),
                false if version.as_ref() == Some(column) => later_moment(present, now),
                false => now,
            };
            if !is_set(column, mutation) {
                mutation.assignments.push((Arc::clone(column), super::mutation::stored(next, column)));
            }
        }
        Ok(())
    }
}

/// `now`, unless the column might not tell that from `version`. How fine it is shows only in the digits that it has
/// kept, so the step is the least that those prove it can hold.
fn later_moment(version: Expr, now: Expr) -> Expr {
    let (ty, real) =
        (Type::plain(version.ty.scalar), |value: f64| Expr::constant(Constant::Approximate(value), DOUBLE));
    let call = |function: Function, operands: Vec<Expr>, ty: Type| Expr::apply(Op::Function(function), operands, ty);
    let seconds = call(Function::Extract(DateField::Second), vec![version.clone()], DOUBLE);
    let scaled = Expr::apply(Op::Arithmetic(vec![Operator::Multiply]), vec![seconds, real(1e6)], DOUBLE);
    let micros = Expr::apply(
        Op::Cast,
        vec![Expr::apply(Op::Arithmetic(vec![Operator::Add]), vec![scaled, real(0.5)], DOUBLE)],
        LONG,
    );
    let has_digits_below = |step: i64| {
        call(Function::Mod, vec![micros.clone(), Expr::integer(step)], LONG).equals(Expr::integer(0)).negated()
    };
    let steps = vec![has_digits_below(10), real(1e-5), has_digits_below(10_000), real(1e-2), real(1.0)];
    let step = Expr::apply(Op::Case { simple: false }, steps, DOUBLE);
    let least = call(Function::Shift(DateField::Second), vec![version, step], ty);
    let is_ahead = Expr::test(Op::Compare(Comparison::Greater), vec![least.clone(), now.clone()]);
    Expr::apply(Op::Case { simple: false }, vec![is_ahead, least, now], ty).with_nullable(false)
}
