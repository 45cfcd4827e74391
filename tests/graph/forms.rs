//! What a definition gives an editor to draw, and what can be read back.

use std::ops::Bound::{Excluded, Included, Unbounded};

use navi::{
    graph::{Control, Error, Graph},
    ty,
};

navi::navi! {
    mod audio {
        #[meta(color = "green")]
        struct Sound { frames: uint }

        #[serde(rename_all = "lowercase")]
        enum Window {
            /// No taper.
            Rectangle,
            #[meta(label = "von Hann")]
            Hann,
            Blackman,
        }
        let Rate = 48000 | 44100 | "auto";

        #[meta(category = "Dynamics", experimental)]
        node Effect {
            input sound: Sound;
            /// How much louder.
            #[meta(label = "Gain", unit = "dB", step = 0.1)]
            input level: -60..12 = 0;
            input taps: int(0..16) via round = 4;
            input offset: uint = 0;
            input decay: 0!..;
            input window: Window = Window::Hann;
            input rate: Rate | 8000 = "auto";
            input order: 3 | 1 | 2 = 1;
            input invert: bool = false;
            input note: string | null;
            require offset < sound.frames;
            output sound = sound;
        }
    }
}

#[test]
fn ports_describe_themselves() {
    let effect = audio::Effect::definition();
    let level = &effect.inputs()[1];
    assert_eq!(
        (level.declared_type(), level.default(), level.docs()),
        (ty!(-60..12), Some(ty!(0)), "How much louder.")
    );
    assert_eq!((level.meta("unit"), level.meta("none")), (Some(ty!("dB")), None));
    let required: Vec<_> =
        effect.inputs().iter().filter(|it| it.is_required()).map(|it| it.name()).collect();
    assert_eq!(required, ["sound", "decay"]);
    assert_eq!(
        (effect.meta("category"), effect.meta("experimental")),
        (Some(ty!("Dynamics")), Some(ty!(true)))
    );
    assert_eq!(audio::scope().meta("Sound", "color"), Some(ty!("green")));
    assert_eq!(navi::Scope::standard().check("#[meta(a = flor(1))] node N {}").errors().len(), 1);
}

#[test]
fn controls_follow_the_types_as_they_are_now() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let effect = audio::Effect::add_to(&mut graph);
    graph.set(effect.input_sound(), audio::Sound::builder().frames(100).build()?)?;
    let control = |name| graph.control(effect.0.input(name)).unwrap();
    let number = |name| {
        if let Control::Number { min, max, step, .. } = control(name) {
            Some((min, max, step))
        } else {
            None
        }
    };
    assert_eq!(number("level"), Some((Included(-60.0), Included(12.0), Some(0.1))));
    assert_eq!(number("taps"), Some((Included(0.0), Included(16.0), Some(1.0))));
    assert_eq!(number("offset"), Some((Included(0.0), Included(99.0), Some(1.0))));
    assert_eq!(number("decay"), Some((Excluded(0.0), Unbounded, None)));
    assert_eq!(
        ["sound", "invert", "note"].map(control),
        [Control::Pin, Control::Toggle, Control::Text]
    );
    let options =
        |name| if let Control::Choice(options) = control(name) { options } else { Vec::new() };
    let labels =
        |name| options(name).iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
    assert_eq!(
        ["window", "rate", "order"].map(labels),
        ["Rectangle, von Hann, Blackman", "48000, 44100, auto, 8000", "3, 1, 2"]
    );
    assert_eq!(
        (options("window")[0].docs(), options("window")[0].value()),
        ("No taper.", &audio::Window::Rectangle.into())
    );
    Ok(())
}

#[test]
fn what_was_set_is_read_back_as_it_was() -> Result<(), Error> {
    let mut graph = Graph::new();
    let (last, first) = (audio::Effect::add_to(&mut graph), audio::Effect::add_to(&mut graph));
    graph.connect(first.output_sound(), last.input_sound())?;
    graph.set(last.input_taps(), 2.6)?;
    graph.force_set(last.input_decay(), -20)?;
    let known = audio::Sound::builder().frames(5).build().unwrap();
    graph.narrow(first.output_sound(), &known)?;
    let values = [last.input_taps(), last.input_decay(), last.input_level(), last.input_sound()]
        .map(|it| graph.value(it).unwrap());
    assert_eq!(values, [Some(ty!(2.6)), Some(ty!(-20)), None, None]);
    assert_eq!(
        (graph.narrowing(first.output_sound())?, graph.narrowing(last.output_sound())?),
        (Some(known.into()), None)
    );
    assert!(graph.order().eq([first.0, last.0]));
    assert!(graph.missing_inputs().eq([first.input_sound(), first.input_decay()]));
    assert_eq!(graph.control(last.input_sound())?, Control::Pin);
    Ok(())
}

#[test]
fn a_generated_enum_is_serialized_as_its_definition_says() {
    assert_eq!(serde_json::to_string(&audio::Window::Hann).unwrap(), r#""hann""#);
    assert_eq!(
        serde_json::from_str::<audio::Window>(r#""blackman""#).unwrap(),
        audio::Window::Blackman
    );
    assert_eq!(audio::scope().type_of(&audio::Window::Hann).unwrap(), audio::Window::Hann.into());
}
