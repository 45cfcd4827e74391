//! Lets rustc compare a Rust function with its node.
//!
//! The macro sorts the type of each port into one of the markers here, and asks for a parameter that
//! takes it or a result that gives it.

use std::{
    marker::PhantomData,
    path::{Path, PathBuf},
    sync::Arc,
};

use navi_core::Type;
pub use navi_core::internal::host::declared::{Bool, Int, Mixed, Number, OrNull, Text};

use super::{As, Own, items::Items, value::TypedAs};
use crate::{
    bind::{
        argument::State,
        value::{Typed, Value},
    },
    progress::Progress,
};

/// One struct or the variants of one enum, by a hash of its name.
pub struct Named<const FAMILY: u64>;
/// Any other structs.
pub struct Structs;
pub struct ListOf<Item>(PhantomData<Item>);

pub trait Takes<Declared, Way = Own> {}
pub trait Gives<Declared, Way = Own> {}

/// What a `Typed` value can be.
pub trait Structured {}

impl<const FAMILY: u64> Structured for Named<FAMILY> {}
impl Structured for Structs {}
impl<Item> Structured for ListOf<Item> {}

/// Parameters that stand for no input.
pub trait Extras {}

impl Extras for () {}
impl<Rest: Extras> Extras for (&Progress, Rest) {}
impl<T, Rest: Extras> Extras for (State<T>, Rest) {}

macro_rules! fits {
    ($relation:ident: $($rust:ty),* => $declared:tt) => {$(fits!(@each $relation $rust => $declared);)*};
    (@each $relation:ident $rust:ty => [$($declared:ty),*]) => {$(impl $relation<$declared> for $rust {})*};
}

fits!(Takes: i8, i16, i32, i64, isize, u8, u16, u32, u64, usize => [Int]);
fits!(Takes: f32, f64 => [Int, Number]);
fits!(Takes: &str, String, &Path, PathBuf => [Text]);
fits!(Takes: bool => [Bool]);
impl<Declared> Takes<Declared> for Type {}
impl<Declared> Takes<Declared> for &Type {}
impl<Declared> Takes<Declared> for Value {}
impl<Declared> Takes<Declared> for &Value {}
impl<Declared: Structured, T: Typed> Takes<Declared> for &T {}
impl<Declared: Structured, T: Typed> Takes<Declared> for Arc<T> {}
impl<Declared: Structured, T: TypedAs<View>, View> Takes<Declared, As<View>> for &T {}
impl<Declared: Structured, T: TypedAs<View>, View> Takes<Declared, As<View>> for Arc<T> {}
impl<Declared, A: Takes<Declared, Way>, Way> Takes<OrNull<Declared>, Way> for Option<A> {}
impl<A: Takes<Mixed, Way>, Way> Takes<Mixed, Way> for Option<A> {}
impl<Declared, A: Takes<Declared, Way> + Copy, Way> Takes<ListOf<Declared>, Way> for &[A] {}
impl<Declared, A: Takes<Declared, Way>, Way> Takes<ListOf<Declared>, Way> for Vec<A> {}

fits!(Gives: i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64 => [Int, Number, Mixed]);
fits!(Gives: &str, String, &Path, PathBuf => [Text, Mixed]);
fits!(Gives: bool => [Bool, Mixed]);
impl<Declared> Gives<Declared> for Type {}
impl<Declared> Gives<Declared> for Value {}
impl<const FAMILY: u64, T: Typed> Gives<Named<FAMILY>> for T {}
impl<Item, T: Typed> Gives<ListOf<Item>> for T {}
impl<T: Typed> Gives<Structs> for T {}
impl<T: Typed> Gives<Mixed> for T {}
impl<Declared: Structured, T: TypedAs<View>, View> Gives<Declared, As<View>> for T {}
impl<T: TypedAs<View>, View> Gives<Mixed, As<View>> for T {}
impl<Declared, T: Typed + Gives<Declared>> Gives<Declared> for Arc<T> {}
impl<Declared, T: Gives<Declared, As<View>>, View> Gives<Declared, (As<View>,)> for Arc<T> {}
impl<Declared, T: Gives<Declared, Way>, Way> Gives<Declared, (Way,)> for Option<T> {}
impl<Declared, T: Gives<Declared, Way>, Way> Gives<ListOf<Declared>, (Way,)> for Vec<T> {}
impl<T: Gives<Mixed, Way>, Way> Gives<Structs, (Way,)> for Vec<T> {}
impl<T: Gives<Mixed, Way>, Way> Gives<Mixed, (Way,)> for Vec<T> {}

impl<Declared, A: Takes<Declared, Way>, Way> Takes<ListOf<Declared>, Way> for Items<A> {}
impl<Declared, T: Gives<Declared, Way>, Way> Gives<ListOf<Declared>, (Way,)> for Items<T> {}
impl<T: Gives<Mixed, Way>, Way> Gives<Mixed, (Way,)> for Items<T> {}
