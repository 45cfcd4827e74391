//! Holds the Rust code of a node against its definition, on many drawn inputs.

use std::{any::Any, fmt, sync::Arc};

use navi_core::{
    NodeDefinition, Type,
    internal::{
        base::choices::{Choices, Search},
        host::node_definition::{code, limits, module},
        infer::{PortIndex, draw},
        types::sample::{Reach, sample},
    },
};

use crate::{
    bind::{
        argument::States,
        function::{Bound, NodeFn},
        output::IntoValue,
        value::Value,
    },
    call,
    failure::{Failure, FailureKind, Reason},
    progress::Canceller,
};

/// So many inputs are drawn in order, and as many at random.
const DRAWS: usize = 150;
/// Fewer calls than this have tested nothing, unless there are no more inputs to try.
const LEAST_CALLS: usize = 10;
const MOST_SIMPLIFICATIONS: usize = 2000;
/// A picture or a buffer of such a size is quick to make.
const SMALL: Reach = Reach { alone: 256.0, in_field: 32.0 };

type Maker = Box<dyn Fn(&Type) -> Option<Result<Value, navi_core::Error>>>;

/// A test of a bound node. It calls the function on inputs that fit the definition, and holds each
/// result to its type.
///
/// ```
/// navi::navi! {
///     mod nodes {
///         node Half { input n: uint; output half = floor(n / 2); } = |n: u32| n.div_ceil(2);
///     }
/// }
///
/// fn main() {
///     let failure = navi::run::NodeTest::new(nodes::Half::definition()).run().unwrap_err();
///     assert!(failure.message().starts_with("with `n: 1`, it contradicts its type"));
/// }
/// ```
///
/// The inputs are the same in every run: the edges of their types first, and then random ones. A number
/// lies within 256 of its value nearest to 0, and within 32 in the field of a struct.
#[must_use]
pub struct NodeTest {
    definition: NodeDefinition,
    makers: Vec<Maker>,
    narrowed: Vec<(String, Type)>,
    function: Option<Bound>,
    states: States,
}

/// What one draw has shown.
enum Trial {
    /// The inputs were refused, or the function returned an error, as it may.
    Void(String),
    Passed,
    Failed(Reason),
}

impl NodeTest {
    /// A test of this node.
    pub fn new(definition: NodeDefinition) -> Self {
        Self {
            definition,
            makers: Vec::new(),
            narrowed: Vec::new(),
            function: None,
            states: States::new(),
        }
    }

    /// Says how to make a real value for each drawn one of a struct. The function takes the struct's view.
    pub fn make<View: TryFrom<Type>, Real: IntoValue<Way>, Way>(
        mut self,
        make: impl Fn(View) -> Real + 'static,
    ) -> Self {
        self.makers
            .push(Box::new(move |drawn| Some(make(drawn.clone().try_into().ok()?).into_value())));
        self
    }

    /// Draws an input only from these values, such as the paths of some files.
    pub fn input(mut self, name: &str, values: impl Into<Type>) -> Self {
        self.narrowed.push((name.to_owned(), values.into()));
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

    /// Runs the test.
    ///
    /// # Errors
    ///
    /// If the function panics, cannot take a value or contradicts a type. The message has the simplest
    /// inputs that were found for that. It is an error too if almost no draw came to a result.
    pub fn run(self) -> Result<(), Failure> {
        self.search().map_err(|reason| Failure::new(None, self.definition.name(), None, reason))
    }

    fn search(&self) -> Result<(), Reason> {
        if let Some((name, _)) = self
            .narrowed
            .iter()
            .find(|it| self.definition.inputs().iter().all(|port| port.name() != it.0))
        {
            return Err(call::unknown_input(&self.definition, name));
        }
        let (mut search, mut draws, mut passed, mut excuse) =
            (Search::new(DRAWS), 0, 0, String::new());
        while draws < 2 * DRAWS
            && let Some((trial, choices)) =
                search.next(|choices| (self.trial(choices), choices.clone()))
        {
            match trial {
                Trial::Void(why) => excuse = why,
                Trial::Passed => passed += 1,
                Trial::Failed(reason) => return Err(self.simplest(choices, reason)),
            }
            draws += 1;
        }
        if passed < if draws < 2 * DRAWS { 1 } else { LEAST_CALLS } {
            let message = format!(
                "only {passed} of {draws} draws came to a result, which is too few to test it; narrow an input with `input`. The last was void since {excuse}"
            );
            return Err(FailureKind::Refused.because(message));
        }
        Ok(())
    }

    fn simplest(&self, mut choices: Choices, mut reason: Reason) -> Reason {
        let mut tries = 0..MOST_SIMPLIFICATIONS;
        loop {
            let simpler = choices.simpler().zip(&mut tries).find_map(|(mut other, _)| {
                match self.trial(&mut other) {
                    Trial::Failed(reason) => Some((other, reason)),
                    _ => None,
                }
            });
            let Some(simpler) = simpler else { return reason };
            (choices, reason) = simpler;
        }
    }

    fn trial(&self, choices: &mut Choices) -> Trial {
        let (definition, node) = (&self.definition, code(&self.definition));
        let pick = |input: usize, allowed: &Type, choices: &mut Choices| {
            let narrowed =
                self.narrowed.iter().filter(|it| it.0 == definition.inputs()[input].name());
            sample(&narrowed.fold(allowed.clone(), |set, it| set & &it.1), choices, SMALL)
        };
        let Some(drawn) = draw(module(definition), node, limits(definition), choices, &pick) else {
            return Trial::Void("no value fitted an input".to_owned());
        };
        let mut values = Vec::new();
        for (input, (port, all)) in definition.inputs().iter().zip(&drawn.0).enumerate() {
            for (slot, value) in all.iter().flatten().enumerate() {
                let port_index = if port.is_variadic() {
                    PortIndex::Slot(input, slot)
                } else {
                    PortIndex::Input(input)
                };
                match self.real(value) {
                    Ok(value) => values.push((port_index, value)),
                    Err(error) => return Trial::Void(error.message().to_owned()),
                }
            }
        }
        match call::call_here(
            definition,
            self.function.as_ref(),
            values,
            &self.states,
            &Canceller::default(),
        ) {
            Ok(_) => Trial::Passed,
            Err(Reason(
                FailureKind::Refused | FailureKind::MissingInput | FailureKind::Failed,
                why,
            )) => Trial::Void(why),
            Err(reason) if node.inputs.is_empty() => Trial::Failed(reason),
            Err(Reason(kind, why)) => {
                Trial::Failed(kind.because(format!("with {}, {why}", drawn.describe(node))))
            }
        }
    }

    fn real(&self, drawn: &Type) -> Result<Value, navi_core::Error> {
        match (self.makers.iter().find_map(|make| make(drawn)), drawn.items()) {
            (Some(made), _) => made,
            (None, Some(items)) => {
                items.iter().map(|it| self.real(it)).collect::<Result<_, _>>().map(Value::list)
            }
            (None, None) => Ok(Value::plain(drawn.clone())),
        }
    }
}

impl fmt::Debug for NodeTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NodeTest").field("node", &self.definition.name()).finish_non_exhaustive()
    }
}
