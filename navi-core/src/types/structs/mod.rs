//! Sets of struct values: boxes grouped by struct, and perhaps every struct that is not named.

mod boxes;
mod collection;
mod definition;
mod loose;
mod ordered;
pub(super) mod pair;
pub(super) mod partition;
pub(super) mod product;

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{Measure, NUMBERS, Repr, STRINGS, SetOp, Summarized, Type, algebra};
use crate::base::{
    budget::{Budget, Metered},
    shared::Shared,
    sort,
};

pub use boxes::{Fields, StructBox};
pub(super) use boxes::{boxes_overlap, is_box_subset};

pub use definition::{BUILTINS, Definition, Shape, Spelling, Tagging, builtin, family_of, truth};
pub use ordered::{FIRST_POSITION, LENGTH, common_length, ordered};

/// Up to this many boxes, looking at each one's id is quicker than a search by name.
pub(super) const MOST_SCANNED: usize = 64;

pub(crate) type Boxes = SmallVec<[StructBox; 4]>;

#[derive(Clone, Default)]
pub(crate) struct StructSet {
    pub boxes: Boxes,
    pub except: Option<Vec<Definition>>,
}

/// The values in `boxes`, which are sorted by struct, and with `except`, also all values of every
/// struct that it does not list. It lists the struct of each box, and none that is wholly present.
#[derive(Clone, Copy, Default)]
pub struct Structs<'a> {
    pub boxes: &'a [StructBox],
    pub except: Option<&'a [Definition]>,
}

/// The structs of a type.
pub fn structs(ty: &Type) -> Structs<'_> {
    ty.structs()
}

/// The union of a field over boxes of one struct.
#[inline]
pub fn project(boxes: &[StructBox], field: usize, budget: &mut Budget) -> Metered<Type> {
    match boxes {
        [only] if !only.definition().is_collection() => Ok(only.fields()[field].clone()),
        _ => project_all(boxes, field, budget),
    }
}

fn project_all(boxes: &[StructBox], field: usize, budget: &mut Budget) -> Metered<Type> {
    let mut fields = SmallVec::<[_; 4]>::new();
    for single in boxes {
        fields.push(single.field(field, budget)?);
    }
    algebra::union_all(&fields, budget)
}

/// The lists with these items and lengths. The lengths must lie in `uint`.
pub fn list(item: Type, lengths: Type) -> Type {
    Type::from_box(StructBox::checked(&BUILTINS.list, [item, lengths].into_iter().collect()))
}

pub fn dict(value: Type) -> Type {
    Type::from_box(StructBox::checked(&BUILTINS.dict, [value].into_iter().collect()))
}

impl StructSet {
    pub const ALL: Self = Self { boxes: SmallVec::new_const(), except: Some(Vec::new()) };

    pub fn view(&self) -> Structs<'_> {
        Structs { boxes: &self.boxes, except: self.except.as_deref() }
    }

    pub fn into_type(mut self) -> Type {
        if self.except.is_none() && self.boxes.len() <= 1 {
            return Type::from_box(self.boxes.pop());
        }
        let (measure, kinds) = self.summary();
        Type(Repr::Structs(Shared::new(Summarized {
            kinds,
            measure,
            is_any: false,
            content: self,
        })))
    }

    pub(super) fn summary(&self) -> (Measure, u64) {
        let (mut measure, mut kinds) = (Measure::default(), 0);
        if let Some(except) = &self.except {
            let named = except.iter().map(|it| Measure { traits: it.traits(), ..Measure::ONE });
            (measure, kinds) = (named.fold(measure, Measure::and), !(NUMBERS | STRINGS));
        }
        self.boxes
            .iter()
            .fold((measure, kinds), |sum, it| (sum.0.and(it.measure()), sum.1 | it.kind()))
    }

    pub(super) fn union_all(types: &[&Type], budget: &mut Budget) -> Metered<Self> {
        let (mut all, mut cofinite) = (Boxes::with_capacity(types.len()), Self::default());
        for structs in types.iter().map(|ty| ty.structs()) {
            if structs.except.is_some() {
                cofinite = cofinite.view().combine(structs, SetOp::Union, budget)?;
            } else {
                structs.boxes.iter().for_each(|single| all.push(single.clone()));
            }
        }
        sort::by(&mut all, |a, b| a.definition().order(b.definition()));
        let mut finite = Self::default();
        for group in (Structs { boxes: &all, except: None }).groups() {
            combine_boxes(group, &[], SetOp::Union, &mut finite.boxes, budget)?;
        }
        if cofinite.except.is_none() {
            return Ok(finite);
        }
        finite.view().combine(cofinite.view(), SetOp::Union, budget)
    }
}

