//! Every kind of key, and relations to it.

use diesel::OptionalExtension;
use diesel::result::Error::NotFound;
use jpql::prelude::*;
use jpql::{delete, fetch, find, insert, insert_all, update};
use uuid::Uuid;

use crate::support::{Conn, Outcome, assert_rejected, sorted, text, texts};

on_every_backend!(
    composite_keys,
    embedded_keys_and_keys_that_are_relations,
    generated_keys,
    text_keys_differ_by_case_and_trailing_space,
    one_to_one,
    relations_between_wide_text_keys,
    dates_decimals_and_bytes_as_keys,
);

#[derive(Entity, Debug, Clone, PartialEq)]
struct Depot {
    #[jpql(id)]
    region: String,
    #[jpql(id)]
    code: i32,
    city: String,
    #[jpql(mapped_by = depot)]
    vans: Many<Van>,
    #[jpql(collection_table, order_column)]
    gates: Many<String>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Van {
    #[jpql(id)]
    id: i32,
    depot: Option<Ref<Depot>>,
}

fn composite_keys<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Van>()?;
    let depot = |region, code, city| Depot {
        region: text(region),
        code,
        city: text(city),
        vans: Many::default(),
        gates: Many::default(),
    };
    let mut depots = [depot("N", 1, "Oslo"), depot("N", 2, "Bodø"), depot("S", 1, "Bari")];
    assert_eq!(insert_all(conn, &depots)?, [(text("N"), 1), (text("N"), 2), (text("S"), 1)]);
    assert_rejected(insert(conn, &depots[0]));
    let van = |id, depot: Option<&Depot>| Van { id, depot: depot.map(Ref::from) };
    let mut vans = [van(1, Some(&depots[1])), van(2, Some(&depots[2])), van(3, None)];
    insert_all(conn, &vans)?;
    assert_eq!(find::<Van>(conn, 3)?, vans[2]);
    assert_eq!(find::<Depot>(conn, (text("S"), 1))?, depots[2]);
    assert_eq!(find::<Depot>(conn, (text("S"), 2)), Err(NotFound));

    assert_eq!(jpql!("SELECT v FROM Van v WHERE v.depot = ?1", depots[1]).load(conn)?, vans[..1]);
    assert_eq!(jpql!("SELECT v.id FROM Van v WHERE v.depot <> ?1", depots[1]).load(conn)?, [2]);
    assert_eq!(jpql!("SELECT v.id FROM Van v WHERE v.depot IN ?1", &depots[..2]).load(conn)?, [1]);
    assert_eq!(jpql!("SELECT v.id FROM Van v WHERE v.depot NOT IN ?1", &depots[..2]).load(conn)?, [2]);
    fetch(conn, &mut vans, |van| &mut van.depot)?;
    assert_eq!(vans[1].depot.as_ref().and_then(Ref::get), Some(&depots[2]));

    (depots[0].city, depots[0].gates) = (text("Alta"), texts(&["b", "a"]));
    update(conn, &depots[0])?;
    assert_eq!(jpql!("SELECT d FROM Depot d JOIN FETCH d.gates WHERE d.city = 'Alta'").first(conn)?, depots[0]);
    assert_eq!(jpql!("UPDATE Van v SET v.depot = ?1 WHERE v.depot.city = 'Bari'", depots[0]).execute(conn)?, 1);
    fetch(conn, &mut depots, |depot| &mut depot.vans)?;
    assert_eq!(depots.each_ref().map(|depot| depot.vans.get().unwrap().len()), [1, 1, 0]);
    assert_rejected(delete(conn, &depots[0]));
    assert_eq!(jpql!("UPDATE Van v SET v.depot = NULL WHERE v.id = 2").execute(conn)?, 1);
    delete(conn, &depots[0])?;
    assert_eq!(jpql!("DELETE FROM Depot d WHERE d.vans IS EMPTY").execute(conn)?, 1);
    assert_eq!(jpql!("SELECT d.city FROM Depot d").load(conn)?, ["Bodø"]);
    Ok(())
}

