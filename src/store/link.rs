//! Adds elements to one owner's collection, or takes them out, without loading the others.

use diesel::QueryResult;
use jpql_core::program::Dialect;

use super::class::{Store, parts};
use super::collection::{Collection, Snapshot};
use super::difference::Row;
use super::inferred::Several;
use super::merge::Contents;
use crate::connection::{Executor, Task};
use crate::datum::Datum;
use crate::error::Error;
use crate::mapping::encode::{self, Encode, Member};
use crate::mapping::{Element, Entity, Persistent};
use crate::relation::{Many, Ref};
use crate::run::conflict::Reading;
use crate::session::{Session, begin, end, failure};

/// What [`link`] and [`unlink`] take for a `Many<T>`: a `Ref<T>`, or a `T` or a reference to one.
#[diagnostic::on_unimplemented(
    message = "a collection of `{T}` cannot take `{Self}`",
    label = "pass `Ref::<{T}>::new(key)` for an entity, or else a value of that type"
)]
pub trait Linkable<T> {
    #[doc(hidden)]
    fn __columns(&self) -> Vec<Datum<'_>>;
}

macro_rules! linkables {
    ($([$($generic:tt)*] $given:ty => $element:ty, |$item:ident, $out:ident| $encode:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generic)*> Linkable<$element> for $given {
            fn __columns(&self) -> Vec<Datum<'_>> {
                let $item = self;
                encode::columns(|$out| $encode)
            }
        }
    )*};
}

/// No collection has it. With two implementations to choose from, rustc takes the element's type from the field, and
/// blames wrong items; with one, it would take it from the items, and blame the field.
pub enum Undecided {}

linkables! {
    [T: Entity] Ref<T> => T, |item, out| item.encode(out);
    [T: Entity] &Ref<T> => T, |item, out| Ref::encode(item, out);
    [T: Element<Item = T>] T => T, |item, out| T::__encode_item(item, out);
    [T: Element<Item = T>] &T => T, |item, out| T::__encode_item(item, out);
    [] &str => String, |item, out| out.column(Datum::Text((*item).into()));
    [L] L => Undecided, |_item, _out| ();
}

/// Rows for one owner's collection.
struct Links {
    store: &'static Store,
    collection: Collection<'static>,
    owner: Vec<Datum<'static>>,
    elements: Vec<Vec<Datum<'static>>>,
}

impl Links {
    fn new<P: Persistent, T, L: Linkable<T>>(
        owner: &P,
        field: impl FnOnce(&P) -> &Many<T>,
        items: impl Several<L>,
    ) -> Result<Self, Error> {
        let (class, encoded) = parts(owner);
        let store = Store::writable(class)?;
        let position = encoded.position_of(std::ptr::from_ref(field(owner)).addr());
        let position = position.ok_or_else(|| {
            Error::argument(format!("`link` and `unlink` need a mapped field of `{}` itself", store.name))
        })?;
        let is_owned =
            |collection: &Collection<'_>| !collection.writes.is_inverse && collection.writes.writable.by_update;
        let collection = store.collection(position).filter(is_owned).ok_or_else(|| {
            let (name, path) = (store.name, &store.relations[position].path);
            Error::argument(format!(
                "`{name}.{path}` is `mapped_by` or not updatable: change the side that owns the relation"
            ))
        })?;
        let owned = |columns: Vec<Datum<'_>>| columns.into_iter().map(Datum::into_owned).collect();
        let elements = items.each().map(|item| owned(item.__columns())).collect();
        Ok(Self { store, collection, owner: owned(store.key(&encoded.columns)), elements })
    }

