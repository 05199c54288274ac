//! Compile times, measured on generated crates under `benches/target`.

pub mod cold;
mod model;
mod project;
pub mod queries;
mod source;
