//! What flows along a wire.

use std::{any::Any, fmt, sync::Arc};

use navi_core::{
    Error, ErrorKind, Type,
    internal::types::{algebra, brief, number::integer::as_integer},
};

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
    Host(Arc<dyn Typed>),
    List(Arc<[Value]>),
    /// An item for which a node that runs for each has failed.
    Failed(Failure),
}

impl Value {
    /// Wraps whatever a node's function may return for one output.
    ///
    /// # Errors
    ///
    /// If [`Typed::navi_type`] fails, or a `Type` holds more or less than one value.
    pub fn new(value: impl IntoValue) -> Result<Self, Error> {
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

    /// The type must hold just one value.
    pub(crate) fn plain(ty: Type) -> Self {
        Self { ty, content: Content::Plain }
    }

    pub(crate) fn host(value: Arc<dyn Typed>) -> Result<Self, Error> {
        Ok(Self { ty: value.navi_type()?, content: Content::Host(value) })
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
        if let Content::List(items) = &self.content { Some(items) } else { None }
    }

    /// What went wrong for it or for one of its items.
    pub(crate) fn failure(&self) -> Option<&Failure> {
        match &self.content {
            Content::Failed(failure) => Some(failure),
            Content::List(items) => items.iter().find_map(Self::failure),
            Content::Plain | Content::Host(_) => None,
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Value").field(&self.ty).finish()
    }
}
