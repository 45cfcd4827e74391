//! Values that are computed on first use, and the cycles among them.

use std::ptr;

use super::{Machine, Outcome, ValueRef, frame::Purpose};
use crate::{
    error::{Error, ErrorKind, chain::cycle_through},
    program::{
        Module,
        code::{Global, LocalSort},
        instruction::{Target, Tie},
    },
    types::{Type, recursion},
    unknown::{FactsMark, Namer, Traits, Value},
};

impl<'a> Machine<'a> {
    /// The value of a top-level definition of the machine's module.
    pub fn global(&mut self, global: &'a Global) -> Outcome<Value> {
        if global.value.get().is_none() {
            self.compute(global)?;
        }
        Ok(global.value.get().cloned().unwrap_or_default())
    }

    /// Runs the code of a top-level definition, even if its value is known.
    pub fn compute(&mut self, global: &'a Global) -> Outcome {
        let entered = self.enter_global(self.frame.module, global);
        self.complete(entered)
    }

    /// Evaluates an expression that stands on its own, and keeps nothing of it.
    pub fn evaluate(&mut self, expression: &'a Global) -> Outcome<Value> {
        let entered =
            self.push_body(self.frame.module, Purpose::Result, expression.entry, expression.slots);
        self.finish(entered)
    }

    pub(super) fn need(&mut self, constant: u32, entry: u32) -> Outcome {
        if self.frame.module.code.constants[constant as usize].get().is_some() {
            return Ok(());
        }
        self.enter_constant(constant, entry)
    }

    pub(super) fn enter_constant(&mut self, constant: u32, entry: u32) -> Outcome {
        let module = self.frame.module;
        self.push_frame(module, Purpose::Constant(constant), module.code.constant_code + entry)
    }

    pub(super) fn read_global(&mut self, constant: u32, target: Target) -> Outcome {
        let cell = &self.frame.module.code.constants[constant as usize];
        if cell.get().is_some() {
            return Ok(());
        }
        let (module, global) = self.frame.module.global(target);
        match global.value.get() {
            Some(value) => _ = cell.set(value.clone()),
            None => {
                self.enter_global(module, global)?;
                self.frame.repeats_caller = true;
            }
        }
        Ok(())
    }

    pub(super) fn enter_global(&mut self, module: &'a Module, global: &'a Global) -> Outcome {
        self.context.budget.spend(self.callers.len() / 64)?;
        let is_own = |purpose| matches!(purpose, Purpose::Global(it) if ptr::eq(it, global));
        if self.callers.iter().chain([&self.frame]).any(|frame| is_own(frame.purpose)) {
            let error = cycle_through(ptr::from_ref(global).addr(), &global.name);
            let place = (&self.frame.module.origin, self.frame.span());
            return Err(crate::error::chain::in_call(error, &global.name, Some(place)));
        }
        self.push_body(module, Purpose::Global(global), global.entry, global.slots)?;
        self.context.namer = Namer::default();
        self.context.return_to(FactsMark::default());
        Ok(())
    }

    pub(super) fn force(&mut self, slot: u32, local: u32) -> Outcome {
        if self.slot_mut(slot).is_computed() { Ok(()) } else { self.compute_local(0, local) }
    }

    pub(super) fn read_outer(&mut self, hops: u32, slot: u32, local: Option<u32>) -> Outcome {
        let (place, level) = (self.frame_at(self.outwards(hops)).slot(slot), self.callers.len());
        if let Some(local) = local.filter(|_| !self.stack[place].is_computed()) {
            self.compute_local(hops, local)?;
        }
        if self.callers.len() > level {
            self.frame.repeats_caller = true;
        } else {
            self.stack.push(self.stack[place]);
        }
        Ok(())
    }

    /// Fills the slot of an input, or starts on the code of a definition.
    pub(super) fn compute_local(&mut self, hops: u32, local: u32) -> Outcome {
        let (home, module) = (self.frame_at(self.outwards(hops)), self.frame.module);
        let (local, base, parent) = (&module.code.locals[local as usize], home.base, home.parent);
        let place = home.slot(local.slot);
        if let ValueRef::Forcing = self.stack[place] {
            return Err(cycle_through(place, &local.name));
        }
        if let LocalSort::Input { position } = local.sort {
            self.require_on(position as usize, &local.name)?;
            if let Some(value) = self.read_input(position as usize) {
                self.stack[place] = ValueRef::Borrowed(value);
                return Ok(());
            }
        }
        self.push_frame(module, Purpose::Local(local), local.entry)?;
        (self.frame.base, self.frame.parent) = (base, parent);
        self.stack[place] = ValueRef::Forcing;
        self.return_to_kept_facts(local.facts);
        if matches!(local.sort, LocalSort::InNode | LocalSort::Input { .. }) {
            self.context.namer = self.context.namer.for_cell(2 * local.slot);
        }
        Ok(())
    }

    /// A slot that is never filled stands for no facts.
    pub fn keep_facts(&mut self, slot: u32) {
        if self.context.has_facts() {
            *self.slot_mut(slot) = ValueRef::Facts(self.context.facts());
        }
    }

    pub(super) fn return_to_kept_facts(&mut self, slot: u32) {
        let kept = if let ValueRef::Facts(kept) = *self.slot_mut(slot) {
            kept
        } else {
            FactsMark::default()
        };
        self.context.return_to(kept);
    }

    pub(super) fn tie(&mut self, tie: &Tie) -> Outcome {
        let items = || self.last(tie.knots.len()).iter().map(|&it| self.arena.get(it));
        let traits = Value::traits_from(items()).without(Traits::SINGLE);
        let is_exact = items().all(Value::is_exact);
        let items: Vec<_> =
            tie.knots.iter().cloned().zip(items().map(|it| it.set.clone())).collect();
        let tied = match recursion::tie(&items, tie.chosen, &mut self.context.budget)? {
            _ if traits.has(Traits::SPOILED) => Type::never(),
            Some(tied) => tied,
            None => {
                let label = &tie.knots[tie.chosen].label;
                let message = format!("the recursion through `{label}` never ends in a value");
                let error = Error::new(ErrorKind::Cycle, message);
                return Err(
                    error.with_help("allow an empty list, or add a case that does not recur")
                );
            }
        };
        let tied = if is_exact { tied.into() } else { self.context.within(tied, traits) };
        self.replace(items.len(), tied);
        Ok(())
    }
}
