mod model;

use diesel::{Connection, SqliteConnection};
use jpql::jpql;
use model::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let conn = &mut SqliteConnection::establish("chinook.db")?;
    unit().validate(conn)?;
    let artist = "Queen";
    let titles: Vec<String> = jpql!("SELECT al.title FROM Album al WHERE al.artist.name = :artist").load(conn)?;
    println!("{titles:?}");
    Ok(())
}
