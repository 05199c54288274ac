//! What `scripts/rust-analyzer` opens. The comment behind a binding is the type that it must hover as.

#![allow(dead_code, unused_variables)]

use chrono::NaiveDate;
use diesel::prelude::*;
use jpql::prelude::*;
use model::Goat;

use self::shop::Magazine;

mod shop {
    use jpql::prelude::*;

    #[derive(Basic, Clone, Copy, Debug)]
    pub enum Genre {
        News,
    }

    #[derive(Entity, Debug)]
    pub struct Publisher {
        #[jpql(id)]
        pub id: i32,
        pub name: String,
        #[jpql(mapped_by = publisher)]
        pub magazines: Many<Magazine>,
    }

    #[derive(Entity, Debug)]
    pub struct Magazine {
        #[jpql(id)]
        pub id: i32,
        pub title: String,
        pub price: Option<f64>,
        pub genre: Genre,
        pub founded: Option<chrono::NaiveDate>,
        pub publisher: Ref<Publisher>,
    }
}

#[derive(Entity)]
struct Voucher {
    #[jpql(id, sql_type = diesel::sql_types::Text)]
    code: String,
    until: NaiveDate,
}

struct Card {
    title: String,
    price: Option<f64>,
}

impl Card {
    fn new(title: String, price: Option<f64>) -> Self {
        Self { title, price }
    }
}

fn queries(db: &mut SqliteConnection, least: f64, ids: &[i32], day: NaiveDate) -> QueryResult<()> {
    let whole = jpql!("SELECT m.id FROM Magazine m").load(db); // Result<Vec<i32>, Error>
    let scalar = jpql!("SELECT m.title FROM Magazine m WHERE m.price > :least").load(db)?; // Vec<String>
    let tuple = jpql!("SELECT m.price, m.publisher.name FROM Magazine m").load(db)?; // Vec<(Option<f64>, String)>
    let entity = jpql!("SELECT m FROM Magazine m WHERE m.id IN :ids").load(db)?; // Vec<Magazine>
    let navigated = jpql!("SELECT m.publisher FROM Magazine m WHERE m.id = ?1", 1).first(db)?; // Publisher
    let key = entity[0].publisher.id(); // i32
    let typed = jpql!("SELECT m.genre, m.founded FROM Magazine m").first(db)?; // (Genre, Option<NaiveDate>)
    let literal = jpql!("SELECT Genre.News FROM Magazine m").first(db)?; // Genre
    let called = jpql!("SELECT NEW Card(m.title, m.price) FROM Magazine m").load(db)?; // Vec<Card>
    let named = jpql!("SELECT NEW Card(m.title AS title, 1.5 AS price) FROM Magazine m").load(db)?; // Vec<Card>
    let given = jpql!("SELECT NEW Card(m.title, :least) FROM Magazine m").load(db)?; // Vec<Card>
    let echoed = jpql!("SELECT :least, m.id FROM Magazine m").first(db)?; // (f64, i32)
    let custom = jpql!("SELECT v.code FROM Voucher v WHERE v.until > :day").load(db)?; // Vec<String>
    let code = Ref::<Voucher>::new(String::new()).id(); // String
    let foreign = jpql!("SELECT g, g.pen.name FROM Goat g").load(db)?; // Vec<(Goat, Option<String>)>
    let strict = jpql::strict!("SELECT COUNT(m) FROM Magazine m").single(db)?; // i64
    let changed = jpql!("UPDATE Magazine m SET m.price = :least").execute(db)?; // usize
    Ok(())
}

fn mistakes(db: &mut SqliteConnection) {
    let _ = jpql!("SELECT m.titel FROM Magazine m").load(db); // error: did you mean `title`?
}

fn main() {}
