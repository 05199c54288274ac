//! jpql beside diesel's DSL: one struct for both, rows that each reads of the other, and a user's own SQL types.

use bigdecimal::BigDecimal;
use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use diesel::backend::Backend as DieselBackend;
use diesel::deserialize::{self, FromSql};
use diesel::prelude::*;
use diesel::serialize::{self, Output, ToSql};
use diesel::sql_types::{Integer, Text};
use jpql::prelude::*;
use jpql::{ErrorKind, find, insert, insert_all};

use crate::support::{Conn, Database, Outcome, assert_refused, text};

diesel::table! {
    invoices {
        id -> Integer,
        payer -> Text,
        paid -> Bool,
        total -> Numeric,
        rate -> Nullable<Float>,
        scan -> Binary,
        due -> Date,
        cutoff -> Time,
        issued -> Timestamp,
        sent -> Timestamp,
        previous_id -> Nullable<Integer>,
    }
}

#[derive(Entity, Queryable, Insertable, Debug, Clone, PartialEq)]
#[jpql(diesel_table = invoices)]
struct Invoice {
    #[jpql(id)]
    id: i32,
    payer: String,
    paid: bool,
    #[jpql(precision = 10, scale = 2)]
    total: BigDecimal,
    rate: Option<f32>,
    scan: Vec<u8>,
    due: NaiveDate,
    cutoff: NaiveTime,
    issued: NaiveDateTime,
    sent: time::PrimitiveDateTime,
    #[diesel(column_name = previous_id)]
    previous: Option<Ref<Invoice>>,
}

fn invoice(id: i32, millisecond: u16) -> Outcome<Invoice> {
    let issued: NaiveDateTime = format!("2024-02-29T23:59:59.{millisecond:03}").parse()?;
    Ok(Invoice {
        id,
        payer: text("Zoë"),
        paid: true,
        total: "12.25".parse()?,
        rate: Some(0.1),
        scan: vec![0, 255],
        due: issued.date(),
        cutoff: issued.time(),
        issued,
        sent: time::Date::from_ordinal_date(2024, 60)?.with_hms_milli(1, 2, 3, millisecond)?,
        previous: (id > 1).then(|| Ref::new(1)),
    })
}

on_every_backend!(own_types, a_type_for_another_backend_is_an_error;
    #[test]
    fn each_reads_and_filters_what_the_other_wrote() -> Outcome {
        let database = Database::empty(BACKEND)?;
        let conn = &mut database.connect::<Blocking>()?;
        conn.create::<Invoice>()?;
        for (id, millisecond) in [(1, 0), (3, 500)] {
            let both = [invoice(id, millisecond)?, invoice(id + 1, millisecond)?];
            conn.transaction(|conn| {
                diesel::insert_into(invoices::table).values(&both[0]).execute(conn)?;
                insert(conn, &both[1])
            })?;
            let Invoice { total, due, cutoff, issued, sent, .. } = &both[0];
            let by_jpql = jpql!(
                "SELECT i FROM Invoice i WHERE i.total = :total AND i.due = :due AND i.cutoff = :cutoff
                 AND i.issued = :issued AND i.sent = :sent ORDER BY i.id"
            );
            assert_eq!(by_jpql.load(conn)?, both);
            let by_diesel = invoices::table
                .filter(invoices::total.eq(total).and(invoices::due.eq(due)).and(invoices::cutoff.eq(cutoff)))
                .filter(invoices::issued.eq(issued).and(invoices::sent.eq(sent)))
                .order(invoices::id);
            assert_eq!(by_diesel.load::<Invoice>(conn)?, both);
        }
        Ok(())
    }
);

/// Stored through its own `ToSql` and `FromSql`, which refuses a negative number.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Cents(i32);

impl<B: DieselBackend> ToSql<Integer, B> for Cents
where
    i32: ToSql<Integer, B>,
{
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, B>) -> serialize::Result {
        self.0.to_sql(out)
    }
}

