//! The material editor.

use egui::{Button, ComboBox, RichText, Ui};
use glam::Vec3;
use renderer::Model;
use renderer::material::{self, Solved, typical};
use scene::{Blend, Coat, Input, Material, Scattering, Slot, builtin, limits};
use shading::Collapsed;

use super::parameter::{self, Memory, row, words};
use super::{COLORS, section};
use crate::window::action::{Action, Place, Purpose};
use crate::window::document::Document;
use crate::window::session::Session;

const COLOR: (&str, &str) =
    ("Colour", "The colour to appear under even light, highlights aside. The albedo is solved from it.");
const ROUGHNESS: (&str, &str) = ("Roughness", "Roughness as glTF has it: the square root of GGX α.");

#[derive(Default)]
pub struct Editor {
    memory: Memory,
    solved: Solved,
    /// The input for which a texture was asked in this frame.
    wanted: Option<Place>,
}

impl Editor {
    pub fn forget_device(&mut self) {
        self.memory.thumbnails = Default::default();
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let Some(document) = session.scene.as_mut().map(|scene| &mut scene.document) else { return };
        choose(ui, document);
        let textured = document.materials[document.selected].inputs().any(|(_, input)| input.map.is_some());
        if textured
            && document
                .mesh
                .parts
                .iter()
                .any(|part| part.material == document.selected && part.geometry.uvs[0].is_empty())
        {
            ui.colored_label(COLORS[0], "This mesh has no texture coordinates, so a texture shows as one flat value.");
        }
        let material = &mut document.materials[document.selected];
        let effective = material::effective(material, Model::Celadon);
        let collapsed = material::solve(&mut self.solved, &effective).clone();
        section::show(ui, &effective, &collapsed);
        if let Err(cause) = material.check() {
            ui.colored_label(COLORS[0], cause);
        }
        self.coats(ui, material);
        self.base(ui, material, &collapsed);
        if let Some(place) = self.wanted.take() {
            session.request(Action::Choose(Purpose::Texture(place)));
        }
    }

    fn input(&mut self, ui: &mut Ui, coat: Option<usize>, slot: Slot, words: (&str, &str), input: &mut Input) {
        if parameter::show(ui, &mut self.memory, slot, words, input) {
            self.wanted = Some(Place { coat, slot });
        }
    }

    fn coats(&mut self, ui: &mut Ui, material: &mut Material) {
        let count = material.coats.len();
        let (mut swap, mut remove, mut add) = (None, None, false);
        for (index, coat) in material.coats.iter_mut().enumerate() {
            ui.separator();
            ui.horizontal(|ui| {
                let mut shown = !coat.muted;
                let name = if count == 1 { "Coat".into() } else { format!("Coat {}", index + 1) };
                ui.checkbox(&mut shown, RichText::new(name).strong()).on_hover_text("Untick to mute this coat");
                coat.muted = !shown;
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    let mut button = |enabled, text, tip| {
                        ui.add_enabled(enabled, Button::new(text).small()).on_hover_text(tip).clicked()
                    };
                    if count > 1 {
                        remove = button(true, "🗑", "Remove this coat").then_some(index).or(remove);
                        swap = button(index + 1 < count, "⬇", "Move it down").then_some(index).or(swap);
                        swap = button(index > 0, "⬆", "Move it up").then(|| index - 1).or(swap);
                    }
                    add |= index == 0
                        && button(count < limits::COATS, "Add a coat", "Varnish over everything; up to four coats");
                });
            });
            ui.push_id(index, |ui| ui.add_enabled_ui(!coat.muted, |ui| self.coat(ui, index, coat)));
        }
        swap.into_iter().for_each(|upper| material.coats.swap(upper, upper + 1));
        remove.into_iter().for_each(|index| drop(material.coats.remove(index)));
        if add {
            material.coats.insert(0, Coat { ior: 1.33.into(), alpha: 0.02.into(), ..Coat::default() });
        }
    }

    fn coat(&mut self, ui: &mut Ui, index: usize, coat: &mut Coat) {
        let at = Some(index);
        self.input(ui, at, Slot::Ior, words(Slot::Ior), &mut coat.ior);
        self.input(ui, at, Slot::Alpha, if coat.perceptual { ROUGHNESS } else { words(Slot::Alpha) }, &mut coat.alpha);
        self.input(ui, at, Slot::Transmittance, words(Slot::Transmittance), &mut coat.transmittance);
        ui.collapsing("Cover, normal map and units", |ui| {
            unindented(ui, |ui| {
                self.input(ui, at, Slot::Weight, words(Slot::Weight), &mut coat.weight);
                self.input(ui, at, Slot::Normal, words(Slot::Normal), &mut coat.normal);
            });
            if ui.checkbox(&mut coat.perceptual, "Roughness as in glTF, the root of α").changed() {
                let convert = |value: &mut Vec3| *value = value.powf(if coat.perceptual { 0.5 } else { 2.0 });
                coat.alpha
                    .map
                    .iter_mut()
                    .flat_map(|map| &mut map.range)
                    .chain([&mut coat.alpha.value])
                    .for_each(convert);
            }
            ui.checkbox(&mut coat.relative, "Refraction relative to the coat above");
        });
    }

    fn base(&mut self, ui: &mut Ui, material: &mut Material, collapsed: &Collapsed) {
        let base = &mut material.base;
        ui.separator();
        let was_apparent = base.apparent;
        ui.horizontal(|ui| {
            ui.strong("Base");
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.selectable_value(&mut base.apparent, true, "colour to appear").on_hover_text(COLOR.1);
                ui.selectable_value(&mut base.apparent, false, "albedo").on_hover_text(words(Slot::Albedo).1);
                ui.weak("set by");
            });
        });
        let other_form = |value: Vec3, apparent: bool| {
            Vec3::from(if apparent { collapsed.albedo(value.into()) } else { collapsed.color(value.into()) })
        };
        if base.apparent != was_apparent && !base.metallic.is(1.0) {
            base.albedo.value = other_form(base.albedo.value, was_apparent).min(Vec3::ONE);
        }
        self.input(ui, None, Slot::Albedo, if base.apparent { COLOR } else { words(Slot::Albedo) }, &mut base.albedo);
        let other = other_form(typical(&base.albedo, Slot::Albedo), base.apparent);
        if !base.metallic.is(1.0) {
            row(ui, ("", ""), |ui| {
                section::swatch(ui, other);
                ui.weak(if base.apparent { "the albedo that this needs" } else { "the colour that appears" });
            });
            if base.apparent && other.max_element() > 1.005 {
                let [r, g, b] = collapsed.color([1.0; 3]);
                ui.colored_label(
                    COLORS[0],
                    format!("Out of reach: under these coats, white appears as {r:.2}, {g:.2}, {b:.2}."),
                );
            }
        }
        self.input(ui, None, Slot::Metallic, words(Slot::Metallic), &mut base.metallic);
        ui.collapsing("Normal map, occlusion, emission and opacity", |ui| {
            unindented(ui, |ui| {
                Slot::BASE
                    .into_iter()
                    .zip(base.inputs_mut())
                    .skip(2)
                    .for_each(|(slot, input)| self.input(ui, None, slot, words(slot), input));
            });
            ui.horizontal(|ui| {
                for (blend, name) in [(Blend::Opaque, "Opaque"), (Blend::Mask, "Masked"), (Blend::Blend, "Blended")] {
                    ui.selectable_value(&mut material.blend, blend, name);
                }
                ui.add_enabled(
                    material.blend == Blend::Mask,
                    egui::DragValue::new(&mut material.cutoff).speed(0.005).prefix("cutoff "),
                );
            });
            ui.checkbox(&mut material.double_sided, "Draw back faces");
            ui.checkbox(&mut material.vertex_colors, "Use vertex colours");
        });
        ui.separator();
        row(ui, ("Scattering", "What becomes of light that one microfacet sends into another."), |ui| {
            ui.selectable_value(&mut material.scattering, Scattering::Multiple, "multiple")
                .on_hover_text("It goes on until it leaves, so nothing is lost.");
            ui.selectable_value(&mut material.scattering, Scattering::Single, "single")
                .on_hover_text("It is lost, as in the paper and Mitsuba: rough coats darken.");
        });
    }
}

