//! The controls for one number and for one colour.

use std::f32::consts::FRAC_PI_2;

use egui::{Color32, DragValue, Slider, TextEdit, Ui};
use glam::Vec3;
use scene::Slot;

pub const SLIDER_WIDTH: f32 = 140.0;
pub const COMMON_IORS: [(&str, f32); 5] =
    [("air", 1.0), ("water", 1.33), ("glass", 1.5), ("sapphire", 1.77), ("diamond", 2.42)];
/// The share of η's slider that lies below 1, where few coats are.
const BELOW_AIR: f32 = 0.15;
/// The end of the thickness slider. Thicker coats can be typed.
const THICKEST: f32 = 4.0;

/// The ends of a slider that is shorter than its parameter's bounds. Values beyond them can be typed.
fn ends(slot: Slot) -> [f32; 2] {
    match slot {
        Slot::AnisotropyRotation => [-FRAC_PI_2, FRAC_PI_2],
        Slot::FilmThickness => [0.0, 1000.0],
        _ => slot.row().range,
    }
}

/// Where a value stands on its slider, from 0 to 1.
fn travel(slot: Slot, value: f32) -> f32 {
    let [least, most] = ends(slot);
    match slot {
        Slot::Ior => BELOW_AIR + 0.5 * value.log2() * if value < 1.0 { BELOW_AIR } else { 1.0 - BELOW_AIR },
        Slot::Thickness => (value / THICKEST).sqrt().min(1.0),
        Slot::Haze => (value / most).cbrt(),
        _ => ((value - least) / (most - least)).clamp(0.0, 1.0),
    }
}

fn value_at(slot: Slot, travel: f32) -> f32 {
    let [least, most] = ends(slot);
    match slot {
        Slot::Ior => (2.0 * (travel - BELOW_AIR) / if travel < BELOW_AIR { BELOW_AIR } else { 1.0 - BELOW_AIR }).exp2(),
        Slot::Thickness => THICKEST * travel * travel,
        Slot::Haze => most * travel.powi(3),
        _ => least + (most - least) * travel,
    }
}

/// A slider and its number. Returns whether it was changed.
pub fn number(ui: &mut Ui, slot: Slot, value: &mut f32) -> bool {
    let mut at = travel(slot, *value);
    let slider = ui
        .add(Slider::new(&mut at, 0.0..=1.0).show_value(false).smart_aim(false).clamping(egui::SliderClamping::Edits));
    if slider.changed() {
        *value = (1e3 * value_at(slot, at)).round() / 1e3;
    }
    // The handle's centre stops short of the track's ends by its radius.
    let (track, inset) = (slider.rect, slider.rect.height() / 2.5);
    for (_, ior) in COMMON_IORS.iter().filter(|_| slot == Slot::Ior) {
        let x = track.left() + inset + (SLIDER_WIDTH - 2.0 * inset) * travel(slot, *ior);
        ui.painter().vline(x, track.bottom() - 3.0..=track.bottom() + 2.0, (1.0, Color32::from_gray(130)));
    }
    typed(ui, slot, value) || slider.changed()
}

/// Returns whether it was changed.
pub fn typed(ui: &mut Ui, slot: Slot, value: &mut f32) -> bool {
    let mut copy = *value;
    let field = DragValue::new(&mut copy)
        .range(slot.bounds())
        .clamp_existing_to_range(false)
        .speed(0.004 * (ends(slot)[1] / 100.0).max(1.0));
    // A value with a unit must leave room for that.
    let least = if slot == Slot::FilmThickness { 0 } else { 2 };
    let changed = ui.add(field.suffix(slot.row().unit).min_decimals(least).max_decimals(least + least / 2)).changed();
    *value = if changed { copy } else { *value };
    changed
}

