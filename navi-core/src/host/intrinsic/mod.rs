//! Rust functions behind `intrinsic def`.

mod argument;
mod function;
mod late;
mod result;

use std::{
    any::Any,
    borrow::Cow,
    panic::{self, AssertUnwindSafe},
    slice,
    sync::Arc,
};

use smallvec::SmallVec;

use crate::{
    base::budget::Budget,
    error::{Error, ErrorKind, misfit},
    program::{
        Arity,
        native::{Fidelity, HostFunction},
    },
    types::{
        Type, algebra, brief,
        fit::null_in,
        split,
        structs::{BUILTINS, StructBox},
    },
};
use argument::Refusal;
use result::Returned;

pub use function::IntrinsicFn;
pub use late::Late;

/// The most combinations of arguments that a function on plain values is called with.
const MOST_CALLS: usize = 256;

type Call = dyn Fn(&[Type]) -> Result<Returned, Refusal> + Send + Sync;

#[derive(Clone)]
pub struct Intrinsic {
    /// For each parameter, whether it takes whole sets.
    takes_sets: Arc<[bool]>,
    is_variadic: bool,
    /// What its Rust return type promises for any arguments.
    fidelity: Fidelity,
    call: Arc<Call>,
}

impl Intrinsic {
    pub fn shared<Signature>(function: impl IntrinsicFn<Signature>) -> Arc<dyn HostFunction> {
        Arc::new(function.into_intrinsic())
    }
}

impl HostFunction for Intrinsic {
    fn arity(&self) -> Arity {
        Arity { parameters: self.takes_sets.len(), is_variadic: self.is_variadic }
    }

    /// Calls the function on every combination of members, or gives `declared` if there are many.
    fn call(
        &self,
        name: &str,
        arguments: &[Type],
        declared: &Type,
        budget: &mut Budget,
    ) -> Result<(Type, Fidelity), Error> {
        let takes_sets = |position: usize| self.takes_sets[position.min(self.takes_sets.len() - 1)];
        let choices = arguments.iter().enumerate().map(|(position, argument)| {
            match takes_sets(position) || is_plain(argument) {
                true => Some(Cow::Borrowed(slice::from_ref(argument))),
                false => members(argument).map(Cow::Owned),
            }
        });
        let choices: SmallVec<[_; 4]> = choices.collect();
        let calls =
            choices.iter().map(|members| members.as_ref().map_or(usize::MAX, |it| it.len()));
        let calls = calls.fold(1, usize::saturating_mul);
        if calls > MOST_CALLS {
            return Ok((declared.clone(), self.fidelity));
        }
        let failure = |message: String| Error::new(ErrorKind::Intrinsic, message);
        let (mut results, mut is_exact) = (SmallVec::<[Type; 1]>::with_capacity(calls), true);
        for mut combination in 0..calls {
            budget.spend(8 + arguments.len())?;
            let picked = choices.iter().flatten().map(|members| {
                let position = combination % members.len();
                combination /= members.len();
                members[position].clone()
            });
            let picked: SmallVec<[_; 4]> = picked.collect();
            let returned = panic::catch_unwind(AssertUnwindSafe(|| (self.call)(&picked))).map_err(
                |payload| failure(format!("`{name}` panicked: {}", panic_text(&*payload))),
            )?;
            results.push(match returned {
                Ok(Returned::Value(value)) => value,
                Ok(Returned::Plain(value)) => {
                    is_exact &= value.is_single();
                    value
                }
                Ok(Returned::Nothing) => {
                    null_in(declared).unwrap_or_else(|| declared & Type::null())
                }
                Ok(Returned::Failure(message)) if names_errors(declared) => Type::from_box(
                    StructBox::checked(&BUILTINS.error, [message.into()].into_iter().collect()),
                ),
                Ok(Returned::Failure(message)) => {
                    return Err(failure(format!("`{name}` failed: {message}")));
                }
                Err(Refusal::OutOfRange) => return Ok((declared.clone(), self.fidelity)),
                Err(Refusal::WrongType(rust_type, value)) => {
                    let value = brief(&value);
                    return Err(failure(format!(
                        "the Rust function for `{name}` takes `{rust_type}`, but is given `{value}`"
                    )));
                }
            });
        }
        let result = algebra::union_all(&results, budget)?;
        if algebra::is_subset(&result, declared, budget)? {
            let is_total = !result.is_never() && results.iter().all(|it| !it.is_never());
            let is_single = results.iter().all(Type::is_single) && !self.takes_sets.contains(&true);
            return Ok((result, Fidelity { is_exact, is_total, is_single }));
        }
        let mut error = misfit::error(
            ErrorKind::ReturnType,
            &format!("the result of `{name}`"),
            &result,
            declared,
        );
        error.0.help = Some("fix the Rust function, or widen the declared type".to_owned());
        Err(error)
    }
}

fn names_errors(declared: &Type) -> bool {
    declared.structs().boxes.iter().any(|single| *single.definition() == BUILTINS.error)
}

fn is_plain(ty: &Type) -> bool {
    ty.is_single() && ty.as_box().is_none_or(|it| it.fields().is_empty())
}

/// Each plain value of a type, if they are few.
fn members(ty: &Type) -> Option<Vec<Type>> {
    split::cases(ty, MOST_CALLS).filter(|cases| cases.iter().all(is_plain))
}

pub fn panic_text(payload: &(dyn Any + Send)) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}
