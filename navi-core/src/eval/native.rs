//! Calls of the standard library's functions, which mostly need no frame.

use smallvec::SmallVec;

use super::{Machine, Outcome, frame::Mode};
use crate::{
    base::budget::{Budget, Exceeded, Metered},
    error::misfit,
    program::{
        Module,
        code::Implementation,
        instruction::{Callee, Operand, Target},
        native::{Apply, Fidelity, Native, Role},
    },
    types::{Type, algebra, move_to, number, structs::BUILTINS, widen},
    unknown::{Arithmetic, Context, Traits, Value},
};

/// A function may always take this many steps before its operands are widened.
const FEW_STEPS: u64 = 2000;

/// The result for two plain numbers, where that needs no more than an instruction or two.
#[inline]
pub(super) fn on_numbers(operation: Arithmetic, a: f64, b: f64) -> Option<f64> {
    Some(match operation {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide if b != 0.0 => a / b,
        Arithmetic::Min | Arithmetic::Max if a <= b || b < a => {
            if (a <= b) == (operation == Arithmetic::Min) { a } else { b }
        }
        _ => return None,
    })
}

/// Whether a function leaves every integer as it is.
#[inline]
pub(super) fn rounds(role: Role) -> bool {
    matches!(role, Role::Arithmetic(Arithmetic::Floor | Arithmetic::Ceil | Arithmetic::Round))
}

/// The result for two runs of integers, where that is a run again. Most sizes are such runs.
#[inline]
pub(super) fn on_integer_runs(operation: Arithmetic, left: &Type, right: &Type) -> Option<Type> {
    let (low, high) = operation.on_runs(number::as_run(left)?, number::as_run(right)?)?;
    number::small_run(low, high)
}

impl Machine<'_> {
    #[inline]
    pub(super) fn unary(&mut self, role: Role, function: Target, operand: Operand) -> Outcome {
        let value = self.stack.read(&self.frame, operand);
        if rounds(role) && number::integer_ends(&value.set).is_some() {
            let same = self.take(operand);
            self.stack.push(same);
            return Ok(self.context.budget.spend(1)?);
        }
        self.call_native(function, &[operand])
    }

    #[inline]
    pub(super) fn binary(
        &mut self,
        role: Role,
        function: Target,
        left: Operand,
        right: Operand,
    ) -> Outcome {
        let [a, b] = self.stack.read_pair(&self.frame, left, right);
        if let (Some(x), Some(y)) = (a.set.as_number(), b.set.as_number())
            && a.is_exact()
            && b.is_exact()
            && let Some(result) = match role {
                Role::Arithmetic(operation) => on_numbers(operation, x, y).map(Type::from),
                Role::Compare(relation) => relation.holds_for(x, y).map(Type::from),
                _ => None,
            }
        {
            self.stack.replace(left.on_stack() + right.on_stack(), result.into());
            return Ok(self.context.budget.spend(1)?);
        }
        if let Role::Arithmetic(operation) = role
            && let Some(set) = on_integer_runs(operation, &a.set, &b.set)
        {
            let result = match a.is_exact() && b.is_exact() {
                true => set.into(),
                false => {
                    self.context.calculated(operation, &[a, b], set, Value::traits_from([a, b]))?
                }
            };
            self.stack.replace(left.on_stack() + right.on_stack(), result);
            return Ok(self.context.budget.spend(1)?);
        }
        self.call_native(function, &[left, right])
    }

    pub(super) fn call_native(&mut self, target: Target, operands: &[Operand]) -> Outcome {
        let function = self.callee(Callee::Global(target)).1;
        let pair = match *operands {
            [left, right] => self.stack.read_pair(&self.frame, left, right),
            _ => [self.stack.read(&self.frame, operands[0]); 2],
        };
        let (arguments, on_stack) =
            (&pair[..operands.len()], operands.iter().map(|it| it.on_stack()).sum());
        if let Implementation::Native(native) = function.implementation
            && are_accepted(
                native,
                self.frame.module,
                target,
                arguments.iter().map(|it| &it.set),
                &mut self.context.budget,
            )?
        {
            let result = apply(&mut self.context, native, arguments, self.trusts_sets)?;
            self.stack.replace(on_stack, result);
            return Ok(());
        }
        // A call with a frame says what is wrong.
        let arguments: SmallVec<[Value; 2]> = arguments.iter().map(|&it| it.clone()).collect();
        self.stack.discard(on_stack);
        self.stack.values.extend(arguments);
        self.call(Callee::Global(target), operands.len(), Mode::Run)
    }

    #[inline]
    pub(super) fn shortcut(&mut self, decisive: bool, facts: u32, skip: u32) {
        let left = self.stack.top();
        if left.set.as_bool() == Some(decisive) || (left.set.is_never() && left.is_exact()) {
            self.frame.pc += skip;
            return;
        }
        self.keep_facts(facts);
        self.context.assume(self.stack.top(), !decisive);
    }

    /// The right side may have no value in the runs that the left decides.
    pub(super) fn connect(&mut self, decisive: bool, facts: u32, function: Target) -> Outcome {
        self.return_to_kept_facts(facts);
        let [left, right] = self.stack.read_pair(&self.frame, Operand::Stack, Operand::Stack);
        if right.set.is_never() && !right.has(Traits::SPOILED) && left.set.is(&BUILTINS.bool) {
            let decided = self.context.restrict(left, decisive.into())?;
            self.stack.replace(2, decided);
            return Ok(());
        }
        self.call_native(function, &[Operand::Stack; 2])
    }
}

