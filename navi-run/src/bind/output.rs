//! The Rust types that a node's function can return.

use std::fmt::Display;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;

use navi_core::{Error, ErrorKind, Type};

use super::packed::{MOST_LISTED, Packed};
use super::value::{Typed, TypedAs, Value};
use super::{As, Own};
use crate::failure::{FailureKind, Reason};

#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot flow along a wire",
    note = "a number, `bool`, `String`, a generated enum or a `navi::Typed` value can, and an `Option` or `Vec` of those"
)]
pub trait IntoValue<Way = Own>: Sized {
    const IS_STREAM: bool = false;

    fn into_value(self) -> Result<Value, Error>;

    fn into_list(items: Vec<Self>) -> Result<Value, Error> {
        items.into_iter().map(Self::into_value).collect::<Result<_, _>>().map(Value::list)
    }
}

pub(super) fn text_of(path: &Path) -> Result<Type, Error> {
    let refusal =
        || Error::new(ErrorKind::Value, format!("the path `{}` is not Unicode", path.display()));
    path.to_str().map(Type::from).ok_or_else(refusal)
}

macro_rules! numbers {
    ($($rust:ty),*) => {$(
        impl IntoValue for $rust {
            fn into_value(self) -> Result<Value, Error> {
                Ok(Value::plain(self.into()))
            }

            fn into_list(items: Vec<Self>) -> Result<Value, Error> {
                Ok(match items.len() > MOST_LISTED {
                    true => Value::packed(Packed::new(items)),
                    false => Value::list(items.into_iter().map(|it| Value::plain(it.into())).collect()),
                })
            }
        }
    )*};
}

numbers!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64);

macro_rules! values {
    ($([$($generics:tt)*] $rust:ty, $way:ty => |$own:ident| $value:expr;)*) => {$(
        impl<$($generics)*> IntoValue<$way> for $rust {
            fn into_value(self) -> Result<Value, Error> {
                let $own = self;
                $value
            }
        }
    )*};
}

values! {
    [] bool, Own => |truth| Ok(Value::plain(truth.into()));
    [] &str, Own => |text| Ok(Value::plain(text.into()));
    [] String, Own => |text| Ok(Value::plain(text.into()));
    [] &Path, Own => |path| text_of(path).map(Value::plain);
    [] PathBuf, Own => |path| text_of(&path).map(Value::plain);
    [] Value, Own => |value| Ok(value);
    [] Type, Own => |ty| Value::only_one_in(&ty);
    [T: Typed] T, Own => |host| Ok(Value::host(host.navi_type()?, Arc::new(host)));
    [T: Typed] Arc<T>, Own => |host| Ok(Value::host(host.navi_type()?, host));
    [T: TypedAs<View>, View: Into<Type>] T, As<View> => |host| Ok(Value::host(host.view()?.into(), Arc::new(host)));
    [T: TypedAs<View>, View: Into<Type>] Arc<T>, (As<View>,) => |host| Ok(Value::host(T::view(&host)?.into(), host));
    [T: IntoValue<Way>, Way] Vec<T>, (Way,) => |items| T::into_list(items);
}

impl<T: IntoValue<Way>, Way> IntoValue<(Way,)> for Option<T> {
    const IS_STREAM: bool = T::IS_STREAM;

    fn into_value(self) -> Result<Value, Error> {
        self.map_or_else(|| Ok(Value::plain(Type::null())), T::into_value)
    }
}

pub type Later = Pin<Box<dyn Future<Output = Result<Made, Reason>> + Send>>;

/// A value for each output, in the form in which the runner hands them on.
pub type Returned = Arc<[Option<Value>]>;

/// What a function has returned.
pub enum Made {
    Now(Returned),
    Later(Later),
}

impl Made {
    pub(crate) async fn values(mut self) -> Result<Returned, Reason> {
        loop {
            match self {
                Self::Now(values) => return Ok(values),
                Self::Later(future) => self = future.await?,
            }
        }
    }
}

/// All that a function returns.
#[diagnostic::on_unimplemented(
    message = "a node's function cannot return a `{Self}`",
    note = "see the documentation of `navi::run::NodeFn` for the types that it may return"
)]
pub trait Outputs<Way> {
    /// The type for each output, as `(First, (Second, ()))`.
    type List;
    const IS_ASYNC: bool = false;
    /// For each output, whether it is an `Items`.
    const STREAMS: &[bool];

    fn into_values(self) -> Result<Made, Reason>;
}

/// The ways of a lone value, of a `Result` and of a future.
pub struct Lone<Way>(PhantomData<Way>);
pub struct Fallible<Way>(PhantomData<Way>);
pub struct Awaited<Way>(PhantomData<Way>);

pub(super) fn one<Way>(value: impl IntoValue<Way>) -> Result<Value, Reason> {
    value.into_value().map_err(|error| {
        FailureKind::Contradiction
            .because(format!("it returned what no output can have: {}", error.message()))
    })
}

#[diagnostic::do_not_recommend]
impl<T: IntoValue<Way>, Way> Outputs<Lone<Way>> for T {
    type List = (T, ());
    const STREAMS: &[bool] = &[T::IS_STREAM];

    fn into_values(self) -> Result<Made, Reason> {
        Ok(Made::Now(Arc::new([Some(one(self)?)])))
    }
}

#[diagnostic::do_not_recommend]
impl<T: Outputs<Way>, E: Display, Way> Outputs<Fallible<Way>> for Result<T, E> {
    type List = T::List;
    const IS_ASYNC: bool = T::IS_ASYNC;
    const STREAMS: &[bool] = T::STREAMS;

    fn into_values(self) -> Result<Made, Reason> {
        self.map_err(|error| FailureKind::Failed.because(format!("{error:#}")))?.into_values()
    }
}

#[diagnostic::do_not_recommend]
impl<F: Future<Output: Outputs<Way>> + Send + 'static, Way> Outputs<Awaited<Way>> for F {
    type List = <F::Output as Outputs<Way>>::List;
    const IS_ASYNC: bool = true;
    const STREAMS: &[bool] = F::Output::STREAMS;

    fn into_values(self) -> Result<Made, Reason> {
        Ok(Made::Later(Box::pin(async { self.await.into_values() })))
    }
}
