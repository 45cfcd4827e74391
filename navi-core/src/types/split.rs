//! Takes a small set apart.

use smallvec::SmallVec;

use super::{Type, number};

/// Each number of a type, unless there are more than `most`.
pub fn numbers(ty: &Type, most: usize) -> Option<SmallVec<[f64; 4]>> {
    let (intervals, specials) = number::intervals(ty);
    let mut members: SmallVec<_> = specials.values().collect();
    for interval in intervals {
        members.extend(interval.members(most.checked_sub(members.len())?)?);
    }
    (members.len() <= most).then_some(members)
}

/// At most `most` sets whose union is the type: single numbers and strings where they are few, and
/// each box of a struct.
pub fn cases(ty: &Type, most: usize) -> Option<Vec<Type>> {
    let ([all_numbers, all_strings, all_structs], strings) = (ty.by_kind(), ty.strings());
    let mut cases: Vec<_> = match numbers(ty, most) {
        Some(members) => members.into_iter().map(Type::from).collect(),
        None => vec![all_numbers.clone()],
    };
    if strings.inverted || strings.listed.len() > most {
        cases.push(all_strings.clone());
    } else {
        cases.extend(strings.listed.iter().map(|text| Type::from(&**text)));
    }
    if ty.structs().except.is_some() || ty.structs().boxes.len() > most {
        cases.push(all_structs.clone());
    } else {
        cases.extend(ty.structs().boxes.iter().map(|single| Type::from_box(Some(single.clone()))));
    }
    (cases.len() <= most).then_some(cases)
}
