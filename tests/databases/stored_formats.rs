//! Default names and encodings. Users' databases depend on them, so nothing in this file may ever change.

use jpql::prelude::*;
use jpql::{Unit, insert};

use crate::support::{Backend, Conn, Outcome, text};

on_every_backend!(names_and_encodings);

#[derive(Basic, Debug, Clone, Copy)]
enum Binding {
    HardCover,
}

#[derive(Basic, Debug, Clone, Copy)]
#[jpql(rename_all = "SCREAMING_SNAKE_CASE")]
enum Paper {
    AcidFree,
}

#[derive(Basic, Debug, Clone, Copy)]
#[jpql(ordinal)]
enum Grade {
    Poor,
    Fine,
}

#[derive(Embeddable, Debug, Clone)]
struct Size {
    width: i32,
}

#[derive(Entity, Debug, Clone)]
struct BookShelf {
    #[jpql(id)]
    room: i32,
    #[jpql(id)]
    number: i32,
}

#[derive(Entity, Debug, Clone)]
#[jpql(hierarchy = AnyVolume)]
struct Volume {
    #[jpql(id)]
    id: i32,
    binding: Binding,
    paper: Paper,
    grade: Grade,
    lent: bool,
    serial: uuid::Uuid,
    printed: chrono::NaiveDate,
    opens: chrono::NaiveTime,
    bought: chrono::NaiveDateTime,
    scanned: chrono::DateTime<chrono::FixedOffset>,
    #[jpql(embedded)]
    size: Size,
    shelf: Option<Ref<BookShelf>>,
    #[jpql(collection_table, order_column)]
    notes: Many<String>,
    #[jpql(collection_table)]
    prices: ManyMap<String, i32>,
    #[jpql(join_table)]
    former_shelves: Many<BookShelf>,
    #[jpql(join_table)]
    sequels: Many<Volume>,
}

#[derive(Entity, Debug, Clone)]
struct RareVolume {
    #[jpql(extends)]
    base: Volume,
}

#[derive(Hierarchy, Debug, Clone)]
enum AnyVolume {
    Volume(Volume),
    Rare(RareVolume),
}

const COLUMNS: [(&str, &str); 6] = [
    ("volumes", "id dtype binding paper grade lent serial printed opens bought scanned width shelf_room shelf_number"),
    ("book_shelfs", "room number"),
    ("volumes_notes", "volume_id notes_order notes"),
    ("volumes_prices", "volume_id prices_key prices"),
    ("volumes_former_shelves", "volume_id book_shelf_room book_shelf_number"),
    ("volumes_sequels", "volume_id sequels_id"),
];

#[test]
fn default_table_and_column_names() {
    let ddl = Unit::new().with::<Volume>().ddl::<diesel::sqlite::Sqlite>();
    fn name(line: &str) -> Option<&str> {
        line.trim_start().strip_prefix('"')?.split('"').next()
    }
    let tables = ddl.split("CREATE TABLE ").skip(1).map(|table| {
        let mut names = table.lines().filter_map(name);
        (names.next().unwrap(), names.collect::<Vec<_>>().join(" "))
    });
    assert_eq!(tables.collect::<Vec<_>>(), COLUMNS.map(|(table, columns)| (table, text(columns))));
}

/// The stored values, as the database prints them.
#[derive(Entity, Debug)]
struct Printed {
    #[jpql(id)]
    line: String,
}

fn names_and_encodings<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Volume>()?;
    let volume = Volume {
        id: 1,
        binding: Binding::HardCover,
        paper: Paper::AcidFree,
        grade: Grade::Fine,
        lent: true,
        serial: uuid::Uuid::from_u128(0xABCD << 96 | 0xEF),
        printed: "0987-06-05".parse()?,
        opens: "08:09:00".parse()?,
        bought: "2001-02-03T04:05:06.5".parse()?,
        scanned: "2001-02-03T04:05:06+01:00".parse()?,
        size: Size { width: 1 },
        shelf: None,
        notes: vec![text("first")].into(),
        prices: ManyMap::default(),
        former_shelves: Many::default(),
        sequels: Many::default(),
    };
    insert(conn, &RareVolume { base: volume })?;
    if conn.backend() == Backend::Postgres {
        conn.batch_execute("SET TIME ZONE 'UTC'")?;
    }
    conn.batch_execute(
        "CREATE VIEW printeds AS SELECT concat_ws('|', dtype, binding, paper, grade, notes_order, serial, printed, lent,
         opens, bought, scanned) AS line FROM volumes JOIN volumes_notes ON volume_id = id",
    )?;
    let common = "RareVolume|HardCover|ACID_FREE|1|0|0000abcd-0000-0000-0000-0000000000ef|0987-06-05";
    let own = match conn.backend() {
        Backend::Sqlite => "1|08:09:00|2001-02-03 04:05:06.500|2001-02-03 03:05:06+00:00",
        Backend::Postgres => "t|08:09:00|2001-02-03 04:05:06.5|2001-02-03 03:05:06+00",
        Backend::Mariadb | Backend::Mysql => "1|08:09:00.000000|2001-02-03 04:05:06.500000|2001-02-03 03:05:06.000000",
    };
    assert_eq!(jpql!("SELECT p FROM Printed p").single(conn)?.line, format!("{common}|{own}"));
    Ok(())
}
