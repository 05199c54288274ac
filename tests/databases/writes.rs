//! Batches, version locking, and writes that fail midway.

use diesel::result::Error::{NotFound, RollbackTransaction};
use jpql::prelude::*;
use jpql::{ErrorKind, delete, find, insert, insert_all, update};

use crate::shop::{Item, Maker, all_items, item, makers, stock};
use crate::support::{Conn, Outcome, Watch, assert_refused, assert_rejected, text, texts};

on_every_backend!(
    insert_all_passes_the_bind_limits,
    insert_all_passes_the_packet_limit,
    versions_lock,
    a_statement_that_failed_runs_again,
    a_missing_row_is_not_found,
    failed_writes_change_nothing,
    failed_writes_leave_the_callers_transaction_usable,
    the_callers_rollback_undoes_everything,
    generated_keys_reach_subclass_tables,
);

fn insert_all_passes_the_bind_limits<V>(conn: &mut impl Conn<V>) -> Outcome {
    stock(conn, 0)?;
    let watch = Watch::on(conn);
    assert!(insert_all(conn, &[] as &[Item])?.is_empty());
    assert_eq!(watch.statements(), [""; 0]);
    let mut items: Vec<Item> = (1..=51_111).rev().map(item).collect();
    items[51_000].tags = (0..600).map(|tag| tag.to_string()).collect();
    let keys = insert_all(conn, &items)?;
    // MySQL takes two more statements to learn the keys of each batch.
    assert!(watch.statements().len() < 400 && watch.cached() <= 16);
    assert!(keys.is_sorted());
    let expected: Vec<_> = keys.iter().copied().zip(items.iter().map(|item| item.stock)).collect();
    assert!(jpql!("SELECT i.id, i.stock FROM Item i ORDER BY i.id").load(conn)? == expected);
    let tagged = jpql!("SELECT DISTINCT i FROM Item i JOIN FETCH i.tags").single(conn)?;
    assert_eq!(tagged, Item { id: keys[51_000], ..items[51_000].clone() });
    Ok(())
}

#[derive(Entity)]
struct Attachment {
    #[jpql(id, generated)]
    id: i32,
    body: String,
}

fn insert_all_passes_the_packet_limit<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Attachment>()?;
    let attachment = Attachment { id: 0, body: "x".repeat(300_000) };
    assert_eq!(insert_all(conn, [&attachment; 70])?.len(), 70);
    assert_eq!(jpql!("SELECT SUM(LENGTH(a.body)) FROM Attachment a").single(conn)?, Some(21_000_000));
    Ok(())
}

fn versions_lock<V>(conn: &mut impl Conn<V>) -> Outcome {
    stock(conn, 1)?;
    let (mut mine, mut theirs) = (Item { stock: 1, ..item(1) }, Item { stock: 2, tags: texts(&["late"]), ..item(1) });
    update(conn, &mut mine)?;
    update(conn, &mut mine)?;
    assert_refused(update(conn, &mut theirs), ErrorKind::StaleVersion, "this `Item` has been changed");
    assert_refused(delete(conn, &theirs), ErrorKind::StaleVersion, "this `Item` has been changed");
    assert_eq!((mine.version, theirs.version), (2, 0));
    assert_eq!(jpql!("SELECT i FROM Item i WHERE i.tags IS EMPTY").single(conn)?, mine);
    update(conn, &mine)?;
    assert_eq!((mine.version, find::<Item>(conn, 1)?.version), (2, 3));

    jpql!("UPDATE Item i SET i.version = 2147483647").execute(conn)?;
    mine.version = i32::MAX;
    assert!(update(conn, &mut mine).is_err(), "a version must not wrap");
    assert_eq!(find::<Item>(conn, 1)?, mine);
    Ok(())
}

fn a_statement_that_failed_runs_again<V>(conn: &mut impl Conn<V>) -> Outcome {
    stock(conn, 2)?;
    let scaled = |factor: i64| jpql!("SELECT i.id * :factor FROM Item i ORDER BY i.id");
    for id in [3, 4] {
        assert_rejected(insert(conn, &item(1)));
        insert(conn, &item(id))?;
        assert!(scaled(i64::MAX).load(conn).is_err());
        assert_eq!(scaled(0).load(conn)?, vec![0; id as usize]);
    }
    assert_eq!(jpql!("SELECT i.stock FROM Item i ORDER BY i.id").load(conn)?, [10, 20, 30, 40]);
    Ok(())
}