impl<B: DieselBackend> FromSql<Integer, B> for Cents
where
    i32: FromSql<Integer, B>,
{
    fn from_sql(value: B::RawValue<'_>) -> deserialize::Result<Self> {
        Some(i32::from_sql(value)?).filter(|cents| *cents >= 0).map(Self).ok_or_else(|| "a debt".into())
    }
}

type Alias = String;

#[derive(Basic, Debug, Clone, PartialEq)]
struct Worth(#[jpql(sql_type = Integer)] Cents);

#[derive(Entity, Debug, Clone, PartialEq)]
struct Coin {
    #[jpql(id)]
    worth: Worth,
    #[jpql(sql_type = Integer)]
    cost: Option<Cents>,
    #[jpql(sql_type = Text)]
    name: Alias,
    half: Option<Ref<Coin>>,
    #[jpql(collection_table, order_column)]
    change: Many<Worth>,
}

fn own_types<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Coin>()?;
    let coin = |worth: i32, cost: Option<i32>| Coin {
        worth: Worth(Cents(worth)),
        cost: cost.map(Cents),
        name: worth.to_string(),
        half: (worth == 10).then(|| Ref::new(Worth(Cents(5)))),
        change: vec![Worth(Cents(worth - 1)), Worth(Cents(1))].into(),
    };
    let mut coins = [coin(2, None), coin(5, Some(3)), coin(10, Some(4))];
    insert_all(conn, &coins)?;
    coins[0].cost = Some(Cents(9));
    jpql::update(conn, &coins[0])?;
    assert_eq!(jpql!("SELECT DISTINCT c FROM Coin c JOIN FETCH c.change ORDER BY c.worth").load(conn)?, coins);
    let query =
        jpql!("SELECT c.worth FROM Coin c WHERE c.cost IN ?1 AND c.worth > ?2", [Cents(4), Cents(9)], Worth(Cents(2)));
    assert_eq!(query.load(conn)?, [Worth(Cents(10))]);
    assert_eq!(jpql!("SELECT c.name FROM Coin c WHERE c.half IN ?1", &coins[..2]).load(conn)?, ["10"]);
    jpql::fetch(conn, &mut coins, |coin| &mut coin.half)?;
    assert_eq!(coins[2].half.as_ref().and_then(Ref::get).map(|half| half.cost), Some(Some(Cents(3))));
    jpql::delete(conn, &coins[2])?;
    assert_eq!(jpql!("UPDATE Coin c SET c.cost = ?1 WHERE c.name = ?2", Cents(-1), "5").execute(conn)?, 1);
    assert_refused(find::<Coin>(conn, Worth(Cents(5))), ErrorKind::Decode, "a debt");
    Ok(())
}

#[derive(Debug, Clone)]
struct SqliteOnly;

impl ToSql<Text, diesel::sqlite::Sqlite> for SqliteOnly {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, diesel::sqlite::Sqlite>) -> serialize::Result {
        ToSql::<Text, diesel::sqlite::Sqlite>::to_sql("mark", out)
    }
}

impl FromSql<Text, diesel::sqlite::Sqlite> for SqliteOnly {
    fn from_sql(_: diesel::sqlite::SqliteValue<'_, '_, '_>) -> deserialize::Result<Self> {
        Ok(Self)
    }
}

#[derive(Entity, Debug)]
struct Marked {
    #[jpql(id)]
    id: i32,
    #[jpql(sql_type = Text)]
    mark: SqliteOnly,
}

fn a_type_for_another_backend_is_an_error<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Marked>()?;
    let inserted = insert(conn, &Marked { id: 1, mark: SqliteOnly });
    match conn.backend() {
        crate::support::Backend::Sqlite => assert_eq!(inserted, Ok(1)),
        _ => assert_refused(inserted, ErrorKind::Argument, "SqliteOnly` has no `ToSql` and `FromSql`"),
    }
    Ok(())
}

#[cfg(feature = "postgres")]
mod postgres_types {
    use std::io::Write;

