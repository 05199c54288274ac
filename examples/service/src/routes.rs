//! The handlers: a paged search, and one magazine.

use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};
use diesel::OptionalExtension;
use jpql::prelude::*;
use serde::{Deserialize, Serialize};

use crate::Pool;
use crate::model::Magazine;

const LARGEST_PAGE: u32 = 100;

pub fn router(pool: Pool) -> Router {
    Router::new().route("/magazines", get(search)).route("/magazines/{id}", get(show)).with_state(pool)
}

#[derive(Deserialize)]
struct Search {
    title: Option<String>,
    publisher: Option<String>,
    max_price: Option<f64>,
    page: Option<u32>,
    per_page: Option<u32>,
}

#[derive(Serialize)]
struct Page {
    total: i64,
    items: Vec<Magazine>,
}

async fn search(State(pool): State<Pool>, Query(search): Query<Search>) -> Result<Json<Page>, StatusCode> {
    let Search { title, publisher, max_price, page, per_page } = search;
    let (page, per_page) = (page.unwrap_or(1), per_page.unwrap_or(20));
    if page == 0 || !(1..=LARGEST_PAGE).contains(&per_page) {
        return Err(StatusCode::BAD_REQUEST);
    }
    // A filter whose argument is `None` is left out of the SQL.
    let query = jpql!(
        "SELECT DISTINCT m FROM Magazine m JOIN FETCH m.publisher p LEFT JOIN FETCH m.articles a
         WHERE (:title IS NULL OR LOCATE(LOWER(:title), LOWER(m.title)) > 0)
           AND (:publisher IS NULL OR p.name = :publisher)
           AND (:max_price IS NULL OR m.price <= :max_price)
         ORDER BY m.title, m.id, a.title"
    );
    let conn = &mut pool.get().await.map_err(internal)?;
    let total = query.count(conn).await.map_err(internal)?;
    // The page counts magazines, and each comes with all of its articles.
    let skipped = u64::from(page - 1) * u64::from(per_page);
    let items = query.offset(skipped).limit(per_page).load(conn).await.map_err(internal)?;
    Ok(Json(Page { total, items }))
}

async fn show(State(pool): State<Pool>, Path(id): Path<i64>) -> Result<Json<Magazine>, StatusCode> {
    let conn = &mut pool.get().await.map_err(internal)?;
    let found = jpql::find_async::<Magazine>(conn, id).await.optional().map_err(internal)?;
    found.map(Json).ok_or(StatusCode::NOT_FOUND)
}

fn internal(error: impl std::error::Error) -> StatusCode {
    eprintln!("{error}");
    StatusCode::INTERNAL_SERVER_ERROR
}
