//! Drives the editor with a pointer, without a window.

use std::time::Duration;
use std::{fs, thread};

use eframe::egui::accesskit::Role;
use eframe::egui::{
    Color32, Event, Key, Modifiers, OutputCommand, PointerButton, Pos2, pos2, vec2,
};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use egui_snarl::{InPinId, OutPinId};
use navi::Type;
use navi::graph::NodeId;
use tempfile::TempDir;

use crate::Editor;
use crate::pins::Pin;
use crate::viewer::{FIRST_OFFSET, GREYED_OUT};

const PLUGIN: &str = include_str!("../plugin.navi");

struct User {
    harness: Harness<'static, Editor>,
    folder: TempDir,
}

impl User {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("plugin.navi"), PLUGIN).unwrap();
        let editor = Editor::new(folder.path().join("plugin.navi")).unwrap();
        let harness = Harness::builder()
            .with_size(vec2(1400.0, 760.0))
            .build_ui_state(|ui, editor: &mut Editor| editor.show(ui), editor);
        let mut user = Self { harness, folder };
        user.wait();
        user
    }

    /// Until the previews have followed.
    fn wait(&mut self) {
        for _ in 0..3000 {
            self.harness.run_steps(3);
            if !self.harness.state().worker.is_busy() {
                return self.harness.run_steps(3);
            }
            thread::sleep(Duration::from_millis(10));
        }
        panic!("the run never ends");
    }

    fn path(&self, name: &str) -> String {
        self.folder.path().join(name).display().to_string()
    }

    fn card(&self, name: &str) -> (egui_snarl::NodeId, NodeId) {
        let Editor { canvas, document, .. } = self.harness.state();
        let mut cards = canvas.node_ids().map(|(place, card)| (place, card.id));
        cards.find(|it| document.graph.definition(it.1).unwrap().name() == name).unwrap()
    }

    fn input(&self, node: &str, input: usize) -> (Pos2, Color32) {
        self.drawn(Pin::In(InPinId { node: self.card(node).0, input }))
    }

    fn output(&self, node: &str) -> Pos2 {
        self.drawn(Pin::Out(OutPinId { node: self.card(node).0, output: 0 })).0
    }

    fn drawn(&self, pin: Pin) -> (Pos2, Color32) {
        let (rect, color) = self.harness.state().viewer.pins.drawn.borrow()[&pin];
        (rect.center(), color)
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.harness.hover_at(from);
        self.harness.run_steps(2);
        self.harness.drag_at(from);
        self.harness.run_steps(2);
        for position in [from.lerp(to, 0.5), to] {
            self.harness.hover_at(position);
            self.harness.run_steps(2);
        }
    }

    fn drag_and_drop(&mut self, from: Pos2, to: Pos2) {
        self.drag(from, to);
        // The harness's own `drop_at` also takes the pointer away, which a user does not.
        let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
        self.harness.event(Event::PointerButton { pos: to, button, pressed: false, modifiers });
        self.wait();
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_role_and_label(Role::Button, label).click();
        self.wait();
    }

    fn title(&self, node: &str) -> Pos2 {
        self.harness.get_by_role_and_label(Role::Label, node).rect().center() + FIRST_OFFSET
    }

    fn choose(&mut self, node: &str, command: &str) {
        let (pos, button, modifiers) =
            (self.title(node), PointerButton::Secondary, Modifiers::NONE);
        self.harness.hover_at(pos);
        for pressed in [true, false] {
            self.harness.step();
            self.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
        }
        self.wait();
        self.click(command);
    }

    fn select(&mut self, node: &str) {
        let (pos, button, modifiers) = (self.title(node), PointerButton::Primary, Modifiers::SHIFT);
        self.harness.hover_at(pos);
        for pressed in [true, false] {
            self.harness.step();
            self.harness.event_modifiers(
                Event::PointerButton { pos, button, pressed, modifiers },
                modifiers,
            );
        }
        self.wait();
    }

    fn sees(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    fn preview_size(&self, node: &str) -> Option<[usize; 2]> {
        self.harness.state().worker.previews.get(&self.card(node).1).map(|it| it.size())
    }

    fn value(&self, node: &str, input: &str) -> Option<Type> {
        self.harness.state().document.graph.value(self.card(node).1.input(input)).unwrap()
    }

    fn with_path(&mut self, name: &str, button: &str) {
        self.harness.state_mut().path = self.path(name);
        self.wait();
        self.click(button);
    }
}

