//! The conformance harness: the corpus's model and database, and the two ways to run a file of cases.
//!
//! [`compiled`] puts each case through the macros and rustc, and [`dynamic`] through run-time queries. Both turn
//! what comes back into [`observed`] values, which [`compare`] holds against the case.

pub mod argument;
pub mod case;
pub mod compare;
pub mod compiled;
pub mod database;
pub mod differential;
pub mod dynamic;
pub mod model;
pub mod observe;
pub mod observed;
pub mod session;

mod fetched;
mod query_text;

/// Nothing here recovers from an error, so its message is all that matters.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// A pass, or the reason for a failure.
pub type Verdict = std::result::Result<(), String>;
