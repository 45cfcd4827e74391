//! Undoing and redoing.

use navi::{Scope, graph::Graph, ty};
use proptest::prelude::*;

use crate::{
    editing::{DEFINITIONS, Edit, assert_alike, edit, edits, observe},
    expect,
};

#[test]
fn undoing_reaches_only_what_the_edit_did() -> Result<(), navi::Error> {
    let (scope, mut graph) = (expect::scope(DEFINITIONS), Graph::new());
    let tones: Vec<_> = (0..100).map(|_| graph.add(scope.node("Tone").unwrap())).collect();
    graph.set(tones[7].input("frames"), 1)?;
    assert_eq!(graph.undo().unwrap().nodes_evaluated(), 1);
    assert_eq!(graph.redo().unwrap().ports().len(), 2);
    graph.set(tones[7].input("frames"), 2)?;
    graph.merge_edits();
    graph.undo();
    assert_eq!(graph.value(tones[7].input("frames"))?, None);
    graph.remove(tones[0])?;
    assert!(!graph.can_redo());
    graph.set_undo_limit(1);
    assert!(graph.undo().is_some() && graph.undo().is_none());
    Ok(())
}

#[test]
fn only_the_latest_edits_are_kept() -> Result<(), navi::Error> {
    let scope = expect::scope(DEFINITIONS);
    for count in 4..20 {
        let mut graph = Graph::new();
        let tone = graph.add(scope.node("Tone")?);
        graph.set_undo_limit(3);
        (1..=count).try_for_each(|it| graph.set(tone.input("frames"), it).map(drop))?;
        for back in 1..=3 {
            graph.undo();
            assert_eq!(graph.type_of(tone.input("frames"))?, (count - back).into());
        }
        assert!(!graph.can_undo());
        while graph.redo().is_some() {}
        assert_eq!(graph.type_of(tone.input("frames"))?, count.into());
    }
    Ok(())
}

#[test]
fn edits_before_a_reload_are_undone_under_the_new_definitions() -> Result<(), navi::Error> {
    let times = |factor: u32| {
        expect::scope(&format!("node N {{ input n: int = 0; output n = n * {factor}; }}"))
    };
    let mut graph = Graph::new();
    let node = graph.add(times(1).node("N")?);
    graph.set(node.input("n"), 1)?;
    graph.reload(&times(10))?;
    graph.set(node.input("n"), 2)?;
    graph.reload(&times(50))?;
    graph.reload(&times(100))?;
    graph.set(node.input("n"), 3)?;
    let mut seen = Vec::new();
    for step in [
        Graph::undo,
        Graph::undo,
        Graph::undo,
        Graph::redo,
        Graph::redo,
        Graph::undo,
        Graph::redo,
        Graph::redo,
    ] {
        assert!(step(&mut graph).is_some_and(|changes| changes.ports().len() == 2));
        seen.push(graph.type_of(node.output("n"))?);
    }
    assert_eq!(navi::Type::from(seen), ty!([200, 100, 0, 100, 200, 100, 200, 300]));
    Ok(())
}

/// The last definitions do not know the first name, so that graph cannot be made again from the old one.
#[test]
fn redoing_returns_to_the_graph_that_several_reloads_made() -> Result<(), navi::Error> {
    let named = |head: &str| expect::scope(&format!("{head} {{ input n: int; output n = n; }}"));
    let mut graph = Graph::new();
    let node = graph.add(named("node A").node("A")?);
    graph.set(node.input("n"), 1)?;
    graph.reload(&named(r#"#[was = "A"] node B"#))?;
    graph.reload(&named(r#"#[was = "B"] node C"#))?;
    graph.set(node.input("n"), 2)?;
    for step in [Graph::undo, Graph::redo] {
        assert_eq!(std::iter::from_fn(|| step(&mut graph)).count(), 3);
    }
    assert_eq!(graph.type_of(node.output("n"))?, ty!(2));
    Ok(())
}

fn changes_anything(graph: &Graph, scope: &Scope, one: &Edit) -> bool {
    let mut trial = graph.clone();
    trial.set_undo_limit(0);
    trial.set_undo_limit(9);
    edit(&mut trial, scope, one).is_ok() && trial.can_undo()
}

proptest! {
    #![proptest_config(expect::seeded(60))]

    #[test]
    fn every_edit_is_undone_and_redone(edits in edits()) {
        let (scope, mut graph) = (expect::scope(DEFINITIONS), Graph::new());
        let mut states = vec![observe(&graph)];
        for one in &edits {
            let is_edit = changes_anything(&graph, &scope, one);
            _ = edit(&mut graph, &scope, one);
            if is_edit { states.push(observe(&graph)) } else { assert_alike(&observe(&graph), &states[states.len() - 1]) }
        }
        for state in states.iter().rev().skip(1) {
            prop_assert!(graph.undo().is_some());
            assert_alike(&observe(&graph), state);
        }
        prop_assert!(!graph.can_undo());
        for state in &states[1..] {
            prop_assert!(graph.redo().is_some());
            assert_alike(&observe(&graph), state);
        }
    }

    /// The model is a row of documents, and a position in it.
    #[test]
    fn the_history_is_one_line_across_reloads(
        edits in edits(),
        detours in prop::collection::vec((0..16, 1..7_usize), 70),
    ) {
        let (scope, mut graph) = (expect::scope(DEFINITIONS), Graph::new());
        let (mut line, mut at, mut reloads) = (vec![graph.to_document()], 0, 0);
        for (one, pair) in edits.iter().zip(detours.windows(2)) {
            if changes_anything(&graph, &scope, one) {
                edit(&mut graph, &scope, one).unwrap();
                line.truncate(at + 1);
                line.push(graph.to_document());
                at += 1;
            }
            let [(detour, back), (_, forth)] = *pair else { unreachable!() };
            if detour < 3 && reloads < 8 {
                graph.reload(&scope).unwrap();
                line.truncate(at + 1);
                reloads += 1;
            }
            if detour % 4 != 0 {
                continue;
            }
            for _ in 0..back {
                prop_assert_eq!(graph.undo().is_some(), at > 0);
                at = at.saturating_sub(1);
                prop_assert_eq!(&graph.to_document(), &line[at]);
            }
            for _ in 0..forth {
                prop_assert_eq!(graph.redo().is_some(), at + 1 < line.len());
                at = (at + 1).min(line.len() - 1);
                prop_assert_eq!(&graph.to_document(), &line[at]);
            }
        }
    }
}
