//! The implementations for entities, mapped superclasses and embeddables.

use jpql_core::schema::{Field, FieldKind, TypeRef};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

use crate::fields::Member;
use crate::impls::{argument, codec, entity_argument};
use crate::input::{Derive, Input};

/// The parts that depend on the fields.
pub struct Bodies {
    decode: TokenStream,
    encode: TokenStream,
    encode_absent: TokenStream,
    key_type: TokenStream,
    key: TokenStream,
    set_version: TokenStream,
    /// The parent's type, if its implementations can be counted on.
    parent: Option<syn::Type>,
    /// What a query returns for it.
    any: TokenStream,
}

/// A field's type, or what its `Option` holds if the columns are the same.
fn stored_type(input: &Input, member: &Member, field: &Field) -> TokenStream {
    match field.kind {
        FieldKind::Value(TypeRef::Known(_, slot) | TypeRef::Custom(_, slot)) => input.slots[slot].name(),
        _ => member.ty.to_token_stream(),
    }
}

impl Bodies {
    pub fn poisoned() -> Self {
        let never = quote!(__p::poisoned());
        Self {
            decode: never.clone(),
            encode: TokenStream::new(),
            encode_absent: TokenStream::new(),
            key_type: quote!(<Self as __p::Broken>::Error),
            key: never,
            set_version: TokenStream::new(),
            parent: None,
            any: quote!(<Self as __p::Broken>::Error),
        }
    }

