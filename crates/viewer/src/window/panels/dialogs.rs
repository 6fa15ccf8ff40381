//! Questions that must be answered, and the list of shortcuts.

use std::path::PathBuf;

use egui::{Id, Key, Modal, Ui};
use scene::{Slot, library};

use super::{menu, parameter, render};
use crate::link;
use crate::window::action::{Action, Place, Purpose, Question, Taking, Use};
use crate::window::loader::mesh_label;
use crate::window::recovery::{self, Abandoned};
use crate::window::session::Session;

const MOUSE: [(&str, &str); 8] = [
    ("Orbit", "Drag"),
    ("Pan", "Right drag, or Shift and drag"),
    ("Zoom", "Wheel or pinch"),
    ("Turn the environment", "Alt and drag"),
    ("Move the sun", "Ctrl and drag"),
    ("Select a material or an object", "Click the mesh"),
    ("Type a value", "Click its number"),
    ("Open any file", "Drop it on the window"),
];

pub fn show(ui: &Ui, session: &mut Session, help: &mut bool) {
    *help &= !ui.input(|input| input.key_pressed(Key::Escape));
    let window = egui::Window::new("Shortcuts")
        .open(help)
        .collapsible(false)
        .resizable(false)
        .vscroll(true)
        .default_height(520.0);
    window.anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0]).show(ui.ctx(), |ui| {
        egui::Grid::new("shortcuts").striped(true).show(ui, |ui| {
            let keys: Vec<_> =
                menu::ITEMS.iter().map(|item| (item.name, ui.ctx().format_shortcut(&item.keys))).collect();
            for (name, keys) in MOUSE.map(|(name, how)| (name, how.to_owned())).into_iter().chain(keys) {
                ui.label(name);
                ui.strong(keys);
                ui.end_row();
            }
        });
    });

    let Some(question) = session.questions.pop_front() else { return };
    let cancel = match question {
        Question::Restore(_) => "Ask again next time",
        Question::Beside(_) => "Use the mesh as it is",
        Question::Conflict(None) => "Decide later",
        _ => "Cancel",
    };
    let modal = Modal::new(Id::unique("question")).show(ui.ctx(), |ui| {
        ui.set_width(400f32.min(ui.ctx().content_rect().width() - 40.0).max(40.0));
        let unanswered = match question {
            Question::Unsaved(action) => unsaved(ui, session, action),
            Question::Overwrite(path, after) => overwrite(ui, session, path, after),
            Question::Conflict(after) => conflict(ui, session, after),
            Question::Restore(folder) => restore(ui, session, folder),
            Question::Beside(path) => beside(ui, session, path),
            Question::SaveFirst(size) => save_first(ui, session, size),
            Question::Picture => render::settings(ui, session),
            Question::Replace(path) => replace(ui, session, path),
            Question::Slot(path) => slot(ui, session, path),
            Question::Glaze(name) => glaze(ui, session, name),
            Question::Site(address) => site(ui, session, address),
            Question::Path(purpose, typed) => path(ui, session, purpose, typed),
        };
        ui.separator();
        unanswered.filter(|_| !ui.button(cancel).clicked())
    });
    let closed = modal.should_close();
    match modal.inner.filter(|_| !closed) {
        Some(question) => session.questions.push_front(question),
        None => ui.ctx().request_repaint(),
    }
}

/// Two buttons. Returns whether it was the first that was chosen, which Enter chooses too.
fn either(ui: &mut Ui, safe: &str, other: &str) -> Option<bool> {
    let (safe, other) = ui.horizontal(|ui| (ui.button(safe).clicked(), ui.button(other).clicked())).inner;
    let entered = ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
    (safe || other || entered).then_some(!other)
}

fn unsaved(ui: &mut Ui, session: &mut Session, action: Action) -> Option<Question> {
    ui.heading("Save your changes?");
    ui.label("The objects, the materials or the light have edits that are in no file.");
    match either(ui, "Save", "Don't save") {
        Some(true) => session.perform(Action::Save(Some(Box::new(action)))),
        Some(false) => session.perform(action),
        None => return Some(Question::Unsaved(action)),
    }
    None
}

