//! The workloads in diesel's DSL: the baseline of every ratio.

use anyhow::Result;
use diesel::connection::DefaultLoadingMode;
use diesel::dsl::{count_star, sum};
use diesel::pg::PgRowByRowLoadingMode;
use diesel::prelude::*;

use super::diesel_connection::{DieselConnection, SharedConnection, with_connection};
use super::{ReadingRow, Side, Sink, describe};
use crate::workload::{self, FetchStyle, Request};

diesel::table! {
    publishers { id -> BigInt, name -> Text }
}
diesel::table! {
    magazines { id -> BigInt, title -> Text, price -> Nullable<Double>, publisher_id -> BigInt }
}
diesel::table! {
    articles {
        id -> BigInt, title -> Text, words -> Integer, rating -> Nullable<Double>, published -> Bool,
        magazine_id -> BigInt,
    }
}
diesel::table! {
    drafts { id -> BigInt, title -> Text, words -> Integer, rating -> Nullable<Double> }
}
diesel::table! {
    readings { id -> BigInt, label -> Text, amount -> Double, taken -> BigInt }
}
diesel::joinable!(magazines -> publishers (publisher_id));
diesel::joinable!(articles -> magazines (magazine_id));
diesel::allow_tables_to_appear_in_same_query!(publishers, magazines, articles);

#[derive(Queryable, Selectable, Identifiable)]
struct Magazine {
    id: i64,
    title: String,
    price: Option<f64>,
    publisher_id: i64,
}

#[derive(Queryable, Selectable, Identifiable, Associations)]
#[diesel(belongs_to(Magazine))]
struct Article {
    id: i64,
    title: String,
    words: i32,
    rating: Option<f64>,
    published: bool,
    magazine_id: i64,
}

/// Binding NULL instead of writing DEFAULT gives every batch the same SQL, which diesel can then keep prepared.
#[derive(Queryable, Selectable, Insertable)]
#[diesel(treat_none_as_default_value = false)]
struct Draft {
    id: i64,
    title: String,
    words: i32,
    rating: Option<f64>,
}

describe!(Magazine, m => (m.id, &m.title, m.price, m.publisher_id));
describe!(Article, a => (a.id, &a.title, a.words, a.rating, a.published, a.magazine_id));
describe!(Draft, d => (d.id, &d.title, d.words, d.rating));

/// diesel keeps the INSERT of an array prepared, unlike that of a slice. The lengths were the fastest of those tried.
fn insert(connection: &mut DieselConnection, drafts: &[Draft], by_copy: bool) -> QueryResult<()> {
    macro_rules! in_batches {
        ($conn:expr, $length:literal) => {
            $conn.transaction(|conn| {
                let (batches, rest) = drafts.as_chunks::<$length>();
                for batch in batches {
                    diesel::insert_into(drafts::table).values(batch).execute(conn)?;
                }
                diesel::insert_into(drafts::table).values(rest).execute(conn).map(drop)
            })
        };
    }
    match connection {
        DieselConnection::Sqlite(conn) => in_batches!(conn, 100),
        DieselConnection::Postgres(conn) if by_copy => {
            diesel::copy_from(drafts::table).from_insertable(drafts).execute(conn).map(drop)
        }
        DieselConnection::Postgres(conn) => in_batches!(conn, 500),
    }
}

pub struct Diesel {
    connection: SharedConnection,
    drafts: Vec<Draft>,
}

impl Diesel {
    pub fn new(connection: SharedConnection) -> Self {
        let drafts = workload::drafts().map(|(id, title, words, rating)| Draft { id, title, words, rating });
        Self { connection, drafts: drafts.collect() }
    }
}

impl Side for Diesel {
    fn execute_script(&mut self, sql: &str) -> Result<()> {
        self.connection.borrow_mut().execute_script(sql)
    }

