//! A box: one struct, with a set for each field.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{BUILTINS, Definition, FIRST_POSITION, LENGTH, collection, spare};
use crate::{
    base::{
        budget::{Budget, Metered},
        few,
        shared::Shared,
    },
    types::{Measure, Repr, Type, algebra, recursion},
};

pub type Fields = SmallVec<[Type; 3]>;

/// Never empty: no field is `never`, but for the item of a collection that must be empty.
#[derive(Clone)]
pub struct StructBox(Shared<Inner>);

pub(super) struct Inner {
    /// This struct's bit in [`Type::kinds`].
    kind: u64,
    measure: Measure,
    pub definition: Definition,
    /// [`Definition::short_id`].
    short_id: u32,
    /// Whether it holds one value.
    is_single: bool,
    /// Whether each field is as declared, which settles most questions at once.
    is_whole: bool,
    /// Whether it is a list with a field for each position.
    is_ordered: bool,
    fields: Fields,
}

/// What a box notes about its fields.
struct Summary {
    measure: Measure,
    is_single: bool,
    is_whole: bool,
    is_ordered: bool,
}

impl Inner {
    #[inline(never)]
    fn blank(definition: &Definition) -> Shared<Self> {
        spare::take(definition).unwrap_or_else(|| {
            Shared::new(Self {
                kind: 1 << definition.kind(),
                measure: Measure::ONE,
                definition: definition.clone(),
                short_id: definition.short_id(),
                is_single: false,
                is_whole: false,
                is_ordered: false,
                fields: Fields::new(),
            })
        })
    }

    #[inline(always)]
    fn note(&mut self, Summary { measure, is_single, is_whole, is_ordered }: Summary) {
        (self.measure, self.is_single, self.is_whole, self.is_ordered) =
            (measure, is_single, is_whole, is_ordered);
    }

    #[inline(never)]
    fn summarize(&mut self) {
        self.note(Summary::of_any(&self.definition, &self.fields));
    }
}

impl Summary {
    #[inline(always)]
    fn of(definition: &Definition, fields: &[Type]) -> Self {
        Self::of_numbers(definition, fields).unwrap_or_else(|| Self::of_any(definition, fields))
    }

    /// Most structs have a number or a range in each field.
    #[inline(always)]
    fn of_numbers(definition: &Definition, fields: &[Type]) -> Option<Self> {
        let (mut is_single, mut is_whole) = (true, true);
        for (field, bound) in fields.iter().zip(definition.bounds()) {
            is_whole &= match (&field.0, &bound.0) {
                (Repr::Number(own), Repr::Number(all)) => own.to_bits() == all.to_bits(),
                (Repr::Number(_), _) => false,
                (Repr::Range(..), _) => {
                    is_single = false;
                    is_whole && field.is_range_of(bound)
                }
                _ => return None,
            };
        }
        let measure =
            Measure { size: 1 + fields.len() as u32, depth: 1, traits: definition.traits() };
        (!definition.is_collection()).then_some(Self {
            measure,
            is_single,
            is_whole,
            is_ordered: false,
        })
    }

    #[inline(never)]
    fn of_any(definition: &Definition, fields: &[Type]) -> Self {
        // Other boxes that hold only the empty list have `never` for their item.
        let is_ordered = definition.is_list()
            && (fields.len() > FIRST_POSITION
                || (fields[LENGTH].as_number() == Some(0.0) && !fields[0].is_never()));
        let (mut measure, mut singles) =
            (Measure { traits: definition.traits(), ..Measure::ONE }, 0);
        for field in fields {
            match field.0 {
                Repr::Number(_) => {
                    (measure.size, singles) = (measure.size.saturating_add(1), singles + 1)
                }
                Repr::Range(..) => measure.size = measure.size.saturating_add(1),
                _ => {
                    (measure, singles) =
                        (measure.and(field.measure()), singles + usize::from(field.is_single()))
                }
            }
        }
        measure.depth = measure.depth.saturating_add(1);
        let is_single = match definition.is_collection() {
            // Its item is `any`.
            true if is_ordered => singles + 1 == fields.len(),
            true => fields[0].is_never() || (definition.is_list() && singles == fields.len()),
            false => singles == fields.len(),
        };
        let is_whole = !is_ordered
            && fields.iter().zip(definition.bounds()).all(|(field, bound)| field.is(bound));
        Self { measure, is_single, is_whole, is_ordered }
    }
}

impl StructBox {
    /// No field may be empty, and each must lie within its bound.
    #[inline(always)]
    pub(in crate::types) fn new(definition: &Definition, fields: Fields) -> Self {
        let summary = Summary::of(definition, &fields);
        Self::built(
            definition,
            #[inline(always)]
            |inner| {
                few::fill(&mut inner.fields, fields);
                inner.note(summary);
            },
        )
    }

