//! What the layout needs of a text: its tokens nested by brackets, the comments between them, and
//! where each definition ends.

use ahash::{HashMap, HashSet};
use navi_core::internal::base::span::Span;
use navi_core::internal::syntax::lex::{Dialect, MOST_FAULTS, comment_length, lex};
use navi_core::internal::syntax::parse::Parser;
use navi_core::internal::syntax::token::{Symbol, Token, TokenKind};
use navi_core::internal::syntax::tree::{Expr, ExprKind, Item, ItemKind};
use navi_core::internal::syntax::{Arena, Fault};
use navi_core::{ErrorKind, Limits};

pub struct Outline<'a> {
    pub elements: Vec<Element<'a>>,
    pub last_gap: Gap<'a>,
    /// The parsed definitions, printed.
    pub meaning: String,
}

/// A token, or a pair of brackets with what is in them.
pub struct Element<'a> {
    pub gap: Gap<'a>,
    /// For Rust syntax and attributes, which are kept as they are, `Invalid`.
    pub kind: TokenKind<'a>,
    pub text: &'a str,
    pub inside: Vec<Element<'a>>,
    /// What lies in front of the closing bracket.
    pub last_gap: Gap<'a>,
    pub ends_definition: bool,
}

/// What lies between two tokens.
#[derive(Default)]
pub struct Gap<'a> {
    /// Each comment, with the number of line breaks in front of it.
    pub comments: Vec<(usize, &'a str)>,
    /// The number of line breaks after the last comment.
    pub breaks: usize,
}

impl Element<'_> {
    pub fn is(&self, symbol: Symbol) -> bool {
        self.kind.is(symbol)
    }
}

/// Offsets that the parser has a say in.
#[derive(Default)]
struct Marks {
    definition_ends: HashSet<u32>,
    /// From the start of each stretch that is kept as it is to its end.
    verbatim: HashMap<u32, u32>,
    meaning: String,
}

impl<'a> Outline<'a> {
    pub fn read(text: &'a str, dialect: Dialect, arena: &'a Arena) -> Result<Self, Fault> {
        let lexed = lex(text, 0, dialect, arena);
        let mut marks = Marks::default();
        // What is not Navi may still be Rust, in the function of an intrinsic. The parser knows where.
        let may_be_rust = |fault: &&Fault| {
            dialect == Dialect::Rust
                && lexed.faults.len() < MOST_FAULTS
                && text[fault.span.start as usize..]
                    .starts_with(|it: char| it.is_ascii_graphic() && !matches!(it, '"' | '/'))
        };
        if let Some(fault) = lexed.faults.iter().find(|it| !may_be_rust(it)) {
            return Err(fault.clone());
        }
        if dialect == Dialect::Text {
            marks.parse(text, 0, dialect, arena)?;
        }
        let mut reader = Reader { text, dialect, arena, tokens: &lexed.tokens, read_to: 0, marks };
        let (elements, last_gap) = reader.group(0)?;
        if dialect == Dialect::Rust
            && !elements.split_inclusive(|it| it.ends_definition).all(is_module)
        {
            return Err(Fault::new(lexed.tokens[0].span, "a `navi!` block holds only modules"));
        }
        Ok(Self { elements, last_gap, meaning: reader.marks.meaning })
    }
}

