//! The definitions that graphs are fuzzed with.

use navi_core::Limits;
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
    node Halves { input sound: Sound; output ...parts = [sound, sound]; }
    #[version = 2] node Wait { #[was(version = 1, value = seconds * 8000)] input frames: uint = 2; }
    group Fade {
        input sound: Sound;
        input by: int(0..8) = 2;
        node cut = Trim { sound, by: by * 2 };
        output sound = cut.sound;
    }
"#;

thread_local! {
    pub static SCOPE: Scope = {
        let mut limits = Limits::default();
        limits.steps = 20_000;
        Scope::standard().with_limits(limits).load(DEFINITIONS).unwrap()
    };
}
