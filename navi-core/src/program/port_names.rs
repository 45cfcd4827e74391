//! Finds a port by its name, which a graph does on every edit.

use crate::base::word::Ends;

/// The names of the inputs or of the outputs of a node, side by side in memory.
#[derive(Default)]
pub struct PortNames(Box<[Ends]>);

impl PortNames {
    pub fn new<'n>(names: impl Iterator<Item = &'n str>) -> Self {
        Self(names.map(Ends::of).collect())
    }

    /// `None` also for a long name, which takes a search of the names themselves.
    #[inline(always)]
    pub fn position(&self, name: &str) -> Option<usize> {
        let ends = Some(Ends::of(name)).filter(|it| it.are_whole())?;
        self.0.iter().position(|own| *own == ends)
    }
}
