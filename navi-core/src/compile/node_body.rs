//! Compiles a node: a body whose ports are lazy locals, so that they may use one another.

use std::sync::{Arc, Weak};
use std::{mem, ptr};

use ahash::HashSet;

use super::dependencies::Dependencies;
use super::{Compiler, distinct_definitions};
use crate::base::sort;
use crate::base::suggest::did_you_mean;
use crate::error::{Error, ErrorKind};
use crate::program::Symbol;
use crate::program::code::LocalSort;
use crate::program::group_code::Helper;
use crate::program::instruction::{Instruction, Operand};
use crate::program::node_code::{
    Condition, InputCode, Inputs, NodeCode, OutputCode, PortDefinition, Requirement, Seat, Snippet,
};
use crate::syntax::mentions;
use crate::syntax::tree::{Expr, ExprKind, Item, ItemKind, Topic};

pub(super) fn is_input(item: &&Item<'_>) -> bool {
    matches!(item.kind, ItemKind::Input { .. })
}

pub(super) fn is_output(item: &&Item<'_>) -> bool {
    matches!(item.kind, ItemKind::Output { .. })
}

/// The vertex of each input, output and requirement.
#[derive(Default)]
struct Vertices {
    inputs: Vec<usize>,
    outputs: Vec<usize>,
    requirements: Vec<usize>,
    /// The texts of the requirements, which read inputs without being about them.
    texts: Vec<usize>,
    /// The conditions of the inputs that have one.
    conditions: Vec<usize>,
}

impl<'a> Compiler<'a> {
    /// `items` are those in its braces, or what stands for them.
    pub(super) fn node(&mut self, item: &Item<'a>, items: &'a [Item<'a>], helper: Option<Helper>) {
        self.refuse_repeats("outputs", items.iter().filter(is_output).map(|it| it.name));
        let mut definitions =
            self.distinct(distinct_definitions(items.iter().filter(|it| !is_output(it))));
        // An output may share its name with an input or a `let`, which then keeps the name.
        let mut taken: HashSet<_> = definitions.iter().map(|item| item.name.0).collect();
        definitions.extend(items.iter().filter(is_output).filter(|item| taken.insert(item.name.0)));
        self.recursion.add(&definitions);
        self.dependencies = Dependencies::new(definitions.len());

        let mut node = NodeCode {
            name: item.name.0.into(),
            docs: item.docs.into(),
            span: item.span,
            is_unchecked: item.is_unchecked,
            helper,
            ..NodeCode::default()
        };
        let (slots, vertices) =
            self.in_body(|compiler| compiler.node_body(&mut node, items, &definitions));
        node.slots = slots;
        node.has_slots =
            node.input_ports.iter().chain(&node.output_ports).any(PortDefinition::is_variadic);
        if helper.is_none() && items.iter().any(|it| !it.attributes.is_empty()) {
            self.check_history(
                item,
                &items.iter().filter(|it| is_input(it) || is_output(it)).collect::<Vec<_>>(),
            );
        }
        self.relate_ports(&mut node, &vertices);
        for (output, item) in node.outputs.iter_mut().zip(items.iter().filter(is_output)) {
            output.bypass = self.bypass(item, &node.input_ports);
        }

        let inputs = definitions.iter().copied().filter(is_input);
        self.seat(&mut node.input_ports, inputs);
        self.seat(&mut node.output_ports, items.iter().filter(is_output));
        let binding = self.options.bindings.iter().find(|it| it.0 == item.name.0);
        node.binding = binding.map(|it| Arc::clone(&it.1));
        self.code.nodes.push(Arc::new(node));
    }

    /// The position of the input that an output names in its `#[bypass]`.
    fn bypass(&mut self, output: &Item<'a>, inputs: &[PortDefinition]) -> Option<u32> {
        let attribute = output.attributes.iter().find(|it| it.topic == Topic::Bypass)?;
        let (name, span) = (attribute.text()?, attribute.value?.1);
        let position = inputs.iter().position(|it| it.name() == name);
        if position.is_none() {
            let message = format!("this node has no input `{}`", name.escape_debug());
            let help = did_you_mean(name, inputs.iter().map(PortDefinition::name));
            let error = Error::new(ErrorKind::UnknownName, message);
            self.refuse(help.into_iter().fold(error, Error::with_help), span);
        }
        position.map(|it| it as u32)
    }

    /// Tells the ports of the next node where they are, and compiles their notes.
    fn seat(&mut self, ports: &mut [PortDefinition], items: impl Iterator<Item = &'a Item<'a>>) {
        for (position, (port, item)) in (0..).zip(ports.iter_mut().zip(items)) {
            let has_default = matches!(item.kind, ItemKind::Input { default: Some(_), .. });
            let (node, is_input) = (self.code.nodes.len() as u32, is_input(&item));
            port.seat = Some(Seat { module: Weak::new(), node, position, is_input, has_default });
            port.notes = self.notes(item);
        }
    }

    fn node_body(
        &mut self,
        node: &mut NodeCode,
        items: &'a [Item<'a>],
        definitions: &[&'a Item<'a>],
    ) -> Vertices {
        node.facts = self.new_slot();
        let declared = self.declare(definitions, node.facts, LocalSort::InNode);
        (0..)
            .zip(&mut self.names.bindings)
            .for_each(|(vertex, binding)| binding.vertex = Some(vertex));
        (node.locals, node.functions) = (declared.locals, declared.functions);
        let (mut vertices, mut named_outputs) = (Vertices::default(), Vec::new());
        for (vertex, (&item, symbol)) in definitions.iter().zip(&declared.symbols).enumerate() {
            self.dependencies.start(vertex);
            match (item.kind, symbol.1) {
                (ItemKind::Input { .. }, Some(local)) => {
                    let position = node.inputs.len() as u32;
                    self.code.locals[local as usize].sort = LocalSort::Input { position };
                    // A port is no recursive definition, so in `input string: string` the type is meant.
                    let input = self.without_binding(item.name.0, |it| {
                        let input = it.input(item, local)?;
                        Some(InputCode {
                            condition: it.input_condition(item, vertex, &mut vertices),
                            ..input
                        })
                    });
                    node.inputs.extend(input);
                    node.input_ports.push(self.port(item, local, definitions));
                    vertices.inputs.push(vertex);
                }
                (ItemKind::Output { .. }, Some(local)) => named_outputs.push((item, vertex, local)),
                _ => self.local_definition(item, symbol),
            }
        }
        let mut named_outputs = named_outputs.into_iter().peekable();
        for item in items.iter().filter(is_output) {
            let (vertex, local, output) = match named_outputs.next_if(|it| ptr::eq(it.0, item)) {
                Some((_, vertex, local)) => {
                    self.dependencies.start(vertex);
                    (vertex, local, self.without_binding(item.name.0, |it| it.output(item, local)))
                }
                None => {
                    let local = self.new_local(item, node.facts, LocalSort::InNode);
                    (self.dependencies.start_new(), local, self.output(item, local))
                }
            };
            node.outputs.extend(output);
            node.output_ports.push(self.port(item, local, definitions));
            vertices.outputs.push(vertex);
        }
        for item in items {
            let ItemKind::Require { condition, otherwise } = item.kind else { continue };
            vertices.requirements.push(self.dependencies.start_new());
            let (text, condition) = (condition.to_string().into(), self.snippet(condition));
            vertices.texts.push(self.dependencies.start_new());
            let otherwise = otherwise.map(|text| self.snippet(text));
            node.requirements.push(Requirement { condition, otherwise, text, inputs: Vec::new() });
        }
        vertices
    }

