//! Constants, operators and aggregates.

use super::functions::{cast, function, store};
use super::numbers::{chain_bits, fits_sqlite, is_wide};
use super::{Sqlite, canonical, dates, noise, sums, timestamps};
use crate::expr::{Constant, Op};
use crate::plan::Expr;
use crate::sql::listagg::Joining;
use crate::sql::rules::{Around, Call, Chain, DIVISION_SCALE, Infix, Use, ValueRules};
use crate::sql::standard;
use crate::sql::writer::Writer;
use crate::syntax::ast::Operator;
use crate::types::{Scalar, StoredAs, Tag, Type};

impl Sqlite {
    /// The form of MIN or MAX of a column that sorts as it is stored, which normalizes only the answer.
    fn extreme(&self, call: &Expr) -> Option<String> {
        let (Some(Op::Aggregate(aggregate)), [column]) = (call.op(), call.operands()) else { return None };
        let is_plain = matches!(aggregate.name, "MIN" | "MAX") && aggregate.window.is_none();
        let form = self.normalized(column.ty).or_else(|| Some(noise::compared(column)?.replace("{0}", "<0>")));
        let form = form.filter(|_| is_plain && self.sorts_as_stored(column, Use::Order))?;
        Some(form.replace("<0>", &format!("{}(<0>)", aggregate.name)))
    }
}

impl ValueRules for Sqlite {
    fn constant(&self, constant: &Constant, scalar: Scalar) -> String {
        match constant {
            Constant::Bool(value) => u8::from(*value).to_string(),
            Constant::Exact(digits) if scalar.is_big() && !fits_sqlite(digits) => format!("jpql_decimal('{digits}')"),
            // With a point it would be read as a real, which has fewer digits than an integer.
            Constant::Exact(digits) if scalar.is_big() && digits.contains('.') => {
                digits.trim_end_matches('0').trim_end_matches('.').to_owned()
            }
            _ => standard::constant(constant, scalar),
        }
    }

    fn normalized(&self, ty: Type) -> Option<String> {
        timestamps::normalized(ty.scalar)
            .map(str::to_owned)
            .or_else(|| dates::normalized(ty))
            .or_else(|| noise::normalized(ty))
    }

    fn sorts_as_stored(&self, key: &Expr, purpose: Use) -> bool {
        canonical::is_canonical(key) || (purpose == Use::Order && (dates::is_loose(key) || noise::is_loose(key)))
    }

    fn comparable(&self, values: &[&Expr], purpose: Use) -> Option<String> {
        // Not a collation, which SQLite would pass on to every string that is worked out from the comparison.
        let is_needed = purpose == Use::Order && values.iter().any(|value| is_wide(value));
        let form = if is_needed {
            Some("jpql_decimal_key({0})")
        } else {
            values.iter().find_map(|value| noise::compared(value))
        };
        form.map(str::to_owned)
    }

    /// A decimal's key is good for one comparison only.
    fn passed_on(&self, value: &Expr, _: Use) -> Option<String> {
        noise::compared(value).map(str::to_owned)
    }

    fn restated_operation(&self, expr: &Expr) -> Option<Expr> {
        sums::restated(expr)
    }

    /// The function drops the noise itself.
    fn aggregate_argument(&self, name: &str, _: usize, _: &Expr) -> Option<&'static str> {
        (name == "jpql_decimal_sum").then_some("{0}")
    }

    fn operation(&self, op: &Op, expr: &Expr) -> Option<String> {
        let (operands, to) = (expr.operands(), expr.ty.scalar);
        Some(match op {
            Op::Function(name) => return function(*name, operands, to),
            Op::Cast => cast(&operands[0], to),
            Op::Aggregate(_) => return self.extreme(expr),
            Op::Store
                if let StoredAs::Canonical { in_threes } = expr.ty.stored_as
                    && to.has_time() =>
            {
                canonical::spelling(&operands[0], expr.ty, in_threes)
            }
            Op::Store => store(&operands[0], expr)?,
            Op::Negate if to.is_big() => "jpql_decimal_subtract(0, {0})".to_owned(),
            Op::Negate if to.is_integer() && chain_bits(expr) > 64 => "jpql_integer(- [0], 64)".to_owned(),
            Op::Compare(_) | Op::Between => return timestamps::indexable_range(op, operands),
            _ => return None,
        })
    }

    fn arithmetic(&self, operator: Operator, scalar: Scalar) -> Option<Infix> {
        let (name, scale) = match operator {
            Operator::Add => ("add", None),
            Operator::Subtract => ("subtract", None),
            Operator::Multiply => ("multiply", None),
            Operator::Divide if scalar == Scalar::BigInteger => ("quotient", None),
            Operator::Divide => ("divide", Some(format!(", {DIVISION_SCALE})"))),
        };
        scalar.is_big().then(|| Infix::new(&format!("jpql_decimal_{name}("), ", ", scale.as_deref().unwrap_or(")")))
    }

    fn chain(&self, chain: &Expr) -> Chain {
        match chain.ty.scalar {
            scalar if scalar.is_integer() && chain_bits(chain) > 64 => {
                Chain { around: Around { before: "jpql_integer(", after: ", 64)" }, ..Chain::default() }
            }
            // A column of another affinity may hold a whole number as an integer, which would divide as one.
            scalar if scalar.is_floating() && !chain.operands()[0].is_constant() => {
                Chain { first_operand: Some("CAST({0} AS REAL)"), ..Chain::default() }
            }
            _ => Chain::default(),
        }
    }

    /// SQLite gives NULL for a division by zero on its own.
    fn divisor(&self) -> Option<&'static str> {
        None
    }

    fn join_strings(&self, writer: &mut Writer, joining: &Joining<'_>) {
        super::listagg::write(writer, joining);
    }

    fn aggregate(&self, name: &'static str, call: &Expr) -> Call {
        match name {
            "SUM" if call.ty.scalar.is_big() => Call::bare("jpql_decimal_sum"),
            "MIN" | "MAX" if is_wide(call) => Call::within("jpql_decimal_of_key(", name, ")"),
            _ => Call::bare(name),
        }
    }

    fn counted_row(&self, parts: &[Expr]) -> Option<Expr> {
        let opaque = Type::plain(Scalar::Opaque);
        let quoted = |part: &Expr| Expr::apply(Op::Native("quote".to_owned()), vec![part.clone()], opaque);
        let comma = || Expr::tag(&Tag::Text(",".to_owned()));
        Some(Expr::apply(Op::Concat, parts.iter().flat_map(|part| [quoted(part), comma()]).collect(), opaque))
    }
}
