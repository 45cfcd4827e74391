//! Finds the mistakes in a module without being given any input.

pub mod trace;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::{
    base::{limits::Limits, sort, span::Span, suggest::did_you_mean},
    error::{Error, ErrorKind, raw_span},
    eval::{Closure, Machine, watch::Mode},
    host::load::Loaded,
    program::{
        Global, Module,
        code::{Code, Implementation, Op},
    },
    types::{Type, brief},
};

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

    /// Arms that can never be taken, and assertions that cannot be decided without the host.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}

pub struct Checked {
    pub report: Report,
    /// The positions of the assertions that need a host function.
    pub undecided: Vec<usize>,
}

struct Checker<'a> {
    module: &'a Module,
    limits: Limits,
    steps_left: u64,
    errors: Vec<Error>,
    arms: HashMap<Span, bool>,
}

/// Checks every definition. `is_expression` says that the module's one function is an expression,
/// whose arguments are not known.
pub fn check(loaded: &Loaded, limits: Limits, is_expression: bool) -> Checked {
    let module = &*loaded.module;
    let errors = [&loaded.errors[..], &loaded.latent].concat();
    let steps_left = limits.steps.saturating_mul(EVALUATIONS);
    let mut checker = Checker { module, limits, steps_left, errors, arms: HashMap::default() };
    if loaded.errors.iter().any(|error| error.kind() == ErrorKind::Limit) {
        checker.steps_left = 0;
    }
    for global in &module.values {
        checker.run(global.code.span, false, |machine| machine.compute(module, global));
    }
    let unknown = vec![Type::never(); module.functions.first().map_or(0, |it| it.parameters.len())];
    for function in &module.functions {
        checker.run(function.span, false, |machine| match &function.implementation {
            Implementation::Navi(code) if is_expression => {
                machine.arguments = &unknown;
                machine.enter(module, &function.body, |it, frame| it.eval(code, frame).map(drop))
            }
            _ => machine.check_function(Closure::global(module, function)),
        });
    }
    for node in module.nodes.iter().filter(|node| !node.is_unchecked) {
        let first_error = checker.errors.len();
        checker.run(module.names[&node.name].span, true, |machine| {
            machine.enter(module, &node.body, |machine, frame| {
                machine.check_definitions(node.locals.clone(), node.functions.clone(), frame)?;
                let mut shadowed =
                    node.outputs.iter().filter(|port| !node.locals.contains(&port.slot));
                shadowed.try_for_each(|port| {
                    machine.check_definitions(port.slot..port.slot + 1, 0..0, frame)
                })
            })
        });
        checker.errors[first_error..]
            .iter_mut()
            .for_each(|error| mention_unchecked(error, "node", &node.name));
    }
    let assertions = module.assertions.iter().enumerate();
    let undecided: Vec<_> = assertions.filter(|it| !checker.decides(it.1)).map(|it| it.0).collect();
    checker.errors.extend(unknown_fields(loaded));

    let unreachable = checker.arms.iter().filter(|arm| !arm.1).map(|(&span, _)| {
        Error::new(ErrorKind::UnreachableArm, "this arm can never be taken")
            .at(&module.origin, span)
    });
    let unproven = undecided.iter().map(|&position| {
        Error::new(
            ErrorKind::Assertion,
            "this assertion needs a host intrinsic, so it was not checked",
        )
        .at(&module.origin, module.assertions[position].code.span)
    });
    let warnings = tidy(module, unreachable.chain(unproven).collect());
    Checked { report: Report { errors: tidy(module, checker.errors), warnings }, undecided }
}

impl<'a> Checker<'a> {
    /// Runs one definition's check. Returns its result, if it found nothing and assumed nothing.
    fn run<T>(
        &mut self,
        span: Span,
        is_general: bool,
        work: impl FnOnce(&mut Machine<'a, true>) -> Result<T, Error>,
    ) -> Option<T> {
        if self.steps_left == 0 {
            return None;
        }
        let mut machine =
            Machine::watched(self.limits, Mode { recovers: true, is_general, traces: false });
        let result = machine.run(work);
        // Any limit counts as a whole evaluation, or a long chain would hit it once for each link.
        let is_limit = result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit);
        let steps = if is_limit { self.limits.steps } else { machine.budget.steps_used() };
        self.steps_left = self.steps_left.saturating_sub(steps);
        let mut watch = machine.into_watch();
        let result =
            result.map_err(|error| watch.errors.push(error.at(&self.module.origin, span))).ok();
        if self.steps_left == 0 && watch.errors.iter().all(|error| error.kind() != ErrorKind::Limit)
        {
            let message = "checking takes too many steps, so it stopped here";
            watch.errors.push(Error::new(ErrorKind::Limit, message).at(&self.module.origin, span));
        }
        if !watch.errors.is_empty() {
            self.errors.append(&mut watch.errors);
            return None;
        }
        for (arm, is_taken) in watch.arms {
            *self.arms.entry(arm).or_default() |= is_taken;
        }
        result
    }

    /// Checks an assertion, unless it needs a host function.
    fn decides(&mut self, assertion: &'a Global) -> bool {
        let (module, first_error, mut is_decided) = (self.module, self.errors.len(), true);
        self.run(assertion.code.span, false, |machine| {
            let result = verify(machine, module, assertion);
            is_decided = machine.assumptions() == 0;
            result
        });
        if !is_decided {
            // What went wrong may only be due to the assumption. The test will tell.
            self.errors.truncate(first_error);
        }
        is_decided
    }
}

