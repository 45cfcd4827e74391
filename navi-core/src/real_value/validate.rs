//! Finds every place where a value lies outside a type.

use std::mem;

use smallvec::SmallVec;

use super::{
    Value, Violation,
    discriminant_index::Searches,
    reading::{Reading, keys, position, readings, tag_filter},
    violation::Path,
};
use crate::{
    base::{
        budget::{Budget, Metered},
        deep::Recursive,
        limits::Limits,
        suggest::did_you_mean,
    },
    error::limit_error,
    types::{Repr, Type, algebra, fit::null_in, number, recursion, structs::StructBox},
};

/// The steps granted for each part of the value, on top of the usual budget.
const STEPS_PER_PART: u64 = 64;

/// Among this many boxes, it is quick to see whether only one can be meant.
const FEW_BOXES: usize = 4;

/// A box that a value may be in. A collection needs no reading.
type Candidate<'t, 'v> = (&'t StructBox, Option<Reading<'v>>);

#[derive(Default)]
struct Findings {
    count: usize,
    /// The first `room` of them.
    listed: Vec<Violation>,
    room: usize,
    /// Only whether there is one matters.
    stops_at_first: bool,
}

/// What it learns about a type from one value speeds up the next.
pub struct Validator {
    limits: Limits,
    budget: Budget,
    /// Each recursive item that was met, unfolded. A large value meets the same few again and again.
    unfolded: Vec<(Type, SmallVec<[Type; 1]>)>,
    searches: Searches,
    findings: Findings,
}

impl Recursive for Validator {
    fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }
}

/// The usual budget, and more for each part of the value.
fn budget_for(value: &Value, limits: Limits) -> Budget {
    let steps = limits.steps.saturating_add(STEPS_PER_PART * parts(value));
    Budget::new(Limits { steps, ..limits })
}

fn parts(value: &Value) -> u64 {
    1 + value.bare().entries().map(|entry| parts(entry.1)).sum::<u64>()
}

fn candidates<'t, 'v>(
    boxes: impl IntoIterator<Item = &'t StructBox>,
    value: &'v Value,
) -> impl Iterator<Item = Candidate<'t, 'v>> {
    let mut may_be = tag_filter(value);
    boxes.into_iter().filter(move |single| may_be(single.definition().shape())).flat_map(
        move |single| {
            let definition = single.definition();
            let (is_collection, readings) = match value {
                _ if !definition.is_collection() => (false, readings(definition, value)),
                Value::List(_) => (definition.is_list(), SmallVec::new()),
                _ => (matches!(value, Value::Map(_)) && !definition.is_list(), SmallVec::new()),
            };
            readings
                .into_iter()
                .map(Some)
                .chain(is_collection.then_some(None))
                .map(move |it| (single, it))
        },
    )
}

/// Whether an entry is wrong at a glance.
fn is_misfit((single, reading): &Candidate<'_, '_>, index: usize) -> Option<bool> {
    let (key, part) = reading.as_ref()?.entry(index)?;
    let Some(position) = position(single.definition().shape(), index, key) else {
        return Some(true);
    };
    let field = &single.fields()[position];
    let may_be_plain = match part {
        Value::Number(number) => number::contains(field, *number),
        Value::String(text) => field.strings().contains(text),
        _ => matches!(part, Value::Long(_) | Value::Hinted(..)),
    };
    Some(!may_be_plain && field.structs().is_empty())
}

fn misfits(candidate: &Candidate<'_, '_>) -> impl Iterator<Item = usize> {
    (0..)
        .map_while(|index| Some((index, is_misfit(candidate, index)?)))
        .filter(|it| it.1)
        .map(|it| it.0)
}

fn with_fewest_misfits<'t, 'v>(
    candidates: impl Iterator<Item = Candidate<'t, 'v>>,
) -> Vec<Candidate<'t, 'v>> {
    let (mut fewest, mut best) = (usize::MAX, Vec::new());
    for candidate in candidates {
        let count = misfits(&candidate).take(fewest.saturating_add(1)).count();
        if count < fewest {
            fewest = count;
            best.clear();
        }
        best.extend((count == fewest).then_some(candidate));
    }
    best
}

