//! Choosing a preset: the finishes and the user's own glazes by their thumbnails, and the rest from a list.

use std::sync::LazyLock;

use egui::{Color32, ComboBox, FontId, Rect, Sense, StrokeKind, TextureHandle, Ui, pos2, vec2};
use platform::SystemTime;
use renderer::material::lay_coats;
use scene::{Coat, Image, Material, Named, Pixels, builtin, library};

use super::style::ACCENT;
use crate::inputs;
use crate::window::document::Document;

const COLUMNS: usize = 7;
const GAP: f32 = 3.0;
/// The height of a caption of two lines.
const CAPTION: f32 = 23.0;
/// The window's height less this is left for the thumbnails, which scroll if they need more.
const OTHER_ROWS: f32 = 490.0;

struct Preset {
    /// As a file or a command names it.
    key: &'static str,
    name: String,
    about: &'static str,
    material: Material,
}

static PRESETS: LazyLock<Vec<Preset>> = LazyLock::new(|| {
    let preset = |(name, about): (&'static str, _)| {
        Some(Preset { key: name, name: name.replace('-', " "), about, material: builtin::preset(name)? })
    };
    builtin::presets().filter_map(preset).collect()
});

impl Preset {
    /// Whether its coats lie over others in this material.
    fn covers(&self, material: &Material) -> bool {
        let is_alike = |(own, laid): (&Coat, &Coat)| *laid == Coat { normal: laid.normal.clone(), ..own.clone() };
        material.coats.len() > self.material.coats.len()
            && self.material.coats.iter().zip(&material.coats).all(is_alike)
    }
}

/// The names of the user's glazes with their thumbnails, and when their folder had last changed.
type Glazes = (Option<SystemTime>, Vec<(String, TextureHandle)>);

#[derive(Default)]
pub struct Chooser {
    pub thumbnails: Option<(TextureHandle, Option<Glazes>)>,
    /// Whether a preset is laid over the mesh's own materials, and the mesh that this was decided for.
    lays_over: Option<(u64, bool)>,
}

/// One thumbnail.
struct Tile<'a> {
    key: &'a str,
    about: &'a str,
    texture: egui::TextureId,
    /// Of that texture.
    part: Rect,
}

/// Grey if there is no such picture.
fn texture(ui: &Ui, image: Option<std::sync::Arc<Image>>) -> TextureHandle {
    let picture = image.and_then(|image| match &image.pixels {
        Pixels::Bytes(texels) if image.size[0].max(image.size[1]) <= ui.input(|input| input.max_texture_side) => {
            Some(egui::ColorImage::from_rgba_unmultiplied(image.size, texels.as_flattened()))
        }
        _ => None,
    });
    let picture = picture.unwrap_or_else(|| egui::ColorImage::filled([1, 1], Color32::GRAY));
    ui.ctx().load_texture("thumbnails", picture, Default::default())
}

/// Another glaze in place of one. The zones and the decals stay, unless it has its own.
fn reglazed(old: &Material, new: &Material) -> Material {
    let mut new = Material { zones: if new.zones.is_empty() { &old.zones } else { &new.zones }.clone(), ..new.clone() };
    if new.base.albedo.decals().next().is_none() {
        let clay = std::mem::replace(&mut new.base.albedo, old.base.albedo.clone());
        *new.base.albedo.bottom_mut() = clay;
    }
    new
}

/// Gives the document the glaze of this name, or with none the mesh's own materials.
fn apply(document: &mut Document, key: Option<&str>, lays_over: bool) -> anyhow::Result<()> {
    let source = key.map(|key| Named::Builtin(key.into()));
    let glaze = inputs::material(source.as_ref())?.whole;
    if let Some(zone) = document.selected_zone() {
        let glaze = glaze.as_ref().unwrap_or(&document.mesh.materials[document.selected].1);
        let own = &mut document.materials[document.selected].zones[zone].glaze;
        own.material = reglazed(&own.material, glaze);
        // A file that named one of the user's glazes would not open on another machine.
        own.source = source.filter(|_| key.and_then(builtin::preset).as_ref() == Some(&own.material));
        return Ok(());
    }
    let mut materials = document.materials.clone();
    for (index, (material, (_, own))) in materials.iter_mut().zip(&document.mesh.materials).enumerate() {
        match &glaze {
            _ if index != document.selected && document.only_selected => {}
            Some(glaze) if lays_over => {
                let mut coated = own.clone();
                lay_coats(&mut coated, glaze).map_err(anyhow::Error::msg)?;
                *material = reglazed(material, &coated);
            }
            Some(glaze) => *material = reglazed(material, glaze),
            None => *material = own.clone(),
        }
    }
    document.materials = materials;
    Ok(())
}

