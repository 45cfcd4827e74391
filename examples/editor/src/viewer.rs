//! Draws each node from what the graph says about it.

use eframe::egui::emath::TSTransform;
use eframe::egui::text::LayoutJob;
use eframe::egui::{Align, Color32, FontSelection, Label, Pos2, RichText, Sense, Ui, Vec2, vec2};
use egui_snarl::ui::{AnyPins, SnarlPin, SnarlViewer};
use egui_snarl::{InPin, OutPin};
use navi::Type;
use navi::graph::{self, Changes, Fit, Graph, Input, NodeId, Output};

use crate::canvas::{Canvas, Card};
use crate::dialog::Dialog;
use crate::document::Document;
use crate::pins::{Pin, Pins};
use crate::plugin::Plugin;
use crate::worker::Worker;
use crate::{RED, form, menus};

pub const GREYED_OUT: Color32 = Color32::from_gray(58);

/// Where the origin of the canvas is until the user pans.
pub const FIRST_OFFSET: Vec2 = vec2(40.0, 60.0);

/// What lasts from one frame to the next.
#[derive(Default)]
pub struct State {
    pub pins: Pins,
    pub dialog: Dialog,
    pub selected: Vec<NodeId>,
    was_shown: bool,
    /// The pin whose value the last edit changed, and the count of edits after that.
    entering: Option<(Pin, u64)>,
}

pub struct Viewer<'a> {
    pub document: &'a mut Document,
    pub worker: &'a Worker,
    pub plugin: &'a Plugin,
    pub state: &'a mut State,
}

/// A list into an input for one of its items has the node run for each.
pub fn wire(graph: &mut Graph, from: Output<'_>, to: Input<'_>) -> Result<Changes, graph::Error> {
    graph.connect(from, to).or_else(|refusal| graph.connect_each(from, to).map_err(|_| refusal))
}

fn color_of(ty: &Type) -> Color32 {
    match ty {
        _ if ty.is_never() => RED,
        _ if ty.is_subset_of(&Type::number()) => Color32::from_rgb(100, 170, 255),
        _ if ty.is_subset_of(&Type::string()) => Color32::from_rgb(120, 210, 130),
        _ => Color32::from_rgb(240, 190, 80),
    }
}

impl Viewer<'_> {
    fn check_wire(&self, canvas: &Canvas, a: Pin, b: Pin) -> Option<Result<(), graph::Error>> {
        let ((Pin::Out(from), Pin::In(to)) | (Pin::In(to), Pin::Out(from))) = (a, b) else {
            return None;
        };
        let (giver, taker) = (canvas.get_node(from.node)?, canvas.get_node(to.node)?);
        (from.output < giver.counts().1 && to.input < taker.counts().0).then_some(())?;
        let (from, to, graph) =
            (giver.output(from.output), taker.input(to.input), &self.document.graph);
        let is_list = graph.type_of(from).is_ok_and(|it| it.field("item").is_ok());
        Some(if is_list {
            wire(&mut graph.clone(), from, to).map(drop)
        } else {
            graph.check_wire(from, to).map(drop)
        })
    }

    /// Why the wire under the pointer would be refused, or else why the last edit was.
    pub fn refusal(&self, canvas: &Canvas) -> Option<String> {
        let Some(dragged) = self.state.pins.dragged else {
            return self.document.last_refusal.clone();
        };
        Some(self.check_wire(canvas, dragged, self.state.pins.hovered?)?.err()?.to_string())
    }

    fn is_greyed_out(&self, canvas: &Canvas, pin: Pin) -> bool {
        let can_join = |dragged| self.check_wire(canvas, dragged, pin).is_some_and(|it| it.is_ok());
        self.state.pins.dragged.is_some_and(|dragged| dragged != pin && !can_join(dragged))
    }

    /// What is wrong with a node or inside it: in the graph, or else in the last run.
    fn troubles(&self, node: NodeId) -> Vec<String> {
        let graph = &self.document.graph;
        let problems =
            graph.problems().filter(|it| it.port().node() == node || it.path().contains(&node));
        let problems: Vec<_> = problems.map(ToString::to_string).collect();
        let is_inside = |inner| {
            std::iter::successors(Some(inner), |&it| graph.parent(it).ok()?).any(|it| it == node)
        };
        let failures =
            self.worker.failures.iter().filter(|it| is_inside(*it.0)).map(|it| it.1.clone());
        if problems.is_empty() { failures.collect() } else { problems }
    }

    fn show_form(&mut self, ui: &mut Ui, pin: Pin, input: Input<'_>) -> Option<()> {
        let definition = self.document.graph.definition(input.node()).ok()?.clone();
        let port = definition.inputs().iter().find(|port| port.name() == input.name())?;
        let name = form::text_meta(port, "label").unwrap_or_else(|| port.name().to_owned());
        let each = if self.document.graph.is_each(input).ok()? { " (each)" } else { "" };
        let label = ui.add(
            Label::new(
                input.slot().map_or(name.clone(), |slot| format!("{name} {}", slot + 1)) + each,
            )
            .sense(Sense::click()),
        );
        label.context_menu(|ui| menus::on_port(ui, self.document, input.into()));
        label
            .on_hover_text(format!("{}\n{}", port.declared_type().short(), port.docs()).trim_end());
        let entered = form::show(ui, &self.document.graph, input, port, &mut self.state.dialog)?;
        let goes_on = entered.goes_on && self.state.entering == Some((pin, self.document.edits));
        self.document.edit(|graph| graph.force_set(input, entered.value))?;
        self.state.entering = entered.goes_on.then_some((pin, self.document.edits));
        goes_on.then(|| self.document.graph.merge_edits())
    }
}

