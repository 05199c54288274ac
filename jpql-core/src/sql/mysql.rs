//! MySQL 8 and MariaDB.
//!
//! Their collations have different names. diesel's `Mysql` backend is often pointed at a MariaDB server, so that
//! dialect writes both names, each in a comment that only its own server executes.

use super::expression::{is_fixed, may_be_null};
use super::rules::{self, DIVISION_SCALE, Rules, Use};
use super::writer::Writer;
use crate::expr::{Constant, DateField, Function, Op};
use crate::model::Column;
use crate::plan::Expr;
use crate::program::Bind;
use crate::syntax::ast::Operator;
use crate::types::Scalar;

pub(super) struct MysqlLike {
    /// Compares code points, trailing spaces included.
    binary: &'static str,
    /// Maps case by a current Unicode.
    unicode: &'static str,
    /// MariaDB would stop after 1,000 rounds, with only a warning.
    unbounded_recursion: &'static str,
    /// Arithmetic on an unsigned rank would fail below zero.
    has_unsigned_ranks: bool,
}

pub(super) const MARIADB: MysqlLike = MysqlLike {
    binary: "COLLATE utf8mb4_nopad_bin",
    unicode: "COLLATE utf8mb4_uca1400_as_cs",
    unbounded_recursion: "SET STATEMENT max_recursive_iterations = 4294967295 FOR ",
    has_unsigned_ranks: false,
};

pub(super) const MYSQL: MysqlLike = MysqlLike {
    binary: "/*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */",
    unicode: "/*!80017 COLLATE utf8mb4_0900_as_cs */ /*M! COLLATE utf8mb4_uca1400_as_cs */",
    unbounded_recursion: "/*M! SET STATEMENT max_recursive_iterations = 4294967295 FOR */ ",
    has_unsigned_ranks: true,
};

/// The type of a list's strings.
pub(super) const LIST_TEXT: &str = "LONGTEXT CHARACTER SET utf8mb4";
/// Unlike the column `c0` itself, this yields to the collation of what it is compared with.
pub(super) const TEXT_ITEM: &str = "JSON_UNQUOTE(JSON_QUOTE(c0))";

/// The widest type of each kind, as CAST and JSON_TABLE name it.
fn wide_type(scalar: Scalar) -> Option<&'static str> {
    Some(match scalar {
        Scalar::BigInteger => "DECIMAL(65, 0)",
        Scalar::Decimal => "DECIMAL(65, 25)",
        Scalar::Float | Scalar::Double => "DOUBLE",
        Scalar::Date => "DATE",
        Scalar::Time => "TIME(6)",
        Scalar::Timestamp | Scalar::Instant => "DATETIME(6)",
        _ => return None,
    })
}

/// Drops the zeros at the end of text that has a point.
fn trimmed(text: &str) -> String {
    format!("TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM {text}))")
}

/// `value`, or an error unless the operand's text matches. A cast alone would give whatever number the text starts with.
fn if_matches(pattern: &str, value: &str) -> String {
    format!("({value} + ([0] NOT REGEXP '^ *[-+]?{pattern} *$') * 9223372036854775807 * 2)")
}

