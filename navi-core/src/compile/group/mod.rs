//! Compiles a group. Its outside comes first, as a node, since any group may have it as a member.

mod helpers;
mod nesting;
mod parts;
mod wires;

use std::sync::Arc;

use parts::Parts;

use super::Compiler;
use super::node_body::is_output;
use crate::error::{Error, ErrorKind};
use crate::syntax::Arena;
use crate::syntax::tree::{Expr, ExprKind, Item, ItemKind};

impl<'a> Compiler<'a> {
    /// `index` is the position that it gets among the module's nodes.
    pub(super) fn group_outside(
        &mut self,
        item: &'a Item<'a>,
        items: &'a [Item<'a>],
        index: usize,
        arena: &'a Arena,
    ) -> Parts<'a> {
        let parts = Parts::new(item, items, index, arena);
        let named = items.iter().filter(|it| it.defines_name() && !is_output(it));
        let repeats: Vec<_> = named.filter(|it| !parts.is_first_of_its_name(it)).collect();
        self.distinct((Vec::new(), repeats));
        let (mut outside, late) = (Vec::new(), parts.reading_members());
        for (position, item) in items.iter().enumerate() {
            match item.kind {
                ItemKind::Output { is_variadic, .. } => {
                    let value = arena.alloc(Expr(ExprKind::List(&[]), item.name.1));
                    outside.push(Item {
                        kind: ItemKind::Output { bound: None, value, otherwise: None, is_variadic },
                        ..*item
                    });
                }
                ItemKind::Input { .. } | ItemKind::Require { .. } if late[position] => {
                    let error = Error::new(
                        ErrorKind::WrongKind,
                        "the inputs and requirements of a group cannot read its members",
                    );
                    self.refuse(error, item.span);
                }
                ItemKind::Input { is_variadic: true, condition: Some(condition), .. } => {
                    let error = Error::new(
                        ErrorKind::WrongKind,
                        "in a group, an input with `...` cannot have a condition",
                    );
                    self.refuse(
                        error.with_help("put the condition on the member's input"),
                        condition.1,
                    );
                }
                ItemKind::Input { is_variadic: true, conversion: Some(conversion), .. } => {
                    let error = Error::new(
                        ErrorKind::WrongKind,
                        "in a group, an input with `...` cannot have a conversion",
                    );
                    self.refuse(
                        error.with_help("put the conversion on the member's input"),
                        conversion.1,
                    );
                }
                _ if late[position]
                    || (item.defines_name() && !parts.is_first_of_its_name(item)) => {}
                _ => outside.push(*item),
            }
        }
        self.node(item, arena.alloc_slice_copy(&outside), None);
        parts
    }

    pub(super) fn group_insides(&mut self, groups: Vec<Parts<'a>>) {
        for parts in &groups {
            let inside = Box::new(self.wired(parts));
            Arc::get_mut(&mut self.code.nodes[parts.index])
                .expect("nothing shares a node yet")
                .group = Some(inside);
        }
        self.measure_groups(&groups);
    }
}
