//! Random graphs on every sort of runner, against an interpreter that shares no code with them.

use std::{
    collections::HashMap,
    pin::pin,
    sync::Mutex,
    task::{Context, Poll, Waker},
    thread,
};

use navi::{
    graph::{Graph, NodeId},
    run::{Items, Results, Runner, State},
};
use proptest::{prelude::*, sample::Index};

use crate::expect::seeded;

const MODULUS: u32 = 11;

navi::navi! {
    mod nodes {
        node Mix {
            input a: uint = 1;
            input b: uint = 2;
            output it = uint;
        } = |a: u32, b: u32, lock: State<Mutex<()>>| {
            let _held = lock.lock();
            thread::yield_now();
            mix(a, b)
        };
        #[meta(cache = "shared")]
        node Shared {
            input a: uint = 1;
            input b: uint = 2;
            output it = uint;
        } = mix;
        #[meta(cache = false)]
        node Fresh {
            input a: uint = 1;
            input b: uint = 2;
            output it = uint;
        } = mix;
        node Later {
            input a: uint = 1;
            input b: uint = 2;
            output it = uint;
        } = later;
        node Panic {
            input a: uint = 1;
            input b: uint = 2;
            output it = uint;
        } = |a: u32, b: u32| mix(a, b).unwrap_or_else(|_| std::panic::resume_unwind(Box::new(())));
        node Switch {
            input a: uint = 1;
            input b: uint = 2 if a < 5;
            input c: uint = 3 if a >= 5;
            output it = uint;
        } = |_: u32, b: Option<u32>, c: Option<u32>| b.or(c);
        node Range {
            input a: uint = 1;
            output it = list(uint);
        } = |a: u32| (a..a + 20).collect::<Vec<_>>();
        node Stream {
            input a: uint = 1;
            output it = list(uint);
        } = |a: u32| Items::try_new((0..20).map(move |it| if a == 4 { mix(it, 0) } else { Ok(it + a) }));
        node Shift {
            input all: list(uint);
            output it = list(uint);
        } = |all: Items<u32>| Items::try_new(all.map(|it| it.map(|it| it + 1)));
        node Skip {
            input all: list(uint);
            input a: uint = 1;
            output it = uint;
        } = |all: Items<u32>, a: u32| all.flatten().sum::<u32>() % MODULUS + a;
        node Sum {
            input all: list(uint);
            output it = uint;
        } = |all: &[u32]| all.iter().sum::<u32>() % MODULUS;
    }
}

fn mix(a: u32, b: u32) -> Result<u32, &'static str> {
    Some((3 * a + b) % MODULUS).filter(|&it| it != 7).ok_or("seven")
}

async fn later(a: u32, b: u32) -> Result<u32, &'static str> {
    let mut has_waited = false;
    let once = |context: &mut Context<'_>| {
        context.waker().wake_by_ref();
        if std::mem::replace(&mut has_waited, true) { Poll::Ready(()) } else { Poll::Pending }
    };
    std::future::poll_fn(once).await;
    mix(a, b)
}

const NAMES: [&str; 11] = [
    "Mix", "Shared", "Fresh", "Later", "Panic", "Switch", "Range", "Stream", "Shift", "Skip", "Sum",
];

/// `None` has failed.
#[derive(Clone, Debug, PartialEq)]
enum Real {
    One(Option<u32>),
    All(Option<Vec<Option<u32>>>),
}

struct Oracle<'o> {
    graph: &'o Graph,
    /// What each delayed wire has, by its node and input.
    carried: &'o HashMap<(NodeId, String), (NodeId, u32)>,
    known: HashMap<NodeId, Real>,
}

impl Oracle<'_> {
    fn input(&mut self, node: NodeId, name: &str, item: Option<usize>) -> Real {
        let (graph, input) = (self.graph, node.input(name));
        let default = || {
            Real::One(
                graph
                    .value(input)
                    .unwrap()
                    .map_or(Some(1 + u32::from(name.as_bytes()[0] - b'a')), |it| {
                        Some(it.as_number()? as u32)
                    }),
            )
        };
        match graph.source(input).unwrap().map(|it| it.node()) {
            None if name == "all" => Real::All(None),
            None => default(),
            Some(from) if graph.is_delayed(input).unwrap() => self
                .carried
                .get(&(node, name.into()))
                .filter(|it| it.0 == from)
                .map_or_else(default, |it| Real::One(Some(it.1))),
            Some(from) => match (self.output(from), item.filter(|_| graph.is_each(input).unwrap()))
            {
                (Real::All(items), Some(item)) => Real::One(items.and_then(|it| it[item])),
                (whole, _) => whole,
            },
        }
    }

    fn one(&mut self, node: NodeId, name: &str, item: Option<usize>) -> Option<u32> {
        if let Real::One(value) = self.input(node, name, item) { value } else { None }
    }

    fn all(&mut self, node: NodeId) -> Option<Vec<Option<u32>>> {
        if let Real::All(items) = self.input(node, "all", None) { items } else { None }
    }

    fn call(&mut self, node: NodeId, item: Option<usize>) -> Option<u32> {
        match self.graph.definition(node).unwrap().name() {
            "Switch" => self
                .one(node, "a", item)
                .and_then(|a| self.one(node, if a < 5 { "b" } else { "c" }, item)),
            "Skip" => Some(
                self.all(node)?.into_iter().flatten().sum::<u32>() % MODULUS
                    + self.one(node, "a", item)?,
            ),
            "Sum" => Some(self.all(node)?.into_iter().sum::<Option<u32>>()? % MODULUS),
            _ => mix(self.one(node, "a", item)?, self.one(node, "b", item)?).ok(),
        }
    }

    fn output(&mut self, node: NodeId) -> Real {
        if let Some(known) = self.known.get(&node) {
            return known.clone();
        }
        let real = match self.graph.definition(node).unwrap().name() {
            "Range" => {
                Real::All(self.one(node, "a", None).map(|a| (a..a + 20).map(Some).collect()))
            }
            "Stream" => Real::All(self.one(node, "a", None).map(|a| {
                (0..20).map(|it| if a == 4 { mix(it, 0).ok() } else { Some(it + a) }).collect()
            })),
            "Shift" => Real::All(
                self.all(node).map(|all| all.into_iter().map(|it| Some(it? + 1)).collect()),
            ),
            name if runs_for_each(self.graph, node) => {
                let needed = if name == "Switch" { &["a"][..] } else { &["a", "b"] };
                let has_lists = needed.iter().all(|it| {
                    !matches!(self.input(node, it, None), Real::One(None) | Real::All(None))
                });
                Real::All(
                    has_lists.then(|| (0..20).map(|item| self.call(node, Some(item))).collect()),
                )
            }
            _ => Real::One(self.call(node, None)),
        };
        self.known.entry(node).or_insert(real).clone()
    }
}

