//! Rust that mentions each name in a block.
//!
//! It is made from the tokens alone. To complete a word, rust-analyzer expands the block with and without
//! it, and needs both results to be alike up to there, whether or not the block parses.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;

use super::declarations::standard_declarations;
use super::{ident, is_capitalised};
use crate::parse::header::Header;
use crate::parse::lex::{flattened, is_mark, is_word};

const MOST_DEPTH: usize = 64;

/// The words in front of a name that is being declared.
const DECLARING: [&str; 10] =
    ["as", "def", "enum", "for", "group", "input", "let", "node", "output", "struct"];
const OTHER_KEYWORDS: [&str; 15] = [
    "and",
    "assert",
    "each",
    "else",
    "if",
    "in",
    "include",
    "inf",
    "intrinsic",
    "match",
    "nan",
    "not",
    "or",
    "require",
    "via",
];

pub fn mentions(header: &Header) -> TokenStream {
    let (name, conditions) =
        (ident(&header.name.to_string(), Span::call_site()), header.attributes_named("cfg"));
    let body = flattened(header.body.iter().cloned());
    let (imports, items): (Vec<_>, Vec<_>) =
        definitions(&body).into_iter().partition(|it| is_word(&it[0], "use"));
    let imports = imports.iter().map(|it| {
        let path = it[1..].iter().filter(|it| !is_mark(it, ';'));
        let path = path.enumerate().map(|(at, it)| {
            if at == 0 && is_word(it, "super") { quote!(self) } else { quote!(#it) }
        });
        quote!({ use #(#path)*; })
    });
    let items = items.into_iter().map(|item| definition(without_rust(item), 0));
    quote! {
        #conditions
        #[allow(warnings, nonstandard_style)]
        const _: () = {
            fn __mentions() {
                #(#imports)*
                { use #name::__names::*; #(#items)* }
            }
        };
    }
}

/// For the content of `ty!`.
pub fn mentions_in_expression(trees: &[TokenTree]) -> TokenStream {
    let trees = flattened(trees.iter().cloned());
    let comma = trees.iter().position(|it| is_word(&trees[0], "in") && is_mark(it, ','));
    let mentions = scope(&trees[comma.unwrap_or(0)..], 0);
    let (module, standard) = match comma.map(|comma| &trees[1..comma]) {
        Some(path) => (quote!(#(#path)*::), None),
        None => (quote!(), Some(standard_declarations())),
    };
    quote! {
        #[allow(warnings, nonstandard_style)]
        const _: () = {
            fn __mentions() { use #module __names::*; #mentions }
            #standard
        };
    }
}

fn group(tree: Option<&TokenTree>, delimiter: Delimiter) -> Option<&Group> {
    if let TokenTree::Group(group) = tree? {
        Some(group).filter(|it| it.delimiter() == delimiter)
    } else {
        None
    }
}

fn inside(group: &Group) -> Vec<TokenTree> {
    flattened(group.stream())
}

fn is_any(tree: &TokenTree, words: &[&str]) -> bool {
    matches!(tree, TokenTree::Ident(word) if words.iter().any(|it| word == it))
}

/// Cuts after each `;`, and after braces that a definition follows. Attributes are left out.
fn definitions(trees: &[TokenTree]) -> Vec<&[TokenTree]> {
    let starts = |it: &TokenTree| {
        is_mark(it, '#')
            || (is_any(it, &DECLARING) && !is_word(it, "as"))
            || is_any(it, &["assert", "include", "intrinsic", "require", "use"])
    };
    let chunks = trees.chunk_by(|last, next| {
        !(is_mark(last, ';') || (group(Some(last), Delimiter::Brace).is_some() && starts(next)))
    });
    let bare = chunks.map(|mut chunk| {
        while let [hash, TokenTree::Group(_), rest @ ..] = chunk
            && is_mark(hash, '#')
        {
            chunk = rest;
        }
        chunk
    });
    bare.filter(|chunk| !chunk.is_empty()).collect()
}

fn without_rust(item: &[TokenTree]) -> &[TokenTree] {
    let is_bound = is_any(&item[0], &["intrinsic", "node"]);
    &item[..item.iter().position(|it| is_bound && is_mark(it, '=')).unwrap_or(item.len())]
}

/// A block or a node, whose definitions are in sight throughout.
fn scope(trees: &[TokenTree], depth: usize) -> TokenStream {
    let mut items = definitions(trees);
    let mentions: Vec<_> = items.iter().map(|item| definition(item, depth)).collect();
    // An output gives way to an input or a `let` of its name.
    items.sort_by_key(|item| !is_word(&item[0], "output"));
    let declares =
        |item: &&&[TokenTree]| is_any(&item[0], &["def", "input", "let", "node", "output"]);
    let locals = items.iter().filter(declares).map(|item| local(&item[1..]));
    let structs = items.iter().filter_map(|item| local_struct(item));
    quote!({ #(#locals)* #(#mentions)* #(#structs)* })
}

fn local_struct(trees: &[TokenTree]) -> Option<TokenStream> {
    let [keyword, TokenTree::Ident(name), rest @ ..] = trees else { return None };
    let name = ident(&name.to_string(), name.span()).filter(|_| is_word(keyword, "struct"))?;
    let fields = inside(group(rest.first(), Delimiter::Brace)?);
    let fields = fields.split(|it| is_mark(it, ',')).flat_map(definitions).filter_map(first_word);
    Some(quote!(struct #name { #(#fields: __Set,)* }))
}

fn first_word(trees: &[TokenTree]) -> Option<Ident> {
    if let TokenTree::Ident(word) = trees.first()? {
        ident(&word.to_string(), word.span())
    } else {
        None
    }
}

/// Declares the name at the start of `name: bound` or `name = value`.
fn local(trees: &[TokenTree]) -> TokenStream {
    let start = trees.iter().position(|it| !is_mark(it, '.')).unwrap_or(trees.len());
    let [TokenTree::Ident(name), rest @ ..] = &trees[start..] else { return TokenStream::new() };
    let Some(name) = ident(&name.to_string(), name.span()).filter(|_| !is_separator(rest)) else {
        return TokenStream::new();
    };
    let ty = match rest {
        [TokenTree::Punct(_), TokenTree::Ident(head), after @ ..]
            if start == 0 && is_capitalised(&head.to_string()) =>
        {
            let after = &after[usize::from(group(after.first(), Delimiter::Brace).is_some())..];
            let is_all = after
                .first()
                .is_none_or(|it| is_mark(it, ';') || is_mark(it, '=') || is_word(it, "else"));
            ident(&head.to_string(), Span::call_site()).filter(|_| is_all)
        }
        _ => None,
    };
    let ty = ty.map_or_else(|| quote!(__Set), |ty| quote!(#ty));
    // With the `@`, a constant of this name is no obstacle.
    quote!(let #name @ _: #ty = __some();)
}

fn is_separator(trees: &[TokenTree]) -> bool {
    matches!(trees, [first @ TokenTree::Punct(mark), second, ..]
        if is_mark(first, ':') && mark.spacing() == proc_macro2::Spacing::Joint && is_mark(second, ':'))
}

fn definition(trees: &[TokenTree], depth: usize) -> TokenStream {
    if is_word(&trees[0], "enum") {
        let variants =
            trees.iter().filter_map(|it| group(Some(it), Delimiter::Brace)).flat_map(inside);
        let fields = variants.filter_map(|it| group(Some(&it), Delimiter::Brace).map(inside));
        return fields.map(|fields| expression(&fields, depth)).collect();
    }
    if is_word(&trees[0], "input")
        && trees.get(1).is_some_and(|it| is_mark(it, '.'))
        && let Some(at) = trees.iter().position(|it| is_word(it, "if"))
    {
        let [port, condition] = [&trees[..at], &trees[at..]].map(|it| expression(it, depth));
        // `navi!` is a `macro_rules!` macro, whose own locals are hidden from the user's words.
        let slot = Ident::new("slot", Span::call_site().resolved_at(trees[at].span()));
        return quote!({ #port let #slot @ _: __Set = __some(); #condition });
    }
    let is_function = trees.iter().take(2).any(|it| is_word(it, "def"));
    let brackets = trees
        .iter()
        .position(|it| is_function && group(Some(it), Delimiter::Parenthesis).is_some());
    let (signature, body) = trees.split_at(brackets.map_or(0, |at| at + 1));
    let parameters =
        group(signature.last(), Delimiter::Parenthesis).map(inside).unwrap_or_default();
    let locals = parameters.split(|it| is_mark(it, ',')).flat_map(definitions).map(local);
    // In `def f(): Image { ... }`, the braces are the body.
    let has_block = is_word(&trees[0], "def") && !body.iter().any(|it| is_mark(it, '='));
    let block = body.iter().rposition(|it| has_block && matches!(it, TokenTree::Group(_)));
    let (result, body) = body.split_at(block.unwrap_or(0));
    let [signature, result, body] = [signature, result, body].map(|it| expression(it, depth));
    quote!({ #signature #result #(#locals)* #body })
}

fn expression(trees: &[TokenTree], depth: usize) -> TokenStream {
    let (mut output, mut rest) = (TokenStream::new(), trees);
    while let [first, after @ ..] = rest {
        rest = after;
        match first {
            TokenTree::Group(group) if depth < MOST_DEPTH => {
                output.extend(scope(&inside(group), depth + 1))
            }
            // An attribute, or a value from Rust.
            _ if is_mark(first, '#') => rest = rest.get(1..).unwrap_or_default(),
            _ if is_any(first, &DECLARING)
                && !rest
                    .first()
                    .is_some_and(|it| is_mark(it, '.') && !is_any(first, &["input", "output"])) =>
            {
                output.extend(
                    is_any(first, &["as", "for"]).then(|| local(rest.get(..1).unwrap_or_default())),
                );
                rest = &rest[rest.iter().take_while(|it| is_mark(it, '.')).count()..];
                path(&mut rest);
            }
            TokenTree::Ident(_) if !is_any(first, &OTHER_KEYWORDS) => {
                rest = &trees[trees.len() - rest.len() - 1..];
                output.extend(mention(&mut rest, depth));
            }
            _ if is_dot(&trees[trees.len() - rest.len() - 1..]) => {
                rest = &trees[trees.len() - rest.len() - 1..];
                let fields = fields_read(&mut rest);
                output.extend(quote!(__some::<__Set>() #fields;));
            }
            _ if is_mark(first, '.') => {
                rest = &rest[rest.iter().take_while(|it| is_mark(it, '.')).count()..]
            }
            _ => {}
        }
    }
    output
}

/// Takes `a::b`, or a half-written `a::`. It is `None` if Rust cannot spell it.
fn path(rest: &mut &[TokenTree]) -> Option<TokenStream> {
    let mut path = Some(TokenStream::new());
    while let [TokenTree::Ident(word), after @ ..] = *rest {
        let (separator, word) = (
            &after[..if is_separator(after) { 2 } else { 0 }],
            ident(&word.to_string(), word.span()),
        );
        path = path.zip(word).map(|(path, word)| quote!(#path #word #(#separator)*));
        *rest = &after[separator.len()..];
        if separator.is_empty() {
            break;
        }
    }
    path
}

fn is_dot(trees: &[TokenTree]) -> bool {
    matches!(trees, [dot, rest @ ..] if is_mark(dot, '.') && !rest.first().is_some_and(|it| is_mark(it, '.')))
}

/// Takes `.a.b`, or a half-written `.a.`.
fn fields_read(rest: &mut &[TokenTree]) -> TokenStream {
    let mut fields = TokenStream::new();
    while let ([dot, after @ ..], true) = (*rest, is_dot(rest)) {
        let word = after
            .first()
            .filter(|it| matches!(it, TokenTree::Ident(_)) && !is_any(it, &["and", "else", "or"]));
        let name = word.and_then(|it| ident(&it.to_string(), it.span()));
        fields.extend(quote!(#dot #name));
        *rest = &after[usize::from(word.is_some())..];
    }
    fields
}

/// Takes a name, with the fields that are read from it or given to it.
fn mention(rest: &mut &[TokenTree], depth: usize) -> TokenStream {
    let Some(path) = path(rest) else { return TokenStream::new() };
    if rest.first().is_some_and(|it| is_mark(it, ':')) {
        // A field or a parameter that is being declared.
        return TokenStream::new();
    }
    let is_type = is_capitalised(&path.to_string().replace(' ', ""));
    let is_branch = rest.get(1).is_some_and(|it| is_word(it, "else"))
        && rest.get(2).is_some_and(|it| !matches!(it, TokenTree::Literal(_)));
    let entries = group(rest.first(), Delimiter::Brace)
        .filter(|_| is_type && !is_branch && depth < MOST_DEPTH)
        .map(inside);
    let Some(entries) =
        entries.filter(|it| !it.windows(2).any(|it| is_mark(&it[0], '=') && is_mark(&it[1], '>')))
    else {
        let fields = fields_read(rest);
        return match (is_type, fields.is_empty()) {
            (true, true) => quote!(if let #path { .. } = __some() {}),
            (true, false) => quote!(__some::<#path>() #fields;),
            (false, _) => quote!(&#path #fields;),
        };
    };
    *rest = &rest[1..];
    let entries = || entries.split(|it| is_mark(it, ','));
    let names = entries().filter_map(first_word);
    let values = entries().map(|entry| expression(entry, depth + 1));
    quote!(if let #path { #(#names: _,)* .. } = __some() {} #(#values)*)
}
