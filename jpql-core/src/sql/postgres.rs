//! PostgreSQL. It is strict about types, so integers are widened before arithmetic and literals are cast.

use super::rules::{self, DIVISION_SCALE, Rules, Use};
use super::writer::Writer;
use crate::expr::{Constant, DateField, Function, Node, Op};
use crate::model::Column;
use crate::plan::{Expr, Leaf};
use crate::program::{Bind, Slot};
use crate::syntax::ast::Operator;
use crate::types::Scalar;

pub(super) struct Postgres;

fn type_name(scalar: Scalar) -> Option<&'static str> {
    Some(match scalar {
        Scalar::Short => "smallint",
        Scalar::Int => "integer",
        Scalar::Long => "bigint",
        Scalar::BigInteger | Scalar::Decimal => "numeric",
        Scalar::Float => "real",
        Scalar::Double => "double precision",
        Scalar::Bool => "boolean",
        Scalar::Char | Scalar::Text => "text",
        Scalar::Bytes => "bytea",
        Scalar::Date => "date",
        Scalar::Time => "time",
        Scalar::Timestamp => "timestamp",
        Scalar::Instant => "timestamptz",
        Scalar::Uuid => "uuid",
        Scalar::Json => "jsonb",
        Scalar::Opaque | Scalar::Unknown => return None,
    })
}

/// The form that gives an operand the full width of its kind, where it may lack that.
fn widened(operand: &Expr) -> Option<&'static str> {
    match (&operand.node, operand.ty.scalar) {
        (Node::Apply(Op::Arithmetic(_) | Op::Native(_), _), _) => None,
        (Node::Argument(_) | Node::Leaf(Leaf::Column(..)), Scalar::Long) => None,
        (_, Scalar::Short | Scalar::Int | Scalar::Long) => Some("CAST({0} AS bigint)"),
        (_, Scalar::Float) => Some("CAST({0} AS double precision)"),
        _ => None,
    }
}

/// A position or a length, for functions that take only 32 bits.
fn int4(operands: &[Expr], position: usize) -> String {
    match operands[position].as_integer().map(i32::try_from) {
        Some(Ok(_)) => format!("{{{position}}}"),
        _ => format!("CAST({{{position}}} AS integer)"),
    }
}

fn in_utc(operand: &Expr) -> &'static str {
    if operand.ty.scalar == Scalar::Instant { "([0] AT TIME ZONE 'UTC')" } else { "[0]" }
}

