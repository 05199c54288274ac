//! Compiles a query again with the sort that a caller chose, or for the rows after a cursor, and keeps the result.

use std::sync::{Arc, PoisonError, RwLock};

use jpql_core::Options;
use jpql_core::check::Refusal;
use jpql_core::model::Model;
use jpql_core::restatement::{ChosenSort, Restatement, UniqueOrder, View};
use jpql_core::syntax::Parsed;

use super::cursor::checksum;
use super::{Request, Runnable, Source};
use crate::datum::DIALECTS;
use crate::error::Error;
use crate::mapping::{Closure, Descriptor};

/// Callers can make up any number of sorts, so only this many restatements of a query are kept.
const MAX_KEPT: usize = 128;

/// A name in a macro's query, and what it meant there.
pub type Meaning = (&'static str, fn() -> &'static Descriptor);

/// A query as it was written.
pub struct Original {
    text: String,
    parsed: Parsed,
    strict: bool,
    model: Arc<Model>,
    is_dynamic: bool,
    kept: RwLock<Vec<Arc<Restated>>>,
}

pub struct Restated {
    restatement: Restatement,
    pub(super) runnable: Runnable,
    pub(super) order: UniqueOrder,
    /// Tells the cursors of this order from others.
    pub(super) fingerprint: u32,
}

impl Original {
    pub(super) fn of_macro(text: &str, strict: bool, names: &[Meaning]) -> Self {
        let roots: Vec<&Descriptor> = names.iter().map(|(_, descriptor)| descriptor()).collect();
        let Closure { mut model, descriptors } = Closure::of(&roots);
        for ((name, _), root) in names.iter().zip(roots) {
            model.set_name((*name).to_owned(), descriptors.iter().position(|known| *known == root));
        }
        Self { is_dynamic: false, ..Self::dynamic(text, jpql_core::syntax::parse(text), strict, Arc::new(model)) }
    }

    pub fn dynamic(text: &str, parsed: Parsed, strict: bool, model: Arc<Model>) -> Self {
        Self { text: text.to_owned(), parsed, strict, model, is_dynamic: true, kept: RwLock::default() }
    }

    fn restated(&self, restatement: Restatement) -> Result<Arc<Restated>, Refusal> {
        let find = |kept: &[Arc<Restated>]| kept.iter().find(|known| known.restatement == restatement).cloned();
        if let Some(known) = find(&self.kept.read().unwrap_or_else(PoisonError::into_inner)) {
            return Ok(known);
        }
        let options = Options { strict: self.strict, dialects: DIALECTS };
        let compiled = jpql_core::restate(&self.text, &self.parsed, &self.model, options, Some(&restatement))?;
        let mut kept = self.kept.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = find(&kept) {
            return Ok(known);
        }
        let has_room = kept.len() < MAX_KEPT;
        let runnable = match has_room && !self.is_dynamic {
            true => Runnable::cached(compiled.program),
            false => Runnable::uncached(compiled.program, Arc::clone(&self.model), compiled.needs),
        };
        let fingerprint = checksum(compiled.order.description.as_bytes());
        let restated = Arc::new(Restated { restatement, runnable, order: compiled.order, fingerprint });
        kept.extend(has_room.then(|| Arc::clone(&restated)));
        Ok(restated)
    }
}

impl Request {
    fn original(&self) -> Result<&Arc<Original>, Error> {
        match &self.source {
            Source::Macro(compiled) => Ok(compiled.original()),
            Source::Dynamic(original, _) | Source::Restated(original, _) => Ok(original),
            Source::Static(_) | Source::Part(_) => Err(Error::query("this statement has no text")),
            Source::Failed(error) => Err(error.clone()),
        }
    }

    /// Works in the sorts that these arguments choose.
    pub fn sort(&mut self, arguments: &[usize]) {
        let chosen = |argument: &usize| {
            Some(ChosenSort { argument: *argument, keys: self.arguments.get(*argument)?.canonical()?.into_owned() })
        };
        let restatement = Restatement { sorts: arguments.iter().filter_map(chosen).collect(), view: View::Rows };
        let sorted = self.original().and_then(|original| match original.restated(restatement) {
            Ok(restated) => Ok(Source::Restated(Arc::clone(original), restated)),
            // The message may reach whoever wrote the sort, so it shows nothing of the query.
            Err(refusal) => Err(match refusal.errors.first() {
                Some(error) => Error::argument(error.message.clone()),
                None => Error::refused(&original.text, refusal),
            }),
        });
        self.source = sorted.unwrap_or_else(Source::Failed);
    }

    /// The same query with the same sort, for another view of its rows.
    pub(super) fn restated(&self, view: View) -> Result<Arc<Restated>, Error> {
        let sorts = match &self.source {
            Source::Restated(_, restated) => restated.restatement.sorts.clone(),
            _ => Vec::new(),
        };
        let original = self.original()?;
        original.restated(Restatement { sorts, view }).map_err(|refusal| Error::refused(&original.text, refusal))
    }

    /// The [restated](Self::restated) query with the same arguments.
    pub(super) fn viewed(&self, view: View) -> Result<Self, Error> {
        let source = Source::Restated(Arc::clone(self.original()?), self.restated(view)?);
        Ok(Self { stager: self.stager.clone(), ..Self::new(source, self.arguments.clone()) })
    }
}
