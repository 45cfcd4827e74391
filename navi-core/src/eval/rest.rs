//! What is left of a `match` subject as the arms take their parts.

use std::borrow::Cow;

use super::{NEVER, Value};
use crate::{
    base::budget::{Budget, Metered},
    types::{
        Repr, Type, algebra,
        structs::{StructBox, StructSet},
    },
};

pub struct Rest<'a> {
    set: Value<'a>,
    /// While arms take whole boxes, as they do from an enum, `set` stays as it is, and these bits
    /// say which of its boxes are left.
    boxes_left: Option<u64>,
}

impl<'a> Rest<'a> {
    #[inline]
    pub fn new(subject: Value<'a>) -> Self {
        let is_boxes = matches!(subject.0, Repr::Structs(_))
            && !subject.has_numbers()
            && subject.strings().is_empty()
            && subject.structs().except.is_none();
        let count = if is_boxes { subject.structs().boxes.len() } else { 0 };
        Self {
            boxes_left: (1..=64).contains(&count).then(|| u64::MAX >> (64 - count)),
            set: subject,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.boxes_left == Some(0) || self.set.is_never()
    }

    /// Takes all that is left. Like any part, it is only worked out if it `is_needed`.
    #[inline]
    pub fn take_all(&mut self, is_needed: bool) -> Value<'a> {
        match self.boxes_left.replace(0) {
            _ if !is_needed => NEVER,
            Some(bits) => self.select(bits),
            None => std::mem::replace(&mut self.set, NEVER),
        }
    }

    /// Takes what lies in the pattern, if anything does.
    #[inline]
    pub fn take(
        &mut self,
        pattern: &Type,
        is_needed: bool,
        budget: &mut Budget,
    ) -> Metered<Option<Value<'a>>> {
        if self.set.kinds() & pattern.kinds() == 0 {
            return Ok(None);
        }
        if let Some(left) = self.boxes_left {
            if let Some(taken) = self.boxes_within(left, pattern) {
                self.boxes_left = Some(left & !taken);
                return Ok((taken != 0).then(|| if is_needed { self.select(taken) } else { NEVER }));
            }
            (self.set, self.boxes_left) = (self.select(left), None);
        }
        if algebra::is_subset(&self.set, pattern, budget)? {
            return Ok(Some(self.take_all(is_needed)));
        }
        if !algebra::overlaps(&self.set, pattern, budget)? {
            return Ok(None);
        }
        let part = if is_needed {
            algebra::intersection(&self.set, pattern, budget)?
        } else {
            Type::never()
        };
        self.set = Cow::Owned(algebra::difference(&self.set, pattern, budget)?);
        budget.admit(&self.set).and(budget.admit(&part))?;
        Ok(Some(Cow::Owned(part)))
    }

    /// The boxes that lie in the pattern, if the pattern takes each struct whole or not at all.
    #[inline]
    fn boxes_within(&self, left: u64, pattern: &Type) -> Option<u64> {
        let (kinds, wanted, mut taken) = (pattern.kinds(), pattern.structs(), 0);
        let is_whole =
            |it: &StructBox| Type::order_all(it.fields(), it.definition().bounds()).is_eq();
        for (position, single) in self.set.structs().boxes.iter().enumerate() {
            if single.kind() & kinds != 0 && left >> position & 1 == 1 {
                match wanted.boxes_of(single.definition()) {
                    Some([]) => {}
                    Some([only]) if is_whole(only) => taken |= 1 << position,
                    None => taken |= 1 << position,
                    Some(_) => return None,
                }
            }
        }
        Some(taken)
    }

    /// The bits always cover all boxes of a struct or none, so the result is in its usual form.
    fn select(&self, bits: u64) -> Value<'a> {
        let all = self.set.structs().boxes;
        if bits.is_power_of_two() {
            return Cow::Owned(Type::from_box(Some(all[bits.trailing_zeros() as usize].clone())));
        }
        let boxes =
            all.iter().enumerate().filter(|it| bits >> it.0 & 1 == 1).map(|it| it.1.clone());
        Cow::Owned(StructSet { boxes: boxes.collect(), except: None }.into_type())
    }
}
