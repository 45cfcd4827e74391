//! Binds each `intrinsic def` to its Rust function, so that rustc compares the two.

use navi_core::{
    Limits, Type,
    base::{source::Origin, span::Span},
    check,
    program::Module,
    syntax::{
        Fault,
        tree::{Item, ItemKind},
    },
    types::fields::split_errors,
};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

use crate::{lex::Positions, report::Places};

const MOST_PARAMETERS: usize = 8;

/// The calls of `ScopeBuilder::intrinsic` for a module.
pub fn bind(
    items: &[Item<'_>],
    positions: &Positions,
    origin: &Origin,
    places: &Places<'_>,
    module: &Module,
    krate: &TokenStream,
    faults: &mut Vec<Fault>,
) -> TokenStream {
    let mut calls = TokenStream::new();
    for item in items {
        let ItemKind::Intrinsic(signature, function) = item.kind else { continue };
        let name = item.name.0;
        let Some((function, span)) =
            function.and_then(|span| Some((rust_at(span, positions, origin)?, places.first(span))))
        else {
            let fault =
                Fault::new(item.name.1, format!("the intrinsic `{name}` needs a Rust function"));
            faults.push(fault.help("name it after the return type: `= path::to::function;`"));
            continue;
        };
        if signature.parameters.len() > MOST_PARAMETERS {
            let fault = Fault::new(
                item.name.1,
                format!("an intrinsic has at most {MOST_PARAMETERS} parameters"),
            );
            faults.push(fault.help("group some of them in a struct"));
            continue;
        }
        // If a declared type is wrong, the check has said so.
        let Some((parameters, result)) = check::signature(module, name, Limits::default()) else {
            continue;
        };
        let declared = quote!(#krate::__private::declared);
        let generics: Vec<_> = (0..parameters.len()).map(|at| format_ident!("P{at}")).collect();
        let bounds = parameters.iter().enumerate().map(|(at, parameter)| {
            let marker = parameter_marker(parameter, &declared);
            let is_rest = signature.is_variadic && at + 1 == parameters.len();
            if is_rest {
                quote!(#declared::Takes<#declared::Rest<#marker>>)
            } else {
                quote!(#declared::Takes<#marker>)
            }
        });
        let result = result_marker(result);
        let compared = quote_spanned!(span=> as_declared(function));
        let function = quote_spanned!(span=> let function = #function;);
        let (checker, method) =
            (quote_spanned!(span=> as_declared), quote_spanned!(span=> intrinsic));
        calls.extend(quote! {
            .#method(#name, {
                fn #checker<#(#generics: #bounds,)* R: #declared::Gives<#declared::#result>, F: ::core::ops::Fn(#(#generics),*) -> R>(function: F) -> F {
                    function
                }
                #function
                #compared
            })
        });
    }
    calls
}

/// The Rust syntax at a span, which is a token of the block or a stretch of an included file.
fn rust_at(span: Span, positions: &Positions, origin: &Origin) -> Option<TokenStream> {
    match origin.locate(span) {
        Some(location) => location.source().text()[location.span()].parse().ok(),
        None => positions.rust.get(&span.start).map(|trees| trees.iter().cloned().collect()),
    }
}

/// The first of these kinds that holds all of `ty`.
fn kind_of(ty: &Type, kinds: &[(&'static str, Type)]) -> Option<&'static str> {
    kinds.iter().find(|kind| ty.is_subset_of(&kind.1)).map(|kind| kind.0)
}

fn plain_kinds() -> [(&'static str, Type); 4] {
    [
        ("Int", Type::int()),
        ("Number", Type::number()),
        ("Text", Type::string()),
        ("Bool", Type::bool()),
    ]
}

fn without_null(ty: &Type) -> Type {
    ty.without(&navi_core::types::fit::null_in(ty).unwrap_or_else(Type::never))
}

fn parameter_marker(declared: &Type, markers: &TokenStream) -> TokenStream {
    let present = without_null(declared);
    match kind_of(&present, &plain_kinds()).map(|kind| format_ident!("{kind}")) {
        Some(kind) if present == *declared => quote!(#markers::#kind),
        Some(kind) => quote!(#markers::OrNull<#markers::#kind>),
        None => quote!(#markers::Set),
    }
}

fn result_marker(declared: Type) -> proc_macro2::Ident {
    let values =
        navi_core::base::budget::Budget::unlimited(|budget| split_errors(&declared, budget));
    let values = values.map_or(declared, |it| it.0);
    let (values, kinds) = (without_null(&values), &plain_kinds()[1..]);
    let other = if kinds.iter().any(|kind| values.overlaps(&kind.1)) { "Mixed" } else { "Set" };
    format_ident!("{}", kind_of(&values, kinds).unwrap_or(other))
}
