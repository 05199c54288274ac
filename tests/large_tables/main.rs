//! The SQL that is written for the sake of indexes and locks still means what the query says.

#[macro_use]
#[path = "../databases/support.rs"]
#[allow(dead_code, reason = "the other users of this file need the rest")]
mod support;

mod bulk;
mod indexes;
mod pages;
mod per_class;
mod searches;
mod windows;
