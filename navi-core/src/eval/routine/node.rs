//! The outputs and the requirements of a node.

use std::mem;

use smallvec::SmallVec;

use super::{Frame, Held, Places, Run, attempt, run, translate, with_slots};
use crate::{
    base::{few, limits::Limits},
    eval::node::{Feeds, Offer, flowing, is_finished, passed},
    program::{
        Module,
        instruction::Callee,
        node::{InputCode, Inputs, NodeCode, OutputCode, Outputs, PortState, Requirement, Unread},
    },
    unknown::{Context, Namer, Traits, Value},
};

/// Adds the values of the outputs that are due to `results`, and returns the inputs that they have read.
/// What the machine has in the node's slots counts before the states of the inputs.
#[inline]
pub fn outputs(
    context: &mut Context,
    (module, node): (&Module, &NodeCode),
    (inputs, known): (&[PortState], &[Value]),
    due: Outputs,
    results: &mut SmallVec<[Value; 3]>,
) -> Option<Inputs> {
    attempt(context, module, &node.routine, |run, module| {
        with_slots(node.slots, |slots| {
            let frame = Frame::new(module, slots);
            run.inputs = inputs;
            frame.take_over(known);
            for position in due.positions(node.outputs.len()) {
                results.push(run.output(&node.outputs[position], &frame)?.to_value());
            }
            Some(run.read)
        })
    })
}

/// Fills the blank `states` of all outputs of a plain node, if every input certainly fits and
/// nothing has a fault. `resting` has its ports with nothing on any input.
#[inline(always)]
pub fn outputs_alone<'a>(
    (module, node, limits): (&'a Module, &'a NodeCode, Limits),
    (index, resting): (u32, &'a [PortState]),
    feeds: impl Feeds<'a>,
    states: &mut [PortState],
) -> Option<()> {
    let mut places = Places::take();
    let mut context = Context::new(limits);
    context.namer = Namer::for_node(index);
    let (resting_inputs, resting_outputs) = resting.split_at_checked(node.inputs.len())?;
    let is_last_made = run(
        &mut context,
        module,
        &node.routine,
        &mut places,
        #[inline(always)]
        |run, module| {
            (run.inputs, run.resting_on) = (resting_inputs, Some(index));
            with_slots(
                node.slots,
                #[inline(always)]
                |slots| {
                    let frame = Frame::new(module, slots);
                    let fed = run.receive_all(node, &feeds, &frame)?;
                    let ports = node.outputs.iter().zip(resting_outputs).zip(&mut *states);
                    for (position, ((output, rest), state)) in ports.enumerate() {
                        let narrowing = feeds.narrowing(position);
                        if narrowing.is_none() && !output.reads.meets(fed) {
                            few::fill(state, rest.on_node(index));
                            continue;
                        }
                        let held = run.output(output, &frame)?;
                        state.unread = Unread::all_but(run.read);
                        let is_done = narrowing.is_none() && run.is_finished(held);
                        if is_done
                            && position + 1 == node.outputs.len()
                            && run.as_last_made(held).is_some()
                        {
                            return Some(true);
                        }
                        held.put(&mut state.value);
                        if !is_done {
                            run.finish(output, narrowing, state)?;
                        }
                    }
                    Some(false)
                },
            )
        },
    )?;
    if is_last_made {
        mem::swap(places.last()?, &mut states.last_mut()?.value);
    }
    Some(())
}

/// The condition of a requirement, and the slots of the node's `let`s that it has computed.
pub fn condition(
    context: &mut Context,
    (module, node): (&Module, &NodeCode),
    known: &[Value],
    requirement: &Requirement,
) -> Option<(Value, Vec<(u32, Value)>)> {
    attempt(context, module, &requirement.routine, |run, module| {
        let routine = run.routine(&requirement.routine, || {
            translate::of_code(module, requirement.condition.entry)
        })?;
        with_slots(node.slots, |slots| {
            let frame = Frame::new(module, slots);
            frame.take_over(known);
            let condition = run.enter(routine, &frame)?.to_value();
            let locals = node.locals.clone().map(|local| module.code.locals[local as usize].slot);
            let new = locals.filter(|&slot| known[slot as usize].has(Traits::PENDING));
            Some((
                condition,
                new.filter_map(|slot| Some((slot, frame.get(slot)?.to_value()))).collect(),
            ))
        })
    })
}

