//! What generated queries can name: the corpus's model and some values of each type.
//!
//! This describes the model a second time on purpose, so that the generator owes nothing to the checker.

use Member::{Basic, Elements, Many, One};
use Type::*;

/// Numbers come first, in the order of their promotion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Short,
    Int,
    Long,
    BigInt,
    Decimal,
    Float,
    Double,
    Char,
    Text,
    Date,
    Time,
    Stamp,
    Bool,
    Genre,
    Status,
    Bytes,
}

#[derive(Clone, Copy)]
pub enum Member {
    /// With a bound on the magnitude of its numbers in the corpus.
    Basic(Type, f64),
    One(&'static str),
    Many(&'static str),
    Elements(Type),
}

pub struct Entity {
    pub name: &'static str,
    pub parent: Option<&'static str>,
    own: &'static [(&'static str, Member)],
}

const INT: Member = Basic(Int, 1e5);
const MONEY: Member = Basic(Decimal, 1e6);
const TEXT: Member = Basic(Text, 0.0);
const DATE: Member = Basic(Date, 0.0);
const BOOL: Member = Basic(Bool, 0.0);
const ID: (&str, Member) = ("id", Basic(Int, 20.0));

macro_rules! entities {
    ($($name:ident $(: $parent:literal)? [$($member:expr),* $(,)?])*) => {
        &[$(Entity {
            name: stringify!($name),
            parent: [$(Some($parent),)? None][0],
            own: &[$($member),*],
        }),*]
    };
}

pub const ENTITIES: &[Entity] = entities! {
    Publisher [ID, ("name", TEXT), ("revenue", Basic(Double, 3e6)), ("status", TEXT), ("magazines", Many("Magazine"))]
    Magazine [
        ID, ("title", TEXT), ("price", MONEY), ("copiesSold", INT), ("genre", Basic(Genre, 0.0)), ("founded", DATE),
        ("publisher", One("Publisher")), ("articles", Many("Article")), ("authors", Many("Author")),
        ("subscribers", Many("Customer")),
    ]
    Article [
        ID, ("title", TEXT), ("published", BOOL), ("wordCount", INT), ("magazine", One("Magazine")),
        ("author", One("Author")),
    ]
    Author [
        ID, ("firstName", TEXT), ("lastName", TEXT), ("salary", Basic(Double, 1e4)), ("spouse", One("Author")),
        ("magazine", One("Magazine")), ("articles", Many("Article")), ("profile", One("Profile")),
        ("nicknames", Elements(Text)),
    ]
    Revision [ID, ("title", TEXT), ("published", BOOL), ("magazine", One("Magazine"))]
    Profile [ID, ("bio", TEXT), ("followers", INT), ("author", One("Author"))]
    Department [
        ID, ("name", TEXT), ("budget", Basic(Long, 1e11)), ("employees", Many("Employee")), ("roles", Many("Employee")),
    ]
    Employee [
        ID, ("name", TEXT), ("salary", MONEY), ("rating", Basic(Int, 20.0)), ("hired", DATE),
        ("dept", One("Department")), ("manager", One("Employee")), ("reports", Many("Employee")),
        ("contactInfo.address.state", TEXT), ("contactInfo.phones", Many("Phone")),
    ]
    Exempt: "Employee" [("vacationDays", INT)]
    Contractor: "Employee" [("agency", TEXT), ("hourlyRate", MONEY)]
    Intern: "Employee" [("school", TEXT), ("mentor", One("Employee"))]
    Phone [ID, ("vendor", TEXT), ("digits", TEXT)]
    Customer [
        ID, ("name", TEXT), ("country", TEXT), ("balanceOwed", MONEY), ("hatsize", Basic(Int, 20.0)), ("vip", BOOL),
        ("address.city", TEXT), ("orders", Many("Order")), ("payments", Many("Payment")),
        ("subscriptions", Many("Magazine")),
    ]
    Order [
        ID, ("quantity", Basic(Int, 20.0)), ("cost", Basic(Double, 200.0)), ("totalcost", MONEY),
        ("submissionDate", DATE), ("status", Basic(Status, 0.0)), ("customer", One("Customer")),
        ("payment", One("Payment")), ("lineItems", Many("LineItem")),
    ]
    LineItem [
        ID, ("quantity", Basic(Int, 20.0)), ("order", One("Order")), ("product", One("Product")),
        ("warehouse", One("Warehouse")),
    ]
    Product [ID, ("name", TEXT), ("price", MONEY), ("photos", Elements(Text))]
    Warehouse [("region", TEXT), ("code", Basic(Int, 2.0)), ("capacity", INT), ("lineItems", Many("LineItem"))]
    Payment [ID, ("amount", MONEY), ("paidAt", Basic(Stamp, 0.0)), ("payer", One("Customer"))]
    CardPayment: "Payment" [("network", TEXT), ("installments", Basic(Int, 20.0))]
    BankPayment: "Payment" [("iban", TEXT), ("fee", MONEY)]
    CreditCard [ID, ("label", TEXT), ("holder", One("Customer")), ("transactionHistory", Many("CardPayment"))]
    VideoStore [ID, ("name", TEXT), ("location.street", TEXT), ("videoInventory", Elements(Int))]
    Movie [ID, ("title", TEXT), ("releaseYear", INT)]
    Sample [
        ("id", Basic(Long, 20.0)), ("shortReq", Basic(Short, 32768.0)), ("shortOpt", Basic(Short, 32768.0)),
        ("intReq", Basic(Int, 2_147_483_647.0)), ("intOpt", Basic(Int, 20.0)), ("longReq", Basic(Long, 1e16)),
        ("longOpt", Basic(Long, 5e9)), ("floatReq", Basic(Float, 2e3)), ("floatOpt", Basic(Float, 8.0)),
        ("doubleReq", Basic(Double, 1e10)), ("doubleOpt", Basic(Double, 16.0)), ("decimalReq", Basic(Decimal, 1e10)),
        ("decimalOpt", Basic(Decimal, 100.0)), ("bigintReq", Basic(BigInt, 1e12)), ("bigintOpt", Basic(BigInt, 1e19)),
        ("boolReq", BOOL), ("boolOpt", BOOL), ("charReq", Basic(Char, 0.0)), ("charOpt", Basic(Char, 0.0)),
        ("textReq", TEXT), ("textOpt", TEXT), ("dateReq", DATE), ("dateOpt", DATE), ("timeReq", Basic(Time, 0.0)),
        ("timeOpt", Basic(Time, 0.0)), ("stampReq", Basic(Stamp, 0.0)), ("stampOpt", Basic(Stamp, 0.0)),
        ("bytesReq", Basic(Bytes, 0.0)), ("bytesOpt", Basic(Bytes, 0.0)),
    ]
};

