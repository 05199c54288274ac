//! The keys of ORDER BY, GROUP BY and PARTITION BY.

use super::nulls::{Nulls, nulls};
use super::rules::Use;
use super::writer::{Level, Writer};
use crate::expr::Direction;
use crate::plan::facts::{is_fixed, may_be_null};
use crate::plan::{Expr, Leaf, Select};
use crate::program::Condition;
use crate::types::{Scalar, Type};

/// How a sort key is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SortBy {
    Value,
    /// A frame takes distances along the key, which must then stay a single number.
    Measure,
    /// As the number of the select item that has this index.
    Position(usize),
}

impl Writer {
    pub(super) fn order(&mut self, select: &Select) {
        let varies = |key: &Expr| !select.single_group && !is_fixed(key) && nulls(key, select) != Nulls::Only;
        let keys: Vec<_> = select.order.iter().filter(|(key, _)| varies(key)).collect();
        // Under DISTINCT or GROUP BY, a key has to be written as it is elsewhere.
        let is_free = !select.distinct && select.group_by.is_empty();
        if !(keys.is_empty() || is_free && self.decided_order(&keys)) {
            self.text(" ORDER BY ");
            self.list(keys, ", ", |writer, (key, direction)| {
                let by_position = writer.rules.sorts_by_position(select, key);
                let position = select.outputs.iter().position(|output| by_position && output == key);
                let by = position.map_or(SortBy::Value, SortBy::Position);
                let nullable = |writer: &mut Self| writer.sort_key(key, *direction, by);
                let present = |writer: &mut Self| writer.sort_key(&key.clone().with_nullable(false), *direction, by);
                match nulls(key, select) {
                    Nulls::Never => present(writer),
                    Nulls::WithoutArgument(argument) if writer.moves_nulls(key, *direction) => {
                        writer.branch(Condition::IsNull(argument), nullable, present);
                    }
                    _ => nullable(writer),
                }
            });
        }
    }

    fn moves_nulls(&self, key: &Expr, direction: Direction) -> bool {
        let nulls_come_first = direction.descending == self.rules.sorts_nulls_high();
        direction.nulls_first != nulls_come_first && may_be_null(key)
    }

    pub(super) fn sort_key(&mut self, key: &Expr, direction: Direction, by: SortBy) {
        let moves_nulls = self.moves_nulls(key, direction);
        let restated = self.rules.restated_key(key, &mut self.serial);
        let key = restated.as_ref().unwrap_or(key);
        match moves_nulls {
            true => self.rules.sort_key_moving_nulls(self, key, direction, by),
            false => self.plain_sort_key(key, direction.descending, by),
        }
    }

    /// Leaves NULLs where the backend puts them.
    pub(super) fn plain_sort_key(&mut self, key: &Expr, descending: bool, by: SortBy) {
        match by {
            SortBy::Position(index) => self.text(&(index + 1).to_string()),
            SortBy::Measure if let Some(form) = self.rules.measure() => self.form(form, &[key]),
            _ => self.key_by_value(key, Use::Order),
        }
        self.text(if descending { " DESC" } else { "" });
    }

    pub(super) fn partition_key(&mut self, key: &Expr) {
        let restated = self.rules.restated_key(key, &mut self.serial);
        self.grouping_key(restated.as_ref().unwrap_or(key));
    }

    pub(super) fn grouping_key(&mut self, key: &Expr) {
        // Where a `char` column is cast to be read, its groups can then be read both ways.
        let is_character = key.ty.scalar == Scalar::Char && matches!(key.leaf(), Some(Leaf::Column(..)));
        let bare = is_character.then(|| Expr { ty: Type { scalar: Scalar::Text, ..key.ty }, ..key.clone() });
        self.key_by_value(bare.as_ref().unwrap_or(key), Use::Equality);
    }

    /// A bare number would be read as a column's position.
    fn key_by_value(&mut self, key: &Expr, purpose: Use) {
        match is_fixed(key) || self.rules.may_fold_to_number(key) {
            true => self.form("COALESCE({0}, {0})", &[key]),
            false if self.rules.sorts_as_stored(key, purpose) => self.as_stored(key, Level::Or),
            false => self.key(key, purpose, Level::Or),
        }
    }
}
