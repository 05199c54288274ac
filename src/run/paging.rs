//! Reads a page by its number, or the window after a cursor.

use diesel::QueryResult;
use jpql_core::program::{Cell, Shape};
use jpql_core::restatement::{Nulls, Seek, View};

use super::cursor::{Key, damaged, text_of, value_of};
use super::restate::Restated;
use super::staging::Staging;
use super::{Cursor, Request, Sink};
use crate::datum::Datum;
use crate::error::Error;
use crate::mapping::Context;
use crate::mapping::decode::{Decoded, Row, leaf, part, unexpected_null};
use crate::session::{Session, Work};

/// From this many rows that tie on, a statement of their own is cheaper than passing them in the index.
const CROWD: u8 = 64;

/// Counts the rows on their way to a sink.
struct Counting<'a> {
    sink: &'a mut dyn Sink,
    rows: i64,
}

/// A window that is being filled.
struct Filling<'a> {
    sink: Staging<'a>,
    room: i64,
    /// The keys of the last row so far.
    keys: Vec<Key>,
    has_more: bool,
}

impl Sink for Counting<'_> {
    fn push(&mut self, row: &mut Row<'_>, shape: &Shape) -> Decoded<()> {
        self.rows += 1;
        self.sink.push(row, shape)
    }
}

fn key_cells(shape: &Shape) -> impl Iterator<Item = Decoded<&Cell>> {
    let keys = if let Shape::Tuple(keys) = part(shape, 1) { keys.as_slice() } else { &[] };
    keys.iter().map(leaf)
}

impl Filling<'_> {
    fn push(&mut self, row: &mut Row<'_>, shape: &Shape) -> Decoded<()> {
        if self.room == 0 {
            self.has_more = true;
            return Ok(());
        }
        self.room -= 1;
        if self.room < i64::from(CROWD) {
            self.note_keys(row, shape)?;
        }
        self.sink.push(row, part(shape, 0))
    }

    fn note_keys(&mut self, row: &Row<'_>, shape: &Shape) -> Decoded<()> {
        let mut ties_so_far = true;
        for (key, cell) in self.keys.iter_mut().zip(key_cells(shape)) {
            let cell = cell?;
            let value = text_of(row.datum(cell, cell.scalar)?);
            ties_so_far &= value == key.value;
            *key = Key { value, ties: if ties_so_far { key.ties.saturating_add(1) } else { 1 } };
        }
        Ok(())
    }
}

impl Restated {
    fn values_of(&self, cursor: &Cursor) -> Result<Vec<Datum<'static>>, Error> {
        if cursor.order != self.fingerprint || cursor.keys.len() != self.order.nulls.len() {
            return Err(Error::argument("this cursor belongs to another order: start again without one"));
        }
        let keys = cursor.keys.iter().zip(&self.order.nulls).zip(key_cells(&self.runnable.select()?.shape));
        let values = keys.map(|((key, nulls), cell)| match &key.value {
            Some(text) => value_of(text, cell?.scalar).ok_or_else(damaged),
            None if *nulls == Nulls::Never => Err(damaged()),
            None => Ok(Datum::Null),
        });
        values.collect()
    }

    fn seeks_after(&self, cursor: &Cursor) -> Vec<Seek> {
        let nulls: Vec<bool> = cursor.keys.iter().map(|key| key.value.is_none()).collect();
        self.order.seeks(&nulls, cursor.keys.iter().take_while(|key| key.ties >= CROWD).count())
    }

    fn cursor_at(&self, keys: Vec<Key>) -> Result<Cursor, Error> {
        let cursor = Cursor { order: self.fingerprint, keys };
        let cells = key_cells(&self.runnable.select()?.shape);
        for ((key, nulls), cell) in cursor.keys.iter().zip(&self.order.nulls).zip(cells) {
            if key.value.is_none() && *nulls == Nulls::Never {
                return Err(unexpected_null(cell?));
            }
        }
        match cursor.fits_its_text() {
            true => Ok(cursor),
            false => {
                Err(Error::query("this row's sort keys are too long for a cursor: sort by `LEFT(…, 200)` of the text"))
            }
        }
    }
}

impl Request {
    fn verify_size(&self, method: &str, size: i64) -> Result<(), Error> {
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

    /// Moves `cursor` to the window's end.
    pub fn load_after<'a>(
        &'a self,
        session: &'a mut dyn Session,
        cursor: &'a mut Option<Cursor>,
        size: i64,
        sink: &'a mut dyn Sink,
    ) -> Work<'a, ()> {
        Box::pin(async move { self.read_window(session, cursor.as_ref(), size, sink).await.map(|next| *cursor = next) })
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
        let whole =
            if self.runnable()?.select()?.fetches.is_empty() { self.clone() } else { self.viewed(View::Page)?.0 };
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

    /// Gives the cursor for the next window, if there are more rows.
    async fn read_window(
        &self,
        session: &mut dyn Session,
        after: Option<&Cursor>,
        size: i64,
        sink: &mut dyn Sink,
    ) -> QueryResult<Option<Cursor>> {
        self.verify_size("load_after", size)?;
        self.runnable()?.select()?;
        let (whole, first) = self.viewed(View::Window(None))?;
        let (values, seeks, keys) = match after {
            Some(cursor) => {
                let values = first.values_of(cursor)?;
                (values, first.seeks_after(cursor).into_iter().map(Some).collect(), cursor.keys.clone())
            }
            None => (Vec::new(), vec![None], vec![Key { value: None, ties: 0 }; first.order.nulls.len()]),
        };
        let mut window = Filling { sink: Staging::new(self, sink), room: size, keys, has_more: false };
        let mut context = Context::new(first.runnable.model.as_ref(), &self.arguments);
        for seek in seeks {
            let mut stretch = if seek.is_some() { self.viewed(View::Window(seek))?.0 } else { whole.clone() };
            stretch.arguments.extend(values.iter().cloned());
            stretch.limit = Some(window.room.saturating_add(1));
            let shape = &stretch.runnable()?.select()?.shape;
            stretch.prepare_locks(None, session).await?;
            let statement = stretch.rows_statement(session.dialect(), None)?;
            session.fetch(&statement, &mut |cells| window.push(&mut Row::new(cells, &mut context), shape)).await?;
            if window.has_more {
                break;
            }
        }
        first.runnable.fetch_collections(session, &self.arguments, &mut context).await?;
        window.sink.finish(&mut context)?;
        Ok(window.has_more.then(|| first.cursor_at(window.keys)).transpose()?)
    }
}
