//! Ten times the work should cost about ten times as much.

use std::time::Instant;

use navi::{
    Error, Scope,
    graph::{Graph, NodeId},
};
use navi_benches::timing::row;

const NODES: &str = "
    struct Image { width: int(1..), height: int(1..) }
    node Add { input n: int = 0; output n = n + int(0..1); }
    node Load { output image = Image; }
    node Blend {
        input base: Image;
        input overlay: Image;
        require base.width == overlay.width and base.height == overlay.height;
        output image = base;
    }
";

/// Builds its graph for a size, and returns the nanoseconds of the work on it.
type Case = fn(&Scope, usize) -> Result<f64, Error>;

const CASES: [(&str, usize, Case); 10] = [
    ("Removing a group's members in a batch", 1000, |scope, size| {
        let (mut graph, nodes) = adders(scope, size, |_| 0)?;
        graph.group(&nodes[1..], "All")?;
        timed(|| graph.batch(|edit| nodes[1..].iter().try_for_each(|&it| edit.remove(it))))
    }),
    ("Wiring into a group's members in a batch", 1000, |scope, size| {
        let (mut graph, nodes) = adders(scope, size, |at| at - 1)?;
        graph.group(&nodes[1..], "All")?;
        let source = nodes[0].output("n");
        timed(|| {
            graph.batch(|edit| {
                nodes[1..].iter().try_for_each(|it| edit.force_connect(source, it.input("n")))
            })
        })
    }),
    ("Conflicts of a chain that adds unknowns", 100, |scope, size| {
        let (graph, _) = adders(scope, size, |at| at - 1)?;
        timed(|| Ok::<_, Error>(graph.conflicts()))
    }),
    ("Conflicts of blends with a source each", 100, |scope, size| {
        let mut graph = Graph::new();
        let mut last = graph.add(scope.node("Load")?);
        for _ in 0..size {
            let (load, blend) = (graph.add(scope.node("Load")?), graph.add(scope.node("Blend")?));
            graph.connect(last.output("image"), blend.input("base"))?;
            graph.connect(load.output("image"), blend.input("overlay"))?;
            last = blend;
        }
        timed(|| Ok::<_, Error>(graph.conflicts()))
    }),
    ("Naming ports", 1000, |scope, size| {
        let (mut graph, nodes) = adders(scope, size, |_| 0)?;
        timed(|| name_all(&mut graph, &nodes))
    }),
    ("Opening that document, and reading its formulas", 1000, |scope, size| {
        let (mut graph, nodes) = adders(scope, size, |_| 0)?;
        name_all(&mut graph, &nodes)?;
        let document = graph.to_document();
        timed(|| {
            let opened = Graph::open(&document, scope)?;
            nodes.iter().try_for_each(|it| opened.formula(it.output("n")).map(drop))
        })
    }),
    ("Grouping nodes that share a source", 1000, |scope, size| {
        let (mut graph, nodes) = adders(scope, size, |_| 0)?;
        timed(|| graph.group(&nodes[1..], "All"))
    }),
    ("Opening that document", 1000, |scope, size| {
        let (mut graph, nodes) = adders(scope, size, |_| 0)?;
        graph.group(&nodes[1..], "All")?;
        let document = graph.to_document();
        timed(|| Graph::open(&document, scope))
    }),
    ("Grouping those nodes in fours", 1000, |scope, size| in_fours(adders(scope, size, |_| 0)?)),
    ("Grouping a chain in fours", 1000, |scope, size| in_fours(adders(scope, size, |at| at - 1)?)),
];

/// A first node and so many more, each fed by the one that `source` names.
fn adders(
    scope: &Scope,
    size: usize,
    source: fn(usize) -> usize,
) -> Result<(Graph, Vec<NodeId>), Error> {
    let (mut graph, add) = (Graph::new(), scope.node("Add")?);
    let nodes: Vec<_> = (0..=size).map(|_| graph.add(add.clone())).collect();
    graph.batch(|edit| {
        (1..=size).try_for_each(|at| {
            edit.force_connect(nodes[source(at)].output("n"), nodes[at].input("n"))
        })
    })?;
    Ok((graph, nodes))
}

fn name_all(graph: &mut Graph, nodes: &[NodeId]) -> Result<(), navi::graph::Error> {
    (0..).zip(nodes).try_for_each(|(at, node)| graph.name(node.output("n"), &format!("n{at}")))
}

fn in_fours((mut graph, nodes): (Graph, Vec<NodeId>)) -> Result<f64, Error> {
    timed(|| nodes[1..].chunks(4).try_for_each(|four| graph.group(four, "Four").map(drop)))
}

fn timed<T, E: Into<Error>>(work: impl FnOnce() -> Result<T, E>) -> Result<f64, Error> {
    let start = Instant::now();
    std::hint::black_box(work().map_err(Into::into)?);
    Ok(start.elapsed().as_nanos() as f64)
}

fn main() -> Result<(), Error> {
    let scope = Scope::standard().load(NODES)?;
    for (name, size, case) in CASES {
        let best = |size| {
            (0..5).try_fold(f64::INFINITY, |best, _| case(&scope, size).map(|it| it.min(best)))
        };
        row(&format!("{name}, {} over {size}", 10 * size), best(10 * size)?, best(size)?);
    }
    Ok(())
}
