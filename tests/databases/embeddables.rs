//! Embeddables: nested, optional, renamed and holding relations.

use jpql::prelude::*;
use jpql::{delete, fetch, find, insert_all, update};

use crate::support::{Conn, Outcome, text, texts};

on_every_backend!(nested_and_optional_embeddables, relations_inside_embeddables);

#[derive(Embeddable, Debug, Clone, PartialEq)]
struct Point {
    north: f64,
    east: f64,
}

#[derive(Embeddable, Debug, Clone, PartialEq)]
struct Place {
    street: Option<String>,
    city: String,
    #[jpql(embedded, prefix = "at_")]
    point: Option<Point>,
}

#[derive(Embeddable, Debug, Clone, PartialEq)]
struct Handling {
    level: i32,
    carrier: Option<Ref<Carrier>>,
    #[jpql(collection_table, order_column)]
    notes: Many<String>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Carrier {
    #[jpql(id)]
    id: i32,
    #[jpql(mapped_by = "outward.carrier")]
    parcels: Many<Parcel>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Parcel {
    #[jpql(id)]
    id: i32,
    #[jpql(embedded, columns(city = "origin", point.north = "latitude"))]
    sender: Place,
    #[jpql(embedded, prefix = "back_")]
    homeward: Option<Handling>,
    #[jpql(embedded, prefix = "to_")]
    receiver: Option<Place>,
    #[jpql(embedded, prefix = "out_")]
    outward: Handling,
}

fn place(city: &str, north: Option<f64>) -> Place {
    Place { street: None, city: text(city), point: north.map(|north| Point { north, east: -1.5 }) }
}

fn handling(level: i32) -> Handling {
    Handling { level, carrier: None, notes: Many::default() }
}

fn parcel(id: i32, sender: Place, receiver: Option<Place>) -> Parcel {
    Parcel { id, sender, homeward: None, receiver, outward: handling(0) }
}

fn nested_and_optional_embeddables<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Parcel>()?;
    let mut parcels = [
        parcel(1, place("Lima", Some(1.0)), None),
        parcel(2, place("Quito", None), Some(place("Cali", None))),
        parcel(3, place("Lima", None), Some(place("Cusco", Some(2.0)))),
    ];
    insert_all(conn, &parcels)?;
    conn.batch_execute("SELECT street, origin, latitude, at_east, to_city, to_at_north, out_level FROM parcels")?;
    assert_eq!(jpql!("SELECT p FROM Parcel p ORDER BY p.id").load(conn)?, parcels);
    let receivers = jpql!("SELECT p.receiver FROM Parcel p ORDER BY p.id").load(conn)?;
    assert_eq!(receivers, parcels.clone().map(|parcel| parcel.receiver));
    let norths = jpql!("SELECT p.receiver.point.north FROM Parcel p ORDER BY p.id").load(conn)?;
    assert_eq!(norths, [None, None, Some(2.0)]);
    assert_eq!(jpql!("SELECT p.id FROM Parcel p WHERE p.receiver IS NULL").load(conn)?, [1]);

    (parcels[0].receiver, parcels[2].receiver) = (parcels[2].receiver.clone(), None);
    for parcel in &parcels {
        update(conn, parcel)?;
        assert_eq!(&find::<Parcel>(conn, parcel.id)?, parcel);
    }
    assert_eq!(jpql!("UPDATE Parcel p SET p.sender.city = 'Ica' WHERE p.receiver.city = 'Cali'").execute(conn)?, 1);
    assert_eq!(find::<Parcel>(conn, 2)?.sender, place("Ica", None));
    assert_eq!(jpql!("DELETE FROM Parcel p WHERE p.sender.point.north > 0").execute(conn)?, 1);
    delete(conn, &parcels[1])?;
    assert_eq!(jpql!("SELECT p FROM Parcel p").load(conn)?, parcels[2..]);
    Ok(())
}

fn relations_inside_embeddables<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Parcel>()?;
    let mut carriers = [Carrier { id: 5, parcels: Many::default() }];
    insert_all(conn, &carriers)?;
    let mut parcels = [1, 2].map(|id| parcel(id, place("Lima", None), None));
    parcels[0].outward = Handling { carrier: Some(Ref::new(5)), notes: texts(&["up", "dry"]), level: 1 };
    parcels[1].outward.notes = texts(&["cold"]);
    parcels[1].homeward = Some(Handling { notes: texts(&["empty"]), ..handling(2) });
    insert_all(conn, &parcels)?;
    let query = jpql!(
        "SELECT DISTINCT p FROM Parcel p LEFT JOIN FETCH p.outward.notes LEFT JOIN FETCH p.homeward.notes ORDER BY p.id"
    );
    assert_eq!(query.load(conn)?, parcels);

    let mut loaded = jpql!("SELECT p FROM Parcel p ORDER BY p.id").load(conn)?;
    fetch(conn, &mut loaded, |parcel| &mut parcel.outward.notes)?;
    fetch(conn, &mut loaded, |parcel| &mut parcel.outward.carrier)?;
    assert_eq!([&loaded[0].outward, &loaded[1].outward], [&parcels[0].outward, &parcels[1].outward]);
    assert_eq!(loaded[0].outward.carrier.as_ref().and_then(Ref::get), Some(&carriers[0]));
    fetch(conn, &mut carriers, |carrier| &mut carrier.parcels)?;
    assert_eq!(carriers[0].parcels.get().map(|parcels| parcels[0].id), Some(1));

    assert_eq!(jpql!("DELETE FROM Parcel p WHERE 'empty' MEMBER OF p.homeward.notes").execute(conn)?, 1);
    assert_eq!(jpql!("SELECT n FROM Parcel p JOIN p.outward.notes n ORDER BY n").load(conn)?, ["dry", "up"]);
    Ok(())
}