fn overwrite(ui: &mut Ui, session: &mut Session, path: PathBuf, after: Option<Box<Action>>) -> Option<Question> {
    ui.heading(format!("Replace what is in {}?", scene::files::name(&path)));
    ui.label("It holds text that this window has not loaded, which saving there would lose.");
    ui.label("If it has a mistake, cancel and mend it: it then loads by itself, and your edits stay.");
    match either(ui, "Save as another file…", "Replace it") {
        Some(true) => session.perform(Action::Choose(Purpose::Save(after))),
        Some(false) => session.perform(Action::Overwrite(path, after)),
        None => return Some(Question::Overwrite(path, after)),
    }
    None
}

fn conflict(ui: &mut Ui, session: &mut Session, after: Option<Box<Action>>) -> Option<Question> {
    ui.heading("Which version do you want?");
    let conflicts = session.document()?.conflicts();
    let names: Vec<&str> = conflicts
        .materials
        .iter()
        .map(String::as_str)
        .chain(conflicts.objects.then_some("the objects"))
        .chain(conflicts.light.then_some("the light"))
        .collect();
    ui.label(format!("The file has changed what you have also edited here: {}.", names.join(", ")));
    let answer = if names.is_empty() { Some(true) } else { either(ui, "Keep my edits", "Take the file's") };
    let Some(keeps_edits) = answer else { return Some(Question::Conflict(after)) };
    session.perform(Action::Settle { takes_file: !keeps_edits });
    after.into_iter().for_each(|after| session.perform(*after));
    None
}

fn restore(ui: &mut Ui, session: &mut Session, folder: Abandoned) -> Option<Question> {
    ui.heading("Restore your unsaved edits?");
    let age = match folder.written.elapsed().unwrap_or_default().as_secs() / 60 {
        0..2 => "a moment".into(),
        minutes @ 2..120 => format!("{minutes} minutes"),
        minutes @ 120..2880 => format!("{} hours", minutes / 60),
        minutes => format!("{} days", minutes / 1440),
    };
    let mesh = mesh_label(folder.sources.mesh.as_ref());
    ui.label(format!("Celadon ended before your edits to {mesh}, made {age} ago, were saved."));
    match either(ui, "Restore", "Discard them") {
        Some(true) => session.perform(Action::Restore(folder)),
        Some(false) => {
            folder.discard();
            return Abandoned::newest(&recovery::root(&platform::disk::state_folder())).map(Question::Restore);
        }
        None => return Some(Question::Restore(folder)),
    }
    None
}

fn beside(ui: &mut Ui, session: &mut Session, path: PathBuf) -> Option<Question> {
    ui.heading(format!("Use {}?", scene::files::name(&path)));
    ui.label("This material file lies beside the mesh, under the same name.");
    match either(ui, "With its light and camera", "Only its materials") {
        Some(whole) => session.perform(Action::Take(path, if whole { Taking::ForThisMesh } else { Taking::Materials })),
        None => return Some(Question::Beside(path)),
    }
    None
}

fn save_first(ui: &mut Ui, session: &mut Session, size: [u32; 2]) -> Option<Question> {
    ui.heading("Save first?");
    ui.label("A command can only name materials that are a preset or in a file.");
    let after = Some(Box::new(Action::CopyCommand(size)));
    match either(ui, "Save", "Save as…") {
        Some(true) => session.perform(Action::Save(after)),
        Some(false) => session.perform(Action::Choose(Purpose::Save(after))),
        None => return Some(Question::SaveFirst(size)),
    }
    None
}

fn replace(ui: &mut Ui, session: &mut Session, path: PathBuf) -> Option<Question> {
    ui.heading(format!("Replace {}?", scene::files::name(&path)));
    let is_gltf = scene::gltf_export::EXTENSIONS.contains(&scene::files::extension(&path).as_str());
    ui.label(match is_gltf {
        true => "There is already a file of that name.",
        false => "There is already a picture of that name, or a numbered frame of it.",
    });
    match either(ui, "Choose another name…", "Replace it") {
        Some(true) => session.perform(Action::Choose(if is_gltf { Purpose::Gltf } else { Purpose::Picture })),
        Some(false) => session.perform(if is_gltf { Action::Export(path) } else { Action::Render(path) }),
        None => return Some(Question::Replace(path)),
    }
    None
}

