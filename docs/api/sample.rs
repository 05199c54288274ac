// The model and the rows behind the examples in the manual and the API documentation.

pub use diesel::{Connection as _, OptionalExtension as _, QueryResult, SqliteConnection};
pub use jpql::prelude::*;

// rustdoc merges all examples into one crate, and a macro makes each copy of the model a separate item to the derives.
macro_rules! model {
    () => {
        #[derive(Entity, Debug)]
        pub struct Publisher {
            #[jpql(id)]
            pub id: i64,
            pub name: String,
        }

        #[derive(Entity, Debug)]
        pub struct Magazine {
            #[jpql(id, generated)]
            pub id: i64,
            pub title: String,
            pub price: f64,
            pub publisher: Option<Ref<Publisher>>,
            #[jpql(mapped_by = magazine)]
            pub articles: Many<Article>,
        }

        #[derive(Entity, Debug)]
        pub struct Article {
            #[jpql(id, generated)]
            pub id: i64,
            pub title: String,
            pub word_count: i32,
            pub magazine: Ref<Magazine>,
        }
    };
}
model!();

const ROWS: &str = "
    INSERT INTO publishers (id, name) VALUES (1, 'Northwind');
    INSERT INTO magazines (id, title, price, publisher_id) VALUES
        (1, 'Orbit', 6.0, 1), (2, 'Summit', 4.0, 1), (3, 'Zine', 2.0, NULL);
    INSERT INTO articles (id, title, word_count, magazine_id) VALUES
        (1, 'Moons', 900, 1), (2, 'Rings', 1500, 1), (3, 'Base Camp', 700, 2);";

pub fn database() -> QueryResult<SqliteConnection> {
    let mut conn = SqliteConnection::establish(":memory:").expect("SQLite opens a database in memory");
    jpql::Unit::new().with::<Magazine>().create_tables(&mut conn)?;
    diesel::connection::SimpleConnection::batch_execute(&mut conn, ROWS)?;
    Ok(conn)
}
