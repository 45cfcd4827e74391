//! A value as a routine passes it around: it owns nothing, so it is copied and dropped for free.

use std::borrow::Cow;

use crate::{
    base::{budget::Budget, few},
    types::{Repr, Type, algebra, bound::Bound, number},
    unknown::{About, Traits, Value},
};

/// Each payload is one integer or pointer, so that the whole travels in two registers.
#[derive(Clone, Copy)]
pub enum Held<'v> {
    False,
    True,
    /// An exact number always has this form.
    Number(Bits),
    /// An exact set.
    Set(&'v Type),
    Exact(&'v Value),
    Inexact(&'v Value),
}

#[derive(Clone, Copy)]
pub struct Bits(u64);

impl Bits {
    #[inline(always)]
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl From<bool> for Held<'_> {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

impl From<f64> for Held<'_> {
    #[inline(always)]
    fn from(number: f64) -> Self {
        Self::Number(Bits(number.to_bits()))
    }
}

impl<'v> From<&'v Type> for Held<'v> {
    #[inline(always)]
    fn from(set: &'v Type) -> Self {
        set.as_number().map_or(Self::Set(set), Self::from)
    }
}

impl<'v> From<&'v Value> for Held<'v> {
    #[inline(always)]
    fn from(value: &'v Value) -> Self {
        if value.is_exact() {
            value.set.as_number().map_or(Self::Exact(value), Self::from)
        } else {
            Self::Inexact(value)
        }
    }
}

impl<'v> Held<'v> {
    /// The set, unless it has no place in memory.
    #[inline(always)]
    pub fn stored(self) -> Option<&'v Type> {
        match self {
            Self::Set(set) | Self::Exact(Value { set, .. }) | Self::Inexact(Value { set, .. }) => {
                Some(set)
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn to_set(self) -> Type {
        match (self, self.stored()) {
            (Self::Number(number), _) => number.get().into(),
            (_, Some(set)) => set.clone(),
            _ => matches!(self, Self::True).into(),
        }
    }

    /// Writes the set over one that owns nothing.
    #[inline(always)]
    pub fn put_set(self, place: &mut Type) {
        match (self, self.stored()) {
            (Self::Number(number), _) => few::fill(place, number.get().into()),
            (_, Some(&Type(Repr::Number(number)))) => few::fill(place, Type(Repr::Number(number))),
            (_, Some(&Type(Repr::Range(flags, low, high)))) => {
                few::fill(place, Type(Repr::Range(flags, low, high)))
            }
            _ => self.put_shared(place),
        }
    }

    #[inline(never)]
    fn put_shared(self, place: &mut Type) {
        match self.stored() {
            Some(Type(Repr::Box(single))) => few::fill(place, Type(Repr::Box(single.clone()))),
            _ => few::fill(place, self.to_set()),
        }
    }

    /// Writes the value over an exact one that owns nothing.
    #[inline(always)]
    pub fn put(self, place: &mut Value) {
        self.put_set(&mut place.set);
        if let Self::Inexact(value) = self {
            few::fill(&mut place.about, value.about.clone());
        }
    }

    #[inline(always)]
    pub fn about(self) -> About {
        if let Self::Inexact(value) = self { value.about.clone() } else { About::EXACT }
    }

    #[inline]
    pub fn to_value(self) -> Value {
        Value { set: self.to_set(), about: self.about() }
    }

    /// Lends the value out, which is made first if need be.
    #[inline(always)]
    pub fn value(self) -> Cow<'v, Value> {
        match self {
            Self::Exact(value) | Self::Inexact(value) => Cow::Borrowed(value),
            _ => Cow::Owned(self.to_set().into()),
        }
    }

    #[inline(always)]
    pub fn inexact(self) -> Option<&'v Value> {
        if let Self::Inexact(value) = self { Some(value) } else { None }
    }

    #[inline(always)]
    pub fn is_exact(self) -> bool {
        self.inexact().is_none()
    }

    /// Whether the set holds exactly one value.
    #[inline(always)]
    pub fn is_one(self) -> bool {
        self.stored().is_none_or(Type::is_single)
    }

    /// [`Type::kinds`] of the set.
    #[inline]
    pub fn kinds(self) -> u64 {
        self.stored().map_or_else(|| self.to_set().kinds(), Type::kinds)
    }

    #[inline(always)]
    pub fn is_never(self) -> bool {
        self.stored().is_some_and(Type::is_never)
    }

    #[inline(always)]
    pub fn as_number(self) -> Option<f64> {
        if let Self::Number(number) = self { Some(number.get()) } else { None }
    }

    /// The truth value, if it is exactly that.
    #[inline(always)]
    pub fn as_truth(self) -> Option<bool> {
        match self {
            Self::False => Some(false),
            Self::True => Some(true),
            Self::Set(set) | Self::Exact(Value { set, .. }) => set.as_bool(),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn as_run(self) -> Option<(f64, f64)> {
        match self.as_number() {
            Some(only) => number::is_whole(only).then_some((only, only)),
            None => number::as_run(self.stored()?),
        }
    }

    /// Whether the set lies within another, at a glance. "No" may be wrong.
    #[inline(always)]
    pub fn is_plainly_in(self, outer: &Bound) -> bool {
        match self {
            Self::Number(number) => outer.has_number(number.get()),
            _ => self.stored().is_some_and(|set| outer.has(set)),
        }
    }

    pub fn is_in(self, outer: &Type, budget: &mut Budget) -> Option<bool> {
        match self.stored() {
            Some(set) => algebra::is_subset(set, outer, budget).ok(),
            None => algebra::is_subset(&self.to_set(), outer, budget).ok(),
        }
    }

    /// [`Value::traits_from`] of it alone.
    #[inline(always)]
    pub fn traits(self) -> Traits {
        match self {
            Self::Inexact(value) => Value::traits_from([value]),
            _ => {
                Traits::WIDE
                    | Traits::SINGLE.only_if(self.is_one())
                    | Traits::INHABITED.only_if(!self.is_never())
            }
        }
    }
}
