//! The Rust types that a host function can take.

use std::path::{Path, PathBuf};

use crate::types::{Type, fit::null_in, number::is_whole};

/// Why a value could not be passed.
pub enum Refusal {
    WrongType(&'static str, Type),
    /// An integer that `i64` cannot hold. Nothing is known of the result then.
    OutOfRange,
}

/// A type that stands for one Navi argument, borrowed for `'a` where it is a reference.
pub trait Single {
    type Item<'a>;
    const TAKES_SETS: bool = false;

    fn read(value: &Type) -> Result<Self::Item<'_>, Refusal>;
}

fn or_refuse<T>(read: Option<T>, rust_type: &'static str, value: &Type) -> Result<T, Refusal> {
    read.ok_or_else(|| Refusal::WrongType(rust_type, value.clone()))
}

/// A parameter of a host function: one argument, or a list of all the remaining ones.
#[diagnostic::on_unimplemented(
    message = "an intrinsic cannot take a `{Self}`",
    note = "it can take `f64`, `i64`, `bool`, `&str`, `String`, an `Option` of those, or `&Type`"
)]
pub trait Parameter {
    /// What must stay alive during the call.
    type Held<'a>;
    type Item<'a>;
    const TAKES_SETS: bool;
    const IS_LIST: bool;

    /// Reads from the start of the remaining arguments.
    fn hold(arguments: &[Type]) -> Result<Self::Held<'_>, Refusal>;
    fn lend<'b>(held: &'b mut Self::Held<'_>) -> Result<Self::Item<'b>, Refusal>;
}

macro_rules! single {
    ($($rust:ty => $item:ty, $takes_sets:literal, $read:expr;)*) => {$(
        impl Single for $rust {
            type Item<'a> = $item;
            const TAKES_SETS: bool = $takes_sets;

            fn read(value: &Type) -> Result<Self::Item<'_>, Refusal> {
                let read: for<'a> fn(&'a Type) -> Result<$item, Refusal> = $read;
                read(value)
            }
        }

        impl Parameter for $rust {
            type Held<'a> = &'a Type;
            type Item<'a> = $item;
            const TAKES_SETS: bool = $takes_sets;
            const IS_LIST: bool = false;

            fn hold(arguments: &[Type]) -> Result<&Type, Refusal> {
                Ok(&arguments[0])
            }

            fn lend<'b>(held: &'b mut &Type) -> Result<Self::Item<'b>, Refusal> {
                <Self as Single>::read(held)
            }
        }

        impl Parameter for &[$rust] {
            type Held<'a> = Vec<$item>;
            type Item<'a> = &'a [$item];
            const TAKES_SETS: bool = $takes_sets;
            const IS_LIST: bool = true;

            fn hold(arguments: &[Type]) -> Result<Self::Held<'_>, Refusal> {
                arguments.iter().map(<$rust as Single>::read).collect()
            }

            fn lend<'b>(held: &'b mut Self::Held<'_>) -> Result<Self::Item<'b>, Refusal> {
                Ok(held)
            }
        }
    )*};
}

fn optional<T: Single>(value: &Type) -> Result<Option<T::Item<'_>>, Refusal> {
    null_in(value).map_or_else(|| T::read(value).map(Some), |_| Ok(None))
}

fn integer(value: &Type) -> Result<i64, Refusal> {
    let whole = or_refuse(value.as_number().filter(|&number| is_whole(number)), "i64", value)?;
    i64::try_from(whole as i128).map_err(|_| Refusal::OutOfRange)
}

single! {
    f64 => f64, false, |value| or_refuse(value.as_number(), "f64", value);
    i64 => i64, false, integer;
    bool => bool, false, |value| or_refuse(value.as_bool(), "bool", value);
    &str => &'a str, false, |value| or_refuse(value.as_str(), "&str", value);
    String => String, false, |value| or_refuse(value.as_str().map(str::to_owned), "String", value);
    &Path => &'a Path, false, |value| or_refuse(value.as_str().map(Path::new), "&Path", value);
    PathBuf => PathBuf, false, |value| or_refuse(value.as_str().map(PathBuf::from), "PathBuf", value);
    Option<f64> => Option<f64>, false, optional::<f64>;
    Option<i64> => Option<i64>, false, optional::<i64>;
    Option<bool> => Option<bool>, false, optional::<bool>;
    Option<&str> => Option<&'a str>, false, |value| optional::<&str>(value);
    Option<String> => Option<String>, false, optional::<String>;
    &Type => &'a Type, true, |value| Ok(value);
    Type => Type, true, |value| Ok(value.clone());
}

impl<T: Single> Parameter for Vec<T> {
    type Held<'a> = &'a [Type];
    type Item<'a> = Vec<T::Item<'a>>;
    const TAKES_SETS: bool = T::TAKES_SETS;
    const IS_LIST: bool = true;

    fn hold(arguments: &[Type]) -> Result<&[Type], Refusal> {
        Ok(arguments)
    }

    fn lend<'b>(held: &'b mut &[Type]) -> Result<Self::Item<'b>, Refusal> {
        held.iter().map(T::read).collect()
    }
}
