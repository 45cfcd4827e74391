//! Any bytes decode and parse without a panic, and a tree without errors prints as itself.
#![no_main]

use navi_core::{
    ErrorKind, Limits, Source,
    internal::{
        base::source::Origin,
        syntax::{Arena, parse::Parser, parse_source},
    },
};

/// The printed tree, or the kind of the first error.
fn reprint(source: &Source, is_module: bool) -> Result<String, ErrorKind> {
    let arena = Arena::new();
    let print = |parser: &mut Parser<'_>| match is_module {
        true => parser.module().iter().map(ToString::to_string).collect(),
        false => parser.program().to_string(),
    };
    let (printed, errors) =
        parse_source(source, &mut Origin::default(), &Limits::default(), &arena, print)
            .map_err(|it| it.kind())?;
    errors.iter().for_each(|error| assert!(error.location().is_some_and(|it| it.line() > 0)));
    errors.first().map_or(Ok(printed), |error| Err(error.kind()))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::decode("fuzz", bytes) else { return };
    for is_module in [true, false] {
        if let Ok(printed) = reprint(&source, is_module) {
            let again = reprint(&Source::from(&printed), is_module);
            assert!(
                again == Ok(printed.clone()) || again == Err(ErrorKind::Limit),
                "{printed}\n{again:?}"
            );
        }
    }
});
