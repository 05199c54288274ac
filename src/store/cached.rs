//! A statement of an entity's, which is written when it is first used.

use std::borrow::Cow;
use std::sync::OnceLock;

use diesel::QueryResult;
use jpql_core::plan::Change;
use jpql_core::program::{Dialect, Template};

use crate::backend::size::{MAX_BINDS, fitting};
use crate::datum::Datum;
use crate::error::Error;
use crate::session::{Chosen, Ending, Session, Statement, Variant, Variants};

/// Rows to a statement. A few fixed sizes keep the statement cache small.
const BATCHES: [usize; 8] = [512, 128, 32, 16, 8, 4, 2, 1];

type Written = Box<(Template, Variants)>;
type Choice = Box<(Vec<bool>, Cached)>;

/// A statement in each dialect.
#[derive(Default)]
pub struct Cached([OnceLock<Option<Written>>; Dialect::ALL.len()]);

/// A statement for each size of batch.
#[derive(Default)]
pub struct Batches([Cached; BATCHES.len()]);

/// A statement for each of the first few choices of its parts. diesel's cache never evicts, so the others stay out of it.
#[derive(Default)]
pub struct Choices([OnceLock<Choice>; 32]);

impl Choices {
    pub async fn change(
        &self,
        choice: &[bool],
        change: impl FnOnce() -> Change,
        arguments: &[Datum<'_>],
        session: &mut dyn Session,
    ) -> QueryResult<usize> {
        let known = self
            .0
            .iter()
            .map(|slot| slot.get_or_init(|| Box::new((choice.to_vec(), Cached::new()))))
            .find(|own| own.0 == choice);
        if let Some(known) = known {
            return known.1.change(change, arguments, session).await;
        }
        let dialect = session.dialect();
        let template = jpql_core::sql::change(&change(), dialect).map_err(|_| too_large())?;
        session
            .execute(&Statement::new(
                Variant::render(&template, dialect, arguments, Ending::None).uncached(),
                dialect,
                arguments,
            )?)
            .await
    }
}

fn too_large() -> Error {
    Error::query("the statement is too large")
}

impl Cached {
    pub const fn new() -> Self {
        Self([const { OnceLock::new() }; Dialect::ALL.len()])
    }

    pub fn get(
        &self,
        dialect: Dialect,
        arguments: &[Datum<'_>],
        template: impl FnOnce() -> Option<Template>,
    ) -> Result<Chosen<'_>, Error> {
        let written = self.0[dialect as usize].get_or_init(|| Some(Box::new((template()?, Variants::default()))));
        let (template, variants) = written.as_deref().ok_or_else(too_large)?;
        Ok(match variants.get(template, dialect, arguments, Ending::None) {
            Some(variant) => Cow::Borrowed(variant),
            None => Variant::render(template, dialect, arguments, Ending::None).uncached(),
        })
    }

    pub async fn change(
        &self,
        change: impl FnOnce() -> Change,
        arguments: &[Datum<'_>],
        session: &mut dyn Session,
    ) -> QueryResult<usize> {
        let dialect = session.dialect();
        let variant = self.get(dialect, arguments, || jpql_core::sql::change(&change(), dialect).ok())?;
        session.execute(&Statement::new(variant, dialect, arguments)?).await
    }
}

impl Batches {
    /// The largest batch that the start of `rows` fills, and its statement.
    pub fn next<'v, 'a: 'v, Cells: IntoIterator<Item = &'v Datum<'a>>>(
        &self,
        rows: impl ExactSizeIterator<Item = Cells>,
        width: usize,
        dialect: Dialect,
    ) -> (usize, &Cached) {
        let most = rows.len().min(BATCHES[0]).min(MAX_BINDS / width.max(1));
        let most = if most > 1 { fitting(rows.take(most), dialect) } else { 1 };
        let position = BATCHES.iter().take_while(|count| **count > most).count();
        (BATCHES[position], &self.0[position])
    }
}
