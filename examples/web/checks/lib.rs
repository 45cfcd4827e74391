//! What CI calls from Node.

use navi::Scope;
use navi::graph::Graph;
use navi::run::{Call, Items, Runner};
use serde_json::json;
use wasm_bindgen::prelude::*;

navi::navi! {
    mod nodes {
        node Count {
            input n: uint;
            output all = list(uint);
        } = |n: u32| Items::new(0..n);
        node Square {
            input n: uint;
            output n = n * n;
        } = async |n: u32| n * n;
        node Sum {
            input all: list(uint);
            output n = uint;
        } = |all: Items<u32>| all.flatten().sum::<u32>();

        group Squares {
            input n: uint;
            node count = Count { n };
            node square = Square { n: each count.all };
            node sum = Sum { all: square.n };
            output n = sum.n;
        }
    }
}

#[wasm_bindgen]
pub struct Evaluator(Scope);

#[wasm_bindgen]
impl Evaluator {
    #[wasm_bindgen(constructor)]
    pub fn new(definitions: &str) -> Result<Self, JsError> {
        Ok(Self(Scope::standard().load(definitions)?))
    }

    /// The line that `cargo navi eval --batch` would print.
    pub fn answer(&self, source: &str) -> String {
        match self.0.eval(source) {
            Ok(ty) => json!({ "type": ty.to_string() }),
            Err(error) => json!({ "error": { "kind": error.kind().to_string(), "message": error.to_string() } }),
        }.to_string()
    }
}

/// The sum of the squares below `n`, from a graph and from a call.
#[wasm_bindgen]
pub fn squares(n: u32) -> Result<Vec<u32>, JsError> {
    let mut graph = Graph::new();
    let squares = nodes::Squares::add_to(&mut graph);
    graph.set(squares.input_n(), n)?;
    let called = Call::new(nodes::Squares::definition()).input("n", n).run()?;
    Ok([Runner::new().run(&graph).get::<u32>(squares.output_n())?]
        .into_iter()
        .chain(called[0].get::<u32>())
        .collect())
}

#[wasm_bindgen(js_name = firstId)]
pub fn first_id() -> String {
    Graph::new().add(nodes::Count::definition()).to_string()
}
