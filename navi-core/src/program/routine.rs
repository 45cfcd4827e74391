//! Code that runs often, as a tree. It is made from the flat code, and has the same slots.

use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicU8, Ordering::Relaxed},
};

use once_cell::sync::OnceCell;

use super::{
    instruction::{Build, Callee, FieldName, Guard, Target},
    native::Native,
    node::Inputs,
};
use crate::{types::bound::Bound, unknown::Value};

/// The body of a function, a `let`, an output or a requirement.
pub struct Routine {
    pub body: Op,
    /// The most levels of operations in the body.
    pub depth: u32,
    /// The number of instructions that it stands for.
    pub size: u32,
    /// For a function, what it declares.
    pub parameters: Box<[Arc<Bound>]>,
    pub returns: Option<Arc<Bound>>,
}

/// The place for a routine, which is only made once its code has run before.
#[derive(Default)]
pub struct RoutineCell {
    pub routine: OnceCell<Routine>,
    standing: AtomicU8,
}

const NEW: u8 = 0;
const USED: u8 = 1;
const FUTILE: u8 = 2;

impl RoutineCell {
    /// Notes a run, and says whether to try it with the routine.
    #[inline]
    pub fn is_worth_trying(&self) -> bool {
        let standing = self.standing.load(Relaxed);
        if standing == NEW {
            self.standing.store(USED, Relaxed);
        }
        standing == USED
    }

    pub fn give_up(&self) {
        self.standing.store(FUTILE, Relaxed);
    }
}

/// A tag of its own is quicker to read than one in a niche.
#[repr(u8)]
pub enum Op {
    Number(f64),
    Slot(u32),
    /// An exact constant.
    Fixed(Box<Value>),
    /// A constant that is not exact, or had not been computed when the routine was made.
    Constant(u32),
    /// A slot of the body `hops` functions further out, which `local` fills on first use.
    Lazy {
        hops: u32,
        slot: u32,
        local: u32,
    },
    Outer {
        hops: u32,
        slot: u32,
    },
    /// An input of the node, which is then known to have been read.
    Input {
        hops: u32,
        slot: u32,
        position: u32,
        only: Inputs,
    },
    /// Also leaves the value in a slot, for a guard.
    Keep(u32, Box<Op>),
    After(Box<(Box<[Statement]>, Op)>),
    Union(Box<[Op]>),
    Intersect(Box<[Op; 2]>),
    Meet(Box<Meet>),
    Check(Box<(Op, Arc<Bound>)>),
    SplitErrors(Box<Op>),
    Field(Box<(Op, FieldName)>),
    Build(Box<Instance>),
    /// Each piece, and whether it is spread.
    List(Box<[(Op, bool)]>),
    Index(Box<[Op; 2]>),
    Each(Box<Each>),
    Unary(Box<(Standard, Op)>),
    Binary(Box<(Standard, [Op; 2])>),
    Standard(Box<(Standard, Box<[Op]>)>),
    /// A function of the standard library, on the items of a list.
    Spread(Box<(Standard, Op)>),
    Connect(Box<Connective>),
    Call(Box<(Callee, Box<[Op]>)>),
    Match(Box<Match>),
    If(Box<If>),
}

pub enum Statement {
    Narrow {
        subject: Op,
        slot: u32,
        guard: Guard,
    },
    KeepFacts(u32),
    /// Fills the slot of an input.
    Load(Op),
}

/// A function of the standard library.
#[derive(Clone, Copy)]
pub struct Standard {
    pub native: &'static Native,
    pub target: Target,
}

/// An intersection with an exact constant.
pub struct Meet {
    pub operand: Op,
    pub bound: Arc<Bound>,
    pub is_bound_first: bool,
}

pub struct Instance {
    pub whole: Op,
    /// The spreads, and then the fields.
    pub parts: Box<[Op]>,
    pub build: Build,
}

pub struct Each {
    pub items: Op,
    pub slot: u32,
    pub slots_end: u32,
    pub body: Op,
    pub size: usize,
    pub is_filtered: bool,
}

pub struct Connective {
    pub function: Standard,
    pub decisive: bool,
    pub operands: [Op; 2],
}

pub struct Match {
    pub subject: Op,
    pub arms: Box<[Arm]>,
    /// Set once each pattern is known to be some whole structs.
    pub takes_wholes: AtomicBool,
}

pub struct Arm {
    pub pattern: Option<Op>,
    /// The pattern, once it is known to be an exact constant.
    pub fixed: OnceCell<Arc<Bound>>,
    pub part: Option<u32>,
    pub result: Op,
}

pub struct If {
    /// Each condition with its result.
    pub branches: Box<[[Op; 2]]>,
    pub otherwise: Op,
}
