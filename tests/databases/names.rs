//! Odd names and odd text stay names and text.

use jpql::prelude::*;
use jpql::{delete, find, insert, insert_all, update};

use crate::support::{Backend, Conn, Outcome, text, texts};

on_every_backend!(odd_table_and_column_names, odd_text_in_parameters, odd_text_in_literals, tables_in_a_schema);

#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(table = "select \"a\" `b` 'c'?", hierarchy = AnyOdd, inheritance = joined)]
#[jpql(discriminator_column = "what kind?", discriminator = "it's \\ ?")]
struct Odd {
    #[jpql(id, generated, column = "primary key")]
    id: i64,
    #[jpql(column = "$1 ? -- /* x", unique, length = 20)]
    label: String,
    #[jpql(version, column = "Größe {0} [1] %s \\")]
    version: i32,
    #[jpql(column = "order")]
    parent: Option<Ref<Odd>>,
    #[jpql(collection_table = "Group; By", join_column = "from", column = "a.b", order_column = ":index")]
    notes: Many<String>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(table = "t0", discriminator = "$1")]
struct Odder {
    #[jpql(extends, join_column = "join")]
    base: Odd,
    #[jpql(column = "c0")]
    rank: i32,
}

#[derive(Hierarchy, Debug, Clone, PartialEq)]
enum AnyOdd {
    Odd(Odd),
    Odder(Odder),
}

fn odd_table_and_column_names<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Odd>()?;
    let mut odd = Odd { id: 1, label: text("a"), version: 0, parent: None, notes: texts(&["x", "y"]) };
    let odder =
        |id: i64| Odder { base: Odd { id, label: id.to_string(), parent: Some(Ref::new(1)), ..odd.clone() }, rank: 1 };
    let odders = [odder(2), odder(3)];
    insert(conn, &odd)?;
    assert_eq!(insert_all(conn, &odders)?, [2, 3]);
    odd.notes = texts(&["z"]);
    update(conn, &mut odd)?;
    let rows = jpql!("SELECT DISTINCT o FROM Odd o JOIN FETCH o.notes ORDER BY o.id").limit(2).load(conn)?;
    assert_eq!(rows, [AnyOdd::Odd(odd), odders[0].clone().into()]);
    assert_eq!(jpql!("UPDATE Odder o SET o.rank = 5, o.label = CONCAT(o.parent.label, o.label)").execute(conn)?, 2);
    assert_eq!(
        jpql!("UPDATE Odder o SET o.rank = (SELECT MAX(p.rank) + 1 FROM Odder p) WHERE o.id = 3").execute(conn)?,
        1
    );
    let third = find::<Odder>(conn, 3)?;
    assert_eq!((third.rank, third.label.as_str()), (6, "a3"));
    delete(conn, &third)?;
    assert_eq!(jpql!("DELETE FROM Odd o WHERE o.parent.label = 'a'").execute(conn)?, 1);
    assert_eq!(jpql!("SELECT o.id FROM Odd o WHERE TYPE(o) = Odd").load(conn)?, [1]);
    Ok(())
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Line {
    #[jpql(id)]
    id: i32,
    body: String,
}

const ODD_TEXTS: [&str; 14] = [
    "'",
    "''",
    "\"",
    "\\",
    "\\'",
    "%",
    "_",
    "?",
    "$1",
    "-- x",
    "/* x */ #",
    "'; --",
    "[a-z]* {0} :body",
    "a\n\t\r\u{1a}🦀",
];

fn lines<V>(conn: &mut impl Conn<V>) -> Outcome<Vec<Line>> {
    conn.create::<Line>()?;
    let lines: Vec<_> = (0..).zip(ODD_TEXTS).map(|(id, body)| Line { id, body: text(body) }).collect();
    insert_all(conn, &lines)?;
    Ok(lines)
}

fn odd_text_in_parameters<V>(conn: &mut impl Conn<V>) -> Outcome {
    let lines = lines(conn)?;
    assert_eq!(jpql!("SELECT l FROM Line l WHERE l.body IN ?1 ORDER BY l.id", ODD_TEXTS).load(conn)?, lines);
    for Line { id, body } in &lines {
        let equal = jpql!("SELECT l.id, CONCAT(:body, l.body) FROM Line l WHERE l.body = :body");
        assert_eq!(equal.load(conn)?, [(*id, body.repeat(2))]);
        let pattern = body.replace('%', "!%").replace('_', "!_");
        assert_eq!(jpql!("SELECT l.id FROM Line l WHERE l.body LIKE :pattern ESCAPE '!'").load(conn)?, [*id], "{body}");
    }
    Ok(())
}