impl Rules for Postgres {
    fn constant(&self, constant: &Constant, scalar: Scalar) -> String {
        let text = match constant {
            // This spelling means the same whatever `standard_conforming_strings` is.
            Constant::Text(text) if text.contains('\\') => {
                format!("E{}", rules::quoted_text(&text.replace('\\', "\\\\")))
            }
            Constant::Text(text) if scalar == Scalar::Instant => format!("'{text}+00'"),
            _ => rules::standard_constant(constant, scalar),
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

    fn comparable(&self, values: &[&Expr], purpose: Use) -> Option<String> {
        match values {
            [value] if value.ty.scalar == Scalar::Json => Some("CAST({0} AS jsonb)".to_owned()),
            _ => (purpose == Use::Order && rules::lacks_collation(values)).then(|| "([0] COLLATE \"C\")".to_owned()),
        }
    }

    fn operation(&self, op: &Op, expr: &Expr) -> Option<String> {
        let (operands, to) = (expr.operands(), expr.ty.scalar);
        match op {
            Op::Function(function) => self.function(*function, operands, to),
            Op::Negate => widened(&operands[0]).map(|operand| format!("(- {operand})")),
            Op::Cast => Some(cast(&operands[0], to)),
            _ => None,
        }
    }

    fn arithmetic(&self, operator: Operator, scalar: Scalar) -> Option<[String; 3]> {
        let parts = match (operator, scalar) {
            // The dividend's scale decides how far the division is carried before it is rounded.
            (Operator::Divide, Scalar::Decimal) => {
                ["ROUND(ROUND(".into(), ", 40) / ".into(), format!(", {DIVISION_SCALE})")]
            }
            (Operator::Divide, Scalar::BigInteger) => ["div(".into(), ", ".into(), ")".into()],
            _ => return None,
        };
        Some(parts)
    }

    fn arithmetic_frame(&self, chain: &Expr) -> [&'static str; 3] {
        [widened(&chain.operands()[0]).unwrap_or_default(), "", ""]
    }

    fn aggregate(&self, name: &'static str, call: &Expr, _: bool) -> [&'static str; 3] {
        let is_narrow =
            |operand: &Expr| operand.ty.scalar < Scalar::Long && matches!(operand.leaf(), Some(Leaf::Column(..)));
        match name {
            "SUM" if call.ty.scalar == Scalar::Long && !is_narrow(&call.operands()[0]) => {
                [name, "CAST(", " AS bigint)"]
            }
            _ => [name, "", ""],
        }
    }

    fn list_rows(&self, writer: &mut Writer, argument: usize, scalars: &[Scalar]) {
        writer.text("SELECT * FROM unnest(");
        writer.list(scalars.iter().enumerate(), ", ", |writer, (part, scalar)| {
            writer.bind(Bind::Array { slot: Slot { argument, part }, scalar: *scalar });
        });
        writer.text(") AS list (");
        writer.list(0..scalars.len(), ", ", |writer, position| writer.text(&format!("c{position}")));
        writer.text(")");
    }

    fn recursive_column(&self, scalar: Scalar) -> Option<String> {
        let wide = match scalar {
            Scalar::Short | Scalar::Int => Scalar::Long,
            Scalar::Float => Scalar::Double,
            other => other,
        };
        let collation = if scalar.is_text() { " COLLATE \"C\"" } else { "" };
        Some(format!("CAST({{0}} AS {}){collation}", type_name(wide)?))
    }

    fn column_type(&self, column: &Column, _: bool) -> String {
        match (column.ty.scalar, column.length) {
            (Scalar::Char, _) => "varchar(1) COLLATE \"C\"".to_owned(),
            (Scalar::Text, Some(length)) => format!("varchar({length}) COLLATE \"C\""),
            (Scalar::Text, None) => "text COLLATE \"C\"".to_owned(),
            (Scalar::BigInteger | Scalar::Decimal, _)
                if let Some(name) = rules::decimal_type("numeric", column, 65) =>
            {
                name
            }
            (scalar, _) => type_name(scalar).or(column.type_guess.as_deref()).unwrap_or("text").to_owned(),
        }
    }
}

impl Postgres {
    fn function(&self, function: Function, operands: &[Expr], to: Scalar) -> Option<String> {
        // GREATEST would pass over a NULL.
        let length = |position| format!("int4larger({}, 0)", int4(operands, position));
        Some(match function {
            // "C" maps only ASCII letters.
            Function::Upper => "(UPPER([0] COLLATE \"C.utf8\") COLLATE \"C\")".to_owned(),
            Function::Lower => "(LOWER([0] COLLATE \"C.utf8\") COLLATE \"C\")".to_owned(),
            Function::Substring if rules::is_plain_substring(operands) => return None,
            Function::Substring if operands.len() == 2 => format!("SUBSTR({{0}}, {})", int4(operands, 1)),
            Function::Substring => format!("SUBSTR({{0}}, {}, {})", int4(operands, 1), length(2)),
            Function::Left => format!("LEFT({{0}}, {})", length(1)),
            Function::Right => format!("RIGHT({{0}}, {})", length(1)),
            Function::Locate => rules::locate(operands, "strpos", "{1}", "CAST({2} AS integer)"),
            Function::Sqrt => "SQRT(CASE WHEN [0] >= 0 THEN {0} END)".to_owned(),
            Function::Abs => format!("ABS({})", widened(&operands[0])?),
            Function::Sign => "CAST(SIGN({0}) AS integer)".to_owned(),
            Function::Mod if to.is_integer() && operands.iter().any(|operand| operand.ty.scalar.is_big()) => {
                "CAST([0] % NULLIF({1}, 0) AS bigint)".to_owned()
            }
            Function::Round if to.is_floating() => {
                let scale = "POWER(CAST(10 AS double precision), {1})";
                format!("(SIGN({{0}}) * FLOOR(ABS({{0}}) * {scale} + 0.5) / {scale})")
            }
            Function::Round if to.is_big() => format!("ROUND({{0}}, {})", int4(operands, 1)),
            Function::Round => format!("CAST(ROUND(CAST({{0}} AS numeric), {}) AS bigint)", int4(operands, 1)),
            Function::Now => format!("CAST(statement_timestamp() AT TIME ZONE 'UTC' AS {})", type_name(to)?),
            Function::Extract(field) => {
                let result = if field == DateField::Second { "double precision" } else { "integer" };
                format!(
                    "CAST(EXTRACT({} FROM {}) AS {result})",
                    format!("{field:?}").to_uppercase(),
                    in_utc(&operands[0])
                )
            }
            _ => return None,
        })
    }
}

fn cast(operand: &Expr, to: Scalar) -> String {
    let from = operand.ty.scalar;
    let value = match (from, to) {
        (Scalar::Date, Scalar::Timestamp) => "{0}",
        (_, Scalar::Instant) => return "(CAST({0} AS timestamp) AT TIME ZONE 'UTC')".to_owned(),
        (Scalar::Decimal | Scalar::BigInteger, Scalar::Text) => {
            return operand.ty.scale.map_or("CAST(trim_scale({0}) AS text)".to_owned(), |scale| {
                format!("CAST(ROUND({{0}}, {scale}) AS text)")
            });
        }
        (Scalar::Float, Scalar::Text | Scalar::Decimal) => "CAST({0} AS double precision)",
        (Scalar::Float | Scalar::Double | Scalar::Decimal, _) if to <= Scalar::BigInteger => "TRUNC({0})",
        (Scalar::Unknown, _) if to <= Scalar::BigInteger => "TRUNC(CAST({0} AS numeric))",
        (Scalar::Char | Scalar::Text, Scalar::BigInteger) => "TRUNC(CAST({0} AS numeric))",
        _ => in_utc(operand),
    };
    // Integers are narrowed as they are read or stored, as on the other backends.
    format!("CAST({value} AS {})", type_name(if to.is_integer() { Scalar::Long } else { to }).unwrap_or("text"))
}
