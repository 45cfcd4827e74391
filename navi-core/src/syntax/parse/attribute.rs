//! What stands in front of a definition: its documentation and its attributes.

use super::{Parsed, Parser};
use crate::base::span::Span;
use crate::base::suggest::did_you_mean;
use crate::syntax::Fault;
use crate::syntax::token::{Symbol, TokenKind};
use crate::syntax::tree::{Attribute, CASES, Expr, ExprKind, Name, Topic};

/// What attributes can stand on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Node,
    Input,
    Output,
    Struct,
    Enum,
    Variant,
    Field,
    Function,
    Other,
}

pub struct Front<'a> {
    pub docs: &'a str,
    pub unchecked: Option<Span>,
    pub attributes: &'a [Attribute<'a>],
}

fn serde_keys(owner: Owner) -> &'static [&'static str] {
    match owner {
        Owner::Struct => &["rename", "rename_all", "tag"],
        Owner::Enum => &["content", "rename", "rename_all", "rename_all_fields", "tag", "untagged"],
        Owner::Variant => &["rename", "rename_all", "untagged"],
        Owner::Field => &["rename"],
        _ => &[],
    }
}

impl<'a> Parser<'a> {
    pub(super) fn front(&mut self) -> Parsed<Front<'a>> {
        if !self.peek().is(Symbol::Hash)
            && self.docs.binary_search_by_key(&self.at, |doc| doc.0).is_err()
        {
            return Ok(Front { docs: "", unchecked: None, attributes: &[] });
        }
        self.written_front()
    }

    fn written_front(&mut self) -> Parsed<Front<'a>> {
        let (mut lines, mut unchecked, mut attributes) = (Vec::new(), None, Vec::new());
        loop {
            let from = self.docs.partition_point(|doc| doc.0 < self.at);
            lines.extend(self.docs[from..].iter().take_while(|it| it.0 == self.at).map(|it| it.1));
            if !self.eat(Symbol::Hash) {
                break;
            }
            self.group(Symbol::OpenBracket, |parser| {
                let Name(name, span) = parser.word("the name of an attribute")?;
                match name {
                    "unchecked" => unchecked = Some(span),
                    "doc" => lines.push(parser.assigned_text()?.0),
                    "version" => attributes.push(Attribute::new(Topic::Version, Name(name, span), Some(parser.version()?))),
"was" if parser.peek().is(Symbol::OpenParen) => attributes.push(parser.migration(Name(name, span))?),
"was" | "bypass" => {
                        let topic = if name == "was" { Topic::Was } else { Topic::Bypass };
                        let (text, at) = parser.assigned_text()?;
                        attributes.push(Attribute::new(topic, Name(name, span), Some(Expr(ExprKind::String(text), at))));
                    }
                    "file" => {
                        let endings = parser.whole_list(Symbol::OpenParen, Self::text)?;
                        let values = endings.iter().map(|&(text, at)| Some(Expr(ExprKind::String(text), at)));
                        let values = values.chain(endings.is_empty().then_some(None));
                        attributes.extend(values.map(|it| Attribute::new(Topic::File, Name(name, span), it)));
                    }
                    "meta" => attributes.extend(parser.settings(Topic::Meta)?),
                    "serde" => attributes.extend(parser.settings(Topic::Serde)?),
                    _ => {
                        let help = "there are `#[bypass = \"..\"]`, `#[file(..)]`, `#[meta(..)]`, `#[serde(..)]`, `#[unchecked]`, `#[version = ..]`, `#[was = \"..\"]` and `///` comments";
                        return Err(parser.report(Fault::new(span, "unknown attribute").help(help)));
                    }
                }
                if parser.at_group_end() { Ok(()) } else { Err(parser.expected("`]`")) }
            })?.ok();
        }
        lines.iter_mut().for_each(|line| *line = line.strip_prefix(' ').unwrap_or(line));
        let docs = if lines.is_empty() { "" } else { self.arena.alloc_str(&lines.join("\n")) };
        Ok(Front { docs, unchecked, attributes: self.slice(&attributes) })
    }

    fn version(&mut self) -> Parsed<Expr<'a>> {
        self.expect(Symbol::Assign)?;
        let written = self.expression()?;
        self.check_version(written)
    }

    fn check_version(&mut self, written: Expr<'a>) -> Parsed<Expr<'a>> {
        match written.0 {
            ExprKind::Number(number) if number >= 1.0 && f64::from(number as u32) == number => {
                Ok(written)
            }
            _ => Err(self.report(Fault::new(written.1, "a version is a whole number, from 1"))),
        }
    }

    fn migration(&mut self, name: Name<'a>) -> Parsed<Attribute<'a>> {
        let settings = self.settings(Topic::Migration)?;
        let given = |key| settings.iter().find(|it| it.key.0 == key)?.value;
        let (Some(version), Some(value), 2) = (given("version"), given("value"), settings.len())
        else {
            let fault = Fault::new(name.1, "this needs a `version` and a `value`");
            return Err(
                self.report(fault.help("write `#[was(version = 1, value = percent / 100)]`"))
            );
        };
        let both = [self.check_version(version)?, value];
        Ok(Attribute::new(
            Topic::Migration,
            name,
            Some(Expr(ExprKind::List(self.slice(&both)), name.1)),
        ))
    }

    fn assigned_text(&mut self) -> Parsed<(&'a str, Span)> {
        self.expect(Symbol::Assign)?;
        self.text()
    }

    fn text(&mut self) -> Parsed<(&'a str, Span)> {
        let TokenKind::String(text) = self.peek() else { return Err(self.expected("a string")) };
        self.at += 1;
        Ok((text, self.last_span()))
    }

    fn settings(&mut self, topic: Topic) -> Parsed<&'a [Attribute<'a>]> {
        self.whole_list(Symbol::OpenParen, |parser| {
            let key = parser.word("a key")?;
            let value = parser.eat(Symbol::Assign).then(|| parser.expression()).transpose()?;
            Ok(Attribute::new(topic, key, value))
        })
    }

    /// Reports the attributes that mean nothing where they stand.
    pub(super) fn check_front(&mut self, front: &Front<'a>, owner: Owner, is_local: bool) {
        if front.unchecked.is_some() || !front.attributes.is_empty() {
            self.check_attributes(front, owner, is_local);
        }
    }

    fn check_attributes(&mut self, front: &Front<'a>, owner: Owner, is_local: bool) {
        if let Some(span) =
            front.unchecked.filter(|_| !matches!(owner, Owner::Function | Owner::Node))
        {
            self.report(Fault::new(span, "only a `def` or a `node` can be `#[unchecked]`"));
        }
        let is_described = matches!(owner, Owner::Input | Owner::Output)
            || (!is_local
                && matches!(owner, Owner::Node | Owner::Struct | Owner::Enum | Owner::Variant));
        let mut seen = ahash::HashSet::default();
        for attribute in front.attributes {
            let Name(key, span) = attribute.key;
            let fault = match attribute.topic {
                Topic::Meta | Topic::Was if !is_described => Some(Fault::new(
                    span,
                    "this attribute is for a node, a port, or a struct, enum or variant at the top of a module",
                )),
                Topic::Bypass if owner != Owner::Output => {
                    Some(Fault::new(span, "`#[bypass]` is for an output"))
                }
                Topic::File if owner != Owner::Input => {
                    Some(Fault::new(span, "`#[file]` is for an input"))
                }
                Topic::Version if owner != Owner::Node => {
                    Some(Fault::new(span, "`#[version]` is for a node or a group"))
                }
                Topic::Migration if owner != Owner::Input => {
                    Some(Fault::new(span, "`#[was(..)]` is for an input"))
                }
                Topic::Was | Topic::File | Topic::Migration => None,
                _ if !seen.insert((attribute.topic, key)) => {
                    Some(Fault::new(span, format!("`{key}` is given twice")))
                }
                Topic::Meta | Topic::Bypass | Topic::Version => None,
                Topic::Serde => serde_fault(attribute, front.attributes, owner),
            };
            fault.map(|fault| self.report(fault));
        }
    }
}