/// Rows inside a fold keep the width of those outside it.
fn unindented(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let mut rect = ui.available_rect_before_wrap();
    rect.min.x -= ui.spacing().indent;
    ui.scope_builder(egui::UiBuilder::new().max_rect(rect), contents);
}

/// The list of the mesh's materials, and the presets.
fn choose(ui: &mut Ui, document: &mut Document) {
    if document.materials.len() > 1 {
        ui.weak("The mesh's materials. Click one here, or on the mesh.");
        egui::Frame::group(ui.style()).show(ui, |ui| {
            egui::ScrollArea::vertical().max_height(92.0).auto_shrink([false, true]).show(ui, |ui| {
                let moved = ui.data_mut(|data| {
                    std::mem::replace(data.get_temp_mut_or_default(egui::Id::unique("selected")), document.selected)
                }) != document.selected;
                for (index, ((name, own), assigned)) in
                    document.mesh.materials.iter().zip(&document.materials).enumerate()
                {
                    let item = ui.selectable_value(
                        &mut document.selected,
                        index,
                        format!("{name}{}", if own == assigned { "" } else { " •" }),
                    );
                    if moved && index == document.selected {
                        item.scroll_to_me(None);
                    }
                }
            });
        });
    }
    let (own, several) = (&document.mesh.materials[document.selected].1, document.materials.len() > 1);
    let (material, mut for_all) = (&mut document.materials[document.selected], false);
    row(ui, ("Preset", "Replaces this material. Undo brings it back."), |ui| {
        ComboBox::from_id_salt("preset")
            .width(if several { 165.0 } else { 250.0 })
            .height(440.0)
            .selected_text("Choose…")
            .show_ui(ui, |ui| {
                if ui.selectable_label(material == own, "the mesh's own").clicked() {
                    *material = own.clone();
                }
                for (name, about, preset) in
                    builtin::presets().filter_map(|(name, about)| Some((name, about, builtin::preset(name)?)))
                {
                    if ui.selectable_label(*material == preset, name.replace('-', " ")).on_hover_text(about).clicked() {
                        *material = preset;
                    }
                }
            });
        for_all = several && ui.button("Use for all").on_hover_text("Gives the whole mesh this material").clicked();
    });
    if for_all {
        let material = material.clone();
        document.materials.fill(material);
    }
}
