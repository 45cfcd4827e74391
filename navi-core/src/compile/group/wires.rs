//! Finds what each name in a group's members stands for, and makes the wires.

use std::sync::Arc;

use ahash::{HashMap, HashSet};

use super::helpers::bypass_of;
use super::parts::{Parts, Reads};
use crate::base::suggest::did_you_mean;
use crate::compile::Compiler;
use crate::compile::node_body::is_input;
use crate::error::{Error, ErrorKind};
use crate::program::group_code::{Feed, GroupCode, Member, Outlet, Source};
use crate::program::node_code::{NodeCode, PortDefinition};
use crate::program::{Entry, Symbol};
use crate::syntax::tree::{Expr, ExprKind, Field, Item, ItemKind, Name};

pub(super) struct Wiring<'w, 'a> {
    pub compiler: &'w mut Compiler<'a>,
    pub parts: &'w Parts<'a>,
    pub code: GroupCode,
    /// By the position of its item: the output of each input's gate, and each member that has a definition.
    pub outlets: HashMap<usize, Outlet>,
    members: HashMap<usize, usize>,
}

impl<'a> Compiler<'a> {
    /// A group with a mistake has nothing in it.
    pub(super) fn wired(&mut self, parts: &Parts<'a>) -> GroupCode {
        let is_on_group = |it: &Error| {
            crate::error::raw_span(it).is_some_and(|it| {
                parts.group.span.start <= it.start && it.end <= parts.group.span.end
            })
        };
        let (is_broken, errors) =
            (self.findings.errors.iter().any(is_on_group), self.findings.errors.len());
        let mut wiring = Wiring {
            compiler: self,
            parts,
            code: GroupCode::default(),
            outlets: HashMap::default(),
            members: HashMap::default(),
        };
        let is_whole = !is_broken && wiring.add_all() && wiring.put_in_order();
        let code = wiring.code;
        if is_whole && self.findings.errors.len() == errors {
            GroupCode { size: 1, ..code }
        } else {
            GroupCode::default()
        }
    }

    pub(super) fn member_node<'m>(&'m self, member: &'m Member) -> &'m Arc<NodeCode> {
        &member.module.as_ref().map_or(&self.code, |it| &it.code).nodes[member.node]
    }
}

