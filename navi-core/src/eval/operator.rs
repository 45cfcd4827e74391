//! Operators, and other calls of the standard library with one or two arguments. They need no frame.

use super::{Machine, Outcome, ValueRef, frame::Mode, native};
use crate::{
    base::budget::{Budget, Metered},
    error::misfit,
    program::{
        Module,
        instruction::{Callee, Operand, Standard},
        native::Role,
    },
    types::structs::BUILTINS,
    unknown::{Traits, Value},
};

impl<'a> Machine<'a> {
    pub(super) fn unary(&mut self, function: Standard, operand: Operand) -> Outcome {
        let operand = self.take(operand);
        // An operand that is handed back lets `infer::passing` see through a conversion. Without this, the
        // `batch` benchmark takes 17% more instructions.
        if function.native.role.keeps(&self.arena.get(operand).set) {
            self.stack.push(operand);
            return Ok(self.context.budget.spend(1)?);
        }
        self.call_standard(function, &[operand])
    }

    pub(super) fn binary(&mut self, function: Standard, left: Operand, right: Operand) -> Outcome {
        let operands = self.take_pair(left, right);

        self.call_standard(function, &operands)
    }

    fn call_standard(&mut self, function: Standard, operands: &[ValueRef<'a>]) -> Outcome {
        let pair = [self.arena.get(operands[0]), self.arena.get(operands[operands.len() - 1])];
        let arguments = &pair[..operands.len()];
        if are_accepted(function, self.frame.module, arguments, &mut self.context.budget)? {
            let result = native::apply(&mut self.context, function.native, arguments)?;
            self.push(result);
            return Ok(());
        }
        // A call with a frame says what is wrong.
        self.stack.extend_from_slice(operands);
        self.call(Callee::Global(function.target), operands.len(), Mode::Run)
    }

    pub(super) fn shortcut(&mut self, decisive: bool, facts: u32, skip: u32) {
        let left = self.read(Operand::Stack);
        if left.set.as_bool() == Some(decisive) || (left.set.is_never() && left.is_exact()) {
            self.frame.pc += skip;
            return;
        }
        self.keep_facts(facts);
        self.context.assume(self.arena.get(self.peek(Operand::Stack)), !decisive);
    }

    /// The right side may have no value in the runs that the left decides.
    pub(super) fn connect(&mut self, decisive: bool, facts: u32, function: Standard) -> Outcome {
        self.return_to_kept_facts(facts);
        let operands = self.take_pair(Operand::Stack, Operand::Stack);
        let [left, right] = operands.map(|it| self.arena.get(it));
        if right.set.is_never() && !right.has(Traits::SPOILED) && left.set.is(&BUILTINS.bool) {
            let decided = self.context.restrict(left, decisive.into())?;
            self.push(decided);
            return Ok(());
        }
        self.call_standard(function, &operands)
    }
}

#[inline]
fn are_accepted(
    function: Standard,
    module: &Module,
    arguments: &[&Value],
    budget: &mut Budget,
) -> Metered<bool> {
    if let Role::Arithmetic(_) = function.native.role {
        return Ok(arguments.iter().all(|it| it.set.is_only_numbers()));
    }
    let code = &module.used(function.target.module).code;
    let function = &code.functions[function.target.index as usize];
    for (position, argument) in arguments.iter().enumerate() {
        let Some(declared) = code.known(function.parameter(position).bound) else {
            return Ok(false);
        };
        if !misfit::fits(&argument.set, &declared.set, budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}
