//! One parameter's row: its name, its slider or colour, its texture slot and its reset.

use std::collections::HashMap;

use egui::{Button, Color32, ComboBox, DragValue, Layout, Slider, TextureHandle, Ui, vec2};
use glam::{Vec2, Vec3};
use renderer::Choice;
use renderer::material::typical;
use scene::{Image, Input, Map, Slot};

use super::mean_slider::Anchor;

const LABEL_WIDTH: f32 = 92.0;
const CONTROL_WIDTH: f32 = 196.0;
const SLIDER_WIDTH: f32 = 140.0;
const COMMON_IORS: [(&str, f32); 5] =
    [("air", 1.0), ("water", 1.33), ("glass", 1.5), ("sapphire", 1.77), ("diamond", 2.42)];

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
        Slot::Normal => ("Normal map", "Bumps, as a tangent-space picture with green pointing up."),
        Slot::Occlusion => ("Occlusion", "How much of the environment's light arrives, under local lighting."),
        Slot::Emission => ("Emission", "Light that the surface gives off."),
        Slot::Opacity => ("Opacity", "Coverage, where the material is masked or blended."),
        Slot::Ior => (
            "Refraction η",
            "The coat's index of refraction. Higher reflects more, and traps more light under the coat.",
        ),
        Slot::Alpha => {
            ("Roughness α", "GGX α: 0 is a mirror, 0.1 satin and 0.5 matt. It is the square of glTF's roughness.")
        }
        Slot::Transmittance => (
            "Tint τ",
            "Transmittance: the colour that one crossing of the coat lets through. It deepens toward the edges.",
        ),
        Slot::Weight => ("Cover", "Weight: the share of the surface that this coat covers."),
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

/// What the rows remember from frame to frame.
#[derive(Default)]
pub struct Memory {
    pub thumbnails: Thumbnails,
    /// By picture and kind of parameter, for every textured number that has been moved.
    anchors: HashMap<(u64, Slot, egui::Id), Anchor>,
}

impl Memory {
    fn set_mean(&mut self, ui: &Ui, input: &mut Input, slot: Slot, mean: f32) {
        match &input.map {
            Some(map) => self
                .anchors
                .entry((map.texture.image.id(), slot, ui.scope_id()))
                .or_default()
                .set_mean(input, slot, mean),
            None => input.value = Vec3::splat(mean),
        }
    }
}

/// Small pictures of the textures in view.
#[derive(Default)]
pub struct Thumbnails(HashMap<(u64, Option<usize>), TextureHandle>);

impl Thumbnails {
    const SIDE: usize = 96;

    /// With a channel, that one as grey.
    fn get(&mut self, ui: &Ui, image: &Image, channel: Option<usize>) -> egui::TextureId {
        if self.0.len() > 256 {
            self.0.clear();
        }
        let make = || {
            let pixel = |i: usize| {
                let uv = (Vec2::new((i % Self::SIDE) as f32, (i / Self::SIDE) as f32) + 0.5) / Self::SIDE as f32;
                let texel = image.nearest(uv, true);
                let [r, g, b] = channel
                    .map_or(texel.truncate(), |channel| Vec3::splat(texel[channel]))
                    .to_array()
                    .map(|x| (255.0 * scene::srgb_from_linear(x)) as u8);
                Color32::from_rgb(r, g, b)
            };
            let picture = egui::ColorImage::new([Self::SIDE; 2], (0..Self::SIDE * Self::SIDE).map(pixel).collect());
            ui.ctx().load_texture(image.name(), picture, Default::default())
        };
        self.0.entry((image.id(), channel)).or_insert_with(make).id()
    }
}

