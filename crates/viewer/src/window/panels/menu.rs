//! The menus and their keys.

use egui::containers::menu::{MenuConfig, SubMenuButton};
use egui::{Button, Key, KeyboardShortcut, Modifiers, Ui};
use renderer::{Choice, Compare};
use scene::gltf_export::{Format, Settings};

use super::state::{Drawer, Panels};
use crate::window::action::{Action, Arranging, Purpose, Question, Taking};
use crate::window::session::Session;

type Run = fn(&mut Panels, &mut Session);

pub struct Item {
    menu: &'static str,
    pub name: &'static str,
    pub keys: KeyboardShortcut,
    run: Run,
}

const fn item(menu: &'static str, name: &'static str, modifiers: Modifiers, key: Key, run: Run) -> Item {
    Item { menu, name, keys: KeyboardShortcut::new(modifiers, key), run }
}

fn toggle<T: PartialEq>(value: &mut T, on: T, off: T) {
    *value = if *value == on { off } else { on };
}

const PLAIN: Modifiers = Modifiers::NONE;
const COMMAND: Modifiers = Modifiers::COMMAND;
const SHIFTED: Modifiers = COMMAND.plus(Modifiers::SHIFT);

pub static ITEMS: &[Item] = &[
    item("File", "Open…", COMMAND, Key::O, |_, session| session.request(Action::Choose(Purpose::Open))),
    item("File", "Add a mesh…", COMMAND, Key::M, |_, session| session.request(Action::Choose(Purpose::Object))),
    item("File", "Take materials from…", SHIFTED, Key::O, |_, session| {
        session.request(Action::Choose(Purpose::Materials(Taking::Materials)))
    }),
    item("File", "Lay coats from…", COMMAND, Key::L, |_, session| {
        session.request(Action::Choose(Purpose::Materials(Taking::Coats)))
    }),
    item("File", "Save", COMMAND, Key::S, |_, session| session.request(Action::Save(None))),
    item("File", "Save as…", SHIFTED, Key::S, |_, session| session.request(Action::Choose(Purpose::Save(None)))),
    item("File", "Save to your glazes…", COMMAND, Key::B, |_, session| {
        session.questions.push_back(Question::Glaze(String::new()))
    }),
    item("File", "Render picture…", COMMAND, Key::R, |_, session| session.questions.push_back(Question::Picture)),
    item("File", "Export glTF…", COMMAND, Key::G, |_, session| session.request(Action::Choose(Purpose::Gltf))),
    item("File", "Copy as command", COMMAND, Key::K, |panels, session| {
        session.request(Action::CopyCommand(panels.size))
    }),
    item("File", "Copy link", SHIFTED, Key::L, |_, session| session.ask_for_link()),
    item("File", "Screenshot", PLAIN, Key::F12, |panels, _| panels.screenshot = true),
    // A page cannot close its tab.
    #[cfg(not(target_family = "wasm"))]
    item("File", "Quit", COMMAND, Key::Q, |_, session| session.request(Action::Quit)),
    item("Edit", "Undo", COMMAND, Key::Z, |_, session| session.request(Action::Undo)),
    item("Edit", "Redo", SHIFTED, Key::Z, |_, session| session.request(Action::Redo)),
    item("Edit", "Duplicate the object", COMMAND, Key::D, |_, session| {
        session.request(Action::Arrange(Arranging::Duplicate))
    }),
    item("Edit", "Delete the object", PLAIN, Key::Delete, |_, session| {
        session.request(Action::Arrange(Arranging::Delete))
    }),
    item("View", "Frame the mesh", PLAIN, Key::F, |_, session| session.request(Action::Frame)),
    item("View", "Compare side by side", PLAIN, Key::C, |_, session| {
        toggle(&mut session.view.compare, Compare::Split, Compare::Off)
    }),
    item("View", "Error map", PLAIN, Key::E, |_, session| {
        toggle(&mut session.view.compare, Compare::Error, Compare::Off)
    }),
    item("View", "Plots", PLAIN, Key::P, |panels, _| toggle(&mut panels.drawer, Some(Drawer::Plots), None)),
    item("View", "Timings", PLAIN, Key::T, |panels, _| toggle(&mut panels.drawer, Some(Drawer::Timings), None)),
    item("View", "Side panel", PLAIN, Key::N, |panels, _| panels.hide_side ^= true),
    item("Help", "Shortcuts", PLAIN, Key::F1, |panels, _| panels.help ^= true),
    item("Help", "Self-test", PLAIN, Key::F2, |panels, _| panels.selftest.is_open = true),
];

