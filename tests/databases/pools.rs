//! Many threads on one pool, and many clients behind PgBouncer.

use diesel::connection::SimpleConnection;
use diesel::r2d2::{ConnectionManager, Pool};
use jpql::prelude::*;
use jpql::{ErrorKind, find, update};

use crate::shop::{Item, item, stock};
use crate::support::{Backend, Conn, Database, Outcome};

const THREADS: i64 = 16;
const ROUNDS: i32 = 10;

for_every_backend! {
    #[test]
    fn sixteen_threads_on_a_pool() -> Outcome {
        let (database, folder) = (Database::empty(BACKEND)?, tempfile::tempdir()?);
        let file = folder.path().join("pool.db").display().to_string();
        let url = if BACKEND == Backend::Sqlite { &file } else { database.url() };
        let pool = Pool::builder().max_size(4).build(ConnectionManager::<Blocking>::new(url))?;
        contend(|| {
            let mut conn = pool.get()?;
            if BACKEND == Backend::Sqlite {
                conn.batch_execute("PRAGMA busy_timeout = 60000; PRAGMA synchronous = OFF")?;
            }
            Ok(conn)
        })
    }
}

/// Every thread reads an item of its own, and adds to the stock of the first.
fn contend<C: Conn<V>, V>(connect: impl Fn() -> Outcome<C> + Sync) -> Outcome {
    stock(&mut connect()?, THREADS + 1)?;
    let work = |id: i64| -> Outcome {
        for _ in 0..ROUNDS {
            let conn = &mut connect()?;
            let query = jpql!("SELECT UPPER(i.name), i FROM Item i WHERE :id IS NULL OR i.id = :id");
            assert_eq!(query.single(conn)?, (format!("ITEM {id}"), item(id)));
            restock(conn)?;
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (2..THREADS + 2).map(|id| scope.spawn(move || work(id))).collect();
        threads.into_iter().try_for_each(|thread| thread.join().unwrap())
    })?;
    let first = jpql!("SELECT i FROM Item i JOIN FETCH i.tags").single(&mut connect()?)?;
    let updates = THREADS as i32 * ROUNDS;
    assert_eq!((first.version, first.stock), (updates, item(1).stock + updates));
    assert_eq!(first.tags.get(), Some(&[first.stock.to_string()][..]));
    Ok(())
}

fn restock<V>(conn: &mut impl Conn<V>) -> diesel::QueryResult<()> {
    loop {
        let mut first = find::<Item>(conn, 1)?;
        first.stock += 1;
        first.tags = vec![first.stock.to_string()].into();
        match update(conn, &first) {
            Err(error) if jpql::Error::of(&error).is_some_and(|error| error.kind() == ErrorKind::StaleVersion) => {}
            outcome => return outcome,
        }
    }
}

#[cfg(feature = "postgres")]
#[test]
fn pgbouncer_in_transaction_mode_without_the_statement_cache() -> Outcome {
    use diesel::Connection;

    let database = Database::empty(Backend::Postgres)?;
    let url = database.url_through(&std::env::var("JPQL_PGBOUNCER_URL")?);
    let pool = Pool::builder().max_size(8).build(ConnectionManager::<diesel::PgConnection>::new(url))?;
    contend(|| {
        let mut conn = pool.get()?;
        conn.set_prepared_statement_cache_size(diesel::connection::CacheSize::Disabled);
        Ok(conn)
    })
}
