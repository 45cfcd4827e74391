//! Holds a real result to its predicted type.
//!
//! Correct float code can miss that type by its rounding. Such a number is moved onto the nearest value
//! of the type, so that the promise holds downstream too.

use navi_core::{
    NodeDefinition, Part, Type,
    internal::{
        base::budget::Budget,
        host::{node_definition::code, placed::open_signature},
        program::node_code::NodeState,
        types::{
            brief,
            fit::of_boxes,
            number,
            structs::{self, FIRST_POSITION, StructBox, project, structs},
        },
    },
};

use crate::{
    bind::{
        packed::MOST_LISTED,
        value::{Content, Value},
    },
    failure::{FailureKind, Reason},
};

/// The share of a number that may be rounding, with an `f32` in play and without.
const COARSE: f64 = 1e-6;
const FINE: f64 = 1e-12;

/// What inference says of one output, for the values of one call.
#[derive(Clone, Copy)]
pub(crate) struct Promise<'c> {
    pub definition: &'c NodeDefinition,
    pub state: &'c NodeState,
    pub output: usize,
    /// Whether the function takes an `f32`.
    pub is_coarse: bool,
}

/// A type, and what it would be for any inputs. Where that is whole, nothing is rounding.
#[derive(Clone)]
pub(crate) struct Expected {
    pub now: Type,
    pub always: Type,
}

impl Expected {
    /// For a list.
    pub fn item(&self, index: usize) -> Self {
        let at = |lists: &Type| {
            let boxes = structs(lists).boxes.iter().filter(|it| {
                it.definition().is_list() && it.positions().is_none_or(|items| index < items.len())
            });
            let items = boxes
                .map(|it| Budget::unlimited(|budget| it.field(FIRST_POSITION + index, budget)));
            if structs(lists).except.is_some() { Type::any() } else { items.collect() }
        };
        Self { now: at(&self.now), always: at(&self.always) }
    }

    pub fn field(&self, like: &StructBox, position: usize) -> Self {
        let [now, always] = [&self.now, &self.always].map(|it| {
            let boxes = structs(it).boxes_of(like.definition());
            boxes.map_or_else(Type::any, |boxes| {
                Budget::unlimited(|budget| project(boxes, position, budget))
            })
        });
        Self { now, always }
    }
}

impl Promise<'_> {
    pub fn expected(self) -> Expected {
        Expected {
            now: self.predicted().clone(),
            always: open_signature(self.definition).outputs[self.output].set.clone(),
        }
    }

    fn predicted(&self) -> &Type {
        &self.state.ports[code(self.definition).inputs.len() + self.output].value.set
    }

    pub fn hold(self, value: &mut Value) -> Result<(), Reason> {
        if !value.navi_type().is_subset_of(self.predicted()) {
            *value = self.hold_to(value.clone(), &self.expected())?;
        }
        Ok(())
    }

    pub fn hold_to(self, value: Value, expected: &Expected) -> Result<Value, Reason> {
        if value.navi_type().is_subset_of(&expected.now) {
            return Ok(value);
        }
        self.tolerance().moved(&value, expected).ok_or_else(|| {
            let (name, real) =
                (self.definition.outputs()[self.output].name(), brief(value.navi_type()));
            FailureKind::Contradiction.because(format!(
                "it contradicts its type: `{name}` must be `{}` for these inputs, but is `{real}`",
                brief(&expected.now)
            ))
        })
    }

    /// A difference has the error of its operands, however small it is itself.
    fn tolerance(self) -> Tolerance {
        let (node, mut tolerance) =
            (code(self.definition), Tolerance { scale: 0.0, is_coarse: self.is_coarse });
        let inputs = self.state.ports[..node.inputs.len()].iter().enumerate();
        inputs
            .filter(|it| node.outputs[self.output].reads.has(it.0))
            .for_each(|it| tolerance.add(&it.1.value.set, false));
        tolerance
    }
}

struct Tolerance {
    scale: f64,
    is_coarse: bool,
}

/// Whether an `f32` gives this number, as it is or as its shortest decimal.
fn is_f32(number: f64) -> bool {
    f64::from(number as f32) == number || Type::from(number as f32).as_number() == Some(number)
}

fn nearest_in(set: &Type, number: f64) -> Option<f64> {
    let candidates = number::intervals(set).0.into_iter().flat_map(|interval| {
        let inside = number.clamp(interval.low, interval.high);
        [inside, inside.round(), inside.next_up(), inside.next_down()]
            .into_iter()
            .filter(move |&it| interval.contains(it))
    });
    candidates.min_by(|a, b| (a - number).abs().total_cmp(&(b - number).abs()))
}

