//! How our own costs grow with size and with threads.

use std::{hint::black_box, thread, time::Duration};

use navi::{
    Scope, Type,
    graph::{Graph, NodeId},
};

use crate::{
    reference::Outcome,
    timing::{in_turns, nanos},
    workload::Workload,
};

pub const BATCH: Duration = Duration::from_millis(50);

pub const MEMBERS: [(&str, &str); 3] = [
    ("numbers", "n * 2"),
    ("strings", "toString(n)"),
    ("struct boxes", "P { x: n * 2, y: n * 3 }"),
];

/// The time to unite `count` separate members, which come in no order.
pub fn union(member: &str, count: u32) -> Outcome<f64> {
    let expression =
        Scope::standard().load("struct P { x: int, y: int }")?.compile(member, &["n"])?;
    let mut order: Vec<_> = (0..count).collect();
    fastrand::Rng::with_seed(8).shuffle(&mut order);
    let members =
        order.into_iter().map(|n| expression.eval(&[n.into()])).collect::<Result<Vec<_>, _>>()?;
    Ok(nanos(BATCH, || members.iter().collect::<Type>()))
}

/// A graph of chains of padding nodes, each fed by a node that makes a picture.
pub struct Chains {
    graph: Graph,
    heads: Vec<NodeId>,
    edits: u32,
}

impl Chains {
    pub fn new(nodes: usize, length: usize) -> Outcome<Self> {
        let scope = Scope::standard().load(crate::catalogue::SHARED)?.load(
            "node Create { input width: int(1..) = 64; output image = Image { width, height: 64, channels: 3 }; }
            node Pad {
                input image: Image;
                input amount: uint via round = 1;
                input color: Color | null;
                input side: Side = Side::Width;
                output image = Image { ...image, width: image.width + amount * 2, height: image.height + amount * 2 };
            }",
        )?;
        let (create, pad) = (scope.node("Create")?, scope.node("Pad")?);
        let (mut graph, mut heads) = (Graph::new(), Vec::new());
        for _ in 0..nodes / length {
            let mut last = graph.add(create.clone());
            heads.push(last);
            for _ in 1..length {
                let next = graph.add(pad.clone());
                graph.connect(last.output("image"), next.input("image"))?;
                last = next;
            }
        }
        Ok(Self { graph, heads, edits: 0 })
    }

    /// Changes the start of the middle chain, which reaches all of it.
    pub fn edit(&mut self) -> usize {
        self.edits += 1;
        let changes =
            self.graph.set(self.heads[self.heads.len() / 2].input("width"), 100 + self.edits);
        changes.expect("any positive width fits").nodes_evaluated()
    }
}

/// The time for a thread on each workload to evaluate a million outputs.
fn side_by_side(workloads: &[&Workload]) -> f64 {
    let work = |workload: &Workload| {
        // Each thread has inputs of its own, as each document has.
        let copy =
            |ty: &Type| workload.scope.eval(ty.to_string()).expect("a printed type evaluates");
        let inputs: Vec<Vec<_>> =
            workload.cases.iter().map(|case| case.arguments.iter().map(copy).collect()).collect();
        for (case, arguments) in workload.cases.iter().zip(&inputs).cycle().take(1_000_000) {
            _ = black_box(case.expression.eval(arguments));
        }
    };
    nanos(BATCH, || {
        thread::scope(|scope| workloads.iter().for_each(|it| _ = scope.spawn(move || work(it))))
    })
}

/// The throughput of two threads over that of one: on one scope, and on a scope each. The second
/// shows what the machine allows at the time.
pub fn two_threads(workload: &Workload) -> Outcome<[f64; 2]> {
    let other = Workload::new()?;
    let teams: [&[&Workload]; 3] = [&[workload], &[workload, workload], &[workload, &other]];
    let [one, shared, apart] = in_turns(5, |turn| side_by_side(teams[turn]));
    Ok([shared, apart].map(|two| 2.0 * one / two))
}

/// The growth of resident memory for a graph, and then for a million edits. Needs a fresh process.
pub fn memory(nodes: usize) -> Outcome<[i64; 2]> {
    let resident = || {
        memory_stats::memory_stats()
            .map(|it| it.physical_mem as i64)
            .ok_or("no memory figures here")
    };
    Chains::new(10, 10)?.edit();
    let (empty, mut chains) = (resident()?, Chains::new(nodes, 10)?);
    let built = resident()?;
    (0..1_000_000).for_each(|_| _ = chains.edit());
    Ok([built - empty, resident()? - built])
}
