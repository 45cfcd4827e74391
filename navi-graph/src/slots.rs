//! The slots of variadic inputs: counting them, and changing their order.

use crate::{
    Batch, Changes, Error, Graph, Input,
    node::{Feed, Pin},
};

impl Graph {
    /// The number of slots of a variadic input, up to the last that has something on it.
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
    pub fn slot_count(&self, input: Input<'_>) -> Result<usize, Error> {
        Ok(self.slots_at(self.input_pin(input.at(0))?).len())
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

    fn slots_at(&self, input: Pin) -> &[Feed] {
        self.at(input.node).feeds[input.port as usize].leaves()
    }

    /// The pin and the position of an input that must be a slot.
    fn slot_pin(&self, slot: Input<'_>) -> Result<(Pin, usize), Error> {
        let position = slot.slot().ok_or_else(|| {
            Error::UnknownPort(format!("name a slot of `{}` with `.at(position)`", slot.name()))
        })?;
        Ok((self.input_pin(slot)?, position))
    }
}

impl Batch<'_> {
    /// See [`Graph::insert_slot`].
    pub fn insert_slot(&mut self, slot: Input<'_>) -> Result<(), Error> {
        let (pin, position) = self.graph.slot_pin(slot)?;
        self.move_slot(slot.at(self.graph.slots_at(pin).len().max(position)), position)
    }

    /// See [`Graph::remove_slot`].
    pub fn remove_slot(&mut self, slot: Input<'_>) -> Result<(), Error> {
        let (pin, position) = self.graph.slot_pin(slot)?;
        let last = self.graph.slots_at(pin).len().saturating_sub(1);
        self.graph.put(pin, Feed::Nothing);
        self.move_slot(slot, last.max(position))
    }

    /// See [`Graph::move_slot`].
    pub fn move_slot(&mut self, slot: Input<'_>, to: usize) -> Result<(), Error> {
        let (pin, from) = self.graph.slot_pin(slot)?;
        self.graph.input_pin(slot.at(to))?;
        let pins = (from.min(to)..from.max(to) + 1).map(|position| pin.at(position));
        let mut feeds: Vec<_> =
            pins.clone().map(|it| self.graph.at(pin.node).feed(it).clone()).collect();
        if from < to {
            feeds.rotate_left(1)
        } else {
            feeds.rotate_right(1)
        }
        // From the last, so that the row of slots grows only once.
        pins.zip(feeds).rev().for_each(|(pin, feed)| self.graph.put(pin, feed));
        Ok(())
    }
}
