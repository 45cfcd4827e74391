//! Keeps the canvas and the Navi graph in step. The graph decides; the canvas only draws.

use std::collections::HashMap;

use eframe::egui::{Pos2, pos2};
use egui_snarl::{InPinId, OutPinId, Snarl};
use navi::{
    Scope,
    graph::{self, Fit, Graph, Input, NodeDefinition, NodeId, Output},
};

use crate::{
    catalogue::nodes,
    pins::{Pin, Pins},
    viewer::PHOTO,
};

pub type Canvas = Snarl<NodeId>;

pub struct Document {
    pub graph: Graph,
    scope: Scope,
    pub definitions: Vec<NodeDefinition>,
    /// What is typed into each input, as Navi.
    pub texts: HashMap<InPinId, String>,
    pub pins: Pins,
    pub was_shown: bool,
    last_refusal: Option<String>,
}

impl Document {
    pub fn new() -> Self {
        let scope = nodes::scope();
        let definitions = scope.nodes();
        Self {
            graph: Graph::new(),
            scope,
            definitions,
            texts: HashMap::new(),
            pins: Pins::default(),
            was_shown: false,
            last_refusal: None,
        }
    }

    pub fn definition(&self, node: NodeId) -> &NodeDefinition {
        self.graph.definition(node).expect("a node leaves the canvas and the graph together")
    }

    pub fn input(&self, canvas: &Canvas, pin: InPinId) -> Input<'_> {
        canvas[pin.node].input(self.definition(canvas[pin.node]).inputs()[pin.input].name())
    }

    pub fn output(&self, canvas: &Canvas, pin: OutPinId) -> Output<'_> {
        canvas[pin.node].output(self.definition(canvas[pin.node]).outputs()[pin.output].name())
    }

    /// Whether a wire between these pins would be accepted.
    pub fn can_join(&self, canvas: &Canvas, a: Pin, b: Pin) -> bool {
        self.check_wire(canvas, a, b).is_some_and(|answer| answer.is_ok())
    }

    fn check_wire(&self, canvas: &Canvas, a: Pin, b: Pin) -> Option<Result<Fit, graph::Error>> {
        let ((Pin::Out(from), Pin::In(to)) | (Pin::In(to), Pin::Out(from))) = (a, b) else {
            return None;
        };
        Some(self.graph.check_wire(self.output(canvas, from), self.input(canvas, to)))
    }

    /// Why the wire under the pointer would be refused, or else why the last edit was.
    pub fn refusal(&self, canvas: &Canvas) -> Option<String> {
        let Some(dragged) = self.pins.dragged else { return self.last_refusal.clone() };
        Some(self.check_wire(canvas, dragged, self.pins.hovered?)?.err()?.to_string())
    }

    pub fn add(
        &mut self,
        canvas: &mut Canvas,
        definition: NodeDefinition,
        position: Pos2,
    ) -> egui_snarl::NodeId {
        let (is_source, node) = (definition.name() == "Load", self.graph.add(definition));
        if is_source {
            let numbered = (2..).map(|number| format!("{PHOTO}{number}"));
            let mut names = [PHOTO.to_owned()].into_iter().chain(numbered);
            names.find(|name| {
                !matches!(self.graph.name(node.output("image"), name), Err(graph::Error::Name(_)))
            });
        }
        canvas.insert_node(position, node)
    }

    pub fn remove(&mut self, canvas: &mut Canvas, node: egui_snarl::NodeId) {
        self.texts.retain(|pin, _| pin.node != node);
        let removed = self.graph.remove(canvas.remove_node(node));
        self.note(removed);
    }

    pub fn wire(&mut self, canvas: &mut Canvas, from: OutPinId, to: InPinId) {
        let source = self.definition(canvas[from.node]).clone();
        let from_port = canvas[from.node].output(source.outputs()[from.output].name());
        if self.edit(canvas, to, |graph, input| Ok(graph.connect(from_port, input)?)) {
            self.texts.remove(&to);
            canvas.drop_inputs(to);
            canvas.connect(from, to);
        }
    }

    pub fn unwire(&mut self, canvas: &mut Canvas, to: InPinId) {
        self.edit(canvas, to, |graph, input| Ok(graph.disconnect(input)?));
        canvas.drop_inputs(to);
    }

    /// Gives an input what is typed into it. A wrong value is kept, and shown as a problem.
    pub fn type_in(&mut self, canvas: &Canvas, to: InPinId, text: &str) {
        self.texts.insert(to, text.to_owned());
        let value = (!text.trim().is_empty()).then(|| self.scope.eval(text));
        self.edit(canvas, to, |graph, input| {
            let cleared = graph.disconnect(input)?;
            value.map_or(Ok(cleared), |value| Ok(graph.force_set(input, value?)?))
        });
    }

    fn edit(
        &mut self,
        canvas: &Canvas,
        to: InPinId,
        edit: impl FnOnce(&mut Graph, Input<'_>) -> Result<graph::Changes, navi::Error>,
    ) -> bool {
        let target = self.definition(canvas[to.node]).clone();
        let result = edit(&mut self.graph, canvas[to.node].input(target.inputs()[to.input].name()));
        self.note(result)
    }

    fn note<T>(&mut self, result: Result<T, impl ToString>) -> bool {
        self.last_refusal = result.err().map(|error| error.to_string());
        self.last_refusal.is_none()
    }

    pub fn add_sample(&mut self, canvas: &mut Canvas) -> Result<(), navi::Error> {
        let mut add =
            |name, x, y| Ok::<_, navi::Error>(self.add(canvas, self.scope.node(name)?, pos2(x, y)));
        let (create, crop) = (add("Create", 0.0, 0.0)?, add("Crop", 400.0, 0.0)?);
        let (rotate, mask) = (add("Rotate", 800.0, 0.0)?, add("ApplyMask", 800.0, 220.0)?);
        let (size, label) = (add("Dimensions", 0.0, 380.0)?, add("Append", 400.0, 400.0)?);
        let overcrop = add("Crop", 400.0, 220.0)?;
        let (load, pad) = (add("Load", 0.0, 220.0)?, add("Pad", 800.0, 400.0)?);
        let wires = [
            (load, 0, pad, 0),
            (create, 0, crop, 0),
            (crop, 0, rotate, 0),
            (rotate, 0, mask, 0),
            (create, 0, size, 0),
            (size, 0, label, 0),
            (size, 1, label, 1),
            (crop, 0, overcrop, 0),
        ];
        for (from, output, to, input) in wires {
            self.wire(canvas, OutPinId { node: from, output }, InPinId { node: to, input });
        }
        let values = [
            (create, 0, "640"),
            (create, 1, "480"),
            (crop, 1, "8"),
            (rotate, 1, "30"),
            (label, 2, "\"x\""),
            (overcrop, 1, "300"),
            (pad, 1, "8"),
        ];
        for (node, input, text) in values {
            self.type_in(canvas, InPinId { node, input }, text);
        }
        Ok(())
    }
}
