//! "Render picture…": its settings, and its progress.

use std::time::Duration;

use egui::{Align2, DragValue, Key, ProgressBar, Rect, Ui, vec2};

use super::row::row;
use crate::cli::LARGEST_SIDE;
use crate::output::MOST_FRAMES;
use crate::window::action::{Action, Purpose, Question};
use crate::window::session::Session;
use crate::window::viewport::Export;

const SIZES: [(&str, [u32; 2]); 4] =
    [("720p", [1280, 720]), ("1080p", [1920, 1080]), ("4K", [3840, 2160]), ("square", [2048, 2048])];
const QUALITIES: [(&str, Option<u32>); 4] =
    [("real-time", None), ("draft", Some(16)), ("good", Some(128)), ("best", Some(1024))];
const TURNTABLE_FRAMES: u32 = 72;

/// Returns the question while it is unanswered.
pub fn settings(ui: &mut Ui, session: &mut Session) -> Option<Question> {
    let (settings, aspect) = (&mut session.picture, session.aspect.unwrap_or(1.0));
    ui.heading("Render a picture");
    row(ui, ("Size", "In pixels. It shows as much from top to bottom as the window does."), |ui| {
        for (side, prefix) in settings.size.iter_mut().zip(["", "× "]) {
            ui.add(DragValue::new(side).range(1..=LARGEST_SIDE).prefix(prefix));
        }
        if ui.button("Shape of the view").clicked() {
            settings.size[0] = ((settings.size[1] as f32 * aspect).round() as u32).clamp(1, LARGEST_SIDE);
        }
    });
    row(ui, ("", ""), |ui| SIZES.map(|(name, size)| ui.selectable_value(&mut settings.size, size, name)));
    row(ui, ("Quality", "The window's own lighting, or path-traced."), |ui| {
        for (name, samples) in QUALITIES {
            let tip = samples.map_or("As the window is lit".into(), |samples| format!("{samples} paths a pixel"));
            ui.selectable_value(&mut settings.samples, samples, name).on_hover_text(tip);
        }
    });
    row(ui, ("Background", "The ground's shadow is kept, as black with alpha."), |ui| {
        ui.checkbox(&mut settings.transparent, "Transparent")
    });
    row(ui, ("Turntable", "One .gif or .apng file that loops, or numbered .png or .exr files."), |ui| {
        let mut turns = settings.turntable.is_some();
        if ui.checkbox(&mut turns, "Once round the mesh").changed() {
            settings.turntable = turns.then_some(TURNTABLE_FRAMES);
        }
        if let Some(frames) = &mut settings.turntable {
            ui.add(DragValue::new(frames).range(1..=MOST_FRAMES).suffix(" frames"));
        }
    });
    // Enter in a field only ends the typing.
    let was_typing = ui.data_mut(|data| {
        let typing = data.get_temp_mut_or_default::<bool>(egui::Id::unique("typing a setting"));
        std::mem::take(typing)
    });
    let is_typing = ui.ctx().text_edit_focused();
    ui.data_mut(|data| data.insert_temp(egui::Id::unique("typing a setting"), is_typing));
    if ui.button("Render…").clicked()
        || (!was_typing && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter)))
    {
        session.request(Action::Choose(Purpose::Picture));
        return None;
    }
    Some(Question::Picture)
}

/// Over the top of the picture at `rect`.
pub fn progress(ui: &Ui, rect: Rect, exports: [&Export; 2]) {
    let running: Vec<_> = exports.iter().filter_map(|export| Some((export, export.progress()?))).collect();
    if running.is_empty() {
        return;
    }
    let area = egui::Area::new(ui.scope_id().with("rendering")).pivot(Align2::CENTER_TOP);
    area.fixed_pos(rect.center_top() + vec2(0.0, 36.0)).show(ui.ctx(), |ui| {
        egui::Frame::popup(ui.style()).show(ui, |ui| {
            for (export, (doing, share)) in running {
                ui.horizontal(|ui| {
                    ui.add(
                        ProgressBar::new(share).desired_width(240.0).text(format!("{doing}: {:.0}%", 100.0 * share)),
                    );
                    if ui.button("Cancel").clicked() {
                        export.cancel();
                    }
                });
            }
        })
    });
    ui.ctx().request_repaint_after(Duration::from_millis(300));
}
