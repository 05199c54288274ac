//! Turns the typed rows of a macro into [`Observed`] values, and names the Rust types that the macro inferred.

use bigdecimal::BigDecimal;
use bigdecimal::num_bigint::BigInt;
use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use jpql::{EntityType, Ref};

use crate::model::*;
use crate::observed::{Entity, Observed, Outcome, Table};

pub trait Observe {
    /// The corpus's name for this Rust type. It has none for nullability, so an `Option` has the name of its content.
    fn type_name() -> String;

    fn observe(&self) -> Observed;
}

/// One select item of every row.
pub struct Column {
    type_name: String,
    values: Vec<Observed>,
}

pub fn column<Row, Item: Observe>(rows: &[Row], item: fn(&Row) -> &Item) -> Column {
    let mut values = Vec::new();
    for row in rows {
        values.push(item(row).observe());
    }
    Column { type_name: Item::type_name(), values }
}

pub fn table(columns: &[Column]) -> Outcome {
    let height = columns.first().map_or(0, |column| column.values.len());
    let row = |index: usize| columns.iter().filter_map(|column| column.values.get(index).cloned()).collect();
    let types = columns.iter().map(|column| column.type_name.clone()).collect();
    Outcome::Rows(Table { types, rows: (0..height).map(row).collect() })
}

/// An integer type that marks `Item` as `T` or as `Option<T>`.
pub trait Marks<T, Item> {}
impl<T> Marks<T, T> for i32 {}
impl<T> Marks<T, Option<T>> for u8 {}

/// [`column()`] for an item whose type the caller chooses, without saying whether it is an `Option`.
///
/// The marker must be an integer literal. Where the item is a bare inference variable both impls of [`Marks`] fit,
/// until the literal falls back to `i32` and so selects the plain type.
pub fn column_of<T, Row, Item: Observe, Marker: Marks<T, Item>>(
    rows: &[Row],
    item: fn(&Row) -> &Item,
    _: Marker,
) -> Column {
    column(rows, item)
}

impl<T: Observe> Observe for Option<T> {
    fn type_name() -> String {
        T::type_name()
    }

    fn observe(&self) -> Observed {
        self.as_ref().map_or(Observed::Null, T::observe)
    }
}

impl<K: Observe, V: Observe> Observe for (K, V) {
    fn type_name() -> String {
        format!("entry<{},{}>", K::type_name(), V::type_name())
    }

    fn observe(&self) -> Observed {
        Observed::Entry(Box::new(self.0.observe()), Box::new(self.1.observe()))
    }
}

macro_rules! observe {
    ($($type:ty as $name:literal: |$value:ident| $observed:expr;)*) => {$(
        impl Observe for $type {
            fn type_name() -> String {
                $name.to_owned()
            }

            fn observe(&self) -> Observed {
                let $value = self;
                $observed
            }
        }
    )*};
}

