//! Calls of the standard library's functions.

use std::mem::ManuallyDrop;

use smallvec::SmallVec;

use super::{Frame, Held, Operands, Run};
use crate::{
    base::few,
    eval::native::{apply, are_accepted, on_numbers, on_sets_of, rounds},
    program::{
        native::{Apply, Native, Role},
        routine::{Connective, Op, Standard},
    },
    types::{NEVER, Repr, Type, algebra, number, structs::BUILTINS},
    unknown::{Arithmetic, Layout, Relation, Term, Traits, Value, choice_among, is_sure},
};

impl<'v> Run<'_, 'v> {
    #[inline]
    pub(super) fn unary(
        &mut self,
        (function, operand): &'v (Standard, Op),
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let operand = self.eval(operand, frame)?;
        self.on_one(function, operand, frame)
    }

    #[inline(always)]
    pub(super) fn on_one(
        &mut self,
        function: &Standard,
        operand: Held<'v>,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let role = function.native.role;
        match (role, operand.as_number()) {
            (_, Some(number)) if rounds(role) && number::is_whole(number) => Some(operand),
            _ if rounds(role) && operand.stored().and_then(number::integer_ends).is_some() => {
                Some(operand)
            }
            (Role::Arithmetic(Arithmetic::Negate), Some(number)) => Some((-number).into()),
            (Role::Not, _) if let Some(truth) = operand.as_truth() => Some((!truth).into()),
            _ => self.apply_to_one(function, operand, frame),
        }
    }

    #[inline(never)]
    pub(super) fn apply_to_one(
        &mut self,
        function: &Standard,
        operand: Held<'v>,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        if let (Role::Arithmetic(_), Apply::Unary(apply), Some(number)) =
            (function.native.role, function.native.apply, operand.as_number())
        {
            // These have one result for each number.
            return self
                .make(|context| apply(&number.into(), &mut context.budget).map(Value::from));
        }
        if let Role::Arithmetic(operation) = function.native.role {
            return self.calculate(function.native, operation, [operand]);
        }
        let operand = self.lend(operand)?;
        self.apply(function, &[operand], frame)
    }

    #[inline(never)]
    fn calculate<const N: usize>(
        &mut self,
        native: &Native,
        operation: Arithmetic,
        operands: [Held<'v>; N],
    ) -> Option<Held<'v>> {
        let numbers = operands
            .map(|it| ManuallyDrop::new(Type(it.as_number().map_or(Repr::Never, Repr::Number))));
        let mut sets = [&NEVER; N];
        for at in 0..N {
            sets[at] = match operands[at] {
                Held::Number(_) => &numbers[at],
                other => other.stored().filter(|it| it.is_only_numbers())?,
            };
        }
        let result = self.blank()?;
        let known = (operands.iter().all(|it| it.is_exact()), || traits_of(&operands));
        let (function, budget) = ((native, Role::Arithmetic(operation)), &mut self.context.budget);
        if let Some(traits) =
            on_sets_of(function, &sets, known, false, budget, &mut result.set).ok()?
        {
            self.conclude(operation, operands, result, traits)?;
        }
        Some(Held::from(&*result))
    }

    /// Gives a result its traits and its formula. That mostly needs no value for an operand that has none.
    #[inline(always)]
    fn conclude<const N: usize>(
        &mut self,
        operation: Arithmetic,
        operands: [Held<'v>; N],
        result: &mut Value,
        traits: Traits,
    ) -> Option<()> {
        if !traits.need_operands() {
            result.approximate(traits);
            return Some(());
        }
        let mut values = [self.lend(operands[0])?; N];
        for at in 1..N {
            values[at] = self.lend(operands[at])?;
        }
        self.context.calculate(operation, &values, result, traits).ok()
    }

    #[inline]
    pub(super) fn binary(
        &mut self,
        (function, [left, right]): &'v (Standard, [Op; 2]),
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let (left, right) = (self.eval(left, frame)?, self.eval_likely_number(right, frame)?);
        self.on_two(function, left, right, frame)
    }

    #[inline(always)]
    fn on_two(
        &mut self,
        function: &Standard,
        left: Held<'v>,
        right: Held<'v>,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        match (function.native.role, left.as_number().zip(right.as_number())) {
            (Role::Arithmetic(operation), numbers) => {
                match numbers.and_then(|(a, b)| on_numbers(operation, a, b)) {
                    Some(result) => Some(result.into()),
                    None => self.arithmetic(function.native, operation, left, right),
                }
            }
            (Role::Compare(relation), Some((a, b)))
                if let Some(truth) = relation.holds_for(a, b) =>
            {
                Some(truth.into())
            }
            _ => self.on_sets(function, left, right, frame),
        }
    }

    #[inline(never)]
    fn arithmetic(
        &mut self,
        native: &Native,
        operation: Arithmetic,
        left: Held<'v>,
        right: Held<'v>,
    ) -> Option<Held<'v>> {
        match (left, right) {
            (Held::Inexact(own), Held::Number(number))
                if self.context.keeps(operation, own, number.get()) =>
            {
                return Some(left);
            }
            (Held::Number(number), Held::Inexact(own))
                if operation
                    .swapped()
                    .is_some_and(|it| self.context.keeps(it, own, number.get())) =>
            {
                return Some(right);
            }
            _ => {}
        }
        let run = left.as_run().zip(right.as_run()).and_then(|(a, b)| operation.on_runs(a, b));
        let Some((low, high)) = run.filter(|it| number::is_small_run(it.0, it.1)) else {
            return self.calculate(native, operation, [left, right]);
        };
        if left.is_exact() && right.is_exact() {
            return self.keep(|| number::run(low, high).into());
        }
        let traits = left.traits().and(right.traits());
        let result = self.blank()?;
        few::fill(&mut result.set, number::run(low, high));
        self.conclude(operation, [left, right], result, traits)?;
        Some(Held::from(&*result))
    }

    #[inline(never)]
    fn on_sets(
        &mut self,
        function: &Standard,
        left: Held<'v>,
        right: Held<'v>,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let is_fixed = |it: Held<'_>| it.is_exact() && it.is_one();
        if let Role::Compare(relation @ (Relation::EQUAL | Relation::UNEQUAL)) =
            function.native.role
            && is_fixed(left)
            && is_fixed(right)
            && let Some((a, b)) = left.stored().zip(right.stored())
            && !a.is_untied()
            && !b.is_untied()
        {
            let is_equal = algebra::overlaps(a, b, &mut self.context.budget).ok()?;
            return Some(Held::from(is_equal == (relation == Relation::EQUAL)));
        }
        let operands = [self.lend(left)?, self.lend(right)?];
        self.apply(function, &operands, frame)
    }

    #[inline]
    pub(super) fn standard(
        &mut self,
        (function, arguments): &'v (Standard, Box<[Op]>),
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let mut operands = Operands::new();
        self.eval_all(arguments, frame, &mut operands)?;
        if let (Role::Arithmetic(_), Apply::Fold(..), [first, rest @ ..]) =
            (function.native.role, function.native.apply, &operands[..])
            && !rest.is_empty()
        {
            return rest
                .iter()
                .try_fold(*first, |left, &right| self.on_two(function, left, right, frame));
        }
        if let (Role::Plain, Apply::Many(_)) = (function.native.role, function.native.apply)
            && operands
                .iter()
                .all(|it| it.is_exact() && it.stored().is_some_and(|it| !it.is_untied()))
        {
            return self.apply_to_sets(function, &operands, frame);
        }
        let mut values = SmallVec::<[_; 8]>::new();
        operands.iter().try_for_each(|&it| self.lend(it).map(|value| values.push(value)))?;
        self.apply(function, &values, frame)
    }

    /// A plain function on exact sets, which need no copies.
    #[inline(never)]
    fn apply_to_sets(
        &mut self,
        Standard { native, target }: &Standard,
        operands: &[Held<'v>],
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let mut sets = SmallVec::<[_; 8]>::new();
        operands.iter().try_for_each(|it| it.stored().map(|set| sets.push(set)))?;
        let (sets, budget) = (&sets[..], &mut self.context.budget);
        are_accepted(native, frame.module, *target, sets.iter().copied(), budget)
            .ok()?
            .then_some(())?;
        let (result, known) = (self.blank()?, (true, || traits_of(operands)));
        let (function, budget) = ((*native, Role::Plain), &mut self.context.budget);
        if let Some(traits) =
            on_sets_of(function, sets, known, false, budget, &mut result.set).ok()?
        {
            self.context.settle_in_place(result, Term::None, traits | Traits::WIDE);
        }
        Some(Held::from(&*result))
    }

    #[inline]
    pub(super) fn spread(
        &mut self,
        (function, list): &'v (Standard, Op),
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let mut items = Operands::new();
        let list = match self.row(list, frame, &mut items)? {
            Some(list) => list.value(),
            None => match function.native.role {
                Role::Connective(decisive) => {
                    let decides = |so_far: bool, item: &Held<'_>| {
                        Some(so_far | (item.as_truth()? == decisive))
                    };
                    return Some(Held::from(items.iter().try_fold(false, decides)? == decisive));
                }
                _ => self.list_of(&items)?.value(),
            },
        };
        list.set
            .as_box()
            .filter(|it| it.positions().is_some() && is_sure(choice_among([&*list])))?;
        let [Layout::Ordered(items)] = &self.context.layouts(&list, true).ok()?[..] else {
            return None;
        };
        self.apply(function, &items.iter().collect::<SmallVec<[_; 8]>>(), frame)
    }

    #[inline(never)]
    fn apply(
        &mut self,
        Standard { native, target }: &Standard,
        arguments: &[&Value],
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        are_accepted(
            native,
            frame.module,
            *target,
            arguments.iter().map(|it| &it.set),
            &mut self.context.budget,
        )
        .ok()?
        .then_some(())?;
        self.make(|context| apply(context, native, arguments, false))
    }

    #[inline]
    pub(super) fn connect(
        &mut self,
        connective: &'v Connective,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let Connective { function, decisive, operands: [left, right] } = connective;
        let left = self.eval(left, frame)?;
        if let Some(truth) = left.as_truth() {
            let right = if truth == *decisive { left } else { self.eval(right, frame)? };
            return right
                .as_truth()
                .map(Held::from)
                .or_else(|| self.apply(function, &[&left.value(), &right.value()], frame));
        }
        let value = left.value();
        if value.set.as_bool() == Some(*decisive) || (value.set.is_never() && value.is_exact()) {
            return Some(left);
        }
        let facts = self.context.facts();
        self.context.assume(&value, !decisive);
        let right = self.eval(right, frame)?.value();
        self.context.return_to(facts);
        if right.set.is_never() && !right.has(Traits::SPOILED) && value.set.is(&BUILTINS.bool) {
            return self.make(|context| context.restrict(&value, (*decisive).into()));
        }
        self.apply(function, &[&value, &right], frame)
    }
}

#[inline(always)]
fn traits_of(operands: &[Held<'_>]) -> Traits {
    let none = Traits::WIDE | Traits::SINGLE | Traits::INHABITED;
    operands.iter().fold(none, |traits, it| traits.and(it.traits()))
}
