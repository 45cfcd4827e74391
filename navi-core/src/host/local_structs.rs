//! Structs that have no name outside a node, a function or an expression.
//!
//! A document can name those in the types of a node's ports, and no others.

use std::sync::Arc;

use super::{
    node_definition::{NodeDefinition, module},
    placed::open_signature,
};
use crate::{
    base::span::Span,
    program::{Entry, Module, Symbol, code::Global},
    types::{Measure, Type, recursion::is_knot, structs::Definition},
    unknown::Value,
};

/// Adds the local structs in a type. `with_bounds` counts the fields that are as declared too, which
/// a document leaves out.
fn gather(ty: &Type, with_bounds: bool, found: &mut Vec<Definition>) {
    if !ty.measure().has(Measure::LOCAL) || is_knot(ty) {
        return;
    }
    let set = ty.structs();
    let named = set.except.into_iter().flatten().chain(set.boxes.iter().map(|it| it.definition()));
    for definition in named.filter(|it| it.shape().is_local) {
        if found.iter().all(|it| it.id() != definition.id()) {
            found.push(definition.clone());
        }
    }
    for single in set.boxes {
        let bounds = single.definition().bounds();
        for (position, field) in single.fields().iter().enumerate() {
            if with_bounds || bounds.get(position).is_none_or(|bound| !bound.is(field)) {
                gather(field, with_bounds, found);
            }
        }
    }
}

/// The first of each name.
fn in_ports(node: &NodeDefinition) -> Vec<Definition> {
    let (signature, mut found) = (open_signature(node), Vec::new());
    let inputs = signature.inputs.iter().flat_map(|it| [&it.declared, &it.domain]);
    inputs
        .chain(signature.outputs.iter().map(|it| &it.set))
        .for_each(|it| gather(it, true, &mut found));
    let mut names = ahash::HashSet::default();
    found.retain(|it| names.insert(it.name().to_owned()));
    found
}

/// The name of a struct in a value that no document could find again, on a port of this node or on none.
pub fn nameless_struct(value: &Type, node: Option<&NodeDefinition>) -> Option<String> {
    let mut found = Vec::new();
    gather(value, false, &mut found);
    let known = node.filter(|_| !found.is_empty()).map(in_ports).unwrap_or_default();
    found
        .iter()
        .find(|own| known.iter().all(|it| it.id() != own.id()))
        .map(|it| it.name().to_owned())
}

/// The node's module, with the local structs of its ports in sight too.
pub fn module_with_locals(node: &NodeDefinition) -> Arc<Module> {
    let (locals, parent) = (in_ports(node), Arc::clone(module(node)));
    if locals.is_empty() {
        return parent;
    }
    let (mut module, span) = (Module::default(), Span::NONE);
    module.outer.parent = Some(parent);
    for (index, local) in (0..).zip(locals) {
        let (name, symbol) =
            (Arc::<str>::from(local.name()), Symbol::Struct(index, Arc::clone(local.shape())));
        module.names.insert(Arc::clone(&name), Entry { symbol, docs: Box::default(), span });
        let value = Value::from(Type::from_box(Some(local.whole()))).into();
        module.code.globals.push(Global { name, span, entry: 0, slots: 0, is_struct: true, value });
    }
    Arc::new(module)
}
