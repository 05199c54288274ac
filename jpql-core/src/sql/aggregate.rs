//! Aggregates and windows.

use super::order::SortBy;
use super::rules::{Call, Use};
use super::writer::{Level, Writer};
use crate::expr::{Aggregate, Window};
use crate::plan::Expr;
use crate::syntax::ast::{Frame, FrameBound, FrameExclusion, FrameUnit};

impl Writer {
    pub(super) fn aggregate(&mut self, aggregate: &Aggregate, call: &Expr) {
        if aggregate.name == "LISTAGG" {
            return self.listagg(aggregate, call.operands());
        }
        let (arguments, rest) = call.operands().split_at(aggregate.arguments);
        let (filter, window_operands) = rest.split_at(usize::from(aggregate.filtered));
        let mut arguments = self.aggregated(aggregate, arguments);
        let mut filter = filter.first();
        if let Some(condition) = filter.take_if(|condition| !self.rules.can_filter_by(condition)) {
            let first = if arguments.is_empty() { Expr::integer(1) } else { arguments.remove(0) };
            arguments.insert(0, first.only_if(condition.clone()));
        }

        let Call { name, around } = self.rules.aggregate(aggregate.name, call);
        self.text(&format!("{}{name}({}", around.before, if aggregate.distinct { "DISTINCT " } else { "" }));
        self.text(if arguments.is_empty() && name == "COUNT" { "*" } else { "" });
        self.list(arguments.iter().enumerate(), ", ", |writer, (position, argument)| match aggregate.name {
            "MIN" | "MAX" => writer.key(argument, Use::Order, Level::Or),
            "COUNT" if !aggregate.distinct => writer.as_stored(argument, Level::Or),
            _ if let Some(form) = writer.rules.aggregate_argument(name, position, argument) => {
                writer.form(form, &[argument])
            }
            _ => writer.passed_on(argument, if aggregate.distinct { Use::Equality } else { Use::Order }),
        });
        self.text(")");
        if let Some(condition) = filter {
            self.form(" FILTER (WHERE {0})", &[condition]);
        }
        if let Some(window) = &aggregate.window {
            self.window(window, window_operands);
        }
        self.text(around.after);
    }

    /// The arguments. COUNT gets several columns as one value, which is NULL if any of them is.
    fn aggregated(&self, aggregate: &Aggregate, arguments: &[Expr]) -> Vec<Expr> {
        let is_row = aggregate.name == "COUNT" && arguments.len() > 1;
        match is_row.then(|| self.rules.counted_row(arguments)).flatten() {
            Some(row) => vec![row.only_if(Expr::all(arguments.iter().cloned().map(Expr::present).collect()))],
            None => arguments.to_vec(),
        }
    }

    fn window(&mut self, window: &Window, operands: &[Expr]) {
        let (partition, keys) = operands.split_at(operands.len() - window.order.len());
        let mut space = "";
        self.text(" OVER (");
        if !partition.is_empty() {
            self.text("PARTITION BY ");
            self.list(partition, ", ", Self::partition_key);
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
