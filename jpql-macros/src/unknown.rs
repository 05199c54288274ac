//! Has rustc explain an entity's name that means nothing: it knows which names are close, and what could be imported.
//!
//! Its fix for a close name would replace the whole query. It offers none for code that a derive has written, so the
//! name is looked up by one.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

/// An expression that fails to compile, with one error.
pub fn entity(name: &Ident) -> TokenStream {
    // rustc's note on where the error comes from shows the derive by the name that it has here.
    quote_spanned!(name.span()=> {
        use ::jpql::__private::Lookup as jpql;
        #[derive(jpql)]
        #[allow(dead_code, non_camel_case_types)]
        struct #name {}
        ::jpql::__private::unknown_entity::<__Named>()
    })
}

pub fn lookup(item: TokenStream) -> TokenStream {
    let Ok(syn::DeriveInput { ident: mut name, .. }) = syn::parse2(item) else { return TokenStream::new() };
    name.set_span(Span::call_site());
    // `self::` looks past that struct, and past the probes' dummies.
    quote!(type __Named = self::#name;)
}
