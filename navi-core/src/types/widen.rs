//! Simpler supersets, for display and to keep types small.

use super::{
    Type, algebra,
    number::{self, Class, End, Interval},
    recursion::is_knot,
    structs::{self, FIRST_POSITION, StructBox, StructSet},
};
use crate::base::budget::{Budget, Metered};

/// A coarse type lists strings, and keeps positions, up to this many.
const COARSE_PARTS: usize = 16;

/// A list may have this many entries for each part that a type may have.
const ENTRIES_PER_PART: usize = 10;
/// With all its entries, a type may have this many times the parts.
const WITH_ENTRIES: usize = 128;

/// What a superset keeps of a type.
#[derive(Clone, Copy)]
struct Grain {
    /// Below this many levels of fields, there is only what the structs declare.
    levels: usize,
    /// Longer lists lose their positions.
    longest_list: usize,
    /// Each struct gets one box.
    merges: bool,
    /// The numbers become one range, and many strings become all.
    is_coarse: bool,
}

const HULL: Grain =
    Grain { levels: usize::MAX, longest_list: usize::MAX, merges: true, is_coarse: false };

/// One box for each struct, at every level.
pub fn hull(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    HULL.apply(ty, budget)
}

/// A superset of at most `size` parts and `depth` levels, where the struct definitions allow it.
/// It gives up one thing after another until it fits. `None` if the type fits as it is, for which a
/// list counts only its largest entry.
pub fn within(ty: &Type, size: usize, depth: usize, budget: &mut Budget) -> Metered<Option<Type>> {
    let fits = is_within(ty, size, depth) || is_table(ty, size, depth);
    (!fits).then(|| shrink(ty.clone(), size, depth, budget)).transpose()
}

pub fn is_within(ty: &Type, size: usize, depth: usize) -> bool {
    let measure = ty.measure();
    measure.size as usize <= size && usize::from(measure.depth) <= depth
}

/// Whether a type is large only because its lists are long, as the columns of a table are.
#[cold]
fn is_table(ty: &Type, size: usize, depth: usize) -> bool {
    is_within(ty, size.saturating_mul(WITH_ENTRIES), depth)
        && size_of_one_entry(ty, size.saturating_mul(ENTRIES_PER_PART), false) <= size
}

/// The parts of a type, if each list of up to `most` entries had only its largest. The entries are
/// its positions, or else the boxes that its item can be. Within a list, strings count as one.
fn size_of_one_entry(ty: &Type, most: usize, is_in_list: bool) -> usize {
    if is_knot(ty) {
        return ty.measure().size as usize;
    }
    let [numbers, strings] = [0, 1].map(|kind| ty.by_kind()[kind].measure().size as usize);
    let strings = if is_in_list && strings <= most { strings.min(1) } else { strings };
    let boxes = ty.structs().boxes.iter().map(|single| size_of_box(single, most, is_in_list));
    numbers + strings + boxes.sum::<usize>()
}

fn size_of_box(single: &StructBox, most: usize, is_in_list: bool) -> usize {
    let entry = |ty: &Type| size_of_one_entry(ty, most, true);
    1 + match (single.positions(), single.fields()) {
        (Some(items), _) if items.len() <= most => items.iter().map(entry).max().unwrap_or(0),
        (None, [item, length])
            if single.definition().is_list()
                && !is_knot(item)
                && item.structs().boxes.len() <= most =>
        {
            let boxes = item.structs().boxes.iter().map(|it| size_of_box(it, most, true));
            boxes.max().unwrap_or(0)
                + entry(item.by_kind()[0])
                + entry(item.by_kind()[1])
                + entry(length)
        }
        (_, fields) => fields.iter().map(|it| size_of_one_entry(it, most, is_in_list)).sum(),
    }
}

#[cold]
fn shrink(mut ty: Type, size: usize, depth: usize, budget: &mut Budget) -> Metered<Type> {
    let depth_of = |ty: &Type| usize::from(ty.measure().depth);
    let is_large = |ty: &Type| ty.measure().size as usize > size;
    if is_large(&ty) {
        ty = hull(&ty, budget)?;
    }
    for levels in (0..depth_of(&ty).min(depth)).rev() {
        if depth_of(&ty) > depth {
            ty = Grain { levels, merges: false, ..HULL }.apply(&ty, budget)?;
        }
    }
    let unordered = [size / 2, size / 8].map(|longest_list| Grain { longest_list, ..HULL });
    let coarse = (0..=depth_of(&ty)).rev().flat_map(|levels| {
        [COARSE_PARTS, 0].map(|longest_list| Grain {
            levels,
            longest_list,
            is_coarse: true,
            ..HULL
        })
    });
    for grain in unordered.into_iter().chain(coarse) {
        if is_large(&ty) {
            ty = grain.apply(&ty, budget)?;
        }
    }
    Ok(ty)
}