fn serde_fault(attribute: &Attribute<'_>, all: &[Attribute<'_>], owner: Owner) -> Option<Fault> {
    let (Name(key, span), keys) = (attribute.key, serde_keys(owner));
    let has = |key| all.iter().any(|it| it.topic == Topic::Serde && it.key.0 == key);
    let listed = |words: &[&str]| format!("there are `{}`", words.join("`, `"));
    let fault = |message: &str| Fault::new(span, format!("`{key}` {message}"));
    Some(match (key, attribute.text()) {
        _ if keys.is_empty() => {
            Fault::new(span, "`#[serde]` is for a struct, an enum, a variant or a field")
        }
        _ if !keys.contains(&key) => fault("is no setting of serde's that Navi knows here")
            .help(did_you_mean(key, keys.iter().copied()).unwrap_or_else(|| listed(keys))),
        ("untagged", _) if attribute.value.is_some() => fault("takes no value"),
        ("untagged", _) if has("tag") => fault("contradicts `tag`"),
        ("untagged", _) => return None,
        (_, None) => fault("needs a string").help(format!("write `{key} = \"...\"`")),
        ("content", _) if !has("tag") => fault("needs a `tag` beside it"),
        ("rename_all" | "rename_all_fields", Some(case)) if !CASES.contains(&case) => {
            fault("does not know this case").help(listed(&CASES))
        }
        _ => return None,
    })
}
