//! What is drawn over the picture: words, lines in the scene, and handles to drag.

use std::f32::consts::TAU;

use egui::{Align2, Color32, CursorIcon, FontId, Pos2, Rect, Sense, Shape, Ui, vec2};
use glam::{Vec2, Vec3};
use renderer::Camera;

use super::style::ACCENT;

const RADIUS: f32 = 10.0;

/// Words on a dark ground.
pub fn tag(ui: &Ui, at: Pos2, anchor: Align2, text: &str) {
    let width = (ui.max_rect().width() - 28.0).max(40.0);
    let galley = ui.painter().layout(text.into(), FontId::proportional(13.0), Color32::from_gray(235), width);
    let rect = anchor.anchor_size(at, galley.size());
    ui.painter().rect_filled(rect.expand2(vec2(6.0, 3.0)), 4.0, Color32::from_black_alpha(170));
    ui.painter().galley(rect.min, galley, Color32::WHITE);
}

/// The view at `rect`, as this camera sees the world.
pub struct Overlay<'a> {
    pub ui: &'a Ui,
    pub rect: Rect,
    pub camera: Camera,
}

/// A handle that has just been moved.
pub struct Drag {
    /// The rays through where it was, and through where it is now.
    pub rays: [(Vec3, Vec3); 2],
}

impl Drag {
    /// Where those meet a plane, unless they only graze it.
    pub fn on_plane(&self, point: Vec3, normal: Vec3) -> Option<[Vec3; 2]> {
        let [from, to] = self.rays.map(|(origin, direction)| {
            let distance = (point - origin).dot(normal) / direction.dot(normal);
            (direction.normalize().dot(normal).abs() > 0.02 && distance > 0.0).then(|| origin + distance * direction)
        });
        Some([from?, to?])
    }
}

impl Overlay<'_> {
    fn place(&self, point: Vec3) -> Option<Pos2> {
        let uv = self.camera.project(point, self.rect.aspect_ratio())?;
        Some(self.rect.lerp_inside(vec2(uv.x, uv.y)))
    }

    /// The level direction toward the camera.
    pub fn toward(&self) -> Vec3 {
        (self.camera.eye - self.camera.target).with_y(0.0).normalize_or(Vec3::Z)
    }

    pub fn line(&self, points: impl IntoIterator<Item = Vec3>) {
        let Some(points) = points.into_iter().map(|point| self.place(point)).collect::<Option<Vec<_>>>() else {
            return;
        };
        let painter = self.ui.painter().with_clip_rect(self.rect);
        painter.add(Shape::line(points.clone(), (3.0, Color32::from_black_alpha(70))));
        painter.add(Shape::line(points, (1.2, Color32::from_white_alpha(220))));
    }

    /// This share of a level circle, about its point that is nearest to the camera.
    pub fn arc(&self, centre: Vec3, radius: f32, share: f32) {
        let point = |step: u8| centre + radius * self.toward().rotate_y(TAU * share * (f32::from(step) / 64.0 - 0.5));
        self.line((0..=64).map(point));
    }

    /// A handle with this sign on it. `tip` says what it does, and tells it from the others.
    pub fn handle(&self, point: Vec3, sign: &str, tip: &str) -> Option<Drag> {
        let (at, id) = (self.place(point)?, self.ui.scope_id().with(tip));
        let area = Rect::from_center_size(at, egui::Vec2::splat(2.4 * RADIUS)).intersect(self.rect);
        let response = self.ui.interact(area, id, Sense::drag()).on_hover_cursor(CursorIcon::Grab);
        let painter = self.ui.painter().with_clip_rect(self.rect);
        let is_lit = response.hovered() || response.dragged();
        painter.circle(at, RADIUS, if is_lit { ACCENT } else { Color32::from_gray(40) }, (1.5, Color32::WHITE));
        painter.text(at, Align2::CENTER_CENTER, sign, FontId::proportional(13.0), Color32::WHITE);
        let (pointer, moved) = (response.interact_pointer_pos(), response.drag_delta());
        response.on_hover_text(tip);
        let ray = |at: Pos2| {
            let uv = (at - self.rect.min) / self.rect.size();
            self.camera.ray(Vec2::new(uv.x, uv.y), self.rect.aspect_ratio())
        };
        pointer.filter(|_| moved != egui::Vec2::ZERO).map(|now| Drag { rays: [ray(now - moved), ray(now)] })
    }
}
