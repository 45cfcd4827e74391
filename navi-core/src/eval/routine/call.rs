//! Calls of Navi functions, and `let`s.

use std::{ptr, sync::Arc};

use super::{Frame, Held, Run, Slots, translate, with_slots};
use crate::{
    program::{
        code::{Implementation, LocalSort},
        instruction::{Callee, Target},
        routine::{Op, Routine, Standard},
    },
    types::bound::Bound,
    unknown::{Cell, FactsMark},
};

impl<'v> Run<'_, 'v> {
    #[inline]
    pub(super) fn call(
        &mut self,
        (callee, arguments): &'v (Callee, Box<[Op]>),
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        self.call_with(*callee, frame, |run, slots, bounds| {
            let mut are_plain = true;
            for (at, op) in arguments.iter().enumerate() {
                let held = run.eval_likely_slot(op, frame)?;
                slots.get(at)?.set(Some(held));
                are_plain &= held.is_plainly_in(bounds.get(at)?);
            }
            Some(are_plain)
        })
    }

    /// A call of a top-level function with one argument.
    #[inline(never)]
    pub(super) fn apply_global(
        &mut self,
        target: Target,
        argument: Held<'v>,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        match frame.module.used(target.module).code.functions[target.index as usize].implementation
        {
            Implementation::Native(native) => {
                self.on_one(&Standard { native, target }, argument, frame)
            }
            _ => self.call_with(Callee::Global(target), frame, |_, slots, bounds| {
                slots.first()?.set(Some(argument));
                Some(argument.is_plainly_in(bounds.first()?))
            }),
        }
    }

    /// `pass` puts the arguments in the first slots, and says whether they plainly fit.
    #[inline(always)]
    pub(super) fn call_with(
        &mut self,
        callee: Callee,
        caller: &Frame<'_, 'v>,
        pass: impl FnOnce(&mut Self, Slots<'_, 'v>, &[Arc<Bound>]) -> Option<bool>,
    ) -> Option<Held<'v>> {
        let (Target { module, index }, parent) = match callee {
            Callee::Global(target) => (target, None),
            Callee::Local { hops, index } => {
                (Target { module: 0, index }, Some(caller.outwards(hops)?))
            }
        };
        let module = caller.module.used(module);
        let function = &module.code.functions[index as usize];
        let routine =
            self.routine(&function.routine, || translate::of_function(module, function))?;
        with_slots(function.slots, |slots| {
            if !pass(self, slots, &routine.parameters)? {
                self.check_arguments(slots, &routine.parameters)?;
            }
            let frame = Frame { module, slots, parent };
            match &routine.returns {
                Some(returns) => self.enter_declaring(routine, returns, &frame),
                None => self.enter(routine, &frame),
            }
        })
    }

    #[inline(never)]
    fn check_arguments(&mut self, slots: Slots<'_, 'v>, bounds: &[Arc<Bound>]) -> Option<()> {
        for (slot, bound) in slots.iter().zip(bounds) {
            slot.set(Some(self.within(slot.get()?, bound)?));
        }
        Some(())
    }

    /// The body of a function that declares its result.
    #[inline(never)]
    fn enter_declaring(
        &mut self,
        routine: &'v Routine,
        returns: &Bound,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let arguments = &mut frame.slots.iter().take(routine.parameters.len());
        let is_on_sets = arguments.any(|it| !it.get().is_some_and(Held::is_one));
        // The machine knows when to cut a recursion on sets short.
        if is_on_sets && self.declaring.iter().any(|it| ptr::eq(*it, routine)) {
            return None;
        }
        self.declaring.push(routine);
        let result = self.enter(routine, frame)?;
        self.declaring.pop();
        self.within(result, returns)
    }

    /// Computes a `let` of the body `home`.
    #[inline(never)]
    pub(super) fn force(&mut self, home: &Frame<'_, 'v>, local: u32) -> Option<Held<'v>> {
        let (module, local) = (home.module, &home.module.code.locals[local as usize]);

        let routine = self.routine(&local.routine, || translate::of_code(module, local.entry))?;
        let (facts, cell) = (self.context.facts(), self.context.namer.cell);
        let kept = home.get(local.facts).and_then(Held::as_number).map_or(0, |mark| mark as u32);
        self.context.return_to(FactsMark(kept));
        if local.sort == LocalSort::InNode {
            self.context.namer.cell = Cell::new(2 * local.slot);
        }
        let held = self.enter(routine, home)?;
        self.context.return_to(facts);
        if local.sort == LocalSort::InNode {
            self.context.namer.cell = cell;
        }
        home.set(local.slot, held);
        Some(held)
    }
}
