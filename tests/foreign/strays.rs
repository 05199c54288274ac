//! Values in a form that no attribute declares: validation names them, and no statement acts on them.

use bigdecimal::BigDecimal;
use chrono::{NaiveDate, NaiveDateTime};
use diesel::connection::SimpleConnection;
use diesel::{Connection, RunQueryDsl, SqliteConnection};
use jpql::prelude::*;
use jpql::{ErrorKind, Unit};

use crate::forms::Mood;
use crate::support::{Conn, Outcome, assert_refused};

on_every_backend!(every_row_is_validated, an_unknown_variant_stops_a_statement, a_key_that_nothing_generates);

#[derive(Entity)]
struct Lease {
    #[jpql(id)]
    id: i64,
    due: Option<NaiveDate>,
    ends: Option<NaiveDateTime>,
    began: Option<NaiveDateTime>,
    lit: Option<bool>,
    token: Option<uuid::Uuid>,
    mood: Option<Mood>,
    #[jpql(precision = 10, scale = 2)]
    fee: Option<BigDecimal>,
    rooms: Option<u8>,
    share: Option<f32>,
    #[jpql(stored_as = unix_seconds)]
    seen: Option<NaiveDateTime>,
    #[jpql(stored_as = "%d/%m/%Y")]
    signed: Option<NaiveDate>,
}

fn lease(assignment: &str) -> Outcome<SqliteConnection> {
    let mut conn = SqliteConnection::establish(":memory:")?;
    conn.batch_execute(&format!(
        "CREATE TABLE leases (id INTEGER PRIMARY KEY, due DATE, ends DATETIME, began DATETIME, lit BOOLEAN, token TEXT,
         mood TEXT, fee DECIMAL, rooms INT, share REAL, seen INT, signed TEXT);
         INSERT INTO leases (id) VALUES (7); UPDATE leases SET {assignment}; INSERT INTO leases (id) VALUES (8)"
    ))?;
    Ok(conn)
}

