//! What the graph stores for the outputs of a node, besides their states.

use std::{
    iter,
    ops::{Index, IndexMut},
};

use navi_core::internal::unknown::Value;
use smallvec::SmallVec;

use crate::{port::address::PortAddress, store::input_source::Given};

#[derive(Clone, Debug)]
pub(crate) struct OutputLinks {
    pub consumers: SmallVec<[PortAddress; 2]>,
    knowledge: Option<Box<OutputKnowledge>>,
}

/// What few outputs have.
#[derive(Clone, Debug, Default)]
pub(crate) struct OutputKnowledge {
    pub narrowing: Option<Box<Given>>,
    /// What a run has found there. It counts in place of the narrowing.
    pub observed: Option<Value>,
}

/// The links of each output. Most nodes use only the first, so the others are made on demand.
#[derive(Clone, Debug)]
pub(crate) struct AllOutputLinks {
    first: OutputLinks,
    others: Others,
}

#[derive(Clone, Debug)]
enum Others {
    /// The number of all outputs.
    Unused(usize),
    Made(Box<[OutputLinks]>),
}

static UNUSED: OutputLinks = OutputLinks::new();

impl OutputLinks {
    const fn new() -> Self {
        Self { consumers: SmallVec::new_const(), knowledge: None }
    }

    pub fn narrowing(&self) -> Option<&Given> {
        self.knowledge.as_ref()?.narrowing.as_deref()
    }

    pub fn knowledge_mut(&mut self) -> &mut OutputKnowledge {
        self.knowledge.get_or_insert_default()
    }

    /// Returns whether a run had found anything.
    pub fn forget_observed(&mut self) -> bool {
        self.knowledge.as_mut().is_some_and(|it| it.observed.take().is_some())
    }

    /// What the output is known to lie within, with or without what a run has found.
    pub fn known(&self, is_observed: bool) -> Option<&Value> {
        let observed = self.knowledge.as_ref()?.observed.as_ref().filter(|_| is_observed);
        observed.or_else(|| self.narrowing()?.value.as_ref().ok())
    }
}

impl AllOutputLinks {
    pub fn new(count: usize) -> Self {
        Self { first: OutputLinks::new(), others: Others::Unused(count) }
    }

    pub fn len(&self) -> usize {
        match &self.others {
            Others::Unused(count) => *count,
            Others::Made(others) => 1 + others.len(),
        }
    }

    fn made(&self) -> &[OutputLinks] {
        if let Others::Made(others) = &self.others { others } else { &[] }
    }

    pub fn iter(&self) -> impl Iterator<Item = &OutputLinks> {
        (0..self.len()).map(|position| &self[position])
    }

    /// Those that may be in use.
    pub fn used(&self) -> impl Iterator<Item = &OutputLinks> {
        iter::once(&self.first).chain(self.made())
    }

    pub fn used_mut(&mut self) -> impl Iterator<Item = &mut OutputLinks> {
        let others =
            if let Others::Made(others) = &mut self.others { &mut others[..] } else { &mut [] };
        iter::once(&mut self.first).chain(others)
    }

    fn other_mut(&mut self, position: usize) -> &mut OutputLinks {
        if let Others::Unused(count) = self.others {
            self.others = Others::Made((1..count).map(|_| OutputLinks::new()).collect());
        }
        self.used_mut().nth(position).expect("the node has that output")
    }
}

impl Index<usize> for AllOutputLinks {
    type Output = OutputLinks;

    fn index(&self, position: usize) -> &OutputLinks {
        position.checked_sub(1).map_or(&self.first, |it| self.made().get(it).unwrap_or(&UNUSED))
    }
}

impl IndexMut<usize> for AllOutputLinks {
    fn index_mut(&mut self, position: usize) -> &mut OutputLinks {
        if position == 0 { &mut self.first } else { self.other_mut(position) }
    }
}
