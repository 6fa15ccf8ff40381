//! The material editor.

use std::sync::Arc;

use egui::{Button, ComboBox, Ui};
use glam::Vec3;
use renderer::Model;
use renderer::material::{self, Coloring, hold_albedo, hold_color, tint_for};
use scene::{Blend, Finish, Material, Scattering, Slot, builtin, limits};
use shading::Collapsed;

use super::parameter::{Rows, words};
use super::presets::Chooser;
use super::row::{Unit, row};
use super::section;
use super::style::COLORS;
use super::{piece, values};
use crate::window::action::{Action, Place, Purpose, Use};
use crate::window::document::Document;
use crate::window::session::Session;

const COLOR: (&str, &str) =
    ("Colour", "The colour to appear under even light, highlights aside. The albedo is solved from it.");
/// The preset whose coat is added.
const VARNISH: &str = "clear-varnish";

#[derive(Default)]
pub struct Editor {
    rows: Rows,
    presets: Chooser,
    /// Keeps the edited coats alive in their cache, so that a frame need not solve them again.
    collapsed: Option<Arc<Collapsed>>,
    /// The coat that is being edited, from the top.
    coat: usize,
    /// Whether the user wants the colour to stay as the coats change, and not ρ.
    wants_lock: bool,
    /// The colour that a tint was last solved for, with the material that came of it, and whether that fell short.
    asked: Option<(Vec3, Material)>,
    falls_short: bool,
}

impl Editor {
    pub fn forget_device(&mut self) {
        (self.rows.thumbnails, self.presets.thumbnails) = Default::default();
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let Some(document) = session.scene.as_mut().map(|scene| &mut scene.document) else { return };
        choose(ui, document);
        choose_zone(ui, document);
        let effective = material::effective(document.edited(), Model::Celadon);
        let collapsed = self.collapsed.insert(material::collapsed(document.edited())).clone();
        document.edit(|own| self.edit(own, |editor, material| editor.essentials(ui, material, &collapsed)));
        warnings(ui, document);
        ui.separator();
        let chosen = self.presets.show(ui, document);
        session.messages.report(chosen);
        ui.separator();
        section::show(ui, &effective, &collapsed);
        ui.separator();
        document.edit(|own| self.edit(own, |editor, material| editor.folds(ui, material)));
        if let Some(place) = self.rows.wanted.take() {
            session.request(Action::Choose(Purpose::Texture(Use::Texture(place))));
        }
    }

    fn is_locked(&self, material: &Material) -> bool {
        self.wants_lock && material::is_locked(&material.base)
    }

    /// A change to a coat must show, so the base keeps the ρ that it had unless its colour is locked.
    fn edit(&mut self, material: &mut Material, controls: impl FnOnce(&mut Self, &mut Material)) {
        self.coat = self.coat.min(material.coats.len().saturating_sub(1));
        let before = material.coats.clone();
        controls(self, material);
        if material.coats != before && !self.is_locked(material) {
            let edited = std::mem::replace(&mut material.coats, before);
            hold_albedo(material);
            material.coats = edited;
        }
    }

    fn essentials(&mut self, ui: &mut Ui, material: &mut Material, collapsed: &Collapsed) {
        let (at, is_locked) = (Some(self.coat), self.is_locked(material));
        // A metal's colour is its own.
        let coloring = Coloring::of_base(material, collapsed).filter(|_| !material.base.metallic.is(1.0));
        let (mut coat, rows) = (material.coats.get_mut(self.coat), &mut self.rows);
        if let Some(coat) = &mut coat {
            rows.plain(ui, at, Slot::Ior, &mut coat.ior);
            let unit = if coat.perceptual { Unit::Same } else { Unit::Root };
            rows.show(ui, Place { coat: at, slot: Slot::Alpha }, words(Slot::Alpha), unit, &mut coat.alpha);
        }
        let (name, unit) = match is_locked {
            true => (COLOR, Unit::Same),
            false => (words(Slot::Albedo), coloring.map_or(Unit::Same, Unit::Albedo)),
        };
        rows.show(ui, Place { coat: None, slot: Slot::Albedo }, name, unit, &mut material.base.albedo);
        if let Some(coat) = coat {
            let (slot, unit) = (Slot::Transmittance, Unit::Tint(Coloring::new(collapsed).color(Vec3::ONE)));
            rows.show(ui, Place { coat: at, slot }, words(slot), unit, &mut coat.transmittance);
            ui.add_space(4.0);
            let is_shown_above = |slot| matches!(slot, Slot::Ior | Slot::Alpha | Slot::Transmittance);
            rows.of_coat(ui, self.coat, coat, |slot| slot.row().essential && !is_shown_above(slot));
        }
        self.appearance(ui, material, coloring, collapsed);
        self.coats(ui, material);
    }

