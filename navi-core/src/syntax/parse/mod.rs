//! The parser: its cursor, its errors and how it goes on after one.
//!
//! Brackets are paired up front. So recovery never leaves the brackets that it started in, and
//! looking past a block takes constant time.

mod attribute;
mod control;
mod expression;
mod item;
mod list;
mod literal;
mod member;
mod port;

use super::token::{Symbol, Token, TokenKind, Tokens};
use super::tree::{Expr, ExprKind, Item, Name};
use super::{Arena, Fault, Growing};
use crate::base::limits::Limits;
use crate::base::sort;
use crate::base::span::Span;
use crate::error::ErrorKind;
use crate::types::NumberText;

/// A row of bare commas must not take up memory.
const MOST_RESERVED: usize = 64;

/// The rule gave up, and has said why.
struct Stopped;

type Parsed<T> = Result<T, Stopped>;

/// What follows the expression being parsed, where that changes how it is read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Before {
    Anything,
    Assign,
    MatchArms,
    IfBlock,
    /// `needs_result`: the definition stands in a block, which must end in an expression.
    FunctionBody {
        needs_result: bool,
    },
}

#[derive(Clone, Copy, Default)]
struct Group {
    /// The position of the closing bracket.
    end: u32,
    /// The number of those that stand directly in it.
    commas: u32,
}

pub struct Parser<'a> {
    tokens: &'a [Token<'a>],
    docs: Vec<(usize, &'a str)>,
    /// For an opening bracket, what it opens.
    groups: &'a mut [Group],
    at: usize,
    arena: &'a Arena,
    faults: Vec<Fault>,
    warnings: Vec<Fault>,
    /// Set when going on could only add noise.
    is_muted: bool,
    before: Before,
    /// The levels above the current expression, and those below it so far.
    depth: usize,
    height: usize,
    most_nesting: usize,
    /// Kept for its memory.
    spare_text: String,
}

impl<'a> Parser<'a> {
    pub fn new(lexed: Tokens<'a>, arena: &'a Arena, limits: &Limits) -> Self {
        let mut parser = Self {
            groups: arena.alloc_slice_fill_default(lexed.tokens.len()),
            tokens: lexed.tokens.into_bump_slice(),
            docs: lexed.docs,
            at: 0,
            arena,
            faults: lexed.faults,
            warnings: lexed.warnings,
            is_muted: false,
            before: Before::Anything,
            depth: 0,
            height: 0,
            most_nesting: limits.nesting,
            spare_text: String::new(),
        };
        if let Err(fault) = parser.pair_brackets() {
            // A string that never ends swallows brackets, and is the real mistake.
            if parser.faults.is_empty() {
                parser.faults.push(fault);
            }
            parser.at = parser.tokens.len() - 1;
            parser.is_muted = true;
        }
        parser
    }

