//! A group that was made by edits, printed as a definition.

use navi::graph::{Error, Graph, NodeId};
use navi::run::{Runner, Value};
use navi::{Scope, ty};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::editing::DEFINITIONS;
use crate::expect;

navi::navi! {
    mod sums {
        enum Way { Up, Down }

        node Step {
            input n: int(-999..999);
            input by: int(0..9) via round = 1;
            input way: Way = Way::Up;
            output n = match way {
                Way::Up => n + by,
                Way::Down => n - by,
            };
        } = |n: i32, by: i32, way: sums::Way| if way == sums::Way::Up { n + by } else { n - by };
        node Total {
            input ...items: int;
            output n = number::add(...items);
        } = |items: Vec<i64>| items.iter().sum::<i64>();
        node Under {
            input n: int;
            input limit: int = 12;
            require n < limit;
            output n = n;
        } = |n: i64, _: i64| n;
        node Twins {
            input n: int;
            output ...both = [n, -n];
        } = |n: i64| vec![n, -n];
        group Stride {
            input n: int(-99..99);
            node first = Step { n, by: 2 };
            node second = Step { n: first.n };
            output n = second.n;
        }
    }
}

fn hand_made(scope: &Scope, choices: &[[Index; 4]]) -> Result<(Graph, NodeId), Error> {
    let (mut graph, mut nodes, definitions) = (Graph::new(), Vec::<NodeId>::new(), scope.nodes());
    for [kind, source, action, value] in choices {
        let (definition, earlier) = (kind.get(&definitions), nodes.clone());
        let node = *nodes.push_mut(graph.add(definition.clone()));
        for (position, input) in definition
            .inputs()
            .iter()
            .chain(&definition.inputs()[..1])
            .map(|it| node.input(it.name()))
            .enumerate()
        {
            let from = earlier.get((source.index(99) + position) % earlier.len().max(1));
            let from = from.map(|&it| {
                if graph.definition(it).unwrap().name() == "Twins" {
                    it.output("both").at(position % 2)
                } else {
                    it.output("n")
                }
            });
            _ = match (action.index(97) >> position & 3, from) {
                (0 | 1, Some(from)) => graph.connect(from, input),
                (2, _) => {
                    graph.set(input, value.index(7)).or_else(|_| graph.set(input, sums::Way::Down))
                }
                _ => continue,
            };
        }
    }
    let inner = graph.group(&nodes[..2], "inner")?;
    let group = graph.group(&[&[inner], &nodes[2..]].concat(), "my sums")?;
    for (position, &node) in nodes.iter().enumerate() {
        let definition = graph.definition(node)?.clone();
        graph.expose(
            group,
            node.output(definition.outputs()[0].name()),
            &format!("out{position}"),
        )?;
        let first = node.input(definition.inputs()[0].name());
        if graph.source(first)?.is_none() && !definition.inputs()[0].is_variadic() {
            graph.expose(group, first, &format!("in{position}"))?;
        }
    }
    Ok((graph, group))
}

/// Gives each input a value, and tells the type and the result of each output.
fn outcome(graph: &mut Graph, group: NodeId, value: usize) -> (Vec<String>, usize) {
    let definition = graph.definition(group).unwrap().clone();
    definition
        .inputs()
        .iter()
        .for_each(|it| _ = graph.force_set(group.input(it.name()), value).unwrap());
    let results = Runner::new().single_threaded().run(graph);
    let line = |name: &str| {
        let output = group.output(name);
        format!("{name} {} {:?}", graph.type_of(output).unwrap(), results.get::<Value>(output).ok())
    };
    (definition.outputs().iter().map(|it| line(it.name())).collect(), graph.problems().count())
}

proptest! {
    #![proptest_config(expect::seeded(80))]

    #[test]
    fn a_printed_group_has_the_same_types_problems_and_results(choices in prop::collection::vec(any::<[Index; 4]>(), 3..9), value in 0..20_usize) {
        let (mut graph, group) = hand_made(&sums::scope(), &choices)?;
        prop_assume!(graph.problems().count() == 0);
        let text = graph.group_source(group)?;
        let (scope, mut other) = (sums::scope().load(&*text).map_err(|error| TestCaseError::fail(format!("{text}{error}")))?, Graph::new());
        let loaded = other.add(scope.node("MySums")?);
        prop_assert_eq!(outcome(&mut other, loaded, value), outcome(&mut graph, group, value), "{}", text);
    }
}

#[test]
fn values_become_defaults_and_what_no_definition_can_say_is_refused() -> Result<(), navi::Error> {
    let (scope, mut graph) = (expect::scope(DEFINITIONS), Graph::new());
    let [load, gain, join] = ["Load", "Gain", "Join"].map(|it| graph.add(scope.node(it).unwrap()));
    graph.connect(load.output("sound"), gain.input("sound"))?;
    graph.connect(gain.output("sound"), join.input("clips"))?;
    graph.connect(load.output("sound"), join.input("clips"))?;
    graph.set(gain.input("level"), ty!(-6))?;
    let group = graph.group(&[gain, join], "echo")?;
    graph.merge_inputs(group.input("sound"), group.input("clips"))?;
    graph.expose(group, gain.input("level"), "level")?;
    graph.expose(group, join.output("sound"), "sound")?;
    let expected = "group Echo {
    input sound: Sound;
    input level: -60..12 = -6;

    node gain = Gain { sound, level };
    node join = Join { clips: [gain.sound, sound] };

    output sound = join.sound;
}
";
    assert_eq!(graph.group_source(group)?, expected);
    graph.set_bypassed(gain, true)?;
    assert_eq!(
        graph.group_source(group).unwrap_err().to_string(),
        "`echo > Gain` is bypassed or muted, which a definition cannot say"
    );
    Ok(())
}

#[test]
fn a_member_gets_a_name_even_if_its_first_word_is_a_number() -> Result<(), navi::Error> {
    let (scope, mut graph) = (expect::scope("node _3D {}"), Graph::new());
    let node = graph.add(scope.node("_3D")?);
    let group = graph.group(&[node], "Solid")?;
    assert_eq!(graph.group_source(group)?, "group Solid {\n    node _3d = _3D;\n}\n");
    Ok(())
}
