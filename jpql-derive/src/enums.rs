//! `Basic` for enums and newtypes, and `Hierarchy`.

use jpql_core::schema::{Case, Kind, TypeRef};
use jpql_core::types::Tag;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{DataEnum, Error, Expr, Fields, Lit, Result, Type};

use crate::attributes::Attributes;
use crate::impls::{codec, entity_argument, scalar};
use crate::input::{Input, every};
use crate::types::Slots;

fn discriminant(expr: &Expr) -> Result<i64> {
    match expr {
        Expr::Lit(literal) if let Lit::Int(number) = &literal.lit => number.base10_parse::<i32>().map(i64::from),
        Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Neg(_)) => discriminant(&unary.expr).map(|number| -number),
        Expr::Group(group) => discriminant(&group.expr),
        _ => Err(Error::new_spanned(expr, "an enum that is stored by `ordinal` needs plain numbers here")),
    }
}

pub fn read_basic(data: &DataEnum, attributes: &mut Attributes, idents: &mut Vec<Ident>) -> Result<Kind> {
    let is_ordinal = attributes.flag("ordinal")?;
    let rename = if is_ordinal { None } else { attributes.rename_all()? };
    let (mut variants, mut next) = (Vec::<(String, Tag)>::new(), 0);
    for variant in &data.variants {
        if !matches!(variant.fields, Fields::Unit) {
            return Err(Error::new_spanned(
                &variant.fields,
                "a column holds only the variant, so `Basic` needs variants without fields",
            ));
        }
        let (name, mut own) = (variant.ident.unraw().to_string(), Attributes::read(&variant.attrs, "jpql")?);
        let tag = if is_ordinal {
            next = variant.discriminant.as_ref().map_or(Ok(next), |(_, number)| discriminant(number))? + 1;
            Tag::Number(next - 1)
        } else {
            Tag::Text(own.name("name")?.unwrap_or_else(|| Case::apply(rename, &name)))
        };
        own.finish("this variant")?;
        if let Some((twin, _)) = variants.iter().find(|(_, other)| *other == tag) {
            return Err(Error::new(variant.ident.span(), format!("`{name}` would be stored just like `{twin}`")));
        }
        variants.push((name, tag));
        idents.push(variant.ident.clone());
    }
    Ok(Kind::Enum(variants))
}

pub fn read_hierarchy(data: &DataEnum, slots: &mut Slots, idents: &mut Vec<Ident>) -> Result<Kind> {
    idents.extend(data.variants.iter().map(|variant| variant.ident.clone()));
    let classes = data.variants.iter().map(|variant| match &variant.fields {
        Fields::Unnamed(fields) if fields.unnamed.len() == 1 => slots.linked(&fields.unnamed[0].ty),
        _ => Err(Error::new(
            variant.ident.span(),
            format!("each variant holds one entity: write `{0}({0})`", variant.ident),
        )),
    });
    every(classes).map(Kind::Hierarchy)
}

pub struct BasicBodies {
    read: TokenStream,
    datum: TokenStream,
    null: TokenStream,
}

impl BasicBodies {
    pub fn poisoned() -> Self {
        Self { read: quote!(__p::poisoned()), datum: quote!(__p::poisoned()), null: quote!(__p::poisoned()) }
    }
}