fn runs_for_each(graph: &Graph, node: NodeId) -> bool {
    ["a", "b"].iter().any(|it| graph.is_each(node.input(it)).unwrap_or(false))
}

fn seen(results: &Results, node: NodeId, like: &Real) -> Real {
    match like {
        Real::One(_) => Real::One(results.get::<u32>(node.output("it")).ok()),
        Real::All(_) => Real::All(
            results
                .items::<u32>(node.output("it"))
                .ok()
                .map(|all| all.into_iter().map(Result::ok).collect()),
        ),
    }
}

/// Keeps to graphs without problems, in which only nodes that mix, and the condition of a switch, run for each.
fn edit(
    graph: &mut Graph,
    ids: &mut Vec<NodeId>,
    action: u8,
    [first, second, port, choice]: [Index; 4],
) {
    let (from, to) = (first.get(ids).output("it"), *second.get(ids));
    let definition = graph.definition(to).unwrap().clone();
    let input = to.input(port.get(definition.inputs()).name());
    let can_repeat = NAMES[..5].contains(&definition.name())
        || (definition.name(), input.name()) == ("Switch", "a");
    let outcome = match action {
        0..=2 => {
            return ids.push(graph.add(nodes::scope().node(choice.get::<&str>(&NAMES)).unwrap()));
        }
        3 | 4 => graph.set(input, choice.index(9)),
        5 if input.name() != "all" => graph.connect_delayed(from, input),
        6..=9 if can_repeat => graph.connect_each(from, input),
        _ => graph.connect(from, input),
    };
    if outcome.is_ok() && graph.problems().next().is_some() {
        graph.undo();
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_runner_agrees_with_the_oracle(edits in prop::collection::vec((0..16_u8, any::<[Index; 4]>()), 40..80)) {
        let mut graph = Graph::new();
        let mut ids: Vec<_> = ["Stream", "Range", "Mix", "Later", "Skip", "Switch"].map(|it| graph.add(nodes::scope().node(it).unwrap())).into();
        let mut runners = [Runner::new(), Runner::new().memory_limit(2000), Runner::new().single_threaded(), Runner::new()].map(|it| it.state(Mutex::new(())));
        let mut carried = HashMap::new();
        for (action, picks) in edits {
            edit(&mut graph, &mut ids, action, picks);
            let wires: Vec<_> = ids.iter().flat_map(|&id| ["a", "b", "c"].map(|it| id.input(it))).filter(|&it| graph.is_delayed(it).unwrap_or(false)).collect();
            let mut oracle = Oracle { graph: &graph, carried: &carried, known: HashMap::new() };
            // A wire only moves on with its node, so those are always asked for.
            let asked: Vec<_> = [*picks[1].get(&ids), *picks[3].get(&ids)].into_iter().chain(wires.iter().map(|it| it.node())).map(|it| it.output("it")).collect();
            for (position, runner) in runners.iter_mut().enumerate() {
                if position == 3 && wires.is_empty() {
                    let mut run = pin!(runner.run_async(&graph));
                    let results = loop {
                        if let Poll::Ready(results) = run.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                            break results;
                        }
                        thread::yield_now();
                    };
                    let is_read = |id| ids.iter().any(|it| ["a", "b", "c", "all"].iter().any(|name| graph.source(it.input(name)).ok().flatten().is_some_and(|it| it.node() == id)));
                    for &id in ids.iter().filter(|&&it| !is_read(it)) {
                        let real = oracle.output(id);
                        prop_assert_eq!(seen(&results, id, &real), real);
                    }
                    continue;
                }
                let results = runner.run_for(&graph, &asked);
                for output in &asked {
                    let real = oracle.output(output.node());
                    prop_assert_eq!(seen(&results, output.node(), &real), real, "runner {}: {}", position, serde_json::to_string(&graph.to_document())?);
                }
            }
            carried = wires.iter().filter_map(|&input| {
                let (key, from) = ((input.node(), input.name().to_owned()), graph.source(input).unwrap()?.node());
                let value = if let Real::One(Some(value)) = oracle.output(from) { Some((from, value)) } else { carried.get(&key).copied().filter(|it| it.0 == from) };
                Some((key, value?))
            }).collect();
        }
    }
}
