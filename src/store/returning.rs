//! Inserts an entity, and loads it as it was stored.

use std::any::TypeId;

use diesel::QueryResult;
use jpql_core::program::{Dialect, Shape};

use super::batch::Batch;
use super::class::{Store, parts, source};
use super::insert::insert_batches;
use crate::connection::{Executor, Job};
use crate::datum::Datum;
use crate::mapping::decode::{Decoded, Row};
use crate::mapping::{Described, Persistent};
use crate::query::Select;
use crate::run::{Arguments, Request};
use crate::session::{Session, Work, begin, end};

/// A query gives a class with subclasses as its hierarchy enum, and `P` may be that or the class itself.
fn decode<P: Persistent + 'static>(row: &mut Row<'_>, shape: &Shape) -> Decoded<P> {
    match shape {
        Shape::Choice { .. } | Shape::Variant(..) if TypeId::of::<P>() == TypeId::of::<P::Entity>() => {
            let (_, own) = row.variant(shape)?;
            P::__decode(row, own)
        }
        _ => P::__decode(row, shape),
    }
}

/// `INSERT … RETURNING`, where that does all that `insert` does. SQLite's would miss what a trigger fills in.
fn one_statement(batch: &Batch<'_>, dialect: Dialect) -> QueryResult<Option<Request>> {
    let store = batch.store()?;
    let fields =
        store.writes.inserted_fields.as_ref().filter(|_| dialect != Dialect::Sqlite && !batch.has_collections(0));
    Ok(fields.map(|fields| {
        let text = || {
            let paths: Vec<String> = fields.iter().map(|(path, _)| format!("stored.{path}")).collect();
            let values: Vec<String> = (1..=fields.len()).map(|number| format!("?{number}")).collect();
            format!("INSERT INTO E stored ({}) VALUES ({}) RETURNING stored", paths.join(", "), values.join(", "))
        };
        let values =
            fields.iter().map(|(_, positions)| Datum::row(batch.columns(0)[positions.clone()].to_vec()).into_owned());
        Request::new(source(store.compiled(&store.insert_returning, text)), values.collect())
    }))
}

async fn load<P: Persistent + 'static>(request: Request, session: &mut dyn Session) -> QueryResult<P> {
    let mut loading = Select::<_>::new(request, decode::<P>).one(None);
    loading.start(session).await?;
    loading.finish()
}

async fn insert_and_load<P: Persistent + 'static>(entity: &P, session: &mut dyn Session) -> QueryResult<P> {
    let ((class, encoded), declared) = (parts(entity), P::Entity::descriptor());
    let mut batches = [Batch { class, rows: 1, encoded }];
    if class == declared
        && let Some(request) = one_statement(&batches[0], session.dialect())?
    {
        return load(request, session).await;
    }
    begin(session, true).await?;
    let outcome = async {
        insert_batches(&mut batches, session).await?;
        let key = Arguments::One(Datum::row(batches[0].key(0)?).into_owned());
        load(Request::new(source(Store::of(declared).and_then(Store::finder)), key), session).await
    };
    let outcome = outcome.await;
    end(session, true, outcome).await
}

struct Storing<'e, P>(&'e P, Option<P>);

impl<P: Persistent + 'static> Job for Storing<'_, P> {
    type Output = P;

    fn start<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()> {
        Box::pin(async { insert_and_load(self.0, session).await.map(|stored| self.1 = Some(stored)) })
    }

    fn finish(self) -> QueryResult<P> {
        self.1.ok_or(diesel::NotFound)
    }
}

/// Does an [`insert`](crate::insert), and gives the entity as it is stored: with its key, its stamps and what the
/// database has filled in, and with no relation fetched.
///
/// ```
/// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
/// # let conn = &mut database()?;
/// let article = Article { id: 0, title: "Tides".into(), word_count: 400, magazine: Ref::new(1) };
/// assert_eq!(jpql::insert_returning(conn, &article)?.id, 4);
/// # QueryResult::Ok(())
/// ```
pub fn insert_returning<'c, C: Executor<Via>, Via, P: Persistent + 'static>(
    connection: &'c mut C,
    entity: &'c P,
) -> C::Output<'c, P> {
    connection.__run(Storing(entity, None))
}
