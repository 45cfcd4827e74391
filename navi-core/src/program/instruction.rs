//! The flat code that the evaluator runs.
//!
//! An instruction reads its operands where they are, and leaves its result on a stack. A `skip`
//! counts instructions from the next one.

use std::sync::Arc;

use once_cell::sync::OnceCell;
use smallvec::SmallVec;

use super::native::Native;
use crate::{
    base::span::Span,
    error::Error,
    types::{
        recursion::Knot,
        structs::{Definition, Shape},
    },
    unknown::Relation,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// The result of the code before. The instruction uses it up.
    Stack,
    /// A parameter, `let` or narrowed name of the running body.
    Slot(u32),
    Constant(u32),
}

/// A top-level definition. Module 0 is the one that the code is in; the others count its `uses`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Target {
    pub module: u32,
    pub index: u32,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Global(Target),
    /// A function of this module that is written in the body `hops` functions further out.
    Local {
        hops: u32,
        index: u32,
    },
}

/// A function of the standard library that is written in Rust.
#[derive(Clone, Copy)]
pub struct Standard {
    pub target: Target,
    pub native: &'static Native,
}

/// A tag of its own is quicker to read than one in a niche.
#[repr(u8)]
pub enum Instruction {
    /// Stands in for a narrowing that nothing reads.
    Nothing,
    /// Tells an observer a value, and leaves it where it is.
    Hover(Operand),
    Push(Operand),
    Store(u32),
    Discard(u32),
    /// A mistake that the compiler found.
    Fail(Error),

    /// Computes a constant on first use, since its errors must wait till then.
    Need {
        constant: u32,
        entry: u32,
    },
    /// Fills a constant with a top-level value.
    Global {
        constant: u32,
        target: Target,
    },
    /// Computes a `let` on first use.
    Force {
        slot: u32,
        local: u32,
    },
    /// Pushes a slot of a body further out, which is computed first if it is a `let`.
    Outer {
        hops: u32,
        slot: u32,
        local: Option<u32>,
    },
    /// Notes in a slot the facts under which a block's definitions run, and skips their code.
    Block {
        facts: u32,
        skip: u32,
    },
    /// Skips the code that tries each definition of a block, unless the block is being checked.
    SkipUnlessChecked {
        skip: u32,
    },

    Union(u32),
    Intersect(Operand, Operand),
    /// Requires the top of the stack to lie within a declared type.
    Check {
        bound: Operand,
        subject: Box<str>,
    },
    /// Takes the errors out of an output, and keeps their messages in a slot.
    SplitErrors {
        messages: u32,
    },

    Field(Operand, Arc<str>),
    /// Pushes and checks the last of the `held` parts of one of the module's `builds`. If that part is
    /// `never`, so is the struct.
    Part {
        value: Operand,
        build: u32,
        held: u32,
        skip: u32,
    },
    Build {
        build: u32,
        parts: u32,
    },
    Define(Box<Define>),
    Tie(Box<Tie>),

    /// Makes a list of the values on the stack. Those at the positions in `spreads` are lists.
    List {
        count: u32,
        spreads: Box<[u32]>,
    },
    Index(Operand, Operand),
    Wildcard(Box<Wildcard>),
    /// Starts a `for`.
    Each(Operand),
    /// Puts the next item in its slot, or skips the body.
    Next {
        item: u32,
        slots_end: u32,
        skip: u32,
    },
    Repeat {
        back: u32,
    },
    Collect {
        is_filtered: bool,
    },

    Unary {
        function: Standard,
        operand: Operand,
    },
    Binary {
        function: Standard,
        left: Operand,
        right: Operand,
    },
    Call {
        callee: Callee,
        count: u32,
    },
    /// Calls a variadic function, with a list in place of its last arguments.
    CallWithList {
        callee: Callee,
        count: u32,
    },
    /// Calls a function on every value that its parameters allow.
    CheckFunction(Callee),
    /// Checks an argument of the running function.
    Accept {
        parameter: u32,
        bound: Operand,
    },
    /// Starts the body, or runs the Rust function that stands for it.
    Enter,
    Return(Operand),

