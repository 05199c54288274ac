//! Each item needs a feature of jpql that is off.

use jpql::prelude::*;
use model::Goat;

struct NaiveDate;

#[derive(Entity)]
struct Birthday {
    #[jpql(id)]
    id: i32,
    day: NaiveDate,
}

struct Value;

#[derive(Entity)]
struct Note {
    #[jpql(id)]
    id: i32,
    body: Value,
}

fn main() {
    let mut connection: diesel::PgConnection = diesel::Connection::establish("").unwrap();
    let _ = jpql!("SELECT g FROM Goat g").load(&mut connection);
    let _ = jpql!("SELECT g FROM Goat g").load_iter(&mut connection);
    let _ = jpql!("SELECT 1.5BD FROM Goat g");
}
