//! A small image editor with live types and previews.
//!
//! `cargo run -- [PICTURE or DOCUMENT.json]` in this folder.

mod canvas;
mod commands;
mod dialog;
mod document;
mod form;
mod menus;
mod pins;
mod plugin;
mod sample;
#[cfg(test)]
mod tests;
mod toolbar;
mod viewer;
mod worker;

use std::env;
use std::path::PathBuf;
use std::time::Duration;

use eframe::egui::{self, Color32, Id, RichText, Ui};
use egui_snarl::ui::{PinPlacement, SnarlStyle, SnarlWidget};

use canvas::Canvas;
use document::{Document, Outcome};
use plugin::Plugin;
use viewer::Viewer;
use worker::Worker;

const RED: Color32 = Color32::from_rgb(255, 110, 100);

struct Editor {
    document: Document,
    canvas: Canvas,
    viewer: viewer::State,
    plugin: Plugin,
    worker: Worker,
    /// What is typed into the toolbar.
    path: String,
}

impl Editor {
    fn new(plugin: PathBuf) -> Outcome<Self> {
        let mut plugin = Plugin::new(plugin);
        let scope = plugin.changed().unwrap_or_else(|| Ok(imaging::recipes::scope()))?;
        let document = Document::new(sample::graph(&scope)?, scope);
        Ok(Self {
            document,
            canvas: Canvas::new(),
            viewer: viewer::State::default(),
            plugin,
            worker: Worker::start(),
            path: String::new(),
        })
    }

    fn show(&mut self, ui: &mut Ui) {
        if let Some(scope) = self.plugin.changed() {
            self.document.reload(scope);
        }
        ui.ctx().request_repaint_after(Duration::from_millis(if self.worker.is_busy() {
            20
        } else {
            300
        }));
        self.viewer.pins.follow_pointer(ui);
        egui::Panel::top("tools").show(ui, |ui| self.toolbar(ui));
        commands::follow_keys(ui, &mut self.document, &self.viewer.selected);
        self.worker.follow(&mut self.document, ui.ctx());
        canvas::follow(&mut self.canvas, &mut self.document, ui.input(|it| it.pointer.any_down()));

        let mut viewer = Viewer {
            document: &mut self.document,
            worker: &self.worker,
            plugin: &self.plugin,
            state: &mut self.viewer,
        };
        egui::Panel::bottom("status").show(ui, |ui| match viewer.refusal(&self.canvas) {
            Some(reason) => ui.label(RichText::new(reason).color(RED).size(15.0)),
            None => ui.label(self.worker.status()),
        });
        let style = SnarlStyle {
            collapsible: Some(false),
            pin_size: Some(11.0),
            pin_placement: Some(PinPlacement::Edge),
            max_scale: Some(1.0),
            ..SnarlStyle::new()
        };
        egui::CentralPanel::default().show(ui, |ui| {
            let widget = SnarlWidget::new().id(Id::new("canvas")).style(style);
            viewer.state.selected = widget
                .get_selected_nodes(ui)
                .into_iter()
                .filter_map(|it| Some(self.canvas.get_node(it)?.id))
                .collect();
            widget.show(&mut self.canvas, &mut viewer, ui)
        });
    }
}

fn main() -> Outcome {
    let mut editor = Editor::new(concat!(env!("CARGO_MANIFEST_DIR"), "/plugin.navi").into())?;
    if let Some(path) = env::args().nth(1) {
        editor.path = path;
        editor.document.open(&editor.path);
    }
    let viewport = egui::ViewportBuilder::default().with_inner_size([1400.0, 760.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    Ok(eframe::run_ui_native("Navi", options, move |ui, _| editor.show(ui))?)
}
