mod model;

use diesel::prelude::*;
use diesel::r2d2::{ConnectionManager, Pool};
use diesel_async::sync_connection_wrapper::SyncConnectionWrapper;
use jpql::prelude::*;
use model::Magazine;

type Async = SyncConnectionWrapper<SqliteConnection>;

#[derive(diesel::MultiConnection)]
enum Any {
    Sqlite(SqliteConnection),
}

async fn find_with_an_async_connection(conn: &mut Async) -> QueryResult<Magazine> {
    jpql::find::<Magazine>(conn, 1).await
}

async fn find_async_with_a_blocking_connection(conn: &mut SqliteConnection) -> QueryResult<Magazine> {
    jpql::find_async::<Magazine>(conn, 1).await
}

fn insert_with_several(conn: &mut SqliteConnection, magazines: Vec<Magazine>) -> QueryResult<()> {
    jpql::insert(conn, &magazines)?;
    Ok(())
}

fn insert_all_with_one(conn: &mut SqliteConnection, magazine: Magazine) -> QueryResult<()> {
    jpql::insert_all(conn, &magazine)?;
    Ok(())
}

fn update_with_several(conn: &mut SqliteConnection, magazines: Vec<Magazine>) -> QueryResult<()> {
    jpql::update(conn, &magazines)
}

fn update_by_value(conn: &mut SqliteConnection, magazine: Magazine) -> QueryResult<()> {
    jpql::update(conn, magazine)
}

fn delete_by_key(conn: &mut SqliteConnection) -> QueryResult<()> {
    jpql::delete(conn, &1)
}

fn fetch_with_one(conn: &mut SqliteConnection, mut magazine: Magazine) -> QueryResult<()> {
    jpql::fetch(conn, &mut magazine, |magazine| &mut magazine.publisher)
}

fn fetch_of_a_column(conn: &mut SqliteConnection, mut magazines: Vec<Magazine>) -> QueryResult<()> {
    jpql::fetch(conn, &mut magazines, |magazine| &mut magazine.title)
}

fn query_on_a_pool(mut pool: Pool<ConnectionManager<SqliteConnection>>) -> QueryResult<Vec<Magazine>> {
    jpql!("FROM Magazine m").load(&mut pool)
}

fn query_on_a_borrowed_pool(pool: &Pool<ConnectionManager<SqliteConnection>>) -> QueryResult<Vec<Magazine>> {
    jpql!("FROM Magazine m").load(pool)
}

fn find_on_a_pool(mut pool: Pool<ConnectionManager<SqliteConnection>>) -> QueryResult<Magazine> {
    jpql::find::<Magazine>(&mut pool, 1)
}

async fn insert_on_a_pool(pool: &mut diesel_async::pooled_connection::deadpool::Pool<Async>, magazine: Magazine) -> QueryResult<i32> {
    jpql::insert(pool, &magazine).await
}

fn query_on_a_multi_connection(conn: &mut Any) -> QueryResult<Vec<Magazine>> {
    jpql!("FROM Magazine m").load(conn)
}

fn find_on_a_multi_connection(conn: &mut Any) -> QueryResult<Magazine> {
    jpql::find::<Magazine>(conn, 1)
}

async fn load_on_a_delete(conn: &mut Async) -> QueryResult<()> {
    jpql!("DELETE FROM Magazine m").load(conn).await?;
    Ok(())
}

async fn execute_on_a_select(conn: &mut Async) -> QueryResult<usize> {
    jpql!("FROM Magazine m").execute(conn).await
}

fn load_iter_with_an_async_connection(conn: &mut Async) -> QueryResult<usize> {
    Ok(jpql!("FROM Magazine m").load_iter(conn)?.count())
}

async fn load_stream_with_a_blocking_connection(conn: &mut SqliteConnection) -> QueryResult<()> {
    jpql!("FROM Magazine m").load_stream(conn).await.map(drop)
}

fn load_iter_of_a_form_that_the_backend_lacks(conn: &mut SqliteConnection) -> QueryResult<usize> {
    let query = jpql!("SELECT t.n FROM Magazine m JOIN LATERAL (SELECT COUNT(p) AS n FROM m.sponsors p) t");
    Ok(query.load_iter(conn)?.count())
}

fn main() {}