    /// An entity counts once, however often it was given.
    fn rows(&self, contents: Contents<'_>) -> Result<Vec<Row<'static>>, Error> {
        let (mut rows, mut seen) = (Vec::new(), foldhash::HashSet::default());
        for element in &self.elements {
            let member = Member { map_key: Vec::new(), element: element.clone() };
            let row = self.collection.rows(&self.owner, vec![member], contents.dialect)?;
            rows.extend(row.into_iter().filter(|row| !contents.writes.links_entities || seen.insert(contents.of(row))));
        }
        Ok(rows)
    }

    async fn change(&self, adds: bool, session: &mut dyn Session) -> QueryResult<usize> {
        let contents = Contents { writes: self.collection.writes, dialect: session.dialect() };
        let (rows, writes) = (self.rows(contents)?, self.collection.writes);
        if rows.is_empty() {
            return Ok(0);
        }
        if writes.layout.index.is_some() || (!adds && writes.address().is_none()) {
            begin(session, true).await?;
            let outcome = self.edit(&rows, adds, contents, session).await;
            return end(session, true, outcome).await;
        }
        let is_atomic = adds || rows.len() > 1;
        begin(session, is_atomic).await?;
        let outcome =
            if adds { self.add(rows, contents, session).await } else { self.collection.remove(&rows, session).await };
        end(session, is_atomic, outcome).await
    }

    /// Positions depend on the other rows, so the owner is locked and all of those are read.
    async fn edit(
        &self,
        rows: &[Row<'static>],
        adds: bool,
        contents: Contents<'_>,
        session: &mut dyn Session,
    ) -> QueryResult<usize> {
        if !self.store.exists(&self.owner, Reading::Locking, session).await? {
            return Err(diesel::NotFound);
        }
        let snapshot = Snapshot::of(session)?;
        let stored = self.collection.current(&self.owner, rows.first(), snapshot, session).await?;
        let wanted = match adds {
            true if contents.writes.links_entities => [stored.clone(), contents.without(rows, &stored)].concat(),
            true => [&stored, rows].concat(),
            false => contents.without(&stored, rows),
        };
        let changed = wanted.len().abs_diff(stored.len());
        if changed > 0 {
            self.collection.replace(&self.owner, &contents.renumbered(wanted), snapshot, session).await?;
        }
        Ok(changed)
    }

    /// The owner stays unlocked: two who link each other would deadlock. The table's key settles a race instead.
    async fn add(
        &self,
        rows: Vec<Row<'static>>,
        contents: Contents<'_>,
        session: &mut dyn Session,
    ) -> QueryResult<usize> {
        const ROUNDS: usize = 5;
        let (store, collection) = (self.store, self.collection);
        let is_seen = contents.dialect != Dialect::Sqlite && store.exists(&self.owner, Reading::Plain, session).await?;
        if !is_seen && !store.exists(&self.owner, Reading::Locking, session).await? {
            return Err(diesel::NotFound);
        }
        if !contents.writes.links_entities {
            return collection.add(&rows, session).await.map(|()| rows.len());
        }
        let mut present = collection.among(&rows, Reading::Plain, session).await?;
        if Snapshot::of(session)? == Snapshot::Old {
            present = collection.among(&present, Reading::Locking, session).await?;
        }
        let mut round = 0;
        loop {
            let absent = contents.without(&rows, &present);
            let needs_savepoint = absent.len() > 1 || (contents.dialect == Dialect::Postgres && !absent.is_empty());
            begin(session, needs_savepoint).await?;
            let added = collection.add(&absent, session).await;
            round += 1;
            match end(session, needs_savepoint, added).await {
                Err(error) if failure::is_duplicate(&error) && round < ROUNDS => {}
                added => return added.map(|()| absent.len()),
            }
            present = collection.among(&rows, Reading::Locking, session).await?;
        }
    }
}

fn task(links: Result<Links, Error>, adds: bool) -> Task<(Result<Links, Error>, bool), usize> {
    Task::new((links, adds), |(links, adds), session| {
        Box::pin(async { links.as_ref().map_err(Error::clone)?.change(*adds, session).await })
    })
}

/// Adds `items` to the collection that `field` picks, which need not be fetched, and gives the number of new rows.
///
/// An entity that the collection holds already is left as it is, while a value is added again. An ordered collection gets
/// them at its end. Neither `owner` itself nor its version changes, and a missing one is [`NotFound`](diesel::NotFound).
///
/// ```
/// # use jpql::prelude::*;
/// # let conn = &mut <diesel::SqliteConnection as diesel::Connection>::establish(":memory:").unwrap();
/// #[derive(Entity)]
/// struct Person {
///     #[jpql(id)]
///     id: i64,
///     #[jpql(join_table)]
///     follows: Many<Person>,
/// }
///
/// jpql::Unit::new().with::<Person>().create_tables(conn)?;
/// let people = [1, 2, 3].map(|id| Person { id, follows: Many::default() });
/// jpql::insert_all(conn, &people)?;
/// assert_eq!(jpql::link(conn, &people[0], |person| &person.follows, [Ref::<Person>::new(2)])?, 1);
/// assert_eq!(jpql::link(conn, &people[0], |person| &person.follows, &people[1..])?, 1);
/// assert_eq!(jpql::unlink(conn, &people[0], |person| &person.follows, &people)?, 2);
/// # diesel::QueryResult::Ok(())
/// ```
pub fn link<'c, C: Executor<Via>, Via, P: Persistent, T, L: Linkable<T>>(
    connection: &'c mut C,
    owner: &P,
    field: impl FnOnce(&P) -> &Many<T>,
    items: impl Several<L>,
) -> C::Output<'c, usize> {
    connection.__run(task(Links::new(owner, field, items), true))
}

/// Takes every row of `items` out of the collection that `field` picks, and gives their number. See [`link`].
pub fn unlink<'c, C: Executor<Via>, Via, P: Persistent, T, L: Linkable<T>>(
    connection: &'c mut C,
    owner: &P,
    field: impl FnOnce(&P) -> &Many<T>,
    items: impl Several<L>,
) -> C::Output<'c, usize> {
    connection.__run(task(Links::new(owner, field, items), false))
}
