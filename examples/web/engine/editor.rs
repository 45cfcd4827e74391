//! The graph that is being edited.

use std::collections::HashMap;

use imaging::nodes;
use navi::graph::NodeId;
use navi::protocol::Session;
use navi::run::Runner;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Editor(Session);

#[wasm_bindgen]
impl Editor {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Result<Self, JsError> {
        Ok(Self(Session::new(crate::scope()?)))
    }

    pub fn answer(&mut self, request: &str) -> String {
        self.0.answer_json(request).to_string()
    }

    /// Gives each `Load` the type of its picture, as a run would, but without any pixels. `shapes` is JSON from
    /// each path to its type. The reply is a patch.
    pub fn observe(&mut self, shapes: &str) -> Result<String, JsError> {
        let shapes: HashMap<String, String> = serde_json::from_str(shapes)?;
        let load = move |path: &str| nodes::scope().eval(shapes.get(path).map_or("never", |it| it));
        let graph = self.0.graph();
        let is_load = |&node: &NodeId| {
            graph.definition(node).is_ok_and(|it| *it == nodes::Load::definition())
                && matches!(graph.source(node.input("path")), Ok(None))
        };
        let outputs: Vec<_> = graph.nodes().filter(is_load).map(|it| it.output("image")).collect();
        let results = Runner::new().single_threaded().bind("Load", load).run_for(graph, &outputs);
        Ok(self.0.update(|graph| results.narrow(graph)).to_string())
    }
}
