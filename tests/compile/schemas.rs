//! A query finds its entities wherever Rust finds the structs.

use jpql::prelude::*;

use crate::{Sqlite, assert_rows};

/// Stands before the entities that it uses.
#[test]
fn a_query_navigates_to_entities_that_are_not_imported() {
    use self::library::Book;
    assert_rows!(jpql!("SELECT b.shelf.room.name, b.shelf.room.kind FROM Book b"), (String, building::Kind));
    assert_rows!(jpql!("SELECT s FROM Book b JOIN b.shelf s WHERE s.room.kind = Kind.Attic"), library::Shelf);
}

mod library {
    use jpql::prelude::*;

    use super::building::Room as Place;

    #[derive(Entity)]
    pub struct Book {
        #[jpql(id)]
        pub id: i32,
        pub shelf: Ref<Shelf>,
        pub sequel: Option<Ref<Self>>,
    }

    #[derive(Entity)]
    #[allow(dead_code)]
    pub(crate) struct Lamp {
        #[jpql(id)]
        pub id: i32,
    }

    #[derive(Entity)]
    #[jpql(name = "Rack")]
    pub struct Shelf {
        #[jpql(id)]
        pub id: i32,
        pub room: Ref<Place>,
        #[jpql(mapped_by = shelf)]
        pub books: Many<Book>,
    }
}

mod building {
    #[derive(jpql::Basic, Clone, Copy)]
    pub enum Kind {
        Attic,
        Cellar,
    }

    #[derive(jpql::Entity)]
    pub struct Room {
        #[jpql(id)]
        pub id: i32,
        pub name: String,
        pub kind: self::Kind,
        #[jpql(mapped_by = room)]
        pub shelves: jpql::Many<crate::schemas::library::Shelf>,
    }
}

mod ledger {
    #[derive(jpql::Entity)]
    #[jpql(table = "ledgers")]
    pub struct Book {
        #[jpql(id)]
        pub id: i64,
        pub original: Option<jpql::Ref<super::library::Book>>,
    }
}

mod facade {
    pub use super::building::*;
    pub use super::library::Book as Volume;
}

#[test]
fn imports_of_every_form_bring_the_schema() {
    {
        use self::library::*;
        assert_rows!(jpql!("SELECT r FROM Rack r, Lamp l"), Shelf);
    }
    {
        use self::facade::{Room, Volume};
        assert_rows!(jpql!("SELECT v.sequel, r.id FROM Volume v, Room r"), (Option<Volume>, i32));
    }
    {
        use self::building::Room as Chamber;
        assert_rows!(jpql!("SELECT b FROM Chamber c JOIN c.shelves s JOIN s.books b"), library::Book);
    }
}

#[test]
fn two_entities_of_one_name_stay_apart() {
    use self::ledger::Book;
    use self::library::Book as Novel;
    let query = jpql!("SELECT b.id, n.id FROM Book b, Novel n WHERE b.original = n");
    let sql = query.sql::<Sqlite>();
    assert!(sql.contains("ledgers") && sql.contains("books"), "{sql}");
    assert_rows!(query, (i64, i32));
}

#[derive(Entity)]
struct Secret {
    #[jpql(id)]
    id: i32,
    keeper: Ref<Keeper>,
}

#[derive(Entity)]
struct Keeper {
    #[jpql(id)]
    id: i32,
    r#type: String,
}

#[test]
fn private_entities_with_private_fields() {
    assert_rows!(jpql!("SELECT s.keeper.type FROM Secret s"), String);
}

#[test]
fn entities_inside_a_function() {
    assert_rows!(jpql!("SELECT p.name FROM Pen p JOIN p.goats g"), String);

    #[derive(Entity)]
    struct Pen {
        #[jpql(id)]
        id: i32,
        name: String,
        #[jpql(mapped_by = pen)]
        goats: Many<Goat>,
    }

    #[derive(Entity)]
    pub struct Goat {
        #[jpql(id)]
        id: i32,
        keeper: Option<Ref<Keeper>>,
        pen: Ref<Pen>,
    }

    assert_rows!(jpql!("SELECT g.pen, g.keeper.type FROM Goat g"), (Pen, String));
}

macro_rules! twin {
    ($module:ident, $key:ty) => {
        mod $module {
            #[derive(jpql::Entity)]
            pub struct Twin {
                #[jpql(id)]
                pub id: $key,
                pub other: jpql::Ref<Other>,
            }

            #[derive(jpql::Entity)]
            pub struct Other {
                #[jpql(id)]
                pub id: $key,
            }
        }
    };
}
twin!(narrow, i16);
twin!(wide, i64);
twin!(wide_again, i64);

#[test]
fn entities_that_one_macro_declares_several_times() {
    use self::narrow::Twin as Narrow;
    use self::wide::Twin as Wide;
    use self::wide_again::Twin as Again;
    assert_rows!(
        jpql!("SELECT n.other.id, w.other, a.other FROM Narrow n, Wide w, Again a"),
        (i16, wide::Other, wide_again::Other)
    );
}

