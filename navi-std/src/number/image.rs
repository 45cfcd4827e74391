//! Gathers the results of a function, piece by piece.

use navi_core::{
    Type,
    internal::{
        base::budget::{Budget, Metered},
        types::number::{self, Class, End, Interval, Specials},
    },
};
use smallvec::SmallVec;

use super::{SMALL_RUN, error};

pub const LOWEST: End = End::open(f64::NEG_INFINITY);
pub const HIGHEST: End = End::open(f64::INFINITY);

/// Intervals, among which the infinities and `nan` may stand as single points.
pub type Pieces = SmallVec<[Interval; 8]>;

#[derive(Default)]
pub struct Image {
    intervals: Pieces,
    specials: Specials,
    /// As in the budget.
    ignores_rounding: bool,
}

pub fn is_special(piece: Interval) -> bool {
    !piece.low_open && !piece.low.is_finite()
}

fn is_single(piece: Interval) -> bool {
    piece.is_point() || is_special(piece)
}

/// The parts of an interval between and at the given ascending points.
pub fn split(interval: Interval, points: &[f64]) -> Pieces {
    let (mut parts, mut from) = (Pieces::new(), LOWEST);
    for &point in points.iter().filter(|&&point| interval.low <= point && point <= interval.high) {
        parts.extend(interval.clip(from, End::open(point)));
        parts.extend(interval.contains(point).then(|| Interval::point(point)));
        from = End::open(point);
    }
    parts.extend(interval.clip(from, HIGHEST));
    parts
}

/// The numbers of a type, split at `points`, with runs of up to `small` integers as single points.
pub fn pieces(ty: &Type, points: &[f64], small: usize) -> Pieces {
    let (intervals, specials) = number::intervals(ty);
    let mut pieces = Pieces::new();
    let mut add = |part: Interval| match part.members(small) {
        Some(members) => members.for_each(|it| pieces.push(Interval::point(it))),
        None => pieces.push(part),
    };
    for &interval in &intervals {
        if points.is_empty() || interval.is_point() {
            add(interval);
        } else {
            split(interval, points).into_iter().for_each(&mut add);
        }
    }
    if !specials.is_empty() {
        pieces.extend(specials.values().map(Interval::point));
    }
    pieces
}

/// The type as one piece, unless it is a run of up to `small` integers.
pub fn lone_piece(ty: &Type, small: usize) -> Option<Interval> {
    number::as_interval(ty).filter(|it| it.is_point() || it.members(small).is_none())
}

/// The image of two types that are one piece each, as most are. They are not both single numbers.
pub fn map_lone_pair(
    left: &Type,
    right: &Type,
    small: usize,
    range: impl Fn(&mut Image, Interval, Interval),
) -> Option<Type> {
    let (a, b, mut image) = (lone_piece(left, small)?, lone_piece(right, small)?, Image::default());
    range(&mut image, a, b);
    Some(image.to_type())
}

/// The image of one type. `range` is only given pieces of more than one number.
pub fn map(
    ty: &Type,
    (points, small): (&[f64], usize),
    budget: &mut Budget,
    point: impl Fn(f64) -> Option<f64>,
    range: impl Fn(&mut Image, Interval),
) -> Metered<Type> {
    if let Some(value) = ty.as_number() {
        return Ok(point(value).map_or_else(Type::never, Type::from));
    }
    let mut image = Image::new(budget.ignores_rounding);
    if let Some(piece) = lone_piece(ty, small).filter(|_| points.is_empty()) {
        range(&mut image, piece);
        return Ok(image.to_type());
    }
    let pieces = pieces(ty, points, small);
    budget.spend(pieces.len())?;
    for &piece in &pieces {
        if is_single(piece) { image.extend(point(piece.low)) } else { range(&mut image, piece) }
    }
    Ok(image.to_type())
}

/// The image of every pair of pieces. `range` is only given pairs that are not both single numbers.
pub fn map_pairs(
    left: &[Interval],
    right: &[Interval],
    budget: &mut Budget,
    point: fn(&mut Image, f64, f64),
    range: fn(&mut Image, Interval, Interval),
) -> Metered<Type> {
    // Each result is also sorted.
    budget.spend(left.len().saturating_mul(right.len()).saturating_mul(4))?;
    let mut image = Image::new(budget.ignores_rounding);
    for &a in left {
        for &b in right {
            if is_single(a) && is_single(b) {
                point(&mut image, a.low, b.low)
            } else {
                range(&mut image, a, b)
            }
        }
    }
    Ok(image.to_type())
}

