//! Expands one module: parse, check, emit.

use std::sync::Arc;

use navi_core::{
    Error, Limits,
    internal::{
        base::{source::Origin, span::Span},
        check::{in_source_order, is_undecided},
        host::load::{Import, Loader},
        syntax::{
            Arena, Fault,
            parse::Parser,
            tree::{Item, ItemKind},
        },
    },
};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::{
    check::{
        export::{Imported, checking_loader},
        request::Request,
    },
    emit::{bindings, host, table},
    ide,
    parse::{
        header::{Header, beside_the_call},
        include,
        lex::{self, Positions},
        report::Places,
    },
};

pub fn expand(header: &Header, request: &Request) -> TokenStream {
    let (arena, limits) = (Arena::new(), Limits::default());
    let (tokens, positions) = lex::lex(&header.body, header.braces.span_close(), false, &arena);
    let mut parser = Parser::new(tokens, &arena, &limits);
    let (written, rounded) = (parser.module(), parser.take_warnings());
    let mut origin = Origin::after_tokens(positions.spans.len());
    let files = include::read_files(written, &positions.spans, &header.name.to_string());
    let included = include::splice(written, &files, &positions.spans, &mut origin, &arena);
    let (items, mut faults) = (&included.items[..], parser.finish());

    let imported = Imported::load(&request.exports);
    let fault_count = faults.len();
    let (paths, imports) = imports(&positions, items, &imported, &mut faults);
    let is_incomplete = imported.is_broken || included.is_incomplete || faults.len() > fault_count;
    let loader = Loader { imports, origin: origin.clone(), ..checking_loader() };
    let (loaded, checked) = if is_incomplete {
        (loader.load(items), None)
    } else {
        let (loaded, checked) = loader.check(&|loader| loader.load(items));
        (loaded, Some(checked))
    };

    let places = Places {
        spans: &positions.spans,
        includes: &included.offsets,
        fallback: header.name.span(),
    };
    let binder = host::Binder {
        positions: &positions,
        origin: &origin,
        places: &places,
        module: &loaded.module,
        name: &header.name,
        krate: &request.krate,
        features: request.features,
    };
    let bound = binder.bind(items, &mut faults);
    let (bindings, doubts) = bindings::emit(items, &places, request.features, &mut faults);
    let mut errors: Vec<Error> =
        faults.into_iter().map(|fault| fault.into_error(&origin)).collect();
    errors.extend(
        included
            .errors
            .iter()
            .chain(checked.as_ref().map_or(&loaded.findings.errors[..], |it| it.report.errors()))
            .cloned(),
    );
    in_source_order(&mut errors);
    let is_broken = is_incomplete || !errors.is_empty();

    let rounded = rounded.iter().chain(&included.warnings).chain(&doubts).chain(&bound.warnings);
    let rounded: Vec<_> = rounded.map(|it| it.clone().into_error(&origin)).collect();
    let warnings =
        rounded.iter().chain(checked.iter().flat_map(|checked| checked.report.warnings()));
    // An assertion that needs the host becomes a test instead.
    let warnings = warnings.filter(|it| !is_undecided(it)).map(|it| places.warning(it));
    let tests = assertion_tests(items, checked.as_ref().map_or(&[], |checked| &checked.undecided));
    let errors = errors.iter().map(|error| places.error(error));
    let Header { attributes, inner_attributes, visibility, name, .. } = header;
    let export = imported.export(&name.to_string(), items, header.is_public(), is_broken);
    let (statics, definitions) = table::statics(if is_broken { &[] } else { items });
    let has_docs = !header.attributes_named("doc").is_empty();
    let docs = (!has_docs).then(|| quote!(#[doc = "Navi definitions."]));
    // Lints pass by what is the macro's own. An `allow` would clash with the user's `forbid`.
    let visibility = if header.is_public() { quote!(pub) } else { quote!(#visibility) };
    let is_deprecated = !header.attributes_named("deprecated").is_empty();
    let tolerance = is_deprecated.then(|| quote!(#[allow(deprecated)]));
    let host::Bound { links, cells, statements, .. } = bound;
    let names =
        ide::is_present().then(|| ide::declarations(items, &places, &paths, &imported.texts));
    let (krate, dependencies) = (&request.krate, &included.dependencies);
    quote! {
            #(#errors)*

            #(#attributes)*
            #docs
            #visibility mod #name {
                #(#inner_attributes)*
                use #krate::__private as __navi;

                pub(super) struct __Host;
                mod __definitions {
                use super::__navi::table::*;

                #statics
            }

            static __DEFINITIONS: __navi::Definitions =
                __navi::Definitions::new(&[#(&__definitions::#definitions),*], __Host::link);

                /// The scope of this module's definitions, its imports and the standard library.
                #[must_use]
                pub fn scope() -> __navi::Scope {
                    ::core::clone::Clone::clone(__DEFINITIONS.scope())
                }

                #names
    #cells
                #bindings
                #export
                #dependencies
                #(#warnings)*
                #tests
            }

            // Paths mean here what they mean beside the macro call, even inside a function.
            #tolerance
            impl #name::__Host {
                fn link(builder: #krate::ScopeBuilder) -> #krate::ScopeBuilder {
                    builder #(.import(&#paths::scope()))* #links
                }
            }

            #statements
        }
}

/// The path and the module of each `use`.
fn imports(
    positions: &Positions,
    items: &[Item<'_>],
    imported: &Imported<'_>,
    faults: &mut Vec<Fault>,
) -> (Vec<TokenStream>, Vec<Import>) {
    let written = items.iter().filter_map(|item| match item.kind {
        ItemKind::Use(span) => {
            Some((span, positions.rust.get(&span.start).cloned().unwrap_or_default()))
        }
        _ => None,
    });
    let import = |(span, trees): (Span, Vec<_>)| {
        let trees = lex::flattened(trees);
        let path = beside_the_call(&trees);
        if path.is_none() {
            let fault = Fault::new(span, "`use` takes the path of one `navi!` module");
            faults.push(
                fault.help("write `use crate::imaging;`, which brings in all its definitions"),
            );
        }
        Some((
            path?,
            span,
            format!("`{}`", trees.iter().map(ToString::to_string).collect::<String>()),
        ))
    };
    let paths: Vec<_> = written.filter_map(import).collect();
    let imports = paths.into_iter().zip(imported.modules());
    imports
        .map(|((path, span, label), module)| {
            (path, Import { module: Arc::clone(module), label, span })
        })
        .unzip()
}

/// An assertion that needs a host function is decided by `cargo test`.
fn assertion_tests(items: &[Item<'_>], undecided: &[usize]) -> TokenStream {
    let assertions =
        items.iter().filter(|item| matches!(item.kind, ItemKind::Assert(_))).enumerate();
    let tests = assertions.filter(|it| undecided.contains(&it.0)).map(|(position, assertion)| {
        let (name, assertion) =
            (format_ident!("_assertion_{}", position + 1), table::definition(assertion));
        quote! {
            #[::core::prelude::v1::test]
            fn #name() {
                use __navi::table::*;
                static ASSERTION: Definition = #assertion;
                __DEFINITIONS.assert(&ASSERTION);
            }
        }
    });
    tests.collect()
}
