//! Rows one at a time. A query that fetches a collection or locks is loaded whole first, since that takes further statements.

use std::fmt::{self, Debug};
use std::iter::FusedIterator;

use diesel::QueryResult;

use super::Select;
use crate::backend::Driver;
use crate::backend::needs::RunOn;
use crate::connection::blocking::{self, StreamingConnection};
use crate::error::Error;
use crate::mapping::Context;
use crate::mapping::decode::{Decoder, Row};
use crate::run::Request;
use crate::session::Cells;

enum Rows<'c, R> {
    Open { cursor: Box<dyn blocking::Cursor + 'c>, decoding: Decoding<R> },
    Loaded(std::vec::IntoIter<R>),
}

/// Decodes the rows of one statement.
struct Decoding<R> {
    request: Request,
    decode: Decoder<R>,
    context: Context,
}

impl<R> Decoding<R> {
    fn of<Needs>(Select { request, decode, .. }: Select<R, Needs>) -> Result<Self, Error> {
        let context = Context::new(request.runnable()?.model.as_ref(), &request.arguments);
        Ok(Self { request, decode, context })
    }

    fn row(&mut self, cells: &dyn Cells) -> QueryResult<R> {
        Ok((self.decode)(&mut Row::new(cells, &mut self.context), &self.request.runnable()?.select()?.shape)?)
    }
}

fn takes_several_statements(request: &Request) -> Result<bool, Error> {
    Ok(request.runnable()?.plain_select().is_none())
}

impl<R: Send, Needs> Select<R, Needs> {
    /// The rows as the database produces them, without holding them all in memory.
    ///
    /// A query that fetches a collection or locks is loaded whole.
    ///
    /// ```
    /// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
    /// # let conn = &mut database()?;
    /// let mut words = 0;
    /// for count in jpql!("SELECT a.wordCount FROM Article a").load_iter(conn)? {
    ///     words += count?;
    /// }
    /// assert_eq!(words, 3100);
    /// # QueryResult::Ok(())
    /// ```
    pub fn load_iter<'c, C: Iterates<Via, Needs>, Via>(self, connection: &'c mut C) -> QueryResult<RowIter<'c, R>> {
        connection.__iterate(self)
    }
}

/// A [`StreamingConnection`] whose backend [has the forms](RunOn) in `Needs`. As two bounds, these would make rustc report
/// a wrong connection twice.
#[diagnostic::on_unimplemented(
    message = "`load_iter` cannot run on `{Self}`",
    label = "expected a blocking diesel connection of a backend whose feature is on",
    note = "a diesel-async connection takes `load_stream`, and generic code `&mut impl jpql::StreamingConnection<Via>`"
)]
pub trait Iterates<Via, Needs> {
    fn __iterate<R: Send>(&mut self, query: Select<R, Needs>) -> QueryResult<RowIter<'_, R>>;
}

impl<C: StreamingConnection<Via>, Via, Needs: RunOn<C::Backend>> Iterates<Via, Needs> for C {
    fn __iterate<R: Send>(&mut self, query: Select<R, Needs>) -> QueryResult<RowIter<'_, R>> {
        if takes_several_statements(&query.request)? {
            return Ok(RowIter(Rows::Loaded(blocking::run(self, C::__register, query.all())?.into_iter())));
        }
        let cursor = self.__open(query.request.rows_statement(C::Backend::DIALECT, None)?.into_owned())?;
        Ok(RowIter(Rows::Open { cursor, decoding: Decoding::of(query)? }))
    }
}

/// What [`Select::load_iter`] gives. It goes on after a row that cannot be read, and ends after a database's error.
#[must_use = "rows are read only as the iterator is advanced"]
pub struct RowIter<'c, R>(Rows<'c, R>);

impl<R> Iterator for RowIter<'_, R> {
    type Item = QueryResult<R>;

    fn next(&mut self) -> Option<QueryResult<R>> {
        match &mut self.0 {
            Rows::Loaded(loaded) => loaded.next().map(Ok),
            Rows::Open { cursor, decoding } => {
                let mut row = None;
                let advanced = cursor.advance(&mut |cells| row = Some(decoding.row(cells)));
                if !matches!(advanced, Ok(true)) {
                    self.0 = Rows::Loaded(Vec::new().into_iter());
                }
                advanced.map_or_else(|error| Some(Err(error)), |_| row)
            }
        }
    }
}

impl<R> FusedIterator for RowIter<'_, R> {}

