//! Every way of passing an argument compiles, and selects the same rows as the value written into the query.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use bigdecimal::BigDecimal;
use jpql::prelude::*;
use jpql_conformance::database;
use jpql_conformance::model::*;

/// The first query has no parameters, and must give some rows.
macro_rules! assert_alike {
    ($plain:literal: $($query:expr),+ $(,)?) => {{
        let connection = &mut database::sqlite().unwrap();
        let expected = jpql!($plain).load(connection).unwrap();
        assert!(!expected.is_empty());
        $(assert_eq!($query.load(connection).unwrap(), expected, "{}", stringify!($query));)+
    }};
}

#[test]
fn by_name_by_capture_and_by_position() {
    let (id, r#type, low_id) = (2, 2, 2);
    assert_alike!("SELECT m.title FROM Movie m WHERE m.id = 2":
        jpql!("SELECT m.title FROM Movie m WHERE m.id = :id"),
        jpql!("SELECT m.title FROM Movie m WHERE m.id = :type"),
        jpql!("SELECT m.title FROM Movie m WHERE m.id = :type", type = id),
        jpql!("SELECT m.title FROM Movie m WHERE m.id = :self", self = id),
        jpql!("SELECT m.title FROM Movie m WHERE m.id = :a$b", "a$b" = id),
        jpql!("SELECT m.title FROM Movie m WHERE m.id = :lowId", lowId = low_id),
        jpql!("SELECT m.title FROM Movie m WHERE m.id = :id", id = id * 2 - 2,),
        jpql!("SELECT m.title FROM Movie m WHERE m.id = ?2 - ?1 AND ?1 = 1", 1, 3),
        jpql!("SELECT m.title FROM Movie m WHERE m.id = ?1", if id == 2 { 2 } else { 0 }),
        jpql!(r#"SELECT m.title FROM Movie m WHERE m.id = :id AND m.title <> '"'"#),
        jpql!("\u{feff}SELECT\tm.title\r\nFROM\u{a0}Movie m WHERE m.id = :id;"),
    );
}

#[test]
fn references_narrower_numbers_and_options() {
    macro_rules! with {
        ($id:expr) => {
            jpql!("SELECT s.id FROM Sample s WHERE s.id = :id", id = $id)
        };
    }
    let mut id = 2_i64;
    assert_alike!("SELECT s.id FROM Sample s WHERE s.id = 2":
        with!(2), with!(id), with!(&id), with!(&&id), with!(&mut id), with!(2_i32), with!(2_i16), with!(2_u8),
        with!(2_u32), with!(Some(2)), with!(Some(&id)), with!(&Some(2_i16)), with!(Box::new(id)), with!(1 + 1),
    );
    let connection = &mut database::sqlite().unwrap();
    assert_eq!(with!(None).count(connection), Ok(0));
    assert_eq!(with!(None::<i32>).count(connection), Ok(0));
    assert_eq!(with!(5_000_000_000).count(connection), Ok(0));
}

#[test]
fn a_number_without_a_suffix_fits_any_wide_enough_type() {
    assert_alike!("SELECT s.id FROM Sample s WHERE s.shortReq > 2":
        jpql!("SELECT s.id FROM Sample s WHERE s.shortReq > ?1", 2),
        jpql!("SELECT s.id FROM Sample s WHERE s.shortReq > ?1", Some(2)),
        jpql!("SELECT s.id FROM Sample s WHERE s.shortReq > ?1 AND s.shortReq NOT IN ?2", 2, [1, 2]),
    );
    assert_alike!("SELECT s.id FROM Sample s WHERE s.floatReq > 1":
        jpql!("SELECT s.id FROM Sample s WHERE s.floatReq > ?1", 1.0),
        jpql!("SELECT s.id FROM Sample s WHERE s.floatReq > ?1", 1),
        jpql!("SELECT s.id FROM Sample s WHERE s.floatReq > ?1", Some(1.0)),
    );
    assert_alike!("SELECT m.id FROM Magazine m WHERE m.price > 4":
        jpql!("SELECT m.id FROM Magazine m WHERE m.price > ?1", 4),
        jpql!("SELECT m.id FROM Magazine m WHERE m.price > ?1", BigDecimal::from(4)),
    );
}

#[test]
fn strings() {
    macro_rules! with {
        ($start:expr) => {
            jpql!("SELECT m.id FROM Magazine m WHERE m.title > :start", start = $start)
        };
    }
    let owned = "M".to_owned();
    assert_alike!("SELECT m.id FROM Magazine m WHERE m.title > 'M'":
        with!("M"), with!(owned), with!(&owned), with!(owned[..]), with!(owned.to_uppercase().trim()), with!('M'),
        with!(Some("M")), with!(Some(&owned)), with!(Cow::from("M")), with!(Arc::<str>::from("M")),
    );
}

#[test]
fn lists() {
    macro_rules! with {
        ($ids:expr) => {
            jpql!("SELECT s.id FROM Sample s WHERE s.id IN :ids ORDER BY s.id", ids = $ids)
        };
    }
    let ids = vec![1_i64, 3];
    assert_alike!("SELECT s.id FROM Sample s WHERE s.id IN (1, 3) ORDER BY s.id":
        with!(ids), with!(&ids), with!(ids[..]), with!(ids.as_slice()), with!([1, 3]), with!(vec![1_u8, 3]),
        with!(Some(&ids)), with!(BTreeSet::from([1, 3])), with!(HashSet::from([1, 3])), with!([&1, &3]),
        with!(ids.iter().collect::<Vec<_>>()),
    );
    let connection = &mut database::sqlite().unwrap();
    for empty in [with!([]), with!(&[]), with!(vec![]), with!(Vec::new()), with!(None), with!(Vec::<i32>::new())] {
        assert_eq!(empty.count(connection), Ok(0));
    }
}

#[test]
fn entities_and_references() {
    let connection = &mut database::sqlite().unwrap();
    let any = jpql!("SELECT e FROM Employee e WHERE e.id = 1").single(connection).unwrap();
    let employee: &Employee = &any;
    let subclass = Intern { base: employee.clone(), school: None, mentor: None };
    macro_rules! with {
        ($manager:expr) => {
            jpql!("SELECT e.id FROM Employee e WHERE e.manager = :manager", manager = $manager)
        };
    }
    assert_alike!("SELECT e.id FROM Employee e WHERE e.manager.id = 1":
        with!(any), with!(employee), with!(subclass), with!(Ref::<Employee>::new(1)), with!(Some(&any)),
        with!(Ref::from(employee)),
        jpql!("SELECT e.id FROM Employee e WHERE e.manager IN ?1", [employee]),
        jpql!("SELECT e.id FROM Employee e WHERE e.manager IN (?1)", employee),
    );
}

#[test]
fn enums_and_dates() {
    assert_alike!("SELECT m.id FROM Magazine m WHERE m.genre = Genre.NEWS":
        jpql!("SELECT m.id FROM Magazine m WHERE m.genre = ?1", Genre::NEWS),
        jpql!("SELECT m.id FROM Magazine m WHERE m.genre IN ?1", [Genre::NEWS]),
    );
    assert_alike!("SELECT m.id FROM Magazine m WHERE m.founded > {d '2000-01-01'}":
        jpql!("SELECT m.id FROM Magazine m WHERE m.founded > ?1", chrono::NaiveDate::from_ymd_opt(2000, 1, 1)),
        jpql!("SELECT m.id FROM Magazine m WHERE m.founded > ?1", jiff::civil::date(2000, 1, 1)),
    );
}

#[test]
fn arguments_are_evaluated_once_in_the_order_written() {
    let mut calls = Vec::new();
    let mut note = |number: i32| {
        calls.push(number);
        number
    };
    let _ = jpql!("FROM Movie m WHERE m.id IN (:a, :b, :a) OR :c IS NULL", c = note(1), b = note(2), a = note(3));
    assert_eq!(calls, [1, 2, 3]);
}

#[test]
fn a_query_outlives_its_arguments_and_crosses_threads() {
    fn titled(start: &str) -> Result<jpql::Select<i32>, std::num::ParseIntError> {
        Ok(jpql!(
            "SELECT m.id FROM Movie m WHERE m.title > ?1 AND m.id = ?2",
            start.to_uppercase(),
            "2".parse::<i32>()?
        ))
    }
    let query = titled("a").unwrap();
    let rows = std::thread::spawn(move || query.load(&mut database::sqlite().unwrap()));
    assert_eq!(rows.join().unwrap(), Ok(vec![2]));
}

#[tokio::test]
async fn an_argument_can_be_awaited_in_a_future_that_is_send() {
    let query = tokio::spawn(async {
        jpql!("SELECT m.id FROM Movie m WHERE m.id BETWEEN ?1 AND ?2", async { 2 }.await, async { 2 }.await)
    });
    assert_eq!(query.await.unwrap().load(&mut database::sqlite().unwrap()), Ok(vec![2]));
}
