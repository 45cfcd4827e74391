//! Expressions with their names resolved to slots, which is what the evaluator runs.

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

use super::Native;
use crate::{
    base::span::Span,
    error::Error,
    host::intrinsic::Intrinsic,
    types::{
        Type,
        recursion::Knot,
        structs::{Definition, Shape},
    },
};

pub struct Code {
    pub op: Op,
    pub span: Span,
}

/// A top-level definition. Module 0 is the one that the code is in; the others count its `uses`.
#[derive(Clone, Copy)]
pub struct Target {
    pub module: u32,
    pub index: u32,
}

/// A local definition, in the body that lies `hops` functions further out.
#[derive(Clone, Copy)]
pub struct Place {
    pub hops: u32,
    pub index: u32,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Global(Target),
    Local(Place),
}

#[repr(u64)]
pub enum Op {
    Constant(Type),
    /// Code that reads no local. It runs when first reached, since its errors must wait till then.
    Cached(Box<(OnceLock<Type>, Code)>),
    Global(Target),
    Local(Place),
    /// An argument of a compiled expression, which is read where the host keeps it.
    Argument(u32),
    /// A mistake that the resolver found, and the code inside it for the checker to go on with.
    Fail(Error, Box<[Code]>),
    Union(Box<[Code]>),
    Intersection(Box<[Code]>),
    Field(Box<Code>, Box<(Box<str>, Span)>),
    Instance(Box<Instance>),
    Define(Box<Define>),
    Bounded(Box<Bounded>),
    Call(Callee, Box<[Code]>),
    Chain(Box<Code>, Box<[(Callee, Code)]>),
    Match(Box<Match>),
    If(Box<[(Code, Code)]>, Box<Code>),
    Block(Box<Block>),
    Tie(Box<Tie>),
    Input(Box<Input>),
    Output(Box<Output>),
}

pub struct Instance {
    /// Evaluates to the whole struct.
    pub whole: Code,
    pub spreads: Box<[Code]>,
    pub fields: Box<[(usize, Code)]>,
}

/// A struct definition, which evaluates to the whole struct.
pub struct Define {
    pub id: u64,
    pub shape: Arc<Shape>,
    pub bounds: Box<[Code]>,
    /// The field types of a local struct may depend on arguments. It keeps its identity as long as
    /// they are the same as the first time. Absent where they cannot differ.
    pub first: Option<OnceLock<Definition>>,
}

pub struct Bounded {
    pub name: Arc<str>,
    pub bound: Code,
    pub value: Code,
}

pub struct Match {
    pub subject: Code,
    pub arms: Box<[Arm]>,
    /// Holds the part that the current arm takes.
    pub slot: u32,
}

pub struct Arm {
    pub pattern: Option<Code>,
    pub reads_part: bool,
    pub result: Code,
    pub span: Span,
}

/// Its definitions are lazy, so only the checker needs to know which they are.
pub struct Block {
    pub locals: Range<u32>,
    pub functions: Range<u32>,
    pub result: Code,
}

/// The items of a group of recursive collections, one of which is the result.
pub struct Tie {
    pub items: Box<[(Knot, Code)]>,
    pub chosen: usize,
}

pub struct Input {
    pub index: usize,
    pub name: Arc<str>,
    pub bound: Code,
    /// The slots of the inputs that `bound` reads.
    pub depends_on: Box<[u32]>,
    pub conversion: Option<(Callee, Span)>,
    pub default: Option<Code>,
}

pub struct Output {
    pub index: usize,
    pub name: Arc<str>,
    pub bound: Option<Code>,
    pub value: Code,
    pub otherwise: Option<Code>,
}

/// The definitions inside one function, `let`, node or expression, however deep in its blocks.
/// Nothing in a body runs twice in one call, so each local has a slot of its own.
#[derive(Default)]
pub struct Body {
    /// `None` for a parameter or a `match` binding, which is filled before it can be read.
    pub locals: Vec<Option<Local>>,
    pub functions: Vec<Option<Function>>,
}

pub struct Local {
    pub name: Arc<str>,
    pub code: Code,
}

pub struct Function {
    pub name: Arc<str>,
    pub parameters: Box<[(Box<str>, Code)]>,
    pub is_variadic: bool,
    pub is_unchecked: bool,
    pub returns: Option<Code>,
    /// The parameters are its first slots.
    pub body: Body,
    pub implementation: Implementation,
    pub span: Span,
}

pub enum Implementation {
    Navi(Code),
    Native(Native),
    Host(Intrinsic),
    /// A host function that is not at hand, as at compile time.
    Unbound,
}

impl Code {
    /// The value, if it is known without running anything.
    #[inline]
    pub fn known(&self) -> Option<&Type> {
        match &self.op {
            Op::Constant(value) => Some(value),
            Op::Cached(cached) => cached.0.get(),
            _ => None,
        }
    }

    pub fn is_closed(&self) -> bool {
        matches!(self.op, Op::Constant(_) | Op::Cached(_) | Op::Global(_))
    }

    /// Where the value comes from: for a block, its last expression.
    pub fn result_span(&self) -> Span {
        if let Op::Block(block) = &self.op { block.result.result_span() } else { self.span }
    }
}

impl Function {
    /// The parameter that takes the argument at `position`.
    #[inline]
    pub fn parameter(&self, position: usize) -> &(Box<str>, Code) {
        &self.parameters[position.min(self.parameters.len() - 1)]
    }

    pub fn arity(&self) -> super::Arity {
        super::Arity { parameters: self.parameters.len(), is_variadic: self.is_variadic }
    }
}
