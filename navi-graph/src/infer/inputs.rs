//! What the graph has on the ports of a node, as inference reads it.

use ahash::HashMap;
use navi_core::Type;
use navi_core::internal::infer::{InputValue, NodeInputs, PortIndex};
use navi_core::internal::program::node_code::NodeState;
use navi_core::internal::unknown::Value;
use once_cell::sync::Lazy;

use crate::port::address::PortAddress;
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::node::Node;

/// What a wire from an output without a value carries. Anything else would spread the problem.
static ANYTHING: Lazy<Type> = Lazy::new(Type::any);

/// States that an edit would give, by node. They stand in for the stored ones.
pub(crate) type TrialStates = HashMap<u32, NodeState>;

/// What is on the ports of a node, perhaps as it would be after an edit.
#[derive(Clone, Copy)]
pub(crate) struct GraphInputs<'a> {
    pub graph: &'a Graph,
    node: &'a Node,
    plan: Option<&'a TrialStates>,
    replaced: Option<(PortAddress, InputValue<'a>)>,
    /// Has anything on the free slots of the replaced input, and this many more slots.
    padding: Option<usize>,
    narrowed: Option<(usize, &'a Value)>,
    /// What the wires for each item offer.
    items: &'a [(PortIndex, Type)],
    ignores_narrowings: bool,
}

impl<'a> GraphInputs<'a> {
    pub fn new(graph: &'a Graph, node: &'a Node) -> Self {
        Self {
            graph,
            node,
            plan: None,
            replaced: None,
            padding: None,
            narrowed: None,
            items: &[],
            ignores_narrowings: false,
        }
    }

    /// What a run has shown of the node does not count, since the edit would outdate it.
    pub fn after(self, plan: &'a TrialStates) -> Self {
        Self { plan: Some(plan), ..self }
    }

    pub fn narrowed(self, output: usize, known: &'a Value) -> Self {
        Self { narrowed: Some((output, known)), ..self }
    }

    pub fn with(self, input: PortAddress, input_value: InputValue<'a>) -> Self {
        Self { replaced: Some((input, input_value)), ..self }
    }

    /// What is on the ports of another node, after the same edit.
    pub fn on(self, node: &'a Node) -> Self {
        Self { plan: self.plan, replaced: self.replaced, ..Self::new(self.graph, node) }
    }

    /// The replacement, if it is on this node.
    fn own_replaced(&self) -> Option<(PortAddress, InputValue<'a>)> {
        self.replaced.filter(|it| it.0.node == self.node.id.index)
    }

    pub fn padded(self, slots: usize) -> Self {
        Self { padding: Some(slots), ..self }
    }

    pub fn for_items<'i>(
        self,
        items: &'i [(PortIndex, Type)],
        ignores_narrowings: bool,
    ) -> GraphInputs<'i>
    where
        'a: 'i,
    {
        GraphInputs { items, ignores_narrowings, ..self }
    }

    pub fn replaces(&self, input: PortAddress) -> bool {
        self.replaced.is_some_and(|it| it.0 == input)
    }

    /// A wire from a silent node counts as absent.
    pub fn wire_from(&self, output: PortAddress) -> InputValue<'a> {
        let source = self.graph.at(output.node);
        let state = self.state_of(source);
        if state.is_silent {
            InputValue::Nothing
        } else {
            carried(&source.port_in(state, output.output_index()).value)
        }
    }

    /// The state of a node upstream.
    pub fn state_of(&self, node: &'a Node) -> &'a NodeState {
        self.plan.and_then(|plan| plan.get(&node.id.index)).unwrap_or(&node.state)
    }

    /// What is on an input or a slot.
    pub fn at(&self, port_index: PortIndex) -> InputValue<'_> {
        match port_index {
            PortIndex::Input(input) => self.input_value(input),
            PortIndex::Slot(input, slot) => self.slot(input, slot),
            PortIndex::Output(_) | PortIndex::OutputSlot(..) => InputValue::Nothing,
        }
    }

    fn input_value_of(
        &self,
        port_index: PortIndex,
        input_source: &'a InputSource,
    ) -> InputValue<'a> {
        match input_source {
            InputSource::Wire(source) => self.wire_from(*source),
            InputSource::Each(list) if self.state_of(self.graph.at(list.node)).is_silent => {
                InputValue::Nothing
            }
            InputSource::Each(_) => InputValue::Set(
                self.items.iter().find(|it| it.0 == port_index).map_or(&ANYTHING, |it| &it.1),
            ),
            _ => self.graph.input_value_on(input_source),
        }
    }
}

/// What a wire from an output with this value offers.
pub(crate) fn carried(value: &Value) -> InputValue<'_> {
    if value.set.is_never() { InputValue::Set(&ANYTHING) } else { InputValue::Wire(value) }
}

impl NodeInputs for GraphInputs<'_> {
    fn input_value(&self, input: usize) -> InputValue<'_> {
        match self.own_replaced() {
            Some((address, input_value)) if address.port_index() == PortIndex::Input(input) => {
                input_value
            }
            _ => self.input_value_of(PortIndex::Input(input), &self.node.input_sources[input]),
        }
    }

    fn slot_count(&self, input: usize) -> usize {
        let count = self.node.input_sources[input].leaves().len();
        match self.own_replaced().map(|it| it.0.port_index()) {
            Some(PortIndex::Slot(own, slot)) if own == input => {
                count.max(slot + 1) + self.padding.unwrap_or(0)
            }
            _ => count,
        }
    }

    fn slot(&self, input: usize, slot: usize) -> InputValue<'_> {
        let input_source =
            self.node.input_sources[input].leaves().get(slot).unwrap_or(&InputSource::Nothing);
        match (self.own_replaced(), input_source) {
            (Some((address, input_value)), _)
                if address.port_index() == PortIndex::Slot(input, slot) =>
            {
                input_value
            }
            (Some((address, _)), InputSource::Nothing)
                if address.port as usize == input && self.padding.is_some() =>
            {
                InputValue::Open
            }
            _ => self.input_value_of(PortIndex::Slot(input, slot), input_source),
        }
    }

    fn narrowing(&self, output: usize) -> Option<&Value> {
        let own = self.narrowed.filter(|it| it.0 == output).map(|it| it.1);
        let is_observed = self.plan.is_none();
        own.or_else(|| self.node.output_links[output].known(is_observed))
            .filter(|_| !self.ignores_narrowings)
    }
}

impl Graph {
    /// What a source offers now. A wire for each item offers nothing by itself.
    fn input_value_on<'a>(&'a self, input_source: &'a InputSource) -> InputValue<'a> {
        match input_source {
            InputSource::Value(set) => InputValue::Set(set),
            InputSource::Wire(source) => carried(&self.output_at(*source).value),
            InputSource::Nothing | InputSource::Slots(_) | InputSource::Each(_) => {
                InputValue::Nothing
            }
            InputSource::Delayed(_) => InputValue::Open,
            InputSource::Unwired(unknown) => InputValue::Unwired(*unknown),
            InputSource::Given(given) => match &given.value {
                Ok(value) if given.is_formula => InputValue::Formula(value),
                Ok(value) => InputValue::Set(&value.set),
                Err(_) => InputValue::Set(&ANYTHING),
            },
        }
    }
}
