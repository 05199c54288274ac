//! SQLite. What it lacks, the run time registers under names that start with `jpql_`.
//!
//! It has no decimals and no dates. A computed decimal is an integer or a real where that is exact, and text where
//! it is not. Times are text, which is brought to one spelling before it is compared.

mod alterations;
mod bounds;
mod calendar;
mod canonical;
mod caseless;
mod changes;
mod conditions;
mod dates;
mod extremes;
mod filters;
mod forms;
mod functions;
mod listagg;
mod noise;
mod numbers;
mod outer_joins;
mod queries;
mod semi_joins;
mod sums;
mod tables;
mod timestamps;
mod values;

pub use noise::denoised;
pub use numbers::fits_sqlite;

pub(super) struct Sqlite;

impl super::rules::Rules for Sqlite {}
