//! Calls one node without a graph.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use navi_core::NodeDefinition;
use navi_core::internal::host::node_definition as definition;
use navi_core::internal::infer::PortIndex;

use crate::bind::argument::States;
use crate::bind::function::{Bound, NodeFn};
use crate::bind::output::IntoValue;
use crate::bind::value::Value;
use crate::call::given::{Supplied, range_of};
use crate::call::{call_here, unknown_input};
use crate::failure::{Failure, FailureKind, Reason};
use crate::group_call::call_group;
use crate::progress::Canceller;
use crate::runner::Runner;

/// One call of a bound node or of a group, without a graph. It checks all that the runner does.
///
/// A node runs on the calling thread. The members of a group run in parallel, as in a graph, and the
/// first that fails is the failure of the call.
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
        let fail = |reason| Failure::new(None, self.definition.name(), None, reason);
        let values = self.given.map_err(fail)?;
        match (&definition::code(&self.definition).group, &self.function) {
            (None, function) => call_here(
                &self.definition,
                function.as_ref(),
                values,
                &self.states,
                &self.canceller,
            )
            .map_err(fail),
            (Some(_), None) => {
                call_group(&self.definition, values, Runner::for_call(self.states, self.canceller))
            }
            (Some(_), Some(_)) => Err(fail(
                FailureKind::Binding
                    .because("a group has no function, since its members do the work"),
            )),
        }
    }
}
