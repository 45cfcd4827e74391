//! Unknown values, formulas over them, and what facts decide. Nothing here knows syntax or graphs.
//!
//! Evaluating on unknowns stands for one run for each way to give them real values. A [`Value`]
//! describes the set that an expression has in every one of those runs.

mod arithmetic;
mod bounds;
mod branches;
mod compare;
mod extent;
mod facts;
mod fields;
mod formula;
mod list;
mod locate;
mod name;
mod polynomial;
mod print;
mod relation;
mod sets;
mod text;
mod value;
mod witness;

pub use arithmetic::Arithmetic;
pub use branches::is_sure;
use facts::Facts;
pub use facts::FactsMark;
pub use list::{Layout, Piece, Visit, choice_among};
pub use name::{Namer, Unknown};
pub use print::{NamedValues, Names};
pub use relation::Relation;
pub use text::{Case, TextRole};
pub use value::{About, Term, Traits, Value, refs};

use crate::base::{budget::Budget, limits::Limits};

/// The work that one evaluation may put into formulas and facts. After that it makes do with sets,
/// so that knowing more never turns a result into a limit error.
const EFFORT: usize = 2_000_000;

/// What operations on values need besides their operands.
pub struct Context {
    pub budget: Budget,
    pub namer: Namer,
    facts: Facts,
    effort_left: usize,
}

impl Context {
    pub fn new(limits: Limits) -> Self {
        let (namer, facts) = (Namer::default(), Facts::default());
        Self { budget: Budget::new(limits), namer, facts, effort_left: EFFORT }
    }

    fn can_afford(&mut self, effort: usize) -> bool {
        self.effort_left = self.effort_left.saturating_sub(effort);
        self.effort_left > 0
    }
}
