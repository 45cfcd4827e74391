//! The work that both engines do, made ready on our side.

use std::hint::black_box;

use navi::{
    Expression, Scope, Type,
    graph::{Graph, NodeDefinition, NodeId},
};
use serde_json::{Value, json};

use crate::catalogue::{self, Node};

const OPERANDS: [&str; 24] = [
    "3",
    "0.5",
    "int(1..)",
    "int(0..255)",
    "0..1",
    "0!..!inf",
    "number",
    "1 | 3 | 4",
    "int(0..9) | 12.5 | 20..30",
    "\"png\"",
    "\"jpg\" | \"png\" | \"webp\"",
    "string",
    "invStrSet(\"\")",
    "bool",
    "null",
    "Space",
    "Space::Rgb | Space::Gray",
    "Image",
    "Image { width: 640, height: 480, channels: 3 }",
    "Image { channels: 3 | 4 }",
    "Image | null",
    "Image { channels: 1 } | Color",
    "uint | \"auto\"",
    "any",
];

const OFFERS: [&str; 6] = [
    "Image { width: 640, height: 480, channels: 3 }",
    "Image",
    "12",
    "int(1..)",
    "string",
    "Model",
];

pub const SET_OPERATIONS: [&str; 4] = ["union", "intersection", "difference", "subset"];

/// One node's output on one set of inputs.
pub struct Case {
    pub expression: Expression,
    pub arguments: Vec<Type>,
}

pub struct Workload {
    pub text: String,
    pub scope: Scope,
    pub nodes: Vec<Node>,
    pub cases: Vec<Case>,
    pub operands: Vec<Type>,
    definitions: Vec<NodeDefinition>,
    graph: Graph,
    offers: Vec<NodeId>,
}

/// The places in an input of its concrete, its partly known and its open value.
const KNOWLEDGE: [usize; 3] = [2, 3, 1];

impl Workload {
    pub fn new() -> Result<Self, navi::Error> {
        let nodes = catalogue::nodes(165);
        let text = catalogue::as_functions(&nodes);
        let scope = Scope::standard().load(&text)?;
        let mut cases = Vec::new();
        for node in &nodes {
            let expression = scope
                .compile(&node.output, &node.inputs.iter().map(|it| it[0]).collect::<Vec<_>>())?;
            for place in KNOWLEDGE {
                let arguments =
                    node.inputs.iter().map(|it| scope.eval(it[place])).collect::<Result<_, _>>()?;
                cases.push(Case { expression: expression.clone(), arguments });
            }
        }
        let operands = OPERANDS.iter().map(|&it| scope.eval(it)).collect::<Result<_, _>>()?;
        let definitions = scope.load(catalogue::as_nodes(&catalogue::nodes(200)))?.nodes();
        let mut graph = Graph::new();
        let source = |offer| {
            Ok(graph.add(
                scope.load(format!("node Source {{ output value = {offer}; }}"))?.node("Source")?,
            ))
        };
        let offers = OFFERS.into_iter().map(source).collect::<Result<_, navi::Error>>()?;
        Ok(Self { text, scope, nodes, cases, operands, definitions, graph, offers })
    }

    /// The same work, for the reference.
    pub fn job(&self, is_timed: bool) -> Value {
        let cases = self.nodes.iter().flat_map(|node| {
            let column = |place: usize| node.inputs.iter().map(|it| it[place]).collect::<Vec<_>>();
            KNOWLEDGE.map(|place| json!({ "source": node.output, "parameters": column(0), "arguments": column(place) }))
        });
        let inputs: Vec<_> = catalogue::nodes(200)
            .into_iter()
            .flat_map(|node| node.inputs)
            .map(|it| it[1])
            .collect();
        json!({
            "definitions": self.text, "cases": cases.collect::<Vec<_>>(), "operands": OPERANDS, "offers": OFFERS,
            "inputs": inputs, "timed": is_timed,
        })
    }

    pub fn evaluate_all(&self) {
        self.cases.iter().for_each(|case| _ = black_box(case.run()));
    }

    /// Does one of the [`SET_OPERATIONS`] on every pair of operands.
    pub fn on_all_pairs(
        &self,
        operation: &str,
        mut on_type: impl FnMut(Type),
        mut on_truth: impl FnMut(bool),
    ) {
        let pairs = self.operands.iter().flat_map(|a| self.operands.iter().map(move |b| (a, b)));
        match operation {
            "union" => pairs.for_each(|(a, b)| on_type(a | b)),
            "intersection" => pairs.for_each(|(a, b)| on_type(a & b)),
            "difference" => pairs.for_each(|(a, b)| on_type(a.without(b))),
            _ => pairs.for_each(|(a, b)| on_truth(a.is_subset_of(b))),
        }
    }

    pub fn run_set_operation(&self, operation: &str) {
        self.on_all_pairs(operation, |ty| drop(black_box(ty)), |truth| _ = black_box(truth));
    }

    pub fn load(&self) -> Scope {
        Scope::standard().load(&self.text).expect("it has loaded before")
    }

    /// The number of inputs that take each offer.
    pub fn suggest(&self) -> Vec<usize> {
        let takers = |node: &NodeId| self.graph.takers(node.output("value"), &self.definitions);
        self.offers.iter().map(|node| takers(node).expect("the port exists").len()).collect()
    }
}

impl Case {
    pub fn run(&self) -> Result<Type, navi::Error> {
        self.expression.eval(black_box(&self.arguments))
    }
}
