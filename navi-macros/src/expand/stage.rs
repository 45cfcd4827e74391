//! Reads a request, and hands it to the stage that it names.

use proc_macro2::{Span, TokenStream, TokenTree};

use crate::{
    check::request::{Features, Request},
    expand::{block, module, ty},
    parse::{header, lex::is_word, report},
};

pub fn expand(input: TokenStream) -> TokenStream {
    let mut trees = input.into_iter().peekable();
    let [serde, run] = ["serde", "run"].map(|name| trees.next_if(|it| is_word(it, name)).is_some());
    let (
        Some(TokenTree::Ident(stage)),
        Some(TokenTree::Group(krate)),
        Some(TokenTree::Group(body)),
    ) = (trees.next(), trees.next(), trees.next())
    else {
        return report::error(Span::call_site(), "call `navi!` or `ty!` instead");
    };
    let exports = trees.filter_map(|tree| crate::parse::lex::string_value(&tree)).collect();
    let request =
        Request { features: Features { run, serde }, krate: krate.stream(), body, exports };
    match stage.to_string().as_str() {
        "block" => block::expand(&request),
        "module" => {
            header::modules(&request.body).0.iter().map(|it| module::expand(it, &request)).collect()
        }
        _ => ty::expand(&request),
    }
}