pub fn basic_impls(
    ident: &Ident,
    scalar: &TokenStream,
    stored_as: &TokenStream,
    BasicBodies { read, datum, null }: &BasicBodies,
) -> TokenStream {
    quote! {
        impl __p::Basic for #ident {
            const SCALAR: __p::Scalar = #scalar;
            const DESCRIPTOR: ::core::option::Option<fn() -> &'static __p::Descriptor> =
                ::core::option::Option::Some(<Self as __p::Described>::descriptor);
            fn read(__row: &__p::Row<'_>, __cell: &__p::Cell) -> __p::Decoded<::core::option::Option<Self>> { #read }
            fn datum(&self) -> __p::Datum<'_> { #datum }
            fn null() -> __p::Datum<'static> { #null }
        }
        impl __p::StoredAs for #ident { type Kind = #stored_as; }
        impl __p::Fits<Self> for #ident {}
        __p::basic_argument!(#ident => #ident);
    }
}

pub fn basic(input: &Input, variants: &[(String, Tag)]) -> TokenStream {
    let tags = variants.iter().map(|(_, tag)| match tag {
        Tag::Text(text) => quote!(#text),
        Tag::Number(number) => quote!(#number),
    });
    let (tags, idents, positions) = (tags.collect::<Vec<_>>(), &input.variants, 0..variants.len());
    let (own, find, wrap, stored_as) = match variants.first() {
        Some((_, tag @ Tag::Number(_))) => {
            (tag.scalar(), quote!(variant_by_number), quote!(Datum::Int), quote!(__p::Ordinal))
        }
        _ => (
            jpql_core::types::Scalar::Text,
            quote!(variant_by_name),
            quote!(static_text),
            quote!(::std::string::String),
        ),
    };
    let read = quote! {
        ::core::result::Result::Ok(match __p::#find(__row, __cell, &[#(#tags),*])? {
            #(::core::option::Option::Some(#positions) => ::core::option::Option::Some(Self::#idents),)*
            _ => ::core::option::Option::None,
        })
    };
    let datum = quote!(__p::#wrap(match self { #(Self::#idents => #tags),* }));
    basic_impls(&input.ident, &scalar(own), &stored_as, &BasicBodies { read, datum, null: quote!(__p::Datum::Null) })
}

pub fn newtype(input: &Input, inner: TypeRef, member: &syn::Member, ty: &Type) -> TokenStream {
    let (own, stored_as, read, datum, null) = match inner {
        TypeRef::Custom(own, slot) => {
            let (codec, sql_type) = (codec(slot), &input.slots[slot].sql_type);
            let datum = quote!(#codec.datum(::core::option::Option::Some(&self.#member)));
            (
                scalar(own),
                quote!(__p::Declared<#sql_type>),
                quote!(#codec.read),
                datum,
                quote!(#codec.datum(::core::option::Option::None)),
            )
        }
        _ => {
            let basic = quote!(<#ty as __p::Basic>);
            (
                quote!(#basic::SCALAR),
                quote!(<#ty as __p::StoredAs>::Kind),
                quote!(#basic::read),
                quote!(#basic::datum(&self.#member)),
                quote!(#basic::null()),
            )
        }
    };
    let read = quote!(::core::result::Result::Ok(#read(__row, __cell)?.map(|__inner| Self { #member: __inner })));
    basic_impls(&input.ident, &own, &stored_as, &BasicBodies { read, datum, null })
}

pub fn hierarchy(input: &Input, slots: &[usize]) -> TokenStream {
    let (ident, variants, positions) = (&input.ident, &input.variants, 0..slots.len());
    let types: Vec<&Type> = slots.iter().map(|slot| &input.slots[*slot].ty).collect();
    let (parent, rest) = match slots {
        [] => (quote!(<Self as __p::Broken>::Error), Some(quote!(_ => __p::poisoned(),))),
        _ => (quote!(<Self as __p::HierarchyOf>::Parent), None),
    };
    let each = |body: TokenStream| quote!(match self { #(Self::#variants(__class) => #body,)* #rest });
    let (itself, class) = (each(quote!(__class)), each(quote!(::jpql::Persistent::__class(__class))));
    let (encode, argument) = (each(quote!(::jpql::Persistent::__encode(__class, __out))), entity_argument(ident));
    quote! {
        impl __p::Decode for #ident {
            fn decode(__row: &mut __p::Row<'_>, __shape: &__p::Shape) -> __p::Decoded<Self> {
                match __row.variant(__shape)? {
                    #((#positions, __shape) => __p::Decode::decode(__row, __shape).map(Self::#variants),)*
                    _ => ::core::result::Result::Err(__p::misfit()),
                }
            }
            fn accepts(__shape: &__p::Shape, __unit: &[&'static __p::Descriptor]) -> ::core::primitive::bool {
                __p::is_hierarchy(__shape, __unit, &[#(<#types as __p::Decode>::accepts),*])
            }
        }
        #[diagnostic::do_not_recommend]
        impl ::jpql::Persistent for #ident {
            type Entity = #parent;
            fn __class(&self) -> &'static __p::Descriptor { #class }
            fn __encode<'a>(&'a self, __out: &mut __p::Encoder<'a>) { #encode }
            fn __decode(__row: &mut __p::Row<'_>, __shape: &__p::Shape) -> __p::Decoded<Self> { __p::Decode::decode(__row, __shape) }
            fn __entity(&self) -> &#parent { self }
            fn __entity_mut(&mut self) -> &mut #parent { self }
        }
        impl ::core::ops::Deref for #ident {
            type Target = #parent;
            fn deref(&self) -> &#parent { #itself }
        }
        impl ::core::ops::DerefMut for #ident {
            fn deref_mut(&mut self) -> &mut #parent { #itself }
        }
        #(impl ::core::convert::From<#types> for #ident {
            fn from(__class: #types) -> Self { Self::#variants(__class) }
        })*
        #argument
    }
}
