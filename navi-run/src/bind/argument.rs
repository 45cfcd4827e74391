//! The Rust types that a node's function can take, and that results can be read as.

use std::{
    any::Any,
    ops::Deref,
    path::{Path, PathBuf},
    sync::Arc,
};

use navi_core::{
    Type,
    internal::{
        syntax::Arena,
        types::{
            brief,
            fit::{null_in, share_kind},
            number::integer::as_integer,
        },
    },
};

use super::{As, Own, field::Why, value::TypedAs};
use crate::{
    bind::value::{Content, Typed, Value},
    progress::Progress,
};

pub(crate) type States = Vec<Arc<dyn Any + Send + Sync>>;

/// What one call may borrow, beside its inputs.
pub struct Frame<'a> {
    pub(crate) progress: Option<&'a Progress>,
    pub(crate) states: &'a [Arc<dyn Any + Send + Sync>],
    /// Holds the slices.
    pub(crate) arena: Arena,
}

impl Frame<'_> {
    /// For reading the items of a stream.
    pub(super) fn without_host() -> Self {
        Self { progress: None, states: &[], arena: Arena::new() }
    }
}

/// Something of the host's, such as a cache of files or a GPU. A node's function gets it by taking
/// `State<T>` after its inputs. See [`Runner::state`](crate::Runner::state).
#[derive(Debug)]
pub struct State<T>(Arc<T>);

impl<T> Deref for State<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

#[diagnostic::on_unimplemented(
    message = "a result cannot be read as `{Self}`",
    note = "read a `Typed` value, a number, `bool`, `String`, a generated enum, `Type` or `Value`, or an `Option` or `Vec` of those"
)]
pub trait Fetch {
    type Fetched<'a>;

    fn fetch(value: &Value) -> Option<Self::Fetched<'_>>;

    fn fetch_all(list: &Value) -> Option<Vec<Self::Fetched<'_>>> {
        list.items()?.iter().map(Self::fetch).collect()
    }
}

#[diagnostic::on_unimplemented(
    message = "a node's function cannot take a `{Self}`",
    note = "see the documentation of `navi::run::NodeFn` for the types that it may take"
)]
pub trait Argument<Way = Own> {
    type Item<'a>: 'a;
    const IS_INPUT: bool = true;
    /// Whether reading it rounds to an `f32`.
    const IS_COARSE: bool = false;
    const IS_STREAM: bool = false;

    /// The value with a Rust one for each `Typed` struct that the graph has given, if it has any.
    fn rebuilt(_: &Value) -> Result<Option<Value>, Why> {
        Ok(None)
    }

    fn read<'a>(value: &'a Value, frame: &'a Frame<'a>) -> Option<Self::Item<'a>>;

    fn read_slice<'a>(list: &'a Value, frame: &'a Frame<'a>) -> Option<&'a [Self::Item<'a>]> {
        Some(frame.arena.alloc_slice_fill_iter(Self::read_all(list, frame)?))
    }

    fn read_all<'a>(list: &'a Value, frame: &'a Frame<'a>) -> Option<Vec<Self::Item<'a>>> {
        list.items()?.iter().map(|it| Self::read(it, frame)).collect()
    }
}

macro_rules! plain {
    ($($($rust:ty),* => $read:expr;)*) => {$($(
        impl Fetch for $rust {
            type Fetched<'a> = Self;

            fn fetch(value: &Value) -> Option<Self> {
                let read: fn(&Value) -> Option<Self> = $read;
                read(value)
            }
        }
        crate::__navi_by_value!($rust);
    )*)*};
}

fn number(value: &Value) -> Option<f64> {
    value.navi_type().as_number().or_else(|| Some(as_integer(value.navi_type())? as f64))
}

fn packed<T: 'static>(list: &Value) -> Option<&[T]> {
    if let Content::Numbers(numbers) = &list.content { numbers.as_slice() } else { None }
}

macro_rules! numbers {
    ($($($rust:ty),* => $is_coarse:literal, $read:expr;)*) => {$($(
        impl Fetch for $rust {
            type Fetched<'a> = Self;

            fn fetch(value: &Value) -> Option<Self> {
                let read: fn(&Value) -> Option<Self> = $read;
                read(value)
            }

            fn fetch_all(list: &Value) -> Option<Vec<Self>> {
                packed(list).map(<[_]>::to_vec).or_else(|| list.items()?.iter().map(Self::fetch).collect())
            }
        }

        impl Argument for $rust {
            type Item<'a> = Self;
            const IS_COARSE: bool = $is_coarse;

            fn read(value: &Value, _: &Frame<'_>) -> Option<Self> {
                Self::fetch(value)
            }

            fn read_slice<'a>(list: &'a Value, frame: &'a Frame<'a>) -> Option<&'a [Self]> {
                packed(list).or_else(|| Some(frame.arena.alloc_slice_copy(&Self::fetch_all(list)?)))
            }

            fn read_all(list: &Value, _: &Frame<'_>) -> Option<Vec<Self>> {
                Self::fetch_all(list)
            }
        }
    )*)*};
}

numbers! {
    i8, i16, i32, i64, isize, u8, u16, u32, u64, usize => false, |value| as_integer(value.navi_type())?.try_into().ok();
    f64 => false, number;
    f32 => true, |value| number(value).map(|it| it as f32);
}

