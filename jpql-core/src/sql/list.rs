//! `IN :list`.

use super::expression::is_fixed;
use super::mysql::{LIST_TEXT, TEXT_ITEM};
use super::rules::Use;
use super::writer::{Level, Writer};
use crate::expr::{Constant, Node, Op};
use crate::plan::{Expr, Join, Leaf, Select, Table, subquery};
use crate::program::{Bind, Condition, Dialect};
use crate::types::{Scalar, Type};

impl Writer {
    /// One bind for the whole list, so that its length makes no new statement.
    pub(super) fn in_list(&mut self, operands: &[Expr], custom: bool, negated: bool, needed: Level) {
        let (row, items) = operands.split_at(operands.len() / 2);
        let Some(Expr { node: Node::Argument(slot), ty, .. }) = items.first() else { return };
        let (argument, scalar) = (slot.argument, ty.scalar);
        let unknown =
            |writer: &mut Self| writer.expr(&Expr::constant(Constant::Null, Type::plain(Scalar::Bool)), needed);
        if self.dialect == Dialect::Postgres && row.len() == 1 {
            let any = |writer: &mut Self| {
                writer.group(Level::Predicate, needed, |writer| {
                    writer.row(row);
                    writer.text(if negated { " <> ALL (" } else { " = ANY (" });
                    writer.bind(Bind::Array { slot: *slot, scalar });
                    writer.text(")");
                });
            };
            if !custom {
                return any(self);
            }
            // An array of a custom type gets that type from its items, so it needs one.
            let empty = |writer: &mut Self| writer.truth(negated, needed);
            let present = |writer: &mut Self| writer.branch(Condition::IsEmpty(argument), empty, any);
            return self.branch(Condition::IsNull(argument), unknown, present);
        }
        let test = |writer: &mut Self, items: &dyn Fn(&mut Self)| {
            writer.group(Level::Predicate, needed, |writer| {
                match row {
                    [only] => writer.subject(only, writer.rules.comparable(&[only], Use::Equality).as_deref()),
                    _ => writer.row(row),
                }
                writer.text(if negated { " NOT IN (" } else { " IN (" });
                items(writer);
                writer.text(")");
            });
        };
        let scalars: Vec<Scalar> = items.iter().map(|item| item.ty.scalar).collect();
        let whole = |writer: &mut Self| match (row, writer.sample_for_hashing(row, negated)) {
            ([subject], Some(sample)) => writer.hashed_list(subject, &sample, argument, negated),
            _ => test(writer, &|writer| writer.rules.list_rows(writer, argument, &scalars)),
        };
        let spread = |writer: &mut Self| test(writer, &|writer| writer.bind(Bind::Spread { argument, scalar }));
        self.branch(Condition::IsNull(argument), unknown, |writer| match custom && row.len() == 1 {
            true => writer.branch(Condition::HasCustomItems(argument), spread, whole),
            false => whole(writer),
        });
    }

    /// MariaDB reads a list of strings anew for each row, unless it can look the items up in an index of the subject.
    /// Where it cannot, this gives an expression that has the subject's collation and reads no row.
    fn sample_for_hashing(&self, row: &[Expr], negated: bool) -> Option<Expr> {
        let [subject] = row else { return None };
        let is_string = subject.ty.scalar.is_text() || subject.ty.scalar == Scalar::Uuid;
        let may_use_index = !negated && subject.leaf().is_some();
        let is_repeatable =
            !subject.contains(&|part| matches!(part.op(), Some(Op::Aggregate(_) | Op::Grouped | Op::Native(_))));
        if !self.is_mysql_like() || !is_string || may_use_index || is_fixed(subject) || !is_repeatable {
            return None;
        }
        let mut is_complete = true;
        let sample = subject.map_leaves(&mut |leaf, column| match leaf {
            Leaf::Column(alias, _)
                if !self.unnamable.contains(leaf)
                    && let Some((_, Some(name))) = self.tables.iter().rfind(|(known, _)| known == alias) =>
            {
                let from = vec![Join::inner(Table::Named(name.clone()), *alias)];
                let limit = Some(Expr::integer(0));
                subquery(Select { outputs: vec![column.clone()], from, limit, ..Select::default() }, column.ty).node
            }
            _ => {
                is_complete = false;
                column.node.clone()
            }
        });
        is_complete.then_some(sample)
    }

    /// The LIMIT makes the server store the items, and it then indexes them by their hashes.
    /// A NULL finds nothing there, so the second WHEN says what a miss means.
    fn hashed_list(&mut self, subject: &Expr, sample: &Expr, argument: usize, negated: bool) {
        let form = self.rules.comparable(&[subject], Use::Equality);
        let form = form.as_deref();
        let (hit, miss) = if negated { ("FALSE", "TRUE") } else { ("TRUE", "FALSE") };
        self.text("CASE WHEN ");
        self.subject(subject, form);
        self.text(&format!(" IN (SELECT {TEXT_ITEM} FROM (SELECT c0, "));
        self.hash(|writer| {
            writer.text(&format!("IF(TRUE, {TEXT_ITEM}, "));
            writer.compared(sample, form, Level::Or);
            writer.text(")");
        });
        self.text(" AS hash FROM JSON_TABLE(");
        self.bind(Bind::Json { argument, scalars: vec![subject.ty.scalar] });
        self.text(&format!(", '$[*]' COLUMNS (c0 {LIST_TEXT} PATH '$')) AS list LIMIT {})", i64::MAX));
        self.text(" AS hashed WHERE hash = ");
        self.hash(|writer| writer.compared(subject, form, Level::Or));
        self.text(&format!(") THEN {hit} WHEN "));
        self.bind(Bind::IsEmpty(argument));
        self.form(" OR [0] IS NOT NULL AND NOT ", &[subject]);
        self.bind(Bind::HasNull(argument));
        self.text(&format!(" THEN {miss} END"));
    }

    /// A number that is the same for strings that are equal under their collation.
    /// In three old character sets, some equal strings have different weights.
    fn hash(&mut self, string: impl Fn(&mut Self)) {
        self.text("IF(CHARSET(");
        string(self);
        self.text(") IN ('cp1250', 'latin7', 'tis620'), 0, CRC32(WEIGHT_STRING(");
        string(self);
        self.text(" AS CHAR(255))))");
    }
}