fn a_missing_row_is_not_found<V>(conn: &mut impl Conn<V>) -> Outcome {
    stock(conn, 0)?;
    let absent = Maker { id: 9, items: Many::default() };
    assert_eq!([update(conn, &absent), delete(conn, &absent)], [Err(NotFound), Err(NotFound)]);
    // MySQL would count no row here, since nothing changes.
    update(conn, &makers()[0])?;
    Ok(())
}

fn snapshot<V>(conn: &mut impl Conn<V>) -> diesel::QueryResult<Vec<Item>> {
    jpql!("SELECT DISTINCT i FROM Item i LEFT JOIN FETCH i.tags ORDER BY i.id").load(conn)
}

#[derive(Entity)]
struct Sale {
    #[jpql(id)]
    item: Ref<Item>,
}

fn fail_midway<V>(conn: &mut impl Conn<V>) -> diesel::QueryResult<()> {
    let before = snapshot(conn)?;
    let overlong = |id| Item { tags: texts(&["fits", "does not fit"]), stock: -1, ..item(id) };
    assert_rejected(insert(conn, &overlong(9)));
    assert_rejected(update(conn, &overlong(1)));
    assert_rejected(insert_all(conn, &(10..1000).chain([2]).map(item).collect::<Vec<_>>()));
    assert_rejected(delete(conn, &item(1)));
    assert_rejected(jpql!("DELETE FROM Item i").execute(conn));
    assert_eq!(snapshot(conn)?, before);
    Ok(())
}

fn sold_item<V>(conn: &mut impl Conn<V>) -> Outcome {
    stock(conn, 0)?;
    conn.create::<Sale>()?;
    insert_all(conn, &[1, 2].map(|id| Item { tags: texts(&["old"]), ..item(id) }))?;
    insert(conn, &Sale { item: Ref::new(1) })?;
    Ok(())
}

fn failed_writes_change_nothing<V>(conn: &mut impl Conn<V>) -> Outcome {
    sold_item(conn)?;
    Ok(fail_midway(conn)?)
}

fn failed_writes_leave_the_callers_transaction_usable<V>(conn: &mut impl Conn<V>) -> Outcome {
    sold_item(conn)?;
    conn.transaction(|conn| {
        insert(conn, &item(3))?;
        fail_midway(conn)?;
        insert(conn, &item(4))
    })?;
    assert_eq!(jpql!("SELECT i.stock FROM Item i ORDER BY i.id").load(conn)?, [10, 20, 30, 40]);
    Ok(())
}

fn the_callers_rollback_undoes_everything<V>(conn: &mut impl Conn<V>) -> Outcome {
    let items = stock(conn, 2)?;
    let outcome = conn.transaction(|conn| {
        insert_all(conn, &[item(3), item(4)])?;
        update(conn, &Item { tags: texts(&["new"]), ..item(1) })?;
        delete(conn, &item(2))?;
        Err::<(), _>(RollbackTransaction)
    });
    assert_eq!((outcome, all_items().load(conn)?), (Err(RollbackTransaction), items));
    Ok(())
}

#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(abstract, hierarchy = AnyPayment, inheritance = joined, discriminator_column = "kind")]
struct Payment {
    #[jpql(id, generated)]
    id: i32,
}

#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(discriminator = 1)]
struct Cash {
    #[jpql(extends)]
    base: Payment,
}

#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(discriminator = 2)]
struct Cheque {
    #[jpql(extends, join_column = "payment")]
    base: Payment,
    bank: String,
}

#[derive(Hierarchy, Debug, Clone, PartialEq)]
enum AnyPayment {
    Cash(Cash),
    Cheque(Cheque),
}

fn generated_keys_reach_subclass_tables<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Payment>()?;
    if conn.is_mysql_like() {
        conn.batch_execute("SET auto_increment_increment = 3")?;
    }
    let payment = |position: usize, id: i32| match position % 12 {
        0 => AnyPayment::Cash(Cash { base: Payment { id } }),
        _ => AnyPayment::Cheque(Cheque { base: Payment { id }, bank: text("b").repeat(position) }),
    };
    let keys = insert_all(conn, &(0..30).map(|position| payment(position, 0)).collect::<Vec<_>>())?;
    let expected: Vec<_> = keys.into_iter().enumerate().map(|(position, id)| payment(position, id)).collect();
    assert_eq!(jpql!("SELECT p FROM Payment p ORDER BY p.id").load(conn)?, expected);
    Ok(())
}
