//! The Rust type of a row and, where that type cannot decode itself, the code that does.

use std::cell::RefCell;

use jpql_core::check::RowType;
use jpql_core::types::{Identity, Scalar, Type, TypeSlot};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::arguments::witness;
use crate::gather::{Call, Known, identifier};

/// The run time decodes tuples up to this length by their type.
const LONGEST_TUPLE: usize = 12;

#[derive(Clone, Copy)]
pub struct Rows<'a> {
    known: &'a Known,
    call: &'a Call,
    span: Span,
    /// Whether a bare parameter of NEW has its argument's type, or the one that the constructor asks for.
    sees_arguments: bool,
    /// For a row with arrays, the statements that read its other values before those are there.
    read_first: Option<&'a RefCell<Vec<TokenStream>>>,
}

pub fn has_array(row: &RowType) -> bool {
    match row {
        RowType::Array(_) => true,
        RowType::Tuple(items) | RowType::Constructed { arguments: items, .. } => items.iter().any(has_array),
        _ => false,
    }
}

/// Whether a bare parameter is an argument of NEW.
pub fn constructs_from_argument(row: &RowType) -> bool {
    match row {
        RowType::Tuple(items) => items.iter().any(constructs_from_argument),
        RowType::Array(element) => constructs_from_argument(element),
        RowType::Constructed { arguments, .. } => {
            arguments.iter().any(|item| matches!(item, RowType::Argument(_)) || constructs_from_argument(item))
        }
        _ => false,
    }
}

pub fn has_big_number(row: &RowType) -> bool {
    match row {
        RowType::Value(ty) => ty.scalar.is_big() && ty.identity == Identity::Plain,
        RowType::Optional(inner) | RowType::Array(inner) => has_big_number(inner),
        RowType::Tuple(items) | RowType::Constructed { arguments: items, .. } => items.iter().any(has_big_number),
        _ => false,
    }
}

