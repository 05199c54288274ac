//! MariaDB's own column types.

use diesel::MariadbConnection;
use diesel::connection::SimpleConnection;
use jpql::Unit;
use jpql::prelude::*;

use crate::support::{Backend, Database, Outcome};

#[derive(Entity)]
struct Reel {
    #[jpql(id)]
    id: u64,
    minutes: u16,
    copies: i32,
    prints: u32,
    made: i16,
    extras: String,
    title: String,
    genre: String,
    #[jpql(collection_table)]
    cuts: Many<i32>,
}

fn reels(database: &Database) -> Outcome<MariadbConnection> {
    let mut conn = database.connect::<MariadbConnection>()?;
    conn.batch_execute(
        "CREATE TABLE reels (id BIGINT UNSIGNED PRIMARY KEY, minutes SMALLINT UNSIGNED NOT NULL,
         copies SMALLINT UNSIGNED NOT NULL, prints MEDIUMINT UNSIGNED NOT NULL, made YEAR NOT NULL,
         extras SET('a', 'b') NOT NULL, title VARCHAR(20) CHARACTER SET latin1 NOT NULL,
         genre VARCHAR(20) CHARACTER SET utf8mb3 NOT NULL, KEY (title));
         CREATE TABLE reels_cuts (reel_id BIGINT UNSIGNED NOT NULL, cuts INT NOT NULL);
         INSERT INTO reels VALUES (1, 86, 2, 3, 2006, 'a,b', '??', '?'),
         (18446744073709551615, 1, 1, 1, 1999, '', 'Low Tidé', 'é')",
    )?;
    Unit::new().with::<Reel>().validate(&mut conn)?;
    Ok(conn)
}

#[test]
fn unsigned_columns_compute_below_zero() -> Outcome {
    let database = Database::empty(Backend::Mariadb)?;
    let conn = &mut reels(&database)?;
    let row = jpql!(
        "SELECT r.minutes - 100, r.copies * -1, r.copies - r.prints, r.copies + :n FROM Reel r WHERE r.id = 1",
        n = -5
    );
    assert_eq!(row.single(conn)?, (-14, -2, -1, -3));
    assert_eq!(jpql!("SELECT MAX(r.copies) - 9 FROM Reel r WHERE r.id - 2 > 0").single(conn)?, Some(-8));
    let ids: Vec<u64> = (0..9000).map(|below| u64::MAX - below).collect();
    assert_eq!(jpql!("SELECT r.id FROM Reel r WHERE r.id IN :ids").load(conn)?, [u64::MAX]);
    assert_eq!(jpql!("SELECT r.id FROM Reel r WHERE r.id IN :some", some = &ids[1..]).count(conn)?, 0);
    Ok(())
}

#[test]
fn text_that_a_column_cannot_hold_equals_nothing() -> Outcome {
    let database = Database::empty(Backend::Mariadb)?;
    let conn = &mut reels(&database)?;
    let (foreign, mixed) = (["日本", "😀"], ["日本", "LOW TIDÉ"]);
    assert_eq!(jpql!("SELECT r.made FROM Reel r WHERE r.title IN :mixed").load(conn)?, [1999]);
    assert_eq!(jpql!("SELECT r.made FROM Reel r WHERE r.title NOT IN :mixed").load(conn)?, [2006]);
    assert_eq!(
        jpql!("SELECT r FROM Reel r WHERE r.genre IN :foreign OR CONCAT(r.title, '') IN :foreign").count(conn)?,
        0
    );
    let refusal = jpql!("UPDATE Reel r SET r.made = 2000 WHERE r.title IN :mixed").execute(conn).unwrap_err();
    assert!(refusal.to_string().contains("latin1"), "{refusal}");
    assert_eq!(jpql!("DELETE FROM Reel r WHERE r.title IN :foreign").execute(conn)?, 0);
    assert_eq!(jpql!("SELECT LOCATE('tide', r.title) FROM Reel r WHERE r.title LIKE '%tid%'").load(conn)?.len(), 1);
    assert_eq!(jpql!("SELECT LOCATE('tid', r.title) FROM Reel r WHERE r.id > 1").single(conn)?, 5);
    Ok(())
}

#[derive(Entity)]
struct Lamp {
    #[jpql(id)]
    id: i32,
    lit: bool,
}

#[test]
fn a_bit_is_a_boolean_in_any_expression() -> Outcome {
    let database = Database::empty(Backend::Mariadb)?;
    let conn = &mut database.connect::<MariadbConnection>()?;
    conn.batch_execute(
        "CREATE TABLE lamps (id INT PRIMARY KEY, lit BIT(1) NOT NULL); INSERT INTO lamps VALUES (1, 0), (2, 1)",
    )?;
    let unit = Unit::new().with::<Lamp>();
    for item in [
        "l.lit",
        "COALESCE(l.lit, FALSE)",
        "CASE WHEN l.id > 0 THEN l.lit END",
        "(SELECT o.lit FROM Lamp o WHERE o = l)",
    ] {
        let rows = format!("SELECT {item} AS lit FROM Lamp l");
        for (text, expected) in [
            (format!("{rows} ORDER BY l.id"), &[false, true][..]),
            (format!("{rows} UNION SELECT o.id < 0 AS lit FROM Lamp o ORDER BY lit"), &[false, true]),
            (format!("{rows} EXCEPT SELECT FALSE AS lit FROM Lamp o"), &[true]),
            (
                format!("SELECT t.lit FROM ({rows} UNION ALL SELECT FALSE AS lit FROM Lamp o) t WHERE NOT t.lit"),
                &[false; 3],
            ),
        ] {
            let found: Vec<Option<bool>> = unit.query(&text)?.load_as(conn)?;
            assert_eq!(found, Vec::from_iter(expected.iter().copied().map(Some)), "{text}");
        }
    }
    Ok(())
}