/// A slider for the haziest channel of a haze, which the other two follow. Returns whether it was changed.
pub fn depth(ui: &mut Ui, haze: &mut Vec3) -> bool {
    let (mut depth, hue) = (haze.max_element(), hue_of(*haze));
    let changed = number(ui, Slot::Haze, &mut depth);
    *haze = if changed { depth * hue } else { *haze };
    changed
}

/// A swatch for the ratios between a haze's channels. Returns whether it was changed.
pub fn hue(ui: &mut Ui, haze: &mut Vec3) -> bool {
    let (depth, mut hue) = (if *haze == Vec3::ZERO { 1.0 } else { haze.max_element() }, hue_of(*haze));
    let changed = swatch(ui, &mut hue);
    *haze = if changed { depth * hue_of(hue) } else { *haze };
    changed
}

fn hue_of(color: Vec3) -> Vec3 {
    if color == Vec3::ZERO { Vec3::ONE } else { color / color.max_element() }
}

/// A colour that opens a picker. Returns whether it was changed.
pub fn swatch(ui: &mut Ui, value: &mut Vec3) -> bool {
    // The picker goes up to 1, so a brighter emission keeps its strength while its hue is picked.
    let strength = value.max_element().max(1.0);
    let mut rgb = (*value / strength).to_array();
    let changed = ui.color_edit_button_rgb(&mut rgb).changed();
    if changed {
        *value = Vec3::from(rgb).clamp(Vec3::ZERO, Vec3::ONE) * strength;
    }
    changed
}

fn hex(color: Vec3) -> String {
    let [r, g, b] = color.to_array().map(|channel| (255.0 * scene::srgb_from_linear(channel)).round() as u8);
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// A wide swatch, and its sRGB code to read or type. Its `effect` takes the swatch's right end.
/// Returns whether it was changed.
pub fn color(ui: &mut Ui, value: &mut Vec3, effect: Option<Vec3>) -> bool {
    let narrow = std::mem::replace(&mut ui.spacing_mut().interact_size.x, 106.0);
    let shown = ui.scope(|ui| swatch(ui, value));
    let (picked, place) = (shown.inner, shown.response.rect.shrink(2.0));
    if let Some(effect) = effect {
        ui.painter().rect_filled(place.with_min_x(place.right() - 40.0), 3.0, super::section::displayed(effect));
    }
    ui.spacing_mut().interact_size.x = narrow;

    let (id, strength) = (ui.scope_id().with("hex"), value.max_element().max(1.0));
    let typing = ui.memory(|memory| memory.has_focus(id)).then(|| ui.data(|data| data.get_temp(id))).flatten();
    let mut text: String = typing.unwrap_or_else(|| hex(*value / strength));
    let field = ui.add(TextEdit::singleline(&mut text).id(id).font(egui::TextStyle::Monospace).desired_width(76.0));
    let code =
        scene::parse_color(&format!("#{}", text.trim().trim_start_matches('#'))).ok().filter(|_| field.changed());
    field.on_hover_text("sRGB, as in #7fb8a4");
    ui.data_mut(|data| data.insert_temp(id, text));
    *value = code.map_or(*value, |code| code * strength);
    picked || code.is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn most_of_the_travel_of_refraction_is_above_air_and_its_ends_are_its_bounds() {
        assert!(
            travel(Slot::Ior, 1.0) < 0.2 && (value_at(Slot::Ior, 0.0)..=value_at(Slot::Ior, 1.0)) == Slot::Ior.bounds()
        );
        for (slot, value) in [(Slot::Ior, 0.6), (Slot::Ior, 1.52), (Slot::Thickness, 2.5), (Slot::Haze, 0.3)] {
            assert!((value_at(slot, travel(slot, value)) - value).abs() < 1e-5);
        }
    }

    #[test]
    fn a_code_that_was_typed_is_the_one_that_is_shown() {
        assert!(
            ["#000000", "#7fb8a4", "#01fe80", "#ffffff"]
                .iter()
                .all(|code| hex(scene::parse_color(code).unwrap()) == *code)
        );
    }
}
