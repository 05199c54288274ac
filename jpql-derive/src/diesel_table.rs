//! With `diesel_table`, has rustc compare each column of an entity with diesel's `table!`.

use jpql_core::schema::{Definition, Field, FieldKind, Kind, TypeRef, is_rust_identifier, names_field};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Path;
use syn::spanned::Spanned;

use crate::types::unwrapped;
use crate::verify::Linked;

struct Column {
    /// In the database.
    name: String,
    /// In `table!`, where that differs.
    ident: Option<Ident>,
    optional: bool,
    ty: TokenStream,
    span: Span,
}

pub fn checks(linked: &Linked<'_>) -> TokenStream {
    let Some(table) = &linked.input.diesel_table else { return TokenStream::new() };
    let mut columns = Vec::new();
    for (member, field) in linked.input.mapped() {
        let (ty, span) = (unwrapped(&member.ty, "Option").unwrap_or(&member.ty), member.ty.span());
        let own = |default: String, ty: TokenStream| {
            let name = field.options.names.first().cloned().unwrap_or(default);
            Column { name, ident: member.diesel_column.clone(), optional: field.optional, ty, span }
        };
        match &field.kind {
            FieldKind::Value(TypeRef::Custom(_, slot)) => {
                let sql_type = &linked.input.slots[*slot].sql_type;
                columns.push(own(field.name.clone(), quote!(__p::Declared<#sql_type>)));
            }
            FieldKind::Value(reference) => match linked.neighbour(*reference) {
                Some(embeddable @ Definition { kind: Kind::Embeddable(_), .. }) => {
                    columns.extend(embedded(field, embeddable, &quote!(#ty), span))
                }
                _ => columns.push(own(field.name.clone(), quote!(#ty))),
            },
            FieldKind::Reference(slot) => {
                let key: Vec<&Field> =
                    linked.neighbours[*slot].iter().flat_map(Definition::fields).filter(|field| field.id).collect();
                let stem = key.first().map_or("id", |key| key.options.names.first().unwrap_or(&key.name));
                columns.extend((key.len() <= 1).then(|| own(format!("{}_{stem}", field.name), quote!(#ty))));
            }
            _ => {}
        }
    }
    columns.iter().map(|column| check(table, column)).collect()
}

/// An embeddable's own columns of standard types. What lies deeper is not in sight of this derive.
fn embedded<'a>(
    holder: &'a Field,
    embeddable: &'a Definition,
    ty: &'a TokenStream,
    span: Span,
) -> impl Iterator<Item = Column> + 'a {
    embeddable.fields().iter().filter_map(move |field| {
        let ty = match field.kind {
            FieldKind::Value(TypeRef::Plain(jpql_core::types::Scalar::Text)) => quote!(::std::string::String),
            FieldKind::Value(TypeRef::Plain(scalar)) => scalar.name().replace("Vec", "::std::vec::Vec").parse().ok()?,
            FieldKind::Value(TypeRef::Known(_, slot)) => {
                Some(Literal::usize_unsuffixed(slot)).map(|slot| quote!(<#ty as __p::Slot<#slot>>::Type))?
            }
            _ => return None,
        };
        let renamed = holder
            .options
            .overrides
            .iter()
            .find(|(path, _)| names_field(path, &field.name))
            .and_then(|(_, names)| names.first().cloned());
        let prefixed =
            || holder.options.prefix.clone().unwrap_or_default() + field.options.names.first().unwrap_or(&field.name);
        Some(Column {
            name: renamed.unwrap_or_else(prefixed),
            ident: None,
            optional: holder.optional || field.optional,
            ty,
            span,
        })
    })
}

fn check(table: &Path, Column { name, ident, optional, ty, span }: &Column) -> TokenStream {
    let is_nameable = is_rust_identifier(name) && !["_", "self", "Self", "crate", "super"].contains(&name.as_str());
    let Some(ident) = ident.clone().or_else(|| is_nameable.then(|| Ident::new_raw(name, *span))) else {
        return syn::Error::new(*span, "say what `table!` calls this column: `#[jpql(diesel_column = …)]`")
            .into_compile_error();
    };
    let presence = Ident::new(if *optional { "Optional" } else { "Plain" }, *span);
    let message =
        format!("`table!` gives `{ident}` an SQL name other than `{name}`: put that name in `#[jpql(column = …)]`")
            .replace(['{', '}'], "");
    quote_spanned! {*span=>
        const _: () = {
            type Column = #table::#ident;
            __p::agrees::<Column, __p::kind::#presence, #ty>();
            ::core::assert!(__p::same_name(<Column as __p::diesel::Column>::NAME, #name), #message);
        };
    }
}
