//! Holds rows back until their arrays have been loaded.

use jpql_core::program::Shape;

use super::{Request, Sink};
use crate::datum::Datum;
use crate::mapping::Context;
use crate::mapping::array::Stager;
use crate::mapping::decode::{Decoded, Row};

/// Rows without arrays pass straight through.
pub(super) struct Staging<'a> {
    sink: &'a mut dyn Sink,
    stager: Option<&'a Stager>,
    staged: usize,
}

impl<'a> Staging<'a> {
    pub fn new(request: &'a Request, sink: &'a mut dyn Sink) -> Self {
        Self { sink, stager: request.stager.as_deref(), staged: 0 }
    }

    #[inline]
    pub fn push(&mut self, row: &mut Row<'_>, shape: &Shape) -> Decoded<()> {
        match self.stager {
            Some(stage) => stage(row, shape).map(|()| self.staged += 1),
            None => self.sink.push(row, shape),
        }
    }

    pub fn finish(self, context: &mut Context) -> Decoded<()> {
        (0..self.staged).try_for_each(|_| self.sink.push(&mut Row::new(&Datum::Null, context), &Shape::NotFetched))
    }
}
