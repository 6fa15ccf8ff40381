//! A sheet of test tiles: the scene again and again, with one or two parameters varied, and a label under each.

use std::ops::RangeInclusive;

use egui::epaint::text::{FontDefinitions, Fonts, TextOptions};
use egui::{Color32, FontId};
use glam::{UVec2, Vec3};
use renderer::material::hold_albedo;
use scene::{Input, Material, Slot};

const PAPER: [u8; 4] = [244, 242, 238, 255];
const INK: f32 = 40.0;

/// A parameter of the base or of the top coat.
#[derive(Clone, Copy, PartialEq)]
pub struct Varied {
    pub slot: Slot,
    /// Whether α is given as its square root.
    is_roughness: bool,
}

impl Varied {
    const ROUGHNESS: Self = Self { slot: Slot::Alpha, is_roughness: true };

    pub fn all() -> impl Iterator<Item = Self> {
        let slots = Slot::COAT.into_iter().chain(Slot::BASE).filter(|slot| !slot.is_vector());
        [Self::ROUGHNESS].into_iter().chain(slots.map(|slot| Self { slot, is_roughness: false }))
    }

    /// As in a material file.
    pub fn key(self) -> &'static str {
        self.slot.key_in(self.is_roughness)
    }

    /// Sets it in a material and in those of its zones. A thickness that has a map is scaled, and any other map goes.
    fn set(self, material: &mut Material, value: Vec3) {
        material.zones.iter_mut().for_each(|zone| self.set(&mut zone.glaze.material, value));
        hold_albedo(material);
        if self.slot == Slot::Albedo {
            material.base.set_meaning(false);
        }
        let input = match material.coats.iter_mut().find(|coat| !coat.muted) {
            _ if !self.slot.is_of_coat() => material.base.inputs_mut().into_iter().nth(self.slot.index()),
            Some(coat) => {
                coat.perceptual = if self.slot == Slot::Alpha { self.is_roughness } else { coat.perceptual };
                coat.inputs_mut().into_iter().nth(self.slot.index())
            }
            None => None,
        };
        let Some(input) = input.map(Input::bottom_mut) else { return };
        let factor = value / input.mean(self.slot).max(Vec3::splat(1e-6));
        match &mut input.map {
            Some(map) if self.slot == Slot::Thickness => map.range = map.range.map(|end| self.slot.clamp(end * factor)),
            _ => *input = value.into(),
        }
    }
}

/// One parameter's values along a row or a column of tiles.
#[derive(Clone, Copy, PartialEq)]
pub struct Series {
    pub varied: Varied,
    pub ends: [Vec3; 2],
    pub count: u32,
}

impl Series {
    pub const COUNTS: RangeInclusive<u32> = 2..=16;

    /// Five tiles over the values that glazes usually have.
    pub fn usual(varied: Varied) -> Self {
        let ends = match varied.slot {
            Slot::Ior => [1.3, 2.0],
            Slot::Alpha => [0.05, 0.5],
            Slot::Thickness => [0.25, 2.25],
            Slot::Haze => [0.0, 4.0],
            Slot::FilmThickness => [100.0, 500.0],
            _ => [0.0, 0.8],
        };
        Self { varied, ends: ends.map(|end| varied.slot.clamp(Vec3::splat(end))), count: 5 }
    }

    fn value(&self, step: u32) -> Vec3 {
        self.ends[0].lerp(self.ends[1], step as f32 / (self.count - 1) as f32)
    }

    fn label(&self, step: u32) -> String {
        let (value, short) = (self.value(step), |x: f32| ((f64::from(x) * 1e3).round() / 1e3).to_string());
        let text = if value == Vec3::splat(value.x) { short(value.x) } else { value.to_array().map(short).join(", ") };
        format!("{} {text}", self.varied.key())
    }
}

/// Where the tiles of a sheet are.
pub struct Sheet<'a> {
    /// The first varies across, and any second downward.
    series: &'a [Series],
    size: UVec2,
    counts: UVec2,
    /// A tile with its label and its margin, and the height of one line of a label.
    cell: UVec2,
    line: u32,
}

impl<'a> Sheet<'a> {
    pub fn new(series: &'a [Series], size: [u32; 2]) -> Self {
        let counts = UVec2::from([0, 1].map(|axis| series.get(axis).map_or(1, |own| own.count)));
        let (size, cell) = (UVec2::from(size), UVec2::from(size) / counts);
        Self { series, size, counts, cell, line: (cell.min_element() / 13).clamp(12, 96) }
    }

