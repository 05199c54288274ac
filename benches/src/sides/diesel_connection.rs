//! The connection that the jpql and diesel sides share.

use std::cell::RefCell;
use std::rc::Rc;

use anyhow::Result;
use diesel::connection::SimpleConnection;
use diesel::{Connection, PgConnection, SqliteConnection};

use crate::database::{Address, Backend};

pub type SharedConnection = Rc<RefCell<DieselConnection>>;

pub enum DieselConnection {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
}

/// Compiles the body once for each concrete connection type, as an application with one backend would have it.
macro_rules! with_connection {
    ($connection:expr, |$name:ident| $body:expr) => {
        match $connection {
            DieselConnection::Sqlite($name) => $body,
            DieselConnection::Postgres($name) => $body,
        }
    };
}
pub(super) use with_connection;

impl DieselConnection {
    pub fn establish(address: &Address) -> Result<Self> {
        Ok(match address.backend {
            Backend::Sqlite => Self::Sqlite(SqliteConnection::establish(&address.url)?),
            Backend::Postgres => Self::Postgres(PgConnection::establish(&address.url)?),
        })
    }

    pub fn execute_script(&mut self, sql: &str) -> Result<()> {
        Ok(with_connection!(self, |conn| conn.batch_execute(sql))?)
    }
}
