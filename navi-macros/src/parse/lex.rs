//! The lexer for Rust tokens. A span is a range of positions in the token sequence.

use ahash::HashMap;
use navi_core::internal::{
    base::span::Span,
    syntax::{
        Arena, Fault,
        lex::{number, rounding},
        token::{Symbol, TokenKind, Tokens},
    },
};
use proc_macro2::{Delimiter, Group, Ident, Spacing, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};

use crate::parse::comment;

/// Deeper brackets are not followed. The parser's own limit comes first for any that it reads.
const MOST_DEPTH: usize = 512;

/// What the spans of a lexed block mean.
#[derive(Default)]
pub struct Positions {
    pub spans: Vec<proc_macro2::Span>,
    /// The Rust syntax after `use` and after the `=` of an intrinsic or a node, which is one token each.
    pub rust: HashMap<u32, Vec<TokenTree>>,
    /// The Rust variable or fragment after each `#`. Two that are spelled alike may differ by hygiene.
    pub splices: Vec<TokenTree>,
}

struct Lexer<'a> {
    arena: &'a Arena,
    allows_splices: bool,
    output: Tokens<'a>,
    positions: Positions,
}

pub fn lex<'a>(
    trees: &[TokenTree],
    end: proc_macro2::Span,
    allows_splices: bool,
    arena: &'a Arena,
) -> (Tokens<'a>, Positions) {
    let mut lexer = Lexer {
        arena,
        allows_splices,
        output: Tokens::with_room(0, arena),
        positions: Positions::default(),
    };
    lexer.trees(trees, 0);
    lexer.push(TokenKind::End, end);
    (lexer.output, lexer.positions)
}

/// The parameter that stands for a `#name`.
pub fn splice_name(position: usize) -> String {
    format!("__spliced_{position}")
}

pub fn is_word(tree: &TokenTree, word: &str) -> bool {
    matches!(tree, TokenTree::Ident(ident) if ident == word)
}

pub fn is_mark(tree: &TokenTree, mark: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == mark)
}

pub fn string_value(tree: &TokenTree) -> Option<String> {
    let literal: syn::LitStr = syn::parse2(tree.clone().into()).ok()?;
    literal.suffix().is_empty().then(|| literal.value())
}

/// What is in the invisible group that `macro_rules!` puts around a fragment.
fn fragment(tree: &TokenTree) -> Option<TokenStream> {
    let TokenTree::Group(group) = tree else { return None };
    (group.delimiter() == Delimiter::None).then(|| group.stream())
}

/// The trees, with every fragment written out.
pub fn flattened(trees: impl IntoIterator<Item = TokenTree>) -> Vec<TokenTree> {
    trees
        .into_iter()
        .flat_map(|tree| fragment(&tree).map_or_else(|| vec![tree], flattened))
        .collect()
}

/// The trees, with the fragments written out that are definitions and so need no brackets.
pub fn with_items_opened(stream: TokenStream) -> Vec<TokenTree> {
    let is_item = |content: &TokenStream| {
        flattened(content.clone()).first().is_some_and(|first| {
            is_mark(first, '#')
                || ["const", "enum", "fn", "let", "pub", "struct", "type", "use"]
                    .iter()
                    .any(|it| is_word(first, it))
        })
    };
    let open = |tree| fragment(&tree).filter(is_item).map_or_else(|| vec![tree], with_items_opened);
    stream.into_iter().flat_map(open).collect()
}

/// How many trees of Rust syntax there are before the `;`. If that is missing after a path, the next
/// definition is still found.
fn rust_length(trees: &[TokenTree]) -> usize {
    let length = trees.iter().position(|tree| is_mark(tree, ';')).unwrap_or(trees.len());
    let after_path = |input: ParseStream<'_>| {
        input.parse::<syn::ExprPath>()?;
        Ok(input.parse::<TokenStream>()?.into_iter().collect::<Vec<_>>())
    };
    let rest = after_path.parse2(trees[..length].iter().cloned().collect()).unwrap_or_default();
    let starts_item = |next: &TokenTree| {
        is_mark(next, '#') || (matches!(next, TokenTree::Ident(_)) && !is_word(next, "as"))
    };
    if rest.first().is_some_and(starts_item) {
        length.saturating_sub(rest.len()).max(1)
    } else {
        length
    }
}