    fn appearance(&mut self, ui: &mut Ui, material: &mut Material, coloring: Option<Coloring>, collapsed: &Collapsed) {
        let (given, own) = (material.base.albedo.mean(Slot::Albedo), Coloring::new(collapsed));
        let appears = own.color(coloring.map_or(given, |coloring| coloring.albedo(given)));
        let mut is_locked = self.is_locked(material);
        if is_locked && coloring.is_some() && (given - appears).abs().max_element() > 0.005 {
            let (end, base) = if (given - appears).max_element() > 0.005 { (1.0, "white") } else { (0.0, "black") };
            let [r, g, b] = own.color(Vec3::splat(end)).to_array();
            ui.colored_label(
                COLORS[0],
                format!("Out of reach: under these coats, {base} appears as {r:.2}, {g:.2}, {b:.2}."),
            );
        }
        row(
            ui,
            ("Appears as", "Its colour under even light, highlights aside. Pick or type one, and the tint is solved."),
            |ui| {
                let shown = appears.lerp(given, material.base.metallic.mean(Slot::Metallic).x);
                // What was asked for stays in the field, though the glaze may only come near it.
                let asked = self.asked.as_ref().filter(|(_, own)| own == material).map(|(wanted, _)| *wanted);
                let mut wanted = asked.unwrap_or(shown);
                let can_solve = !material.coats.is_empty() && !material.base.metallic.is(1.0);
                if ui.add_enabled_ui(can_solve, |ui| values::color(ui, &mut wanted, None)).inner {
                    hold_albedo(material);
                    let (tint, reached) = tint_for(material, self.coat, wanted);
                    material.coats[self.coat].transmittance.bottom_mut().clone_from(&tint.into());
                    (self.asked, self.falls_short) =
                        (Some((wanted, material.clone())), !reached.abs_diff_eq(wanted, 0.005));
                }
                let tip = "As the coats change, the albedo then follows so that this colour stays.";
                if ui.checkbox(&mut is_locked, "Lock").on_hover_text(tip).changed() {
                    self.wants_lock = is_locked;
                    if is_locked {
                        hold_color(material);
                    }
                }
            },
        );
        if self.falls_short && self.asked.as_ref().is_some_and(|(_, own)| own == material) {
            ui.colored_label(COLORS[0], "Out of reach: a tint can only darken the clay. This is the nearest colour.");
        }
    }

    fn coats(&mut self, ui: &mut Ui, material: &mut Material) {
        row(ui, ("Coat", "The one that these rows are of, counted from the top."), |ui| {
            let (coats, index) = (&mut material.coats, self.coat);
            ui.spacing_mut().item_spacing.x = 3.0;
            (0..coats.len()).for_each(|coat| _ = ui.selectable_value(&mut self.coat, coat, (coat + 1).to_string()));
            let mut button =
                |enabled, text, tip| ui.add_enabled(enabled, Button::new(text).small()).on_hover_text(tip).clicked();
            if button(coats.len() < limits::COATS, "Add a coat", "A clear varnish over everything; up to four coats") {
                material.cover_with(builtin::preset(VARNISH).unwrap_or_default().coats);
                self.coat = 0;
            } else if coats.len() > 1 && button(index > 0, "⬆", "Move it up") {
                self.coat -= 1;
                coats.swap(index, self.coat);
            } else if coats.len() > 1 && button(index + 1 < coats.len(), "⬇", "Move it down") {
                self.coat += 1;
                coats.swap(index, self.coat);
            } else if !coats.is_empty() && button(true, "🗑", "Remove this coat") {
                coats.remove(index);
            }
        });
    }

