//! Trees as text on one line. The text parses back to the same tree.

use std::fmt::{self, Display, Formatter};

use super::tree::{
    Attribute, Class, Expr, ExprKind, Field, Item, ItemKind, Operator, Precedence, Signature, Topic,
};
use crate::types::{NumberText, StringText};

/// An expression in a place where only this precedence or a tighter one may stand bare.
struct Operand<'a>(&'a Expr<'a>, Precedence);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let precedence = match self.0.0 {
            ExprKind::Unary(operator, _) | ExprKind::Chain(_, &[(operator, _), ..]) => {
                operator.precedence()
            }
            _ => Precedence::Atom,
        };
        if precedence < self.1 { write!(f, "({})", self.0) } else { self.0.fmt(f) }
    }
}

/// An expression before a block, where a bare `name { ... }` could be misread.
struct BeforeBlock<'a>(&'a Expr<'a>);

impl Display for BeforeBlock<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let text = self.0.to_string();
        if text.contains('{') { write!(f, "({text})") } else { f.write_str(&text) }
    }
}

fn list<T: Display>(f: &mut Formatter<'_>, items: impl IntoIterator<Item = T>) -> fmt::Result {
    let mut items = items.into_iter().enumerate();
    items.try_for_each(|(index, item)| write!(f, "{}{item}", if index == 0 { "" } else { ", " }))
}

fn optional(f: &mut Formatter<'_>, prefix: &str, part: Option<impl Display>) -> fmt::Result {
    part.map_or(Ok(()), |part| write!(f, "{prefix}{part}"))
}

impl Display for Field<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name.0, self.value)
    }
}

impl Display for Expr<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            ExprKind::Invalid => f.write_str("never"),
            ExprKind::Number(value) => NumberText(value).fmt(f),
            ExprKind::Range(&(low, high, Class::Real)) => {
                let mark = |open| if open { "!" } else { "" };
                let (from, to) = (NumberText(low.at), NumberText(high.at));
                write!(f, "{from}{}..{}{to}", mark(low.open), mark(high.open))
            }
            ExprKind::Range(&(low, high, class)) => {
                let finite = |at: f64| at.is_finite().then_some(NumberText(at));
                f.write_str(if class == Class::Int { "int(" } else { "nonInt(" })?;
                optional(f, "", finite(low.at))?;
                f.write_str("..")?;
                optional(f, "", finite(high.at))?;
                f.write_str(")")
            }
            ExprKind::String(text) => StringText(text).fmt(f),
            ExprKind::Name(name) => f.write_str(name),
            ExprKind::Struct(name, spreads, fields) => {
                write!(f, "{} {{ ", name.0)?;
                let spreads = spreads.iter().map(|spread| format!("...{spread}"));
                list(f, spreads.chain(fields.iter().map(Field::to_string)))?;
                f.write_str(" }")
            }
            ExprKind::Call(name, [range @ Expr(ExprKind::Range(_), _)])
                if matches!(name.0, "int" | "nonInt") =>
            {
                write!(f, "{}(({range}))", name.0)
            }
            ExprKind::Call(name, arguments) => {
                write!(f, "{}(", name.0)?;
                list(f, arguments)?;
                f.write_str(")")
            }
            ExprKind::Field(of, name) => write!(f, "{}.{}", Operand(of, Precedence::Atom), name.0),
            ExprKind::Unary(Operator::Not, of) => write!(f, "not {}", Operand(of, Precedence::Not)),
            ExprKind::Unary(_, of @ Expr(ExprKind::Name(_), _)) => write!(f, "-{of}"),
            ExprKind::Unary(_, of) => write!(f, "-({of})"),
            ExprKind::Chain(first, rest) => {
                let tighter =
                    rest.first().map_or(Precedence::Atom, |link| link.0.precedence().next());
                Operand(first, tighter).fmt(f)?;
                rest.iter().try_for_each(|(operator, operand)| {
                    write!(f, " {} {}", operator.symbol().text(), Operand(operand, tighter))
                })
            }
            ExprKind::Match(subject, arms) => {
                write!(f, "match {} {{", BeforeBlock(subject))?;
                for arm in arms {
                    match arm.pattern {
                        Some(pattern) => write!(f, " {pattern}")?,
                        None => f.write_str(" _")?,
                    }
                    optional(f, " as ", arm.binding.map(|name| name.0))?;
                    write!(f, " => {},", arm.result)?;
                }
                f.write_str(" }")
            }
            ExprKind::If(branches, otherwise) => {
                for (condition, result) in branches {
                    write!(f, "if {} {{ {result} }} else ", BeforeBlock(condition))?;
                }
                write!(f, "{{ {otherwise} }}")
            }
            ExprKind::List(items) => {
                f.write_str("[")?;
                list(f, items)?;
                f.write_str("]")
            }
            ExprKind::Spread(items) => write!(f, "...{items}"),
            ExprKind::EachWire(list) => write!(f, "each {list}"),
            ExprKind::Index(items, index) => {
                write!(f, "{}[{index}]", Operand(items, Precedence::Atom))
            }
            ExprKind::Each(each) => {
                write!(f, "[for {} in {}", each.name.0, each.items)?;
                optional(f, " if ", each.test)?;
                write!(f, " => {}]", each.value)
            }
            ExprKind::Block(items, result) => {
                f.write_str("{ ")?;
                items.iter().try_for_each(|item| write!(f, "{item} "))?;
                write!(f, "{result} }}")
            }
        }
    }
}

