//! The query macros of the `jpql` crate. Depend on that crate instead.

mod arguments;
mod ask;
mod expand;
mod gather;
mod links;
mod rows;
mod unknown;

use proc_macro::TokenStream;

/// Checks a JPQL query against the entities in scope, and gives a `Select` or a `Mutation`.
#[proc_macro]
pub fn jpql(input: TokenStream) -> TokenStream {
    gather::step(input.into(), false).into()
}

/// Like `jpql!`, but takes only the language of the JPA 2.0 reference, and names any extension that a query uses.
#[proc_macro]
pub fn strict(input: TokenStream) -> TokenStream {
    gather::step(input.into(), true).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn remember(input: TokenStream) -> TokenStream {
    links::remember(input.into());
    TokenStream::new()
}

#[doc(hidden)]
#[proc_macro_derive(Lookup)]
pub fn lookup(input: TokenStream) -> TokenStream {
    unknown::lookup(input.into()).into()
}
