//! The Rust types that a node's function can take, and that results can be read as.

use std::{any::Any, ops::Deref, sync::Arc};

use navi_core::{
    Type,
    internal::{
        syntax::Arena,
        types::{fit::null_in, number::integer::as_integer},
    },
};

use crate::{
    bind::value::{Content, Typed, Value},
    progress::Progress,
};

pub(crate) type States = Vec<Arc<dyn Any + Send + Sync>>;

/// What one call may borrow, beside its inputs.
pub struct Frame<'a> {
    pub(crate) progress: &'a Progress,
    pub(crate) states: &'a States,
    /// Holds the slices.
    pub(crate) arena: Arena,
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
}

#[diagnostic::on_unimplemented(
    message = "a node's function cannot take a `{Self}`",
    note = "see the documentation of `navi::run::NodeFn` for the types that it may take"
)]
pub trait Argument {
    type Item<'a>: 'a;
    const IS_INPUT: bool = true;

    fn read<'a>(value: &'a Value, frame: &'a Frame<'a>) -> Option<Self::Item<'a>>;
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

plain! {
    i8, i16, i32, i64, isize, u8, u16, u32, u64, usize => |value| as_integer(value.navi_type())?.try_into().ok();
    f64 => number;
    f32 => |value| number(value).map(|it| it as f32);
    bool => |value| value.navi_type().as_bool();
    String => |value| value.navi_type().as_str().map(str::to_owned);
    Type => |value| Some(value.navi_type().clone());
    Value => |value| Some(value.clone());
}

impl<T: Typed> Fetch for T {
    type Fetched<'a> = &'a T;

    fn fetch(value: &Value) -> Option<&T> {
        let Content::Host(host) = &value.content else { return None };
        (&**host as &dyn Any).downcast_ref()
    }
}

impl<T: Typed> Fetch for Arc<T> {
    type Fetched<'a> = Self;

    fn fetch(value: &Value) -> Option<Self> {
        let Content::Host(host) = &value.content else { return None };
        (Arc::clone(host) as Arc<dyn Any + Send + Sync>).downcast().ok()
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
        value.items()?.iter().map(T::fetch).collect()
    }
}

macro_rules! arguments {
    ($([$($generics:tt)*] $rust:ty => $item:ty, $is_input:literal, |$value:pat_param, $frame:pat_param| $read:expr;)*) => {$(
        impl<$($generics)*> Argument for $rust {
            type Item<'a> = $item;
            const IS_INPUT: bool = $is_input;

            fn read<'a>($value: &'a Value, $frame: &'a Frame<'a>) -> Option<$item> {
                $read
            }
        }
    )*};
}

arguments! {
    [] &str => &'a str, true, |value, _| value.navi_type().as_str();
    [] &Type => &'a Type, true, |value, _| Some(value.navi_type());
    [] &Value => &'a Value, true, |value, _| Some(value);
    [T: Typed] &T => &'a T, true, |value, _| value.get::<T>();
    [T: Typed] Arc<T> => Self, true, |value, _| value.get::<Self>();
    [A: Argument] Option<A> => Option<A::Item<'a>>, true, |value, frame| {
        null_in(value.navi_type()).map_or_else(|| A::read(value, frame).map(Some), |_| Some(None))
    };
    [A: Argument] Vec<A> => Vec<A::Item<'a>>, true, |value, frame| value.items()?.iter().map(|it| A::read(it, frame)).collect();
    // The arena drops nothing, so the items must not need that.
    [A: Argument + Copy] &[A] => &'a [A::Item<'a>], true, |value, frame| Some(frame.arena.alloc_slice_fill_iter(Vec::<A>::read(value, frame)?));
    [] &Progress => &'a Progress, false, |_, frame| Some(frame.progress);
    [T: Any + Send + Sync] State<T> => Self, false, |_, frame| frame.states.iter().rev().find_map(|it| Arc::clone(it).downcast().ok()).map(State);
}
