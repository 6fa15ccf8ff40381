//! What is folded away under a parameter's row: its texture or its pattern, and how that is read.

use std::collections::HashMap;

use egui::{Color32, ComboBox, DragValue, TextureHandle, Ui};
use glam::{Vec2, Vec3};
use scene::{Image, Input, Map, Motif, Pattern, Projection, Slot, Source};

use super::row::{Unit, row};
use super::values::{swatch, typed};

/// Small pictures of the textures in view.
#[derive(Default)]
pub struct Thumbnails(HashMap<(u64, Option<usize>), TextureHandle>);

impl Thumbnails {
    const SIDE: usize = 96;

    /// With a channel, that one as grey.
    pub fn get(&mut self, ui: &Ui, image: &Image, channel: Option<usize>) -> egui::TextureId {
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

/// A range that shows a new pattern plainly, about the value that was there.
fn first_range(slot: Slot, motif: Motif, value: Vec3) -> [Vec3; 2] {
    let within = |value: Vec3| slot.clamp(value);
    match (slot, motif) {
        _ if slot.is_normal() => Map::normal_range(1.0),
        (Slot::Ior, _) => [value - 0.15, value + 0.15].map(within),
        (Slot::FilmThickness, _) if value == Vec3::ZERO => [200.0, 450.0].map(Vec3::splat),
        (Slot::AnisotropyRotation, _) => [value - 1.0, value + 1.0].map(within),
        (_, Motif::Flakes | Motif::Fur | Motif::OilSpots | Motif::Crystals) if value == Vec3::ZERO => {
            [value, Vec3::ONE]
        }
        _ if value == Vec3::ZERO => [Vec3::ONE, value],
        (_, Motif::Crackle | Motif::Speckle) => [0.15 * value, value],
        _ => [0.6 * value, 1.4 * value].map(within),
    }
}

/// Returns whether a texture is wanted.
fn source(ui: &mut Ui, slot: Slot, input: &mut Input) -> bool {
    let (mean, mut wanted) = (if slot.is_vector() { slot.default_value() } else { input.mean(slot) }, false);
    let (name, pattern) = match input.map.as_ref().map(|map| &map.source) {
        None => ("nothing".into(), None),
        Some(Source::Texture(texture)) => (texture.image.name(), None),
        Some(Source::Pattern(pattern)) => (pattern.motif.name().into(), Some(*pattern)),
    };
    ComboBox::from_id_salt("source").width(196.0).truncate().selected_text(name).show_ui(ui, |ui| {
        if ui.selectable_label(input.map.is_none(), "nothing").on_hover_text("It keeps its mean").clicked() {
            *input = mean.into();
        }
        wanted = ui.selectable_label(input.texture().is_some(), "a texture…").clicked();
        for (name, motif) in Motif::NAMES.into_iter().filter(|_| slot != Slot::AnisotropyDirection) {
            if ui.selectable_label(pattern.is_some_and(|own| own.motif == motif), name).clicked() {
                let next = Pattern { motif, ..pattern.unwrap_or(motif.into()) };
                input.map = Some(Map { range: first_range(slot, motif, mean), ..Map::new(next, slot) });
            }
        }
    });
    wanted
}

fn channels(ui: &mut Ui, slot: Slot, map: &mut Map) {
    let now = map.channel_for(slot);
    for channel in slot.is_color().then_some(None).into_iter().chain((0..4).map(Some)) {
        if ui.selectable_label(now == channel, ["R", "G", "B", "A", "RGB"][channel.unwrap_or(4)]).clicked() {
            map.channel = channel;
        }
    }
}

fn range(ui: &mut Ui, slot: Slot, unit: Unit, map: &mut Map) {
    for (end, word) in map.range.iter_mut().zip(["", "to"]) {
        if !word.is_empty() {
            ui.weak(word);
        }
        let mut shown = unit.shown(*end);
        if slot.is_color() && swatch(ui, &mut shown) {
            *end = unit.stored(shown);
        } else if !slot.is_color() && typed(ui, slot, &mut shown.x) {
            *end = unit.stored(Vec3::splat(shown.x));
        }
    }
}

/// Returns whether a texture is wanted.
pub fn show(ui: &mut Ui, slot: Slot, unit: Unit, input: &mut Input) -> bool {
    let wanted = row(ui, ("Varies by", "A picture, or a pattern that needs no texture coordinates."), |ui| {
        source(ui, slot, input)
    });
    let Some(map) = &mut input.map else { return wanted };
    match &mut map.source {
        Source::Pattern(Pattern { scale, seed, .. }) => row(ui, ("Fineness", "The pattern's scale."), |ui| {
            let speed = 0.01 * *scale;
            ui.add(DragValue::new(scale).range(Pattern::SCALES).speed(speed).max_decimals(3).suffix(" ×"));
            ui.add(DragValue::new(seed).speed(0.1).prefix("seed "));
        }),
        Source::Texture(_) if slot.is_vector() => {
            let mut flipped = map.range[1].y < 0.0;
            if row(ui, ("", ""), |ui| ui.checkbox(&mut flipped, "Green points down")).changed() {
                map.range.iter_mut().for_each(|end| end.y = -end.y);
            }
        }
        Source::Texture(_) => row(ui, ("Channel", "The part of the picture to read."), |ui| channels(ui, slot, map)),
    }
    if let Some(texture) = map.texture_mut() {
        row(ui, ("Laid by", "A projection needs no UVs. Move it with its handles in the Piece tab."), |ui| {
            let mut kind = texture.projection.map(|own| own.cylindrical);
            let kinds = [("UVs", None)].into_iter().chain(Projection::NAMES.map(|(name, own)| (name, Some(own))));
            if kinds.filter(|&(name, own)| ui.selectable_value(&mut kind, own, name).changed()).count() > 0 {
                texture.projection = kind.map(Projection::new);
            }
        });
    }
    if !slot.is_vector() {
        row(ui, ("Range", "The value where the map is black, and where it is white."), |ui| range(ui, slot, unit, map));
    }
    wanted
}
