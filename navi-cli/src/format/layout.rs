//! Decides where lines may break and where they must.
//!
//! Definitions and arms get a line each. Anything else stays on one line if it fits, but for braces
//! that the author has opened up.

use std::ops::Range;

use navi_core::internal::syntax::token::{Symbol, TokenKind};
use pretty::{Arena, DocAllocator, DocBuilder};

use super::{
    margin::{Margin, Page},
    outline::{Element, Gap, Outline},
    spacing::{infix, touches_previous},
};

pub const INDENT: usize = 4;
const WIDTH: usize = 100;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// The text, with every line but the first indented by `margin`, and no line break at its end.
pub fn render(outline: &Outline<'_>, margin: Margin) -> String {
    let arena = Arena::new();
    let layout = Layout { arena: &arena };
    let first_gap = outline.elements.first().map_or(&outline.last_gap, |first| &first.gap);
    let mut doc = layout.comments(first_gap, true);
    if !outline.elements.is_empty() {
        if !first_gap.comments.is_empty() {
            doc += layout.after_comments(first_gap);
        }
        doc = doc
            + layout.parts(&outline.elements, &arena.hardline())
            + layout.comments(&outline.last_gap, false);
    }
    let (doc, mut page) = (arena.text(" ".repeat(margin.width)) + doc, Page::new(margin.has_tabs));
    let Ok(()) = doc.nest(margin.width as isize).render_raw(WIDTH, &mut page);
    page.text.trim_start().to_owned()
}

#[derive(Clone, Copy)]
struct Layout<'a> {
    arena: &'a Arena<'a>,
}

/// Whether a pair of braces holds definitions or arms.
fn has_lines(group: &Element<'_>) -> bool {
    !group.is(Symbol::OpenBracket) && group.inside.iter().any(wants_own_line)
}

fn wants_own_line(element: &Element<'_>) -> bool {
    element.ends_definition || element.is(Symbol::Arrow) || is_attribute(element)
}

fn is_attribute(element: &Element<'_>) -> bool {
    element.kind == TokenKind::Invalid && element.text.starts_with('[')
}