    fn port(
        &mut self,
        item: &'a Item<'a>,
        local: u32,
        definitions: &[&'a Item<'a>],
    ) -> PortDefinition {
        let bound = match item.kind {
            ItemKind::Input { bound, .. } => Some(bound),
            ItemKind::Output { bound, .. } => bound,
            _ => None,
        };
        if let Some(bound) =
            bound.filter(|it| self.module.is_for_checking && !matches!(it.0, ExprKind::Range(_)))
        {
            for name in mentions::of_expr(bound).into_iter().filter(|name| *name != item.name.0) {
                let is_port = |it: &&Item<'_>| it.name.0 == name && (is_input(it) || is_output(it));
                if self.is_global_type(name) && definitions.iter().any(is_port) {
                    let message =
                        format!("`{name}` here is the value of the port `{name}`, not the type");
                    let warning =
                        Error::new(ErrorKind::WrongKind, message).with_help("rename the port");
                    self.findings.warnings.push(warning.at(&self.module.origin, bound.1));
                }
            }
        }
        PortDefinition {
            name: Arc::clone(&self.code.locals[local as usize].name),
            docs: item.docs.into(),
            is_variadic: matches!(
                item.kind,
                ItemKind::Input { is_variadic: true, .. }
                    | ItemKind::Output { is_variadic: true, .. }
            ),
            notes: None,
            seat: None,
        }
    }

    fn snippet(&mut self, expr: &'a Expr<'a>) -> Snippet {
        let entry = self.here();
        Snippet { entry, result: self.apart(|compiler| compiler.result(expr)), span: expr.1 }
    }

