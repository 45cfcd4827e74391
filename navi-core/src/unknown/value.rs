//! What the evaluator computes with: a set, and what else is known of it.

use std::{borrow::Borrow, ops::BitOr};

use smallvec::SmallVec;

use super::{Context, Unknown, facts::Condition, formula::Formula, polynomial::Core, text::Text};
use crate::{base::shared::Shared, types::Type};

/// Terms are dropped where they would nest more deeply.
const MOST_LEVELS: u8 = 24;

/// `set` holds every value that the expression has in any run.
#[derive(Clone, Debug)]
pub struct Value {
    pub set: Type,
    pub about: About,
}

#[derive(Clone, Debug, PartialEq)]
pub struct About {
    pub traits: Traits,
    pub term: Term,
}

/// What each of the values in a run is.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    None,
    Unknown(Unknown),
    Formula(Shared<Formula>),
    /// A string that is joined from pieces.
    Text(Shared<Text>),
    /// For values of one struct, by field position.
    Fields(Shared<Nested<About>>),
    /// A run's values are those of all the parts.
    Parts(Shared<Nested<Value>>),
    /// A truth value, and what follows from it.
    Condition(Shared<Condition>),
}

#[derive(Debug, PartialEq)]
pub struct Nested<T> {
    pub items: SmallVec<[T; 3]>,
    levels: u8,
}

/// With no trait at all, the set is exactly the value of every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Traits(u64);

impl Traits {
    pub const EXACT: Self = Self(0);
    /// The set may be too wide. Every value that is not exact has this.
    pub const WIDE: Self = Self(1);
    /// It depends on an unknown.
    pub const VARIES: Self = Self(2 | 1);
    /// It depends on a generic input with nothing on it, so its kind is still to be chosen.
    pub const UNDECIDED: Self = Self(4 | 1);
    /// It stands in for an error that has been reported, and so fits everywhere.
    pub const SPOILED: Self = Self(8 | 1);
    /// No run has more than one value.
    pub const SINGLE: Self = Self(16 | 1);
    /// Every run has a value.
    pub const INHABITED: Self = Self(32 | 1);
    /// A run has *all* the values in the set that match the term.
    pub const FAITHFUL: Self = Self(64 | 1);

    /// One unknown value.
    pub const ONE: Self =
        Self(Self::VARIES.0 | Self::SINGLE.0 | Self::INHABITED.0 | Self::FAITHFUL.0);
    const INHERITED: Self = Self(Self::VARIES.0 | Self::UNDECIDED.0 | Self::SPOILED.0);

    pub fn has(self, traits: Self) -> bool {
        self.0 & traits.0 == traits.0
    }

    /// The traits that pass to whatever is computed from a value.
    pub fn inherited(self) -> Self {
        Self(self.0 & Self::INHERITED.0)
    }

    pub fn only_if(self, holds: bool) -> Self {
        if holds { self } else { Self::EXACT }
    }

    pub fn without(self, traits: Self) -> Self {
        Self(self.0 & !traits.0 | Self::WIDE.0)
    }
}

impl BitOr for Traits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl About {
    pub const EXACT: Self = Self { traits: Traits::EXACT, term: Term::None };
}

impl Term {
    pub fn is_none(&self) -> bool {
        matches!(self, Self::None)
    }

    fn levels(&self) -> u8 {
        match self {
            Self::Fields(nested) => nested.levels,
            Self::Parts(nested) => nested.levels,
            _ => 0,
        }
    }

    pub(super) fn fields(items: SmallVec<[About; 3]>) -> Self {
        let levels = 1 + items.iter().map(|it| it.term.levels()).max().unwrap_or(0);
        if levels > MOST_LEVELS {
            Self::None
        } else {
            Self::Fields(Shared::new(Nested { items, levels }))
        }
    }

    pub(super) fn parts(items: SmallVec<[Value; 3]>) -> Self {
        let levels = 1 + items.iter().map(|it| it.about.term.levels()).max().unwrap_or(0);
        if levels > MOST_LEVELS {
            Self::None
        } else {
            Self::Parts(Shared::new(Nested { items, levels }))
        }
    }

    /// The same term, with its unknowns arising on another node.
    fn on_node(&self, node: u32) -> Self {
        match self {
            Self::Unknown(unknown) => Self::Unknown(unknown.on_node(node)),
            Self::Formula(formula) => {
                let mut moved = Formula::clone(formula);
                moved.numerator.edit_atoms(&mut |atom| {
                    if let Core::Unknown(unknown) = &mut atom.core {
                        *unknown = unknown.on_node(node);
                    }
                });
                Self::Formula(Shared::new(moved))
            }
            Self::Text(text) => {
                let mut moved = Text::clone(text);
                moved.unknowns().for_each(|it| *it = it.on_node(node));
                Self::Text(Shared::new(moved))
            }
            Self::Fields(fields) => {
                let moved = |it: &About| About { traits: it.traits, term: it.term.on_node(node) };
                Self::fields(fields.items.iter().map(moved).collect())
            }
            Self::None | Self::Parts(_) | Self::Condition(_) => Self::None,
        }
    }

