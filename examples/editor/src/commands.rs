//! What can be done with the selected nodes, from a menu or with a key.

use std::collections::HashMap;

use eframe::egui::{Event, Key, Modifiers, Ui, vec2};
use navi::graph::{Graph, NodeId};

use crate::document::{Document, Outcome, data_for, position_in};

pub fn follow_keys(ui: &Ui, document: &mut Document, selected: &[NodeId]) {
    // A text field has these keys for itself.
    if ui.ctx().egui_wants_keyboard_input() {
        return;
    }
    for event in ui.input(|it| it.events.clone()) {
        match event {
            Event::Paste(text) => paste(document, &text),
            _ if selected.is_empty() => {}
            Event::Copy | Event::Cut => {
                copied(document, selected).into_iter().for_each(|text| ui.ctx().copy_text(text));
                if event == Event::Cut {
                    remove(document, selected);
                }
            }
            Event::Key { key, pressed: true, modifiers, .. } => match key {
                Key::Delete | Key::Backspace => remove(document, selected),
                Key::D if modifiers.matches_logically(Modifiers::COMMAND) => {
                    duplicate(document, selected)
                }
                Key::M => toggle_muted(document, selected),
                _ => {}
            },
            _ => {}
        }
    }
}

fn copied(document: &Document, nodes: &[NodeId]) -> Option<String> {
    serde_json::to_string(&document.graph.copy(nodes).ok()?).ok()
}

/// The copies lie a little beside their originals, in the group that is open.
fn paste(document: &mut Document, text: &str) {
    let (scope, level) = (document.scope.clone(), document.level);
    document.edit(|graph| -> Outcome {
        let copied = serde_json::from_str(text).map_err(|_| "the clipboard has no nodes")?;
        // A batch cannot be read, so the places come from a trial.
        let mut trial = Graph::new();
        let (ids, _) = trial.paste(&copied, &scope)?;
        graph
            .batch(|edit| -> Outcome {
                for (copy, twin) in edit
                    .paste(&copied, &scope)?
                    .into_iter()
                    .zip(ids)
                    .filter(|it| matches!(trial.parent(it.1), Ok(None)))
                {
                    edit.set_data(
                        copy,
                        &data_for(
                            position_in(trial.data(twin)?).unwrap_or_default() + vec2(40.0, 40.0),
                        ),
                    )?;
                    edit.move_into(copy, level)?;
                }
                Ok(())
            })
            .map(drop)
    });
}

pub fn duplicate(document: &mut Document, nodes: &[NodeId]) {
    copied(document, nodes).into_iter().for_each(|text| paste(document, &text));
}

pub fn remove(document: &mut Document, nodes: &[NodeId]) {
    document.edit(|graph| graph.batch(|edit| nodes.iter().try_for_each(|&it| edit.remove(it))));
}

pub fn toggle_muted(document: &mut Document, nodes: &[NodeId]) {
    let is_muted = nodes.iter().all(|&it| document.graph.is_muted(it).unwrap_or(false));
    document.edit(|graph| {
        graph.batch(|edit| nodes.iter().try_for_each(|&it| edit.set_muted(it, !is_muted)))
    });
}

/// Wires that come from one output share one input of the group.
pub fn group(document: &mut Document, nodes: &[NodeId], data: &str) {
    document.edit(|graph| -> Outcome {
        let (group, _) = graph.batch(|edit| {
            edit.group(nodes, "Group").and_then(|group| edit.set_data(group, data).map(|()| group))
        })?;
        let (before, mut first) = (graph.clone(), HashMap::new());
        for input in before.definition(group)?.inputs().iter().map(|it| group.input(it.name())) {
            if let Some(source) = before.source(input)? {
                let kept = *first.entry((source, before.is_each(input)?)).or_insert(input);
                if kept != input {
                    graph.merge_inputs(kept, input)?;
                    graph.merge_edits();
                }
            }
        }
        Ok(())
    });
}
