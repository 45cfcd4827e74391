//! One stretch of the number line. The infinities and `nan` are kept apart, in [`Specials`].

/// Up to here, every integer is an `f64`.
pub(super) const GAPLESS: f64 = (1_u64 << 53) as f64;

/// From here on every `f64` is whole.
const WHOLE_FROM: f64 = 4_503_599_627_370_496.0;

pub fn is_whole(value: f64) -> bool {
    // The sum has no room for a fraction. That is cheaper than `trunc`, a library call on baseline x86.
    let size = value.abs();
    if size < WHOLE_FROM { size + WHOLE_FROM - WHOLE_FROM == size } else { size < f64::INFINITY }
}

/// [`f64::ceil`] without a call, and without a sign on zero.
pub fn ceil(value: f64) -> f64 {
    if value.abs() >= WHOLE_FROM {
        return value;
    }
    let shift = WHOLE_FROM.copysign(value);
    let nearest = value + shift - shift;
    if nearest < value { nearest + 1.0 } else { nearest }
}

pub fn floor(value: f64) -> f64 {
    0.0 - ceil(-value)
}

/// The next whole number. Adding 1 stops working at 2^53.
pub fn whole_after(whole: f64) -> f64 {
    if whole.abs() <= WHOLE_FROM { whole + 1.0 } else { whole.next_up() }
}

pub fn whole_before(whole: f64) -> f64 {
    0.0 - whole_after(-whole)
}

/// The first and the last integer between two ends.
fn whole_ends(low: End, high: End) -> (End, End) {
    let first = |End { at, open }| if open && is_whole(at) { whole_after(at) } else { ceil(at) };
    let (first, last) =
        (first(low).max(f64::MIN), (-first(End { at: -high.at, ..high })).min(f64::MAX));
    // No integer lies beyond the last `f64`, so ending there is the same as not ending.
    let end = |at: f64, extreme: f64| {
        End::closed(if at == extreme && first < last { at * 2.0 } else { at })
    };
    let has_nan = low.at.is_nan() || high.at.is_nan();
    if has_nan { (low, high) } else { (end(first, f64::MIN), end(last, f64::MAX)) }
}

/// Which of the numbers between its ends an interval holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    Real,
    Int,
    NonInt,
}

/// A non-empty set of finite numbers.
///
/// An infinite end is open. An `Int` interval's finite ends are whole and closed. A whole end of a
/// `NonInt` interval is open. A single number is `Int` if it is whole, and otherwise `Real`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
    pub low_open: bool,
    pub high_open: bool,
    pub class: Class,
}

/// An end of an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct End {
    pub at: f64,
    pub open: bool,
}

impl End {
    pub const fn closed(at: f64) -> Self {
        Self { at, open: false }
    }

    pub const fn open(at: f64) -> Self {
        Self { at, open: true }
    }
}

impl Interval {
    pub const ALL: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
        low_open: true,
        high_open: true,
        class: Class::Real,
    };

    pub fn point(value: f64) -> Self {
        let class = if is_whole(value) { Class::Int } else { Class::Real };
        Self { low: value + 0.0, high: value + 0.0, low_open: false, high_open: false, class }
    }

    /// The finite numbers of `class` between two ends, if there are any.
    #[inline]
    pub fn new(mut low: End, mut high: End, class: Class) -> Option<Self> {
        let is_tidy = |end: End| {
            end.at.is_infinite() || (!end.open && end.at.abs() < WHOLE_FROM && is_whole(end.at))
        };
        if class == Class::Int && !(is_tidy(low) && is_tidy(high)) {
            (low, high) = whole_ends(low, high);
        }
        let is_open = |end: End| {
            end.open || end.at.is_infinite() || (class == Class::NonInt && is_whole(end.at))
        };
        let (low_open, high_open) = (is_open(low), is_open(high));
        if low.at < high.at {
            // Adding zero turns -0 into 0.
            Some(Self { low: low.at + 0.0, high: high.at + 0.0, low_open, high_open, class })
        } else {
            (low.at == high.at && !low_open && !high_open).then(|| Self::point(low.at))
        }
    }

    pub fn low_end(self) -> End {
        End { at: self.low, open: self.low_open }
    }

    pub fn high_end(self) -> End {
        End { at: self.high, open: self.high_open }
    }

    pub fn is_point(self) -> bool {
        self.low == self.high
    }

    pub fn contains(self, value: f64) -> bool {
        (self.low < value || (self.low == value && !self.low_open))
            && (value < self.high || (value == self.high && !self.high_open))
            && match self.class {
                Class::Real => true,
                Class::Int => is_whole(value),
                Class::NonInt => !is_whole(value),
            }
    }

    /// The part between two ends.
    pub fn clip(self, low: End, high: End) -> Option<Self> {
        self.clip_as(low, high, self.class)
    }

    /// The numbers of `class` that lie between both pairs of ends.
    pub fn clip_as(self, low: End, high: End, class: Class) -> Option<Self> {
        let raises = low.at > self.low || (low.at == self.low && low.open);
        let lowers = high.at < self.high || (high.at == self.high && high.open);
        let low = if raises { low } else { self.low_end() };
        Self::new(low, if lowers { high } else { self.high_end() }, class)
    }

    pub fn integers(self) -> Option<Self> {
        match self.class {
            Class::Int => Some(self),
            Class::Real => Self::new(self.low_end(), self.high_end(), Class::Int),
            Class::NonInt => None,
        }
    }

    pub fn negated(self) -> Self {
        let (low, high) = (0.0 - self.high, 0.0 - self.low);
        Self { low, high, low_open: self.high_open, high_open: self.low_open, class: self.class }
    }

    /// Whether this holds all of `inner`. With a `NonInt` interval, "no" may be wrong.
    pub(super) fn covers(self, inner: Self) -> bool {
        (self.low < inner.low || (self.low == inner.low && self.low_open <= inner.low_open))
            && (inner.high < self.high
                || (inner.high == self.high && self.high_open <= inner.high_open))
            && (self.class == Class::Real || self.class == inner.class)
    }

    /// The union, if it is plainly one interval.
    pub(super) fn join(self, other: Self) -> Option<Self> {
        if self.covers(other) || other.covers(self) {
            return Some(if self.covers(other) { self } else { other });
        }
        let (first, second) = if (self.low, self.low_open) <= (other.low, other.low_open) {
            (self, other)
        } else {
            (other, self)
        };
        let touches = match (first.class, second.class) {
            (Class::Int, Class::Int) => second.low <= whole_after(first.high),
            (Class::Real, Class::Real) => second.low < first.high,
            _ => false,
        };
        touches.then(|| Self::new(first.low_end(), second.high_end(), first.class)).flatten()
    }

    /// The members, if this is a single number or a run of at most `most` integers.
    pub fn members(self, most: usize) -> Option<impl Iterator<Item = f64> + Clone> {
        let count = if self.is_point() {
            1
        } else if self.class == Class::Int
            && self.high - self.low < most as f64
            && self.high.max(-self.low) <= GAPLESS
        {
            (self.high - self.low) as usize + 1
        } else {
            return None;
        };
        Some((0..count).map(move |offset| self.low + offset as f64))
    }
}

