//! The model of `corpus/model.md`: its entities, and the classes that `NEW` builds.

mod constructors;
mod entities;
mod revision;

pub use constructors::*;
pub use entities::*;
pub use revision::Revision;

/// Calls a macro with every entity and the type that a query returns for it.
macro_rules! with_entities {
    ($apply:ident) => {
        $apply! {
            Publisher: Publisher, Magazine: Magazine, Article: Article, Author: Author, Profile: Profile,
            Department: Department, Employee: AnyEmployee, Exempt: Exempt, Contractor: Contractor, Intern: Intern,
            Phone: Phone, Customer: Customer, Order: Order, LineItem: LineItem, Product: Product,
            Warehouse: Warehouse, Payment: AnyPayment, CardPayment: CardPayment, BankPayment: BankPayment,
            CreditCard: CreditCard, VideoStore: VideoStore, Movie: Movie, Sample: Sample, Revision: Revision
        }
    };
}
pub(crate) use with_entities;

macro_rules! define_unit {
    ($($entity:ident: $any:ident),*) => {
        /// Every entity of the model.
        pub fn unit() -> jpql::Unit {
            jpql::Unit::new()$(.with::<$entity>())*
        }

        pub(crate) const ENTITY_NAMES: &[&str] = &[$(stringify!($entity)),*];
    };
}
with_entities!(define_unit);
