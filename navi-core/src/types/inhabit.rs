//! Decides whether some value lies inside all of some types and outside all of some others.
//!
//! That answers subset and overlap exactly for collections and recursive types, whose differences
//! cannot be built. Values are finite, so a question that comes up again while it is being answered
//! leads to no value.

use std::{cmp::Ordering, collections::BTreeMap, mem};

use super::{
    Measure, SetOp, Type, algebra, number,
    recursion::conjuncts,
    strings::StringSet,
    structs::{Definition, StructBox, partition::partition, product},
};
use crate::base::{
    budget::{Budget, Metered},
    deep::Recursive,
    sort,
};

pub fn has_value(inside: &[&Type], outside: &[&Type], budget: &mut Budget) -> Metered<bool> {
    let owned = |types: &[&Type]| types.iter().map(|&ty| ty.clone()).collect();
    let question = Question { inside: owned(inside), outside: owned(outside) };
    Search { budget, answers: BTreeMap::new(), denied: Vec::new() }.ask(question)
}

#[derive(Clone, Default)]
struct Question {
    inside: Vec<Type>,
    outside: Vec<Type>,
}

impl Ord for Question {
    fn cmp(&self, other: &Self) -> Ordering {
        Type::order_all(&self.inside, &other.inside)
            .then_with(|| Type::order_all(&self.outside, &other.outside))
    }
}

impl PartialOrd for Question {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Question {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Question {}

struct Search<'b> {
    budget: &'b mut Budget,
    answers: BTreeMap<Question, bool>,
    /// The questions answered "no" so far, in order. Each may rest on those before it.
    denied: Vec<Question>,
}

impl Recursive for Search<'_> {
    fn budget(&mut self) -> &mut Budget {
        self.budget
    }
}