impl<R> Debug for RowIter<'_, R> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("RowIter").finish_non_exhaustive()
    }
}

#[cfg(feature = "async")]
mod asynchronous {
    use futures_util::stream::{self, BoxStream, StreamExt};

    use super::*;
    use crate::connection::async_rows::{self, RowSource};
    use crate::connection::async_session::Async;
    use crate::connection::asynchronous::{AsyncConnection, nothing_to_register, register, run};
    use crate::session::Work;

    impl<R: Send, Needs> Select<R, Needs> {
        /// [`load_iter`](Self::load_iter) for a diesel-async connection: a future of a stream of rows.
        ///
        /// On SQLite the rows come from the connection's blocking thread, and dropping the stream waits for that to stop.
        ///
        /// ```
        /// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
        /// # let conn = &mut diesel_async::sync_connection_wrapper::SyncConnectionWrapper::<_>::new(database()?);
        /// # tokio::runtime::Runtime::new().unwrap().block_on(async {
        /// use futures_util::TryStreamExt;
        ///
        /// let mut counts = jpql!("SELECT a.wordCount FROM Article a").load_stream(conn).await?;
        /// let mut words = 0;
        /// while let Some(count) = counts.try_next().await? {
        ///     words += count;
        /// }
        /// assert_eq!(words, 3100);
        /// # QueryResult::Ok(()) })?;
        /// # QueryResult::Ok(())
        /// ```
        pub fn load_stream<'c, C: Streams<Via, Needs>, Via>(
            self,
            connection: &'c mut C,
        ) -> Work<'c, BoxStream<'c, QueryResult<R>>>
        where
            R: 'static,
        {
            if takes_several_statements(&self.request).unwrap_or(true) {
                let loading = connection.__load(self);
                return Box::pin(async { Ok(stream::iter(loading.await?.into_iter().map(Ok)).boxed()) });
            }
            connection.__stream(Select::new(self.request, self.decode))
        }
    }

    type Streaming<'c, R> = Work<'c, BoxStream<'c, QueryResult<R>>>;

    /// An [`AsyncConnection`], or a shared `&AsyncPgConnection`. See [`Iterates`] for `Needs`.
    #[diagnostic::on_unimplemented(
        message = "`load_stream` cannot run on `{Self}`",
        label = "expected a diesel-async connection of a backend whose feature is on",
        note = "a blocking connection takes `load_iter`"
    )]
    pub trait Streams<Via, Needs> {
        fn __load<R: Send + 'static>(&mut self, query: Select<R, Needs>) -> Work<'_, Vec<R>>;
        fn __stream<R: Send + 'static>(&mut self, query: Select<R>) -> Streaming<'_, R>;
    }

    impl<C: AsyncConnection<Via>, Via, Needs: RunOn<C::Backend>> Streams<Via, Needs> for C {
        fn __load<R: Send + 'static>(&mut self, query: Select<R, Needs>) -> Work<'_, Vec<R>> {
            run(self, register::<C, Via>, query.all())
        }

        fn __stream<R: Send + 'static>(&mut self, query: Select<R>) -> Streaming<'_, R> {
            Box::pin(async move {
                #[cfg(feature = "sqlite")]
                if let Some(sqlite) = self.__sqlite() {
                    return crate::query::relay::open(sqlite, query).await;
                }
                open(Async::new(self, nothing_to_register)?, query).await
            })
        }
    }

    #[cfg(feature = "postgres-backend")]
    #[diagnostic::do_not_recommend]
    impl<Needs: RunOn<diesel::pg::Pg>> Streams<crate::connection::via::Shared, Needs> for &diesel_async::AsyncPgConnection {
        fn __load<R: Send + 'static>(&mut self, query: Select<R, Needs>) -> Work<'_, Vec<R>> {
            crate::connection::Executor::__run(self, query.all())
        }

        fn __stream<R: Send + 'static>(&mut self, query: Select<R>) -> Streaming<'_, R> {
            open(crate::connection::shared::Shared::new(self), query)
        }
    }

    fn open<'c, R: Send + 'static>(session: impl RowSource + 'c, query: Select<R>) -> Streaming<'c, R> {
        Box::pin(async move {
            let statement = query.request.rows_statement(session.dialect(), None)?.into_owned();
            let mut decoding = Decoding::of(query)?;
            async_rows::stream(session, statement, move |cells| decoding.row(cells)).await
        })
    }
}
