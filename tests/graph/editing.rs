//! Random edits of every sort, and all that can be seen of a graph afterwards.

use navi::Scope;
use navi::graph::{Changes, Error, Graph, Input, NodeId, Port};
use proptest::prelude::*;
use proptest::sample::Index;

pub const DEFINITIONS: &str = r#"
struct Sound { rate: int(1..), frames: uint }
enum Curve { Linear, Smooth }
node Tone { input frames: uint = 10; output sound = Sound { rate: 8000, frames }; }
node Load { output sound = Sound; output takes = list(Sound); }
node Gain { input sound: Sound; input level: -60..12 = 0; input curve: Curve = Curve::Linear; output sound = sound; }
node Trim { input sound: Sound; input by: uint via round = 1; output sound = Sound { ...sound, frames: (sound.frames - by) & uint }; }
node Mix { input a: Sound; input b: Sound; require a.rate == b.rate else "The rates differ"; output sound = a; }
node Join { input ...clips: Sound; output sound = Sound { rate: clips[0].rate, frames: number::add(...[for clip in clips => clip.frames]) }; }
node Measure { input sound: Sound; output frames = sound.frames; }
node Halves { input sound: Sound; input count: int(1..3) = 2; output ...parts = list(sound) & List { length: count }; }
group Fade {
    input sound: Sound; input by: int(0..8) = 2;
    node cut = Trim { sound, by: by * 2 };
    node quiet = Gain { sound: cut.sound, level: -6 };
    node both = Mix { a: quiet.sound, b: sound };
    output sound = both.sound; output frames = cut.sound.frames;
}
group Medley { input ...clips: Sound; node all = Join { clips }; node faded = Fade { sound: all.sound }; output sound = faded.sound; }
"#;

const VALUES: [&str; 8] = [
    "-20",
    "3",
    "2.5",
    "int(1..9)",
    "Curve::Smooth",
    "Sound { rate: 44100 }",
    r#""a \"b\"""#,
    "[1, Curve::Smooth]",
];

pub type Edit = (u8, [Index; 5]);

pub fn edits() -> impl Strategy<Value = Vec<Edit>> {
    prop::collection::vec((0..35_u8, any::<[Index; 5]>()), 20..70)
}

/// Every node, also those in groups, as they were added.
pub fn all_nodes(graph: &Graph) -> Vec<NodeId> {
    let (mut nodes, mut next): (Vec<_>, _) = (graph.nodes().collect(), 0);
    while let Some(&node) = nodes.get(next) {
        nodes.extend(graph.members(node).unwrap().unwrap_or_default());
        next += 1;
    }
    nodes.sort();
    nodes
}

/// Makes one edit, or is refused.
pub fn edit(graph: &mut Graph, scope: &Scope, one: &Edit) -> Result<(), Error> {
    edit_for_view(graph, scope, one).map(drop)
}

