use jpql::prelude::*;

diesel::table! {
    pens (id) {
        id -> Integer,
        name -> Nullable<Text>,
        size -> BigInt,
    }
}

#[derive(Entity)]
#[jpql(diesel_table = pens)]
pub struct Pen {
    #[jpql(id)]
    pub id: i32,
    pub name: String,
    pub size: i32,
    pub colour: String,
}

fn main() {}