    /// A whole text of definitions.
    pub fn module(&mut self) -> &'a [Item<'a>] {
        self.items(item::Place::Module)
    }

    /// A whole text of definitions followed by an expression.
    pub fn program(&mut self) -> Expr<'a> {
        self.block_content()
    }

    /// What the lexer found that stops nothing.
    pub fn take_warnings(&mut self) -> Vec<Fault> {
        std::mem::take(&mut self.warnings)
    }

    pub fn finish(mut self) -> Vec<Fault> {
        sort::by(&mut self.faults, |a, b| a.span.start.cmp(&b.span.start));
        self.faults
    }

    fn pair_brackets(&mut self) -> Result<(), Fault> {
        let (mut open, mut commas) = (Vec::new(), 0);
        for (position, token) in self.tokens.iter().enumerate() {
            let TokenKind::Symbol(symbol) = token.kind else { continue };
            if !symbol.is_bracket() {
                commas += u32::from(symbol == Symbol::Comma);
            } else if let Some(closer) = symbol.closer() {
                open.push((position, closer, std::mem::take(&mut commas)));
            } else if symbol.is_closer() {
                let message = match open.pop() {
                    Some((opener, closer, outer)) if closer == symbol => {
                        self.groups[opener] = Group { end: position as u32, commas };
                        commas = outer;
                        continue;
                    }
                    Some((_, closer, _)) => {
                        format!("expected `{}`, found `{}`", closer.text(), symbol.text())
                    }
                    None => format!("this `{}` closes nothing", symbol.text()),
                };
                return Err(Fault::new(token.span, message));
            }
        }
        open.pop().map_or(Ok(()), |(opener, closer, _)| {
            let fault = Fault::new(self.tokens[opener].span, "this bracket is never closed");
            Err(fault.help(format!("add the missing `{}`", closer.text())))
        })
    }

    fn kind_at(&self, position: usize) -> TokenKind<'a> {
        self.tokens.get(position).map_or(TokenKind::End, |token| token.kind)
    }

    fn peek(&self) -> TokenKind<'a> {
        self.kind_at(self.at)
    }

    fn ahead(&self, distance: usize) -> TokenKind<'a> {
        self.kind_at(self.at + distance)
    }

    fn closer_of(&self, opener: usize) -> usize {
        self.groups[opener].end as usize
    }

    /// Room for the elements in the brackets that come next.
    fn room<T>(&self) -> Growing<'a, T> {
        Growing::with_capacity_in(
            (self.groups[self.at].commas as usize + 1).min(MOST_RESERVED),
            self.arena,
        )
    }

    fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    fn last_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn eat(&mut self, symbol: Symbol) -> bool {
        let is_there = self.peek().is(symbol);
        self.at += usize::from(is_there);
        is_there
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let is_there = self.peek() == TokenKind::Word(word);
        self.at += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, symbol: Symbol) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected_symbol(symbol)) }
    }

    #[cold]
    fn expected_symbol(&mut self, symbol: Symbol) -> Stopped {
        self.expected(&format!("`{}`", symbol.text()))
    }

    fn ends_group(&self, position: usize) -> bool {
        match self.kind_at(position) {
            TokenKind::Symbol(symbol) => symbol.is_closer(),
            other => matches!(other, TokenKind::End),
        }
    }

    fn at_group_end(&self) -> bool {
        self.ends_group(self.at)
    }

    #[cold]
    fn report(&mut self, fault: Fault) -> Stopped {
        let is_repeat = self.faults.last().is_some_and(|last| last.span == fault.span);
        if !self.is_muted && !is_repeat {
            self.faults.push(fault);
        }
        Stopped
    }

    /// Reports the current token as a likely slip, and takes it for what it means.
    #[cold]
    fn slip(&mut self, message: &str, help: &str) {
        self.report(Fault::new(self.span(), message).help(help));
        self.at += 1;
    }

    fn expectation(&self, wanted: &str) -> Fault {
        let found = match self.peek() {
            TokenKind::Symbol(it) if it.is_word() => format!("the reserved word `{}`", it.text()),
            TokenKind::Symbol(symbol) => format!("`{}`", symbol.text()),
            TokenKind::Word(word) => format!("`{word}`"),
            TokenKind::Number(value) => format!("the number `{}`", NumberText(value)),
            TokenKind::String(_) => "a string".to_owned(),
            TokenKind::Invalid | TokenKind::End => "the end".to_owned(),
        };
        Fault::new(self.span(), format!("expected {wanted}, found {found}"))
    }

    #[cold]
    fn expected(&mut self, wanted: &str) -> Stopped {
        if self.peek() == TokenKind::Invalid {
            Stopped
        } else {
            self.report(self.expectation(wanted))
        }
    }

    /// Skips whole tokens and bracket groups, until `stop` or the end of the enclosing group.
    fn skip_until(&mut self, stop: impl Fn(&Self) -> bool) {
        while !self.at_group_end() && !stop(self) {
            self.at = self.at.max(self.closer_of(self.at)) + 1;
        }
    }

    /// Parses what is between `opener` and its closer, and goes on after the closer.
    fn group<T>(&mut self, opener: Symbol, content: impl FnOnce(&mut Self) -> T) -> Parsed<T> {
        let closer = self.closer_of(self.at);
        self.expect(opener)?;
        let before = std::mem::replace(&mut self.before, Before::Anything);
        let parsed = content(self);
        self.before = before;
        self.at = closer + 1;
        Ok(parsed)
    }

    /// Runs `element` for each one in a bracketed list with commas, and says whether they all parsed.
    fn elements(
        &mut self,
        opener: Symbol,
        mut element: impl FnMut(&mut Self) -> Parsed<()>,
    ) -> Parsed<bool> {
        self.group(opener, |parser| {
            let mut is_whole = true;
            while !parser.at_group_end() {
                let is_parsed = element(parser).is_ok();
                is_whole &= (is_parsed && (parser.eat(Symbol::Comma) || parser.at_group_end()))
                    || parser.find_next_element(is_parsed);
            }
            is_whole
        })
    }

    /// Goes on after a mistake in a list, and says whether nothing was lost.
    #[cold]
    fn find_next_element(&mut self, is_parsed: bool) -> bool {
        let is_slip = is_parsed && self.peek().is(Symbol::Semicolon);
        if is_slip {
            self.slip("expected `,`, found `;`", "separate these with commas");
        } else {
            is_parsed.then(|| self.expected("`,`"));
            self.skip_until(|parser| parser.peek().is(Symbol::Comma));
        }
        self.eat(Symbol::Comma);
        is_slip
    }

    /// The elements of a list that parsed, and whether that is all of them. `element` adds each.
    fn list<T>(
        &mut self,
        opener: Symbol,
        mut element: impl FnMut(&mut Self, &mut Growing<'a, T>) -> Parsed<()>,
    ) -> Parsed<(&'a [T], bool)> {
        let mut all = self.room();
        let is_whole = self.elements(opener, |parser| element(parser, &mut all))?;
        Ok((all.into_bump_slice(), is_whole))
    }

    /// A list that fails as a whole, after all its elements had their say.
    fn whole_list<T: Copy>(
        &mut self,
        opener: Symbol,
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        self.whole_list_in_place(opener, |parser, all| element(parser).map(|it| all.push(it)))
    }

    /// The same, where `element` adds each itself.
    fn whole_list_in_place<T>(
        &mut self,
        opener: Symbol,
        element: impl FnMut(&mut Self, &mut Growing<'a, T>) -> Parsed<()>,
    ) -> Parsed<&'a [T]> {
        let (elements, is_whole) = self.list(opener, element)?;
        if is_whole { Ok(elements) } else { Err(Stopped) }
    }

    fn slice<T: Copy>(&self, elements: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(elements)
    }

    fn keep<T>(&self, value: T) -> &'a T {
        self.arena.alloc(value)
    }

    /// Parses one level deeper.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let siblings_height = std::mem::take(&mut self.height);
        self.depth += 1;
        let parsed = self.check_nesting().and_then(|()| rule(self));
        self.depth -= 1;
        self.height = siblings_height.max(self.height + 1);
        parsed
    }

    /// Notes that what was parsed so far became an operand, which deepens the tree without recursion.
    fn wrap(&mut self) -> Parsed<()> {
        self.height += 1;
        self.check_nesting()
    }

    fn check_nesting(&mut self) -> Parsed<()> {
        if self.depth + self.height <= self.most_nesting { Ok(()) } else { Err(self.too_deep()) }
    }

    #[cold]
    fn too_deep(&mut self) -> Stopped {
        let message = format!("this is nested more than {} levels deep", self.most_nesting);
        self.report(Fault { kind: ErrorKind::Limit, ..Fault::new(self.span(), message) });
        self.is_muted = true;
        Stopped
    }

    fn invalid(&self, start: Span) -> Expr<'a> {
        Expr(ExprKind::Invalid, start.to(self.last_span()))
    }

    fn word(&mut self, wanted: &str) -> Parsed<Name<'a>> {
        let TokenKind::Word(word) = self.peek() else { return Err(self.expected(wanted)) };
        self.at += 1;
        Ok(Name(word, self.last_span()))
    }

    /// A name with any number of `::`.
    fn path(&mut self, wanted: &str) -> Parsed<Name<'a>> {
        let first = self.word(wanted)?;
        if !self.peek().is(Symbol::PathSeparator) {
            return Ok(first);
        }
        Ok(Name(self.rest_of_path(first.0)?, first.1.to(self.last_span())))
    }

    fn rest_of_path(&mut self, first: &str) -> Parsed<&'a str> {
        let mut path = std::mem::take(&mut self.spare_text);
        path.clear();
        path.push_str(first);
        while self.eat(Symbol::PathSeparator) {
            path.push_str("::");
            path.push_str(match self.peek() {
                TokenKind::Word(word) => word,
                TokenKind::Symbol(word @ (Symbol::And | Symbol::Or | Symbol::Not)) => word.text(),
                _ => return Err(self.expected("a name after `::`")),
            });
            self.at += 1;
        }
        let name = self.arena.alloc_str(&path);
        self.spare_text = path;
        Ok(name)
    }
}
