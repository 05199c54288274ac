//! Every kind of collection and map: stored, fetched, replaced and deleted with its owner.

use jpql::prelude::*;
use jpql::{ErrorKind, delete, fetch, find, insert, insert_all, update};

use crate::support::{Conn, Outcome, Watch, assert_refused, sorted, text, texts};

on_every_backend!(
    collections_come_back_as_they_were_stored,
    update_replaces_only_what_was_fetched,
    deleting_an_owner_leaves_its_elements,
    the_inverse_side_writes_only_its_order,
    fetch_takes_one_statement_for_all_owners,
);

#[derive(Basic, Debug, Clone, Copy, PartialEq)]
enum Day {
    Monday,
    Friday,
}

#[derive(Embeddable, Debug, Clone, PartialEq)]
struct Slot {
    hour: i32,
    room: Option<String>,
}

#[derive(Embeddable, Debug, Clone, PartialEq)]
struct Term {
    year: i32,
    half: i16,
}

#[derive(Embeddable, Debug, Clone, PartialEq)]
struct Award {
    title: String,
    winner: Ref<Pupil>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Pupil {
    #[jpql(id)]
    id: i32,
    name: String,
    #[jpql(mapped_by = members)]
    clubs: Many<Club>,
}

#[derive(Entity, Debug, Clone, PartialEq, Default)]
struct Club {
    #[jpql(id)]
    id: i32,
    #[jpql(collection_table)]
    tags: Many<String>,
    #[jpql(collection_table, order_column)]
    days: Many<Day>,
    #[jpql(collection_table, order_column)]
    slots: Many<Slot>,
    #[jpql(collection_table)]
    awards: Many<Award>,
    #[jpql(join_table)]
    members: Many<Pupil>,
    #[jpql(join_table, order_column)]
    rota: Many<Pupil>,
    #[jpql(join_column = "waits_for", order_column)]
    waiting: Many<Pupil>,
    #[jpql(collection_table)]
    fees: ManyMap<Day, i64>,
    #[jpql(collection_table)]
    plans: ManyMap<Term, Slot>,
    #[jpql(collection_table)]
    marks: ManyMap<Pupil, String>,
    #[jpql(join_table)]
    roles: ManyMap<String, Pupil>,
    #[jpql(join_table)]
    mentors: ManyMap<Pupil, Pupil>,
    #[jpql(join_table, map_key = name)]
    guests: ManyMap<String, Pupil>,
    #[jpql(join_column = "locker_club", key_column = "locker")]
    lockers: ManyMap<i32, Pupil>,
}

fn pupil(id: i32) -> Pupil {
    Pupil { id, name: format!("pupil {id}"), clubs: Many::default() }
}

/// A club whose every collection depends on `n`. The unordered ones have one distinct element.
fn club(id: i32, n: i32) -> Club {
    let slot = |room: Option<&str>| Slot { hour: n, room: room.map(text) };
    Club {
        id,
        tags: vec![n.to_string(); 2].into(),
        days: std::iter::repeat_n(Day::Friday, n as usize).chain([Day::Monday]).collect(),
        slots: vec![slot(Some("hall")), slot(None)].into(),
        awards: vec![Award { title: text("cup"), winner: Ref::new(n) }].into(),
        members: vec![pupil(n)].into(),
        rota: vec![pupil(n + 1), pupil(n), pupil(n + 1)].into(),
        waiting: vec![pupil(n + 1), pupil(n)].into(),
        fees: vec![(Day::Monday, i64::from(n))].into(),
        plans: vec![(Term { year: n, half: 1 }, slot(None))].into(),
        marks: vec![(pupil(n), text("good"))].into(),
        roles: vec![(text("chair"), pupil(n))].into(),
        mentors: vec![(pupil(n), pupil(n + 1))].into(),
        guests: vec![(pupil(n).name, pupil(n))].into(),
        lockers: vec![(n + 100, pupil(n))].into(),
    }
}

fn everything() -> jpql::Select<Club> {
    jpql!(
        "SELECT DISTINCT c FROM Club c LEFT JOIN FETCH c.tags LEFT JOIN FETCH c.days LEFT JOIN FETCH c.slots
         LEFT JOIN FETCH c.awards LEFT JOIN FETCH c.members LEFT JOIN FETCH c.rota LEFT JOIN FETCH c.waiting
         LEFT JOIN FETCH c.fees LEFT JOIN FETCH c.plans LEFT JOIN FETCH c.marks LEFT JOIN FETCH c.roles
         LEFT JOIN FETCH c.mentors LEFT JOIN FETCH c.guests LEFT JOIN FETCH c.lockers ORDER BY c.id"
    )
}

fn school<V>(conn: &mut impl Conn<V>) -> Outcome<[Club; 2]> {
    conn.create::<Club>()?;
    insert_all(conn, &[1, 2, 3, 4, 5, 6].map(pupil))?;
    let clubs = [club(1, 1), club(2, 3)];
    insert_all(conn, &clubs)?;
    Ok(clubs)
}

fn collections_come_back_as_they_were_stored<V>(conn: &mut impl Conn<V>) -> Outcome {
    let clubs = school(conn)?;
    assert_eq!(everything().load(conn)?, clubs);
    assert_eq!(find::<Club>(conn, 1)?, Club { id: 1, ..Club::default() });
    assert_eq!(clubs[0].roles.lookup("chair"), Some(&pupil(1)));

    let rota = jpql!("SELECT INDEX(p), p.id FROM Club c JOIN c.rota p WHERE c.id = 1 ORDER BY INDEX(p)");
    assert_eq!(rota.load(conn)?, [(0, 2), (1, 1), (2, 2)]);
    let plans = jpql!("SELECT ENTRY(p) FROM Club c JOIN c.plans p WHERE KEY(p).year = 3");
    assert_eq!(Some(&plans.load(conn)?[..]), clubs[1].plans.get());
    let mentors = jpql!("SELECT KEY(m).name, VALUE(m).id FROM Club c JOIN c.mentors m WHERE c.id = 2");
    assert_eq!(mentors.load(conn)?, [(text("pupil 3"), 4)]);
    assert_eq!(jpql!("SELECT KEY(g) FROM Club c JOIN c.guests g WHERE c.id = 2").load(conn)?, ["pupil 3"]);
    assert_eq!(jpql!("SELECT a.winner.name FROM Club c JOIN c.awards a WHERE c.id = 1").load(conn)?, ["pupil 1"]);
    let sizes = jpql!("SELECT SIZE(c.days), SIZE(c.waiting) FROM Club c WHERE ?1 MEMBER OF c.members", pupil(3));
    assert_eq!(sizes.load(conn)?, [(4, 2)]);
    assert_eq!(jpql!("SELECT c.id FROM Pupil p JOIN p.clubs c WHERE p.id = 3").load(conn)?, [2]);
    Ok(())
}

fn update_replaces_only_what_was_fetched<V>(conn: &mut impl Conn<V>) -> Outcome {
    let mut clubs = school(conn)?;
    clubs[0] = club(1, 5);
    update(conn, &clubs[0])?;
    assert_eq!(everything().load(conn)?, clubs);

    let mut bare = [find::<Club>(conn, 2)?];
    update(conn, &bare[0])?;
    assert_eq!(everything().load(conn)?, clubs);

    fetch(conn, &mut bare, |club| &mut club.waiting)?;
    bare[0].waiting.get_mut().unwrap().reverse();
    bare[0].tags = texts(&[]);
    update(conn, &bare[0])?;
    (clubs[1].waiting, clubs[1].tags) = (vec![pupil(3), pupil(4)].into(), texts(&[]));
    assert_eq!(everything().load(conn)?, clubs);

    bare[0].waiting = vec![pupil(99)].into();
    assert_refused(update(conn, &bare[0]), ErrorKind::Argument, "`Club.waiting` has not been inserted");
    assert_eq!(everything().load(conn)?, clubs);
    Ok(())
}

fn deleting_an_owner_leaves_its_elements<V>(conn: &mut impl Conn<V>) -> Outcome {
    let clubs = school(conn)?;
    delete(conn, &clubs[0])?;
    assert_eq!(everything().load(conn)?, clubs[1..]);
    assert_eq!(jpql!("DELETE FROM Club c WHERE '3' MEMBER OF c.tags").execute(conn)?, 1);
    assert_eq!(jpql!("SELECT COUNT(p) FROM Pupil p").single(conn)?, 6);
    // Rows that were left behind would now belong to the new owner of the key.
    insert(conn, &Club { id: 2, ..Club::default() })?;
    let sizes = jpql!("SELECT SIZE(c.tags) + SIZE(c.rota) + SIZE(c.waiting) + SIZE(c.lockers) FROM Club c");
    assert_eq!(sizes.load(conn)?, [0]);
    Ok(())
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Album {
    #[jpql(id)]
    id: i32,
    #[jpql(mapped_by = album, order_column = "position")]
    tracks: Many<Track>,
    #[jpql(mapped_by = album, map_key = title)]
    titles: ManyMap<String, Track>,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Track {
    #[jpql(id)]
    title: String,
    album: Ref<Album>,
}

fn the_inverse_side_writes_only_its_order<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Album>()?;
    let mut albums = [1, 2].map(|id| Album { id, tracks: Many::default(), titles: ManyMap::default() });
    insert_all(conn, &albums)?;
    let [a, b, c, other] = [("a", 1), ("b", 1), ("c", 1), ("x", 2)]
        .map(|(title, album)| Track { title: text(title), album: Ref::new(album) });
    insert_all(conn, [&a, &b, &c, &other])?;
    albums[0].tracks = vec![c.clone(), a.clone(), b.clone()].into();
    albums[1].tracks = vec![other.clone()].into();
    update(conn, &albums[0])?;
    update(conn, &albums[1])?;
    let query = jpql!("SELECT DISTINCT a FROM Album a JOIN FETCH a.tracks ORDER BY a.id");
    assert_eq!(query.clone().load(conn)?, albums);

    let stolen = Album { tracks: vec![b.clone(), other].into(), ..albums[0].clone() };
    assert_refused(update(conn, &stolen), ErrorKind::Argument, "`Album.tracks`");
    assert_eq!(query.load(conn)?, albums);

    // A track that the list leaves out still belongs to the album, and must not keep a position that is now another's.
    update(conn, &Album { tracks: vec![b.clone(), a.clone()].into(), ..albums[0].clone() })?;
    let first = jpql!("SELECT t.title FROM Album a JOIN a.tracks t WHERE a.id = 1 AND INDEX(t) = 0");
    assert_eq!(first.load(conn)?, ["b"]);
    fetch(conn, &mut albums, |album| &mut album.tracks)?;
    assert_eq!(albums[0].tracks.get(), Some(&[b.clone(), a, c][..]));
    fetch(conn, &mut albums, |album| &mut album.titles)?;
    assert_eq!(albums[0].titles.lookup("b"), Some(&b));
    Ok(())
}

fn fetch_takes_one_statement_for_all_owners<V>(conn: &mut impl Conn<V>) -> Outcome {
    let clubs = school(conn)?;
    let mut owners = [2, 1, 2, 99].map(|id| Club { id, ..Club::default() });
    let watch = Watch::on(conn);
    fetch(conn, &mut owners, |club| &mut club.mentors)?;
    fetch(conn, &mut owners[..0], |club| &mut club.mentors)?;
    assert_eq!(watch.statements().len(), 1);
    let none = ManyMap::from(Vec::new());
    assert_eq!(
        owners.map(|club| club.mentors),
        [&clubs[1].mentors, &clubs[0].mentors, &clubs[1].mentors, &none].map(Clone::clone)
    );

    let mut pupils = [1, 2].map(pupil);
    fetch(conn, &mut pupils, |pupil| &mut pupil.clubs)?;
    assert_eq!(pupils.map(|pupil| sorted(pupil.clubs.get().unwrap().iter().map(|club| club.id))), [vec![1], vec![]]);
    Ok(())
}
