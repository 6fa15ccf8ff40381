//! Choosing a preset: the finishes by their thumbnails, and the rest from a list.

use std::sync::LazyLock;

use egui::{Color32, ComboBox, Rect, Sense, StrokeKind, TextureHandle, Ui, pos2, vec2};
use renderer::material::lay_coats;
use scene::{Coat, Material, Pixels, builtin};

use super::style::ACCENT;
use crate::window::document::Document;

const COLUMNS: usize = 7;
const GAP: f32 = 3.0;

struct Preset {
    name: String,
    about: &'static str,
    material: Material,
}

static PRESETS: LazyLock<Vec<Preset>> = LazyLock::new(|| {
    let preset = |(name, about): (&str, _)| {
        Some(Preset { name: name.replace('-', " "), about, material: builtin::preset(name)? })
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

#[derive(Default)]
pub struct Chooser {
    pub thumbnails: Option<TextureHandle>,
    /// Whether a preset is laid over the mesh's own materials, and the mesh that this was decided for.
    lays_over: Option<(u64, bool)>,
}

fn thumbnails(ui: &Ui) -> TextureHandle {
    let picture = builtin::thumbnails().and_then(|image| match &image.pixels {
        Pixels::Bytes(texels) => Some(egui::ColorImage::from_rgba_unmultiplied(image.size, texels.as_flattened())),
        _ => None,
    });
    ui.ctx().load_texture(
        "presets",
        picture.unwrap_or_else(|| egui::ColorImage::filled([1, 1], Color32::GRAY)),
        Default::default(),
    )
}

impl Chooser {
    /// Returns why the preset that was clicked could not be used, if it could not.
    pub fn show(&mut self, ui: &mut Ui, document: &mut Document) -> Result<(), String> {
        let (material, own) = (&document.materials[document.selected], &document.mesh.materials[document.selected].1);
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

        let mut clicked = None;
        ui.horizontal(|ui| {
            ComboBox::from_id_salt("preset").width(170.0).height(440.0).truncate().selected_text(name).show_ui(
                ui,
                |ui| {
                    clicked = ui.selectable_label(material == own, "the mesh's own").clicked().then_some(None);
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
                            clicked = Some(Some(preset));
                        }
                    }
                },
            );
            ui.selectable_value(lays_over, false, "replace").on_hover_text("A preset replaces the material.");
            let tip = "A preset's coats go over the mesh's own material, which keeps its textures.";
            ui.selectable_value(lays_over, true, "coat over").on_hover_text(tip);
        });
        let lays_over = *lays_over;
        clicked = self.grid(ui, chosen).map(Some).or(clicked);
        if document.materials.len() > 1 {
            ui.checkbox(&mut document.only_selected, "A preset goes on the selected material alone");
        }
        let Some(preset) = clicked else { return Ok(()) };
        let mut materials = document.materials.clone();
        for (index, (material, (_, own))) in materials.iter_mut().zip(&document.mesh.materials).enumerate() {
            if index == document.selected || !document.only_selected {
                *material = preset.filter(|_| !lays_over).map_or(own, |preset| &preset.material).clone();
                preset.filter(|_| lays_over).map(|preset| lay_coats(material, &preset.material)).transpose()?;
            }
        }
        document.materials = materials;
        Ok(())
    }

    /// Returns the one that was clicked.
    fn grid(&mut self, ui: &mut Ui, chosen: Option<usize>) -> Option<&'static Preset> {
        let (texture, rows) =
            (self.thumbnails.get_or_insert_with(|| thumbnails(ui)).id(), builtin::FINISHES.div_ceil(COLUMNS));
        let step = ((ui.available_width() + GAP) / COLUMNS as f32).floor();
        let (whole, _) =
            ui.allocate_exact_size(vec2(COLUMNS as f32, rows as f32) * step - vec2(GAP, GAP), Sense::hover());
        let mut clicked = None;
        for (index, preset) in PRESETS[..builtin::FINISHES].iter().enumerate() {
            let corner = whole.min + step * vec2((index % COLUMNS) as f32, (index / COLUMNS) as f32);
            let rect = Rect::from_min_size(corner, vec2(step - GAP, step - GAP));
            let [left, right] = [index, index + 1].map(|edge| edge as f32 / builtin::FINISHES as f32);
            let part = Rect::from_min_max(pos2(left, 0.0), pos2(right, 1.0));
            ui.painter().image(texture, rect, part, Color32::WHITE);
            let response = ui.interact(rect, ui.scope_id().with(index), Sense::click());
            if chosen == Some(index) || response.hovered() || response.has_focus() {
                let stroke = if chosen == Some(index) { (3.0, ACCENT) } else { (1.0, Color32::WHITE) };
                ui.painter().rect_stroke(rect, 0.0, stroke, StrokeKind::Middle);
            }
            let response = response.on_hover_ui(|ui| {
                ui.add(egui::Image::new((texture, vec2(128.0, 128.0))).uv(part));
                ui.strong(&preset.name);
                ui.label(preset.about);
            });
            clicked = response.clicked().then_some(preset).or(clicked);
        }
        clicked
    }
}
