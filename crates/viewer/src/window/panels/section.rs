//! A cross-section of the stack, and where even light goes in it.

use egui::{Align2, Color32, FontId, Pos2, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};
use glam::Vec3;
use renderer::material::{self, Coloring};
use scene::{Material, Slot};
use shading::Collapsed;

use super::style::COLORS;

pub fn displayed(linear: Vec3) -> Color32 {
    let [r, g, b] = linear.clamp(Vec3::ZERO, Vec3::ONE).to_array();
    egui::Rgba::from_rgb(r, g, b).into()
}

/// The shares of even light that are direct, indirect, and absorbed or passed by glass.
fn shares(material: &Material, collapsed: &Collapsed, albedo: Vec3) -> [f32; 3] {
    let metallic = material.base.metallic.mean(Slot::Metallic).x;
    let direct = Vec3::from(collapsed.direct_albedo()).lerp(material.base.albedo.mean(Slot::Albedo), metallic);
    let diffuse = (1.0 - metallic) * (1.0 - material.base.transmission.mean(Slot::Transmission).x);
    let [direct, indirect] =
        [direct, Vec3::from(collapsed.color(albedo.into())) * diffuse].map(|color| color.element_sum() / 3.0);
    [direct, indirect, (1.0 - direct - indirect).max(0.0)]
}

/// `material` is an effective one, and `collapsed` its solution.
pub fn show(ui: &mut Ui, material: &Material, collapsed: &Collapsed) {
    let (whole, response) = ui.allocate_exact_size(vec2(ui.available_width(), 78.0), Sense::hover());
    response.on_hover_text("Where even light goes, with textures at their means and every coat covering fully.\nIndirect light has reached the base or been scattered by a haze, and direct light has not.");
    let (painter, stack) = (ui.painter_at(whole), material::stack(material));
    let given = material.base.albedo.mean(Slot::Albedo);
    let albedo = Coloring::of_base(material, collapsed).map_or(given, |coloring| coloring.albedo(given));
    let shares = shares(material, collapsed, albedo);

    let slab = Rect::from_min_max(whole.min + vec2(0.0, 26.0), pos2(whole.left() + 190.0, whole.bottom() - 14.0));
    painter.rect_filled(
        Rect::from_min_max(slab.left_bottom(), pos2(slab.right(), whole.bottom())),
        0.0,
        displayed(albedo),
    );
    let thickness = slab.height() / stack.layers.len() as f32;
    let mut down = vec![pos2(slab.left() + 52.0, slab.top())];
    for (index, coat) in stack.layers.iter().enumerate() {
        let top = slab.top() + index as f32 * thickness;
        painter.rect_filled(
            Rect::from_x_y_ranges(slab.x_range(), top..=top + thickness),
            0.0,
            displayed(coat[Slot::Transmittance].powf(2.0) * 0.16),
        );
        // A haze is drawn as specks, more of them the deeper it is.
        let haze = coat[Slot::Haze];
        for speck in 0..(60.0 * haze.max_element().sqrt()).min(400.0) as u16 {
            let [x, y] = [0.754_877_7, 0.569_840_3].map(|step: f32| (step * f32::from(speck)).fract());
            let at = pos2(slab.left() + x * (slab.width() - 36.0), top + 2.0 + y * (thickness - 3.0));
            painter.circle_filled(at, 0.8, displayed(0.7 * haze / haze.max_element()));
        }
        let bump = |step: u8| {
            pos2(slab.left() + 2.5 * f32::from(step), top + 3.0 * coat.alpha().sqrt() * (f32::from(step) * 2.4).sin())
        };
        let has_film = coat[Slot::FilmThickness].x > 0.0;
        let stroke = if has_film { (2.0, Color32::from_rgb(230, 150, 220)) } else { (1.0, Color32::from_gray(200)) };
        painter.add(Shape::line((0..=76).map(bump).collect(), stroke));
        let label = pos2(slab.right() - 3.0, top + 0.5 * thickness);
        painter.text(
            label,
            Align2::RIGHT_CENTER,
            format!("η {:.2}", coat.ior()),
            FontId::proportional(thickness.min(10.5)),
            Color32::from_gray(220),
        );
        // Snell's law, for light at 45°.
        let slope = (std::f32::consts::FRAC_1_SQRT_2 / coat.ior()).min(0.75).asin().tan();
        down.push(down[index] + thickness * vec2(slope, 1.0));
    }
    let (entry, foot) = (down[0], down[stack.layers.len()]);
    let up: Vec<Pos2> = down.iter().rev().map(|point| pos2(2.0 * foot.x - point.x, point.y)).collect();
    let stroke = |part: usize| Stroke::new(1.0 + 2.5 * shares[part].sqrt(), COLORS[part]);
    painter.add(Shape::line([vec![entry - vec2(24.0, 24.0)], down].concat(), (2.0, Color32::WHITE)));
    painter.arrow(entry, vec2(20.0, -20.0), stroke(0));
    painter.arrow(pos2(2.0 * foot.x - entry.x, entry.y), vec2(20.0, -20.0), stroke(1));
    painter.add(Shape::line(up, stroke(1)));

    let rest = if material.base.transmission.is(0.0) { "absorbed" } else { "passed or absorbed" };
    for (part, name) in ["direct", "indirect", rest].into_iter().enumerate() {
        let at = pos2(slab.right() + 14.0, whole.top() + 2.0 + 25.0 * part as f32);
        let width = whole.right() - at.x;
        painter.text(
            at,
            Align2::LEFT_TOP,
            format!("{:.0}% {name}", 100.0 * shares[part]),
            FontId::proportional(12.0),
            COLORS[part],
        );
        painter.rect_filled(Rect::from_min_size(at + vec2(0.0, 16.0), vec2(width, 3.0)), 1.0, Color32::from_gray(50));
        painter.rect_filled(
            Rect::from_min_size(at + vec2(0.0, 16.0), vec2(width * shares[part].min(1.0), 3.0)),
            1.0,
            COLORS[part],
        );
    }
}