#[test]
fn outputs_show_their_types_formulas_and_previews() {
    let user = User::new();
    assert!(user.sees("width: 280") && user.sees("width: photo.width + 16"));
    assert_eq!((user.preview_size("Crop"), user.preview_size("Pad")), (Some([168, 96]), None));
}

#[test]
fn a_wire_that_does_not_fit_is_greyed_out_and_refused_with_its_reason() {
    let mut user = User::new();
    let (wires, (mask, color)) =
        (user.harness.state().canvas.wires().count(), user.input("ApplyMask", 1));
    assert_ne!(color, GREYED_OUT);
    user.drag_and_drop(user.output("Rotate"), mask);
    assert!(user.sees("`mask` needs an image with"));
    assert_eq!(user.harness.state().canvas.wires().count(), wires);
    user.drag(user.output("Rotate"), pos2(700.0, 700.0));
    assert_eq!(user.input("ApplyMask", 1).1, GREYED_OUT);
    assert_ne!(user.input("Pad", 0).1, GREYED_OUT);
}

#[test]
fn a_variadic_input_always_has_one_free_slot() {
    let mut user = User::new();
    assert!(user.sees("images 3") && !user.sees("images 4"));
    user.drag_and_drop(user.output("Crop"), user.input("Strip", 2).0);
    assert!(user.sees("images 4") && !user.sees("images 5") && user.sees("width: 912"));
}

#[test]
fn a_dropped_wire_offers_only_the_nodes_that_take_it() {
    let mut user = User::new();
    user.drag_and_drop(user.output("Crop"), pos2(700.0, 330.0));
    assert!(!user.sees("TextLength"));
    user.click("Dimensions");
    assert!(user.sees("area  44800"));
}

#[test]
fn a_form_edits_its_input_and_a_whole_drag_is_undone_at_once() {
    let mut user = User::new();
    let field = user.harness.get_by_value("20px").rect().center() + FIRST_OFFSET;
    user.drag_and_drop(field, field + vec2(200.0, 0.0));
    assert!(user.sees("The crop leaves no pixels") && user.preview_size("Rotate").is_none());
    user.click("Undo");
    assert_eq!(
        (user.value("Crop", "amount"), user.preview_size("Crop")),
        (Some(20.into()), Some([168, 96]))
    );
    user.click("Redo");
    assert!(user.sees("The crop leaves no pixels"));
}

#[test]
fn nodes_are_grouped_entered_and_bypassed() {
    let mut user = User::new();
    user.choose("Crop", "Group");
    user.choose("Group", "Bypass");
    assert_eq!(user.preview_size("Group"), user.preview_size("Sample"));
    user.choose("Group", "Enter");
    assert!(user.sees("amount") && !user.sees("degrees"));
    user.click("Leave the group");
    user.choose("Group", "Ungroup");
    assert_eq!(user.harness.state().canvas.wires().count(), 8);
}

#[test]
fn a_document_is_saved_over_its_file_and_opened_again() {
    let mut user = User::new();
    fs::write(user.path("graph.json"), "old").unwrap();
    fs::hard_link(user.path("graph.json"), user.path("old.json")).unwrap();
    let (title, place) = (user.title("Pad"), user.output("Pad"));
    user.drag_and_drop(title, title + vec2(0.0, 40.0));
    let moved = user.output("Pad");
    user.with_path("graph.json", "Save document");
    // The new document has taken the name; the old file was never written to.
    assert_eq!(fs::read(user.path("old.json")).unwrap(), b"old");
    user.choose("Pad", "Remove");
    user.with_path("old.json", "Open");
    assert!(user.sees("expected value") && !user.sees("photo.width + 16"));
    user.with_path("graph.json", "Open");
    assert!(user.sees("photo.width + 16") && moved != place && user.output("Pad") == moved);
}

