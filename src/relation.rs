//! The types of relation fields. None of them loads anything by itself.

use std::any::Any;
use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use diesel::sql_types;

use crate::datum::Datum;
use crate::mapping::argument::{Argument, Given, kind};
use crate::mapping::encode::{self, Encode, Encoder, Members};
use crate::mapping::{Described, Element, Entity};

/// The owning side of a many-to-one or one-to-one relation: the target's key, and the target once it is fetched.
///
/// Two `Ref`s are equal if their keys are.
///
#[doc = include_str!("../docs/api/ref.md")]
#[derive(diesel::expression::AsExpression, diesel::deserialize::FromSqlRow)]
#[diesel(sql_type = sql_types::SmallInt)]
#[diesel(sql_type = sql_types::Integer)]
#[diesel(sql_type = sql_types::BigInt)]
#[diesel(sql_type = sql_types::Text)]
#[cfg_attr(feature = "postgres", diesel(sql_type = sql_types::Uuid))]
pub struct Ref<T: Entity> {
    pub(crate) key: T::Key,
    pub(crate) target: Fetched,
}

/// The inverse side of a one-to-one relation. Its default is "not fetched".
///
#[doc = include_str!("../docs/api/one.md")]
pub struct One<T>(pub(crate) Fetched, pub(crate) PhantomData<fn() -> T>);

/// A collection of entities, embeddables or basic values. Its default is "not fetched", which is not "empty".
///
/// Clones share the elements.
///
#[doc = include_str!("../docs/api/many.md")]
pub struct Many<T>(Fetched, PhantomData<fn() -> T>);

/// A collection whose elements each have a key. Its default is "not fetched".
///
#[doc = include_str!("../docs/api/many-map.md")]
pub struct ManyMap<K, V>(Fetched, PhantomData<fn(K) -> V>);

pub(crate) type Entry<K, V> = (<K as Element>::Item, <V as Element>::Item);

/// The elements arrive after their owners have been built, with the statement that fetches them.
pub struct Shared<T>(pub Option<Arc<OnceLock<Vec<T>>>>);

/// What a relation has fetched, if anything. Were its type in view, rustc would follow relations through the whole model
/// to prove one entity `Send`, and run into its recursion limit.
#[derive(Clone, Default)]
pub(crate) struct Fetched(Option<Arc<dyn Any + Send + Sync>>);

impl UnwindSafe for Fetched {}
impl RefUnwindSafe for Fetched {}

impl Fetched {
    pub fn of<T: Any + Send + Sync>(content: T) -> Self {
        Self(Some(Arc::new(content)))
    }

    fn get<T: Any>(&self) -> Option<&T> {
        self.0.as_ref()?.downcast_ref()
    }

    fn items<T: Any>(&self) -> Option<&[T]> {
        self.get::<OnceLock<Vec<T>>>()?.get().map(Vec::as_slice)
    }

    fn items_mut<T: Any + Clone + Send + Sync>(&mut self) -> Option<&mut Vec<T>> {
        if Arc::get_mut(self.0.as_mut()?).is_none() {
            *self = Self::of(OnceLock::from(self.items::<T>()?.to_vec()));
        }
        Arc::get_mut(self.0.as_mut()?)?.downcast_mut::<OnceLock<Vec<T>>>()?.get_mut()
    }
}

impl<T: Entity> Ref<T> {
    /// A reference to the entity with this key.
    ///
    #[doc = include_str!("../docs/api/ref.md")]
    pub fn new(key: T::Key) -> Self {
        Self { key, target: Fetched::default() }
    }

    /// The target's key, which is always there.
    ///
    #[doc = include_str!("../docs/api/ref.md")]
    pub fn id(&self) -> T::Key {
        self.key.clone()
    }

    /// The target, if it was fetched.
    ///
    #[doc = include_str!("../docs/api/ref.md")]
    pub fn get(&self) -> Option<&T::Any> {
        self.target.get()
    }
}

impl<T: Entity> One<T> {
    /// `None` if it was not fetched, and `Some(None)` if there is no target.
    ///
    #[doc = include_str!("../docs/api/one.md")]
    pub fn get(&self) -> Option<Option<&T::Any>> {
        self.0.get::<Option<T::Any>>().map(Option::as_ref)
    }
}

impl<T: Element> Many<T> {
    /// The elements, if they were fetched.
    ///
    #[doc = include_str!("../docs/api/many-get.md")]
    pub fn get(&self) -> Option<&[T::Item]> {
        self.0.items()
    }

    /// The elements, for changing them before an `update`.
    ///
    #[doc = include_str!("../docs/api/many-get.md")]
    pub fn get_mut(&mut self) -> Option<&mut Vec<T::Item>>
    where
        T::Item: Clone,
    {
        self.0.items_mut()
    }
}

impl<K: Element, V: Element> ManyMap<K, V> {
    /// The entries, if they were fetched.
    ///
    #[doc = include_str!("../docs/api/many-map-get.md")]
    pub fn get(&self) -> Option<&[Entry<K, V>]> {
        self.0.items()
    }

    /// The entries, for changing them before an `update`.
    ///
    #[doc = include_str!("../docs/api/many-map-get.md")]
    pub fn get_mut(&mut self) -> Option<&mut Vec<Entry<K, V>>>
    where
        Entry<K, V>: Clone,
    {
        self.0.items_mut()
    }

