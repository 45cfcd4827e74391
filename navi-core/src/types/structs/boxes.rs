//! A box: one struct, with a set for each field.

use std::{borrow::Borrow, cmp::Ordering};

use smallvec::SmallVec;
use triomphe::ThinArc;

use super::{BUILTINS, Definition, FIRST_POSITION, LENGTH, collection};
use crate::{
    base::budget::{Budget, Metered},
    types::{Measure, Repr, Type, algebra, recursion},
};

pub type Fields = SmallVec<[Type; 3]>;

/// Never empty: no field is `never`, but for the item of a collection that must be empty.
#[derive(Clone)]
pub struct StructBox(ThinArc<Summary, Type>);

/// What is known of a box without a look at its fields.
struct Summary {
    /// This struct's bit in [`Type::kinds`].
    kind: u64,
    measure: Measure,
    definition: Definition,
    /// Whether it holds one value.
    is_single: bool,
    /// Whether each field is as declared, which settles most questions at once.
    is_whole: bool,
    /// Whether it is a list with a field for each position.
    is_ordered: bool,
}

impl Summary {
    fn of(definition: &Definition, fields: &[impl Borrow<Type>]) -> Self {
        // Other boxes that hold only the empty list have `never` for their item.
        let is_ordered = definition.is_list()
            && (fields.len() > FIRST_POSITION
                || (fields[LENGTH].borrow().as_number() == Some(0.0)
                    && !fields[0].borrow().is_never()));
        let (mut measure, mut singles) =
            (Measure { traits: definition.traits(), ..Measure::ONE }, 0);
        for field in fields.iter().map(Borrow::<Type>::borrow) {
            (measure, singles) =
                (measure.and(field.measure()), singles + usize::from(field.is_single()));
        }
        measure.depth = measure.depth.saturating_add(1);
        let is_single = match definition.is_collection() {
            // Its item is `any`.
            true if is_ordered => singles + 1 == fields.len(),
            true => {
                fields[0].borrow().is_never() || (definition.is_list() && singles == fields.len())
            }
            false => singles == fields.len(),
        };
        let is_whole = !is_ordered
            && fields
                .iter()
                .zip(definition.bounds())
                .all(|(field, bound)| field.borrow().is(bound));
        let (kind, definition) = (1 << definition.kind(), definition.clone());
        Self { kind, measure, definition, is_single, is_whole, is_ordered }
    }
}

impl StructBox {
    /// No field may be empty, and each must lie within its bound.
    pub(in crate::types) fn new(definition: &Definition, fields: Fields) -> Self {
        Self(ThinArc::from_header_and_iter(Summary::of(definition, &fields), fields.into_iter()))
    }

    /// [`checked`](Self::checked), with copies of the fields.
    pub fn with_copies(definition: &Definition, fields: &[&Type]) -> Option<Self> {
        let copies = fields.iter().map(|&field| field.clone());
        if definition.is_collection() || fields.iter().any(|field| field.is_never()) {
            return Self::checked(definition, copies.collect());
        }
        Some(Self(ThinArc::from_header_and_iter(Summary::of(definition, fields), copies)))
    }

    fn summary(&self) -> &Summary {
        &self.0.header.header
    }

    /// The box of these fields, unless it is empty. Each field must lie within its bound.
    pub fn checked(definition: &Definition, fields: Fields) -> Option<Self> {
        if definition.is_collection() && fields.len() <= FIRST_POSITION {
            let lengths = fields.get(1).unwrap_or(&BUILTINS.uint);
            return collection::new_box(definition, &fields[0], lengths);
        }
        (!fields.iter().any(Type::is_never)).then(|| Self::new(definition, fields))
    }

    pub fn definition(&self) -> &Definition {
        &self.summary().definition
    }

    /// The fields as stored. An item of a collection may be a reference to a recursive type.
    pub fn fields(&self) -> &[Type] {
        &self.0.slice
    }

    pub(crate) fn copy_fields(&self) -> Fields {
        let mut copies = Fields::with_capacity(self.fields().len());
        self.fields().iter().for_each(|field| copies.push(field.clone()));
        copies
    }

