//! Saving, opening and reloading.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use navi::graph::{Document, Error, Graph, NodeId, ProblemKind};
use navi::{ErrorKind, Scope, Type, ty};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::editing::{DEFINITIONS, assert_alike, edit, edits, observe};
use crate::expect;
use crate::expect::scope;

/// Things are renamed, removed, tightened and made variadic.
const NEWER: &str = r#"
#[was = "Sound"] struct Audio { rate: int(1..), frames: uint, channels: 1 | 2 }
#[was = "Curve"] enum Shape { Linear, #[was = "Smooth"] Eased }
node Load { #[was = "sound"] output audio = Audio; }
#[was = "Gain"] node Volume { input sound: Audio; #[was = "level"] input decibels: -6..6 = 0; input curve: Shape; output sound = sound; }
node Mix { input ...a: Audio; output sound = a[0]; }
node Measure { input sound: Audio; output frames = sound.frames; }
"#;

fn through_json(graph: &Graph, scope: &Scope) -> Graph {
    let text = serde_json::to_string(&graph.to_document()).unwrap();
    Graph::open(&serde_json::from_str(&text).unwrap(), scope).unwrap()
}

fn problems(graph: &Graph) -> Vec<String> {
    graph.problems().map(ToString::to_string).collect()
}

fn open(document: Value, scope: &Scope) -> Result<Graph, String> {
    let document: Document =
        serde_json::from_str(&document.to_string()).map_err(|it| it.to_string())?;
    Graph::open(&document, scope).map_err(|it| it.to_string())
}

#[test]
fn a_document_of_version_1_opens_whole() -> Result<(), Box<dyn std::error::Error>> {
    let text = include_str!("../fixtures/document-1.json");
    let graph = Graph::open(&serde_json::from_str(text)?, &scope(DEFINITIONS))?;
    let [join, group, gain]: [NodeId; 3] =
        ["4", "6", "2"].map(|serial| format!("{serial}-00000000000000a1").parse().unwrap());
    assert_eq!(graph.formula(join.output("sound"))?, "Sound { rate: 8000, frames: 4 * beats - 1 }");
    assert_eq!(graph.value(group.input("level"))?, Some(ty!(-20)));
    assert_eq!(
        (graph.data(group)?, graph.parent(gain)?, graph.is_bypassed(gain)?),
        ("10 20", Some(group), true)
    );
    assert_eq!(problems(&graph), ["the definition of `Reverb` is missing"]);
    let (saved, stored) = (serde_json::to_value(graph.to_document())?, text.parse::<Value>()?);
    for (key, value) in stored.as_object().unwrap().iter().filter(|it| it.0 != "version") {
        assert_eq!(&saved[key], value, "{key}");
    }
    Ok(())
}

#[test]
fn what_no_longer_fits_is_kept_and_comes_alive_again() -> Result<(), navi::Error> {
    let (first, mut graph) = (scope(DEFINITIONS), Graph::new());
    let [tone, gain, mix] =
        ["Tone", "Gain", "Mix"].map(|name| graph.add(first.node(name).unwrap()));
    graph.connect(tone.output("sound"), gain.input("sound"))?;
    graph.connect(gain.output("sound"), mix.input("b"))?;
    graph.set(gain.input("level"), -20)?;
    graph.set(gain.input("curve"), first.eval("Curve::Smooth")?)?;
    let before = observe(&graph);

    let changes = graph.reload(&scope(NEWER))?;
    assert!(changes.ports().any(|port| port == gain.input("decibels").into()));
    assert_eq!(
        problems(&graph),
        [
            "the definition of `Tone` is missing",
            "`decibels` needs a number from -6 to 6, but this is -20",
            "`Mix` no longer has an input `b`"
        ]
    );
    assert_eq!(graph.value(gain.input("decibels"))?, Some(ty!(-20)));
    assert_eq!(graph.type_of(gain.input("curve"))?.to_string(), "Shape::Eased");
    assert_eq!(graph.source(gain.input("sound"))?, Some(tone.output("sound")));
    assert!(matches!(graph.set(mix.input("b"), 1), Err(Error::UnknownPort(_))));
    assert!(matches!(graph.connect(mix.output("sound"), gain.input("sound")), Err(Error::Cycle)));

    graph.reload(&scope("node Gain { input curve: any; }"))?;
    assert!(
        graph.problems().any(
            |it| matches!(it.kind(), ProblemKind::Evaluation(_)) && it.port().name() == "curve"
        )
    );
    graph.reload(&scope(DEFINITIONS))?;
    assert_alike(&observe(&graph), &before);
    assert_eq!(graph.reload(&first)?.ports().len(), 0);
    Ok(())
}

#[test]
fn values_come_back_exactly() -> Result<(), navi::Error> {
    let scope = scope("node N { enum Own { A, B } input x: any; input own: Own = Own::A; }");
    let values = [
        u64::MAX.into(),
        (1_u64 << 60).into(),
        i64::MIN.into(),
        ty!(1e300),
        ty!(nan),
        ty!(-0.1),
        "é \"\\\n".into(),
        ty!(notStructs(Some)),
    ];
    for value in values {
        let mut graph = Graph::new();
        let node = graph.add(scope.node("N")?);
        graph.set(node.input("x"), &value)?;
        graph.set(
            node.input("own"),
            graph.accepts(node.input("own"))?.without(&graph.type_of(node.input("own"))?),
        )?;
        let opened = through_json(&graph, &scope);
        assert_eq!((opened.value(node.input("x"))?, problems(&opened)), (Some(value), Vec::new()));
        assert_eq!(opened.to_document(), graph.to_document());
    }
    Ok(())
}

#[test]
fn ids_outlast_saving_and_belong_to_their_graph() -> Result<(), Box<dyn std::error::Error>> {
    let (scope, mut graph, mut other) = (scope(DEFINITIONS), Graph::new(), Graph::new());
    let (own, foreign) = (graph.add(scope.node("Tone")?), other.add(scope.node("Tone")?));
    let mut opened = through_json(&graph, &scope);
    assert_eq!(
        opened.definition(serde_json::from_str(&serde_json::to_string(&own)?)?)?.name(),
        "Tone"
    );
    let (later, also_later) = (graph.add(scope.node("Tone")?), opened.add(scope.node("Tone")?));
    assert!(
        opened.definition(foreign).is_err()
            && opened.definition(later).is_err()
            && own < also_later
    );
    Ok(())
}

#[test]
fn two_loads_of_one_text_are_named_as_such() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let (tone, gain) =
        (graph.add(scope(DEFINITIONS).node("Tone")?), graph.add(scope(DEFINITIONS).node("Gain")?));
    let refusal = graph.connect(tone.output("sound"), gain.input("sound")).unwrap_err().to_string();
    assert!(
        refusal.ends_with("these are two definitions of `Sound`, as from loading one text twice"),
        "{refusal}"
    );
    graph.reload(&scope(DEFINITIONS))?;
    graph.connect(tone.output("sound"), gain.input("sound"))?;
    Ok(())
}

