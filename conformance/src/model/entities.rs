//! The entities, embeddables and enums, mapped onto `corpus/schema.sql`.

use bigdecimal::BigDecimal;
use bigdecimal::num_bigint::BigInt;
use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use jpql::prelude::*;

/// The variants keep the model's spelling, since the cases name them in enum literals.
#[derive(Basic, Debug, Clone, Copy, PartialEq, Eq)]
pub enum Genre {
    NEWS,
    SCIENCE,
    SPORT,
    TRAVEL,
}

#[derive(Basic, Debug, Clone, Copy, PartialEq, Eq)]
#[jpql(ordinal)]
pub enum OrderStatus {
    PENDING,
    PAID,
    SHIPPED,
    CANCELLED,
}

#[derive(Embeddable, Debug, Clone, PartialEq, Eq)]
pub struct Address {
    pub street: Option<String>,
    pub city: String,
    pub state: Option<String>,
    pub zipcode: Option<String>,
}

#[derive(Embeddable, Debug, Clone)]
pub struct ContactInfo {
    pub email: String,
    #[jpql(embedded)]
    pub address: Address,
    #[jpql(join_table = "employee_phone", join_column = "employee_id", inverse_join_column = "phone_id")]
    pub phones: Many<Phone>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "publisher")]
pub struct Publisher {
    #[jpql(id)]
    pub id: i32,
    pub name: String,
    pub revenue: Option<f64>,
    pub status: Option<String>,
    #[jpql(mapped_by = publisher)]
    pub magazines: Many<Magazine>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "magazine")]
pub struct Magazine {
    #[jpql(id)]
    pub id: i32,
    pub title: String,
    #[jpql(precision = 12, scale = 2)]
    pub price: Option<BigDecimal>,
    pub copies_sold: i32,
    pub genre: Option<Genre>,
    pub founded: Option<NaiveDate>,
    pub publisher: Option<Ref<Publisher>>,
    #[jpql(mapped_by = magazine)]
    pub articles: Many<Article>,
    #[jpql(mapped_by = magazine)]
    pub authors: Many<Author>,
    #[jpql(mapped_by = subscriptions)]
    pub subscribers: Many<Customer>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "article")]
pub struct Article {
    #[jpql(id)]
    pub id: i32,
    pub title: String,
    pub published: bool,
    pub word_count: Option<i32>,
    pub magazine: Option<Ref<Magazine>>,
    pub author: Option<Ref<Author>>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "author")]
pub struct Author {
    #[jpql(id)]
    pub id: i32,
    pub first_name: String,
    pub last_name: Option<String>,
    pub salary: Option<f64>,
    #[jpql(unique)]
    pub spouse: Option<Ref<Author>>,
    pub magazine: Option<Ref<Magazine>>,
    #[jpql(mapped_by = author)]
    pub articles: Many<Article>,
    #[jpql(mapped_by = author)]
    pub profile: One<Profile>,
    #[jpql(collection_table = "author_nickname", join_column = "author_id", column = "nickname")]
    pub nicknames: Many<String>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "profile")]
pub struct Profile {
    #[jpql(id)]
    pub id: i32,
    pub bio: Option<String>,
    pub followers: i32,
    #[jpql(unique)]
    pub author: Option<Ref<Author>>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "department")]
pub struct Department {
    #[jpql(id)]
    pub id: i32,
    pub name: String,
    pub budget: Option<i64>,
    #[jpql(mapped_by = dept)]
    pub employees: Many<Employee>,
    #[jpql(join_table = "department_role", join_column = "department_id", inverse_join_column = "employee_id")]
    #[jpql(key_column = "role_name")]
    pub roles: ManyMap<String, Employee>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "employee", hierarchy = AnyEmployee, discriminator_column = "kind", discriminator = "EMP")]
pub struct Employee {
    #[jpql(id)]
    pub id: i32,
    pub name: String,
    #[jpql(precision = 12, scale = 2)]
    pub salary: Option<BigDecimal>,
    pub rating: Option<i32>,
    pub shoesize: Option<i32>,
    pub hired: NaiveDate,
    pub dept: Option<Ref<Department>>,
    pub manager: Option<Ref<Employee>>,
    #[jpql(mapped_by = manager)]
    pub reports: Many<Employee>,
    #[jpql(embedded)]
    pub contact_info: ContactInfo,
}

#[derive(Entity, Debug, Clone)]
#[jpql(discriminator = "EXE")]
pub struct Exempt {
    #[jpql(extends)]
    pub base: Employee,
    pub vacation_days: Option<i32>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(discriminator = "CON")]
pub struct Contractor {
    #[jpql(extends)]
    pub base: Employee,
    pub agency: Option<String>,
    #[jpql(precision = 12, scale = 2)]
    pub hourly_rate: Option<BigDecimal>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(discriminator = "INT")]
pub struct Intern {
    #[jpql(extends)]
    pub base: Employee,
    pub school: Option<String>,
    pub mentor: Option<Ref<Employee>>,
}

#[derive(Hierarchy, Debug, Clone)]
pub enum AnyEmployee {
    Employee(Employee),
    Exempt(Exempt),
    Contractor(Contractor),
    Intern(Intern),
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "phone")]
pub struct Phone {
    #[jpql(id)]
    pub id: i32,
    pub vendor: Option<String>,
    pub digits: String,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "customer")]
