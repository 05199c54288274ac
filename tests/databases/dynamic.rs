//! Queries that are built at run time.

use jpql::{ErrorKind, Value};

use crate::shop::{Colour, Item, item, stock, unit};
use crate::support::{Conn, Outcome, Watch, assert_refused, text, texts};

on_every_backend!(rows_as_values_and_as_types, mistakes_are_errors, they_stay_out_of_the_statement_cache);

fn rows_as_values_and_as_types<V>(conn: &mut impl Conn<V>) -> Outcome {
    let items = stock(conn, 4)?;
    let query =
        unit().query("SELECT i.name AS title, i.colour, i.stock * 1.5 FROM Item i WHERE i.id IN :ids ORDER BY i.id")?;
    assert_eq!(query.row_type(), "(String, Option<Colour>, f64)");
    assert_eq!(query.columns(), ["title", "i.colour", "i.stock * 1.5"]);
    let query = query.bind("ids", [1, 4]);
    let red = Value::Enum { name: text("Colour"), variant: text("Red") };
    let expected = [
        [Value::String(text("item 1")), red, Value::F64(15.0)],
        [Value::String(text("item 4")), Value::Null, Value::F64(60.0)],
    ];
    assert_eq!(query.clone().load(conn)?, expected);
    assert_eq!(query.count(conn)?, 2);
    assert_eq!(query.offset(1).load_as::<(String, Option<Colour>, f64), _, _>(conn)?, [(text("item 4"), None, 60.0)]);
    let entities: Vec<Item> = unit().query("SELECT i FROM Item i WHERE i = ?1")?.bind(1, &items[2]).load_as(conn)?;
    assert_eq!(entities, [item(3)]);

    jpql::update(conn, &Item { tags: texts(&["a", "b"]), ..item(1) })?;
    let rows = unit().query("SELECT DISTINCT i FROM Item i JOIN FETCH i.tags")?.load(conn)?;
    let shown = "Item { id: 1, version: 1, name: item 1, stock: 10, colour: Red, maker: #1, tags: [a, b] }";
    assert_eq!(rows.concat().iter().map(Value::to_string).collect::<Vec<_>>(), [shown]);
    let removal = unit().query("DELETE FROM Item i WHERE i.colour = :colour")?.bind("colour", Colour::Red);
    assert_eq!(removal.execute(conn)?, 1);
    Ok(())
}

fn mistakes_are_errors<V>(conn: &mut impl Conn<V>) -> Outcome {
    assert_refused(unit().query("SELECT i.nmae FROM Item i"), ErrorKind::Query, "did you mean `name`?");
    assert_refused(unit().strict_query("SELECT i FROM Item i LIMIT 1"), ErrorKind::Query, "LIMIT");
    let query = unit().query("SELECT i.colour FROM Item i WHERE i.stock > :least")?;
    assert_refused(query.clone().load(conn), ErrorKind::Argument, "`:least` has no value");
    assert_refused(query.clone().bind("lest", 1).load(conn), ErrorKind::Argument, "no parameter `:lest`");
    assert_refused(query.clone().bind("least", "1").load(conn), ErrorKind::Argument, "needs `i32` for `:least`");
    assert_refused(query.clone().bind("least", [1]).load(conn), ErrorKind::Argument, "a list of `i32`");
    let query = query.bind("least", 1);
    assert_refused(query.clone().load_as::<Colour, _, _>(conn), ErrorKind::Query, "rows are `Option<Colour>`");
    assert_refused(query.execute(conn), ErrorKind::Query, "call `load`");
    assert_refused(unit().query("DELETE FROM Item i")?.load(conn), ErrorKind::Query, "call `execute`");
    Ok(())
}

fn they_stay_out_of_the_statement_cache<V>(conn: &mut impl Conn<V>) -> Outcome {
    stock(conn, 3)?;
    let (watch, unit) = (Watch::on(conn), unit());
    for id in 1..=3 {
        let stocks: Vec<i32> = unit.query(&format!("SELECT i.stock FROM Item i WHERE i.id = {id}"))?.load_as(conn)?;
        assert_eq!(stocks, [id * 10]);
    }
    assert_eq!(watch.cached(), 0);
    Ok(())
}
