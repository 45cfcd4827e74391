//! A saved graph keeps its meaning under later definitions.

use navi::graph::{Graph, NodeId, ProblemKind};
use navi::{Scope, Type, ty};
use proptest::prelude::*;
use serde_json::Value;

use crate::editing::{DEFINITIONS, all_nodes, edit, edits};
use crate::expect::{self, scope};

const FIRST: &str = r#"
node Nine { output n = 9; }
node Less { input a: int = 0; input b: int = 0; output n = a - b; }
node Resize { input percent: any = 100; output scale = percent; }
"#;

const SECOND: &str = r#"
node Nine { output n = 9; }
#[version = 2]
node Less { #[was(version = 1, value = b)] input a: int = 0; #[was(version = 1, value = a)] input b: int = 0; output n = b - a; }
#[version = 2]
node Resize {
    #[was(version = 1, value = percent / 100)] input factor: 0..10 = 1;
    #[was(version = 1, value = false)] input smooth: bool = true;
    output scale = [factor, smooth];
}
"#;

const THIRD: &str = r#"
#[version = 3]
node Resize {
    #[was(version = 1, value = percent / 100)] #[was(version = 2, value = factor * 1000)] input mille: 0..10000 = 500;
    #[was(version = 1, value = false)] input smooth: bool = true;
    output scale = [mille, smooth];
}
"#;

fn one_node(definitions: &str, name: &str, values: &[(&str, Type)]) -> (Graph, NodeId) {
    let mut graph = Graph::new();
    let node = graph.add(scope(definitions).node(name).unwrap());
    values.iter().for_each(|(input, value)| _ = graph.set(node.input(input), value).unwrap());
    (graph, node)
}

fn opened(graph: &Graph, definitions: &str) -> Graph {
    let text = serde_json::to_string(&graph.to_document()).unwrap();
    Graph::open(&serde_json::from_str(&text).unwrap(), &scope(definitions)).unwrap()
}

#[test]
fn a_changed_default_changes_no_saved_graph() -> Result<(), navi::Error> {
    let (graph, resize) = one_node(FIRST, "Resize", &[]);
    let halved = FIRST.replace("= 100", "= 50");
    let mut later = opened(&graph, &halved);
    let new = later.add(scope(&halved).node("Resize")?);
    for graph in [&later, &opened(&later, &halved), &opened(&later, &FIRST.replace("= 100", ""))] {
        assert_eq!(
            (graph.value(resize.input("percent"))?, graph.type_of(new.output("scale"))?),
            (Some(ty!(100)), ty!(50))
        );
    }
    assert_eq!(opened(&later, FIRST).value(resize.input("percent"))?, None);
    Ok(())
}

#[test]
fn steps_apply_in_order_to_values_and_defaults() -> Result<(), navi::Error> {
    for (values, second, third) in [
        (&[("percent", ty!(25))][..], ty!([0.25, false]), ty!([250, false])),
        (&[], ty!([1, false]), ty!([1000, false])),
    ] {
        let (graph, resize) = one_node(FIRST, "Resize", values);
        assert_eq!(opened(&graph, SECOND).problems().next().map(ToString::to_string), None);
        assert_eq!(opened(&graph, SECOND).type_of(resize.output("scale"))?, second);
        for graph in [
            opened(&graph, THIRD),
            opened(&opened(&graph, SECOND), THIRD),
            opened(&opened(&graph, THIRD), THIRD),
        ] {
            assert_eq!(graph.problems().next().map(ToString::to_string), None);
            assert_eq!(graph.type_of(resize.output("scale"))?, third);
        }
    }
    Ok(())
}

#[test]
fn a_bare_name_moves_a_wire_and_a_port_of_a_group() -> Result<(), navi::Error> {
    let (mut graph, less) = one_node(FIRST, "Less", &[("b", ty!(2))]);
    let nine = graph.add(scope(FIRST).node("Nine")?);
    graph.connect(nine.output("n"), less.input("a"))?;
    let group = graph.group(&[less], "Difference")?;
    let mut later = opened(&graph, SECOND);
    assert_eq!(
        (later.type_of(less.output("n"))?, later.definition(group)?.inputs().len()),
        (ty!(7), 1)
    );
    later.set(group.input("a"), 3)?;
    assert_eq!(later.type_of(less.output("n"))?, ty!(1));
    Ok(())
}

#[test]
fn what_cannot_be_converted_is_a_problem_and_is_written_back() -> Result<(), navi::Error> {
    let (mut wired, resize) = one_node(FIRST, "Resize", &[]);
    let nine = wired.add(scope(FIRST).node("Nine")?);
    wired.connect(nine.output("n"), resize.input("percent"))?;
    let cases = [
        (wired, SECOND, "the wire on `percent` would need converting for `factor`"),
        (
            one_node(FIRST, "Resize", &[("percent", ty!("lots"))]).0,
            SECOND,
            "`percent / 100` gives no value for `factor`",
        ),
        (
            one_node(THIRD, "Resize", &[("mille", ty!(1))]).0,
            SECOND,
            "is from version 3, but its definition has version 2",
        ),
    ];
    for (graph, definitions, reason) in cases {
        let mut later = opened(&graph, definitions);
        let problems: Vec<_> = later.problems().collect();
        assert!(
            matches!(problems[..], [it] if matches!(it.kind(), ProblemKind::Missing(text) if text.contains(reason))),
            "{problems:?}"
        );
        assert_eq!(later.to_document(), graph.to_document());
        later.add(scope(definitions).node("Resize")?);
        assert_eq!(opened(&later, definitions).problems().count(), 1);
    }
    Ok(())
}

#[test]
fn a_plain_was_for_a_port_that_still_exists_gets_a_warning() {
    let report = Scope::standard()
        .check(r#"node Less { #[was = "b"] input a: int; input b: int; output n = a - b; }"#);
    assert!(format!("{report:?}").contains("#[was(version = 1, value = b)]"), "{report:?}");
}

#[test]
fn a_document_of_version_2_opens_whole() -> Result<(), Box<dyn std::error::Error>> {
    let text = include_str!("../fixtures/document-2.json");
    let graph = Graph::open(&serde_json::from_str(text)?, &scope(DEFINITIONS))?;
    let [old, fade, gain, group]: [NodeId; 4] =
        [1, 3, 6, 8].map(|serial| format!("{serial}-00000000000000b2").parse().unwrap());
    assert_eq!(
        (graph.value(old.input("frames"))?, graph.type_of(fade.output("frames"))?),
        (Some(ty!(30)), ty!(24))
    );
    assert!(graph.is_muted(gain)? && graph.is_delayed(gain.input("level"))?);
    assert_eq!((graph.document_data(), graph.definition(group)?.inputs().len()), ("a note", 1));
    assert_eq!(
        graph.problems().map(ToString::to_string).collect::<Vec<_>>(),
        ["this `Measure` is from version 2, but its definition has version 1"]
    );
    assert_eq!(serde_json::to_value(graph.to_document())?, text.parse::<Value>()?);
    Ok(())
}

proptest! {
    #![proptest_config(expect::seeded(40))]

    /// Two inputs change places, a default changes, and a value is stored otherwise. No output changes.
    #[test]
    fn any_graph_keeps_its_types_or_else_is_kept_as_it_was(edits in edits()) {
        let (first, mut graph) = (scope(DEFINITIONS), Graph::new());
        edits.iter().for_each(|one| _ = edit(&mut graph, &first, one));
        let newer = DEFINITIONS
            .replace("node Mix { input a: Sound; input b: Sound;", "#[version = 2] node Mix { #[was(version = 1, value = a)] input b: Sound; #[was(version = 1, value = b)] input a: Sound;")
            .replace("output sound = a;", "output sound = b;")
            .replace("a: quiet.sound, b: sound", "b: quiet.sound, a: sound")
            .replace("frames: uint = 10", "frames: uint = 99")
            .replace("input count: int(1..3) = 2", "input count: int(1..3) = 3");
        let later = opened(&opened(&graph, &newer), &newer);
        // An input whose source is muted has today's default.
        let is_comparable = graph.problems().count() == 0 && all_nodes(&graph).into_iter().all(|it| !graph.is_muted(it).unwrap());
        for node in all_nodes(&graph).into_iter().filter(|_| is_comparable) {
            for output in graph.definition(node)?.outputs().iter().map(|it| node.output(it.name())) {
                prop_assert_eq!(later.type_of(output)?.to_string(), graph.type_of(output)?.to_string());
            }
        }
        let older = opened(&later, DEFINITIONS);
        prop_assert_eq!(opened(&older, &newer).to_document(), later.to_document());
    }
}

#[test]
fn an_old_input_hides_no_function() -> Result<(), navi::Error> {
    let (graph, node) = one_node("node N { input min: int = 5; }", "N", &[]);
    let later = opened(
        &graph,
        "#[version = 2] node N { #[was(version = 1, value = min(min, 3))] input least: int; }",
    );
    assert_eq!(later.value(node.input("least"))?, Some(ty!(3)));
    Ok(())
}