#[test]
fn a_picture_is_opened_and_the_result_is_written() {
    let mut user = User::new();
    image::RgbImage::new(100, 60).save(user.path("in.png")).unwrap();
    user.with_path("in.png", "Open");
    assert!(user.sees("width: 60"));
    let (save, path) = (user.card("Save").1, user.path("out.png"));
    user.harness.state_mut().document.edit(|graph| graph.set(save.input("path"), &*path));
    user.wait();
    assert!(!fs::exists(&path).unwrap());
    user.click("Write results");
    assert_eq!(image::image_dimensions(path).unwrap(), (163, 60));
}

#[test]
fn the_plugin_is_reloaded_when_its_file_changes() {
    let mut user = User::new();
    let (_, brighten) = user.card("Brighten");
    user.harness.state_mut().document.edit(|graph| graph.set(brighten.input("amount"), 100));
    for (text, shown) in [
        (PLUGIN.replace("-128..128", "-50..50"), "but this is 100"),
        (PLUGIN.replace("node Brighten {", "node Brighten"), "plugin.navi:"),
        (String::new(), "the definition of `Brighten` is missing"),
    ] {
        fs::write(user.path("plugin.navi"), text).unwrap();
        user.wait();
        assert!(user.sees(shown), "{shown}");
    }
    fs::write(user.path("plugin.navi"), PLUGIN).unwrap();
    user.wait();
    assert_eq!(
        (user.value("Brighten", "amount"), user.preview_size("Brighten").is_some()),
        (Some(100.into()), true)
    );
}

#[test]
fn the_keys_copy_paste_duplicate_mute_and_delete_the_selection() {
    let mut user = User::new();
    let count = |user: &User| user.harness.state().document.graph.nodes().count();
    let before = count(&user);
    user.select("Crop");
    user.harness.event(Event::Copy);
    user.harness.step();
    let [OutputCommand::CopyText(text)] = &user.harness.output().platform_output.commands[..]
    else {
        panic!("nothing was copied")
    };
    user.harness.event(Event::Paste(text.clone()));
    user.harness.key_press_modifiers(Modifiers::COMMAND, Key::D);
    user.harness.key_press(Key::M);
    user.wait();
    assert_eq!(count(&user), before + 2);
    assert!(
        user.sees("muted")
            && user.preview_size("Rotate").is_none()
            && user.preview_size("Strip").is_some()
    );
    user.harness.key_press(Key::Delete);
    user.wait();
    assert_eq!((count(&user), user.sees("muted")), (before + 1, false));
}

#[test]
fn a_node_is_searched_for_and_its_pins_follow_its_values() {
    let mut user = User::new();
    for (search, x) in [("however many", 700.0), ("resize", 1100.0)] {
        user.drag_and_drop(user.output("Crop"), pos2(x, 600.0));
        user.harness.event(Event::Text(search.into()));
        user.wait();
        user.harness.key_press(Key::Enter);
        user.wait();
    }
    let counts = |user: &User, name| user.harness.state().canvas[user.card(name).0].counts();
    assert_eq!((counts(&user, "Channels"), counts(&user, "Resize")), ((1, 4), (3, 1)));
}

#[test]
fn a_group_is_saved_to_the_library_and_comes_into_the_menu() {
    let mut user = User::new();
    user.choose("Crop", "Group");
    user.choose("Group", "Save to library");
    assert!(
        fs::read_to_string(user.path("plugin.navi"))
            .unwrap()
            .contains("node crop = Crop { image, amount: 20 };")
    );
    assert!(user.harness.state().document.definitions.iter().any(|it| it.name() == "Group"));
}

/// The web example's tests open and save that file too.
#[test]
fn the_sample_document_opens_and_is_saved_as_it_was() {
    let (mut user, text) = (User::new(), include_str!("../sample.json"));
    fs::write(user.path("graph.json"), text).unwrap();
    user.with_path("graph.json", "Open");
    fs::remove_file(user.path("graph.json")).unwrap();
    user.click("Save document");
    assert_eq!(fs::read_to_string(user.path("graph.json")).unwrap(), text);
}
