//! LISTAGG.

use jpql::prelude::*;

use crate::blog::{Post, Writer, fill};
use crate::support::{Conn, Outcome};

on_every_backend!(strings_are_joined_in_order, a_long_result_is_whole);

fn strings_are_joined_in_order<V>(conn: &mut impl Conn<V>) -> Outcome {
    fill(conn, 9)?;
    let by_writer = jpql!(
        "SELECT LISTAGG(p.title, ', ') WITHIN GROUP (ORDER BY p.score DESC, p.id) FROM Writer w LEFT JOIN w.posts p
         GROUP BY w ORDER BY w.id"
    );
    assert_eq!(
        by_writer.load(conn)?,
        [Some("é, b, é"), Some("a, , "), Some("a , a "), None].map(|text| text.map(str::to_owned))
    );
    for separator in ["", "\\", "~1,", "😀"] {
        let joined = jpql!(
            "SELECT LISTAGG(DISTINCT p.title || ',~1', :separator) WITHIN GROUP (ORDER BY p.title || ',~1' DESC),
                    LISTAGG(p.title, :separator) WITHIN GROUP (ORDER BY p.title) FILTER (WHERE p.id < 4)
             FROM Post p"
        );
        let distinct = ["é,~1", "b,~1", "a,~1", "a ,~1", "B,~1", ",~1"].join(separator);
        assert_eq!(joined.single(conn)?, (Some(distinct), Some(["", "a ", "é"].join(separator))));
    }
    assert_eq!(jpql!("SELECT LISTAGG(p.title, '-') FROM Post p WHERE p.id = 1").single(conn)?.as_deref(), Some(""));
    // The keys are -1, NULL and 1.
    let around_null = jpql!(
        "SELECT LISTAGG(CAST(p.id AS String), '') WITHIN GROUP (ORDER BY NULLIF(p.id - 2, 0) NULLS FIRST),
                LISTAGG(CAST(p.id AS String), '') WITHIN GROUP (ORDER BY NULLIF(p.id - 2, 0) DESC NULLS LAST)
         FROM Post p WHERE p.id BETWEEN 1 AND 3"
    );
    assert_eq!(around_null.single(conn)?, (Some("213".to_owned()), Some("312".to_owned())));
    assert_eq!(jpql!("SELECT LISTAGG(p.title, '-') FROM Post p WHERE p.id = 0").single(conn)?, None);
    let of_nulls = jpql!(
        "SELECT (SELECT LISTAGG(p.title, '-') FILTER (WHERE p.title = 'none') FROM Post p WHERE p.id = 2),
                (SELECT LISTAGG(NULLIF(p.title, p.title), :separator) FROM Post p WHERE p.id = 2)",
        separator = "-",
    );
    assert_eq!(of_nulls.single(conn)?, (None, None));
    jpql!("UPDATE Post p SET p.title = COALESCE((SELECT LISTAGG(t, '+') WITHIN GROUP (ORDER BY INDEX(t)) FROM p.tags t), '')").execute(conn)?;
    assert_eq!(jpql::find::<Post>(conn, 2)?.title, "t2+t1");
    Ok(())
}

fn a_long_result_is_whole<V>(conn: &mut impl Conn<V>) -> Outcome {
    fill(conn, 100)?;
    let filler = "x".repeat(200);
    let joined = jpql!(
        "WITH n AS (SELECT 0 AS i UNION ALL SELECT m.i + 1 AS i FROM n m WHERE m.i < 99)
         SELECT LISTAGG(CONCAT(:filler, 'é'), '|') WITHIN GROUP (ORDER BY p.id, k.i) FROM Post p, n k"
    );
    assert_eq!(joined.count(conn)?, 1);
    assert_eq!(joined.single(conn)?.unwrap().len(), 10_000 * 203 - 1);
    Ok(())
}

#[cfg(feature = "mysql")]
#[test]
fn mysql_gets_its_limit_lifted_by_a_hint() {
    let query = jpql!("WITH t AS (SELECT ') SELECT ' AS a) SELECT LISTAGG(x.a, ',') FROM t x");
    let sql = query.sql::<diesel::mysql::Mysql>();
    assert!(sql.contains("t0) SELECT /*+ SET_VAR(group_concat_max_len = 1073741824) */ GROUP_CONCAT("), "{sql}");
    assert_eq!(sql.matches("SET_VAR").count(), 1, "{sql}");
}
