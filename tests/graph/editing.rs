//! Random edits of every sort, and all that can be seen of a graph afterwards.

use navi::{
    Scope,
    graph::{Error, Graph, Input, NodeId, Port},
};
use proptest::{prelude::*, sample::Index};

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
    prop::collection::vec((0..28_u8, any::<[Index; 5]>()), 20..70)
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
pub fn edit(
    graph: &mut Graph,
    scope: &Scope,
    &(action, [first, second, from, to, choice]): &Edit,
) -> Result<(), Error> {
    let nodes = all_nodes(graph);
    if action < 4 || nodes.len() < 3 {
        graph.add(choice.get(&scope.nodes()).clone());
        return Ok(());
    }
    let (source, target, value) =
        (*first.get(&nodes), *second.get(&nodes), scope.eval(*choice.get(&VALUES)).unwrap());
    let (giver, taker) = (graph.definition(source)?.clone(), graph.definition(target)?.clone());
    let output = source.output(
        giver.outputs().get(from.index(giver.outputs().len().max(1))).map_or("", |it| it.name()),
    );
    let port = taker.inputs().get(to.index(taker.inputs().len().max(1)));
    let input = target.input(port.map_or("", |it| it.name()));
    let input =
        if port.is_some_and(|it| it.is_variadic()) { input.at(choice.index(3)) } else { input };
    let name = format!("n{}", choice.index(4));
    match action {
        4 => graph.remove(target).map(drop),
        5 => graph.disconnect(input).map(drop),
        6 => graph.narrow(output, value).map(drop),
        7 => graph.force_set(input, value).map(drop),
        8 | 9 => graph.set(input, value).map(drop),
        10 => graph.force_connect(output, input).map(drop),
        11 => graph.connect_each(output, input).map(drop),
        12 | 13 => graph.group(&[source, target], &name).map(drop),
        14 => graph.ungroup(target).map(drop),
        15 => graph.move_into(source, Some(target)).map(drop),
        16 => graph
            .parent(target)?
            .map_or(Err(Error::Cycle), |group| graph.expose(group, input, &name).map(drop)),
        17 => Ok(_ = graph.add(taker.clone())),
        18 => graph.set_bypassed(target, !graph.is_bypassed(target)?).map(drop),
        19 => graph.name(output, &name),
        20 => graph.declare(&name, navi::ty!(int(1..9))),
        21 => graph.set_formula(input, &format!("2 * {name}")).map(drop),
        22 => {
            graph.batch(|edit| edit.set_data(source, &name).and(edit.move_slot(input, 0))).map(drop)
        }
        _ => graph.connect(output, input).map(drop),
    }
}

pub fn observe(graph: &Graph) -> Vec<String> {
    let mut seen = Vec::new();
    for node in all_nodes(graph) {
        let definition = graph.definition(node).unwrap();
        seen.push(format!(
            "{node} {definition:?} {:?} {:?} {:?}",
            graph.parent(node),
            graph.is_bypassed(node),
            graph.data(node)
        ));
        let mut ports: Vec<Port<'_>> =
            definition.outputs().iter().map(|port| node.output(port.name()).into()).collect();
        for port in definition.inputs() {
            let input = node.input(port.name());
            let slots = (0..graph.slot_count(input).unwrap_or(0)).map(|slot| input.at(slot));
            ports.extend(slots.chain([input]).map(Port::from));
        }
        let of_input = |input: Input<'_>| {
            format!(
                "{:?}",
                (graph.value(input), graph.source(input), graph.is_each(input), graph.fit(input))
            )
        };
        for port in ports {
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
