//! SUM and AVG of decimals.

use super::noise::is_loose;
use crate::expr::{Aggregate, Constant, Node, Op};
use crate::plan::Expr;
use crate::syntax::ast::Operator;
use crate::types::{Scalar, Type};

const OPAQUE: Type = Type::plain(Scalar::Opaque);

pub(super) fn restated(call: &Expr) -> Option<Expr> {
    let (Op::Aggregate(aggregate), [term, ..]) = (call.op()?, call.operands()) else { return None };
    match aggregate.name {
        "SUM" if aggregate.window.is_some() && call.ty.scalar.is_big() => Some(in_parts(call, aggregate, term)),
        _ if aggregate.distinct || aggregate.window.is_some() => None,
        "AVG" => unrounded(call),
        "SUM" if call.ty.scalar.is_big() => {
            let form = format!("jpql_decimal_round({{0}}, {})", scale(term)?);
            Some(Expr::apply(Op::Form(form), vec![unrounded(call)?], call.ty))
        }
        _ => None,
    }
}

/// A registered aggregate cannot be a window function, so SQLite's own add up the whole parts and the fractions as
/// integers. The rare term that is too long for those is passed on as text, which costs time for each row of its frame.
fn in_parts(call: &Expr, aggregate: &Aggregate, term: &Expr) -> Expr {
    let part = |(name, function): (&'static str, &str)| {
        let part = Expr::apply(Op::Form(format!("{function}({{0}})")), vec![term.clone()], OPAQUE);
        let operands = std::iter::once(part).chain(call.operands()[1..].iter().cloned()).collect();
        Expr::apply(Op::Aggregate(Box::new(Aggregate { name, ..aggregate.clone() })), operands, OPAQUE)
    };
    let parts =
        [("SUM", "jpql_decimal_whole"), ("SUM", "jpql_decimal_fraction"), ("group_concat", "jpql_decimal_long")];
    Expr::apply(Op::Form("jpql_decimal_total({0}, {1}, {2})".to_owned()), parts.map(part).into(), call.ty)
}

/// The call on its columns as they are stored, if any has a scale: rounding each row would triple its work.
fn unrounded(call: &Expr) -> Option<Expr> {
    fn unround(term: &mut Expr) -> bool {
        if is_loose(term) {
            return std::mem::replace(&mut term.ty, Type::plain(Scalar::Decimal)).scale.is_some();
        }
        let is_floating = term.ty.scalar.is_floating();
        match &mut term.node {
            Node::Apply(Op::Arithmetic(_), operands) => operands.iter_mut().map(unround).filter(|is| *is).count() > 0,
            Node::Apply(Op::Cast, operands) if is_floating => operands.iter_mut().any(unround),
            _ => false,
        }
    }
    let mut call = call.clone();
    let Node::Apply(_, operands) = &mut call.node else { return None };
    unround(operands.first_mut()?).then_some(call)
}

/// The most digits that the exact value has after its point. Beyond them, a sum has only its columns' noise.
fn scale(term: &Expr) -> Option<u8> {
    match &term.node {
        _ if term.ty.scalar.is_integer() || term.ty.scalar == Scalar::BigInteger => Some(0),
        Node::Constant(Constant::Exact(digits)) => {
            digits.split_once('.').map_or(0, |(_, own)| own.len()).try_into().ok()
        }
        Node::Leaf(_) if is_loose(term) => term.ty.scale,
        Node::Apply(Op::Cast, operands) if operands[0].ty.scalar.is_integer() => Some(0),
        Node::Apply(Op::Arithmetic(operators), operands) => {
            let step = |so_far: u8, (operator, operand): (&Operator, &Expr)| match operator {
                Operator::Add | Operator::Subtract => Some(so_far.max(scale(operand)?)),
                Operator::Multiply => so_far.checked_add(scale(operand)?),
                Operator::Divide => None,
            };
            operators.iter().zip(&operands[1..]).try_fold(scale(&operands[0])?, step)
        }
        _ => None,
    }
}
