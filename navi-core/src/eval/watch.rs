//! The hooks of the checker and of the trace. In a machine that is not `WATCHED` each is a constant.
//!
//! The checker *recovers* in the code that it is checking: an error is put on its list, and the
//! expression counts as `never`, which fits everywhere. So the neighbours are still checked, and
//! nothing is reported twice.

use std::{borrow::Cow, ops::Range, ptr};

use foldhash::HashMap;

use super::{
    Evaluated, Frame, Machine, NEVER, Slot,
    call::{Caller, Closure},
};
use crate::{
    base::{limits::Limits, span::Span},
    check::trace::{Recorder, StepKind},
    error::{Error, ErrorKind},
    program::{
        Global, Module,
        code::{Arm, Callee, Code, Function, Implementation, Op, Place},
    },
    types::Type,
};

#[derive(Default)]
pub struct Watch {
    pub mode: Mode,
    pub errors: Vec<Error>,
    /// Whether each arm that the checked code met was ever taken.
    pub arms: HashMap<Span, bool>,
    pub recorder: Option<Recorder>,
    /// Counts errors recovered from, and reads of the definitions that they spoiled.
    failures: usize,
    /// Counts host functions taken for their declared result.
    assumptions: usize,
    /// The addresses of the running functions.
    active: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Mode {
    pub recovers: bool,
    /// The arguments stand for every call, so a recursive call counts as its declared result.
    pub is_general: bool,
    pub traces: bool,
}

impl Machine<'_, true> {
    pub fn watched(limits: Limits, mode: Mode) -> Self {
        let recorder = mode.traces.then(Recorder::default);
        Self::new(limits, Some(Box::new(Watch { mode, recorder, ..Watch::default() })))
    }

    pub fn into_watch(self) -> Watch {
        self.watch.map(|watch| *watch).unwrap_or_default()
    }
}

impl<'a, const WATCHED: bool> Machine<'a, WATCHED> {
    #[inline(always)]
    fn watch(&self) -> Option<&Watch> {
        if WATCHED { self.watch.as_deref() } else { None }
    }

    #[inline(always)]
    fn watch_mut(&mut self) -> Option<&mut Watch> {
        if WATCHED { self.watch.as_deref_mut() } else { None }
    }

    #[inline(always)]
    fn mode(&self) -> Mode {
        self.watch().map(|watch| watch.mode).unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn is_recovering(&self) -> bool {
        self.mode().recovers
    }

    #[inline(always)]
    pub(super) fn is_tracing(&self) -> bool {
        self.mode().traces
    }

    #[inline(always)]
    pub fn failures(&self) -> usize {
        self.watch().map_or(0, |watch| watch.failures)
    }

    #[inline(always)]
    pub fn assumptions(&self) -> usize {
        self.watch().map_or(0, |watch| watch.assumptions)
    }

    pub(super) fn assume(&mut self) {
        if let Some(watch) = self.watch_mut() {
            watch.assumptions += 1;
        }
    }

    #[inline(always)]
    fn in_mode<T>(&mut self, mode: Mode, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.watch_mut().map(|watch| std::mem::replace(&mut watch.mode, mode));
        let result = work(self);
        if let Some((watch, outer)) = self.watch_mut().zip(outer) {
            watch.mode = outer;
        }
        result
    }

    /// Runs `work` as a plain machine would, so that its result can be kept.
    #[inline(always)]
    pub(super) fn exactly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.in_mode(Mode::default(), work)
    }