impl SnarlViewer<Card> for Viewer<'_> {
    fn title(&mut self, card: &Card) -> String {
        self.document.graph.definition(card.id).map(|it| it.name().to_owned()).unwrap_or_default()
    }

    fn show_header(
        &mut self,
        node: egui_snarl::NodeId,
        _: &[InPin],
        _: &[OutPin],
        ui: &mut Ui,
        canvas: &mut Canvas,
    ) {
        let (title, graph) =
            (RichText::new(self.title(&canvas[node])).strong(), &self.document.graph);
        ui.set_min_width(170.0);
        let title = if graph.is_bypassed(canvas[node].id).unwrap_or(false) {
            title.strikethrough()
        } else {
            title
        };
        if graph.is_muted(canvas[node].id).unwrap_or(false) {
            ui.label(RichText::new("muted").weak().italics());
        }
        ui.add(Label::new(title).selectable(false))
            .on_hover_text(graph.definition(canvas[node].id).map_or("", |it| it.docs()));
    }

    fn inputs(&mut self, card: &Card) -> usize {
        card.counts().0
    }

    fn outputs(&mut self, card: &Card) -> usize {
        card.counts().1
    }

    fn show_input(
        &mut self,
        pin: &InPin,
        ui: &mut Ui,
        canvas: &mut Canvas,
    ) -> impl SnarlPin + 'static {
        let (input, pin) = (canvas[pin.id.node].input(pin.id.input), Pin::In(pin.id));
        let is_greyed_out = self.is_greyed_out(canvas, pin);
        ui.multiply_opacity(if is_greyed_out { 0.35 } else { 1.0 });
        self.show_form(ui, pin, input);
        let graph = &self.document.graph;
        let seen = graph
            .type_of(input)
            .ok()
            .filter(|_| !matches!(graph.fit(input), Ok(Some(Fit::Impossible))));
        self.state.pins.circle(
            pin,
            if is_greyed_out { GREYED_OUT } else { seen.as_ref().map_or(RED, color_of) },
        )
    }

    fn show_output(
        &mut self,
        pin: &OutPin,
        ui: &mut Ui,
        canvas: &mut Canvas,
    ) -> impl SnarlPin + 'static {
        let (output, graph) = (canvas[pin.id.node].output(pin.id.output), &self.document.graph);
        let ty = graph.type_of(output).unwrap_or(Type::never());
        // A variadic output shows its items once, and each slot shows its own type on hover.
        let shown = match output.slot() {
            Some(_) => String::new(),
            None if graph.slot_count(output).is_ok() => {
                ty.field("item").map(|it| it.short().to_string()).unwrap_or_default()
            }
            None => graph.formula(output).unwrap_or_default(),
        };
        // A field on each line keeps the node narrow.
        let label = format!("{shown:.160}")
            .replace("{ ", "{\n  ")
            .replace(", ", ",\n  ")
            .replace(" }", "\n}");
        let mut text = LayoutJob::default();
        for part in [
            RichText::new(
                output
                    .slot()
                    .map_or(format!("{}  ", output.name()), |slot| format!("{}  ", slot + 1)),
            ),
            RichText::new(label).monospace().size(10.5).color(color_of(&ty)),
        ] {
            part.append_to(&mut text, ui.style(), FontSelection::Default, Align::Center);
        }
        let label = ui
            .add(Label::new(ui.painter().layout_job(text)).sense(Sense::click()))
            .on_hover_text(ty.short().to_string());
        if self.document.level.is_some() {
            label.context_menu(|ui| menus::on_port(ui, self.document, output.into()));
        }
        let is_greyed_out = self.is_greyed_out(canvas, Pin::Out(pin.id));
        self.state
            .pins
            .circle(Pin::Out(pin.id), if is_greyed_out { GREYED_OUT } else { color_of(&ty) })
    }

    fn current_transform(&mut self, to_screen: &mut TSTransform, _: &mut Canvas) {
        if !std::mem::replace(&mut self.state.was_shown, true) {
            *to_screen = TSTransform::from_translation(FIRST_OFFSET);
        }
    }

    fn has_footer(&mut self, card: &Card) -> bool {
        self.worker.previews.contains_key(&card.id) || !self.troubles(card.id).is_empty()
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
            self.worker.previews.get(&canvas[node].id).map(|preview| ui.image(preview));
            for trouble in self.troubles(canvas[node].id) {
                ui.add(Label::new(RichText::new(trouble).color(RED)).wrap());
            }
        });
    }

    fn connect(&mut self, from: &OutPin, to: &InPin, canvas: &mut Canvas) {
        self.document.edit(|graph| {
            wire(
                graph,
                canvas[from.id.node].output(from.id.output),
                canvas[to.id.node].input(to.id.input),
            )
        });
    }

    fn disconnect(&mut self, _: &OutPin, to: &InPin, canvas: &mut Canvas) {
        self.drop_inputs(to, canvas);
    }

    fn drop_inputs(&mut self, pin: &InPin, canvas: &mut Canvas) {
        if !pin.remotes.is_empty() {
            self.document.edit(|graph| graph.disconnect(canvas[pin.id.node].input(pin.id.input)));
        }
    }

    fn drop_outputs(&mut self, pin: &OutPin, canvas: &mut Canvas) {
        self.document.edit(|graph| {
            graph.batch(|edit| {
                pin.remotes
                    .iter()
                    .try_for_each(|to| edit.disconnect(canvas[to.node].input(to.input)))
            })
        });
    }

    fn has_graph_menu(&mut self, _: Pos2, _: &mut Canvas) -> bool {
        true
    }

    fn show_graph_menu(&mut self, position: Pos2, ui: &mut Ui, _: &mut Canvas) {
        menus::add_any(ui, self.document, position);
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
        let port = match pins {
            AnyPins::Out(&[from, ..]) => canvas
                .get_node(from.node)
                .filter(|it| from.output < it.counts().1)
                .map(|it| it.output(from.output).into()),
            AnyPins::In(&[to, ..]) => canvas
                .get_node(to.node)
                .filter(|it| to.input < it.counts().0)
                .map(|it| it.input(to.input).into()),
            _ => None,
        };
        port.into_iter().for_each(|port| menus::add_wired(ui, self.document, position, port));
    }

    fn has_node_menu(&mut self, _: &Card) -> bool {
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
        menus::on_node(ui, self.document, self.plugin, canvas[node].id, &self.state.selected);
    }
}
