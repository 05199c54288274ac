//! Finds, updates and deletes single entities. The statements for a class are made when it is first used.

mod insert;
mod relation;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use diesel::QueryResult;
use diesel::connection::LoadConnection;
use diesel::result::Error as DieselError;
pub use insert::{insert, insert_all};
use jpql_core::Options;
use jpql_core::model::AttributeKind;
use jpql_core::plan::Change;
use jpql_core::plan::writes::{Addition, CollectionWrites, Writes, writes};
use jpql_core::program::{Dialect, Template};
pub use relation::fetch;

use self::insert::Inserter;
use crate::backend::DIALECTS;
use crate::connection::{Executor, Job, Session, Task, Work, begin, blocking, end};
use crate::datum::Datum;
use crate::mapping::decode::Decode;
use crate::mapping::encode::{Encode, Encoder, Members};
use crate::mapping::{Descriptor, Entity, Persistent};
use crate::query::Loading;
use crate::run::statement::Statement;
use crate::run::variant::{Chosen, Ending, Variant};
use crate::run::{Arguments, Request, Runnable, Source};
use crate::unit::{Closure, refusal, schema_error};
use crate::{Backend, Error, ErrorKind, Select};

/// What it takes to store and load one class.
pub struct Store {
    name: &'static str,
    closure: Closure,
    is_abstract: bool,
    writes: Writes,
    tables: Vec<(Inserter, Cached)>,
    /// One for each of [`Writes::relations`].
    relations: Vec<RelationStore>,
    find: Lazy,
    find_all: Lazy,
    delete: Lazy,
}

#[derive(Default)]
struct RelationStore {
    path: String,
    clear: Cached,
    attach: Cached,
    inserter: Inserter,
    fetch: Lazy,
}

/// A statement without branches, in each dialect.
#[derive(Default)]
struct Cached([OnceLock<Option<Arc<Variant>>>; 4]);

/// A query on the class, in which `E` is its name.
#[derive(Default)]
struct Lazy(OnceLock<Result<Runnable, Error>>);

impl Cached {
    fn get(&self, dialect: Dialect, template: impl FnOnce() -> Option<Template>) -> Result<Chosen<'_>, Error> {
        let render = || Some(Variant::render(&template()?, dialect, &[], Ending::None).cached());
        self.0[dialect as usize]
            .get_or_init(render)
            .as_ref()
            .map(Cow::Borrowed)
            .ok_or_else(|| Error::query("the statement is too large"))
    }

    async fn change(&self, change: &Change, arguments: &[Datum<'_>], session: &mut dyn Session) -> QueryResult<usize> {
        let dialect = session.dialect();
        let variant = self.get(dialect, || jpql_core::sql::change(change, dialect).ok())?;
        session.execute(&Statement::new(variant, dialect, arguments)?).await
    }
}

