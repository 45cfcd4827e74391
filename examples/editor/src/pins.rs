//! Where the pins are on the screen, and which one a wire is being dragged from.
//! `egui-snarl` keeps that to itself.

use std::{cell::RefCell, collections::HashMap, rc::Rc};

use eframe::egui::{Color32, Painter, Pos2, Rect, Style, Ui};
use egui_snarl::{
    InPinId, OutPinId,
    ui::{PinInfo, PinWireInfo, SnarlPin, SnarlStyle},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pin {
    In(InPinId),
    Out(OutPinId),
}

#[derive(Default)]
pub struct Pins {
    /// Each pin as it was last drawn.
    pub drawn: Rc<RefCell<HashMap<Pin, (Rect, Color32)>>>,
    pub dragged: Option<Pin>,
    pub hovered: Option<Pin>,
}

impl Pins {
    /// Call this once a frame, before the pins are drawn again.
    pub fn follow_pointer(&mut self, ui: &Ui) {
        let drawn = self.drawn.take();
        let pin_at = |position: Option<Pos2>| {
            let position = position?;
            drawn
                .iter()
                .find(|(_, (rect, _))| rect.expand(3.0).contains(position))
                .map(|(pin, _)| *pin)
        };
        ui.input(|input| {
            let is_dragging = input.pointer.primary_down() && input.pointer.is_decidedly_dragging();
            self.dragged = self
                .dragged
                .or_else(|| pin_at(input.pointer.press_origin()))
                .filter(|_| is_dragging);
            self.hovered = pin_at(input.pointer.hover_pos());
        });
    }

    pub fn circle(&self, pin: Pin, color: Color32) -> impl SnarlPin + use<> {
        Circle { pin, color, drawn: Rc::clone(&self.drawn) }
    }
}

struct Circle {
    pin: Pin,
    color: Color32,
    drawn: Rc<RefCell<HashMap<Pin, (Rect, Color32)>>>,
}

impl SnarlPin for Circle {
    fn draw(
        self,
        snarl_style: &SnarlStyle,
        style: &Style,
        rect: Rect,
        painter: &Painter,
    ) -> PinWireInfo {
        let to_screen =
            painter.ctx().layer_transform_to_global(painter.layer_id()).unwrap_or_default();
        self.drawn.borrow_mut().insert(self.pin, (to_screen * rect, self.color));
        SnarlPin::draw(PinInfo::circle().with_fill(self.color), snarl_style, style, rect, painter)
    }
}
