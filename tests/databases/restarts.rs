//! A server that restarts in the middle of a query gives the right rows or an error, and loses half a write whole.
//!
//! The test starts servers of its own, through `scripts/with-databases`, so that no other test loses its connection.

use std::process::Command;

use diesel::connection::InstrumentationEvent;
use diesel::r2d2::{ConnectionManager, Pool};
use futures_util::StreamExt;
use jpql::prelude::*;

use crate::shop::{Item, item, stock};
use crate::support::{Backend, Conn, Database, Outcome, texts};

const ITEMS: i64 = 1500;

#[test]
fn servers_that_restart() -> Outcome {
    if std::env::var_os("JPQL_OWN_SERVERS").is_none() {
        let mut child = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/with-databases"));
        child.arg(std::env::current_exe()?).args(["restarts::servers_that_restart", "--exact"]);
        let output = child.env("JPQL_OWN_SERVERS", "1").output()?;
        let report = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && report.contains("1 passed"), "{report}");
        return Ok(());
    }
    #[cfg(feature = "postgres")]
    {
        survive::<diesel::PgConnection, _, diesel_async::AsyncPgConnection, _>(Backend::Postgres)?;
        iterate_on_postgres()?;
    }
    #[cfg(feature = "mariadb")]
    survive::<diesel::MariadbConnection, _, diesel_async::AsyncMariadbConnection, _>(Backend::Mariadb)?;
    #[cfg(feature = "mysql")]
    survive::<diesel::MysqlConnection, _, diesel_async::AsyncMysqlConnection, _>(Backend::Mysql)?;
    Ok(())
}

fn restart(backend: Backend) {
    let variable = if backend == Backend::Postgres { "JPQL_POSTGRES_RESTART" } else { "JPQL_MARIADB_RESTART" };
    assert!(Command::new(std::env::var(variable).unwrap()).status().unwrap().success());
}

/// Far more rows than the buffers between server and client hold.
fn pairs() -> jpql::Select<(String, String)> {
    jpql!("SELECT a.name, b.name FROM Item a, Item b")
}

fn restart_before_the_tags<V>(conn: &mut impl Conn<V>) {
    let backend = conn.backend();
    conn.set_instrumentation(move |event: InstrumentationEvent<'_>| {
        if matches!(event, InstrumentationEvent::StartQuery { query, .. } if query.to_string().contains("items_tags")) {
            restart(backend);
        }
    });
}

fn survive<C, V, A, W>(backend: Backend) -> Outcome
where
    C: diesel::r2d2::R2D2Connection + 'static,
    diesel::r2d2::PooledConnection<ConnectionManager<C>>: Conn<V>,
    A: jpql::AsyncConnection<W>,
{
    let database = Database::empty(backend)?;
    let pool = Pool::builder().max_size(1).build(ConnectionManager::<C>::new(database.url()))?;
    stock(&mut pool.get()?, ITEMS)?;

    let mut conn = pool.get()?;
    restart_before_the_tags(&mut conn);
    assert!(jpql::update(&mut conn, &Item { stock: 0, tags: texts(&["new"]), ..item(1) }).is_err());
    drop(conn);
    let mut conn = pool.get()?;
    assert_eq!(jpql::find::<Item>(&mut conn, 1)?, item(1));
    restart_before_the_tags(&mut conn);
    assert!(jpql!("SELECT DISTINCT i FROM Item i LEFT JOIN FETCH i.tags").load(&mut conn).is_err());
    drop(conn);

    tokio::runtime::Runtime::new()?.block_on(async {
        let mut conn = A::establish(database.url()).await?;
        let mut rows = pairs().load_stream(&mut conn).await?;
        rows.next().await.transpose()?;
        restart(backend);
        assert_whole_or_failed(rows.map(|row| row.is_ok()).collect().await);
        Ok(())
    })
}

#[track_caller]
fn assert_whole_or_failed(rest: Vec<bool>) {
    assert!(
        rest.last() == Some(&false) || rest.len() as i64 == ITEMS * ITEMS - 1,
        "it ended after {} rows",
        rest.len()
    );
}

#[cfg(feature = "postgres")]
fn iterate_on_postgres() -> Outcome {
    let database = Database::empty(Backend::Postgres)?;
    let conn = &mut database.connect::<diesel::PgConnection>()?;
    stock(conn, ITEMS)?;
    let mut rows = pairs().load_iter(conn)?;
    rows.next().transpose()?;
    restart(Backend::Postgres);
    assert_whole_or_failed(rows.map(|row| row.is_ok()).collect());
    Ok(())
}
