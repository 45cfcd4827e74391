//! Writes the helpers of a group as syntax, so that they are compiled as any node is.

use std::collections::{BTreeMap, BTreeSet};

use super::wires::Wiring;
use crate::base::span::Span;
use crate::compile::node_body::is_input;
use crate::error::{Error, ErrorKind};
use crate::program::group_code::{Feed, Helper, Member, Outlet, Source};
use crate::syntax::tree::{Attribute, Expr, ExprKind, Field, Item, ItemKind, Name, Topic};

impl<'a> Wiring<'_, 'a> {
    /// Inputs that have to do with one another share a gate. Any other has its own, so that it is only
    /// run where it is needed, and a new value on it outdates nothing else.
    pub fn add_gates(&mut self) {
        let (parts, items) = (self.parts, self.parts.items);
        let is_requirement = |it: &Item<'_>| matches!(it.kind, ItemKind::Require { .. });
        let (has_requirement, mut tied) = (items.iter().any(is_requirement), BTreeSet::new());
        let inputs: Vec<_> = (0..items.len()).filter(|&it| is_input(&&items[it])).collect();
        for (position, item) in
            items.iter().enumerate().filter(|it| is_input(&it.1) || is_requirement(it.1))
        {
            let reached = self.reached_by(item).items;
            if has_requirement || reached.iter().any(|&it| it != position && is_input(&&items[it]))
            {
                tied.extend(reached.into_iter().chain([position]));
            }
        }
        let alone: Vec<_> = inputs
            .iter()
            .filter(|it| !tied.contains(it))
            .map(|&it| self.reached_by(&items[it]).items.into_iter().chain([it]).collect())
            .collect();
        for positions in alone.into_iter().chain((!tied.is_empty()).then_some(tied)) {
            let mut body: Vec<_> = positions.iter().map(|&it| items[it]).collect();
            for (port, &position) in
                positions.iter().filter(|&&it| is_input(&&items[it])).enumerate()
            {
                let name = items[position].name;
                body.push(self.passing(name, name));
                self.outlets
                    .insert(position, Outlet { member: self.code.members.len(), port, slot: None });
            }
            let first = body.iter().find(is_input).map_or(parts.group.name, |it| it.name);
            self.add_helper(Helper::Gate, first, &body, Vec::new());
        }
        self.code.inputs = inputs.iter().map(|it| self.outlets[it]).collect();
    }

    /// A node whose only output is this one. Each port that it reads is an input, and a member is a struct of those.
    pub fn add_formula(&mut self, title: Name<'a>, output: Item<'a>) -> Option<Outlet> {
        let (parts, arena) = (self.parts, self.parts.arena);
        let bypass = bypass_of(&output)
            .and_then(|it| parts.find(it))
            .filter(|&it| is_input(&&parts.items[it]));
        let mut output = Item { attributes: &[], ..output };
        let mut reads = self.reached_by(arena.alloc(output));
        // A bypassed group can only pass on what a wire leads from.
        reads.items.extend(bypass);
        let (mut body, mut sources, mut ports) =
            (Vec::new(), Vec::new(), BTreeMap::<_, BTreeMap<_, _>>::new());
        reads
            .ports
            .iter()
            .for_each(|&(member, port)| _ = ports.entry(member).or_default().insert(port.0, port));
        let any = |span| &*arena.alloc(Expr(ExprKind::Name("any"), span));
        let input = |name: Name<'a>| {
            Item::bare(
                name,
                ItemKind::Input {
                    bound: any(name.1),
                    conversion: None,
                    default: None,
                    is_variadic: false,
                    condition: None,
                },
            )
        };
        for &position in &reads.items {
            let item = &parts.items[position];
            if is_input(&item) {
                body.push(input(Name(item.name.0, Span::NONE)));
                sources.push(self.outlets[&position]);
            } else if !parts.is_member(position) {
                body.push(*item);
            } else if let Some(ports) = ports.get(&position) {
                let named =
                    |port: &Name<'_>| &*arena.alloc_str(&format!("{}.{}", item.name.0, port.0));
                for port in ports.values() {
                    sources.push(self.output_of(position, *port)?);
                    body.push(input(Name(named(port), port.1)));
                }
                let fields = |value: &dyn Fn(&Name<'a>) -> Expr<'a>| {
                    &*arena.alloc_slice_fill_iter(ports.values().map(|port| Field {
                        docs: "",
                        attributes: &[],
                        name: *port,
                        value: value(port),
                    }))
                };
                let shape =
                    &*arena.alloc(Name(arena.alloc_str(&format!("{}.", item.name.0)), item.name.1));
                let value = ExprKind::Struct(
                    shape,
                    &[],
                    fields(&|port| Expr(ExprKind::Name(named(port)), port.1)),
                );
                body.push(Item::bare(*shape, ItemKind::Struct(fields(&|port| *any(port.1)))));
                body.push(Item::bare(
                    item.name,
                    ItemKind::Let { bound: None, value: arena.alloc(Expr(value, item.name.1)) },
                ));
            } else {
                let help = self.node_of(position).and_then(|it| {
                    Some(format!("write `{}.{}`", item.name.0, it.output_ports.first()?.name()))
                });
                let error = Error::new(
                    ErrorKind::WrongKind,
                    format!("`{}` is a member, so name one of its outputs", item.name.0),
                );
                self.compiler.refuse(error.with_optional_help(help), title.1);
                return None;
            }
        }
        if let (ItemKind::Output { value, .. }, Some(first)) =
            (output.kind, self.lone_port(&output, &reads.ports))
        {
            output.attributes = self.passing(output.name, Name(first, value.1)).attributes;
        }
        body.push(output);
        let feed = |(input, outlet)| Feed {
            input,
            slot: None,
            source: Source::Wire(outlet),
            span: title.1,
        };
        let member = self.add_helper(
            Helper::Formula,
            title,
            &body,
            sources.into_iter().enumerate().map(feed).collect(),
        );
        Some(Outlet { member, port: 0, slot: None })
    }

    /// The helper's input that an output merely passes on.
    fn lone_port(&self, output: &Item<'a>, ports: &[(usize, Name<'a>)]) -> Option<&'a str> {
        let ItemKind::Output { value, .. } = output.kind else { return None };
        match value.0 {
            ExprKind::Name(name) => {
                self.parts.find(name).filter(|&it| is_input(&&self.parts.items[it])).map(|_| name)
            }
            ExprKind::Field(Expr(ExprKind::Name(name), _), port)
                if self
                    .parts
                    .find(name)
                    .is_some_and(|it| ports.iter().any(|port| port.0 == it)) =>
            {
                Some(self.parts.arena.alloc_str(&format!("{name}.{}", port.0)))
            }
            _ => None,
        }
    }

    /// `#[bypass = "input"] output name = input;`
    fn passing(&self, name: Name<'a>, input: Name<'a>) -> Item<'a> {
        let arena = self.parts.arena;
        let attribute =
            Attribute::new(Topic::Bypass, name, Some(Expr(ExprKind::String(input.0), input.1)));
        let value = arena.alloc(Expr(ExprKind::Name(input.0), input.1));
        let kind = ItemKind::Output { bound: None, value, otherwise: None, is_variadic: false };
        Item { attributes: arena.alloc([attribute]), ..Item::bare(name, kind) }
    }

    fn add_helper(
        &mut self,
        helper: Helper,
        title: Name<'a>,
        body: &[Item<'a>],
        feeds: Vec<Feed>,
    ) -> usize {
        let (arena, span) = (self.parts.arena, title.1);
        let name = Name(arena.alloc_str(&format!("{}.{}", self.parts.group.name.0, title.0)), span);
        let node = self.compiler.code.nodes.len();
        self.compiler.node(
            &Item { is_unchecked: true, ..Item::bare(name, ItemKind::Invalid) },
            arena.alloc_slice_copy(body),
            Some(helper),
        );
        self.code.members.push(Member {
            name: title.0.into(),
            span,
            definition_span: span,
            module: None,
            node,
            feeds,
        });
        self.code.members.len() - 1
    }
}

/// The input in an output's `#[bypass]`.
pub fn bypass_of<'a>(output: &Item<'a>) -> Option<&'a str> {
    output.attributes.iter().find(|it| it.topic == Topic::Bypass)?.text()
}
