//! An argument that is only compared may be wider than the field, and is compared by its value.

use bigdecimal::BigDecimal;
use chrono::{NaiveDate, NaiveDateTime};
use jpql::prelude::*;
use jpql_conformance::model::*;

use crate::Corpus;
use crate::support::{Outcome, assert_refused, sorted};

on_the_corpus!(
    numbers,
    one_statement_takes_each_width_in_turn,
    lists_in_which_no_item_fits,
    timestamps,
    dates_in_other_forms,
    where_the_type_matters
);

/// Each comparison of `path` with `argument` gives the rows that it gives with `literal`.
macro_rules! assert_compares {
    ($conn:ident, $from:literal, $path:literal, $argument:expr, $literal:expr) => {
        for test in
            ["# = @", "# <> @", "# < @", "# <= @", "@ < #", "# >= @", "NOT (# BETWEEN @ AND @)", "# NOT IN (@, @)"]
        {
            let query = |value: &str| {
                format!("SELECT x.id FROM {} x WHERE {}", $from, test.replace('#', $path).replace('@', value))
            };
            let found: Vec<i32> = unit().query(&query(":value"))?.bind("value", $argument).load_as($conn)?;
            assert_eq!(sorted(found), $conn.ids(&query($literal))?, "{}", query($literal));
        }
    };
}

fn numbers<V>(conn: &mut impl Corpus<V>) -> Outcome {
    for literal in ["800", "800.5", "799.999", "-0.5", "0", "5000000000", "-5000000000"] {
        assert_compares!(conn, "Article", "x.wordCount", literal.parse::<f64>()?, literal);
        assert_compares!(conn, "Article", "x.wordCount", literal.parse::<BigDecimal>()?, literal);
        assert_compares!(conn, "Magazine", "SIZE(x.articles) * 400", literal.parse::<f64>()?, literal);
        if let Ok(whole) = literal.parse::<i64>() {
            assert_compares!(conn, "Article", "x.wordCount", whole, literal);
        }
    }
    assert_compares!(conn, "Department", "x.budget", 1e25, "9000000000000000000");
    assert_compares!(conn, "Magazine", "x.price", 9.99, "9.99");
    assert_compares!(conn, "Author", "x.salary", 4000_i64, "4000");
    assert_compares!(conn, "Author", "x.salary", "2500.5".parse::<BigDecimal>()?, "2500.5");

    let ids = vec![1_i64, 3, (1 << 32) + 2];
    assert_eq!(jpql!("SELECT m.id FROM Magazine m WHERE m.id IN :ids ORDER BY m.id").load(conn)?, [1, 3]);
    assert_eq!(jpql!("SELECT m.id FROM Magazine m WHERE m.id IN (?1)", [2.0, 2.5]).load(conn)?, [2]);
    assert_eq!(jpql!("FROM Magazine m WHERE m.id < ?1 AND m.price > ?2", 5_000_000_000, 9.99).count(conn)?, 1);
    assert!(jpql!("FROM Magazine m WHERE m.id < ?1", f64::NAN).count(conn).is_err());
    Ok(())
}

/// Such a list is not an empty one: whether NULL is in it stays unknown.
fn lists_in_which_no_item_fits<V>(conn: &mut impl Corpus<V>) -> Outcome {
    let all = jpql!("FROM Article a").count(conn)?;
    let known = jpql!("FROM Article a WHERE a.wordCount IS NOT NULL").count(conn)?;
    assert!(known < all);
    for (counts, expected) in [(vec![2.5, 1e10], known), (vec![], all), (vec![2.5, 3.0], known), (vec![0.5], known)] {
        assert_eq!(jpql!("FROM Article a WHERE a.wordCount NOT IN :counts").count(conn)?, expected);
        assert_eq!(jpql!("FROM Article a WHERE NOT (a.wordCount IN :counts AND a.id > 0)").count(conn)?, expected);
        assert_eq!(jpql!("FROM Article a WHERE a.wordCount IN :counts").count(conn)?, 0);
        assert_eq!(jpql!("FROM Article a WHERE a.id NOT IN :counts AND a.id <> 3").count(conn)?, all - 1);
        let query = unit().query("FROM Article a WHERE a.wordCount NOT IN :counts")?;
        assert_eq!(query.bind("counts", counts).count(conn)?, expected);
    }
    let evening = NaiveDate::from_ymd_opt(2010, 1, 31).unwrap().and_hms_opt(20, 0, 0).unwrap();
    let founded = jpql!("FROM Magazine m WHERE m.founded IS NOT NULL").count(conn)?;
    assert_eq!(jpql!("FROM Magazine m WHERE m.founded NOT IN ?1", [evening]).count(conn)?, founded);
    Ok(())
}

