//! One parameter's row: its name, its slider or its colour, a fold with its details, and its reset.

use std::collections::{HashMap, HashSet};

use egui::{Button, Slider, Ui, vec2};
use glam::Vec3;
use scene::{Coat, Input, Map, Slot};

use super::map::{self, Thumbnails};
use super::mean_slider::Anchor;
use super::row::{CONTROL_WIDTH, Unit, cell, row};
use super::values::{self, COMMON_IORS};
use crate::window::action::Place;

/// A parameter's name in the window, and its tooltip.
pub fn words(slot: Slot) -> (&'static str, &'static str) {
    (slot.row().label, slot.row().help)
}

/// What the rows remember from frame to frame.
#[derive(Default)]
pub struct Rows {
    pub thumbnails: Thumbnails,
    anchors: HashMap<Place, Anchor>,
    unfolded: HashSet<Place>,
    /// The input for which a texture was asked in this frame.
    pub wanted: Option<Place>,
}

fn strength(ui: &mut Ui, map: &mut Map) {
    let mut strength = map.range[1].x;
    if ui
        .add(Slider::new(&mut strength, 0.0..=2.0).clamping(egui::SliderClamping::Edits))
        .on_hover_text("Strength")
        .changed()
    {
        let flip = Vec3::new(1.0, map.range[1].y.signum(), 1.0);
        map.range = Map::normal_range(strength).map(|end| end * flip);
    }
}

/// The other ways to give a value. Returns whether it was changed.
fn other_ways(ui: &mut Ui, slot: Slot, value: &mut Vec3) -> bool {
    let mut changed = false;
    if slot == Slot::Haze {
        let tip = "The colour that it scatters most. Over a dark base, a thin haze shows in this colour.";
        changed |= row(ui, ("Scatters", tip), |ui| values::hue(ui, value));
    }
    if slot.is_color() {
        row(ui, ("Linear RGB", ""), |ui| {
            value.as_mut().iter_mut().for_each(|own| changed |= values::typed(ui, slot, own))
        });
    } else if slot == Slot::Ior {
        ui.horizontal(|ui| {
            for (name, ior) in COMMON_IORS {
                if ui
                    .selectable_label((value.x - ior).abs() < 0.005, name)
                    .on_hover_text(format!("η = {ior}"))
                    .clicked()
                {
                    (*value, changed) = (Vec3::splat(ior), true);
                }
            }
        });
    } else if slot == Slot::Alpha {
        let mut alpha = value.x * value.x;
        let field = egui::DragValue::new(&mut alpha).range(slot.bounds()).speed(0.001).min_decimals(3).max_decimals(4);
        if row(ui, ("GGX α", "The square of the roughness."), |ui| ui.add(field)).changed() {
            (*value, changed) = (Vec3::splat(alpha.sqrt()), true);
        }
    }
    changed
}

impl Rows {
    /// In its own words and its own unit.
    pub fn plain(&mut self, ui: &mut Ui, coat: Option<usize>, slot: Slot, input: &mut Input) {
        self.show(ui, Place { coat, slot }, words(slot), Unit::Same, input);
    }

    /// A plain row for each of a coat's parameters that `is_shown`.
    pub fn of_coat(&mut self, ui: &mut Ui, index: usize, coat: &mut Coat, is_shown: impl Fn(Slot) -> bool) {
        let inputs = Slot::COAT.into_iter().zip(coat.inputs_mut()).filter(|(slot, _)| is_shown(*slot));
        inputs.for_each(|(slot, input)| self.plain(ui, Some(index), slot, input));
    }

    /// The row is of what lies under any decals, which have a list of their own.
    pub fn show(&mut self, ui: &mut Ui, place: Place, words: (&str, &str), unit: Unit, input: &mut Input) {
        let input = input.bottom_mut();
        let (slot, default) = (place.slot, Input::from(place.slot.default_value()));
        let (mut mean, mut moved) = (unit.shown(input.mean(slot)), false);
        let effect = if let Unit::Tint(effect) = unit { Some(effect) } else { None };
        ui.push_id(place, |ui| {
            row(ui, words, |ui| {
                cell(ui, CONTROL_WIDTH, |ui| match &mut input.map {
                    None if slot.is_vector() => _ = ui.weak("none"),
                    Some(map) if slot.is_normal() => strength(ui, map),
                    Some(_) if slot.is_vector() => _ = ui.weak("a texture"),
                    _ if slot == Slot::Haze => moved = values::depth(ui, &mut mean),
                    _ if slot.is_color() => moved = values::color(ui, &mut mean, effect),
                    _ => (moved, mean) = (values::number(ui, slot, &mut mean.x), Vec3::splat(mean.x)),
                });
                let has_details = slot.row().map_range.is_some();
                let fold = ui.add_visible(has_details, |ui: &mut Ui| self.fold_button(ui, place, input));
                if fold.clicked() && !self.unfolded.remove(&place) {
                    self.unfolded.insert(place);
                }
                if ui.add_enabled(*input != default, Button::new("⟲").small()).on_hover_text("Reset").clicked() {
                    *input = default;
                }
            });
            if self.unfolded.contains(&place) {
                egui::Frame::group(ui.style()).show(ui, |ui| {
                    ui.set_min_width(ui.available_width());
                    moved |= other_ways(ui, slot, &mut mean);
                    self.wanted = map::show(ui, slot, unit, input).then_some(place).or(self.wanted);
                });
            }
        });
        if moved {
            self.anchors.entry(place).or_default().set_mean(input, slot, unit.stored(mean));
        }
    }

    /// It shows what the parameter varies by.
    fn fold_button(&mut self, ui: &mut Ui, place: Place, input: &Input) -> egui::Response {
        const SIZE: egui::Vec2 = vec2(22.0, 18.0);
        let Some(image) = input.texture().map(|texture| &texture.image) else {
            let sign = if self.unfolded.contains(&place) { "⏶" } else { "⏷" };
            let tip = if input.map.is_some() { "It has a pattern" } else { "Texture, pattern and other details" };
            return ui.add_sized(SIZE, Button::new(sign).small().selected(input.map.is_some())).on_hover_text(tip);
        };
        let id = self.thumbnails.get(ui, image, input.map.as_ref().and_then(|map| map.channel_for(place.slot)));
        ui.add(egui::Image::new((id, SIZE)).corner_radius(3.0).sense(egui::Sense::click())).on_hover_ui(|ui| {
            ui.image((id, vec2(144.0, 144.0)));
            ui.label(format!("{}, {}×{}\nClick for its details", image.name(), image.size[0], image.size[1]));
        })
    }
}
