//! Checks the items of a stream as they pass, and its length at the end.

use std::sync::{Arc, Mutex};

use navi_core::{
    PortDefinition, Type,
    internal::types::{brief, number},
};

use super::{Terms, cancelled, caught, promise::Expected};
use crate::{
    bind::{items::Seen, value::Value},
    failure::{Failure, FailureKind, Reason},
    lock::lock,
};

/// The stream on an input, whose items must lie in those of `allowed`.
pub(super) fn inflow(
    list: &Value,
    port: &PortDefinition,
    allowed: &Type,
    seen: &Arc<Mutex<Seen>>,
) -> Value {
    let (name, own, is_checked) = (port.name().to_owned(), Arc::clone(seen), list.is_stream());
    let (mut items, allowed) = (
        list.take_items().into_iter().flatten(),
        Expected { now: allowed.clone(), always: Type::any() },
    );
    let checked = std::iter::from_fn(move || {
        let (item, mut seen) = (items.next(), lock(&own));
        let index = seen.count;
        seen.add(item.as_ref());
        Some(match item? {
            Err(failure) if failure.kind() == FailureKind::Cancelled => {
                Err(seen.refuse(cancelled()))
            }
            Ok(value)
                if is_checked && !value.navi_type().is_subset_of(&allowed.item(index).now) =>
            {
                let (needed, real) = (brief(&allowed.item(index).now), brief(value.navi_type()));
                Err(seen.refuse(FailureKind::Refused.because(format!(
                    "item {index} of `{name}` must be `{needed}`, but is `{real}`"
                ))))
            }
            item => item,
        })
    });
    Value::stream(list.navi_type().clone(), checked, Arc::clone(seen))
}

/// The stream that a function has returned. Whatever ends it badly is its last item, and is noted too.
pub(super) fn outflow(stream: &Value, terms: &Arc<Terms>, output: usize) -> Value {
    let (expected, seen) =
        (terms.promise(&terms.state, output).expected(), Arc::<Mutex<Seen>>::default());
    let items = stream.take_items().unwrap_or_else(|| Box::new(std::iter::empty()));
    Value::stream(
        expected.now.clone(),
        Outflow {
            items: Some(items),
            terms: Arc::clone(terms),
            output,
            expected,
            seen: Arc::clone(&seen),
        },
        seen,
    )
}

struct Outflow {
    /// `None` once it is over.
    items: Option<Box<dyn Iterator<Item = Result<Value, Failure>> + Send>>,
    terms: Arc<Terms>,
    output: usize,
    expected: Expected,
    seen: Arc<Mutex<Seen>>,
}

impl Outflow {
    fn try_next(&mut self) -> Result<Option<Result<Value, Failure>>, Reason> {
        let Some(items) = &mut self.items else { return Ok(None) };
        let (item, promise) =
            (caught(|| items.next())?, self.terms.promise(&self.terms.state, self.output));
        let mut seen = lock(&self.seen);
        let item = item.map(|item| {
            promise.hold_to(item?, &self.expected.item(seen.count)).map_err(Failure::without_node)
        });
        seen.add(item.as_ref());
        let revised = if item.is_none() { self.terms.revised()? } else { None };
        let lists = revised.as_ref().map_or_else(
            || self.expected.now.clone(),
            |state| self.terms.promise(state, self.output).expected().now,
        );
        let (lengths, count) =
            (lists.field("length").unwrap_or_else(|_| Type::uint()), seen.count as f64);
        let is_wrong = match item {
            Some(_) => number::ends(&lengths).is_none_or(|it| count > it.1.at),
            None => !number::contains(&lengths, count),
        };
        if is_wrong {
            let (name, more) = (
                self.terms.definition.outputs()[self.output].name(),
                if item.is_some() { " or more" } else { "" },
            );
            let message = format!(
                "it contradicts its type: the length of `{name}` must be `{}`, but is {count}{more}",
                brief(&lengths)
            );
            return Err(FailureKind::Contradiction.because(message));
        }
        Ok(item)
    }
}

impl Iterator for Outflow {
    type Item = Result<Value, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        let outcome = self.try_next();
        if !matches!(outcome, Ok(Some(_))) {
            self.items = None;
        }
        outcome.unwrap_or_else(|reason| Some(Err(lock(&self.seen).refuse(reason))))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.items.as_ref().map_or((0, Some(0)), |it| it.size_hint())
    }
}
