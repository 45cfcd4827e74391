//! Calls of Navi functions, and `let`s.

use std::ptr;

use super::{Frame, Held, Run, Slots, translate, with_slots};
use crate::{
    program::{
        code::LocalSort,
        instruction::{Callee, Target},
        routine::Op,
    },
    unknown::FactsMark,
};

impl<'v> Run<'_, 'v> {
    #[inline(never)]
    pub(super) fn call(
        &mut self,
        (callee, arguments): &'v (Callee, Box<[Op]>),
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        self.call_with(*callee, frame, |run, slots| {
            slots
                .iter()
                .zip(arguments)
                .try_for_each(|(slot, op)| run.eval(op, frame).map(|held| slot.set(Some(held))))
        })
    }

    /// `pass` puts the arguments in the first slots.
    #[inline(always)]
    pub(super) fn call_with(
        &mut self,
        callee: Callee,
        caller: &Frame<'_, 'v>,
        pass: impl FnOnce(&mut Self, Slots<'_, 'v>) -> Option<()>,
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
            pass(self, slots)?;
            for (slot, bound) in slots.iter().zip(&routine.parameters) {
                slot.set(Some(self.within(slot.get()?, bound)?));
            }
            let frame = Frame { module, slots, parent };
            let Some(returns) = &routine.returns else { return self.enter(routine, &frame) };

            // The machine knows when to cut a recursion on sets short.

            let is_on_sets = slots
                .iter()
                .take(routine.parameters.len())
                .any(|it| !it.get().is_some_and(Held::is_one));
            if is_on_sets && self.declaring.iter().any(|it| ptr::eq(*it, function)) {
                return None;
            }
            self.declaring.push(function);
            let result = self.enter(routine, &frame)?;
            self.declaring.pop();
            self.within(result, returns)
        })
    }

    /// Computes a `let` of the body `home`.
    #[inline(never)]
    pub(super) fn force(&mut self, home: &Frame<'_, 'v>, local: u32) -> Option<Held<'v>> {
        let (module, local) = (home.module, &home.module.code.locals[local as usize]);

        let routine = self.routine(&local.routine, || translate::of_code(module, local.entry))?;
        let (facts, namer) = (self.context.facts(), self.context.namer);
        let kept = home.get(local.facts).and_then(Held::as_number).map_or(0, |mark| mark as u32);
        self.context.return_to(FactsMark(kept));
        if local.sort == LocalSort::InNode {
            self.context.namer = namer.for_cell(2 * local.slot);
        }
        let held = self.enter(routine, home)?;
        self.context.return_to(facts);
        if local.sort == LocalSort::InNode {
            self.context.namer = namer;
        }
        home.set(local.slot, held);
        Some(held)
    }
}
