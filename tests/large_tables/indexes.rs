//! `index`, `unique(a, b)` and `stored_as = canonical`: the DDL, the rows, and SQLite's plans.

use chrono::{DateTime, NaiveDateTime, NaiveTime, Utc};
use diesel::connection::SimpleConnection;
use diesel::prelude::{Connection, QueryableByName, RunQueryDsl, SqliteConnection};
use diesel::sqlite::Sqlite;
use jpql::prelude::*;
use jpql::{Unit, insert, insert_all};

use crate::support::{Conn, Outcome, assert_rejected, sorted, text, texts};

on_every_backend!(declared_indexes_are_created, canonical_columns_compare_as_any_other, wide_indexes_are_created);

#[derive(Embeddable, Debug, Clone)]
struct Place {
    #[jpql(index)]
    town: String,
    street: String,
}

#[derive(Entity, Debug, Clone)]
#[jpql(index(place.street, booked), unique(room, starts))]
struct Booking {
    #[jpql(id)]
    id: i32,
    room: i32,
    starts: NaiveDateTime,
    #[jpql(index)]
    booked: DateTime<Utc>,
    place: Place,
    #[jpql(collection_table, index)]
    guests: Many<String>,
}

#[derive(Entity, Debug, Clone)]
struct Reading {
    #[jpql(id)]
    id: i32,
    #[jpql(index, stored_as = canonical)]
    taken: NaiveDateTime,
    #[jpql(index, stored_as = canonical)]
    sent: DateTime<Utc>,
    #[jpql(stored_as = canonical)]
    clock: Option<NaiveTime>,
    #[jpql(stored_as = canonical)]
    other: Option<jiff::civil::DateTime>,
    loose: NaiveDateTime,
}

fn moment(seconds: &str) -> NaiveDateTime {
    format!("2020-01-01T00:00:{seconds}").parse().unwrap()
}

fn declared_indexes_are_created<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Booking>()?;
    let booking = |id, room| Booking {
        id,
        room,
        starts: moment("10"),
        booked: moment("00").and_utc(),
        place: Place { town: text("Leith"), street: text("Shore") },
        guests: texts(&["Ada"]),
    };
    insert_all(conn, &[booking(1, 1), booking(2, 2)])?;
    assert_rejected(insert(conn, &booking(3, 1)));
    Ok(())
}

fn canonical_columns_compare_as_any_other<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Reading>()?;
    let moments = ["10", "10.000001", "10.12", "10.5", "10.5001", "20"].map(moment);
    for (id, at) in (0..).zip(moments) {
        let other = Some(at.format("%FT%T%.f").to_string().parse()?);
        insert(conn, &Reading { id, taken: at, sent: at.and_utc(), clock: Some(at.time()), other, loose: at })?;
    }
    for _ in 0..2 {
        for (id, at) in (0..).zip(moments) {
            let (sent, clock) = (at.and_utc(), at.time());
            let equal = jpql!("SELECT r.id FROM Reading r WHERE r.taken = :at AND :sent = r.sent AND r.clock = :clock");
            assert_eq!(equal.load(conn)?, [id]);
            let later = jpql!("SELECT r.id FROM Reading r WHERE r.taken > :at AND r.sent > :sent ORDER BY r.sent");
            assert_eq!(later.load(conn)?, Vec::from_iter(id + 1..6));
            let listed = jpql!("SELECT r.id FROM Reading r WHERE r.sent IN :all", all = [sent]);
            assert_eq!(listed.load(conn)?, [id]);
        }
        let alike = jpql!("SELECT r.id FROM Reading r WHERE r.taken = r.loose AND r.other = r.taken");
        assert_eq!(alike.count(conn)?, 6);
        let among = jpql!("SELECT r.id FROM Reading r WHERE r.taken IN (SELECT o.loose FROM Reading o WHERE o.id < 4)");
        assert_eq!(sorted(among.load(conn)?), [0, 1, 2, 3]);
        let literal = jpql!(
            "SELECT r.id FROM Reading r WHERE r.taken BETWEEN {ts '2020-01-01 00:00:10.12'} AND {ts '2020-01-01 00:00:10.5'}"
        );
        assert_eq!(sorted(literal.load(conn)?), [2, 3]);
        let latest =
            jpql!("SELECT r.id FROM Reading r WHERE r.loose = (SELECT MAX(o.taken) FROM Reading o WHERE o.id < 4)");
        assert_eq!(latest.load(conn)?, [3]);
        // A computed value must get the same spelling as one from an entity.
        jpql!("UPDATE Reading r SET r.taken = r.loose, r.sent = r.sent, r.clock = r.clock, r.other = r.loose")
            .execute(conn)?;
    }
    Ok(())
}

