//! A compiled group: nodes and wires.
//!
//! Beside the members that are written, it has *helpers*. Those are nodes that the compiler makes up, and
//! that need no Rust function. So inference, graphs and the runner meet nothing but nodes.

use std::sync::Arc;

use once_cell::sync::OnceCell;

use crate::base::span::Span;
use crate::unknown::Value;

/// Groups nest at most this deep.
pub const MOST_GROUP_LEVELS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Helper {
    /// Has some inputs of the group, and an output for each that passes it on.
    Gate,
    /// Computes one expression from the ports that it mentions.
    Formula,
}

#[derive(Default)]
pub struct GroupCode {
    /// Those that are written, and then the helpers.
    pub members: Vec<Member>,
    /// Their positions, each after those that feed it.
    pub order: Vec<usize>,
    /// For each input of the group, its gate and its position there.
    pub inputs: Vec<Outlet>,
    pub outputs: Vec<Outlet>,
    /// Whether something in it runs for each item or reads a slot of an output, however deep.
    pub has_each: bool,
    /// The nodes in it however deep, and the levels of groups. Both are 0 if it has a mistake.
    pub size: usize,
    pub depth: usize,
    /// Its outputs for any inputs, and whether nothing in it is wrong for those.
    pub open: OnceCell<(Vec<Value>, bool)>,
}

pub struct Member {
    pub name: Box<str>,
    /// That of its name, and that of its definition's.
    pub span: Span,
    pub definition_span: Span,
    /// The module of its definition, unless that is the group's own, and the position there.
    pub module: Option<Arc<super::Module>>,
    pub node: usize,
    pub feeds: Vec<Feed>,
}

/// What is on an input of a member, or on one slot.
pub struct Feed {
    pub input: usize,
    pub slot: Option<usize>,
    pub source: Source,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Source {
    Wire(Outlet),
    Each(Outlet),
    /// All the slots of this variadic input of the group.
    Slots(usize),
}

/// A port of a member, or a slot of a variadic output.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Outlet {
    pub member: usize,
    pub port: usize,
    pub slot: Option<u16>,
}

impl Feed {
    pub fn outlet(&self) -> Option<Outlet> {
        if let Source::Wire(outlet) | Source::Each(outlet) = self.source {
            Some(outlet)
        } else {
            None
        }
    }
}
