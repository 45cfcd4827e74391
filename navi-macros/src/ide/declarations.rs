//! A module's names as Rust items.
//!
//! A value that is plainly one struct has that struct's type. Any other is a `__Set`, which has every field.

use std::collections::{BTreeMap, BTreeSet};

use navi_core::Limits;
use navi_core::internal::base::span;
use navi_core::internal::syntax::Arena;
use navi_core::internal::syntax::lex::{Dialect, lex};
use navi_core::internal::syntax::parse::Parser;
use navi_core::internal::syntax::tree::{Expr, ExprKind, Field, Item, ItemKind, Name};
use navi_std::PRELUDE;
use proc_macro2::{Span, TokenStream};
use quote::quote;

use super::{ident, is_capitalised};
use crate::parse::report::Places;

/// The items under one `prefix::`.
#[derive(Default)]
struct Namespace {
    items: BTreeMap<String, TokenStream>,
    inner: BTreeMap<String, Namespace>,
}

#[derive(Default)]
struct Declarations {
    root: Namespace,
    fields: BTreeMap<String, TokenStream>,
}

/// The hidden module of a module with these items. `imports` are paths as beside the macro call.
pub fn declarations(
    items: &[Item<'_>],
    places: &Places<'_>,
    imports: &[TokenStream],
    imported: &[&str],
) -> TokenStream {
    let mut all = Declarations::standard();
    // An import's own items come by `use`, and only its fields are needed here.
    let mut others = Declarations::default();
    imported.iter().for_each(|text| others.add_text(text));
    all.root.items.retain(|name, _| !others.root.items.contains_key(name));
    all.fields.extend(others.fields);
    items.iter().for_each(|item| all.add(item, &|span| places.first(span)));
    let paths = imports.iter().map(|path| match path.to_string().split(' ').next() {
        Some("super" | "self") => quote!(super::super::super::#path),
        _ => quote!(#path),
    });
    all.finish(quote! {
        mod __imports {
            use super::super::super::*;
            #(pub use #paths::__names::*;)*
        }
        pub use __imports::*;
    })
}

pub fn standard_declarations() -> TokenStream {
    Declarations::standard().finish(TokenStream::new())
}

impl Declarations {
    fn standard() -> Self {
        let mut all = Self::default();
        all.add_text(PRELUDE);
        all
    }

    fn add_text(&mut self, text: &str) {
        let arena = Arena::new();
        let mut parser =
            Parser::new(lex(text, 0, Dialect::Text, &arena), &arena, &Limits::default());
        parser.module().iter().for_each(|item| self.add(item, &|_| Span::call_site()));
    }

    fn add(&mut self, item: &Item<'_>, place: &dyn Fn(span::Span) -> Span) {
        let Name(path, span) = item.name;
        let (prefix, last) = path.rsplit_once("::").unwrap_or(("", path));
        let last_token = span::Span { start: span.end.saturating_sub(1), ..span };
        let Some(name) = ident(last, place(last_token)) else { return };
        let declaration = match item.kind {
            ItemKind::Struct(fields) => {
                let fields = self.fields(fields, &quote!(pub), place);
                quote!(pub struct #name { #(#fields,)* })
            }
            ItemKind::Enum(variants) => {
                let variants = variants.iter().filter_map(|variant| {
                    let name = ident(variant.name.0.rsplit("::").next()?, place(variant.name.1))?;
                    let fields =
                        if let ItemKind::Struct(fields) = variant.kind { fields } else { &[] };
                    let (docs, fields) = (variant.docs, self.fields(fields, &quote!(), place));
                    let fields = (!fields.is_empty()).then(|| quote!({ #(#fields,)* }));
                    Some(quote!(#[doc = #docs] #name #fields))
                });
                let (variants, same): (Vec<_>, _) =
                    (variants.collect(), ident(last, Span::call_site()));
                quote! {
                    pub enum #name { #(#variants,)* }
                    impl ::core::ops::Deref for #same {
                        type Target = __Set;
                        fn deref(&self) -> &__Set { loop {} }
                    }
                }
            }
            ItemKind::Def(signature, _) | ItemKind::Intrinsic(signature, _) => {
                let parameters = signature.parameters.iter().map(|it| {
                    let (name, ty) = (ident(it.name.0, Span::call_site()), type_of(&it.value));
                    name.map_or_else(|| quote!(_: #ty), |name| quote!(#name: #ty))
                });
                let result = signature.returns.as_ref().map_or_else(|| quote!(__Set), type_of);
                quote!(pub fn #name(#(#parameters),*) -> #result { loop {} })
            }
            // A member of a group names it, and has its outputs as fields.
            ItemKind::Node(items) | ItemKind::Group(items) => {
                let mut seen = BTreeSet::new();
                let ports = items.iter().filter(|it| {
                    matches!(it.kind, ItemKind::Input { .. } | ItemKind::Output { .. })
                        && seen.insert(it.name.0)
                });
                let fields = ports.filter_map(|port| {
                    let (name, docs) = (
                        ident(port.name.0, place(port.name.1))?,
                        format!("{}\n\n```text\n{port:#}\n```", port.docs),
                    );
                    Some(quote!(#[doc = #docs] pub #name: __Set))
                });
                quote!(pub struct #name { #(#fields,)* })
            }
            ItemKind::Let { value, .. } if is_capitalised(path) => {
                let ty = type_of(value);
                quote!(pub type #name = #ty;)
            }
            ItemKind::Let { value, .. } => {
                let ty = type_of(value);
                quote!(pub const #name: #ty = loop {};)
            }
            _ => return,
        };
        let docs = format!("{}\n\n```text\n{item:#}\n```", item.docs);
        let segments = prefix.split("::").filter(|it| !it.is_empty());
        let home = segments
            .fold(&mut self.root, |outer, name| outer.inner.entry(name.to_owned()).or_default());
        home.items.insert(last.to_owned(), quote!(#[doc = #docs] #declaration));
    }

    /// `__Set` gets the fields too.
    fn fields(
        &mut self,
        fields: &[Field<'_>],
        visibility: &TokenStream,
        place: &dyn Fn(span::Span) -> Span,
    ) -> Vec<TokenStream> {
        let field = |field: &Field<'_>| {
            let (name, ty) = (ident(field.name.0, place(field.name.1))?, type_of(&field.value));
            let docs = format!("{}\n\n```text\n{field}\n```", field.docs);
            self.fields.insert(field.name.0.to_owned(), quote!(#[doc = #docs] pub #name: __Set));
            Some(quote!(#[doc = #docs] #visibility #name: #ty))
        };
        fields.iter().filter_map(field).collect()
    }

    fn finish(self, imports: TokenStream) -> TokenStream {
        let (items, fields) = (self.root.tokens(), self.fields.values());
        quote! {
            #[doc(hidden)]
            #[allow(warnings, nonstandard_style)]
            pub mod __names {
                #imports
                /// Some set of Navi values.
                pub struct __Set { #(#fields,)* }
                pub fn __some<T>() -> T { loop {} }
                #items
            }
        }
    }
}

impl Namespace {
    fn tokens(&self) -> TokenStream {
        let inner = self.inner.iter().filter_map(|(name, inner)| {
            let (name, items) = (ident(name, Span::call_site())?, inner.tokens());
            Some(quote!(pub mod #name { use super::*; #items }))
        });
        self.items.values().cloned().chain(inner).collect()
    }
}

fn type_of(expr: &Expr<'_>) -> TokenStream {
    let (ExprKind::Name(name) | ExprKind::Struct(&Name(name, _), ..)) = expr.0 else {
        return quote!(__Set);
    };
    let plain =
        (is_capitalised(name) && !name.contains("::")).then(|| ident(name, Span::call_site()));
    plain.flatten().map_or_else(|| quote!(__Set), |name| quote!(#name))
}
