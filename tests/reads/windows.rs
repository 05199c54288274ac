//! `load_after`. The conformance package walks generated queries of every kind; these have many rows that tie.

use jpql::prelude::*;
use jpql::{Cursor, ErrorKind, Select, Sort, Window};
use jpql_conformance::differential::random::Random;

use crate::blog::{Post, Writer, fill, post, unit};
use crate::support::{Conn, Outcome, Watch, assert_refused, sorted};

on_every_backend!(
    windows_follow_any_sort_through_ties_and_nulls,
    every_type_of_key_is_walked_through_its_nulls,
    a_cursor_outlasts_changes,
    a_wrong_cursor_is_refused,
    rows_that_can_be_alike_are_refused,
);

pub fn walk<R: Send, V>(conn: &mut impl Conn<V>, query: &Select<R>, size: usize) -> Outcome<Vec<R>> {
    let (mut rows, mut after) = (Vec::new(), None);
    loop {
        let Window { items, next, .. } = query.clone().load_after(conn, after.as_ref(), size)?;
        assert!(items.len() == size || next.is_none());
        assert!(!items.is_empty() || after.is_none());
        rows.extend(items);
        assert!(rows.len() <= 500, "the walk goes in circles");
        let Some(next) = next else { return Ok(rows) };
        after = Some(next.to_string().parse()?);
    }
}

fn windows_follow_any_sort_through_ties_and_nulls<V>(conn: &mut impl Conn<V>) -> Outcome {
    fill(conn, 500)?;
    let query = |sort: &Sort, least: Option<i32>| {
        jpql!(
            "SELECT p.id FROM Post p WHERE :least IS NULL OR p.wordCount >= :least
             ORDER BY :sort OF (p, p.score AS low NULLS FIRST, p.score AS high NULLS LAST, p.writer.name, p.score / 2.0 AS half)"
        )
    };
    for seed in 0..24 {
        let random = Random::new(seed);
        let key = |_| {
            let name = random.one_of(["state", "score", "low", "high", "name", "title", "writtenAt", "half"]);
            format!("{}{name}", random.maybe(50, "-"))
        };
        let keys: Vec<String> = (0..=random.below(3)).map(key).collect();
        let (sort, least) = (keys.join(",").parse()?, random.one_of([None, Some(30)]));
        // The key breaks ties in the direction of the last sort key.
        let last = Sort::to_string(&sort).rsplit(',').next().unwrap().starts_with('-');
        let total: Sort = format!("{sort},{}id", if last { "-" } else { "" }).parse()?;
        let walked = walk(conn, &query(&sort, least), random.one_of([23, 50, 70]))?;
        assert_eq!(walked, query(&total, least).load(conn)?, "{sort}");
    }
    Ok(())
}

