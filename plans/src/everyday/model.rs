//! The entities of the everyday cases.

use bigdecimal::BigDecimal;
use chrono::{NaiveDate, NaiveDateTime};
use jpql::prelude::*;
use uuid::Uuid;

use crate::cell::{Cell, Cells, Row, cells_of_fields, one_cell};

#[derive(Entity)]
pub struct Team {
    #[jpql(id)]
    pub id: i64,
    #[jpql(length = 40, unique)]
    pub name: String,
    #[jpql(length = 40)]
    pub region: String,
    #[jpql(mapped_by = team)]
    pub accounts: Many<Account>,
}

#[derive(Basic, Clone, Copy, Debug)]
pub enum Status {
    Active,
    Suspended,
    Banned,
}

#[derive(Embeddable)]
pub struct Address {
    #[jpql(length = 40)]
    pub city: String,
    pub zip: i32,
}

#[derive(Entity)]
#[jpql(index(address), index(score, id))]
pub struct Account {
    #[jpql(id)]
    pub id: i64,
    #[jpql(length = 80, unique)]
    pub email: String,
    #[jpql(length = 40, index)]
    pub name: String,
    #[jpql(length = 20, index)]
    pub status: Status,
    #[jpql(index)]
    pub views: i32,
    pub score: Option<f64>,
    #[jpql(precision = 12, scale = 2, index)]
    pub balance: BigDecimal,
    #[jpql(index, stored_as = canonical)]
    pub created_at: NaiveDateTime,
    #[jpql(index)]
    pub seen_at: Option<NaiveDateTime>,
    #[jpql(index)]
    pub born: NaiveDate,
    #[jpql(unique)]
    pub token: Uuid,
    #[jpql(index)]
    pub staff: bool,
    #[jpql(embedded)]
    pub address: Address,
    pub bio: String,
    pub team: Option<Ref<Team>>,
    pub manager: Option<Ref<Account>>,
    #[jpql(mapped_by = author)]
    pub posts: Many<Post>,
    #[jpql(mapped_by = account)]
    pub profile: One<Profile>,
}

#[derive(Entity)]
pub struct Profile {
    #[jpql(id)]
    pub id: i64,
    #[jpql(unique)]
    pub account: Ref<Account>,
    #[jpql(collection_table, key_column = "setting", column = "choice", length = 40)]
    pub settings: ManyMap<String, String>,
    #[jpql(collection_table, order_column = "place", column = "url", length = 80)]
    pub links: Many<String>,
}

#[derive(Entity, Clone)]
#[jpql(index(author, words))]
pub struct Post {
    #[jpql(id)]
    pub id: i64,
    pub author: Ref<Account>,
    #[jpql(length = 80)]
    pub title: String,
    pub words: i32,
    #[jpql(collection_table, column = "tag", length = 40, index)]
    pub tags: Many<String>,
    #[jpql(join_table)]
    pub labels: Many<Label>,
}

#[derive(Entity, Clone)]
pub struct Label {
    #[jpql(id)]
    pub id: i64,
    #[jpql(length = 40, unique)]
    pub name: String,
    #[jpql(mapped_by = labels)]
    pub posts: Many<Post>,
}

#[derive(Entity)]
pub struct Seat {
    #[jpql(id)]
    pub hall: i32,
    #[jpql(id)]
    pub place: i32,
    pub price: i32,
}

#[derive(Entity)]
#[jpql(abstract, hierarchy = AnyPayment, inheritance = table_per_class)]
pub struct Payment {
    #[jpql(id)]
    pub id: i64,
    #[jpql(index)]
    pub amount: i64,
    pub payer: Ref<Account>,
}

#[derive(Entity)]
pub struct CardPayment {
    #[jpql(extends)]
    pub payment: Payment,
    #[jpql(length = 40)]
    pub card: String,
}

#[derive(Entity)]
pub struct BankPayment {
    #[jpql(extends)]
    pub payment: Payment,
    #[jpql(length = 40)]
    pub iban: String,
}

#[derive(Hierarchy)]
pub enum AnyPayment {
    Card(CardPayment),
    Bank(BankPayment),
}

#[derive(Entity)]
pub struct Receipt {
    #[jpql(id)]
    pub id: i64,
    pub payment: Ref<Payment>,
}

#[derive(Entity)]
#[jpql(abstract, hierarchy = AnyDocument, inheritance = joined)]
pub struct Document {
    #[jpql(id)]
    pub id: i64,
    #[jpql(index)]
    pub pages: i32,
}

#[derive(Entity)]
pub struct Memo {
    #[jpql(extends)]
    pub document: Document,
    #[jpql(length = 40)]
    pub topic: String,
}

#[derive(Entity)]
pub struct Contract {
    #[jpql(extends)]
    pub document: Document,
    #[jpql(length = 40)]
    pub party: String,
}

#[derive(Hierarchy)]
pub enum AnyDocument {
    Memo(Memo),
    Contract(Contract),
}

#[derive(Entity)]
#[jpql(abstract, hierarchy = AnyVehicle)]
pub struct Vehicle {
    #[jpql(id)]
    pub id: i64,
    #[jpql(index)]
    pub mileage: i32,
}

#[derive(Entity)]
pub struct Car {
    #[jpql(extends)]
    pub vehicle: Vehicle,
    pub doors: i32,
}

#[derive(Entity)]
pub struct Truck {
    #[jpql(extends)]
    pub vehicle: Vehicle,
    pub axles: i32,
}

#[derive(Hierarchy)]
pub enum AnyVehicle {
    Car(Car),
    Truck(Truck),
}

pub fn unit() -> jpql::Unit {
    jpql::Unit::new().with::<Account>().with::<Seat>().with::<Receipt>().with::<Document>().with::<Vehicle>()
}

one_cell!(Status => |status| Cell::Text(format!("{status:?}")));

cells_of_fields! {
    Team { id, name, region }
    Address { city, zip }
    Account { id, email, name, status, views, score, balance, created_at, seen_at, born, token, staff, address, bio, team, manager }
    Post { id, author, title, words }
    Label { id, name }
    Seat { hall, place, price }
    Payment { id, amount, payer }
    CardPayment { payment, card }
    BankPayment { payment, iban }
    Receipt { id, payment }
    Document { id, pages }
    Memo { document, topic }
    Contract { document, party }
    Vehicle { id, mileage }
    Car { vehicle, doors }
    Truck { vehicle, axles }
}

macro_rules! cells_of_variants {
    ($($type:ident { $($variant:ident),* })*) => {$(
        impl Cells for $type {
            fn push_to(&self, row: &mut Row) {
                match self {
                    $(Self::$variant(entity) => entity.push_to(row),)*
                }
            }
        }
    )*};
}

cells_of_variants! {
    AnyPayment { Card, Bank }
    AnyDocument { Memo, Contract }
    AnyVehicle { Car, Truck }
}