impl Store {
    #[inline]
    fn of(descriptor: &'static Descriptor) -> Result<&'static Self, Error> {
        descriptor.store.get_or_init(|| Self::new(descriptor).map(Box::new)).as_deref().map_err(Error::clone)
    }

    fn new(descriptor: &'static Descriptor) -> Result<Self, Error> {
        let mut closure = Closure::of(&[descriptor]);
        closure.model.set_name("E".to_owned(), Some(0));
        let class = closure.model.entity(0).map_err(schema_error)?.class.clone();
        let writes = writes(&closure.model, &class).map_err(schema_error)?;
        let outside =
            class.fields.leaves().into_iter().filter(|(_, field)| !matches!(field.kind, AttributeKind::Stored(_)));
        Ok(Self {
            name: descriptor.name,
            is_abstract: class.is_abstract,
            tables: writes.tables.iter().map(|_| Default::default()).collect(),
            relations: outside.map(|(path, _)| RelationStore { path, ..RelationStore::default() }).collect(),
            closure,
            writes,
            find: Lazy::default(),
            find_all: Lazy::default(),
            delete: Lazy::default(),
        })
    }

    #[inline]
    fn compiled(&self, lazy: &'static Lazy, text: impl FnOnce() -> String) -> Result<&'static Runnable, Error> {
        let compile = || {
            let text = text();
            let options = Options { strict: false, dialects: DIALECTS };
            let compiled = jpql_core::compile(&text, &jpql_core::syntax::parse(&text), &self.closure.model, options);
            compiled.map(|compiled| Runnable::cached(compiled.program)).map_err(|refused| refusal(&text, refused))
        };
        lazy.0.get_or_init(compile).as_ref().map_err(Error::clone)
    }

    fn key<'a>(&self, columns: &[Datum<'a>]) -> Vec<Datum<'a>> {
        self.writes.key.iter().filter_map(|position| columns.get(*position).cloned()).collect()
    }

    /// The relations that this class writes, and that `relations` has fetched.
    fn fetched<'s, 'a>(
        &'s self,
        relations: &'s [Option<&'a dyn Members>],
    ) -> impl Iterator<Item = (usize, &'s CollectionWrites, Vec<[Vec<Datum<'a>>; 2]>)> {
        let written = self.writes.relations.iter().zip(relations).enumerate();
        written.filter_map(|(position, (writes, members))| Some((position, writes.as_ref()?, (*members)?.members()?)))
    }

    /// Adds `rows`, which [`collection_rows`] has made, to the relation at `position`.
    async fn add(
        &self,
        position: usize,
        writes: &CollectionWrites,
        rows: &[Vec<Datum<'_>>],
        session: &mut dyn Session,
    ) -> QueryResult<()> {
        let statements = &self.relations[position];
        match &writes.add {
            Addition::Insert(insert) => {
                statements.inserter.run(insert, rows.len(), &|row, column| &rows[row][column], session).await.map(drop)
            }
            Addition::Attach(change) => {
                for row in rows {
                    if statements.attach.change(change, row, session).await? == 0 {
                        let or_else = if writes.is_inverse { ", or refers to another owner" } else { "" };
                        return Err(Error::argument(format!(
                            "an element of `{}.{}` has not been inserted{or_else}",
                            self.name, statements.path
                        ))
                        .into());
                    }
                }
                Ok(())
            }
        }
    }

    fn missing(&self) -> DieselError {
        match self.writes.version {
            Some(_) => Error::new(
                ErrorKind::StaleVersion,
                format!("this `{}` has been changed or deleted since it was loaded", self.name),
            )
            .into(),
            None => DieselError::NotFound,
        }
    }
}

fn collection_rows<'a>(
    writes: &CollectionWrites,
    owner: &[Datum<'a>],
    members: Vec<[Vec<Datum<'a>>; 2]>,
) -> Vec<Vec<Datum<'a>>> {
    let row = |([key, element], index): ([Vec<Datum<'a>>; 2], i64)| {
        let index = writes.has_index.then_some(Datum::Int(index));
        owner.iter().cloned().chain(index).chain(key.into_iter().filter(|_| writes.has_key)).chain(element).collect()
    };
    members.into_iter().zip(0..).map(row).collect()
}

#[inline]
fn source(runnable: Result<&'static Runnable, Error>) -> Source {
    runnable.map_or_else(Source::Failed, Source::Static)
}

#[inline]
fn finding<E: Entity>(key: &E::Key) -> Loading<E::Any, Option<E::Any>> {
    let text = || "SELECT found FROM E found WHERE found = ?1".to_owned();
    let runnable = Store::of(E::descriptor()).and_then(|store| store.compiled(&store.find, text));
    Select::<_>::new(Request::new(source(runnable), Arguments::One(key.argument())), E::Any::decode).one(Some(1))
}

/// The entity with this key, or [`NotFound`](DieselError::NotFound).
///
/// A diesel-async connection takes `find_async`: with the entity as the only type argument, the result cannot depend
/// on the kind of connection.
///
#[doc = include_str!("../../docs/api/find.md")]
pub fn find<E: Entity>(connection: &mut impl LoadConnection<Backend: Backend>, key: E::Key) -> QueryResult<E::Any> {
    blocking::run(connection, |_| Ok(()), finding::<E>(&key))
}

/// [`find`] for a diesel-async connection.
///
#[doc = include_str!("../../docs/api/find-async.md")]
#[cfg(feature = "async")]
pub fn find_async<E: Entity>(
    connection: &mut impl diesel_async::AsyncConnection<Backend: Backend>,
    key: E::Key,
) -> Work<'_, E::Any> {
    use crate::connection::asynchronous::{nothing_to_register, run};
    run(connection, nothing_to_register, finding::<E>(&key))
}

