//! Restates single operations.

use crate::expr::{Aggregate, Constant, Function, Node, Op};
use crate::plan::facts::is_aggregate;
use crate::plan::{Expr, Leaf};
use crate::sql::standard;
use crate::syntax::ast::{Comparison, Operator};
use crate::types::{Identity, Scalar};

/// MariaDB's LAG and LEAD take no default, so a second call finds out whether the row is there.
pub fn offset_with_default(call: &Expr) -> Option<Expr> {
    let Some(Op::Aggregate(aggregate)) = call.op() else { return None };
    let ("LAG" | "LEAD", ([value, distance, default], window)) =
        (aggregate.name, call.operands().split_at(aggregate.arguments))
    else {
        return None;
    };
    let of = |value: &Expr| {
        let operands = [value, distance].into_iter().chain(window).cloned().collect();
        Expr::apply(Op::Aggregate(Box::new(Aggregate { arguments: 2, ..(**aggregate).clone() })), operands, value.ty)
    };
    let is_missing = Expr::test(Op::IsNull, vec![of(&Expr::integer(1))]);
    Some(Expr::apply(Op::Case { simple: false }, vec![is_missing, default.clone(), of(value)], call.ty))
}

/// A query gives no rows if a window function takes a bare column of a merged subquery or view, and IN or EXISTS looks
/// that column up.
pub fn with_hidden_column(call: &Expr) -> Option<Expr> {
    let (op, [first, rest @ ..]) = (call.op()?, call.operands()) else { return None };
    let is_exposed = matches!(op, Op::Aggregate(call) if call.window.is_some() && call.arguments > 0)
        && matches!(first.leaf(), Some(Leaf::Column(..) | Leaf::Output(..)));
    is_exposed.then(|| {
        let hidden = Expr::apply(Op::Coalesce, vec![first.clone()], first.ty).with_nullable(first.nullable);
        Expr { node: Node::Apply(op.clone(), [hidden].iter().chain(rest).cloned().collect()), ..*call }
    })
}

/// Each use of a merged subquery's TRIM writes to one buffer, so what REPLACE looks for would overwrite its text.
pub fn with_copied_text(call: &Expr) -> Option<Expr> {
    let (Some(op @ Op::Function(Function::Replace)), [text, sought, new]) = (call.op(), call.operands()) else {
        return None;
    };
    let is_shared =
        |part: &Expr| matches!(part.leaf(), Some(Leaf::Output(..))) && sought.contains(&|it| it.node == part.node);
    (text.op() != Some(&Op::Concat) && text.contains(&is_shared)).then(|| {
        let operands = vec![text.clone(), Expr::constant(Constant::Text(String::new()), text.ty)];
        let copy = Expr::apply(Op::Concat, operands, text.ty).with_nullable(text.nullable);
        Expr { node: Node::Apply(op.clone(), vec![copy, sought.clone(), new.clone()]), ..*call }
    })
}

/// With a bare `COUNT(*)` as the first operand of NULLIF, MariaDB moves a test from HAVING to WHERE.
/// A divisor becomes such an operand.
pub fn with_hidden_aggregates(expr: &Expr) -> Option<Expr> {
    let Node::Apply(op, operands) = &expr.node else { return None };
    let is_exposed = |position: usize| {
        let is_nullified = match op {
            // A string that is given a collation is not bare.
            Op::NullIf => position == 0 && !standard::lacks_collation(&operands.iter().collect::<Vec<_>>()),
            Op::Function(Function::Mod) => position == 1 && operands[1].op() != Some(&Op::Coalesce),
            Op::Arithmetic(operators) => position > 0 && operators[position - 1] == Operator::Divide,
            _ => false,
        };
        is_nullified && operands[position].contains(&is_aggregate)
    };
    let hidden = |(position, operand): (usize, &Expr)| match is_exposed(position) {
        true => Expr::apply(Op::Coalesce, vec![operand.clone()], operand.ty),
        false => operand.clone(),
    };
    (0..operands.len())
        .any(is_exposed)
        .then(|| Expr::apply(op.clone(), operands.iter().enumerate().map(hidden).collect(), expr.ty))
}

/// MariaDB would take `BETWEEN 'A' AND 'a'` for one value, and look only that up in the column's index.
pub fn between_as_comparisons(test: &Expr) -> Option<Expr> {
    let (Some(Op::Between), [subject, low, high]) = (test.op(), test.operands()) else { return None };
    let bound = |comparison, bound: &Expr| Expr::test(Op::Compare(comparison), vec![subject.clone(), bound.clone()]);
    (subject.ty.scalar.is_text() && matches!(subject.leaf(), Some(Leaf::Column(..) | Leaf::Output(..))))
        .then(|| Expr::all(vec![bound(Comparison::GreaterOrEqual, low), bound(Comparison::LessOrEqual, high)]))
}

/// With one unsigned operand, a result below zero is an error. Any integer column may be unsigned.
pub fn with_signed_operands(chain: &Expr) -> Option<Expr> {
    let Some(Op::Arithmetic(operators)) = chain.op().filter(|_| chain.ty.scalar.is_integer()) else { return None };
    let may_be_unsigned = |operand: &Expr| match operand.op() {
        Some(Op::Aggregate(call)) if matches!(call.name, "COUNT" | "SUM") => false,
        Some(Op::Form(_) | Op::Negate | Op::Function(Function::Length | Function::Locate | Function::Extract(_))) => {
            false
        }
        _ => operand.contains(&|part| part.leaf().is_some()),
    };
    let (columns, others): (Vec<&Expr>, Vec<&Expr>) =
        chain.operands().iter().partition(|operand| may_be_unsigned(operand));
    let keeps_sign = columns.len() == 1
        && !operators.contains(&Operator::Subtract)
        && others.iter().all(|operand| operand.as_integer().is_some_and(|number| number >= 0));
    if columns.is_empty() || keeps_sign {
        return None;
    }
    let signed = |operand: &Expr| {
        // Only a decimal has room for every `u64` and a sign.
        let may_be_huge =
            operand.contains(&|part| part.ty.scalar == Scalar::Long && part.ty.identity != Identity::Plain);
        let form = if may_be_huge { "CAST({0} AS DECIMAL(20))" } else { "CAST({0} AS SIGNED)" };
        if may_be_unsigned(operand) {
            Expr::apply(Op::Form(form.to_owned()), vec![operand.clone()], operand.ty)
        } else {
            operand.clone()
        }
    };
    Some(Expr {
        node: Node::Apply(Op::Arithmetic(operators.clone()), chain.operands().iter().map(signed).collect()),
        ..*chain
    })
}
