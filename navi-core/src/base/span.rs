//! Where something is written.

/// A range of offsets whose meaning belongs to the lexer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub const NONE: Self = Self { start: 0, end: 0 };

    /// The empty span at its start.
    pub fn front(self) -> Self {
        Self { start: self.start, end: self.start }
    }

    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end.max(self.end) }
    }
}
