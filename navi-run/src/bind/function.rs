//! Turns Rust functions of up to sixteen parameters into the code of nodes.

use std::any::type_name;
use std::borrow::Cow;
use std::iter::Zip;
use std::marker::PhantomData;
use std::slice;
use std::sync::Arc;

use navi_core::internal::program::node_code::Binding;
use navi_core::internal::types::brief;
use navi_core::{PortDefinition, Type};
use once_cell::sync::Lazy;

use super::argument::{Argument, Frame};
use super::field::Why;
use super::output::{IntoValue, Made, Outputs, one};
use crate::bind::value::Value;
use crate::failure::{FailureKind, Reason};

/// A Rust function that can stand behind a `node`. It is implemented for you.
///
/// It takes the inputs in their order, after their defaults and conversions:
///
/// | For | It takes |
/// | --- | --- |
/// | integers | any integer type, `f64` or `f32`. A value that the type cannot hold is a failure. |
/// | other numbers | `f64` or `f32` |
/// | `bool`, strings | `bool`, and `&str`, `String`, `&Path` or `PathBuf` |
/// | an enum, or a struct that is set in the graph | the generated enum or view |
/// | a struct | `&T` for a [`Typed`](crate::Typed) or [`TypedAs`](crate::TypedAs) `T`, or `Arc<T>` to pass it on |
/// | `T \| null` | an `Option` |
/// | a list, or a variadic input | a slice such as `&[&T]`, or a `Vec` |
/// | a list, one item at a time | [`Items`](crate::Items) of an owned type, such as `Items<Arc<T>>` |
/// | an input with `if` | an `Option`, which is `None` while the input is off |
/// | anything | [`Value`] or `Type`, or a reference to one |
///
/// After those it may take [`State<T>`](crate::State) and [`&Progress`](crate::Progress).
///
/// It returns an owned value of those types for one output, a tuple for several, and `()` for none. An
/// `Err` around that is a failure of the node, as a panic is.
///
/// An `async fn` works too, if its parameters are owned and its future is `Send`.
#[diagnostic::on_unimplemented(
    message = "this function cannot stand behind a node",
    note = "see the documentation of `navi::run::NodeFn` for the types that it may take and return"
)]
pub trait NodeFn<Signature>: Send + Sync + 'static {
    #[doc(hidden)]
    fn into_bound(self) -> Bound;
}

type Invoke = dyn for<'a> Fn(Inputs<'a>, &'a Frame<'a>) -> Result<Made, Reason> + Send + Sync;

pub struct Bound {
    /// One for each input.
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) invoke: Box<Invoke>,
    pub(crate) is_async: bool,
    /// For each output, whether it is an `Items`.
    pub(crate) streams: &'static [bool],
}

/// What the runner must know of a parameter before the call. See [`Argument`].
pub(crate) struct Parameter {
    pub rust_type: &'static str,
    pub is_coarse: bool,
    pub is_stream: bool,
    pub rebuilt: fn(&Value) -> Result<Option<Value>, Why>,
}

fn parameter<A: Argument<Way>, Way>() -> Option<Parameter> {
    A::IS_INPUT.then_some(Parameter {
        rust_type: type_name::<A>(),
        is_coarse: A::IS_COARSE,
        is_stream: A::IS_STREAM,
        rebuilt: A::rebuilt,
    })
}

impl Parameter {
    pub fn refusal(&self, port: &PortDefinition, value: &Value, why: &str) -> Reason {
        refusal(self.rust_type, port, value, why)
    }
}

fn refusal(rust_type: &str, port: &PortDefinition, value: &Value, why: &str) -> Reason {
    let (name, value, colon) =
        (port.name(), brief(value.navi_type()), if why.is_empty() { "" } else { ": " });
    FailureKind::Binding.because(format!(
        "its function takes `{name}` as `{rust_type}`, which cannot be `{value}`{colon}{why}"
    ))
}

/// The values that are yet to be read, each with its port.
pub struct Inputs<'a> {
    pub(crate) rest: Zip<slice::Iter<'a, Cow<'a, Value>>, slice::Iter<'a, PortDefinition>>,
}

pub fn binding<Signature>(function: impl NodeFn<Signature>) -> Binding {
    Arc::new(function.into_bound())
}