impl Search<'_> {
    fn ask(&mut self, mut question: Question) -> Metered<bool> {
        for types in [&mut question.inside, &mut question.outside] {
            self.budget.spend(types.iter().map(|ty| 4 + ty.measure().size as usize).sum())?;
            sort::by(types, Type::order);
            types.dedup_by(|a, b| a.order(b).is_eq());
        }
        let is_outside = |ty: &Type| question.outside.binary_search_by(|it| it.order(ty)).is_ok();
        if question.inside.iter().any(is_outside) || question.outside.iter().any(Type::is_any) {
            return Ok(false);
        }
        let all = || question.inside.iter().chain(&question.outside);
        if !all().any(|ty| ty.measure().has(Measure::RECURSIVE)) {
            return self.nested(|search| search.by_kind(&question));
        }
        if let Some(&answer) = self.answers.get(&question) {
            return Ok(answer);
        }
        let assumed = self.denied.len();
        self.answers.insert(question.clone(), false);
        self.denied.push(question.clone());
        let answer = self.nested(|search| search.unfolded(&question))?;
        if answer {
            for doubtful in self.denied.drain(assumed..) {
                self.answers.remove(&doubtful);
            }
            self.answers.insert(question, true);
        }
        Ok(answer)
    }

    /// Replaces knots by their targets. An untied one rules nothing in or out.
    fn unfolded(&mut self, question: &Question) -> Metered<bool> {
        let mut plain = Question::default();
        for ty in &question.inside {
            plain.inside.extend(conjuncts(ty, self.budget)?.into_iter().flatten());
        }
        for (index, ty) in question.outside.iter().enumerate() {
            let Some(conjuncts) =
                conjuncts(ty, self.budget)?.into_iter().collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            if conjuncts.len() == 1 {
                plain.outside.extend(conjuncts);
                continue;
            }
            // A value is outside an intersection when it is outside any one operand.
            for conjunct in conjuncts {
                let mut narrower = question.clone();
                narrower.outside[index] = conjunct;
                if self.ask(narrower)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        self.by_kind(&plain)
    }

    fn by_kind(&mut self, question: &Question) -> Metered<bool> {
        let Question { inside, outside } = question;
        let operations = (inside.iter().map(|ty| (ty, SetOp::Intersection)))
            .chain(outside.iter().map(|ty| (ty, SetOp::Difference)));
        let (mut numbers, mut strings) = (Type::number().numbers().into_owned(), StringSet::ALL);
        let mut has_unnamed_structs = true;
        for (ty, op) in operations {
            mem::take(&mut numbers).lines().combine(ty.numbers().lines(), op, &mut numbers);
            strings = strings.view().combine(ty.strings(), op);
            has_unnamed_structs = op.keeps(has_unnamed_structs, ty.structs().except.is_some());
        }
        if !numbers.is_empty() || !strings.view().is_empty() || has_unnamed_structs {
            return Ok(true);
        }
        let finite = inside.iter().find(|ty| ty.structs().except.is_none());
        let named = match finite {
            Some(finite) => finite.structs().named(),
            None => inside.iter().chain(outside).flat_map(|ty| ty.structs().named()).collect(),
        };
        for definition in named {
            if self.by_struct(definition, question)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tries every way to pick one box of the struct from each type that the value is inside of.
    fn by_struct(&mut self, definition: &Definition, question: &Question) -> Metered<bool> {
        let mut excluded = Vec::new();
        for ty in &question.outside {
            let Some(boxes) = ty.structs().boxes_of(definition) else { return Ok(false) };
            excluded.extend(boxes);
        }
        let whole = [definition.whole()];
        let mut choices: Vec<&[StructBox]> =
            question.inside.iter().filter_map(|ty| ty.structs().boxes_of(definition)).collect();
        if choices.is_empty() {
            choices.push(&whole);
        }
        let ways = choices.iter().fold(1_usize, |ways, boxes| ways.saturating_mul(boxes.len()));
        for mut way in 0..ways {
            self.budget.spend(1)?;
            let mut picked = Vec::new();
            for boxes in &choices {
                picked.push(&boxes[way % boxes.len()]);
                way /= boxes.len();
            }
            let found = if definition.is_collection() {
                self.by_length(&picked, &excluded)?
            } else if picked.iter().chain(&excluded).all(|it| !it.measure().has(Measure::LOOSE)) {
                product::has_value(&picked, &excluded, self.budget)?
            } else {
                let column = |field: usize| {
                    picked.iter().map(move |it| it.fields()[field].clone()).collect()
                };
                let columns = (0..definition.bounds().len()).map(column).collect();
                self.by_field(columns, &excluded, |single, field| &single.fields()[field])?
            };
            if found {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A collection of length `n` is a product of `n` items. One item is enough to escape each
    /// excluded box, so of the lengths that face the same boxes only the greatest matters.
    fn by_length(&mut self, picked: &[&StructBox], excluded: &[&StructBox]) -> Metered<bool> {
        let (mut items, mut lengths) = (Vec::new(), Type::uint());
        for single in picked {
            items.push(single.item_at(0).clone());
            lengths = algebra::intersection(&lengths, single.lengths(), self.budget)?;
        }
        let mut sets: Vec<_> = excluded.iter().map(|single| single.lengths()).collect();
        if number::contains(&lengths, 0.0) && !sets.iter().any(|set| number::contains(set, 0.0)) {
            return Ok(true);
        }
        sets.push(&lengths);
        for cell in partition(&sets, self.budget)? {
            let longest = number::intervals(&cell.set).0.last().map_or(0.0, |last| last.high);
            if longest == 0.0 || !cell.owners.contains(&excluded.len()) {
                continue;
            }
            let facing: Vec<_> =
                cell.owners.iter().filter_map(|&owner| excluded.get(owner).copied()).collect();
            if picked.iter().chain(&facing).any(|single| single.positions().is_some()) {
                if self.by_position(picked, &facing, longest as usize)? {
                    return Ok(true);
                }
                continue;
            }
            let is_long_enough = facing.len() as f64 <= longest;
            if self.each_has_an_escape(&items, &facing)?
                && (is_long_enough || self.by_position(picked, &facing, longest as usize)?)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// For boxes that all have this length.
    fn by_position(
        &mut self,
        picked: &[&StructBox],
        excluded: &[&StructBox],
        length: usize,
    ) -> Metered<bool> {
        self.budget.spend(length)?;
        if picked.iter().chain(excluded).all(|single| single.is_plain_product()) {
            return product::has_value(picked, excluded, self.budget);
        }
        let column = |position| picked.iter().map(|it| it.item_at(position).clone()).collect();
        self.by_field((0..length).map(column).collect(), excluded, StructBox::item_at)
    }

    /// Whether there is an item at all, and for each excluded box, one outside it.
    fn each_has_an_escape(&mut self, items: &[Type], excluded: &[&StructBox]) -> Metered<bool> {
        let outsides = excluded.iter().map(|single| vec![single.item_at(0).clone()]);
        for outside in outsides.chain(excluded.is_empty().then(Vec::new)) {
            if !self.ask(Question { inside: items.to_vec(), outside })? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn by_field(
        &mut self,
        columns: Vec<Vec<Type>>,
        excluded: &[&StructBox],
        field_of: FieldOf,
    ) -> Metered<bool> {
        let question = |inside| Question { inside, outside: Vec::new() };
        let mut fields: Vec<_> = columns.into_iter().map(question).collect();
        for field in &fields {
            if !self.ask(field.clone())? {
                return Ok(false);
            }
        }
        self.escapes(&mut fields, excluded, field_of)
    }

    /// Whether a product can get outside every excluded box, by one field for each.
    fn escapes(
        &mut self,
        fields: &mut [Question],
        excluded: &[&StructBox],
        field_of: FieldOf,
    ) -> Metered<bool> {
        let Some((first, rest)) = excluded.split_first() else { return Ok(true) };
        for (index, field) in fields.iter().enumerate() {
            let mut meeting = field.clone();
            meeting.inside.push(field_of(first, index).clone());
            // Only without recursion is "no" final, and so a reason to pass over the box.
            let all = || meeting.inside.iter().chain(&meeting.outside);
            if !all().any(|ty| ty.measure().has(Measure::RECURSIVE)) && !self.ask(meeting)? {
                return self.nested(|search| search.escapes(fields, rest, field_of));
            }
        }
        for index in 0..fields.len() {
            fields[index].outside.push(field_of(first, index).clone());
            let found = self.ask(fields[index].clone())?
                && self.nested(|search| search.escapes(fields, rest, field_of))?;
            fields[index].outside.pop();
            if found {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

type FieldOf = fn(&StructBox, usize) -> &Type;
