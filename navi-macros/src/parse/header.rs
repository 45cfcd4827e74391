//! The Rust around the definitions: modules, their attributes, and paths.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{
    Attribute, Expr, ExprLit, Lit, LitStr, Meta, Path, Token, Visibility,
    parse::{ParseStream, Parser},
    punctuated::Punctuated,
};

use crate::parse::{comment, lex, report};

/// `attributes visibility mod name { inner attributes, body }`.
pub struct Header {
    pub attributes: Vec<Attribute>,
    pub inner_attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    pub body: Vec<TokenTree>,
    pub braces: Group,
}

impl Header {
    pub fn is_public(&self) -> bool {
        matches!(self.visibility, Visibility::Public(_))
    }

    /// The attributes of this name as outer ones, also from inside `cfg_attr`.
    pub fn attributes_named(&self, name: &str) -> TokenStream {
        let all = self.attributes.iter().chain(&self.inner_attributes);
        let found = all.flat_map(|attribute| named(&attribute.meta, name));
        quote!(#(#[#found])*)
    }
}

fn named(meta: &Meta, name: &str) -> Vec<TokenStream> {
    if meta.path().is_ident(name) {
        return vec![meta.to_token_stream()];
    }
    let conditional = |input: ParseStream<'_>| {
        let mut condition = TokenStream::new();
        while !input.peek(Token![,]) {
            condition.extend([input.parse::<TokenTree>()?]);
        }
        input.parse::<Token![,]>()?;
        let inner = Punctuated::<Meta, Token![,]>::parse_terminated(input)?;
        let found = inner.iter().flat_map(|meta| named(meta, name));
        Ok(found.map(|meta| quote!(cfg_attr(#condition, #meta))).collect())
    };
    match meta {
        Meta::List(list) if list.path.is_ident("cfg_attr") => {
            list.parse_args_with(conditional).unwrap_or_default()
        }
        _ => Vec::new(),
    }
}

/// The modules of a block, up to the first thing that is none, and the error for that.
pub fn modules(block: &Group) -> (Vec<Header>, Option<TokenStream>) {
    let mut modules = Vec::new();
    let all = |input: ParseStream<'_>| {
        while !input.is_empty() {
            modules.push(header(input)?);
        }
        Ok(())
    };
    let mistake = all.parse2(lex::flattened(block.stream()).into_iter().collect()).err();
    (modules, mistake.map(|error| report::error(error.span(), &error.to_string())))
}

fn header(input: ParseStream<'_>) -> syn::Result<Header> {
    let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
    let message = "expected a module\nhelp: put the definitions in one: `pub mod name { ... }`";
    let no_module = syn::Error::new(input.span(), message);
    let head = || {
        syn::Result::Ok((input.parse::<Token![mod]>()?, input.parse()?, input.parse::<Group>()?))
    };
    let (_, name, braces) =
        head().ok().filter(|it| it.2.delimiter() == Delimiter::Brace).ok_or(no_module)?;
    let content = |input: ParseStream<'_>| {
        Ok((input.call(Attribute::parse_inner)?, input.parse::<TokenStream>()?))
    };
    let (inner_attributes, body) = content.parse2(braces.stream())?;
    let [attributes, inner_attributes] = [attributes, inner_attributes].map(without_margins);
    Ok(Header {
        attributes,
        inner_attributes,
        visibility,
        name,
        body: lex::with_items_opened(body),
        braces,
    })
}

/// Rustdoc only strips a `/** */` comment that has not been through a macro.
fn without_margins(mut attributes: Vec<Attribute>) -> Vec<Attribute> {
    for attribute in attributes.iter_mut().filter(|it| it.path().is_ident("doc")) {
        if let Meta::NameValue(pair) = &mut attribute.meta
            && let Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) = &mut pair.value
            && text.value().contains('\n')
        {
            *text = LitStr::new(&comment::block_lines(&text.value()).join("\n"), text.span());
        }
    }
    attributes
}

/// Whether the tokens are a plain path, such as `crate::a::b`.
pub fn is_path(trees: &[TokenTree]) -> bool {
    Path::parse_mod_style.parse2(trees.iter().cloned().collect()).is_ok()
}

/// A path that is written inside the module, as it reads one level up, where the macro is called.
pub fn beside_the_call(path: &[TokenTree]) -> Option<TokenStream> {
    let start = if path.len() > 3 && lex::is_word(&path[0], "super") { 3 } else { 0 };
    is_path(path).then(|| path[start..].iter().cloned().collect())
}
