//! Reads the window after a cursor.

use diesel::QueryResult;
use jpql_core::program::{Cell, Dialect, Shape};
use jpql_core::restatement::{Nulls, Seek, View, Window};
use jpql_core::types::Scalar;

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

/// Takes a window's rows, which may have to be read a second time.
pub trait WindowSink: Sink {
    fn clear(&mut self);
}

/// A window that is being filled.
struct Filling<'a> {
    sink: Staging<'a>,
    room: i64,
    /// The keys of the last row so far.
    keys: Vec<Key>,
    has_more: bool,
    /// The keys that are known to sort by place.
    by_place: &'a mut Vec<usize>,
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
        for (position, (key, cell)) in self.keys.iter_mut().zip(key_cells(shape)).enumerate() {
            let cell = cell?;
            let value = text_of(row.datum(cell, cell.scalar)?, cell.scalar);
            if self.room == 0 && cell.scalar.is_text() && cell.form.is_none() {
                row.cells.raw(cell.index, &mut |raw| self.by_place.extend(raw.is_from_a_list().then_some(position)));
            }
            ties_so_far &= value == key.value;
            let is_place = value.is_some() && self.by_place.contains(&position);
            *key = Key { value, is_place, ties: if ties_so_far { key.ties.saturating_add(1) } else { 1 } };
        }
        Ok(())
    }
}

impl Restated {
    /// The keys whose places `cursor` has, if it is one of this order.
    fn places_in(&self, cursor: &Cursor, dialect: Dialect) -> Result<Vec<usize>, Error> {
        if cursor.order != self.fingerprint || cursor.keys.len() != self.order.nulls.len() {
            return Err(Error::argument("this cursor belongs to another order: start again without one"));
        }
        let keys = cursor.keys.iter().zip(key_cells(&self.runnable.select()?.shape)).enumerate();
        let has_lists = matches!(dialect, Dialect::Mysql | Dialect::Mariadb);
        let place = |(position, (_, cell)): (usize, (&Key, Decoded<&Cell>))| match cell? {
            Cell { scalar: Scalar::Char | Scalar::Text, form: None, .. } if has_lists => Ok(position),
            _ => Err(damaged()),
        };
        keys.filter(|(_, (key, _))| key.is_place).map(place).collect()
    }

    fn values_of(&self, cursor: &Cursor) -> Result<Vec<Datum<'static>>, Error> {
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
    /// Moves `cursor` to the window's end.
    pub fn load_after<'a>(
        &'a self,
        session: &'a mut dyn Session,
        cursor: &'a mut Option<Cursor>,
        size: i64,
        sink: &'a mut dyn WindowSink,
    ) -> Work<'a, ()> {
        Box::pin(async move {
            self.verify_size("load_after", size)?;
            self.runnable()?.select()?;
            let mut start = Window { dialect: session.dialect(), by_place: Vec::new(), seek: None };
            if let Some(cursor) = cursor {
                start.by_place = self.restated(View::Window(start.clone()))?.places_in(cursor, start.dialect)?;
            }
            // Only a row tells that a key sorts by place. The window is then read again, with the places.
            loop {
                let known = start.by_place.len();
                let next = self.read_window(session, &mut start, cursor.as_ref(), size, sink).await?;
                if next.is_none() || start.by_place.len() == known {
                    *cursor = next;
                    return Ok(());
                }
                sink.clear();
            }
        })
    }

    /// Gives the cursor for the next window, if there are more rows.
    async fn read_window(
        &self,
        session: &mut dyn Session,
        start: &mut Window,
        after: Option<&Cursor>,
        size: i64,
        sink: &mut dyn Sink,
    ) -> QueryResult<Option<Cursor>> {
        let view = start.clone();
        let first = self.restated(View::Window(view.clone()))?;
        let (values, seeks, keys) = match after {
            Some(cursor) => {
                let values = first.values_of(cursor)?;
                (values, first.seeks_after(cursor).into_iter().map(Some).collect(), cursor.keys.clone())
            }
            None => (Vec::new(), vec![None], vec![Key::default(); first.order.nulls.len()]),
        };
        let (sink, by_place) = (Staging::new(self, sink), &mut start.by_place);
        let mut window = Filling { sink, room: size, keys, has_more: false, by_place };
        let mut context = Context::new(first.runnable.model.as_ref(), &self.arguments);
        for seek in seeks {
            let mut stretch = self.viewed(View::Window(Window { seek, ..view.clone() }))?;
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
