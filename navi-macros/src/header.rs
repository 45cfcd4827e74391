//! The Rust around the definitions: modules, their attributes, and paths.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;

use crate::{lex, report};

/// `attributes visibility mod name { inner attributes, body }`.
pub struct Header {
    pub attributes: Vec<Attribute>,
    pub inner_attributes: Vec<Attribute>,
    pub visibility: TokenStream,
    pub name: Ident,
    pub body: Vec<TokenTree>,
    pub braces: Group,
}

/// The brackets of an attribute.
pub struct Attribute(pub Group);

impl Attribute {
    pub fn is(&self, name: &str) -> bool {
        lex::flattened(self.0.stream()).first().is_some_and(|first| lex::is_word(first, name))
    }
}

impl ToTokens for Attribute {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.0.to_tokens(tokens);
    }
}

/// The modules of a block, up to the first thing that is none, and the error for that.
pub fn modules(block: &Group) -> (Vec<Header>, Option<TokenStream>) {
    let trees = lex::flattened(block.stream());
    let (mut rest, mut modules) = (&trees[..], Vec::new());
    while !rest.is_empty() {
        match header(&mut rest) {
            Ok(header) => modules.push(header),
            Err(span) => {
                let message =
                    "expected a module\nhelp: put the definitions in one: `pub mod name { ... }`";
                return (modules, Some(report::error(span, message)));
            }
        }
    }
    (modules, None)
}

fn header(rest: &mut &[TokenTree]) -> Result<Header, Span> {
    let start = rest[0].span();
    let attributes = attributes(rest, "#");
    let visibility_length = match rest {
        [first, TokenTree::Group(_), ..] if lex::is_word(first, "pub") => 2,
        [first, ..] if lex::is_word(first, "pub") => 1,
        _ => 0,
    };
    let (visibility, after) = rest.split_at(visibility_length);
    match after {
        [keyword, TokenTree::Ident(name), TokenTree::Group(braces), after @ ..]
            if lex::is_word(keyword, "mod") && braces.delimiter() == Delimiter::Brace =>
        {
            *rest = after;
            let mut body: Vec<_> = braces.stream().into_iter().collect();
            let mut remaining = &body[..];
            let inner_attributes = self::attributes(&mut remaining, "#!");
            body.drain(..body.len() - remaining.len());
            let visibility = visibility.iter().cloned().collect();
            Ok(Header {
                attributes,
                inner_attributes,
                visibility,
                name: name.clone(),
                body,
                braces: braces.clone(),
            })
        }
        _ => Err(after.first().map_or(start, TokenTree::span)),
    }
}

fn attributes(rest: &mut &[TokenTree], marks: &str) -> Vec<Attribute> {
    let mut found = Vec::new();
    while let Some(TokenTree::Group(brackets)) = rest.get(marks.len())
        && rest.iter().zip(marks.chars()).all(|(tree, mark)| lex::is_mark(tree, mark))
    {
        found.push(Attribute(brackets.clone()));
        *rest = &rest[marks.len() + 1..];
    }
    found
}

/// Whether the tokens are a plain path, such as `crate::a::b`.
pub fn is_path(mut rest: &[TokenTree]) -> bool {
    let mut is_first = true;
    loop {
        rest = match rest {
            [a, b, TokenTree::Ident(_), rest @ ..]
                if lex::is_mark(a, ':') && lex::is_mark(b, ':') =>
            {
                rest
            }
            [TokenTree::Ident(_), rest @ ..] if is_first => rest,
            _ => return rest.is_empty() && !is_first,
        };
        is_first = false;
    }
}

/// A path that is written inside the module, as it reads one level up, where the macro is called.
pub fn beside_the_call(path: &[TokenTree]) -> Option<TokenStream> {
    let start = if path.len() > 3 && lex::is_word(&path[0], "super") { 3 } else { 0 };
    is_path(path).then(|| path[start..].iter().cloned().collect())
}
