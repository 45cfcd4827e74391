//! Shows a mistake by one case: single values for which evaluation really fails in the same place.

use std::iter;

use super::findings::CheckLog;
use crate::{
    base::{
        choices::{Choices, Search},
        limits::Limits,
    },
    error::{Error, ErrorKind},
    eval::{CheckMode, Machine},
    infer::{
        Fault, Inference,
        draw::{Pick, draw},
    },
    program::{
        Module,
        instruction::{Callee, Target},
        node_code::{Inputs, NodeState},
    },
    types::{
        Type, brief,
        sample::{Reach, sample},
    },
    unknown::Value,
};

/// So many cases are tried in order, and as many at random.
const TRIES: usize = 300;
/// The same for a search that correct definitions pay for too.
const FEW_TRIES: usize = 16;
/// What a case costs beside the steps of its evaluation, and the most that those may be.
const STEPS_TO_DRAW: u64 = 200;
const MOST_STEPS: u64 = 50_000;

/// What the failing cases of a whole check are looked for with.
pub struct Finder<'m> {
    pub module: &'m Module,
    pub limits: Limits,
    pub steps_left: u64,
}

/// One evaluation: how a message names it, and what went wrong in it.
struct Case {
    text: String,
    errors: Vec<Error>,
}

fn wants_example(error: &Error) -> bool {
    use ErrorKind::{ArgumentType, FieldType, NonExhaustive, ReturnType, VariableType};
    matches!(error.kind(), ArgumentType | FieldType | NonExhaustive | ReturnType | VariableType)
        && error.found().is_some()
}

fn is_same_mistake(real: &Error, checked: &Error) -> bool {
    let place = |it: &Error| it.0.site.as_ref().map(|site| (site.origin, site.span));
    real.kind() == checked.kind() && place(real) == place(checked)
}

/// Now and then a value is taken from those at fault, since an argument is often passed on as it is.
fn pick(allowed: &Type, at_fault: &Type, choices: &mut Choices) -> Option<Type> {
    let likely = allowed & at_fault;
    let is_likely = !likely.is_never() && choices.pick(2) == 0;
    sample(if is_likely { &likely } else { allowed }, choices, Reach::UNLIMITED)
}

impl Finder<'_> {
    pub fn for_function(&mut self, index: u32, error: &mut Error) {
        let (function, callee) = (
            &self.module.code.functions[index as usize],
            Callee::Global(Target { module: 0, index }),
        );
        let Some((parameters, _)) = super::signature(self.module, &function.name, self.limits)
            .filter(|it| !it.0.is_empty())
        else {
            return;
        };
        let found = self.search(error, &mut |finder, at_fault, choices| {
            let count =
                parameters.len() + if function.is_variadic { choices.pick(4) } else { 1 } - 1;
            let arguments = (0..count)
                .map(|at| pick(&parameters[at.min(parameters.len() - 1)], at_fault, choices));
            let arguments: Vec<_> = arguments.collect::<Option<_>>()?;
            let errors = finder.evaluate(|mut machine| {
                let outcome =
                    machine.apply(callee, &mut arguments.iter().cloned().map(Value::from));
                (outcome.err().into_iter().collect(), machine.steps_used())
            })?;
            let shown: Vec<_> = arguments.iter().map(brief).collect();
            Some(Case { text: format!("`{}({})`", function.name, shown.join(", ")), errors })
        });
        let is_own_result = error.kind() == ErrorKind::ReturnType && error.0.calls.len() <= 1;
        match found {
            Some((call, value)) if is_own_result => {
                error.add_example(&format!("{call} is {value}"))
            }
            Some((call, value)) => error.add_example(&format!("in {call} it is {value}")),
            None => {}
        }
    }

    pub fn for_node(&mut self, index: usize, error: &mut Error) {
        let found = self.search(error, &mut |finder, at_fault, choices| {
            finder
                .node_case(index, choices, &|_, allowed, choices| pick(allowed, at_fault, choices))
        });
        found
            .into_iter()
            .for_each(|(inputs, value)| error.add_example(&format!("with {inputs} it is {value}")));
    }

    /// Looks for a case in which a node reads an input that is off. Only what decides that is varied.
    pub fn reading_off(&mut self, index: usize) -> Option<Error> {
        let conditions =
            self.module.code.nodes[index].inputs.iter().filter_map(|it| it.condition.as_ref());
        let (deciding, mut search) =
            (conditions.map(|it| it.reads).reduce(|a, b| a | b)?, Search::new(FEW_TRIES));
        let pick = |input, allowed: &Type, choices: &mut Choices| match deciding.has(input) {
            true => sample(allowed, choices, Reach::UNLIMITED),
            false => sample(allowed, &mut Choices::default(), Reach::UNLIMITED),
        };
        let cases = iter::from_fn(|| search.next(|choices| self.node_case(index, choices, &pick)));
        cases.take(2 * FEW_TRIES).flatten().find_map(|case| {
            let mut error = case.errors.into_iter().find(|it| it.kind() == ErrorKind::Inactive)?;
            error.add_example(&format!("with {}", case.text));
            Some(error)
        })
    }

    fn node_case(&mut self, index: usize, choices: &mut Choices, pick: Pick<'_>) -> Option<Case> {
        let node = &self.module.code.nodes[index];
        let drawn = draw(self.module, node, self.limits, choices, pick)?;
        let errors = self.evaluate(|machine| {
            let mut state = NodeState::default();
            let faults =
                Inference::new(machine, node, 0).run(&drawn, Inputs::ALL, true, &mut state).faults;
            let is_refused =
                faults.iter().any(|it| matches!(it.1, Fault::Mismatch { .. } | Fault::Unmet(..)));
            let errors = faults.into_iter().filter_map(|it| {
                if let Fault::Evaluation(error) = it.1 { Some(error) } else { None }
            });
            (errors.filter(|_| !is_refused).collect(), STEPS_TO_DRAW * node.inputs.len() as u64)
        })?;
        Some(Case { text: drawn.describe(node), errors }).filter(|it| !it.text.is_empty())
    }

    /// A case with this mistake, and the value at fault there.
    fn search(
        &mut self,
        error: &Error,
        try_case: &mut dyn FnMut(&mut Self, &Type, &mut Choices) -> Option<Case>,
    ) -> Option<(String, String)> {
        let found = error.found().filter(|_| wants_example(error))?;
        let (at_fault, mut search) = (
            error.expected().map_or_else(|| found.clone(), |it| found.without(it)),
            Search::new(TRIES),
        );
        for _ in 0..2 * TRIES {
            self.steps_left = self.steps_left.checked_sub(STEPS_TO_DRAW)?;
            if let Some(case) = search.next(|choices| try_case(self, &at_fault, choices))?
                && let Some(real) = case.errors.iter().find(|it| is_same_mistake(it, error))
                && let Some(value) = real.found()
            {
                return Some((case.text, brief(value)));
            }
        }
        None
    }

    /// The errors of some work, unless it has needed a host function that is not at hand.
    fn evaluate(
        &mut self,
        work: impl FnOnce(Machine<'_>) -> (Vec<Error>, u64),
    ) -> Option<Vec<Error>> {
        let (mut log, mode) =
            (CheckLog::default(), CheckMode { repeats: true, ..CheckMode::default() });
        let limits = Limits { steps: self.limits.steps.min(MOST_STEPS), ..self.limits };
        let (errors, steps) = work(Machine::observed(self.module, limits, &mut log, mode));
        self.steps_left = self.steps_left.saturating_sub(steps);
        (!log.has_assumed).then_some(errors)
    }
}
