//! Keeps what `egui-snarl` draws in step with the graph.

use std::collections::HashMap;

use eframe::egui::{Pos2, pos2};
use egui_snarl::{InPinId, OutPinId, Snarl};
use navi::graph::{Graph, Input, NodeId, Output};

use crate::document::{Document, data_for, position_in};

pub type Canvas = Snarl<Card>;

/// A node as it is drawn in this frame. An edit may change the graph's own ports halfway through.
pub struct Card {
    pub id: NodeId,
    /// The name and the slot of each pin.
    inputs: Vec<(String, Option<usize>)>,
    outputs: Vec<(String, Option<usize>)>,
    /// Where the graph has it. Elsewhere, the user has dragged it.
    position: Pos2,
}

impl Card {
    pub fn counts(&self) -> (usize, usize) {
        (self.inputs.len(), self.outputs.len())
    }

    pub fn input(&self, pin: usize) -> Input<'_> {
        let (name, slot) = &self.inputs[pin];
        slot.iter().fold(self.id.input(name), |input, &slot| input.at(slot))
    }

    pub fn output(&self, pin: usize) -> Output<'_> {
        let (name, slot) = &self.outputs[pin];
        slot.iter().fold(self.id.output(name), |output, &slot| output.at(slot))
    }
}

/// The inputs and their slots. A variadic one always has one more than it has slots.
pub fn inputs(graph: &Graph, node: NodeId) -> Vec<Input<'_>> {
    let ports = graph.definition(node).map_or(&[][..], |it| it.inputs());
    let pins = ports.iter().map(|port| node.input(port.name())).flat_map(|input| {
        match graph.slot_count(input) {
            Ok(count) => (0..=count).map(|slot| input.at(slot)).collect(),
            Err(_) => vec![input],
        }
    });
    pins.collect()
}

/// The outputs that have a pin. A slot that cannot exist keeps its pin while it has a wire.
fn outputs<'g>(graph: &'g Graph, node: NodeId, wired: &[Output<'_>]) -> Vec<Output<'g>> {
    let ports = graph.definition(node).map_or(&[][..], |it| it.outputs());
    let pins = ports.iter().map(|port| node.output(port.name())).flat_map(|output| {
        let in_use = wired
            .iter()
            .filter(|it| it.node() == node && it.name() == output.name())
            .filter_map(|it| Some(it.slot()? + 1));
        let count = in_use.chain(graph.slot_count(output)).max().unwrap_or(0);
        [output].into_iter().chain((0..count).map(move |slot| output.at(slot)))
    });
    pins.collect()
}

pub fn follow(canvas: &mut Canvas, document: &mut Document, is_dragging: bool) {
    let moved = canvas.nodes_pos().filter(|(at, card)| *at != card.position && !is_dragging);
    let moved: Vec<_> = moved.map(|(at, card)| (card.id, data_for(at))).collect();
    if !moved.is_empty() {
        _ = document
            .graph
            .batch(|edit| moved.iter().try_for_each(|(node, data)| edit.set_data(*node, data)));
    }
    let (visible, graph) = (document.visible_nodes(), &document.graph);
    let mut places: HashMap<_, _> =
        canvas.node_ids().map(|(place, card)| (card.id, place)).collect();
    places
        .extract_if(|id, _| !visible.contains(id))
        .for_each(|(_, place)| _ = canvas.remove_node(place));
    let wired: Vec<_> = visible
        .iter()
        .flat_map(|&it| inputs(graph, it))
        .filter_map(|it| graph.source(it).ok()?)
        .collect();
    for (&id, row) in visible.iter().zip(0_u16..) {
        let position = graph
            .data(id)
            .ok()
            .and_then(position_in)
            .unwrap_or(pos2(f32::from(row % 4) * 300.0, f32::from(row / 4) * 280.0));
        // An input that is off is hidden, unless a wire would hang in the air.
        let is_shown = |&it: &Input<'_>| {
            graph.is_active(it).unwrap_or(true) || matches!(graph.source(it), Ok(Some(_)))
        };
        let card = Card {
            id,
            inputs: inputs(graph, id)
                .into_iter()
                .filter(is_shown)
                .map(|it| (it.name().to_owned(), it.slot()))
                .collect(),
            outputs: outputs(graph, id, &wired)
                .iter()
                .map(|it| (it.name().to_owned(), it.slot()))
                .collect(),
            position,
        };
        match places.get(&id).and_then(|&place| canvas.get_node_info_mut(place)) {
            Some(node) => {
                (node.pos, node.value) = (if is_dragging { node.pos } else { position }, card)
            }
            None => _ = places.insert(id, canvas.insert_node(position, card)),
        }
    }
    canvas
        .wires()
        .collect::<Vec<_>>()
        .into_iter()
        .for_each(|(from, to)| _ = canvas.disconnect(from, to));
    for &node in places.values() {
        for input in 0..canvas[node].inputs.len() {
            let source = graph.source(canvas[node].input(input)).ok().flatten();
            let from = source.and_then(|source| {
                let node = *places.get(&source.node())?;
                Some(OutPinId {
                    node,
                    output: (0..canvas[node].outputs.len())
                        .find(|&it| canvas[node].output(it) == source)?,
                })
            });
            from.map(|from| canvas.connect(from, InPinId { node, input }));
        }
    }
}