impl Entity {
    pub fn named(name: &str) -> &'static Self {
        ENTITIES.iter().find(|entity| entity.name == name).unwrap_or(&ENTITIES[0])
    }

    pub fn members(&self) -> impl Iterator<Item = (&'static str, Member)> + use<> {
        self.parent.map_or(&[][..], |parent| Self::named(parent).own).iter().chain(self.own).copied()
    }

    pub fn subclasses(&self) -> impl Iterator<Item = &'static Self> {
        ENTITIES.iter().filter(|entity| entity.parent == Some(self.name))
    }

    pub fn key(&self) -> &'static [&'static str] {
        if self.name == "Warehouse" { &["region", "code"] } else { &["id"] }
    }
}

impl Type {
    pub fn is_number(self) -> bool {
        self <= Double
    }

    pub fn is_ordered(self) -> bool {
        self <= Stamp
    }

    /// The magnitude that generated values stay below, so that no query may fail for being out of range.
    pub fn limit(self) -> f64 {
        match self {
            Short => 32767.0,
            Int => 2_147_483_647.0,
            Long => 9e18,
            _ => 1e30,
        }
    }

    /// The name in a case's `params`.
    pub fn corpus_name(self) -> &'static str {
        match self {
            Short => "i16",
            Int => "i32",
            Long => "i64",
            BigInt => "bigint",
            Decimal => "decimal",
            Float => "f32",
            Double => "f64",
            Char => "char",
            Text => "string",
            Date => "date",
            Time => "time",
            Stamp => "timestamp",
            Bool => "bool",
            Genre => "enum:Genre",
            Status => "enum:OrderStatus",
            Bytes => "bytes",
        }
    }

    /// Values as a case writes them, many of which the corpus holds.
    pub fn samples(self) -> &'static [&'static str] {
        match self {
            Short | Int => &["0", "1", "2", "3", "4", "7", "10", "-1", "-3", "800"],
            Long | BigInt => &["0", "1", "2", "7", "-9", "100", "5000000000"],
            Decimal => &["0", "0.1", "2.5", "4", "10.50", "-3.33", "20", "99.5"],
            Float | Double => &["0", "0.1", "0.5", "1.5", "2.25", "-1", "20", "4000"],
            Char => &["a", "A", "b", "É", "'", "\\", " "],
            Text => &[
                "",
                " ",
                "a",
                "A",
                "o",
                "e",
                "é",
                "Joe",
                "joe",
                "Joe ",
                "John",
                "Widget",
                "Summit",
                "US",
                "active",
                "Visa",
                "it's",
                "a\\b",
                "日本語",
                "😀",
                "_",
                "%",
                "\"",
            ],
            Date => &["2008-12-31", "2009-01-01", "2010-01-31", "2000-02-29", "2021-01-03", "1969-12-31"],
            Time => &["00:00:00", "12:00:00", "23:59:59", "06:00:01"],
            Stamp => &["2008-12-31T23:59:59", "2009-01-01T00:00:00", "2000-02-29T06:30:15.250", "2008-06-15T10:00:00"],
            Bool => &["true", "false"],
            Genre => &["NEWS", "SCIENCE", "SPORT", "TRAVEL"],
            Status => &["PENDING", "PAID", "SHIPPED", "CANCELLED"],
            Bytes => &["616263", "414243", "", "61", "ff00"],
        }
    }
}