impl<'a> Layout<'a> {
    fn line_break(self, breaks: usize) -> Doc<'a> {
        // An empty line has no indentation.
        let empty_line =
            if breaks > 1 { self.unmeasured("\n".to_owned()) } else { self.arena.nil() };
        empty_line + self.arena.hardline()
    }

    /// Each comment stays on the line of the token before it, or on its own.
    fn comments(self, gap: &Gap<'a>, starts_text: bool) -> Doc<'a> {
        self.arena.concat(gap.comments.iter().enumerate().map(|(position, &(breaks, text))| {
            match breaks {
                _ if starts_text && position == 0 => self.verbatim(text),
                // A comment at the end of a line does not count towards its width.
                0 if text.starts_with("//") => self.unmeasured(format!(" {text}")),
                0 => self.arena.space() + self.verbatim(text),
                _ => self.line_break(breaks) + self.verbatim(text),
            }
        }))
    }

    /// Of a Rust function, a string or a comment that spans lines, only the first takes up room.
    fn verbatim(self, text: &'a str) -> Doc<'a> {
        match text.find(['\n', '\r']) {
            Some(end) => self.arena.text(&text[..end]) + self.unmeasured(text[end..].to_owned()),
            None => self.arena.text(text),
        }
    }

    fn unmeasured(self, text: String) -> Doc<'a> {
        let text = self.arena.alloc(pretty::Doc::OwnedText(text.into()));
        DocBuilder(self.arena, pretty::Doc::RenderLen(0, text).into())
    }

    fn after_comments(self, gap: &Gap<'a>) -> Doc<'a> {
        if gap.breaks == 0 { self.arena.space() } else { self.line_break(gap.breaks) }
    }

    /// The gap's comments, or if it has none, `plain`.
    fn gap(self, gap: &Gap<'a>, plain: Doc<'a>) -> Doc<'a> {
        if gap.comments.is_empty() {
            plain
        } else {
            self.comments(gap, false) + self.after_comments(gap)
        }
    }

    /// Definitions, or the items of a list with `separator` after each comma.
    fn parts(self, elements: &'a [Element<'a>], separator: &Doc<'a>) -> Doc<'a> {
        let ends_part =
            |it: &Element<'_>| it.ends_definition || it.is(Symbol::Comma) || is_attribute(it);
        let keeps_empty_lines = elements.iter().any(wants_own_line);
        self.arena.concat(elements.split_inclusive(ends_part).enumerate().map(|(position, run)| {
            let gap = &run[0].gap;
            let plain =
                if keeps_empty_lines { self.line_break(gap.breaks) } else { separator.clone() };
            (if position == 0 { self.arena.nil() } else { self.gap(gap, plain) }) + self.run(run)
        }))
    }

    /// One definition, arm or list item. It is cut where an operator chain cannot go on.
    fn run(self, run: &'a [Element<'a>]) -> Doc<'a> {
        let is_at = |position: usize, symbol| {
            run.get(position).is_some_and(|it: &Element<'_>| it.is(symbol))
        };
        let is_branch = |at: usize| {
            is_at(at, Symbol::OpenBrace)
                && (is_at(at + 1, Symbol::Else) || (at > 0 && is_at(at - 1, Symbol::Else)))
        };
        let is_output_else = |at: usize| {
            is_at(at, Symbol::Else)
                && !is_at(at + 1, Symbol::OpenBrace)
                && !is_at(at + 1, Symbol::If)
        };
        let is_last = |at: usize| {
            at + 1 == run.len() || is_at(at + 1, Symbol::Semicolon) || is_at(at + 1, Symbol::Comma)
        };
        let is_block = |at: usize| {
            is_at(at, Symbol::OpenBrace) && (is_last(at) || is_branch(at) || has_lines(&run[at]))
        };
        let is_cut = |&at: &usize| {
            is_block(at)
                || [Symbol::Assign, Symbol::Arrow, Symbol::Else].iter().any(|&it| is_at(at, it))
        };

        let (mut doc, mut start) = (self.arena.nil(), 0);
        for cut in (0..run.len()).filter(is_cut).chain([run.len()]) {
            if start < cut {
                doc = doc + self.space_before(run, start) + self.chain(run, start..cut);
            }
            start = cut + 1;
            let Some(element) = run.get(cut) else { break };
            if cut > 0 && is_output_else(cut) {
                let reason =
                    self.gap(&element.gap, self.arena.line()) + self.run_after_else(run, cut);
                return doc.group() + reason.nest(INDENT as isize).group();
            }
            let text = if is_block(cut) {
                self.brackets(element, element.inside.first().is_some_and(is_on_new_line))
            } else {
                self.arena.text(element.text)
            };
            // The branches of one `if` open up together.
            let is_joined = is_branch(cut) && !is_output_else(cut + 1)
                || (cut > 0 && is_at(cut - 1, Symbol::Else));
            doc = doc + self.space_before(run, cut) + if is_joined { text } else { text.group() };
        }
        doc.group()
    }

    fn run_after_else(self, run: &'a [Element<'a>], keyword: usize) -> Doc<'a> {
        let rest = &run[keyword + 1..];
        self.arena.text("else")
            + rest.first().map(|first| self.gap(&first.gap, self.arena.space()) + self.run(rest))
    }

    fn space_before(self, run: &'a [Element<'a>], position: usize) -> Doc<'a> {
        if position == 0 {
            return self.arena.nil();
        }
        let plain =
            if touches_previous(run, position) { self.arena.nil() } else { self.arena.space() };
        self.gap(&run[position].gap, plain).nest(INDENT as isize)
    }

    /// Breaks in front of the loosest operators first.
    fn chain(self, run: &'a [Element<'a>], range: Range<usize>) -> Doc<'a> {
        let inner = range.start + 1..range.end;
        let Some(loosest) = inner.clone().filter_map(|at| infix(run, at)).min() else {
            let rest = inner.map(|at| self.space_before(run, at) + self.element(&run[at]));
            return self.element(&run[range.start]) + self.arena.concat(rest);
        };
        let operators: Vec<_> =
            inner.filter(|&at| infix(run, at) == Some(loosest)).chain([range.end]).collect();
        let links = operators.windows(2).map(|link| {
            let line = self.gap(&run[link[0]].gap, self.arena.line()) + run[link[0]].text;
            let operand = (link[0] + 1 < link[1]).then(|| {
                self.space_before(run, link[0] + 1) + self.chain(run, link[0] + 1..link[1])
            });
            line + operand
        });
        (self.chain(run, range.start..operators[0])
            + self.arena.concat(links).nest(INDENT as isize))
        .group()
    }

    fn element(self, element: &'a Element<'a>) -> Doc<'a> {
        match element.kind {
            TokenKind::Symbol(symbol) if symbol.closer().is_some() => {
                self.brackets(element, false).group()
            }
            _ => self.verbatim(element.text),
        }
    }

    fn brackets(self, group: &'a Element<'a>, is_opened_up: bool) -> Doc<'a> {
        let Element { inside, last_gap, .. } = group;
        let closer = match group.kind {
            TokenKind::Symbol(opener) => opener.closer().map_or("", Symbol::text),
            _ => "",
        };
        let line = match () {
            () if is_opened_up || has_lines(group) => self.arena.hardline(),
            () if inside.is_empty() => self.arena.nil(),
            () if group.is(Symbol::OpenBrace) => self.arena.line(),
            () => self.arena.line_(),
        };
        let separator = if is_opened_up { self.arena.hardline() } else { self.arena.line() };
        let mut content = self.arena.nil();
        if let Some((first, last)) = inside.first().zip(inside.last()) {
            content = self.gap(&first.gap, line.clone()) + self.parts(inside, &separator);
            let is_arm = |it: &Element<'_>| it.is(Symbol::Arrow) && group.is(Symbol::OpenBrace);
            let is_list = inside.iter().any(|it| it.is(Symbol::Comma) || is_arm(it))
                || (inside.iter().any(|it| it.is(Symbol::Colon)) && !has_lines(group));
            if is_list && !last.is(Symbol::Comma) {
                content += self.arena.text(",").flat_alt(self.arena.nil());
            }
        }
        let last_line = if last_gap.comments.is_empty() || last_gap.breaks == 0 {
            line
        } else {
            self.arena.hardline()
        };
        self.arena.text(group.text)
            + (content + self.comments(last_gap, false)).nest(INDENT as isize)
            + last_line
            + closer
    }
}

fn is_on_new_line(element: &Element<'_>) -> bool {
    element.gap.breaks > 0
}
