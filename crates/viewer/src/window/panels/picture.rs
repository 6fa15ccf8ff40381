//! The viewport: the picture, the mouse over it, and what is written on it.

use std::time::Duration;

use egui::{Align2, Color32, FontId, PointerButton, Rect, Response, Sense, Ui, pos2, vec2};
use glam::Vec2;
use renderer::{Choice, Compare, FADE_SAMPLES, Lighting, Model, is_noisy, material};

use super::handles::tag;
use super::settings;
use crate::window::action::Question;
use crate::window::messages::{Messages, Severity};
use crate::window::session::Session;
use crate::window::viewport::{Status, Viewport};

/// Returns the place for the picture. A click on it moves the highlight of the `aimed` lamp, or else selects.
pub fn show(ui: &mut Ui, session: &mut Session, viewport: &mut Viewport, aimed: Option<usize>) -> Rect {
    let (rect, response) = ui.allocate_exact_size(ui.available_size().max(vec2(1.0, 1.0)), Sense::click_and_drag());
    viewport.size = [rect.width(), rect.height()].map(|side| ((side * ui.pixels_per_point()).round() as u32).max(1));
    let aspect = viewport.size[0] as f32 / viewport.size[1] as f32;
    session.aspect = Some(aspect);
    mouse(ui, &response, session, aspect, aimed);
    comparison(ui, rect, session, &viewport.status);
    if viewport.paused {
        let text = "The GPU fails on this scene. Save your edits, or open another.\nClick to try again";
        viewport.paused =
            !ui.put(Rect::from_center_size(rect.center(), vec2(400.0, 60.0)), egui::Button::new(text)).clicked();
    }
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        tag(ui, rect.center(), Align2::CENTER_CENTER, "Drop a mesh, an environment, a material or a texture");
    }
    let progress: Vec<&str> = session.loader.jobs.progress().chain(viewport.progress()).collect();
    if !progress.is_empty() {
        let dots = ".".repeat(1 + (ui.input(|input| input.time) * 2.0) as usize % 3);
        tag(ui, rect.center_top() + vec2(-90.0, 44.0), Align2::LEFT_TOP, &(progress.join("\n") + &dots));
        ui.ctx().request_repaint_after(Duration::from_millis(500));
    }
    if matches!(session.questions.front(), Some(Question::Picture)) && session.picture.tiles[0].is_none() {
        super::render::crop(ui, rect, session.picture.size);
    }
    super::render::progress(ui, rect, [&viewport.picture_export, &viewport.gltf_export]);
    messages(ui, rect, &mut session.messages);
    rect
}

fn mouse(ui: &Ui, response: &Response, session: &mut Session, aspect: f32, aimed: Option<usize>) {
    let rect = response.rect;
    let Some(scene) = &mut session.scene else { return };
    let (drag, modifiers) = (Vec2::from(<[f32; 2]>::from(response.drag_delta())), ui.input(|input| input.modifiers));
    if drag != Vec2::ZERO {
        if !response.dragged_by(PointerButton::Primary) || modifiers.shift {
            scene.camera.pan(drag / rect.height());
        } else if modifiers.alt {
            session.view.rotation = (session.view.rotation + 0.4 * drag.x + 180.0).rem_euclid(360.0) - 180.0;
        } else if modifiers.ctrl {
            settings::move_sun(&mut session.view, 0.4 * drag);
        } else {
            scene.camera.orbit(0.008 * drag);
        }
    }
    let zoom = ui.input(|input| input.zoom_delta() * (0.002 * input.smooth_scroll_delta.y).exp());
    if response.hovered() && zoom != 1.0 {
        scene.camera.zoom(zoom, scene.document.bounds);
    }
    if let Some(at) = response
        .interact_pointer_pos()
        .filter(|_| response.clicked() && (aimed.is_some() || scene.document.materials.len() > 1))
    {
        let ray = scene.camera.ray(Vec2::from(<[f32; 2]>::from((at - rect.min) / rect.size())), aspect);
        session.loader.pick(scene.document.mesh.clone(), ray, aimed);
    }
}

