//! The attributes that say who writes a column, and what it is named.

use chrono::{DateTime, NaiveDate, NaiveDateTime, Utc};
use jpql::prelude::*;
use jpql::{ErrorKind, Unit, find};

use crate::support::{Backend, Conn, Outcome, assert_refused, assert_rejected, text};

on_every_backend!(
    writes_leave_out_what_they_must,
    defaults_are_declared,
    a_view_is_only_read,
    default_names_take_a_case,
    a_reference_holds_a_unique_field,
    a_version_may_be_absent,
    a_version_may_be_a_timestamp,
    a_statement_advances_a_timestamp_of_any_precision,
    a_moment_between_two_stored_ones_compares_rightly,
    functions_see_the_value,
);

#[derive(Entity, Clone, Debug, PartialEq)]
struct Tile {
    #[jpql(id)]
    id: i32,
    side: i32,
    #[jpql(read_only)]
    area: i32,
    #[jpql(updatable = false)]
    maker: String,
    #[jpql(insertable = false, default)]
    state: String,
    #[jpql(column = "side", read_only)]
    edge: i32,
}

mod careless {
    #[derive(jpql::Entity)]
    pub struct Tile {
        #[jpql(id)]
        id: i32,
        area: Option<i32>,
    }
}

fn writes_leave_out_what_they_must<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.batch_execute(
        "CREATE TABLE tiles (id INTEGER PRIMARY KEY, side INTEGER NOT NULL,
         area INTEGER GENERATED ALWAYS AS (side * side) STORED, maker VARCHAR(9) NOT NULL,
         state VARCHAR(9) NOT NULL DEFAULT 'wet')",
    )?;
    let unit = Unit::new().with::<Tile>();
    unit.validate(conn)?;
    let tile = Tile { id: 1, side: 3, area: 0, maker: text("Ann"), state: text("dry"), edge: 0 };
    jpql::insert_all(conn, &[tile.clone(), Tile { id: 2, ..tile.clone() }])?;
    assert_eq!(find::<Tile>(conn, 1)?, Tile { area: 9, state: text("wet"), edge: 3, ..tile.clone() });
    jpql::update(conn, &Tile { side: 4, maker: text("Bob"), ..tile.clone() })?;
    assert_eq!(find::<Tile>(conn, 1)?, Tile { side: 4, area: 16, edge: 4, ..tile });
    assert_refused(unit.query("UPDATE Tile t SET t.area = 1"), ErrorKind::Query, "`Tile.area` is `read_only`");
    assert_refused(unit.query("UPDATE Tile t SET t.maker = 'x'"), ErrorKind::Query, "is `updatable = false`");

    let careless = Unit::new().with::<careless::Tile>();
    assert_refused(careless.validate(conn), ErrorKind::Schema, "write `#[jpql(read_only)]`");
    Ok(careless.create_tables(conn)?)
}

#[derive(Basic, Clone, Copy, Debug, PartialEq)]
#[jpql(rename_all = "lowercase")]
enum Size {
    Small,
    Large,
}

#[derive(Entity, Debug)]
struct Parcel {
    #[jpql(id)]
    id: i32,
    #[jpql(default = "-1")]
    weight: i16,
    #[jpql(default = "'it''s'")]
    note: String,
    #[jpql(default = "Large")]
    size: Size,
    #[jpql(default = "true", stored_as = ("Y", "N"))]
    open: bool,
    #[jpql(default = "2020-01-02")]
    due: NaiveDate,
    #[jpql(default = "CURRENT_TIMESTAMP")]
    sent: DateTime<Utc>,
    #[jpql(default = "CURRENT_TIMESTAMP", stored_as = unix_millis)]
    seen: DateTime<Utc>,
    #[jpql(default = "CURRENT_TIMESTAMP", stored_as = "%FT%T%.3fZ")]
    noted: DateTime<Utc>,
}

fn now() -> DateTime<Utc> {
    let since = std::time::SystemTime::now().duration_since(std::time::UNIX_EPOCH).unwrap();
    DateTime::from_timestamp_micros(since.as_micros() as i64).unwrap()
}

fn defaults_are_declared<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Parcel>()?;
    conn.batch_execute("INSERT INTO parcels (id) VALUES (1)")?;
    let parcel = find::<Parcel>(conn, 1)?;
    assert_eq!((parcel.weight, &*parcel.note, parcel.size, parcel.open), (-1, "it's", Size::Large, true));
    assert_eq!(parcel.due.to_string(), "2020-01-02");
    assert!([parcel.sent, parcel.seen, parcel.noted].iter().all(|at| (now() - *at).num_minutes() == 0), "{parcel:?}");
    Ok(())
}