impl Rules for MysqlLike {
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
            _ => rules::standard_constant(constant, scalar),
        }
    }

    fn comparable(&self, values: &[&Expr], purpose: Use) -> Option<String> {
        let is_whole_column = |value: &&Expr| value.ty.scalar.is_integer() && value.leaf().is_some();
        let has_fraction = |value: &&Expr| value.ty.scalar.is_floating() || value.ty.scalar == Scalar::Decimal;
        // MariaDB would round the fraction to look it up in the column's index.
        if purpose == Use::Equality && values.iter().any(is_whole_column) && values.iter().any(has_fraction) {
            return Some("([0] + 0)".to_owned());
        }
        rules::lacks_collation(values).then(|| self.binary_text("{0}"))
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

    fn arithmetic(&self, operator: Operator, scalar: Scalar) -> Option<[String; 3]> {
        let exact = |function: &str, scale: u8| {
            [format!("{function}(CAST("), " AS DECIMAL(65, 25)) / ".to_owned(), format!(", {scale})")]
        };
        match (operator, scalar) {
            (Operator::Divide, Scalar::Decimal) => Some(exact("ROUND", DIVISION_SCALE)),
            (Operator::Divide, Scalar::BigInteger) => Some(exact("TRUNCATE", 0)),
            // MariaDB would keep a quotient of ten digits in 32 bits. A sum gets one digit more.
            (Operator::Divide, Scalar::Long) => Some(["(".to_owned(), " DIV ".to_owned(), " + 0)".to_owned()]),
            (Operator::Divide, _) if scalar.is_integer() => Some([String::new(), " DIV ".to_owned(), String::new()]),
            _ => None,
        }
    }

    fn aggregate(&self, name: &'static str, call: &Expr, _: bool) -> [&'static str; 3] {
        match name {
            // The sum is a decimal. DIV makes it an integer or an error, where a cast would clamp it.
            "SUM" if call.ty.scalar == Scalar::Long => [name, "(", " DIV 1)"],
            "ROW_NUMBER" | "RANK" | "DENSE_RANK" | "NTILE" if self.has_unsigned_ranks => [name, "CAST(", " AS SIGNED)"],
            _ => [name, "", ""],
        }
    }

    fn list_rows(&self, writer: &mut Writer, argument: usize, scalars: &[Scalar]) {
        let is_number = |scalar: Scalar| scalar.is_integer() || scalar == Scalar::Bool;
        writer.text("SELECT ");
        writer.list(scalars.iter().enumerate(), ", ", |writer, (position, scalar)| {
            writer.text(&match *scalar {
                // MariaDB would work out a length of zero for the bytes of a LONGTEXT.
                Scalar::Bytes => format!("UNHEX(LEFT(c{position}, 100000000)) AS c{position}"),
                scalar if is_number(scalar) || wide_type(scalar).is_some() => format!("c{position}"),
                _ => format!("{TEXT_ITEM} AS c0").replace("c0", &format!("c{position}")),
            });
        });
        writer.text(" FROM JSON_TABLE(");
        writer.bind(Bind::Json { argument, scalars: scalars.to_vec() });
        writer.text(", '$[*]' COLUMNS (");
        writer.list(scalars.iter().enumerate(), ", ", |writer, (position, scalar)| {
            let name = if is_number(*scalar) { "BIGINT" } else { wide_type(*scalar).unwrap_or(LIST_TEXT) };
            let path = if scalars.len() == 1 { String::new() } else { format!("[{position}]") };
            writer.text(&format!("c{position} {name} PATH '${path}'"));
        });
        writer.text(")) AS list");
    }

    /// The first round alone decides a column's width.
    fn recursive_column(&self, scalar: Scalar) -> Option<String> {
        Some(match scalar {
            _ if scalar.is_integer() => "[0] + 0 * 9223372036854775807".to_owned(),
            _ if scalar.is_text() => format!("CAST({{0}} AS CHAR(1000000)) {}", self.binary),
            _ => format!("CAST({{0}} AS {})", wide_type(scalar)?),
        })
    }

    fn recursion_prefix(&self) -> &'static str {
        self.unbounded_recursion
    }

    fn column_type(&self, column: &Column, is_keyed: bool) -> String {
        let text = |name: String| format!("{name} CHARACTER SET utf8mb4 {}", self.binary);
        match (column.ty.scalar, column.length.or(is_keyed.then_some(255))) {
            (Scalar::Short, _) => "SMALLINT".to_owned(),
            (Scalar::Int, _) => "INTEGER".to_owned(),
            (Scalar::Long, _) => "BIGINT".to_owned(),
            (Scalar::Float, _) => "FLOAT".to_owned(),
            (Scalar::Bool, _) => "BOOLEAN".to_owned(),
            (Scalar::BigInteger | Scalar::Decimal, _)
                if let Some(name) = rules::decimal_type("DECIMAL", column, 65) =>
            {
                name
            }
            (Scalar::Decimal, _) => "DECIMAL(50, 15)".to_owned(),
            (Scalar::Bytes, Some(length)) => format!("VARBINARY({length})"),
            (Scalar::Bytes, None) => "LONGBLOB".to_owned(),
            (Scalar::Json, _) => "JSON".to_owned(),
            (Scalar::Char, _) => text("VARCHAR(1)".to_owned()),
            (Scalar::Uuid, _) => text("CHAR(36)".to_owned()),
            (scalar, _) if let Some(name) = wide_type(scalar) => name.to_owned(),
            (_, Some(length)) => text(format!("VARCHAR({length})")),
            (_, None) => text("LONGTEXT".to_owned()),
        }
    }
}

impl MysqlLike {
    fn binary_text(&self, text: &str) -> String {
        format!("(CONVERT({text} USING utf8mb4) {})", self.binary)
    }

