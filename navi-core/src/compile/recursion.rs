//! Finds the definitions that recur through the item of a list or dictionary.
//!
//! Such an item cannot be evaluated in place. It becomes a knot, tied to a private copy of the
//! definitions on the cycle, in which the same items are left untied. Any other cycle is an error
//! when evaluation meets it.

use std::{ptr, sync::Arc};

use ahash::HashMap;

use super::{Compiler, list::is_spread};
use crate::{
    base::id::unique_id,
    program::instruction::{Instruction, Operand, Tie},
    syntax::{
        mentions,
        tree::{Expr, ExprKind, Item, ItemKind},
    },
    types::recursion::Knot,
};

/// Definitions that all reach one another, and the collection items in them that close a cycle.
#[derive(Default)]
struct Group<'a> {
    members: Vec<&'a Item<'a>>,
    items: Vec<(Knot, &'a Expr<'a>)>,
}

/// Syntax is keyed by its address.
#[derive(Default)]
pub struct Plan<'a> {
    items: HashMap<usize, (Arc<Group<'a>>, usize)>,
    /// The copy of a struct is the same struct.
    struct_ids: HashMap<usize, u64>,
    /// The groups whose copy is being resolved.
    copying: Vec<Arc<Group<'a>>>,
}

fn address<T>(syntax: &T) -> usize {
    ptr::from_ref(syntax).addr()
}

impl<'a> Plan<'a> {
    /// Plans for definitions that stand side by side.
    pub fn add(&mut self, definitions: &[&'a Item<'a>]) {
        let mut candidates = Vec::new();
        for (owner, definition) in definitions.iter().enumerate() {
            let mut add = |item| candidates.push((owner, item));
            match definition.kind {
                ItemKind::Let { value, .. } => collection_items(value, &mut add),
                ItemKind::Struct(fields) => {
                    fields.iter().for_each(|it| collection_items(&it.value, &mut add))
                }
                _ => {}
            }
        }
        if candidates.is_empty() {
            return;
        }
        let positions: HashMap<_, _> =
            definitions.iter().enumerate().map(|(at, it)| (it.name.0, at)).collect();
        let siblings =
            |names: Vec<&str>| names.iter().filter_map(|it| positions.get(it).copied()).collect();
        let edges: Vec<Vec<usize>> =
            definitions.iter().map(|it| siblings(mentions::of_item(it))).collect();
        let component = components(&edges);

        let mut groups: HashMap<usize, Group<'a>> = HashMap::default();
        for (owner, item) in candidates {
            if siblings(mentions::of_expr(item))
                .iter()
                .any(|&it: &usize| component[it] == component[owner])
            {
                groups
                    .entry(component[owner])
                    .or_default()
                    .items
                    .push((Knot::new(&item.to_string()), item));
            }
        }
        for (position, definition) in definitions.iter().enumerate() {
            let is_port =
                matches!(definition.kind, ItemKind::Input { .. } | ItemKind::Output { .. });
            if let Some(group) = groups.get_mut(&component[position]).filter(|_| !is_port) {
                group.members.push(definition);
                self.struct_ids.entry(address(*definition)).or_insert_with(unique_id);
            }
        }
        for group in groups.into_values().map(Arc::new) {
            for (position, (_, item)) in group.items.iter().enumerate() {
                self.items.insert(address(*item), (Arc::clone(&group), position));
            }
        }
    }

    pub fn struct_id(&self, definition: &Item<'_>) -> Option<u64> {
        self.struct_ids.get(&address(definition)).copied()
    }
}

/// The outermost items of collections in `expr`, where no local name can be in scope.
fn collection_items<'a>(expr: &'a Expr<'a>, found: &mut dyn FnMut(&'a Expr<'a>)) {
    if !is_literal(expr) && !matches!(expr.0, ExprKind::Name(_)) {
        items_in_compound(expr, found);
    }
}

fn is_literal(expr: &Expr<'_>) -> bool {
    matches!(expr.0, ExprKind::Number(_) | ExprKind::Range(_) | ExprKind::String(_))
}

fn items_in_compound<'a>(expr: &'a Expr<'a>, found: &mut dyn FnMut(&'a Expr<'a>)) {
    match expr.0 {
        ExprKind::Call(name, [item]) if matches!(name.0, "list" | "dict") => found(item),
        ExprKind::Struct(name, _, fields) if matches!(name.0, "List" | "Dict") => {
            fields
                .iter()
                .filter(|field| field.name.0 != "length")
                .for_each(|field| found(&field.value));
        }
        ExprKind::List(items) if !items.iter().any(is_spread) => {
            items.iter().filter(|item| !is_literal(item)).for_each(found);
        }
        ExprKind::Struct(_, [], fields) => {
            fields.iter().for_each(|it| collection_items(&it.value, found))
        }
        ExprKind::Block(..) | ExprKind::Match(..) | ExprKind::Each(_) => {}
        _ => expr.for_each_operand(&mut |operand| collection_items(operand, found)),
    }
}

/// For each vertex, a number shared by those that it reaches and is reached by (Kosaraju).
fn components(edges: &[Vec<usize>]) -> Vec<usize> {
    let (mut finished, mut is_visited) = (Vec::new(), vec![false; edges.len()]);
    let mut reversed = vec![Vec::new(); edges.len()];
    let mut pending: Vec<_> = (0..edges.len()).map(|vertex| (vertex, false)).collect();
    while let Some((vertex, is_leaving)) = pending.pop() {
        if is_leaving {
            finished.push(vertex);
        } else if !std::mem::replace(&mut is_visited[vertex], true) {
            pending.push((vertex, true));
            for &next in &edges[vertex] {
                reversed[next].push(vertex);
                pending.push((next, false));
            }
        }
    }
    let mut component = vec![usize::MAX; edges.len()];
    for &root in finished.iter().rev() {
        let mut pending = vec![root];
        while let Some(vertex) = pending.pop() {
            if component[vertex] == usize::MAX {
                component[vertex] = root;
                pending.extend(&reversed[vertex]);
            }
        }
    }
    component
}

impl<'a> Compiler<'a> {
    /// Compiles an argument or a field of the function or struct named `of`, if it closes a cycle.
    pub(super) fn knot_in(&mut self, of: &'a str, operand: &'a Expr<'a>) -> Option<Operand> {
        (!self.recursion.items.is_empty() && self.is_standard(of)).then(|| self.knot(operand))?
    }

    /// Compiles the item of a collection, if it closes a cycle.
    pub(super) fn knot(&mut self, operand: &'a Expr<'a>) -> Option<Operand> {
        let (group, chosen) = self.recursion.items.get(&address(operand)).cloned()?;
        if self.recursion.copying.iter().any(|copied| Arc::ptr_eq(copied, &group)) {
            return Some(self.literal(group.items[chosen].0.clone().into_item()));
        }
        self.recursion.copying.push(Arc::clone(&group));
        self.in_scope(|compiler| {
            compiler.quietly(|compiler| {
                compiler.block_definitions(&group.members, operand.1);
                group.items.iter().for_each(|(_, item)| _ = compiler.pushed(item));
            });
        });
        self.recursion.copying.pop();
        let knots = group.items.iter().map(|(knot, _)| knot.clone()).collect();
        Some(self.compute(Instruction::Tie(Box::new(Tie { knots, chosen })), operand.1))
    }
}
