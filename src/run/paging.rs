//! Reads a page by its number.

use diesel::QueryResult;
use jpql_core::program::Shape;
use jpql_core::restatement::View;

use super::{Request, Sink};
use crate::error::Error;
use crate::mapping::decode::{Decoded, Row};
use crate::session::{Session, Work};

/// Counts the rows on their way to a sink.
struct Counting<'a> {
    sink: &'a mut dyn Sink,
    rows: i64,
}

impl Sink for Counting<'_> {
    fn push(&mut self, row: &mut Row<'_>, shape: &Shape) -> Decoded<()> {
        self.rows += 1;
        self.sink.push(row, shape)
    }
}

impl Request {
    pub(super) fn verify_size(&self, method: &str, size: i64) -> Result<(), Error> {
        if self.limit.is_some() || self.offset.is_some() {
            return Err(Error::query(format!("`{method}` chooses the rows itself: remove `limit` and `offset`")));
        }
        if size < 1 { Err(Error::argument("a page's size must be a number from 1 up")) } else { Ok(()) }
    }

    pub fn load_page<'a>(
        &'a self,
        session: &'a mut dyn Session,
        index: i64,
        size: i64,
        sink: &'a mut dyn Sink,
        total: &'a mut i64,
    ) -> Work<'a, ()> {
        Box::pin(async move { self.read_page(session, index, size, sink).await.map(|rows| *total = rows) })
    }

    /// Gives the number of rows on all pages.
    async fn read_page(
        &self,
        session: &mut dyn Session,
        index: i64,
        size: i64,
        sink: &mut dyn Sink,
    ) -> QueryResult<i64> {
        self.verify_size("load_page", size)?;
        if index < 0 {
            return Err(Error::argument("a page's index must be a number from 0 up").into());
        }
        let whole = if self.runnable()?.select()?.fetches.is_empty() { self.clone() } else { self.viewed(View::Page)? };
        let skipped = index.saturating_mul(size);
        let page = Self { limit: Some(size), offset: Some(skipped), ..whole };
        let mut counting = Counting { sink, rows: 0 };
        page.load(session, None, &mut counting).await?;
        // A page that is not full is the last, unless it lies beyond that.
        match counting.rows {
            rows if rows < size && (rows > 0 || index == 0) => Ok(skipped + rows),
            _ => page.count(session).await,
        }
    }
}