#[test]
fn validation_names_the_field_the_row_the_value_and_the_attribute() -> Outcome {
    let unit = Unit::new().with::<Lease>();
    let message = unit.validate(&mut lease("due = 1710028800000")?).unwrap_err().to_string();
    assert_eq!(
        message.lines().nth(1).unwrap(),
        "`Lease.due`: the column `leases.due` has 1710028800000 where id = 7, which the field cannot hold: \
         write `#[jpql(stored_as = unix_millis)]`"
    );
    for (assignment, advice) in [
        ("ends = 1710063000", "stored_as = unix_seconds"),
        ("ends = '2024/03/10 09:30'", r#"stored_as = "%Y/%m/%d %H:%M""#),
        ("due = '2024-03-10 09:30:00'", "would not find"),
        ("lit = 't'", r#"stored_as = ("t", "f")"#),
        ("lit = -1", "would not find: write `#[jpql(stored_as = (-1, 0))]`"),
        ("token = 'AB000000-0000-4000-8000-0000000000C2'", "stored_as = upper_case"),
        ("token = 'ab0000000000400080000000000000c2'", "stored_as = hex"),
        ("token = x'ab0000000000400080000000000000c2'", "stored_as = bytes"),
        ("mood = 'CALM'", r#"name = "CALM""#),
        ("mood = 'calm  '", "would not find"),
        ("fee = ''", "store NULL in its place"),
        ("rooms = 300", "a wider type"),
        ("share = 1.1", "an `f64`"),
        ("seen = 1710063000000", "stored_as = unix_millis"),
        ("signed = '31/02/2024'", "the field's `stored_as`"),
    ] {
        let conn = &mut lease(assignment)?;
        assert_refused(unit.validate(conn), ErrorKind::Schema, advice);
        unit.create_tables(conn)?;
    }
    Ok(())
}

#[test]
fn no_statement_acts_on_a_value_that_would_not_load() -> Outcome {
    let unit = Unit::new().with::<Lease>();
    for (assignment, statement) in [
        ("due = 1710028800000", "DELETE FROM Lease l WHERE l.due < {d '2020-01-01'}"),
        ("lit = 't'", "DELETE FROM Lease l WHERE NOT l.lit"),
        ("lit = -1", "DELETE FROM Lease l WHERE l.lit <> TRUE"),
        ("lit = 't'", "DELETE FROM Lease l WHERE NOT l.lit RETURNING l.id"),
        ("ends = 1710063000000", "UPDATE Lease l SET l.began = l.ends"),
        ("ends = 1710063000000", "UPDATE Lease l SET l.ends = COALESCE(l.ends, CURRENT_TIMESTAMP)"),
        ("rooms = ''", "DELETE FROM Lease l WHERE l.rooms > 5"),
        ("rooms = 'two'", "UPDATE Lease l SET l.rooms = l.rooms + 1"),
        ("fee = ''", "DELETE FROM Lease l WHERE l.fee > 100"),
        ("token = x'00'", "DELETE FROM Lease l WHERE l.token <> 'ab000000-0000-4000-8000-0000000000c2'"),
        ("seen = 1710063000000", "DELETE FROM Lease l WHERE l.seen > CURRENT_TIMESTAMP"),
        ("signed = '31/02/2024'", "DELETE FROM Lease l WHERE l.signed <> {d '2020-01-01'}"),
        ("lit = 't'", "DELETE FROM Lease l WHERE NOT EXISTS (SELECT o FROM Lease o WHERE o.lit = TRUE)"),
        ("due = 5", "DELETE FROM Lease l WHERE l.id - 1 IN (SELECT o.id FROM Lease o WHERE o.due < CURRENT_DATE)"),
    ] {
        let conn = &mut lease(assignment)?;
        let run = |conn: &mut SqliteConnection| match statement.contains("RETURNING") {
            true => unit.query(statement)?.load(conn).map(|rows| rows.len()),
            false => unit.query(statement)?.execute(conn),
        };
        let error = run(conn).expect_err(statement).to_string();
        let field = assignment.split(' ').next().unwrap();
        assert!(error.contains(&format!("`Lease.{field}` cannot hold")), "{statement}: {error}");
        // A statement that does not read the value may still remove or mend it.
        assert_eq!(unit.query(&format!("UPDATE Lease l SET l.{field} = NULL WHERE l.id = 7"))?.execute(conn)?, 1);
        run(conn)?;
    }
    Ok(())
}

#[test]
fn comparisons_leave_the_column_to_its_index() -> Outcome {
    #[derive(diesel::QueryableByName)]
    struct Step {
        #[diesel(sql_type = diesel::sql_types::Text)]
        detail: String,
    }
    let conn = &mut lease("due = NULL")?;
    for column in ["due", "fee", "seen"] {
        conn.batch_execute(&format!("CREATE INDEX by_{column} ON leases ({column})"))?;
    }
    jpql!("SELECT SQRT(l.share) FROM Lease l").load(conn)?;
    let unit = Unit::new().with::<Lease>();
    for (field, value) in [("due", "CURRENT_DATE"), ("fee", "3.3"), ("seen", "CURRENT_TIMESTAMP")] {
        for filter in [format!("= {value}"), "BETWEEN :a AND :b".to_owned(), format!("< {value} ORDER BY l.{field}")] {
            let sql = unit
                .query(&format!("SELECT l.rooms FROM Lease l WHERE l.{field} {filter}"))?
                .sql::<diesel::sqlite::Sqlite>()
                .replace('?', "5");
            let plan: Vec<Step> = diesel::sql_query(format!("EXPLAIN QUERY PLAN {sql}")).load(conn)?;
            let plan: Vec<String> = plan.into_iter().map(|step| step.detail).collect();
            assert!(matches!(&plan[..], [only] if only.starts_with("SEARCH")), "{sql}: {plan:?}");
        }
    }
    Ok(())
}

#[derive(Entity)]
struct Reading {
    #[jpql(id)]
    site: String,
    #[jpql(id)]
    number: i32,
    mood: Mood,
    earlier: Many<Mood>,
}

fn every_row_is_validated<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Reading>()?;
    let reading = |number: i32| Reading {
        site: format!("site {}", number % 2),
        number,
        mood: Mood::Calm,
        earlier: vec![Mood::Wild; if number == 0 { 5100 } else { 0 }].into(),
    };
    jpql::insert_all(conn, &(0..11_000).map(reading).collect::<Vec<_>>())?;
    let unit = Unit::new().with::<Reading>();
    unit.validate_data(conn)?;
    conn.batch_execute(
        "UPDATE readings SET mood = 'grim' WHERE number = 5001; INSERT INTO readings_earlier VALUES ('site 0', 0, 'sour')",
    )?;
    unit.validate(conn)?;
    assert_refused(unit.validate_data(conn), ErrorKind::Schema, r#""grim" where site = "site 1" and number = 5001"#);
    assert_refused(unit.validate_data(conn), ErrorKind::Schema, r#"`readings_earlier.earlier` has "sour""#);
    conn.batch_execute("UPDATE readings SET mood = 'last' WHERE number = 10999")?;
    assert_refused(unit.validate(conn), ErrorKind::Schema, "\"last\"");
    Ok(())
}

fn an_unknown_variant_stops_a_statement<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Reading>()?;
    conn.batch_execute("INSERT INTO readings VALUES ('a', 1, 'wild'), ('a', 2, 'grim'), ('a', 3, 'wild')")?;
    let error = jpql!("UPDATE Reading r SET r.mood = Mood.Calm WHERE r.mood <> Mood.Calm").execute(conn).unwrap_err();
    assert!(error.to_string().contains("`Reading.mood` cannot hold a value"), "{error}");
    assert!(jpql!("DELETE FROM Reading r WHERE r.mood <> Mood.Calm").execute(conn).is_err());
    assert_eq!(jpql!("DELETE FROM Reading r WHERE r.mood <> Mood.Calm AND r.number = 1").execute(conn)?, 1);
    assert_eq!(jpql!("DELETE FROM Reading r WHERE r.mood = Mood.Wild").execute(conn)?, 1);
    Ok(())
}

#[derive(Entity)]
struct Ticket {
    #[jpql(id, generated)]
    id: i64,
}

fn a_key_that_nothing_generates<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.batch_execute("CREATE TABLE tickets (id BIGINT NOT NULL DEFAULT 0 PRIMARY KEY)")?;
    assert_refused(Unit::new().with::<Ticket>().validate(conn), ErrorKind::Schema, "is not generated by the database");
    Ok(())
}

#[test]
fn noise_stays_out_of_sums() -> Outcome {
    let conn = &mut lease("fee = 100.10 - 100, rooms = 3")?;
    let sums = jpql!(
        "SELECT SUM(l.fee), SUM(l.fee * l.rooms - l.fee), SUM(l.fee * :rate) FROM Lease l HAVING SUM(l.fee) = 0.1",
        rate = BigDecimal::from(5),
    );
    let [a, b, c] = ["0.1", "0.2", "0.5"].map(|digits| digits.parse::<BigDecimal>().ok());
    assert_eq!(sums.single(conn)?, (a.clone(), b, c));
    assert_eq!(jpql!("SELECT SUM(l.fee) OVER (ORDER BY l.id) FROM Lease l").load(conn)?, [a.clone(), a]);
    Ok(())
}

#[test]
fn a_fraction_beside_an_integer_column_is_no_stray() -> Outcome {
    let conn = &mut lease("fee = 3, rooms = 3")?;
    assert_eq!(jpql!("UPDATE Lease l SET l.share = l.rooms WHERE l.rooms = 0.1").execute(conn)?, 0);
    assert_eq!(jpql!("UPDATE Lease l SET l.share = l.rooms WHERE 3.0 = l.rooms").execute(conn)?, 1);
    Ok(())
}