pub struct Customer {
    #[jpql(id)]
    pub id: i32,
    pub name: String,
    pub country: Option<String>,
    pub status: i32,
    pub filled_order_count: i32,
    #[jpql(precision = 12, scale = 2)]
    pub balance_owed: Option<BigDecimal>,
    pub hatsize: Option<i32>,
    pub vip: Option<bool>,
    #[jpql(embedded)]
    pub address: Address,
    #[jpql(collection_table = "customer_former_address", join_column = "customer_id")]
    pub former_addresses: Many<Address>,
    #[jpql(mapped_by = customer)]
    pub orders: Many<Order>,
    #[jpql(mapped_by = payer)]
    pub payments: Many<Payment>,
    #[jpql(join_table = "subscription", join_column = "customer_id", inverse_join_column = "magazine_id")]
    pub subscriptions: Many<Magazine>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "orders")]
pub struct Order {
    #[jpql(id)]
    pub id: i32,
    pub quantity: i32,
    pub cost: f64,
    #[jpql(precision = 12, scale = 2)]
    pub totalcost: BigDecimal,
    pub submission_date: Option<NaiveDate>,
    pub status: OrderStatus,
    pub customer: Option<Ref<Customer>>,
    pub payment: Option<Ref<Payment>>,
    #[jpql(mapped_by = order)]
    pub line_items: Many<LineItem>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "line_item")]
pub struct LineItem {
    #[jpql(id)]
    pub id: i32,
    pub quantity: i32,
    pub order: Ref<Order>,
    pub product: Option<Ref<Product>>,
    #[jpql(join_column = ["warehouse_region", "warehouse_code"])]
    pub warehouse: Option<Ref<Warehouse>>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "product")]
pub struct Product {
    #[jpql(id)]
    pub id: i32,
    pub name: String,
    #[jpql(precision = 12, scale = 2)]
    pub price: BigDecimal,
    #[jpql(collection_table = "product_photo", join_column = "product_id", key_column = "label", column = "file_name")]
    pub photos: ManyMap<String, String>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "warehouse")]
pub struct Warehouse {
    #[jpql(id)]
    pub region: String,
    #[jpql(id)]
    pub code: i32,
    pub city: String,
    pub capacity: Option<i32>,
    #[jpql(mapped_by = warehouse)]
    pub line_items: Many<LineItem>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "payment", abstract, hierarchy = AnyPayment, inheritance = joined, discriminator_column = "kind")]
pub struct Payment {
    #[jpql(id)]
    pub id: i32,
    #[jpql(precision = 12, scale = 2)]
    pub amount: BigDecimal,
    pub paid_at: Option<NaiveDateTime>,
    pub payer: Option<Ref<Customer>>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "card_payment", discriminator = "CARD")]
pub struct CardPayment {
    #[jpql(extends)]
    pub base: Payment,
    pub network: String,
    pub installments: Option<i32>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "bank_payment", discriminator = "BANK")]
pub struct BankPayment {
    #[jpql(extends)]
    pub base: Payment,
    pub iban: String,
    #[jpql(precision = 12, scale = 2)]
    pub fee: Option<BigDecimal>,
}

#[derive(Hierarchy, Debug, Clone)]
pub enum AnyPayment {
    CardPayment(CardPayment),
    BankPayment(BankPayment),
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "credit_card")]
pub struct CreditCard {
    #[jpql(id)]
    pub id: i32,
    pub label: String,
    pub holder: Option<Ref<Customer>>,
    #[jpql(join_table = "card_transaction", join_column = "card_id", inverse_join_column = "payment_id")]
    #[jpql(order_column = "list_index")]
    pub transaction_history: Many<CardPayment>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "video_store")]
pub struct VideoStore {
    #[jpql(id)]
    pub id: i32,
    pub name: String,
    #[jpql(embedded, prefix = "loc_")]
    pub location: Address,
    #[jpql(collection_table = "video_inventory", join_column = "store_id", key_column = "movie_id", column = "copies")]
    pub video_inventory: ManyMap<Movie, i32>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "movie")]
pub struct Movie {
    #[jpql(id)]
    pub id: i32,
    pub title: String,
    pub release_year: Option<i32>,
}

#[derive(Entity, Debug, Clone)]
#[jpql(table = "sample")]
pub struct Sample {
    #[jpql(id)]
    pub id: i64,
    pub short_req: i16,
    pub short_opt: Option<i16>,
    pub int_req: i32,
    pub int_opt: Option<i32>,
    pub long_req: i64,
    pub long_opt: Option<i64>,
    pub float_req: f32,
    pub float_opt: Option<f32>,
    pub double_req: f64,
    pub double_opt: Option<f64>,
    #[jpql(precision = 12, scale = 2)]
    pub decimal_req: BigDecimal,
    #[jpql(precision = 12, scale = 2)]
    pub decimal_opt: Option<BigDecimal>,
    #[jpql(precision = 30)]
    pub bigint_req: BigInt,
    #[jpql(precision = 30)]
    pub bigint_opt: Option<BigInt>,
    pub bool_req: bool,
    pub bool_opt: Option<bool>,
    pub char_req: char,
    pub char_opt: Option<char>,
    pub text_req: String,
    pub text_opt: Option<String>,
    pub date_req: NaiveDate,
    pub date_opt: Option<NaiveDate>,
    pub time_req: NaiveTime,
    pub time_opt: Option<NaiveTime>,
    pub stamp_req: NaiveDateTime,
    pub stamp_opt: Option<NaiveDateTime>,
    pub bytes_req: Vec<u8>,
    pub bytes_opt: Option<Vec<u8>>,
}
