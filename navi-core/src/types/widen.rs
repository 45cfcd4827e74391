//! Simpler supersets, for display and to keep types small.

use super::{
    Repr, Type,
    number::{self, Class, Interval},
    structs::{self, StructBox, StructSet},
};
use crate::base::budget::{Budget, Metered};

/// How many levels of fields survive the first attempt at coarsening.
const COARSE_DEPTH: usize = 4;
/// A coarse type lists strings up to this size.
const COARSE_STRINGS: usize = 16;

/// One box for each struct, at every level.
pub fn hull(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    if ty.structs().boxes.is_empty() {
        return Ok(ty.clone());
    }
    let structs = enclose(ty, budget, &|group, field, budget| match group {
        [only] if matches!(only.fields()[field].0, Repr::Deferred(_)) => {
            Ok(only.fields()[field].clone())
        }
        _ if group.iter().any(|single| matches!(single.fields()[field].0, Repr::Deferred(_))) => {
            structs::project(group, field, budget)
        }
        _ => hull(&structs::project(group, field, budget)?, budget),
    })?;
    Ok(ty.with_structs(structs))
}

/// A superset of at most `size` parts and `depth` levels, where the struct definitions allow it.
/// It is the hull if that is small enough, and then ever coarser. `None` if the type fits as it is.
#[inline]
pub fn within(ty: &Type, size: usize, depth: usize, budget: &mut Budget) -> Metered<Option<Type>> {
    let fits =
        |ty: &Type| ty.measure().size as usize <= size && usize::from(ty.measure().depth) <= depth;
    if fits(ty) {
        return Ok(None);
    }
    let mut wider = hull(ty, budget)?;
    for levels in (0..=COARSE_DEPTH).rev() {
        if !fits(&wider) {
            wider = coarsen(&wider, levels, budget)?;
        }
    }
    Ok(Some(wider))
}

/// One range of numbers, few strings, and below `levels` only what the structs declare.
fn coarsen(ty: &Type, levels: usize, budget: &mut Budget) -> Metered<Type> {
    let strings = if ty.strings().size() <= COARSE_STRINGS {
        ty.by_kind()[1].clone()
    } else {
        Type::string()
    };
    let structs = enclose(ty, budget, &|group, field, budget| {
        let bound = &group[0].definition().bounds()[field];
        let Some(levels) = levels.checked_sub(1) else { return Ok(bound.clone()) };
        let coarse = coarsen(&structs::project(group, field, budget)?, levels, budget)?;
        super::algebra::intersection(&coarse, bound, budget)
    })?;
    Ok(Type::from_kinds(span(ty), strings, structs.into_type()))
}

type FieldWidener<'a> = dyn Fn(&[StructBox], usize, &mut Budget) -> Metered<Type> + 'a;

/// Replaces the boxes of each struct by one, whose fields `widen` makes.
fn enclose(ty: &Type, budget: &mut Budget, widen: &FieldWidener<'_>) -> Metered<StructSet> {
    let mut result =
        StructSet { except: ty.structs().except.map(<[_]>::to_vec), ..Default::default() };
    for group in ty.structs().groups() {
        let definition = group[0].definition();
        budget.spend(group.len())?;
        let fields = (0..definition.bounds().len()).map(|field| widen(group, field, budget));
        let fields: structs::Fields = fields.collect::<Metered<_>>()?;
        match &mut result.except {
            Some(except) if *fields == *definition.bounds() => except.retain(|it| it != definition),
            _ => result.boxes.extend(StructBox::checked(definition, fields)),
        }
    }
    Ok(result)
}

/// One range that holds all the numbers of a type.
fn span(ty: &Type) -> Type {
    let (intervals, specials) = number::intervals(ty);
    let span = intervals.into_iter().reduce(|first, next| {
        let last = if next.high > first.high { next } else { first };
        let class = if first.class == next.class { first.class } else { Class::Real };
        Interval { high: last.high, high_open: last.high_open, class, ..first }
    });
    number::from_intervals(span.as_slice(), specials)
}

/// A superset in which the numbers are one range, and several strings are all strings.
pub fn to_one_part(ty: &Type) -> Type {
    let [_, strings, structs] = ty.by_kind();
    let is_few = strings.is_never() || strings.is_single();
    Type::from_kinds(
        span(ty),
        if is_few { strings.clone() } else { Type::string() },
        structs.clone(),
    )
}

/// A superset of the union, with one box for each struct. It never works out the exact union.
pub fn hull_of_all(types: &[&Type], budget: &mut Budget) -> Metered<Type> {
    let (mut boxes, mut others) = (structs::Boxes::new(), Vec::new());
    for &ty in types {
        if ty.structs().except.is_some() {
            others.push(ty.clone());
        } else {
            boxes.extend(ty.structs().boxes.iter().cloned());
            others.push(ty.with_structs(StructSet::default()));
        }
    }
    crate::base::sort::by(&mut boxes, |a, b| a.definition().order(b.definition()));
    others.push(hull(&StructSet { boxes, except: None }.into_type(), budget)?);
    super::algebra::union_all(&others, budget)
}
