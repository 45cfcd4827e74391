//! The expander, called directly.

use navi_core::{
    Limits,
    internal::syntax::{
        Arena,
        lex::{Dialect, lex},
        parse::Parser,
        token::Tokens,
    },
};
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use proptest::{
    prelude::*,
    sample::select,
    strategy::ValueTree,
    test_runner::{Config, RngSeed, TestRunner},
};
use quote::quote;

fn expand(stage: TokenStream, body: &TokenStream) -> TokenStream {
    crate::expand::stage::expand(quote!(#stage (::navi) { #body }))
}

fn seeded() -> Config {
    Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        ..Config::default()
    }
}

#[test]
fn an_expansion_is_plain_rust_and_the_same_each_time() {
    let block = quote! {
        pub mod sizes {
            /// Twice as much.
            def double(n: int) = n * 2;
            struct Size { side: uint }
            node Grow { input size: Size; output side = double(size.side); }
        }
    };
    let expansion = expand(quote!(block), &block);
    assert_eq!(expansion.to_string(), expand(quote!(block), &block).to_string());
    // The hash in the export's name differs between releases of Rust.
    let text = prettyplease::unparse(&syn::parse2(expansion).unwrap());
    let key = text.split_once("macro_rules! __navi_").unwrap().1.split_once(' ').unwrap().0;
    insta::assert_snapshot!(text.replace(key, "KEY"));
}

/// Every way to cut the stream short or to drop one token, at any depth.
fn damaged(stream: &TokenStream) -> Vec<TokenStream> {
    let trees: Vec<_> = stream.clone().into_iter().collect();
    let mut variants = Vec::new();
    for (at, tree) in trees.iter().enumerate() {
        let (before, after) = (&trees[..at], &trees[at + 1..]);
        variants.extend([quote!(#(#before)*), quote!(#(#before)* #(#after)*)]);
        if let TokenTree::Group(group) = tree {
            let inner =
                damaged(&group.stream()).into_iter().map(|it| Group::new(group.delimiter(), it));
            variants.extend(inner.map(|group| quote!(#(#before)* #group #(#after)*)));
        }
    }
    variants
}

#[test]
fn damaged_blocks_expand_to_rust_without_a_panic() {
    let blocks = quote! {
        pub mod a { use super::b; include "none.navi"; let x: 0..!1 = -0.0; }
        mod b { struct S { f: list(S) } enum E { A, B { g: int(1..) } } assert set::isSubset(E::A, E); }
        mod c { #[unchecked] def f(n: uint): uint { match n { 0 as z => z, _ => f(n - 1) } } }
        mod d { intrinsic def h(a: int, ...b: string): int | null = h; let y = Some { ...Some, value: h(1) }.value; }
        mod e { node N { input i: int via round = 1; let j = i; output o: int = if j > 0 { j } else { never } else "no"; } }
    };
    let modules: Vec<_> = blocks.into_iter().collect();
    let is_body = |tree: &TokenTree| matches!(tree, TokenTree::Group(it) if it.delimiter() == proc_macro2::Delimiter::Brace);
    let mut blocks: Vec<TokenStream> =
        modules.split_inclusive(is_body).map(|trees| quote!(#(#trees)*)).collect();
    let mut runner = TestRunner::new(seeded());
    blocks.extend((0..8).map(|_| {
        format!("mod m {{ let v = {}; }}", expressions().new_tree(&mut runner).unwrap().current())
            .parse()
            .unwrap()
    }));
    for variant in blocks.iter().flat_map(damaged) {
        for stage in [quote!(block), quote!(module)] {
            let expansion = expand(stage, &variant);
            assert!(syn::parse2::<syn::File>(expansion).is_ok(), "{variant}");
        }
    }
    // Damaged Rust is passed on for rustc to report, so here the output need not parse.
    let rust = quote!(#[cfg(test)] pub(crate) mod r { #![doc = "r"] intrinsic def h(): int = path::h::<u8>; });
    for variant in damaged(&rust) {
        assert_eq!(expand(quote!(block), &variant).is_empty(), variant.is_empty());
    }
    let spliced: TokenStream = "Some { value: #x + 1 }".parse().unwrap();
    for variant in damaged(&quote!(in a::b, #spliced)).iter().chain(&damaged(&spliced)) {
        assert!(syn::parse2::<syn::Expr>(expand(quote!(ty), variant)).is_ok(), "{variant}");
    }
}

/// Expressions, not all of them valid, with and without white space.
fn expressions() -> impl Strategy<Value = String> {
    const LEAVES: &[&str] = &[
        "a",
        "b::c",
        "12",
        "-0.5",
        "1e3",
        "inf",
        "\"é\\n\"",
        "1..2",
        "0!..!9",
        "..",
        "int(-1..)",
        "bool::not",
    ];
    const FORMS: &[&str] = &[
        "@ | #",
        "@&#",
        "@ -#",
        "@ ** #",
        "@<=#",
        "@ != #",
        "@ and not #",
        "-(@) * #",
        "(@).x / #",
        "f(@, #,)",
        "S { ...(@), x: # }",
        "match @ { # as m => m, _=>1 }",
        "if @ { # } else { 0 }",
        "{ let v: @ = #; v }",
        "{ def g(p: @): # { p } 1 }",
        "@ && #",
    ];
    select(LEAVES).prop_map(str::to_owned).prop_recursive(3, 12, 2, |inner| {
        (select(FORMS), inner.clone(), inner)
            .prop_map(|(form, a, b)| form.replace('@', &a).replace('#', &b))
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_macro_and_the_text_parser_agree(text in expressions()) {
        let arena = Arena::new();
        let parse = |tokens: Tokens<'_>| {
            let mut parser = Parser::new(tokens, &arena, &Limits::default());
            (parser.program().to_string(), parser.finish().into_iter().map(|fault| fault.message).collect::<Vec<_>>())
        };
        let trees: Vec<_> = text.parse::<TokenStream>().unwrap().into_iter().collect();
        let from_rust = crate::parse::lex::lex(&trees, Span::call_site(), false, &arena).0;
        prop_assert_eq!(parse(from_rust), parse(lex(&text, 0, Dialect::Text, &arena)));
    }
}
