//! The menus on the canvas and on a node.

use eframe::egui::{Pos2, ScrollArea, Ui};
use navi::graph::{NodeDefinition, NodeId, Port};

use crate::{document::Document, viewer::wire};

/// A menu of nodes, which gives the one that was clicked.
fn choose<T>(ui: &mut Ui, choices: Vec<(NodeDefinition, T)>) -> Option<(NodeDefinition, T)> {
    let list = ScrollArea::vertical().max_height(420.0).show(ui, |ui| {
        choices
            .into_iter()
            .filter(|(it, _)| ui.button(it.name()).on_hover_text(it.docs()).clicked())
            .last()
    });
    list.inner.inspect(|_| ui.close())
}

pub fn add_any(ui: &mut Ui, document: &mut Document, position: Pos2) {
    if let Some((definition, ())) =
        choose(ui, document.definitions.iter().map(|it| (it.clone(), ())).collect())
    {
        document.add(definition, position);
    }
}

/// Offers the nodes that a wire from this port could go to.
pub fn add_wired(ui: &mut Ui, document: &mut Document, position: Pos2, port: Port<'_>) {
    let found = match port {
        Port::Output(from) => document.graph.takers(from, &document.definitions),
        Port::Input(to) => document.graph.feeders(to, &document.definitions),
    };
    let mut found = found.unwrap_or_default();
    found.dedup_by_key(|suggestion| suggestion.definition());
    let choices = found.iter().map(|it| (it.definition().clone(), it.port().to_owned())).collect();
    let Some((definition, name)) = choose(ui, choices) else { return };
    let Some(node) = document.add(definition, position) else { return };
    let wired = document.edit(|graph| match port {
        Port::Output(from) => wire(graph, from, node.input(&name)),
        Port::Input(to) => wire(graph, node.output(&name), to),
    });
    wired.inspect(|_| document.graph.merge_edits());
}

/// The commands act on the selection, if the node is in it.
pub fn on_node(ui: &mut Ui, document: &mut Document, node: NodeId, selected: &[NodeId]) {
    let nodes = if selected.contains(&node) { selected } else { &[node] };
    let (is_bypassed, data) = (
        document.graph.is_bypassed(node).unwrap_or(false),
        document.graph.data(node).unwrap_or_default().to_owned(),
    );
    let mut is_chosen = |label: &str| ui.button(label).clicked().then(|| ui.close()).is_some();
    if is_chosen(if is_bypassed { "Switch on" } else { "Bypass" }) {
        document.edit(|graph| {
            graph.batch(|edit| nodes.iter().try_for_each(|&it| edit.set_bypassed(it, !is_bypassed)))
        });
    }
    if is_chosen("Group") {
        document.edit(|graph| {
            graph.batch(|edit| {
                edit.group(nodes, "Group").and_then(|group| edit.set_data(group, &data))
            })
        });
    }
    if matches!(document.graph.members(node), Ok(Some(_))) {
        if is_chosen("Enter") {
            document.level = Some(node);
        }
        if is_chosen("Ungroup") {
            document.edit(|graph| graph.ungroup(node));
        }
    }
    if is_chosen("Add another")
        && let Ok(definition) = document.graph.definition(node).cloned()
    {
        let position = crate::document::position_in(&data).unwrap_or_default();
        document.add(definition, position + eframe::egui::vec2(40.0, 40.0));
    }
    if is_chosen("Remove") {
        document.edit(|graph| graph.batch(|edit| nodes.iter().try_for_each(|&it| edit.remove(it))));
    }
}

/// Inside a group, a port can be put on the group itself.
pub fn on_port(ui: &mut Ui, document: &mut Document, port: Port<'_>) {
    if let Some(group) = document.level
        && ui.button("Show on the group").clicked()
    {
        document.edit(|graph| graph.expose(group, port, port.name()));
    }
    if let Port::Input(slot) = port
        && slot.slot().is_some()
        && ui.button("Remove this slot").clicked()
    {
        document.edit(|graph| graph.remove_slot(slot));
    }
    if let Port::Input(input) = port
        && ui.button("Reset").clicked()
    {
        document.edit(|graph| graph.disconnect(input));
    }
}