impl Display for Signature<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let is_rest = |index| self.is_variadic && index + 1 == self.parameters.len();
        let parameters = self.parameters.iter().enumerate();
        f.write_str("(")?;
        list(
            f,
            parameters.map(|(at, it)| format!("{}{it}", if is_rest(at) { "..." } else { "" })),
        )?;
        f.write_str(")")?;
        optional(f, ": ", self.returns)
    }
}

impl Display for Attribute<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (open, close) = match self.topic {
            Topic::Meta => ("#[meta(", ")] "),
            Topic::Serde => ("#[serde(", ")] "),
            Topic::File => {
                f.write_str("#[file(")?;
                optional(f, "", self.value)?;
                return f.write_str(")] ");
            }
            Topic::Migration if let Some((version, value)) = self.migration() => {
                return write!(f, "#[was(version = {version}, value = {value})] ");
            }
            Topic::Was | Topic::Bypass | Topic::Version | Topic::Migration => ("#[", "] "),
        };
        write!(f, "{open}{}", self.key.0)?;
        optional(f, " = ", self.value)?;
        f.write_str(close)
    }
}

fn front(f: &mut Formatter<'_>, attributes: &[Attribute<'_>]) -> fmt::Result {
    let is_outline = f.alternate();
    attributes.iter().filter(|it| !it.is_inherited && !is_outline).try_for_each(|it| it.fmt(f))
}

fn field_definitions(f: &mut Formatter<'_>, fields: &[Field<'_>]) -> fmt::Result {
    for (position, field) in fields.iter().enumerate() {
        f.write_str(if position == 0 { " { " } else { ", " })?;
        front(f, field.attributes)?;
        write!(f, "{field}")?;
    }
    f.write_str(if fields.is_empty() { "" } else { " }" })
}

/// The alternate form, `{:#}`, is for documentation: it leaves out the bodies of functions and of
/// outputs, and gives each port a line.
impl Display for Item<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (name, is_outline) = (self.name.0, f.alternate());
        front(f, self.attributes)?;
        if self.is_unchecked && !is_outline {
            f.write_str("#[unchecked] ")?;
        }
        match self.kind {
            ItemKind::Invalid | ItemKind::Use(_) | ItemKind::Include(_) => return Ok(()),
            ItemKind::Let { bound, value } => {
                write!(f, "let {name}")?;
                optional(f, ": ", bound)?;
                write!(f, " = {value}")?;
            }
            ItemKind::Struct([]) => write!(f, "struct {name}")?,
            ItemKind::Struct(fields) => {
                write!(f, "struct {name}")?;
                return field_definitions(f, fields);
            }
            ItemKind::Enum(variants) => {
                write!(f, "enum {name} {{ ")?;
                for (position, variant) in variants.iter().enumerate() {
                    f.write_str(if position == 0 { "" } else { ", " })?;
                    front(f, variant.attributes)?;
                    f.write_str(&variant.name.0[name.len() + 2..])?;
                    if let ItemKind::Struct(fields) = variant.kind {
                        field_definitions(f, fields)?;
                    }
                }
                return f.write_str(" }");
            }
            ItemKind::Def(signature, _) if is_outline => return write!(f, "def {name}{signature}"),
            ItemKind::Def(signature, body) => write!(f, "def {name}{signature} = {body}")?,
            ItemKind::Intrinsic(signature, _) => write!(f, "intrinsic def {name}{signature}")?,
            ItemKind::Assert(condition) => write!(f, "assert {condition}")?,
            ItemKind::Require { condition, otherwise } => {
                write!(f, "require {condition}")?;
                optional(f, " else ", otherwise.filter(|_| !is_outline))?;
            }
            ItemKind::Member(given) => write!(f, "node {name} = {given}")?,
            ItemKind::Node(items) | ItemKind::Group(items) => {
                write!(
                    f,
                    "{} {name} {{",
                    if let ItemKind::Node(_) = self.kind { "node" } else { "group" }
                )?;
                for item in items {
                    match item.kind {
                        _ if !is_outline => write!(f, " {item}")?,
                        ItemKind::Input { .. }
                        | ItemKind::Output { .. }
                        | ItemKind::Member(_)
                        | ItemKind::Require { .. } => write!(f, "\n    {item:#}")?,
                        _ => {}
                    }
                }
                return f.write_str(if is_outline { "\n}" } else { " }" });
            }
            ItemKind::Input { bound, conversion, default, is_variadic, condition } => {
                write!(f, "input {}{name}: {bound}", if is_variadic { "..." } else { "" })?;
                optional(f, " via ", conversion.map(|function| function.0))?;
                optional(f, " = ", default)?;
                optional(f, " if ", condition)?;
            }
            ItemKind::Output { bound, value, otherwise, is_variadic } => {
                write!(f, "output {}{name}", if is_variadic { "..." } else { "" })?;
                optional(f, ": ", bound)?;
                optional(f, " = ", Some(value).filter(|_| !is_outline))?;
                optional(f, " else ", otherwise.filter(|_| !is_outline))?;
            }
        }
        f.write_str(";")
    }
}