#[derive(Entity, Debug, PartialEq)]
#[jpql(view)]
struct Total {
    #[jpql(id)]
    id: i32,
    weight: i32,
}

#[derive(Entity)]
struct Remark {
    #[jpql(id)]
    id: i32,
    total: Ref<Total>,
}

mod undeclared {
    #[derive(jpql::Entity)]
    pub struct Total {
        #[jpql(id)]
        id: i32,
    }
}

fn a_view_is_only_read<V>(conn: &mut impl Conn<V>) -> Outcome {
    let unit = Unit::new().with::<Remark>();
    unit.create_tables(conn)?;
    assert_refused(unit.validate(conn), ErrorKind::Schema, "the view `totals` is missing");
    conn.batch_execute(
        "CREATE TABLE loads (id INTEGER, weight INTEGER); INSERT INTO loads VALUES (1, 5);
         CREATE VIEW totals AS SELECT id, weight FROM loads",
    )?;
    unit.validate_data(conn)?;
    Unit::new().with::<undeclared::Total>().validate(conn)?;
    let total = find::<Total>(conn, 1)?;
    jpql::insert(conn, &Remark { id: 1, total: Ref::from(&total) })?;
    assert_eq!(jpql!("SELECT r.total.weight FROM Remark r").load(conn)?, [5]);
    assert_refused(jpql::insert(conn, &total), ErrorKind::Query, "is a view");
    assert_refused(jpql::update(conn, &total), ErrorKind::Query, "is a view");
    assert_refused(jpql::delete(conn, &total), ErrorKind::Query, "is a view");
    assert_refused(unit.query("DELETE FROM Total t"), ErrorKind::Query, "is a view");
    Ok(())
}

#[derive(Embeddable)]
#[jpql(rename_all = "camelCase")]
struct Sleeve {
    print_run: i32,
}

#[derive(Entity)]
#[jpql(table = "Album", rename_all = "PascalCase")]
struct Album {
    #[jpql(id, column = "AlbumId")]
    id: i32,
    first_sold: i32,
    sequel_to: Option<Ref<Album>>,
    sleeve: Sleeve,
    #[jpql(collection_table = "Alias", order_column)]
    other_titles: Many<String>,
}

fn default_names_take_a_case<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Album>()?;
    let select = r#"SELECT "AlbumId", "FirstSold", "SequelToId", "printRun" FROM "Album" a;
                    SELECT "AlbumId", "OtherTitles", "OtherTitlesOrder" FROM "Alias""#;
    // In double quotes, SQLite would take a missing column for a string.
    Ok(conn.batch_execute(&select.replace('"', if conn.backend() == Backend::Postgres { "\"" } else { "`" }))?)
}

#[derive(Entity, Clone, Debug)]
struct Country {
    #[jpql(id)]
    id: i64,
    #[jpql(unique, length = 2)]
    code: String,
    #[jpql(references = code)]
    ally: Option<Ref<Country>>,
    #[jpql(mapped_by = country)]
    towns: Many<Town>,
}

#[derive(Entity, Clone, Debug)]
struct Town {
    #[jpql(id)]
    id: i32,
    #[jpql(references = code)]
    country: Ref<Country>,
}

