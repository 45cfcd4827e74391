//! Turns Rust functions of up to sixteen parameters into the code of nodes.

use std::{any::type_name, borrow::Cow, iter::Zip, marker::PhantomData, slice, sync::Arc};

use navi_core::{
    PortDefinition, Type,
    internal::{program::node_code::Binding, types::brief},
};
use once_cell::sync::Lazy;

use super::{
    argument::{Argument, Frame},
    output::{IntoValue, Outputs, one},
};
use crate::{
    bind::value::Value,
    failure::{FailureKind, Reason},
};

/// A Rust function that can stand behind a `node`. It is implemented for you.
///
/// It takes the inputs in their order, after their defaults and conversions:
///
/// | For | It takes |
/// | --- | --- |
/// | integers | any integer type, `f64` or `f32`. A value that the type cannot hold is a failure. |
/// | other numbers | `f64` or `f32` |
/// | `bool`, strings | `bool`, and `&str` or `String` |
/// | an enum, or a struct that is set in the graph | the generated enum or view |
/// | a struct that comes from a node | `&T` for a [`Typed`](crate::Typed) `T`, or `Arc<T>` to pass it on |
/// | `T \| null` | an `Option` |
/// | a list, or a variadic input | a slice such as `&[&T]`, or a `Vec` |
/// | anything | [`Value`] or `Type`, or a reference to one |
///
/// After those it may take [`State<T>`](crate::State) and [`&Progress`](crate::Progress).
///
/// It returns an owned value of those types for one output, a tuple for several, and `()` for none. An
/// `Err` around that is a failure of the node, as a panic is.
#[diagnostic::on_unimplemented(
    message = "this function cannot stand behind a node",
    note = "see the documentation of `navi::run::NodeFn` for the types that it may take and return"
)]
pub trait NodeFn<Signature>: Send + Sync + 'static {
    #[doc(hidden)]
    fn into_bound(self) -> Bound;
}

type Invoke = dyn for<'a> Fn(Inputs<'a>, &'a Frame<'a>) -> Result<Vec<Value>, Reason> + Send + Sync;

pub struct Bound {
    pub(crate) inputs: usize,
    pub(crate) invoke: Box<Invoke>,
}

/// The values that are yet to be read, each with its port.
pub struct Inputs<'a> {
    pub(crate) rest: Zip<slice::Iter<'a, Cow<'a, Value>>, slice::Iter<'a, PortDefinition>>,
}

pub fn binding<Signature>(function: impl NodeFn<Signature>) -> Binding {
    Arc::new(function.into_bound())
}

fn next<'a, A: Argument>(
    inputs: &mut Inputs<'a>,
    frame: &'a Frame<'a>,
) -> Result<A::Item<'a>, Reason> {
    static NOTHING: Lazy<Value> = Lazy::new(|| Value::plain(Type::null()));
    let input = A::IS_INPUT.then(|| inputs.rest.next()).flatten();
    A::read(input.map_or(&*NOTHING, |it| it.0), frame).ok_or_else(|| {
        let rust = type_name::<A>();
        FailureKind::Binding.because(match input {
            Some((value, port)) => format!(
                "its function takes `{}` as `{rust}`, which cannot be `{}`",
                port.name(),
                brief(value.navi_type())
            ),
            None => format!("its function needs a `{rust}`, which the host has not given"),
        })
    })
}

/// A call with certain arguments.
pub trait Apply<Arguments> {
    fn apply(&self, arguments: Arguments) -> Result<Vec<Value>, Reason>;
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

pub fn outputs_of<R: Outputs>(_: PhantomData<R>) -> PhantomData<R::List> {
    PhantomData
}

macro_rules! nested {
    () => { () };
    ($first:ident $($rest:ident)*) => { ($first, nested!($($rest)*)) };
}

macro_rules! arity {
    ($($parameter:ident $argument:ident),*) => {
        impl<F: Fn($($parameter),*) -> R, R: Outputs, $($parameter),*> Apply<($($parameter,)*)> for F {
            fn apply(&self, ($($argument,)*): ($($parameter,)*)) -> Result<Vec<Value>, Reason> {
                self($($argument),*).into_values()
            }
        }

        #[diagnostic::do_not_recommend]
        impl<F: Fn($($parameter),*) -> R, R, $($parameter),*> Shaped<fn($($parameter),*) -> R> for F {
            type Parameters = nested!($($parameter)*);
            type Result = R;
        }

        #[diagnostic::do_not_recommend]
        impl<F, R, $($parameter: Argument),*> NodeFn<fn($($parameter),*) -> R> for F
        where
            F: Fn($($parameter),*) -> R + Send + Sync + 'static,
            F: for<'a> Apply<($($parameter::Item<'a>,)*)>,
        {
            fn into_bound(self) -> Bound {
                Bound {
                    inputs: 0 $(+ usize::from($parameter::IS_INPUT))*,
                    invoke: Box::new(move |mut _inputs, _frame| self.apply(($(next::<$parameter>(&mut _inputs, _frame)?,)*))),
                }
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($parameter: IntoValue),*> Outputs for ($($parameter,)*) {
            type List = nested!($($parameter)*);

            fn into_values(self) -> Result<Vec<Value>, Reason> {
                let ($($argument,)*) = self;
                Ok(vec![$(one($argument)?),*])
            }
        }
    };
}

macro_rules! arities {
    () => { arity!(); };
    ($first:ident $own:ident $(, $parameter:ident $argument:ident)*) => {
        arity!($first $own $(, $parameter $argument)*);
        arities!($($parameter $argument),*);
    };
}

arities!(A a, B b, C c, D d, E e, G g, H h, I i, J j, K k, L l, M m, N n, O o, P p, Q q);
