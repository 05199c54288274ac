//! The workloads in diesel's DSL: the baseline of every ratio.

use anyhow::Result;
use diesel::connection::DefaultLoadingMode;
use diesel::dsl::{count, sum};
use diesel::pg::PgRowByRowLoadingMode;
use diesel::prelude::*;

use super::diesel_connection::{DieselConnection, SharedConnection, with_connection};
use super::{Side, Sink, describe};
use crate::workload::{self, DRAFTS_PER_INSERT, Request};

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

#[derive(Queryable, Selectable, Insertable)]
struct Draft {
    id: i64,
    title: String,
    words: i32,
    rating: Option<f64>,
}

#[derive(Insertable)]
#[diesel(table_name = drafts, treat_none_as_default_value = false)]
struct TunedDraft {
    id: i64,
    title: String,
    words: i32,
    rating: Option<f64>,
}

describe!(Magazine, m => (m.id, &m.title, m.price, m.publisher_id));
describe!(Article, a => (a.id, &a.title, a.words, a.rating, a.published, a.magazine_id));
describe!(Draft, d => (d.id, &d.title, d.words, d.rating));

pub struct Diesel {
    connection: SharedConnection,
    drafts: Vec<Draft>,
    tuned_drafts: Vec<TunedDraft>,
}

impl Diesel {
    pub fn new(connection: SharedConnection) -> Self {
        let drafts = workload::drafts().map(|(id, title, words, rating)| Draft { id, title, words, rating });
        let tuned = workload::drafts().map(|(id, title, words, rating)| TunedDraft { id, title, words, rating });
        Self { connection, drafts: drafts.collect(), tuned_drafts: tuned.collect() }
    }
}

impl Side for Diesel {
    fn execute_script(&mut self, sql: &str) -> Result<()> {
        self.connection.borrow_mut().execute_script(sql)
    }

    fn answer(&mut self, request: &Request, sink: &mut Sink) -> Result<()> {
        with_connection!(&mut *self.connection.borrow_mut(), |conn| match request {
            Request::ByKey(id) | Request::Find(id) => {
                sink.take(&[articles::table.find(id).select(Article::as_select()).first(conn)?]);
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
                    .select((magazines::title, count(articles::id), sum(articles::words)));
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
            Request::Fetch { last, .. } => {
                let owners =
                    magazines::table.filter(magazines::id.le(last)).select(Magazine::as_select()).load(conn)?;
                let children = Article::belonging_to(&owners).select(Article::as_select()).load(conn)?;
                let groups = children.grouped_by(&owners);
                sink.take(&owners.into_iter().zip(groups).collect::<Vec<_>>());
            }
            Request::InsertDrafts { tuned: false } => {
                diesel::insert_into(drafts::table).values(&self.drafts).execute(conn)?;
            }
            Request::InsertDrafts { tuned: true } => conn.transaction(|conn| {
                let mut chunks = self.tuned_drafts.chunks(DRAFTS_PER_INSERT);
                chunks.try_for_each(|chunk| diesel::insert_into(drafts::table).values(chunk).execute(conn).map(drop))
            })?,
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
