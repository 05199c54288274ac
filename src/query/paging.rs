//! A query's rows a part at a time: pages by their number, and windows after a cursor.

use std::marker::PhantomData;

use diesel::QueryResult;

use super::Select;
use super::loading::Gathered;
use super::select::row_count;
use crate::backend::needs::RunOn;
use crate::connection::{Executor, Job};
use crate::run::{Cursor, Request, WindowSink};
use crate::session::{Session, Work};

/// What [`Select::load_page`] gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page<R> {
    /// The rows of this page.
    pub items: Vec<R>,
    /// The number of rows on all pages.
    pub total: i64,
    /// Which page this is, from 0.
    pub index: i64,
    /// The number of rows on a full page.
    pub size: i64,
}

/// What [`Select::load_after`] gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Window<R> {
    /// The rows of this window.
    pub items: Vec<R>,
    /// Where the next window starts; `None` if no row follows.
    pub next: Option<Cursor>,
}

impl<R> Page<R> {
    /// The number of pages that have rows.
    pub fn pages(&self) -> i64 {
        self.total.saturating_sub(1).checked_div_euclid(self.size).map_or(0, |last| last.saturating_add(1))
    }

    /// The same page with each row converted.
    pub fn map<T>(self, convert: impl FnMut(R) -> T) -> Page<T> {
        let Self { items, total, index, size } = self;
        Page { items: items.into_iter().map(convert).collect(), total, index, size }
    }
}

impl<R> Window<R> {
    /// The same window with each row converted.
    pub fn map<T>(self, convert: impl FnMut(R) -> T) -> Window<T> {
        Window { items: self.items.into_iter().map(convert).collect(), next: self.next }
    }
}

pub(crate) struct Paging<R> {
    request: Request,
    rows: Gathered<R, Vec<R>>,
    index: i64,
    size: i64,
    total: i64,
}

pub(crate) struct Seeking<R> {
    request: Request,
    rows: Gathered<R, Vec<R>>,
    size: i64,
    /// The cursor that was given, and then the next.
    cursor: Option<Cursor>,
}

impl<R: Send> WindowSink for Gathered<R, Vec<R>> {
    fn clear(&mut self) {
        self.rows.clear();
    }
}

impl<R: Send> Job for Paging<R> {
    type Output = Page<R>;

    fn start<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()> {
        self.request.load_page(session, self.index, self.size, &mut self.rows, &mut self.total)
    }

    fn finish(self) -> QueryResult<Page<R>> {
        Ok(Page { items: self.rows.rows, total: self.total, index: self.index, size: self.size })
    }
}

impl<R: Send> Job for Seeking<R> {
    type Output = Window<R>;

    fn start<'a>(&'a mut self, session: &'a mut dyn Session) -> Work<'a, ()> {
        self.request.load_after(session, &mut self.cursor, self.size, &mut self.rows)
    }

    fn finish(self) -> QueryResult<Window<R>> {
        Ok(Window { items: self.rows.rows, next: self.cursor })
    }
}

impl<R: Send, Needs> Select<R, Needs> {
    pub(crate) fn paging(self, index: impl TryInto<i64>, size: impl TryInto<i64>) -> Paging<R> {
        let (index, size) = (row_count(index).unwrap_or_default(), row_count(size).unwrap_or_default());
        Paging {
            request: self.request,
            rows: Gathered { decode: self.decode, rows: Vec::new() },
            index,
            size,
            total: 0,
        }
    }

    pub(crate) fn seeking(self, after: Option<&Cursor>, size: impl TryInto<i64>) -> Seeking<R> {
        let (rows, size) = (Gathered { decode: self.decode, rows: Vec::new() }, row_count(size).unwrap_or_default());
        Seeking { request: self.request, rows, size, cursor: after.cloned() }
    }

    /// The page with this index, from 0, and the number of rows on all pages. An owner of a fetched collection counts once.
    ///
    /// ```
    /// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
    /// # let conn = &mut database()?;
    /// let page = jpql!("SELECT m.title FROM Magazine m ORDER BY m.title").load_page(conn, 1, 2)?;
    /// assert_eq!((page.total, page.pages()), (3, 2));
    /// assert_eq!(page.items, ["Zine"]);
    /// # QueryResult::Ok(())
    /// ```
    pub fn load_page<'b, 'c, C: Executor<Via, Loan<'b>: 'c> + 'c, Via>(
        self,
        connection: &'b mut C,
        index: impl TryInto<i64>,
        size: impl TryInto<i64>,
    ) -> C::Output<'c, Page<R>>
    where
        R: 'c,
        Needs: RunOn<C::Backend>,
    {
        connection.__lend(self.paging(index, size), PhantomData::<&'c C::Loan<'b>>)
    }

    /// At most `size` rows that come after a cursor, or the first ones. An owner of a fetched collection counts once.
    ///
    /// It seeks by the sort keys and whatever more makes them unique. So with an index a late window reads about as many
    /// rows as the first, and rows that come or go meanwhile make no other row repeat or go missing.
    ///
    /// ```
    /// # mod sample { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api/sample.rs")); } use sample::*;
    /// # let conn = &mut database()?;
    /// let query = jpql!("SELECT m.title FROM Magazine m ORDER BY m.price DESC");
    /// let first = query.clone().load_after(conn, None, 2)?;
    /// assert_eq!(first.items, ["Orbit", "Summit"]);
    /// let second = query.load_after(conn, first.next.as_ref(), 2)?;
    /// assert_eq!(second.items, ["Zine"]);
    /// assert_eq!(second.next, None);
    /// # QueryResult::Ok(())
    /// ```
    pub fn load_after<'b, 'c, C: Executor<Via, Loan<'b>: 'c> + 'c, Via>(
        self,
        connection: &'b mut C,
        after: Option<&Cursor>,
        size: impl TryInto<i64>,
    ) -> C::Output<'c, Window<R>>
    where
        R: 'c,
        Needs: RunOn<C::Backend>,
    {
        connection.__lend(self.seeking(after, size), PhantomData::<&'c C::Loan<'b>>)
    }
}