/// The marker that the run time has for a scalar's Rust types.
pub fn kind(scalar: Scalar) -> TokenStream {
    let name = Ident::new(if scalar == Scalar::Bytes { "u8" } else { scalar.name() }, Span::call_site());
    match scalar {
        Scalar::Text => quote!(::std::string::String),
        Scalar::Bytes => quote!(::std::vec::Vec<::core::primitive::u8>),
        _ if scalar.is_integer() || scalar.is_floating() || matches!(scalar, Scalar::Bool | Scalar::Char) => {
            quote!(::core::primitive::#name)
        }
        _ => quote!(::jpql::__private::kind::#name),
    }
}

pub fn codec(known: &Known, slot: TypeSlot) -> TokenStream {
    let (owner, index) = (known.rust_type(slot.owner), Literal::usize_unsuffixed(slot.index));
    quote!(<#owner as ::jpql::__private::CustomSlot<#index, _>>::CODEC)
}

/// `None` where the caller chooses the type.
pub fn value_type(known: &Known, ty: Type) -> Option<TokenStream> {
    Some(match (ty.identity, ty.scalar) {
        (Identity::Known(slot), _) => known.known_type(slot.owner, slot.index),
        (Identity::Custom(slot), _) => known.mentioned_type(slot.owner, slot.index),
        (Identity::Newtype(id) | Identity::Enum(id), _) => known.rust_type(id),
        (Identity::EntityType(_), _) => quote!(::jpql::EntityType),
        (_, Scalar::Decimal) => quote!(::jpql::__private::numeric::BigDecimal),
        (_, Scalar::BigInteger) => quote!(::jpql::__private::numeric::BigInt),
        (_, scalar) if scalar <= Scalar::Bytes => kind(scalar),
        _ => return None,
    })
}

fn filled_arrays() -> Ident {
    Ident::new("__arrays", Span::mixed_site())
}

impl<'a> Rows<'a> {
    pub fn new(call: &'a Call, known: &'a Known) -> Self {
        Self { known, call, span: call.literal.span(), sees_arguments: false, read_first: None }
    }

    /// A decoder that captures the arguments' types. It serves only to be checked, since a query keeps a plain `fn`.
    pub fn rehearsal(self, row: &RowType) -> Result<TokenStream, String> {
        Self { sees_arguments: true, ..self }.decoder(row)
    }

    /// The type, if it implements `Decode` and leaves nothing to check.
    pub fn self_decoding(&self, row: &RowType) -> Option<TokenStream> {
        match row {
            RowType::Value(Type { identity: Identity::Custom(_), .. })
            | RowType::Constructed { .. }
            | RowType::Array(_) => None,
            RowType::Value(ty) => value_type(self.known, *ty),
            RowType::Entity(id) => {
                Some(self.known.rust_type(*id)).map(|entity| quote!(<#entity as ::jpql::Entity>::Any))
            }
            RowType::Embeddable(id) => Some(self.known.rust_type(*id)),
            RowType::Inferred | RowType::Argument(_) => Some(quote_spanned!(self.span=> _)),
            RowType::Optional(inner) => self.self_decoding(inner).map(|inner| quote!(::core::option::Option<#inner>)),
            RowType::Tuple(items) if items.len() > LONGEST_TUPLE => None,
            RowType::Tuple(items) => items
                .iter()
                .map(|item| self.self_decoding(item))
                .collect::<Option<Vec<_>>>()
                .map(|items| quote!((#(#items,)*))),
        }
    }

    pub fn decoder(&self, row: &RowType) -> Result<TokenStream, String> {
        let [cells, shape] = locals();
        let value = self.decode(row, &quote!(#shape))?;
        Ok(quote!(|#cells, #shape| { let value = #value; ::core::result::Result::Ok(value) }))
    }

    /// A decoder that gives a `Later` of the row.
    pub fn stager(&self, row: &RowType) -> Result<TokenStream, String> {
        let ([cells, shape], statements) = (locals(), RefCell::default());
        let value = Rows { read_first: Some(&statements), ..*self }.decode(row, &quote!(#shape))?;
        let (statements, arrays) = (statements.into_inner(), filled_arrays());
        Ok(quote!(|#cells, #shape| {
            #(#statements)*
            ::core::result::Result::Ok(::jpql::__private::Later::new(move |#arrays| #value))
        }))
    }

    /// Reads an array, or a value that has none, in the first step. Gives what stands for it in the second.
    fn in_two_steps(
        &self,
        row: &RowType,
        shape: &TokenStream,
        statements: &RefCell<Vec<TokenStream>>,
    ) -> Result<TokenStream, String> {
        let ([cells, _], plain) = (locals(), Rows { read_first: None, ..*self });
        let arrays = filled_arrays();
        let array = |decode: TokenStream| quote!(::jpql::__private::array(#cells, #shape, #decode)?);
        let (value, finish) = match row {
            RowType::Array(element) if has_array(element) => {
                (array(plain.stager(element)?), quote!(.finished_elements(#arrays)))
            }
            RowType::Array(element) if let Some(ty) = plain.self_decoding(element) => {
                (array(quote!(<#ty as ::jpql::__private::Decode>::decode)), quote!(.elements(#arrays)))
            }
            RowType::Array(element) => (array(plain.decoder(element)?), quote!(.elements(#arrays))),
            _ => (plain.decode(row, shape)?, TokenStream::new()),
        };
        let name = Ident::new(&format!("__part{}", statements.borrow().len()), Span::mixed_site());
        statements.borrow_mut().push(quote!(let #name = #value;));
        Ok(quote!(#name #finish))
    }

    fn decode(&self, row: &RowType, shape: &TokenStream) -> Result<TokenStream, String> {
        let [cells, inner_shape] = locals();
        if let Some(statements) = self.read_first.filter(|_| matches!(row, RowType::Array(_)) || !has_array(row)) {
            return self.in_two_steps(row, shape, statements);
        }
        if let Some(ty) = self.self_decoding(row) {
            return Ok(quote!(<#ty as ::jpql::__private::Decode>::decode(#cells, #shape)?));
        }
        let parts = |items: &[RowType]| -> Result<Vec<TokenStream>, String> {
            items
                .iter()
                .enumerate()
                .map(|(position, item)| self.decode(item, &quote!(::jpql::__private::part(#shape, #position))))
                .collect()
        };
        Ok(match row {
            RowType::Value(ty) => self.decode_value(*ty, false, shape),
            RowType::Optional(inner) if let RowType::Value(ty) = **inner => self.decode_value(ty, true, shape),
            RowType::Optional(inner) => {
                let value = self.decode(inner, &quote!(#inner_shape))?;
                quote!(match #cells.present(#shape) {
                    ::core::option::Option::Some(#inner_shape) => ::core::option::Option::Some(#value),
                    ::core::option::Option::None => ::core::option::Option::None,
                })
            }
            // Only a rehearsal comes here.
            RowType::Array(element) => self.decode(element, shape).map(|element| quote!(::std::vec![#element]))?,
            RowType::Tuple(items) => parts(items).map(|items| quote!((#(#items,)*)))?,
            RowType::Constructed { path, fields, arguments } => {
                let values = parts(arguments)?.into_iter().zip(arguments).map(|(value, argument)| match argument {
                    RowType::Argument(parameter) if self.sees_arguments => {
                        let witness = witness(*parameter);
                        quote_spanned!(self.span=> ::jpql::__private::passed(#witness))
                    }
                    RowType::Argument(_) => value,
                    _ => quote_spanned!(self.span=> ::jpql::__private::Pass::pass(#value, 0)),
                });
                let (path, fields) = (self.names(path)?, self.names(fields)?);
                // Inside a macro, rustc does not offer to rewrite a call that has too few or too many arguments.
                let inside = self.span.resolved_at(Span::call_site());
                let new = Ident::new("new", self.call.name_span());
                match fields.is_empty() {
                    true => quote_spanned!(inside=> ({ #(#path)::*::#new })(#(#values),*)),
                    false => quote_spanned!(self.span=> #(#path)::* { #(#fields: #values),* }),
                }
            }
            _ => TokenStream::new(),
        })
    }

    fn decode_value(&self, ty: Type, optional: bool, shape: &TokenStream) -> TokenStream {
        let [cells, _] = locals();
        let name = |plain: &str| Ident::new(&format!("{plain}{}", if optional { "_optional" } else { "" }), self.span);
        if let Identity::Custom(slot) = ty.identity {
            let (codec, decode) = (codec(self.known, slot), name("decode"));
            return quote!(#codec.#decode(#cells, #shape)?);
        }
        let (chosen, kind) = (
            name("chosen"),
            if ty.scalar == Scalar::Timestamp { quote!(::jpql::__private::kind::Moment) } else { kind(ty.scalar) },
        );
        let call = quote_spanned!(self.span=> ::jpql::__private::#chosen::<_, #kind>(#cells, #shape));
        quote!(#call?)
    }

    fn names(&self, names: &[String]) -> Result<Vec<Ident>, String> {
        names
            .iter()
            .map(|name| {
                identifier(name, self.call.name_span())
                    .ok_or_else(|| format!("`{name}`, after NEW, is not a name in Rust"))
            })
            .collect()
    }
}

fn locals() -> [Ident; 2] {
    ["__row", "__shape"].map(|name| Ident::new(name, Span::mixed_site()))
}
