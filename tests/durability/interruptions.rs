//! Every call of several statements, dropped or failed at each of its steps, and what the connection does afterwards.

use std::pin::pin;
use std::task::Poll;

use diesel::QueryResult;
use diesel::connection::SimpleConnection;
use diesel_async::TransactionManager;
use futures_util::TryStreamExt;
use jpql::prelude::*;

use crate::support::{Backend, Conn, Database, Outcome, texts};

for_every_backend! {
    #[tokio::test(flavor = "multi_thread", worker_threads = 2)]
    async fn a_dropped_call_is_whole_or_absent() -> Outcome {
        let database = Database::empty(BACKEND)?;
        let calls = [&OF_SEVERAL_STATEMENTS[..], &[Call::OneStatement, Call::Load, Call::Stream]].concat();
        dropped_at_each_step::<Async, _, _>(&database, &mut database.connect::<Blocking>()?, &calls).await
    }

    #[tokio::test]
    async fn also_on_a_runtime_of_one_thread() -> Outcome {
        let database = Database::empty(BACKEND)?;
        dropped_at_each_step::<Async, _, _>(&database, &mut database.connect::<Blocking>()?, &[Call::Update]).await
    }

    #[tokio::test]
    async fn a_dropped_retry_too() -> Outcome {
        let database = Database::empty(BACKEND)?;
        dropped_at_each_step::<Async, _, _>(&database, &mut database.connect::<Blocking>()?, &[Call::Retry]).await
    }

    #[tokio::test]
    async fn a_failed_call_changes_nothing() -> Outcome {
        let database = Database::empty(BACKEND)?;
        failed_at_each_step::<Async, _, _>(&database, &mut database.connect::<Blocking>()?).await
    }
}