/// Whether the tree at this position of a module is the keyword of an import.
fn is_use(trees: &[TokenTree], at: usize) -> bool {
    let ends_item = |tree: &TokenTree| is_mark(tree, ';') || matches!(tree, TokenTree::Group(_));
    (at == 0 || ends_item(&trees[at - 1])) && is_word(&trees[at], "use")
}

/// Whether the trees end with `node Name { ... }`.
fn ends_node(trees: &[TokenTree]) -> bool {
    let [head @ .., TokenTree::Ident(_), TokenTree::Group(_)] = trees else { return false };
    let mut head = head;
    while let [rest @ .., TokenTree::Ident(_), first, second] = head
        && is_mark(first, ':')
        && is_mark(second, ':')
    {
        head = rest;
    }
    head.last().is_some_and(|keyword| is_word(keyword, "node"))
}

/// What follows each `use` of a module.
pub fn import_paths(trees: &[TokenTree]) -> Vec<Vec<TokenTree>> {
    let paths = (0..trees.len()).filter(|&at| is_use(trees, at)).map(|at| &trees[at + 1..]);
    paths.map(|rest| flattened(rest[..rust_length(rest)].iter().cloned())).collect()
}

impl<'a> Lexer<'a> {
    fn next_span(&self) -> Span {
        let start = self.positions.spans.len() as u32;
        Span { start, end: start + 1 }
    }

    fn push(&mut self, kind: TokenKind<'a>, span: proc_macro2::Span) {
        self.output.push(kind, self.next_span());
        self.positions.spans.push(span);
    }

    fn push_result(&mut self, kind: Result<TokenKind<'a>, Fault>, span: proc_macro2::Span) {
        let kind = kind.unwrap_or_else(|fault| {
            self.output.faults.push(fault);
            TokenKind::Invalid
        });
        self.push(kind, span);
    }

    fn trees(&mut self, trees: &[TokenTree], depth: usize) {
        let (mut at, mut is_in_intrinsic) = (0, false);
        while at < trees.len() {
            let is_import = depth == 0 && !self.allows_splices && is_use(trees, at);
            at += self.tree(&trees[at..], depth);
            let last = self.output.tokens.last().map_or(TokenKind::End, |token| token.kind);
            let is_binding = last.is(Symbol::Assign)
                && (is_in_intrinsic || (depth == 0 && ends_node(&trees[..at - 1])));
            if is_import || is_binding {
                at += self.rust(&trees[at..]);
            }
            let goes_on =
                is_in_intrinsic && !last.is(Symbol::Semicolon) && !last.is(Symbol::Assign);
            is_in_intrinsic = depth == 0 && (goes_on || last.is(Symbol::Intrinsic));
        }
    }

    fn rust(&mut self, trees: &[TokenTree]) -> usize {
        let rust = &trees[..rust_length(trees)];
        if let Some(last) = rust.last() {
            self.positions.rust.insert(self.next_span().start, rust.to_vec());
            self.push(TokenKind::Word("path"), last.span());
        }
        rust.len()
    }

    /// Lexes one token or group, and returns the number of trees that it took.
    fn tree(&mut self, trees: &[TokenTree], depth: usize) -> usize {
        match trees {
            [TokenTree::Ident(ident), ..] => self.word(ident),
            [tree @ TokenTree::Literal(_), ..] => self.literal(tree, &tree.to_string()),
            [TokenTree::Group(group), ..] => self.group(group, depth),
            [hash, TokenTree::Group(group), ..]
                if is_mark(hash, '#') && self.doc(group.stream()) =>
            {
                return 2;
            }
            [hash, name, ..]
                if is_mark(hash, '#')
                    && self.allows_splices
                    && (matches!(name, TokenTree::Ident(_)) || fragment(name).is_some()) =>
            {
                let parameter = self.arena.alloc_str(&splice_name(self.positions.splices.len()));
                self.positions.splices.push(name.clone());
                self.push(TokenKind::Word(parameter), name.span());
                return 2;
            }
            // Rust has no `**`, so `macro_rules!` forgets that the two touch.
            [first, second, ..] if is_mark(first, '*') && is_mark(second, '*') => {
                self.push(TokenKind::Symbol(Symbol::Power), first.span());
                return 2;
            }
            _ => return self.mark(trees),
        }
        1
    }

