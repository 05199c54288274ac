//! `load_iter` and `load_stream`.

use diesel::Connection;
use jpql::ErrorKind;
use jpql::prelude::*;

use crate::shop::{Item, Maker, all_items, stock};
use crate::support::{Database, Outcome, assert_refused};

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

/// Peak memory is a whole process's, so each test runs itself again as a child, which reads `JPQL_STREAM_ROWS`.
#[cfg(target_os = "linux")]
mod memory {
    use super::*;
    use crate::support::Backend;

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

    #[cfg(feature = "postgres")]
    fn sum_of_stream<C: jpql::AsyncConnection<V>, V>(url: &str, rows: i64) -> Outcome<i64> {
        use futures_util::TryStreamExt;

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

    /// diesel-async's own `load` for SQLite keeps every row, so this is how an async program streams there.
    #[test]
    fn sqlite_iterator_on_an_async_connection() -> Outcome {
        type Async = diesel_async::sync_connection_wrapper::SyncConnectionWrapper<diesel::SqliteConnection>;
        assert_flat(Backend::Sqlite, |url, rows| {
            tokio::runtime::Runtime::new()?.block_on(async {
                let mut conn = <Async as diesel_async::AsyncConnection>::establish(url).await?;
                conn.spawn_blocking(move |conn| Ok(sum(numbers(rows).load_iter(conn)?))).await?
            })
        })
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
