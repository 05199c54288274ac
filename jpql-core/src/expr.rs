//! Typed expressions. The checker and the planner share the operators and differ in their leaves.

use crate::diagnostic::Span;
use crate::program::Slot;
use crate::syntax::ast::{Comparison, Frame, Operator, TrimSide};
use crate::types::{Scalar, Tag, Type};

#[derive(Clone, Debug)]
pub struct Expr<L> {
    pub node: Node<L>,
    pub ty: Type,
    /// By the rules for result types, under which arguments count as not null.
    pub nullable: bool,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Node<L> {
    Constant(Constant),
    Argument(Slot),
    Apply(Op, Vec<Expr<L>>),
    Leaf(L),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Null,
    Bool(bool),
    /// Decimal digits, with a sign and a point where they have one.
    Exact(String),
    Approximate(f64),
    /// A string, or a date, time or UUID in its canonical text.
    Text(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    And,
    Or,
    Not,
    Compare(Comparison),
    /// IS DISTINCT FROM.
    Differs,
    Between,
    /// The first operand is among the others.
    In,
    /// The row of the first half of the operands is in a list argument, whose parts are the second half.
    /// With `custom`, its items may need their own `ToSql`.
    InList {
        custom: bool,
    },
    /// The row of all operands but the last is in the last, a subquery.
    InQuery,
    Quantified {
        comparison: Comparison,
        all: bool,
    },
    /// The first operand is among the items of the second, an array of this scalar.
    InArray(Scalar),
    ArraySize,
    Exists,
    IsNull,
    /// The subject, the pattern and an optional escape. With `lower` the pattern is to be put in lower case.
    Like {
        lower: bool,
    },
    /// One operator between each two operands, applied left to right.
    Arithmetic(Vec<Operator>),
    Negate,
    Concat,
    /// The subject if `simple`, then each WHEN and THEN, then the ELSE.
    Case {
        simple: bool,
    },
    Coalesce,
    NullIf,
    /// To the expression's own type.
    Cast,
    /// Fits a value to the column of the expression's own type.
    Store,
    Function(Function),
    /// A database function, by name.
    Native(String),
    Aggregate(Box<Aggregate>),
    /// A key of WITHIN GROUP, among the last operands of its aggregate.
    Sorted(Direction),
    /// A use of an expression that the query groups by.
    Grouped,
    /// A step from or to the form that a column has its values in.
    Recode(crate::stored::Recoding),
    /// A condition that fails the statement, with this message and its operand's value.
    Refuse(String),
    /// Its operand is bound without a type, and takes that of the column which this text stands for.
    Inferred(String),
    /// A form that a dialect has made for itself: SQL with placeholders for the operands.
    Form(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Substring,
    Left,
    Right,
    Replace,
    /// The string, then the character if there is one.
    Trim(TrimSide),
    Lower,
    Upper,
    Length,
    Locate,
    Abs,
    Sqrt,
    Mod,
    Ceiling,
    Floor,
    Round,
    Exp,
    Ln,
    Power,
    Sign,
    Now,
    Extract(DateField),
    /// A date or a time, and the number of units to move it by. Seconds may have a fraction.
    Shift(DateField),
    /// The whole units from the second operand to the first, which are both timestamps or both times.
    Elapsed(DateField),
    Truncate(DateField),
    /// A document and a path, and then each start of the path that has to lead to an array.
    JsonValue,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DateField {
    Year,
    Quarter,
    Month,
    Week,
    Day,
    Hour,
    Minute,
    Second,
}

/// A unit of time, by the calendar or by the clock.
#[derive(Clone, Copy)]
pub enum Length {
    Months(i64),
    Seconds(i64),
}

impl DateField {
    pub const NAMED: [(&str, Self); 8] = [
        ("YEAR", Self::Year),
        ("QUARTER", Self::Quarter),
        ("MONTH", Self::Month),
        ("WEEK", Self::Week),
        ("DAY", Self::Day),
        ("HOUR", Self::Hour),
        ("MINUTE", Self::Minute),
        ("SECOND", Self::Second),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, field)| field)
    }

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    pub fn length(self) -> Length {
        match self {
            Self::Year => Length::Months(12),
            Self::Quarter => Length::Months(3),
            Self::Month => Length::Months(1),
            Self::Week => Length::Seconds(7 * 86_400),
            Self::Day => Length::Seconds(86_400),
            Self::Hour => Length::Seconds(3600),
            Self::Minute => Length::Seconds(60),
            Self::Second => Length::Seconds(1),
        }
    }

    pub fn is_of_clock(self) -> bool {
        matches!(self, Self::Hour | Self::Minute | Self::Second)
    }
}

/// An aggregate or window function. Its operands are its arguments, its filter, the partition and the sort keys.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    /// The SQL name, which all dialects share.
    pub name: &'static str,
    pub distinct: bool,
    pub arguments: usize,
    pub filtered: bool,
    pub window: Option<Window>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    pub order: Vec<Direction>,
    pub frame: Option<Frame>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Direction {
    pub descending: bool,
    pub nulls_first: bool,
}

impl Direction {
    pub const ASCENDING: Self = Self { descending: false, nulls_first: false };
}

pub fn is_window<L>(expr: &Expr<L>) -> bool {
    matches!(expr.op(), Some(Op::Aggregate(call)) if call.window.is_some())
}

/// What is known of nulls depends on the clause, so it takes no part.
impl<L: PartialEq> PartialEq for Expr<L> {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node && self.ty.scalar == other.ty.scalar
    }
}

impl<L> Expr<L> {
    pub fn new(node: Node<L>, ty: Type, nullable: bool) -> Self {
        Self { node, ty, nullable, span: Span::default() }
    }