fn every_type_of_key_is_walked_through_its_nulls<V>(conn: &mut impl Conn<V>) -> Outcome {
    use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};

    macro_rules! specimens {
        ($($(#[$attribute:meta])* $field:ident: $ty:ty = $values:expr;)*) => {
            #[derive(Entity)]
            struct Specimen {
                #[jpql(id)]
                id: i32,
                $($(#[$attribute])* $field: Option<$ty>,)*
            }
            const KEYS: &[&str] = &[$(stringify!($field)),*];
            fn specimen(id: i32) -> Specimen {
                Specimen { id, $($field: $values.get(id as usize % 3).map(|text: &&str| text.parse().unwrap())),* }
            }
        };
    }
    const STAMPS: [&str; 2] = ["2024-02-29T10:00:00.25", "1999-12-31T23:59:59"];
    specimens! {
        whole: i16 = ["7", "-7"];
        real: f32 = ["0.1", "-1e30"];
        exact: bigdecimal::BigDecimal = ["10.5", "9.25"];
        flag: bool = ["true", "false"];
        letter: char = ["é", "z"];
        word: String = ["", "b"];
        token: uuid::Uuid = ["f0000000-0000-4000-8000-000000000001", "10000000-0000-4000-8000-000000000002"];
        day: NaiveDate = ["2024-02-29", "1999-12-31"];
        clock: NaiveTime = ["10:00:00.25", "09:00:00"];
        stamp: NaiveDateTime = STAMPS;
        instant: DateTime<Utc> = ["2024-02-29T10:00:00Z", "1999-12-31T23:59:59.5Z"];
        #[jpql(index)] indexed: NaiveDateTime = STAMPS;
        #[jpql(stored_as = canonical)] canonical: NaiveDateTime = STAMPS;
        #[jpql(stored_as = unix_millis)] counted: NaiveDateTime = STAMPS;
        #[jpql(stored_as = "%d/%m/%Y %T%.3f")] spelled: NaiveDateTime = STAMPS;
        #[jpql(stored_as = ("J", "N"))] answer: bool = ["true", "false"];
    }

    let unit = jpql::Unit::new().with::<Specimen>();
    unit.create_tables(conn)?;
    // Enough for ties to be read apart.
    jpql::insert_all(conn, &Vec::from_iter((0..270).map(specimen)))?;
    for key in KEYS {
        for way in ["NULLS FIRST", "NULLS LAST", "DESC NULLS FIRST", "DESC NULLS LAST"] {
            let query = unit.query(&format!("SELECT s.id FROM Specimen s ORDER BY s.{key} {way}, s.id"))?;
            let (all, mut after) = (query.clone().load_as::<i32, _, _>(conn)?, None);
            for expected in all.chunks(35) {
                let window = query.clone().load_after_as::<i32, _, _>(conn, after.as_ref(), 35)?;
                assert_eq!(window.items, expected, "{key} {way}");
                after = window.next;
            }
            assert_eq!((all.len(), after), (270, None));
        }
    }
    Ok(())
}

fn a_cursor_outlasts_changes<V>(conn: &mut impl Conn<V>) -> Outcome {
    let posts = fill(conn, 6)?;
    let query = jpql!("SELECT p.id FROM Post p ORDER BY p.id DESC");
    let first = query.clone().load_after(conn, None, 2)?;
    assert_eq!(serde_json::from_str::<Window<i64>>(&serde_json::to_string(&first)?)?, first);
    jpql::delete(conn, &posts[4])?;
    jpql::insert(conn, &post(7))?;
    let watch = Watch::on(conn);
    assert_eq!(query.load_after(conn, first.next.as_ref(), 3)?.items, [4, 3, 2]);
    assert_eq!(watch.statements().len(), 1);

    // Only the order has to be the same.
    let other = unit().query("SELECT x.id FROM Writer w JOIN w.posts x WHERE w.id = 1 ORDER BY x.id DESC")?;
    assert_eq!(other.load_after_as::<i64, _, _>(conn, first.next.as_ref(), 9)?.items, [4, 1]);
    Ok(())
}

fn a_wrong_cursor_is_refused<V>(conn: &mut impl Conn<V>) -> Outcome {
    fill(conn, 6)?;
    let by = |text: &str| jpql!("SELECT p.id FROM Post p ORDER BY :sort OF p", sort = text.parse::<Sort>().unwrap());
    let cursor = by("wordCount").load_after(conn, None, 2)?.next.unwrap();
    for other in ["-wordCount", "score", "", "wordCount,-id"] {
        assert_refused(by(other).load_after(conn, Some(&cursor), 2), ErrorKind::Argument, "another order");
    }
    let text = cursor.to_string();
    assert!(text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte)), "{text}");
    for at in 0..text.len() {
        let changed = format!("{}{}{}", &text[..at], if &text[at..=at] == "A" { "B" } else { "A" }, &text[at + 1..]);
        for damaged in [&changed, &text[..at], &text[at + 1..]] {
            assert_eq!(damaged.parse::<Cursor>().unwrap_err().kind(), ErrorKind::Argument, "{damaged}");
        }
    }
    assert!("A".repeat(Cursor::MAX_LENGTH + 1).parse::<Cursor>().unwrap_err().to_string().contains("at most"));
    assert_refused(by("").load_after(conn, None, 0), ErrorKind::Argument, "from 1 up");
    Ok(())
}

fn rows_that_can_be_alike_are_refused<V>(conn: &mut impl Conn<V>) -> Outcome {
    fill(conn, 9)?;
    let repeating = jpql!("SELECT w.id, a FROM Writer w JOIN w.aliases a");
    assert_refused(repeating.load_after(conn, None, 2), ErrorKind::Query, "add DISTINCT");
    let distinct = jpql!("SELECT DISTINCT w.id, a FROM Writer w JOIN w.aliases a");
    assert_eq!(sorted(walk(conn, &distinct, 2)?), sorted(distinct.load(conn)?));
    let listed = jpql!("SELECT t FROM Post p JOIN p.tags t ORDER BY t");
    assert_eq!(walk(conn, &listed, 2)?, listed.load(conn)?);

    let all = jpql!("SELECT p.score FROM Post p UNION ALL SELECT w.id FROM Writer w");
    assert_refused(all.load_after(conn, None, 2), ErrorKind::Query, "drop ALL");
    let unknown = jpql!("SELECT p.id FROM Post p ORDER BY FUNCTION('abs', p.score)");
    assert_refused(unknown.load_after(conn, None, 2), ErrorKind::Query, "CAST");
    Ok(())
}
