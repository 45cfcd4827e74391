//! Evaluating, tracing and checking never panic or hang, and agree with each other.
#![no_main]

use navi_core::{ErrorKind, Limits, Part, Type, internal::host::placed::open_signature};
use navi_std::Scope;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut limits = Limits::default();
    (limits.steps, limits.call_depth, limits.string_length) = (20_000, 150, 4096);
    let scope = Scope::standard().with_limits(limits);
    if let Ok(loaded) = scope.load(text) {
        scope.check(text);
        loaded.nodes().iter().for_each(|definition| _ = open_signature(definition));
    }
    let Ok(expression) = scope.compile(text, &[]) else { return };
    let (result, trace) = (expression.eval(&[]), expression.trace(&[]));
    let Ok(ty) = result else { return };
    match trace.result() {
        Ok(traced) => assert_eq!(traced.to_string(), ty.to_string()),
        Err(error) => assert_eq!(error.kind(), ErrorKind::Limit),
    }
    assert!(ty.is_subset_of(&ty.hull()));
    // The text's own structs have no names outside it.
    if !ty.parts().any(|part| matches!(part, Part::Struct(_) | Part::StructsExcept(_))) {
        assert_eq!(Scope::standard().eval(ty.to_string()).unwrap(), ty);
        assert_eq!(Type::any().without(&Type::any().without(&ty)), ty);
    }
});
