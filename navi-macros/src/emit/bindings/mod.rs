//! A module's definitions as Rust items.
//!
//! A user's struct may be called `Result` or `Type`, so every name here is written as a full path.

mod function;
mod names;
mod node_handle;
mod serde;
mod structure;

pub use names::KEYWORDS;
#[cfg(feature = "run")]
pub use names::setter_name;
use names::{Namespace, camel_case, snake_case};
use navi_core::internal::syntax::Fault;
use navi_core::internal::syntax::tree::{Item, ItemKind, Name};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::check::request::Features;
use crate::parse::comment;
use crate::parse::report::Places;

/// A definition in the docs is cut off after this many bytes.
const LONGEST_OUTLINE: usize = 2000;

struct Bindings<'a> {
    places: &'a Places<'a>,
    features: Features,
    faults: &'a mut Vec<Fault>,
    warnings: Vec<Fault>,
    types: Namespace,
    functions: Namespace,
}

/// The Rust items, and the warnings about them.
pub fn emit(
    items: &[Item<'_>],
    places: &Places<'_>,
    features: Features,
    faults: &mut Vec<Fault>,
) -> (TokenStream, Vec<Fault>) {
    let (types, functions) = (Namespace::reserving(&[]), Namespace::reserving(&["scope"]));
    let mut bindings =
        Bindings { places, features, faults, warnings: Vec::new(), types, functions };
    (items.iter().filter_map(|item| bindings.item(item)).collect(), bindings.warnings)
}

impl Bindings<'_> {
    fn item(&mut self, item: &Item<'_>) -> Option<TokenStream> {
        match item.kind {
            ItemKind::Let { .. } => self.value(item),
            ItemKind::Def(signature, _) | ItemKind::Intrinsic(signature, _) => {
                self.function(item, signature)
            }
            ItemKind::Struct([]) => self.unit(item),
            ItemKind::Struct(fields) => self.view(item, fields),
            ItemKind::Enum(variants)
                if variants.iter().all(|it| matches!(it.kind, ItemKind::Struct([]))) =>
            {
                self.enumeration(item, variants)
            }
            ItemKind::Enum(variants) => {
                let whole = self.value(item);
                Some(
                    variants.iter().filter_map(|variant| self.item(variant)).chain(whole).collect(),
                )
            }
            ItemKind::Node(items) => self.node(item, items, "node"),
            ItemKind::Group(items) => self.node(item, items, "group"),
            _ => None,
        }
    }

    /// An identifier points at the Navi name, for "go to definition", but counts as the macro's own,
    /// so that lints pass it by.
    fn span(&self, name: Name<'_>) -> Span {
        Span::call_site().located_at(self.places.first(name.1))
    }

    fn type_name(&mut self, name: Name<'_>, suffix: &str) -> Option<Ident> {
        self.types.claim(camel_case(name.0) + suffix, name, self.span(name), self.faults)
    }

    fn function_name(&mut self, name: Name<'_>) -> Option<Ident> {
        self.functions.claim(snake_case(name.0), name, self.span(name), self.faults)
    }

    fn member_name(
        &mut self,
        within: &mut Namespace,
        rust: String,
        name: Name<'_>,
    ) -> Option<Ident> {
        within.claim(rust, name, self.span(name), self.faults)
    }
}

/// The user's comment, or `summary` if there is none, followed by the Navi definition.
fn docs(comment: &str, summary: &str, outline: &str) -> TokenStream {
    let comment = &comment::unindented(&comment.lines().collect::<Vec<_>>()).join("\n");
    let shown = &outline[..outline.floor_char_boundary(LONGEST_OUTLINE)];
    let ellipsis = if shown.len() < outline.len() { " ..." } else { "" };
    let text = format!(
        "{}\n\n```text\n{shown}{ellipsis}\n```",
        if comment.is_empty() { summary } else { comment }
    );
    quote!(#[doc = #text])
}

fn item_docs(item: &Item<'_>, noun: &str) -> TokenStream {
    docs(item.docs, &format!("The {noun} `{}`.", item.name.0), &format!("{item:#}"))
}

fn result_of(success: TokenStream) -> TokenStream {
    quote!(::core::result::Result<#success, __navi::Error>)
}
