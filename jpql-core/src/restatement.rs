//! What a caller can ask of a SELECT beyond its text: the order that it chose, and the rows after a cursor.
//!
//! The query is compiled again with these worked in, so the database sees what it would if they had been written.

use crate::program::Dialect;
use crate::stored::Form;
use crate::types::{Scalar, StoredAs, Type};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Restatement {
    pub sorts: Vec<ChosenSort>,
    pub view: View,
}

/// The value of one `:sort` parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct ChosenSort {
    pub argument: usize,
    /// Names with commas between them, and a minus before each descending one.
    pub keys: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum View {
    #[default]
    Rows,
    /// Each owner of a fetched collection stands once.
    Page,
    /// Likewise, and in a unique order. The shape is a pair of the row and its sort keys.
    Window(Window),
}

/// A cursor has to hold what the database sorts by, and that is not always the value that loads.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    pub dialect: Dialect,
    /// The keys that are ENUM or SET columns of MySQL. These sort by a value's place in their type, but compare with text as text.
    pub by_place: Vec<usize>,
    /// `None` for the first rows.
    pub seek: Option<Seek>,
}

/// One stretch of the rows after a cursor, which an index on the sort keys can reach directly.
/// The cursor's values follow the query's own arguments; a decimal is a pair of itself and its text.
#[derive(Clone, Debug, PartialEq)]
pub struct Seek {
    /// For each key, whether the cursor has NULL there.
    pub nulls: Vec<bool>,
    /// How many leading keys equal the cursor's.
    pub tied: usize,
    /// What the next key has.
    pub stretch: Stretch,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stretch {
    /// A later value, or the same one where the remaining keys come later.
    Onwards,
    Later,
    Null,
    NotNull,
}

/// The unique order of a window.
#[derive(Clone, Debug, Default)]
pub struct UniqueOrder {
    /// The same for two queries that sort alike.
    pub description: String,
    pub nulls: Vec<Nulls>,
}

/// Where a key's NULLs sort.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Nulls {
    Never,
    First,
    Last,
}

impl ChosenSort {
    /// Each name, and whether it descends.
    pub fn keys(&self) -> impl Iterator<Item = (&str, bool)> {
        self.keys.split_terminator(',').map(|key| (key.trim_start_matches(['-', '+']), key.starts_with('-')))
    }
}

impl Window {
    /// What a column of the type `ty` is sorted as, if values that load alike can have different places.
    pub fn stored_scalar(&self, ty: Type) -> Option<Scalar> {
        let has_spellings = match ty.stored_as {
            StoredAs::Usual => matches!(ty.scalar, Scalar::Bool | Scalar::Date | Scalar::Decimal | Scalar::Uuid),
            StoredAs::Canonical { .. } => true,
            // It may have digits beyond the microsecond.
            StoredAs::Form(form @ Form::Pattern(_)) => form.sorts(),
            StoredAs::Form(_) | StoredAs::Lookup(_) => false,
        };
        match self.dialect {
            _ if !has_spellings => None,
            Dialect::Sqlite => Some(Scalar::Opaque),
            Dialect::Mysql | Dialect::Mariadb if ty.scalar == Scalar::Bool => Some(Scalar::Long),
            _ => ty.form().map(Form::scalar),
        }
    }
}

impl UniqueOrder {
    /// The stretches that follow a cursor, in order. No index serves `a > 1 OR a IS NULL` everywhere, so NULLs get their own.
    ///
    /// A seek starts at the first row that ties with the cursor. Where many rows share its first `crowded` keys, those
    /// are read apart, so that it does not have to pass them all.
    pub fn seeks(&self, nulls: &[bool], crowded: usize) -> Vec<Seek> {
        let Some(last) = nulls.len().checked_sub(1) else { return Vec::new() };
        let deepest = (crowded..last).find(|key| !nulls[*key]).unwrap_or(last);
        let mut seeks = Vec::new();
        for (tied, place) in self.nulls.iter().enumerate().take(deepest + 1).rev() {
            let values = if tied == deepest && tied < last { Stretch::Onwards } else { Stretch::Later };
            let stretches: &[Stretch] = match (nulls[tied], place) {
                (false, Nulls::Last) => &[values, Stretch::Null],
                (false, _) => &[values],
                (true, Nulls::First) => &[Stretch::NotNull],
                (true, _) => &[],
            };
            seeks.extend(stretches.iter().map(|stretch| Seek { nulls: nulls.to_vec(), tied, stretch: *stretch }));
        }
        seeks
    }
}