/// What [`update`] takes: `&entity`, or `&mut entity` to have its version field advanced too.
#[diagnostic::on_unimplemented(message = "`update` takes `&entity` or `&mut entity`, not `{Self}`")]
pub trait Updatable: Send {
    #[doc(hidden)]
    fn __parts(&self) -> (&'static Descriptor, Encoder<'_>);
    #[doc(hidden)]
    fn __updated(self);
}

fn parts<P: Persistent>(entity: &P) -> (&'static Descriptor, Encoder<'_>) {
    let mut encoder = Encoder::default();
    entity.__encode(&mut encoder);
    (entity.__class(), encoder)
}

impl<P: Persistent> Updatable for &P {
    fn __parts(&self) -> (&'static Descriptor, Encoder<'_>) {
        parts(*self)
    }

    fn __updated(self) {}
}

impl<P: Persistent> Updatable for &mut P {
    fn __parts(&self) -> (&'static Descriptor, Encoder<'_>) {
        parts(&**self)
    }

    fn __updated(self) {
        self.__entity_mut().__advance_version();
    }
}

struct Updating<U>(U);

impl<U: Updatable> Job for Updating<U> {
    type Output = ();

    fn start<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()> {
        let (class, encoded) = self.0.__parts();
        Box::pin(update_entity(class, encoded, session))
    }

    fn finish(self) -> QueryResult<()> {
        self.0.__updated();
        Ok(())
    }
}

async fn update_entity(
    class: &'static Descriptor,
    Encoder { columns, relations }: Encoder<'_>,
    session: &mut dyn Session,
) -> QueryResult<()> {
    let store = Store::of(class)?;
    let (key, fetched) = (store.key(&columns), store.fetched(&relations).collect::<Vec<_>>());
    let is_atomic = store.tables.len() > 1 || !fetched.is_empty();
    begin(session, is_atomic).await?;
    let outcome = async {
        for (table, (_, update)) in store.writes.tables.iter().zip(&store.tables) {
            if update.change(&table.update, &columns, session).await? == 0 {
                return Err(store.missing());
            }
        }
        for (position, writes, members) in fetched {
            if let Some(clear) = &writes.clear {
                store.relations[position].clear.change(clear, &key, session).await?;
            }
            store.add(position, writes, &collection_rows(writes, &key, members), session).await?;
        }
        Ok(())
    };
    let outcome = outcome.await;
    end(session, is_atomic, outcome).await
}

/// Writes all of an entity's columns, and replaces each collection that it owns and that has been fetched or set.
///
/// A missing row is [`NotFound`](DieselError::NotFound). With a `version` field, the update advances the stored version,
/// and is [`ErrorKind::StaleVersion`] unless that was still the entity's; pass `&mut` to advance the field too.
///
#[doc = include_str!("../../docs/api/update.md")]
pub fn update<'c, C: Executor<Via>, Via>(connection: &'c mut C, entity: impl Updatable + 'c) -> C::Output<'c, ()> {
    connection.__run(Updating(entity))
}

/// Deletes an entity, and the rows of the collections that it owns. Related entities stay.
///
/// A missing row and a stale version are errors, as with [`update`].
///
#[doc = include_str!("../../docs/api/delete.md")]
pub fn delete<'c, C: Executor<Via>, Via>(connection: &'c mut C, entity: &impl Persistent) -> C::Output<'c, ()> {
    let (class, Encoder { columns, .. }) = parts(entity);
    let input = Store::of(class).and_then(|store| {
        let version = store.writes.version.and_then(|position| columns.get(position));
        let text =
            || format!("DELETE FROM E found WHERE found = ?1{}", version.map_or("", |_| " AND VERSION(found) = ?2"));
        let arguments =
            [Datum::row(store.key(&columns))].into_iter().chain(version.cloned()).map(Datum::into_owned).collect();
        Ok((store, Request::new(Source::Static(store.compiled(&store.delete, text)?), arguments)))
    });
    connection.__run(Task::new(input, |input, session| {
        Box::pin(async move {
            let (store, request) = input.as_ref().map_err(Error::clone)?;
            if request.execute(session).await? == 0 { Err(store.missing()) } else { Ok(()) }
        })
    }))
}
