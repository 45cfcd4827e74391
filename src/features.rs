//! Tells the macros which features this crate has. Their own do not say: cargo builds them once, with
//! all that the build scripts ask for too.

#[cfg(feature = "run")]
#[doc(hidden)]
#[macro_export]
macro_rules! __navi_tell_run {
    ($($request:tt)*) => { $crate::__navi_tell_serde! { run $($request)* } };
}

#[cfg(not(feature = "run"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __navi_tell_run {
    ($($request:tt)*) => { $crate::__navi_tell_serde! { $($request)* } };
}

#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __navi_tell_serde {
    ($($request:tt)*) => { $crate::__private::expand! { serde $($request)* } };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __navi_tell_serde {
    ($($request:tt)*) => { $crate::__private::expand! { $($request)* } };
}
