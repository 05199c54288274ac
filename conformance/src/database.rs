//! Fresh, isolated databases on each backend, empty or loaded with the corpus.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{SystemTime, UNIX_EPOCH};

use diesel::connection::SimpleConnection;
use diesel::{Connection, SqliteConnection};

use crate::Result;

const SCHEMA: &str = include_str!("../corpus/schema.sql");
const DATA: &str = include_str!("../corpus/data.sql");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Sqlite,
    Postgres,
    Mariadb,
    Mysql,
}

impl Backend {
    pub const ALL: [Self; 4] = [Self::Sqlite, Self::Postgres, Self::Mariadb, Self::Mysql];

    /// The name on the command line, which is also that of the Cargo feature.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sqlite => "sqlite",
            Self::Postgres => "postgres",
            Self::Mariadb => "mariadb",
            Self::Mysql => "mysql",
        }
    }

    pub fn is_compiled_in(self) -> bool {
        match self {
            Self::Sqlite => true,
            Self::Postgres => cfg!(feature = "postgres"),
            Self::Mariadb => cfg!(feature = "mariadb"),
            Self::Mysql => cfg!(feature = "mysql"),
        }
    }

    fn server_url(self) -> Result<String> {
        let variable = format!("JPQL_{}_URL", self.name().to_uppercase());
        std::env::var(&variable).map_err(|_| format!("{variable} is not set: run under scripts/with-databases").into())
    }

    fn connect(self, url: &str) -> Result<Box<dyn SimpleConnection>> {
        match self {
            Self::Sqlite => Ok(Box::new(SqliteConnection::establish(url)?)),
            #[cfg(feature = "postgres")]
            Self::Postgres => Ok(Box::new(diesel::PgConnection::establish(url)?)),
            #[cfg(feature = "mariadb")]
            Self::Mariadb => Ok(Box::new(diesel::MariadbConnection::establish(url)?)),
            #[cfg(feature = "mysql")]
            Self::Mysql => Ok(Box::new(diesel::MysqlConnection::establish(url)?)),
            #[allow(unreachable_patterns, reason = "reachable unless every feature is on")]
            _ => Err(format!("this build lacks the feature `{}`", self.name()).into()),
        }
    }
}

/// A database of its own, which is dropped with this value. Drop its connections first.
pub struct Database {
    backend: Backend,
    name: String,
    url: String,
    home: Home,
}

enum Home {
    /// SQLite frees a database in memory when its last connection closes.
    Memory {
        _keeper: Mutex<SqliteConnection>,
    },
    Server {
        url: String,
    },
}

impl Database {
    /// A database without tables, with the backend's default collation on MariaDB and C.UTF-8 on PostgreSQL.
    pub fn empty(backend: Backend) -> Result<Self> {
        let name = unique_name();
        let create = match backend {
            Backend::Sqlite => {
                let url = format!("file:/{name}?vfs=memdb");
                let home = Home::Memory { _keeper: Mutex::new(SqliteConnection::establish(&url)?) };
                return Ok(Self { backend, name, url, home });
            }
            Backend::Postgres => format!("CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C.UTF-8'"),
            Backend::Mariadb | Backend::Mysql => format!("CREATE DATABASE {name} CHARACTER SET utf8mb4"),
        };
        let server = backend.server_url()?;
        backend.connect(&server)?.batch_execute(&create)?;
        Ok(Self { backend, url: with_database(&server, &name), name, home: Home::Server { url: server } })
    }

    /// A database with the corpus's tables and rows.
    pub fn corpus(backend: Backend) -> Result<Self> {
        let database = Self::empty(backend)?;
        database.execute(&corpus_sql(backend))?;
        Ok(database)
    }

    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// For a pool or an async connection. SQLite's holds only within this process.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// This database behind another address of its server, such as PgBouncer's.
    pub fn url_through(&self, server_url: &str) -> String {
        with_database(server_url, &self.name)
    }

    pub fn connect<C: Connection>(&self) -> Result<C> {
        Ok(C::establish(&self.url)?)
    }

