//! The classes for `NEW`. Each takes exactly its documented arguments, so that any others fail to compile.

use bigdecimal::BigDecimal;

use super::{Article, Author, Genre, Magazine, Movie};

macro_rules! class {
    ($(#[$doc:meta])* $name:ident($($argument:ident: $type:ty),*)) => {
        $(#[$doc])*
        #[derive(Debug, Clone)]
        pub struct $name {
            $(pub $argument: $type),*
        }

        impl $name {
            pub fn new($($argument: $type),*) -> Self {
                Self { $($argument),* }
            }
        }
    };
}

class!(PublisherInfo(id: i32, revenue: Option<f64>, price: Option<BigDecimal>));
class! {
    /// The second constructor of `PublisherInfo`, since Rust has no overloading.
    PublisherInfoOfMagazine(magazine: Magazine)
}
class!(NameCount(name: Option<String>, count: i64));
class!(Label(text: Option<String>));
class!(Byline(article: Article, author: Option<Author>));
class!(GenreStats(genre: Option<Genre>, average: Option<f64>, copies: Option<i64>));

impl Movie {
    /// The id of a movie that was constructed and not loaded.
    pub const UNSAVED: i32 = i32::MIN;

    pub fn new(title: String, release_year: Option<i32>) -> Self {
        Self { id: Self::UNSAVED, title, release_year }
    }
}
