//! Evaluates an `assert`, and says why it fails.

use crate::{
    base::limits::Limits,
    error::{Error, ErrorKind},
    eval::Machine,
    program::{Module, code::Assertion},
    types::{Type, brief},
    unknown::Traits,
};

pub fn verify<'a>(
    machine: &mut Machine<'a>,
    module: &Module,
    assertion: &'a Assertion,
) -> Result<(), Error> {
    let value = machine.evaluate(&assertion.condition)?;
    if value.set.as_bool() == Some(true) || value.has(Traits::SPOILED) {
        return Ok(());
    }
    let show = |operand| Ok(format!("`{}`", brief(&machine.evaluate(operand)?.set)));
    let shown = assertion.operands.iter().map(show).collect::<Result<Vec<_>, Error>>()?;
    let mut message = format!("this assertion is `{}`, not `true`", brief(&value.set));
    match &shown[..] {
        [] => {}
        [only] => message += &format!(": its operand is {only}"),
        [others @ .., last] => {
            message += &format!(": its operands are {} and {last}", others.join(", "))
        }
    }
    let help = (value.set == Type::bool() && assertion.is_operator).then(|| {
        "operators compare values; to compare sets, use `set::equals` or `set::isSubset`".into()
    });
    let error = Error::new(ErrorKind::Assertion, message).with_optional_help(help);
    Err(error
        .with_types(&value.set, Some(&true.into()))
        .at(&module.origin, assertion.condition.span))
}

/// Evaluates the assertion at `position`, with the host's functions.
pub fn run_assertion(module: &Module, position: usize, limits: Limits) -> Result<(), Error> {
    verify(&mut Machine::new(module, limits), module, &module.code.assertions[position])
}
