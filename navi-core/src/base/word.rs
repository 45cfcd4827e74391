//! Compares and hashes names. Most are short, and then that needs no loop and no call.

use std::hash::{Hash, Hasher};

/// Up to this length, a name is all in its ends.
const SHORT: usize = 16;

/// The first and the last bytes of a name, which may overlap, and its length.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ends(u64, u64, usize);

impl Ends {
    #[inline(always)]
    pub fn of(name: &str) -> Self {
        let bytes = name.as_bytes();
        let (first, last) = match *bytes {
            [a, b, c, d, e, f, g, h, ..] if let Some(&last) = bytes.last_chunk() => {
                (u64::from_le_bytes([a, b, c, d, e, f, g, h]), u64::from_le_bytes(last))
            }
            [a, b, c, d, ..] if let [.., w, x, y, z] = *bytes => {
                (u32::from_le_bytes([a, b, c, d]).into(), u32::from_le_bytes([w, x, y, z]).into())
            }
            [first, .., last] => (u16::from_le_bytes([first, bytes[1]]).into(), last.into()),
            _ => (bytes.first().map_or(0, |&only| only.into()), 0),
        };
        Self(first, last, bytes.len())
    }

    /// A number of this many bits, for a cache that can do with collisions.
    #[inline(always)]
    pub fn quick_hash(self, bits: u32) -> usize {
        ((self.0 ^ self.1 << 7).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - bits)) as usize
    }

    /// Whether no other name has these ends.
    #[inline(always)]
    pub fn are_whole(self) -> bool {
        self.2 <= SHORT
    }
}

/// A name as the key of a map.
#[derive(Clone, Copy, Eq)]
pub struct Word<'a> {
    ends: Ends,
    text: &'a str,
}

impl<'a> From<&'a str> for Word<'a> {
    #[inline(always)]
    fn from(text: &'a str) -> Self {
        Self { ends: Ends::of(text), text }
    }
}

impl PartialEq for Word<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.ends == other.ends && (self.ends.are_whole() || self.text == other.text)
    }
}

impl Hash for Word<'_> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.ends {
            Ends(first, last, ..=SHORT) => {
                state.write_u128(u128::from(first) << 64 | u128::from(last))
            }
            _ => state.write(self.text.as_bytes()),
        }
    }
}

#[inline(always)]
pub fn are_equal(left: &str, right: &str) -> bool {
    left.len() == right.len() && Word::from(left) == Word::from(right)
}
