//! Long lists of numbers, such as the samples of a sound. They stay the `Vec` that they are, and their
//! type has only their range and their length.

use std::any::Any;

use navi_core::{
    Type,
    internal::types::{number, structs},
};
use once_cell::sync::OnceCell;

use super::value::Value;

/// Up to this many numbers have a type with a position for each.
pub const MOST_LISTED: usize = 4096;

pub trait Number: Copy + PartialOrd + Into<Type> + Send + Sync + 'static {
    const IS_WHOLE: bool;

    fn nearest(number: f64) -> Self;
}

macro_rules! numbers {
    ($is_whole:literal: $($rust:ty),*) => {$(
        impl Number for $rust {
            const IS_WHOLE: bool = $is_whole;

            fn nearest(number: f64) -> Self {
                number as Self
            }
        }
    )*};
}

numbers!(true: i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);
numbers!(false: f32, f64);

/// The type of a list that is longer than [`MOST_LISTED`], in one pass.
pub fn range_and_length<T: Number>(numbers: &[T]) -> Type {
    let (mut ends, mut has_nan) = (None::<(T, T)>, false);
    for &number in numbers {
        match &mut ends {
            _ if number.partial_cmp(&number).is_none() => has_nan = true,
            Some((low, _)) if number < *low => *low = number,
            Some((_, high)) if number > *high => *high = number,
            Some(_) => {}
            None => ends = Some((number, number)),
        }
    }
    let ends = ends.and_then(|(low, high)| number::ends(&(low.into() | high.into())));
    let range = ends.map_or_else(Type::never, |(low, high)| Type::range(low.at..=high.at));
    let items = if T::IS_WHOLE { range & Type::int() } else { range };
    structs::list(if has_nan { items | Type::from(f64::NAN) } else { items }, numbers.len().into())
}

trait Numbers: Any + Send + Sync {
    fn navi_type(&self) -> Type;
    fn bytes(&self) -> usize;
    fn count(&self) -> usize;
    fn item(&self, index: usize) -> Option<Value>;
    fn clamped(&self, low: f64, high: f64) -> Packed;
}

impl<T: Number> Numbers for Vec<T> {
    fn navi_type(&self) -> Type {
        range_and_length(self)
    }

    fn bytes(&self) -> usize {
        size_of_val(&self[..])
    }

    fn count(&self) -> usize {
        self.len()
    }

    fn item(&self, index: usize) -> Option<Value> {
        Some(Value::plain((*self.get(index)?).into()))
    }

    fn clamped(&self, low: f64, high: f64) -> Packed {
        let (low, high) = (T::nearest(low), T::nearest(high));
        Packed::new(
            self.iter()
                .map(|&it| {
                    if it < low {
                        low
                    } else if it > high {
                        high
                    } else {
                        it
                    }
                })
                .collect(),
        )
    }
}

pub(crate) struct Packed {
    numbers: Box<dyn Numbers>,
    /// Made for a reader that wants another Rust type.
    items: OnceCell<Vec<Value>>,
}

impl Packed {
    pub fn new<T: Number>(numbers: Vec<T>) -> Self {
        Self { numbers: Box::new(numbers), items: OnceCell::new() }
    }

    pub fn navi_type(&self) -> Type {
        self.numbers.navi_type()
    }

    pub fn bytes(&self) -> usize {
        self.numbers.bytes() + self.items.get().map_or(0, |it| size_of_val(&it[..]))
    }

    pub fn items(&self) -> &[Value] {
        self.items.get_or_init(|| (0..self.len()).filter_map(|at| self.item(at)).collect())
    }

    pub fn len(&self) -> usize {
        self.numbers.count()
    }

    pub fn item(&self, index: usize) -> Option<Value> {
        self.numbers.item(index)
    }

    pub fn as_slice<T: 'static>(&self) -> Option<&[T]> {
        (&*self.numbers as &dyn Any).downcast_ref::<Vec<T>>().map(Vec::as_slice)
    }

    pub fn clamped(&self, low: f64, high: f64) -> Self {
        self.numbers.clamped(low, high)
    }
}
