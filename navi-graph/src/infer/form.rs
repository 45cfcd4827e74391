//! What an input asks for, and noticing when an edit changes that but not the input's value.

use navi_core::Type;
use navi_core::internal::host::node_definition::code;
use navi_core::internal::infer::{Fault, InputValue, PortIndex};
use navi_core::internal::program::node_code::AcceptedType;

use crate::explain::control::Control;
use crate::explain::error::Error;
use crate::infer::inputs::{GraphInputs, TrialStates};
use crate::port::address::PortAddress;
use crate::store::graph::{Form, Graph};
use crate::store::input_source::InputSource;

/// Each option of a menu up to this long is tried against the requirements.
const MOST_OPTIONS_TRIED: usize = 256;

impl Graph {
    pub(crate) fn accepted_type(&self, input: PortAddress) -> Result<AcceptedType, Error> {
        let node = self.at(input.node);
        node.placed().accepted_type(input.port as usize, &node.state).map_err(Error::Evaluation)
    }

    /// A variadic input has the form of its next slot. The states in `plan` stand in for those upstream.
    pub(crate) fn form_of(&self, input: PortAddress, plan: &TrialStates) -> Result<Form, Error> {
        let (node, port) = (self.at(input.node), input.port as usize);
        let is_wired = node.input_source(input).far_end().is_some();
        let input = match node.input_source(input) {
            InputSource::Slots(slots) => input.at(slots.len().min(u16::MAX.into())),
            _ => input,
        };
        let wanted = self.accepted_type(input)?;
        let mut allowed = wanted.declared.clone();
        if wanted.is_in_requirement {
            let node_inputs =
                GraphInputs::new(self, node).after(plan).with(input, InputValue::Open);
            allowed = node
                .port_in(&node.placed().trial(&node_inputs, port).0, input.port_index())
                .value
                .set
                .clone();
        }
        let accepts = if wanted.domain.is_never() {
            allowed.clone()
        } else {
            wanted.declared | wanted.domain
        };
        let reads = code(&node.definition).inputs[port].reads;
        let read = (0..node.defined_inputs()).filter(|&it| reads.has(it) && it != port);
        let read = read.map(|it| node.port(PortIndex::Input(it)).value.set.clone()).collect();
        let mut form = Form { accepts, allowed, refused: Type::never(), read, is_wired };
        if wanted.is_in_requirement
            && let Control::Choice(options) = node.control(port, &form)
            && options.len() <= MOST_OPTIONS_TRIED
        {
            let is_refused = |option: &&Type| {
                let node_inputs =
                    GraphInputs::new(self, node).after(plan).with(input, InputValue::Set(option));
                let faults = node.placed().trial(&node_inputs, port).1.faults;
                faults.iter().any(|it| matches!(it.1, Fault::Unmet(..)) && node.is_about(input, it))
            };
            // Whether a slot is refused also depends on those that are yet to come.
            form.refused = options
                .iter()
                .map(|it| &it.value)
                .filter(|_| input.slot.is_none())
                .filter(is_refused)
                .collect();
        }
        Ok(form)
    }

    fn note_form(&mut self, input: PortAddress, plan: &TrialStates) {
        let key = (input.node, input.port_index());
        if !self.earlier_forms.contains_key(&key) && !self.at(input.node).is_stray(key.1) {
            let form = self.form_of(input, plan).ok();
            self.earlier_forms.insert(key, form);
        }
    }

    /// Whether what is on this input has a say in what the node's others ask for.
    pub(crate) fn is_tied(&self, input: PortAddress) -> bool {
        let node = self.at(input.node);
        code(&node.definition).tied.has(input.port as usize) && !node.state.is_empty()
    }

    /// Before a tied input changes, notes the forms that may depend on it.
    pub(crate) fn note_tied_forms(&mut self, changing: PortAddress, plan: &TrialStates) {
        let definition = self.at(changing.node).definition.clone();
        for (position, input) in code(&definition).inputs.iter().enumerate() {
            // A slot depends on those beside it.
            let is_other = position != changing.port as usize || changing.slot.is_some();
            if is_other && (input.is_in_requirement || input.reads != Default::default()) {
                self.note_form(PortAddress::of(changing.node, PortIndex::Input(position)), plan);
            }
        }
    }

    /// Notes the forms that can change when this is put on an input.
    pub(crate) fn note_forms_before(&mut self, input: PortAddress, new: &InputSource) {
        if self.is_tied(input) {
            self.note_tied_forms(input, &TrialStates::default());
        }
        // A wire in place of an equal value changes nothing else.
        let node = self.at(input.node);
        if new.far_end().is_some() != node.input_source(input).far_end().is_some()
            && node.was_fed(input.port_index())
        {
            self.note_form(input, &TrialStates::default());
        }
    }

    /// The inputs of a node that has just been inferred whose forms are not those that were noted.
    pub(crate) fn with_new_forms(&self, index: u32) -> impl Iterator<Item = PortIndex> {
        let noted = self
            .earlier_forms
            .range((index, PortIndex::Input(0))..)
            .take_while(move |it| it.0.0 == index);
        let is_new = move |(key, old): &(&(u32, PortIndex), &Option<Form>)| {
            let input = PortAddress::of(index, key.1);
            let control = |form| self.at(index).control(input.port as usize, form);
            match (*old, &self.form_of(input, &TrialStates::default()).ok()) {
                (Some(old), Some(new)) => {
                    old != new && (old.accepts != new.accepts || control(old) != control(new))
                }
                (old, new) => old != new,
            }
        };
        noted.filter(is_new).map(|it| it.0.1)
    }
}