impl Tolerance {
    fn add(&mut self, input: &Type, is_field: bool) {
        if let Some((low, high)) = number::ends(input) {
            for end in [low.at, high.at].into_iter().filter(|it| it.is_finite()) {
                self.scale = self.scale.max(end.abs());
                self.is_coarse |= is_field && end.fract() != 0.0 && is_f32(end);
            }
        }
        for part in input.parts() {
            let Part::Struct(instance) = part else { continue };
            let is_list = instance.name() == "List";
            instance
                .fields()
                .filter(|it| !is_list || it.0 == "item")
                .for_each(|it| self.add(&it.1, true));
        }
    }

    fn number(&self, real: f64, expected: &Expected) -> Option<f64> {
        if number::contains(&expected.now, real) {
            return Some(real);
        }
        let is_whole =
            (&expected.always & Type::range(f64::MIN..=f64::MAX)).is_subset_of(&Type::int());
        let share = if self.is_coarse || is_f32(real) { COARSE } else { FINE };
        let is_near = |it: &f64| (it - real).abs() <= share * self.scale.max(real.abs());
        nearest_in(&expected.now, real).filter(|it| !is_whole && real.is_finite() && is_near(it))
    }

    /// The value as it flows on, unless it is not within rounding.
    fn moved(&self, value: &Value, expected: &Expected) -> Option<Value> {
        let ty = self.moved_type(value.navi_type(), expected)?;
        Some(match &value.content {
            _ if ty == *value.navi_type() => value.clone(),
            Content::List(items) => {
                let exactly = |now| Expected { now, always: Type::any() };
                Value::list(
                    items
                        .iter()
                        .zip(ty.items()?)
                        .map(|(item, ty)| self.moved(item, &exactly(ty)))
                        .collect::<Option<_>>()?,
                )
            }
            Content::Numbers(numbers) => {
                let (low, high) = number::ends(&ty.field("item").ok()?)?;
                Value::packed(numbers.clamped(low.at, high.at)).counted_as(ty)
            }
            _ => value.counted_as(ty),
        })
    }

    fn moved_type(&self, real: &Type, expected: &Expected) -> Option<Type> {
        if real.is_subset_of(&expected.now) {
            return Some(real.clone());
        }
        if let Some(number) = real.as_number() {
            return self.number(number, expected).map(Type::from);
        }
        // A long integer, or a struct that leaves a field out, has a wider type than its value.
        let [own] = structs(real).boxes else {
            return real.overlaps(&expected.now).then(|| real.clone());
        };
        let Some(boxes) = structs(&expected.now).boxes_of(own.definition()) else {
            return Some(real.clone());
        };
        boxes.iter().find_map(|single| {
            let now = of_boxes(std::slice::from_ref(single));
            self.moved_fields(real, own, &Expected { now, always: expected.always.clone() })
        })
    }

    fn moved_fields(&self, real: &Type, own: &StructBox, expected: &Expected) -> Option<Type> {
        let field = |at| {
            self.moved_type(
                &Budget::unlimited(|budget| own.field(at, budget)),
                &expected.field(own, at),
            )
        };
        if !own.definition().is_collection() {
            let fields = (0..own.fields().len()).map(field).collect::<Option<_>>()?;
            return StructBox::checked(own.definition(), fields).map(|it| of_boxes(&[it]));
        }
        let is_packed = own.definition().is_list()
            && own.lengths().as_number().is_some_and(|it| it > MOST_LISTED as f64);
        match own.positions() {
            _ if own.definition().is_list() && field(structs::LENGTH).is_none() => None,
            Some(items) => (0..items.len())
                .map(|at| field(FIRST_POSITION + at))
                .collect::<Option<Vec<_>>>()
                .map(Type::from),
            // Both ends of the range really occur.
            None if is_packed && own.fields()[0].is_subset_of(&Type::number()) => {
                let (items, expected) = (&own.fields()[0], expected.field(own, 0));
                let nan = items & Type::from(f64::NAN);
                let (low, high) =
                    number::ends(items).filter(|_| nan.is_subset_of(&expected.now))?;
                let range =
                    Type::range(self.number(low.at, &expected)?..=self.number(high.at, &expected)?);
                Some(structs::list(range & &expected.now | nan, own.lengths().clone()))
            }
            None => real.overlaps(&expected.now).then(|| real.clone()),
        }
    }
}