    /// Whether the terms of two ports mention parts of one unknown value.
    pub fn shares_value_with(&self, other: &Self) -> bool {
        self.mentions(&|own| other.mentions(&|it| it.has_root_of(own)))
    }

    /// Whether some unknown in the term of a port passes the test.
    pub fn mentions(&self, test: &dyn Fn(Unknown) -> bool) -> bool {
        match self {
            Self::Unknown(unknown) => test(*unknown),
            Self::Formula(formula) => {
                let mut found = false;
                formula.numerator.visit(&mut |atom| {
                    found |= matches!(atom.core, Core::Unknown(unknown) if test(unknown));
                });
                found
            }
            Self::Text(text) => Text::clone(text).unknowns().any(|it| test(*it)),
            Self::Fields(fields) => fields.items.iter().any(|it| it.term.mentions(test)),
            Self::None | Self::Parts(_) | Self::Condition(_) => false,
        }
    }

    /// Whether it certainly has no unknown that arises on this node, not even one without a name.
    pub fn is_free_of(&self, node: u32) -> bool {
        match self {
            Self::Fields(fields) => fields.items.iter().all(|it| {
                it.term.is_free_of(node) && (!it.term.is_none() || it.traits == Traits::EXACT)
            }),
            Self::Parts(_) | Self::Condition(_) => false,
            _ => !self.mentions(&|unknown| unknown.node() == node),
        }
    }
}

/// Operations take their operands by reference.
pub fn refs(values: &[Value]) -> SmallVec<[&Value; 8]> {
    values.iter().collect()
}

impl From<Type> for Value {
    fn from(set: Type) -> Self {
        Self { set, about: About::EXACT }
    }
}

impl Borrow<Type> for &Value {
    fn borrow(&self) -> &Type {
        &self.set
    }
}

impl Default for Value {
    fn default() -> Self {
        Type::never().into()
    }
}

/// Whether the two say the same, which is more than being equal in each run.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.set == other.set && self.about == other.about
    }
}

impl Value {
    /// No value at all, for the reason that the trait gives.
    pub const fn missing(traits: Traits) -> Self {
        Self { set: Type::never(), about: About { traits, term: Term::None } }
    }

    pub fn has(&self, traits: Traits) -> bool {
        self.about.traits.has(traits)
    }

    pub fn is_exact(&self) -> bool {
        self.about.traits == Traits::EXACT
    }

    pub fn is_single(&self) -> bool {
        self.has(Traits::SINGLE) || self.set.is_single()
    }

    pub fn is_inhabited(&self) -> bool {
        if self.is_exact() { !self.set.is_never() } else { self.has(Traits::INHABITED) }
    }

    pub fn is_faithful(&self) -> bool {
        self.is_exact() || self.has(Traits::FAITHFUL)
    }

    /// The traits of a result that has one value for each combination of the operands' values.
    #[inline]
    pub fn traits_from<'v>(operands: impl IntoIterator<Item = &'v Self>) -> Traits {
        let (mut traits, mut is_single, mut is_inhabited) = (Traits::WIDE, true, true);
        for operand in operands {
            traits = traits | operand.about.traits.inherited();
            is_single &= operand.is_single();
            is_inhabited &= operand.is_inhabited();
        }
        traits | Traits::SINGLE.only_if(is_single) | Traits::INHABITED.only_if(is_inhabited)
    }

    /// The value of a port of a new node, as it is on the node with this index.
    #[must_use]
    pub fn on_node(&self, node: u32) -> Self {
        if self.is_exact() {
            return self.clone();
        }
        let about = About { traits: self.about.traits, term: self.about.term.on_node(node) };
        Self { set: self.set.clone(), about }
    }
}

impl Context {
    /// Makes a value that is not known to be exact, and draws what follows from its traits.
    #[inline]
    pub fn settle(&mut self, set: Type, mut term: Term, mut traits: Traits) -> Value {
        if traits.has(Traits::SPOILED) {
            return Value::missing(Traits::SPOILED);
        }
        // No run has a choice within the set.
        if set.is_never() || (traits.has(Traits::INHABITED) && set.is_single()) {
            return set.into();
        }
        if matches!(term, Term::Unknown(_) | Term::Formula(_) | Term::Text(_)) {
            traits = traits | Traits::SINGLE;
        } else if term.is_none() && traits.has(Traits::SINGLE | Traits::VARIES) {
            term = self.namer.fresh().map_or(Term::None, Term::Unknown);
            traits = traits.without(Traits::FAITHFUL);
        }
        if term.is_none() {
            traits = traits.without(Traits::FAITHFUL);
        } else if traits.has(Traits::SINGLE | Traits::INHABITED) {
            traits = traits | Traits::FAITHFUL;
        }
        Value { set, about: About { traits, term } }
    }

    /// A value of which only a superset is known, such as a declared result.
    pub fn within(&mut self, set: Type, traits: Traits) -> Value {
        self.settle(set, Term::None, traits | Traits::WIDE)
    }

    /// The value in the runs in which it has one.
    pub fn assume_inhabited(&mut self, value: Value) -> Value {
        if value.is_exact() || (value.has(Traits::INHABITED) && !value.set.is_single()) {
            return value;
        }
        self.settle(value.set, value.about.term, value.about.traits | Traits::INHABITED)
    }
}