fn odd_text_in_literals<V>(conn: &mut impl Conn<V>) -> Outcome {
    lines(conn)?;
    let unit = jpql::Unit::new().with::<Line>();
    let modes: &[&str] = match conn.backend() {
        Backend::Sqlite => &["PRAGMA case_sensitive_like = OFF"],
        Backend::Postgres => &["SET standard_conforming_strings = on", "SET standard_conforming_strings = off"],
        _ => &["SET sql_mode = ''", "SET sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES,PIPES_AS_CONCAT'"],
    };
    for mode in modes {
        conn.batch_execute(mode)?;
        for (id, body) in (0..).zip(ODD_TEXTS) {
            let literal = body.replace('\'', "''");
            let query = format!("SELECT l.id, '{literal}' FROM Line l WHERE l.body = '{literal}' AND l.id >= :least");
            let rows: Vec<(i32, String)> = unit.query(&query)?.bind("least", 0).load_as(conn)?;
            assert_eq!(rows, [(id, text(body))], "{mode}");
        }
    }
    let query =
        jpql!(r"SELECT l.id FROM Line l WHERE l.body IN ('?', '$1', '\''', '-- x') AND l.id > ?1 ORDER BY l.id", 0);
    assert_eq!(query.load(conn)?, [4, 7, 8, 9]);
    Ok(())
}

macro_rules! ledger {
    ($module:ident in $schema:literal) => {
        mod $module {
            use super::*;

            #[derive(Entity, Debug, Clone, PartialEq)]
            #[jpql(schema = $schema, table = "lines")]
            struct Entry {
                #[jpql(id, generated)]
                id: i32,
                amount: i32,
                previous: Option<Ref<Entry>>,
                line: Ref<Line>,
                #[jpql(collection_table, order_column)]
                notes: Many<String>,
            }

            pub fn exercise<V>(conn: &mut impl Conn<V>) -> Outcome {
                lines(conn)?;
                conn.create::<Entry>()?;
                let mut entry = Entry { id: 0, amount: 1, previous: None, line: Ref::new(5), notes: texts(&["a"]) };
                entry.id = insert(conn, &entry)?;
                entry.amount = 2;
                update(conn, &entry)?;
                let raise = jpql!("UPDATE Entry e SET e.amount = e.amount + (SELECT COUNT(l) FROM Line l WHERE l.id < e.amount) WHERE e.line.body = '%'");
                assert_eq!(raise.execute(conn)?, 1);
                assert_eq!(jpql!("SELECT e FROM Entry e JOIN FETCH e.notes").load(conn)?, [Entry { amount: 4, ..entry }]);
                assert_eq!(jpql!("DELETE FROM Entry e WHERE e.line.id = 5").execute(conn)?, 1);
                Ok(())
            }
        }
    };
}

// A MySQL schema is a database of the server, which the two backends share.
ledger!(ledger in "jpql ledger");
ledger!(mysql_ledger in "jpql mysql ledger");

/// The table has the name of one in the default schema.
fn tables_in_a_schema<V>(conn: &mut impl Conn<V>) -> Outcome {
    match conn.backend() {
        Backend::Sqlite => conn.batch_execute("ATTACH ':memory:' AS \"jpql ledger\"")?,
        Backend::Postgres => conn.batch_execute("CREATE SCHEMA \"jpql ledger\"")?,
        backend => {
            let is_mysql = backend == Backend::Mysql;
            let schema = if is_mysql { "`jpql mysql ledger`" } else { "`jpql ledger`" };
            conn.batch_execute(&format!("DROP DATABASE IF EXISTS {schema}; CREATE DATABASE {schema}"))?;
            let outcome = if is_mysql { mysql_ledger::exercise(conn) } else { ledger::exercise(conn) };
            conn.batch_execute(&format!("DROP DATABASE {schema}"))?;
            return outcome;
        }
    }
    ledger::exercise(conn)
}