    fn word(&mut self, ident: &Ident) {
        let text = ident.to_string();
        let word = self.arena.alloc_str(text.strip_prefix("r#").unwrap_or(&text));
        let fault = |it: &Self| {
            Fault::new(it.next_span(), format!("`{text}` is not a Navi name"))
                .help("names are ASCII letters, digits and `_`")
        };
        let is_name = word.is_ascii() && !word.starts_with('$');
        self.push_result(
            if is_name { Ok(TokenKind::from_word(word)) } else { Err(fault(self)) },
            ident.span(),
        );
    }

    fn literal(&mut self, tree: &TokenTree, text: &str) {
        let span = tree.span();
        let kind = match text.as_bytes() {
            [b'-', ..] => {
                self.push(TokenKind::Symbol(Symbol::Minus), span);
                return self.literal(tree, text[1..].trim_start());
            }
            [b'0'..=b'9', ..] => {
                let (digits, span) = (text.replace('_', ""), self.next_span());
                let warn =
                    |&value: &f64| self.output.warnings.extend(rounding(&digits, value, span));
                number(&digits, span).inspect(warn).map(TokenKind::Number)
            }
            _ => string_value(tree)
                .map(|value| TokenKind::String(self.arena.alloc_str(&value)))
                .ok_or_else(|| {
                    Fault::new(self.next_span(), "this is not a Navi string")
                        .help("write plain text in double quotes")
                }),
        };
        self.push_result(kind, span);
    }

    fn group(&mut self, group: &Group, depth: usize) {
        let mut trees = with_items_opened(group.stream());
        // A fragment that fills its brackets needs no more of them.
        while let [only] = &trees[..]
            && let Some(content) = fragment(only)
        {
            trees = content.into_iter().collect();
        }
        let has_operator = || {
            trees
                .iter()
                .skip(1)
                .any(|it| matches!(it, TokenTree::Punct(mark) if mark.as_char() != ':'))
        };
        let opener = match group.delimiter() {
            _ if depth > MOST_DEPTH => {
                return self.push_result(
                    Err(Fault::new(self.next_span(), "this is nested too deeply")),
                    group.span(),
                );
            }
            // A fragment from `macro_rules!` keeps its grouping only where that matters.
            Delimiter::None if !has_operator() => return self.trees(&trees, depth + 1),
            Delimiter::Parenthesis | Delimiter::None => Symbol::OpenParen,
            Delimiter::Brace => Symbol::OpenBrace,
            Delimiter::Bracket => Symbol::OpenBracket,
        };
        self.push(TokenKind::Symbol(opener), group.span_open());
        self.trees(&trees, depth + 1);
        self.push(
            opener.closer().map_or(TokenKind::Invalid, TokenKind::Symbol),
            group.span_close(),
        );
    }

    /// Takes `doc = "..."`, which is what a `///` comment has become.
    fn doc(&mut self, attribute: TokenStream) -> bool {
        let text = match &flattened(attribute)[..] {
            [name, _, text] if is_word(name, "doc") => string_value(text),
            _ => None,
        };
        let Some(text) = text else { return false };
        if text.contains('\n') {
            // The parser takes one space off each line, as from a `///` comment.
            let lines = comment::block_lines(&text).into_iter().map(|line| format!(" {line}"));
            lines.for_each(|line| self.output.push_doc(self.arena.alloc_str(&line)));
        } else {
            self.output.push_doc(self.arena.alloc_str(&text));
        }
        true
    }

    /// Rust hands over one character at a time, and says which of them touch.
    fn mark(&mut self, trees: &[TokenTree]) -> usize {
        let (mut characters, mut length) = ([0; 4], 0);
        while let Some(TokenTree::Punct(punct)) =
            trees.get(length).filter(|_| length < characters.len())
        {
            characters[length] = punct.as_char() as u8;
            length += 1;
            if punct.spacing() == Spacing::Alone {
                break;
            }
        }
        let symbol = Symbol::from_prefix(&characters[..length]);
        let fault = |it: &Self| {
            Fault::new(it.next_span(), format!("`{}` is not Navi", trees[0])).help("delete it")
        };
        self.push_result(symbol.map(TokenKind::Symbol).ok_or_else(|| fault(self)), trees[0].span());
        symbol.map_or(1, |symbol| symbol.text().len())
    }
}