/// A set of the three numbers that are not finite.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Specials(pub(super) u8);

impl Specials {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(7);

    /// The set of `value`, or the empty set if it is finite.
    pub fn of(value: f64) -> Self {
        Self(
            u8::from(value == f64::NEG_INFINITY)
                | u8::from(value == f64::INFINITY) << 1
                | u8::from(value.is_nan()) << 2,
        )
    }

    pub fn contains(self, value: f64) -> bool {
        self.0 & Self::of(value).0 != 0
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn values(self) -> impl Iterator<Item = f64> + Clone {
        let all = [f64::NEG_INFINITY, f64::INFINITY, f64::NAN];
        all.into_iter().filter(move |&value| self.contains(value))
    }

    pub(super) fn combine(self, other: Self, op: crate::types::SetOp) -> Self {
        use crate::types::SetOp;
        Self(match op {
            SetOp::Union => self.0 | other.0,
            SetOp::Intersection => self.0 & other.0,
            SetOp::Difference => self.0 & !other.0,
        })
    }
}

/// All of an interval and its specials but the two ends. It fits beside the tag of a type.
#[derive(Clone, Copy)]
pub struct RangeFlags {
    bits: u16,
    /// If the range was made to enclose one integer, how far that is above its low end. It is no
    /// part of the set.
    pub offset: u16,
}

impl PartialEq for RangeFlags {
    fn eq(&self, other: &Self) -> bool {
        self.bits == other.bits
    }
}

impl RangeFlags {
    const LOW_OPEN: u16 = 1;
    const HIGH_OPEN: u16 = 2;
    const INT: u16 = (Class::Int as u16) << 2;
    const CLASS: u16 = 3 << 2;
    const SPECIALS: u16 = 7 << 4;

    /// Whether the range with these ends holds a number.
    pub fn holds(self, low: f64, high: f64, value: f64) -> bool {
        let is_between = (low < value || (low == value && self.bits & Self::LOW_OPEN == 0))
            && (value < high || (value == high && self.bits & Self::HIGH_OPEN == 0));
        if is_between {
            self.bits & Self::CLASS == 0 || is_whole(value) == (self.bits & Self::INT != 0)
        } else {
            !value.is_finite() && Specials((self.bits >> 4) as u8).contains(value)
        }
    }

    /// Whether the range with the first ends holds all of the other. As in [`Interval::covers`], "no"
    /// may be wrong.
    pub fn covers(self, (low, high): (f64, f64), inner: Self, (from, to): (f64, f64)) -> bool {
        let stricter = self.bits & !inner.bits;
        (stricter & Self::CLASS | inner.bits & !self.bits & Self::SPECIALS) == 0
            && (low < from || (low == from && stricter & Self::LOW_OPEN == 0))
            && (to < high || (to == high && stricter & Self::HIGH_OPEN == 0))
    }

    /// Whether the range holds integers and nothing else.
    pub fn is_run(self) -> bool {
        self.bits & (Self::CLASS | Self::SPECIALS) == Self::INT
    }

    pub fn new(Interval { low_open, high_open, class, .. }: Interval, specials: Specials) -> Self {
        let ends = u16::from(low_open) | u16::from(high_open) << 1;
        Self { bits: ends | (class as u16) << 2 | u16::from(specials.0) << 4, offset: 0 }
    }

    pub fn unpack(self, low: f64, high: f64) -> (Interval, Specials) {
        let class = match self.bits >> 2 & 3 {
            0 => Class::Real,
            1 => Class::Int,
            _ => Class::NonInt,
        };
        let (low_open, high_open) = (self.bits & 1 != 0, self.bits & 2 != 0);
        (Interval { low, high, low_open, high_open, class }, Specials((self.bits >> 4) as u8))
    }
}
