//! The Rust types that rustc infers for rows. These rules are API.

use std::any::{type_name, type_name_of_val};

use bigdecimal::BigDecimal;
use chrono::NaiveDate;
use jpql::prelude::*;
use jpql_conformance::database;
use jpql_conformance::model::*;

use crate::assert_rows;

#[test]
fn outer_joins_and_nullable_fields_give_options() {
    assert_rows!(
        jpql!("SELECT a.title, m.title, p.name FROM Article a LEFT JOIN a.magazine m LEFT JOIN m.publisher p"),
        (String, Option<String>, Option<String>)
    );
    assert_rows!(jpql!("SELECT a.magazine.title, a.wordCount FROM Article a"), (String, Option<i32>));
    assert_rows!(jpql!("SELECT d, e FROM Department d LEFT JOIN d.employees e"), (Department, Option<AnyEmployee>));
    assert_rows!(jpql!("SELECT m.founded, m.genre FROM Magazine m"), (Option<NaiveDate>, Option<Genre>));
}

#[test]
fn only_a_top_level_null_test_narrows() {
    assert_rows!(jpql!("SELECT m.price FROM Magazine m WHERE m.price IS NOT NULL AND m.id > 1"), BigDecimal);
    assert_rows!(jpql!("SELECT m.price FROM Magazine m WHERE m.price IS NOT NULL OR m.id > 1"), Option<BigDecimal>);
    assert_rows!(jpql!("SELECT m.price FROM Magazine m WHERE m.price > 1"), Option<BigDecimal>);
}

#[test]
fn aggregates_and_subqueries() {
    assert_rows!(
        jpql!("SELECT COUNT(o), SUM(o.quantity), AVG(o.quantity), MAX(o.quantity) FROM Order o"),
        (i64, Option<i64>, Option<f64>, Option<i32>)
    );
    assert_rows!(jpql!("SELECT o.status, SUM(o.quantity) FROM Order o GROUP BY o.status"), (OrderStatus, i64));
    assert_rows!(
        jpql!("SELECT (SELECT COUNT(n) FROM Movie n), (SELECT n.id FROM Movie n WHERE n = m) FROM Movie m"),
        (i64, Option<i32>)
    );
}

#[test]
fn operations_that_can_give_null() {
    assert_rows!(
        jpql!("SELECT m.id / 2, m.id / m.id, m.id / :step, SQRT(m.id), NULLIF(m.id, 1) FROM Movie m", step = 2),
        (i32, Option<i32>, Option<i32>, Option<f64>, Option<i32>)
    );
    assert_rows!(
        jpql!("SELECT COALESCE(m.releaseYear, :year), CASE WHEN m.id = 1 THEN 'a' END FROM Movie m", year = 0),
        (i32, Option<String>)
    );
}

#[test]
fn entries_embeddables_types_and_arguments() {
    assert_rows!(jpql!("SELECT ENTRY(i) FROM VideoStore s JOIN s.videoInventory i"), (Movie, i32));
    assert_rows!(jpql!("SELECT e.contactInfo.address, TYPE(e) FROM Employee e"), (Address, jpql::EntityType));
    assert_rows!(jpql!("SELECT :label, m.id FROM Movie m", label = "x"), (String, i32));
    assert_rows!(jpql!("SELECT :genre FROM Movie m", genre = &Genre::NEWS), Genre);
}

#[test]
fn a_form_that_some_backend_lacks_shows_in_the_type() {
    let query = jpql!(
        "SELECT m.id FROM Magazine m WHERE EXISTS (
             SELECT a.id FROM Article a WHERE a.magazine = m INTERSECT SELECT p.id FROM Phone p
             UNION SELECT c.id FROM Customer c)"
    );
    assert_eq!(type_name_of_val(&query), type_name::<jpql::Select<i32, jpql::needs::CorrelatedDerivedTable>>());
}

#[test]
fn a_tuple_has_any_length() {
    let query = jpql!("SELECT m.id, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, NULLIF(1, 1), 'n' FROM Movie m WHERE m.id = 1");
    let (first, .., absent, last) = query.single(&mut database::sqlite().unwrap()).unwrap();
    assert_eq!((first, absent, last), (1, None, "n".to_owned()));
}

#[test]
fn the_caller_types_what_the_query_cannot() {
    let query = jpql!("SELECT FUNCTION('abs', -m.id), {d '2020-01-02'} FROM Movie m WHERE m.id = 1");
    let row: (Option<i64>, jiff::civil::Date) = query.single(&mut database::sqlite().unwrap()).unwrap();
    assert_eq!(row, (Some(1), jiff::civil::date(2020, 1, 2)));
}

#[derive(Debug, PartialEq)]
pub struct Card {
    id: Option<i32>,
    label: String,
}

impl Card {
    fn new(id: Option<i32>, label: impl Into<String>) -> Self {
        Self { id, label: label.into() }
    }

    fn with_self(label: &str) -> jpql::Select<Self> {
        jpql!("SELECT NEW Self(m.id, LOWER(:label)) FROM Movie m WHERE m.id = 1")
    }
}

#[test]
fn constructors_by_position_and_by_name() {
    let (connection, id) = (&mut database::sqlite().unwrap(), 1);
    for query in [
        jpql!("SELECT NEW com.example.Card(m.id, 'a') FROM Movie m WHERE m.id = 1"),
        jpql!("SELECT NEW crate::rows::Card(m.id, 'a') FROM Movie m WHERE m.id = 1"),
        jpql!("SELECT NEW Card('a' AS label, m.id AS id) FROM Movie m WHERE m.id = 1"),
        jpql!("SELECT NEW Card(:label AS label, :id AS id) FROM Movie m WHERE m.id = 1", label = "a", id = 1),
        jpql!("SELECT NEW Card(:id, 'a') FROM Movie m WHERE m.id = 1"),
        Card::with_self("a"),
    ] {
        assert_eq!(query.single(connection), Ok(Card { id: Some(1), label: "a".to_owned() }));
    }
}
