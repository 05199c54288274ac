//! Runs the `jpql` command as a user does.
//!
//! The modules in `tests/expected` are its output for `tests/fixtures`, and are compiled into these tests. After a
//! change to that output, `JPQL_OVERWRITE=1` records it.

mod connections;
mod database;
mod java;
mod shell;
mod support;
#[cfg(unix)]
mod terminal;

#[rustfmt::skip]
#[deny(warnings)]
#[path = "../expected"]
mod expected {
    pub mod java;
    pub mod mariadb;
    pub mod postgres;
    #[path = "sqlite/model.rs"]
    pub mod sqlite;
    #[allow(dead_code, clippy::duplicate_mod, reason = "the README's program is only compiled")]
    #[path = "sqlite/main.rs"]
    mod readme;
}
