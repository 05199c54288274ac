//! What a schema does by itself, and how it follows the entities: `on_delete` and `Unit::migration`.

#[macro_use]
#[path = "../databases/support.rs"]
#[allow(dead_code, reason = "the other users of this file need the rest")]
mod support;

mod beside_a_writer;
mod changes;
mod every_type;
mod foreign;
mod hierarchies;
mod on_delete;
mod probe;
mod sqlite_limits;
mod whole_schemas;
