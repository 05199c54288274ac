//! What a derive writes after a mistake. It lets the rest of the program compile, so that one mistake is one error.
//!
//! rustc says nothing about code that depends on its error type, so the implementations here are made of that.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;

use crate::impls::{described, hidden};
use crate::input::{Derive, Input};
use crate::types::spelled;
use crate::{enums, structs};

pub enum Mistake {
    Certain(syn::Error),
    Underived(Box<Underived>),
}

/// A field whose type has no schema. A derive cannot tell whether rustc refuses that field by itself, as it does when
/// the type is not imported, so the report is left to a constant that is silent then.
pub enum Underived {
    Entity(Type),
    Value(Type),
    /// It is named like a type that a feature would bring.
    OfFeature(Type),
    /// The whole `Ref<…>`.
    Target(Type),
}

impl From<syn::Error> for Mistake {
    fn from(error: syn::Error) -> Self {
        Self::Certain(error)
    }
}

impl Underived {
    /// The value of a constant that does not compile.
    fn failure(&self) -> TokenStream {
        match self {
            Self::Entity(ty) => quote!(<#ty as __p::NamedEntity>::HOLDS),
            Self::Value(ty) => quote!(<#ty as __p::MappedType>::HOLDS),
            Self::OfFeature(ty) => quote!(<#ty as __p::TypeOfFeature>::HOLDS),
            // rustc shows the error for this type only once, as it is the same as the field's.
            Self::Target(reference) => {
                let message = format!(
                    "`{}` names its entity through a type alias: import it by `use … as …`",
                    spelled(reference)
                );
                let fail = quote_spanned!(reference.span()=> ::core::panic!("{}", #message));
                quote!({ let _: #reference; #fail })
            }
        }
    }
}

/// `unanswered` are the names of the mentioned types that have no schema.
pub fn all(derive: Derive, input: &Input, unanswered: &[Ident], mistakes: Vec<Mistake>) -> TokenStream {
    let (mut errors, mut failures) = (TokenStream::new(), Vec::new());
    for mistake in mistakes {
        match mistake {
            Mistake::Certain(error) => errors.extend(error.into_compile_error()),
            Mistake::Underived(underived) => failures.push(underived.failure()),
        }
    }
    // What is missing from a module with `compile_error!` goes unreported, and is the error type.
    let (error, unresolved) = match failures.pop_if(|_| errors.is_empty()) {
        Some(failure) => (quote!(__p::Provided<{ #failure }, ()>), error_in_fields(input)),
        None => (quote!(__mistakes::Error), quote!(__mistakes::Error)),
    };
    let (ident, implementations) = (&input.ident, implementations(derive, input));
    let items = quote! {
        #(const _: ::core::primitive::bool = #failures;)*
        type __Error = #error;
        impl __p::Broken for #ident { type Error = __Error; }
        #implementations
    };
    let items = with_fallback(unanswered, &unresolved, items);
    hidden(&quote!(mod __mistakes { #errors } #items))
}

/// The error type, if the type of any field is.
pub fn error_in_fields(input: &Input) -> TokenStream {
    let ident = &input.ident;
    let members = input.members.iter().map(|member| member.ident.to_token_stream());
    let members = members.chain(input.wrapped.iter().map(|(member, _)| member.to_token_stream()));
    let patterns = match input.variants.as_slice() {
        [] => quote!(#ident { #(#members: _),* }),
        variants => quote!(#(#ident::#variants(_))|*),
    };
    quote!(__p::Provided<{ let _ = |(#patterns): &#ident| (); true }, ()>)
}

/// Within `items`, each of `names` that is no type stands for `fallback`.
pub fn with_fallback(names: &[Ident], fallback: &TokenStream, items: TokenStream) -> TokenStream {
    if names.is_empty() {
        return items;
    }
    let names = names.iter().cloned().map(|mut name| {
        name.set_span(name.span().resolved_at(Span::call_site()));
        name
    });
    let names: Vec<Ident> = names.collect();
    let aliases: Vec<Ident> = (0..names.len()).map(|position| format_ident!("__Type{position}")).collect();
    // Such an import finds only the probe's dummy, which is a function.
    quote! {
        #(type #aliases = #fallback;)*
        #[allow(non_camel_case_types)]
        const _: () = {
            #(use #names as #aliases;)*
            const _: () = { #(type #names = #aliases;)* #items };
        };
    }
}

fn implementations(derive: Derive, input: &Input) -> TokenStream {
    let ident = &input.ident;
    let own = match derive {
        Derive::Basic => {
            enums::basic_impls(ident, &quote!(__p::Scalar::Unknown), &quote!(__Error), &enums::BasicBodies::poisoned())
        }
        Derive::Hierarchy => enums::hierarchy(&Input::broken(ident), &[]),
        Derive::Entity | Derive::Embeddable => structs::implement(derive, input, &structs::Bodies::poisoned()),
    };
    // A bound on the error type keeps rustc from checking an implementation, which a field such as `Ref<String>` would fail.
    let described = described(input, &TokenStream::new());
    let mut items = syn::parse2::<syn::File>(quote!(#described #own)).map(|file| file.items).unwrap_or_default();
    for item in &mut items {
        if let syn::Item::Impl(implementation) = item {
            implementation.generics.where_clause = syn::parse2(quote!(where __Error: ::core::marker::Sized)).ok();
        }
    }
    quote!(#(#items)*)
}
