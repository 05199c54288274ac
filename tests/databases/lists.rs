//! `IN :list`, from no values to 100,000.

use jpql::prelude::*;

use crate::shop::{Colour, Item, item, stock};
use crate::support::{Conn, Outcome, Watch};

on_every_backend!(lists_of_any_length_share_their_statements, many_owners_are_fetched_and_deleted);

fn lists_of_any_length_share_their_statements<V>(conn: &mut impl Conn<V>) -> Outcome {
    stock(conn, 12)?;
    let watch = Watch::on(conn);
    let mut cached = None;
    for length in [0, 1, 2, 3, 70, 1000, 100_000] {
        let items: Vec<Item> = (1..=length).rev().map(item).collect();
        let numbers: Vec<i32> = items.iter().map(|item| item.stock).collect();
        let names: Vec<&str> = items.iter().map(|item| item.name.as_str()).collect();
        let colours: Vec<Colour> = items.iter().filter_map(|item| item.colour).collect();
        let found = length.min(12);
        assert_eq!(jpql!("SELECT COUNT(i) FROM Item i WHERE i.stock IN :numbers").single(conn)?, found);
        assert_eq!(jpql!("SELECT COUNT(i) FROM Item i WHERE i.name IN :names").single(conn)?, found);
        assert_eq!(jpql!("SELECT COUNT(i) FROM Item i WHERE i.name NOT IN :names").single(conn)?, 12 - found);
        assert_eq!(jpql!("SELECT COUNT(i) FROM Item i WHERE i IN :items").single(conn)?, found);
        assert_eq!(jpql!("SELECT COUNT(i) FROM Item i WHERE i.colour IN :colours").single(conn)?, 3 * length.min(3));
        if length > 0 {
            assert_eq!(watch.cached(), *cached.get_or_insert(watch.cached()));
        }
    }
    assert!((5..=10).contains(&watch.cached()));
    Ok(())
}

fn many_owners_are_fetched_and_deleted<V>(conn: &mut impl Conn<V>) -> Outcome {
    stock(conn, 0)?;
    let tagged = |id: i64| Item { tags: vec![id.to_string()].into(), ..item(id) };
    let items: Vec<Item> = (1..=70_000).map(tagged).collect();
    jpql::insert_all(conn, &items)?;
    let loaded = jpql!("SELECT i FROM Item i JOIN FETCH i.tags ORDER BY i.id").load(conn)?;
    assert!(loaded.iter().map(|item| &item.tags).eq(items.iter().map(|item| &item.tags)));
    assert_eq!(jpql!("DELETE FROM Item i WHERE i.stock > 10").execute(conn)?, 69_999);
    Ok(())
}