fn slot(ui: &mut Ui, session: &mut Session, path: PathBuf) -> Option<Question> {
    ui.heading(format!("Use {} for", scene::files::name(&path)));
    let coats = session.scene.as_ref().map_or(0, |scene| scene.document.edited().coats.len());
    ui.strong("Decoration, which needs no UVs");
    let mut chosen = either(ui, "Under the glaze", "In gold over the glaze")
        .map(|is_under| if is_under { Use::Underglaze } else { Use::Overglaze });
    for coat in (0..coats).map(Some).chain([None]) {
        ui.strong(coat.map_or("Base".into(), |coat| format!("Coat {}", coat + 1)));
        ui.horizontal_wrapped(|ui| {
            let slots = if coat.is_some() { &Slot::COAT[..] } else { &Slot::BASE[..] };
            chosen = slots
                .iter()
                .filter(|&&slot| ui.button(parameter::words(slot).0).clicked())
                .last()
                .map(|&slot| Use::Texture(Place { coat, slot }))
                .or(chosen);
        });
    }
    let Some(wanted) = chosen else { return Some(Question::Slot(path)) };
    session.request(Action::Assign(wanted, path));
    None
}

fn glaze(ui: &mut Ui, session: &mut Session, mut name: String) -> Option<Question> {
    ui.heading("Save to your glazes");
    ui.label("It will stand beside the presets, and the commands take its name after --material.");
    if let Some(scene) = session.scene.as_mut().filter(|scene| scene.document.selected_zone().is_some()) {
        ui.label("A zone is selected, so this saves that zone's glaze alone.");
        scene.document.zone.take_if(|_| ui.button("Save the material with all its zones").clicked());
    }
    let entered = ui.input(|input| input.key_pressed(Key::Enter));
    ui.add(egui::TextEdit::singleline(&mut name).hint_text("Its name").desired_width(f32::INFINITY)).request_focus();
    let is_chosen = match library::place(&name) {
        // Enter must not replace a glaze by accident.
        Ok(path) if platform::exists(&path) => ui.button("Replace your glaze of that name").clicked(),
        Ok(_) => ui.button("Save").clicked() || entered,
        Err(remedy) => {
            ui.weak(remedy);
            false
        }
    };
    if !is_chosen {
        return Some(Question::Glaze(name));
    }
    session.request(Action::SaveGlaze(name));
    None
}

fn site(ui: &mut Ui, session: &mut Session, mut address: String) -> Option<Question> {
    ui.heading("Copy link");
    ui.label("The link opens this view in a browser. Type the address that Celadon's site is published at.");
    let entered = ui.input(|input| input.key_pressed(Key::Enter));
    let field = egui::TextEdit::singleline(&mut address).hint_text("https://").desired_width(f32::INFINITY);
    ui.add(field).request_focus();
    let is_address = link::site(&address).is_some();
    if !(ui.add_enabled(is_address, egui::Button::new("Copy")).clicked() || (entered && is_address)) {
        return Some(Question::Site(address));
    }
    session.request(Action::CopyLink(address));
    None
}

fn path(ui: &mut Ui, session: &mut Session, purpose: Purpose, mut typed: String) -> Option<Question> {
    let saving = purpose.is_saving();
    ui.heading(if saving { "Save as" } else { "Open a file" });
    ui.label("No file dialog appeared, so type the path. Installing zenity or xdg-desktop-portal brings one.");
    let entered = ui.input(|input| input.key_pressed(Key::Enter));
    ui.add(egui::TextEdit::singleline(&mut typed).desired_width(f32::INFINITY)).request_focus();
    if !(ui.button(if saving { "Save" } else { "Open" }).clicked() || entered) || typed.trim().is_empty() {
        return Some(Question::Path(purpose, typed));
    }
    session.use_path(purpose, typed.trim().into(), false);
    None
}
