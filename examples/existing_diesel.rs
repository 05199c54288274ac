//! jpql added to a diesel project. The migration, `table!` and the DSL queries stay as they were.

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use jpql::prelude::*;

const MIGRATION: &str = "
    CREATE TABLE users (id INTEGER PRIMARY KEY NOT NULL, name TEXT NOT NULL, email TEXT);
    CREATE TABLE posts (
        id INTEGER PRIMARY KEY NOT NULL,
        title TEXT NOT NULL,
        published BOOLEAN NOT NULL,
        author_id INTEGER NOT NULL REFERENCES users (id)
    );";

mod schema {
    diesel::table! {
        users (id) {
            id -> Integer,
            name -> Text,
            email -> Nullable<Text>,
        }
    }

    diesel::table! {
        posts (id) {
            id -> Integer,
            title -> Text,
            published -> Bool,
            author_id -> Integer,
        }
    }
}

// With `diesel_table`, a column, type or nullability that disagrees with `table!` does not compile.
#[derive(Debug, Queryable, Selectable, Insertable, Entity)]
#[diesel(table_name = schema::users)]
#[jpql(diesel_table = schema::users)]
struct User {
    #[jpql(id)]
    id: i32,
    name: String,
    email: Option<String>,
}

#[derive(Debug, Queryable, Selectable, Insertable, Entity)]
#[diesel(table_name = schema::posts)]
#[jpql(diesel_table = schema::posts)]
struct Post {
    #[jpql(id)]
    id: i32,
    title: String,
    published: bool,
    // This was `author_id: i32`. To diesel a `Ref` is still that column; to JPQL it is a relation.
    #[diesel(column_name = author_id)]
    author: Ref<User>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    use schema::{posts, users};

    let conn = &mut SqliteConnection::establish(":memory:")?;
    conn.batch_execute(MIGRATION)?;
    jpql::Unit::new().with::<Post>().validate(conn)?;

    // Both kinds of query share the connection and its transactions.
    let published = conn.transaction(|conn| {
        let ada = User { id: 1, name: "Ada".into(), email: None };
        diesel::insert_into(users::table).values(&ada).execute(conn)?;
        for (id, title) in [(1, "Engines"), (2, "Notes")] {
            let post = Post { id, title: title.into(), published: false, author: Ref::from(&ada) };
            diesel::insert_into(posts::table).values(&post).execute(conn)?;
        }
        jpql!("UPDATE Post p SET p.published = TRUE WHERE p.author.name = 'Ada' AND p.title LIKE 'E%'").execute(conn)
    })?;
    println!("jpql published {published} post");

    for post in posts::table.filter(posts::published).select(Post::as_select()).load(conn)? {
        println!("diesel reads {} by user {}", post.title, post.author.id());
    }
    let rows = jpql!("SELECT p.author.name, COUNT(p) FROM Post p GROUP BY p.author.name").load(conn)?;
    for (name, count) in rows {
        println!("jpql counts {count} posts by {name}");
    }
    Ok(())
}