impl Grain {
    fn apply(self, ty: &Type, budget: &mut Budget) -> Metered<Type> {
        let ([numbers, strings, _], structs) = (ty.by_kind(), ty.structs());
        if structs.boxes.is_empty() && !self.is_coarse {
            return Ok(ty.clone());
        }
        let has_many_strings = self.is_coarse && ty.strings().size() > COARSE_PARTS;
        let unnamed = StructSet { except: structs.except.map(<[_]>::to_vec), ..Default::default() };
        let mut parts = vec![Type::from_kinds(
            if self.is_coarse { span(ty) } else { numbers.clone() },
            if has_many_strings { Type::string() } else { strings.clone() },
            unnamed.into_type(),
        )];
        for group in structs.groups() {
            budget.spend(group.len())?;
            for boxes in group.chunks(if self.merges { group.len() } else { 1 }) {
                parts.push(self.enclose(boxes, budget)?);
            }
        }
        algebra::union_all(&parts, budget)
    }

    /// One box that holds these boxes of one struct.
    fn enclose(self, boxes: &[StructBox], budget: &mut Budget) -> Metered<Type> {
        let definition = boxes[0].definition();
        let Some(levels) = self.levels.checked_sub(1) else {
            return Ok(Type::from_box(Some(definition.whole())));
        };
        let inner = Self { levels, ..self };
        if let Some(length) = structs::common_length(boxes).filter(|&it| it <= self.longest_list) {
            let items = (0..length).map(|at| inner.field(boxes, FIRST_POSITION + at, budget));
            return Ok(structs::ordered(items.collect::<Metered<Vec<_>>>()?.into_iter()));
        }
        let mut fields = structs::Fields::new();
        for (position, bound) in definition.bounds().iter().enumerate() {
            let wider = inner.field(boxes, position, budget)?;
            let fits = algebra::is_subset(&wider, bound, budget)?;
            fields.push(if fits { wider } else { algebra::intersection(&wider, bound, budget)? });
        }
        Ok(Type::from_box(StructBox::checked(definition, fields)))
    }

    /// A recursive item is not followed, since that would not end.
    fn field(self, boxes: &[StructBox], field: usize, budget: &mut Budget) -> Metered<Type> {
        let recurs = |single: &StructBox| match single.positions() {
            Some(items) if field == 0 => items.iter().any(is_knot),
            _ => is_knot(&single.fields()[field]),
        };
        match boxes {
            [only] if is_knot(&only.fields()[field]) => Ok(only.fields()[field].clone()),
            _ if boxes.iter().any(recurs) => structs::project(boxes, field, budget),
            _ => self.apply(&structs::project(boxes, field, budget)?, budget),
        }
    }
}

/// A superset of `next`, which holds `last`. What has grown between them grows all the way, so that
/// a loop which widens its result like this soon stands still.
pub fn onwards(last: &Type, next: &Type, budget: &mut Budget) -> Metered<Type> {
    let [_, strings, structs] = next.by_kind();
    let (intervals, specials) = number::intervals(&span(next));
    let earlier = number::intervals(&span(last)).0;
    let stretched = intervals.first().map(|&now| {
        let Some(&then) = earlier.first() else { return now };
        let low_end = |now: Interval, then: Interval| match now.low {
            low if low == then.low => now.low_end(),
            low if low >= 0.0 => End::closed(0.0),
            _ => Interval::ALL.low_end(),
        };
        let high = low_end(now.negated(), then.negated());
        let class = if now.class == Class::Int { Class::Int } else { Class::Real };
        Interval::new(low_end(now, then), End { at: -high.at, ..high }, class).unwrap_or(now)
    });
    let structs = match structs.as_one_struct().filter(|it| it[0].definition().is_list()) {
        Some(lists) => structs::list(structs::project(lists, 0, budget)?, Type::uint()),
        None => structs.clone(),
    };
    Ok(Type::from_kinds(
        number::from_intervals(stretched.as_slice(), specials),
        if strings.is(last.by_kind()[1]) { strings.clone() } else { Type::string() },
        structs,
    ))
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
    algebra::union_all(&others, budget)
}
