//! Compiles and runs the examples of the manual.

#[doc = include_str!("../README.md")]
mod readme {}

#[doc = include_str!("../docs/architecture.md")]
mod architecture {}

#[doc = include_str!("../docs/backends.md")]
mod backends {}

#[doc = include_str!("../docs/benchmarks.md")]
mod benchmarks {}

#[doc = include_str!("../docs/coming-from-jpa.md")]
mod coming_from_jpa {}

#[doc = include_str!("../docs/errors.md")]
mod errors {}

#[doc = include_str!("../docs/language.md")]
mod language {}

#[doc = include_str!("../docs/mapping.md")]
mod mapping {}

#[doc = include_str!("../docs/queries.md")]
mod queries {}

#[doc = include_str!("../docs/stored-formats.md")]
mod stored_formats {}

#[doc = include_str!("../docs/writes.md")]
mod writes {}