    /// Evaluates a declared type or a pattern. It is not traced, and `never` is no stand-in for it.
    #[inline(always)]
    pub(super) fn declared(&mut self, code: &'a Code, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        if let Some(known) = code.known() {
            return Ok(Cow::Borrowed(known));
        }
        self.in_mode(Mode { is_general: self.mode().is_general, ..Mode::default() }, |it| {
            it.eval(code, frame)
        })
    }

    /// Raises an error, or lists it if the checker can go on without it.
    #[cold]
    pub fn object(&mut self, error: Error) -> Result<(), Error> {
        let is_gathering_cycle = error.0.cycle.as_ref().is_some_and(|cycle| cycle.start.is_some());
        match self.watch_mut() {
            Some(watch)
                if watch.mode.recovers
                    && !is_gathering_cycle
                    && error.kind() != ErrorKind::Limit =>
            {
                watch.failures += 1;
                watch.errors.push(error);
                Ok(())
            }
            _ => Err(error),
        }
    }

    pub(super) fn eval_watched(&mut self, code: &'a Code, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        if let Op::Constant(value) = &code.op {
            if value.is_never() {
                self.note(StepKind::Definition, "never", [], value, code.span, frame);
            }
            return Ok(Cow::Borrowed(value));
        }
        let failures = self.failures();
        match self.descend(code, frame) {
            Ok(_) if self.failures() > failures => Ok(NEVER),
            Ok(value) => Ok(value),
            Err(error) => self.object(error).map(|()| NEVER),
        }
    }

    /// Checks the definitions of a block, whether or not anything uses them.
    pub fn check_definitions(
        &mut self,
        locals: Range<u32>,
        functions: Range<u32>,
        frame: &Frame<'a, '_>,
    ) -> Result<(), Error> {
        let failures = self.failures();
        for index in locals {
            if let Err(error) = self.local(index, frame) {
                self.object(error)?;
                self.slots[frame.base + index as usize] = Slot::Failed;
            }
        }
        for index in functions {
            self.check_function(Closure::of(Callee::Local(Place { hops: 0, index }), frame))?;
        }
        // What was found spoils only the expressions that read it.
        self.watch_mut().into_iter().for_each(|watch| watch.failures = failures);
        Ok(())
    }

    /// Evaluates a function on its declared parameter types.
    pub fn check_function(&mut self, closure: Closure<'a, '_>) -> Result<(), Error> {
        let function = closure.function;
        let first_error = self.watch().map_or(0, |watch| watch.errors.len());
        self.inside(closure, |machine, frame| {
            for (position, (_, bound)) in function.parameters.iter().enumerate() {
                machine.slots[frame.base + position] = match machine.declared(bound, frame) {
                    Ok(declared) => Slot::Ready(declared),
                    Err(error) => machine.object(error).map(|()| Slot::Failed)?,
                };
            }
            let result = match &function.implementation {
                Implementation::Navi(code) if !function.is_unchecked => {
                    let mode = Mode { is_general: true, ..machine.mode() };
                    machine.in_mode(mode, |machine| machine.run_active(function, code, frame))
                }
                _ => machine.declared_result(function, frame),
            };
            result.map(drop).or_else(|error| machine.object(error))
        })?;
        let found = self.watch_mut().into_iter().flat_map(|watch| &mut watch.errors[first_error..]);
        found.for_each(|error| crate::check::mention_unchecked(error, "def", &function.name));
        Ok(())
    }

    fn run_active(
        &mut self,
        function: &'a Function,
        code: &'a Code,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        self.watch_mut()
            .into_iter()
            .for_each(|watch| watch.active.push(ptr::from_ref(function).addr()));
        let result = self.run_body(function, code, frame);
        self.watch_mut().and_then(|watch| watch.active.pop());
        result
    }

    pub(super) fn run_watched(
        &mut self,
        function: &'a Function,
        code: &'a Code,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let mode = self.mode();
        let address = ptr::from_ref(function).addr();
        if mode.is_general && self.watch().is_some_and(|watch| watch.active.contains(&address)) {
            if function.returns.is_none() && !function.is_unchecked {
                let message =
                    format!("`{}` calls itself, so it needs a return type", function.name);
                return Err(Error::new(ErrorKind::ReturnType, message)
                    .at(&frame.module.origin, function.span));
            }
            return self.declared_result(function, frame);
        }
        let inner = Mode {
            recovers: false,
            traces: mode.traces && !frame.module.origin.is_standard,
            ..mode
        };
        match self.in_mode(inner, |machine| machine.run_active(function, code, frame)) {
            // Whether it fails for the arguments that really occur is left to run time.
            Err(error)
                if mode.is_general && function.is_unchecked && error.kind() != ErrorKind::Limit =>
            {
                self.declared_result(function, frame)
            }
            result => result,
        }
    }

    pub(super) fn meet_arms(&mut self, arms: &[Arm]) {
        if let Some(watch) = self.watch_mut().filter(|watch| watch.mode.recovers) {
            arms.iter().for_each(|arm| _ = watch.arms.entry(arm.span).or_default());
        }
    }

    pub(super) fn take_arm(
        &mut self,
        arm: &Arm,
        part: &Type,
        frame: &Frame<'a, '_>,
    ) -> Option<usize> {
        if let Some(watch) = self.watch_mut().filter(|watch| watch.mode.recovers) {
            watch.arms.insert(arm.span, true);
        }
        let recorder = self.recorder()?;
        let location = frame.module.origin.locate(arm.span);
        let written = location.as_ref().map(|it| it.source().text()[it.span()].to_owned());
        let label = written.or_else(|| Some(arm.pattern.as_ref()?.known()?.short().to_string()));
        recorder.open(StepKind::Arm, label.as_deref().unwrap_or("_"), vec![part.clone()], location)
    }

    pub(super) fn take_branch(
        &mut self,
        truth: bool,
        code: &Code,
        frame: &Frame<'a, '_>,
    ) -> Option<usize> {
        let label = if truth { "if" } else { "else" };
        self.recorder()?.open(
            StepKind::Arm,
            label,
            vec![truth.into()],
            frame.module.origin.locate(code.span),
        )
    }

    fn recorder(&mut self) -> Option<&mut Recorder> {
        self.watch_mut().filter(|watch| watch.mode.traces)?.recorder.as_mut()
    }

    pub(super) fn open_call(
        &mut self,
        function: &Function,
        base: usize,
        caller: Option<Caller<'_>>,
    ) -> Option<usize> {
        self.recorder()?;
        let arguments =
            (base..self.slots.len()).map(|position| self.argument(position).clone()).collect();
        let location = caller.and_then(|caller| caller.module.origin.locate(caller.span));
        self.recorder()?.open(StepKind::Call, &function.name, arguments, location)
    }

    pub(super) fn close_step(&mut self, step: Option<usize>, result: &Evaluated<'_>) {
        if let Some((step, recorder)) = step.zip(self.recorder()) {
            recorder.close(step, result.as_deref().ok());
        }
    }

    /// Records a step with nothing inside it.
    pub(super) fn note<const N: usize>(
        &mut self,
        kind: StepKind,
        label: &str,
        operands: [&Type; N],
        result: &Type,
        span: Span,
        frame: &Frame<'a, '_>,
    ) {
        if let Some(recorder) = self.recorder() {
            let step = recorder.open(
                kind,
                label,
                operands.map(Type::clone).into(),
                frame.module.origin.locate(span),
            );
            self.close_step(step, &Ok(Cow::Borrowed(result)));
        }
    }

    pub(super) fn trace_definition(
        &mut self,
        name: &str,
        code: &Code,
        frame: &Frame<'a, '_>,
        evaluate: impl FnOnce(&mut Self) -> Evaluated<'a>,
    ) -> Evaluated<'a> {
        if matches!(code.op, Op::Define(_)) {
            return self.in_mode(Mode { traces: false, ..self.mode() }, evaluate);
        }
        let open = |it: &mut Recorder| {
            it.open(StepKind::Definition, name, Vec::new(), frame.module.origin.locate(code.span))
        };
        let step = self.recorder().and_then(open);
        let result = evaluate(self);
        self.close_step(step, &result);
        result
    }

    /// A trace shows each top-level value once, whether or not an earlier evaluation computed it.
    pub(super) fn trace_global(
        &mut self,
        module: &'a Module,
        global: &'a Global,
    ) -> Result<Type, Error> {
        let address = ptr::from_ref(global).addr();
        if let Some(shown) = self.recorder().and_then(|recorder| recorder.shown.get(&address)) {
            return Ok(shown.clone());
        }
        let home = &Frame { module, body: &global.body, base: 0, parent: None };
        let compute = |machine: &mut Self| Ok(Cow::Owned(machine.compute(module, global)?.ty));
        let value = self.trace_definition(&global.name, &global.code, home, compute)?.into_owned();
        self.recorder().and_then(|recorder| recorder.shown.insert(address, value.clone()));
        Ok(value)
    }
}
