//! The protocol between the macro's stages: `stage (crate) { tokens } "import"...`.
//!
//! A macro call cannot see another. So each module leaves a `macro_rules!` behind that appends its
//! definitions to a request and passes that on, and a request is sent through those of its imports.

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::quote;

use crate::{block, export, module, report, ty};

pub struct Request {
    /// The path of the facade crate.
    pub krate: TokenStream,
    pub body: Group,
    /// What the imports have appended, in order.
    pub exports: Vec<String>,
}

pub fn expand(input: TokenStream) -> TokenStream {
    let mut trees = input.into_iter();
    let (
        Some(TokenTree::Ident(stage)),
        Some(TokenTree::Group(krate)),
        Some(TokenTree::Group(body)),
    ) = (trees.next(), trees.next(), trees.next())
    else {
        return report::error(Span::call_site(), "call `navi!` or `ty!` instead");
    };
    let exports = trees.filter_map(|tree| crate::lex::string_value(&tree.to_string())).collect();
    let request = Request { krate: krate.stream(), body, exports };
    match stage.to_string().as_str() {
        "block" => block::expand(&request),
        "module" => {
            block::modules(&request.body).0.iter().map(|it| module::expand(it, &request)).collect()
        }
        _ => ty::expand(&request),
    }
}

impl Request {
    /// A macro call that comes back as `stage`, with the exports of the modules at these paths.
    pub fn through(
        &self,
        imports: &[TokenStream],
        stage: TokenStream,
        body: TokenStream,
    ) -> TokenStream {
        let krate = &self.krate;
        let mut hops =
            imports.iter().map(export::macro_of).chain([quote!(#krate::__private::expand)]);
        let first = hops.next();
        quote!(#first! { #({ #hops })* #stage (#krate) #body })
    }
}