impl Validator {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            budget: Budget::new(limits),
            unfolded: Vec::new(),
            searches: Searches::default(),
            findings: Findings::default(),
        }
    }

    /// Up to `room` violations, and the number of the others.
    pub fn violations(&mut self, ty: &Type, value: &Value, room: usize) -> (Vec<Violation>, usize) {
        (self.budget, self.findings.room) = (budget_for(value, self.limits), room);
        if let Err(exceeded) = self.check(ty, value, Path::Root) {
            let reason = limit_error(exceeded, &self.budget.limits);
            self.note(
                Path::Root,
                ty,
                format_args!("a value that cannot be checked: {}", reason.message()),
            );
        }
        let Findings { count, listed, .. } = mem::take(&mut self.findings);
        let rest = count - listed.len();
        (listed, rest)
    }

    /// The first of the boxes that holds the value.
    pub fn first_holding<'t, 'v>(
        &mut self,
        boxes: &'t [StructBox],
        value: &'v Value,
    ) -> Metered<Option<Candidate<'t, 'v>>> {
        self.budget = budget_for(value, self.limits);
        self.find(boxes, value)
    }

    fn note(
        &mut self,
        path: Path<'_>,
        expected: &Type,
        found: impl std::fmt::Display,
    ) -> Option<&mut Violation> {
        let findings = &mut self.findings;
        findings.count += 1;
        (findings.listed.len() < findings.room)
            .then(|| findings.listed.push_mut(Violation::new(path, expected, found)))
    }

    fn is_done(&self) -> bool {
        self.findings.stops_at_first && self.findings.count > 0
    }

    /// The number of violations, if the value is taken for this candidate.
    fn count(
        &mut self,
        candidate: &Candidate<'_, '_>,
        value: &Value,
        stops_at_first: bool,
    ) -> Metered<usize> {
        let outer =
            mem::replace(&mut self.findings, Findings { stops_at_first, ..Findings::default() });
        let outcome = self.check_as(candidate, value, Path::Root);
        let count = mem::replace(&mut self.findings, outer).count;
        outcome.map(|()| count)
    }

    fn find<'t, 'v>(
        &mut self,
        boxes: impl IntoIterator<Item = &'t StructBox>,
        value: &'v Value,
    ) -> Metered<Option<Candidate<'t, 'v>>> {
        // The entry that rules one box out, as a tag does, is likely to rule out the next.
        let (mut telling, boxes) = (0, boxes.into_iter());
        self.budget.spend(boxes.size_hint().1.unwrap_or(0) / 16)?;
        for candidate in candidates(boxes, value) {
            if is_misfit(&candidate, telling) == Some(true) {
                continue;
            }
            if let Some(index) = misfits(&candidate).next() {
                telling = index;
                continue;
            }
            if self.count(&candidate, value, true)? == 0 {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// Whether one of the type's boxes holds the value. None is tried twice, since that would compound
    /// from level to level.
    fn is_in_a_box(&mut self, ty: &Type, value: &Value) -> Metered<bool> {
        let boxes = ty.structs().boxes;
        let discriminants = (boxes.len() > FEW_BOXES).then(|| self.searches.clues_for(ty));
        let Some(discriminants) = discriminants.flatten() else {
            return Ok(self.find(boxes, value)?.is_some());
        };
        let likely = discriminants.likely(value);
        if self.find(likely.iter().map(|&at| &boxes[at]), value)?.is_some() {
            return Ok(true);
        }
        let others = boxes.iter().enumerate().filter(|it| likely.binary_search(&it.0).is_err());
        Ok(self.find(others.map(|it| it.1), value)?.is_some())
    }

    fn check(&mut self, ty: &Type, value: &Value, path: Path<'_>) -> Metered<()> {
        let value = value.bare();
        let is_member = match value {
            Value::Number(number) => number::contains(ty, *number),
            Value::Long(long) => algebra::is_subset(&long.0, ty, &mut self.budget)?,
            Value::String(text) => ty.strings().contains(text),
            _ => false,
        };
        if is_member { Ok(()) } else { self.nested(|it| it.check_struct(ty, value, path)) }
    }

    /// If no box holds the value, the one that it comes closest to is reported on.
    fn check_struct(&mut self, ty: &Type, value: &Value, path: Path<'_>) -> Metered<()> {
        let structs = ty.structs();
        if let Some(except) = structs.except
            && let Some(name) = natural_name(value)
            && except.iter().all(|it| {
                it.name() != name
                    && (it.is_collection()
                        || !matches!(value, Value::Struct(_))
                        || readings(it, value).is_empty())
            })
        {
            return self.check_items(&Type::any(), value, path);
        }
        let meant = || {
            candidates(structs.boxes, value).filter(|it| it.1.as_ref().is_none_or(|it| it.is_meant))
        };
        if structs.boxes.len() <= FEW_BOXES
            && candidates(structs.boxes, value).count() == 1
            && let Some(only) = meant().next()
        {
            return self.check_as(&only, value, path);
        }
        if self.is_in_a_box(ty, value)? {
            return Ok(());
        }
        let mut closest = None;
        if !self.findings.stops_at_first {
            for candidate in with_fewest_misfits(meant()) {
                let count = self.count(&candidate, value, false)?;
                if closest.as_ref().is_none_or(|&(least, _)| count < least) {
                    closest = Some((count, candidate));
                }
            }
        }
        match closest {
            Some((count, _)) if self.findings.listed.len() == self.findings.room => {
                self.findings.count += count
            }
            Some((_, candidate)) => self.check_as(&candidate, value, path)?,
            None => _ = self.note(path, ty, value),
        }
        Ok(())
    }

    fn check_as(
        &mut self,
        (single, reading): &Candidate<'_, '_>,
        value: &Value,
        path: Path<'_>,
    ) -> Metered<()> {
        match reading {
            Some(reading) => self.check_fields(
                single,
                reading,
                reading.key.map_or(path, |key| Path::Key(&path, key)),
            ),
            None => self.check_collection(single, value, path),
        }
    }

    /// The types that an item must lie in. Intersecting recursive ones would cost far more.
    fn item_types(&mut self, item: &Type) -> Metered<SmallVec<[Type; 1]>> {
        if !matches!(item.0, Repr::Deferred(_)) {
            return Ok([item.clone()].into());
        }
        if let Some(known) = self.unfolded.iter().find(|known| known.0.order(item).is_eq()) {
            return Ok(known.1.clone());
        }
        let types = recursion::conjuncts(item, &mut self.budget)?.into_iter().flatten().collect();
        Ok(self.unfolded.push_mut((item.clone(), types)).1.clone())
    }

    fn check_collection(
        &mut self,
        single: &StructBox,
        value: &Value,
        path: Path<'_>,
    ) -> Metered<()> {
        if let Value::List(items) = value
            && !number::contains(single.lengths(), items.len() as f64)
        {
            self.note(path, &Type::from_box(Some(single.clone())), value);
        }
        if let (Some(positions), Value::List(items)) = (single.positions(), value) {
            for (index, (position, part)) in positions.iter().zip(items).enumerate() {
                for item in self.item_types(position)? {
                    self.check(&item, part, Path::Index(&path, index))?;
                }
            }
            return Ok(());
        }
        let before = self.findings.count;
        for item in self.item_types(single.item_at(0))? {
            if self.findings.count == before {
                self.check_items(&item, value, path)?;
            }
        }
        Ok(())
    }

    fn check_items(&mut self, item: &Type, value: &Value, path: Path<'_>) -> Metered<()> {
        for (index, (key, part)) in value.entries().enumerate() {
            if self.is_done() {
                break;
            }
            self.check(
                item,
                part,
                key.map_or(Path::Index(&path, index), |key| Path::Key(&path, key)),
            )?;
        }
        Ok(())
    }

    /// A field that is left out counts as `null`.
    fn check_fields(
        &mut self,
        single: &StructBox,
        reading: &Reading<'_>,
        path: Path<'_>,
    ) -> Metered<()> {
        let shape = single.definition().shape();
        let (keys, mut is_given) =
            (keys(shape), SmallVec::<[bool; 32]>::from_elem(false, shape.fields.len()));
        self.budget.spend(1 + keys.len())?;
        for (index, (key, part)) in reading.entries() {
            if self.is_done() {
                return Ok(());
            }
            let name = key.or_else(|| keys.get(index).map(|name| &**name));
            let path = name.map_or(Path::Index(&path, index), |name| Path::Key(&path, name));
            if let Some(position) = position(shape, index, key) {
                is_given[position] = true;
                self.check(&single.fields()[position], part, path)?;
            } else if let Some(violation) = self.note(path, &Type::never(), part) {
                let help = did_you_mean(name.unwrap_or_default(), keys.iter().map(|name| &**name));
                violation.help =
                    help.or_else(|| Some(format!("`{}` has no such field", shape.name)));
            }
        }
        for (position, name) in keys.iter().enumerate().filter(|it| !is_given[it.0]) {
            let field = &single.fields()[position];
            if null_in(field).is_none() && !Type::null().is_subset_of(field) {
                self.note(Path::Key(&path, name), field, "nothing");
            }
        }
        Ok(())
    }
}

/// The name of the struct that the value is by its nature.
fn natural_name(value: &Value) -> Option<String> {
    match value {
        Value::Null | Value::Bool(_) => Some(value.to_string()),
        Value::List(_) => Some("List".to_owned()),
        Value::Map(_) => Some("Dict".to_owned()),
        Value::Struct(named) => Some(named.navi_name()),
        _ => None,
    }
}
