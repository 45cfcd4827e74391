//! The items of a group, and which of them each one reads.

use std::collections::BTreeSet;
use std::ptr;

use ahash::HashMap;

use crate::syntax::tree::{Item, ItemKind, Name};
use crate::syntax::{Arena, mentions};

pub struct Parts<'a> {
    pub group: &'a Item<'a>,
    pub items: &'a [Item<'a>],
    /// The position of the group among the module's nodes.
    pub index: usize,
    /// For the syntax of the helpers.
    pub arena: &'a Arena,
    /// The position of each input, member and definition.
    positions: HashMap<&'a str, usize>,
    direct: Vec<Reads<'a>>,
}

#[derive(Clone, Default)]
pub struct Reads<'a> {
    pub items: BTreeSet<usize>,
    /// Each member, by its position, with the name of an output.
    pub ports: Vec<(usize, Name<'a>)>,
}

impl<'a> Parts<'a> {
    pub fn new(group: &'a Item<'a>, items: &'a [Item<'a>], index: usize, arena: &'a Arena) -> Self {
        let named = items
            .iter()
            .enumerate()
            .filter(|it| it.1.defines_name() && !matches!(it.1.kind, ItemKind::Output { .. }));
        let positions = named.rev().map(|(position, item)| (item.name.0, position)).collect();
        let mut parts = Self { group, items, index, arena, positions, direct: Vec::new() };
        parts.direct = items
            .iter()
            .map(|item| {
                if let ItemKind::Member(_) = item.kind {
                    Reads::default()
                } else {
                    parts.read_by(item)
                }
            })
            .collect();
        parts
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn is_first_of_its_name(&self, item: &Item<'a>) -> bool {
        self.find(item.name.0).is_some_and(|it| ptr::eq(&self.items[it], item))
    }

    pub fn is_member(&self, position: usize) -> bool {
        matches!(self.items[position].kind, ItemKind::Member(_) | ItemKind::Invalid)
    }

    fn read_by(&self, item: &'a Item<'a>) -> Reads<'a> {
        let (names, fields) = mentions::with_fields(item);
        let port = |(name, field)| Some((self.find(name).filter(|&it| self.is_member(it))?, field));
        Reads {
            items: names.into_iter().filter_map(|it| self.find(it)).collect(),
            ports: fields.into_iter().filter_map(port).collect(),
        }
    }

    /// What an item reads, directly or through `let`s and functions.
    pub fn reached_by(&self, item: &'a Item<'a>) -> Reads<'a> {
        let mut all = self.read_by(item);
        let mut pending: Vec<_> = all.items.iter().copied().collect();
        while let Some(position) = pending.pop() {
            if !matches!(self.items[position].kind, ItemKind::Input { .. }) {
                pending
                    .extend(self.direct[position].items.iter().filter(|&&it| all.items.insert(it)));
                all.ports.extend(&self.direct[position].ports);
            }
        }
        all
    }

    /// For each item, whether it is a member or reads one.
    pub fn reading_members(&self) -> Vec<bool> {
        let mut readers = vec![Vec::new(); self.items.len()];
        for (reader, reads) in self.direct.iter().enumerate() {
            reads.items.iter().for_each(|&read| readers[read].push(reader));
        }
        let mut is_late = vec![false; self.items.len()];
        let mut pending: Vec<_> = (0..self.items.len())
            .filter(|&it| matches!(self.items[it].kind, ItemKind::Member(_)))
            .collect();
        while let Some(position) = pending.pop() {
            if !std::mem::replace(&mut is_late[position], true) {
                pending.extend(&readers[position]);
            }
        }
        is_late
    }
}
