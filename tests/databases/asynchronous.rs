//! diesel-async's connections, with both preludes in scope and futures that move between threads.

use diesel::prelude::*;
use diesel_async::AsyncConnection;
#[allow(unused_imports, reason = "its methods have the names of jpql's, and must not get in their way")]
use diesel_async::RunQueryDsl;
use diesel_async::pooled_connection::AsyncDieselConnectionManager;
use diesel_async::pooled_connection::deadpool::Pool;
use futures_util::{StreamExt, TryStreamExt};
use jpql::prelude::*;
use jpql::{ErrorKind, delete, fetch, find_async, insert, insert_all, update};

use crate::shop::{Item, all_items, item, makers, unit};
use crate::support::{Database, Outcome, assert_refused, assert_rejected, texts};

for_every_backend! {
    #[tokio::test(flavor = "multi_thread", worker_threads = 2)]
    async fn the_whole_api() -> Outcome {
        let database = Database::empty(BACKEND)?;
        let mut conn = Async::establish(database.url()).await?;
        tokio::spawn(async move {
            exercise(&mut conn).await?;
            let failed = conn.transaction(async |conn| {
                assert_rejected(update(conn, &Item { tags: texts(&["too long"]), ..item(3) }).await);
                jpql!("UPDATE Item i SET i.stock = 0").execute(conn).await?;
                insert(conn, &item(3)).await
            });
            assert_rejected(failed.await);
            assert_eq!(find_async::<Item>(&mut conn, 3).await?, item(3));
            Ok(())
        })
        .await?
    }

    #[tokio::test(flavor = "multi_thread", worker_threads = 2)]
    async fn sixteen_tasks_on_a_pool() -> Outcome {
        let database = Database::empty(BACKEND)?;
        let pool = Pool::builder(AsyncDieselConnectionManager::<Async>::new(database.url())).max_size(4).build()?;
        exercise(&mut pool.get().await?).await?;
        let task = async |pool: Pool<Async>, id: i64| -> Outcome {
            for _ in 0..10 {
                let query = jpql!("SELECT UPPER(i.name) FROM Item i WHERE i.id = :id");
                assert_eq!(query.single(&mut pool.get().await?).await?, format!("ITEM {id}"));
                assert_eq!(find_async::<Item>(&mut pool.get().await?, id).await?, item(id));
            }
            Ok(())
        };
        for task in (3..19).map(|id| tokio::spawn(task(pool.clone(), id))).collect::<Vec<_>>() {
            task.await??;
        }
        Ok(())
    }

    /// A write that is dropped after some of its statements must not reach the pool's next user, who might commit it.
    #[tokio::test(flavor = "multi_thread", worker_threads = 2)]
    async fn a_cancelled_write_changes_nothing() -> Outcome {
        let database = Database::empty(BACKEND)?;
        let pool = Pool::builder(AsyncDieselConnectionManager::<Async>::new(database.url())).max_size(1).build()?;
        let mut conn = pool.get().await?;
        exercise(&mut conn).await?;
        let (reached, mut cancel) = tokio::sync::mpsc::unbounded_channel();
        let (noticed, gate) = std::sync::mpsc::channel::<()>();
        conn.set_instrumentation(move |event: diesel::connection::InstrumentationEvent<'_>| {
            if matches!(event, diesel::connection::InstrumentationEvent::StartQuery { query, .. } if query.to_string().contains("items_tags")) {
                let _ = reached.send(());
                // SQLite's thread could answer each statement before it is awaited, so that one poll gets to COMMIT.
                if BACKEND == crate::support::Backend::Sqlite {
                    let _ = gate.recv();
                }
            }
        });
        let changed = Item { stock: 0, tags: (0..100).map(|tag| tag.to_string()).collect(), ..item(3) };
        tokio::select! {
            biased;
            () = async { cancel.recv().await; drop(noticed) } => {}
            outcome = update(&mut conn, &changed) => panic!("it was not cancelled: {outcome:?}"),
        }
        drop(conn);
        assert_eq!(find_async::<Item>(&mut pool.get().await?, 3).await?, item(3));
        Ok(())
    }
}

