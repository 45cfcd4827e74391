//! Turns Rust functions of up to eight parameters into intrinsics.

use std::sync::Arc;

use super::{
    Intrinsic,
    argument::Parameter,
    result::{Return, Returned},
};
use crate::program::native::Fidelity;

/// A Rust function that can stand behind an `intrinsic def`. It is implemented for you.
///
/// | It may take | For the Navi type |
/// | --- | --- |
/// | `f64`, `i64`, `bool` | numbers, integers, `bool` |
/// | `&str`, `String`, `&Path`, `PathBuf` | strings |
/// | an `Option` of those | the same, or `null` |
/// | `&Type`, `Type` | anything, as a whole set |
/// | last, a slice or `Vec` of those | `...rest` |
///
/// A function on plain values is called for every combination of members, if there are at most 256.
/// Otherwise the result is the declared type. It should give the same result for the same arguments,
/// and is called on the thread that evaluates. A function on whole sets is also given the set of an
/// unknown value, so its result should hold those for the members.
///
/// It returns a number, `bool`, a string or a `Type`, or one of those in an `Option` or a `Result`.
/// A `Vec` of them is an ordered list.
/// `None` is `null` if the declared type has it, and else `never`. `Err` is an `Error { message }`
/// if the declared type has those, and else fails the evaluation, as a panic does.
#[diagnostic::on_unimplemented(
    message = "this function cannot be an intrinsic",
    note = "see the documentation of `navi::IntrinsicFn` for the types that it may take and return"
)]
pub trait IntrinsicFn<Signature>: Send + Sync + 'static {
    #[doc(hidden)]
    fn into_intrinsic(self) -> Intrinsic;
}

/// A call with certain arguments. As a bound of its own, it lets the result borrow from them.
pub trait Apply<Arguments> {
    const IS_ONE_VALUE: bool;

    fn apply(&self, arguments: Arguments) -> Returned;
}

macro_rules! arity {
    ($($position:literal $parameter:ident $argument:ident),*) => {
        impl<F: Fn($($parameter),*) -> R, R: Return, $($parameter),*> Apply<($($parameter,)*)> for F {
            const IS_ONE_VALUE: bool = R::IS_ONE_VALUE;

            fn apply(&self, ($($argument,)*): ($($parameter,)*)) -> Returned {
                self($($argument),*).into_returned()
            }
        }

        #[diagnostic::do_not_recommend]
        impl<F, R, $($parameter: Parameter),*> IntrinsicFn<fn($($parameter),*) -> R> for F
        where
            F: Fn($($parameter),*) -> R + Send + Sync + 'static,
            F: for<'a> Apply<($($parameter::Item<'a>,)*)>,
        {
            fn into_intrinsic(self) -> Intrinsic {
                let lists: &[bool] = &[$($parameter::IS_LIST),*];
                let is_one = <F as Apply<($($parameter::Item<'static>,)*)>>::IS_ONE_VALUE;
                Intrinsic {
                    fidelity: Fidelity { is_exact: false, is_total: is_one, is_single: is_one },
                    takes_sets: Arc::new([$($parameter::TAKES_SETS),*]),
                    is_variadic: lists.last() == Some(&true),
                    call: Arc::new(move |_arguments| {
                        $(let mut $argument = $parameter::hold(&_arguments[$position..])?;)*
                        Ok(self.apply(($($parameter::lend(&mut $argument)?,)*)))
                    }),
                }
            }
        }
    };
}

arity!();
arity!(0 A a);
arity!(0 A a, 1 B b);
arity!(0 A a, 1 B b, 2 C c);
arity!(0 A a, 1 B b, 2 C c, 3 D d);
arity!(0 A a, 1 B b, 2 C c, 3 D d, 4 E e);
arity!(0 A a, 1 B b, 2 C c, 3 D d, 4 E e, 5 G g);
arity!(0 A a, 1 B b, 2 C c, 3 D d, 4 E e, 5 G g, 6 H h);
arity!(0 A a, 1 B b, 2 C c, 3 D d, 4 E e, 5 G g, 6 H h, 7 I i);
