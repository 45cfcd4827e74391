//! Any text is a document or an error, and one that opens is saved the same from then on.
#![no_main]

mod sounds;

use navi_graph::{Document, Graph};
use navi_std::Scope;

use sounds::SCOPE;

fn check(document: &Document, scope: &Scope) {
    let Ok(mut graph) = Graph::open(document, scope) else { return };
    graph.problems().for_each(|problem| drop(problem.to_string()));
    let saved = graph.to_document();
    assert_eq!(Graph::open(&saved, scope).unwrap().to_document(), saved);
    graph.reload(&Scope::standard()).unwrap();
    graph.reload(scope).unwrap();
    assert_eq!(graph.to_document(), saved);
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(document) = serde_json::from_str(text) {
        SCOPE.with(|scope| check(&document, scope));
    }
});
