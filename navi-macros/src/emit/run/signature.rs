//! Has rustc compare a node with its Rust function, port by port.

use std::cell::Cell;

use navi_core::{
    NodeDefinition, Part, PortDefinition, Type,
    internal::{
        host::node_definition::code,
        types::{brief, fit::null_in, structs::family_of},
    },
};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::family_hash;

/// Lists in lists are followed this far, which also ends a recursive type.
const MOST_LEVELS: usize = 4;

/// What a port's type means for Rust: its marker, and the words for the types that suit it.
struct Kind(TokenStream, String);

struct Comparison {
    bind: TokenStream,
    span: Span,
    /// Rustc would point out traits that share a name.
    checks: Cell<usize>,
}

/// The function, in an expression that only compiles if it suits the node.
pub fn compared(
    node: &NodeDefinition,
    function: &TokenStream,
    span: Span,
    krate: &TokenStream,
) -> TokenStream {
    let (comparison, name) = (
        Comparison { bind: quote!(#krate::__private::bind), span, checks: Cell::new(1) },
        node.name(),
    );
    let bind = &comparison.bind;
    let inputs = node.inputs().iter().enumerate().map(|(position, port)| {
        comparison.input(name, position, port, code(node).inputs[position].condition.is_some())
    });
    let outputs = node.outputs().iter().map(|port| comparison.output(name, port));
    let listed = |ports: &[PortDefinition]| match ports {
        [] => "it has none".to_owned(),
        _ => format!(
            "they are `{}`",
            ports.iter().map(PortDefinition::name).collect::<Vec<_>>().join("`, `")
        ),
    };
    let surplus = format!(
        "the function of `{name}` has more parameters than the node has inputs: {}",
        listed(node.inputs())
    );
    let advice = "after the inputs, it may only take `State<T>` and `&Progress`";
    let no_more_inputs = comparison.check(
        &surplus,
        advice,
        [quote!(impl<Rest: #bind::declared::Extras>), quote!(()), quote!(Rest { type Rest = (); })],
    );
    let surplus = format!(
        "the function of `{name}` returns more values than the node has outputs: {}",
        listed(node.outputs())
    );
    let no_more_outputs = comparison.check(
        &surplus,
        "return one value for each output",
        [quote!(impl), quote!(()), quote!(() { type Rest = (); })],
    );
    let [shape_of, outputs_of, binding] = ["shape_of", "outputs_of", "binding"].map(|it| {
        let (function, path) = (proc_macro2::Ident::new(it, span), respanned(bind, span));
        quote_spanned!(span=> #path::function::#function)
    });
    quote_spanned! {span=> {
        let __function = #function;
        let (__rest, __result) = #shape_of(&__function);
        #(let __rest = #inputs;)*
        let _ = #no_more_inputs;
        let __rest = #outputs_of(__result);
        #(let __rest = #outputs;)*
        let _ = #no_more_outputs;
        #binding(__function)
    }}
}

/// The tokens at another place, with the meaning that they had.
fn respanned(tokens: &TokenStream, span: Span) -> TokenStream {
    let moved = |mut tree: proc_macro2::TokenTree| {
        tree.set_span(tree.span().located_at(span));
        tree
    };
    tokens.clone().into_iter().map(moved).collect()
}

impl Comparison {
    /// Takes the first type off the list in `__rest`. Each check has a trait of its own for its message.
    fn check(
        &self,
        message: &str,
        label: &str,
        [head, way, rest]: [TokenStream; 3],
    ) -> TokenStream {
        let [message, label] = [message, label].map(|it| it.replace('{', "{{").replace('}', "}}"));
        let span = self.span;
        let name = format_ident!("Port{}", self.checks.replace(self.checks.get() + 1));
        let definitions = quote! {
            #[diagnostic::on_unimplemented(message = #message, label = #label)]
            trait #name<Way> { type Rest; }
            #[diagnostic::do_not_recommend]
            #head #name<#way> for #rest
        };
        let check = quote_spanned! {Span::call_site().located_at(span)=>
            fn suits<List: #name<Way>, Way>(_: ::core::marker::PhantomData<List>) -> ::core::marker::PhantomData<List::Rest> {
                ::core::marker::PhantomData
            }
        };
        let definitions = respanned(&definitions, span);
        quote_spanned!(span=> { #definitions #check suits(__rest) })
    }

    fn first(&self, bound: TokenStream) -> [TokenStream; 3] {
        [
            quote!(impl<First: #bound, Rest, Way>),
            quote!(Way),
            quote!((First, Rest) { type Rest = Rest; }),
        ]
    }

    fn input(
        &self,
        node: &str,
        position: usize,
        port: &PortDefinition,
        has_condition: bool,
    ) -> TokenStream {
        let (bind, declared) = (&self.bind, port.declared_type());
        let kind = match self.kind(&declared, true, MOST_LEVELS) {
            Kind(inner, words) if has_condition && !words.starts_with("an `Option`") => {
                Kind(quote!(#bind::declared::OrNull<#inner>), format!("an `Option` of {words}"))
            }
            kind => kind,
        };
        let Kind(marker, words) = if port.is_variadic() { self.list_of(kind, true) } else { kind };
        let message = format!(
            "the function of `{node}` does not take the input `{}`, which is `{}`",
            port.name(),
            brief(&declared)
        );
        // A type that needs an intrinsic is only known at run time.
        let bound = if declared.is_never() {
            quote!(#bind::argument::Argument<Way>)
        } else {
            quote!(#bind::declared::Takes<#marker, Way>)
        };
        self.check(
            &message,
            &format!("its parameter {} must be {words}", position + 1),
            self.first(bound),
        )
    }

    fn output(&self, node: &str, port: &PortDefinition) -> TokenStream {
        let (bind, declared) = (&self.bind, port.declared_type());
        let Kind(marker, words) = self.kind(&declared, false, MOST_LEVELS);
        let message = format!(
            "the function of `{node}` does not return the output `{}`, which is `{}`",
            port.name(),
            brief(&declared)
        );
        self.check(
            &message,
            &format!("it must return {words} for that, in a tuple if there are several"),
            self.first(quote!(#bind::declared::Gives<#marker, Way>)),
        )
    }

    fn list_of(&self, Kind(item, words): Kind, is_input: bool) -> Kind {
        let bind = &self.bind;
        Kind(
            quote!(#bind::declared::ListOf<#item>),
            format!("a {}`Vec` of {words}", if is_input { "slice or " } else { "" }),
        )
    }

    fn kind(&self, ty: &Type, is_input: bool, levels: usize) -> Kind {
        let bind = &self.bind;
        let kind = |marker: TokenStream, words: &str| {
            Kind(quote!(#bind::declared::#marker), words.to_owned())
        };
        if let Some(null) = null_in(ty).filter(|null| null != ty) {
            let Kind(inner, words) = self.kind(&ty.without(&null), is_input, levels);
            return if is_input {
                kind(quote!(OrNull<#inner>), &format!("an `Option` of {words}"))
            } else {
                Kind(inner, words)
            };
        }
        let family =
            |part| if let Part::Struct(it) = part { Some(family_of(it.name())) } else { None };
        let mut families = ty.parts().map(family).collect::<Option<Vec<_>>>().unwrap_or_default();
        families.dedup();
        let typed = if is_input { "`&T` for a `Typed` value" } else { "a `Typed` value" };
        match families[..] {
            _ if ty.is_never() || *ty == Type::null() => kind(quote!(Mixed), "a `Value`"),
            _ if is_input && ty.is_subset_of(&Type::int()) => {
                kind(quote!(Int), "an integer or a float")
            }
            _ if ty.is_subset_of(&Type::number()) => {
                kind(quote!(Number), if is_input { "`f64` or `f32`" } else { "a number" })
            }
            _ if ty.is_subset_of(&Type::string()) => kind(quote!(Text), "`&str` or `String`"),
            _ if ty.is_subset_of(&Type::bool()) => kind(quote!(Bool), "`bool`"),
            ["List"] if levels > 0 => self.list_of(
                self.kind(&ty.field("item").unwrap_or(Type::any()), is_input, levels - 1),
                is_input,
            ),
            [family] if family != "List" => {
                let hash = family_hash(family);
                kind(quote!(Named<#hash>), &format!("{typed}, or the generated `{family}`"))
            }
            [] => kind(quote!(Mixed), "a `Value`"),
            _ => kind(quote!(Structs), typed),
        }
    }
}
