//! What a node's definition says of one call: whether its inputs fit, and what it must return.

use std::sync::{Arc, Mutex};

use navi_core::internal::host::node_definition::{is_tied, port_counts};
use navi_core::internal::host::placed::{Edited, Placed};
use navi_core::internal::infer::{InputValue, NodeInputs, PortIndex};
use navi_core::internal::program::node_code::{Activity, NodeState};
use navi_core::internal::types::brief;
use navi_core::{Fit, NodeDefinition, Type};

use super::given::{Given, Supplied};
use super::promise::Promise;
use super::streams::{inflow, outflow};
use super::{miscounted, missing_input};
use crate::bind::function::Bound;
use crate::bind::items::Seen;
use crate::bind::output::Returned;
use crate::bind::value::Value;
use crate::failure::{FailureKind, Reason};
use crate::lock::lock;

pub(crate) struct Terms {
    pub definition: NodeDefinition,
    pub state: NodeState,
    is_coarse: bool,
    /// If some input is a stream: the type on each, and what has come through those that are.
    streamed: Vec<(Supplied, Option<Arc<Mutex<Seen>>>)>,
}

impl Terms {
    /// Also makes each stream among the values check its items.
    pub fn new(
        definition: &NodeDefinition,
        function: &Bound,
        values: &mut [Supplied],
    ) -> Result<Self, Reason> {
        let state = infer(definition, &Given::new(definition, values))?;
        let mut streamed = Vec::new();
        let is_read_by_item = |(port_index, value): &Supplied| {
            matches!(*port_index, PortIndex::Input(input) if function.parameters[input].is_stream)
                && (value.is_stream() || value.item_count().is_some())
        };
        if values.iter().any(is_read_by_item) {
            for supplied in values {
                let (stand_in, mut seen) =
                    ((supplied.0, Value::plain(supplied.1.navi_type().clone())), None);
                if let Some(input) = supplied.0.input().filter(|_| is_read_by_item(supplied)) {
                    supplied.1 = inflow(
                        &supplied.1,
                        &definition.inputs()[input],
                        &state.ports[input].value.set,
                        seen.insert(Arc::default()),
                    );
                }
                streamed.push((stand_in, seen));
            }
        }
        Ok(Self {
            definition: definition.clone(),
            state,
            is_coarse: function.parameters.iter().any(|it| it.is_coarse),
            streamed,
        })
    }

    /// Why the node fails for what came through a stream, whatever its function has made of that.
    pub fn verdict(&self) -> Option<Reason> {
        self.streamed.iter().find_map(|it| lock(it.1.as_ref()?).verdict.clone())
    }

    /// The terms now that the lengths of streams are known, if any is.
    pub fn revised(&self) -> Result<Option<NodeState>, Reason> {
        self.verdict().map_or(Ok(()), Err)?;
        if self
            .streamed
            .iter()
            .all(|it| it.1.as_ref().is_none_or(|seen| lock(seen).list().is_none()))
        {
            return Ok(None);
        }
        let revised =
            |((port_index, value), seen): &(Supplied, Option<Arc<Mutex<Seen>>>)| match seen {
                Some(seen) => {
                    let list = lock(seen)
                        .list()
                        .map_or_else(|| value.navi_type().clone(), |it| it & value.navi_type());
                    (*port_index, Value::stream(list, std::iter::empty(), Arc::default()))
                }
                None => (*port_index, value.clone()),
            };
        infer(&self.definition, &Given::of(&self.streamed.iter().map(revised).collect::<Vec<_>>()))
            .map(Some)
    }

    pub(super) fn promise<'t>(&'t self, state: &'t NodeState, output: usize) -> Promise<'t> {
        Promise { definition: &self.definition, state, output, is_coarse: self.is_coarse }
    }

    /// The values as they flow on. A stream among them checks its items as they come.
    pub fn hold(self, returned: Result<Returned, Reason>) -> Result<Returned, Reason> {
        let mut returned = returned.map_err(|reason| self.verdict().unwrap_or(reason))?;
        let (values, outputs) = (Arc::make_mut(&mut returned), port_counts(&self.definition).1);
        if values.len() != outputs {
            return Err(miscounted("returns", values.len(), outputs, "outputs"));
        }
        let (revised, mut streams) = (self.revised()?, Vec::new());
        for (output, value) in values.iter_mut().flatten().enumerate() {
            match value.is_stream() {
                true => streams.push((output, value)),
                false => {
                    self.promise(revised.as_ref().unwrap_or(&self.state), output).hold(value)?
                }
            }
        }
        if !streams.is_empty() {
            let terms = Arc::new(self);
            streams.into_iter().for_each(|(output, value)| *value = outflow(value, &terms, output));
        }
        Ok(returned)
    }
}

/// Infers the node on the types of the real values. Only a certain fit will do, but for a stream.
pub(super) fn infer(definition: &NodeDefinition, given: &Given<'_>) -> Result<NodeState, Reason> {
    let (inputs, mut state) = (port_counts(definition).0, NodeState::default());
    let ports = || (0..inputs).zip(definition.inputs());
    let is_stream = |input: usize| given.on(input).iter().any(|it| it.1.is_stream());
    let has_stream = (0..inputs).any(is_stream);
    let update = Placed { definition, index: 0 }.update(given, Edited::ALL, has_stream, &mut state);
    let is_on = |input: usize| state.ports[input].activity != Activity::Off;
    if let Some((_, port)) =
        ports().find(|it| given.on(it.0).is_empty() && it.1.is_required() && is_on(it.0))
    {
        return Err(missing_input(port.name()));
    }
    if let Some((port_index, fault)) = update.faults.into_iter().next() {
        let input_value = match port_index {
            PortIndex::Slot(input, slot) => given.slot(input, slot),
            _ => port_index
                .input()
                .filter(|&it| it < inputs)
                .map_or(InputValue::Nothing, |input| given.input_value(input)),
        };
        return Err(FailureKind::Refused.because(navi_graph::plan::describe(
            definition,
            input_value,
            port_index,
            fault,
        )));
    }
    let is_undecided = |input: usize| {
        let places = state
            .slots
            .get(input)
            .filter(|it| !it.is_empty())
            .map_or(&state.ports[input..=input], |slots| slots);
        let is_left_to_stream = has_stream && (is_stream(input) || is_tied(definition, input));
        !is_left_to_stream
            && places.iter().any(|it| {
                it.activity != Activity::Off && it.fit.is_some_and(|fit| fit != Fit::Certain)
            })
    };
    match ports().find(|it| is_undecided(it.0)) {
        Some((input, port)) => {
            let offered: Type = given.on(input).iter().map(|it| it.1.navi_type()).collect();
            Err(FailureKind::Refused.because(format!(
                "it cannot be decided whether `{}` suits `{}`",
                brief(&offered),
                port.name()
            )))
        }
        None => Ok(state),
    }
}
