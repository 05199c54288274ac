mod model;

use diesel::prelude::*;
use diesel_async::sync_connection_wrapper::SyncConnectionWrapper;
use jpql::prelude::*;
use model::{Magazine, Publisher, PublisherId};

type Async = SyncConnectionWrapper<SqliteConnection>;

fn upsert_with_several(conn: &mut SqliteConnection, magazines: Vec<Magazine>) -> QueryResult<()> {
    jpql::upsert(conn, &magazines)?;
    Ok(())
}

fn insert_returning_with_several(conn: &mut SqliteConnection, magazines: Vec<Magazine>) -> QueryResult<()> {
    jpql::insert_returning(conn, &magazines)?;
    Ok(())
}

fn update_changed_between_two_types(conn: &mut SqliteConnection, before: Publisher, after: Magazine) -> QueryResult<()> {
    jpql::update_changed(conn, &before, &after)
}

fn link_with_keys(conn: &mut SqliteConnection, magazine: Magazine) -> QueryResult<usize> {
    jpql::link(conn, &magazine, |magazine| &magazine.sponsors, [PublisherId(1)])
}

fn link_with_one(conn: &mut SqliteConnection, magazine: Magazine) -> QueryResult<usize> {
    jpql::link(conn, &magazine, |magazine| &magazine.sponsors, Ref::<Publisher>::new(PublisherId(1)))
}

fn unlink_of_a_reference(conn: &mut SqliteConnection, magazine: Magazine, gone: Ref<Publisher>) -> QueryResult<usize> {
    jpql::unlink(conn, &magazine, |magazine| &magazine.publisher, [gone])
}

fn retry_with_an_async_connection(conn: &mut Async) -> QueryResult<()> {
    jpql::retry(conn, |_| Ok(()))
}

async fn retry_async_with_a_blocking_connection(conn: &mut SqliteConnection) -> QueryResult<()> {
    jpql::retry_async(conn, async |_| Ok(())).await
}

async fn execute_with_returning(conn: &mut Async) -> QueryResult<usize> {
    jpql!("DELETE FROM Magazine m RETURNING m.id").execute(conn).await
}

async fn load_page_with_returning(conn: &mut Async) -> QueryResult<()> {
    jpql!("DELETE FROM Magazine m RETURNING m.id").load_page(conn, 0, 20).await?;
    Ok(())
}

fn load_on_an_insert(conn: &mut SqliteConnection) -> QueryResult<()> {
    jpql!("INSERT INTO Publisher (id, name) VALUES (1, 'x')").load(conn)?;
    Ok(())
}

fn load_page_on_a_delete(conn: &mut SqliteConnection) -> QueryResult<()> {
    jpql!("DELETE FROM Magazine m").load_page(conn, 0, 20)?;
    Ok(())
}

fn text_as_a_sort(sort: &str) {
    let _ = jpql!("FROM Magazine m ORDER BY :sort OF (m.title)");
}

fn statements(pairs: Vec<i32>) {
    let _ = jpql!("INSERT INTO Publisher (id) VALUES (1)");
    let _ = jpql!("INSERT INTO Publisher (id, name) VALUES (1, 'x') ON CONFLICT (name) DO NOTHING");
    let _ = jpql!("UPDATE VERSIONED Magazine m SET m.title = 'x'");
    let _ = jpql!("FROM Magazine m WHERE (m.id, m.title) IN :pairs");
    let _ = jpql::strict!("SELECT ARRAY(m.sponsors) FROM Magazine m");
}

fn main() {}
