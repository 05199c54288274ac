//! A window among thousands of rows that tie starts at its place in the index, whatever the column's type.

use jpql::prelude::*;
use jpql::{Cursor, Select, Sort};

use crate::support::{Backend, Conn, Database, Outcome};

#[derive(Entity)]
struct Ticket {
    #[jpql(id)]
    id: i64,
    fare: bigdecimal::BigDecimal,
    day: chrono::NaiveDate,
    class: String,
}

/// Two values in each column, and an index on each.
fn tickets(backend: Backend, class: &str) -> Outcome<Database> {
    let values = |id: usize| format!("({id}, {0}.5, '2024-01-0{0}', '{1}')", 1 + id % 2, ["second", "first"][id % 2]);
    let database = Database::empty(backend)?;
    database.execute(&format!(
        "CREATE TABLE tickets (id INTEGER PRIMARY KEY, fare DECIMAL(9, 2) NOT NULL, day DATE NOT NULL, class {class} NOT NULL);
         INSERT INTO tickets VALUES {};
         CREATE INDEX by_fare ON tickets (fare); CREATE INDEX by_day ON tickets (day); CREATE INDEX by_class ON tickets (class)",
        Vec::from_iter((0..10_000).map(values)).join(", ")
    ))?;
    Ok(database)
}

/// For each column and direction, a query and the cursor after 9,000 of its rows.
fn deep_cursors<V>(conn: &mut impl Conn<V>) -> Outcome<Vec<(Select<i64>, Option<Cursor>)>> {
    let deep = |text: &str| {
        let query = jpql!("SELECT t.id FROM Ticket t ORDER BY :sort OF t", sort = text.parse::<Sort>()?);
        Ok((query.clone(), query.load_after(conn, None, 9_000)?.next))
    };
    ["fare", "-fare", "day", "-day", "class", "-class"].into_iter().map(deep).collect()
}

#[cfg(feature = "sqlite")]
#[test]
fn sqlite_takes_few_steps() -> Outcome {
    let database = tickets(Backend::Sqlite, "TEXT")?;
    let conn = &mut database.connect::<diesel::SqliteConnection>()?;
    for (query, cursor) in deep_cursors(conn)? {
        conn.on_progress(2_000.try_into()?, || diesel::sqlite::ProgressDecision::Interrupt);
        assert_eq!(query.load_after(conn, cursor.as_ref(), 20)?.items.len(), 20);
    }
    Ok(())
}

#[cfg(feature = "mariadb")]
#[test]
fn mariadb_reads_few_rows() -> Outcome {
    use diesel::RunQueryDsl;

    let database = tickets(Backend::Mariadb, "ENUM('second', 'first')")?;
    let conn = &mut database.connect::<diesel::MariadbConnection>()?;
    let reads = diesel::dsl::sql::<diesel::sql_types::Double>(
        "SELECT SUM(variable_value) FROM information_schema.session_status
         WHERE variable_name IN ('HANDLER_READ_NEXT', 'HANDLER_READ_PREV', 'HANDLER_ICP_ATTEMPTS')",
    );
    for (query, cursor) in deep_cursors(conn)? {
        let before: f64 = reads.clone().get_result(conn)?;
        assert_eq!(query.clone().load_after(conn, cursor.as_ref(), 20)?.items.len(), 20);
        let read = reads.clone().get_result::<f64>(conn)? - before;
        assert!((20.0..100.0).contains(&read), "{read} rows for {query:?}");
    }
    Ok(())
}
