//! A node of a MariaDB Galera cluster that meets a conflict while it prepares a statement ends the transaction, and
//! tells nobody. These statements go around a transaction's work, so that nothing is stored then and the end is noticed.

use diesel::QueryResult;
use diesel::result::{DatabaseErrorKind, Error as DieselError};
use jpql_core::program::Dialect;

use crate::error::Error;

/// The session's mode holds from the next transaction on. A server that does not know Galera refuses this.
pub const GUARD: &str =
    "IF @@wsrep_on THEN SET @jpql_read_only = @@tx_read_only, SESSION tx_read_only = 1; SAVEPOINT jpql_whole; END IF";

/// Fails if the transaction has ended.
pub const VERIFY: &str =
    "IF @@wsrep_on THEN SET SESSION tx_read_only = @jpql_read_only; RELEASE SAVEPOINT jpql_whole; END IF";

/// Follows a failed [`VERIFY`], which a conflict may have kept from starting.
pub const RESTORE: &str = "SET SESSION tx_read_only = @jpql_read_only";

/// Follows work that has failed. A conflict that was reported to diesel's own ROLLBACK would cost the connection.
pub const ABANDON: &str = "ROLLBACK";

pub fn may_be_node(dialect: Dialect) -> bool {
    matches!(dialect, Dialect::Mysql | Dialect::Mariadb)
}

/// The outcome of work after which [`VERIFY`] has failed with `error`.
pub fn lost<T>(outcome: QueryResult<T>, error: DieselError) -> QueryResult<T> {
    match (outcome, &error) {
        (Err(own), _) if Error::is_transient(&own) => Err(own),
        (_, DieselError::DatabaseError(_, info)) if info.message().starts_with("SAVEPOINT jpql_whole") => {
            let message = "the cluster has ended this transaction after a conflict".to_owned();
            Err(DieselError::DatabaseError(DatabaseErrorKind::SerializationFailure, Box::new(message)))
        }
        _ => Err(error),
    }
}
