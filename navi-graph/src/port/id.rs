//! The identity of a node, which outlasts the process.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use navi_core::ErrorKind;
use once_cell::sync::Lazy;

/// A node in a [`Graph`](crate::Graph). While the node is removed, its id is an error to use.
///
/// It names the same node after undoing, saving, opening and reloading, and in a clone of the graph.
/// A node that was added later has a greater id. It displays and parses as text such as
/// `3-9f3a61c20d4b7e11`, and with the `serde` feature it is serialized as that.
#[derive(Clone, Copy)]
pub struct NodeId {
    pub(crate) key: Key,
    /// Where the graph has it. In an id that comes from the host, that is only a guess.
    pub(crate) index: u32,
}

/// A serial number within a graph, and the two halves of that graph's salt.
pub(crate) type Key = [u32; 3];

/// Where a node is in a graph that has never lost one.
pub(crate) fn usual_index(id: NodeId) -> u32 {
    id.key[0].wrapping_sub(1)
}

/// Makes the ids of one graph. A clone has another salt, so the two never make the same id.
#[derive(Debug)]
pub(crate) struct Issuer {
    salt: u64,
    pub last_serial: u32,
}

/// A number that no other call returns, and that another process is most unlikely to.
pub(crate) fn unique() -> u64 {
    NEXT.fetch_add(1, Relaxed)
}

static NEXT: Lazy<AtomicU64> = Lazy::new(|| random().into());

#[cfg(all(feature = "js", target_family = "wasm", target_os = "unknown"))]
fn random() -> u64 {
    let half = || (js_sys::Math::random() * 2_f64.powi(32)) as u64;
    half() << 32 | half()
}

/// In a bare WebAssembly module, this is the same each time.
#[cfg(not(all(feature = "js", target_family = "wasm", target_os = "unknown")))]
fn random() -> u64 {
    std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), 0)
}

impl Issuer {
    pub fn issue(&mut self) -> NodeId {
        self.last_serial = self.last_serial.wrapping_add(1);
        NodeId::new(self.last_serial, self.salt)
    }
}

impl Default for Issuer {
    fn default() -> Self {
        Self { salt: unique(), last_serial: 0 }
    }
}

impl Clone for Issuer {
    fn clone(&self) -> Self {
        Self { salt: unique(), ..*self }
    }
}

impl NodeId {
    /// Mixes random bits into the ids of the graphs that are made from now on.
    ///
    /// Only WebAssembly without the feature `js` needs this. It has no randomness of its own, so
    /// otherwise two people's nodes get the same ids.
    pub fn seed(bits: u64) {
        NEXT.fetch_xor(bits, Relaxed);
    }

    fn new(serial: u32, salt: u64) -> Self {
        Self { key: [serial, (salt >> 32) as u32, salt as u32], index: u32::MAX }
    }

    /// The id of a node that this group's definition brings along, at some distance from it. No document holds
    /// it, so it must come out the same each time. Salts differ in their low half, so this moves the high one.
    pub(crate) fn derived(self, distance: u32) -> Self {
        let [serial, high, low] = self.key;
        Self { key: [serial, high.wrapping_add(distance), low], index: u32::MAX }
    }

    pub(crate) fn distance_from(self, group: Self) -> u32 {
        self.key[1].wrapping_sub(group.key[1])
    }

    /// The id under which a run knows one slot of an output of this node.
    pub(crate) fn of_slot(self, output: u32, slot: u16) -> Self {
        let [serial, high, low] = self.key;
        Self { key: [serial, !high, low ^ (output << 16 | u32::from(slot))], index: u32::MAX }
    }
}

impl PartialEq for NodeId {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for NodeId {}

impl Ord for NodeId {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key.cmp(&other.key)
    }
}

impl PartialOrd for NodeId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for NodeId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [serial, high, low] = self.key;
        write!(f, "{serial}-{high:08x}{low:08x}")
    }
}

impl fmt::Debug for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "NodeId({self})")
    }
}

impl FromStr for NodeId {
    type Err = navi_core::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text.split_once('-');
        let id = parts.and_then(|it| {
            Some(Self::new(it.0.parse().ok()?, u64::from_str_radix(it.1, 16).ok()?))
        });
        id.ok_or_else(|| {
            Self::Err::new(
                ErrorKind::Input,
                format!("`{}` is not the id of a node", text.escape_debug()),
            )
        })
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for NodeId {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for NodeId {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
