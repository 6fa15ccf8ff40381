//! "Render picture…": its settings, and its progress.

use std::time::Duration;

use egui::{Align2, Color32, DragValue, Key, ProgressBar, Rect, Ui, vec2};
use glam::Vec3;
use scene::Slot;

use super::row::row;
use super::{handles, values};
use crate::cli::LARGEST_SIDE;
use crate::output::MOST_FRAMES;
use crate::tiles::{Series, Varied};
use crate::window::action::{Action, Purpose, Question};
use crate::window::session::Session;
use crate::window::viewport::Export;

const SIZES: [(&str, [u32; 2]); 4] =
    [("720p", [1280, 720]), ("1080p", [1920, 1080]), ("4K", [3840, 2160]), ("square", [2048, 2048])];
const QUALITIES: [(&str, Option<u32>); 4] =
    [("real-time", None), ("draft", Some(16)), ("good", Some(128)), ("best", Some(1024))];
const TURNTABLE_FRAMES: u32 = 72;

/// A row for what varies across a sheet of test tiles, and then one for what varies down it.
fn tiles(ui: &mut Ui, [across, down]: &mut [Option<Series>; 2]) {
    let tip = "A labelled grid in which a parameter of the top coat or of the clay varies.";
    row(ui, ("Test tiles", tip), |ui| series(ui, "across", across));
    if across.is_some() {
        row(ui, ("", ""), |ui| series(ui, "down", down));
    } else {
        *down = None;
    }
}

fn series(ui: &mut Ui, way: &str, series: &mut Option<Series>) {
    let name = series.map_or(format!("nothing {way}"), |own| own.varied.key().into());
    egui::ComboBox::from_id_salt(way).width(110.0).truncate().selected_text(name).show_ui(ui, |ui| {
        ui.selectable_value(series, None, "nothing");
        for varied in Varied::all() {
            if ui.selectable_label(series.is_some_and(|own| own.varied == varied), varied.key()).clicked() {
                *series = Some(Series::usual(varied));
            }
        }
    });
    let Some(Series { varied, ends, count }) = series else { return };
    for end in ends {
        match varied.slot.is_color() && varied.slot != Slot::Haze {
            true => _ = values::swatch(ui, end),
            false if values::typed(ui, varied.slot, &mut end.x) => *end = Vec3::splat(end.x),
            false => {}
        }
    }
    ui.add(DragValue::new(count).range(Series::COUNTS).suffix(" tiles"));
}

/// Marks on the view at `rect` what the picture will hold. It has the view's height, and a width of its own.
pub fn crop(ui: &Ui, rect: Rect, [width, height]: [u32; 2]) {
    let frame = Rect::from_center_size(rect.center(), vec2(width as f32 / height as f32, 1.0) * rect.height());
    let painter = ui.painter().with_clip_rect(rect);
    for side in [rect.with_max_x(frame.left()), rect.with_min_x(frame.right())].into_iter().filter(Rect::is_positive) {
        painter.rect_filled(side, 0.0, Color32::from_black_alpha(200));
    }
    painter.rect_stroke(frame, 0.0, (2.0, Color32::WHITE), egui::StrokeKind::Inside);
    if frame.width() > rect.width() + 1.0 {
        let text = format!("The picture is {:.0}% wider than this view.", 100.0 * (frame.width() / rect.width() - 1.0));
        handles::tag(ui, rect.center_bottom() - vec2(0.0, 44.0), Align2::CENTER_BOTTOM, &text);
    }
}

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
    if settings.turntable.is_none() {
        tiles(ui, &mut settings.tiles);
    }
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
