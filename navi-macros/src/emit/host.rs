//! Binds each `intrinsic def` and `node` to its Rust function, so that rustc compares the two.

use std::sync::Arc;

use navi_core::{
    Limits, Type,
    internal::{
        base::{source::Origin, span::Span},
        check,
        program::Module,
        syntax::{
            Fault,
            tree::{Item, ItemKind, Signature},
        },
        types::fields::split_errors,
    },
};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

use super::parameter_order;
use crate::{
    check::request::Features,
    parse::{
        lex::{self, Positions},
        report::Places,
    },
};

const MOST_PARAMETERS: usize = 8;

pub struct Binder<'a> {
    pub positions: &'a Positions,
    pub origin: &'a Origin,
    pub places: &'a Places<'a>,
    pub module: &'a Arc<Module>,
    /// The name of the Rust module.
    pub name: &'a Ident,
    pub krate: &'a TokenStream,
    pub features: Features,
}

#[derive(Default)]
pub struct Bound {
    /// Calls on the module's `ScopeBuilder`.
    pub links: TokenStream,
    /// No item inside a function can name its `Self`. So a function that does is put in one of
    /// these cells by one of the statements, which stand where the macro is called.
    pub cells: TokenStream,
    pub statements: TokenStream,
    pub warnings: Vec<Fault>,
}

impl Binder<'_> {
    pub fn bind(&self, items: &[Item<'_>], faults: &mut Vec<Fault>) -> Bound {
        let mut bound = Bound::default();
        for (position, item) in items.iter().enumerate() {
            bound.warnings.extend(self.parameters_out_of_order(item));
            if let Some(function) = item.binding {
                bound.links.extend(
                    self.node(item, function)
                        .map_err(|fault| faults.push(fault))
                        .unwrap_or_default(),
                );
            }
            let ItemKind::Intrinsic(signature, function) = item.kind else { continue };
            let name = item.name.0;
            let Some((function, span)) = function.and_then(|span| self.rust_at(span)) else {
                let fault = Fault::new(
                    item.name.1,
                    format!("the intrinsic `{name}` needs a Rust function"),
                );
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
            let Some(compared) = self.compared(name, signature, &function, span) else { continue };
            if !has_outer_self(&function) {
                bound.links.extend(quote_spanned!(span=> .intrinsic(#name, #compared)));
                continue;
            }
            let (module, cell) = (self.name, format_ident!("__LATE_{position}"));
            let (count, is_variadic) = (signature.parameters.len(), signature.is_variadic);
            bound.cells.extend(quote!(pub(super) static #cell: __navi::Late = __navi::Late::new(#count, #is_variadic);));
            bound.links.extend(quote!(.late_intrinsic(#name, &#module::#cell)));
            bound.statements.extend(quote!(#module::#cell.bind(#compared);));
        }
        bound
    }

    fn parameters_out_of_order(&self, item: &Item<'_>) -> Option<Fault> {
        let (written, declared): (_, Vec<_>) = match item.kind {
            ItemKind::Node(items) => (
                item.binding?,
                items
                    .iter()
                    .filter(|it| matches!(it.kind, ItemKind::Input { .. }))
                    .map(|it| it.name.0)
                    .collect(),
            ),
            ItemKind::Intrinsic(signature, function) => {
                (function?, signature.parameters.iter().map(|it| it.name.0).collect())
            }
            _ => return None,
        };
        parameter_order::check(&self.rust_at(written)?.0, item.name.0, &declared, written)
    }

    fn node(&self, item: &Item<'_>, written: Span) -> Result<TokenStream, Fault> {
        if !self.features.run {
            return Err(Fault::new(written, "binding a node needs the feature `run`")
                .help("add `features = [\"run\"]` to the dependency on `navi-types`"));
        }
        let name = item.name.0;
        let (Some((function, span)), Ok(node)) =
            (self.rust_at(written), self.module.node(name, Limits::default()))
        else {
            return Ok(TokenStream::new());
        };
        if has_outer_self(&function) {
            return Err(Fault::new(written, "a node cannot be bound through `Self`")
                .help("write the name of the type"));
        }
        let compared = crate::emit::run::signature::compared(&node, &function, span, self.krate);
        Ok(quote!(.bound_node(#name, #compared)))
    }

    /// The function, in an expression that only compiles if it fits the declaration. No generated
    /// name is in scope where the user's tokens stand.
    fn compared(
        &self,
        name: &str,
        signature: &Signature<'_>,
        function: &TokenStream,
        span: proc_macro2::Span,
    ) -> Option<TokenStream> {
        let (parameters, result) = check::signature(self.module, name, Limits::default())?;
        let krate = self.krate;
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
        let (result, checker) = (result_marker(result), quote_spanned!(span=> as_declared));
        let definition = quote! {
            fn #checker<#(#generics: #bounds,)* R: #declared::Gives<#declared::#result>, F: ::core::ops::Fn(#(#generics),*) -> R>(__function: F) -> F {
                __function
            }
        };
        Some(
            quote_spanned!(span=> { let __function = #function; { #definition as_declared(__function) } }),
        )
    }

    /// The Rust syntax at a span, which is a token of the block or a stretch of an included file.
    fn rust_at(&self, span: Span) -> Option<(TokenStream, proc_macro2::Span)> {
        let rust = match self.origin.locate(span) {
            Some(location) => location.source().text()[location.span()].parse().ok()?,
            None => self.positions.rust.get(&span.start)?.iter().cloned().collect(),
        };
        Some((rust, self.places.first(span)))
    }
}

fn has_outer_self(function: &TokenStream) -> bool {
    mentions(function, "Self") && !mentions(function, "impl")
}

fn mentions(stream: &TokenStream, word: &str) -> bool {
    stream.clone().into_iter().any(|tree| match tree {
        TokenTree::Group(group) => mentions(&group.stream(), word),
        tree => lex::is_word(&tree, word),
    })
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
    ty.without(&navi_core::internal::types::fit::null_in(ty).unwrap_or_else(Type::never))
}

fn parameter_marker(declared: &Type, markers: &TokenStream) -> TokenStream {
    let present = without_null(declared);
    match kind_of(&present, &plain_kinds()).map(|kind| format_ident!("{kind}")) {
        Some(kind) if present == *declared => quote!(#markers::#kind),
        Some(kind) => quote!(#markers::OrNull<#markers::#kind>),
        None => quote!(#markers::Set),
    }
}

fn result_marker(declared: Type) -> Ident {
    let values = navi_core::internal::base::budget::Budget::unlimited(|budget| {
        split_errors(&declared, budget)
    });
    let values = values.map_or(declared, |it| it.0);
    let (values, kinds) = (without_null(&values), &plain_kinds()[1..]);
    let other = if kinds.iter().any(|kind| values.overlaps(&kind.1)) { "Mixed" } else { "Set" };
    format_ident!("{}", kind_of(&values, kinds).unwrap_or(other))
}
