//! How a dialect writes names, constants, operators, functions and aggregates.

use crate::expr::{Constant, Op};
use crate::model::TableName;
use crate::plan::Expr;
use crate::plan::facts::is_aggregate;
use crate::sql::listagg::Joining;
use crate::sql::writer::Writer;
use crate::syntax::ast::Operator;
use crate::types::{Scalar, Type};

/// Decimal division keeps this many digits after the point, on every backend.
pub const DIVISION_SCALE: u8 = 10;

/// What is going to be done with a value, beyond reading it.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Equality,
    Order,
}

/// Text on both sides of something.
#[derive(Clone, Copy, Default)]
pub struct Around {
    pub before: &'static str,
    pub after: &'static str,
}

/// An operation on two operands.
#[derive(Default)]
pub struct Infix {
    pub before: String,
    pub between: String,
    pub after: String,
}

/// What a whole chain of arithmetic needs, beyond its operators.
#[derive(Default)]
pub struct Chain {
    pub first_operand: Option<&'static str>,
    pub around: Around,
}

/// The call of an aggregate. `around` takes in its FILTER and OVER.
pub struct Call {
    pub name: &'static str,
    pub around: Around,
}

impl Infix {
    pub fn new(before: &str, between: &str, after: &str) -> Self {
        Self { before: before.to_owned(), between: between.to_owned(), after: after.to_owned() }
    }
}

impl Call {
    pub fn bare(name: &'static str) -> Self {
        Self { name, around: Around::default() }
    }

    pub fn within(before: &'static str, name: &'static str, after: &'static str) -> Self {
        Self { name, around: Around { before, after } }
    }
}

pub(in crate::sql) trait ValueRules {
    fn quoted(&self, name: &str) -> String {
        format!("\"{}\"", name.replace('"', "\"\""))
    }

    fn qualified(&self, table: &TableName) -> String {
        let schema = table.schema.as_ref().map(|schema| self.quoted(schema) + ".").unwrap_or_default();
        schema + &self.quoted(&table.name)
    }

    fn constant(&self, constant: &Constant, scalar: Scalar) -> String;

    /// What every reading of a column needs.
    fn column(&self, _: Scalar) -> Around {
        Around::default()
    }

    /// The form that makes a stored value comparable.
    fn normalized(&self, _: Type) -> Option<String> {
        None
    }

    /// Whether a column that has a [normalized](Self::normalized) form sorts, or groups, rightly without it.
    fn sorts_as_stored(&self, _: &Expr, _: Use) -> bool {
        false
    }

    /// The form that makes `values` compare as they do on the other backends.
    fn comparable(&self, values: &[&Expr], purpose: Use) -> Option<String>;

    /// The form of a value that something else is going to compare: a subquery's column, or an aggregate's argument.
    fn passed_on(&self, value: &Expr, purpose: Use) -> Option<String> {
        self.comparable(&[value], purpose)
    }

    fn restated_operation(&self, _: &Expr) -> Option<Expr> {
        None
    }

    /// The form of an operation, where it is not the standard's.
    fn operation(&self, op: &Op, expr: &Expr) -> Option<String>;

    /// The function that stands for `||`.
    fn concatenation(&self) -> Option<&'static str> {
        None
    }

    fn arithmetic(&self, operator: Operator, scalar: Scalar) -> Option<Infix>;

    fn chain(&self, _: &Expr) -> Chain {
        Chain::default()
    }

    /// The form of a divisor that makes a division by zero NULL.
    fn divisor(&self) -> Option<&'static str> {
        Some("NULLIF({0}, 0)")
    }

    fn aggregate(&self, name: &'static str, _call: &Expr) -> Call {
        Call::bare(name)
    }

    fn aggregate_argument(&self, _name: &str, _position: usize, _argument: &Expr) -> Option<&'static str> {
        None
    }

    fn join_strings(&self, writer: &mut Writer, joining: &Joining<'_>);

    /// Whether it can stand in FILTER. Otherwise it becomes a CASE around the argument.
    fn can_filter_by(&self, condition: &Expr) -> bool {
        !condition.contains(&is_aggregate)
    }

    /// Several columns as one value for COUNT, unless COUNT takes them as they are.
    fn counted_row(&self, parts: &[Expr]) -> Option<Expr> {
        Some(Expr::apply(Op::Native("ROW".to_owned()), parts.to_vec(), Type::plain(Scalar::Opaque)))
    }
}