/// The usual pieces of an operand: unsplit, with small runs as points.
pub fn operand(ty: &Type) -> Pieces {
    pieces(ty, &[], SMALL_RUN)
}

impl Extend<f64> for Image {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.point(value));
    }
}

impl Image {
    fn new(ignores_rounding: bool) -> Self {
        Self { ignores_rounding, ..Self::default() }
    }

    /// See [`error::hull`].
    pub fn hull(&self, results: &mut [(End, bool)]) -> Option<(End, End)> {
        results.iter_mut().for_each(|result| result.1 |= self.ignores_rounding);
        error::hull(results)
    }

    /// The image of a piece under a monotone function from `libm`, which is exact at one argument.
    pub fn monotone_inexact(
        &mut self,
        piece: Interval,
        function: impl Fn(f64) -> f64,
        exact_at: f64,
    ) {
        let result = |end: End| (End { at: function(end.at), ..end }, end.at == exact_at);
        if let Some((low, high)) = self.hull(&mut [piece.low_end(), piece.high_end()].map(result)) {
            self.between(low, high, Class::Real);
        }
    }

    pub fn point(&mut self, value: f64) {
        if value.is_finite() {
            self.intervals.push(Interval::point(value));
        } else {
            self.specials = self.specials.with(Specials::of(value));
        }
    }

    pub fn interval(&mut self, interval: impl Into<Option<Interval>>) {
        if let Some(interval) = interval.into() {
            self.intervals.push(interval);
        }
    }

    /// The numbers between two ends in either order. Ends that rounding has merged are a point.
    pub fn between(&mut self, a: End, b: End, class: Class) {
        let (low, high) = if a.at <= b.at { (a, b) } else { (b, a) };
        match Interval::new(low, high, class) {
            Some(interval) => self.intervals.push(interval),
            None => self.extend([low.at, high.at]),
        }
    }

    /// The image of a piece under a strictly monotone function.
    pub fn monotone(&mut self, piece: Interval, class: Class, function: impl Fn(f64) -> f64) {
        let map = |end: End| result_end(function(end.at), end, End::closed(1.0));
        self.between(map(piece.low_end()), map(piece.high_end()), class);
    }

    /// The image of two pieces under a function that is monotone in each. A corner where it has no
    /// limit, such as `0 * inf`, lies between the other corners.
    pub fn corners(
        &mut self,
        a: Interval,
        b: Interval,
        class: Class,
        function: impl Fn(f64, f64) -> f64,
    ) {
        let (mut low, mut high) = (HIGHEST, LOWEST);
        for x in [a.low_end(), a.high_end()] {
            for y in [b.low_end(), b.high_end()] {
                let corner = result_end(function(x.at, y.at), x, y);
                if corner.at < low.at || (corner.at == low.at && !corner.open) {
                    low = corner;
                }
                if corner.at > high.at || (corner.at == high.at && !corner.open) {
                    high = corner;
                }
            }
        }
        self.between(low, high, class);
    }

    /// With an infinite or `nan` operand, a result depends only on the other's sign, size and
    /// parity. So a few members stand for a whole piece.
    pub fn sampled(&mut self, a: Interval, b: Interval, point: fn(&mut Self, f64, f64)) {
        for x in samples(a) {
            samples(b).into_iter().for_each(|y| point(self, x, y));
        }
    }

    pub fn to_type(&self) -> Type {
        number::from_intervals(&self.intervals, self.specials)
    }
}

/// The end of a result, from the ends of two operands. One that has underflowed may have moved onto a
/// true result, so it is closed: half of `..!5e-324` holds half of 0.
fn result_end(at: f64, x: End, y: End) -> End {
    let is_ordinary = |end: End| end.at != 0.0 && end.at.is_finite();
    let has_underflowed = at.abs() < f64::MIN_POSITIVE && is_ordinary(x) && is_ordinary(y);
    End { at, open: (x.open || y.open) && !has_underflowed }
}

fn samples(piece: Interval) -> Vec<f64> {
    if is_single(piece) {
        return vec![piece.low];
    }
    let mut samples = Vec::new();
    for part in split(piece, &[-1.0, 0.0, 1.0]) {
        let (start, step) = if part.low >= 0.0 { (part.low, 1.0) } else { (part.high, -1.0) };
        let middle = part.low / 2.0 + part.high / 2.0;
        let near = [0.0, 0.5, 1.0, 1.5, 2.0, 3.0].map(|offset| start.trunc() + step * offset);
        let edges = [start, middle, start.next_up(), start.next_down()];
        samples.extend(near.into_iter().chain(edges).filter(|&value| part.contains(value)));
    }
    samples
}
