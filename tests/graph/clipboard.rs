//! Copy and paste.

use navi::graph::Graph;
use navi::{Scope, ty};

use crate::editing::DEFINITIONS;
use crate::expect::scope;

#[test]
fn a_selection_keeps_its_inner_wires_and_gets_free_names() -> Result<(), navi::Error> {
    let (scope, mut graph) = (scope(DEFINITIONS), Graph::new());
    let [tone, gain, load, mix] =
        ["Tone", "Gain", "Load", "Mix"].map(|it| graph.add(scope.node(it).unwrap()));
    graph.declare("beats", ty!(int(1..9)))?;
    graph.declare("unused", ty!(int))?;
    graph.set_formula(tone.input("frames"), "2 * beats")?;
    graph.name(gain.output("sound"), "quiet")?;
    graph.connect(tone.output("sound"), gain.input("sound"))?;
    graph.connect(gain.output("sound"), mix.input("a"))?;
    graph.connect(load.output("sound"), mix.input("b"))?;
    let group = graph.group(&[tone, gain], "Voice")?;
    let before = graph.to_document();

    let (copies, changes) = graph.paste(&graph.copy(&[mix, group, tone])?, &scope)?;
    let [tone, gain, mix, group] = copies[..] else { panic!("{copies:?}") };
    assert_eq!(changes.added().collect::<Vec<_>>(), copies);
    assert_eq!(
        (graph.source(mix.input("a"))?, graph.source(mix.input("b"))?),
        (Some(group.output("sound")), None)
    );
    assert!(serde_json::to_string(&graph.copy(&[tone])?).unwrap().contains("2 * beats_2"));
    assert_eq!(graph.port_named("quiet_2"), Some(gain.output("sound").into()));
    graph.declare("unused_2", ty!(int))?;
    graph.undo();
    graph.undo();
    assert_eq!(graph.to_document(), before);
    Ok(())
}

#[test]
fn what_another_graph_has_no_definition_for_is_pasted_whole() -> Result<(), navi::Error> {
    let (scope, mut graph, mut other) = (scope(DEFINITIONS), Graph::new(), Graph::new());
    let tone = graph.add(scope.node("Tone")?);
    graph.set(tone.input("frames"), 7)?;
    let (copies, _) = other.paste(&graph.copy(&[tone])?, &Scope::standard())?;
    assert_eq!(other.problems().count(), 1);
    other.reload(&scope)?;
    assert_eq!(other.type_of(copies[0].output("sound"))?, graph.type_of(tone.output("sound"))?);
    Ok(())
}
