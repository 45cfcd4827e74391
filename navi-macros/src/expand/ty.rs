//! Expands `ty!`.

use std::sync::Arc;

use navi_core::{
    Error, Limits,
    internal::{
        base::source::Origin,
        check::check,
        host::load::Loader,
        syntax::{Arena, parse::Parser},
    },
};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};

use crate::{
    check::{
        export::{Imported, checking_loader},
        request::Request,
    },
    emit::table,
    ide,
    parse::{
        header::is_path,
        lex,
        report::{self, Places},
    },
};

pub fn expand(request: &Request) -> TokenStream {
    let trees: Vec<_> = request.body.stream().into_iter().collect();
    let value = value(&trees, request);
    if !ide::is_present() || !request.exports.is_empty() {
        return value;
    }
    let mentions = ide::mentions_in_expression(&trees);
    quote!({ #mentions #value })
}

fn value(trees: &[TokenTree], request: &Request) -> TokenStream {
    let [keyword, rest @ ..] = trees else { return evaluation(None, trees, request) };
    if !lex::is_word(keyword, "in") {
        return evaluation(None, trees, request);
    }
    let comma = rest.iter().position(|tree| lex::is_mark(tree, ','));
    let path =
        comma.map(|comma| (lex::flattened(rest[..comma].iter().cloned()), &rest[comma + 1..]));
    let Some((path, expression)) = path.filter(|it| is_path(&it.0)) else {
        return report::error(
            keyword.span(),
            "expected a module and a comma: `ty!(in module, expression)`",
        );
    };
    let path: TokenStream = path.into_iter().collect();
    if request.exports.is_empty() {
        return request.through(&[path], quote!(ty), request.body.to_token_stream());
    }
    evaluation(Some(path), expression, request)
}

fn evaluation(module: Option<TokenStream>, trees: &[TokenTree], request: &Request) -> TokenStream {
    let (arena, limits) = (Arena::new(), Limits::default());
    let end = trees.last().map_or_else(Span::call_site, TokenTree::span);
    let (tokens, positions) = lex::lex(trees, end, true, &arena);
    let mut parser = Parser::new(tokens, &arena, &limits);
    let (expression, origin) = (parser.program(), Origin::after_tokens(positions.spans.len()));
    let mut errors: Vec<Error> =
        parser.finish().into_iter().map(|fault| fault.into_error(&origin)).collect();

    let names: Vec<_> = (0..positions.splices.len()).map(lex::splice_name).collect();
    let (imported, standard) = (Imported::load(&request.exports), checking_loader());
    let parent = imported.modules().next().map(Arc::clone).or(standard.parent.clone());
    let loaded = Loader { parent, origin, ..standard }
        .load_expression(&names.iter().map(String::as_str).collect::<Vec<_>>(), &expression);
    if !imported.is_broken {
        errors.extend_from_slice(check(&loaded, limits, None).report.errors());
    }

    let places = Places { spans: &positions.spans, includes: &[], fallback: end };
    let (errors, table, krate) =
        (errors.iter().map(|it| places.error(it)), table::expression(&expression), &request.krate);
    let value = if module.is_none() && names.is_empty() {
        quote! {
            static __VALUE: __navi::OnceCell<__navi::Type> = __navi::OnceCell::new();
            __navi::constant(&__VALUE, &__EXPRESSION)
        }
    } else {
        let scope =
            module.map_or_else(|| quote!(__navi::Scope::standard), |path| quote!(#path::scope));
        // Rustc ignores the invisible group around a fragment, so it gets real brackets.
        let arguments = positions
            .splices
            .iter()
            .map(|name| quote_spanned!(name.span()=> ::core::clone::Clone::clone(&(#name))));
        quote! {
            static __COMPILED: __navi::OnceCell<__navi::Expression> = __navi::OnceCell::new();
            __navi::evaluate(&__COMPILED, #scope, &[#(#names),*], &__EXPRESSION, &[#(::core::convert::Into::into(#arguments)),*])
        }
    };
    quote!({
        use #krate::__private as __navi;
        #(#errors)*
        static __EXPRESSION: __navi::table::Definition = {
            use __navi::table::*;
            #table
        };
        #value
    })
}