fn next<'a, A: Argument<Way>, Way>(
    inputs: &mut Inputs<'a>,
    frame: &'a Frame<'a>,
) -> Result<A::Item<'a>, Reason> {
    static NOTHING: Lazy<Value> = Lazy::new(|| Value::plain(Type::null()));
    let (input, rust) = (A::IS_INPUT.then(|| inputs.rest.next()).flatten(), type_name::<A>());
    A::read(input.map_or(&*NOTHING, |it| it.0), frame).ok_or_else(|| match input {
        Some((value, port)) => refusal(rust, port, value, ""),
        None => FailureKind::Binding
            .because(format!("its function needs a `{rust}`, which the host has not given")),
    })
}

/// A call with certain arguments.
pub trait Apply<Arguments, Way> {
    fn apply(&self, arguments: Arguments) -> Result<Made, Reason>;
}

/// The parameters of any function as `(First, (Second, ()))`, and its result.
#[diagnostic::on_unimplemented(
    message = "a node needs a function of at most 16 parameters, but this is `{Self}`"
)]
pub trait Shaped<Signature> {
    type Parameters;
    type Result;
}

pub fn shape_of<F: Shaped<Signature>, Signature>(
    _: &F,
) -> (PhantomData<F::Parameters>, PhantomData<F::Result>) {
    (PhantomData, PhantomData)
}

pub fn outputs_of<R: Outputs<Way>, Way>(_: PhantomData<R>) -> PhantomData<R::List> {
    PhantomData
}

macro_rules! nested {
    () => { () };
    ($first:ident $($rest:ident)*) => { ($first, nested!($($rest)*)) };
}

macro_rules! arity {
    ($($parameter:ident $way:ident $argument:ident),*) => {
        impl<F: Fn($($parameter),*) -> R, R: Outputs<Way>, Way, $($parameter),*> Apply<($($parameter,)*), Way> for F {
            fn apply(&self, ($($argument,)*): ($($parameter,)*)) -> Result<Made, Reason> {
                self($($argument),*).into_values()
            }
        }

        #[diagnostic::do_not_recommend]
        impl<F: Fn($($parameter),*) -> R, R, $($parameter),*> Shaped<fn($($parameter),*) -> R> for F {
            type Parameters = nested!($($parameter)*);
            type Result = R;
        }

        #[diagnostic::do_not_recommend]
        impl<F, R: Outputs<Way>, Way, $($parameter: Argument<$way>, $way),*> NodeFn<(fn($($parameter),*) -> R, Way, $($way),*)> for F
        where
            F: Fn($($parameter),*) -> R + Send + Sync + 'static,
            F: for<'a> Apply<($($parameter::Item<'a>,)*), Way>,
        {
            fn into_bound(self) -> Bound {
                let parameters: [Option<Parameter>; _] = [$(parameter::<$parameter, $way>()),*];
                Bound {
                    parameters: parameters.into_iter().flatten().collect(),
                    is_async: R::IS_ASYNC,
                    streams: R::STREAMS,
                    invoke: Box::new(move |mut _inputs, _frame| {
                        self.apply(($(next::<$parameter, $way>(&mut _inputs, _frame)?,)*))
                    }),
                }
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($parameter: IntoValue<$way>, $way),*> Outputs<($($way,)*)> for ($($parameter,)*) {
            type List = nested!($($parameter)*);
            const STREAMS: &[bool] = &[$($parameter::IS_STREAM),*];

            fn into_values(self) -> Result<Made, Reason> {
                let ($($argument,)*) = self;
                Ok(Made::Now(Arc::new([$(Some(one($argument)?)),*])))
            }
        }
    };
}

macro_rules! arities {
    () => { arity!(); };
    ($first:ident $first_way:ident $own:ident $(, $parameter:ident $way:ident $argument:ident)*) => {
        arity!($first $first_way $own $(, $parameter $way $argument)*);
        arities!($($parameter $way $argument),*);
    };
}

arities!(
    A Aw a, B Bw b, C Cw c, D Dw d, E Ew e, G Gw g, H Hw h, I Iw i,
    J Jw j, K Kw k, L Lw l, M Mw m, N Nw n, O Ow o, P Pw p, Q Qw q
);
