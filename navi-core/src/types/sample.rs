//! Single values out of a set: the simplest and the edges first.

use ahash::HashSet;

use super::{
    Type,
    number::{self, Class, Interval},
    structs::{self, BUILTINS, FIRST_POSITION, StructBox, ordered},
};
use crate::base::{
    budget::Budget,
    choices::{Choices, Search},
    sort,
};

/// A value is not nested more deeply, which also ends a recursive type.
const MOST_LEVELS: usize = 12;
/// A list has at most this many items more than it must, and must have at most so many.
const MOST_EXTRA_ITEMS: f64 = 8.0;
const MOST_ITEMS: f64 = 4096.0;
/// [`Type::samples`] ends when so many tries in a row have given nothing new.
const MOST_MISSES: usize = 1000;

/// How far a number may lie from the one in its range that is nearest to 0.
#[derive(Clone, Copy)]
pub struct Reach {
    pub alone: f64,
    /// In a field, it is likely to be a size.
    pub in_field: f64,
}

impl Reach {
    pub const UNLIMITED: Self = Self { alone: f64::INFINITY, in_field: f64::INFINITY };
}

impl Type {
    /// Single values of this type, each once and always in the same order. The simplest ones and the
    /// ends of ranges come first. There may be no end to them.
    ///
    /// ```
    /// let first: Vec<_> = navi::ty!(int(0..9)).samples().take(3).map(|it| it.to_string()).collect();
    /// assert_eq!(first, ["0", "9", "1"]);
    /// assert_eq!(navi::ty!(bool | "auto").samples().count(), 3);
    /// ```
    ///
    /// Lists are short. The only dictionary is the empty one, since no type holds just one of the others.
    pub fn samples(&self) -> impl Iterator<Item = Self> + use<> {
        let (set, mut search, mut seen) =
            (self.clone(), Search::new(usize::MAX), HashSet::default());
        std::iter::from_fn(move || {
            let tries = std::iter::from_fn(|| {
                search.next(|choices| sample(&set, choices, Reach::UNLIMITED))
            });
            tries.take(MOST_MISSES).flatten().find(|it| seen.insert(it.clone()))
        })
    }
}

/// The value that these choices lead to, if they lead to one.
pub fn sample(set: &Type, choices: &mut Choices, reach: Reach) -> Option<Type> {
    within(set, choices, reach, MOST_LEVELS).filter(|it| it.is_subset_of(set))
}

fn within(set: &Type, choices: &mut Choices, reach: Reach, levels: usize) -> Option<Type> {
    let ((mut intervals, specials), strings, structs) =
        (number::intervals(set), set.strings(), set.structs());
    sort::by(&mut intervals, |a, b| {
        nearest_to_zero(*a).abs().total_cmp(&nearest_to_zero(*b).abs())
    });
    let counts = [
        intervals.len(),
        if strings.inverted { 1 } else { strings.listed.len() },
        structs.boxes.len(),
        usize::from(structs.except.is_some()),
        specials.values().count(),
    ];
    let mut part = choices.pick(Some(counts.iter().sum()).filter(|&it| it > 0)?);
    let kind = counts
        .iter()
        .position(|&count| part.checked_sub(count).map(|rest| part = rest).is_none())?;
    match kind {
        0 => number_in(intervals[part], choices, reach.alone).map(Type::from),
        1 if strings.inverted => text(choices, |it| strings.contains(it)).map(Type::from),
        1 => Some(Type::from(&*strings.listed[part])),
        2 => instance(&structs.boxes[part], choices, reach, levels.checked_sub(1)?),
        3 => {
            let known = [Type::null(), true.into(), false.into(), ordered([].into_iter())];
            one_of(known.into_iter().filter(|it| it.is_subset_of(set)).collect(), choices)
        }
        _ => specials.values().nth(part).map(Type::from),
    }
}

fn one_of<T>(mut options: Vec<T>, choices: &mut Choices) -> Option<T> {
    (!options.is_empty()).then(|| options.swap_remove(choices.pick(options.len())))
}

