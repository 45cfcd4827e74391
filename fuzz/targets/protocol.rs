//! Any lines are requests that get a reply, and one that gets an error changes nothing.
#![no_main]

mod sounds;

use navi_graph::Graph;
use navi_protocol::Session;

/// Its ids are the same each time, so that the fuzzer can find them.
const START: &str = include_str!("../../tests/fixtures/document-2.json");

libfuzzer_sys::fuzz_target!(|text: &str| {
    let scope = sounds::SCOPE.with(Clone::clone);
    let mut session = Session::new(scope.clone());
    session.answer_json(&format!(r#"{{"version": 1, "type": "open", "document": {START}}}"#));
    for line in text.lines().take(16) {
        let before = session.graph().to_document();
        if session.answer_json(line).to_string().starts_with(r#"{"version":1,"type":"error""#) {
            assert_eq!(session.graph().to_document(), before);
        }
    }
    Graph::open(&session.graph().to_document(), &scope).unwrap();
});