#[test]
fn entities_named_like_types_of_the_prelude() {
    #[derive(Entity)]
    struct Result {
        #[jpql(id)]
        id: i32,
        container: Ref<Box>,
    }

    #[derive(Entity)]
    struct Box {
        #[jpql(id)]
        id: i32,
    }

    assert_rows!(jpql!("SELECT r, b FROM Result r, Box b WHERE r.container = b"), (Result, Box));
}

mod restaurant {
    use diesel::prelude::*;
    use jpql::prelude::*;

    #[derive(Entity)]
    struct Table {
        #[jpql(id)]
        id: i32,
    }

    #[derive(Entity)]
    struct Guest {
        #[jpql(id)]
        id: i32,
        seat: Ref<Table>,
    }

    #[test]
    fn an_entity_named_like_a_trait_of_diesel() -> QueryResult<()> {
        crate::assert_rows!(jpql!("SELECT t FROM Guest g, Table t WHERE g.seat = t"), Table);
        Ok(())
    }
}

#[test]
fn entities_of_another_crate() {
    use jpql_conformance::model::{self, Magazine};

    #[derive(Entity)]
    struct Review {
        #[jpql(id)]
        id: i32,
        article: Ref<model::Article>,
    }

    assert_rows!(jpql!("SELECT m.publisher.name FROM Magazine m"), String);
    assert_rows!(jpql!("SELECT r.article.magazine.genre FROM Review r"), Option<model::Genre>);
}

macro_rules! keepers {
    ($query:literal $(, $($argument:tt)*)?) => { jpql!($query $(, $($argument)*)?) };
}

macro_rules! keeper_by_id {
    ($id:expr) => {
        jpql!("SELECT k FROM Keeper k WHERE k.id = :id", id = $id)
    };
}

fn in_a_generic_function<T: Into<i32>>(id: T) -> jpql::Select<Keeper> {
    jpql!("SELECT k FROM Keeper k WHERE k.id = ?1", id.into())
}

impl Keeper {
    fn secrets(&self) -> jpql::Select<Secret> {
        jpql!("SELECT s FROM Secret s WHERE s.keeper = :keeper", keeper = self)
    }
}

#[test]
fn a_query_stands_wherever_an_expression_can() {
    let id = 1;
    let closure = |id: i32| jpql!("SELECT k FROM Keeper k WHERE k.id = :id");
    let queries = [
        jpql!("SELECT k FROM Keeper k WHERE k.id = :id"),
        jpql!("SELECT k FROM Keeper k WHERE k.id = :id"),
        closure(1),
        keepers!("SELECT k FROM Keeper k WHERE k.id = :id"),
        keepers!("SELECT k FROM Keeper k WHERE k.id = :key", key = id),
        keeper_by_id!(id),
        in_a_generic_function(1_u8),
        futures_util::FutureExt::now_or_never(async { jpql!("SELECT k FROM Keeper k WHERE k.id = :id") }).unwrap(),
    ];
    for query in &queries {
        assert_eq!(
            (query.sql::<Sqlite>(), format!("{query:?}")),
            (queries[0].sql::<Sqlite>(), format!("{:?}", queries[0]))
        );
    }
    assert_rows!(Keeper { id, r#type: String::new() }.secrets(), Secret);
}

#[test]
fn an_argument_can_hold_another_query() {
    use self::building::Room;
    let inner = jpql!("SELECT k FROM Keeper k").sql::<Sqlite>();
    let query = jpql!(
        "SELECT s.id FROM Secret s WHERE s.keeper.type = ?1 OR s.keeper.type = ?2",
        jpql!("SELECT k FROM Keeper k").sql::<Sqlite>().len().to_string(),
        jpql!("SELECT r.name FROM Room r JOIN r.shelves s").sql::<Sqlite>(),
    );
    assert!(format!("{query:?}").contains(&format!("\"{}\"", inner.len())));
}

#[path = "ui/model.rs"]
mod once;
#[allow(clippy::duplicate_mod, reason = "that is the case under test")]
#[path = "ui/model.rs"]
mod twice;

#[test]
fn one_file_as_two_modules() {
    use self::once::Magazine;
    use self::twice::Magazine as Twin;
    assert_rows!(
        jpql!("SELECT m.publisher, t.publisher FROM Magazine m, Twin t"),
        (Option<once::Publisher>, Option<twice::Publisher>)
    );
}

mod included {
    include!("ui/model.rs");
}
mod included_again {
    include!("ui/model.rs");
}

#[test]
fn one_file_included_in_two_modules() {
    use self::included::Magazine;
    use self::included_again::Magazine as Twin;
    assert_rows!(jpql!("SELECT m.genre, t.genre FROM Magazine m, Twin t"), (included::Genre, included_again::Genre));
}