    pub fn constant(value: Constant, ty: Type) -> Self {
        let nullable = value == Constant::Null;
        Self::new(Node::Constant(value), ty, nullable)
    }

    pub fn integer(value: i64) -> Self {
        Self::constant(Constant::Exact(value.to_string()), Type::plain(Scalar::Int))
    }

    pub fn boolean(value: bool) -> Self {
        Self::constant(Constant::Bool(value), Type::plain(Scalar::Bool))
    }

    pub fn tag(tag: &Tag) -> Self {
        match tag {
            Tag::Text(text) => Self::constant(Constant::Text(text.clone()), Type::plain(Scalar::Text)),
            Tag::Number(number) => Self::integer(*number),
        }
    }

    /// An operation that is null where any operand is.
    pub fn apply(op: Op, operands: Vec<Self>, ty: Type) -> Self {
        let nullable = operands.iter().any(|operand| operand.nullable);
        Self::new(Node::Apply(op, operands), ty, nullable)
    }

    pub fn test(op: Op, operands: Vec<Self>) -> Self {
        let two_valued = matches!(op, Op::IsNull | Op::Exists | Op::Differs);
        let test = Self::apply(op, operands, Type::plain(Scalar::Bool));
        let nullable = test.nullable && !two_valued;
        test.with_nullable(nullable)
    }

    pub fn with_nullable(self, nullable: bool) -> Self {
        Self { nullable, ..self }
    }

    pub fn negated(self) -> Self {
        Self::test(Op::Not, vec![self])
    }

    pub fn equals(self, other: Self) -> Self {
        Self::test(Op::Compare(Comparison::Equal), vec![self, other])
    }

    pub fn present(self) -> Self {
        Self::test(Op::IsNull, vec![self]).negated()
    }

    pub fn all(terms: Vec<Self>) -> Self {
        Self::connect(Op::And, terms, true)
    }

    pub fn any(terms: Vec<Self>) -> Self {
        Self::connect(Op::Or, terms, false)
    }

    fn connect(op: Op, terms: Vec<Self>, neutral: bool) -> Self {
        let mut flat: Vec<Self> = terms.into_iter().flat_map(|term| term.split(&op)).collect();
        flat.retain(|term| !matches!(term.node, Node::Constant(Constant::Bool(value)) if value == neutral));
        if flat.len() > 1 { Self::test(op, flat) } else { flat.pop().unwrap_or_else(|| Self::boolean(neutral)) }
    }

    /// The operands of `op`, or else the expression alone.
    pub fn split(self, op: &Op) -> Vec<Self> {
        match self.node {
            Node::Apply(own, operands) if own == *op => operands,
            node => vec![Self { node, ..self }],
        }
    }

    /// `self` where `condition` holds, and otherwise NULL.
    pub fn only_if(self, condition: Self) -> Self {
        let ty = self.ty;
        Self::apply(Op::Case { simple: false }, vec![condition, self, Self::constant(Constant::Null, ty)], ty)
    }

    /// The version after this one, as a value of `ty`. NULL counts as 0.
    pub fn counted_up(self, ty: Type) -> Self {
        let present = match self.nullable {
            true => Self::apply(Op::Coalesce, vec![self, Self::integer(0)], ty).with_nullable(false),
            false => self,
        };
        Self::apply(Op::Arithmetic(vec![Operator::Add]), vec![present, Self::integer(1)], ty)
    }

    pub fn operands(&self) -> &[Self] {
        match &self.node {
            Node::Apply(_, operands) => operands,
            _ => &[],
        }
    }

    pub fn op(&self) -> Option<&Op> {
        match &self.node {
            Node::Apply(op, _) => Some(op),
            _ => None,
        }
    }

    pub fn leaf(&self) -> Option<&L> {
        match &self.node {
            Node::Leaf(leaf) => Some(leaf),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<i64> {
        match &self.node {
            Node::Constant(Constant::Exact(digits)) => digits.parse().ok(),
            _ => None,
        }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.node, Node::Constant(_))
    }

    /// Whether it or any operand, at any depth but not inside a leaf, passes `test`.
    pub fn contains(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.operands().iter().any(|operand| operand.contains(test))
    }

    pub fn map_leaves<M>(&self, leaf: &mut dyn FnMut(&L, &Self) -> Node<M>) -> Expr<M> {
        let node = match &self.node {
            Node::Constant(value) => Node::Constant(value.clone()),
            Node::Argument(slot) => Node::Argument(*slot),
            Node::Leaf(value) => leaf(value, self),
            Node::Apply(op, operands) => {
                let mut mapped = Vec::with_capacity(operands.len());
                for operand in operands {
                    mapped.push(operand.map_leaves(leaf));
                }
                Node::Apply(op.clone(), mapped)
            }
        };
        Expr { node, ty: self.ty, nullable: self.nullable, span: self.span }
    }
}
