//! Ordinary queries that other implementations have got wrong.

use chrono::NaiveDateTime;
use jpql::prelude::*;
use jpql::{insert, insert_all};

use crate::support::{Conn, Outcome, Watch, sorted, text};

on_every_backend!(
    keywords_are_names,
    escapes_and_signs,
    parameters_take_the_type_of_their_uses,
    null_relations,
    a_left_join_to_a_subclass_keeps_its_left_rows,
    fetches_are_paged_in_sql_and_read_no_product,
    counts_of_groups_and_composite_keys,
    timestamps_compare_as_instants,
);

#[derive(Basic, Debug, Clone, Copy, PartialEq)]
enum Phase {
    Open,
    PaidOff,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Floor {
    #[jpql(id)]
    id: i32,
    r#type: String,
    value: i32,
    key: Option<String>,
    index: i32,
    end: Option<i32>,
    order: Phase,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Ceiling {
    #[jpql(id)]
    id: i32,
    spare: bool,
    floor: Option<Ref<Floor>>,
    group: Option<Ref<Ceiling>>,
}

fn building<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Ceiling>()?;
    let floor = |id, kind, value, key: Option<&str>, order| Floor {
        id,
        r#type: text(kind),
        value,
        key: key.map(text),
        index: id * 10,
        end: (id > 1).then_some(id),
        order,
    };
    let floors = [
        floor(1, "X_1", -41, Some("A"), Phase::Open),
        floor(2, "XY1", -40, None, Phase::PaidOff),
        floor(3, r"X\1", 7, Some("Z"), Phase::Open),
    ];
    insert_all(conn, &floors)?;
    let ceiling = |id, spare, floor: Option<i32>, group: Option<i32>| Ceiling {
        id,
        spare,
        floor: floor.map(Ref::new),
        group: group.map(Ref::new),
    };
    insert_all(conn, &[ceiling(1, true, None, None), ceiling(2, false, Some(1), Some(1))])?;
    insert(conn, &ceiling(3, true, Some(2), Some(2)))?;
    Ok(())
}

fn keywords_are_names<V>(conn: &mut impl Conn<V>) -> Outcome {
    building(conn)?;
    let row = jpql!("SELECT f.value, f.key, f.index, f.end, f.order FROM Floor f WHERE f.type = :type", r#type = "X_1");
    assert_eq!(row.single(conn)?, (-41, Some(text("A")), 10, None, Phase::Open));
    assert_eq!(jpql!("SELECT c.id FROM Ceiling c JOIN c.floor x ORDER BY c.id").load(conn)?, [2, 3]);
    assert_eq!(jpql!("SELECT g.id FROM Ceiling c JOIN c.group g ORDER BY g.id").load(conn)?, [1, 2]);
    let open = jpql!("SELECT f.id FROM Floor f WHERE f.order = shop.order.Phase.OPEN ORDER BY f.id");
    assert_eq!(open.load(conn)?, [1, 3]);
    assert_eq!(jpql!("SELECT f.id FROM Floor f WHERE f.order = shop.Phase.PAID_OFF").load(conn)?, [2]);
    Ok(())
}

fn escapes_and_signs<V>(conn: &mut impl Conn<V>) -> Outcome {
    building(conn)?;
    assert_eq!(jpql!(r"SELECT f.id FROM Floor f WHERE f.type LIKE 'X\_%' ESCAPE '\'").load(conn)?, [1]);
    assert_eq!(jpql!(r"SELECT f.id FROM Floor f WHERE f.type LIKE 'X\_%'").load(conn)?, [3]);
    assert_eq!(jpql!("SELECT f.id FROM Floor f WHERE f.type LIKE 'X!_%' ESCAPE :mark", mark = '!').load(conn)?, [1]);
    assert_eq!(jpql!("SELECT f.id FROM Floor f WHERE f.value < -40").load(conn)?, [1]);
    let signs = jpql!("SELECT 1 - -1, 1--1, f.index - -f.value FROM Floor f WHERE f.value < - 40");
    assert_eq!(signs.single(conn)?, (2, 2, -31));
    Ok(())
}

fn parameters_take_the_type_of_their_uses<V>(conn: &mut impl Conn<V>) -> Outcome {
    building(conn)?;
    for (end, optional, plain) in
        [(Some(2), vec![2], vec![2]), (None, vec![1, 2, 3], vec![]), (Some(3), vec![3], vec![3])]
    {
        let query = jpql!("SELECT f.id FROM Floor f WHERE :end IS NULL OR f.end = :end ORDER BY f.id");
        assert_eq!(query.load(conn)?, optional);
        assert_eq!(jpql!("SELECT f.id FROM Floor f WHERE f.end = :end").load(conn)?, plain);
    }
    for (ids, expected) in [(None, vec![1, 2, 3]), (Some(vec![]), vec![]), (Some(vec![3, 1]), vec![1, 3])] {
        let query = jpql!("SELECT f.id FROM Floor f WHERE :ids IS NULL OR f.id IN :ids ORDER BY f.id");
        assert_eq!(query.load(conn)?, expected);
    }
    for (fallback, expected) in [("L", vec![3]), ("B", vec![])] {
        let query = jpql!(
            "SELECT c.id FROM Ceiling c WHERE c.floor IN (SELECT f FROM Floor f WHERE COALESCE(f.key, :fallback) > 'K')"
        );
        assert_eq!(query.load(conn)?, expected);
    }
    let groups = jpql!("SELECT f.index / :step, COUNT(f) FROM Floor f GROUP BY f.index / :step", step = 20);
    assert_eq!(sorted(groups.load(conn)?), [(Some(0), 1), (Some(1), 2)]);
    Ok(())
}

fn null_relations<V>(conn: &mut impl Conn<V>) -> Outcome {
    building(conn)?;
    let either = jpql!("SELECT c.id FROM Ceiling c WHERE c.spare = TRUE OR c.floor.type = 'X_1' ORDER BY c.id");
    assert_eq!(either.load(conn)?, [2, 3]);
    let ordered = jpql!("SELECT c FROM Ceiling c ORDER BY c.floor.type").load(conn)?;
    assert_eq!(ordered.iter().map(|ceiling| ceiling.id).collect::<Vec<_>>(), [3, 2, 1]);
    let rows: Vec<(i32, Option<bool>, Option<String>)> =
        jpql!("SELECT c.id, g.spare, f.type FROM Ceiling c LEFT JOIN c.group g LEFT JOIN g.floor f ORDER BY c.id")
            .load(conn)?;
    assert_eq!(rows, [(1, None, None), (2, Some(true), None), (3, Some(false), Some(text("X_1")))]);
    Ok(())
}

#[derive(Entity, Debug, Clone, PartialEq)]
#[jpql(hierarchy = AnyAnimal)]
struct Animal {
    #[jpql(id)]
    id: i32,
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Goat {
    #[jpql(extends)]
    base: Animal,
}

#[derive(Hierarchy, Debug, Clone, PartialEq)]
enum AnyAnimal {
    Animal(Animal),
    Goat(Goat),
}

#[derive(Entity, Debug, Clone, PartialEq)]
struct Pen {
    #[jpql(id)]
    id: i32,
    goat: Option<Ref<Goat>>,
}

fn a_left_join_to_a_subclass_keeps_its_left_rows<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Pen>()?;
    let goat = Goat { base: Animal { id: 1 } };
    insert_all(conn, &[AnyAnimal::from(goat.clone()), Animal { id: 2 }.into()])?;
    insert_all(conn, &[(1, Some(1)), (2, None), (3, Some(2))].map(|(id, goat)| Pen { id, goat: goat.map(Ref::new) }))?;
    let rows = jpql!("SELECT p.id, d FROM Pen p LEFT JOIN p.goat d ORDER BY p.id").load(conn)?;
    assert_eq!(rows, [(1, Some(goat)), (2, None), (3, None)]);
    Ok(())
}

#[derive(Entity, Debug, Clone)]
struct Choir {
    #[jpql(id)]
    id: i32,
    #[jpql(mapped_by = choir)]
    singers: Many<Singer>,
    #[jpql(collection_table)]
    concerts: Many<i32>,
}

#[derive(Entity, Debug, Clone)]
struct Singer {
    #[jpql(id)]
    town: String,
    #[jpql(id)]
    number: i32,
    voice: Option<String>,
    choir: Ref<Choir>,
}

/// Choir `n` has `n` singers and three concerts.
fn choirs<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Choir>()?;
    let choirs: Vec<_> =
        (0..12).map(|id| Choir { id, singers: Many::default(), concerts: vec![1, 2, 3].into() }).collect();
    insert_all(conn, &choirs)?;
    let singer = |choir: i32, number: i32| Singer {
        town: format!("town {choir}"),
        number,
        voice: [None, Some("alto"), Some("bass")][number as usize % 3].map(text),
        choir: Ref::new(choir),
    };
    let singers: Vec<_> = (0..12).flat_map(|choir| (0..choir).map(move |number| singer(choir, number))).collect();
    insert_all(conn, &singers)?;
    Ok(())
}

fn fetches_are_paged_in_sql_and_read_no_product<V>(conn: &mut impl Conn<V>) -> Outcome {
    choirs(conn)?;
    let watch = Watch::on(conn);
    let query =
        jpql!("SELECT DISTINCT c FROM Choir c LEFT JOIN FETCH c.singers LEFT JOIN FETCH c.concerts ORDER BY c.id");
    let page = query.clone().limit(10).load(conn)?;
    let statements = watch.statements();
    assert_eq!(statements.len(), 3, "{statements:#?}");
    assert!(statements[0].contains("LIMIT") && !statements[0].contains("JOIN"), "{}", statements[0]);
    assert_eq!(page.len(), 10);
    for (id, choir) in (0..).zip(&page) {
        assert_eq!(sorted(choir.singers.get().unwrap().iter().map(|singer| singer.number)), sorted(0..id));
        assert_eq!(sorted(choir.concerts.get().unwrap().to_vec()), [1, 2, 3]);
    }
    assert_eq!(query.count(conn)?, 12);

    let repeated = jpql!("SELECT c FROM Choir c JOIN FETCH c.singers ORDER BY c.id");
    assert_eq!(repeated.count(conn)?, 66);
    let cut = repeated.offset(2).limit(2).load(conn)?;
    let sizes: Vec<_> = cut.iter().map(|choir| (choir.id, choir.singers.get().unwrap().len())).collect();
    assert_eq!(sizes, [(2, 2), (3, 3)]);
    Ok(())
}

fn counts_of_groups_and_composite_keys<V>(conn: &mut impl Conn<V>) -> Outcome {
    choirs(conn)?;
    assert_eq!(jpql!("SELECT s.voice, COUNT(s) FROM Singer s GROUP BY s.voice").count(conn)?, 3);
    let sizes = jpql!(
        "SELECT c.id, COUNT(DISTINCT s) FROM Choir c LEFT JOIN c.singers s JOIN c.concerts x
         WHERE c.id < 3 GROUP BY c.id ORDER BY c.id"
    );
    assert_eq!(sizes.load(conn)?, [(0, 0), (1, 1), (2, 2)]);
    let sum: Option<i64> = jpql!("SELECT SUM(s.number) FROM Singer s").single(conn)?;
    assert_eq!(sum, Some(220));
    Ok(())
}

#[derive(Entity, Debug)]
struct Permit {
    #[jpql(id)]
    id: i32,
    expires: NaiveDateTime,
}

fn timestamps_compare_as_instants<V>(conn: &mut impl Conn<V>) -> Outcome {
    conn.create::<Permit>()?;
    conn.batch_execute(
        "INSERT INTO permits VALUES (1, '2001-02-03 04:05:06.5'), (2, '2001-02-03T04:05:06.500'),
         (3, '2001-02-03T04:05:06'), (4, '2001-02-03 04:05:07.0'), (5, '2999-01-01 00:00:00')",
    )?;
    let expired = jpql!("SELECT p.id FROM Permit p WHERE p.expires < CURRENT_TIMESTAMP ORDER BY p.expires, p.id");
    assert_eq!(expired.load(conn)?, [3, 1, 2, 4]);
    let moment: NaiveDateTime = "2001-02-03T04:05:06.5".parse()?;
    assert_eq!(jpql!("SELECT p.id FROM Permit p WHERE p.expires = :moment ORDER BY p.id").load(conn)?, [1, 2]);
    Ok(())
}
