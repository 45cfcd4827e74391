//! The boxes of lists that have a set for each position.
//!
//! Such a box has `any` for its item, one length, and then the positions as further fields. So the
//! boxes of one length are products, like those of a struct.

use super::{BUILTINS, Boxes, Fields, StructBox, loose, product};
use crate::{
    base::{
        budget::{Budget, Metered},
        sort,
    },
    types::{Measure, SetOp, Type, number},
};

/// The field that holds a list's length, and the one that holds its first position.
pub const LENGTH: usize = 1;
pub const FIRST_POSITION: usize = 2;

/// The canonical form recurs once for each position, so longer lists go without it.
const LONGEST_CANONICAL: usize = 64;

/// The lists with one item out of each of these sets.
pub fn ordered(items: impl ExactSizeIterator<Item = Type>) -> Type {
    Type::from_box(new_box(items))
}

fn new_box(items: impl ExactSizeIterator<Item = Type>) -> Option<StructBox> {
    let head = [Type::any(), Type::from(items.len() as f64)];
    let fields: Fields = match items.len() {
        0 | 1 => head.into_iter().chain(items).collect(),
        count => {
            let mut fields = Vec::with_capacity(FIRST_POSITION + count);
            fields.extend(head);
            fields.extend(items);
            Fields::from_vec(fields)
        }
    };
    (!fields.iter().any(Type::is_never)).then(|| StructBox::new(&BUILTINS.list, fields))
}

/// The length, if all the boxes are ordered lists of the same one.
pub fn common_length(boxes: &[StructBox]) -> Option<usize> {
    let length = boxes.first()?.positions()?.len();
    boxes[1..]
        .iter()
        .all(|it| it.positions().is_some_and(|it| it.len() == length))
        .then_some(length)
}

impl StructBox {
    /// The lists of one length in this box, in ordered form.
    pub(in crate::types) fn of_length(&self, length: usize) -> Option<Self> {
        match self.positions() {
            _ if !number::contains(self.lengths(), length as f64) => None,
            Some(_) => Some(self.clone()),
            None => new_box((0..length).map(|position| self.item_at(position).clone())),
        }
    }

    /// Whether it is an ordered list that the operations on products can take.
    pub(in crate::types) fn is_plain_product(&self) -> bool {
        self.positions().is_some_and(|items| {
            items.len() <= LONGEST_CANONICAL
                && !items.iter().any(|item| item.measure().has(Measure::LOOSE))
        })
    }
}

/// Combines ordered lists of one length.
pub fn combine(
    left: &[StructBox],
    right: &[StructBox],
    op: SetOp,
    result: &mut Boxes,
    budget: &mut Budget,
) -> Metered<()> {
    if left.is_empty() && op != SetOp::Union {
        return Ok(());
    }
    if left.iter().chain(right).all(StructBox::is_plain_product) {
        return product::combine(&BUILTINS.list, left, right, op, result, budget);
    }
    result.extend(loose::combine(&BUILTINS.list, left, right, op, budget)?);
    Ok(())
}

/// The lengths that some box has positions for, from the least. The empty list needs none.
pub fn lengths<'b>(boxes: impl Iterator<Item = &'b StructBox>) -> Vec<usize> {
    let lengths = boxes.filter_map(|it| Some(it.positions()?.len()));
    let mut lengths: Vec<_> = lengths.filter(|&length| length > 0).collect();
    sort::by(&mut lengths, Ord::cmp);
    lengths.dedup();
    lengths
}
