//! What the graph stores for the outputs of a node, besides their states.

use std::{
    iter,
    ops::{Index, IndexMut},
};

use navi_core::unknown::Value;
use smallvec::SmallVec;

use crate::node::{Given, Pin};

#[derive(Clone, Debug)]
pub(crate) struct Outlet {
    pub consumers: SmallVec<[Pin; 2]>,
    told: Option<Box<Told>>,
}

/// What few outputs have.
#[derive(Clone, Debug, Default)]
pub(crate) struct Told {
    pub narrowing: Option<Box<Given>>,
    /// What a run has found there. It counts in place of the narrowing.
    pub observed: Option<Value>,
}

/// An outlet for each output. Most nodes use only the first, so the others are made on demand.
#[derive(Clone, Debug)]
pub(crate) struct Outlets {
    first: Outlet,
    others: Others,
}

#[derive(Clone, Debug)]
enum Others {
    /// The number of all outputs.
    Unused(usize),
    Made(Box<[Outlet]>),
}

static UNUSED: Outlet = Outlet::new();

impl Outlet {
    #[inline]
    const fn new() -> Self {
        Self { consumers: SmallVec::new_const(), told: None }
    }

    #[inline]
    pub fn narrowing(&self) -> Option<&Given> {
        self.told.as_ref()?.narrowing.as_deref()
    }

    pub fn told_mut(&mut self) -> &mut Told {
        self.told.get_or_insert_default()
    }

    /// Returns whether a run had found anything.
    #[inline]
    pub fn forget_observed(&mut self) -> bool {
        self.told.as_mut().is_some_and(|it| it.observed.take().is_some())
    }

    /// What the output is known to lie within.
    #[inline]
    pub fn known(&self) -> Option<&Value> {
        self.told.as_ref()?.observed.as_ref().or_else(|| self.narrowing()?.value.as_ref().ok())
    }
}

impl Outlets {
    #[inline]
    pub fn new(count: usize) -> Self {
        Self { first: Outlet::new(), others: Others::Unused(count) }
    }

    #[inline]
    pub fn len(&self) -> usize {
        match &self.others {
            Others::Unused(count) => *count,
            Others::Made(others) => 1 + others.len(),
        }
    }

    #[inline]
    fn made(&self) -> &[Outlet] {
        if let Others::Made(others) = &self.others { others } else { &[] }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Outlet> {
        (0..self.len()).map(|position| &self[position])
    }

    /// Those that may be in use.
    #[inline]
    pub fn used(&self) -> impl Iterator<Item = &Outlet> {
        iter::once(&self.first).chain(self.made())
    }

    pub fn used_mut(&mut self) -> impl Iterator<Item = &mut Outlet> {
        let others =
            if let Others::Made(others) = &mut self.others { &mut others[..] } else { &mut [] };
        iter::once(&mut self.first).chain(others)
    }

    #[inline(never)]
    fn other_mut(&mut self, position: usize) -> &mut Outlet {
        if let Others::Unused(count) = self.others {
            self.others = Others::Made((1..count).map(|_| Outlet::new()).collect());
        }
        self.used_mut().nth(position).expect("the node has that output")
    }
}

impl Index<usize> for Outlets {
    type Output = Outlet;

    #[inline]
    fn index(&self, position: usize) -> &Outlet {
        position.checked_sub(1).map_or(&self.first, |it| self.made().get(it).unwrap_or(&UNUSED))
    }
}

impl IndexMut<usize> for Outlets {
    #[inline]
    fn index_mut(&mut self, position: usize) -> &mut Outlet {
        if position == 0 { &mut self.first } else { self.other_mut(position) }
    }
}