    fn answer(&mut self, request: &Request, sink: &mut Sink) -> Result<()> {
        let connection = &mut *self.connection.borrow_mut();
        if let Request::InsertDrafts { by_copy } = request {
            return Ok(insert(connection, &self.drafts, *by_copy)?);
        }
        let is_sqlite = matches!(connection, DieselConnection::Sqlite(_));
        with_connection!(connection, |conn| match request {
            Request::ByKey(id) | Request::Find(id) => {
                sink.take(&[articles::table.find(id).select(Article::as_select()).get_result(conn)?]);
            }
            Request::AllArticles => sink.take(&articles::table.select(Article::as_select()).load(conn)?),
            Request::Join { publisher, min_words } => {
                let query = articles::table
                    .inner_join(magazines::table.inner_join(publishers::table))
                    .filter(publishers::name.eq(publisher))
                    .filter(articles::words.ge(min_words))
                    .select((articles::title, magazines::title, publishers::name));
                sink.take(&query.load::<(String, String, String)>(conn)?);
            }
            Request::Aggregate { publisher } => {
                let query = magazines::table
                    .inner_join(articles::table)
                    .filter(magazines::publisher_id.eq(publisher))
                    .group_by((magazines::id, magazines::title))
                    .select((magazines::title, count_star(), sum(articles::words)));
                sink.take(&query.load::<(String, i64, Option<i64>)>(conn)?);
            }
            Request::InList(ids) => {
                sink.take(&articles::table.filter(articles::id.eq_any(ids)).select(Article::as_select()).load(conn)?);
            }
            Request::Filter(filters) => {
                let mut query = articles::table.select(Article::as_select()).into_boxed();
                if let Some(magazine) = filters.magazine {
                    query = query.filter(articles::magazine_id.eq(magazine));
                }
                if let Some(title) = &filters.title {
                    query = query.filter(articles::title.eq(title));
                }
                if let Some(min_words) = filters.min_words {
                    query = query.filter(articles::words.ge(min_words));
                }
                if let Some(min_rating) = filters.min_rating {
                    query = query.filter(articles::rating.ge(min_rating));
                }
                if let Some(published) = filters.published {
                    query = query.filter(articles::published.eq(published));
                }
                sink.take(&query.load(conn)?);
            }
            Request::Fetch { last, style } => {
                let owners =
                    magazines::table.filter(magazines::id.le(last)).select(Magazine::as_select()).load(conn)?;
                // Unlike a list of keys, a subquery stays prepared on SQLite.
                let children = if is_sqlite && !matches!(style, FetchStyle::SecondQuery | FetchStyle::Array) {
                    let keys = magazines::table.filter(magazines::id.le(last)).select(magazines::id);
                    articles::table
                        .filter(articles::magazine_id.eq_any(keys))
                        .select(Article::as_select())
                        .load(conn)?
                } else {
                    Article::belonging_to(&owners).select(Article::as_select()).load(conn)?
                };
                let groups = children.grouped_by(&owners);
                sink.take(&owners.into_iter().zip(groups).collect::<Vec<_>>());
            }
            Request::InsertDrafts { .. } => {}
            Request::AllReadings => sink.take(&readings::table.load::<ReadingRow>(conn)?),
            Request::AllDrafts => sink.take(&drafts::table.select(Draft::as_select()).load(conn)?),
        });
        Ok(())
    }

    fn stream_articles(&mut self, sink: &mut Sink) -> Result<()> {
        let take = |article: QueryResult<Article>| article.map(|article| sink.take(&[article]));
        Ok(match &mut *self.connection.borrow_mut() {
            DieselConnection::Sqlite(conn) => {
                articles::table.load_iter::<_, DefaultLoadingMode>(conn)?.try_for_each(take)
            }
            DieselConnection::Postgres(conn) => {
                articles::table.load_iter::<_, PgRowByRowLoadingMode>(conn)?.try_for_each(take)
            }
        }?)
    }
}
