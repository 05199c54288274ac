//! A statement with its values.

use std::borrow::Cow;

use jpql_core::program::{Bind, Dialect};

use super::{Bound, Chosen, Few, Variant};
use crate::datum::{Datum, NULL};
use crate::error::Error;

pub struct Statement<'a> {
    pub variant: Chosen<'a>,
    values: Few<Bound<'a>>,
    /// Any further row is not wanted.
    pub first_row_only: bool,
}

pub struct Paging {
    pub limit: i64,
    pub offset: i64,
}

impl<'a> Statement<'a> {
    /// Still without its values.
    #[inline]
    pub fn of(variant: Chosen<'a>) -> Self {
        Self { variant, values: Few::Many(Vec::new()), first_row_only: false }
    }

    pub fn new(variant: Chosen<'a>, dialect: Dialect, arguments: &'a [Datum<'a>]) -> Result<Self, Error> {
        let mut statement = Self::of(variant);
        statement.bind(dialect, arguments)?;
        Ok(statement)
    }

    pub fn plain(sql: String) -> Self {
        Self::of(Variant::plain(sql).uncached())
    }

    #[inline]
    pub fn bind(&mut self, dialect: Dialect, arguments: &'a [Datum<'a>]) -> Result<(), Error> {
        let argument = |position: usize| arguments.get(position).unwrap_or(NULL);
        let [(Bind::Value { slot, scalar }, _)] = *self.variant.binds else { return self.bind_each(dialect, argument) };
        self.values = Few::One(Bound::plain(argument(slot.argument).part(slot.part), scalar));
        Ok(())
    }

    pub fn bind_each(&mut self, dialect: Dialect, argument: impl Fn(usize) -> &'a Datum<'a>) -> Result<(), Error> {
        let mut values = Vec::with_capacity(self.variant.texts.len().saturating_sub(1));
        for (bind, item) in &self.variant.binds {
            match Bound::as_given(bind, &argument) {
                Some(value) => values.push(value),
                None => values.push(Bound::of(bind, *item, dialect, &argument)?),
            }
        }
        self.values = Few::Many(values);
        Ok(())
    }

    /// Binds the limit and the offset that end a paged statement.
    pub fn bind_page(&mut self, Paging { limit, offset }: Paging) {
        for (value, _) in
            self.values.iter_mut().zip(&self.variant.binds).filter(|(_, (bind, _))| *bind == Bind::PageEnd)
        {
            *value = Bound::row_count(limit.saturating_add(offset));
        }
        self.values.extend([limit, offset].map(Bound::row_count));
    }

    pub fn into_owned(self) -> Statement<'static> {
        let values = self.values.iter().map(Bound::to_owned).collect();
        Statement { variant: Cow::Owned(self.variant.into_owned()), values, first_row_only: self.first_row_only }
    }

    #[inline]
    pub fn values(&self) -> &[Bound<'a>] {
        &self.values
    }

    /// The same values between other texts.
    #[cfg(feature = "async")]
    pub fn reworded(&self, variant: Variant) -> Statement<'static> {
        let values = self.values.iter().map(Bound::to_owned).collect();
        Statement { variant: Cow::Owned(variant.into()), values, first_row_only: self.first_row_only }
    }

    #[cfg(feature = "async")]
    pub fn writes(&self) -> bool {
        let starts = |text: &String| ["INSERT", "UPDATE", "DELETE"].iter().any(|verb| text.starts_with(verb));
        self.variant.texts.first().is_some_and(starts)
    }

    pub fn uses_own_functions(&self) -> bool {
        self.variant.texts.iter().any(|text| text.contains("jpql_"))
    }
}
