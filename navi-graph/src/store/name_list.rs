//! Named things in the order in which they were added, found by name or by port.

use std::collections::{BTreeMap, BTreeSet};

use ahash::HashMap;
use navi_core::internal::infer::PortIndex;

/// Tells an entry from the others in its list, and orders them.
pub(crate) type Serial = u64;

/// A thing with its name.
pub(crate) type Entry<T> = (Box<str>, T);

pub(crate) trait OnPort {
    /// The index of a node, and a port of it.
    fn port(&self) -> Option<(u32, PortIndex)>;
}

/// No two entries have the same name.
#[derive(Clone, Debug)]
pub(crate) struct NameList<T> {
    entries: BTreeMap<Serial, Entry<T>>,
    by_name: HashMap<Box<str>, Serial>,
    by_port: BTreeSet<((u32, PortIndex), Serial)>,
}

impl<T> Default for NameList<T> {
    fn default() -> Self {
        Self { entries: BTreeMap::new(), by_name: HashMap::default(), by_port: BTreeSet::new() }
    }
}

impl<T: OnPort> NameList<T> {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Serial, &Entry<T>)> {
        self.entries.iter().map(|(&serial, entry)| (serial, entry))
    }

    pub fn at(&self, serial: Serial) -> &Entry<T> {
        &self.entries[&serial]
    }

    pub fn find(&self, name: &str) -> Option<Serial> {
        self.by_name.get(name).copied()
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.find(name).map(|serial| &self.at(serial).1)
    }

    pub fn on_port(&self, port: (u32, PortIndex)) -> Option<Serial> {
        self.by_port.range((port, 0)..=(port, Serial::MAX)).next().map(|it| it.1)
    }

    pub fn on_node(&self, node: u32) -> Vec<Serial> {
        let from_first = self.by_port.range(((node, PortIndex::Input(0)), 0)..);
        from_first.take_while(|it| it.0.0 == node).map(|it| it.1).collect()
    }

    /// The place after all entries.
    pub fn end(&self) -> Serial {
        self.entries.last_key_value().map_or(0, |it| it.0 + 1)
    }

    /// Puts an entry in a place or takes it out, and returns what was there.
    pub fn replace(&mut self, serial: Serial, entry: Option<Entry<T>>) -> Option<Entry<T>> {
        let earlier = self.entries.remove(&serial);
        if let Some((name, thing)) = &earlier {
            self.by_name.remove(name);
            thing.port().map(|port| self.by_port.remove(&(port, serial)));
        }
        if let Some((name, thing)) = entry {
            self.by_name.insert(name.clone(), serial);
            self.by_port.extend(thing.port().map(|port| (port, serial)));
            self.entries.insert(serial, (name, thing));
        }
        earlier
    }

    /// `stem`, or else `stem` with a number that makes it a new name.
    pub fn free_name(&self, stem: &str) -> String {
        /// Up to this number, the lowest free one is found.
        const FEW: usize = 64;
        let numbered =
            |number| if number == 1 { stem.to_owned() } else { format!("{stem}_{number}") };
        let is_taken = |number| self.by_name.contains_key(&*numbered(number));
        let (mut taken, mut free) = (0usize, 1);
        while is_taken(free) {
            (taken, free) = (free, if free < FEW { free + 1 } else { 2 * free });
        }
        while free - taken > 1 {
            let middle = taken.midpoint(free);
            *(if is_taken(middle) { &mut taken } else { &mut free }) = middle;
        }
        numbered(free)
    }
}
