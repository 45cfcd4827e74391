//! The slots of variadic inputs: counting them, and changing their order.

use crate::edit::batch::Batch;
use crate::explain::error::Error;
use crate::infer::changes::Changes;
use crate::infer::output_slots::slot_count_of;
use crate::port::address::PortAddress;
use crate::port::name::{Input, Port};
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;

impl Graph {
    /// The number of slots of a variadic input, up to the last that has something on it.
    ///
    /// For a variadic output, it is the number of those that may exist. If the list has no known limit up to
    /// 2,048, it is the number of those that certainly do.
    ///
    /// ```
    /// let scope = navi::Scope::standard().load("node Row { input ...items: int; output row = items; }")?;
    /// let mut graph = navi::graph::Graph::new();
    /// let row = graph.add(scope.node("Row")?);
    /// graph.set(row.input("items").at(1), 20)?;
    /// graph.set(row.input("items").at(0), 10)?;
    /// graph.set(row.input("items"), 30)?; // the next free slot
    /// graph.move_slot(row.input("items").at(2), 0)?;
    /// assert_eq!(graph.slot_count(row.input("items"))?, 3);
    /// assert_eq!(graph.type_of(row.output("row"))?.to_string(), "[30, 10, 20]");
    /// # Ok::<(), navi::Error>(())
    /// ```
    pub fn slot_count<'a>(&self, port: impl Into<Port<'a>>) -> Result<usize, Error> {
        Ok(match port.into() {
            Port::Input(input) => self.slots_at(self.input_address(input.at(0))?).len(),
            Port::Output(output) => {
                slot_count_of(&self.output_at(self.output_address(output.at(0))?.whole()).value.set)
            }
        })
    }

    /// Makes a slot free, by moving it and those after it up by one.
    pub fn insert_slot(&mut self, slot: Input<'_>) -> Result<Changes, Error> {
        self.edit(|edit| edit.insert_slot(slot))
    }

    /// Drops what is on a slot, and moves those after it down by one.
    pub fn remove_slot(&mut self, slot: Input<'_>) -> Result<Changes, Error> {
        self.edit(|edit| edit.remove_slot(slot))
    }

    /// Moves a slot to the position `to`. Those in between close up.
    pub fn move_slot(&mut self, slot: Input<'_>, to: usize) -> Result<Changes, Error> {
        self.edit(|edit| edit.move_slot(slot, to))
    }

    fn slots_at(&self, input: PortAddress) -> &[InputSource] {
        self.at(input.node).input_sources[input.port as usize].leaves()
    }

    /// The pin and the position of an input that must be a slot.
    fn slot_address(&self, slot: Input<'_>) -> Result<(PortAddress, usize), Error> {
        let position = slot.slot().ok_or_else(|| {
            Error::UnknownPort(format!("name a slot of `{}` with `.at(position)`", slot.name()))
        })?;
        Ok((self.address_to_edit(slot)?, position))
    }
}

impl Batch<'_> {
    /// See [`Graph::insert_slot`].
    pub fn insert_slot(&mut self, slot: Input<'_>) -> Result<(), Error> {
        let (address, position) = self.graph.slot_address(slot)?;
        self.move_slot(slot.at(self.graph.slots_at(address).len().max(position)), position)
    }

    /// See [`Graph::remove_slot`].
    pub fn remove_slot(&mut self, slot: Input<'_>) -> Result<(), Error> {
        let (address, position) = self.graph.slot_address(slot)?;
        let last = self.graph.slots_at(address).len().saturating_sub(1);
        self.graph.put(address, InputSource::Nothing);
        self.move_slot(slot, last.max(position))
    }

    /// See [`Graph::move_slot`].
    pub fn move_slot(&mut self, slot: Input<'_>, to: usize) -> Result<(), Error> {
        let (address, from) = self.graph.slot_address(slot)?;
        self.graph.check_room(self.graph.input_address(slot.at(to))?)?;
        let addresses = (from.min(to)..from.max(to) + 1).map(|position| address.at(position));
        let mut input_sources: Vec<_> = addresses
            .clone()
            .map(|it| self.graph.at(address.node).input_source(it).clone())
            .collect();
        if from < to {
            input_sources.rotate_left(1)
        } else {
            input_sources.rotate_right(1)
        }
        // From the last, so that the row of slots grows only once.
        addresses
            .zip(input_sources)
            .rev()
            .for_each(|(address, input_source)| self.graph.put(address, input_source));
        Ok(())
    }
}
