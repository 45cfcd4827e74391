//! Types from Rust values, and the `|` and `&` operators.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign};

use super::{
    Repr, Type, algebra,
    number::integer::enclosing,
    structs::{ordered, truth},
};
use crate::base::{budget::Budget, limits::Limits};

impl From<f64> for Type {
    fn from(value: f64) -> Self {
        // There is one `nan` and one zero.
        Self(Repr::Number(if value.is_nan() { f64::NAN } else { value + 0.0 }))
    }
}

macro_rules! from_number {
    ($($source:ty),*) => {$(
        impl From<$source> for Type {
            fn from(value: $source) -> Self {
                Self::from(f64::from(value))
            }
        }
    )*};
}

from_number!(i8, i16, i32, u8, u16, u32);

macro_rules! from_wide_integer {
    ($($source:ty),*) => {$(
        /// An integer that `f64` cannot hold becomes the run between the two nearest that it can.
        impl From<$source> for Type {
            fn from(value: $source) -> Self {
                enclosing(value as i128)
            }
        }
    )*};
}

from_wide_integer!(i64, isize, u64, usize);

/// The number is read as its shortest decimal, so `0.1_f32` is 0.1.
impl From<f32> for Type {
    fn from(value: f32) -> Self {
        Self::from(format!("{value:e}").parse().unwrap_or(f64::from(value)))
    }
}

impl From<bool> for Type {
    fn from(value: bool) -> Self {
        truth(value, !value)
    }
}

impl From<&str> for Type {
    fn from(text: &str) -> Self {
        Self(Repr::String(text.into()))
    }
}

impl From<String> for Type {
    fn from(text: String) -> Self {
        Self::from(text.as_str())
    }
}

impl From<&Type> for Type {
    fn from(ty: &Type) -> Self {
        ty.clone()
    }
}

/// `None` is `null`.
impl<T: Into<Type>> From<Option<T>> for Type {
    fn from(value: Option<T>) -> Self {
        value.map_or_else(Self::null, Into::into)
    }
}

fn list_of(items: impl ExactSizeIterator<Item: Into<Type>>) -> Type {
    let fits = |item: &Type| usize::from(item.measure().depth) < Limits::default().type_depth;
    ordered(items.map(|it| Some(it.into()).filter(fits).unwrap_or_else(Type::any)))
}

/// The ordered list of the items. One that is too deep for the default [`Limits`] becomes `any`.
impl<T: Into<Type>> From<Vec<T>> for Type {
    fn from(items: Vec<T>) -> Self {
        list_of(items.into_iter())
    }
}

/// The ordered list of the items.
impl<T: Into<Type>, const N: usize> From<[T; N]> for Type {
    fn from(items: [T; N]) -> Self {
        list_of(items.into_iter())
    }
}

/// The ordered list of the items.
impl<T: Clone + Into<Type>> From<&[T]> for Type {
    fn from(items: &[T]) -> Self {
        list_of(items.iter().cloned())
    }
}

/// The union of the items, in `n log n`.
impl<T: Into<Type>> FromIterator<T> for Type {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let types: Vec<Self> = items.into_iter().map(Into::into).collect();
        Budget::unlimited(|budget| algebra::union_all(&types, budget))
    }
}

macro_rules! set_operator {
    ($operator:ident $method:ident, $assign:ident $assign_method:ident, $operation:ident) => {
        set_operator!($operator $method $operation: Type, Type);
        set_operator!($operator $method $operation: Type, &Type);
        set_operator!($operator $method $operation: &Type, Type);
        set_operator!($operator $method $operation: &Type, &Type);

        impl<T: std::borrow::Borrow<Type>> $assign<T> for Type {
            fn $assign_method(&mut self, other: T) {
                *self = (&*self).$method(other.borrow());
            }
        }
    };
    ($operator:ident $method:ident $operation:ident: $left:ty, $right:ty) => {
        impl $operator<$right> for $left {
            type Output = Type;

            fn $method(self, other: $right) -> Type {
                Type::$operation(&self, &other)
            }
        }
    };
}

set_operator!(BitOr bitor, BitOrAssign bitor_assign, united);
set_operator!(BitAnd bitand, BitAndAssign bitand_assign, intersected);
