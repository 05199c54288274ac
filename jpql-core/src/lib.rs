//! The JPQL compiler behind the `jpql` crate. It has no stable API: depend on `jpql` instead.

pub mod diagnostic;
pub mod syntax;
