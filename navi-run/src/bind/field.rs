//! The Rust types that the fields of a `Typed` struct can have.

use std::{any::type_name, path::PathBuf, sync::Arc};

use navi_core::{
    Error, Type,
    internal::types::{brief, fit::null_in},
};

use super::{
    argument::Fetch,
    output::text_of,
    packed::{MOST_LISTED, range_and_length},
    value::{Typed, Value},
};

/// Why a Navi value gives no Rust one.
pub type Why = String;

#[diagnostic::on_unimplemented(
    message = "a field of type `{Self}` has no Navi type",
    note = "mark the field `#[navi(skip)]`, or implement `navi::Typed` for its type"
)]
pub trait Describe {
    fn describe(&self) -> Result<Type, Error>;

    fn describe_all(items: &[Self]) -> Result<Type, Error>
    where
        Self: Sized,
    {
        items.iter().map(Self::describe).collect::<Result<Vec<_>, _>>().map(Type::from)
    }

    /// The way back, from a type that holds one value.
    fn rebuild(ty: &Type) -> Result<Self, Why>
    where
        Self: Sized,
    {
        Err(cannot_be::<Self>(ty))
    }
}

/// Gives the view of a struct without fields what the derive expects of a builder.
pub trait Unit: Sized {
    fn builder() -> Self;

    fn build(self) -> Result<Self, Error> {
        Ok(self)
    }
}

fn cannot_be<T>(ty: &Type) -> Why {
    format!("a `{}` cannot be `{}`", type_name::<T>(), brief(ty))
}

/// One field of a struct that is being rebuilt.
pub fn rebuild_field<T: Describe>(of: &Type, name: &str) -> Result<T, Why> {
    T::rebuild(&of.field(name).map_err(|error| error.message().to_owned())?)
}

/// For a struct of which the derive skips a field.
pub fn skipped<T>(field: &str) -> Result<T, Why> {
    Err(format!("its field `{field}` is skipped, so only a node can make one"))
}

pub fn fetched<T: for<'a> Fetch<Fetched<'a> = T>>(ty: &Type) -> Result<T, Why> {
    T::fetch(&Value::plain(ty.clone())).ok_or_else(|| cannot_be::<T>(ty))
}

macro_rules! plain {
    ($($rust:ty),* => $more:tt) => {$(plain!(@one $rust $more);)*};
    (@one $rust:ty { $($more:tt)* }) => {
        impl Describe for $rust {
            fn describe(&self) -> Result<Type, Error> {
                Ok(Clone::clone(self).into())
            }

            fn rebuild(ty: &Type) -> Result<Self, Why> {
                fetched(ty)
            }

            $($more)*
        }
    };
}

plain!(bool, String, Type => {});
plain!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64 => {
    fn describe_all(items: &[Self]) -> Result<Type, Error> {
        Ok(if items.len() > MOST_LISTED { range_and_length(items) } else { items.into() })
    }
});

impl Describe for &str {
    fn describe(&self) -> Result<Type, Error> {
        Ok((*self).into())
    }
}

impl Describe for PathBuf {
    fn describe(&self) -> Result<Type, Error> {
        text_of(self)
    }

    fn rebuild(ty: &Type) -> Result<Self, Why> {
        fetched(ty)
    }
}

impl<T: Typed> Describe for T {
    fn describe(&self) -> Result<Type, Error> {
        self.navi_type()
    }

    fn rebuild(ty: &Type) -> Result<Self, Why> {
        <T as Typed>::rebuild(ty)
    }
}

impl<T: Typed> Describe for Arc<T> {
    fn describe(&self) -> Result<Type, Error> {
        self.navi_type()
    }

    fn rebuild(ty: &Type) -> Result<Self, Why> {
        <T as Typed>::rebuild(ty).map(Arc::new)
    }
}

impl<T: Describe> Describe for Option<T> {
    fn describe(&self) -> Result<Type, Error> {
        self.as_ref().map_or_else(|| Ok(Type::null()), T::describe)
    }

    fn rebuild(ty: &Type) -> Result<Self, Why> {
        null_in(ty).map_or_else(|| T::rebuild(ty).map(Some), |_| Ok(None))
    }
}

impl<T: Describe> Describe for [T] {
    fn describe(&self) -> Result<Type, Error> {
        T::describe_all(self)
    }
}

impl<T: Describe> Describe for &[T] {
    fn describe(&self) -> Result<Type, Error> {
        T::describe_all(self)
    }
}

impl<T: Describe> Describe for Vec<T> {
    fn describe(&self) -> Result<Type, Error> {
        T::describe_all(self)
    }

    fn rebuild(ty: &Type) -> Result<Self, Why> {
        ty.items().ok_or_else(|| cannot_be::<Self>(ty))?.iter().map(T::rebuild).collect()
    }
}

impl<T: Describe, const N: usize> Describe for [T; N] {
    fn describe(&self) -> Result<Type, Error> {
        T::describe_all(self)
    }

    fn rebuild(ty: &Type) -> Result<Self, Why> {
        Vec::rebuild(ty)?.try_into().map_err(|_| cannot_be::<Self>(ty))
    }
}
