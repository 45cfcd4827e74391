//! Draws each node from what the graph says about it.

use eframe::egui::{
    Align, Color32, FontSelection, Label, Pos2, RichText, ScrollArea, TextEdit, Ui,
    emath::TSTransform, text::LayoutJob, vec2,
};
use egui_snarl::{
    InPin, InPinId, OutPin, OutPinId,
    ui::{AnyPins, SnarlPin, SnarlViewer},
};
use navi::{
    Type,
    graph::{Fit, NodeDefinition, NodeId, PortDefinition},
};

use crate::{
    RED,
    document::{Canvas, Document},
    pins::Pin,
};

pub const GREYED_OUT: Color32 = Color32::from_gray(58);

/// What the picture of a `Load` node is called in formulas.
pub const PHOTO: &str = "photo";

fn color_of(ty: &Type) -> Color32 {
    match ty {
        _ if ty.is_never() => RED,
        _ if ty.is_subset_of(&Type::number()) => Color32::from_rgb(100, 170, 255),
        _ if ty.is_subset_of(&Type::string()) => Color32::from_rgb(120, 210, 130),
        _ => Color32::from_rgb(240, 190, 80),
    }
}

impl Document {
    fn is_greyed_out(&self, canvas: &Canvas, pin: Pin) -> bool {
        self.pins
            .dragged
            .is_some_and(|dragged| dragged != pin && !self.can_join(canvas, dragged, pin))
    }

    /// The nodes that a wire from `pin` could go to, each with the position of its first such port.
    fn suggestions(&self, canvas: &Canvas, pin: Pin) -> Vec<(NodeDefinition, usize)> {
        let (found, ports): (_, fn(&NodeDefinition) -> &[PortDefinition]) = match pin {
            Pin::Out(from) => (
                self.graph.takers(self.output(canvas, from), &self.definitions),
                NodeDefinition::inputs,
            ),
            Pin::In(to) => (
                self.graph.feeders(self.input(canvas, to), &self.definitions),
                NodeDefinition::outputs,
            ),
        };
        let mut found = found.unwrap_or_default();
        found.dedup_by_key(|suggestion| suggestion.definition());
        let position = |it: &navi::graph::Suggestion<'_>| {
            ports(it.definition()).iter().position(|port| port.name() == it.port())
        };
        found.iter().filter_map(|it| Some((it.definition().clone(), position(it)?))).collect()
    }
}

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

impl SnarlViewer<NodeId> for Document {
    fn title(&mut self, node: &NodeId) -> String {
        self.definition(*node).name().to_owned()
    }

    fn show_header(
        &mut self,
        node: egui_snarl::NodeId,
        _: &[InPin],
        _: &[OutPin],
        ui: &mut Ui,
        canvas: &mut Canvas,
    ) {
        ui.set_min_width(170.0);
        ui.strong(self.title(&canvas[node])).on_hover_text(self.definition(canvas[node]).docs());
    }

    fn inputs(&mut self, node: &NodeId) -> usize {
        self.definition(*node).inputs().len()
    }

    fn outputs(&mut self, node: &NodeId) -> usize {
        self.definition(*node).outputs().len()
    }

