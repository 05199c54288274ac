//! Runs compiled programs. Nothing here is generic over rows or connections, so it is compiled once, in this crate.

pub mod conflict;
mod cursor;
pub mod generated;
mod insertion;
mod lock;
mod mutation;
mod paging;
mod request;
mod restate;
mod runnable;
mod select;
mod staging;
mod window;
mod write;

pub use self::cursor::Cursor;
pub use self::request::{Arguments, Request, Source};
pub use self::restate::Original;
pub use self::runnable::{Compiled, Runnable, no_rows};
pub use self::select::Sink;
pub use self::window::WindowSink;
