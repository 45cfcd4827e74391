//! The file dialog, and what its answer is for.

use std::path::Path;

use eframe::egui::Context;
use egui_file_dialog::{FileDialog, Filter};
use navi::graph::{Input, NodeId};

use crate::document::Document;

enum Purpose {
    Open,
    Save,
    Input(NodeId, String, Option<usize>),
}

#[derive(Default)]
pub struct Dialog(Option<(FileDialog, Purpose)>);

fn showing(endings: Vec<String>) -> FileDialog {
    let label = if endings.is_empty() { "Any file".to_owned() } else { endings.join(", ") };
    let suits = move |path: &Path| {
        endings.is_empty()
            || path
                .extension()
                .is_some_and(|own| endings.iter().any(|it| own.eq_ignore_ascii_case(it)))
    };
    FileDialog::new().add_file_filter(&label, Filter::new(suits)).default_file_filter(&label)
}

impl Dialog {
    pub fn ask_to_open(&mut self) {
        self.0
            .insert((
                showing(["json", "png", "jpg", "jpeg", "gif"].map(String::from).into()),
                Purpose::Open,
            ))
            .0
            .pick_file();
    }

    pub fn ask_to_save(&mut self) {
        self.0
            .insert((FileDialog::new().default_file_name("graph.json"), Purpose::Save))
            .0
            .save_file();
    }

    pub fn ask_for_input(&mut self, input: Input<'_>, endings: Vec<String>) {
        self.0
            .insert((
                showing(endings),
                Purpose::Input(input.node(), input.name().to_owned(), input.slot()),
            ))
            .0
            .pick_file();
    }

    /// Returns the path, if a document or a picture has been opened or saved.
    pub fn show(&mut self, context: &Context, document: &mut Document) -> Option<String> {
        let (dialog, purpose) = self.0.as_mut()?;
        dialog.update(context);
        let path = dialog.take_picked()?.display().to_string();
        match purpose {
            Purpose::Open => document.open(&path),
            Purpose::Save => document.save(&path),
            Purpose::Input(node, name, slot) => {
                document.edit(|graph| {
                    graph.set(
                        slot.iter().fold(node.input(name), |input, &slot| input.at(slot)),
                        path,
                    )
                });
                return None;
            }
        }
        Some(path)
    }
}
