//! Rewrites of the plan for what MariaDB would refuse or answer wrongly. Each one says why it is needed.
//!
//! MySQL gets the same SQL, since diesel's `Mysql` backend is often pointed at a MariaDB server.

mod groups;
mod keys;
mod offsets;
mod operations;
mod outer_joins;
mod rows;
mod subqueries;
mod two_steps;

pub(super) use groups::namesakes;
pub(super) use keys::{marked_key, needs_position};
pub(super) use offsets::offset_guard;
pub(super) use outer_joins::{may_merge_computed, unmerged};
pub(super) use subqueries::{needs_derived_table, needs_quotient, shielded_subject};

use crate::plan::{Expr, Select};

/// Of each of two kinds, the first rewrite that applies. A SELECT that one puts inside another gets its own turn.
pub(super) fn select(select: &Select) -> Option<Select> {
    let restated =
        [two_steps::sorted_last, two_steps::windows_first, two_steps::groups_first, groups::with_twins_for_no_rows]
            .iter()
            .find_map(|rewrite| rewrite(select));
    let select = restated.as_ref().unwrap_or(select);
    two_steps::paged_last(select).or_else(|| groups::without_stale_aggregates(select)).or(restated)
}

/// Every rewrite that applies, one after another.
pub(super) fn test(test: &Expr) -> Option<Expr> {
    [
        rows::without_subqueries,
        rows::with_shielded_nulls,
        subqueries::with_visible_nulls,
        subqueries::widened,
        subqueries::with_stored_difference,
        operations::between_as_comparisons,
    ]
    .iter()
    .fold(None, |restated: Option<Expr>, rewrite| rewrite(restated.as_ref().unwrap_or(test)).or(restated))
}

pub(super) fn operation(expr: &Expr) -> Option<Expr> {
    let signed = operations::with_signed_operands(expr);
    let expr = signed.as_ref().unwrap_or(expr);
    [
        operations::offset_with_default,
        operations::with_hidden_aggregates,
        operations::with_hidden_column,
        operations::with_copied_text,
    ]
    .iter()
    .find_map(|rewrite| rewrite(expr))
    .or(signed)
}
