//! A node editor with live types. Run it with `cargo run` in this folder.

#[path = "../../imaging/src/catalogue.rs"]
mod catalogue;
mod document;
mod pins;
#[cfg(test)]
mod tests;
mod viewer;

use eframe::egui::{self, Color32, RichText, Ui};
use egui_snarl::{
    Snarl,
    ui::{PinPlacement, SnarlStyle, SnarlWidget},
};
use navi::graph::NodeId;

use document::Document;

const RED: Color32 = Color32::from_rgb(255, 110, 100);

struct Editor {
    /// Where the nodes and wires are drawn. Each of its nodes is one of the document's.
    canvas: Snarl<NodeId>,
    document: Document,
}

impl Editor {
    fn new() -> Result<Self, navi::Error> {
        let (mut canvas, mut document) = (Snarl::new(), Document::new());
        document.add_sample(&mut canvas)?;
        Ok(Self { canvas, document })
    }

    fn show(&mut self, ui: &mut Ui) {
        self.document.pins.follow_pointer(ui);
        egui::Panel::bottom("status").show(ui, |ui| match self.document.refusal(&self.canvas) {
            Some(reason) => ui.label(RichText::new(reason).color(RED).size(15.0)),
            None => ui.label("Drag a wire from a pin. Drop it on the canvas, or right-click there, to add a node."),
        });
        let style = SnarlStyle {
            collapsible: Some(false),
            pin_size: Some(11.0),
            pin_placement: Some(PinPlacement::Edge),
            max_scale: Some(1.0),
            ..SnarlStyle::new()
        };
        egui::CentralPanel::default().show(ui, |ui| {
            SnarlWidget::new().style(style).show(&mut self.canvas, &mut self.document, ui)
        });
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut editor = Editor::new()?;
    let viewport = egui::ViewportBuilder::default().with_inner_size([1400.0, 720.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    Ok(eframe::run_ui_native("Navi", options, move |ui, _| editor.show(ui))?)
}
