//! Arguments that the run time brings to a column's form.
//!
//! In the plan, a converted argument is another argument, with a number of its own. So whatever the SQL writer does
//! with arguments holds for these too. Once the SQL is written, their binds are pointed back at the given ones.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::program::{Bind, Piece, Template};
use crate::stored::{Conversion, Rounding};
use crate::types::Type;

/// Above the number of any argument that is given.
const STRIDE: usize = 1 << 20;

/// A conversion or none, for each part of a key.
type Parts = Vec<Option<Conversion>>;

/// Like the forms themselves, they come from attributes, so there are few.
fn known() -> MutexGuard<'static, Vec<Parts>> {
    static KNOWN: Mutex<Vec<Parts>> = Mutex::new(Vec::new());
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The number of `argument` as `parts` make it.
pub(super) fn converted(argument: usize, parts: &[Option<Conversion>]) -> usize {
    if parts.iter().all(Option::is_none) {
        return argument;
    }
    let mut known = known();
    let position = known.iter().position(|known| known == parts).unwrap_or_else(|| {
        known.push(parts.to_vec());
        known.len() - 1
    });
    argument + (position + 1) * STRIDE
}

pub fn is_converted(argument: usize) -> bool {
    argument >= STRIDE
}

/// The number of `argument` as a column of this type is to hold it.
pub fn stored_argument(argument: usize, column: Type) -> usize {
    converted(argument, &[column.form().map(|form| Conversion { form, rounding: Rounding::Down })])
}

pub fn resolve(template: &mut Template) {
    template.conditions.iter_mut().filter_map(|test| test.argument_mut()).for_each(|number| *number %= STRIDE);
    resolve_pieces(&mut template.pieces);
}

fn resolve_pieces(pieces: &mut [Piece]) {
    for piece in pieces {
        match piece {
            Piece::Text(_) => {}
            Piece::Bind(bind) => resolve_bind(bind),
            Piece::Branch { then, otherwise, .. } => [then, otherwise].into_iter().for_each(|arm| resolve_pieces(arm)),
        }
    }
}

fn resolve_bind(bind: &mut Bind) {
    let Some(number) = bind.argument_mut() else { return };
    let Some(parts) = (*number / STRIDE).checked_sub(1).and_then(|at| known().get(at).cloned()) else { return };
    *number %= STRIDE;
    let parts = match bind.plain() {
        Bind::IsEmpty(_) | Bind::HasNull(_) => return,
        Bind::Value { slot, .. } | Bind::Stored { slot, .. } => vec![parts.get(slot.part).copied().flatten()],
        _ => parts,
    };
    *bind = Bind::Converted { parts, bind: Box::new(bind.clone()) };
}
