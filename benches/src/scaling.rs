//! How our own costs grow with size.

use std::time::Duration;

use navi::{
    Scope, Type,
    graph::{Graph, NodeId},
};

use crate::{reference::Outcome, timing::nanos};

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
