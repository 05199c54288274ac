//! Each field's type lacks its import. That is rustc's error alone.

mod model;

use jpql::prelude::*;

#[derive(Entity, Clone)]
pub struct Derived {
    #[jpql(id)]
    pub id: i32,
    pub genre: Genre,
}

#[derive(Entity, Clone)]
pub struct Related {
    #[jpql(id)]
    pub id: i32,
    pub publisher: Option<Ref<Publisher>>,
    #[jpql(join_table)]
    pub magazines: Many<Magazine>,
}

#[derive(Entity, Debug, Clone)]
pub struct OfOtherCrates {
    #[jpql(id)]
    pub id: Uuid,
    pub day: Option<NaiveDate>,
    pub body: Value,
}

#[derive(Entity, Debug, Clone)]
pub struct Unmapped {
    #[jpql(id)]
    pub id: i32,
    #[jpql(sql_type = diesel::sql_types::Text)]
    pub custom: Option<Custom>,
    #[jpql(skip)]
    pub skipped: Option<Skipped>,
}

#[derive(Entity, Clone)]
pub struct Subclass {
    #[jpql(extends)]
    pub base: Magazine,
}

#[derive(Basic, Clone)]
pub struct Newtype(PublisherId);

fn queries_add_no_error(connection: &mut diesel::SqliteConnection) {
    let _ = jpql!("SELECT d.genre FROM Derived d").load(connection);
    let _ = jpql!("SELECT r.publisher.name FROM Related r").load(connection);
    let _ = jpql!("SELECT o.day FROM OfOtherCrates o").load(connection);
}

fn main() {}
