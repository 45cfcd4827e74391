//! From code to a type.
//!
//! A value is borrowed wherever it can be, from the code or from the host's arguments. That saves
//! copies, and keeps threads from contending for the reference counts of shared definitions.

mod branch;
mod call;
mod lazy;
mod port;
mod rest;
mod structs;
pub(crate) mod watch;

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::{
    base::{
        budget::{Budget, Recursive},
        limits::Limits,
    },
    check::trace::StepKind,
    error::{Error, ErrorKind, misfit},
    host::node::Ports,
    program::{
        Module,
        code::{Body, Bounded, Code, Op},
    },
    types::{Type, algebra},
};
use watch::Watch;

pub use call::{Closure, wrong_argument};

pub type Value<'a> = Cow<'a, Type>;
pub type Evaluated<'a> = Result<Value<'a>, Error>;

/// Enough for most evaluations to allocate once.
const FIRST_SLOTS: usize = 16;

const NEVER: Value<'static> = Cow::Owned(Type::never());

/// One evaluation. Checking and tracing need `WATCHED`; without it their hooks compile to nothing.
pub struct Machine<'a, const WATCHED: bool> {
    pub budget: Budget,
    pub arguments: &'a [Type],
    /// The locals of every body that is running.
    slots: Vec<Slot<'a>>,
    /// The addresses of the top-level values being computed.
    forcing: Vec<usize>,
    pub ports: Option<Ports<'a>>,
    watch: Option<Box<Watch>>,
}

enum Slot<'a> {
    Pending,
    Forcing,
    /// The checker has reported why there is no value.
    Failed,
    Ready(Value<'a>),
}

/// A running body.
#[derive(Clone, Copy)]
pub struct Frame<'a, 'p> {
    pub module: &'a Module,
    body: &'a Body,
    /// Where its slots start.
    base: usize,
    /// The frame of the body that it is written in.
    parent: Option<&'p Frame<'a, 'p>>,
}

impl<'a, 'p> Frame<'a, 'p> {
    #[inline]
    fn outwards(&'p self, hops: u32) -> &'p Self {
        (0..hops).fold(self, |frame, _| frame.parent.unwrap_or(frame))
    }
}

impl<const WATCHED: bool> Recursive for Machine<'_, WATCHED> {
    #[inline]
    fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }
}

impl Machine<'_, false> {
    #[inline]
    pub fn plain(limits: Limits) -> Self {
        Self::new(limits, None)
    }
}

impl<'a, const WATCHED: bool> Machine<'a, WATCHED> {
    #[inline]
    fn new(limits: Limits, watch: Option<Box<Watch>>) -> Self {
        Self {
            budget: Budget::new(limits),
            arguments: &[],
            slots: Vec::new(),
            forcing: Vec::new(),
            ports: None,
            watch,
        }
    }