/// PostgreSQL fixes the types of a prepared statement's binds.
fn one_statement_takes_each_width_in_turn<V>(conn: &mut impl Corpus<V>) -> Outcome {
    for (most, expected) in
        [(Some(2.0), 2), (Some(2.5), 2), (Some(1e10), 10), (None, 10), (Some(3.0), 3), (Some(1e30), 10)]
    {
        assert_eq!(jpql!("FROM Magazine m WHERE :most IS NULL OR m.id <= :most").count(conn)?, expected);
    }
    Ok(())
}

fn timestamps<V>(conn: &mut impl Corpus<V>) -> Outcome {
    for text in ["2010-01-31 00:00:00", "2010-01-31 00:00:00.001", "2010-01-30 23:59:59.999999"] {
        let moment = NaiveDateTime::parse_from_str(text, "%F %T%.f")?;
        assert_compares!(conn, "Magazine", "x.founded", moment, &format!("{{ts '{text}'}}"));
        assert_compares!(conn, "Magazine", "x.founded", moment.and_utc(), &format!("{{ts '{text}'}}"));
    }
    let day = NaiveDate::from_ymd_opt(2010, 1, 31).unwrap();
    let (midnight, evening) = (day.and_hms_opt(0, 0, 0).unwrap(), day.and_hms_opt(20, 0, 0).unwrap());
    for (moment, expected) in [(midnight, 4), (evening, 2), (midnight, 4)] {
        assert_eq!(jpql!("FROM Magazine m WHERE m.founded >= :moment").count(conn)?, expected);
    }
    assert_eq!(jpql!("FROM Magazine m WHERE m.founded IN ?1", [midnight, evening]).count(conn)?, 2);
    let since = jpql!("FROM Sample s WHERE s.stamp_req >= :day").count(conn)?;
    assert_eq!(since, jpql!("FROM Sample s WHERE s.stamp_req >= :midnight").count(conn)?);
    Ok(())
}

#[derive(Entity)]
struct Holiday {
    #[jpql(id)]
    id: i32,
    #[jpql(stored_as = unix_seconds)]
    seconds: NaiveDate,
    #[jpql(stored_as = "%Y%m%d")]
    digits: NaiveDate,
}

fn dates_in_other_forms<V>(conn: &mut impl Corpus<V>) -> Outcome {
    conn.create::<Holiday>()?;
    let day = |id: i32| NaiveDate::from_ymd_opt(2024, 5, id as u32).unwrap();
    for id in 1..=3 {
        jpql::insert(conn, &Holiday { id, seconds: day(id), digits: day(id) })?;
    }
    for field in ["seconds", "digits"] {
        for (test, counts) in [("=", [1, 0]), ("<>", [2, 3]), ("<", [1, 2]), (">=", [2, 1]), ("<=", [2, 2])] {
            let query = unit().with::<Holiday>().query(&format!("FROM Holiday h WHERE h.{field} {test} :at"))?;
            for (hour, count) in [0, 9].into_iter().zip(counts) {
                let found = query.clone().bind("at", day(2).and_hms_opt(hour, 0, 0)).count(conn)?;
                assert_eq!(found, count, "{field} {test} {hour}:00");
            }
        }
    }
    Ok(())
}

fn where_the_type_matters<V>(conn: &mut impl Corpus<V>) -> Outcome {
    let query = unit().query("SELECT m.id + :step FROM Magazine m WHERE m.id < :step")?;
    assert_refused(query.bind("step", 2_i64).count(conn), jpql::ErrorKind::Argument, "CAST");
    let step = 5_000_000_000_i64;
    let sum: i64 = jpql!("SELECT m.id + CAST(:step AS Long) FROM Magazine m WHERE m.id = 1").single(conn)?;
    assert_eq!(sum, step + 1);
    Ok(())
}