    fn input(&mut self, item: &'a Item<'a>, local: u32) -> Option<InputCode> {
        let ItemKind::Input { bound, conversion, default, .. } = item.kind else { return None };
        let entry = self.here();
        let conversion = conversion.and_then(|name| match self.function_named(name.0, 1) {
            Ok(found) => Some((found.callee, name.1)),
            Err(error) => {
                self.fail(error, name.1);
                self.emit(Instruction::Return(Operand::Stack), name.1);
                None
            }
        });
        let has_failed = self.here() > entry;
        let mut bound = self.quietly(|compiler| compiler.snippet(bound));
        if has_failed {
            bound = Snippet { entry, result: Operand::Stack, ..bound };
        }
        self.code.locals[local as usize].entry = entry;
        let (slot, default) =
            (self.code.locals[local as usize].slot, default.map(|it| self.snippet(it)));
        Some(InputCode {
            local,
            slot,
            bound,
            conversion,
            default,
            condition: None,
            reads: Inputs::NONE,
            is_in_requirement: false,
            passing: Default::default(),
        })
    }

    fn input_condition(
        &mut self,
        item: &'a Item<'a>,
        vertex: usize,
        vertices: &mut Vertices,
    ) -> Option<Condition> {
        let ItemKind::Input { condition: Some(condition), is_variadic, .. } = item.kind else {
            return None;
        };
        let (own, position) =
            (*vertices.conditions.push_mut(self.dependencies.start_new()), self.new_slot());
        let snippet = self.in_scope(|compiler| {
            if is_variadic {
                compiler.bind("slot", Symbol::Value(position));
            }
            compiler.snippet(condition)
        });
        self.dependencies.start(vertex);
        self.dependencies.read(own as u32);
        Some(Condition { snippet, position, reads: Inputs::NONE })
    }

    fn output(&mut self, item: &'a Item<'a>, local: u32) -> Option<OutputCode> {
        let ItemKind::Output { bound, value, otherwise, .. } = item.kind else { return None };
        let (messages, result_span) = (self.new_slot(), value.result_span());
        self.code.locals[local as usize].entry = self.here();
        self.apart(|compiler| {
            compiler.pushed(value);
            compiler.emit(Instruction::SplitErrors { messages }, result_span);
            bound.inspect(|bound| {
                compiler.check(bound, format!("the output `{}`", item.name.0), result_span)
            });
            compiler.hover(Operand::Stack, item.name.1);
            compiler.emit(Instruction::Return(Operand::Stack), result_span);
        });
        let otherwise = otherwise.map(|text| self.snippet(text));
        let slot = self.code.locals[local as usize].slot;
        Some(OutputCode {
            local,
            slot,
            messages,
            otherwise,
            result_span,
            reads: Inputs::NONE,
            bypass: None,
        })
    }

    /// Works out which ports an edit of each input reaches.
    fn relate_ports(&mut self, node: &mut NodeCode, vertices: &Vertices) {
        let dependencies = mem::take(&mut self.dependencies);
        let reads = dependencies.inputs_read(&vertices.inputs);
        let position = |vertex| vertices.inputs.binary_search(&vertex).ok().map(|it| it as u32);
        for (position, (input, &vertex)) in node.inputs.iter_mut().zip(&vertices.inputs).enumerate()
        {
            input.reads = reads[vertex];
            if input.reads != Inputs::NONE || input.condition.is_some() {
                node.tied |= input.reads | Inputs::only(position);
            }
        }
        let conditions = node.inputs.iter_mut().filter_map(|input| input.condition.as_mut());
        conditions
            .zip(&vertices.conditions)
            .for_each(|(condition, &vertex)| condition.reads = reads[vertex]);
        node.input_order = match node.tied {
            Inputs::NONE => (0..node.inputs.len() as u32).collect(),
            _ => dependencies
                .reached(&vertices.inputs, |_| false)
                .into_iter()
                .filter_map(position)
                .collect(),
        };
        // A cycle is reported from the input that is written first.
        let on_cycle = |it: u32| node.inputs[it as usize].reads.has(it as usize) && it < 63;
        sort::by(&mut node.input_order, |&a, &b| {
            (!on_cycle(a), on_cycle(a).then_some(a)).cmp(&(!on_cycle(b), on_cycle(b).then_some(b)))
        });
        for (requirement, &vertex) in node.requirements.iter_mut().zip(&vertices.requirements) {
            if self.budget.spend(reads.len()).is_err() {
                let error = Error::new(ErrorKind::Limit, "this node has too many requirements");
                return self.refuse(error, requirement.condition.span);
            }
            let reached = dependencies.reached(&[vertex], |it| position(it).is_some());
            requirement.inputs = reached.into_iter().filter_map(position).collect();
            sort::by(&mut requirement.inputs, Ord::cmp);
            requirement
                .inputs
                .iter()
                .for_each(|&it| node.inputs[it as usize].is_in_requirement = true);
        }
        vertices
            .requirements
            .iter()
            .chain(&vertices.texts)
            .for_each(|&vertex| node.tied |= reads[vertex]);
        for (output, &vertex) in node.outputs.iter_mut().zip(&vertices.outputs) {
            output.reads = reads[vertex];
        }
    }
}