impl<'a> Structs<'a> {
    pub fn is_empty(self) -> bool {
        self.boxes.is_empty() && self.except.is_none()
    }

    /// The boxes of each struct in turn.
    pub fn groups(self) -> impl Iterator<Item = &'a [StructBox]> {
        self.boxes.chunk_by(|a, b| a.definition() == b.definition())
    }

    /// The boxes of one struct, or `None` if it is wholly present without being named.
    pub fn boxes_of(self, definition: &Definition) -> Option<&'a [StructBox]> {
        if self.except.is_some_and(|except| !except.contains(definition)) {
            return None;
        }
        let is_own = |single: &StructBox| single.definition() == definition;
        let start = if self.boxes.len() <= MOST_SCANNED {
            self.boxes.iter().position(is_own).unwrap_or(self.boxes.len())
        } else {
            self.boxes.partition_point(|single| single.definition().order(definition).is_lt())
        };
        let onwards = &self.boxes[start..];
        let count = match onwards {
            [_, second, ..] if is_own(second) => onwards.partition_point(is_own),
            _ => usize::from(onwards.first().is_some_and(is_own)),
        };
        Some(&onwards[..count])
    }

    /// Every struct that the set names, in order.
    pub(crate) fn named(self) -> SmallVec<[&'a Definition; 8]> {
        let mut named = SmallVec::new();
        match self.except {
            Some(except) => except.iter().for_each(|it| named.push(it)),
            None => self.groups().for_each(|group| named.push(group[0].definition())),
        }
        named
    }

    pub(super) fn order(self, other: Self) -> Ordering {
        let (own, others) = (self.except.unwrap_or_default(), other.except.unwrap_or_default());
        let boxes = self.boxes.iter().zip(other.boxes).map(|(a, b)| a.order(b));
        let except = own.iter().zip(others).map(|(a, b)| a.order(b));
        let lengths = |set: Self| (set.boxes.len(), set.except.map(<[_]>::len));
        (boxes.chain(except).find(|order| order.is_ne()))
            .unwrap_or_else(|| lengths(self).cmp(&lengths(other)))
    }

    pub(super) fn combine(self, other: Self, op: SetOp, budget: &mut Budget) -> Metered<StructSet> {
        if self.except.is_none() && other.except.is_none() {
            return self.combine_finite(other, op, budget);
        }
        self.combine_complements(other, op, budget)
    }

    fn combine_complements(
        self,
        other: Self,
        op: SetOp,
        budget: &mut Budget,
    ) -> Metered<StructSet> {
        let has_others = op.keeps(self.except.is_some(), other.except.is_some());
        let mut result = StructSet { boxes: Boxes::new(), except: has_others.then(Vec::new) };
        // Only a union or a complement has structs in its result that the left side does not name.
        let has_more = op == SetOp::Union || self.except.is_some();
        let (own, others) = (self.named(), if has_more { other.named() } else { SmallVec::new() });
        let (mut own, mut others) = (&own[..], &others[..]);
        while let Some(definition) = next_of_either(&mut own, &mut others) {
            let start = result.boxes.len();
            let boxes = &mut result.boxes;
            match (self.boxes_of(definition), other.boxes_of(definition), op) {
                (None, _, SetOp::Union) | (_, None, SetOp::Union) | (None, None, _) => continue,
                (Some(_), None, SetOp::Difference) => {}
                (Some(only), None, SetOp::Intersection)
                | (None, Some(only), SetOp::Intersection)
                | (Some(only), Some([]), SetOp::Union | SetOp::Difference)
                | (Some([]), Some(only), SetOp::Union) => boxes.extend(only.iter().cloned()),
                (None, Some([right]), SetOp::Difference) if right.is_whole() => {}
                (None, Some(right), SetOp::Difference) => {
                    combine_boxes(&[definition.whole()], right, op, boxes, budget)?;
                }
                (Some(left), Some(right), _) => combine_boxes(left, right, op, boxes, budget)?,
            }
            if let Some(except) = &mut result.except {
                if is_whole(definition, &result.boxes[start..], budget)? {
                    result.boxes.truncate(start);
                } else {
                    except.push(definition.clone());
                }
            }
        }
        Ok(result)
    }

    /// Without a complement, it is a merge of two sorted lists.
    fn combine_finite(self, other: Self, op: SetOp, budget: &mut Budget) -> Metered<StructSet> {
        let (mut left, mut right, mut boxes) = (self.boxes, other.boxes, Boxes::new());
        while let (Some(a), Some(b)) = (left.first(), right.first()) {
            let order = a.definition().order(b.definition());
            let take = |side: &mut &'a [StructBox], first: &StructBox| {
                let count =
                    side.iter().take_while(|it| it.definition() == first.definition()).count();
                side.split_off(..count).unwrap_or_default()
            };
            if order.is_eq() {
                combine_boxes(take(&mut left, a), take(&mut right, b), op, &mut boxes, budget)?;
            } else if let Some(alone) =
                if order.is_lt() { &mut left } else { &mut right }.split_off_first()
                && op.keeps(order.is_lt(), order.is_gt())
            {
                boxes.push(alone.clone());
            }
        }
        if op.keeps(!left.is_empty(), !right.is_empty()) {
            boxes.reserve(left.len() + right.len());
            left.iter().chain(right).for_each(|alone| boxes.push(alone.clone()));
        }
        Ok(StructSet { boxes, except: None })
    }

    /// Only for sets without collections.
    pub(super) fn is_subset_of(self, other: Self, budget: &mut Budget) -> Metered<bool> {
        if self.except.is_some() {
            let is_named = |it| self.except.is_some_and(|except| except.contains(it));
            if !other.except.is_some_and(|except| except.iter().all(is_named)) {
                return Ok(false);
            }
        }
        for group in self.groups() {
            if let Some(outer) = other.boxes_of(group[0].definition())
                && !product::is_subset(group, outer, budget)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Only for sets without collections.
    pub(super) fn overlaps(self, other: Self, budget: &mut Budget) -> Metered<bool> {
        let key = |set: Self| (set.except.is_some(), set.boxes.len());
        let (few, many) = if key(self) <= key(other) { (self, other) } else { (other, self) };
        for group in few.groups() {
            let Some(others) = many.boxes_of(group[0].definition()) else { return Ok(true) };
            if product::overlap(group, others, budget)? {
                return Ok(true);
            }
        }
        Ok(few.except.is_some())
    }
}

/// Takes the first struct off one sorted list or both.
fn next_of_either<'a>(
    left: &mut &[&'a Definition],
    right: &mut &[&'a Definition],
) -> Option<&'a Definition> {
    let order = match (left.first(), right.first()) {
        (Some(a), Some(b)) => a.order(b),
        (a, b) => b.is_some().cmp(&a.is_some()),
    };
    let from_left = order.is_le().then(|| left.split_off_first()).flatten();
    from_left.or(order.is_ge().then(|| right.split_off_first()).flatten()).copied()
}

/// Whether the boxes hold every value of their struct.
fn is_whole(definition: &Definition, boxes: &[StructBox], budget: &mut Budget) -> Metered<bool> {
    if boxes.iter().any(|single| single.measure().has(Measure::LOOSE)) {
        return loose::covers(boxes, &definition.whole(), budget);
    }
    Ok(matches!(boxes, [only] if only.is_whole()))
}

/// Combines two lists of boxes of one struct, and appends the result to `result`.
fn combine_boxes(
    left: &[StructBox],
    right: &[StructBox],
    op: SetOp,
    result: &mut Boxes,
    budget: &mut Budget,
) -> Metered<()> {
    let Some(first) = left.first().or(right.first()) else { return Ok(()) };
    let definition = first.definition();
    if definition.bounds().is_empty() || (left.len() == 1 && right.is_empty()) {
        if op.keeps(!left.is_empty(), !right.is_empty()) {
            result.push(first.clone());
        }
    } else if definition.is_collection() {
        result.extend(collection::combine(definition, left, right, op, budget)?);
    } else if left.iter().chain(right).any(|single| single.measure().has(Measure::LOOSE)) {
        result.extend(loose::combine(definition, left, right, op, budget)?);
    } else {
        product::combine(definition, left, right, op, result, budget)?;
    }
    Ok(())
}
