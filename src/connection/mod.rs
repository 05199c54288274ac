//! diesel's and diesel-async's connections, as sessions.

#[cfg(feature = "async")]
pub mod async_rows;
#[cfg(feature = "async")]
pub mod async_session;
#[cfg(feature = "async")]
mod async_transaction;
#[cfg(feature = "async")]
pub mod asynchronous;
pub mod blocking;
mod executor;
mod galera;
mod job;
mod retry;
#[cfg(all(feature = "async", feature = "postgres-backend"))]
pub mod shared;
pub mod via;

pub use self::executor::{Executor, Outlives};
pub use self::job::{Job, Task};
pub use self::retry::retry;
#[cfg(feature = "async")]
pub use self::retry::retry_async;
