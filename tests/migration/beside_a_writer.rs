//! A migration of a large table, while the program's earlier version goes on writing to it.

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};

use jpql::prelude::*;

use crate::probe::Probe;
use crate::support::{Backend, Database, Outcome};

const ROWS: i32 = 20_000;

mod earlier {
    #[derive(jpql::Entity)]
    pub struct Parcel {
        #[jpql(id)]
        pub id: i32,
        pub scans: i32,
    }

    /// Adds a row, and counts it in the first.
    pub fn write<V>(conn: &mut impl jpql::Connection<V>, id: i32) -> diesel::QueryResult<usize> {
        jpql::retry(conn, |conn| {
            jpql::insert(conn, &Parcel { id, scans: 0 })?;
            jpql::jpql!("UPDATE Parcel p SET p.scans = p.scans + 1 WHERE p.id = 0").execute(conn)
        })
    }
}

#[derive(Entity)]
struct Parcel {
    #[jpql(id)]
    id: i32,
    #[jpql(index)]
    scans: i32,
    #[jpql(default = "ground", length = 10)]
    route: String,
    part_of: Option<Ref<Parcel>>,
}

for_every_backend! {
    #[test]
    fn no_row_and_no_write_is_lost() -> Outcome {
        let database = Database::empty(BACKEND)?;
        migrate(|| Ok(database.connect::<Blocking>()?))
    }
}

fn migrate<C: Probe<V>, V>(connect: impl Fn() -> Outcome<C> + Sync) -> Outcome {
    let connect = || -> Outcome<C> {
        let mut conn = connect()?;
        if conn.backend() == Backend::Sqlite {
            conn.batch_execute("PRAGMA busy_timeout = 60000; PRAGMA journal_mode = WAL")?;
        }
        Ok(conn)
    };
    let (conn, unit) = (&mut connect()?, jpql::Unit::new().with::<Parcel>());
    conn.create::<earlier::Parcel>()?;
    jpql::insert_all(conn, &Vec::from_iter((0..ROWS).map(|id| earlier::Parcel { id, scans: 0 })))?;
    let (written, is_over) = (AtomicI32::new(0), AtomicBool::new(false));
    std::thread::scope(|scope| -> Outcome {
        let writer = scope.spawn(|| -> Outcome {
            let conn = &mut connect()?;
            while !is_over.load(SeqCst) {
                earlier::write(conn, ROWS + written.load(SeqCst))?;
                written.fetch_add(1, SeqCst);
                std::thread::sleep(std::time::Duration::from_millis(2));
            }
            Ok(())
        });
        let await_a_write = || {
            let seen = written.load(SeqCst);
            while written.load(SeqCst) < seen + 2 && !writer.is_finished() {
                std::thread::yield_now();
            }
        };
        let mut there_and_back = || -> Outcome {
            await_a_write();
            let migration = unit.migration(conn)?;
            conn.apply(&migration.up)?;
            await_a_write();
            unit.validate(conn)?;
            assert_eq!(jpql!("FROM Parcel p WHERE p.route <> 'ground' OR p.partOf IS NOT NULL").count(conn)?, 0);
            conn.apply(&migration.down)?;
            await_a_write();
            Ok(())
        };
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(&mut there_and_back));
        is_over.store(true, SeqCst);
        writer.join().unwrap().and(outcome.unwrap())
    })?;
    let written = i64::from(written.into_inner());
    let stored = jpql!("SELECT COUNT(*), SUM(p.scans) FROM Parcel p").single(conn)?;
    assert_eq!(stored, (i64::from(ROWS) + written, Some(written)));
    Ok(())
}
