//! Reading and narrowing one field across all the boxes of a type.

use std::slice;

use smallvec::SmallVec;

use super::{
    Repr, Type, algebra, fit,
    structs::{self, Boxes, StructBox, StructSet},
};
use crate::base::budget::{Budget, Metered};

impl Type {
    /// The type's one box, if it holds nothing else.
    pub(crate) fn as_box(&self) -> Option<&StructBox> {
        if let Repr::Box(single) = &self.0 { Some(single) } else { None }
    }

    pub(crate) fn is_only_strings(&self) -> bool {
        matches!(self.0, Repr::String(_) | Repr::Strings(_))
    }

    pub(crate) fn is_only_numbers(&self) -> bool {
        matches!(self.0, Repr::Never | Repr::Number(_) | Repr::Range(..) | Repr::Numbers(_))
    }

    /// The boxes, if the type holds values of one struct and nothing else.
    pub(crate) fn as_one_struct(&self) -> Option<&[StructBox]> {
        if let Repr::Box(single) = &self.0 {
            return Some(slice::from_ref(single));
        }
        Some(self.structs().boxes).filter(|boxes| !boxes.is_empty() && fit::is_one_kind(self))
    }
}

/// The values of `of` whose field lies in `within`. A struct for which `position` finds no field
/// stays as it is.
pub fn restrict(
    of: &Type,
    position: &dyn Fn(&StructBox) -> Option<usize>,
    within: &Type,
    budget: &mut Budget,
) -> Metered<Type> {
    let [numbers, strings, structs] = of.by_kind();
    if structs.structs().except.is_some() {
        return Ok(of.clone());
    }
    let mut parts = SmallVec::<[Type; 2]>::new();
    for single in structs.structs().boxes {
        budget.spend(1)?;
        parts.push(Type::from_box(match position(single) {
            Some(at) if !algebra::is_subset(&single.fields()[at], within, budget)? => {
                let mut fields = single.copy_fields();
                fields[at] = algebra::intersection(&single.field(at, budget)?, within, budget)?;
                StructBox::checked(single.definition(), fields)
            }
            _ => Some(single.clone()),
        }));
    }
    Ok(Type::from_kinds(numbers.clone(), strings.clone(), algebra::union_all(&parts, budget)?))
}

/// A complement does not count.
pub fn lists_errors(ty: &Type) -> bool {
    let structs = ty.structs();
    structs.except.is_none() && structs.boxes.iter().any(|it| it.definition().is_error())
}

/// The type without the errors that it lists, and their messages. A complement is left whole.
pub fn split_errors(ty: &Type, budget: &mut Budget) -> Metered<Option<(Type, Type)>> {
    if !lists_errors(ty) {
        return Ok(None);
    }
    let structs = ty.structs();
    let (errors, others): (Boxes, Boxes) =
        structs.boxes.iter().cloned().partition(|it| it.definition().is_error());
    let rest = ty.with_structs(StructSet { boxes: others, except: None });
    Ok(Some((rest, structs::project(&errors, 0, budget)?)))
}

/// The positions of the fields that hold one value each, if the type is one struct.
pub fn identified_in(ty: &Type) -> std::ops::Range<usize> {
    ty.as_one_struct().map_or(0..0, identified)
}

/// The fields that hold one value each. The items of a collection are many.
pub fn identified(boxes: &[StructBox]) -> std::ops::Range<usize> {
    let count = boxes.iter().map(|single| single.fields().len()).min().unwrap_or(0);
    usize::from(boxes[0].definition().is_collection())..count
}
