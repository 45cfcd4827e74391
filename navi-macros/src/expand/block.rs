//! Splits a block into its modules, and sends each on its way.

use proc_macro2::TokenStream;
use quote::quote;

use crate::{
    check::request::Request,
    expand::module,
    ide,
    parse::{
        header::{Header, beside_the_call, modules},
        lex,
    },
};

pub fn expand(request: &Request) -> TokenStream {
    let (modules, mistake) = modules(&request.body);
    let expanded = modules.iter().map(|header| {
        let Header { attributes, visibility, name, braces, .. } = header;
        let conditions = header.attributes_named("cfg");
        let imports: Vec<_> =
            lex::import_paths(&header.body).iter().filter_map(|it| beside_the_call(it)).collect();
        if imports.is_empty() && conditions.is_empty() {
            return module::expand(header, request);
        }
        // A condition on the call takes the module's imports and errors away with it.
        let call = request.through(
            &imports,
            quote!(module),
            quote!({ #(#attributes)* #visibility mod #name #braces }),
        );
        quote!(#conditions #call)
    });
    let mentions = modules.iter().filter(|_| ide::is_present()).map(ide::mentions);
    mentions.chain(expanded).chain(mistake).collect()
}
