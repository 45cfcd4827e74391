//! Drives the editor with a pointer, without a window.

use eframe::egui::{Color32, Event, Modifiers, PointerButton, Pos2, pos2, vec2};
use egui_kittest::{Harness, kittest::Queryable};
use egui_snarl::{InPinId, NodeId, OutPinId};

use crate::{Editor, pins::Pin, viewer::GREYED_OUT};

const fn input(node: usize, input: usize) -> Pin {
    Pin::In(InPinId { node: NodeId(node), input })
}

const fn output(node: usize, output: usize) -> Pin {
    Pin::Out(OutPinId { node: NodeId(node), output })
}

const CROP_AMOUNT: Pin = input(1, 1);
const ROTATED: Pin = output(2, 0);
const MASK: Pin = input(3, 1);
const AREA: Pin = output(4, 2);
const HEIGHT: Pin = output(4, 1);

fn open() -> Harness<'static, Editor> {
    let builder = Harness::builder().with_size(vec2(1400.0, 720.0));
    let mut harness =
        builder.build_ui_state(|ui, editor: &mut Editor| editor.show(ui), Editor::new().unwrap());
    harness.run_steps(8);
    harness
}

fn drawn(harness: &Harness<'_, Editor>, pin: Pin) -> (Pos2, Color32) {
    let (rect, color) = harness.state().document.pins.drawn.borrow()[&pin];
    (rect.center(), color)
}

fn drag(harness: &mut Harness<'_, Editor>, from: Pin, to: Pos2) {
    let from = drawn(harness, from).0;
    harness.hover_at(from);
    harness.run_steps(2);
    harness.drag_at(from);
    harness.run_steps(2);
    for position in [from.lerp(to, 0.5), to] {
        harness.hover_at(position);
        harness.run_steps(2);
    }
}

fn drop(harness: &mut Harness<'_, Editor>, at: Pos2) {
    // The harness's own `drop_at` also takes the pointer away, which a user does not.
    let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
    harness.event(Event::PointerButton { pos: at, button, pressed: false, modifiers });
    harness.run_steps(4);
}

#[test]
fn outputs_show_their_types_and_problems() {
    let harness = open();
    assert!(harness.query_by_label("text  \"640x480\"").is_some());
    assert!(harness.query_by_label_contains("width: 624").is_some());
    assert!(harness.query_by_label_contains("width: photo.width + 16").is_some());
    assert!(harness.query_by_label("The crop leaves no pixels").is_some());
}

#[test]
fn dragging_greys_out_the_pins_that_do_not_fit() {
    let mut harness = open();
    assert_ne!(drawn(&harness, MASK).1, GREYED_OUT);
    drag(&mut harness, AREA, pos2(500.0, 650.0));
    assert_eq!(drawn(&harness, MASK).1, GREYED_OUT);
    assert_ne!(drawn(&harness, CROP_AMOUNT).1, GREYED_OUT);
}

#[test]
fn a_refused_wire_shows_its_reason() {
    let mut harness = open();
    let (wires, mask) = (harness.state().canvas.wires().count(), drawn(&harness, MASK).0);
    drag(&mut harness, ROTATED, mask);
    drop(&mut harness, mask);
    assert!(
        harness.query_by_label("`mask` needs an image with 1 channel, but this has 3").is_some()
    );
    assert_eq!(harness.state().canvas.wires().count(), wires);
}

#[test]
fn an_accepted_wire_changes_the_types_downstream() {
    let mut harness = open();
    let degrees = drawn(&harness, input(2, 1)).0;
    drag(&mut harness, HEIGHT, degrees);
    drop(&mut harness, degrees);
    // 624 by 464, turned by 480 degrees.
    assert_eq!(harness.query_all_by_label_contains("width: 714").count(), 2);
}

#[test]
fn a_dropped_wire_offers_only_the_nodes_that_take_it() {
    let (mut harness, empty) = (open(), pos2(1200.0, 620.0));
    drag(&mut harness, output(5, 0), empty);
    drop(&mut harness, empty);
    assert!(harness.query_by_label("Flip").is_none());
    harness.get_by_label("TextLength").click();
    harness.run_steps(4);
    assert!(harness.query_by_label("length  7").is_some());
}