    fn folds(&mut self, ui: &mut Ui, material: &mut Material) {
        let rows = &mut self.rows;
        if let Some(coat) = material.coats.get_mut(self.coat) {
            fold(ui, "Haze, anisotropy and film", |ui| {
                // A finish's other rows do nothing until its first is moved off 0.
                let is_on = Finish::ALL.map(|finish| !coat.inputs()[finish.switches()[0].index()].is(0.0));
                let is_shown = |slot: Slot, finish: Finish| is_on[finish as usize] || slot == finish.switches()[0];
                rows.of_coat(ui, self.coat, coat, |slot| {
                    slot.row().finish.is_some_and(|finish| is_shown(slot, finish))
                });
            });
            fold(ui, "More on this coat", |ui| {
                rows.of_coat(ui, self.coat, coat, |slot| !slot.row().essential && slot.row().finish.is_none());
                ui.checkbox(&mut coat.relative, "Refraction relative to the coat above");
                ui.checkbox(&mut coat.muted, "Muted").on_hover_text("Sets it aside, and keeps its settings");
            });
        }
        fold(ui, "Metal, bumps, emission, opacity and glass", |ui| {
            let inputs = Slot::BASE.into_iter().zip(material.base.inputs_mut());
            inputs
                .filter(|(slot, _)| !slot.row().essential)
                .for_each(|(slot, input)| rows.plain(ui, None, slot, input));
            ui.horizontal(|ui| {
                for (blend, name) in [(Blend::Opaque, "Opaque"), (Blend::Mask, "Masked"), (Blend::Blend, "Blended")] {
                    ui.selectable_value(&mut material.blend, blend, name);
                }
                let cutoff = egui::DragValue::new(&mut material.cutoff).speed(0.005).prefix("cutoff ");
                ui.add_enabled(material.blend == Blend::Mask, cutoff);
            });
            ui.checkbox(&mut material.double_sided, "Draw back faces");
            ui.checkbox(&mut material.vertex_colors, "Use vertex colours");
        });
        row(ui, ("Scattering", "What becomes of light that one microfacet sends into another."), |ui| {
            ui.selectable_value(&mut material.scattering, Scattering::Multiple, "multiple")
                .on_hover_text("It goes on until it leaves, so nothing is lost.");
            ui.selectable_value(&mut material.scattering, Scattering::Single, "single")
                .on_hover_text("It is lost, as in the paper and Mitsuba: rough coats darken.");
        });
    }
}

/// Rows inside a fold keep the width of those outside it.
fn fold(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    egui::CollapsingHeader::new(title).show_unindented(ui, contents);
}

fn warnings(ui: &mut Ui, document: &Document) {
    let material = &document.materials[document.selected];
    if document.mesh.lacks_uvs(document.selected, material) {
        ui.colored_label(
            COLORS[0],
            "This mesh has no texture coordinates, so a texture shows as one flat value. A pattern or a projection needs none.",
        );
    }
    if let Err(cause) = material.check() {
        ui.colored_label(COLORS[0], cause);
    }
}

/// Which zone's glaze is edited, if the material has zones.
fn choose_zone(ui: &mut Ui, document: &mut Document) {
    let (mut chosen, zones) = (document.selected_zone(), &document.materials[document.selected].zones);
    if zones.is_empty() {
        return;
    }
    let name =
        |zone: Option<usize>| zone.map_or("what lies under the zones".into(), |at| piece::zone_name(at, &zones[at]));
    row(ui, ("Zone", "The glaze that these rows are of. The Piece tab says where each zone lies."), |ui| {
        ComboBox::from_id_salt("zone").width(250.0).truncate().selected_text(name(chosen)).show_ui(ui, |ui| {
            for zone in (0..zones.len()).rev().map(Some).chain([None]) {
                ui.selectable_value(&mut chosen, zone, name(zone));
            }
        });
    });
    document.zone = chosen;
}

/// Which of the mesh's materials is edited, if it has several.
fn choose(ui: &mut Ui, Document { mesh, materials, selected, only_selected, .. }: &mut Document) {
    if materials.len() == 1 {
        return;
    }
    let name = |index: usize| {
        let (name, own) = &mesh.materials[index];
        format!("{name}{}", if *own == materials[index] { "" } else { " •" })
    };
    let for_all =
        row(ui, ("Material", "One of the mesh's materials. Choose it here, or click it on the mesh."), |ui| {
            ComboBox::from_id_salt("material")
                .width(165.0)
                .height(400.0)
                .truncate()
                .selected_text(name(*selected))
                .show_ui(ui, |ui| {
                    for index in 0..materials.len() {
                        *only_selected |= ui.selectable_value(selected, index, name(index)).clicked();
                    }
                });
            ui.button("Use for all").on_hover_text("Gives the whole mesh this material").clicked()
        });
    if for_all {
        let material = materials[*selected].clone();
        materials.fill(material);
    }
}