/// A model's name, with what else should be known about its picture.
fn caption(session: &Session, status: &Status, (model, lighting): (Model, Lighting)) -> String {
    let is_refining =
        lighting == Lighting::Realtime && session.view.is_refined() && status.samples.is_some_and(|n| n > 0);
    let mut caption = match status.samples {
        Some(..FADE_SAMPLES) if is_refining => format!("{}, refining from realtime to traced", model.name()),
        _ if is_refining => format!("{}, traced", model.name()),
        _ => format!("{}, {}", model.name(), lighting.name()),
    };
    if session.view.shading(model).is_matched() {
        caption += ", colour matched to celadon";
    }
    if let Some(samples) =
        status.samples.filter(|_| model.is_stochastic() || lighting == Lighting::Traced || is_refining)
    {
        let noise = status.noise.map(|noise| format!(", noise {:.1}%", 100.0 * noise)).unwrap_or_default();
        let state = match status.settled {
            false => "",
            true if status.is_converged() || samples >= session.view.samples => ", done",
            true => ", refining paused",
        };
        caption += &format!(": {samples} sample{}{noise}{state}", if samples == 1 { "" } else { "s" });
        if let Some(pixels) = status.enlargement {
            caption += &format!(", at 1/{pixels} of the resolution because the GPU is short of memory");
        }
    }
    let materials = session.scene.iter().flat_map(|scene| &scene.document.materials);
    caption += &crate::inputs::unshown(materials.clone(), model).map(|words| format!(": {words}")).unwrap_or_default();
    match materials
        .flat_map(scene::Material::with_glazes)
        .map(|material| material::dropped_coats(material, model))
        .max()
    {
        Some(0) | None => caption,
        Some(dropped) => format!("{caption}: this model has only two coats, so {dropped} more cannot be shown"),
    }
}

fn comparison(ui: &mut Ui, rect: Rect, session: &mut Session, status: &Status) {
    let sides = session.view.sides();
    let [first, second] = [0, sides.len() - 1].map(|side| caption(session, status, sides[side]));
    let (left, right) = (rect.left_top() + vec2(14.0, 12.0), rect.right_top() + vec2(-14.0, 12.0));
    match session.view.compare {
        Compare::Off if session.view.model == Model::Celadon && status.samples.is_none() => return,
        Compare::Off => return tag(ui, left, Align2::LEFT_TOP, &first),
        Compare::Split => {
            let x = egui::lerp(rect.x_range(), session.view.divider);
            let grip = ui.interact(
                Rect::from_x_y_ranges(x - 7.0..=x + 7.0, rect.y_range()),
                ui.scope_id().with("divider"),
                Sense::drag(),
            );
            if let Some(at) = grip.on_hover_cursor(egui::CursorIcon::ResizeHorizontal).interact_pointer_pos() {
                session.view.divider = egui::remap_clamp(at.x, rect.x_range(), 0.02..=0.98);
            }
            ui.painter().vline(x, rect.y_range(), (1.0, Color32::from_white_alpha(150)));
            ui.painter().circle(pos2(x, rect.bottom() - 64.0), 7.0, Color32::from_gray(40), (1.5, Color32::WHITE));
        }
        Compare::Error => legend(ui, rect),
    }
    tag(ui, left, Align2::LEFT_TOP, &first);
    tag(ui, right, Align2::RIGHT_TOP, &second);
    let error = status.error.map_or("Measuring the error".into(), |error| {
        let noisy = if is_noisy(error, status.noise, status.samples.is_some()) { ", still noisy" } else { "" };
        format!("Mean error {:.1}%{noisy}", 100.0 * error)
    });
    tag(ui, rect.center_bottom() - vec2(0.0, 14.0), Align2::CENTER_BOTTOM, &error);
}

fn legend(ui: &Ui, rect: Rect) {
    let bar = Rect::from_min_size(rect.right_center() - vec2(30.0, 80.0), vec2(14.0, 160.0));
    for step in 0..80u8 {
        let [r, g, b] = renderer::heat(f32::from(step) / 79.0);
        let bottom = bar.bottom() - 2.0 * f32::from(step);
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(bar.x_range(), bottom - 2.5..=bottom),
            0.0,
            Color32::from_rgb(r, g, b),
        );
    }
    for share in [0.0, 0.2, 0.4, 0.6, 0.8, 1.0] {
        let at = pos2(bar.left() - 5.0, bar.bottom() - share * bar.height());
        let text = format!("{:.0}%", 100.0 * share * renderer::HOTTEST);
        ui.painter().text(at, Align2::RIGHT_CENTER, text, FontId::proportional(12.0), Color32::from_gray(230));
    }
}

/// Warnings and errors stay until they are dismissed, or their file reads cleanly.
fn messages(ui: &Ui, rect: Rect, messages: &mut Messages) {
    if messages.list.iter().all(|(severity, _)| *severity == Severity::Note) {
        return;
    }
    let area = egui::Area::new(ui.scope_id().with("messages"))
        .pivot(Align2::LEFT_BOTTOM)
        .fixed_pos(rect.left_bottom() + vec2(10.0, -44.0));
    area.show(ui.ctx(), |ui| {
        egui::Frame::popup(ui.style()).show(ui, |ui| {
            ui.set_max_width((rect.width() - 50.0).clamp(60.0, 560.0));
            egui::ScrollArea::vertical().max_height(120.0).show(ui, |ui| {
                for (severity, message) in
                    messages.list.iter().rev().filter(|(severity, _)| *severity != Severity::Note)
                {
                    ui.colored_label(
                        if *severity == Severity::Error { Color32::LIGHT_RED } else { super::style::COLORS[0] },
                        message,
                    );
                }
            });
            if ui.button("Dismiss").clicked() {
                messages.list.clear();
            }
        });
    });
}
