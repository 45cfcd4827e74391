//! The calls that an editor makes, with all the reading that it must do to draw the result.

use std::hint::black_box;

use super::{
    navi::{
        self, Scope, Type,
        graph::{Graph, NodeDefinition, NodeId},
    },
    sketch::{Random, Sketch},
};

/// Does some work, and adds its answers.
pub type Workload<'a> = Box<dyn FnMut(&mut Vec<Type>) + 'a>;

/// Each workload with its name.
pub fn all<'a>(scope: &Scope, sketches: &'a [Sketch]) -> [(&'static str, Workload<'a>); 5] {
    let opening = |in_batch| -> Workload<'a> {
        let saved = resolve_all(scope, sketches);
        Box::new(move |answers| saved.iter().for_each(|it| _ = open(it, in_batch, answers)))
    };
    let first = |answers: &mut _| {
        sketches[..19].iter().for_each(|it| _ = open(&resolve(&load(), it, false), true, answers))
    };
    [
        ("edits", opening(false)),
        ("batch", opening(true)),
        ("first", Box::new(first)),
        ("drag", drag(scope, &sketches[0])),
        ("calls", calls(scope)),
    ]
}

/// Moves a slider on a node that overlays two pictures of unknown size.
fn drag(scope: &Scope, sheet: &Sketch) -> Workload<'static> {
    let (mut graph, ids) = open(&resolve(scope, sheet, false), true, &mut Vec::new());
    let overlay = ids[3];
    graph.set(overlay.input("clip"), false).unwrap();
    graph.set(overlay.input("anchor"), scope.eval("Anchor::Share").unwrap()).unwrap();
    Box::new(move |answers| {
        for share in -200..=200 {
            graph.set(overlay.input("shareX"), share).unwrap();
            answers.push(graph.type_of(overlay.output("image")).unwrap());
        }
    })
}

/// Calls two functions on 3,000 different arguments. One of them uses an intrinsic.
fn calls(scope: &Scope) -> Workload<'static> {
    let mut random = Random(11);
    let call = |_| {
        let mut size = || {
            if random.below(5) < 3 {
                (16 + random.below(4000)).to_string()
            } else {
                format!("int(16..{})", 99 + random.below(4000))
            }
        };
        let texts =
            [format!("Image {{ width: {}, height: {}, channels: 3 }}", size(), size()), size()];
        let texts = [
            &texts[0],
            &texts[1],
            random.pick("Sizing::Factor;Sizing::Exact;Sizing::LongerSide;Sizing"),
        ];
        (
            scope.function(random.pick("framed;framed;caption")).unwrap(),
            texts.map(|it| scope.eval(it).unwrap()),
        )
    };
    let calls: Vec<_> = (0..3000).map(call).collect();
    Box::new(move |answers| {
        answers.extend(calls.iter().map(|(function, arguments)| function.call(arguments).unwrap()))
    })
}

/// A sketch with its definitions and values looked up.
pub struct Saved<'a> {
    nodes: Vec<(NodeDefinition, Vec<(&'static str, Type)>)>,
    sketch: &'a Sketch,
    known: Option<Type>,
}

/// Each sketch twice: with pictures of unknown size, and of known size.
pub fn resolve_all<'a>(scope: &Scope, sketches: &'a [Sketch]) -> Vec<Saved<'a>> {
    sketches
        .iter()
        .flat_map(|it| [false, true].map(|is_known| resolve(scope, it, is_known)))
        .collect()
}

fn resolve<'a>(scope: &Scope, sketch: &'a Sketch, is_known: bool) -> Saved<'a> {
    let node = |(name, values): &(&str, Vec<(&'static str, &str)>)| {
        (
            scope.node(name).unwrap(),
            values.iter().map(|&(port, text)| (port, scope.eval(text).unwrap())).collect(),
        )
    };
    let known =
        is_known.then(|| scope.eval("Image { width: 640, height: 360, channels: 3 }").unwrap());
    Saved { nodes: sketch.nodes.iter().map(node).collect(), sketch, known }
}

/// The same edits on a graph or on a batch: values first and wires last, as an importer makes them.
macro_rules! fill {
    ($graph:expr, $saved:expr) => {{
        let ids: Vec<NodeId> = $saved.nodes.iter().map(|node| $graph.add(node.0.clone())).collect();
        for ((definition, values), id) in $saved.nodes.iter().zip(&ids) {
            for (port, value) in values {
                $graph.force_set(id.input(port), value.clone()).unwrap();
            }
            if let (Some(known), "Open") = (&$saved.known, definition.name()) {
                $graph.narrow(id.output("image"), known.clone()).unwrap();
            }
        }
        for &(from, output, to, input) in &$saved.sketch.wires {
            $graph.force_connect(ids[from].output(output), ids[to].input(input)).unwrap();
        }
        ids
    }};
}

/// Opens a graph, and reads what an editor draws.
pub fn open(saved: &Saved, in_batch: bool, answers: &mut Vec<Type>) -> (Graph, Vec<NodeId>) {
    let mut graph = Graph::new();
    let ids = match in_batch {
        true => graph.batch(|edit| Ok::<_, navi::Error>(fill!(edit, saved))).unwrap().0,
        false => fill!(graph, saved),
    };
    for ((definition, _), id) in saved.nodes.iter().zip(&ids) {
        answers.extend(
            definition.outputs().iter().map(|port| graph.type_of(id.output(port.name())).unwrap()),
        );
        definition
            .inputs()
            .iter()
            .for_each(|port| _ = black_box(graph.fit(id.input(port.name())).unwrap()));
    }
    answers.push(Type::from(graph.problems().count() as f64));
    (graph, ids)
}

pub fn load() -> Scope {
    let fill = |pattern: &str, parts: &[&str]| {
        parts.iter().fold(pattern.to_owned(), |text, part| text.replacen("{}", part, 1))
    };
    let stem = |path: &str| path.rsplit('/').next().unwrap().split('.').next().unwrap().to_owned();
    let builder = Scope::standard().builder().source(include_str!("nodes.navi"));
    builder.intrinsic("fill", fill).intrinsic("stem", stem).build().unwrap()
}
