//! `load_iter` and `load_stream`.

use diesel::Connection;
use diesel_async::sync_connection_wrapper::SyncConnectionWrapper;
use futures_util::{StreamExt, TryStreamExt};
use jpql::ErrorKind;
use jpql::prelude::*;

use crate::shop::{Item, Maker, all_items, stock};
use crate::support::{Backend, Database, Outcome, assert_refused, assert_rejected};

for_every_backend! {
    #[test]
    fn rows_come_one_at_a_time() -> Outcome {
        let database = Database::empty(BACKEND)?;
        let conn = &mut database.connect::<Blocking>()?;
        let items = stock(conn, 500)?;
        let names = jpql!("SELECT UPPER(i.name) FROM Item i ORDER BY i.id");
        assert_eq!(names.load_iter(conn)?.nth(1), Some(Ok("ITEM 2".to_owned())));
        // The connection is usable after an iterator that was dropped early, in a transaction too.
        conn.transaction(|conn| all_items().load_iter(conn)?.next().transpose())?;
        assert_eq!(all_items().offset(3).load_iter(conn)?.collect::<Result<Vec<_>, _>>()?, items[3..]);
        let fetched = jpql!("SELECT DISTINCT m FROM Maker m JOIN FETCH m.items").load_iter(conn)?;
        let sizes = fetched.map(|maker| Ok(maker?.items.get().map(<[_]>::len))).collect::<Outcome<Vec<_>>>()?;
        assert_eq!(sizes, [Some(250); 2]);

        database.execute("UPDATE items SET colour = 'Mauve' WHERE id = 2")?;
        let mut rows = all_items().load_iter(conn)?;
        assert_eq!(rows.next().transpose()?.as_ref(), items.first());
        assert_refused(rows.next().transpose(), ErrorKind::Decode, "Mauve");
        assert_eq!(rows.next().transpose()?.as_ref(), items.get(2));
        Ok(())
    }
}

/// The runtime has one thread, on which diesel-async panics if its running task is dropped.
#[tokio::test]
async fn an_async_sqlite_stream_can_be_left_at_any_row() -> Outcome {
    use diesel_async::AsyncConnection;

    let database = Database::empty(Backend::Sqlite)?;
    let items = stock(&mut database.connect::<diesel::SqliteConnection>()?, 2000)?;
    let conn = &mut SyncConnectionWrapper::<diesel::SqliteConnection>::establish(database.url()).await?;
    for wanted in [0, 1, 128, 129, 1999, 2000, 2001] {
        let rows: Vec<Item> = all_items().load_stream(conn).await?.take(wanted).try_collect().await?;
        assert_eq!(rows, items[..wanted.min(items.len())]);
        // This needs the connection to itself.
        conn.set_prepared_statement_cache_size(diesel::connection::CacheSize::Unbounded);
    }
    assert_eq!(all_items().limit(0).load_stream(conn).await?.count().await, 0);

    let overflowing = jpql!("SELECT i.id * :factor FROM Item i ORDER BY i.id", factor = i64::MAX / 300);
    let products: Vec<_> = overflowing.load_stream(conn).await?.collect().await;
    assert_eq!(products.iter().map(Result::is_ok).collect::<Vec<_>>(), [vec![true; 300], vec![false]].concat());

    let unknown = jpql!("SELECT i.id FROM Item i WHERE FUNCTION('no_such_function', i.id) = 1");
    assert_rejected(unknown.load_stream(conn).await.map(drop));
    Ok(())
}

/// Peak memory is a whole process's, so each test runs itself again as a child, which reads `JPQL_STREAM_ROWS`.
#[cfg(target_os = "linux")]
mod memory {
    use super::*;

    /// A view of a million rows.
    #[derive(Entity)]
    struct Number {
        #[jpql(id)]
        value: i32,
    }

    const VIEW: &str = "CREATE VIEW numbers AS
        WITH RECURSIVE n (value) AS (SELECT 1 UNION ALL SELECT value + 1 FROM n WHERE value < 1000000) SELECT * FROM n";

    fn numbers(rows: i64) -> jpql::Select<Number> {
        jpql!("SELECT n FROM Number n").limit(rows)
    }

    fn assert_flat(backend: Backend, sum: impl FnOnce(&str, i64) -> Outcome<i64>) -> Outcome {
        if let Ok(rows) = std::env::var("JPQL_STREAM_ROWS") {
            let (database, rows) = (Database::empty(backend)?, rows.parse()?);
            database.execute(VIEW)?;
            assert_eq!(sum(database.url(), rows)?, rows * (rows + 1) / 2);
            println!("{}", std::fs::read_to_string("/proc/self/status")?);
            return Ok(());
        }
        let peak = |rows: &str| -> Outcome<u64> {
            let test = std::thread::current().name().map(str::to_owned).ok_or("the test has no name")?;
            let mut child = std::process::Command::new(std::env::current_exe()?);
            let output = child.args([&test, "--exact", "--nocapture"]).env("JPQL_STREAM_ROWS", rows).output()?;
            assert!(output.status.success(), "{output:?}");
            let report = String::from_utf8(output.stdout)?;
            Ok(report.split_whitespace().skip_while(|word| *word != "VmHWM:").nth(1).ok_or("no VmHWM")?.parse()?)
        };
        let (few, many) = (peak("100000")?, peak("1000000")?);
        assert!(many * 5 <= few * 6, "{few} kB for 100,000 rows, and {many} kB for 1,000,000");
        Ok(())
    }

    fn sum_of_stream<C: jpql::AsyncConnection<V>, V>(url: &str, rows: i64) -> Outcome<i64> {
        tokio::runtime::Runtime::new()?.block_on(async {
            let mut conn = C::establish(url).await?;
            let stream = numbers(rows).load_stream(&mut conn).await?;
            Ok(stream.try_fold(0, async |sum, number| Ok(sum + i64::from(number.value))).await?)
        })
    }

    fn sum(mut numbers: impl Iterator<Item = diesel::QueryResult<Number>>) -> Outcome<i64> {
        numbers.try_fold(0, |sum, number| Ok(sum + i64::from(number?.value)))
    }

    #[test]
    fn sqlite_iterator() -> Outcome {
        assert_flat(Backend::Sqlite, |url, rows| {
            sum(numbers(rows).load_iter(&mut diesel::SqliteConnection::establish(url)?)?)
        })
    }

    #[test]
    fn sqlite_stream() -> Outcome {
        assert_flat(Backend::Sqlite, sum_of_stream::<SyncConnectionWrapper<diesel::SqliteConnection>, _>)
    }

    #[cfg(feature = "postgres")]
    #[test]
    fn postgres_iterator() -> Outcome {
        assert_flat(Backend::Postgres, |url, rows| {
            sum(numbers(rows).load_iter(&mut diesel::PgConnection::establish(url)?)?)
        })
    }

    #[cfg(feature = "postgres")]
    #[test]
    fn postgres_stream() -> Outcome {
        assert_flat(Backend::Postgres, sum_of_stream::<diesel_async::AsyncPgConnection, _>)
    }
}
