//! Recursive types, without reference cycles.
//!
//! An item of a collection may be a *knot*: a reference to one of a group of item types. Inside
//! the group, knots are *untied* and carry only an id. Unfolding an item ties its knots to the
//! group, so whoever holds a part of a recursive type keeps the whole of it alive.

use std::{cmp::Ordering, sync::Arc};

use super::{
    Measure, Repr, Type, algebra, inhabit,
    structs::{Definition, StructBox, StructSet},
};
use crate::base::{
    budget::{Budget, Metered},
    id::unique_id,
    sort,
};

/// The intersection of a plain type and some knots, left uncomputed because it may not end.
pub(crate) struct Deferred {
    pub plain: Type,
    /// Sorted, distinct and not empty.
    pub knots: Vec<Knot>,
}

#[derive(Clone)]
pub(crate) struct Knot {
    id: u64,
    /// The item as it was written, which is how it prints.
    pub label: Arc<str>,
    group: Option<Arc<Group>>,
}

struct Group {
    id: u64,
    items: Vec<(u64, Type)>,
}

impl Knot {
    pub fn new(label: &str) -> Self {
        Self { id: unique_id(), label: label.into(), group: None }
    }

    pub fn into_item(self) -> Type {
        Type(Repr::Deferred(Arc::new(Deferred { plain: Type::any(), knots: vec![self] })))
    }

    fn order(&self, other: &Self) -> Ordering {
        let key = |knot: &Self| (knot.id, knot.group.as_ref().map(|group| group.id));
        self.label.cmp(&other.label).then(key(self).cmp(&key(other)))
    }

    /// The item that this refers to, unless it is still being evaluated.
    fn target(&self, budget: &mut Budget) -> Metered<Option<Type>> {
        let Some(group) = &self.group else { return Ok(None) };
        let Some((_, item)) = group.items.iter().find(|item| item.0 == self.id) else {
            return Ok(None);
        };
        group.tie(item, budget).map(Some)
    }
}

impl Deferred {
    pub(super) fn measure(&self) -> Measure {
        let untied = self.knots.iter().any(|knot| knot.group.is_none());
        let traits = Measure::LOOSE | Measure::RECURSIVE | if untied { Measure::UNTIED } else { 0 };
        self.plain.measure().and(Measure { traits, ..Measure::flat(self.knots.len()) })
    }

    pub(super) fn order(&self, other: &Self) -> Ordering {
        let mut knots = self.knots.iter().zip(&other.knots).map(|(a, b)| a.order(b));
        (knots.find(|order| order.is_ne()).unwrap_or(self.knots.len().cmp(&other.knots.len())))
            .then_with(|| self.plain.order(&other.plain))
    }
}

/// Makes a group of knots and their items, and returns the tied knot at `chosen`.
/// Returns `None` if an item refers to an untied knot of another group, or has no finite value.
pub(crate) fn tie(
    items: &[(Knot, Type)],
    chosen: usize,
    budget: &mut Budget,
) -> Metered<Option<Type>> {
    let members = items.iter().map(|(knot, item)| (knot.id, item.clone()));
    let group = Arc::new(Group { id: unique_id(), items: members.collect() });
    for (_, item) in items {
        let item = group.tie(item, budget)?;
        if item.is_untied() || !inhabit::has_value(&[&item], &[], budget)? {
            return Ok(None);
        }
    }
    Ok(Some(Knot { group: Some(group), ..items[chosen].0.clone() }.into_item()))
}