#[derive(Embeddable, Debug, Clone, PartialEq)]
struct Isbn {
    group: i16,
    title: String,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Book {
    #[jpql(id, embedded)]
    isbn: Isbn,
    pages: i32,
    #[jpql(mapped_by = book)]
    chapters: Many<Chapter>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Chapter {
    #[jpql(id)]
    book: Ref<Book>,
    #[jpql(id)]
    number: i32,
    heading: String,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Bookmark {
    #[jpql(id)]
    chapter: Ref<Chapter>,
    line: i32,
}

fn embedded_keys_and_keys_that_are_relations<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Bookmark>()?;
    let isbn = Isbn { group: 3, title: text("16-148") };
    let mut book = Book { isbn: isbn.clone(), pages: 10, chapters: Many::default() };
    assert_eq!(insert(conn, &book)?, isbn);
    let mut chapters = [1, 2].map(|number| Chapter { book: Ref::from(&book), number, heading: format!("#{number}") });
    let keys = insert_all(conn, &chapters)?;
    let mut mark = Bookmark { chapter: Ref::from(&chapters[1]), line: 5 };
    let mark_key = insert(conn, &mark)?;

    (book.pages, chapters[1].heading, mark.line) = (11, text("Last"), 6);
    update(conn, &book)?;
    update(conn, &chapters[1])?;
    update(conn, &mark)?;
    assert_eq!(find::<Book>(conn, isbn.clone())?, book);
    assert_eq!(find::<Chapter>(conn, keys[1].clone())?, chapters[1]);
    assert_eq!(find::<Bookmark>(conn, mark_key)?, mark);
    let row =
        jpql!("SELECT m.chapter.heading, m.chapter.book.pages, m.chapter.book.isbn FROM Bookmark m").single(conn)?;
    assert_eq!(row, (text("Last"), 11, isbn.clone()));
    assert_eq!(jpql!("SELECT b.pages FROM Book b WHERE b.isbn = :isbn").load(conn)?, [11]);
    let fetched =
        jpql!("SELECT DISTINCT b FROM Book b JOIN FETCH b.chapters c ORDER BY b.pages, c.number").single(conn)?;
    assert_eq!(fetched.chapters.get(), Some(&chapters[..]));
    let deep = jpql!("SELECT m FROM Bookmark m JOIN FETCH m.chapter c JOIN FETCH c.book").single(conn)?;
    assert_eq!(deep.chapter.get().and_then(|chapter| chapter.book.get()), Some(&book));
    let mut marks = [mark.clone()];
    fetch(conn, &mut marks, |mark| &mut mark.chapter)?;
    assert_eq!(marks[0].chapter.get(), Some(&chapters[1]));

    assert_eq!(jpql!("UPDATE Chapter c SET c.heading = 'x' WHERE c.book.pages = 11").execute(conn)?, 2);
    delete(conn, &mark)?;
    assert_eq!(jpql!("DELETE FROM Chapter c WHERE c.book.isbn.group = 3 AND c.heading = 'x'").execute(conn)?, 2);
    delete(conn, &book)?;
    assert_eq!(find::<Book>(conn, isbn).optional()?, None);
    Ok(())
}

#[derive(Basic, Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TicketId(i64);

#[derive(Entity, Debug, Clone, PartialEq)]
struct Ticket {
    #[jpql(id, generated)]
    id: TicketId,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Visit {
    #[jpql(skip)]
    note: Vec<usize>,
    ticket: Ref<Ticket>,
    #[jpql(id, generated)]
    id: Uuid,
    #[jpql(collection_table, order_column)]
    rooms: Many<i32>,
}

fn generated_keys<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Visit>()?;
    let blank = Ticket { id: TicketId(99) };
    assert_eq!(insert(conn, &blank)?, TicketId(1));
    assert_eq!(insert_all(conn, [&blank; 10])?, (2..12).map(TicketId).collect::<Vec<_>>());
    update(conn, &Ticket { id: TicketId(2) })?;
    assert_eq!(update(conn, &blank), Err(NotFound));
    delete(conn, &Ticket { id: TicketId(11) })?;
    assert!(insert(conn, &blank)? > TicketId(11), "a key is never given out twice");

    let visit =
        |ticket| Visit { note: vec![1], ticket: Ref::new(TicketId(ticket)), id: Uuid::nil(), rooms: vec![7].into() };
    let keys = insert_all(conn, &[visit(1), visit(2)])?;
    assert!(keys[0] != keys[1] && keys.iter().all(|key| key.get_version_num() == 4));
    let mut found = [find::<Visit>(conn, keys[1])?];
    fetch(conn, &mut found, |visit| &mut visit.rooms)?;
    assert_eq!(found, [Visit { id: keys[1], note: Vec::new(), ..visit(2) }]);
    let query = jpql!("SELECT v.ticket.id FROM Visit v WHERE v.ticket.id > ?1 AND v.id IN ?2", TicketId(1), keys);
    assert_eq!(query.load(conn)?, [TicketId(2)]);
    assert_eq!(jpql!("DELETE FROM Visit v WHERE v.ticket.id = ?1", TicketId(1)).execute(conn)?, 1);
    assert_eq!(jpql!("SELECT v.id FROM Visit v").load(conn)?, keys[1..]);
    Ok(())
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Word {
    #[jpql(id)]
    spelling: String,
    #[jpql(collection_table)]
    senses: Many<i32>,
}

fn text_keys_differ_by_case_and_trailing_space<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Word>()?;
    let spellings = ["", " ", "A", "a", "a ", "ä", "🦀"];
    let words: Vec<_> =
        (0..).zip(spellings).map(|(sense, word)| Word { spelling: text(word), senses: vec![sense].into() }).collect();
    insert_all(conn, &words)?;
    assert_eq!(jpql!("SELECT w FROM Word w JOIN FETCH w.senses ORDER BY w.spelling").load(conn)?, words);
    delete(conn, &words[3])?;
    assert_eq!(sorted(jpql!("SELECT s FROM Word w JOIN w.senses s").load(conn)?), [0, 1, 2, 4, 5, 6]);
    Ok(())
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Citizen {
    #[jpql(id)]
    id: i32,
    #[jpql(mapped_by = holder)]
    passport: One<Passport>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Passport {
    #[jpql(id)]
    id: i32,
    #[jpql(unique)]
    holder: Option<Ref<Citizen>>,
}

fn one_to_one<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Citizen>()?;
    let mut citizens = [1, 2].map(|id| Citizen { id, passport: One::default() });
    insert_all(conn, &citizens)?;
    let passport = |id, holder: Option<i32>| Passport { id, holder: holder.map(Ref::new) };
    insert_all(conn, &[passport(7, Some(1)), passport(8, None), passport(9, None)])?;
    assert_rejected(update(conn, &passport(8, Some(1))));
    assert_eq!(find::<Citizen>(conn, 1)?.passport.get(), None);
    fetch(conn, &mut citizens, |citizen| &mut citizen.passport)?;
    assert_eq!(citizens[0].passport.get(), Some(Some(&passport(7, Some(1)))));
    assert_eq!(citizens[1].passport.get(), Some(None));
    assert_eq!(jpql!("SELECT c FROM Citizen c LEFT JOIN FETCH c.passport ORDER BY c.id").load(conn)?, citizens);
    update(conn, &citizens[0])?;
    assert_eq!(jpql!("DELETE FROM Citizen c WHERE c.passport IS NULL").execute(conn)?, 1);
    assert_eq!(jpql!("SELECT c.passport.id FROM Citizen c").load(conn)?, [7]);
    Ok(())
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Package {
    #[jpql(id)]
    scope: String,
    #[jpql(id)]
    name: String,
    #[jpql(join_table)]
    needs: Many<Package>,
}

/// The join table's key has four texts, which at their usual length are more than MySQL can index.
fn relations_between_wide_text_keys<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Package>()?;
    let base = Package { scope: "s".repeat(150), name: text("base"), needs: Many::default() };
    let top = Package { name: text("top"), needs: vec![base.clone()].into(), ..base.clone() };
    insert_all(conn, [&top, &base])?;
    assert_eq!(jpql!("SELECT p FROM Package p JOIN FETCH p.needs").load(conn)?, [top]);
    Ok(())
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Reading {
    #[jpql(id)]
    taken: chrono::DateTime<chrono::Utc>,
    #[jpql(id, precision = 6, scale = 2)]
    depth: bigdecimal::BigDecimal,
    #[jpql(id, length = 4)]
    probe: Vec<u8>,
    #[jpql(collection_table, order_column)]
    values: Many<f64>,
}

fn dates_decimals_and_bytes_as_keys<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Reading>()?;
    let (taken, depth) = ("2020-01-02T03:04:05.5Z".parse()?, "1.5".parse()?);
    let mut reading = Reading { taken, depth, probe: vec![0, 255], values: vec![0.1].into() };
    let key = insert(conn, &reading)?;
    reading.values = vec![0.3, 0.2].into();
    update(conn, &reading)?;
    let mut found = [find::<Reading>(conn, key)?];
    fetch(conn, &mut found, |reading| &mut reading.values)?;
    assert_eq!(found[0], reading);
    assert_eq!(jpql!("SELECT DISTINCT r FROM Reading r JOIN FETCH r.values").load(conn)?, found);
    delete(conn, &reading)?;
    assert_eq!(delete(conn, &reading), Err(NotFound));
    Ok(())
}