/// Takes this frame's shortcuts before any widget can. They are to be run after the widgets, so that on a slow frame an
/// undo comes after the click that it undoes.
pub fn shortcuts(ui: &Ui, session: &Session) -> Vec<Run> {
    if !session.questions.is_empty() {
        return Vec::new();
    }
    // While a value is being typed, letters and undo belong to its field, but saving must still work.
    let typing = ui.ctx().text_edit_focused();
    let free = ITEMS.iter().filter(|item| !typing || item.menu == "File");
    // Backwards, because a key with Shift also matches the same key without.
    let pressed = free.rev().filter(|item| ui.input_mut(|input| input.consume_shortcut(&item.keys)));
    let mut runs: Vec<Run> = pressed.map(|item| item.run).collect();
    if !typing && ui.input_mut(|input| input.consume_key(COMMAND, Key::Y)) {
        runs.push(|_, session| session.request(Action::Redo));
    }
    if !typing && ui.input(|input| input.key_pressed(Key::Questionmark) || input.key_pressed(Key::H)) {
        runs.push(|panels, _| panels.help ^= true);
    }
    runs
}

fn recent(ui: &mut Ui, session: &mut Session) {
    ui.add_enabled_ui(!session.recent.paths.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            for path in session.recent.paths.clone() {
                if ui.button(scene::files::name(&path)).on_hover_text(path.display().to_string()).clicked() {
                    session.request(Action::Open(path));
                }
            }
        })
    });
}

fn gltf_settings(ui: &mut Ui, settings: &mut Settings) {
    let stays_open = MenuConfig::new().close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    SubMenuButton::new("glTF options").config(stays_open).ui(ui, |ui| {
        ui.label("Size of baked textures");
        ui.horizontal(|ui| {
            ui.selectable_value(&mut settings.side, None, "auto").on_hover_text("What each one's detail needs");
            for side in [256, 512, 1024, 2048, 4096] {
                ui.selectable_value(&mut settings.side, Some(side), side.to_string());
            }
        });
        ui.label("Their format");
        ui.horizontal(|ui| {
            for &format in Format::ALL {
                ui.selectable_value(&mut settings.format, format, format.name()).on_hover_text(format.about());
            }
        });
        ui.checkbox(&mut settings.prune, "Drop what nothing uses");
    });
}

pub fn bar(ui: &mut Ui, panels: &mut Panels, session: &mut Session) {
    egui::MenuBar::new().ui(ui, |ui| {
        for items in ITEMS.chunk_by(|a, b| a.menu == b.menu) {
            ui.menu_button(items[0].menu, |ui| {
                for item in items {
                    let document = session.document();
                    let enabled = match item.name {
                        "Undo" => document.is_some_and(|document| document.can_undo()),
                        "Redo" => document.is_some_and(|document| document.can_redo()),
                        _ => true,
                    };
                    if ui
                        .add_enabled(
                            enabled,
                            Button::new(item.name).shortcut_text(ui.ctx().format_shortcut(&item.keys)),
                        )
                        .clicked()
                    {
                        (item.run)(panels, session);
                    }
                    match item.name {
                        "Open…" => recent(ui, session),
                        "Export glTF…" => gltf_settings(ui, &mut session.gltf),
                        _ => {}
                    }
                }
            });
        }
        ui.separator();
        for (drawer, name) in [(Drawer::Plots, "Plots"), (Drawer::Timings, "Timings")] {
            if ui.selectable_label(panels.drawer == Some(drawer), name).clicked() {
                toggle(&mut panels.drawer, Some(drawer), None);
            }
        }
        if ui.selectable_label(session.view.compare != Compare::Off, "Compare").clicked() {
            toggle(&mut session.view.compare, Compare::Off, Compare::Split);
        }
    });
}
