//! Windows, pages and arrays on tables that others have filled, where a value may sort otherwise than it loads.

use bigdecimal::BigDecimal;
use chrono::{NaiveDate, NaiveDateTime};
use jpql::Sort;
use jpql::prelude::*;

use crate::support::{Backend, Database, Outcome, sorted};
use crate::windows::walk;

#[derive(Basic, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    New,
    Active,
    Closed,
}

#[derive(Entity)]
struct Sale {
    #[jpql(id)]
    id: i64,
    #[jpql(precision = 9, scale = 2)]
    price: BigDecimal,
    weight: BigDecimal,
    due: Option<NaiveDate>,
    paid: bool,
    stage: Stage,
    former: Option<Stage>,
    rights: String,
    #[jpql(stored_as = canonical)]
    made: NaiveDateTime,
    #[jpql(stored_as = "%F %T%.9f")]
    sent: NaiveDateTime,
}

/// Each column takes its values in turn, at a pace of its own.
fn sales(backend: Backend, rows: usize) -> Outcome<Database> {
    let is_sqlite = backend == Backend::Sqlite;
    let (stage, rights, flag, stamp) = match backend {
        Backend::Sqlite => ("TEXT", "TEXT", "BOOLEAN", "TEXT"),
        Backend::Postgres => ("stage", "TEXT", "BOOLEAN", "TIMESTAMP"),
        _ => ("ENUM('New', 'Active', 'Closed')", "SET('write', 'read')", "TINYINT", "DATETIME(6)"),
    };
    let prices: &[&str] = &["3.3", "1.1 * 3", "7", "0.1 + 0.2", "0.3"];
    let midnight = if is_sqlite { "'2024-02-29 00:00:00'" } else { "'2024-02-29'" };
    let columns: [&[&str]; 9] = [
        prices,
        prices,
        &[midnight, "'2024-02-29'", "NULL", "'2024-03-01'"],
        if backend == Backend::Postgres { &["TRUE", "FALSE"] } else { &["1", "0", "-1", "2"] },
        &["'Closed'", "'New'", "'Active'"],
        &["NULL", "'Active'", "'New'", "'Closed'"],
        &["'read'", "'write,read'", "'write'", "''"],
        &["'2024-01-01 10:00:00.123456789'", "'2024-01-01 10:00:00.123456'", "'2024-01-01 10:00:00'"],
        &["'2024-01-01 10:00:00.123456789'", "'2024-01-01 10:00:00.123456000'", "'2024-01-01 10:00:00.123456001'"],
    ];
    let row = |id: usize| {
        let values = columns.iter().zip(0..).map(|(values, at)| values[(id + id / (2 + at)) % values.len()]);
        format!("({id}, {})", Vec::from_iter(values).join(", "))
    };
    let database = Database::empty(backend)?;
    if backend == Backend::Postgres {
        database.execute("CREATE TYPE stage AS ENUM ('New', 'Active', 'Closed')")?;
    }
    database.execute(&format!(
        "CREATE TABLE sales (id INTEGER PRIMARY KEY, price DECIMAL(9, 2) NOT NULL, weight DECIMAL(9, 3) NOT NULL, due DATE,
             paid {flag} NOT NULL, stage {stage} NOT NULL, former {stage}, rights {rights} NOT NULL, made {stamp} NOT NULL,
             sent VARCHAR(30) NOT NULL);
         INSERT INTO sales VALUES {}",
        Vec::from_iter((1..=rows).map(row)).join(", ")
    ))?;
    Ok(database)
}

