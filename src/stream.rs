//! Rows one at a time. A query that fetches a collection is loaded whole first, since that takes further statements.

use diesel::QueryResult;

use crate::backend::{Cells, Driver};
use crate::connection::blocking::{self, StreamingConnection};
use crate::mapping::decode::Row;
use crate::needs::RunOn;
use crate::query::Decoder;
use crate::run::Request;
use crate::run::fetch::Context;
use crate::{Error, Select};

enum Rows<Cursor, R> {
    Open { cursor: Cursor, request: Request, decode: Decoder<R> },
    Loaded(std::vec::IntoIter<R>),
}

fn decode_row<R>(request: &Request, decode: Decoder<R>, cells: &dyn Cells) -> QueryResult<R> {
    let shape = &request.runnable()?.select()?.shape;
    Ok(decode(&mut Row { cells, context: &mut Context::default() }, shape)?)
}

fn fetches_collections(request: &Request) -> Result<bool, Error> {
    Ok(!request.runnable()?.select()?.fetches.is_empty())
}

impl<R: Send, Needs> Select<R, Needs> {
    /// The rows as the database produces them, without holding them all in memory.
    ///
    /// A query that fetches a collection is loaded whole.
    ///
    #[doc = include_str!("../docs/api/select-load-iter.md")]
    pub fn load_iter<'c, C: StreamingConnection<Via>, Via>(
        self,
        connection: &'c mut C,
    ) -> QueryResult<impl Iterator<Item = QueryResult<R>> + use<'c, C, Via, R, Needs>>
    where
        Needs: RunOn<C::Backend>,
    {
        let mut rows = if fetches_collections(&self.request)? {
            Rows::Loaded(blocking::run(connection, C::__register, self.all())?.into_iter())
        } else {
            let statement = self.request.rows_statement(C::Backend::DIALECT, None)?.into_owned();
            let cursor = connection.__open(statement)?;
            Rows::Open { cursor, request: self.request, decode: self.decode }
        };
        Ok(std::iter::from_fn(move || match &mut rows {
            Rows::Loaded(loaded) => loaded.next().map(Ok),
            Rows::Open { cursor, request, decode } => {
                let mut row = None;
                match cursor.advance(&mut |cells| row = Some(decode_row(request, *decode, cells))) {
                    Ok(_) => row,
                    Err(error) => {
                        rows = Rows::Loaded(Vec::new().into_iter());
                        Some(Err(error))
                    }
                }
            }
        }))
    }
}

#[cfg(feature = "async")]
mod asynchronous {
    use std::task::{Poll, ready};

    use futures_util::stream::{self, BoxStream};

    use super::*;
    use crate::connection::Work;
    use crate::connection::asynchronous::{AsyncConnection, Cursor, open, register, run};

    fn stream_of<'c, R: Send + 'c>(mut rows: Rows<Box<dyn Cursor + 'c>, R>) -> BoxStream<'c, QueryResult<R>> {
        Box::pin(stream::poll_fn(move |context| match &mut rows {
            Rows::Loaded(loaded) => Poll::Ready(loaded.next().map(Ok)),
            Rows::Open { cursor, request, decode } => {
                let mut row = None;
                let advanced =
                    ready!(cursor.poll_advance(context, &mut |cells| row = Some(decode_row(request, *decode, cells))));
                if !matches!(advanced, Ok(true)) {
                    rows = Rows::Loaded(Vec::new().into_iter());
                }
                Poll::Ready(advanced.map_or_else(|error| Some(Err(error)), |_| row))
            }
        }))
    }

    impl<R: Send, Needs> Select<R, Needs> {
        /// [`load_iter`](Self::load_iter) for a diesel-async connection: a future of a stream of rows.
        ///
        /// On SQLite the rows come from the connection's blocking thread, and dropping the stream waits for that to stop.
        ///
        #[doc = include_str!("../docs/api/select-load-stream.md")]
        pub fn load_stream<'c, C: AsyncConnection<Via>, Via>(
            self,
            connection: &'c mut C,
        ) -> Work<'c, BoxStream<'c, QueryResult<R>>>
        where
            R: 'static,
            Needs: RunOn<C::Backend>,
        {
            if fetches_collections(&self.request).unwrap_or(true) {
                let loading = run(connection, register::<C, Via>, self.all());
                return Box::pin(async { Ok(stream_of(Rows::Loaded(loading.await?.into_iter()))) });
            }
            let Self { request, decode, .. } = self;
            Box::pin(async move {
                #[cfg(feature = "sqlite")]
                if let Some(sqlite) = connection.__sqlite() {
                    return crate::connection::relay::open(sqlite, Select::new(request, decode)).await;
                }
                let cursor = open(connection, request.rows_statement(C::Backend::DIALECT, None)?.into_owned()).await?;
                Ok(stream_of(Rows::Open { cursor, request, decode }))
            })
        }
    }
}