impl Chooser {
    /// Returns why the preset that was clicked could not be used, if it could not.
    pub fn show(&mut self, ui: &mut Ui, document: &mut Document) -> anyhow::Result<()> {
        let (material, own) = (document.edited(), &document.mesh.materials[document.selected].1);
        let exact = PRESETS.iter().position(|preset| preset.material == *material);
        let chosen = exact.or_else(|| PRESETS.iter().position(|preset| preset.covers(material)));
        let name = match chosen {
            Some(index) => format!("{}{}", PRESETS[index].name, if exact.is_some() { "" } else { ", on top" }),
            None if material == own => "the mesh's own".into(),
            None => "your own".into(),
        };
        // A mesh that comes with pictures or vertex colours has something to keep.
        let is_painted = |(_, own): &(String, Material)| {
            own.vertex_colors || (own.base.albedo.texture().is_some() && !document.mesh.is_builtin)
        };
        self.lays_over.take_if(|(mesh, _)| *mesh != document.mesh_id);
        let (_, lays_over) =
            self.lays_over.get_or_insert_with(|| (document.mesh_id, document.mesh.materials.iter().any(is_painted)));

        let (mut clicked, is_own) = (None, material == own);
        ui.horizontal(|ui| {
            ComboBox::from_id_salt("preset").width(170.0).height(440.0).truncate().selected_text(name).show_ui(
                ui,
                |ui| {
                    clicked = ui.selectable_label(is_own, "the mesh's own").clicked().then_some(None);
                    for (index, preset) in PRESETS.iter().enumerate() {
                        if index == builtin::FINISHES {
                            ui.separator();
                            ui.weak("Of even thickness");
                        }
                        if ui
                            .selectable_label(chosen == Some(index), &preset.name)
                            .on_hover_text(preset.about)
                            .clicked()
                        {
                            clicked = Some(Some(preset.key.to_owned()));
                        }
                    }
                },
            );
            let zone = document.selected_zone().map(|zone| &mut document.materials[document.selected].zones[zone]);
            let lays_over = zone.map_or(&mut *lays_over, |zone| &mut zone.glaze.is_coat);
            ui.selectable_value(lays_over, false, "replace").on_hover_text("A preset replaces the material.");
            let tip = "A preset's coats go over the mesh's own material, which keeps its textures.";
            ui.selectable_value(lays_over, true, "coat over").on_hover_text(tip);
        });
        let lays_over = *lays_over;
        clicked = self.grid(ui, chosen).map(Some).or(clicked);
        if document.materials.len() > 1 {
            ui.checkbox(&mut document.only_selected, "A preset goes on the selected material alone");
        }
        clicked.map_or(Ok(()), |key| apply(document, key.as_deref(), lays_over))
    }

    /// Returns the name of the one that was clicked.
    fn grid(&mut self, ui: &mut Ui, chosen: Option<usize>) -> Option<String> {
        let (strip, glazes) = self.thumbnails.get_or_insert_with(|| (texture(ui, builtin::thumbnails()), None));
        let changed = platform::disk::status(&library::folder()).ok().and_then(|folder| folder.modified);
        glazes.take_if(|(known, _)| *known != changed);
        let with_thumbnail = |(name, path): (String, std::path::PathBuf)| {
            (name, texture(ui, Image::open(&path.with_extension("png")).ok()))
        };
        let (_, glazes) =
            glazes.get_or_insert_with(|| (changed, library::glazes().into_iter().map(with_thumbnail).collect()));

        let part = |left: f32, right: f32| Rect::from_min_max(pos2(left, 0.0), pos2(right, 1.0));
        let presets = PRESETS[..builtin::FINISHES].iter().enumerate().map(|(index, preset)| {
            let [left, right] = [index, index + 1].map(|edge| edge as f32 / builtin::FINISHES as f32);
            Tile { key: preset.key, about: preset.about, texture: strip.id(), part: part(left, right) }
        });
        let own = glazes.iter().map(|(key, own)| Tile {
            key,
            about: "One of your glazes",
            texture: own.id(),
            part: part(0.0, 1.0),
        });
        let tiles: Vec<Tile> = presets.chain(own).collect();

        let step = ((ui.available_width() + GAP) / COLUMNS as f32).floor();
        let (cell, rows) = (vec2(step, step + CAPTION), tiles.len().div_ceil(COLUMNS));
        let most = (ui.ctx().content_rect().height() - OTHER_ROWS).max(3.0 * step - GAP);
        let area = egui::ScrollArea::vertical().id_salt("thumbnails").max_height(most).min_scrolled_height(most);
        let scrolled = area.show(ui, |ui| {
            let size = vec2(COLUMNS as f32, rows as f32) * cell - vec2(GAP, GAP);
            let (whole, _) = ui.allocate_exact_size(size, Sense::hover());
            let is_clicked = |&(index, tile): &(usize, &Tile)| {
                let corner = whole.min + cell * vec2((index % COLUMNS) as f32, (index / COLUMNS) as f32);
                tile.show(
                    ui,
                    Rect::from_min_size(corner, cell - vec2(GAP, GAP)),
                    chosen == Some(index) && index < builtin::FINISHES,
                )
            };
            // Asking about a tile also draws it, so every one is asked.
            let clicked: Vec<_> = tiles.iter().enumerate().filter(is_clicked).collect();
            clicked.first().map(|(_, tile)| tile.key.to_owned())
        });
        scrolled.inner
    }
}

impl Tile<'_> {
    /// The picture with its caption below. Returns whether it was clicked.
    fn show(&self, ui: &Ui, rect: Rect, is_chosen: bool) -> bool {
        let (picture, name) = (rect.with_max_y(rect.top() + rect.width()), self.key.replace('-', " "));
        ui.painter().image(self.texture, picture, self.part, Color32::WHITE);
        let color = if is_chosen { ACCENT } else { ui.visuals().text_color() };
        let mut caption = egui::text::LayoutJob::simple(name.clone(), FontId::proportional(9.5), color, rect.width());
        (caption.wrap.max_rows, caption.halign) = (2, egui::Align::Center);
        ui.painter().galley(picture.center_bottom() + vec2(0.0, 1.0), ui.painter().layout_job(caption), color);
        let response = ui.interact(rect, ui.scope_id().with((self.key, self.texture)), Sense::click());
        if is_chosen || response.hovered() || response.has_focus() {
            let stroke = if is_chosen { (3.0, ACCENT) } else { (1.0, Color32::WHITE) };
            ui.painter().rect_stroke(picture, 0.0, stroke, StrokeKind::Middle);
        }
        let response = response.on_hover_ui(|ui| {
            ui.add(egui::Image::new((self.texture, vec2(128.0, 128.0))).uv(self.part));
            ui.strong(name);
            ui.label(self.about);
        });
        response.clicked()
    }
}
