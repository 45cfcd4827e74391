//! The fronts of the macros. They pass `$crate` on, so the dependency may have any name.

#[doc = include_str!("../docs/macro.md")]
#[macro_export]
macro_rules! navi {
    ($($modules:tt)*) => {
        $crate::__navi_tell_run! { block ($crate) { $($modules)* } }
    };
}

/// A [`Type`](crate::Type) written in Navi, and checked at compile time.
///
/// ```
/// let size: navi::Type = navi::ty!(int(0..10) | "auto");
/// assert!(navi::Type::from(7).is_subset_of(&size));
/// ```
///
/// `in module,` in front looks names up in a [`navi!`](crate::navi) module, and `#name` splices in a
/// clone of a Rust value that converts into a type. Either can fail at run time, so with them the
/// result is a `Result<Type, Error>`.
///
/// ```
/// navi::navi! {
///     mod imaging {
///         struct Image { width: int(1..), height: int(1..) }
///     }
/// }
///
/// # fn main() -> Result<(), navi::Error> {
/// let side = 512;
/// let wide = navi::ty!(in imaging, Image { width: #side * 2, height: #side })?;
/// assert_eq!(wide.to_string(), "Image { width: 1024, height: 512 }");
/// # Ok(())
/// # }
/// ```
#[macro_export]
macro_rules! ty {
    ($($expression:tt)*) => {
        $crate::__private::expand! { ty ($crate) { $($expression)* } }
    };
}
