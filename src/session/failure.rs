//! What a database's error means.

use diesel::result::{DatabaseErrorKind, Error as DieselError};
use jpql_core::program::Dialect;

use crate::error::Error;

/// SQLite has not been given jpql's functions yet.
pub fn lacks_function(error: &DieselError) -> bool {
    let DieselError::DatabaseError(_, info) = error else { return false };
    ["no such function: jpql_", "no such collation sequence: jpql_"]
        .iter()
        .any(|start| info.message().starts_with(start))
}

/// After such a conflict, MySQL and MariaDB roll the whole transaction back and return to autocommit.
pub fn ends_transaction(error: &DieselError, dialect: Dialect) -> bool {
    matches!(dialect, Dialect::Mysql | Dialect::Mariadb) && Error::is_transient(error)
}

/// A rollback failed only because SQLite had done it already.
pub fn is_rolled_back(error: &DieselError) -> bool {
    match error {
        DieselError::DatabaseError(_, info) => info.message().ends_with("no transaction is active"),
        other => matches!(other, DieselError::TransactionRolledBackByDatabase),
    }
}

pub fn is_duplicate(error: &DieselError) -> bool {
    matches!(error, DieselError::DatabaseError(DatabaseErrorKind::UniqueViolation, _))
}

/// A statement met a row twice, or a subquery gave several.
pub fn is_cardinality_violation(error: &DieselError) -> bool {
    has_state(error, &["21000"])
        || matches!(error, DieselError::DatabaseError(_, info) if info.message().starts_with("Subquery returns more than 1 row"))
}

#[cold]
pub fn broken_connection() -> DieselError {
    let message = "a cancelled or failed call has left this connection in an unknown state: open another";
    DieselError::DatabaseError(DatabaseErrorKind::ClosedConnection, Box::new(message.to_owned()))
}

fn has_state(error: &DieselError, states: &[&str]) -> bool {
    let DieselError::DatabaseError(_, info) = error else { return false };
    info.sqlstate().is_some_and(|state| states.contains(&state.as_str()))
}

impl Error {
    /// Whether `error` comes from a conflict with another transaction, so that running one's own again may succeed: a
    /// deadlock, a serialization failure, a conflict in a Galera cluster, a busy SQLite database, or a MariaDB table
    /// that was altered while the statement started.
    ///
    /// A stale version, a lock that NOWAIT did not get and a lock timeout on a server are not transient.
    ///
    /// ```
    /// assert!(!jpql::Error::is_transient(&diesel::NotFound));
    /// ```
    pub fn is_transient(error: &DieselError) -> bool {
        // diesel gives these the kind `Unknown`: all of SQLite's, and MySQL's at COMMIT.
        const MESSAGES: [&str; 6] = [
            "database is locked",
            "database table is locked",
            "Deadlock found when trying to get lock",
            "Record has changed since last read",
            "Got error 149 ",
            "Prepared statement needs to be re-prepared",
        ];
        match error {
            DieselError::DatabaseError(DatabaseErrorKind::SerializationFailure, _) => true,
            DieselError::DatabaseError(_, info) => {
                has_state(error, &["40001", "40P01"]) || MESSAGES.iter().any(|start| info.message().starts_with(start))
            }
            DieselError::RollbackErrorOnCommit { commit_error, .. } => Self::is_transient(commit_error),
            _ => false,
        }
    }
}
