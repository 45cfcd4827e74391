//! Applies a function of the standard library: first to the sets, and then to what else is known.

use smallvec::SmallVec;

use super::Outcome;
use crate::{
    base::budget::{Budget, Exceeded, Metered},
    error::misfit,
    program::native::{Apply, Fidelity, Native, Role},
    types::{Type, widen},
    unknown::{Context, Traits, Value},
};

/// A function may always take this many steps before its operands are widened.
const FEW_STEPS: u64 = 2000;

/// The traits of a function's result, if that is not exact.
#[inline(always)]
pub fn traits_of(arguments: &[&Value], fidelity: Fidelity) -> Traits {
    Value::traits_from(arguments.iter().copied()).without(
        Traits::SINGLE.only_if(!fidelity.is_single) | Traits::INHABITED.only_if(!fidelity.is_total),
    )
}

/// The arguments fit the function's parameters.
pub fn apply(context: &mut Context, native: &Native, arguments: &[&Value]) -> Outcome<Value> {
    match (native.apply, arguments) {
        (_, &[left, right]) => apply_to(context, native, arguments, &[&left.set, &right.set]),
        (Apply::Fold(..), [first, rest @ ..]) => rest
            .iter()
            .try_fold((*first).clone(), |left, right| apply(context, native, &[&left, right])),
        (_, &[only]) => apply_to(context, native, arguments, &[&only.set]),
        _ => {
            let sets: SmallVec<[_; 8]> = arguments.iter().map(|it| &it.set).collect();
            apply_to(context, native, arguments, &sets)
        }
    }
}

/// `sets` are those of the arguments.
#[inline(always)]
fn apply_to(
    context: &mut Context,
    native: &Native,
    arguments: &[&Value],
    sets: &[&Type],
) -> Outcome<Value> {
    let role = native.role;
    if !matches!(role, Role::Collect | Role::Arithmetic(_)) {
        sets.iter().try_for_each(|set| misfit::require_whole(set))?;
    }
    if let Apply::OnValues(apply) = native.apply {
        return Ok(apply(context, arguments)?);
    }
    let (set, is_widened) = on_sets_or_wider(native, sets, &mut context.budget)?;
    let is_exact = !is_widened && arguments.iter().all(|it| it.is_exact());
    if is_exact && set.is_single() && sets.iter().all(|it| it.is_single()) {
        return Ok(set.into());
    }
    let fidelity = (native.fidelity)(sets, &set);
    if is_exact && fidelity.is_exact {
        return Ok(set.into());
    }
    let traits = traits_of(arguments, fidelity);
    Ok(match (role, arguments) {
        _ if traits.has(Traits::SPOILED) => Value::missing(Traits::SPOILED),
        (Role::Arithmetic(operation), _) => {
            context.calculated(operation, arguments, set, traits)?
        }
        (Role::Compare(relation), &[left, right]) => {
            context.compare(set, [left, right], relation)?
        }
        (Role::Text(role), _) => context.on_text(role, arguments, set, traits)?,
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

/// Where the operands have too many values, the function is given supersets with fewer parts. Returns
/// whether it was, too.
#[inline(always)]
fn on_sets_or_wider(native: &Native, sets: &[&Type], budget: &mut Budget) -> Metered<(Type, bool)> {
    budget.spend(1)?;
    let can_widen =
        matches!(native.role, Role::Plain | Role::Text(_) | Role::Spell | Role::Arithmetic(_));
    let allowance = budget.steps_left().saturating_sub(budget.limits.steps / 8).max(FEW_STEPS);
    let allowance = if can_widen { allowance } else { u64::MAX };
    match budget.attempt(allowance, |budget| on_sets(native, sets, budget)) {
        Err(Exceeded::Steps | Exceeded::TypeSize) if can_widen => {
            let wider: Vec<_> = sets.iter().map(|set| widen::to_one_part(set)).collect();
            Ok((on_sets(native, &wider.iter().collect::<Vec<_>>(), budget)?, true))
        }
        outcome => Ok((outcome?, false)),
    }
}

#[inline(always)]
fn on_sets(native: &Native, sets: &[&Type], budget: &mut Budget) -> Metered<Type> {
    let set = match (native.apply, sets) {
        (Apply::Unary(apply), &[only]) => apply(only, budget)?,
        (Apply::Binary(apply) | Apply::Fold(apply, _), &[left, right]) => {
            apply(left, right, budget)?
        }
        (Apply::Fold(_, empty), _) => empty(),
        (Apply::Many(apply), sets) => apply(sets, budget)?,
        _ => unreachable!("the prelude declares as many parameters as each function takes"),
    };
    budget.admit(&set).map(|()| set)
}
