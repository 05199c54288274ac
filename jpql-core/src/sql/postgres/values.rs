//! Constants, operators and aggregates.

use super::functions::function;
use super::types::{cast, type_name, widened};
use super::{Postgres, inference};
use crate::expr::{Constant, Op};
use crate::plan::{Expr, Leaf};
use crate::sql::listagg::Joining;
use crate::sql::rules::{Around, Call, Chain, DIVISION_SCALE, Infix, Use, ValueRules};
use crate::sql::standard;
use crate::sql::writer::Writer;
use crate::syntax::ast::Operator;
use crate::types::{Scalar, Type};

/// PostgreSQL makes a double of a decimal by way of its text, so that is done once and not for each row.
fn exact_average(call: &Expr) -> Option<Expr> {
    let (Op::Aggregate(aggregate), [term, rest @ ..]) = (call.op()?, call.operands()) else { return None };
    let (Some(Op::Cast), [exact]) = (term.op(), term.operands()) else { return None };
    (aggregate.name == "AVG" && !aggregate.distinct && term.ty.scalar == Scalar::Double && exact.ty.scalar.is_big())
        .then(|| {
            let operands = std::iter::once(exact).chain(rest).cloned().collect();
            let average = Expr::apply(Op::Aggregate(aggregate.clone()), operands, Type::plain(Scalar::Decimal));
            Expr::apply(Op::Cast, vec![average], call.ty)
        })
}

impl ValueRules for Postgres {
    fn constant(&self, constant: &Constant, scalar: Scalar) -> String {
        let text = match constant {
            // This spelling means the same whatever `standard_conforming_strings` is.
            Constant::Text(text) if text.contains('\\') => {
                format!("E{}", standard::quoted_text(&text.replace('\\', "\\\\")))
            }
            Constant::Text(text) if scalar == Scalar::Instant => format!("'{text}+00'"),
            _ => standard::constant(constant, scalar),
        };
        let is_evident = match constant {
            Constant::Exact(digits) => scalar.is_integer() || (scalar.is_big() && digits.contains('.')),
            Constant::Text(_) => scalar.is_text(),
            other => matches!(other, Constant::Bool(_)),
        };
        match type_name(if scalar == Scalar::Float { Scalar::Double } else { scalar }) {
            Some(name) if !is_evident => format!("CAST({text} AS {name})"),
            _ => text,
        }
    }

    /// A `char(1)` column would make the strings beside it lose their trailing spaces.
    fn column(&self, scalar: Scalar) -> Around {
        if scalar == Scalar::Char { Around { before: "CAST(", after: " AS text)" } } else { Around::default() }
    }

    fn comparable(&self, values: &[&Expr], purpose: Use) -> Option<String> {
        match values {
            [value] if value.ty.scalar == Scalar::Json => Some("CAST({0} AS jsonb)".to_owned()),
            _ => (purpose == Use::Order && standard::lacks_collation(values)).then(|| "([0] COLLATE \"C\")".to_owned()),
        }
    }

    fn restated_operation(&self, expr: &Expr) -> Option<Expr> {
        exact_average(expr).or_else(|| inference::operation(expr))
    }

    fn operation(&self, op: &Op, expr: &Expr) -> Option<String> {
        let (operands, to) = (expr.operands(), expr.ty.scalar);
        match op {
            Op::Function(name) => function(*name, operands, to),
            Op::Negate => widened(&operands[0]).map(|operand| format!("(- {operand})")),
            Op::Cast => Some(cast(&operands[0], to)),
            _ => None,
        }
    }

    fn arithmetic(&self, operator: Operator, scalar: Scalar) -> Option<Infix> {
        match (operator, scalar) {
            // The dividend's scale decides how far the division is carried before it is rounded.
            (Operator::Divide, Scalar::Decimal) => {
                Some(Infix::new("ROUND(ROUND(", ", 40) / ", &format!(", {DIVISION_SCALE})")))
            }
            (Operator::Divide, Scalar::BigInteger) => Some(Infix::new("div(", ", ", ")")),
            _ => None,
        }
    }

    fn chain(&self, chain: &Expr) -> Chain {
        Chain { first_operand: widened(&chain.operands()[0]), ..Chain::default() }
    }

    fn join_strings(&self, writer: &mut Writer, joining: &Joining<'_>) {
        super::listagg::write(writer, joining);
    }

    fn aggregate(&self, name: &'static str, call: &Expr) -> Call {
        let is_narrow =
            |operand: &Expr| operand.ty.scalar < Scalar::Long && matches!(operand.leaf(), Some(Leaf::Column(..)));
        match name {
            "SUM" if call.ty.scalar == Scalar::Long && !is_narrow(&call.operands()[0]) => {
                Call::within("CAST(", name, " AS bigint)")
            }
            _ => Call::bare(name),
        }
    }

    fn aggregate_argument(&self, name: &str, position: usize, argument: &Expr) -> Option<&'static str> {
        // These functions exist only for 32-bit counts.
        if (position == 1 || name == "NTILE") && name != "COUNT" {
            return Some("CAST({0} AS integer)");
        }
        // A string literal has no type of its own there.
        (argument.is_constant() && argument.ty.scalar.is_text()).then_some("CAST({0} AS text) COLLATE \"C\"")
    }
}
