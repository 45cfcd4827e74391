//! Definitions, and the other things that a module holds.

use super::attribute::Owner;
use super::{Before, Growing, Parsed, Parser};
use crate::base::span::Span;
use crate::syntax::Fault;
use crate::syntax::token::{Symbol, TokenKind};
use crate::syntax::tree::{Attribute, Expr, Field, Item, ItemKind, Name, Signature, Topic};

/// An enum with more `#[serde]` settings has an error already.
const MOST_SETTINGS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Module,
    Block,
    Node,
    Group,
}

impl<'a> Parser<'a> {
    /// The items up to the end of the group, or in a block, up to its result.
    pub(super) fn items(&mut self, place: Place) -> &'a [Item<'a>] {
        // Few definitions are shorter.
        let room = if place == Place::Module { self.tokens.len() / 32 } else { 0 };
        let mut items = Growing::with_capacity_in(room, self.arena);
        while !self.at_group_end() && (place != Place::Block || self.at_item(place)) {
            let first = self.at;
            let mut item = Item::bare(Name("", self.span()), ItemKind::Invalid);
            if let Ok(kind) = self.nested(|parser| parser.item(&mut item, place)) {
                item.kind = kind;
            } else {
                self.skip_item(place, first);
            }
            if !item.name.0.is_empty() {
                items.push(Item { span: item.span.to(self.last_span()), ..item });
            }
        }
        items.into_bump_slice()
    }

    fn skip_item(&mut self, place: Place, first: usize) {
        self.skip_until(|it| {
            it.peek().is(Symbol::Semicolon) || (it.at > first && it.at_item(place))
        });
        self.eat(Symbol::Semicolon);
    }

    /// The keywords that came after Navi 0.8 are ordinary names wherever an expression can start.
    fn at_item(&self, place: Place) -> bool {
        let before_name = matches!(self.ahead(1), TokenKind::Word(_));
        match self.peek() {
            TokenKind::Symbol(symbol) => {
                use Symbol::{Def, Enum, Hash, Intrinsic, Let, OpenBracket, Struct};
                matches!(symbol, Let | Struct | Enum | Def | Intrinsic)
                    || (symbol == Hash && self.ahead(1).is(OpenBracket))
            }
            TokenKind::Word("assert" | "include") if place == Place::Module => true,
            TokenKind::Word("group") if place == Place::Module => before_name,
            TokenKind::Word("require") if matches!(place, Place::Node | Place::Group) => true,
            TokenKind::Word("input" | "output") if self.ahead(1).is(Symbol::Spread) => true,
            TokenKind::Word(
                "fn" | "function" | "const" | "var" | "type" | "use" | "node" | "input" | "output"
                | "assert" | "require",
            ) => before_name,
            TokenKind::Word("pub") => {
                before_name || matches!(self.ahead(1), TokenKind::Symbol(it) if it.is_word())
            }
            _ => false,
        }
    }

    /// Fills in `item` as far as it gets, so that a broken definition still has its name.
    fn item(&mut self, item: &mut Item<'a>, place: Place) -> Parsed<ItemKind<'a>> {
        let front = self.front()?;
        (item.docs, item.is_unchecked, item.attributes) =
            (front.docs, front.unchecked.is_some(), front.attributes);
        if self.peek() == TokenKind::Word("pub") {
            self.slip("Navi has no `pub`", "delete it: every definition is public");
        }
        let keyword = self.keyword(place)?;
        let owner = match keyword {
            "node" | "group" if place == Place::Module => Owner::Node,
            "input" => Owner::Input,
            "output" => Owner::Output,
            "struct" => Owner::Struct,
            "enum" => Owner::Enum,
            "def" => Owner::Function,
            _ => Owner::Other,
        };
        self.check_front(&front, owner, place != Place::Module);
        let is_variadic = matches!(keyword, "input" | "output") && self.eat(Symbol::Spread);
        item.name = match keyword {
            "assert" | "require" | "use" | "include" => Name(keyword, self.last_span()),
            "input" | "output" => self.word("a name")?,
            "node" if place == Place::Group => self.word("a name")?,
            _ => self.path("a name")?,
        };
        let kind = match keyword {
            "let" => ItemKind::Let { bound: self.bound()?, value: self.assigned_value(place)? },
            "struct" if !self.peek().is(Symbol::OpenBrace) => ItemKind::Struct(&[]),
            "node" if place == Place::Group => self.member()?,
            "struct" | "enum" | "node" | "group" => {
                let kind = match keyword {
                    "group" => {
                        ItemKind::Group(self.group(Symbol::OpenBrace, |it| it.items(Place::Group))?)
                    }
                    "struct" => ItemKind::Struct(self.field_definitions()?),
                    "enum" => self.variants(item, place)?,
                    _ => ItemKind::Node(self.group(Symbol::OpenBrace, |it| it.items(Place::Node))?),
                };
                if keyword == "node" && self.eat(Symbol::Assign) {
                    item.binding = self.rust_tokens("a Rust function").ok();
                    self.semicolon(place);
                } else {
                    self.eat(Symbol::Semicolon);
                }
                return Ok(kind);
            }
            "def" => return self.function(place),
            "intrinsic" => self.intrinsic()?,
            "input" => self.input(is_variadic)?,
            "output" => self.output(is_variadic)?,
            "require" => self.requirement(),
            "assert" => ItemKind::Assert(self.value(place)),
            "use" => ItemKind::Use(self.rust_tokens("a module path")?),
            _ => {
                let TokenKind::String(path) = self.peek() else {
                    return Err(self.expected("a file name in quotes"));
                };
                self.at += 1;
                ItemKind::Include(self.keep(Name(path, self.last_span())))
            }
        };
        self.semicolon(place);
        Ok(kind)
    }

    fn keyword(&mut self, place: Place) -> Parsed<&'a str> {
        let written = match self.peek() {
            TokenKind::Symbol(symbol) => symbol.text(),
            TokenKind::Word(word) => word,
            _ => "",
        };
        let (keyword, home) = match written {
            "node" | "input" | "output" | "require" if place == Place::Group => (written, place),
            "struct" | "enum" if place == Place::Group => (written, Place::Module),
            "let" | "struct" | "enum" | "def" => (written, place),
            "fn" | "function" => ("def", place),
            "const" | "var" | "type" => ("let", place),
            "intrinsic" | "assert" | "use" | "include" | "node" | "group" => {
                (written, Place::Module)
            }
            "input" | "output" | "require" => (written, Place::Node),
            _ if place == Place::Group => {
                return Err(self.expected("`input`, `node`, `output`, `require` or `let`"));
            }
            _ if place == Place::Node => {
                return Err(self.expected("`input`, `output`, `require` or a definition"));
            }
            _ => return Err(self.expected("a definition such as `let`, `def`, `struct` or `enum`")),
        };
        if home != place {
            let home =
                if home == Place::Node { "directly in a node" } else { "at the top of a module" };
            let fault = Fault::new(self.span(), format!("`{written}` can only stand {home}"));
            return Err(self.report(fault));
        }
        if keyword == written {
            self.at += 1;
        } else {
            self.slip(&format!("Navi has no `{written}`"), &format!("write `{keyword}`"));
        }
        if keyword == "intrinsic" {
            if self.peek() == TokenKind::Word("fn") {
                self.slip("Navi has no `fn`", "write `def`");
            } else {
                self.expect(Symbol::Def)?;
            }
        }
        Ok(keyword)
    }

    fn semicolon(&mut self, place: Place) {
        if self.eat(Symbol::Semicolon) {
            return;
        }
        if self.at_group_end() || self.at_item(place) || matches!(self.peek(), TokenKind::Word(_)) {
            let fault = Fault::new(self.last_span(), "a `;` is missing after this");
            self.report(fault.help("end the definition with `;`"));
        } else {
            self.expected("`;`");
        }
        // In a block, what follows may well be the result.
        if place != Place::Block || matches!(self.peek(), TokenKind::Symbol(_) | TokenKind::Invalid)
        {
            self.skip_item(place, 0);
        }
    }

    /// An optional `: Type` in front of `=`.
    pub(super) fn bound(&mut self) -> Parsed<Option<&'a Expr<'a>>> {
        let bound = self.eat(Symbol::Colon).then(|| self.expression_before(Before::Assign));
        Ok(bound.transpose()?.map(|bound| self.keep(bound)))
    }

    pub(super) fn assigned_value(&mut self, place: Place) -> Parsed<&'a Expr<'a>> {
        self.expect(Symbol::Assign)?;
        Ok(self.value(place))
    }

    /// An expression in front of `;`. If it is broken, the definition around it still stands.
    pub(super) fn value(&mut self, place: Place) -> &'a Expr<'a> {
        let start = self.span();
        let value = self.expression().unwrap_or_else(|_| {
            self.skip_until(|parser| parser.peek().is(Symbol::Semicolon) || parser.at_item(place));
            self.invalid(start)
        });
        self.keep(value)
    }

    fn field_definitions(&mut self) -> Parsed<&'a [Field<'a>]> {
        self.whole_list_in_place(Symbol::OpenBrace, |parser, all| {
            parser.typed_name("a field name", Owner::Field, all)
        })
    }

    /// Adds a field or a parameter to `all`.
    fn typed_name(
        &mut self,
        wanted: &str,
        owner: Owner,
        all: &mut Growing<'a, Field<'a>>,
    ) -> Parsed<()> {
        let front = self.front()?;
        self.check_front(&front, owner, false);
        if matches!(self.ahead(1), TokenKind::Word(_)) && self.peek() == TokenKind::Word("pub") {
            self.slip("Navi has no `pub`", "delete it: every field is public");
        }
        let name = self.word(wanted)?;
        if !self.eat(Symbol::Colon) {
            let fault = Fault::new(name.1, format!("`{}` needs a type", name.0));
            return Err(
                self.report(fault.help(format!("write `{}: any` to allow every value", name.0)))
            );
        }
        let (start, docs, attributes) = (self.span(), front.docs, front.attributes);
        let value = self.expression().unwrap_or_else(|_| {
            self.skip_until(|parser| parser.peek().is(Symbol::Comma));
            self.invalid(start)
        });
        all.push(Field { docs, attributes, name, value });
        Ok(())
    }

    fn variants(&mut self, of: &Item<'a>, place: Place) -> Parsed<ItemKind<'a>> {
        let settings =
            of.attributes.iter().filter(|it| it.topic == Topic::Serde).take(MOST_SETTINGS);
        let inherited =
            settings.map(|&it| Attribute { is_inherited: true, ..it }).collect::<Vec<_>>();
        let variants = self.list(Symbol::OpenBrace, |parser, all| {
            let front = parser.front()?;
            parser.check_front(&front, Owner::Variant, place != Place::Module);
            let Name(name, span) = parser.word("a variant name")?;
            let name = Name(parser.arena.alloc_str(&format!("{}::{name}", of.name.0)), span);
            let fields = if parser.peek().is(Symbol::OpenParen) {
                let fault = Fault::new(parser.span(), "the fields of a variant need names");
                parser.report(fault.help("write them in braces: `Some { value: any }`"));
                parser.group(Symbol::OpenParen, |_| None)?
            } else if parser.peek().is(Symbol::OpenBrace) {
                parser.field_definitions().ok()
            } else {
                Some(&[][..])
            };
            let kind = fields.map_or(ItemKind::Invalid, ItemKind::Struct);
            let attributes = parser.slice(&[front.attributes, &inherited].concat());
            all.push(Item {
                docs: front.docs,
                is_unchecked: false,
                attributes,
                name,
                kind,
                binding: None,
                span,
            });
            Ok(())
        })?;
        Ok(ItemKind::Enum(variants.0))
    }

    fn signature(&mut self, before: Before) -> Parsed<&'a Signature<'a>> {
        let mut rest = None;
        let parameters = self.whole_list_in_place(Symbol::OpenParen, |parser, all| {
            if let Some(rest) = rest.take() {
                parser.report(Fault::new(rest, "only the last parameter can have `...`"));
            }
            rest = parser.eat(Symbol::Spread).then(|| parser.last_span());
            parser.typed_name("a parameter name", Owner::Other, all)
        })?;
        let has_arrow = self.peek().is(Symbol::ThinArrow);
        if has_arrow {
            self.slip("expected `:`, found `->`", "a return type follows a colon: `def f(): T`");
        }
        let returns =
            (has_arrow || self.eat(Symbol::Colon)).then(|| self.expression_before(before));
        Ok(self.keep(Signature {
            parameters,
            is_variadic: rest.is_some(),
            returns: returns.transpose()?,
        }))
    }

    fn function(&mut self, place: Place) -> Parsed<ItemKind<'a>> {
        let signature =
            self.signature(Before::FunctionBody { needs_result: place == Place::Block })?;
        if self.peek().is(Symbol::OpenBrace) {
            let body = self.block()?;
            self.eat(Symbol::Semicolon);
            return Ok(ItemKind::Def(signature, self.keep(body)));
        }
        if !self.eat(Symbol::Assign) {
            return Err(self.expected("`=` or `{` and the function's body"));
        }
        let body = self.value(place);
        self.semicolon(place);
        Ok(ItemKind::Def(signature, body))
    }

    fn intrinsic(&mut self) -> Parsed<ItemKind<'a>> {
        let signature = self.signature(Before::Assign)?;
        if signature.returns.is_none() {
            let fault = self.expectation("`:` and a return type");
            return Err(self.report(fault.help("it is the result when the function cannot be run")));
        }
        let function = self.eat(Symbol::Assign).then(|| self.rust_tokens("a Rust function"));
        Ok(ItemKind::Intrinsic(signature, function.transpose()?))
    }

    /// Passes over Rust syntax, which only the macro reads. It ends at the `;`. If that is missing
    /// after a plain path, the next definition is still found.
    fn rust_tokens(&mut self, wanted: &str) -> Parsed<Span> {
        let (first, start) = (self.at, self.span());
        self.eat(Symbol::PathSeparator);
        while matches!(self.peek(), TokenKind::Word(_)) {
            self.at += 1;
            if !self.eat(Symbol::PathSeparator) {
                break;
            }
        }
        if self.at == first || !self.at_item(Place::Module) {
            self.skip_until(|parser| parser.peek().is(Symbol::Semicolon));
        }
        if self.at == first { Err(self.expected(wanted)) } else { Ok(start.to(self.last_span())) }
    }
}