#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(abstract, hierarchy = AnyVehicle, inheritance = joined)]
struct Vehicle {
    #[jpql(id)]
    id: i64,
    wheels: i32,
    #[jpql(collection_table, order_column)]
    stops: Many<String>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Truck {
    #[jpql(extends)]
    base: Vehicle,
    tons: i32,
}

#[derive(Hierarchy, Debug, Clone, PartialEq)]
enum AnyVehicle {
    Truck(Truck),
}

#[derive(Entity, Debug)]
struct Receipt {
    #[jpql(id)]
    id: i64,
}

fn truck(id: i64, size: i32, stops: &[&str]) -> Truck {
    Truck { base: Vehicle { id, wheels: size, stops: texts(stops) }, tons: size }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Call {
    Insert,
    InsertAll,
    Update,
    Delete,
    BulkUpdate,
    BulkDelete,
    InsertReturning,
    Upsert,
    UpsertAll,
    UpdateChanged,
    Link,
    Unlink,
    InsertStatement,
    UpdateReturning,
    DeleteReturning,
    Retry,
    OneStatement,
    Load,
    Stream,
}

const OF_SEVERAL_STATEMENTS: [Call; 16] = {
    use Call::*;
    [
        Insert,
        InsertAll,
        Update,
        Delete,
        BulkUpdate,
        BulkDelete,
        InsertReturning,
        Upsert,
        UpsertAll,
        UpdateChanged,
        Link,
        Unlink,
        InsertStatement,
        UpdateReturning,
        DeleteReturning,
        Retry,
    ]
};

impl Call {
    async fn run<V>(self, conn: &mut impl jpql::AsyncConnection<V>) -> QueryResult<()> {
        match self {
            Self::Insert => jpql::insert(conn, &truck(3, 4, &["x"])).await.map(drop),
            Self::InsertAll => jpql::insert_all(conn, &[truck(3, 4, &["x"]), truck(4, 4, &[])]).await.map(drop),
            Self::Update => jpql::update(conn, &truck(1, 8, &["c", "d", "e"])).await,
            Self::Delete => jpql::delete(conn, &truck(1, 4, &[])).await,
            Self::BulkUpdate => {
                jpql!("UPDATE Truck t SET t.wheels = 6, t.tons = t.tons + 1").execute(conn).await.map(drop)
            }
            Self::BulkDelete => jpql!("DELETE FROM Truck t").execute(conn).await.map(drop),
            Self::InsertReturning => jpql::insert_returning(conn, &truck(3, 4, &["x"])).await.map(drop),
            Self::Upsert => jpql::upsert(conn, &truck(1, 8, &["c", "d"])).await.map(drop),
            Self::UpsertAll => jpql::upsert_all(conn, &[truck(2, 8, &["x"]), truck(3, 4, &["y"])]).await.map(drop),
            Self::UpdateChanged => {
                jpql::update_changed(conn, &truck(1, 4, &["a", "b"]), &truck(1, 8, &["b", "e"])).await
            }
            Self::Link => jpql::link(conn, &truck(1, 4, &[]), |truck| &truck.base.stops, ["x", "y"]).await.map(drop),
            Self::Unlink => jpql::unlink(conn, &truck(1, 4, &[]), |truck| &truck.base.stops, ["a"]).await.map(drop),
            Self::InsertStatement => {
                let statement = jpql!(
                    "INSERT INTO Truck (id, wheels, tons) VALUES (2, 6, 6), (3, 6, 6)
                     ON CONFLICT (id) DO UPDATE SET wheels = excluded.wheels, tons = tons + 1"
                );
                statement.execute(conn).await.map(drop)
            }
            Self::UpdateReturning => {
                jpql!("UPDATE Truck t SET t.wheels = 6, t.tons = 7 RETURNING t").load(conn).await.map(drop)
            }
            Self::DeleteReturning => {
                jpql!("DELETE FROM Truck t WHERE t.id = 1 RETURNING t.tons").single(conn).await.map(drop)
            }
            Self::Retry => {
                jpql::retry_async(conn, async |conn| {
                    jpql!("UPDATE Vehicle v SET v.wheels = 2").execute(conn).await?;
                    tokio::task::yield_now().await;
                    jpql::update(conn, &truck(1, 8, &["c", "d", "e"])).await
                })
                .await
            }
            Self::OneStatement => jpql!("UPDATE Vehicle v SET v.wheels = 2").execute(conn).await.map(drop),
            Self::Load => fleet().load(conn).await.map(drop),
            Self::Stream => jpql!("SELECT t.id + 1000 FROM Truck t")
                .load_stream(conn)
                .await?
                .try_collect::<Vec<_>>()
                .await
                .map(drop),
        }
    }
}

fn fleet() -> jpql::Select<Truck> {
    jpql!("SELECT DISTINCT t FROM Truck t LEFT JOIN FETCH t.stops ORDER BY t.id")
}

/// Puts the first rows back, which takes every lock that a call could have kept.
fn reset<V>(other: &mut impl Conn<V>) -> Outcome<Vec<Truck>> {
    other
        .batch_execute("DELETE FROM vehicles_stops; DELETE FROM trucks; DELETE FROM vehicles; DELETE FROM receipts")?;
    let trucks = vec![truck(1, 4, &["a", "b", "c"]), truck(2, 4, &["a"])];
    jpql::insert_all(other, &trucks)?;
    Ok(trucks)
}

fn prepare<V>(other: &mut impl Conn<V>) -> Outcome {
    other.create::<Vehicle>()?;
    other.create::<Receipt>()?;
    Ok(other.batch_execute(match other.backend() {
        Backend::Sqlite => "PRAGMA busy_timeout = 20000",
        Backend::Postgres => "SET lock_timeout = '20s'",
        _ => "SET innodb_lock_wait_timeout = 20",
    })?)
}

/// Drops `work` when it waits for the `step`th time; `true` if it ended before.
async fn until_step(work: impl Future<Output = QueryResult<()>>, mut step: usize) -> QueryResult<bool> {
    let mut work = pin!(work);
    std::future::poll_fn(|context| match work.as_mut().poll(context) {
        Poll::Pending if step > 0 => {
            step -= 1;
            Poll::Pending
        }
        Poll::Pending => Poll::Ready(Ok(false)),
        Poll::Ready(outcome) => Poll::Ready(outcome.map(|()| true)),
    })
    .await
}

async fn dropped_at_each_step<C: jpql::AsyncConnection<V>, V, W>(
    database: &Database,
    other: &mut impl Conn<W>,
    calls: &[Call],
) -> Outcome {
    prepare(other)?;
    let (mut conn, mut drops) = (C::establish(database.url()).await?, 0);
    let ways = calls.iter().flat_map(|call| [(*call, false), (*call, true)]);
    for (call, is_nested) in ways.filter(|way| *way != (Call::Retry, true)) {
        let before = reset(other)?;
        call.run(&mut conn).await?;
        let after = fleet().load(other)?;
        // On SQLite, another thread may be done with the whole call before its first wait.
        for step in std::iter::repeat_n(0, if calls.len() == 1 { 20 } else { 1 }).chain(1..) {
            let place = format!("{call:?}, dropped at step {step}, nested: {is_nested}");
            reset(other)?;
            let (mut has_ended, mut acknowledged) = (false, Vec::new());
            if is_nested {
                C::TransactionManager::begin_transaction(&mut conn).await?;
                jpql::insert(&mut conn, &Receipt { id: 1 }).await?;
                has_ended |= until_step(call.run(&mut conn), step).await?;
                acknowledged.extend(C::TransactionManager::commit_transaction(&mut conn).await.ok().map(|()| 1));
            } else {
                has_ended |= until_step(call.run(&mut conn), step).await?;
            }
            let answer = jpql!("SELECT COUNT(r) FROM Receipt r").single(&mut conn).await;
            assert!(answer.is_err() || answer == Ok(acknowledged.len() as i64), "{place}: {answer:?}");
            acknowledged.extend(jpql::insert(&mut conn, &Receipt { id: 2 }).await.ok());
            let is_usable = acknowledged.contains(&2);
            let may_break =
                other.is_mysql_like() || (other.backend() == Backend::Postgres && (is_nested || call == Call::Retry));
            assert!(is_usable || (may_break && !has_ended), "{place}");

            // A broken connection is still open here, and must hold no lock.
            if !is_usable {
                tokio::time::sleep(std::time::Duration::from_millis(5)).await;
            }
            let found = diesel::Connection::transaction(other, |other| {
                other.batch_execute("UPDATE vehicles SET wheels = wheels; UPDATE receipts SET id = id")?;
                Ok::<_, diesel::result::Error>((
                    fleet().load(other)?,
                    jpql!("SELECT r.id FROM Receipt r ORDER BY r.id").load(other)?,
                ))
            })?;
            assert_eq!(found.1, acknowledged, "{place}");
            assert!(found.0 == after || (found.0 == before && !has_ended), "{place}: {found:?}");
            if !is_usable {
                assert!(conn.transaction(async |_| QueryResult::Ok(())).await.is_err(), "{place}");
                conn = C::establish(database.url()).await?;
            }
            if has_ended && step > 0 {
                break;
            }
            drops += usize::from(!has_ended);
        }
    }
    assert!(drops >= calls.len(), "only {drops} calls were dropped");
    Ok(())
}

async fn failed_at_each_step<C: jpql::AsyncConnection<V>, V, W>(
    database: &Database,
    other: &mut impl Conn<W>,
) -> Outcome {
    prepare(other)?;
    let backend = other.backend();
    if backend == Backend::Postgres {
        other.batch_execute(
            "CREATE FUNCTION refuse() RETURNS trigger AS $$BEGIN RAISE 'refused'; END$$ LANGUAGE plpgsql",
        )?;
    }
    let mut conn = C::establish(database.url()).await?;
    for table in ["vehicles", "trucks", "vehicles_stops"] {
        for event in ["INSERT", "UPDATE", "DELETE"] {
            let action = match backend {
                Backend::Sqlite => "BEGIN SELECT RAISE(ABORT, 'refused'); END",
                Backend::Postgres => "EXECUTE FUNCTION refuse()",
                _ => "SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'refused'",
            };
            let mut failures = 0;
            for (call, is_nested) in OF_SEVERAL_STATEMENTS.iter().flat_map(|call| [(call, false), (call, true)]) {
                let before = reset(other)?;
                other
                    .batch_execute(&format!("CREATE TRIGGER fault BEFORE {event} ON {table} FOR EACH ROW {action}"))?;
                let outcome = match is_nested {
                    false => call.run(&mut conn).await,
                    true => {
                        C::TransactionManager::begin_transaction(&mut conn).await?;
                        jpql::insert(&mut conn, &Receipt { id: 1 }).await?;
                        let outcome = call.run(&mut conn).await;
                        C::TransactionManager::commit_transaction(&mut conn).await?;
                        outcome
                    }
                };
                jpql::insert(&mut conn, &Receipt { id: 2 }).await?;
                let place = format!("{call:?}, failed at {event} on {table}, nested: {is_nested}");
                assert_eq!(jpql!("SELECT COUNT(r) FROM Receipt r").single(other)?, 1 + i64::from(is_nested), "{place}");
                assert_eq!(fleet().load(other)? == before, outcome.is_err(), "{place}");
                failures += outcome.err().map_or(0, |error| usize::from(error.to_string().contains("refused")));
                let on = if backend == Backend::Postgres { format!(" ON {table}") } else { String::new() };
                other.batch_execute(&format!("DROP TRIGGER fault{on}"))?;
            }
            assert!(failures >= 2, "no call reached {event} on {table}");
        }
    }
    Ok(())
}

#[test]
fn a_failed_commit_leaves_no_transaction_open() -> Outcome {
    let database = Database::empty(Backend::Sqlite)?;
    let [conn, reader] = &mut [database.connect::<diesel::SqliteConnection>()?, database.connect()?];
    conn.create::<Receipt>()?;
    reader.batch_execute("BEGIN; SELECT COUNT(*) FROM receipts")?;
    assert!(jpql::insert_all(conn, &[Receipt { id: 1 }, Receipt { id: 2 }]).is_err());
    reader.batch_execute("COMMIT")?;
    jpql::insert(conn, &Receipt { id: 3 })?;
    assert_eq!(jpql!("SELECT r.id FROM Receipt r").load(reader)?, [3]);
    Ok(())
}

/// The server ends the victim's whole transaction, and would then commit each later write on its own.
#[cfg(feature = "mariadb")]
#[test]
fn no_write_outlives_a_transaction_that_a_deadlock_has_ended() -> Outcome {
    use diesel::Connection;

    let database = Database::empty(Backend::Mariadb)?;
    let other = &mut database.connect::<diesel::MariadbConnection>()?;
    prepare(other)?;
    reset(other)?;
    let both_hold_one = std::sync::Barrier::new(2);
    let work = |first: i64, second: i64| -> Outcome<bool> {
        let (conn, mut was_victim) = (&mut database.connect::<diesel::MariadbConnection>()?, false);
        let _ = conn.transaction(|conn| {
            jpql::update(conn, &truck(first, 9, &[]))?;
            both_hold_one.wait();
            was_victim = jpql::update(conn, &truck(second, 9, &[])).is_err();
            assert_eq!(jpql::insert(conn, &Receipt { id: first }).is_err(), was_victim);
            QueryResult::<()>::Err(diesel::result::Error::RollbackTransaction)
        });
        conn.transaction(|conn| jpql::insert(conn, &Receipt { id: first + 10 }))?;
        Ok(was_victim)
    };
    let (a, b) = std::thread::scope(|scope| {
        let first = scope.spawn(|| work(1, 2));
        (work(2, 1), first.join().unwrap())
    });
    assert_ne!(a?, b?);
    assert_eq!(jpql!("SELECT r.id FROM Receipt r ORDER BY r.id").load(other)?, [11, 12]);
    Ok(())
}
