//! Lists that are taken apart on a wire: for each item, or by the slots of an output.

use super::{Fault, PortIndex};
use crate::base::budget::Metered;
use crate::program::node_code::{Activity, PortState};
use crate::types::fit::Fit;
use crate::types::{Type, structs};
use crate::unknown::{Context, Value};

/// The lists that one node runs for.
#[derive(Default)]
pub struct Lists {
    pub items: Vec<(PortIndex, Type)>,
    pub fits: Vec<Fit>,
    pub length: Option<Value>,
    pub faults: Vec<(PortIndex, Fault)>,
}

impl Lists {
    pub fn add(&mut self, input: PortIndex, offered: Value, context: &mut Context) -> Metered<()> {
        let (item, length, mut fit) = context.items_and_length(&offered)?;
        if fit == Fit::Impossible {
            let declared = structs::list(Type::any(), Type::uint()).into();
            self.faults.push((input, Fault::Mismatch { found: offered, declared }));
        }
        self.length = Some(match self.length.take() {
            Some(first) => {
                let (shared, agreement) = context.shared_length(first, &length)?;
                self.faults.extend(
                    (agreement == Fit::Impossible).then_some((input, Fault::UnequalLengths)),
                );
                fit = fit.min(agreement);
                shared
            }
            None => length,
        });
        // The node never runs for an empty list, so any item will do.
        self.items.push((input, if item.is_never() { Type::any() } else { item }));
        self.fits.push(fit);
        Ok(())
    }
}

/// The list on a variadic output.
pub struct OutputSlots {
    list: Value,
    lengths: Type,
}

impl OutputSlots {
    pub fn of(value: &Value, context: &mut Context) -> Metered<Self> {
        let (_, length, fit) = context.items_and_length(value)?;
        // A node that is bypassed may pass on something else too.
        let lists = || structs::list(Type::any(), Type::uint()).into();
        let list = if fit == Fit::Certain {
            value.clone()
        } else {
            context.intersection(value, &lists())?
        };
        Ok(Self { list, lengths: length.set })
    }

    /// One slot, whose activity says whether it exists. With `is_last`, it stands for all from there on.
    pub fn at(&self, position: usize, is_last: bool, context: &mut Context) -> Metered<PortState> {
        let (position, longer) = (position as i64, Type::int_range(position as i64 + 1..));
        if self.list.set.is_never() || !self.lengths.overlaps(&longer) {
            return Ok(PortState { activity: Activity::Off, ..PortState::BLANK });
        }
        let index = if is_last {
            context.one_of(Type::int_range(position..).into())?
        } else {
            Type::from(position).into()
        };
        let item = context.index(&self.list, &index)?;
        let activity = if self.lengths.is_subset_of(&longer) && !is_last {
            Activity::On
        } else {
            Activity::Maybe
        };
        let item = context.assume_inhabited(item);
        Ok(PortState { activity, ..context.one_of(item)?.into() })
    }
}
