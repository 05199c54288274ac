//! What a database must do: take statements, give rows of cells, and keep transactions.
//!
//! Work of several statements is written once, as `async` code over a [`Session`]. On a blocking connection every step
//! is ready at once, so one poll runs it to its end.

mod bound;
mod caseless;
mod cells;
mod decision;
pub mod failure;
mod few;
pub mod identity;
mod interface;
mod statement;
pub mod transaction;
mod variant;

pub use self::bound::{Bound, row_count};
pub use self::cells::{Cells, Read, Usual};
pub use self::few::Few;
pub use self::interface::{BlockingSession, RowSink, Session, Step, Work, complete};
pub use self::statement::{Paging, Statement};
pub use self::transaction::{Levels, begin, end};
pub use self::variant::{Chosen, Ending, Variant, Variants};
