//! Any text is a document or an error, and one that opens is saved the same from then on.
#![no_main]

use navi_core::Limits;
use navi_graph::{Document, Graph};
use navi_std::Scope;

const DEFINITIONS: &str = r#"
    struct Sound { rate: int(1..), frames: uint }
    enum Curve { Linear, #[was = "Soft"] Smooth }
    node Tone { input frames: uint = 1; output sound = Sound { frames }; }
    node Load { output sound = Sound; output takes = list(Sound); }
    node Gain {
        input sound: Sound;
        #[was = "amount"] input level: -6..6 = 0;
        input curve: Curve | null;
        output sound = sound;
    }
    node Trim {
        input sound: Sound;
        input by: uint via round = 0;
        require by <= sound.frames;
        output sound = Sound { ...sound, frames: (sound.frames - by) & uint };
    }
    node Join { input ...clips: Sound; output sound = clips[0]; }
"#;

thread_local! {
    static SCOPE: Scope = {
        let mut limits = Limits::default();
        limits.steps = 20_000;
        Scope::standard().with_limits(limits).load(DEFINITIONS).unwrap()
    };
}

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
