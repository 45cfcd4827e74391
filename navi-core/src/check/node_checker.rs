//! Checks a node, with an unknown value on each input.

use crate::base::span::Span;
use crate::error::{Error, ErrorKind, misfit};
use crate::eval::Machine;
use crate::infer::Inference;
use crate::program::Module;
use crate::program::instruction::Callee;
use crate::program::node_code::{Activity, NodeCode};
use crate::types::fit::Fit;
use crate::types::{Type, algebra, brief};
use crate::unknown::{Traits, Value};

/// Returns the number of steps that it took, too.
pub fn check<'a>(
    machine: Machine<'a>,
    node: &'a NodeCode,
    takes_unknowns: bool,
) -> (Result<(), Error>, u64) {
    let (module, inference) = (machine.module(), Inference::new(machine, node, 0));
    let mut checker = NodeChecker { inference, module, node, takes_unknowns };
    (checker.run(), checker.inference.machine.steps_used())
}

struct NodeChecker<'a> {
    inference: Inference<'a>,
    /// If not, an input is its whole declared type.
    takes_unknowns: bool,
    module: &'a Module,
    node: &'a NodeCode,
}

impl NodeChecker<'_> {
    fn run(&mut self) -> Result<(), Error> {
        let node = self.node;
        self.inference.machine.open_node(node);
        for position in node.input_order.iter().map(|&it| it as usize) {
            let outcome = self.input(position);
            let value = self.or_spoiled(outcome)?;
            let name = self.module.code.locals[node.inputs[position].local as usize].span;
            self.inference.machine.hover(&value, name);
            self.inference.machine.set_input(&node.inputs[position], value);
        }
        for requirement in &node.requirements {
            let outcome =
                requirement.otherwise.map(|text| self.inference.texts(text).map(Value::from));
            outcome.map(|outcome| self.or_spoiled(outcome)).transpose()?;
            match self.inference.requirement(requirement) {
                Ok(Fit::Impossible) => {
                    self.mistake("this requirement never holds".into(), requirement.condition.span)?
                }
                Ok(_) => {}
                Err(error) => self.inference.machine.object(error)?,
            }
        }
        for local in node.locals.clone() {
            self.local(local)?;
        }
        for index in node.functions.clone() {
            let outcome = self.inference.machine.check_function(Callee::Local { hops: 0, index });
            self.or_spoiled(outcome)?;
        }
        for (position, (output, port)) in node.outputs.iter().zip(&node.output_ports).enumerate() {
            let value = self.local(output.local)?;
            self.inference
                .require_slots(position, &value)
                .or_else(|error| self.inference.machine.object(error))?;
            if value.set.is_never() && value.is_exact() {
                let message =
                    format!("the output `{}` has no value, whatever the inputs", port.name);
                self.mistake(message, output.result_span)?;
            }
            let outcome = output.otherwise.map(|text| self.inference.texts(text).map(Value::from));
            outcome.map(|outcome| self.or_spoiled(outcome)).transpose()?;
        }
        Ok(())
    }

    fn or_spoiled(&mut self, outcome: Result<Value, Error>) -> Result<Value, Error> {
        outcome.or_else(|error| {
            self.inference.machine.object(error).map(|()| Value::missing(Traits::SPOILED))
        })
    }

    fn mistake(&mut self, message: String, span: Span) -> Result<(), Error> {
        self.inference
            .machine
            .object(Error::new(ErrorKind::VariableType, message).at(&self.module.origin, span))
    }

    fn local(&mut self, local: u32) -> Result<Value, Error> {
        let outcome = self.inference.machine.local(local).cloned();
        self.or_spoiled(outcome)
    }

    /// Gives an input every value that it may have, and tries its default and its conversion.
    fn input(&mut self, position: usize) -> Result<Value, Error> {
        let (input, name) = (&self.node.inputs[position], &self.node.input_ports[position].name);
        self.inference.start_cell(input.slot);
        let declared = self.inference.declared(input)?.into_owned();
        if declared.has(Traits::SPOILED) {
            return Ok(declared);
        }
        if let Some(condition) = &input.condition {
            let slot = self.inference.machine.context.one_of(Type::uint().into())?;
            if self.inference.activity(condition, slot)? == Activity::Off {
                self.mistake(format!("the input `{name}` is always off"), condition.snippet.span)?;
            }
        }
        if let Some(default) = input.default {
            let value = self.inference.snippet(default)?;
            if !misfit::fits(&value.set, &declared.set, &mut self.inference.machine.context.budget)?
            {
                let error = misfit::error(
                    ErrorKind::VariableType,
                    &format!("the default of `{name}`"),
                    &value.set,
                    &declared.set,
                );
                return Err(error.at(&self.module.origin, default.span));
            }
        }
        if declared.set.is_never() {
            self.mistake(
                format!("the input `{name}` is always `never`, so nothing can be wired to it"),
                input.bound.span,
            )?;
            return Ok(Value::missing(Traits::SPOILED));
        }
        if !declared.is_exact() && !declared.has(Traits::VARIES) {
            let message = format!(
                "the type of `{name}` is computed as `{}`, which may hold more than is meant",
                brief(&declared.set)
            );
            let help = format!(
                "no wire can be certain to fit it; declare a plain type, and state the rest: `require number::mod({name}, 2) == 0;`"
            );
            self.inference.machine.doubt(
                Error::new(ErrorKind::Doubtful, message)
                    .with_help(help)
                    .at(&self.module.origin, input.bound.span),
            );
        }
        if let Some(conversion) = input.conversion {
            let domain = self.inference.domain(conversion.0)?.into_owned();
            let made = self.inference.converted(conversion, domain.into())?;
            if !made.has(Traits::SPOILED)
                && !algebra::overlaps(
                    &made.set,
                    &declared.set,
                    &mut self.inference.machine.context.budget,
                )?
            {
                let (made, wanted) = (brief(&made.set), brief(&declared.set));
                self.mistake(
                    format!("this conversion gives `{made}`, but `{name}` must be `{wanted}`"),
                    conversion.1,
                )?;
                return Ok(Value::missing(Traits::SPOILED));
            }
        }
        let is_variadic = self.node.input_ports[position].is_variadic;
        let declared = if is_variadic { self.inference.any_list(&declared)? } else { declared };
        if !self.takes_unknowns && !is_variadic {
            return Ok(declared);
        }
        Ok(self.inference.machine.context.one_of(declared)?)
    }
}