plain! {
    bool => |value| value.navi_type().as_bool();
    String => |value| value.navi_type().as_str().map(str::to_owned);
    PathBuf => |value| value.navi_type().as_str().map(PathBuf::from);
    Type => |value| Some(value.navi_type().clone());
    Value => |value| Some(value.clone());
}

impl<T: Typed> Fetch for T {
    type Fetched<'a> = &'a T;

    fn fetch(value: &Value) -> Option<&T> {
        value.downcast_ref()
    }
}

impl<T: Typed> Fetch for Arc<T> {
    type Fetched<'a> = Self;

    fn fetch(value: &Value) -> Option<Self> {
        value.shared()
    }
}

impl<T: Fetch> Fetch for Option<T> {
    type Fetched<'a> = Option<T::Fetched<'a>>;

    fn fetch(value: &Value) -> Option<Self::Fetched<'_>> {
        null_in(value.navi_type()).map_or_else(|| T::fetch(value).map(Some), |_| Some(None))
    }
}

impl<T: Fetch> Fetch for Vec<T> {
    type Fetched<'a> = Vec<T::Fetched<'a>>;

    fn fetch(value: &Value) -> Option<Self::Fetched<'_>> {
        T::fetch_all(value)
    }
}

fn rebuilt<T: Typed>(value: &Value) -> Result<Option<Value>, Why> {
    let (Content::Plain, ty) = (&value.content, value.navi_type()) else { return Ok(None) };
    let made = T::rebuild(ty)?;
    match made.navi_type().map_err(|error| error.message().to_owned())? {
        // An `f32` may not hold the very number.
        own if share_kind(&own, ty) => Ok(Some(Value::host(ty.clone(), Arc::new(made)))),
        own => Err(format!("it stands for `{}`", brief(&own))),
    }
}

fn rebuilt_items<A: Argument<Way>, Way>(list: &Value) -> Result<Option<Value>, Why> {
    let Content::List(items) = &list.content else { return Ok(None) };
    let mut changed: Option<Vec<_>> = None;
    for (position, item) in items.iter().enumerate() {
        if let Some(new) = A::rebuilt(item)? {
            changed.get_or_insert_with(|| items.to_vec())[position] = new;
        }
    }
    Ok(changed.map(Value::list))
}

macro_rules! arguments {
    ($([$($generics:tt)*] $rust:ty, $way:ty => $item:ty, |$value:pat_param, $frame:pat_param| $read:expr, { $($more:tt)* })*) => {$(
        impl<$($generics)*> Argument<$way> for $rust {
            type Item<'a> = $item;
            $($more)*

            fn read<'a>($value: &'a Value, $frame: &'a Frame<'a>) -> Option<$item> {
                $read
            }
        }
    )*};
}

arguments! {
    [] &str, Own => &'a str, |value, _| value.navi_type().as_str(), {}
    [] &Path, Own => &'a Path, |value, _| value.navi_type().as_str().map(Path::new), {}
    [] &Type, Own => &'a Type, |value, _| Some(value.navi_type()), {}
    [] &Value, Own => &'a Value, |value, _| Some(value), {}
    [T: TypedAs<View>, View] &T, As<View> => &'a T, |value, _| value.downcast_ref(), {}
    [T: TypedAs<View>, View] Arc<T>, As<View> => Self, |value, _| value.shared(), {}
    [T: Typed] &T, Own => &'a T, |value, _| value.downcast_ref(), {
        fn rebuilt(value: &Value) -> Result<Option<Value>, Why> {
            rebuilt::<T>(value)
        }
    }
    [T: Typed] Arc<T>, Own => Self, |value, _| value.shared(), {
        fn rebuilt(value: &Value) -> Result<Option<Value>, Why> {
            rebuilt::<T>(value)
        }
    }
    [A: Argument<Way>, Way] Option<A>, Way => Option<A::Item<'a>>, |value, frame| {
        null_in(value.navi_type()).map_or_else(|| A::read(value, frame).map(Some), |_| Some(None))
    }, {
        const IS_COARSE: bool = A::IS_COARSE;
        const IS_STREAM: bool = A::IS_STREAM;

        fn rebuilt(value: &Value) -> Result<Option<Value>, Why> {
            null_in(value.navi_type()).map_or_else(|| A::rebuilt(value), |_| Ok(None))
        }
    }
    [A: Argument<Way>, Way] Vec<A>, Way => Vec<A::Item<'a>>, |value, frame| A::read_all(value, frame), {
        const IS_COARSE: bool = A::IS_COARSE;

        fn rebuilt(value: &Value) -> Result<Option<Value>, Why> {
            rebuilt_items::<A, Way>(value)
        }
    }
    // The arena drops nothing, so the items must not need that.
    [A: Argument<Way> + Copy, Way] &[A], Way => &'a [A::Item<'a>], |value, frame| A::read_slice(value, frame), {
        const IS_COARSE: bool = A::IS_COARSE;

        fn rebuilt(value: &Value) -> Result<Option<Value>, Why> {
            rebuilt_items::<A, Way>(value)
        }
    }
    [] &Progress, Own => &'a Progress, |_, frame| frame.progress, {
        const IS_INPUT: bool = false;
    }
    [T: Any + Send + Sync] State<T>, Own => Self, |_, frame| {
        frame.states.iter().rev().find_map(|it| Arc::clone(it).downcast().ok()).map(State)
    }, {
        const IS_INPUT: bool = false;
    }
}
