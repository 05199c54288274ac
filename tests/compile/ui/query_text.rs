mod model;

use diesel::prelude::*;
use jpql::prelude::*;
use model::Magazine;

struct Plain;
type Periodical = Magazine;

fn misspelt_field(connection: &mut SqliteConnection) -> QueryResult<Vec<String>> {
    let (id, title) = (1, "Quark");
    jpql!("SELECT m.titel FROM Magazine m WHERE m.id = :id AND m.title = :name", name = title).load(connection)
}

fn two_mistakes_on_two_lines() {
    let _ = jpql!(
        "SELECT m.title
         FROM Magazine m
         WHERE m.price = NULL AND m.genre = Genre.Trvel"
    );
}

fn misspelt_entity(connection: &mut SqliteConnection) {
    for magazine in jpql!("SELECT m FROM Magazin m").load(connection).unwrap() {
        println!("{}", magazine.title);
    }
}

fn table_for_entity(magazines: i32) {
    let _ = jpql!("SELECT m FROM magazines m");
}

fn entity_not_imported() {
    let _ = jpql!("SELECT p FROM Publisher p");
}

fn no_entity(connection: &mut SqliteConnection) {
    let _ = jpql!("SELECT p FROM Plain p").load(connection);
    let _ = jpql!("SELECT p FROM Periodical p").load(connection);
}

fn no_literal(text: &str) {
    let _ = jpql!(text);
    let _ = jpql!();
    let _ = jpql!("SELECT m " "FROM Magazine m");
}

fn extension() {
    let _ = jpql::strict!("SELECT COUNT(*) FROM Magazine m");
}

fn main() {}