/// Whether the elements are `attributes visibility mod name { ... }`.
fn is_module(elements: &[Element<'_>]) -> bool {
    let mut rest = elements;
    while let [hash, Element { kind: TokenKind::Invalid, .. }, after @ ..] = rest
        && hash.is(Symbol::Hash)
    {
        rest = after;
    }
    let words: Vec<_> = rest.iter().map(|element| element.text).collect();
    matches!(words[..], ["mod", _, "{"] | ["pub", "mod", _, "{"] | ["pub", "(", "mod", _, "{"])
        && matches!(rest[rest.len() - 2].kind, TokenKind::Word(_))
        && rest.iter().filter(|it| it.is(Symbol::OpenParen)).flat_map(|it| &it.inside).all(|it| {
            matches!(it.kind, TokenKind::Word(_) | TokenKind::Symbol(Symbol::PathSeparator))
        })
}

impl Marks {
    fn parse(
        &mut self,
        text: &str,
        offset: u32,
        dialect: Dialect,
        arena: &Arena,
    ) -> Result<(), Fault> {
        let mut lexed = lex(text, offset, dialect, arena);
        // A module's inner attributes are Rust.
        while let [hash, bang, rest @ ..] = &lexed.tokens[..]
            && dialect == Dialect::Rust
            && hash.kind.is(Symbol::Hash)
            && bang.kind.is(Symbol::Bang)
            && rest[0].kind.is(Symbol::OpenBracket)
            && let Some(length) = group_length(&rest[1..])
        {
            lexed.tokens.drain(..3 + length);
        }
        let mut parser = Parser::new(lexed, arena, &Limits::default());
        let items = parser.module();
        self.items(items);
        let is_rust = |it: &Fault| {
            self.verbatim.iter().any(|(&start, &end)| (start..end).contains(&it.span.start))
        };
        parser.finish().into_iter().find(|it| !is_rust(it)).map_or(Ok(()), Err)?;
        // A string in Rust may span lines, whose endings are made alike.
        items.iter().for_each(|item| self.meaning += &item.to_string().replace("\\r\\n", "\\n"));
        Ok(())
    }

    fn items(&mut self, items: &[Item<'_>]) {
        for item in items {
            self.definition_ends.insert(item.span.end);
            self.verbatim.extend(item.binding.map(|rust| (rust.start, rust.end)));
            match item.kind {
                ItemKind::Node(items) | ItemKind::Group(items) => self.items(items),
                ItemKind::Use(rust) | ItemKind::Intrinsic(_, Some(rust)) => {
                    _ = self.verbatim.insert(rust.start, rust.end)
                }
                _ => {}
            }
            item.for_each_expr(&mut |expr| self.expr(expr));
        }
    }

    fn expr(&mut self, expr: &Expr<'_>) {
        if let ExprKind::Block(items, _) = expr.0 {
            self.items(items);
        }
        expr.for_each_operand(&mut |operand| self.expr(operand));
    }
}

struct Reader<'a, 't> {
    text: &'a str,
    dialect: Dialect,
    arena: &'a Arena,
    tokens: &'t [Token<'a>],
    read_to: usize,
    marks: Marks,
}

impl<'a> Reader<'a, '_> {
    /// Reads up to a closing bracket or the end, and past it.
    fn group(&mut self, depth: usize) -> Result<(Vec<Element<'a>>, Gap<'a>), Fault> {
        let mut elements: Vec<Element<'a>> = Vec::new();
        while let [token, rest @ ..] = self.tokens {
            self.tokens = rest;
            let is_closer =
                |it: &Token<'_>| matches!(it.kind, TokenKind::Symbol(symbol) if symbol.is_closer());
            if (token.kind == TokenKind::End) == (depth > 0)
                && (is_closer(token) || rest.is_empty())
            {
                return Err(Fault::new(token.span, "the brackets here do not pair up"));
            }
            if is_closer(token) {
                return Ok((elements, self.gap(token.span)));
            }
            // The layout puts trailing commas back. In `{ name, }` the comma may be what makes a struct.
            let is_trailing = token.kind.is(Symbol::Comma) && rest.first().is_some_and(is_closer);
            let is_telling = matches!(elements[..], [Element { kind: TokenKind::Word(_), .. }])
                && rest[0].kind.is(Symbol::CloseBrace);
            if token.kind != TokenKind::End && (!is_trailing || is_telling) {
                let mut marks = elements.iter().rev().take(2).skip_while(|it| it.is(Symbol::Bang));
                let is_after_hash = marks.next().is_some_and(|it| it.is(Symbol::Hash));
                elements.push(self.element(*token, is_after_hash, depth)?);
            }
        }
        let end = self.text.len() as u32;
        Ok((elements, self.gap(Span { start: end, end })))
    }

    fn element(
        &mut self,
        token: Token<'a>,
        is_after_hash: bool,
        depth: usize,
    ) -> Result<Element<'a>, Fault> {
        if depth > Limits::default().nesting {
            return Err(Fault {
                kind: ErrorKind::Limit,
                ..Fault::new(token.span, "this is nested too deeply")
            });
        }
        let (start, gap) = (token.span.start as usize, self.gap(token.span));
        let (mut kind, mut text) = (token.kind, &self.text[start..self.read_to]);
        let (mut inside, mut last_gap) = Default::default();
        let is_module = self.dialect == Dialect::Rust && depth == 0 && kind.is(Symbol::OpenBrace);
        if let Some(end) = self.verbatim_end(token, is_after_hash) {
            self.tokens = &self.tokens[self.tokens.partition_point(|it| it.span.start < end)..];
            self.read_to = end as usize;
            (kind, text) = (TokenKind::Invalid, &self.text[start..self.read_to]);
        } else if matches!(kind, TokenKind::Symbol(symbol) if symbol.closer().is_some()) {
            if let Some(end) = self.closer_end().filter(|_| is_module) {
                let body = &self.text[start + 1..end as usize - 1];
                self.marks.parse(body, token.span.end, self.dialect, self.arena)?;
            }
            (inside, last_gap) = self.group(depth + 1)?;
        }
        let ends_definition =
            is_module || self.marks.definition_ends.contains(&(self.read_to as u32));
        Ok(Element { gap, kind, text, inside, last_gap, ends_definition })
    }

    fn verbatim_end(&self, token: Token<'a>, is_after_hash: bool) -> Option<u32> {
        if token.kind.is(Symbol::OpenBracket)
            && is_after_hash
            && !self.marks.verbatim.contains_key(&token.span.start)
        {
            return self.closer_end();
        }
        self.marks.verbatim.get(&token.span.start).copied()
    }

    /// Where the bracket that was just opened ends.
    fn closer_end(&self) -> Option<u32> {
        group_length(self.tokens).map(|length| self.tokens[length - 1].span.end)
    }

    /// Reads up to `next`, and moves past it.
    fn gap(&mut self, next: Span) -> Gap<'a> {
        let (mut rest, mut gap) = (&self.text[self.read_to..next.start as usize], Gap::default());
        self.read_to = next.end as usize;
        while let Some(first) = rest.bytes().next() {
            let length = comment_length(rest, self.dialect);
            if let Some(length) = length {
                gap.comments.push((std::mem::take(&mut gap.breaks), rest[..length].trim_end()));
            }
            gap.breaks +=
                usize::from(first == b'\n' || (first == b'\r' && !rest.starts_with("\r\n")));
            rest = &rest[length.unwrap_or(1)..];
        }
        gap
    }
}

/// The number of tokens up to and with the bracket that closes one that is open.
fn group_length(tokens: &[Token<'_>]) -> Option<usize> {
    let mut depth = 1;
    let closer = tokens.iter().position(|token| {
        if let TokenKind::Symbol(symbol) = token.kind {
            depth += i32::from(symbol.closer().is_some()) - i32::from(symbol.is_closer());
        }
        depth == 0
    });
    closer.map(|position| position + 1)
}