impl<'v> Run<'_, 'v> {
    /// Only the machine keeps the reasons why an output has no value.
    #[inline(always)]
    fn output(&mut self, output: &OutputCode, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let held = frame.get(output.slot).or_else(|| self.force(frame, output.local))?;
        (!held.is_never()).then_some(held)
    }

    /// Whether it flows on as it is, if there is no narrowing. "No" may be wrong.
    #[inline(always)]
    fn is_finished(&self, held: Held<'v>) -> bool {
        match held {
            Held::Exact(value) | Held::Inexact(value) => is_finished(self.context, value),
            Held::Number(_) => self.context.budget.limits.output_size > 0,
            _ => false,
        }
    }

    /// Fills the slot of an input.
    #[inline(never)]
    pub(super) fn load(
        &mut self,
        home: &Frame<'_, 'v>,
        slot: u32,
        position: u32,
    ) -> Option<Held<'v>> {
        // An input that has failed has no value.
        let value =
            Some(&self.inputs.get(position as usize)?.value).filter(|it| !it.set.is_never())?;
        let held = match self.resting_on.filter(|_| !value.is_exact()) {
            Some(node) => self.moved(value, node)?,
            None => value.into(),
        };
        home.set(slot, held);
        Some(held)
    }

    #[cold]
    fn moved(&mut self, value: &Value, node: u32) -> Option<Held<'v>> {
        self.keep(|| value.on_node(node))
    }

    /// Fills the slots of the inputs that have something on them, and returns those.
    #[inline(never)]
    fn receive_all<'a: 'v>(
        &mut self,
        node: &NodeCode,
        feeds: &impl Feeds<'a>,
        frame: &Frame<'_, 'v>,
    ) -> Option<Inputs> {
        let mut fed = Inputs::NONE;
        feeds.try_each(
            #[inline(always)]
            |position, offer| {
                let input = node.inputs.get(position)?;
                frame.set(input.slot, self.receive(input, offer, frame)?);
                fed |= Inputs::only(position);
                Some(())
            },
        )?;
        Some(fed)
    }

    /// What an input sees of one value that certainly fits.
    #[inline(always)]
    fn receive(
        &mut self,
        input: &InputCode,
        offer: Offer<'v>,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        input.passing.get()?;
        passed(input, offer, Held::from, Held::from).or_else(|| self.fit(input, offer, frame))
    }

    #[inline(never)]
    fn fit(
        &mut self,
        input: &InputCode,
        offer: Offer<'v>,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let held = match offer {
            Offer::Set(set) if set.is_single() => Held::from(set),
            Offer::Wire(value) if input.conversion.is_none() || value.is_exact() => value.into(),
            _ => return None,
        };
        let seen = match input.conversion {
            Some((callee, _)) => self.convert(callee, held, frame)?,
            None => held,
        };
        let declared = frame.module.code.known(input.bound.result).filter(|it| it.is_exact())?;
        seen.is_in(&declared.set, &mut self.context.budget)?.then_some(seen)
    }

    /// What a conversion makes of one fixed value, if that is one again.
    fn convert(
        &mut self,
        callee: Callee,
        one: Held<'v>,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let Callee::Global(target) = callee else { return None };
        let code = &frame.module.used(target.module).code;
        let function = &code.functions[target.index as usize];
        if code.known(function.parameter(0).bound)?.set.kinds() & one.kinds() == 0 {
            return Some(one);
        }
        let made =
            function.routine.is_worth_trying().then(|| self.apply_global(target, one, frame))?;
        // It is not the node's outputs that have failed.
        self.is_futile = false;
        made.filter(|it| it.is_exact() && it.is_one())
    }

    #[inline(never)]
    fn finish(
        &mut self,
        output: &OutputCode,
        narrowing: Option<&Value>,
        state: &mut PortState,
    ) -> Option<()> {
        self.context.namer = self.context.namer.for_port(output.messages);
        let value = match narrowing {
            Some(narrowing) => self.context.intersection(&state.value, narrowing).ok()?,
            None => mem::take(&mut state.value),
        };
        let flowing = (!value.set.is_never()).then(|| flowing(self.context, value).ok())??;
        *state = PortState { unread: state.unread, ..flowing };
        Some(())
    }
}
