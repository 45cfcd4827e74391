//! The menus on the canvas and on a node.

use eframe::egui::{Id, Key, Pos2, ScrollArea, TextEdit, Ui};
use navi::graph::{NodeDefinition, NodeId, Port};

use crate::commands;
use crate::document::Document;
use crate::plugin::Plugin;
use crate::viewer::wire;

/// A menu of nodes with a search field. It gives the one that was clicked, or the first on Enter.
fn choose<T>(ui: &mut Ui, mut choices: Vec<(NodeDefinition, T)>) -> Option<(NodeDefinition, T)> {
    // What was typed lasts only while the menu stays open.
    let (id, now) = (Id::new("search"), ui.ctx().cumulative_pass_nr());
    let mut search = ui
        .data(|it| it.get_temp::<(u64, String)>(id))
        .filter(|it| it.0 + 1 >= now)
        .unwrap_or_default()
        .1;
    ui.add(TextEdit::singleline(&mut search).hint_text("Search").desired_width(150.0))
        .request_focus();
    let wanted = search.to_lowercase();
    ui.data_mut(|it| it.insert_temp(id, (now, search)));
    choices
        .retain(|(it, _)| format!("{} {}", it.name(), it.docs()).to_lowercase().contains(&wanted));
    choices.sort_by_key(|(it, _)| !it.name().to_lowercase().contains(&wanted));
    if ui.input(|it| it.key_pressed(Key::Enter)) {
        return choices.into_iter().next().inspect(|_| ui.close());
    }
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
pub fn on_node(
    ui: &mut Ui,
    document: &mut Document,
    plugin: &Plugin,
    node: NodeId,
    selected: &[NodeId],
) {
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
    if is_chosen(if document.graph.is_muted(node).unwrap_or(false) { "Unmute" } else { "Mute" }) {
        commands::toggle_muted(document, nodes);
    }
    if is_chosen("Group") {
        commands::group(document, nodes, &data);
    }
    if matches!(document.graph.members(node), Ok(Some(_))) {
        if is_chosen("Enter") {
            document.level = Some(node);
        }
        if is_chosen("Ungroup") {
            document.edit(|graph| graph.ungroup(node));
        }
        if is_chosen("Save to library") {
            let saved = plugin.add_group(document, node);
            document.edit(|_| saved);
        }
    }
    if is_chosen("Duplicate") {
        commands::duplicate(document, nodes);
    }
    if is_chosen("Remove") {
        commands::remove(document, nodes);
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