#[inline]
pub(super) fn are_accepted<'t>(
    native: &Native,
    module: &Module,
    target: Target,
    arguments: impl IntoIterator<Item = &'t Type>,
    budget: &mut Budget,
) -> Metered<bool> {
    if let Role::Arithmetic(_) = native.role {
        return Ok(arguments.into_iter().all(Type::is_only_numbers));
    }
    let code = &module.used(target.module).code;
    let function = &code.functions[target.index as usize];
    for (position, argument) in arguments.into_iter().enumerate() {
        let Some(bound) = code.known(function.parameter(position).bound) else { return Ok(false) };
        if !algebra::is_plainly_subset(argument, &bound.set)
            && !misfit::fits(argument, &bound.set, budget)?
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The traits of a function's result, if that is not exact.
#[inline]
pub(super) fn traits_of<'v>(
    arguments: impl IntoIterator<Item = &'v Value>,
    fidelity: Fidelity,
) -> Traits {
    lessened(Value::traits_from(arguments), fidelity)
}

#[inline(always)]
fn lessened(traits: Traits, fidelity: Fidelity) -> Traits {
    traits.without(
        Traits::SINGLE.only_if(!fidelity.is_single) | Traits::INHABITED.only_if(!fidelity.is_total),
    )
}

/// Applies a function to arguments that fit its parameters.
pub(super) fn apply(
    context: &mut Context,
    native: &Native,
    arguments: &[&Value],
    trusts_sets: bool,
) -> Outcome<Value> {
    match (native.apply, arguments) {
        (_, &[left, right]) => {
            apply_to(context, native, arguments, &[&left.set, &right.set], trusts_sets)
        }
        (Apply::Fold(..), [first, rest @ ..]) => {
            rest.iter().try_fold((*first).clone(), |left, right| {
                apply(context, native, &[&left, right], trusts_sets)
            })
        }
        _ => {
            let mut sets = SmallVec::<[_; 8]>::new();
            arguments.iter().for_each(|it| sets.push(&it.set));
            apply_to(context, native, arguments, &sets, trusts_sets)
        }
    }
}

/// Fills the empty `result` with the function's result on `sets`, and returns its traits unless it
/// is exact. `traits` gives those of the arguments together, and `is_exact` says that they all are.
#[inline(always)]
pub(super) fn on_sets_of(
    (native, role): (&Native, Role),
    sets: &[&Type],
    (is_exact, traits): (bool, impl FnOnce() -> Traits),
    trusts_sets: bool,
    budget: &mut Budget,
    result: &mut Type,
) -> Metered<Option<Traits>> {
    let is_widened = on_sets_or_wider(native, role, sets, budget, result)?;
    let is_one = || result.is_single() && !is_widened && sets.iter().all(|it| it.is_single());
    if is_exact && (trusts_sets || is_one()) {
        return Ok(None);
    }
    let fidelity = match role {
        Role::Arithmetic(operation) if !is_exact && operation.is_total() => {
            Fidelity { is_exact, is_total: true, is_single: true }
        }
        _ => (native.fidelity)(sets, result),
    };
    Ok((!is_exact || !fidelity.is_exact || is_widened).then(|| lessened(traits(), fidelity)))
}

fn apply_to(
    context: &mut Context,
    native: &Native,
    arguments: &[&Value],
    sets: &[&Type],
    trusts_sets: bool,
) -> Outcome<Value> {
    let role = native.role;
    if !matches!(role, Role::Collect | Role::Arithmetic(_)) {
        sets.iter().try_for_each(|set| misfit::require_whole(set))?;
    }
    if let Apply::OnValues(apply) = native.apply {
        let result = apply(context, arguments)?;
        return Ok(if trusts_sets && !result.has(Traits::SPOILED) {
            result.set.into()
        } else {
            result
        });
    }
    if let (Role::Without, &[left, right], false) = (role, arguments, trusts_sets) {
        let difference = context.difference(left, right)?;
        context.budget.admit(&difference.set)?;
        return Ok(difference);
    }
    let mut set = Type::never();
    let known = (arguments.iter().all(|it| it.is_exact()), || {
        Value::traits_from(arguments.iter().copied())
    });
    let Some(traits) =
        on_sets_of((native, role), sets, known, trusts_sets, &mut context.budget, &mut set)?
    else {
        return Ok(set.into());
    };
    Ok(match (role, arguments) {
        _ if traits.has(Traits::SPOILED) => Value::missing(Traits::SPOILED),
        (Role::Arithmetic(operation), _) => {
            context.calculated(operation, arguments, set, traits)?
        }
        (Role::Compare(relation), &[left, right]) => {
            context.compare(set, [left, right], relation)?
        }
        (Role::Not, &[operand]) => context.negate(set, operand),
        (Role::Connective(decisive), &[left, right]) => {
            context.connect(set, [left, right], decisive)
        }
        (Role::IsSubset | Role::Equals, &[left, right]) if traits.has(Traits::VARIES) => {
            context.compare_sets([left, right], role == Role::Equals)?
        }
        // The answer is about the sets as they were computed, so it promises nothing.
        (Role::IsSubset | Role::Equals, _) => context.within(set, traits.inherited()),
        _ => context.within(set, traits),
    })
}

/// Fills the empty `result`. Where the operands have too many values, the function is given supersets
/// with fewer parts. Returns whether it was.
#[inline(always)]
fn on_sets_or_wider(
    native: &Native,
    role: Role,
    sets: &[&Type],
    budget: &mut Budget,
    result: &mut Type,
) -> Metered<bool> {
    budget.spend(1)?;
    let can_widen = matches!(role, Role::Plain | Role::Arithmetic(_));
    let allowance = budget.steps_left().saturating_sub(budget.limits.steps / 8).max(FEW_STEPS);
    let allowance = if can_widen { allowance } else { u64::MAX };
    match budget.attempt(
        allowance,
        #[inline(always)]
        |budget| on_sets(native, sets, budget, result),
    ) {
        Err(Exceeded::Steps | Exceeded::TypeSize) if can_widen => {
            on_wider_sets(native, sets, budget, result).map(|()| true)
        }
        outcome => outcome.map(|()| false),
    }
}

#[cold]
fn on_wider_sets(
    native: &Native,
    sets: &[&Type],
    budget: &mut Budget,
    result: &mut Type,
) -> Metered<()> {
    let wider: Vec<_> = sets.iter().map(|set| widen::to_one_part(set)).collect();
    *result = Type::never();
    on_sets(native, &wider.iter().collect::<Vec<_>>(), budget, result)
}

#[inline(always)]
fn on_sets(native: &Native, sets: &[&Type], budget: &mut Budget, result: &mut Type) -> Metered<()> {
    let set = match (native.apply, sets) {
        (Apply::Unary(apply), &[only]) => apply(only, budget)?,
        (Apply::Binary(apply) | Apply::Fold(apply, _), &[left, right]) => {
            apply(left, right, budget)?
        }
        (Apply::Fold(_, empty), _) => empty(),
        (Apply::Many(apply), sets) => apply(sets, budget)?,
        _ => unreachable!("the prelude declares as many parameters as each function takes"),
    };
    move_to(set, result);
    budget.admit(result)
}
