//! Values: columns, constants, arithmetic, CASE and functions.

use super::rules::{Chain, Infix, Use};
use super::standard;
use super::writer::{Level, Writer};
use crate::expr::{Constant, Node, Op};
use crate::plan::facts::{is_aggregate, literal_bytes, tested_argument};
use crate::plan::{Expr, Leaf};
use crate::program::{Bind, Condition, Slot};
use crate::syntax::ast::Operator;
use crate::types::{Scalar, Tag, Type};

impl Writer {
    pub(super) fn expr(&mut self, expr: &Expr, needed: Level) {
        if self.is_full() {
            return;
        }
        match &expr.node {
            Node::Constant(constant) => {
                let text = self.rules.constant(constant, expr.ty.scalar);
                self.group(if text.starts_with('-') { Level::Product } else { Level::Atom }, needed, |writer| {
                    writer.text(&text)
                });
            }
            Node::Argument(slot) if expr.ty.scalar == Scalar::Unknown => self.untyped_argument(*slot, expr),
            Node::Argument(slot) => self.bind(Bind::Value { slot: *slot, scalar: expr.ty.scalar }),
            Node::Leaf(Leaf::Query(query)) => self.rules.scalar_subquery(self, query),
            Node::Leaf(Leaf::Column(..)) if let Some(form) = self.rules.normalized(expr.ty) => {
                self.form(&form, &[expr])
            }
            Node::Leaf(_) => self.as_stored(expr, needed),
            Node::Apply(..) if self.decided(expr, needed) => {}
            Node::Apply(op, _) if *op == Op::Grouped || is_aggregate(expr) => {
                let unnamable = std::mem::take(&mut self.unnamable);
                self.operation(expr, needed);
                self.unnamable = unnamable;
            }
            Node::Apply(..) => self.noting_functions(expr, |writer| writer.operation(expr, needed)),
        }
    }

    /// Like [`Self::expr`], but a bare column stays as the table has it.
    pub(super) fn as_stored(&mut self, expr: &Expr, needed: Level) {
        match expr.leaf() {
            Some(leaf) if self.unnamable.contains(leaf) => {
                self.expr(&Expr::apply(Op::Grouped, vec![expr.clone()], expr.ty), needed);
            }
            Some(Leaf::Column(alias, name)) => {
                let around = self.rules.column(expr.ty.scalar);
                self.text(around.before);
                self.alias(*alias);
                self.text(".");
                self.name(name);
                self.text(around.after);
            }
            Some(Leaf::Output(alias, position)) => {
                self.alias(*alias);
                self.text(&format!(".c{position}"));
            }
            _ => self.expr(expr, needed),
        }
    }

    /// A value that is grouped, sorted or told from its duplicates.
    pub(super) fn key(&mut self, expr: &Expr, purpose: Use, needed: Level) {
        self.compared(expr, self.rules.comparable(&[expr], purpose).as_deref(), needed);
    }

    /// A value that something else is going to compare.
    pub(super) fn passed_on(&mut self, expr: &Expr, purpose: Use) {
        self.compared(expr, self.rules.passed_on(expr, purpose).as_deref(), Level::Or);
    }

    pub(super) fn compared(&mut self, expr: &Expr, form: Option<&str>, needed: Level) {
        match form {
            Some(form) => self.form(form, &[expr]),
            None => self.expr(expr, needed),
        }
    }

    pub(super) fn arguments(&mut self, name: &str, operands: &[Expr]) {
        self.text(name);
        self.text("(");
        self.list(operands, ", ", |writer, operand| writer.expr(operand, Level::Or));
        self.text(")");
    }

    fn operation(&mut self, expr: &Expr, needed: Level) {
        let restated = self.rules.restated_operation(expr);
        let expr = restated.as_ref().unwrap_or(expr);
        let Node::Apply(op, operands) = &expr.node else { return self.expr(expr, needed) };
        if let (Op::Store, [Expr { node: Node::Argument(slot), ty, .. }]) = (op, operands.as_slice())
            && (ty.scalar.fits(expr.ty.scalar) || !ty.scalar.is_number())
        {
            return self.bind(Bind::stored(*slot, expr.ty));
        }
        if let Some(form) = self.rules.operation(op, expr) {
            return self.form(&form, &operands.iter().collect::<Vec<_>>());
        }
        match op {
            Op::Arithmetic(operators) => self.arithmetic(operators, expr, needed),
            Op::Negate => self.form("(- [0])", &[&operands[0]]),
            Op::Concat if let Some(name) = self.rules.concatenation() => self.arguments(name, operands),
            Op::Concat => self.group(Level::Sum, needed, |writer| {
                writer.list(operands, " || ", |writer, operand| writer.expr(operand, Level::Atom));
            }),
            Op::Case { simple } => self.case(*simple, operands, expr, needed),
            Op::Coalesce => self.arguments("COALESCE", operands),
            Op::NullIf => self.null_if(operands),
            Op::Cast | Op::Store | Op::Grouped => self.expr(&operands[0], needed),
            Op::Function(function) => {
                self.form(&standard::function(*function, operands), &operands.iter().collect::<Vec<_>>());
            }
            Op::Native(name) => self.arguments(name, operands),
            Op::Form(form) => self.form(form, &operands.iter().collect::<Vec<_>>()),
            Op::ArraySize => self.form("CARDINALITY({0})", &[&operands[0]]),
            Op::Inferred(beside) => self.inferred(beside, &operands[0]),
            Op::Recode(step) => self.form(&self.rules.recode(*step, &operands[0], expr.ty.scalar), &[&operands[0]]),
            Op::Refuse(message) => {
                self.form(self.rules.refusal(), &[&Expr::tag(&Tag::Text(format!("{message}: "))), &operands[0]])
            }
            Op::Aggregate(aggregate) => self.aggregate(aggregate, expr),
            _ => self.predicate(expr, false, needed),
        }
    }