    /// `fill` is given a record without fields.
    #[inline(always)]
    fn built(definition: &Definition, fill: impl FnOnce(&mut Inner)) -> Self {
        let mut record = Inner::blank(definition);
        fill(Shared::get_mut(&mut record).expect("a blank record has one owner"));
        Self(record)
    }

    #[inline(never)]
    fn recycle(&mut self) {
        if let Some(inner) = Shared::get_mut(&mut self.0) {
            inner.fields = Fields::new();
            spare::keep(&self.0);
        }
    }

    /// The same for a box with as many fields as this one, where `fill` gives each its set.
    #[inline(always)]
    pub(crate) fn refilled(&self, mut fill: impl FnMut(usize, &mut Type)) -> Self {
        Self::built(
            self.definition(),
            #[inline(always)]
            |inner| {
                let fields = few::fill_blanks(&mut inner.fields, self.fields().len(), Type::never);
                for (at, field) in fields.iter_mut().enumerate() {
                    fill(at, field);
                }
                match Summary::of_numbers(self.definition(), fields) {
                    Some(summary) => inner.note(summary),
                    None => inner.summarize(),
                }
            },
        )
    }

    /// The box of these fields, unless it is empty. Each field must lie within its bound.
    #[inline(always)]
    pub fn checked(definition: &Definition, fields: Fields) -> Option<Self> {
        if definition.is_collection() && fields.len() <= FIRST_POSITION {
            let lengths = fields.get(1).unwrap_or(&BUILTINS.uint);
            return collection::new_box(definition, &fields[0], lengths);
        }
        (!fields.iter().any(Type::is_never)).then(|| Self::new(definition, fields))
    }

    #[inline]
    pub fn definition(&self) -> &Definition {
        &self.0.definition
    }

    /// The fields as stored. An item of a collection may be a reference to a recursive type.
    #[inline]
    pub(crate) fn fields(&self) -> &[Type] {
        &self.0.fields
    }

    #[inline]
    pub(crate) fn copy_fields(&self) -> Fields {
        let fields = self.fields();
        few::from_fn(fields.len(), |at| fields[at].clone())
    }

    /// A copy of the fields that the struct's definition names.
    #[inline]
    pub(crate) fn named_fields(&self, budget: &mut Budget) -> Metered<Fields> {
        if self.0.is_ordered {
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
    #[inline]
    pub fn positions(&self) -> Option<&[Type]> {
        self.0.is_ordered.then(|| &self.fields()[FIRST_POSITION..])
    }

    /// What a collection that is long enough has at a position, as stored.
    #[inline]
    pub(crate) fn item_at(&self, position: usize) -> &Type {
        self.fields().get(FIRST_POSITION + position).unwrap_or(&self.fields()[0])
    }

    /// A dictionary counts as a collection of any length.
    #[inline]
    pub fn lengths(&self) -> &Type {
        self.fields().get(LENGTH).unwrap_or_else(|| &BUILTINS.uint)
    }

    /// Not for an ordered list.
    pub(crate) fn item_and_lengths(&self) -> (&Type, &Type) {
        (&self.fields()[0], self.lengths())
    }

    #[inline]
    pub(crate) fn short_id(&self) -> u32 {
        self.0.short_id
    }

    #[inline]
    pub(crate) fn kind(&self) -> u64 {
        self.0.kind
    }

    #[inline]
    pub(crate) fn is_single(&self) -> bool {
        self.0.is_single
    }

    /// With collections in the fields, "no" may be wrong.
    #[inline]
    pub(crate) fn is_whole(&self) -> bool {
        self.0.is_whole
    }

    #[inline]
    pub(crate) fn measure(&self) -> Measure {
        self.0.measure
    }

    #[inline]
    pub(crate) fn is(&self, other: &Self) -> bool {
        Shared::ptr_eq(&self.0, &other.0)
    }

    pub(in crate::types) fn order(&self, other: &Self) -> Ordering {
        if self.is(other) {
            return Ordering::Equal;
        }
        (self.definition().order(other.definition()))
            .then_with(|| Type::order_all(self.fields(), other.fields()))
    }
}

impl Drop for StructBox {
    #[inline(always)]
    fn drop(&mut self) {
        if self.0.is_unique() {
            self.recycle();
        }
    }
}

impl Type {
    #[inline]
    pub(crate) fn from_box(single: Option<StructBox>) -> Self {
        single.map_or_else(Self::never, |single| Self(Repr::Box(single)))
    }

    /// The boxes of a type that has nothing else, and no collection.
    #[inline]
    pub(crate) fn as_plain_boxes(&self) -> Option<&[StructBox]> {
        let is_structs = matches!(self.0, Repr::Box(_) | Repr::Structs(_)) && !self.is_loose();
        Some(self.structs()).filter(|it| is_structs && it.except.is_none()).map(|it| it.boxes)
    }
}

#[inline]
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

#[inline]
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

#[inline]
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
