//! Formatting keeps the meaning and every comment, and a second run changes nothing.
#![no_main]

use cargo_navi::format;
use navi_core::{Error, ErrorKind, Source};

fn check(text: &str, format: fn(&Source) -> Result<String, Error>) {
    let source = Source::from(text);
    match format(&source) {
        // The formatter's own comparison of the two trees reports with this kind.
        Err(error) => assert_ne!(error.kind(), ErrorKind::Input, "{error}"),
        Ok(once) => {
            let content = |text: &str| text.replace(|it: char| it.is_whitespace() || it == ',', "");
            assert_eq!(content(&once), content(source.text()));
            assert_eq!(format(&Source::from(&once)).unwrap(), once);
        }
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    check(text, format::navi_file);
    check(&format!("navi! {{ mod fuzzed {{ {text}\n}} }}"), format::rust_file);
});
