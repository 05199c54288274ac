//! One try of `retry_async`: a transaction of diesel-async's that does not outlive its future.

use diesel::QueryResult;
use diesel_async::{AsyncConnection, TransactionManager};
use jpql_core::program::Dialect;

use super::async_session::{droppable, send, where_it_may_block};
use super::galera;
use crate::backend::undocumented::asynchronous::{Manager, transactions};
use crate::backend::{Backend, Driver};
use crate::session::transaction::last_words;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// diesel-async's manager cannot recover from losing the answer to BEGIN, COMMIT or ROLLBACK.
    Switching,
    Working,
    Ended,
}

struct Transaction<'c, C: AsyncConnection<Backend: Backend>> {
    connection: &'c mut C,
    phase: Phase,
}

pub async fn run<C: AsyncConnection<Backend: Backend>, T>(
    connection: &mut C,
    work: impl AsyncFnOnce(&mut C) -> QueryResult<T>,
) -> QueryResult<T> {
    let mut transaction = Transaction { connection, phase: Phase::Switching };
    let outcome = transaction.around(work).await;
    transaction.phase = Phase::Ended;
    outcome
}

impl<C: AsyncConnection<Backend: Backend>> Transaction<'_, C> {
    async fn around<T>(&mut self, work: impl AsyncFnOnce(&mut C) -> QueryResult<T>) -> QueryResult<T> {
        let dialect = C::Backend::DIALECT;
        droppable(Box::pin(Manager::<C>::begin_transaction(self.connection)), dialect).await?;
        self.phase = Phase::Working;
        let outcome = guarded(self.connection, work).await;
        self.phase = Phase::Switching;
        if outcome.is_ok() {
            droppable(Box::pin(Manager::<C>::commit_transaction(self.connection)), dialect).await?;
        } else {
            // A failed rollback breaks the connection, which the next try or call reports.
            let _ = droppable(Box::pin(Manager::<C>::rollback_transaction(self.connection)), dialect).await;
        }
        outcome
    }

    fn abandon(&mut self) {
        let dialect = C::Backend::DIALECT;
        if transactions(self.connection).is_open().is_err() {
            return;
        }
        if dialect == Dialect::Sqlite || (dialect == Dialect::Postgres && self.phase == Phase::Working) {
            send(self.connection, "ROLLBACK");
            transactions(self.connection).forget();
        } else {
            send(self.connection, last_words(dialect));
            transactions(self.connection).mark_broken();
        }
    }
}

impl<C: AsyncConnection<Backend: Backend>> Drop for Transaction<'_, C> {
    fn drop(&mut self) {
        match (self.phase, C::Backend::DIALECT) {
            (Phase::Ended, _) => {}
            (_, Dialect::Sqlite) => where_it_may_block(|| self.abandon()),
            _ => self.abandon(),
        }
    }
}

async fn guarded<C: AsyncConnection<Backend: Backend>, T>(
    connection: &mut C,
    work: impl AsyncFnOnce(&mut C) -> QueryResult<T>,
) -> QueryResult<T> {
    let is_guarded = galera::may_be_node(C::Backend::DIALECT) && connection.batch_execute(galera::GUARD).await.is_ok();
    let outcome = work(connection).await;
    if is_guarded && let Err(error) = connection.batch_execute(galera::VERIFY).await {
        return connection.batch_execute(galera::RESTORE).await.and(galera::lost(outcome, error));
    } else if is_guarded && outcome.is_err() {
        let _ = connection.batch_execute(galera::ABANDON).await;
    }
    outcome
}
