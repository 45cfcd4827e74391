//! What flows along a wire.

use std::{any::Any, fmt, sync::Arc};

use navi_core::{
    Error, ErrorKind, Type,
    internal::types::{algebra, brief, number::integer::as_integer},
};

use super::{items::Flow, packed::Packed};
use crate::{
    bind::{argument::Fetch, output::IntoValue},
    failure::Failure,
};

/// A Rust value that can flow along a wire. It is shared there, and never copied.
///
/// ```
/// navi::navi! {
///     mod imaging {
///         struct Image { width: int(1..), height: int(1..) }
///     }
/// }
///
/// #[derive(navi::Typed)]
/// #[navi(imaging::Image, height = Self::rows)]
/// struct Picture {
///     #[navi(rename = "width")]
///     columns: usize,
///     #[navi(skip)]
///     pixels: Vec<f32>,
/// }
///
/// impl Picture {
///     fn rows(&self) -> usize {
///         self.pixels.len() / self.columns
///     }
/// }
///
/// fn main() -> Result<(), navi::Error> {
///     let picture = Picture { columns: 3, pixels: vec![0.0; 6] };
///     assert_eq!(navi::Typed::navi_type(&picture)?.to_string(), "Image { width: 3, height: 2 }");
///     Ok(())
/// }
/// ```
///
/// The derive takes `crate = path` too, if the dependency is not named `navi`.
#[diagnostic::on_unimplemented(
    note = "put `#[derive(navi::Typed)]` and `#[navi(module::Struct)]` on it"
)]
pub trait Typed: Any + Send + Sync {
    /// The smallest type that holds this value.
    ///
    /// # Errors
    ///
    /// If the value is none that its Navi struct allows.
    fn navi_type(&self) -> Result<Type, Error>;

    /// The Rust value for a default or a set value, or why there is none.
    #[doc(hidden)]
    fn rebuild(_: &Type) -> Result<Self, String>
    where
        Self: Sized,
    {
        Err("only `derive(Typed)` can make it from a Navi value".to_owned())
    }
}

/// Lets a type of another crate flow along wires, as [`Typed`] does for your own. `View` is the Rust
/// type that `navi!` makes for its struct.
///
/// ```
/// use std::time::Duration;
///
/// navi::navi! {
///     mod clock {
///         struct Span { seconds: 0.. }
///
///         node Twice { input span: Span; output span = Span { seconds: span.seconds * 2 }; }
///             = |span: &Duration| *span * 2;
///     }
/// }
///
/// impl navi::TypedAs<clock::Span> for Duration {
///     fn view(&self) -> Result<clock::Span, navi::Error> {
///         clock::Span::builder().seconds(self.as_secs_f64()).build()
///     }
/// }
///
/// fn main() -> Result<(), navi::Error> {
///     let call = navi::run::Call::new(clock::Twice::definition());
///     let outputs = call.input("span", Duration::from_secs(3)).run()?;
///     assert_eq!(outputs[0].downcast_ref(), Some(&Duration::from_secs(6)));
///     Ok(())
/// }
/// ```
pub trait TypedAs<View>: Any + Send + Sync {
    /// The smallest type that holds this value.
    ///
    /// # Errors
    ///
    /// If the value is none that its Navi struct allows.
    fn view(&self) -> Result<View, Error>;
}

/// One real value of any kind, with its type. It is cheap to clone.
#[derive(Clone)]
pub struct Value {
    ty: Type,
    pub(crate) content: Content,
}

#[derive(Clone)]
pub(crate) enum Content {
    /// The type says it all.
    Plain,
    Host(Arc<dyn Any + Send + Sync>),
    List(Arc<[Value]>),
    Numbers(Arc<Packed>),
    Stream(Arc<Flow>),
    /// An item for which a node that runs for each has failed.
    Failed(Failure),
}

impl Value {
    /// Wraps whatever a node's function may return for one output.
    ///
    /// # Errors
    ///
    /// If [`Typed::navi_type`] fails, or a `Type` holds more or less than one value.
    pub fn new<Way>(value: impl IntoValue<Way>) -> Result<Self, Error> {
        value.into_value()
    }

    /// The smallest type that holds it.
    pub fn navi_type(&self) -> &Type {
        &self.ty
    }

    /// The value as a Rust type, as [`Results::get`](crate::Results::get) gives it.
    pub fn get<T: Fetch>(&self) -> Option<T::Fetched<'_>> {
        T::fetch(self)
    }

    /// The [`Typed`] or [`TypedAs`] value in it, if that is a `T`.
    pub fn downcast_ref<T: Any>(&self) -> Option<&T> {
        if let Content::Host(host) = &self.content { host.downcast_ref() } else { None }
    }

    pub(crate) fn of(ty: Type, content: Content) -> Self {
        Self { ty, content }
    }

    /// The type must hold just one value.
    pub(crate) fn plain(ty: Type) -> Self {
        Self { ty, content: Content::Plain }
    }

    pub(crate) fn host(ty: Type, value: Arc<dyn Any + Send + Sync>) -> Self {
        Self { ty, content: Content::Host(value) }
    }

    pub(crate) fn packed(numbers: Packed) -> Self {
        Self { ty: numbers.navi_type(), content: Content::Numbers(Arc::new(numbers)) }
    }

    /// The same value, which from now on counts as another.
    pub(crate) fn counted_as(&self, ty: Type) -> Self {
        Self { ty, content: self.content.clone() }
    }

    pub(crate) fn shared<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        let Content::Host(host) = &self.content else { return None };
        Arc::clone(host).downcast().ok()
    }

    pub(crate) fn failed(failure: Failure) -> Self {
        Self { ty: Type::any(), content: Content::Failed(failure) }
    }

    pub(crate) fn list(items: Vec<Self>) -> Self {
        let types: Vec<_> = items.iter().map(|item| item.ty.clone()).collect();
        Self { ty: types.into(), content: Content::List(items.into()) }
    }

    pub(crate) fn only_one_in(set: &Type) -> Result<Self, Error> {
        if let Some(items) = set.items() {
            return items.iter().map(Self::only_one_in).collect::<Result<_, _>>().map(Self::list);
        }
        if algebra::is_single_value(set) || as_integer(set).is_some() {
            return Ok(Self::plain(set.clone()));
        }
        Err(Error::new(ErrorKind::Value, format!("`{}` is not one value", brief(set))))
    }

    pub(crate) fn items(&self) -> Option<&[Self]> {
        match &self.content {
            Content::List(items) => Some(items),
            Content::Numbers(numbers) => Some(numbers.items()),
            _ => None,
        }
    }

    pub(crate) fn item_count(&self) -> Option<usize> {
        if let Content::Numbers(numbers) = &self.content {
            Some(numbers.len())
        } else {
            self.items().map(<[_]>::len)
        }
    }

    pub(crate) fn item(&self, index: usize) -> Option<Result<Self, Failure>> {
        if let Content::Numbers(numbers) = &self.content {
            numbers.item(index).map(Ok)
        } else {
            Some(self.items()?.get(index)?.whole().cloned())
        }
    }

    /// The value, unless it or one of its items has failed.
    pub(crate) fn whole(&self) -> Result<&Self, Failure> {
        self.failure().cloned().map_or(Ok(self), Err)
    }

    /// What went wrong for it or for one of its items.
    pub(crate) fn failure(&self) -> Option<&Failure> {
        match &self.content {
            Content::Failed(failure) => Some(failure),
            Content::List(items) => items.iter().find_map(Self::failure),
            _ => None,
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Value").field(&self.ty).finish()
    }
}
