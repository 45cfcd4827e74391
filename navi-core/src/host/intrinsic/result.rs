//! The Rust types that a host function can return.

use std::fmt::Display;

use crate::types::Type;

pub enum Returned {
    Value(Type),
    /// One value, which the type only encloses if it is an integer that `f64` cannot hold.
    Plain(Type),
    /// `None`: `null` if the declared type allows that, and otherwise undefined.
    Nothing,
    /// `Err`: an `Error` value if the declared type names those, and otherwise a failed evaluation.
    Failure(String),
}

#[diagnostic::on_unimplemented(
    message = "an intrinsic cannot return a `{Self}`",
    note = "it can return a number, `bool`, a string or `Type`, or a `Vec`, `Option` or `Result` of those"
)]
pub trait Return {
    /// Whether it always stands for exactly one value.
    const IS_ONE_VALUE: bool = false;

    fn into_returned(self) -> Returned;
}

macro_rules! plain {
    ($($rust:ty),*) => {$(
        impl Return for $rust {
            const IS_ONE_VALUE: bool = true;

            fn into_returned(self) -> Returned {
                Returned::Plain(self.into())
            }
        }
    )*};
}

plain!(f64, f32, i64, i32, u64, u32, usize, bool, &str, String);

impl Return for Type {
    fn into_returned(self) -> Returned {
        Returned::Value(self)
    }
}

impl<T: Return + Into<Type>> Return for Vec<T> {
    const IS_ONE_VALUE: bool = T::IS_ONE_VALUE;

    fn into_returned(self) -> Returned {
        if T::IS_ONE_VALUE { Returned::Plain(self.into()) } else { Returned::Value(self.into()) }
    }
}

impl<T: Return> Return for Option<T> {
    fn into_returned(self) -> Returned {
        self.map_or(Returned::Nothing, T::into_returned)
    }
}

impl<T: Return, E: Display> Return for Result<T, E> {
    fn into_returned(self) -> Returned {
        self.map_or_else(|error| Returned::Failure(error.to_string()), T::into_returned)
    }
}
