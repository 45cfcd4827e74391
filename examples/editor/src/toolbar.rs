//! The buttons at the top, and their keys.

use eframe::egui::{Button, Key, KeyboardShortcut, Modifiers, TextEdit, Ui};

use crate::Editor;

fn is_chosen(
    ui: &mut Ui,
    label: &str,
    is_enabled: bool,
    (modifiers, key): (Modifiers, Key),
) -> bool {
    let shortcut = KeyboardShortcut::new(modifiers, key);
    let button = ui
        .add_enabled(is_enabled, Button::new(label))
        .on_hover_text(ui.ctx().format_shortcut(&shortcut));
    button.clicked() || (is_enabled && ui.input_mut(|input| input.consume_shortcut(&shortcut)))
}

impl Editor {
    pub fn toolbar(&mut self, ui: &mut Ui) {
        let document = &mut self.document;
        for path in ui.input(|input| {
            input
                .raw
                .dropped_files
                .iter()
                .map(|it| it.path().display().to_string())
                .collect::<Vec<_>>()
        }) {
            document.open(&path);
        }
        ui.horizontal(|ui| {
            ui.add(
                TextEdit::singleline(&mut self.path)
                    .hint_text("a picture, or a document.json")
                    .desired_width(300.0),
            );
            // Without a path, these ask for one.
            let (has_path, dialog) = (!self.path.is_empty(), &mut self.viewer.dialog);
            if ui.button("Browse").clicked() {
                dialog.ask_to_open();
            }
            if is_chosen(ui, "Open", true, (Modifiers::COMMAND, Key::O)) {
                if has_path { document.open(&self.path) } else { dialog.ask_to_open() }
            }
            if is_chosen(ui, "Save document", true, (Modifiers::COMMAND, Key::S)) {
                if self.path.ends_with(".json") {
                    document.save(&self.path)
                } else {
                    dialog.ask_to_save()
                }
            }
            if let Some(path) = dialog.show(ui.ctx(), document) {
                self.path = path;
            }
            ui.separator();
            if is_chosen(ui, "Undo", document.graph.can_undo(), (Modifiers::COMMAND, Key::Z)) {
                document.edit(|graph| graph.undo().ok_or("there is nothing to undo"));
            }
            if is_chosen(ui, "Redo", document.graph.can_redo(), (Modifiers::COMMAND, Key::Y)) {
                document.edit(|graph| graph.redo().ok_or("there is nothing to redo"));
            }
            ui.separator();
            if is_chosen(ui, "Write results", true, (Modifiers::COMMAND, Key::E)) {
                self.worker.write(document);
            }
            if let Some(group) = document.level
                && is_chosen(ui, "Leave the group", true, (Modifiers::NONE, Key::Escape))
            {
                document.level = document.graph.parent(group).ok().flatten();
            }
        });
    }
}