#[test]
fn a_damaged_document_gets_a_clear_error() {
    let node = |id: &str, inputs: Value| json!({ "id": id, "node": "Gain", "inputs": inputs });
    let group = |id: &str, members: &[&str]| json!({ "id": id, "name": "G", "members": members });
    let wire = |from: &str| json!({ "sound": { "wire": format!("{from}.sound") } });
    let chain = json!([node("1-1", json!({})), node("2-1", wire("1-1")), node("3-1", wire("2-1"))]);
    let rows: Vec<_> = (0..20).map(|id| json!({ "id": format!("{id}-1"), "node": "Join", "inputs": { "clips[65535]": { "value": "1" } } })).collect();
    for (document, reason) in [
        (json!({ "version": 3, "nodes": [] }), "needs a newer release"),
        (json!({ "version": 1, "nodes": [], "notes": 1 }), "unknown field `notes`"),
        (json!([]), "expected a Navi document"),
        (
            json!({ "version": 1, "nodes": [node("one", json!({}))] }),
            "`one` is not the id of a node",
        ),
        (
            json!({ "version": 1, "nodes": [node("1-1", json!({})), node("1-1", json!({}))] }),
            "two nodes have the id",
        ),
        (
            json!({ "version": 1, "nodes": [node("1-1", wire("2-1"))] }),
            "`2-1.sound` is on none of its nodes",
        ),
        (
            json!({ "version": 1, "nodes": [node("1-1", wire("2-1")), node("2-1", wire("1-1"))] }),
            "a cycle",
        ),
        (
            json!({ "version": 1, "nodes": chain, "groups": [group("4-1", &["1-1", "3-1"])] }),
            "a cycle through a group",
        ),
        (
            json!({ "version": 1, "nodes": [], "groups": [group("1-1", &["2-1"]), group("2-1", &["1-1"])] }),
            "contains itself",
        ),
        (
            json!({ "version": 1, "nodes": chain, "groups": [group("4-1", &["1-1"]), group("5-1", &["1-1"])] }),
            "in two groups",
        ),
        (json!({ "version": 1, "nodes": rows }), "too many free slots"),
    ] {
        let error = open(document, &scope(DEFINITIONS)).unwrap_err();
        assert!(error.contains(reason), "{error}");
    }
    let repeated = r#"{"version":1,"nodes":[{"id":"1-1","node":"N","inputs":{"a":{"value":"1"},"a":{"value":"2"}}}]}"#;
    assert!(
        serde_json::from_str::<Document>(repeated)
            .unwrap_err()
            .to_string()
            .contains("`a` is given twice")
    );
}