impl Group {
    fn tie(self: &Arc<Self>, ty: &Type, budget: &mut Budget) -> Metered<Type> {
        if !ty.is_untied() {
            return Ok(ty.clone());
        }
        budget.spend(1)?;
        if let Repr::Deferred(deferred) = &ty.0 {
            let mut knots = deferred.knots.clone();
            for knot in &mut knots {
                if knot.group.is_none() && self.items.iter().any(|item| item.0 == knot.id) {
                    knot.group = Some(Arc::clone(self));
                }
            }
            let plain = self.tie(&deferred.plain, budget)?;
            return Ok(Type(Repr::Deferred(Arc::new(Deferred { plain, knots }))));
        }
        let mut structs = StructSet::default();
        for single in ty.structs().boxes {
            let fields = single.fields().iter().map(|field| self.tie(field, budget));
            let fields = fields.collect::<Metered<_>>()?;
            structs
                .boxes
                .push(StructBox::new(&self.tie_bounds(single.definition(), budget)?, fields));
        }
        if let Some(except) = ty.structs().except {
            let except = except.iter().map(|definition| self.tie_bounds(definition, budget));
            structs.except = Some(except.collect::<Metered<_>>()?);
        }
        Ok(ty.with_structs(structs))
    }

    fn tie_bounds(self: &Arc<Self>, of: &Definition, budget: &mut Budget) -> Metered<Definition> {
        if of.traits() & Measure::UNTIED == 0 {
            return Ok(of.clone());
        }
        let bounds = of.bounds().iter().map(|bound| self.tie(bound, budget));
        Ok(Definition::new(of.id(), Arc::clone(of.shape()), bounds.collect::<Metered<_>>()?))
    }
}

/// The ordinary types whose intersection an item is. An untied knot is `None`.
pub(crate) fn conjuncts(item: &Type, budget: &mut Budget) -> Metered<Vec<Option<Type>>> {
    let Repr::Deferred(deferred) = &item.0 else { return Ok(vec![Some(item.clone())]) };
    let plain = (!deferred.plain.is_any()).then(|| Ok(Some(deferred.plain.clone())));
    deferred.knots.iter().map(|knot| knot.target(budget)).chain(plain).collect()
}

/// An item as an ordinary type. An untied knot could be anything.
pub(crate) fn unfold(item: &Type, budget: &mut Budget) -> Metered<Type> {
    if !is_knot(item) {
        return Ok(item.clone());
    }
    let mut operands = conjuncts(item, budget)?.into_iter().flatten();
    let first = operands.next().unwrap_or_else(Type::any);
    operands.try_fold(first, |common, next| algebra::intersection(&common, &next, budget))
}

/// Intersects two items without unfolding either.
pub(super) fn intersect_items(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    if !is_knot(left) && !is_knot(right) {
        return algebra::intersection(left, right, budget);
    }
    let split = |item: &Type| match &item.0 {
        Repr::Deferred(deferred) => (deferred.plain.clone(), deferred.knots.clone()),
        _ => (item.clone(), Vec::new()),
    };
    let ((left_plain, mut knots), (right_plain, right_knots)) = (split(left), split(right));
    knots.extend(right_knots);
    for (inner, outer) in [(left, right), (right, left)] {
        if algebra::is_subset(inner, outer, budget)? {
            return Ok(inner.clone());
        }
    }
    if !algebra::overlaps(left, right, budget)? {
        return Ok(Type::never());
    }
    sort::by(&mut knots, Knot::order);
    knots.dedup_by(|a, b| a.order(b).is_eq());
    let plain = algebra::intersection(&left_plain, &right_plain, budget)?;
    Ok(Type(Repr::Deferred(Arc::new(Deferred { plain, knots }))))
}

/// A superset of the difference of two items. Where both recur, unfolding them might not end.
pub(super) fn subtract_items(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    if !is_knot(left) && !is_knot(right) {
        return algebra::difference(left, right, budget);
    }
    let recur = [left, right].map(|item| item.measure().has(Measure::RECURSIVE));
    if algebra::is_subset(left, right, budget)? {
        Ok(Type::never())
    } else if recur == [true; 2] || left.is_untied() || right.is_untied() {
        Ok(left.clone())
    } else {
        algebra::difference(&unfold(left, budget)?, &unfold(right, budget)?, budget)
    }
}

pub(crate) fn is_knot(item: &Type) -> bool {
    matches!(item.0, Repr::Deferred(_))
}
