//! Judges the requirements of a node, and lets all that comes after assume them.

use super::{Fault, Inference, PortIndex};
use crate::{
    error::{ErrorKind, misfit},
    eval::Outcome,
    program::node_code::{PortState, Requirement},
    types::{Type, algebra, fit::Fit, structs::BUILTINS},
    unknown::Traits,
};

impl Inference<'_> {
    /// `fits` has each tied input with its own fit. A requirement counts in those that it mentions.
    pub(super) fn assume_requirements(&mut self, fits: &mut [(usize, PortState)]) {
        let node = self.node;
        let terms: Vec<_> =
            node.inputs.iter().map(|it| self.machine.slot(it.slot).about.term.clone()).collect();
        if let Err(error) = self.assume_facts() {
            self.fail(PortIndex::Input(0), error);
        }
        for (position, requirement) in node.requirements.iter().enumerate() {
            let is_mentioned =
                |input: usize| requirement.inputs.binary_search(&(input as u32)).is_ok();
            let fed = fits
                .iter()
                .filter(|it| is_mentioned(it.0) && it.1.fit.is_some())
                .map(|it| it.0)
                .max();
            let input = fed.or(requirement.inputs.last().map(|&it| it as usize));
            let port_index = input
                .or((!node.inputs.is_empty()).then_some(0))
                .map_or(PortIndex::Output(0), PortIndex::Input);
            let mentioned = || requirement.inputs.iter().map(|&it| &terms[it as usize]);
            let rests_on_facts =
                mentioned().any(|own| self.assumed.iter().any(|it| it.shares_value_with(own)));
            self.start_cell(node.slots + position as u32);
            let verdict = match self.requirement(requirement) {
                Ok(Fit::Certain) if rests_on_facts => Fit::Possible,
                Ok(Fit::Impossible) => {
                    match requirement.otherwise.map_or(Ok(Type::never()), |it| self.texts(it)) {
                        Ok(texts) => {
                            self.update.faults.push((port_index, Fault::Unmet(position, texts)))
                        }
                        Err(error) => self.fail(port_index, error),
                    }
                    self.is_unmet = true;
                    Fit::Impossible
                }
                Ok(verdict) => verdict,
                // It may count on the one that does not hold.
                Err(_) if self.is_unmet => Fit::Possible,
                Err(error) => {
                    self.fail(port_index, error);
                    Fit::Possible
                }
            };
            if verdict == Fit::Possible {
                self.update.is_doubtful = true;
                self.assumed.extend(mentioned().cloned());
            }
            for (_, port) in fits.iter_mut().filter(|it| is_mentioned(it.0)) {
                port.fit = port.fit.map(|own| own.min(verdict));
            }
        }
    }

    /// Whether a requirement holds. If it may, it is assumed from here on.
    pub fn requirement(&mut self, requirement: &Requirement) -> Outcome<Fit> {
        let condition = match self.snippet(requirement.condition) {
            // It asks nothing while an input that it reads is off.
            Err(error) if error.kind() == ErrorKind::Inactive => return Ok(Fit::Certain),
            outcome => outcome?,
        };
        let may_not_apply = requirement.inputs.iter().any(|&it| self.perhaps_off.has(it as usize));
        let context = &mut self.machine.context;
        if !algebra::is_subset(&condition.set, &BUILTINS.bool, &mut context.budget)? {
            let error = misfit::error(
                ErrorKind::VariableType,
                "a requirement",
                &condition.set,
                &BUILTINS.bool,
            );
            return Err(self.at(error, requirement.condition.span));
        }
        match condition.set.as_bool() {
            _ if condition.has(Traits::SPOILED) => return Ok(Fit::Possible),
            Some(true) if condition.is_exact() => return Ok(Fit::Certain),
            _ if may_not_apply => return Ok(Fit::Possible),
            // Even a test on sets that are too wide is not certainly false.
            Some(false) if condition.is_exact() || condition.has(Traits::VARIES) => {
                return Ok(Fit::Impossible);
            }
            None if condition.set.is_never() => return Ok(Fit::Impossible),
            _ => {}
        }
        let facts = context.facts();
        context.assume(&condition, true);
        if self.assume_facts()? {
            return Ok(Fit::Possible);
        }
        self.machine.context.return_to(facts);
        Ok(Fit::Impossible)
    }

    /// Tightens the tied inputs by the facts, unless that would leave one without a value.
    fn assume_facts(&mut self) -> Outcome<bool> {
        let (node, machine) = (self.node, &mut self.machine);
        if !machine.context.has_facts() {
            return Ok(true);
        }
        let mut tighter = Vec::new();
        for (_, input) in node.inputs.iter().enumerate().filter(|it| node.tied.has(it.0)) {
            let value = machine.slot(input.slot).clone();
            if !value.set.is_never() {
                tighter.push((input, machine.context.tighten(value)?));
            }
        }
        if tighter.iter().any(|it| it.1.set.is_never()) {
            return Ok(false);
        }
        for (input, value) in tighter {
            let one = machine.context.one_of(value)?;
            machine.set_input(input, one);
        }
        machine.keep_facts(node.facts);
        Ok(true)
    }
}
