//! Names, constants, operators and aggregates.

use super::{MysqlLike, rewrites};
use crate::expr::{Constant, Op};
use crate::plan::Expr;
use crate::plan::facts::is_fixed;
use crate::sql::listagg::Joining;
use crate::sql::rules::{Call, DIVISION_SCALE, Infix, Use, ValueRules};
use crate::sql::standard;
use crate::sql::writer::Writer;
use crate::syntax::ast::Operator;
use crate::types::Scalar;

impl ValueRules for MysqlLike {
    fn quoted(&self, name: &str) -> String {
        format!("`{}`", name.replace('`', "``"))
    }

    fn constant(&self, constant: &Constant, scalar: Scalar) -> String {
        match (constant, scalar) {
            // What a backslash means in a literal depends on the SQL mode.
            (Constant::Text(text), _) if text.contains('\\') => {
                format!("_utf8mb4 X'{}'", text.bytes().map(|byte| format!("{byte:02X}")).collect::<String>())
            }
            (Constant::Text(text), Scalar::Date) => format!("DATE '{text}'"),
            (Constant::Text(text), Scalar::Time) => format!("TIME '{text}'"),
            (Constant::Text(text), Scalar::Timestamp | Scalar::Instant) => format!("TIMESTAMP '{text}'"),
            (Constant::Exact(digits), Scalar::BigInteger | Scalar::Decimal) if !digits.contains('.') => {
                format!("CAST({digits} AS DECIMAL({}))", digits.len().min(65))
            }
            _ => standard::constant(constant, scalar),
        }
    }

    fn comparable(&self, values: &[&Expr], purpose: Use) -> Option<String> {
        let is_whole_column = |value: &&Expr| value.ty.scalar.is_integer() && value.leaf().is_some();
        let has_fraction = |value: &&Expr| value.ty.scalar.is_floating() || value.ty.scalar == Scalar::Decimal;
        // MariaDB would round the fraction to look it up in the column's index.
        if purpose == Use::Equality && values.iter().any(is_whole_column) && values.iter().any(has_fraction) {
            return Some("([0] + 0)".to_owned());
        }
        standard::lacks_collation(values).then(|| self.binary_text("{0}"))
    }

    fn restated_operation(&self, expr: &Expr) -> Option<Expr> {
        rewrites::operation(expr)
    }

    fn operation(&self, op: &Op, expr: &Expr) -> Option<String> {
        let (operands, to) = (expr.operands(), expr.ty.scalar);
        match op {
            Op::Function(function) => self.function(*function, operands, to),
            Op::Cast => Some(self.cast(&operands[0], to)),
            // These servers do not recognize a grouped expression again, least of all one with a bind in it.
            Op::Grouped if !is_fixed(expr) => Some("MIN({0})".to_owned()),
            _ => None,
        }
    }

    fn concatenation(&self) -> Option<&'static str> {
        Some("CONCAT")
    }

    fn arithmetic(&self, operator: Operator, scalar: Scalar) -> Option<Infix> {
        let exact = |function: &str, scale: u8| {
            Infix::new(&format!("{function}(CAST("), " AS DECIMAL(65, 25)) / ", &format!(", {scale})"))
        };
        match (operator, scalar) {
            (Operator::Divide, Scalar::Decimal) => Some(exact("ROUND", DIVISION_SCALE)),
            (Operator::Divide, Scalar::BigInteger) => Some(exact("TRUNCATE", 0)),
            // MariaDB would keep a quotient of ten digits in 32 bits. A sum gets one digit more.
            (Operator::Divide, Scalar::Long) => Some(Infix::new("(", " DIV ", " + 0)")),
            (Operator::Divide, _) if scalar.is_integer() => Some(Infix::new("", " DIV ", "")),
            _ => None,
        }
    }

    fn join_strings(&self, writer: &mut Writer, joining: &Joining<'_>) {
        self.group_concat(writer, joining);
    }

    fn aggregate(&self, name: &'static str, call: &Expr) -> Call {
        match name {
            // The sum is a decimal. DIV makes it an integer or an error, where a cast would clamp it.
            "SUM" if call.ty.scalar == Scalar::Long => Call::within("(", name, " DIV 1)"),
            "ROW_NUMBER" | "RANK" | "DENSE_RANK" | "NTILE" if self.has_unsigned_ranks => {
                Call::within("CAST(", name, " AS SIGNED)")
            }
            _ => Call::bare(name),
        }
    }

    fn can_filter_by(&self, _: &Expr) -> bool {
        false
    }

    fn counted_row(&self, _: &[Expr]) -> Option<Expr> {
        None
    }
}