on_every_backend!(;
    #[test]
    fn windows_and_pages_keep_the_order_of_the_whole() -> Outcome {
        for (rows, size) in [(30, 1), (30, 7), (500, 45)] {
            let database = sales(BACKEND, rows)?;
            let conn = &mut database.connect::<Blocking>()?;
            for key in ["price", "weight", "due", "paid", "stage", "former", "rights", "made", "sent"] {
                for text in [format!("{key},id"), format!("-{key},-id"), format!("{},-{key},id", if key == "due" { "paid" } else { "due" })] {
                    let sort: Sort = text.parse()?;
                    let query = jpql!("SELECT s.id FROM Sale s ORDER BY :sort OF s", sort = &sort);
                    let all = query.clone().load(conn)?;
                    assert_eq!(walk(conn, &query, size)?, all, "{text}");
                    assert_eq!(query.load_page(conn, 1, 11)?.items, all[11..22], "{text}");

                    let own_limit = jpql!("SELECT s.id FROM Sale s ORDER BY :sort OF s LIMIT 25", sort = &sort);
                    assert_eq!(walk(conn, &own_limit, size)?, all[..25], "{text}");
                    let distinct = jpql!("SELECT DISTINCT s FROM Sale s ORDER BY :sort OF s", sort = &sort);
                    let walked = walk(conn, &distinct, size)?;
                    assert_eq!(Vec::from_iter(walked.iter().map(|sale| sale.id)), all, "{text}");
                }
            }
        }
        Ok(())
    }

    #[test]
    fn a_row_that_stands_for_several_spellings_comes_once() -> Outcome {
        let database = sales(BACKEND, 60)?;
        let conn = &mut database.connect::<Blocking>()?;
        macro_rules! assert_walked {
            ($($text:tt),*) => {$(
                let query = jpql!($text);
                assert_eq!(sorted(walk(conn, &query, 1)?), sorted(query.load(conn)?), $text);
            )*};
        }
        let grouped = jpql!("SELECT s.id FROM Sale s JOIN Sale t ON t.id < 3 GROUP BY s ORDER BY s.stage, s.id");
        assert_eq!(grouped.load(conn)?, jpql!("SELECT s.id FROM Sale s ORDER BY s.stage, s.id").load(conn)?);
        assert_walked!(
            "SELECT DISTINCT s.price FROM Sale s",
            "SELECT DISTINCT s.price, s.stage FROM Sale s",
            "SELECT DISTINCT s.weight, s.due, s.former FROM Sale s",
            "SELECT DISTINCT s.paid, s.due FROM Sale s ORDER BY s.paid DESC",
            "SELECT s.due, s.price, s.rights, COUNT(s) FROM Sale s GROUP BY s.due, s.price, s.rights",
            "SELECT s.weight, s.stage, COUNT(s) FROM Sale s GROUP BY s.weight, s.stage ORDER BY s.weight DESC, COUNT(s)",
            "SELECT s.id, COUNT(t) FROM Sale s JOIN Sale t ON t.id < 3 GROUP BY s ORDER BY s.paid, s.stage, s.due, s.price",
            "SELECT d.stage, d.price FROM (SELECT DISTINCT s.stage AS stage, s.price AS price FROM Sale s) d",
            "SELECT s.stage, s.due FROM Sale s WHERE s.id < 9 UNION SELECT s.stage, s.due FROM Sale s WHERE s.id > 50",
            "SELECT s.id, RANK() OVER (ORDER BY s.id) FROM Sale s ORDER BY s.stage, s.price"
        );
        Ok(())
    }

    #[test]
    fn an_array_has_the_rows_of_its_join() -> Outcome {
        let database = sales(BACKEND, 24)?;
        let (conn, unit) = (&mut database.connect::<Blocking>()?, jpql::Unit::new().with::<Sale>());
        for key in ["price", "weight", "due", "stage", "former", "rights"] {
            for test in ["=", "<", "IS DISTINCT FROM"].map(|operator| format!("t.{key} {operator} s.{key}")) {
                let nested = format!("SELECT s.id, ARRAY(SELECT t.id FROM Sale t WHERE {test}) FROM Sale s");
                let nested: Vec<(i64, Vec<i64>)> = unit.query(&nested)?.load_as(conn)?;
                let pairs = nested.into_iter().flat_map(|(owner, all)| all.into_iter().map(move |each| (owner, each)));
                let joined = unit.query(&format!("SELECT s.id, t.id FROM Sale s JOIN Sale t ON {test}"))?;
                assert_eq!(sorted(pairs), sorted(joined.load_as::<(i64, i64), _, _>(conn)?), "{test}");
            }
            let first = format!("SELECT t.id FROM Sale t WHERE t.id > s.id ORDER BY t.{key}, t.id LIMIT 9");
            let nested = unit.query(&format!("SELECT ARRAY({first}) FROM Sale s WHERE s.id = 2"))?;
            let alone: Vec<i64> = unit.query(&first.replace("s.id", "2"))?.load_as(conn)?;
            assert_eq!(nested.load_as::<Vec<i64>, _, _>(conn)?, [alone], "{key}");
        }
        Ok(())
    }

    #[test]
    fn columns_of_other_types_than_their_fields_are_walked_whole() -> Outcome {
        #[derive(Entity)]
        struct Probe {
            #[jpql(id)]
            id: u64,
            narrow: f64,
            exact: f64,
            far: f64,
            lit: bool,
            code: String,
            token: uuid::Uuid,
            seen: NaiveDateTime,
        }

        let (id, first, types, far, lit) = match BACKEND {
            Backend::Sqlite => ("INTEGER", 1, ["REAL", "NUMERIC", "BOOLEAN", "TEXT", "TEXT"], "1e308", ["0", "1"]),
            Backend::Postgres => {
                ("BIGINT", 1, ["REAL", "NUMERIC", "BOOLEAN", "UUID", "TIMESTAMPTZ"], "'NaN'", ["FALSE", "TRUE"])
            }
            _ => {
                let types = ["FLOAT", "DECIMAL(30, 20)", "BIT(1)", "UUID", "TIMESTAMP(3) NULL"];
                ("BIGINT UNSIGNED", i64::MAX as u64 - 2, types, "1e308", ["0", "1"])
            }
        };
        let [narrow, exact, flag, token, stamp] = types;
        let row = |at: usize| {
            let (id, tie) = (first + at as u64, at % 3);
            format!(
                "({id}, 0.{tie}1, 0.{tie}1, {}, {}, '{}', '{tie}000000A-0000-1000-8000-00000000000{}', '2024-01-01 10:00:0{tie}.25')",
                [far, "-1.5", "1e-300"][tie], lit[at % 2], ["b", "a ", "a"][tie], 2 - tie
            )
        };
        let database = Database::empty(BACKEND)?;
        database.execute(&format!(
            "CREATE TABLE probes (id {id} PRIMARY KEY, narrow {narrow}, exact {exact}, far DOUBLE PRECISION, lit {flag},
                 code CHAR(4), token {token}, seen {stamp});
             INSERT INTO probes VALUES {}",
            Vec::from_iter((0..9).map(row)).join(", ")
        ))?;
        let conn = &mut database.connect::<Blocking>()?;
        for key in ["id", "narrow", "exact", "far", "lit", "code", "token", "seen"] {
            for text in [key.to_owned(), format!("-{key}")] {
                let sort: Sort = text.parse()?;
                let query = jpql!("SELECT p.id FROM Probe p ORDER BY :sort OF p, p.id");
                assert_eq!(walk(conn, &query, 1)?, query.load(conn)?, "{text}");
            }
        }
        Ok(())
    }

    #[test]
    fn a_table_with_its_own_collation_and_spellings_is_walked_whole() -> Outcome {
        #[derive(Entity)]
        struct Visit {
            #[jpql(id)]
            code: String,
            guest: Option<String>,
            seen: NaiveDateTime,
        }

        let database = Database::empty(BACKEND)?;
        let (text, stamp) = match BACKEND {
            Backend::Sqlite => ("TEXT COLLATE NOCASE", "TEXT"),
            Backend::Postgres => ("TEXT", "TIMESTAMP"),
            _ => ("VARCHAR(9)", "DATETIME(6)"),
        };
        database.execute(&format!(
            "CREATE TABLE visits (code {text} PRIMARY KEY, guest {text}, seen {stamp} NOT NULL);
             INSERT INTO visits VALUES ('a', 'x', '2024-01-01T10:00:00'), ('B', 'X', '2024-01-01 10:00:00.000'),
                 ('c', NULL, '2024-01-01 11:00:00'), ('D', 'x', '2024-01-01T09:00:00.5'), ('e', 'Y', '2024-01-01 10:00:00')"
        ))?;
        let conn = &mut database.connect::<Blocking>()?;
        for text in ["guest", "-guest", "seen", "-seen,guest"] {
            let sort: Sort = text.parse()?;
            let query = jpql!("SELECT v.code FROM Visit v ORDER BY :sort OF v, v.code");
            assert_eq!(walk(conn, &query, 1)?, query.load(conn)?, "{text}");
        }
        Ok(())
    }
);
