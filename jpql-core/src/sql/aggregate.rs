//! Aggregates, windows and sort keys.

use super::expression::{is_aggregate, is_fixed, may_be_null};
use super::restate::is_window;
use super::rules::Use;
use super::writer::{Level, Writer};
use crate::expr::{Aggregate, Constant, Direction, Node, Op, Window};
use crate::plan::Expr;
use crate::program::Dialect;
use crate::syntax::ast::{Comparison, Frame, FrameBound, FrameExclusion, FrameUnit};
use crate::types::{Scalar, Tag, Type};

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
    pub(super) fn is_mysql_like(&self) -> bool {
        matches!(self.dialect, Dialect::Mysql | Dialect::Mariadb)
    }

    pub(super) fn aggregate(&mut self, aggregate: &Aggregate, call: &Expr) {
        let (arguments, rest) = call.operands().split_at(aggregate.arguments);
        let (filter, window_operands) = rest.split_at(usize::from(aggregate.filtered));
        if let ([value, distance, default], true) = (arguments, self.is_mysql_like()) {
            return self.offset_with_default(aggregate, [value, distance, default], window_operands);
        }
        let mut arguments = self.counted_row(aggregate, arguments);
        let mut filter = filter.first();
        // MySQL and MariaDB have no FILTER, and PostgreSQL's takes no aggregate, even for a window function.
        if let Some(condition) = filter.take_if(|condition| self.is_mysql_like() || condition.contains(&is_aggregate)) {
            let first = if arguments.is_empty() { Expr::integer(1) } else { arguments.remove(0) };
            arguments.insert(0, first.only_if(condition.clone()));
        }

        let [name, before, after] = self.rules.aggregate(aggregate.name, call, aggregate.window.is_some());
        self.text(&format!("{before}{name}({}", if aggregate.distinct { "DISTINCT " } else { "" }));
        self.text(if arguments.is_empty() && name == "COUNT" { "*" } else { "" });
        self.list(arguments.iter().enumerate(), ", ", |writer, (position, argument)| match aggregate.name {
            "MIN" | "MAX" => writer.key(argument, Use::Order, Level::Or),
            "COUNT" if !aggregate.distinct => writer.as_stored(argument, Level::Or),
            // PostgreSQL has these only for 32-bit counts.
            _ if (position == 1 || name == "NTILE") && name != "COUNT" && writer.dialect == Dialect::Postgres => {
                writer.form("CAST({0} AS integer)", &[argument]);
            }
            // A string literal has no type of its own there.
            _ if argument.is_constant() && argument.ty.scalar.is_text() && writer.dialect == Dialect::Postgres => {
                writer.form("CAST({0} AS text) COLLATE \"C\"", &[argument]);
            }
            _ if writer.dialect == Dialect::Sqlite => writer.expr(argument, Level::Or),
            _ => writer.key(argument, if aggregate.distinct { Use::Equality } else { Use::Order }, Level::Or),
        });
        self.text(")");
        if let Some(condition) = filter {
            self.form(" FILTER (WHERE {0})", &[condition]);
        }
        if let Some(window) = &aggregate.window {
            self.window(window, window_operands);
        }
        self.text(after);
    }

    /// Only MySQL and MariaDB count distinct rows of several columns; the others get them as one value.
    fn counted_row(&self, aggregate: &Aggregate, parts: &[Expr]) -> Vec<Expr> {
        if aggregate.name != "COUNT" || parts.len() < 2 || self.is_mysql_like() {
            return parts.to_vec();
        }
        let opaque = Type::plain(Scalar::Opaque);
        let call = |name: &str, operands: Vec<Expr>| Expr::apply(Op::Native(name.to_owned()), operands, opaque);
        let quoted = |part: &Expr| [call("quote", vec![part.clone()]), Expr::tag(&Tag::Text(",".to_owned()))];
        let row = match self.dialect {
            Dialect::Sqlite => Expr::apply(Op::Concat, parts.iter().flat_map(quoted).collect(), opaque),
            _ => call("ROW", parts.to_vec()),
        };
        vec![row.only_if(Expr::all(parts.iter().cloned().map(Expr::present).collect()))]
    }

    /// MariaDB's LAG and LEAD take no default, so a second call finds out whether the row is there.
    fn offset_with_default(&mut self, aggregate: &Aggregate, [value, distance, default]: [&Expr; 3], window: &[Expr]) {
        let of = |value: &Expr| {
            let operands = [value, distance].into_iter().chain(window).cloned().collect();
            Expr::apply(Op::Aggregate(Box::new(Aggregate { arguments: 2, ..aggregate.clone() })), operands, value.ty)
        };
        self.form("CASE WHEN [0] IS NULL THEN {1} ELSE {2} END", &[&of(&Expr::integer(1)), default, &of(value)]);
    }

    fn window(&mut self, window: &Window, operands: &[Expr]) {
        let (partition, keys) = operands.split_at(operands.len() - window.order.len());
        let mut space = "";
        self.text(" OVER (");
        if !partition.is_empty() {
            self.text("PARTITION BY ");
            self.list(partition, ", ", |writer, key| {
                let marked = writer.marked(key);
                writer.grouping_key(marked.as_ref().unwrap_or(key));
            });
            space = " ";
        }
        let has_distance = window.frame.is_some_and(|frame| {
            let is_distance = |bound| matches!(bound, FrameBound::Preceding(_) | FrameBound::Following(_));
            frame.unit == FrameUnit::Range && (is_distance(frame.start) || is_distance(frame.end))
        });
        if !keys.is_empty() {
            self.text(&format!("{space}ORDER BY "));
            self.list(keys.iter().zip(&window.order), ", ", |writer, (key, way)| {
                writer.sort_key(key, *way, if has_distance { SortBy::Measure } else { SortBy::Value })
            });
            space = " ";
        }
        if let Some(frame) = window.frame {
            self.text(&format!("{space}{}", frame_text(frame)));
        }
        self.text(")");
    }

    pub(super) fn sort_key(&mut self, key: &Expr, Direction { descending, nulls_first }: Direction, by: SortBy) {
        let nulls_come_first = descending == (self.dialect == Dialect::Postgres);
        let moves_nulls = nulls_first != nulls_come_first && may_be_null(key);
        let marked = self.marked(key);
        let key = marked.as_ref().unwrap_or(key);
        let direction = |descending: bool| if descending { " DESC" } else { "" };
        if moves_nulls && self.is_mysql_like() {
            if by == SortBy::Measure {
                return self.form(&format!("- [0]{}", direction(!descending)), &[key]);
            }
            self.form(&format!("[0] IS NULL{}, ", direction(nulls_first)), &[key]);
        }
        match by {
            SortBy::Position(index) => self.text(&(index + 1).to_string()),
            SortBy::Measure if self.dialect == Dialect::Sqlite => self.form("[0] + 0", &[key]),
            _ if self.may_pass_for_position(key) => self.form("COALESCE({0}, {0})", &[key]),
            _ => self.key(key, Use::Order, Level::Or),
        }
        self.text(direction(descending));
        if moves_nulls && !self.is_mysql_like() {
            self.text(if nulls_first { " NULLS FIRST" } else { " NULLS LAST" });
        }
    }

    /// MariaDB takes a key for another expression if only the case or the accents of their strings differ. A condition
    /// that always holds, with a number of its own, tells them apart.
    fn marked(&mut self, key: &Expr) -> Option<Expr> {
        let is_string = |part: &Expr| {
            matches!(part.node, Node::Constant(Constant::Text(_)) | Node::Argument(_))
                && (part.ty.scalar.is_text() || part.ty.scalar == Scalar::Unknown)
        };
        (self.is_mysql_like() && key.contains(&is_string) && !key.contains(&is_window)).then(|| {
            self.marked_keys += 1;
            let numbers = vec![Expr::integer(self.marked_keys), Expr::integer(0)];
            key.clone().only_if(Expr::apply(Op::Compare(Comparison::Greater), numbers, Type::plain(Scalar::Bool)))
        })
    }

    /// A bare number is read as a column's position, and SQLite makes one of `x AND 0` as it parses.
    fn may_pass_for_position(&self, key: &Expr) -> bool {
        let is_foldable =
            |part: &Expr| matches!(part.op(), Some(Op::And | Op::Or)) && part.operands().iter().any(is_fixed);
        is_fixed(key)
            || (self.dialect == Dialect::Sqlite && key.ty.scalar == Scalar::Bool && key.contains(&is_foldable))
    }

    pub(super) fn grouping_key(&mut self, key: &Expr) {
        match self.may_pass_for_position(key) {
            true => self.form("COALESCE({0}, {0})", &[key]),
            false => self.key(key, Use::Equality, Level::Or),
        }
    }
}

fn frame_text(frame: Frame) -> String {
    let bound = |bound| match bound {
        FrameBound::UnboundedPreceding => "UNBOUNDED PRECEDING".to_owned(),
        FrameBound::Preceding(rows) => format!("{rows} PRECEDING"),
        FrameBound::CurrentRow => "CURRENT ROW".to_owned(),
        FrameBound::Following(rows) => format!("{rows} FOLLOWING"),
        FrameBound::UnboundedFollowing => "UNBOUNDED FOLLOWING".to_owned(),
    };
    let exclusion = match frame.exclusion {
        None => "",
        Some(FrameExclusion::CurrentRow) => " EXCLUDE CURRENT ROW",
        Some(FrameExclusion::Group) => " EXCLUDE GROUP",
        Some(FrameExclusion::Ties) => " EXCLUDE TIES",
    };
    let unit = format!("{:?}", frame.unit).to_uppercase();
    format!("{unit} BETWEEN {} AND {}{exclusion}", bound(frame.start), bound(frame.end))
}
