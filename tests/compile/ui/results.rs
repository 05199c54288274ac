mod model;

use diesel::prelude::*;
use jpql::prelude::*;
use model::Magazine;

struct Summary {
    title: String,
    price: f64,
}

impl Summary {
    fn new(title: String, price: f64) -> Self {
        Self { title, price }
    }
}

fn row_types(connection: &mut SqliteConnection) -> QueryResult<()> {
    let _: Vec<f64> = jpql!("SELECT m.price FROM Magazine m").load(connection)?;
    let _: (String, i32) = jpql!("SELECT m.title, COUNT(m) FROM Magazine m GROUP BY m.title").first(connection)?;
    let _: String = jpql!("SELECT CURRENT_DATE FROM Magazine m").first(connection)?;
    Ok(())
}

fn unannotated_date(connection: &mut SqliteConnection) {
    let _ = jpql!("SELECT CURRENT_DATE FROM Magazine m").load(connection);
}

fn constructors() {
    let _ = jpql!("SELECT NEW Summary(m.title, m.price) FROM Magazine m");
    let _ = jpql!("SELECT NEW Summary(m.title) FROM Magazine m");
    let _ = jpql!("SELECT NEW Summary(m.title AS titel, 1.5 AS price) FROM Magazine m");
    let _ = jpql!("SELECT NEW Summry(m.title, 1.5) FROM Magazine m");
}

fn parameters_as_results(title: &str, count: i64, magazine: &Magazine) {
    let _ = jpql!("SELECT NEW Summary(:title, :count) FROM Magazine m");
    let _ = jpql!("SELECT m.id, NEW Summary(:count AS title, 1.5 AS price) FROM Magazine m");
    let _ = jpql!("SELECT :magazine FROM Magazine m");
}

fn returned() -> jpql::Select<i64> {
    jpql!("SELECT m.publisher.name FROM Magazine m")
}

fn load_on_an_update(connection: &mut SqliteConnection) {
    let _ = jpql!("UPDATE Magazine m SET m.price = 1").load(connection);
}

fn execute_on_a_select(connection: &mut SqliteConnection) {
    let _ = jpql!("SELECT m FROM Magazine m").execute(connection);
}

fn form_that_the_backend_lacks(connection: &mut SqliteConnection) {
    let query = jpql!("SELECT x.id FROM Magazine m JOIN LATERAL (SELECT n.id AS id FROM Magazine n WHERE n.id > m.id) x");
    let _ = query.load(connection);
}

fn no_connection(url: &mut String) {
    let _ = jpql!("SELECT m FROM Magazine m").load(url);
}

fn main() {}

fn diesels_method(connection: &mut SqliteConnection) {
    let _ = jpql!("SELECT m.title FROM Magazine m").get_result::<String>(connection);
}
