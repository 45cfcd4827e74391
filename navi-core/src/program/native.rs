//! Functions that are written in Rust: the standard library's, and the host's.

use super::Arity;
use crate::{
    base::budget::{Budget, Metered},
    error::Error,
    types::{Type, number},
    unknown::{Arithmetic, Context, Relation, TextRole, Value},
};

pub type UnaryFn = fn(&Type, &mut Budget) -> Metered<Type>;
pub type BinaryFn = fn(&Type, &Type, &mut Budget) -> Metered<Type>;

/// A function of the standard library. Its arguments are checked, and its result is trusted.
pub struct Native {
    pub apply: Apply,
    pub role: Role,
    /// Takes the operands and the result.
    pub fidelity: fn(&[&Type], &Type) -> Fidelity,
}

#[derive(Clone, Copy)]
pub enum Apply {
    Unary(UnaryFn),
    Binary(BinaryFn),
    /// Takes any number of arguments, two at a time. Without any, it gives the second function's.
    Fold(BinaryFn, fn() -> Type),
    Many(fn(&[&Type], &mut Budget) -> Metered<Type>),
    /// Works on whole values, and so needs neither a role nor a fidelity.
    OnValues(fn(&mut Context, &[&Value]) -> Metered<Value>),
}

/// What a function means for unknowns, beyond what it does to their sets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    Arithmetic(Arithmetic),
    Compare(Relation),
    Text(TextRole),
    Not,
    /// `and` or `or`, with the truth value that decides it.
    Connective(bool),
    IsSubset,
    Equals,
    /// `toString`.
    Spell,

    /// Makes a collection, and so may be given a recursive type that is not whole yet.
    Collect,
}

impl Role {
    /// Whether the function leaves each value of a set as it is.
    pub fn keeps(self, set: &Type) -> bool {
        match self {
            Self::Arithmetic(Arithmetic::Floor | Arithmetic::Ceil | Arithmetic::Round) => {
                number::integer_ends(set).is_some()
            }
            Self::Spell => set.is_only_strings(),
            _ => false,
        }
    }
}

/// How the result of a function on some sets relates to its results on their members.
#[derive(Clone, Copy)]
pub struct Fidelity {
    /// It holds nothing else.
    pub is_exact: bool,
    /// Each choice of members has a result.
    pub is_total: bool,
    /// None has more than one.
    pub is_single: bool,
}

/// The Rust function behind an `intrinsic def`.
pub trait HostFunction: Send + Sync {
    fn arity(&self) -> Arity;

    fn call(
        &self,
        name: &str,
        arguments: &[Type],
        declared: &Type,
        budget: &mut Budget,
    ) -> Result<(Type, Fidelity), Error>;
}