fn a_reference_holds_a_unique_field<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Town>()?;
    let country = |id, code, ally: Option<i64>| Country {
        id,
        code: text(code),
        ally: ally.map(Ref::new),
        towns: Many::default(),
    };
    jpql::insert(conn, &country(1, "SE", None))?;
    jpql::insert(conn, &country(2, "NO", Some(1)))?;
    conn.batch_execute("INSERT INTO towns (id, country_code) VALUES (1, 'NO')")?;
    jpql::insert_all(conn, &[2, 3].map(|id| Town { id, country: Ref::new(1) }))?;
    assert_rejected(jpql::update(conn, &country(2, "NO", Some(9))));
    assert_eq!(find::<Country>(conn, 2)?.ally, Some(Ref::new(1)));

    let mut towns = jpql!("SELECT t FROM Town t ORDER BY t.country.id DESC, t.id").load(conn)?;
    assert_eq!(towns.iter().map(|town| (town.id, town.country.id())).collect::<Vec<_>>(), [(1, 2), (2, 1), (3, 1)]);
    jpql::fetch(conn, &mut towns, |town| &mut town.country)?;
    assert_eq!(towns[0].country.get().unwrap().code, "NO");
    let (sweden, keys) = (Ref::<Country>::new(1), [2i64, 9]);
    let joined = jpql!("SELECT t.id FROM Town t WHERE t.country.ally.code = 'SE' AND t.country.id IN :keys");
    assert!(joined.sql::<diesel::sqlite::Sqlite>().contains(r#"."code" = t0."country_code""#));
    assert_eq!(joined.load(conn)?, [1]);
    assert_eq!(jpql!("SELECT t.id FROM Town t WHERE t.country = :sweden ORDER BY t.id").load(conn)?, [2, 3]);
    assert_eq!(jpql!("SELECT t.id FROM Town t WHERE t.country <> :sweden").load(conn)?, [1]);
    assert_eq!(
        jpql!("SELECT t.country.id, COUNT(t) FROM Town t GROUP BY t.country.id ORDER BY t.country.id").load(conn)?,
        [(1, 2), (2, 1)]
    );
    let countries = jpql!("SELECT DISTINCT c FROM Country c JOIN FETCH c.towns ORDER BY c.id").load(conn)?;
    assert_eq!(countries.iter().map(|country| country.towns.get().unwrap().len()).collect::<Vec<_>>(), [2, 1]);

    jpql::update(conn, &Town { id: 2, country: Ref::from(&countries[1]) })?;
    assert_eq!(jpql!("UPDATE Town t SET t.country = :sweden WHERE t.id = 1").execute(conn)?, 1);
    conn.batch_execute("DELETE FROM towns WHERE country_code = 'NO'")?;
    assert_eq!(jpql!("SELECT t.id FROM Town t ORDER BY t.id").load(conn)?, [1, 3]);
    assert_eq!(jpql!("DELETE FROM Town t WHERE t.country = :sweden").execute(conn)?, 2);
    Ok(())
}

#[derive(Entity, Clone, Debug)]
struct Draft {
    #[jpql(id)]
    id: i32,
    #[jpql(version)]
    version: Option<i32>,
}

fn a_version_may_be_absent<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Draft>()?;
    conn.batch_execute("INSERT INTO drafts VALUES (1, NULL), (2, NULL)")?;
    let (stale, mut draft) = (find::<Draft>(conn, 1)?, find::<Draft>(conn, 1)?);
    jpql::update(conn, &mut draft)?;
    jpql::update(conn, &mut draft)?;
    assert_eq!((draft.version, find::<Draft>(conn, 1)?.version), (Some(2), Some(2)));
    assert_refused(jpql::update(conn, &stale), ErrorKind::StaleVersion, "changed");
    assert_refused(jpql::delete(conn, &stale), ErrorKind::StaleVersion, "changed");
    jpql::delete(conn, &draft)?;
    Ok(jpql::delete(conn, &Draft { id: 2, version: None })?)
}

#[derive(Entity, Clone, Debug)]
struct Memo {
    #[jpql(id)]
    id: i32,
    #[jpql(version)]
    changed: NaiveDateTime,
}

fn a_version_may_be_a_timestamp<V>(conn: &mut impl Conn<V>) -> Outcome {
    let name = if conn.is_mysql_like() { "DATETIME" } else { "TIMESTAMP" };
    // A column of whole seconds must change too, however fast the updates come.
    conn.batch_execute(&format!(
        "CREATE TABLE memos (id INTEGER PRIMARY KEY, changed {name}(0) NOT NULL);
         INSERT INTO memos VALUES (1, '2020-01-01 00:00:00')"
    ))?;
    let mut memo = find::<Memo>(conn, 1)?;
    for _ in 0..3 {
        let stale = memo.clone();
        jpql::update(conn, &mut memo)?;
        assert!(memo.changed > stale.changed && (now().naive_utc() - memo.changed).num_minutes() == 0);
        assert_eq!(find::<Memo>(conn, 1)?.changed, memo.changed);
        assert_refused(jpql::update(conn, &stale), ErrorKind::StaleVersion, "changed");
    }
    Ok(jpql::delete(conn, &memo)?)
}

#[derive(Entity)]
struct Note {
    #[jpql(id)]
    id: i32,
    edits: i32,
    #[jpql(version)]
    changed: Option<NaiveDateTime>,
}

#[derive(Entity)]
struct Slip {
    #[jpql(id)]
    id: i32,
    edits: i32,
    #[jpql(version, stored_as = unix_seconds)]
    changed: DateTime<Utc>,
}

