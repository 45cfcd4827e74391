//! Finds the mistakes in a module without being given any input, and traces evaluations.
//!
//! Each parameter and input is taken for one unknown value. Version 0.1 took them for sets, and
//! what it accepted must still compile. So a definition that fails here is checked that way too,
//! and if it passes, its errors are only warnings.

mod assertion;
mod example;
mod findings;
mod group_checker;
pub mod hover_values;
mod node_checker;
pub mod trace;

use ahash::HashMap;
pub use assertion::run_assertion;
pub use findings::in_source_order;
use findings::{CheckLog, mention_unchecked, tidy, unknown_fields};
use hover_values::HoverValues;

use self::example::Finder;
use crate::base::budget::Budget;
use crate::base::limits::Limits;
use crate::compile::Compiled;
use crate::error::{Error, ErrorKind};
use crate::eval::{CheckMode, Machine};
use crate::infer::group::GroupInference;
use crate::program::Module;
use crate::program::instruction::{Callee, Target};
use crate::types::Type;
use crate::unknown::{Traits, Value};

/// A whole check may take as many steps as this many evaluations.
const EVALUATIONS: u64 = 2;

/// Everything that checking found, in the order of the source.
///
/// ```
/// let report = navi::Scope::standard().check("def half(n: int): int = n / 2;");
/// assert!(report.errors()[0].message().contains("can be a non-integer"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Report {
    errors: Vec<Error>,
    warnings: Vec<Error>,
}

impl Report {
    /// The mistakes. There are none if the definitions are right.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }

    /// What is likely to be wrong but stops nothing: an arm that is never taken, a check that only
    /// some values pass, an assertion that cannot be decided without the host.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}

pub struct Checked {
    pub report: Report,
    /// The positions of the assertions that need a host function.
    pub undecided: Vec<usize>,
    pub hover_values: HoverValues,
}

/// One thing to check, by its position among those of its sort.
#[derive(Clone, Copy)]
enum Subject {
    Global(usize),
    Meta(usize),
    Function(u32),
    Expression,
    Node(usize),
    Assertion(usize),
}

struct Checker {
    limits: Limits,
    steps_left: u64,
    /// Whether some value may rest on a host function's declared result.
    has_assumed: bool,
    /// Whether it checks as version 0.1 did.
    is_first_release: bool,
}

/// Checks every definition. `as_released` compiles the same module without guards. An expression
/// has no such second chance, and its arguments are not known.
pub fn check(
    compiled: &Compiled,
    limits: Limits,
    as_released: Option<&dyn Fn() -> Compiled>,
) -> Checked {
    let (module, findings) = (&*compiled.module, &compiled.findings);
    let is_cut_short = findings.errors.iter().any(|error| error.kind() == ErrorKind::Limit);
    let steps_left = if is_cut_short { 0 } else { limits.steps.saturating_mul(EVALUATIONS) };
    let [mut checker, mut second_checker] = [false, true].map(|is_first_release| Checker {
        limits,
        steps_left,
        has_assumed: false,
        is_first_release,
    });
    let (mut errors, mut warnings) =
        ([&findings.errors[..], &findings.latent].concat(), findings.warnings.clone());
    let (mut arms, mut undecided, mut released) = (HashMap::<_, bool>::default(), Vec::new(), None);
    let (mut hover_values, mut budget) = (HoverValues::default(), Budget::new(limits));
    let (mut finder, mut reading_off) = (Finder { module, limits, steps_left }, Vec::new());
    let mut is_sound = HashMap::default();
    for subject in subjects(module, as_released.is_none()) {
        let mut log = checker.check(module, subject);
        is_sound.extend(if let Subject::Node(index) = subject {
            Some((index, log.errors.is_empty()))
        } else {
            None
        });
        for (_, span, value) in log.hover_values.drain(..).filter(|it| it.0 == module.origin.id) {
            hover_values.add(span, value, &mut budget);
        }
        if let (Subject::Assertion(position), true) = (subject, log.has_assumed) {
            // What went wrong may only be due to the assumption. The test will tell.
            undecided.push(position);
        } else if log.errors.is_empty() {
            if let Subject::Node(index) = subject
                && errors.is_empty()
            {
                reading_off.extend(finder.reading_off(index));
            }
            log.arms
                .into_iter()
                .for_each(|(arm, is_taken)| *arms.entry(arm).or_default() |= is_taken);
            warnings.append(&mut log.doubts);
        } else {
            let passed_before = as_released.is_some_and(|compile| {
                let released: &Compiled = released.get_or_insert_with(compile);
                let has_steps = second_checker.steps_left > 0;
                let before = second_checker.check(&released.module, subject);
                let is_undecided = matches!(subject, Subject::Assertion(_)) && before.has_assumed;
                has_steps && (before.errors.is_empty() || is_undecided)
            });
            log.errors.iter_mut().for_each(|error| explain(&mut finder, subject, error));
            if passed_before { &mut warnings } else { &mut errors }.append(&mut log.errors);
        }
    }
    // A group would only repeat what is wrong with a node that it is made of.
    let mut groups = GroupInference::new(limits, checker.steps_left);
    for (index, node) in module.code.nodes.iter().enumerate().filter(|it| !it.1.is_unchecked) {
        let members = node.group.iter().flat_map(|it| &it.members).filter(|it| it.module.is_none());
        if members.map(|it| it.node).chain([index]).all(|it| is_sound.get(&it) != Some(&false)) {
            errors.extend(group_checker::check(&mut groups, module, node, &mut hover_values));
        }
    }
    errors.extend(unknown_fields(compiled).into_iter().chain(reading_off));

    let warning = |kind, message, span| Error::new(kind, message).at(&module.origin, span);
    let unreachable = arms.into_iter().filter(|arm| !arm.1);
    warnings.extend(
        unreachable.map(|(span, _)| {
            warning(ErrorKind::UnreachableArm, "this arm can never be taken", span)
        }),
    );
    warnings.extend(undecided.iter().map(|&position| {
        let message = "this assertion needs a host intrinsic, so it was not checked";
        warning(ErrorKind::Assertion, message, module.code.assertions[position].condition.span)
    }));
    Checked {
        report: Report { errors: tidy(module, errors), warnings: tidy(module, warnings) },
        undecided,
        hover_values,
    }
}

/// Whether a warning only says that an assertion needs a host function.
pub fn is_undecided(warning: &Error) -> bool {
    warning.kind() == ErrorKind::Assertion && warning.found().is_none()
}

/// Adds a case that fails, or else says that there may be none.
fn explain(finder: &mut Finder<'_>, subject: Subject, error: &mut Error) {
    match subject {
        Subject::Function(index) => finder.for_function(index, error),
        Subject::Node(index) => {
            finder.for_node(index, error);
            mention_unchecked(error, "node", &finder.module.code.nodes[index].name);
        }
        _ => {}
    }
    if !error.has_example()
        && error.help().is_some_and(|it| it.contains("#[unchecked]"))
        && error.found().is_some()
    {
        let doubt = "no case was found that fails, so this may be right though it cannot be proven";
        error.0.help = error.help().map(|help| format!("{doubt}\n{help}"));
    }
}

fn subjects(module: &Module, is_expression: bool) -> Vec<Subject> {
    if is_expression {
        return vec![Subject::Expression];
    }
    let code = &module.code;
    let functions = module
        .names
        .values()
        .filter(|it| matches!(it.symbol, crate::program::Symbol::Function(..)));
    let nodes = (0..code.nodes.len()).filter(|&it| !code.nodes[it].is_unchecked);
    ((0..code.globals.len()).map(Subject::Global))
        .chain((0..functions.count() as u32).map(Subject::Function))
        .chain(nodes.map(Subject::Node))
        .chain((0..code.meta.len()).map(Subject::Meta))
        .chain((0..code.assertions.len()).map(Subject::Assertion))
        .collect()
}

impl Checker {
    fn check(&mut self, module: &Module, subject: Subject) -> CheckLog {
        let (code, mut log) =
            (&module.code, CheckLog { trusts_sets: self.is_first_release, ..CheckLog::default() });
        if self.steps_left == 0 {
            return log;
        }
        let mode = CheckMode {
            checks: true,
            is_general: matches!(subject, Subject::Node(_)),
            repeats: self.has_assumed && matches!(subject, Subject::Assertion(_)),
            traces: false,
        };
        let mut machine = Machine::observed(module, self.limits, &mut log, mode);
        machine.context.budget.ignores_rounding = self.is_first_release;
        let (span, (outcome, steps)) = match subject {
            Subject::Global(index) => {
                (code.globals[index].span, counted(machine, |it| it.compute(&code.globals[index])))
            }
            Subject::Meta(index) => {
                (code.meta[index].span, counted(machine, |it| it.compute(&code.meta[index])))
            }
            Subject::Function(index) => (
                code.functions[index as usize].span,
                counted(machine, |it| {
                    it.check_function(Callee::Global(Target { module: 0, index })).map(drop)
                }),
            ),
            Subject::Expression => {
                let unknown = &mut code.functions[0].parameters.iter().map(|_| Value::default());
                (code.functions[0].span, counted(machine, |it| it.expression(unknown).map(drop)))
            }
            Subject::Assertion(index) => (
                code.assertions[index].condition.span,
                counted(machine, |it| assertion::verify(it, module, &code.assertions[index])),
            ),
            Subject::Node(index) => (
                code.nodes[index].span,
                node_checker::check(machine, &code.nodes[index], !self.is_first_release),
            ),
        };
        // Any limit counts as a whole evaluation, or a long chain would hit it once for each link.
        let is_limit = outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit);
        self.steps_left =
            self.steps_left.saturating_sub(if is_limit { self.limits.steps } else { steps });
        log.errors
            .extend(outcome.err().map(|error| error.under(&self.limits).at(&module.origin, span)));
        if self.steps_left == 0 && !is_limit {
            let message = "checking takes too many steps, so it stopped here";
            log.errors.push(Error::new(ErrorKind::Limit, message).at(&module.origin, span));
        }
        self.has_assumed |= log.has_assumed;
        log
    }
}

/// The outcome of some work, and the steps that it took.
fn counted<'a, T>(mut machine: Machine<'a>, work: impl FnOnce(&mut Machine<'a>) -> T) -> (T, u64) {
    (work(&mut machine), machine.steps_used())
}

/// The declared types of a function's parameters and result, with host functions assumed.
pub fn signature(module: &Module, name: &str, limits: Limits) -> Option<(Vec<Type>, Type)> {
    let crate::program::Symbol::Function(index, _) = module.names.get(name)?.symbol else {
        return None;
    };
    let (callee, mut log) = (Callee::Global(Target { module: 0, index }), CheckLog::default());
    let (parameters, result) =
        Machine::observed(module, limits, &mut log, CheckMode::default()).signature(callee).ok()?;
    let is_sound = !parameters.iter().chain([&result]).any(|it| it.has(Traits::SPOILED));
    is_sound.then(|| (parameters.into_iter().map(|it| it.set).collect(), result.set))
}