    use diesel::connection::SimpleConnection;
    use diesel::pg::{Pg, PgValue};
    use diesel::sql_types::Array;

    use super::*;
    use crate::support::Backend;

    mod sql_types {
        #[derive(diesel::sql_types::SqlType)]
        #[diesel(postgres_type(name = "mood"))]
        pub struct Mood;
    }

    #[derive(Debug, Clone, Copy, PartialEq)]
    enum Mood {
        Sad,
        Glad,
    }

    impl ToSql<sql_types::Mood, Pg> for Mood {
        fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
            out.write_all(if *self == Self::Sad { b"sad" } else { b"glad" })?;
            Ok(serialize::IsNull::No)
        }
    }

    impl FromSql<sql_types::Mood, Pg> for Mood {
        fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
            Ok(if value.as_bytes() == b"sad" { Self::Sad } else { Self::Glad })
        }
    }

    #[derive(Entity, Debug, Clone, PartialEq)]
    struct Diary {
        #[jpql(id)]
        id: i32,
        #[jpql(sql_type = sql_types::Mood)]
        mood: Option<Mood>,
        #[jpql(sql_type = Array<Integer>)]
        hours: Vec<i32>,
    }

    fn diaries() -> [Diary; 3] {
        [(1, None), (2, Some(Mood::Glad)), (3, Some(Mood::Sad))].map(|(id, mood)| Diary {
            id,
            mood,
            hours: (1..id).collect(),
        })
    }

    fn in_moods(moods: &[Mood]) -> jpql::Select<Diary> {
        jpql!("SELECT d FROM Diary d WHERE d.mood IN :moods ORDER BY d.id")
    }

    #[test]
    fn enums_and_arrays() -> Outcome {
        let database = Database::empty(Backend::Postgres)?;
        let conn = &mut database.connect::<PgConnection>()?;
        conn.batch_execute("CREATE TYPE mood AS ENUM ('sad', 'glad')")?;
        conn.create::<Diary>()?;
        let diaries = diaries();
        insert_all(conn, &diaries)?;
        for (moods, expected) in
            [(&[][..], &[][..]), (&[Mood::Sad], &diaries[2..]), (&[Mood::Glad, Mood::Sad], &diaries[1..])]
        {
            assert_eq!(in_moods(moods).load(conn)?, expected);
        }
        for (mood, expected) in [(None, vec![1, 2, 3]), (Some(Mood::Glad), vec![2])] {
            let query = jpql!("SELECT d.id FROM Diary d WHERE :mood IS NULL OR d.mood = :mood ORDER BY d.id");
            assert_eq!(query.load(conn)?, expected);
        }
        assert_eq!(jpql!("SELECT d.id FROM Diary d WHERE d.mood = Mood.Sad").load(conn)?, [3]);
        assert_eq!(jpql!("SELECT d.id FROM Diary d WHERE d.hours = ?1", vec![1]).load(conn)?, [2]);
        assert_eq!(jpql!("UPDATE Diary d SET d.mood = ?1", None::<Mood>).execute(conn)?, 3);
        assert_eq!(jpql!("SELECT DISTINCT d.mood FROM Diary d").load(conn)?, [None]);
        Ok(())
    }

    /// diesel-async looks a type's OID up in a pass of its own.
    #[tokio::test]
    async fn enums_through_an_async_connection() -> Outcome {
        let database = Database::empty(Backend::Postgres)?;
        database.execute("CREATE TYPE mood AS ENUM ('sad', 'glad')")?;
        let connect = || <diesel_async::AsyncPgConnection as diesel_async::AsyncConnection>::establish(database.url());
        let conn = &mut connect().await?;
        jpql::Unit::new().with::<Diary>().create_tables(conn).await?;
        insert_all(conn, &diaries()).await?;
        assert_eq!(in_moods(&[Mood::Sad]).load(&mut connect().await?).await?, diaries()[2..]);
        Ok(())
    }
}