/// Returns whether a texture is wanted for it.
pub fn show(ui: &mut Ui, memory: &mut Memory, slot: Slot, words: (&str, &str), input: &mut Input) -> bool {
    let (mut track, mut moved) = (None, None);
    let wanted = row(ui, words, |ui| {
        cell(ui, CONTROL_WIDTH, |ui| match (slot, &mut input.map) {
            (Slot::Normal, None) => _ = ui.weak("none"),
            (Slot::Normal, Some(map)) => {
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
            (_, map) if slot.is_color() => {
                color(ui, slot, map.as_mut().map_or(&mut input.value, |map| &mut map.range[1]))
            }
            _ => {
                let mut mean = typical(input, slot).x;
                let slider = number(ui, slot, &mut mean).on_hover_text(words.1);
                (track, moved) = (Some(slider.rect), slider.changed().then_some(mean));
            }
        });
        let slot_button = match &input.map {
            None => ui.add(Button::new("🖼").small()).on_hover_text("Read it from a texture"),
            Some(map) => {
                let (image, id) =
                    (&map.texture.image, memory.thumbnails.get(ui, &map.texture.image, map.channel_for(slot)));
                ui.add(egui::Image::new((id, vec2(20.0, 20.0))).corner_radius(3.0).sense(egui::Sense::click()))
                    .on_hover_ui(|ui| {
                        ui.image((id, vec2(144.0, 144.0)));
                        ui.label(format!("{}, {}×{}\nClick for another", image.name(), image.size[0], image.size[1]));
                    })
            }
        };
        let default = Input::from(slot.default_value());
        if ui.add_enabled(*input != default, Button::new("⟲").small()).on_hover_text("Reset").clicked() {
            *input = default;
        }
        slot_button.clicked()
    });
    if let Some(track) = track.filter(|_| slot == Slot::Ior) {
        moved = common_iors(ui, track, typical(input, slot).x).or(moved);
    }
    if let Some(mean) = moved {
        memory.set_mean(ui, input, slot, mean);
    }
    let mean = typical(input, slot);
    if input.map.as_mut().is_some_and(|map| row(ui, ("", ""), |ui| map_settings(ui, slot, map))) {
        *input = if slot == Slot::Normal { slot.default_value() } else { mean }.into();
    }
    wanted
}

fn number(ui: &mut Ui, slot: Slot, value: &mut f32) -> egui::Response {
    let slider =
        Slider::new(value, slot.bounds()).logarithmic(matches!(slot, Slot::Ior | Slot::Alpha)).smallest_positive(0.004);
    ui.add(slider.clamping(egui::SliderClamping::Edits).fixed_decimals(3))
}

/// Ticks under the slider, and their names to click. Returns the one that was clicked.
fn common_iors(ui: &mut Ui, track: egui::Rect, now: f32) -> Option<f32> {
    // The handle's centre stops short of the track's ends by its radius.
    let inset = track.height() / 2.5;
    for (_, ior) in COMMON_IORS {
        let x = track.left() + inset + (SLIDER_WIDTH - 2.0 * inset) * (0.5 + 0.25 * ior.log2());
        ui.painter().vline(x, track.bottom() - 3.0..=track.bottom() + 2.0, (1.0, Color32::from_gray(130)));
    }
    let mut clicked = None;
    row(ui, ("", ""), |ui| {
        for (name, ior) in COMMON_IORS {
            let near = (now - ior).abs() < 0.04;
            let text =
                egui::RichText::new(name).size(10.5).color(if near { super::ACCENT } else { Color32::from_gray(135) });
            if ui.add(Button::new(text).frame(false)).on_hover_text(format!("η = {ior}")).clicked() {
                clicked = Some(ior);
            }
        }
    });
    clicked
}

fn typed(ui: &mut Ui, slot: Slot, value: &mut f32) -> bool {
    let mut copy = *value;
    let changed = ui
        .add(
            DragValue::new(&mut copy)
                .range(slot.bounds())
                .clamp_existing_to_range(false)
                .speed(0.004)
                .min_decimals(2)
                .max_decimals(3),
        )
        .changed();
    *value = if changed { copy } else { *value };
    changed
}

fn swatch(ui: &mut Ui, value: &mut Vec3) {
    // The picker goes up to 1, so a brighter emission keeps its strength while its hue is picked.
    let strength = value.max_element().max(1.0);
    let mut rgb = (*value / strength).to_array();
    if ui.color_edit_button_rgb(&mut rgb).changed() {
        *value = Vec3::from(rgb).clamp(Vec3::ZERO, Vec3::ONE) * strength;
    }
}

fn color(ui: &mut Ui, slot: Slot, value: &mut Vec3) {
    ui.spacing_mut().item_spacing.x = 3.0;
    swatch(ui, value);
    value.as_mut().iter_mut().for_each(|channel| _ = typed(ui, slot, channel));
}

/// Returns whether the texture is to go.
fn map_settings(ui: &mut Ui, slot: Slot, map: &mut Map) -> bool {
    cell(ui, CONTROL_WIDTH, |ui| {
        if slot == Slot::Normal {
            let mut flipped = map.range[1].y < 0.0;
            if ui.checkbox(&mut flipped, "Green points down").changed() {
                map.range.iter_mut().for_each(|end| end.y = -end.y);
            }
            return;
        }
        ui.spacing_mut().item_spacing.x = 3.0;
        let name = |channel: Option<usize>| ["R", "G", "B", "A", "RGB"][channel.unwrap_or(4)];
        let channels = egui::ComboBox::from_id_salt(slot)
            .width(48.0)
            .selected_text(name(map.channel_for(slot)))
            .show_ui(ui, |ui| {
                for channel in slot.is_color().then_some(None).into_iter().chain((0..4).map(Some)) {
                    ui.selectable_value(&mut map.channel, channel, name(channel));
                }
            });
        channels.response.on_hover_text("The channel to read");
        for (end, word) in map.range.iter_mut().zip(["", "to"]) {
            ui.weak(word).on_hover_text("The value where the texture is black, and where it is white");
            if slot.is_color() {
                swatch(ui, end);
            } else if typed(ui, slot, &mut end.x) {
                *end = Vec3::splat(end.x);
            }
        }
    });
    ui.add(Button::new("✖").small()).on_hover_text("Remove the texture, and keep its mean").clicked()
}