/// Leaves the items 3 to 20 as `item` makes them.
async fn exercise<V>(conn: &mut impl jpql::AsyncConnection<V>) -> Outcome {
    unit().create_tables(conn).await?;
    unit().validate(conn).await?;
    insert_all(conn, &makers()).await?;
    assert_eq!(insert(conn, &item(1)).await?, 1);
    assert_eq!(insert_all(conn, &(2..=20).map(item).collect::<Vec<_>>()).await?, (2..=20).collect::<Vec<_>>());
    // The first use of a function that a SQLite connection has yet to be given.
    let names = jpql!("SELECT UPPER(i.name) FROM Item i ORDER BY i.id").load_stream(conn).await?;
    assert_eq!(names.take(2).try_collect::<Vec<_>>().await?, ["ITEM 1", "ITEM 2"]);

    let mut first = Item { tags: texts(&["a", "b"]), ..item(1) };
    update(conn, &mut first).await?;
    update(conn, &makers()[0]).await?;
    assert_refused(update(conn, &item(1)).await, ErrorKind::StaleVersion, "`Item`");
    let tagged = jpql!("SELECT DISTINCT i FROM Item i JOIN FETCH i.tags");
    assert_eq!(tagged.clone().single(conn).await?, first);
    assert_eq!(tagged.load_stream(conn).await?.try_collect::<Vec<_>>().await?, [first.clone()]);
    let mut found = [find_async::<Item>(conn, 1).await?];
    fetch(conn, &mut found, |item| &mut item.tags).await?;
    assert_eq!(found[0], first);

    assert_refused(all_items().single(conn).await, ErrorKind::TooManyRows, "more than one");
    assert_eq!(all_items().offset(20).first(conn).await.optional()?, None);
    assert_eq!(all_items().count(conn).await?, 20);
    let scaled = |factor: i64| jpql!("SELECT i.id * :factor FROM Item i ORDER BY i.id");
    assert!(scaled(i64::MAX).load(conn).await.is_err());
    assert_eq!(scaled(0).load(conn).await?, [0; 20]);
    let stocks: Vec<i32> =
        unit().query("SELECT i.stock FROM Item i WHERE i.id IN ?1")?.bind(1, [2]).load_as(conn).await?;
    assert_eq!(stocks, [20]);
    delete(conn, &first).await?;
    assert_eq!(jpql!("DELETE FROM Item i WHERE i.id = 2").execute(conn).await?, 1);
    assert_eq!(all_items().load(conn).await?, (3..=20).map(item).collect::<Vec<_>>());
    Ok(())
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Mixture {
    #[jpql(id)]
    id: uuid::Uuid,
    flag: bool,
    small: i16,
    single: f32,
    double: Option<f64>,
    letter: char,
    bytes: Vec<u8>,
    #[jpql(precision = 10, scale = 3)]
    decimal: bigdecimal::BigDecimal,
    big: bigdecimal::num_bigint::BigInt,
    date: chrono::NaiveDate,
    time: chrono::NaiveTime,
    stamp: chrono::NaiveDateTime,
    instant: jiff::Timestamp,
    json: serde_json::Value,
}

/// The async drivers convert values in their own way.
mod field_types {
    use super::*;

    for_every_backend! {
        #[tokio::test]
        async fn round_trip() -> Outcome {
            let database = Database::empty(BACKEND)?;
            super::round_trip(&mut Async::establish(database.url()).await?).await
        }
    }

    async fn round_trip<V>(conn: &mut impl jpql::AsyncConnection<V>) -> Outcome {
        jpql::Unit::new().with::<Mixture>().create_tables(conn).await?;
        for (id, time) in [(1, "00:00:00"), (2, "23:59:59.999999")] {
            let row = Mixture {
                id: uuid::Uuid::from_u128(id),
                flag: true,
                small: i16::MIN,
                single: 0.1,
                double: (id == 1).then_some(f64::MAX),
                letter: '🦀',
                bytes: vec![0, 255],
                decimal: "-1234567.125".parse()?,
                big: i64::MIN.into(),
                date: "0001-01-01".parse()?,
                time: time.parse()?,
                stamp: format!("2024-02-29T{time}").parse()?,
                instant: format!("1969-12-31T{time}+02:00").parse()?,
                json: serde_json::json!({"a": [null]}),
            };
            insert(conn, &row).await?;
            let Mixture { flag, single, bytes, decimal, date, time, stamp, instant, .. } = &row;
            let query = jpql!(
                "SELECT m FROM Mixture m WHERE m.flag = :flag AND m.single = :single AND m.bytes = :bytes AND m.date = :date
                 AND m.decimal = :decimal AND m.time = :time AND m.stamp = :stamp AND m.instant = :instant"
            );
            assert_eq!(query.single(conn).await?, row);
        }
        Ok(())
    }
}
