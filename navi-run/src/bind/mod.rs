//! Rust functions behind nodes, and what the macros' code refers to for them.

pub mod argument;
pub mod declared;
pub mod field;
pub mod function;
pub(crate) mod items;
pub mod output;
pub(crate) mod packed;
pub(crate) mod value;

use std::marker::PhantomData;

pub use navi_core::{Error, Type};
pub use value::{Typed, Value};

pub use crate::__navi_plain as plain;

/// The traits here have a parameter for the way in which a type has them, which rustc infers. That lets
/// implementations for [`Typed`] and for [`TypedAs`](crate::TypedAs) stand side by side. This is the usual way.
pub struct Own;
/// The way of a [`TypedAs`](crate::TypedAs) type.
pub struct As<View>(PhantomData<View>);

/// Lets a generated enum, unit struct or view be taken and returned by value.
#[doc(hidden)]
#[macro_export]
macro_rules! __navi_plain {
    ($rust:ident, $family:literal) => {
        impl $crate::bind::argument::Fetch for $rust {
            type Fetched<'a> = Self;
            fn fetch(value: &$crate::Value) -> ::core::option::Option<Self> {
                ::core::convert::TryFrom::try_from(value.navi_type()).ok()
            }
        }
        $crate::__navi_by_value!($rust);
        impl $crate::bind::field::Describe for $rust {
            fn rebuild(
                ty: &$crate::bind::Type,
            ) -> ::core::result::Result<Self, $crate::bind::field::Why> {
                $crate::bind::field::fetched(ty)
            }

            fn describe(&self) -> ::core::result::Result<$crate::bind::Type, $crate::bind::Error> {
                ::core::result::Result::Ok(::core::convert::From::from(self))
            }
        }
        impl $crate::bind::output::IntoValue for $rust {
            fn into_value(self) -> ::core::result::Result<$crate::Value, $crate::bind::Error> {
                $crate::Value::new(<$crate::bind::Type as ::core::convert::From<Self>>::from(self))
            }
        }
        impl $crate::bind::declared::Takes<$crate::bind::declared::Named<$family>> for $rust {}
        impl $crate::bind::declared::Gives<$crate::bind::declared::Named<$family>> for $rust {}
        impl $crate::bind::declared::Gives<$crate::bind::declared::Structs> for $rust {}
        impl $crate::bind::declared::Gives<$crate::bind::declared::Mixed> for $rust {}
    };
}

/// An argument that borrows nothing, and is read as it is fetched.
#[doc(hidden)]
#[macro_export]
macro_rules! __navi_by_value {
    ($($rust:ty),*) => {$(
        impl $crate::bind::argument::Argument for $rust {
            type Item<'a> = Self;
            fn read<'a>(value: &'a $crate::Value, _: &'a $crate::bind::argument::Frame<'a>) -> ::core::option::Option<Self> {
                value.get::<Self>()
            }
        }
    )*};
}
