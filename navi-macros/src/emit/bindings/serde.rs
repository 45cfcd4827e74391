//! With the `serde` feature, a generated enum is written as its Navi definition says.

use navi_core::internal::{
    compile::spelling::spelling,
    syntax::tree::Item,
    types::structs::{Spelling, Tagging},
};
use proc_macro2::TokenStream;
use quote::quote;

/// The attributes of the enum, and those of each variant.
pub fn attributes(item: &Item<'_>, variants: &[Item<'_>]) -> (TokenStream, Vec<TokenStream>) {
    let spellings: Vec<_> = variants.iter().map(|variant| spelling(variant, &[])).collect();
    let family = spellings.first().and_then(|it| it.family.as_deref()).unwrap_or(item.name.0);
    let tagged = spellings.iter().rposition(|it| !matches!(it.tagging, Tagging::Untagged));
    let tagging = match tagged.map(|last| &spellings[last].tagging) {
        Some(Tagging::Internal(tag)) => quote!(tag = #tag),
        Some(Tagging::Adjacent(tag, content)) => quote!(tag = #tag, content = #content),
        _ => quote!(),
    };
    // Serde only lets the last variants go without a tag.
    let variant = |(position, Spelling { name, .. }): (usize, &Spelling)| match tagged {
        Some(last) if position <= last => quote!(#[serde(rename = #name)]),
        _ => quote!(#[serde(untagged)]),
    };
    let whole = quote! {
        #[derive(__navi::serde::Serialize, __navi::serde::Deserialize)]
        #[serde(crate = "__navi::serde", rename = #family, #tagging)]
    };
    (whole, spellings.iter().enumerate().map(variant).collect())
}