    fn margin(&self) -> u32 {
        self.line / 4
    }

    /// The size of each tile's picture. There is none if the sheet is too small.
    pub fn tile_size(&self) -> Option<[u32; 2]> {
        let around = 2 * self.margin() + UVec2::Y * self.line * self.series.len() as u32;
        Some(self.cell.saturating_sub(around)).filter(|size| size.min_element() >= 8).map(Into::into)
    }

    /// Writes lines of text below a tile, whose bottom is centred on `at`.
    fn write(&self, pixels: &mut [[u8; 4]], fonts: &mut Fonts, lines: &[String], at: UVec2) {
        let mut fonts = fonts.with_pixels_per_point(1.0);
        for (number, text) in (0..).zip(lines) {
            let mut lay_out =
                |height: f32| fonts.layout_no_wrap(text.clone(), FontId::proportional(height), Color32::BLACK);
            let natural = 0.8 * self.line as f32;
            let fitting = (self.cell.x as f32 / (lay_out(natural).size().x + self.line as f32)).min(1.0);
            let (galley, atlas) = (lay_out((natural * fitting).floor().max(4.0)), fonts.image());
            let start = egui::pos2(at.x as f32 - 0.5 * galley.size().x, (at.y + number * self.line) as f32);
            for glyph in galley.rows.iter().flat_map(|row| &row.glyphs) {
                let (corner, rect) = ((start + glyph.pos.to_vec2() + glyph.uv_rect.offset).round(), glyph.uv_rect);
                for (u, v) in (rect.min[1]..rect.max[1]).flat_map(|v| (rect.min[0]..rect.max[0]).map(move |u| (u, v))) {
                    let place = UVec2::new(corner.x as u32, corner.y as u32)
                        + UVec2::new((u - rect.min[0]).into(), (v - rect.min[1]).into());
                    let cover = f32::from(atlas[(u.into(), v.into())].a()) / 255.0;
                    let pixel = pixels.get_mut((place.y * self.size.x + place.x.min(self.size.x - 1)) as usize);
                    let channels = pixel.into_iter().flat_map(|pixel| &mut pixel[..3]);
                    channels.for_each(|channel| *channel = egui::lerp(f32::from(*channel)..=INK, cover) as u8);
                }
            }
        }
    }

    fn place(&self, number: u32) -> UVec2 {
        UVec2::new(number % self.counts.x, number / self.counts.x)
    }

    /// Each series, with the step of it that the tile of this number has.
    fn steps(&self, number: u32) -> impl Iterator<Item = (&Series, u32)> {
        self.series.iter().zip(self.place(number).to_array())
    }

    fn labels(&self, number: u32) -> Vec<String> {
        self.steps(number).map(|(series, step)| series.label(step)).collect()
    }

    /// These materials, as the tile of this number has them.
    pub fn materials(&self, number: u32, materials: &[Material]) -> anyhow::Result<Vec<Material>> {
        let mut own = materials.to_vec();
        for material in &mut own {
            self.steps(number).for_each(|(series, step)| series.varied.set(material, series.value(step)));
            material.check().map_err(|cause| anyhow::anyhow!("with {}, {cause}", self.labels(number).join(" and ")))?;
        }
        Ok(own)
    }

    /// The top left corner of a tile's picture, and that picture's size.
    fn rectangle(&self, number: u32) -> [UVec2; 2] {
        [self.place(number) * self.cell + self.margin(), self.tile_size().unwrap_or([1, 1]).into()]
    }

    /// The whole sheet, row by row, with its labels and no picture yet.
    pub fn labelled(&self) -> Vec<[u8; 4]> {
        let mut pixels = vec![PAPER; self.size.x as usize * self.size.y as usize];
        let mut fonts = Fonts::new(TextOptions::default(), FontDefinitions::default());
        for number in 0..self.count() {
            let [corner, size] = self.rectangle(number);
            self.write(&mut pixels, &mut fonts, &self.labels(number), corner + size.with_x(size.x / 2));
        }
        pixels
    }

    /// Puts a tile's picture in its place on the sheet.
    pub fn paste(&self, number: u32, tile: &[[u8; 4]], pixels: &mut [[u8; 4]]) {
        let [corner, size] = self.rectangle(number);
        for (y, row) in (corner.y..).zip(tile.chunks(size.x as usize)) {
            pixels[(y * self.size.x + corner.x) as usize..][..row.len()].copy_from_slice(row);
        }
    }

    pub fn count(&self) -> u32 {
        self.counts.element_product()
    }
}
