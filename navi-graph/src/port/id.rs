//! The identity of a node, which outlasts the process.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};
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
    static NEXT: Lazy<AtomicU64> = Lazy::new(|| RandomState::new().hash_one(0).into());
    NEXT.fetch_add(1, Relaxed)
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
    fn new(serial: u32, salt: u64) -> Self {
        Self { key: [serial, (salt >> 32) as u32, salt as u32], index: u32::MAX }
    }

    fn salt(self) -> u64 {
        u64::from(self.key[1]) << 32 | u64::from(self.key[2])
    }

    /// The id of something that this node brings along, such as a member of its definition. No document
    /// holds it, so it must come out the same each time.
    pub(crate) fn derived(self, position: u64) -> Self {
        // The finisher of SplitMix64, so that the members of neighbouring ids lie far apart.
        let stir =
            |bits: u64, (shift, factor): (u32, u64)| (bits ^ (bits >> shift)).wrapping_mul(factor);
        let start = self.salt().wrapping_add(0x9e37_79b9_7f4a_7c15);
        let first = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)]
            .into_iter()
            .fold(start, stir);
        Self::new(self.key[0], first.wrapping_add(position))
    }

    /// The position with which this id was [`derived`](Self::derived) from another.
    pub(crate) fn position_in(self, group: Self) -> u64 {
        self.salt().wrapping_sub(group.derived(0).salt())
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