impl<'a> Wiring<'_, 'a> {
    /// Returns whether nothing was left out.
    fn add_all(&mut self) -> bool {
        let (mut is_whole, mut written) = (true, Vec::new());
        for (position, item) in self.parts.items.iter().enumerate() {
            is_whole &= !matches!(item.kind, ItemKind::Invalid);
            if let ItemKind::Member(Expr(ExprKind::Struct(definition, _, fields), _)) = item.kind {
                let Some(member) = self.member(item.name, **definition) else {
                    is_whole = false;
                    continue;
                };
                self.members.insert(position, written.len());
                written.push((written.len(), *fields));
                self.code.members.push(member);
            }
        }
        self.add_gates();
        for (member, fields) in written {
            self.compiler.refuse_repeats("inputs", fields.iter().map(|it| it.name));
            fields.iter().for_each(|field| is_whole &= self.feed(member, field).is_some());
        }
        let mut taken = HashSet::default();
        for item in self.parts.items {
            let ItemKind::Output { bound, value, otherwise, is_variadic } = item.kind else {
                continue;
            };
            let port = self
                .port(value)
                .filter(|_| bound.is_none() && otherwise.is_none() && bypass_of(item).is_none());
            let is_alike = |it: &Outlet| {
                it.slot.is_none()
                    && self.compiler.member_node(&self.code.members[it.member]).output_ports
                        [it.port]
                        .is_variadic()
                        == is_variadic
            };
            let outlet = match port {
                Some(None) => None,
                Some(Some(outlet)) if is_alike(&outlet) && taken.insert(outlet) => Some(outlet),
                _ => self.add_formula(
                    Name(self.parts.arena.alloc_str(&format!("output.{}", item.name.0)), value.1),
                    *item,
                ),
            };
            is_whole &= outlet.is_some();
            self.code.outputs.extend(outlet);
        }
        is_whole
    }

    fn member(&mut self, name: Name<'a>, definition: Name<'a>) -> Option<Member> {
        let own = self.compiler.module;
        let found = own
            .names
            .get(definition.0)
            .map(|entry| (None, entry))
            .or_else(|| own.outer.find(definition.0).map(|it| (Some(it.0), it.1)));
        let error = match found {
            Some((module, &Entry { symbol: Symbol::Node(node), .. })) => {
                return Some(Member {
                    name: name.0.into(),
                    span: name.1,
                    definition_span: definition.1,
                    module: module.cloned(),
                    node: node as usize,
                    feeds: Vec::new(),
                });
            }
            Some((_, Entry { symbol: Symbol::Broken, .. })) => return None,
            Some((_, entry)) => Error::new(
                ErrorKind::WrongKind,
                format!("`{}` is {}, not a node or a group", definition.0, entry.symbol.noun()),
            ),
            None => Error::new(
                ErrorKind::UnknownName,
                format!("there is no node or group named `{}`", definition.0),
            )
            .with_optional_help(did_you_mean(
                definition.0,
                own.own_names().into_iter().chain(own.outer.names()),
            )),
        };
        self.compiler.refuse(error, definition.1);
        None
    }

    /// The definition of the member at this position among the items.
    pub fn node_of(&self, position: usize) -> Option<Arc<NodeCode>> {
        Some(Arc::clone(
            self.compiler.member_node(&self.code.members[*self.members.get(&position)?]),
        ))
    }

    pub fn reached_by(&mut self, item: &'a Item<'a>) -> Reads<'a> {
        // Each helper has its own copy of the `let`s that it needs.
        const STEPS_PER_COPY: usize = 64;
        if self.compiler.findings.errors.last().is_some_and(|it| it.kind() == ErrorKind::Limit) {
            return Reads::default();
        }
        let reads = self.parts.reached_by(item);
        if self.compiler.budget.spend(STEPS_PER_COPY * reads.items.len()).is_err() {
            self.compiler.refuse(
                Error::new(ErrorKind::Limit, "the expressions of this group share too many `let`s"),
                self.parts.group.name.1,
            );
        }
        reads
    }

    fn find_port(
        &mut self,
        node: &str,
        (ports, noun): (&[PortDefinition], &str),
        name: Name<'_>,
    ) -> Option<usize> {
        let position = ports.iter().position(|it| it.name() == name.0);
        if position.is_none() {
            let listed = || {
                (!ports.is_empty()).then(|| {
                    format!(
                        "it has `{}`",
                        ports.iter().map(PortDefinition::name).collect::<Vec<_>>().join("`, `")
                    )
                })
            };
            let help = did_you_mean(name.0, ports.iter().map(PortDefinition::name)).or_else(listed);
            let error =
                Error::new(ErrorKind::UnknownName, format!("`{node}` has no {noun} `{}`", name.0));
            self.compiler.refuse(error.with_optional_help(help), name.1);
        }
        position
    }

    pub fn output_of(&mut self, position: usize, name: Name<'_>) -> Option<Outlet> {
        let node = self.node_of(position)?;
        let port = self.find_port(&node.name, (&node.output_ports, "output"), name)?;
        Some(Outlet { member: self.members[&position], port, slot: None })
    }

    /// If an expression is written as a port: that port, unless it is wrong.
    fn port(&mut self, mut expr: &'a Expr<'a>) -> Option<Option<Outlet>> {
        for _ in 0..self.parts.items.len() {
            let ExprKind::Name(name) = expr.0 else { break };
            let position = self.parts.find(name)?;
            let ItemKind::Let { bound: None, value } = self.parts.items[position].kind else {
                return self.outlets.get(&position).map(|&it| Some(it));
            };
            expr = value;
        }
        match expr.0 {
            ExprKind::Field(&Expr(ExprKind::Name(name), _), port) => {
                let position = self.parts.find(name).filter(|&it| self.parts.is_member(it))?;
                Some(self.output_of(position, port))
            }
            ExprKind::Index(
                list @ Expr(ExprKind::Field(..), _),
                &Expr(ExprKind::Number(slot), _),
            ) if f64::from(slot as u16) == slot => {
                let Some(outlet) = self.port(list)? else { return Some(None) };
                let has_slots =
                    self.compiler.member_node(&self.code.members[outlet.member]).output_ports
                        [outlet.port]
                        .is_variadic();
                has_slots.then_some(Some(Outlet { slot: Some(slot as u16), ..outlet }))
            }
            _ => None,
        }
    }

    fn feed(&mut self, member: usize, field: &'a Field<'a>) -> Option<()> {
        let node = Arc::clone(self.compiler.member_node(&self.code.members[member]));
        let input = self.find_port(&node.name, (&node.input_ports, "input"), field.name)?;
        let title = format!("{}.{}", self.code.members[member].name, field.name.0);
        let feeds: Vec<_> = match field.value.0 {
            _ if !node.input_ports[input].is_variadic() => {
                vec![(None, self.source(&title, &field.value), field.value.1)]
            }
            ExprKind::Name(name) if let Some(own) = self.variadic_input(name) => {
                vec![(None, Some(Source::Slots(own)), field.value.1)]
            }
            ExprKind::List(items)
                if items.len() <= u16::MAX.into()
                    && !items.iter().any(|it| matches!(it.0, ExprKind::Spread(_))) =>
            {
                items
                    .iter()
                    .enumerate()
                    .map(|(slot, item)| {
                        (Some(slot), self.source(&format!("{title}.{slot}"), item), item.1)
                    })
                    .collect()
            }
            _ => {
                let error = Error::new(
                    ErrorKind::WrongKind,
                    format!("`{}` has slots, so it takes a list of what is on them", field.name.0),
                );
                self.compiler.refuse(
                    error.with_help(
                        "write `[a.image, b.image]`, or name an input of the group that has `...`",
                    ),
                    field.value.1,
                );
                return None;
            }
        };
        feeds.into_iter().try_for_each(|(slot, source, span)| {
            self.code.members[member].feeds.push(Feed { input, slot, source: source?, span });
            Some(())
        })
    }

    fn variadic_input(&self, name: &str) -> Option<usize> {
        let mut inputs = self.parts.items.iter().filter(is_input);
        inputs.position(|it| {
            it.name.0 == name && matches!(it.kind, ItemKind::Input { is_variadic: true, .. })
        })
    }

    fn source(&mut self, title: &str, expr: &'a Expr<'a>) -> Option<Source> {
        let (value, wire): (_, fn(_) -> _) = if let ExprKind::EachWire(list) = expr.0 {
            (list, Source::Each)
        } else {
            (expr, Source::Wire)
        };
        let outlet = self.port(value).unwrap_or_else(|| {
            let title = Name(self.parts.arena.alloc_str(title), value.1);
            self.add_formula(
                title,
                Item::bare(
                    Name("value", value.1),
                    ItemKind::Output { bound: None, value, otherwise: None, is_variadic: false },
                ),
            )
        });
        outlet.map(wire)
    }
}