fn a_statement_advances_a_timestamp_of_any_precision<V>(conn: &mut impl Conn<V>) -> Outcome {
    let name = if conn.is_mysql_like() { "DATETIME" } else { "TIMESTAMP" };
    for digits in 0..=6 {
        conn.batch_execute(&format!(
            "DROP TABLE IF EXISTS notes; CREATE TABLE notes (id INTEGER PRIMARY KEY, edits INT NOT NULL, changed {name}({digits}));
             INSERT INTO notes VALUES (1, 0, NULL), (2, 0, '2020-01-01 00:00:00'), (3, 0, '2090-01-01 00:00:00.999')"
        ))?;
        // Not by the macro, whose prepared statement would keep the column's first type.
        let versions = Unit::new().with::<Note>().query("SELECT n.changed FROM Note n ORDER BY n.id")?;
        let mut before: Vec<Option<NaiveDateTime>> = versions.clone().load_as(conn)?;
        for _ in 0..5 {
            jpql!("UPDATE VERSIONED Note n SET n.edits = n.edits + 1").execute(conn)?;
            let after: Vec<Option<NaiveDateTime>> = versions.clone().load_as(conn)?;
            assert!(after.iter().zip(&before).all(|(after, before)| after > before), "{before:?} became {after:?}");
            before = after;
        }
        let lead = (before[1].unwrap() - now().naive_utc()).num_seconds();
        assert!((-60..=if digits == 6 { 0 } else { 5 }).contains(&lead), "{lead} s ahead with {digits} digits");
    }
    conn.create::<Slip>()?;
    jpql::insert(conn, &Slip { id: 1, edits: 0, changed: now() })?;
    let stale = find::<Slip>(conn, 1)?;
    jpql!("UPDATE VERSIONED Slip s SET s.edits = 1").execute(conn)?;
    assert_refused(jpql::update(conn, &stale), ErrorKind::StaleVersion, "changed");
    Ok(())
}

#[derive(Entity)]
struct Tick {
    #[jpql(id)]
    id: i32,
    #[jpql(stored_as = unix_seconds, index)]
    count: NaiveDateTime,
    #[jpql(stored_as = "%F %R")]
    words: NaiveDateTime,
    #[jpql(stored_as = unix_millis)]
    day: NaiveDate,
    plain: NaiveDateTime,
}

fn ticks<V>(conn: &mut impl Conn<V>) -> Outcome<NaiveDateTime> {
    conn.create::<Tick>()?;
    let tick = |id: i32| {
        let at: NaiveDateTime = format!("2024-03-10T09:3{id}:00").parse().unwrap();
        Tick { id, count: at, words: at, day: at.date(), plain: at }
    };
    jpql::insert_all(conn, &[tick(1), tick(2)])?;
    Ok(tick(1).plain)
}

fn a_moment_between_two_stored_ones_compares_rightly<V>(conn: &mut impl Conn<V>) -> Outcome {
    let (between, unit) = (ticks(conn)? + chrono::TimeDelta::milliseconds(500), Unit::new().with::<Tick>());
    let literal = "{ts '2024-03-10 09:31:00.5'}";
    for (comparison, ids) in [("=", &[][..]), ("<>", &[1, 2]), ("<", &[1]), ("<=", &[1]), (">", &[2]), (">=", &[2])] {
        for field in ["count", "words"] {
            for value in [":at", literal, &format!("COALESCE({literal}, CURRENT_TIMESTAMP)")] {
                let text = format!("SELECT t.id FROM Tick t WHERE t.{field} {comparison} {value} ORDER BY t.id");
                let query = if value == ":at" { unit.query(&text)?.bind("at", between) } else { unit.query(&text)? };
                assert_eq!(query.load_as::<i32, _, _>(conn)?, ids, "{text}");
            }
        }
    }
    assert_eq!(
        jpql!("SELECT COUNT(t) FROM Tick t WHERE t.day < :between AND t.count IN :all", all = [between])
            .single(conn)?,
        0
    );
    assert_eq!(jpql!("SELECT COUNT(t) FROM Tick t WHERE t.day < {ts '2024-03-10 00:00:01'}").single(conn)?, 2);
    Ok(())
}

fn functions_see_the_value<V>(conn: &mut impl Conn<V>) -> Outcome {
    let first = ticks(conn)?;
    let parts = jpql!(
        "SELECT EXTRACT(MINUTE FROM t.count), EXTRACT(WEEK FROM t.day), CAST(t.words AS String) FROM Tick t
         WHERE t.count = t.words AND t.words = t.plain AND t.day < t.count AND t.count < CURRENT_TIMESTAMP AND t.id = 1"
    );
    assert_eq!(parts.single(conn)?, (31, 10, text("2024-03-10 09:31:00")));
    jpql!("UPDATE Tick t SET t.count = t.words, t.words = t.plain, t.plain = t.count, t.day = t.count")
        .execute(conn)?;
    let row = jpql!("SELECT t.count, t.words, t.plain, t.day FROM Tick t WHERE t.id = 1").single(conn)?;
    assert_eq!(row, (first, first, first, first.date()));
    Ok(())
}