    fn show_input(
        &mut self,
        pin: &InPin,
        ui: &mut Ui,
        canvas: &mut Canvas,
    ) -> impl SnarlPin + 'static {
        let input = self.input(canvas, pin.id);
        let current = self.graph.type_of(input).unwrap_or_else(|_| Type::never());
        let is_wrong = matches!(self.graph.fit(input), Ok(Some(Fit::Impossible)));
        let is_greyed_out = self.is_greyed_out(canvas, Pin::In(pin.id));
        ui.multiply_opacity(if is_greyed_out { 0.35 } else { 1.0 });
        ui.label(input.name()).on_hover_ui(|ui| {
            self.graph
                .accepts(input)
                .into_iter()
                .for_each(|ty| _ = ui.monospace(ty.short().to_string()));
        });
        if pin.remotes.is_empty() {
            let mut text = self.texts.get(&pin.id).cloned().unwrap_or_default();
            let field = TextEdit::singleline(&mut text)
                .hint_text(current.short().to_string())
                .desired_width(110.0);
            if ui.add(field).changed() {
                self.type_in(canvas, pin.id, &text);
            }
        }
        let color = if is_wrong { RED } else { color_of(&current) };
        self.pins.circle(Pin::In(pin.id), if is_greyed_out { GREYED_OUT } else { color })
    }

    fn show_output(
        &mut self,
        pin: &OutPin,
        ui: &mut Ui,
        canvas: &mut Canvas,
    ) -> impl SnarlPin + 'static {
        let output = self.output(canvas, pin.id);
        let ty = self.graph.type_of(output).unwrap_or_else(|_| Type::never());
        // A field on each line keeps the node narrow.
        let formula = self.graph.formula(output).ok().filter(|it| it.contains(PHOTO));
        let label = formula
            .unwrap_or_else(|| ty.short().to_string())
            .replace("{ ", "{\n  ")
            .replace(", ", ",\n  ")
            .replace(" }", "\n}");
        let mut text = LayoutJob::default();
        RichText::new(format!("{}  ", output.name())).append_to(
            &mut text,
            ui.style(),
            FontSelection::Default,
            Align::Center,
        );
        RichText::new(label).monospace().color(color_of(&ty)).append_to(
            &mut text,
            ui.style(),
            FontSelection::Default,
            Align::Center,
        );
        ui.add(Label::new(ui.painter().layout_job(text)));
        let is_greyed_out = self.is_greyed_out(canvas, Pin::Out(pin.id));
        self.pins.circle(Pin::Out(pin.id), if is_greyed_out { GREYED_OUT } else { color_of(&ty) })
    }

    fn current_transform(&mut self, to_screen: &mut TSTransform, _: &mut Canvas) {
        if !std::mem::replace(&mut self.was_shown, true) {
            *to_screen = TSTransform::from_translation(vec2(90.0, 70.0));
        }
    }

    fn has_footer(&mut self, node: &NodeId) -> bool {
        self.graph.problems().any(|problem| problem.port().node() == *node)
    }

    fn show_footer(
        &mut self,
        node: egui_snarl::NodeId,
        _: &[InPin],
        _: &[OutPin],
        ui: &mut Ui,
        canvas: &mut Canvas,
    ) {
        ui.vertical(|ui| {
            ui.set_max_width(220.0);
            for problem in
                self.graph.problems().filter(|problem| problem.port().node() == canvas[node])
            {
                ui.add(Label::new(RichText::new(problem.to_string()).color(RED)).wrap());
            }
        });
    }

    fn connect(&mut self, from: &OutPin, to: &InPin, canvas: &mut Canvas) {
        self.wire(canvas, from.id, to.id);
    }

    fn disconnect(&mut self, _: &OutPin, to: &InPin, canvas: &mut Canvas) {
        self.unwire(canvas, to.id);
    }

    fn drop_inputs(&mut self, pin: &InPin, canvas: &mut Canvas) {
        if !pin.remotes.is_empty() {
            self.unwire(canvas, pin.id);
        }
    }

    fn drop_outputs(&mut self, pin: &OutPin, canvas: &mut Canvas) {
        pin.remotes.iter().for_each(|&to| self.unwire(canvas, to));
    }

    fn has_graph_menu(&mut self, _: Pos2, _: &mut Canvas) -> bool {
        true
    }

    fn show_graph_menu(&mut self, position: Pos2, ui: &mut Ui, canvas: &mut Canvas) {
        if let Some((definition, ())) =
            choose(ui, self.definitions.iter().map(|it| (it.clone(), ())).collect())
        {
            self.add(canvas, definition, position);
        }
    }

    fn has_dropped_wire_menu(&mut self, _: AnyPins<'_>, _: &mut Canvas) -> bool {
        true
    }

    fn show_dropped_wire_menu(
        &mut self,
        position: Pos2,
        ui: &mut Ui,
        pins: AnyPins<'_>,
        canvas: &mut Canvas,
    ) {
        let pin = match pins {
            AnyPins::Out(&[from, ..]) => Pin::Out(from),
            AnyPins::In(&[to, ..]) => Pin::In(to),
            _ => return,
        };
        let Some((definition, port)) = choose(ui, self.suggestions(canvas, pin)) else { return };
        let node = self.add(canvas, definition, position);
        match pin {
            Pin::Out(from) => self.wire(canvas, from, InPinId { node, input: port }),
            Pin::In(to) => self.wire(canvas, OutPinId { node, output: port }, to),
        }
    }

    fn has_node_menu(&mut self, _: &NodeId) -> bool {
        true
    }

    fn show_node_menu(
        &mut self,
        node: egui_snarl::NodeId,
        _: &[InPin],
        _: &[OutPin],
        ui: &mut Ui,
        canvas: &mut Canvas,
    ) {
        if ui.button("Remove").clicked() {
            self.remove(canvas, node);
            ui.close();
        }
    }
}
