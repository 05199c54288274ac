use diesel::{Connection, SqliteConnection};
use jpql::prelude::*;

#[derive(Entity)]
struct Publisher {
    #[jpql(id)]
    id: i64,
    name: String,
}

#[derive(Entity)]
struct Magazine {
    #[jpql(id, generated)]
    id: i64,
    title: String,
    price: f64,
    publisher: Ref<Publisher>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let conn = &mut SqliteConnection::establish(":memory:")?;
    jpql::Unit::new().with::<Magazine>().create_tables(conn)?;
    jpql::insert(conn, &Publisher { id: 1, name: "Northwind".into() })?;
    for (title, price) in [("Orbit", 6.0), ("Summit", 4.0)] {
        jpql::insert(conn, &Magazine { id: 0, title: title.into(), price, publisher: Ref::new(1) })?;
    }

    let limit = 5.0;
    let raised = jpql!("UPDATE Magazine m SET m.price = m.price + 1 WHERE m.price < :limit").execute(conn)?;
    println!("raised {raised} price");

    // The query decides the row type, here (String, i64, f64).
    let query = jpql!("SELECT p.name, COUNT(m), AVG(m.price) FROM Magazine m JOIN m.publisher p GROUP BY p.name");
    for (name, magazines, price) in query.load(conn)? {
        println!("{name}: {magazines} magazines at {price:.2} on average");
    }
    Ok(())
}