observe! {
    bool as "bool": |value| Observed::Bool(*value);
    i16 as "i16": |value| Observed::Integer((*value).into());
    i32 as "i32": |value| Observed::Integer((*value).into());
    i64 as "i64": |value| Observed::Integer(*value);
    f32 as "f32": |value| Observed::F32(*value);
    f64 as "f64": |value| Observed::F64(*value);
    BigDecimal as "decimal": |value| Observed::Decimal(value.clone());
    BigInt as "bigint": |value| Observed::Decimal(value.clone().into());
    char as "char": |value| Observed::Text(value.to_string());
    String as "string": |value| Observed::Text(value.clone());
    Vec<u8> as "bytes": |value| Observed::Bytes(value.clone());
    NaiveDate as "date": |value| Observed::Date(*value);
    NaiveTime as "time": |value| Observed::Time(*value);
    NaiveDateTime as "timestamp": |value| Observed::Timestamp(*value);
    EntityType as "type": |value| Observed::Type(value.name().to_string());
    Genre as "enum:Genre": |value| Observed::Text(format!("{value:?}"));
    OrderStatus as "enum:OrderStatus": |value| Observed::Text(format!("{value:?}"));

    Address as "embeddable:Address": |address| fields([
        ("street", address.street.observe()),
        ("city", address.city.observe()),
        ("state", address.state.observe()),
        ("zipcode", address.zipcode.observe()),
    ]);
    ContactInfo as "embeddable:ContactInfo": |info| {
        fields([("email", info.email.observe()), ("address", info.address.observe())])
    };

    PublisherInfo as "new:PublisherInfo": |info| {
        new("PublisherInfo", [info.id.observe(), info.revenue.observe(), info.price.observe()])
    };
    PublisherInfoOfMagazine as "new:PublisherInfo": |info| new("PublisherInfo", [info.magazine.observe()]);
    NameCount as "new:NameCount": |pair| new("NameCount", [pair.name.observe(), pair.count.observe()]);
    Label as "new:Label": |label| new("Label", [label.text.observe()]);
    Byline as "new:Byline": |byline| new("Byline", [byline.article.observe(), byline.author.observe()]);
    GenreStats as "new:GenreStats": |stats| {
        new("GenreStats", [stats.genre.observe(), stats.average.observe(), stats.copies.observe()])
    };

    Publisher as "entity:Publisher": |publisher| {
        entity("Publisher", publisher.id.observe(), [("magazines", many(publisher.magazines.get()))])
    };
    Magazine as "entity:Magazine": |magazine| entity("Magazine", magazine.id.observe(), [
        ("publisher", to_one(magazine.publisher.as_ref())),
        ("articles", many(magazine.articles.get())),
        ("authors", many(magazine.authors.get())),
        ("subscribers", many(magazine.subscribers.get())),
    ]);
    Article as "entity:Article": |article| entity("Article", article.id.observe(), [
        ("magazine", to_one(article.magazine.as_ref())),
        ("author", to_one(article.author.as_ref())),
    ]);
    Author as "entity:Author": |author| entity("Author", author.id.observe(), [
        ("spouse", to_one(author.spouse.as_ref())),
        ("magazine", to_one(author.magazine.as_ref())),
        ("articles", many(author.articles.get())),
        ("profile", author.profile.get().map(|profile| profile.into_iter().map(Profile::observe).collect())),
        ("nicknames", many(author.nicknames.get())),
    ]);
    Profile as "entity:Profile": |profile| {
        entity("Profile", profile.id.observe(), [("author", to_one(profile.author.as_ref()))])
    };
    Department as "entity:Department": |department| entity("Department", department.id.observe(), [
        ("employees", many(department.employees.get())),
        ("roles", many(department.roles.get())),
    ]);
    AnyEmployee as "entity:Employee": |any| match any {
        AnyEmployee::Employee(plain) => employee("Employee", plain, None),
        AnyEmployee::Exempt(exempt) => exempt.observe(),
        AnyEmployee::Contractor(contractor) => contractor.observe(),
        AnyEmployee::Intern(intern) => intern.observe(),
    };
    Exempt as "entity:Exempt": |exempt| employee("Exempt", &exempt.base, None);
    Contractor as "entity:Contractor": |contractor| employee("Contractor", &contractor.base, None);
    Intern as "entity:Intern": |intern| {
        employee("Intern", &intern.base, Some(("mentor", to_one(intern.mentor.as_ref()))))
    };
    Phone as "entity:Phone": |phone| entity("Phone", phone.id.observe(), []);
    Customer as "entity:Customer": |customer| entity("Customer", customer.id.observe(), [
        ("formerAddresses", many(customer.former_addresses.get())),
        ("orders", many(customer.orders.get())),
        ("payments", many(customer.payments.get())),
        ("subscriptions", many(customer.subscriptions.get())),
    ]);
    Order as "entity:Order": |order| entity("Order", order.id.observe(), [
        ("customer", to_one(order.customer.as_ref())),
        ("payment", to_one(order.payment.as_ref())),
        ("lineItems", many(order.line_items.get())),
    ]);
    LineItem as "entity:LineItem": |item| entity("LineItem", item.id.observe(), [
        ("order", to_one(Some(&item.order))),
        ("product", to_one(item.product.as_ref())),
        ("warehouse", to_one(item.warehouse.as_ref())),
    ]);
    Product as "entity:Product": |product| {
        entity("Product", product.id.observe(), [("photos", many(product.photos.get()))])
    };
    Warehouse as "entity:Warehouse": |warehouse| {
        let id = fields([("region", warehouse.region.observe()), ("code", warehouse.code.observe())]);
        entity("Warehouse", id, [("lineItems", many(warehouse.line_items.get()))])
    };
    AnyPayment as "entity:Payment": |any| match any {
        AnyPayment::CardPayment(card) => card.observe(),
        AnyPayment::BankPayment(bank) => bank.observe(),
    };
    CardPayment as "entity:CardPayment": |card| payment("CardPayment", &card.base);
    BankPayment as "entity:BankPayment": |bank| payment("BankPayment", &bank.base);
    CreditCard as "entity:CreditCard": |card| entity("CreditCard", card.id.observe(), [
        ("holder", to_one(card.holder.as_ref())),
        ("transactionHistory", many(card.transaction_history.get())),
    ]);
    VideoStore as "entity:VideoStore": |store| {
        entity("VideoStore", store.id.observe(), [("videoInventory", many(store.video_inventory.get()))])
    };
    Movie as "entity:Movie": |movie| match movie.id {
        Movie::UNSAVED => new("Movie", [movie.title.observe(), movie.release_year.observe()]),
        id => entity("Movie", id.observe(), []),
    };
    Sample as "entity:Sample": |sample| entity("Sample", sample.id.observe(), []);
}

/// A field's path, and its members unless it was not fetched.
type Relation = (&'static str, Option<Vec<Observed>>);

fn entity(class: &str, id: Observed, relations: impl IntoIterator<Item = Relation>) -> Observed {
    let fetched = relations.into_iter().filter_map(|(field, members)| Some((field.to_owned(), members?))).collect();
    Observed::Entity(Entity { class: class.to_owned(), id: Box::new(id), fetched })
}

fn employee(class: &str, employee: &Employee, of_subclass: Option<Relation>) -> Observed {
    let inherited = [
        ("dept", to_one(employee.dept.as_ref())),
        ("manager", to_one(employee.manager.as_ref())),
        ("reports", many(employee.reports.get())),
        ("contactInfo.phones", many(employee.contact_info.phones.get())),
    ];
    entity(class, employee.id.observe(), inherited.into_iter().chain(of_subclass))
}

fn payment(class: &str, payment: &Payment) -> Observed {
    entity(class, payment.id.observe(), [("payer", to_one(payment.payer.as_ref()))])
}

fn many<T: Observe>(members: Option<&[T]>) -> Option<Vec<Observed>> {
    Some(members?.iter().map(T::observe).collect())
}

/// A null relation has nothing left to fetch.
fn to_one<T: jpql::Entity<Any: Observe>>(relation: Option<&Ref<T>>) -> Option<Vec<Observed>> {
    relation.map_or(Some(Vec::new()), |reference| Some(vec![reference.get()?.observe()]))
}

fn fields<const N: usize>(fields: [(&str, Observed); N]) -> Observed {
    Observed::Fields(fields.map(|(name, value)| (name.to_owned(), value)).into())
}

fn new<const N: usize>(class: &str, arguments: [Observed; N]) -> Observed {
    Observed::New(class.to_owned(), arguments.into())
}
