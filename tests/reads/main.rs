//! What list screens are made of, on every backend: chosen sorts, pages, windows, nested rows and their expressions.

#[macro_use]
#[allow(dead_code, reason = "the other suite uses the rest")]
#[path = "../databases/support.rs"]
mod support;

mod arrays;
mod as_stored;
mod blog;
mod calendar;
mod decisions;
mod forms;
mod json;
mod listagg;
mod messages;
mod owning;
mod pages;
mod rows;
mod sorts;
mod windows;
mod writes;