/// The same, with what changed. Giving a name tells of nothing.
pub fn edit_for_view(
    graph: &mut Graph,
    scope: &Scope,
    &(action, [first, second, from, to, choice]): &Edit,
) -> Result<Changes, Error> {
    let nodes = all_nodes(graph);
    if action < 4 || nodes.len() < 3 {
        return graph.batch(|edit| Ok(edit.add(choice.get(&scope.nodes()).clone()))).map(|it| it.1);
    }
    let (source, target, value) =
        (*first.get(&nodes), *second.get(&nodes), scope.eval(*choice.get(&VALUES)).unwrap());
    let (giver, taker) = (graph.definition(source)?.clone(), graph.definition(target)?.clone());
    let output = source.output(
        giver.outputs().get(from.index(giver.outputs().len().max(1))).map_or("", |it| it.name()),
    );
    let has_slots = giver.outputs().iter().any(|it| it.name() == output.name() && it.is_variadic());
    let output =
        if has_slots && choice.index(4) > 0 { output.at(choice.index(4) - 1) } else { output };
    let port = taker.inputs().get(to.index(taker.inputs().len().max(1)));
    let input = target.input(port.map_or("", |it| it.name()));
    let input =
        if port.is_some_and(|it| it.is_variadic()) { input.at(choice.index(3)) } else { input };
    let name = format!("n{}", choice.index(4));
    match action {
        4 => graph.remove(target),
        5 => graph.disconnect(input),
        6 => graph.narrow(output, value),
        7 => graph.force_set(input, value),
        8 | 9 => graph.set(input, value),
        10 => graph.force_connect(output, input),
        11 => graph.connect_each(output, input),
        12 | 13 => graph.batch(|edit| edit.group(&[source, target], &name)).map(|it| it.1),
        14 => graph.ungroup(target),
        15 => graph.move_into(source, Some(target)),
        16 | 23 => graph
            .parent(target)?
            .map_or(Err(Error::Cycle), |group| graph.expose(group, input, &name)),
        17 => graph.batch(|edit| Ok(edit.add(taker.clone()))).map(|it| it.1),
        18 => graph.set_bypassed(target, !graph.is_bypassed(target)?),
        19 => graph.name(output, &name).map(|()| Changes::default()),
        20 => graph.declare(&name, navi::ty!(int(1..9))).map(|()| Changes::default()),
        21 => graph.set_formula(input, &format!("2 * {name}")),
        22 => graph
            .batch(|edit| edit.set_data(source, &name).and(edit.move_slot(input, 0)))
            .map(|it| it.1),
        24 => graph.set_muted(target, !graph.is_muted(target)?),
        25 => graph.paste(&graph.copy(&[source, target])?, scope).map(|it| it.1),
        26 | 27 => {
            let is_mergeable = |&node: &NodeId| {
                graph.members(node).unwrap().is_some()
                    && graph.definition(node).unwrap().inputs().len() > 1
            };
            let group = nodes.iter().rev().copied().find(is_mergeable).ok_or(Error::Cycle)?;
            let definition = graph.definition(group)?.clone();
            let [kept, merged] =
                [from, to].map(|it| group.input(it.get(definition.inputs()).name()));
            graph.merge_inputs(kept, merged)
        }
        28 => graph.conceal(input),
        _ => graph.connect(output, input),
    }
}

/// Each port of a node, and each slot.
pub fn ports_of(graph: &Graph, node: NodeId) -> Vec<Port<'_>> {
    let (definition, mut ports) = (graph.definition(node).unwrap(), Vec::new());
    for output in definition.outputs().iter().map(|it| node.output(it.name())) {
        ports.extend(
            (0..graph.slot_count(output).unwrap_or(0))
                .map(|slot| output.at(slot))
                .chain([output])
                .map(Port::from),
        );
    }
    for input in definition.inputs().iter().map(|it| node.input(it.name())) {
        ports.extend(
            (0..graph.slot_count(input).unwrap_or(0))
                .map(|slot| input.at(slot))
                .chain([input])
                .map(Port::from),
        );
    }
    ports
}

pub fn observe(graph: &Graph) -> Vec<String> {
    let mut seen = Vec::new();
    for node in all_nodes(graph) {
        let definition = graph.definition(node).unwrap();
        seen.push(format!(
            "{node} {definition:?} {:?} {:?} {:?}",
            graph.parent(node),
            (graph.is_bypassed(node), graph.is_muted(node)),
            graph.data(node)
        ));
        let of_input = |input: Input<'_>| {
            format!(
                "{:?}",
                (graph.value(input), graph.source(input), graph.is_each(input), graph.fit(input))
            )
        };
        for port in ports_of(graph, node) {
            let own = match port {
                Port::Input(input) => of_input(input),
                Port::Output(output) => format!("{:?}", graph.narrowing(output)),
            };
            seen.push(format!(
                "{port:?} {} {} {own}",
                graph.type_of(port).unwrap(),
                graph.formula(port).unwrap()
            ));
        }
    }
    seen.extend(graph.problems().map(|problem| format!("{:?} {problem}", problem.port())));
    seen.extend(graph.order().map(|node| node.to_string()));
    seen
}

/// The first line that differs.
#[track_caller]
pub fn assert_alike(left: &[String], right: &[String]) {
    left.iter().zip(right).for_each(|(left, right)| assert_eq!(left, right));
    assert_eq!(left.len(), right.len());
}
