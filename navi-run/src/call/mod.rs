//! Calls one node on real values, and holds it to its definition before and after.

pub(crate) mod given;
pub(crate) mod helper;
mod promise;
mod streams;
mod terms;

use std::any::Any;
use std::borrow::Cow;
use std::future::poll_fn;
use std::panic::{self, AssertUnwindSafe};
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake};
use std::thread::{self, Thread};

use navi_core::internal::base::suggest::did_you_mean;
use navi_core::internal::host::intrinsic::panic_text;
use navi_core::internal::host::node_definition as definition;
use navi_core::internal::program::node_code::{Activity, NodeState, PortState};
use navi_core::internal::types::algebra;
use navi_core::{NodeDefinition, Type};
use smallvec::SmallVec;
pub(crate) use terms::Terms;

use self::given::{Given, Supplied};
use crate::bind::argument::{Frame, States};
use crate::bind::function::{Bound, Inputs};
use crate::bind::output::{Made, Returned};
use crate::bind::value::Value;
use crate::failure::{Failure, FailureKind, Reason};
use crate::progress::{Canceller, Progress};

/// The function of a node. `own` stands in for the one that the definition is bound to.
pub(crate) fn function_of<'f>(
    definition: &'f NodeDefinition,
    own: Option<&'f Bound>,
) -> Option<&'f Bound> {
    own.or_else(|| definition::binding(definition)?.downcast_ref())
}

/// Checks the inputs and calls the function. What that makes must then be held to the terms.
pub(crate) fn begin(
    definition: &NodeDefinition,
    function: Option<&Bound>,
    values: &mut [Supplied],
    progress: &Progress,
    states: &States,
) -> Result<(Made, Terms), Reason> {
    let function = function_of(definition, function)
        .ok_or_else(|| FailureKind::Binding.because("no Rust function is bound to it"))?;
    let inputs = definition::port_counts(definition).0;
    if function.parameters.len() != inputs {
        return Err(miscounted("takes", function.parameters.len(), inputs, "inputs"));
    }
    let terms = Terms::new(definition, function, values)?;
    let (given, mut arguments) = (Given::of(values), SmallVec::<[_; 6]>::new());
    for (input, parameter) in function.parameters.iter().enumerate() {
        let value = argument(definition, input, &given, &terms.state)?;
        let rebuilt = (parameter.rebuilt)(&value)
            .map_err(|why| parameter.refusal(&definition.inputs()[input], &value, &why))?;
        arguments.push(rebuilt.map_or(value, Cow::Owned));
    }
    let frame = Frame { progress: Some(progress), states, arena: Default::default() };
    let made = caught(|| {
        (function.invoke)(Inputs { rest: arguments.iter().zip(definition.inputs()) }, &frame)
    });
    if progress.has_told_to_stop() {
        return Err(cancelled());
    }
    let made = made?.map_err(|reason| terms.verdict().unwrap_or(reason))?;
    drop(arguments);
    Ok((made, terms))
}

/// A panic is a failure of the node.
pub(crate) fn caught<T>(work: impl FnOnce() -> T) -> Result<T, Reason> {
    let failure = |payload: Box<dyn Any + Send>| {
        FailureKind::Panicked.because(format!("it panicked: {}", panic_text(&*payload)))
    };
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(failure)
}

/// The values that a function gives in the end.
pub(crate) async fn awaited(made: Made) -> Result<Returned, Reason> {
    let mut values = pin!(made.values());
    poll_fn(|context| {
        caught(|| values.as_mut().poll(context)).unwrap_or_else(|panic| Poll::Ready(Err(panic)))
    })
    .await
}

/// A stream as a list. An item that fails is a failure of the whole.
pub(crate) fn gathered(value: Value) -> Result<Value, Reason> {
    let Some(items) = value.is_stream().then(|| value.take_items()).flatten() else {
        return Ok(value);
    };
    let reason = |failure: Failure| failure.kind().because(failure.to_string());
    items.collect::<Result<_, _>>().map(Value::list).map_err(reason)
}

/// A whole call on this thread, which sleeps while an async function waits.
pub(crate) fn call_here(
    definition: &NodeDefinition,
    function: Option<&Bound>,
    mut values: Vec<Supplied>,
    states: &States,
    canceller: &Canceller,
) -> Result<Vec<Value>, Reason> {
    struct Sleeper(Thread);

    impl Wake for Sleeper {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }

    let takes_items = |input: usize| {
        function_of(definition, function)
            .and_then(|it| it.parameters.get(input))
            .is_some_and(|it| it.is_stream)
    };
    for (_, value) in
        values.iter_mut().filter(|it| it.1.is_stream() && !it.0.input().is_some_and(takes_items))
    {
        *value = gathered(value.clone())?;
    }
    let (made, terms) =
        begin(definition, function, &mut values, &Progress::new(canceller, None), states)?;
    let (mut values, waker) = (pin!(awaited(made)), Arc::new(Sleeper(thread::current())).into());
    let _watch = canceller.wake_on_cancel(&waker);
    loop {
        match values.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(values) => {
                return terms.hold(values)?.iter().flatten().cloned().map(gathered).collect();
            }
            Poll::Pending if canceller.is_cancelled() => return Err(cancelled()),
            Poll::Pending => thread::park(),
        }
    }
}

fn miscounted(verb: &str, own: usize, declared: usize, noun: &str) -> Reason {
    FailureKind::Binding
        .because(format!("its function {verb} {own} values, but its {noun} number {declared}"))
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

/// What the function gets for an input: the value, what its conversion makes of it, the default, or `null`
/// while it is off.
fn argument<'v>(
    definition: &NodeDefinition,
    input: usize,
    given: &Given<'v>,
    state: &NodeState,
) -> Result<Cow<'v, Value>, Reason> {
    let (port, values) = (&definition.inputs()[input], given.on(input));
    let seen = |value: Option<&'v Supplied>, seen: &PortState| match value {
        _ if seen.activity == Activity::Off => Ok(Cow::Owned(Value::plain(Type::null()))),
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
