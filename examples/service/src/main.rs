//! A magazine catalogue over HTTP, on the loopback address.
//!
//! ```text
//! cargo run -p jpql-example-service
//! curl 'http://127.0.0.1:3000/magazines?publisher=Northwind&max_price=7&page=1&per_page=2'
//! curl 'http://127.0.0.1:3000/magazines/1'
//! ```
//!
//! `PORT` sets the port, and `DATABASE_URL` the database: a SQLite file or, with `--features postgres`, a server.

mod model;
mod routes;

use std::env;
use std::net::Ipv4Addr;

use diesel_async::pooled_connection::{AsyncDieselConnectionManager, deadpool};

#[cfg(not(feature = "postgres"))]
type Connection = diesel_async::sync_connection_wrapper::SyncConnectionWrapper<diesel::SqliteConnection>;
#[cfg(feature = "postgres")]
type Connection = diesel_async::AsyncPgConnection;

type Pool = deadpool::Pool<Connection>;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let url = match env::var("DATABASE_URL") {
        Ok(url) => url,
        Err(_) if cfg!(feature = "postgres") => return Err("set DATABASE_URL to a PostgreSQL database".into()),
        // In memory, and shared by the pool's connections.
        Err(_) => "file:/catalogue?vfs=memdb".to_owned(),
    };
    let pool = Pool::builder(AsyncDieselConnectionManager::new(url)).build()?;
    model::set_up(&mut pool.get().await?).await?;

    let port = env::var("PORT").map_or(Ok(3000), |port| port.parse())?;
    let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    println!("listening on http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, routes::router(pool)).await?)
}
