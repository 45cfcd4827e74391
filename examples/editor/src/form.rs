//! The widget for an input. It knows no node: the graph says what to draw.

use crate::dialog::Dialog;
use std::ops::Bound;

use eframe::egui::{ComboBox, DragValue, Slider, SliderClamping, TextEdit, Ui};
use navi::Type;
use navi::graph::{Control, Graph, Input, PortDefinition};

/// A new value, and whether it only goes on with a drag or a word.
pub struct Entered {
    pub value: Type,
    pub goes_on: bool,
}

pub fn text_meta(port: &PortDefinition, key: &str) -> Option<String> {
    port.meta(key)?.as_str().map(str::to_owned)
}

pub fn show(
    ui: &mut Ui,
    graph: &Graph,
    input: Input<'_>,
    port: &PortDefinition,
    dialog: &mut Dialog,
) -> Option<Entered> {
    let current = graph.value(input).ok()?.or_else(|| port.default()).unwrap_or(Type::never());
    match graph.control(input).ok()? {
        Control::Number { min, max, step, .. } => {
            let end = |bound, inwards: f64| match bound {
                Bound::Included(at) => at,
                Bound::Excluded(at) => at + inwards * step.unwrap_or(0.01),
                Bound::Unbounded => -inwards * f64::INFINITY,
            };
            let (range, unit) =
                (end(min, 1.0)..=end(max, -1.0), text_meta(port, "unit").unwrap_or_default());
            let mut number = current.as_number().unwrap_or(0.0);
            let decimals = if step.is_some_and(|it| it.fract() == 0.0) { 0 } else { 2 };
            // A value that no longer fits is shown as it is, and not pulled into the range.
            let response = if range.end() - range.start() <= 512.0 {
                ui.spacing_mut().slider_width = 70.0;
                ui.add(
                    Slider::new(&mut number, range)
                        .step_by(step.unwrap_or(0.0))
                        .max_decimals(decimals)
                        .suffix(unit)
                        .clamping(SliderClamping::Edits),
                )
            } else {
                ui.add(
                    DragValue::new(&mut number)
                        .range(range)
                        .clamp_existing_to_range(false)
                        .speed(step.unwrap_or(0.1))
                        .max_decimals(decimals)
                        .suffix(unit),
                )
            };
            response.changed().then(|| Entered {
                value: number.into(),
                goes_on: response.dragged() || response.has_focus(),
            })
        }
        Control::Toggle => {
            let mut is_on = current.as_bool().unwrap_or(false);
            ui.checkbox(&mut is_on, "")
                .changed()
                .then(|| Entered { value: is_on.into(), goes_on: false })
        }
        control @ (Control::Text | Control::File { .. }) => {
            let mut text = current.as_str().unwrap_or_default().to_owned();
            if let Control::File { endings, .. } = control
                && ui.button("…").on_hover_text("Choose a file").clicked()
            {
                dialog.ask_for_input(input, endings);
            }
            ui.add(TextEdit::singleline(&mut text).desired_width(130.0))
                .changed()
                .then(|| Entered { value: text.into(), goes_on: true })
        }
        Control::Choice(options) => {
            let chosen = options.iter().find(|it| *it.value() == current).map(ToString::to_string);
            let menu = ComboBox::from_id_salt(input)
                .selected_text(chosen.unwrap_or_default())
                .show_ui(ui, |ui| {
                    let is_clicked = |it: &&navi::graph::Choice| {
                        let row = ui.selectable_label(*it.value() == current, it.to_string());
                        if it.docs().is_empty() { row } else { row.on_hover_text(it.docs()) }
                            .clicked()
                    };
                    options.iter().filter(is_clicked).last()
                });
            Some(Entered { value: menu.inner??.value().clone(), goes_on: false })
        }
        _ => None,
    }
}
