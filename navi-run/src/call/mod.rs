//! Calls one node on real values, and holds it to its definition before and after.

pub(crate) mod given;
mod promise;

use std::{
    any::Any,
    borrow::Cow,
    fmt,
    panic::{self, AssertUnwindSafe},
    sync::Arc,
};

use navi_core::{
    Fit, NodeDefinition, Type,
    internal::{
        base::suggest::did_you_mean,
        host::{
            intrinsic::panic_text,
            node_definition as definition,
            placed::{Edited, Placed},
        },
        infer::{InputValue, NodeInputs, PortIndex},
        program::node_code::{NodeState, PortState},
        types::{algebra, brief},
    },
};
use smallvec::SmallVec;

use self::promise::Promise;
use crate::{
    bind::{
        argument::{Frame, States},
        function::{Bound, Inputs, NodeFn},
        output::IntoValue,
        value::Value,
    },
    call::given::{Given, Supplied, range_of},
    failure::{Failure, FailureKind, Reason},
    progress::{Canceller, Progress},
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
        let (progress, function) = (Progress::new(&self.canceller, None), self.function.as_ref());
        let outcome = self.given.and_then(|mut values| {
            let given = Given::new(&self.definition, &mut values);
            call(&self.definition, function, &given, &progress, &self.states)
        });
        outcome.map_err(|reason| Failure::new(None, self.definition.name(), None, reason))
    }
}

/// `function` stands in for the one that the definition is bound to.
pub(crate) fn call(
    definition: &NodeDefinition,
    function: Option<&Bound>,
    given: &Given<'_>,
    progress: &Progress,
    states: &States,
) -> Result<Vec<Value>, Reason> {
    let (inputs, outputs) = definition::port_counts(definition);
    let function = function.or_else(|| definition::binding(definition)?.downcast_ref());
    let function =
        function.ok_or_else(|| FailureKind::Binding.because("no Rust function is bound to it"))?;
    let miscounted = |verb, own, declared, noun| {
        FailureKind::Binding
            .because(format!("its function {verb} {own} values, but its {noun} number {declared}"))
    };
    if function.parameters.len() != inputs {
        return Err(miscounted("takes", function.parameters.len(), inputs, "inputs"));
    }
    let state = infer(definition, given)?;
    let mut arguments = SmallVec::<[_; 6]>::new();
    for (input, parameter) in function.parameters.iter().enumerate() {
        let value = argument(definition, input, given, &state)?;
        let rebuilt = (parameter.rebuilt)(&value)
            .map_err(|why| parameter.refusal(&definition.inputs()[input], &value, &why))?;
        arguments.push(rebuilt.map_or(value, Cow::Owned));
    }
    let is_coarse = function.parameters.iter().any(|it| it.is_coarse);
    let frame = Frame { progress, states, arena: Default::default() };
    let invoke =
        || (function.invoke)(Inputs { rest: arguments.iter().zip(definition.inputs()) }, &frame);
    let returned = panic::catch_unwind(AssertUnwindSafe(invoke));
    if progress.has_told_to_stop() {
        return Err(cancelled());
    }
    let values = returned.map_err(|payload| {
        FailureKind::Panicked.because(format!("it panicked: {}", panic_text(&*payload)))
    })??;
    if values.len() != outputs {
        return Err(miscounted("returns", values.len(), outputs, "outputs"));
    }
    let held = values.into_iter().enumerate().map(|(output, value)| {
        Promise { definition, state: &state, output, is_coarse }.hold(value)
    });
    held.collect()
}

pub(crate) fn cancelled() -> Reason {
    FailureKind::Cancelled.because("the run was cancelled")
}

pub(crate) fn unknown_input(definition: &NodeDefinition, name: &str) -> Reason {
    let help = did_you_mean(name, definition.inputs().iter().map(|it| it.name()))
        .map(|it| format!("; {it}"));
    FailureKind::Refused.because(format!("it has no input `{name}`{}", help.unwrap_or_default()))
}

pub(crate) fn missing_input(name: &str) -> Reason {
    FailureKind::MissingInput.because(format!("nothing is on its input `{name}`"))
}

/// Infers the node on the types of the real values. Only a certain fit will do.
fn infer(definition: &NodeDefinition, given: &Given<'_>) -> Result<NodeState, Reason> {
    let inputs = definition::port_counts(definition).0;
    let ports = || (0..inputs).zip(definition.inputs());
    if let Some((_, port)) = ports().find(|it| it.1.is_required() && given.on(it.0).is_empty()) {
        return Err(missing_input(port.name()));
    }
    let mut state = NodeState::default();
    let update = Placed { definition, index: 0 }.update(given, Edited::ALL, false, &mut state);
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
    match ports().zip(&state.ports).find(|it| it.1.fit.is_some_and(|fit| fit != Fit::Certain)) {
        Some(((input, port), _)) => {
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

/// What the function gets for an input: the value, what its conversion makes of it, or the default.
fn argument<'v>(
    definition: &NodeDefinition,
    input: usize,
    given: &Given<'v>,
    state: &NodeState,
) -> Result<Cow<'v, Value>, Reason> {
    let (port, values) = (&definition.inputs()[input], given.on(input));
    let seen = |value: Option<&'v Supplied>, seen: &PortState| match value {
        Some((_, value))
            if !definition::has_conversion(definition, input)
                || algebra::is_stored_alike(value.navi_type(), &seen.value.set) =>
        {
            Ok(Cow::Borrowed(value))
        }
        _ => Value::only_one_in(&seen.value.set).map(Cow::Owned).map_err(|error| {
            FailureKind::Refused.because(format!("on `{}`, {}", port.name(), error.message()))
        }),
    };
    if !port.is_variadic() {
        return seen(values.first(), &state.ports[input]);
    }
    let item = |(slot, value)| seen(Some(value), state.slot(input, slot)).map(Cow::into_owned);
    Ok(Cow::Owned(Value::list(values.iter().enumerate().map(item).collect::<Result<_, _>>()?)))
}
