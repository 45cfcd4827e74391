//! Resolves a node: a block whose ports are lazy locals, so that they may use one another.

use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};

use super::{Resolver, distinct_definitions};
use crate::{
    host::node::{NodeCode, PortDefinition},
    program::code::{Code, Input, Local, Op, Output},
    syntax::{
        mentions,
        tree::{Expr, Item, ItemKind},
    },
};

fn is_input(item: &&Item<'_>) -> bool {
    matches!(item.kind, ItemKind::Input { .. })
}

fn is_output(item: &&Item<'_>) -> bool {
    matches!(item.kind, ItemKind::Output { .. })
}

/// The definitions of a node that take a slot, by name.
type Slots<'a> = HashMap<&'a str, (u32, &'a Item<'a>)>;

impl<'a> Resolver<'a> {
    pub(super) fn node(&mut self, node: &'a Item<'a>) -> NodeCode {
        let items = if let ItemKind::Node(items) = node.kind { items } else { &[] };
        self.refuse_repeats("outputs", items.iter().filter(is_output).map(|it| it.name));
        let mut definitions =
            self.distinct(distinct_definitions(items.iter().filter(|it| !is_output(it))));
        // An output may share its name with an input or a `let`, which then keeps the name.
        let mut taken: HashSet<_> = definitions.iter().map(|item| item.name.0).collect();
        definitions.extend(items.iter().filter(is_output).filter(|item| taken.insert(item.name.0)));
        self.recursion.add(&definitions);

        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        let (body, (locals, functions)) = self.in_body(|resolver| {
            let ranges = resolver.local_definitions(&definitions);
            let has_slot =
                |it: &&&Item<'_>| !matches!(it.kind, ItemKind::Def(..) | ItemKind::Invalid);
            let slots: Slots<'a> = (0..)
                .zip(definitions.iter().filter(has_slot))
                .map(|(slot, &it)| (it.name.0, (slot, it)))
                .collect();
            for item in items.iter().filter(|item| is_input(item) || is_output(item)) {
                let own = slots.get(item.name.0).filter(|entry| std::ptr::eq(entry.1, item));
                let ports = if is_input(&item) { &mut inputs } else { &mut outputs };
                let port = PortDefinition {
                    name: item.name.0.into(),
                    docs: item.docs.into(),
                    slot: own.map_or_else(|| resolver.new_slot(), |entry| entry.0),
                };
                let name = Arc::clone(&port.name);
                let resolve =
                    |it: &mut Self| it.port(item, ports.len(), &name, &definitions, &slots);
                // A port is no recursive definition, so in `input string: string` the type is meant.
                let op = match own {
                    Some(_) => resolver.without_binding(item.name.0, resolve),
                    None => resolve(resolver),
                };
                resolver.body().locals[port.slot as usize] =
                    Some(Local { name, code: Code { op, span: item.name.1 } });
                ports.push(port);
            }
            ranges
        });
        NodeCode {
            name: node.name.0.into(),
            docs: node.docs.into(),
            is_unchecked: node.is_unchecked,
            body,
            locals,
            functions,
            inputs,
            outputs,
            unconnected: OnceLock::new(),
        }
    }

    fn port(
        &mut self,
        item: &'a Item<'a>,
        index: usize,
        name: &Arc<str>,
        definitions: &[&'a Item<'a>],
        slots: &Slots<'a>,
    ) -> Op {
        let name = Arc::clone(name);
        match item.kind {
            ItemKind::Input { bound: written, conversion, default } => {
                let bound = self.bound(written);
                let default = default.map(|default| self.expr(default));
                let conversion = match conversion.map(|it| (self.function_named(it.0, 1), it.1)) {
                    Some((Err(error), span)) => return self.fail(error, span, Box::new([bound])),
                    Some((Ok((callee, _)), span)) => Some((callee, span)),
                    None => None,
                };
                let depends_on = if bound.is_closed() {
                    Box::default()
                } else {
                    self.inputs_read(item, written, definitions, slots)
                };
                Op::Input(Box::new(Input { index, name, bound, depends_on, conversion, default }))
            }
            ItemKind::Output { bound, value, otherwise } => Op::Output(Box::new(Output {
                index,
                name,
                bound: bound.map(|bound| self.bound(bound)),
                value: self.expr(value),
                otherwise: otherwise.map(|text| self.expr(text)),
            })),
            _ => unreachable!("only inputs and outputs are ports"),
        }
    }

    /// The slots of the other inputs that `bound` mentions, directly or through definitions.
    fn inputs_read(
        &mut self,
        input: &Item<'a>,
        bound: &Expr<'a>,
        definitions: &[&'a Item<'a>],
        slots: &Slots<'a>,
    ) -> Box<[u32]> {
        let (mut pending, mut found) = (mentions::of_expr(bound), Vec::new());
        let mut seen = HashSet::from_iter([input.name.0]);
        while let Some(name) =
            pending.pop().filter(|_| self.budget.spend(definitions.len()).is_ok())
        {
            match definitions.iter().find(|item| item.name.0 == name).filter(|_| seen.insert(name))
            {
                Some(item) if is_input(item) => found.push(slots[name].0),
                Some(item) => pending.extend(mentions::of_item(item)),
                None => {}
            }
        }
        found.into()
    }
}
