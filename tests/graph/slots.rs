//! Variadic inputs.

use navi::{
    Type,
    graph::{Error, Fit, Graph, NodeId, Port},
    ty,
};

navi::navi! {
    mod sound {
        struct Audio { rate: int(1..), frames: uint }

        node Load {
            output audio = Audio { rate: 48000 };
        }

        node Join {
            input ...clips: Audio;
            require bool::and(...[for clip in clips => clip.rate == clips[0].rate])
                else "The rates differ";
            output audio = Audio {
                rate: clips[0].rate,
                frames: number::add(...[for clip in clips => clip.frames]),
            };
        }

        node Row {
            input ...items: int via round;
            output row = items;
        }
    }
}

fn clip(rate: u32, frames: u32) -> sound::Audio {
    sound::Audio::builder().rate(rate).frames(frames).build().unwrap()
}

fn row(graph: &Graph, node: NodeId) -> Type {
    graph.type_of(node.output("row")).unwrap()
}

#[test]
fn slots_are_fed_in_any_order_inserted_removed_and_moved() -> Result<(), Error> {
    let mut graph = Graph::new();
    let node = sound::Row::add_to(&mut graph).0;
    let items = node.input("items");
    assert_eq!(row(&graph, node), ty!([]));
    graph.set(items.at(2), 2.6)?;
    graph.set(items.at(0), 1)?;
    assert_eq!((row(&graph, node), graph.slot_count(items)?), (ty!([1, 3]), 3));
    graph.set(items.at(1), 2)?;
    graph.insert_slot(items.at(0))?;
    graph.set(items.at(0), 0)?;
    assert_eq!(row(&graph, node), ty!([0, 1, 2, 3]));
    graph.move_slot(items.at(0), 2)?;
    graph.remove_slot(items.at(1))?;
    assert_eq!((row(&graph, node), graph.type_of(items.at(1))?), (ty!([1, 0, 3]), ty!(0)));
    graph.disconnect(items)?;
    assert_eq!(graph.slot_count(items)?, 0);
    assert!(matches!(graph.set(items.at(usize::MAX), 1), Err(Error::UnknownPort(_))));
    Ok(())
}

#[test]
fn a_join_adds_its_unknown_frames() -> Result<(), Error> {
    let mut graph = Graph::new();
    let (load, join) = (sound::Load::add_to(&mut graph), sound::Join::add_to(&mut graph));
    assert_eq!(graph.problems().count(), 0);
    graph.name(load.output_audio(), "song")?;
    graph.connect(load.output_audio(), join.input_clips())?;
    graph.connect(load.output_audio(), join.input_clips())?;
    graph.set(join.input_clips(), clip(48000, 5))?;
    assert_eq!(graph.fit(join.input_clips().at(1))?, Some(Fit::Certain));
    assert_eq!(
        graph.formula(join.output_audio())?,
        "Audio { rate: 48000, frames: 2 * song.frames + 5 }"
    );
    graph.remove(load.0)?;
    assert_eq!(graph.type_of(join.output_audio())?, clip(48000, 5).into());
    Ok(())
}

#[test]
fn a_mismatch_names_its_slot() -> Result<(), Error> {
    let mut graph = Graph::new();
    let clips = sound::Join::add_to(&mut graph).input_clips();
    graph.set(clips, clip(8000, 1))?;
    assert_eq!(graph.set(clips, clip(44100, 1)).unwrap_err().to_string(), "The rates differ");
    let Err(Error::Mismatch(mismatch)) = graph.set(clips.at(2), "x") else { panic!() };
    assert_eq!(mismatch.slot(), Some(2));
    assert_eq!(mismatch.to_string(), "`clips[2]` needs an audio, but this is \"x\"");
    graph.force_set(clips.at(2), "x")?;
    assert_eq!(
        graph.problems().map(|it| it.port()).collect::<Vec<_>>(),
        [Port::Input(clips.at(2))]
    );
    Ok(())
}

#[test]
fn a_thousand_slots_are_one_inference() -> Result<(), Error> {
    let mut graph = Graph::new();
    let join = sound::Join::add_to(&mut graph);
    let ((), changes) = graph.batch(|edit| {
        (0..1000).try_for_each(|it| edit.force_set(join.input_clips(), clip(8, it)))
    })?;
    assert_eq!(changes.nodes_evaluated(), 1);
    assert_eq!(graph.type_of(join.output_audio())?, clip(8, 499_500).into());
    Ok(())
}
