//! One parameter's row: its name, its slider or its colour, a fold with its details, and its reset.

use std::collections::{HashMap, HashSet};

use egui::{Button, ComboBox, Layout, Slider, Ui, vec2};
use glam::Vec3;
use renderer::Choice;
use renderer::material::Coloring;
use scene::{Input, Map, Slot};

use super::map::{self, Thumbnails};
use super::mean_slider::Anchor;
use super::values::{self, COMMON_IORS, SLIDER_WIDTH};
use crate::window::action::Place;

const LABEL_WIDTH: f32 = 92.0;
const CONTROL_WIDTH: f32 = 196.0;

/// A parameter's plain name, and what it does.
pub fn words(slot: Slot) -> (&'static str, &'static str) {
    match slot {
        Slot::Albedo => (
            "Albedo ρ",
            "The colour of the bare base. Under a coat it looks darker and more saturated, as wet things do.",
        ),
        Slot::Metallic => (
            "Metallic",
            "1 replaces the base and the last coat by a metal of the base's colour and that coat's roughness.",
        ),
        Slot::Normal => ("Bumps", "A normal map with green pointing up, or a pattern such as ripple."),
        Slot::Occlusion => ("Occlusion", "How much of the environment's light arrives, under local lighting."),
        Slot::Emission => ("Emission", "Light that the surface gives off."),
        Slot::Transmission => ("Glass", "The share of the base that is thin clear glass, tinted by its colour."),
        Slot::Opacity => ("Opacity", "Coverage, where the material is masked or blended."),
        Slot::Ior => (
            "Refraction η",
            "The coat's index of refraction. Higher reflects more, and traps more light under the coat.",
        ),
        Slot::Alpha => {
            ("Roughness √α", "0 is a mirror, 0.3 satin and 0.7 matt, as in glTF and Blender. GGX α is its square.")
        }
        Slot::Transmittance => (
            "Tint τ",
            "Transmittance: the colour that one crossing of the coat lets through. At its right is what white becomes.",
        ),
        Slot::Weight => ("Cover", "Weight: the share of the surface that this coat covers."),
        Slot::Thickness => ("Thickness", "Twice as thick a coat tints twice over. A clear coat shows no thickness."),
    }
}

/// A row that starts with a name.
pub fn row<R>(ui: &mut Ui, (name, tip): (&str, &str), controls: impl FnOnce(&mut Ui) -> R) -> R {
    ui.horizontal(|ui| {
        cell(ui, LABEL_WIDTH, |ui| ui.label(name).on_hover_text(tip));
        ui.spacing_mut().slider_width = SLIDER_WIDTH;
        controls(ui)
    })
    .inner
}

/// A row with a list to choose from.
pub fn choice<T: Choice>(ui: &mut Ui, words: (&str, &str), value: &mut T) {
    row(ui, words, |ui| {
        ComboBox::from_id_salt(words.0).width(CONTROL_WIDTH).height(400.0).selected_text(value.name()).show_ui(
            ui,
            |ui| {
                for &variant in T::ALL {
                    ui.selectable_value(value, variant, variant.name()).on_hover_text(variant.about());
                }
            },
        );
    });
}

fn cell<R>(ui: &mut Ui, width: f32, contents: impl FnOnce(&mut Ui) -> R) {
    ui.allocate_ui_with_layout(vec2(width, 18.0), Layout::left_to_right(egui::Align::Center), |ui| {
        ui.set_min_width(width);
        contents(ui)
    });
}

/// How what a material holds becomes what a row shows.
#[derive(Clone, Copy)]
pub enum Unit {
    Same,
    /// From α to roughness.
    Root,
    /// From a colour to the ρ that it stands for.
    Albedo(Coloring),
    /// The same, beside the colour that it gives to a white base. That is far deeper.
    Tint(Vec3),
}

impl Unit {
    pub fn shown(self, stored: Vec3) -> Vec3 {
        match self {
            Self::Same | Self::Tint(_) => stored,
            Self::Root => stored.map(f32::sqrt),
            Self::Albedo(coloring) => coloring.albedo(stored),
        }
    }

    pub fn stored(self, shown: Vec3) -> Vec3 {
        match self {
            Self::Same | Self::Tint(_) => shown,
            Self::Root => shown * shown,
            Self::Albedo(coloring) => coloring.color(shown).min(Vec3::ONE),
        }
    }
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
        row(ui, ("GGX α", ""), |ui| ui.weak(format!("{:.4}", value.x * value.x)));
    }
    changed
}

impl Rows {
    /// In its own words and its own unit.
    pub fn plain(&mut self, ui: &mut Ui, coat: Option<usize>, slot: Slot, input: &mut Input) {
        self.show(ui, Place { coat, slot }, words(slot), Unit::Same, input);
    }

    pub fn show(&mut self, ui: &mut Ui, place: Place, words: (&str, &str), unit: Unit, input: &mut Input) {
        let (slot, default) = (place.slot, Input::from(place.slot.default_value()));
        let (mut mean, mut moved) = (unit.shown(input.mean(slot)), false);
        let effect = if let Unit::Tint(effect) = unit { Some(effect) } else { None };
        ui.push_id(place, |ui| {
            row(ui, words, |ui| {
                cell(ui, CONTROL_WIDTH, |ui| match &mut input.map {
                    None if slot == Slot::Normal => _ = ui.weak("none"),
                    Some(map) if slot == Slot::Normal => strength(ui, map),
                    _ if slot.is_color() => moved = values::color(ui, &mut mean, effect),
                    _ => (moved, mean) = (values::number(ui, slot, &mut mean.x), Vec3::splat(mean.x)),
                });
                if self.fold_button(ui, place, input).clicked() && !self.unfolded.remove(&place) {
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
