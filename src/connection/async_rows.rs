//! The rows of a statement on a diesel-async connection.

use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, ready};

use diesel::QueryResult;
use futures_util::stream::{self, BoxStream, Stream, StreamExt};

use crate::backend::undocumented::asynchronous::rows;
use crate::backend::{Backend, Columns, DieselRow, casts, submit};
use crate::session::{Cells, RowSink, Session, Statement, Work};

/// The rows of a running statement.
pub trait Cursor: Send {
    /// Calls `read` with the next row; `false` if there is none.
    fn poll_advance(&mut self, context: &mut Context<'_>, read: &mut dyn FnMut(&dyn Cells)) -> Poll<QueryResult<bool>>;
}

/// A session that can leave a statement's rows to be read later.
pub trait RowSource: Session {
    fn open<'a>(&'a mut self, statement: &'a Statement<'a>) -> Work<'a, Box<dyn Cursor + 'a>>;
}

struct DieselCursor<'c, S, B>(Pin<Box<S>>, Columns, PhantomData<fn(&'c B)>);

impl<'c, S: Stream<Item = QueryResult<R>> + Send, R: diesel::row::Row<'c, B>, B: Backend> Cursor
    for DieselCursor<'c, S, B>
{
    fn poll_advance(&mut self, context: &mut Context<'_>, read: &mut dyn FnMut(&dyn Cells)) -> Poll<QueryResult<bool>> {
        let row = ready!(self.0.as_mut().poll_next(context)).transpose()?;
        Poll::Ready(Ok(row.map(|row| read(&DieselRow::<_, B>::new(row, &self.1))).is_some()))
    }
}

/// Written without `async`, which cannot show that diesel-async's generic streams are `Send`.
fn cursor<'c, F, S, R, B>(loading: F) -> Work<'c, Box<dyn Cursor + 'c>>
where
    F: Future<Output = QueryResult<S>> + Send + 'c,
    S: Stream<Item = QueryResult<R>> + Send + 'c,
    R: diesel::row::Row<'c, B>,
    B: Backend,
{
    let erase =
        |rows: S| Box::new(DieselCursor::<S, B>(Box::pin(rows), Columns::default(), PhantomData)) as Box<dyn Cursor>;
    Box::pin(futures_util::TryFutureExt::map_ok(loading, erase))
}

pub fn load<'c, C: diesel_async::AsyncConnectionCore<Backend: Backend>>(
    connection: &'c mut C,
    statement: &'c Statement<'c>,
) -> Work<'c, Box<dyn Cursor + 'c>> {
    cursor::<_, _, _, C::Backend>(submit(statement, |fragment| rows(connection, fragment)))
}

/// Reads to the end even past the wanted rows, which leaves the connection ready for the next statement.
pub async fn drain(mut rows: Box<dyn Cursor + '_>, first_row_only: bool, sink: &mut RowSink<'_>) -> QueryResult<()> {
    let mut is_wanted = true;
    let each_row = |context: &mut Context<'_>| loop {
        let mut taken = Ok(());
        if !ready!(rows.poll_advance(context, &mut |cells| taken = if is_wanted { sink(cells) } else { Ok(()) }))? {
            return Poll::Ready(Ok(()));
        }
        taken?;
        is_wanted = !first_row_only;
    };
    std::future::poll_fn(each_row).await
}

/// Passes items from a future to the stream that polls it.
struct Slot<T>(Mutex<Option<T>>);

impl<T> Slot<T> {
    fn replace(&self, item: Option<T>) -> Option<T> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), item)
    }

    /// Nothing has to wake this: the stream polls again when its next item is wanted.
    async fn give(&self, item: T) {
        let mut item = Some(item);
        std::future::poll_fn(|_| match item.take() {
            Some(item) => {
                self.replace(Some(item));
                Poll::Pending
            }
            None => Poll::Ready(()),
        })
        .await;
    }
}

/// The rows as they come. They borrow the session, which must outlive them to see a cancellation, so both live in one
/// future. It gives `None` once the statement is running, and then each row.
pub async fn stream<'c, T: Send + 'c>(
    mut session: impl RowSource + 'c,
    statement: Statement<'static>,
    mut decode: impl FnMut(&dyn Cells) -> QueryResult<T> + Send + 'c,
) -> QueryResult<BoxStream<'c, QueryResult<T>>> {
    let slot: Arc<Slot<Option<QueryResult<T>>>> = Arc::new(Slot(Mutex::new(None)));
    let giving = Arc::clone(&slot);
    let mut producer: Option<Work<'c, ()>> = Some(Box::pin(async move {
        let statement = casts::typed(&statement, session.dialect()).unwrap_or(statement);
        let mut rows = session.open(&statement).await?;
        let mut row = None;
        loop {
            giving.give(row.take()).await;
            let advance =
                |context: &mut Context<'_>| rows.poll_advance(context, &mut |cells| row = Some(decode(cells)));
            if !std::future::poll_fn(advance).await? {
                return Ok(());
            }
        }
    }));
    let mut items = stream::poll_fn(move |context| match producer.as_mut().map(|work| work.as_mut().poll(context)) {
        Some(Poll::Pending) => slot.replace(None).map_or(Poll::Pending, |item| Poll::Ready(Some(item))),
        Some(Poll::Ready(outcome)) => {
            producer = None;
            Poll::Ready(outcome.err().map(|error| Some(Err(error))))
        }
        None => Poll::Ready(None),
    });
    items.next().await.flatten().transpose()?;
    Ok(Box::pin(items.filter_map(std::future::ready)))
}
