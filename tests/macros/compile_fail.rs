//! Each file in `ui` has one mistake, and the error that a user sees for it.

#[test]
fn mistakes_are_compile_errors_on_the_right_token() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}