#[test]
fn values_in_a_document_are_data() -> Result<(), navi::Error> {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let text = "intrinsic def launch(): int; def through() = launch(); node N { input x: any; }";
    let scope = Scope::standard()
        .builder()
        .source(text)
        .intrinsic("launch", || CALLS.fetch_add(1, Relaxed))
        .build()?;
    let endless = |at| {
        format!(
            "def f(n: uint): uint = if n > 99999 {{ 0 }} else {{ f(n + 1) + f(n + {at}) }}; f(99950)"
        )
    };
    let settings = [json!({ "value": "launch()" }), json!({ "formula": "through()" })]
        .into_iter()
        .chain((1..200).map(|at| json!({ "value": endless(at % 2 + 1) + &" ".repeat(at) })));
    let nodes: Vec<_> = settings
        .enumerate()
        .map(|(id, x)| json!({ "id": format!("{id}-1"), "node": "N", "inputs": { "x": x } }))
        .collect();
    let graph = open(json!({ "version": 1, "nodes": nodes }), &scope).unwrap();
    let kinds: Vec<_> =
        graph
            .problems()
            .map(|it| {
                if let ProblemKind::Evaluation(error) = it.kind() {
                    Some(error.kind())
                } else {
                    None
                }
            })
            .collect();
    assert_eq!(
        (&kinds[..3], kinds.len(), CALLS.load(Relaxed)),
        (&[ErrorKind::Intrinsic, ErrorKind::Intrinsic, ErrorKind::Limit].map(Some)[..], 201, 0)
    );

    // What the host has written itself stays alive.
    let mut graph = Graph::new();
    let node = graph.add(scope.node("N")?);
    graph.set_formula(node.input("x"), "launch() * 0")?;
    graph.reload(&scope)?;
    assert_eq!(graph.value(node.input("x"))?, Some(Type::from(0)));
    Ok(())
}

proptest! {
    #![proptest_config(expect::seeded(80))]

    #[test]
    fn a_graph_survives_other_definitions(edits in edits()) {
        let (first, mut graph) = (scope(DEFINITIONS), Graph::new());
        edits.iter().for_each(|one| _ = edit(&mut graph, &first, one));
        let bytes = postcard::to_allocvec(&through_json(&graph, &scope(NEWER)).to_document())?;
        let without_any = Graph::open(&postcard::from_bytes(&bytes)?, &Scope::standard())?;
        let back = through_json(&without_any, &first);
assert_alike(&observe(&back), &observe(&graph));
        prop_assert_eq!(serde_json::to_value(back.to_document())?["nodes"].take(), serde_json::to_value(graph.to_document())?["nodes"].take());
    }

    #[test]
    fn a_graph_with_gaps_takes_any_edit(before in edits(), after in edits()) {
        let (first, newer, mut graph) = (scope(DEFINITIONS), scope(&format!("{NEWER} struct Sound {{ rate: int }} enum Curve {{ Smooth }}")), Graph::new());
        before.iter().for_each(|one| _ = edit(&mut graph, &first, one));
        graph.reload(&newer)?;
        after.iter().for_each(|one| _ = edit(&mut graph, &newer, one));
        graph.conflicts();
        let opened = through_json(&graph, &newer);
        prop_assert_eq!(opened.problems().count(), graph.problems().count(), "{:?} and {:?}", problems(&opened), problems(&graph));
    }
}

#[test]
fn integers_of_64_bits_are_kept_inside_lists_and_structs() -> Result<(), navi::Error> {
    let scope = scope("struct Job { seeds: list(int) } node N { input job: Job; }");
    let seeds = Type::from([Type::from(u64::MAX - 5), Type::from(i64::MIN + 3), Type::from(7)]);
    let job = scope.eval("Job")?.with_field("seeds", seeds)?;
    let mut graph = Graph::new();
    let node = graph.add(scope.node("N")?);
    graph.set(node.input("job"), &job)?;

    // The value is saved from the type that was read, and not from the text that it came as.
    let mut graph = through_json(&graph, &scope);
    let read = graph.value(node.input("job"))?.unwrap();
    assert_eq!(read, job);
    graph.set(node.input("job"), read)?;
    let saved = serde_json::to_value(graph.to_document()).unwrap();
    assert_eq!(
        saved["nodes"][0]["inputs"]["job"]["value"],
        "Job { seeds: [integer_18446744073709551610, integer_minus_9223372036854775805, 7] }"
    );
    Ok(())
}
