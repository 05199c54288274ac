//! The calls that the scenarios make, for each of the hierarchies.

use diesel::QueryResult;
use jpql::prelude::*;

use crate::connection::Conn;
use crate::entities;

/// A tool of any hierarchy.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tool {
    /// 0 for a saw, 1 for a drill and 2 for a hammer.
    pub class: usize,
    pub id: i64,
    pub version: i32,
    pub amount: i32,
    pub name: String,
    pub notes: Vec<String>,
    /// A saw has none.
    pub speed: i32,
}

impl Tool {
    pub fn of_class(n: usize) -> Self {
        Self { class: n % 3, notes: vec!["new".to_owned()], ..Self::default() }
    }
}

/// The calls that write an entity over its row.
#[derive(Clone, Copy)]
pub enum Edit {
    Update,
    UpdateChanged,
    Upsert,
}

/// The statements that add to an amount.
#[derive(Clone, Copy)]
pub enum Addition {
    Plain,
    Versioned,
    Returning,
}

pub const EDITS: [Edit; 3] = [Edit::Update, Edit::UpdateChanged, Edit::Upsert];
pub const ADDITIONS: [Addition; 3] = [Addition::Plain, Addition::Versioned, Addition::Returning];

/// The queries advance the version, so that they and `update` can work on the same rows.
pub trait Strategy: Sync {
    fn name(&self) -> &'static str;
    fn unit(&self) -> jpql::Unit;
    fn load(&self, conn: &mut Conn) -> QueryResult<Vec<Tool>>;
    fn find(&self, conn: &mut Conn, key: i64) -> QueryResult<Tool>;
    fn insert_all(&self, conn: &mut Conn, tools: &[Tool]) -> QueryResult<Vec<i64>>;
    fn update(&self, conn: &mut Conn, tool: &Tool) -> QueryResult<()>;
    fn insert_returning(&self, conn: &mut Conn, tool: &Tool) -> QueryResult<i64>;
    fn update_changed(&self, conn: &mut Conn, before: &Tool, after: &Tool) -> QueryResult<()>;
    fn upsert(&self, conn: &mut Conn, tools: &[Tool]) -> QueryResult<()>;
    /// Adds a note, or takes it away.
    fn link(&self, conn: &mut Conn, tool: &Tool, note: &str, adds: bool) -> QueryResult<usize>;
    /// Inserts a saw with the amount 1, or adds 1 to it.
    fn count_saw(&self, conn: &mut Conn, key: i64) -> QueryResult<usize>;
    fn lock_next_free(&self, conn: &mut Conn) -> QueryResult<Option<i64>>;
    fn delete(&self, conn: &mut Conn, tool: &Tool) -> QueryResult<()>;
    fn clear(&self, conn: &mut Conn) -> QueryResult<usize>;
    fn add(&self, conn: &mut Conn, keys: &[i64], amount: i32, by: Addition) -> QueryResult<usize>;
    /// Adds one to a field of the root and to one of the subclass.
    fn add_to_drills(&self, conn: &mut Conn) -> QueryResult<usize>;
    fn take_if_free(&self, conn: &mut Conn, key: i64, taker: i32) -> QueryResult<usize>;
    fn delete_if_free(&self, conn: &mut Conn, key: i64) -> QueryResult<usize>;

    fn edit(&self, conn: &mut Conn, key: i64, by: Edit, change: &dyn Fn(&mut Tool)) -> QueryResult<()> {
        // A SQLite transaction that has read cannot wait for the write lock, so this takes it first.
        if matches!(conn, Conn::Sqlite(_) | Conn::AsyncSqlite(_)) {
            self.take_if_free(conn, -1, 0)?;
        }
        let before = self.find(conn, key)?;
        let mut after = before.clone();
        change(&mut after);
        match by {
            Edit::Update => self.update(conn, &after),
            Edit::UpdateChanged => self.update_changed(conn, &before, &after),
            Edit::Upsert => self.upsert(conn, &[after]),
        }
    }
}