    pub fn of(input: &Input) -> Self {
        let (mut values, mut encode, mut encode_absent) = (Vec::new(), TokenStream::new(), TokenStream::new());
        for (position, (member, field)) in input.mapped().enumerate() {
            let (ident, ty) = (&member.ident, stored_type(input, member, field));
            if let FieldKind::Value(TypeRef::Custom(_, slot)) = field.kind {
                let codec = codec(slot);
                let (decode, value) = match field.optional {
                    true => (quote!(decode_optional), quote!(self.#ident.as_ref())),
                    false => (quote!(decode), quote!(::core::option::Option::Some(&self.#ident))),
                };
                values.push(quote!(#ident: #codec.#decode(__row, __p::part(__shape, #position))?));
                encode.extend(quote!(__out.column(#codec.datum(#value));));
                encode_absent.extend(quote!(__out.column(#codec.datum(::core::option::Option::None));));
            } else {
                let read = match field.kind {
                    FieldKind::Value(_) | FieldKind::Parent(_) => quote!(__p::field),
                    _ => quote!(__p::Reader::NEW.field),
                };
                values.push(quote!(#ident: #read(__row, __shape, #position)?));
                encode.extend(quote!(__p::Encode::encode(&self.#ident, __out);));
                encode_absent.extend(quote!(<#ty as __p::Encode>::encode_absent(__out);));
            }
        }
        for skipped in input.members.iter().filter(|member| member.field.is_none()) {
            let ident = &skipped.ident;
            let default = quote_spanned!(skipped.ty.span()=> ::core::default::Default::default());
            values.push(quote!(#ident: #default));
        }

        let keys = input.mapped().filter(|(_, field)| field.id).map(|(member, field)| {
            let ty = stored_type(input, member, field);
            match field.kind {
                FieldKind::Value(TypeRef::Custom(..)) => {
                    (&member.ident, quote!(__p::Provided<{ <#ty as __p::CanBeKey>::HOLDS }, #ty>))
                }
                _ => (&member.ident, ty),
            }
        });
        let (idents, types): (Vec<_>, Vec<_>) = keys.unzip();
        let (key_type, key) = match input.parent().map(|parent| (&parent.ident, &parent.ty)) {
            Some((parent, ty)) if idents.is_empty() => {
                (quote!(<#ty as __p::Lineage>::Key), quote!(__p::Lineage::key(&self.#parent)))
            }
            _ if idents.len() == 1 && input.definition.is_entity() => {
                (quote!(#(#types)*), quote!(#(__p::copy_key::<Self>(&self.#idents))*))
            }
            _ if idents.len() == 1 => (quote!(#(#types)*), quote!(#(::core::clone::Clone::clone(&self.#idents))*)),
            _ => (quote!((#(#types,)*)), quote!((#(::core::clone::Clone::clone(&self.#idents),)*))),
        };
        let versions = input.mapped().filter(|(_, field)| field.version).map(|(member, _)| &member.ident);
        let parents = input.parent().into_iter().map(|parent| &parent.ident);
        Self {
            decode: quote!(::core::result::Result::Ok(Self { #(#values),* })),
            encode,
            encode_absent,
            key_type,
            key,
            set_version: quote!(#(__p::set_version(&mut self.#versions, __version);)* #(__p::Lineage::set_version(&mut self.#parents, __version);)*),
            parent: input.parent().map(|parent| parent.ty.clone()),
            any: input.hierarchy.as_ref().map_or(quote!(Self), |any| quote!(#any)),
        }
    }
}

pub fn implement(derive: Derive, input: &Input, bodies: &Bodies) -> TokenStream {
    let Bodies { decode, encode, encode_absent, .. } = bodies;
    let (ident, name) = (&input.ident, &input.definition.name);
    let own = if derive == Derive::Embeddable { embeddable(input) } else { class(input, bodies) };
    quote! {
        impl __p::Decode for #ident {
            fn decode(__row: &mut __p::Row<'_>, __shape: &__p::Shape) -> __p::Decoded<Self> { #decode }
            fn accepts(__shape: &__p::Shape, _: &[&'static __p::Descriptor]) -> ::core::primitive::bool { __p::is_record(__shape, #name) }
        }
        impl __p::Encode for #ident {
            fn encode<'a>(&'a self, __out: &mut __p::Encoder<'a>) { #encode }
            fn encode_absent(__out: &mut __p::Encoder<'_>) { #encode_absent }
        }
        impl __p::Fits<Self> for #ident {}
        #own
    }
}

fn embeddable(input: &Input) -> TokenStream {
    let ident = &input.ident;
    let methods = quote! {
        fn datum(&self) -> __p::Datum<'static> { __p::as_argument(self) }
        fn null() -> __p::Datum<'static> { __p::absent_argument::<Self>() }
    };
    let argument = argument(ident, &quote!(Self), &methods);
    quote! {
        #[diagnostic::do_not_recommend]
        impl ::jpql::Element for #ident {
            type Item = Self;
            fn __encode_item<'a>(__item: &'a Self, __out: &mut __p::Encoder<'a>) { __p::Encode::encode(__item, __out); }
        }
        #argument
    }
}

fn class(input: &Input, Bodies { key_type, key, set_version, parent, any, .. }: &Bodies) -> TokenStream {
    let ident = &input.ident;
    let is_entity = input.definition.entity_options().is_none_or(|options| !options.mapped_superclass);
    let nearest = if is_entity { quote!(Self) } else { quote!(Below) };
    let root = parent.as_ref().map_or(nearest.clone(), |parent| quote!(<#parent as __p::Lineage>::Root<#nearest>));
    let deref = input.base.as_ref().map(|(base, ty)| {
        quote! {
            impl ::core::ops::Deref for #ident {
                type Target = #ty;
                fn deref(&self) -> &#ty { &self.#base }
            }
            impl ::core::ops::DerefMut for #ident {
                fn deref_mut(&mut self) -> &mut #ty { &mut self.#base }
            }
        }
    });
    let entity = is_entity.then(|| entity(input, key_type, any));
    let key_type = if is_entity { &quote!(<Self as ::jpql::Entity>::Key) } else { key_type };
    quote! {
        impl __p::Lineage for #ident {
            type Key = #key_type;
            type Root<Below> = #root;
            fn key(&self) -> Self::Key { #key }
            fn set_version(&mut self, __version: &__p::Datum<'_>) { #set_version }
        }
        #deref #entity
    }
}

fn entity(input: &Input, key_type: &TokenStream, any: &TokenStream) -> TokenStream {
    let (ident, name) = (&input.ident, &input.definition.name);
    let (hierarchy, argument) = (input.hierarchy.iter(), entity_argument(ident));
    quote! {
        #[diagnostic::do_not_recommend]
        impl ::jpql::Entity for #ident {
            type Key = #key_type;
            type Any = #any;
            type Root = <Self as __p::Lineage>::Root<Self>;
            const NAME: &'static ::core::primitive::str = #name;
            fn __key(&self) -> Self::Key { __p::Lineage::key(self) }
            fn __set_version(&mut self, __version: &__p::Datum<'_>) { __p::Lineage::set_version(self, __version); }
        }
        #[diagnostic::do_not_recommend]
        impl ::jpql::Persistent for #ident {
            type Entity = Self;
            fn __class(&self) -> &'static __p::Descriptor { <Self as __p::Described>::descriptor() }
            fn __encode<'a>(&'a self, __out: &mut __p::Encoder<'a>) { __p::Encode::encode(self, __out); }
            fn __decode(__row: &mut __p::Row<'_>, __shape: &__p::Shape) -> __p::Decoded<Self> { __p::Decode::decode(__row, __shape) }
            fn __entity(&self) -> &Self { self }
            fn __entity_mut(&mut self) -> &mut Self { self }
        }
        #[diagnostic::do_not_recommend]
        impl ::jpql::Element for #ident {
            type Item = #any;
            fn __encode_item<'a>(__item: &'a #any, __out: &mut __p::Encoder<'a>) { __out.key_of(__item); }
        }
        #(#[diagnostic::do_not_recommend] impl __p::HierarchyOf for #hierarchy { type Parent = #ident; })*
        #argument
    }
}
