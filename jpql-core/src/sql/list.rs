//! `IN :list`.

use super::predicate::Test;
use super::rules::Use;
use super::writer::{Level, Writer};
use crate::expr::{Constant, Node, Op};
use crate::plan::Expr;
use crate::program::{Bind, Condition, Slot};
use crate::types::{Scalar, Type};

#[derive(Clone, Copy)]
pub(super) struct ListTest<'a> {
    /// What is looked for.
    pub row: &'a [Expr],
    /// The parts of an item.
    pub parts: &'a [Expr],
    /// The first of those parts.
    pub slot: Slot,
    pub scalar: Scalar,
    /// The items may need their own `ToSql`.
    pub custom: bool,
    pub negated: bool,
}

impl<'a> ListTest<'a> {
    pub fn new(operands: &'a [Expr], custom: bool, negated: bool) -> Option<Self> {
        let (row, parts) = operands.split_at(operands.len() / 2);
        let Expr { node: Node::Argument(slot), ty, .. } = parts.first()? else { return None };
        Some(Self { row, parts, slot: *slot, scalar: ty.scalar, custom, negated })
    }

    pub fn scalars(&self) -> Vec<Scalar> {
        self.parts.iter().map(|part| part.ty.scalar).collect()
    }

    /// Each branch repeats the row, which would double the text at every level of nested tests.
    fn is_nested(&self) -> bool {
        self.row.iter().any(|part| part.contains(&|inner| matches!(inner.op(), Some(Op::InList { .. }))))
    }
}

impl Writer {
    /// The run time leaves out the items that the subject's type cannot hold. With none left, NULL is still unknown.
    pub(super) fn unless_no_item_fits(&mut self, test: Test<'_>, write: impl FnOnce(&mut Self)) {
        let is_list = test.expr.op() == Some(&Op::InList { custom: false });
        match is_list.then(|| ListTest::new(test.expr.operands(), false, test.negated)).flatten() {
            Some(list @ ListTest { row: [subject], .. }) if subject.nullable && !list.is_nested() => {
                let form = format!("CASE WHEN [0] IS NOT NULL THEN 1 = {} END", u8::from(test.negated));
                let miss = |writer: &mut Self| writer.form(&form, &[subject]);
                self.branch(Condition::HasOnlyMisfits(list.slot.argument), miss, write);
            }
            _ => write(self),
        }
    }

    /// One bind for the whole list, so that its length makes no new statement, unless the dialect spreads it.
    pub(super) fn standard_in_list(&mut self, test: ListTest<'_>, needed: Level) {
        let argument = test.slot.argument;
        let spread = |writer: &mut Self, is_padded| {
            writer.in_items(test, needed, |writer| {
                writer.bind(Bind::Spread { argument, scalars: test.scalars(), is_padded })
            });
        };
        let whole = |writer: &mut Self| writer.rules.in_whole_list(writer, test, needed);
        let is_nested = test.is_nested();
        let by_length = |writer: &mut Self| match writer.rules.spreading(writer, test).filter(|_| !is_nested) {
            Some(spreading) => writer.branch(
                Condition::IsShort(argument, spreading),
                |writer| spread(writer, spreading.is_padded),
                |writer| {
                    writer.branch(Condition::IsEmpty(argument), |writer| writer.truth(test.negated, needed), whole)
                },
            ),
            None => whole(writer),
        };
        self.unless_list_is_null(test, needed, |writer| match test.custom {
            true => writer.branch(Condition::HasCustomItems(argument), |writer| spread(writer, false), by_length),
            false => by_length(writer),
        });
    }

    pub(super) fn unless_list_is_null(&mut self, test: ListTest<'_>, needed: Level, write: impl FnOnce(&mut Self)) {
        let unknown =
            |writer: &mut Self| writer.expr(&Expr::constant(Constant::Null, Type::plain(Scalar::Bool)), needed);
        self.branch(Condition::IsNull(test.slot.argument), unknown, write);
    }

    pub(super) fn in_list_rows(&mut self, test: ListTest<'_>, needed: Level) {
        self.in_items(test, needed, |writer| {
            let enclosing = std::mem::replace(&mut writer.beside_list, test.row.iter().cloned().map(Some).collect());
            writer.rules.list_rows(writer, test.slot.argument, &test.scalars());
            writer.beside_list = enclosing;
        });
    }

    fn in_items(&mut self, test: ListTest<'_>, needed: Level, items: impl FnOnce(&mut Self)) {
        self.group(Level::Predicate, needed, |writer| {
            match test.row {
                [only] => writer.subject(only, writer.rules.comparable(&[only], Use::Equality).as_deref()),
                row => writer.group(Level::Or, Level::Sum, |writer| {
                    writer.list(row, ", ", |writer, part| {
                        // A string that comes from no column needs a collation here too.
                        let form = writer.rules.comparable(&[part], Use::Equality).filter(|_| part.ty.scalar.is_text());
                        writer.subject(part, form.as_deref());
                    });
                }),
            }
            writer.text(if test.negated { " NOT IN (" } else { " IN (" });
            items(writer);
            writer.text(")");
        });
    }
}
