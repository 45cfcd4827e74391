//! What to draw for an input.

use std::{fmt, ops::Bound};

use navi_core::{
    NodeDefinition, Part, PortDefinition, Type,
    base::sort,
    host::{
        node::{limits, module},
        port::{variants_of, written_values},
    },
    types::{fit::null_in, number, split, strings::strings},
};

use crate::{Error, Graph, Input};

/// More values than this are no menu.
const MOST_OPTIONS: usize = 512;

/// Numbers beside something else, as in `int(1..8) | "auto"`, are a menu up to this many.
const FEW_OPTIONS: usize = 16;

/// The widget for an input, as [`Graph::control`] gives it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Control {
    /// A slider or a field for a number.
    #[non_exhaustive]
    Number {
        /// The lower end. It is unbounded if that is infinite.
        min: Bound<f64>,
        /// The upper end.
        max: Bound<f64>,
        /// The `step` in the input's `#[meta]`, or else 1 if it takes only integers.
        step: Option<f64>,
    },
    /// A switch for `true` and `false`.
    Toggle,
    /// A field for text.
    Text,
    /// A menu, in the order in which the definitions have its options.
    Choice(Vec<Choice>),
    /// Nothing but the pin: the input has a wire, or can only take one.
    Pin,
}

/// One option of a [`Control::Choice`]. It displays as a label: the `label` in a variant's `#[meta]`,
/// or else its own name.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    value: Type,
    /// Its variant is looked up from here.
    node: NodeDefinition,
}

impl Choice {
    /// What to [`set`](Graph::set) the input to.
    pub fn value(&self) -> &Type {
        &self.value
    }

    /// The `///` comment of a variant.
    pub fn docs(&self) -> &str {
        self.variant().and_then(|name| module(&self.node).describe(name)).map_or("", |it| it.0)
    }

    /// The value of a key in the `#[meta(..)]` of a variant.
    pub fn meta(&self, key: &str) -> Option<Type> {
        module(&self.node).meta(self.variant()?, key, limits(&self.node))
    }

    fn variant(&self) -> Option<&str> {
        if let Part::Struct(instance) = self.value.parts().next()? {
            Some(instance.name())
        } else {
            None
        }
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = self.meta("label");
        let own_name = self.variant().and_then(|name| name.rsplit("::").next());
        match label.as_ref().and_then(Type::as_str).or(own_name).or(self.value.as_str()) {
            Some(text) => f.pad(text),
            None => self.value.short().fmt(f),
        }
    }
}

impl Graph {
    /// What to draw for an input now. It follows the input's type after any conversion, given the
    /// other inputs and the requirements. The `null` of an optional input is left out.
    pub fn control(&self, input: Input<'_>) -> Result<Control, Error> {
        let pin = self.input_pin(input)?;
        let node = self.at(pin.node);
        if node.feed(pin).source().is_some() || node.is_stray(pin.side()) {
            return Ok(Control::Pin);
        }
        let allowed = self.allowed(self.pin_to_feed(input)?)?;
        let allowed = allowed.without(&null_in(&allowed).unwrap_or(Type::never()));
        Ok(control(&allowed, &node.definition.inputs()[pin.port as usize], &node.definition))
    }
}

fn control(allowed: &Type, port: &PortDefinition, node: &NodeDefinition) -> Control {
    if *allowed == Type::bool() {
        return Control::Toggle;
    }
    let (written, numbers) = (written_values(port), allowed & Type::number());
    let is_plain =
        |it: &Type| it.as_number().is_some() || it.as_str().is_some() || variants_of(it).is_some();
    if let Some(options) =
        split::cases(allowed, MOST_OPTIONS).filter(|it| !it.is_empty() && it.iter().all(is_plain))
    {
        let is_listed = options.iter().all(|it| it.as_number().is_none() || written.contains(it));
        let is_one_range = numbers == *allowed && allowed.parts().nth(1).is_none();
        if is_listed || (!is_one_range && options.len() <= FEW_OPTIONS) {
            return Control::Choice(
                in_declared_order(options, &written)
                    .map(|value| Choice { value, node: node.clone() })
                    .collect(),
            );
        }
    }
    if variants_of(&allowed.without(&(Type::number() | Type::string()))).is_none() {
        return Control::Pin;
    }
    if strings(allowed).inverted {
        return Control::Text;
    }
    let Some((low, high)) = number::ends(&numbers) else { return Control::Pin };
    let [min, max] = [low, high].map(|end| match end.open {
        _ if end.at.is_infinite() => Bound::Unbounded,
        true => Bound::Excluded(end.at),
        false => Bound::Included(end.at),
    });
    let is_whole = (&numbers & Type::range(f64::MIN..=f64::MAX)).is_subset_of(&Type::int());
    Control::Number {
        min,
        max,
        step: port.meta("step").and_then(|it| it.as_number()).or(is_whole.then_some(1.0)),
    }
}

/// What is not written out, as the integers of a run, comes first and ascending.
fn in_declared_order(mut options: Vec<Type>, written: &[Type]) -> impl Iterator<Item = Type> {
    let variants =
        variants_of(&options.iter().collect::<Type>().without(&(Type::number() | Type::string())))
            .unwrap_or_default();
    let place = |option: &Type| written.iter().chain(&variants).position(|it| it == option);
    let mut placed: Vec<_> = options.drain(..).map(|option| (place(&option), option)).collect();
    sort::by(&mut placed, |a, b| a.0.cmp(&b.0));
    placed.into_iter().map(|it| it.1)
}