macro_rules! strategies {
    ($($module:ident),*) => {
        pub const STRATEGIES: [&dyn Strategy; 4] = [$(&$module::Calls),*];

        $(mod $module {
            use entities::$module::{AnyTool, Drill, Hammer, Saw, Tool, load};

            use super::{Addition, Conn, QueryResult, Strategy, Tool as Plain, entities, jpql};

            pub struct Calls;

            fn entity(tool: &Plain) -> AnyTool {
                let Plain { class, id, version, amount, name, notes, speed } = tool.clone();
                let base = Tool { id, version, amount, name, mate: None, notes: notes.into() };
                let drill = |base| Drill { base, speed, ..Drill::default() };
                match class {
                    0 => Saw { base, teeth: 0 }.into(),
                    1 => drill(base).into(),
                    _ => Hammer { base: drill(base), force: 0 }.into(),
                }
            }

            fn plain(tool: AnyTool) -> Plain {
                let (class, speed) = match &tool {
                    AnyTool::Saw(_) => (0, 0),
                    AnyTool::Drill(drill) => (1, drill.speed),
                    AnyTool::Hammer(hammer) => (2, hammer.speed),
                };
                let Tool { id, version, amount, name, notes, .. } = Tool::clone(&tool);
                Plain { class, id, version, amount, name, notes: notes.get().unwrap().to_vec(), speed }
            }

            impl Strategy for Calls {
                fn name(&self) -> &'static str {
                    stringify!($module)
                }

                fn unit(&self) -> jpql::Unit {
                    jpql::Unit::new().with::<Tool>()
                }

                fn load(&self, conn: &mut Conn) -> QueryResult<Vec<Plain>> {
                    Ok(load(conn)?.into_iter().map(plain).collect())
                }

                fn find(&self, conn: &mut Conn, key: i64) -> QueryResult<Plain> {
                    let query = jpql!("SELECT DISTINCT t FROM Tool t LEFT JOIN FETCH t.notes WHERE t.id = :key");
                    conn.load(query)?.pop().map(plain).ok_or(diesel::NotFound)
                }

                fn insert_all(&self, conn: &mut Conn, tools: &[Plain]) -> QueryResult<Vec<i64>> {
                    conn.insert_all(&tools.iter().map(entity).collect::<Vec<_>>())
                }

                fn update(&self, conn: &mut Conn, tool: &Plain) -> QueryResult<()> {
                    conn.update(&mut entity(tool))
                }

                fn insert_returning(&self, conn: &mut Conn, tool: &Plain) -> QueryResult<i64> {
                    let tool = &entity(tool);
                    on!(conn, |conn| jpql::insert_returning(conn, tool)).map(|stored| stored.id)
                }

                fn update_changed(&self, conn: &mut Conn, before: &Plain, after: &Plain) -> QueryResult<()> {
                    let (before, after) = (&entity(before), &entity(after));
                    on!(conn, |conn| jpql::update_changed(conn, before, after))
                }

                fn upsert(&self, conn: &mut Conn, tools: &[Plain]) -> QueryResult<()> {
                    match &tools.iter().map(entity).collect::<Vec<_>>()[..] {
                        [only] => on!(conn, |conn| jpql::upsert(conn, only)).map(drop),
                        all => on!(conn, |conn| jpql::upsert_all(conn, all)).map(drop),
                    }
                }

                fn link(&self, conn: &mut Conn, tool: &Plain, note: &str, adds: bool) -> QueryResult<usize> {
                    let tool = &entity(tool);
                    match adds {
                        true => on!(conn, |conn| jpql::link(conn, tool, |tool| &tool.notes, [note])),
                        false => on!(conn, |conn| jpql::unlink(conn, tool, |tool| &tool.notes, [note])),
                    }
                }

                fn count_saw(&self, conn: &mut Conn, key: i64) -> QueryResult<usize> {
                    conn.execute(jpql!(
                        "INSERT INTO Saw (id, amount, name, teeth) VALUES (:key, 1, '', 0)
                         ON CONFLICT (id) DO UPDATE SET amount = amount + excluded.amount"
                    ))
                }

                fn lock_next_free(&self, conn: &mut Conn) -> QueryResult<Option<i64>> {
                    let next = jpql!("SELECT s FROM Saw s WHERE s.amount = 0 ORDER BY s.id LIMIT 1 FOR UPDATE SKIP LOCKED");
                    Ok(conn.load(next)?.pop().map(|saw| saw.id))
                }

                fn delete(&self, conn: &mut Conn, tool: &Plain) -> QueryResult<()> {
                    on!(conn, |conn| jpql::delete(conn, &entity(tool)))
                }

                fn clear(&self, conn: &mut Conn) -> QueryResult<usize> {
                    conn.execute(jpql!("DELETE FROM Tool t"))
                }

                fn add(&self, conn: &mut Conn, keys: &[i64], amount: i32, by: Addition) -> QueryResult<usize> {
                    match by {
                        Addition::Plain => conn.execute(jpql!(
                            "UPDATE Tool t SET t.amount = t.amount + :amount, t.version = t.version + 1 WHERE t.id IN :keys"
                        )),
                        Addition::Versioned => {
                            conn.execute(jpql!("UPDATE VERSIONED Tool t SET t.amount = t.amount + :amount WHERE t.id IN :keys"))
                        }
                        Addition::Returning => {
                            let statement = jpql!(
                                "UPDATE VERSIONED Tool t SET t.amount = t.amount + :amount WHERE t.id IN :keys RETURNING t.id"
                            );
                            on!(conn, |conn| statement.load(conn)).map(|ids| ids.iter().filter(|id| keys.contains(id)).count())
                        }
                    }
                }

                fn add_to_drills(&self, conn: &mut Conn) -> QueryResult<usize> {
                    conn.execute(jpql!(
                        "UPDATE Drill d SET d.amount = d.amount + 1, d.speed = d.speed + 1, d.version = d.version + 1"
                    ))
                }

                fn take_if_free(&self, conn: &mut Conn, key: i64, taker: i32) -> QueryResult<usize> {
                    conn.execute(jpql!("UPDATE Tool t SET t.amount = :taker WHERE t.id = :key AND t.amount = 0"))
                }

                fn delete_if_free(&self, conn: &mut Conn, key: i64) -> QueryResult<usize> {
                    conn.execute(jpql!("DELETE FROM Tool t WHERE t.id = :key AND t.amount = 0"))
                }
            }
        })*
    };
}

strategies!(single_table, joined, joined_generated, table_per_class);