    fn function(&self, function: Function, operands: &[Expr], to: Scalar) -> Option<String> {
        let cased = |name: &str| format!("({name}(CONVERT({{0}} USING utf8mb4) {}) {})", self.unicode, self.binary);
        Some(match function {
            Function::Upper => cased("UPPER"),
            Function::Lower => cased("LOWER"),
            Function::Length => "CHAR_LENGTH({0})".to_owned(),
            Function::Substring if !rules::is_plain_substring(operands) => {
                rules::clamped_substring(operands, "GREATEST", "LEAST")
            }
            // With nothing to replace, MariaDB would not look at the replacement.
            Function::Replace if may_be_null(&operands[2]) => {
                "CASE WHEN [2] IS NOT NULL THEN REPLACE({0}, {1}, {2}) END".to_owned()
            }
            // In the standard form, MariaDB gets the ORs inside an AND wrong when they hold a window function.
            Function::Power => {
                "CASE WHEN ([0] = 0) * ([1] < 0) + ([0] < 0) * ([1] <> FLOOR({1})) = 0 THEN POWER({0}, {1}) END"
                    .to_owned()
            }
            Function::Locate => rules::locate(operands, "INSTR", &self.binary_text("{1}"), "{2}"),
            Function::Mod if to.is_integer() && operands.iter().any(|operand| operand.ty.scalar.is_big()) => {
                "([0] % NULLIF({1}, 0) DIV 1 + 0 * 9223372036854775807)".to_owned()
            }
            // For a small decimal these give an integer, which later arithmetic could overflow.
            Function::Floor if to == Scalar::Decimal => "CAST(FLOOR({0}) AS DECIMAL(65))".to_owned(),
            Function::Ceiling if to == Scalar::Decimal => "CAST(CEILING({0}) AS DECIMAL(65))".to_owned(),
            // MariaDB leaves no room for the digit that rounding a whole number up may add. A sum gets one.
            Function::Round if to <= Scalar::BigInteger => "(ROUND({0}, {1}) + 0)".to_owned(),
            Function::Now => match to {
                Scalar::Date => "UTC_DATE()",
                Scalar::Time => "UTC_TIME(6)",
                _ => "UTC_TIMESTAMP(6)",
            }
            .to_owned(),
            Function::Extract(DateField::Week) => "WEEK({0}, 3)".to_owned(),
            Function::Extract(DateField::Second) => "((SECOND({0}) * 1000000 + MICROSECOND({0})) / 1e6)".to_owned(),
            Function::Extract(field) => format!("{field:?}({{0}})").to_uppercase(),
            _ => return None,
        })
    }

    fn cast(&self, operand: &Expr, to: Scalar) -> String {
        let from = operand.ty.scalar;
        let target = if to == Scalar::Float { Some("FLOAT") } else { wide_type(to) };
        let converted = format!("CAST({{0}} AS {})", target.unwrap_or("SIGNED"));
        match (from, to) {
            (_, Scalar::Text) => self.binary_text(&match (from, operand.ty.scale) {
                (Scalar::Bool, _) => "CASE WHEN {0} THEN 'true' WHEN NOT [0] THEN 'false' END".to_owned(),
                (Scalar::Decimal, Some(scale)) => format!("CAST({{0}} AS DECIMAL(65, {scale}))"),
                (Scalar::Decimal, None) => trimmed("[0] + 0.0"),
                (Scalar::Float, _) => "CAST({0} AS DOUBLE)".to_owned(),
                (Scalar::Time, _) => trimmed("TIME_FORMAT({0}, '%H:%i:%s.%f')"),
                (Scalar::Timestamp | Scalar::Instant, _) => trimmed("DATE_FORMAT({0}, '%Y-%m-%d %H:%i:%s.%f')"),
                _ => "{0}".to_owned(),
            }),
            _ if from.is_text() && to.is_integer() => if_matches("[0-9]+", "CAST({0} AS DECIMAL(65)) DIV 1"),
            _ if from.is_text() => {
                let value =
                    if to == Scalar::BigInteger { "TRUNCATE(CAST({0} AS DECIMAL(65, 25)), 0)" } else { &converted };
                if_matches("([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?", value)
            }
            _ if from.is_integer() && to.is_integer() => "[0]".to_owned(),
            _ if from.is_integer() && to.is_big() => "CAST({0} AS DECIMAL(19))".to_owned(),
            // MariaDB would size the result by the operand, and takes `5e9` for three digits.
            (_, Scalar::Long) => "([0] DIV 1 + 0 * 9223372036854775807)".to_owned(),
            _ if to.is_integer() => "([0] DIV 1)".to_owned(),
            (_, Scalar::BigInteger) => "CAST(TRUNCATE({0}, 0) AS DECIMAL(65))".to_owned(),
            (Scalar::BigInteger, Scalar::Decimal) | (_, Scalar::Bool) => "[0]".to_owned(),
            _ => converted,
        }
    }
}