    /// Runs statements on a connection of their own, so that no session setting outlives them.
    pub fn execute(&self, sql: &str) -> Result<()> {
        Ok(self.backend.connect(&self.url)?.batch_execute(sql)?)
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        let Home::Server { url } = &self.home else { return };
        let sql = match self.backend {
            Backend::Postgres => format!("DROP DATABASE {} WITH (FORCE)", self.name),
            // A transaction that was left open would otherwise hold this up for a day.
            _ => format!("SET SESSION lock_wait_timeout = 10; DROP DATABASE {}", self.name),
        };
        if let Err(error) = self.backend.connect(url).and_then(|mut server| Ok(server.batch_execute(&sql)?)) {
            eprintln!("the database {} was left behind: {error}", self.name);
        }
    }
}

/// A private SQLite database in memory, loaded with the corpus.
pub fn sqlite() -> Result<SqliteConnection> {
    let mut connection = SqliteConnection::establish(":memory:")?;
    connection.batch_execute(&corpus_sql(Backend::Sqlite))?;
    Ok(connection)
}

/// The corpus's schema and data, adjusted to the backend as their headers say.
pub fn corpus_sql(backend: Backend) -> String {
    match backend {
        Backend::Postgres => format!("{SCHEMA}\n{DATA}"),
        Backend::Sqlite => format!(
            "{}\n{DATA}\nUPDATE sample SET bytes_req = CAST(bytes_req AS BLOB), bytes_opt = CAST(bytes_opt AS BLOB);",
            SCHEMA.replace(" BYTEA", " BLOB")
        ),
        Backend::Mariadb | Backend::Mysql => {
            let schema = SCHEMA
                .replace(" REAL", " FLOAT")
                .replace(" TIMESTAMP(3)", " DATETIME(3)")
                .replace(" BYTEA", " BLOB")
                .replace("\n);", "\n) CHARACTER SET utf8mb4 COLLATE utf8mb4_nopad_bin;");
            format!(
                "SET @original_mode = @@sql_mode;\nSET sql_mode = CONCAT(@@sql_mode, ',NO_BACKSLASH_ESCAPES');\n\
                 {schema}\n{DATA}\nSET sql_mode = @original_mode"
            )
        }
    }
}

fn unique_name() -> String {
    static CREATED: AtomicUsize = AtomicUsize::new(0);
    // The clock tells apart processes of one id, in other containers or before a crash.
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros();
    format!("jpql_{}_{now}_{}", std::process::id(), CREATED.fetch_add(1, Ordering::Relaxed))
}

fn with_database(url: &str, name: &str) -> String {
    let (address, options) = url.split_at(url.find('?').unwrap_or(url.len()));
    let (scheme, rest) = address.split_once("://").unwrap_or(("", address));
    let authority = rest.split('/').next().unwrap_or(rest);
    format!("{scheme}://{authority}/{name}{options}")
}

#[cfg(test)]
mod tests {
    use diesel::RunQueryDsl;
    use diesel::dsl::sql;
    use diesel::sql_types::BigInt;

    use super::*;

    #[test]
    fn the_database_name_replaces_the_path_of_a_url() {
        assert_eq!(with_database("postgres://u:p@h:1/old?a=b/c", "new"), "postgres://u:p@h:1/new?a=b/c");
        assert_eq!(with_database("mysql://h", "new"), "mysql://h/new");
    }

    #[test]
    fn databases_are_isolated_and_shared_between_their_connections() -> Result<()> {
        let (changed, untouched) = (Database::corpus(Backend::Sqlite)?, Database::corpus(Backend::Sqlite)?);
        changed.execute("DELETE FROM movie WHERE id = 1")?;
        for (database, expected) in [(changed, 4), (untouched, 5)] {
            let mut connection: SqliteConnection = database.connect()?;
            let movies: i64 = sql::<BigInt>("SELECT COUNT(*) FROM movie").get_result(&mut connection)?;
            assert_eq!(movies, expected);
        }
        Ok(())
    }
}