#[derive(Entity, Debug, Clone)]
#[jpql(index(a, b, c, d), index(long, id))]
struct Wide {
    #[jpql(id)]
    id: i32,
    a: String,
    b: String,
    c: String,
    d: String,
    #[jpql(length = 2000)]
    long: String,
}

fn wide_indexes_are_created<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Wide>()?;
    let full = || "é".repeat(255);
    insert(conn, &Wide { id: 1, a: full(), b: full(), c: full(), d: full(), long: "x".repeat(2000) })?;
    assert_eq!(jpql!("SELECT w.id FROM Wide w WHERE w.a = :a AND w.d = :a", a = full()).load(conn)?, [1]);
    Ok(())
}

#[derive(QueryableByName)]
struct Step {
    #[diesel(sql_type = diesel::sql_types::Text)]
    detail: String,
}

#[test]
fn sqlite_reads_timestamps_from_their_indexes() -> Outcome {
    let (conn, unit) = (&mut SqliteConnection::establish(":memory:")?, Unit::new().with::<Booking>().with::<Reading>());
    let ddl = unit.ddl::<Sqlite>();
    assert!(!ddl.contains("jpql_"), "{ddl}");
    conn.batch_execute(&ddl)?;
    for (index, query) in [
        ("bookings__booked_idx", "SELECT b FROM Booking b ORDER BY b.booked DESC"),
        ("bookings__booked_idx", "SELECT MAX(b.booked) FROM Booking b"),
        ("bookings__booked_idx (<expr>>?)", "SELECT b FROM Booking b WHERE b.booked > CURRENT_TIMESTAMP"),
        ("bookings__room__starts_idx", "SELECT b FROM Booking b WHERE b.room = 1 ORDER BY b.starts"),
        ("bookings__street__booked_idx", "SELECT b FROM Booking b WHERE b.place.street = 'a' ORDER BY b.booked"),
        ("bookings__town_idx", "SELECT b FROM Booking b WHERE b.place.town = 'a'"),
        ("readings__taken_idx", "SELECT r FROM Reading r ORDER BY r.taken"),
        ("readings__sent_idx", "SELECT MIN(r.sent) FROM Reading r"),
        ("readings__sent_idx (sent<?)", "SELECT r FROM Reading r WHERE r.sent < CURRENT_TIMESTAMP"),
    ] {
        let explain = format!("EXPLAIN QUERY PLAN {}", unit.query(query)?.sql::<Sqlite>());
        let steps: Vec<String> =
            diesel::sql_query(explain).load::<Step>(conn)?.into_iter().map(|it| it.detail).collect();
        assert!(matches!(&*steps, [only] if only.contains(index)), "{query}: {steps:?}");
    }
    Ok(())
}

#[derive(Entity)]
#[jpql(index(place.twon))]
struct Misspelt {
    #[jpql(id)]
    id: i32,
    place: Place,
}

#[test]
fn an_index_of_an_unknown_field_is_refused() {
    let ddl = Unit::new().with::<Misspelt>().ddl::<Sqlite>();
    assert!(ddl.starts_with("ERROR") && ddl.contains("did you mean `town`?"), "{ddl}");
}

#[derive(Entity)]
struct Visit {
    #[jpql(id)]
    id: i32,
    #[jpql(index, stored_as = canonical)]
    began: chrono::NaiveDateTime,
    #[jpql(index)]
    pages: i32,
}

/// `+?` spares SQLite a new plan for each value, and hides the value from it.
#[test]
fn sqlite_sees_each_value_that_its_plan_may_depend_on() -> Outcome {
    for (clauses, hidden) in [
        ("v.began > :at ORDER BY v.began", 1),
        ("v.pages > :n ORDER BY v.pages, v.id", 1),
        ("v.id = :n", 1),
        ("v.pages > :n", 0),
        ("v.pages > :n ORDER BY v.began", 0),
        ("v.began > :at AND v.pages = :n ORDER BY v.began", 0),
    ] {
        let query = jpql::Unit::new().with::<Visit>().query(&format!("SELECT v.id FROM Visit v WHERE {clauses}"))?;
        let sql = query.sql::<diesel::sqlite::Sqlite>();
        assert_eq!(sql.matches("+?").count(), hidden, "{sql}");
    }
    Ok(())
}
