//! Lets rustc compare a Rust function with its `intrinsic def`.
//!
//! The macro sorts each declared type into one of the markers here, and asks for a function whose
//! parameters take them and whose result gives them.

use std::{
    marker::PhantomData,
    path::{Path, PathBuf},
};

use crate::types::Type;

pub struct Int;
pub struct Number;
pub struct Text;
pub struct Bool;
/// Anything else, which only a `Type` can hold.
pub struct Set;
/// A result of several kinds, of which a function may give any one.
pub struct Mixed;
pub struct OrNull<Declared>(PhantomData<Declared>);
pub struct Rest<Declared>(PhantomData<Declared>);

#[diagnostic::on_unimplemented(
    message = "this function takes `{Self}`, which does not fit the parameter that is declared",
    label = "its parameter types do not match the declaration",
    note = "take `f64` for numbers, `i64` for integers, `&str` for strings, `bool`, an `Option` for `| null`, a slice for `...`, or `&Type` for anything"
)]
pub trait Takes<Declared> {}

#[diagnostic::on_unimplemented(
    message = "this function returns `{Self}`, which does not fit the result that is declared",
    label = "its return type does not match the declaration",
    note = "return a number, a string or `bool` as declared, or `Type` for anything; an `Option` or `Result` of it works too"
)]
pub trait Gives<Declared> {}

macro_rules! fits {
    ($relation:ident: $($rust:ty),* => $declared:tt) => {$(fits!(@each $relation $rust => $declared);)*};
    (@each $relation:ident $rust:ty => [$($declared:ty),*]) => {$(
        #[diagnostic::do_not_recommend]
        impl $relation<$declared> for $rust {}
    )*};
}

fits!(Takes: i64, Option<i64> => [Int]);
fits!(Takes: f64, Option<f64> => [Int, Number]);
fits!(Takes: &str, String, &Path, PathBuf, Option<&str>, Option<String> => [Text]);
fits!(Takes: bool, Option<bool> => [Bool]);
fits!(Takes: Option<i64>, Option<f64> => [OrNull<Int>]);
fits!(Takes: Option<f64> => [OrNull<Number>]);
fits!(Takes: Option<&str>, Option<String> => [OrNull<Text>]);
fits!(Takes: Option<bool> => [OrNull<Bool>]);
fits!(Takes: &Type, Type => [Int, Number, Text, Bool, Set]);
fits!(Takes: &Type, Type => [OrNull<Int>, OrNull<Number>, OrNull<Text>, OrNull<Bool>]);
#[diagnostic::do_not_recommend]
impl<Declared, T: Takes<Declared>> Takes<Rest<Declared>> for &[T] {}
#[diagnostic::do_not_recommend]
impl<Declared, T: Takes<Declared>> Takes<Rest<Declared>> for Vec<T> {}

fits!(Gives: f64, f32, i64, i32, u64, u32, usize => [Number, Mixed]);
fits!(Gives: &str, String => [Text, Mixed]);
fits!(Gives: bool => [Bool, Mixed]);
fits!(Gives: Type => [Number, Text, Bool, Mixed, Set]);
#[diagnostic::do_not_recommend]
impl<Declared, T: Gives<Declared>> Gives<Declared> for Option<T> {}
#[diagnostic::do_not_recommend]
impl<Declared, T: Gives<Declared>, E> Gives<Declared> for Result<T, E> {}

#[diagnostic::do_not_recommend]
impl<T> Gives<Set> for Vec<T> {}

#[diagnostic::do_not_recommend]
impl<T> Gives<Mixed> for Vec<T> {}
