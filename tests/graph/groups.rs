//! Groups and bypassed nodes.

use navi::graph::{Error, Fit, Graph, NodeId, Port};
use navi::ty;
use proptest::prelude::*;

use crate::editing::{DEFINITIONS, all_nodes, edit, edits};
use crate::expect;

/// Load, Gain, Trim and Measure in a row.
fn row() -> (Graph, [NodeId; 4]) {
    let (scope, mut graph) = (expect::scope(DEFINITIONS), Graph::new());
    let nodes =
        ["Load", "Gain", "Trim", "Measure"].map(|name| graph.add(scope.node(name).unwrap()));
    nodes
        .windows(2)
        .for_each(|it| _ = graph.connect(it[0].output("sound"), it[1].input("sound")).unwrap());
    graph.name(nodes[0].output("sound"), "song").unwrap();
    (graph, nodes)
}

#[test]
fn a_group_has_the_ports_of_its_border() -> Result<(), Error> {
    let (mut graph, [load, gain, trim, measure]) = row();
    let group = graph.group(&[gain, trim], "Tidy")?;
    assert!(graph.order().eq([load, group, measure]));
    assert_eq!((graph.members(group)?, graph.members(load)?), (Some(vec![gain, trim]), None));
    assert_eq!(graph.source(measure.input("sound"))?, Some(group.output("sound")));
    assert_eq!(graph.source(trim.input("sound"))?, Some(gain.output("sound")));
    assert_eq!(graph.inner_output(group.output("sound"))?, trim.output("sound"));

    graph.expose(group, trim.input("by"), "cut")?;
    let changes = graph.set(group.input("cut"), 5)?;
    assert!(changes.ports().any(|port| port == group.output("sound").into()));
    assert_eq!(graph.formula(measure.output("frames"))?, "song.frames - 5");
    assert_eq!(graph.demand(load.output("sound"))?.field("frames").unwrap(), ty!(int(5..)));
    assert_eq!(graph.definition(group)?.inputs()[1].default(), Some(ty!(1)));
    assert!(matches!(graph.conceal(group.input("sound")), Err(Error::Group(_))));
    graph.conceal(group.input("cut"))?;

    graph.ungroup(group)?;
    assert!(graph.order().eq([load, gain, trim, measure]) && graph.definition(group).is_err());
    Ok(())
}

#[test]
fn a_problem_inside_names_its_path() -> Result<(), Error> {
    let (mut graph, [_, gain, trim, _]) = row();
    graph.force_set(gain.input("level"), 99)?;
    let inner = graph.group(&[gain], "Inner")?;
    let outer = graph.group(&[inner, trim], "Outer")?;
    let problem = graph.problems().next().unwrap();
    assert_eq!(
        problem.to_string(),
        "Outer > Inner > Gain: `level` needs a number from -60 to 12, but this is 99"
    );
    assert_eq!(
        (problem.path(), problem.port()),
        (&[outer, inner][..], Port::Input(gain.input("level")))
    );
    Ok(())
}

#[test]
fn a_copy_has_unknowns_of_its_own_and_keeps_the_requirements() -> Result<(), Error> {
    let (scope, mut graph) = (expect::scope(DEFINITIONS), Graph::new());
    let [load, mix] = ["Load", "Mix"].map(|name| graph.add(scope.node(name).unwrap()));
    graph.connect(load.output("sound"), mix.input("a"))?;
    let group = graph.group(&[load, mix], "With a file")?;
    graph.expose(group, mix.input("b"), "other")?;
    graph.expose(group, mix.output("sound"), "mixed")?;
    graph.narrow(load.output("sound"), scope.eval("Sound { rate: 1 | 2 }").unwrap())?;
    let copy = graph.add(graph.definition(group)?.clone());
    assert!(graph.missing_inputs().eq([group.input("other"), copy.input("other")]));
    assert_eq!(graph.can_connect(group.output("mixed"), copy.input("other"))?, Fit::Possible);
    assert!(matches!(
        graph.set(copy.input("other"), scope.eval("Sound { rate: 3 }").unwrap()),
        Err(Error::Unmet(_))
    ));
    graph.remove(group)?;
    assert_eq!(all_nodes(&graph).len(), 3);
    Ok(())
}

#[test]
fn a_group_neither_contains_nor_feeds_itself() -> Result<(), Error> {
    let (mut graph, [load, gain, trim, measure]) = row();
    assert!(matches!(graph.group(&[gain, measure], "Around"), Err(Error::Cycle)));
    assert!(matches!(graph.group(&[], "Empty"), Err(Error::Group(_))));
    graph.disconnect(trim.input("sound"))?;
    let inner = graph.group(&[load, measure], "Ends")?;
    assert!(matches!(graph.connect(gain.output("sound"), trim.input("sound")), Err(Error::Cycle)));
    let outer = graph.group(&[inner], "Outer")?;
    assert_eq!(
        graph.move_into(outer, Some(inner)).unwrap_err().to_string(),
        "a group cannot contain itself"
    );
    assert!((0..99).try_fold(outer, |it, _| graph.group(&[it], "Deep")).is_err());
    Ok(())
}

#[test]
fn a_bypassed_node_passes_on_its_matching_input() -> Result<(), Error> {
    let (mut graph, [_, gain, trim, measure]) = row();
    graph.force_set(trim.input("by"), "much")?;
    graph.set_bypassed(trim, true)?;
    assert_eq!(
        (graph.formula(measure.output("frames"))?, graph.problems().count()),
        ("song.frames".into(), 0)
    );
    graph.set_bypassed(measure, true)?;
    assert_eq!(graph.problems().count(), 0);
    let tone = graph.add(expect::scope(DEFINITIONS).node("Tone").unwrap());
    graph.connect(measure.output("frames"), tone.input("frames"))?;
    assert_eq!(
        graph.problems().next().unwrap().to_string(),
        "the node is bypassed, and no input matches `frames`"
    );
    graph.set_bypassed(measure, false)?;
    graph.set_bypassed(trim, false)?;
    graph.set(trim.input("by"), 3)?;
    let group = graph.group(&[gain, trim], "Tidy")?;
    graph.set_bypassed(group, true)?;
    assert_eq!(graph.formula(measure.output("frames"))?, "song.frames");
    Ok(())
}

proptest! {
    #![proptest_config(expect::seeded(80))]

    #[test]
    fn types_pass_through_groups_as_if_they_were_not_there(edits in edits()) {
        let (scope, mut graph) = (expect::scope(DEFINITIONS), Graph::new());
        edits.iter().for_each(|one| _ = edit(&mut graph, &scope, one));
        let (groups, nodes): (Vec<_>, Vec<_>) = all_nodes(&graph).into_iter().partition(|&it| graph.members(it).unwrap().is_some() && !scope.nodes().contains(graph.definition(it).unwrap()));
        let formulas = |graph: &Graph| {
            let of = |&node: &NodeId| graph.definition(node).unwrap().outputs().iter().map(|it| graph.formula(node.output(it.name())).unwrap()).collect();
            nodes.iter().map(of).collect::<Vec<Vec<_>>>()
        };
        // A bypassed group passes on what one node would, which need not be what its members do.
        groups.iter().for_each(|&group| _ = graph.set_bypassed(group, false).unwrap());
        let before = formulas(&graph);
        prop_assert_eq!(graph.order().count(), graph.nodes().count());
        groups.into_iter().for_each(|group| _ = graph.ungroup(group).unwrap());
        prop_assert_eq!(formulas(&graph), before);
    }
}