fn verify<'a, const WATCHED: bool>(
    machine: &mut Machine<'a, WATCHED>,
    module: &'a Module,
    assertion: &'a Global,
) -> Result<(), Error> {
    let value = machine.compute(module, assertion)?.ty;
    if value.as_bool() == Some(true) || machine.failures() > 0 {
        return Ok(());
    }
    let code =
        if let Op::Cached(cached) = &assertion.code.op { &cached.1 } else { &assertion.code };
    let operands: Vec<&Code> = match &code.op {
        Op::Chain(first, links) => {
            [&**first].into_iter().chain(links.iter().map(|link| &link.1)).collect()
        }
        Op::Call(_, arguments) => arguments.iter().collect(),
        _ => Vec::new(),
    };
    let shown = machine.enter(module, &assertion.body, |machine, frame| {
        let show = |operand| Ok(format!("`{}`", brief(&*machine.eval(operand, frame)?)));
        operands.into_iter().map(show).collect::<Result<Vec<_>, Error>>()
    })?;
    let mut message = format!("this assertion is `{}`, not `true`", brief(&value));
    match &shown[..] {
        [] => {}
        [only] => message += &format!(": its operand is {only}"),
        [others @ .., last] => {
            message += &format!(": its operands are {} and {last}", others.join(", "))
        }
    }
    let help = (value == Type::bool() && matches!(code.op, Op::Chain(..))).then(|| {
        "operators compare values; to compare sets, use `set::equals` or `set::isSubset`".into()
    });
    let error = Error::new(ErrorKind::Assertion, message).with_optional_help(help);
    Err(error.with_types(&value, Some(&true.into())).at(&module.origin, assertion.code.span))
}

/// Evaluates the assertion at `position`, with the host's functions.
pub fn run_assertion(module: &Arc<Module>, position: usize, limits: Limits) -> Result<(), Error> {
    Machine::plain(limits).run(|machine| verify(machine, module, &module.assertions[position]))
}

/// The declared types of a function's parameters and result, with host functions assumed.
pub fn signature(module: &Module, name: &str, limits: Limits) -> Option<(Vec<Type>, Type)> {
    let function = module.functions.iter().find(|function| *function.name == *name)?;
    Machine::watched(limits, Mode::default()).signature(module, function).ok()
}

/// Where code was never reached, a field can still be known to be wrong: no struct has it.
fn unknown_fields(loaded: &Loaded) -> Vec<Error> {
    let module = &loaded.module;
    let modules = module.outer.modules().into_iter().chain([module]);
    let known: HashSet<&str> = modules
        .flat_map(|it| &it.shapes)
        .flat_map(|shape| &shape.fields)
        .map(|name| &**name)
        .collect();
    let has_broken_struct = loaded.errors.iter().any(|error| error.kind() == ErrorKind::Syntax);
    let unknown =
        loaded.field_uses.iter().filter(|it| !has_broken_struct && !known.contains(&*it.0));
    let error = |(name, span): &(Box<str>, Span)| {
        Error::new(ErrorKind::FieldAccess, format!("no struct has a field `{name}`"))
            .with_optional_help(did_you_mean(name, known.iter().copied()))
            .at(&module.origin, *span)
    };
    unknown.take(100).map(error).collect()
}

/// Points out the way out, for an error that may be due to the width of the declared types.
pub(crate) fn mention_unchecked(error: &mut Error, keyword: &str, name: &str) {
    let may_be_spurious = match (error.found(), error.expected()) {
        (Some(found), Some(expected)) => found.overlaps(expected),
        _ => error.kind() == ErrorKind::NonExhaustive || error.kind() == ErrorKind::ReturnType,
    };
    if may_be_spurious && !error.help().is_some_and(|help| help.contains("#[unchecked]")) {
        let advice =
            format!("to check `{name}` only when it runs, put `#[unchecked]` on the `{keyword}`");
        error.0.help =
            Some(error.help().map_or_else(|| advice.clone(), |help| format!("{help}\n{advice}")));
    }
}

pub fn in_source_order(errors: &mut [Error]) {
    sort::by(errors, |a, b| raw_span(a).cmp(&raw_span(b)));
}

/// Drops echoes and repeats, and moves an error inside a call to the call, in source order.
fn tidy(module: &Module, mut errors: Vec<Error>) -> Vec<Error> {
    errors.retain(|error| !error.0.is_echo);
    // An error that a definition's own check found comes first, and its callers' are repeats.
    sort::by(&mut errors, |a, b| b.0.calls.is_empty().cmp(&a.0.calls.is_empty()));
    let (mut sites, mut cycles) = (HashSet::default(), HashSet::default());
    errors.retain(|error| match (&error.0.cycle, &error.0.site) {
        (Some(cycle), _) => cycles.insert(cycle.names.iter().min().cloned()),
        (None, Some(site)) => {
            sites.insert((site.origin, site.span, error.kind() == ErrorKind::Duplicate))
        }
        (None, None) => true,
    });
    for error in errors.iter_mut().filter(|error| error.0.cycle.is_none()) {
        let is_own = |site: &crate::error::Site| site.origin == module.origin.id;
        let outermost = error.0.calls.iter().rposition(|call| call.1.as_ref().is_some_and(is_own));
        if let Some((name, site)) = outermost.map(|position| error.0.calls[position].clone()) {
            if !error.message().contains(&format!("`{name}`")) {
                error.0.message = format!("in `{name}`: {}", error.message());
            }
            error.0.site = site;
            error.0.calls.clear();
        }
    }
    in_source_order(&mut errors);
    errors
}