fn nearest_to_zero(interval: Interval) -> f64 {
    0f64.clamp(interval.low, interval.high)
}

fn number_in(interval: Interval, choices: &mut Choices, reach: f64) -> Option<f64> {
    let Interval { low, high, class, .. } = interval;
    let (origin, is_whole) = (nearest_to_zero(interval), class == Class::Int);
    let step = if is_whole { 1.0 } else { (high - low).min(1.0) / 1000.0 };
    let near = [0.0, 1.0, -1.0, 0.5, -0.5, 2.0, 3.0].map(|it| origin + it);
    let far = [10.0, 255.0, 256.0, 1e3, 65_536.0, 1e6, 4_294_967_296.0]
        .into_iter()
        .flat_map(|it| [origin + it, origin - it]);
    let inside = [low + step, high - step, low.midpoint(high)];
    let mut edges = Vec::new();
    for edge in [origin, low, high].into_iter().chain(near).chain(inside).chain(far) {
        if interval.contains(edge)
            && (edge - origin).abs() <= reach
            && edge.is_finite()
            && !edges.contains(&edge)
        {
            edges.push(edge);
        }
    }
    let (from, to) = (low.max(origin - reach), high.min(origin + reach));
    let others = if is_whole || from == to { (to - from) as usize } else { usize::MAX };
    let position = choices.pick(others.saturating_add(edges.len()).max(1));
    let Some(turn) = position.checked_sub(edges.len()).map(|it| it as f64 + 1.0) else {
        return Some(edges[position]);
    };
    let number = if is_whole {
        // Outwards in turns, and then along the side that is left.
        let both = (origin - from).min(to - origin);
        match turn <= 2.0 * both {
            true => origin + (turn / 2.0).ceil() * if turn % 2.0 == 1.0 { 1.0 } else { -1.0 },
            false => origin + (turn - both) * if to - origin > both { 1.0 } else { -1.0 },
        }
    } else {
        // Multiples of the golden ratio spread evenly.
        let (from, to) = (from.max(origin - 100.0), to.min(origin + 100.0));
        let spread = from + (turn * 0.618_033_988_749_895).fract() * (to - from);
        Some((spread * 1000.0).round() / 1000.0)
            .filter(|&it| to - from > 0.1 && interval.contains(it))
            .unwrap_or(spread)
    };
    interval.contains(number).then_some(number)
}

fn text(choices: &mut Choices, is_allowed: impl Fn(&str) -> bool) -> Option<String> {
    const EDGES: [&str; 8] = ["", "a", "Ab c", " ", "é€😀", "0", "a.txt", "\n"];
    let position = choices.pick(usize::MAX);
    let texts = EDGES.into_iter().map(str::to_owned).chain((0..).map(|it| format!("text{it}")));
    texts.filter(|it| is_allowed(it)).nth(position)
}

fn instance(
    single: &StructBox,
    choices: &mut Choices,
    reach: Reach,
    levels: usize,
) -> Option<Type> {
    let (definition, field) =
        (single.definition(), |at| Budget::unlimited(|budget| single.field(at, budget)));
    if *definition == BUILTINS.dict {
        return Some(structs::dict(Type::never()));
    }
    if definition.is_list() {
        let few = Reach { alone: MOST_EXTRA_ITEMS, ..reach };
        let length = within(single.lengths(), choices, few, levels)?
            .as_number()
            .filter(|&it| it <= MOST_ITEMS)?;
        let items = (0..length as usize)
            .map(|at| within(&field(FIRST_POSITION + at), choices, reach, levels));
        return Some(ordered(items.collect::<Option<Vec<_>>>()?.into_iter()));
    }
    let reach = Reach { alone: reach.in_field, ..reach };
    let fields = (0..single.fields().len()).map(|at| within(&field(at), choices, reach, levels));
    Some(Type::from_box(StructBox::checked(definition, fields.collect::<Option<_>>()?)))
}