    /// A copy of the fields that the struct's definition names.
    pub(crate) fn named_fields(&self, budget: &mut Budget) -> Metered<Fields> {
        if self.summary().is_ordered {
            return Ok([self.field(0, budget)?, self.lengths().clone()].into_iter().collect());
        }
        Ok(self.copy_fields())
    }

    /// A field as a set that every operation takes. The positions of any list count as fields.
    pub fn field(&self, index: usize, budget: &mut Budget) -> Metered<Type> {
        match (index, self.positions()) {
            (0, Some(items)) => {
                let items = items.iter().map(|item| recursion::unfold(item, budget));
                algebra::union_all(&items.collect::<Metered<SmallVec<[_; 4]>>>()?, budget)
            }
            (_, Some(_)) if index >= self.fields().len() => Ok(Type::never()),
            _ => recursion::unfold(
                self.fields().get(index).unwrap_or_else(|| self.item_at(0)),
                budget,
            ),
        }
    }

    /// The set at each position, if this is an ordered list.
    pub fn positions(&self) -> Option<&[Type]> {
        self.summary().is_ordered.then(|| &self.fields()[FIRST_POSITION..])
    }

    /// What a collection that is long enough has at a position, as stored.
    pub(crate) fn item_at(&self, position: usize) -> &Type {
        self.fields().get(FIRST_POSITION + position).unwrap_or(&self.fields()[0])
    }

    /// A dictionary counts as a collection of any length.
    pub fn lengths(&self) -> &Type {
        self.fields().get(LENGTH).unwrap_or_else(|| &BUILTINS.uint)
    }

    /// Not for an ordered list.
    pub(crate) fn item_and_lengths(&self) -> (&Type, &Type) {
        (&self.fields()[0], self.lengths())
    }

    pub(crate) fn kind(&self) -> u64 {
        self.summary().kind
    }

    pub(crate) fn is_single(&self) -> bool {
        self.summary().is_single
    }

    /// With collections in the fields, "no" may be wrong.
    pub(crate) fn is_whole(&self) -> bool {
        self.summary().is_whole
    }

    pub(crate) fn measure(&self) -> Measure {
        self.summary().measure
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        self.0.ptr() == other.0.ptr()
    }

    pub(in crate::types) fn order(&self, other: &Self) -> Ordering {
        if self.is(other) {
            return Ordering::Equal;
        }
        (self.definition().order(other.definition()))
            .then_with(|| Type::order_all(self.fields(), other.fields()))
    }
}

impl Type {
    pub(crate) fn from_box(single: Option<StructBox>) -> Self {
        single.map_or_else(Self::never, |single| Self(Repr::Box(single)))
    }
}

pub(in crate::types) fn is_box_subset(
    inner: &StructBox,
    outer: &StructBox,
    budget: &mut Budget,
) -> Metered<bool> {
    if outer.is_whole() {
        return Ok(inner.definition() == outer.definition());
    }
    if inner.definition().is_collection() {
        return collection::is_box_subset(inner, outer, budget);
    }
    all_fields(inner, outer, budget, algebra::is_subset)
}

pub(in crate::types) fn boxes_overlap(
    left: &StructBox,
    right: &StructBox,
    budget: &mut Budget,
) -> Metered<bool> {
    if left.is_whole() || right.is_whole() {
        return Ok(left.definition() == right.definition());
    }
    if left.definition().is_collection() {
        return collection::boxes_overlap(left, right, budget);
    }
    all_fields(left, right, budget, algebra::overlaps)
}

fn all_fields(
    left: &StructBox,
    right: &StructBox,
    budget: &mut Budget,
    test: impl Fn(&Type, &Type, &mut Budget) -> Metered<bool>,
) -> Metered<bool> {
    if left.is(right) {
        return Ok(true);
    }
    if left.definition() != right.definition() {
        return Ok(false);
    }
    budget.spend(left.fields().len())?;
    for (left, right) in left.fields().iter().zip(right.fields()) {
        if !test(left, right, budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}
