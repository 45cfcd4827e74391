//! The compiled definitions of one module. They all share one list of instructions.

use std::sync::Arc;

use ahash::HashMap;
use once_cell::sync::OnceCell;

use super::{
    Arity,
    instruction::{Build, Instruction, Operand, Written},
    native::HostFunction,
    node_code::NodeCode,
    notes::Notes,
};
use crate::{base::span::Span, program::native::Native, unknown::Value};

#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub written: Vec<Written>,
    pub part_spans: Vec<Span>,
    pub builds: Vec<Build>,
    /// Where the code of the constants starts.
    pub constant_code: u32,
    /// Racing threads each compute a value and one wins, so none ever waits for another.
    pub constants: Vec<OnceCell<Value>>,
    pub globals: Vec<Global>,
    pub locals: Vec<Local>,
    /// The top-level functions come first.
    pub functions: Vec<Function>,
    pub nodes: Vec<Arc<NodeCode>>,
    pub assertions: Vec<Assertion>,
    /// The values in `#[meta]`, each named by its key.
    pub meta: Vec<Global>,
    /// Those of the top-level definitions that have any.
    pub notes: HashMap<Box<str>, Arc<Notes>>,
    /// From each name in a `#[was]` to today's.
    pub renamed: HashMap<Box<str>, Box<str>>,
    /// How deeply the deepest expression is nested.
    pub nesting: usize,
}

/// A top-level `let`, struct or enum.
pub struct Global {
    pub name: Arc<str>,
    pub span: Span,
    pub entry: u32,
    pub slots: u32,
    pub is_struct: bool,
    pub value: OnceCell<Value>,
}

pub struct Assertion {
    pub condition: Global,
    /// The operands of its outermost operation, for the message if it fails.
    pub operands: Vec<Global>,
    pub is_operator: bool,
}

/// A lazy definition in a body. Each has its own slot, which a `for` clears for each item.
pub struct Local {
    pub name: Arc<str>,
    pub span: Span,
    pub entry: u32,
    pub slot: u32,
    /// The slot that holds the facts under which it runs.
    pub facts: u32,
    pub sort: LocalSort,
    /// Whether its value is a set that is written down.
    pub is_constant: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LocalSort {
    InBlock,
    Struct,
    /// It stands directly in a node, and names its own unknowns.
    InNode,
    /// Its code is its declared type. That only runs as a definition if inputs need each other.
    Input {
        position: u32,
    },
}

pub struct Function {
    pub name: Arc<str>,
    pub span: Span,
    pub parameters: Box<[Parameter]>,
    pub is_variadic: bool,
    pub is_unchecked: bool,
    /// Whether it is checked, and retried after an error, with one unknown for each parameter.
    pub takes_unknowns: bool,
    pub returns: Option<Operand>,
    pub implementation: Implementation,
    /// The code checks the arguments, and then at `body`, starts on the result.
    pub entry: u32,
    pub body: u32,
    /// The parameters are the first slots.
    pub slots: u32,
}

pub struct Parameter {
    pub name: Arc<str>,
    pub bound: Operand,
}

#[derive(Clone, Default)]
pub enum Implementation {
    Navi,
    Native(&'static Native),
    Host(Arc<dyn HostFunction>),
    /// A host function that is not at hand, as at compile time.
    #[default]
    Unbound,
}

impl Code {
    /// The value of an operand that is a constant, if it has been computed.
    pub fn known(&self, operand: Operand) -> Option<&Value> {
        let Operand::Constant(index) = operand else { return None };
        self.constants[index as usize].get()
    }
}

impl Function {
    /// The parameter that takes the argument at `position`.
    pub fn parameter(&self, position: usize) -> &Parameter {
        &self.parameters[position.min(self.parameters.len() - 1)]
    }

    pub fn arity(&self) -> Arity {
        Arity { parameters: self.parameters.len(), is_variadic: self.is_variadic }
    }
}