    Match {
        subject: Operand,
        skip: u32,
    },
    /// Takes the part of what is left that lies in the pattern, or skips the arm.
    Arm {
        pattern: Option<Operand>,
        part: Option<u32>,
        skip: u32,
    },
    If,
    Test {
        condition: Operand,
        skip: u32,
    },
    Else,
    /// Ends an arm or a branch, and skips the others if nothing is left for them.
    Leave {
        skip: u32,
    },
    Join,
    Narrow {
        subject: Operand,
        slot: u32,
        guard: Box<Guard>,
    },
    /// Skips the right side of `and` or `or` if the left decides, and else assumes that it does not.
    Shortcut {
        decisive: bool,
        facts: u32,
        skip: u32,
    },
    Connect {
        decisive: bool,
        facts: u32,
        function: Standard,
    },
}

/// The stack holds the spreads, and then the fields.
#[derive(Clone)]
pub struct Build {
    pub whole: Operand,
    pub spreads: usize,
    pub positions: SmallVec<[u32; 4]>,
}

/// What a field of a struct declares for the items of the lists in it.
#[derive(Clone)]
pub struct Wildcard {
    pub whole: Operand,
    pub field: usize,
    /// The position in each list on the way, where that is known.
    pub path: Vec<Option<usize>>,
    /// Stands for the lists of those items instead.
    pub is_list: bool,
}

impl Wildcard {
    #[must_use]
    pub fn at(&self, position: Option<usize>) -> Self {
        Self { path: [&self.path[..], &[position]].concat(), ..*self }
    }
}

/// A struct definition, whose field types are on the stack.
pub struct Define {
    pub id: u64,
    pub shape: Arc<Shape>,
    /// The field types of a local struct may depend on arguments. It keeps its identity as long as
    /// they are the same as the first time. Absent where they cannot differ.
    pub first: Option<OnceCell<Definition>>,
}

/// A group of recursive collections, whose items are on the stack. One of them is the result.
pub struct Tie {
    pub(crate) knots: Box<[Knot]>,
    pub chosen: usize,
}

/// What a condition says about one name.
#[derive(Clone)]
pub enum Guard {
    Compare { path: Box<[Box<str>]>, relation: Relation, other: Operand },
    All(Box<[Guard]>),
    Any(Box<[Guard]>),
}

/// Where an instruction is written.
#[derive(Clone, Copy)]
pub struct Written {
    pub span: Span,
    /// Where the spans of its arguments, fields or arms are, among those of the module.
    pub first_part: u32,
    pub parts: u32,
    /// Part of a declared type or a pattern, which a trace leaves out.
    pub is_quiet: bool,
}

impl Operand {
    pub fn on_stack(self) -> usize {
        usize::from(matches!(self, Self::Stack))
    }

    pub fn is_constant(self) -> bool {
        matches!(self, Self::Constant(_))
    }
}

impl Instruction {
    pub fn skip_mut(&mut self) -> Option<&mut u32> {
        match self {
            Self::Block { skip, .. }
            | Self::SkipUnlessChecked { skip }
            | Self::Part { skip, .. }
            | Self::Match { skip, .. }
            | Self::Arm { skip, .. }
            | Self::Test { skip, .. }
            | Self::Leave { skip }
            | Self::Next { skip, .. }
            | Self::Shortcut { skip, .. } => Some(skip),
            _ => None,
        }
    }

    /// How many values an instruction that computes one takes off the stack.
    pub fn operands(&self) -> usize {
        match self {
            Self::Union(count)
            | Self::List { count, .. }
            | Self::Build { parts: count, .. }
            | Self::Call { count, .. }
            | Self::CallWithList { count, .. } => *count as usize,
            Self::Intersect(left, right)
            | Self::Index(left, right)
            | Self::Binary { left, right, .. } => left.on_stack() + right.on_stack(),
            Self::Field(operand, _)
            | Self::Unary { operand, .. }
            | Self::Part { value: operand, .. } => operand.on_stack(),
            Self::Check { bound, .. } => 1 + bound.on_stack(),
            Self::SplitErrors { .. } => 1,
            Self::Connect { .. } => 2,
            Self::Define(define) => define.shape.fields.len(),
            Self::Tie(tie) => tie.knots.len(),
            _ => 0,
        }
    }
}
