//! The entities, which are also the JSON, and a few rows to start with.

use diesel::QueryResult;
use jpql::prelude::*;
use serde::Serialize;

#[derive(Entity, Serialize)]
pub struct Publisher {
    #[jpql(id)]
    pub id: i64,
    pub name: String,
}

#[derive(Entity, Serialize)]
pub struct Magazine {
    #[jpql(id, generated)]
    pub id: i64,
    pub title: String,
    pub price: f64,
    pub publisher: Ref<Publisher>,
    #[jpql(mapped_by = magazine)]
    pub articles: Many<Article>,
}

#[derive(Entity, Serialize)]
pub struct Article {
    #[jpql(id, generated)]
    pub id: i64,
    pub title: String,
    #[serde(skip)]
    pub magazine: Ref<Magazine>,
}

/// Creates the tables that are missing, and fills an empty catalogue.
pub async fn set_up<Via>(conn: &mut impl jpql::AsyncConnection<Via>) -> QueryResult<()> {
    jpql::Unit::new().with::<Magazine>().create_tables(conn).await?;
    if jpql!("SELECT p FROM Publisher p").count(conn).await? > 0 {
        return Ok(());
    }
    let publishers = [(1, "Northwind"), (2, "Harbour")].map(|(id, name)| Publisher { id, name: name.into() });
    jpql::insert_all(conn, &publishers).await?;
    for (title, price, publisher, articles) in [
        ("Orbit", 6.0, 1, &["Moons", "Rings", "Tides"][..]),
        ("Summit", 4.0, 1, &["Base Camp"]),
        ("Quark", 9.5, 1, &[]),
        ("Harbour Light", 3.0, 2, &["Knots"]),
    ] {
        let magazine =
            Magazine { id: 0, title: title.into(), price, publisher: Ref::new(publisher), articles: Many::default() };
        let key = jpql::insert(conn, &magazine).await?;
        let articles: Vec<Article> =
            articles.iter().map(|&title| Article { id: 0, title: title.into(), magazine: Ref::new(key) }).collect();
        jpql::insert_all(conn, &articles).await?;
    }
    Ok(())
}
