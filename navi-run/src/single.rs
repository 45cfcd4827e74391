//! Calls one node without a graph.

use std::{any::Any, fmt, sync::Arc};

use navi_core::{
    NodeDefinition,
    internal::{host::node_definition as definition, infer::PortIndex},
};

use crate::{
    bind::{
        argument::States,
        function::{Bound, NodeFn},
        output::IntoValue,
        value::Value,
    },
    call::{
        call_here,
        given::{Supplied, range_of},
        unknown_input,
    },
    failure::{Failure, FailureKind, Reason},
    progress::Canceller,
};

/// One call of a bound node, for a host with an executor of its own. It checks all that the runner does.
///
/// ```
/// navi::navi! {
///     mod nodes {
///         node Twice { input n: int(0..9) via round; output n = n * 2; } = |n: u8| n * 2;
///     }
/// }
///
/// fn main() -> Result<(), navi::Error> {
///     let call = |n: f64| navi::run::Call::new(nodes::Twice::definition()).input("n", n).run();
///     assert_eq!(call(3.7)?[0].get::<u8>(), Some(8));
///     assert!(call(10.0).is_err());
///     Ok(())
/// }
/// ```
#[must_use]
pub struct Call {
    definition: NodeDefinition,
    given: Result<Vec<Supplied>, Reason>,
    function: Option<Bound>,
    states: States,
    canceller: Canceller,
}

impl fmt::Debug for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").field("node", &self.definition.name()).finish_non_exhaustive()
    }
}

impl Call {
    /// A call with nothing on any input.
    pub fn new(definition: NodeDefinition) -> Self {
        Self {
            definition,
            given: Ok(Vec::new()),
            function: None,
            states: States::new(),
            canceller: Canceller::default(),
        }
    }

    /// Gives an input its value, or a variadic one its next.
    pub fn input<Way>(mut self, name: &str, value: impl IntoValue<Way>) -> Self {
        let position = self.definition.inputs().iter().position(|port| port.name() == name);
        self.given = self.given.and_then(|mut given| {
            let refused = |message: String| FailureKind::Refused.because(message);
            let position = position
                .filter(|&it| it < definition::port_counts(&self.definition).0)
                .ok_or_else(|| unknown_input(&self.definition, name))?;
            let value = value.into_value().map_err(|it| refused(it.message().to_owned()))?;
            let earlier = range_of(&given, position);
            if self.definition.inputs()[position].is_variadic() {
                given.insert(earlier.end, (PortIndex::Slot(position, earlier.len()), value));
            } else {
                given.splice(earlier, [(PortIndex::Input(position), value)]);
            }
            Ok(given)
        });
        self
    }

    /// Uses this function, as for a node that was loaded from text.
    pub fn function<Signature>(self, function: impl NodeFn<Signature>) -> Self {
        Self { function: Some(function.into_bound()), ..self }
    }

    /// Has this for a parameter of the type [`State<T>`](crate::State).
    pub fn state<T: Any + Send + Sync>(mut self, state: Arc<T>) -> Self {
        self.states.push(state);
        self
    }

    /// Lets the function see when this is cancelled.
    pub fn cancelled_by(self, canceller: &Canceller) -> Self {
        Self { canceller: canceller.clone(), ..self }
    }

    /// The value of each output, in their order.
    ///
    /// # Errors
    ///
    /// If the values do not fit, the function fails or panics, or a result is outside its type.
    pub fn run(self) -> Result<Vec<Value>, Failure> {
        let outcome = self.given.and_then(|values| {
            call_here(
                &self.definition,
                self.function.as_ref(),
                values,
                &self.states,
                &self.canceller,
            )
        });
        outcome.map_err(|reason| Failure::new(None, self.definition.name(), None, reason))
    }
}