    #[inline]
    pub fn run<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        work(self).map_err(|error| error.under(&self.budget.limits))
    }

    /// Runs `work` in a new frame for `body`.
    #[inline]
    pub fn enter<T>(
        &mut self,
        module: &'a Module,
        body: &'a Body,
        work: impl FnOnce(&mut Self, &Frame<'a, '_>) -> T,
    ) -> T {
        let base = self.slots.len();
        self.add_slots(body.locals.len());
        let result = work(self, &Frame { module, body, base, parent: None });
        self.slots.truncate(base);
        result
    }

    #[inline(always)]
    fn add_slots(&mut self, count: usize) {
        if count > 0 {
            self.slots.reserve(count.max(FIRST_SLOTS));
            self.slots.extend((0..count).map(|_| Slot::Pending));
        }
    }

    #[inline(always)]
    pub fn eval(&mut self, code: &'a Code, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        if WATCHED {
            return self.eval_watched(code, frame);
        }
        match &code.op {
            Op::Constant(value) => return Ok(Cow::Borrowed(value)),
            Op::Argument(index) => return Ok(Cow::Borrowed(&self.arguments[*index as usize])),
            Op::Local(place) if place.hops == 0 => {
                if let Slot::Ready(value) = &self.slots[frame.base + place.index as usize] {
                    return Ok(value.clone());
                }
            }
            _ => {}
        }
        self.descend(code, frame)
    }

    fn descend(&mut self, code: &'a Code, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        if !WATCHED && let Some(value) = code.known() {
            return Ok(Cow::Borrowed(value));
        }
        self.nested(|machine| machine.dispatch(code, frame))
            .map_err(|it| it.at(&frame.module.origin, code.span))
    }

    #[inline]
    fn dispatch(&mut self, code: &'a Code, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        match &code.op {
            Op::Constant(value) => Ok(Cow::Borrowed(value)),
            Op::Cached(cached) => self.cached(&cached.0, &cached.1, frame),
            Op::Global(target) => self.read_global(*target, code.span, frame),
            Op::Local(place) => self.local(place.index, frame.outwards(place.hops)),
            Op::Argument(index) => Ok(Cow::Borrowed(&self.arguments[*index as usize])),
            Op::Fail(error, inside) => self.fail(error, inside, frame),
            Op::Union(operands) => self.union(operands, frame),
            Op::Intersection(operands) => self.intersection(operands, code, frame),
            Op::Field(of, name) => self.field(of, name, frame),
            Op::Instance(instance) => self.instance(instance, code, frame),
            Op::Define(define) => self.define(define, frame),
            Op::Bounded(bounded) => self.bounded(bounded, frame),
            Op::Call(callee, arguments) => self.call(*callee, arguments, code.span, frame),
            Op::Chain(first, links) => self.chain(first, links, frame),
            Op::Match(matching) => self.match_arms(matching, frame),
            Op::If(branches, otherwise) => self.if_branches(branches, otherwise, frame),
            Op::Block(block) => self.block(block, frame),
            Op::Tie(tie) => self.tie(tie, frame),
            Op::Input(input) => self.input(input, frame),
            Op::Output(output) => self.output(output, frame),
        }
    }

    #[inline]
    fn admit(&self, ty: Type) -> Evaluated<'a> {
        self.budget.admit(&ty)?;
        Ok(Cow::Owned(ty))
    }

    #[inline(never)]
    fn union(&mut self, operands: &'a [Code], frame: &Frame<'a, '_>) -> Evaluated<'a> {
        let mut values = SmallVec::<[_; 4]>::with_capacity(operands.len());
        for operand in operands {
            values.push(self.eval(operand, frame)?);
        }
        self.unite(&mut values)
    }

    #[inline]
    fn unite(&mut self, values: &mut SmallVec<[Value<'a>; 4]>) -> Evaluated<'a> {
        if values.len() <= 1 {
            return Ok(values.pop().unwrap_or(NEVER));
        }
        let union = algebra::union_all(values, &mut self.budget)?;
        self.admit(union)
    }

    #[inline(never)]
    fn intersection(
        &mut self,
        operands: &'a [Code],
        code: &Code,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let mut result = self.eval(&operands[0], frame)?;
        for operand in &operands[1..] {
            let other = self.eval(operand, frame)?;
            let common = algebra::intersection(&result, &other, &mut self.budget)?;
            if WATCHED {
                self.note(
                    StepKind::Intersection,
                    "&",
                    [&*result, &*other],
                    &common,
                    code.span,
                    frame,
                );
            }
            result = self.admit(common)?;
        }
        Ok(result)
    }

    #[inline(never)]
    fn bounded(&mut self, bounded: &'a Bounded, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        let value = self.eval(&bounded.value, frame)?;
        let subject = || format!("`{}`", bounded.name);
        self.require(
            &value,
            &bounded.bound,
            ErrorKind::VariableType,
            subject,
            bounded.value.result_span(),
            frame,
        )?;
        Ok(value)
    }

    /// Checks that `value`, which comes from `span`, lies within a declared type.
    #[inline]
    fn require(
        &mut self,
        value: &Type,
        bound: &'a Code,
        kind: ErrorKind,
        subject: impl FnOnce() -> String,
        span: crate::base::span::Span,
        frame: &Frame<'a, '_>,
    ) -> Result<(), Error> {
        let bound = self.declared(bound, frame)?;
        if misfit::fits(value, &bound, &mut self.budget)? {
            return Ok(());
        }
        self.object(misfit::error(kind, &subject(), value, &bound).at(&frame.module.origin, span))
    }

    #[cold]
    fn fail(&mut self, error: &Error, inside: &'a [Code], frame: &Frame<'a, '_>) -> Evaluated<'a> {
        if self.is_recovering() {
            self.object(error.clone())?;
            for code in inside {
                self.eval(code, frame)?;
            }
        }
        Err(error.clone())
    }
}
