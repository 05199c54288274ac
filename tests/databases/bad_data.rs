//! A stored value that its field cannot hold is an error that names the field.

use jpql::prelude::*;
use jpql::{ErrorKind, Unit, find};

use crate::shop::Colour;
use crate::support::{Conn, Outcome, assert_refused};

on_every_backend!(bad_values_name_their_field, a_missing_subclass_row_is_an_error, columns_of_another_type);

#[derive(Basic, Debug, Clone, Copy)]
#[jpql(ordinal)]
enum Level {
    Low,
}

#[derive(Entity, Debug)]
#[jpql(hierarchy = AnyLamp, inheritance = joined, discriminator_column = "kind")]
struct Lamp {
    #[jpql(id)]
    id: i32,
    colour: Colour,
    level: Level,
    watts: u8,
    serial: i32,
    initial: char,
}

#[derive(Entity, Debug)]
struct Torch {
    #[jpql(extends)]
    base: Lamp,
    cells: i32,
}

#[derive(Hierarchy, Debug)]
enum AnyLamp {
    Lamp(Lamp),
    Torch(Torch),
}

const TABLES: &str = "
    CREATE TABLE lamps (id INTEGER, kind TEXT, colour TEXT, level INTEGER, watts INTEGER, serial BIGINT, initial TEXT);
    CREATE TABLE torchs (id INTEGER, cells INTEGER)";
const GOOD_ROW: &str = "DELETE FROM lamps; INSERT INTO lamps VALUES (1, 'Lamp', 'Red', 0, 255, 1, 'x')";

fn bad_values_name_their_field<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.batch_execute(TABLES)?;
    let cases = [
        (
            "colour = 'Mauve'",
            "`Lamp.colour` cannot hold what the database gave for it: \"Mauve\", which names no variant",
        ),
        ("colour = 'red'", "\"red\", which names no variant"),
        ("level = 5", "`Lamp.level` cannot hold what the database gave for it: 5, which numbers no variant"),
        ("kind = 'Candle'", "the discriminator `Candle`"),
        ("kind = NULL", "the discriminator `NULL`"),
        ("serial = NULL", "`Lamp.serial` is not an `Option`, but the database gave NULL"),
        ("serial = 2147483648", "`Lamp.serial` cannot hold what the database gave for it: 2147483648"),
        ("watts = 256", "`Lamp.watts` cannot hold what the database gave for it: 256"),
        ("watts = -1", "`Lamp.watts` cannot hold what the database gave for it: -1"),
        ("initial = 'xy'", "`Lamp.initial` cannot hold what the database gave for it: xy"),
    ];
    for (assignment, message) in cases {
        conn.batch_execute(GOOD_ROW)?;
        find::<Lamp>(conn, 1)?;
        conn.batch_execute(&format!("UPDATE lamps SET {assignment}"))?;
        assert_refused(jpql!("SELECT l FROM Lamp l").load(conn), ErrorKind::Decode, message);
    }
    conn.batch_execute("UPDATE lamps SET colour = 'Mauve'")?;
    let dynamic = Unit::new().with::<Lamp>().query("SELECT l.colour FROM Lamp l")?;
    assert_refused(dynamic.load(conn), ErrorKind::Decode, "Mauve");
    Ok(())
}

fn a_missing_subclass_row_is_an_error<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.batch_execute(&format!("{TABLES}; {GOOD_ROW}; UPDATE lamps SET kind = 'Torch'"))?;
    assert_refused(find::<Lamp>(conn, 1), ErrorKind::Decode, "`Torch.cells`");
    Ok(())
}

#[derive(Entity)]
struct Mix {
    #[jpql(id)]
    id: i32,
    whole: i32,
    real: f64,
    flag: bool,
    day: chrono::NaiveDate,
    key: uuid::Uuid,
    json: serde_json::Value,
    money: bigdecimal::BigDecimal,
    word: String,
}

fn columns_of_another_type<V>(conn: &mut impl Conn<V>) -> Outcome {
    let quote = if conn.is_mysql_like() { "`" } else { "\"" };
    let view = "CREATE VIEW mixs AS SELECT 1 AS id, 1.5 AS whole, 'x' AS ~real~, 'yes' AS flag, '2023-02-30' AS ~day~,
                'not-a-uuid' AS ~key~, '{' AS ~json~, 'free' AS money, 7 AS word";
    conn.batch_execute(&view.replace('~', quote))?;
    assert_refused(jpql!("SELECT m.whole FROM Mix m").load(conn), ErrorKind::Decode, "whole");
    assert_refused(jpql!("SELECT m.real FROM Mix m").load(conn), ErrorKind::Decode, "real");
    assert_refused(jpql!("SELECT m.flag FROM Mix m").load(conn), ErrorKind::Decode, "flag");
    assert_refused(jpql!("SELECT m.day FROM Mix m").load(conn), ErrorKind::Decode, "day");
    assert_refused(jpql!("SELECT m.key FROM Mix m").load(conn), ErrorKind::Decode, "key");
    assert_refused(jpql!("SELECT m.json FROM Mix m").load(conn), ErrorKind::Decode, "json");
    assert_refused(jpql!("SELECT m.money FROM Mix m").load(conn), ErrorKind::Decode, "money");
    assert_refused(jpql!("SELECT m.word FROM Mix m").load(conn), ErrorKind::Decode, "word");
    Ok(())
}
