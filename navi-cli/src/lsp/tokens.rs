//! Parses a stretch of a file as the macro would, and makes the best of open brackets.

use navi_core::{
    Limits,
    internal::{
        base::span::Span,
        syntax::{
            Arena, Fault,
            lex::{Dialect, lex},
            parse::Parser,
            token::{Symbol, Token, TokenKind, Tokens},
            tree::{Item, ItemKind},
        },
    },
};

use super::file::Place;

pub struct Parsed<'a> {
    pub items: &'a [Item<'a>],
    pub tokens: Vec<Token<'a>>,
    pub errors: Vec<Fault>,
    pub warnings: Vec<Fault>,
    /// Brackets were guessed, so other findings may be due to the guess.
    pub is_mended: bool,
}

/// `offset` is that of the file's first byte.
pub fn parse<'a>(body: &'a Place, offset: u32, arena: &'a Arena) -> Parsed<'a> {
    let dialect = if body.file.is_rust() { Dialect::Rust } else { Dialect::Text };
    let (text, limits) = (body.file.text(), Limits::default());
    let read = || {
        let mut lexed = lex(body.text(), offset + body.range.start as u32, dialect, arena);
        if dialect == Dialect::Rust {
            as_rust_reads_them(&mut lexed, text, offset, arena);
        }
        lexed
    };
    let (mut lexed, mut errors) = (read(), None);
    let is_mended = !is_balanced(&lexed.tokens);
    if is_mended {
        errors = Some(Parser::new(read(), arena, &limits).finish());
        mend(&mut lexed, text, offset);
    }
    let tokens = lexed.tokens.to_vec();
    let mut parser = Parser::new(lexed, arena, &limits);
    let (items, mut warnings) = (parser.module(), parser.take_warnings());
    let mut errors = errors.unwrap_or_else(|| parser.finish());
    let rust: Vec<_> = items.iter().filter_map(rust_in).collect();
    let is_navi = |span: Span| !rust.iter().any(|it| (it.start..it.end).contains(&span.start));
    errors.retain(|fault| is_mended || is_navi(fault.span));
    warnings.retain(|fault| is_navi(fault.span));
    let tokens = tokens.into_iter().filter(|it| it.span.start < it.span.end && is_navi(it.span));
    Parsed { items, tokens: tokens.collect(), errors, warnings, is_mended }
}

fn rust_in(item: &Item<'_>) -> Option<Span> {
    match item.kind {
        ItemKind::Use(path) | ItemKind::Intrinsic(_, Some(path)) => Some(path),
        _ => item.binding,
    }
}

/// Gives strings and raw names their values, and drops the module's inner attributes.
fn as_rust_reads_them<'a>(lexed: &mut Tokens<'a>, text: &str, offset: u32, arena: &'a Arena) {
    for token in &mut lexed.tokens {
        let written =
            &text[(token.span.start - offset) as usize..(token.span.end - offset) as usize];
        match token.kind {
            TokenKind::String(content) if content.contains(['\\', '\r']) => {
                if let Ok(literal) = syn::parse_str::<syn::LitStr>(written) {
                    token.kind = TokenKind::String(arena.alloc_str(&literal.value()));
                }
                proc_macro2::extra::invalidate_current_thread_spans();
            }
            TokenKind::Word(word) if word.starts_with("r#") => {
                token.kind = TokenKind::from_word(&word[2..])
            }
            _ => {}
        }
    }
    while let [hash, bang, rest @ ..] = &lexed.tokens[..]
        && hash.kind.is(Symbol::Hash)
        && bang.kind.is(Symbol::Bang)
        && let Some(last) = rest.iter().position(|it| it.kind.is(Symbol::CloseBracket))
    {
        let end = rest[last].span.end;
        lexed.faults.retain(|fault| fault.span.start >= end);
        lexed.tokens.drain(..last + 3);
        lexed.docs.retain_mut(|doc| doc.0.checked_sub(last + 3).map(|at| doc.0 = at).is_some());
    }
}

fn symbol_of(token: &Token<'_>) -> Option<Symbol> {
    if let TokenKind::Symbol(symbol) = token.kind { Some(symbol) } else { None }
}

fn is_balanced(tokens: &[Token<'_>]) -> bool {
    let mut open = Vec::new();
    let pairs = |symbol: Symbol| {
        open.extend(symbol.closer());
        !symbol.is_closer() || open.pop() == Some(symbol)
    };
    tokens.iter().filter_map(symbol_of).all(pairs) && open.is_empty()
}

/// Drops stray closers. A bracket ends before a line that is indented no further than its own, before
/// the closer of an outer one, and unless it is a brace, before a `;`.
fn mend(lexed: &mut Tokens<'_>, text: &str, offset: u32) {
    let (mut mended, mut open) = (Vec::<Token<'_>>::new(), Vec::<(Symbol, usize)>::new());
    let (mut positions, mut indent, mut read_to) = (Vec::new(), 0, 0);
    for token in &lexed.tokens {
        let (start, symbol) = ((token.span.start - offset) as usize, symbol_of(token));
        let new_line =
            text[read_to..start].rfind(['\n', '\r']).map(|at| start - (read_to + at + 1));
        (indent, read_to) = (new_line.unwrap_or(indent), (token.span.end - offset) as usize);
        let closes_any =
            open.iter().rev().take(Limits::default().nesting).any(|it| Some(it.0) == symbol);
        while let Some(&(closer, own_indent)) = open.last() {
            let is_over = match symbol {
                _ if token.kind == TokenKind::End => true,
                Some(symbol) if symbol == closer => new_line.is_some_and(|it| it < own_indent),
                Some(Symbol::Semicolon) => closer != Symbol::CloseBrace,
                _ => closes_any || new_line.is_some_and(|it| it <= own_indent),
            };
            if !is_over {
                break;
            }
            let end = mended.last().map_or(offset, |last| last.span.end);
            mended.push(Token { kind: TokenKind::Symbol(closer), span: Span { start: end, end } });
            open.pop();
        }
        positions.push(mended.len());
        open.extend(symbol.and_then(Symbol::closer).map(|closer| (closer, indent)));
        if !symbol.is_some_and(Symbol::is_closer)
            || open.pop_if(|it| Some(it.0) == symbol).is_some()
        {
            mended.push(*token);
        }
    }
    lexed.docs.iter_mut().for_each(|doc| doc.0 = positions[doc.0]);
    lexed.tokens.clear();
    lexed.tokens.extend(mended);
}
