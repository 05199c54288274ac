//! Traits that only steer what rustc infers of a call, and what it says of a wrong one.

use crate::mapping::{Entity, Persistent};

/// The key that `insert` gives. A collection, which is no entity, has one too, or rustc would report it a second time.
pub trait Keyed {
    type Key;
}

#[diagnostic::do_not_recommend]
impl<P: Persistent> Keyed for P {
    type Key = <P::Entity as Entity>::Key;
}

impl<P: Persistent> Keyed for Vec<P> {
    type Key = <P::Entity as Entity>::Key;
}

impl<P: Persistent, const N: usize> Keyed for [P; N] {
    type Key = <P::Entity as Entity>::Key;
}

/// Anything that implements [`IntoIterator`] with the item `T`.
#[diagnostic::on_unimplemented(
    message = "this call takes several values, such as `&values` or `[value]`, and not `{Self}`",
    label = "borrow a collection, or put one value in an array",
    note = "for one entity there are `jpql::insert` and `jpql::upsert`"
)]
pub trait Several<T> {
    fn each(self) -> impl Iterator<Item = T>;
}

#[diagnostic::do_not_recommend]
impl<I: IntoIterator<Item = T>, T> Several<T> for I {
    fn each(self) -> impl Iterator<Item = T> {
        self.into_iter()
    }
}

/// Hands an argument's type to rustc indirectly.
///
/// - `impl Itself<This: Trait<impl Sized>>` has a type parameter that rustc infers, and that a caller's `::<…>` does not
///   count. `impl Trait<impl Sized>` is not allowed.
/// - With `impl Itself<This = P>`, a wrong `P` is one error. With a plain `P` it is one for the argument, and one more for
///   a result type that depends on it.
pub trait Itself {
    type This: ?Sized;

    fn this_mut(&mut self) -> &mut Self::This;
    fn into_this(self) -> Self::This
    where
        Self: Sized,
        Self::This: Sized;
}

impl<T: ?Sized> Itself for T {
    type This = Self;

    fn this_mut(&mut self) -> &mut Self {
        self
    }

    fn into_this(self) -> Self
    where
        Self: Sized,
    {
        self
    }
}
