//! Runs a transaction again after a conflict.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use diesel::QueryResult;
use diesel::connection::LoadConnection;

use super::galera;
use crate::backend::{Backend, Driver, undocumented};
use crate::error::Error;

const TRIES: u32 = 20;
const LONGEST_WAIT: Duration = Duration::from_millis(500);

/// How long to wait after the `tries`th failure; `None` to give up. Chance keeps rivals from meeting again.
fn pause<T>(outcome: &QueryResult<T>, tries: u32) -> Option<Duration> {
    let longest = Duration::from_millis(1 << tries).min(LONGEST_WAIT);
    let share = RandomState::new().hash_one(tries) as f64 / u64::MAX as f64;
    (tries < TRIES && outcome.as_ref().is_err_and(Error::is_transient)).then(|| longest.mul_f64(0.25 + 0.75 * share))
}

#[diagnostic::on_unimplemented(
    message = "`retry` needs a blocking diesel connection, not `{Self}`",
    label = "with a diesel-async connection, call `jpql::retry_async`",
    note = "a pool is no connection: take one from it, as in `&mut pool.get()?`"
)]
pub trait Retries: LoadConnection<Backend: Backend> {}

#[diagnostic::do_not_recommend]
impl<C: LoadConnection<Backend: Backend>> Retries for C {}

#[cfg(feature = "async")]
#[diagnostic::on_unimplemented(
    message = "`retry_async` needs a diesel-async connection, not `{Self}`",
    label = "with a blocking connection, call `jpql::retry`",
    note = "a pool is no connection: take one from it, as in `&mut pool.get().await?`"
)]
pub trait RetriesAsync: diesel_async::AsyncConnection<Backend: Backend> {}

#[cfg(feature = "async")]
#[diagnostic::do_not_recommend]
impl<C: diesel_async::AsyncConnection<Backend: Backend>> RetriesAsync for C {}

fn refuse_nesting(is_in_transaction: bool) -> QueryResult<()> {
    let message =
        "`retry` cannot run inside another transaction, which a conflict ends too: move it around the outermost";
    if is_in_transaction { Err(Error::query(message).into()) } else { Ok(()) }
}

/// Runs `work` in a transaction, and again in a new one for as long as it fails with a
/// [transient](Error::is_transient) error, at its COMMIT too.
///
/// It waits a random time between two tries, at first up to 2 ms and then up to twice as long each time, but never more
/// than half a second. The twentieth error is the result. Inside another transaction it is an error, and runs nothing.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut database()?;
/// let price = jpql::retry(conn, |conn| {
///     let mut orbit = jpql::find::<Magazine>(conn, 1)?;
///     orbit.price += 1.0;
///     jpql::update(conn, &orbit)?;
///     Ok(orbit.price)
/// })?;
/// assert_eq!(price, 7.0);
/// # QueryResult::Ok(())
/// ```
pub fn retry<C: Retries, T>(connection: &mut C, mut work: impl FnMut(&mut C) -> QueryResult<T>) -> QueryResult<T> {
    refuse_nesting(undocumented::transactions(connection).is_open()?)?;
    let mut tries = 0;
    loop {
        let outcome = connection.transaction(|connection| {
            let is_guarded =
                galera::may_be_node(C::Backend::DIALECT) && connection.batch_execute(galera::GUARD).is_ok();
            let outcome = work(connection);
            if is_guarded && let Err(error) = connection.batch_execute(galera::VERIFY) {
                return connection.batch_execute(galera::RESTORE).and(galera::lost(outcome, error));
            } else if is_guarded && outcome.is_err() {
                let _ = connection.batch_execute(galera::ABANDON);
            }
            outcome
        });
        tries += 1;
        let Some(pause) = pause(&outcome, tries) else { return outcome };
        std::thread::sleep(pause);
    }
}

/// [`retry`] for a diesel-async connection. Each try calls a clone of `work`, which is what lets its future be `Send`.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut diesel_async::sync_connection_wrapper::SyncConnectionWrapper::<_>::new(database()?);
/// # tokio::runtime::Runtime::new().unwrap().block_on(async {
/// let raised = jpql::retry_async(conn, async |conn| jpql!("UPDATE Magazine m SET m.price = 9").execute(conn).await);
/// assert_eq!(raised.await?, 3);
/// # QueryResult::Ok(()) })?;
/// # QueryResult::Ok(())
/// ```
#[cfg(feature = "async")]
pub async fn retry_async<C: RetriesAsync, T>(
    connection: &mut C,
    work: impl AsyncFnOnce(&mut C) -> QueryResult<T> + Clone,
) -> QueryResult<T> {
    refuse_nesting(undocumented::asynchronous::transactions(connection).is_open()?)?;
    let mut tries = 0;
    loop {
        let outcome = super::async_transaction::run(connection, work.clone()).await;
        tries += 1;
        let Some(pause) = pause(&outcome, tries) else { return outcome };
        sleep(pause).await;
    }
}

/// On a thread, since the runtime may have no timer.
#[cfg(feature = "async")]
async fn sleep(pause: Duration) {
    if let Ok(runtime) = tokio::runtime::Handle::try_current() {
        let _ = runtime.spawn_blocking(move || std::thread::sleep(pause)).await;
    } else {
        std::thread::sleep(pause);
    }
}
