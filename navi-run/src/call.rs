//! Calls one node on real values, and holds it to its definition before and after.

use std::{
    any::Any,
    fmt,
    panic::{self, AssertUnwindSafe},
    sync::Arc,
};

use navi_core::{
    Fit, NodeDefinition, Type,
    eval::node::{Offer, Side, Surroundings},
    host::{
        intrinsic::panic_text,
        node::{self as definition, Edited, Placed},
    },
    program::node::{NodeState, PortState},
    types::{NumberText, algebra, brief, number::integer::as_integer},
};
use smallvec::SmallVec;

use crate::{
    Canceller, Failure, NodeFn, Progress, Value,
    bind::{
        argument::{Frame, States},
        function::{Bound, Inputs},
        output::IntoValue,
    },
    failure::{FailureKind, Reason},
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
    given: Result<Given, Reason>,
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
            given: Ok(Given::nothing(&definition)),
            definition,
            function: None,
            states: States::new(),
            canceller: Canceller::default(),
        }
    }

    /// Gives an input its value, or a variadic one its next.
    pub fn input(mut self, name: &str, value: impl IntoValue) -> Self {
        let position = self.definition.inputs().iter().position(|port| port.name() == name);
        self.given = self.given.and_then(|mut given| {
            let refused = |message: String| FailureKind::Refused.because(message);
            let position = position
                .filter(|&it| it < given.0.len())
                .ok_or_else(|| refused(format!("it has no input `{name}`")))?;
            given.put(
                &self.definition,
                position,
                value.into_value().map_err(|it| refused(it.message().to_owned()))?,
            );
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
        let outcome = self
            .given
            .and_then(|given| call(&self.definition, function, &given, &progress, &self.states));
        outcome.map_err(|reason| Failure::new(None, self.definition.name(), None, reason))
    }
}

/// The real values on each input: none, one, or one for each slot.
#[derive(Clone)]
pub(crate) struct Given(Vec<SmallVec<[Value; 1]>>);

impl Given {
    pub fn nothing(definition: &NodeDefinition) -> Self {
        Self(vec![SmallVec::new(); definition::port_counts(definition).0])
    }

    pub fn put(&mut self, definition: &NodeDefinition, input: usize, value: Value) {
        if !definition.inputs()[input].is_variadic() {
            self.0[input].clear();
        }
        // Navi knows no spelling for a fraction, so its `toString` gives just `string`.
        let digits = || {
            as_integer(value.navi_type())
                .map(|it| it.to_string())
                .or_else(|| Some(NumberText(value.navi_type().as_number()?).to_string()))
        };
        let text = definition::converts_to_text(definition, input).then(digits).flatten();
        self.0[input].push(text.map_or(value, |text| Value::plain(text.into())));
    }
}

impl Surroundings for Given {
    fn offer(&self, input: usize) -> Offer<'_> {
        self.slot(input, 0)
    }

    fn slot_count(&self, input: usize) -> usize {
        self.0[input].len()
    }

    fn slot(&self, input: usize, slot: usize) -> Offer<'_> {
        self.0[input].get(slot).map_or(Offer::Nothing, |value| Offer::Set(value.navi_type()))
    }
}

/// `function` stands in for the one that the definition is bound to.
pub(crate) fn call(
    definition: &NodeDefinition,
    function: Option<&Bound>,
    given: &Given,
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
    if function.inputs != inputs {
        return Err(miscounted("takes", function.inputs, inputs, "inputs"));
    }
    let state = infer(definition, given)?;
    let arguments = (0..inputs)
        .map(|input| argument(definition, input, given, &state))
        .collect::<Result<SmallVec<[_; 6]>, _>>()?;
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
    for ((value, port), predicted) in
        values.iter().zip(definition.outputs()).zip(&state.ports[inputs..])
    {
        let (real, predicted) = (value.navi_type(), &predicted.value.set);
        if !real.is_subset_of(predicted) && !real.overlaps(predicted) {
            let message = format!(
                "it contradicts its type: `{}` must be `{}` for these inputs, but is `{}`",
                port.name(),
                brief(predicted),
                brief(real)
            );
            return Err(FailureKind::Contradiction.because(message));
        }
    }
    Ok(values)
}

pub(crate) fn cancelled() -> Reason {
    FailureKind::Cancelled.because("the run was cancelled")
}

pub(crate) fn missing_input(name: &str) -> Reason {
    FailureKind::MissingInput.because(format!("nothing is on its input `{name}`"))
}

/// Infers the node on the types of the real values. Only a certain fit will do.
fn infer(definition: &NodeDefinition, given: &Given) -> Result<NodeState, Reason> {
    let ports = || given.0.iter().zip(definition.inputs());
    if let Some((_, port)) = ports().find(|(values, port)| values.is_empty() && port.is_required())
    {
        return Err(missing_input(port.name()));
    }
    let mut state = NodeState::default();
    let update = Placed { definition, index: 0 }.update(given, Edited::ALL, false, &mut state);
    if let Some((side, fault)) = update.faults.into_iter().next() {
        let offer = match side {
            Side::Slot(input, slot) => given.slot(input, slot),
            _ => side
                .input()
                .filter(|&it| it < given.0.len())
                .map_or(Offer::Nothing, |input| given.offer(input)),
        };
        return Err(FailureKind::Refused
            .because(navi_graph::plan::describe(definition, offer, side, fault)));
    }
    match ports().zip(&state.ports).find(|it| it.1.fit.is_some_and(|fit| fit != Fit::Certain)) {
        Some(((values, port), _)) => {
            let offered: Type = values.iter().map(Value::navi_type).collect();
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
fn argument(
    definition: &NodeDefinition,
    input: usize,
    given: &Given,
    state: &NodeState,
) -> Result<Value, Reason> {
    let (port, values) = (&definition.inputs()[input], &given.0[input]);
    let seen = |value: Option<&Value>, seen: &PortState| match value {
        Some(value)
            if !definition::has_conversion(definition, input)
                || algebra::is_stored_alike(value.navi_type(), &seen.value.set) =>
        {
            Ok(value.clone())
        }
        _ => Value::only_one_in(&seen.value.set).map_err(|error| {
            FailureKind::Refused.because(format!("on `{}`, {}", port.name(), error.message()))
        }),
    };
    if !port.is_variadic() {
        return seen(values.first(), &state.ports[input]);
    }
    let items =
        values.iter().enumerate().map(|(slot, value)| seen(Some(value), state.slot(input, slot)));
    items.collect::<Result<_, _>>().map(Value::list)
}
