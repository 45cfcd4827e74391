//! The Rust types that a node's function can return, and that a `Typed` struct's fields can have.

use std::{fmt::Display, sync::Arc};

use navi_core::{Error, Type};

use crate::{
    bind::value::{Typed, Value},
    failure::{FailureKind, Reason},
};

#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot flow along a wire",
    note = "a number, `bool`, `String`, a generated enum or a `navi::Typed` value can, and an `Option` or `Vec` of those"
)]
pub trait IntoValue {
    fn into_value(self) -> Result<Value, Error>;
}

#[diagnostic::on_unimplemented(
    message = "a field of type `{Self}` has no Navi type",
    note = "mark the field `#[navi(skip)]`, or implement `navi::Typed` for its type"
)]
pub trait Describe {
    fn describe(&self) -> Result<Type, Error>;
}

macro_rules! plain {
    ($($rust:ty),*) => {$(
        impl IntoValue for $rust {
            fn into_value(self) -> Result<Value, Error> {
                Ok(Value::plain(self.into()))
            }
        }

        impl Describe for $rust {
            fn describe(&self) -> Result<Type, Error> {
                Ok(Clone::clone(self).into())
            }
        }
    )*};
}

plain!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64, bool, &str, String);

impl<T: Typed> IntoValue for T {
    fn into_value(self) -> Result<Value, Error> {
        Value::host(Arc::new(self))
    }
}

impl<T: Typed> IntoValue for Arc<T> {
    fn into_value(self) -> Result<Value, Error> {
        Value::host(self)
    }
}

impl IntoValue for Value {
    fn into_value(self) -> Result<Value, Error> {
        Ok(self)
    }
}

impl IntoValue for Type {
    fn into_value(self) -> Result<Value, Error> {
        Value::only_one_in(&self)
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    fn into_value(self) -> Result<Value, Error> {
        self.map_or_else(|| Ok(Value::plain(Type::null())), T::into_value)
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self) -> Result<Value, Error> {
        self.into_iter().map(T::into_value).collect::<Result<_, _>>().map(Value::list)
    }
}

impl<T: Typed> Describe for T {
    fn describe(&self) -> Result<Type, Error> {
        self.navi_type()
    }
}

impl<T: Typed> Describe for Arc<T> {
    fn describe(&self) -> Result<Type, Error> {
        self.navi_type()
    }
}

impl Describe for Type {
    fn describe(&self) -> Result<Type, Error> {
        Ok(self.clone())
    }
}

impl<T: Describe> Describe for Option<T> {
    fn describe(&self) -> Result<Type, Error> {
        self.as_ref().map_or_else(|| Ok(Type::null()), T::describe)
    }
}

impl<T: Describe> Describe for [T] {
    fn describe(&self) -> Result<Type, Error> {
        self.iter().map(T::describe).collect::<Result<Vec<_>, _>>().map(Type::from)
    }
}

impl<T: Describe> Describe for &[T] {
    fn describe(&self) -> Result<Type, Error> {
        (**self).describe()
    }
}

impl<T: Describe> Describe for Vec<T> {
    fn describe(&self) -> Result<Type, Error> {
        self[..].describe()
    }
}

impl<T: Describe, const N: usize> Describe for [T; N] {
    fn describe(&self) -> Result<Type, Error> {
        self[..].describe()
    }
}

/// All that a function returns.
#[diagnostic::on_unimplemented(
    message = "a node's function cannot return a `{Self}`",
    note = "see the documentation of `navi::run::NodeFn` for the types that it may return"
)]
pub trait Outputs {
    /// The type for each output, as `(First, (Second, ()))`.
    type List;

    fn into_values(self) -> Result<Vec<Value>, Reason>;
}

pub(super) fn one(value: impl IntoValue) -> Result<Value, Reason> {
    value.into_value().map_err(|error| {
        FailureKind::Contradiction
            .because(format!("it returned what no output can have: {}", error.message()))
    })
}

#[diagnostic::do_not_recommend]
impl<T: IntoValue> Outputs for T {
    type List = (T, ());

    fn into_values(self) -> Result<Vec<Value>, Reason> {
        Ok(vec![one(self)?])
    }
}

#[diagnostic::do_not_recommend]
impl<T: Outputs, E: Display> Outputs for Result<T, E> {
    type List = T::List;

    fn into_values(self) -> Result<Vec<Value>, Reason> {
        self.map_err(|error| FailureKind::Failed.because(format!("{error:#}")))?.into_values()
    }
}