    fn inferred(&mut self, beside: &str, value: &Expr) {
        let bind = match (&value.node, literal_bytes(value)) {
            (Node::Argument(slot), _) => Bind::Value { slot: *slot, scalar: value.ty.scalar },
            (_, Some(bytes)) => Bind::Bytes(bytes),
            _ => return self.expr(value, Level::Atom),
        };
        self.bind(Bind::Inferred { beside: beside.to_owned(), bind: Box::new(bind) });
    }

    /// An argument that the query gives no type meets no column. If it is a string, it needs a collation of its own.
    fn untyped_argument(&mut self, slot: Slot, argument: &Expr) {
        let bind = |writer: &mut Self| writer.bind(Bind::Value { slot, scalar: Scalar::Unknown });
        let string = Expr { ty: Type::plain(Scalar::Text), ..argument.clone() };
        let form = self.rules.comparable(&[&string], Use::Order).filter(|_| !self.is_beside_function);
        let Some((before, after)) = form.as_ref().and_then(|form| form.split_once("{0}").or(form.split_once("[0]")))
        else {
            return bind(self);
        };
        let collated = |writer: &mut Self| {
            writer.text(before);
            bind(writer);
            writer.text(after);
        };
        self.branch(Condition::IsText(slot.argument), collated, bind);
    }

    /// Writes an operation, and notes meanwhile whether a FUNCTION in it may bring a column's collation.
    pub(super) fn noting_functions(&mut self, expr: &Expr, write: impl FnOnce(&mut Self)) {
        let enclosing = self.is_beside_function;
        self.is_beside_function |= expr.operands().iter().any(|operand| operand.ty.scalar == Scalar::Unknown)
            && expr.contains(&|part| matches!(part.op(), Some(Op::Native(_))));
        write(self);
        self.is_beside_function = enclosing;
    }

    fn null_if(&mut self, operands: &[Expr]) {
        let [value, other] = operands else { return };
        let form = self.rules.comparable(&[value, other], Use::Equality);
        self.text("NULLIF(");
        self.compared(value, form.as_deref(), Level::Or);
        self.text(", ");
        self.compared(other, form.as_deref(), Level::Or);
        self.text(")");
    }

    fn arithmetic(&mut self, operators: &[Operator], chain: &Expr, needed: Level) {
        let Some((first, rest)) = chain.operands().split_first() else { return };
        let is_sum = matches!(operators.first(), Some(Operator::Add | Operator::Subtract));
        let (level, tighter) = if is_sum { (Level::Sum, Level::Product) } else { (Level::Product, Level::Atom) };
        let standard = |operator: &Operator| Infix::new("", &format!(" {operator} "), "");
        let steps: Vec<Infix> = operators
            .iter()
            .map(|operator| self.rules.arithmetic(*operator, chain.ty.scalar).unwrap_or_else(|| standard(operator)))
            .collect();
        let Chain { first_operand, around } = self.rules.chain(chain);
        self.group(if around.before.is_empty() { level } else { Level::Atom }, needed, |writer| {
            writer.text(around.before);
            steps.iter().rev().for_each(|step| writer.text(&step.before));
            writer.compared(first, first_operand, level);
            for ((step, operator), operand) in steps.iter().zip(operators).zip(rest) {
                writer.text(&step.between);
                let is_safe = matches!(&operand.node, Node::Constant(Constant::Exact(digits)) if digits.contains(|digit| matches!(digit, '1'..='9')));
let guard = writer.rules.divisor().filter(|_| *operator == Operator::Divide && !is_safe);
                writer.compared(operand, guard, tighter);
                writer.text(&step.after);
            }
            writer.text(around.after);
        });
    }

    fn case(&mut self, simple: bool, operands: &[Expr], expr: &Expr, needed: Level) {
        if let ([test, then, otherwise], false, Scalar::Bool) = (operands, simple, expr.ty.scalar)
            && let Some(argument) = tested_argument(test)
        {
            let condition = Condition::IsNull(argument);
            return self.branch(condition, |writer| writer.expr(then, needed), |writer| writer.expr(otherwise, needed));
        }
        let (subject, rest) = operands.split_at(usize::from(simple));
        let Some((otherwise, branches)) = rest.split_last() else { return };
        let compared: Vec<&Expr> = subject.iter().chain(branches.iter().step_by(2)).collect();
        let form = self.rules.comparable(&compared, Use::Equality).filter(|_| simple);
        self.text("CASE");
        for subject in subject {
            self.text(" ");
            self.compared(subject, form.as_deref(), Level::Sum);
        }
        for branch in branches.chunks_exact(2) {
            self.text(" WHEN ");
            self.expr(&branch[0], if simple { Level::Sum } else { Level::Or });
            self.text(" THEN ");
            self.expr(&branch[1], Level::Or);
        }
        if otherwise.node != Node::Constant(Constant::Null) {
            self.text(" ELSE ");
            self.expr(otherwise, Level::Or);
        }
        self.text(" END");
    }
}