    /// The value for `key`, by a search through the entries.
    ///
    #[doc = include_str!("../docs/api/many-map-get.md")]
    pub fn lookup<Q: ?Sized>(&self, key: &Q) -> Option<&V::Item>
    where
        K::Item: PartialEq<Q>,
    {
        self.get()?.iter().find(|(own, _)| own == key).map(|(_, value)| value)
    }
}

impl<T: Entity> From<&T> for Ref<T> {
    fn from(entity: &T) -> Self {
        Self::new(entity.__key())
    }
}

impl<T: Entity> Clone for Ref<T> {
    fn clone(&self) -> Self {
        Self { key: self.key.clone(), target: self.target.clone() }
    }
}

impl<T: Entity<Key: PartialEq>> PartialEq for Ref<T> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl<T: Entity<Key: Eq>> Eq for Ref<T> {}

impl<T: Entity<Key: Hash>> Hash for Ref<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl<T: Entity<Key: Debug, Any: Debug>> Debug for Ref<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Ref").field(self.get().map_or(&self.key as &dyn Debug, |target| target)).finish()
    }
}

impl<T: Entity> Encode for Ref<T> {
    fn encode<'a>(&'a self, out: &mut Encoder<'a>) {
        self.key.encode(out);
    }

    fn encode_absent(out: &mut Encoder<'_>) {
        T::Key::encode_absent(out);
    }
}

#[diagnostic::do_not_recommend]
impl<T: Entity> Argument for Ref<T> {
    type Kind = T::Root;
    type Item = T::Root;
    type Presence = kind::Plain;
    type Owned = Self;

    fn given() -> Given {
        Given::described(T::Root::descriptor())
    }

    fn datum(&self) -> Datum<'static> {
        encode::as_argument(&self.key)
    }

    fn null() -> Datum<'static> {
        encode::absent_argument::<T::Key>()
    }
}

impl<T: Entity> Members for One<T> {
    fn members(&self) -> Option<Vec<[Vec<Datum<'_>>; 2]>> {
        None
    }
}

impl<T: Element> Members for Many<T> {
    fn members(&self) -> Option<Vec<[Vec<Datum<'_>>; 2]>> {
        Some(self.get()?.iter().map(|item| [Vec::new(), encode::columns(|out| T::__encode_item(item, out))]).collect())
    }
}

impl<K: Element, V: Element> Members for ManyMap<K, V> {
    fn members(&self) -> Option<Vec<[Vec<Datum<'_>>; 2]>> {
        let entries = self.get()?.iter().map(|(key, value)| {
            [encode::columns(|out| K::__encode_item(key, out)), encode::columns(|out| V::__encode_item(value, out))]
        });
        Some(entries.collect())
    }
}

/// What the relations that lie outside their owner's row have in common.
macro_rules! outside_relations {
    ($($name:ident<$($generic:ident: $bound:ident),*> of $content:ty;)*) => {$(
        impl<$($generic),*> Default for $name<$($generic),*> {
            fn default() -> Self {
                Self(Fetched::default(), PhantomData)
            }
        }

        impl<$($generic),*> Clone for $name<$($generic),*> {
            fn clone(&self) -> Self {
                Self(self.0.clone(), PhantomData)
            }
        }

        impl<$($generic: $bound),*> Encode for $name<$($generic),*> {
            fn encode<'a>(&'a self, out: &mut Encoder<'a>) {
                out.relations.push(Some(self));
            }

            fn encode_absent(out: &mut Encoder<'_>) {
                out.relations.push(None);
            }
        }

        impl<$($generic: $bound),*> Debug for $name<$($generic),*> where $content: Debug {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self.get() {
                    Some(content) => content.fmt(out),
                    None => out.write_str("NotFetched"),
                }
            }
        }

        impl<$($generic: $bound),*> PartialEq for $name<$($generic),*> where $content: PartialEq {
            fn eq(&self, other: &Self) -> bool {
                self.get() == other.get()
            }
        }

        impl<$($generic: $bound),*> Eq for $name<$($generic),*> where $content: Eq {}
    )*};
}

outside_relations! {
    One<T: Entity> of T::Any;
    Many<T: Element> of T::Item;
    ManyMap<K: Element, V: Element> of Entry<K, V>;
}

macro_rules! collections {
    ($($name:ident<$($generic:ident),*> of $item:ty;)*) => {$(
        impl<$($generic: Element),*> $name<$($generic),*> {
            pub(crate) fn awaiting(items: Shared<$item>) -> Self {
                Self(Fetched(items.0.map(|items| items as _)), PhantomData)
            }
        }

        impl<$($generic: Element),*> From<Vec<$item>> for $name<$($generic),*> {
            fn from(items: Vec<$item>) -> Self {
                Self(Fetched::of(OnceLock::from(items)), PhantomData)
            }
        }

        impl<$($generic: Element),*> FromIterator<$item> for $name<$($generic),*> {
            fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> Self {
                Self::from(Vec::from_iter(items))
            }
        }
    )*};
}

collections! {
    Many<T> of T::Item;
    ManyMap<K, V> of Entry<K, V>;
}
