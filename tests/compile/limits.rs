//! The limits on a query's size hold through every stage, on a 2 MiB stack.
//!
//! Nothing here is timed. At these sizes, work that doubles with each level would never end.

use jpql::prelude::*;
use jpql_conformance::database;
use jpql_conformance::model::{Movie, unit};
use jpql_core::syntax::{MAX_DEPTH, MAX_LENGTH};

fn on_a_small_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, work).unwrap().join().unwrap()
    })
}

/// The number of rows, or the first line of the error.
fn run(query: &str) -> Result<usize, String> {
    on_a_small_stack(|| unit().query(query)?.load(&mut database::sqlite().unwrap()))
        .map(|rows| rows.len())
        .map_err(|error| error.to_string().lines().next().unwrap().to_owned())
}

fn compiles(query: &str) -> Result<(), String> {
    on_a_small_stack(|| unit().query(query).map(drop)).map_err(|error| error.to_string())
}

#[test]
fn ten_thousand_terms_run() {
    let others = |link: &str| (100..10_099).map(|number| format!(" {link} {number}")).collect::<String>();
    assert_eq!(run(&format!("FROM Movie m WHERE m.id = 1{}", others("OR m.id ="))), Ok(1));
    assert_eq!(run(&format!("FROM Movie m WHERE m.id = 1{}", others("AND m.id <>"))), Ok(1));
    assert_eq!(run(&format!("FROM Movie m WHERE m.id IN (1{})", others(","))), Ok(1));
}

#[test]
fn a_mebibyte_runs_and_one_more_byte_is_refused() {
    let frame = "FROM Movie m WHERE m.id = 1 AND m.title <> ''";
    let query = format!("{}{}'", &frame[..frame.len() - 1], "x".repeat(MAX_LENGTH - frame.len()));
    assert_eq!(run(&query), Ok(1));
    assert!(run(&(query + " ")).unwrap_err().contains("1 MiB"));
}

#[test]
fn every_form_nests_to_the_limit() {
    for (before, core, after) in [
        ("(", "m.id", ")"),
        ("(1 + ", "m.id", ")"),
        ("(:a + ", ":b", ")"),
        ("ABS(", ":a", ")"),
        ("COALESCE(:a, ", "m.id", ")"),
        ("NULLIF(", "m.id", ", :a)"),
        ("FUNCTION('abs', :a + ", "1", ")"),
        ("FUNCTION('abs', FUNCTION('random') + ", "1", ")"),
        ("CASE WHEN m.id = ", "1", " THEN 1 ELSE 2 END"),
        ("CASE m.id WHEN 1 THEN ", "1", " ELSE 2 END"),
        ("CAST(", "m.id", " AS Long)"),
        ("(SELECT MAX(m.id) FROM Movie m WHERE m.id = ", "1", ")"),
        ("(SELECT ", "m.id", " FROM Movie m)"),
        ("(SELECT ", "m.id", " AS a FROM Movie m GROUP BY a)"),
        ("(SELECT ", "m.id", " AS a FROM Movie m ORDER BY a LIMIT 1)"),
        ("(SELECT ", "m.id", " FROM Movie m UNION SELECT :a FROM Movie m)"),
    ] {
        let nested =
            |core, depth| format!("FROM Movie m WHERE 1 = {}{core}{}", before.repeat(depth), after.repeat(depth));
        // An item's name stands for a copy of it in SQL, so these double at each level.
        let outcome = compiles(&nested(core, MAX_DEPTH - 1));
        match after.contains("BY a") {
            true => assert!(outcome.unwrap_err().contains("repeat parts"), "{after}"),
            false => assert_eq!(outcome, Ok(()), "{before}"),
        }
        assert!(compiles(&nested(core, MAX_DEPTH + 1)).unwrap_err().contains("128 levels"), "{before}");
        assert!(compiles(&nested("m.slip", MAX_DEPTH - 1)).unwrap_err().contains("no field `slip`"), "{before}");
    }
}

#[test]
fn a_guessed_type_is_guessed_once() {
    let depth = MAX_DEPTH - 1;
    let query = format!("FROM Movie m WHERE {}TRUE{}", "FUNCTION('f', ".repeat(depth), ") IN :list".repeat(depth));
    assert_eq!(compiles(&query), Ok(()));
}

#[test]
fn copies_of_a_long_expression_count_against_one_budget() {
    let long = format!("m.id{}", " + m.id".repeat(1_000));
    for (start, link, end) in [
        (format!("SELECT {long} AS a FROM Movie m ORDER BY a"), ", a", ""),
        (format!("SELECT {long} AS a FROM Movie m GROUP BY a"), ", a", ""),
        (format!("FROM Movie n WHERE (SELECT m FROM Movie m WHERE {long} = 1) IN (n"), ", n", ")"),
    ] {
        assert_eq!(compiles(&format!("{start}{link}{end}")), Ok(()));
        let error = compiles(&format!("{start}{}{end}", link.repeat(100))).unwrap_err();
        assert_eq!(error.matches("repeat parts of this query").count(), 1, "{error}");
    }
}

#[test]
fn the_arguments_of_new_count_as_select_items() {
    let item = format!("NEW Pair(m.id{})", ", m.id".repeat(1_000));
    assert!(
        compiles(&format!("SELECT {item}, {item} FROM Movie m")).unwrap_err().contains("at most 2000 select items")
    );
}

#[test]
fn long_chains_do_not_nest() {
    for (start, link) in [
        ("SELECT m.id", " + m.id"),
        ("SELECT m.id", " / 2.5"),
        ("SELECT m.title", " || m.title"),
        ("SELECT m.id", " FROM Movie m UNION SELECT m.id"),
        ("SELECT m.id", " FROM Movie m UNION ALL SELECT m.id FROM Movie m EXCEPT SELECT m.id"),
    ] {
        assert_eq!(compiles(&format!("{start}{} FROM Movie m", link.repeat(2_000))), Ok(()), "{link}");
    }
    let path = format!("SELECT a{}.id FROM Author a", ".spouse".repeat(10_000));
    assert!(compiles(&path).unwrap_err().contains("at most"));
}

#[test]
fn the_macro_takes_the_deepest_query() {
    let query = jpql!(
        "SELECT m.id FROM Movie m WHERE m.id =
         ((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((
         ABS(ABS(ABS(ABS(ABS(ABS(ABS(ABS(ABS(ABS(ABS(ABS(ABS(ABS(ABS(ABS(
         -(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(-(
         (((((((((((((((( 2 ))))))))))))))))
         ))))))))))))))))))))))))))))))))))))))))))))))))
         ))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))"
    );
    assert_eq!(on_a_small_stack(|| query.load(&mut database::sqlite().unwrap())), Ok(vec![2]));
}
