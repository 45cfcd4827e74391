//! Values that are computed on first use, and the cycles among them.

use std::{
    borrow::Cow,
    ptr,
    sync::{Arc, OnceLock},
};

use super::{Evaluated, Frame, Machine, Slot};
use crate::{
    base::span::Span,
    error::{Cycle, Error, ErrorKind, Site},
    program::{
        Global, Known, Module,
        code::{Block, Code, Local, Target, Tie},
    },
    types::{Type, recursion},
};

/// The most names of a cycle's path in a message.
const LONGEST_PATH: usize = 64;

impl<'a, const WATCHED: bool> Machine<'a, WATCHED> {
    #[inline(never)]
    pub(super) fn cached(
        &mut self,
        cell: &'a OnceLock<Type>,
        code: &'a Code,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        // A watched value may rest on an assumption or on a recovered error, so it is not kept.
        if WATCHED {
            return self.eval(code, frame);
        }
        let value = self.eval(code, frame)?.into_owned();
        Ok(Cow::Borrowed(cell.get_or_init(|| value)))
    }

    #[inline]
    pub(super) fn read_global(
        &mut self,
        target: Target,
        span: Span,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let module = frame.module.used(target.module);
        let global = &module.values[target.index as usize];
        let value = if WATCHED && self.is_tracing() {
            self.trace_global(module, global).map(Cow::Owned)
        } else {
            self.global(module, target.index).map(Cow::Borrowed)
        };
        value.map_err(|error| in_call(error, &global.name, Some((frame.module, span))))
    }

    #[inline]
    pub fn global(&mut self, module: &'a Module, index: u32) -> Result<&'a Type, Error> {
        let global = &module.values[index as usize];
        let known = match global.value.get() {
            Some(known) => known,
            None => {
                let known = self.exactly(|machine| machine.compute(module, global))?;
                global.value.get_or_init(|| known)
            }
        };
        if WATCHED && known.is_assumed {
            self.assume();
        }
        Ok(&known.ty)
    }

    /// Evaluates a top-level definition, without keeping the result.
    #[inline(never)]
    pub fn compute(&mut self, module: &'a Module, global: &'a Global) -> Result<Known, Error> {
        let key = ptr::from_ref(global).addr();
        self.budget.spend(self.forcing.len() / 64)?;
        if self.forcing.contains(&key) {
            return Err(cycle_through(key, &global.name));
        }
        self.forcing.push(key);
        let assumptions = self.assumptions();
        let value =
            self.enter(module, &global.body, |machine, frame| machine.eval(&global.code, frame));
        self.forcing.pop();
        let ty = value.map_err(|error| extend_cycle(error, key, &global.name))?.into_owned();
        Ok(Known { ty, is_assumed: self.assumptions() > assumptions })
    }

    /// Evaluates every value and every declared type of a module.
    pub fn warm_up(&mut self, module: &'a Module) -> Result<(), Error> {
        for index in 0..module.values.len() {
            self.global(module, index as u32)?;
        }
        module.functions.iter().try_for_each(|function| self.signature(module, function).map(drop))
    }

    #[inline]
    pub fn local(&mut self, index: u32, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        let position = frame.base + index as usize;
        match (&self.slots[position], &frame.body.locals[index as usize]) {
            (Slot::Ready(value), _) => Ok(value.clone()),
            (Slot::Pending, Some(local)) => self.force(position, local, frame),
            (Slot::Forcing, Some(local)) => Err(cycle_through(position, &local.name)),
            _ => Err(Error::echo(ErrorKind::Syntax, "this definition has an error")),
        }
    }

    #[inline]
    fn force(&mut self, position: usize, local: &'a Local, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        self.slots[position] = Slot::Forcing;
        let failures = self.failures();
        let value = if WATCHED {
            self.trace_definition(&local.name, &local.code, frame, |machine| {
                machine.eval(&local.code, frame)
            })
        } else {
            self.eval(&local.code, frame)
        };
        match value {
            Ok(value) => {
                let is_sound = self.failures() == failures;
                self.slots[position] =
                    if is_sound { Slot::Ready(value.clone()) } else { Slot::Failed };
                Ok(value)
            }
            Err(error) => {
                self.slots[position] = Slot::Pending;
                Err(extend_cycle(error, position, &local.name))
            }
        }
    }

    #[inline]
    pub(super) fn block(&mut self, block: &'a Block, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        if self.is_recovering() {
            self.check_definitions(block.locals.clone(), block.functions.clone(), frame)?;
        }
        self.eval(&block.result, frame)
    }

    #[inline(never)]
    pub(super) fn tie(&mut self, tie: &'a Tie, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        let mut items = Vec::new();
        for (knot, code) in &tie.items {
            items.push((knot.clone(), self.declared(code, frame)?.into_owned()));
        }
        recursion::tie(&items, tie.chosen, &mut self.budget)?.map(Cow::Owned).ok_or_else(|| {
            let label = &tie.items[tie.chosen].0.label;
            Error::new(
                ErrorKind::Cycle,
                format!("the recursion through `{label}` never ends in a value"),
            )
            .with_help("allow an empty list, or add a case that does not recur")
        })
    }
}

/// Adds a definition, and the place that asked for it, to the error's chain.
#[cold]
pub(super) fn in_call(mut error: Error, name: &Arc<str>, place: Option<(&Module, Span)>) -> Error {
    let site = place.map(|(module, span)| Site::new(&module.origin, span));
    error.0.site = error.0.site.take().or_else(|| site.clone());
    error.0.calls.push((Arc::clone(name), site));
    error
}

/// A definition is keyed by its address if it is global, and by its slot if it is local.
#[cold]
fn cycle_through(key: usize, name: &Arc<str>) -> Error {
    let mut error = Error::new(ErrorKind::Cycle, format!("`{name}` depends on itself"))
        .with_help("a type may only contain itself inside `list(...)` or `dict(...)`");
    error.0.cycle = Some(Cycle { start: Some(key), names: vec![Arc::clone(name)] });
    error
}

#[cold]
pub(super) fn extend_cycle(mut error: Error, key: usize, name: &Arc<str>) -> Error {
    let Some(cycle) = error.0.cycle.as_mut().filter(|cycle| cycle.start.is_some()) else {
        return error;
    };
    cycle.names.push(Arc::clone(name));
    if cycle.start.take_if(|start| *start == key).is_some() {
        let mut path: Vec<&str> = cycle.names.iter().rev().map(|name| &**name).collect();
        if path.len() > LONGEST_PATH {
            path.splice(LONGEST_PATH - 2..path.len() - 1, ["..."]);
        }
        error.0.message = format!("`{name}` depends on itself: {}", path.join(" -> "));
    }
    error
}
