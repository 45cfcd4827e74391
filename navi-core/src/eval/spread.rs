//! Calls whose last arguments come as one list.
//!
//! A `def` with `...rest` always gets them so. A Rust function does where the call has a spread.

use smallvec::SmallVec;

use super::{Machine, Outcome, ValueRef, native};
use crate::{
    error::misfit,
    program::{
        code::{Function, Implementation},
        native::Native,
    },
    types::{Type, algebra, number, structs, widen},
    unknown::{Layout, Traits, Value, choice_among},
};

/// A function of many arguments is followed over this many items of a list of unknown length.
const MOST_FOLLOWED: usize = 64;

/// How often its result may then grow before it is taken to be as declared.
const MOST_WIDENINGS: usize = 8;

/// The lists with these items.
pub(super) fn lists_of(item: Value) -> Value {
    if item.has(Traits::SPOILED) { item } else { structs::list(item.set, Type::uint()).into() }
}

impl<'a> Machine<'a> {
    /// Holds the arguments for the `...` parameter to its declared type.
    pub(super) fn accept_rest(&mut self, function: &Function, declared: ValueRef<'a>) -> Outcome {
        let (places, first) = (self.argument_places(function), function.parameters.len() - 1);
        if !self.frame.has_list {
            return (first..places.len())
                .try_for_each(|it| self.accept_argument(function, it, declared));
        }
        let mut list = self.stack[places.start + first];
        if let Some((offset, found)) = self.misfit_in_rest(&mut list, declared)? {
            list = self.refuse_argument(function, first + offset, &found, declared)?;
        }
        self.stack[places.start + first] = list;
        Ok(())
    }

    /// Checks a list of arguments. If it does not fit, gives the first that does not.
    fn misfit_in_rest(
        &mut self,
        list: &mut ValueRef<'a>,
        declared: ValueRef<'a>,
    ) -> Outcome<Option<(usize, Type)>> {
        let declared = self.arena.get(declared).clone();
        if self.fits(list, ValueRef::Borrowed(&lists_of(declared.clone())))? {
            return Ok(None);
        }
        let (list, context) = (self.arena.get(*list), &mut self.context);
        let items = match &context.layouts(list, false)?[..] {
            [Layout::Ordered(own)] => own.clone(),
            _ => vec![structs::project(list.set.structs().boxes, 0, &mut context.budget)?.into()],
        };
        for (index, item) in items.into_iter().enumerate() {
            if !misfit::fits(&item.set, &declared.set, &mut context.budget)? {
                return Ok(Some((index, item.set)));
            }
        }
        Ok(None)
    }

    /// Runs the Rust function behind the running call, for each layout of its list.
    pub(super) fn call_with_spread(&mut self, function: &'a Function) -> Outcome<Value> {
        let mut fixed: Vec<_> = self.arguments(function).cloned().collect();
        let list = fixed.pop().unwrap_or_default();
        let mut results = SmallVec::new();
        for layout in self.context.layouts(&list, true)? {
            results.push(match (layout, &function.implementation) {
                (Layout::Ordered(items), _) => {
                    let arguments: Vec<_> = fixed.iter().chain(&items).collect();
                    self.rust_function(function)?.call(&mut self.context, &arguments)?
                }
                (Layout::Unordered { item, length }, Implementation::Native(native)) => {
                    let set = self.fold(native, &item.set, &length.set)?;
                    let set = set.unwrap_or_else(|| self.declared_result(function).set);
                    self.context.within(set, Value::traits_from([&list]))
                }
                _ => self.any_result(function),
            });
        }
        Ok(self.context.any_of(results, choice_among([&list]))?)
    }

    /// A superset of the results for any number of items in `lengths`. The standard functions of
    /// many arguments all take them one at a time.
    fn fold(&mut self, native: &Native, item: &Type, lengths: &Type) -> Outcome<Option<Type>> {
        let (context, item) = (&mut self.context, Value::from(item.clone()));
        let longest = number::integer_ends(lengths).map_or(0.0, |ends| ends.1);
        let (mut latest, mut results) = (native::apply(context, native, &[])?.set, Vec::new());
        let with_item = |context: &mut _, set: &Type| {
            native::apply(context, native, &[&set.clone().into(), &item]).map(|it| it.set)
        };
        for count in (0..MOST_FOLLOWED).map(|it| it as f64) {
            results.extend(number::contains(lengths, count).then(|| latest.clone()));
            if count >= longest {
                return Ok(Some(algebra::union_all(&results, &mut context.budget)?));
            }
            latest = with_item(context, &latest)?;
            if algebra::size(&latest) > MOST_FOLLOWED {
                latest = widen::to_one_part(&widen::hull(&latest, &mut context.budget)?);
            }
        }
        for _ in 0..MOST_WIDENINGS {
            let next = with_item(context, &latest)?;
            let budget = &mut context.budget;
            if algebra::is_subset(&next, &latest, budget)? {
                results.push(latest);
                return Ok(Some(algebra::union_all(&results, budget)?));
            }
            latest = widen::onwards(&latest, &algebra::union(&latest, &next, budget)?, budget)?;
        }
        Ok(None)
    }
}
