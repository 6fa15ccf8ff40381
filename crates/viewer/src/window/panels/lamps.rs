//! The Lamps tab: whole rigs, the sweep, and each lamp's size, distance, colour and power.

use std::ops::RangeInclusive;

use egui::{Align2, Button, Rect, Slider, SliderClamping, Ui, vec2};
use scene::{Lamp, LampKind, limits};

use super::handles::{Overlay, tag};
use super::row::row;
use super::{lighting, settings};
use crate::window::session::Session;
use crate::window::studio::{self, RIGS, STANDS};

#[derive(Default)]
pub struct Lamps {
    /// The number of the one that was last chosen.
    chosen: usize,
}

fn name(lamp: &Lamp) -> &'static str {
    match lamp.kind {
        LampKind::Rectangle if lamp.size.max_element() > 3.0 * lamp.size.min_element() => "Strip",
        LampKind::Rectangle => "Soft box",
        LampKind::Spot => "Spot",
        LampKind::Point => "Bulb",
        LampKind::Sun => "Sun",
    }
}

/// A logarithmic slider. Returns whether it was changed.
fn amount(ui: &mut Ui, words: (&str, &str), value: &mut f32, range: RangeInclusive<f32>) -> bool {
    row(ui, words, |ui| ui.add(Slider::new(value, range).logarithmic(true).clamping(SliderClamping::Edits)).changed())
}

/// `radius` is the subject's. Moving or sizing a lamp leaves the light at its target as it was.
fn edit(ui: &mut Ui, lamp: &mut Lamp, radius: f32) {
    let (mut power, mut distance) = (studio::irradiance(lamp), studio::distance(lamp));
    let mut is_changed =
        amount(ui, ("Power", "The irradiance at its target. At π, white paint is white."), &mut power, 0.01..=100.0);
    row(ui, ("Colour", "It multiplies the power."), |ui| {
        let mut color = lamp.color.to_array();
        if ui.color_edit_button_rgb(&mut color).changed() {
            lamp.color = color.into();
        }
    });
    if lamp.kind != LampKind::Sun
        && amount(ui, ("Distance", "From its target."), &mut distance, 0.1 * radius..=30.0 * radius)
    {
        lamp.position = lamp.target - (lamp.facing() * distance).as_dvec3();
        is_changed = true;
    }
    if lamp.kind == LampKind::Rectangle {
        let sides = (0.02 * radius).max(*Lamp::LENGTHS.start())..=20.0 * radius;
        is_changed |= amount(ui, ("Width", "A larger lamp casts softer shadows."), &mut lamp.size.x, sides.clone());
        is_changed |= amount(ui, ("Height", "A larger lamp casts softer shadows."), &mut lamp.size.y, sides);
        settings::slider(
            ui,
            ("Roll", "Turns it about the way that it faces, in degrees."),
            &mut lamp.roll,
            -90.0..=90.0,
            0.0,
        );
    }
    if lamp.kind == LampKind::Spot {
        let [inner, outer] = &mut lamp.cone;
        settings::slider(ui, ("Cone", "Half the angle that it lights, in degrees."), outer, 1.0..=90.0, 22.0);
        settings::slider(
            ui,
            ("Full within", "Half the angle that it lights fully."),
            inner,
            0.0..=90.0,
            outer.min(12.0),
        );
        *inner = inner.min(*outer);
    }
    if is_changed {
        studio::set_irradiance(lamp, power);
    }
}

impl Lamps {
    /// The number of the lamp that a click on the picture moves, if there is any.
    pub fn selected(&self, session: &Session) -> Option<usize> {
        session.view.lamps.len().checked_sub(1).map(|last| last.min(self.chosen))
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        row(ui, ("Rig", "Replaces all the light, around the piece as it is now seen."), |ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            for rig in RIGS.iter().filter(|rig| ui.button(rig.name).on_hover_text(rig.about).clicked()) {
                session.set_rig(rig);
                self.chosen = 0;
            }
        });
        lighting::ground(ui, &mut session.view);
        settings::exposure(ui, &mut session.view);
        let (own, mut shine) = (session.document().map_or(0, |own| own.mesh.lamps.len()), session.shines_mesh_lamps());
        if own > 0 && ui.checkbox(&mut shine, format!("The mesh's own lamps ({own})")).changed() {
            session.shine_mesh_lamps(shine);
        }
        ui.separator();
        let (selected, Some(scene)) = (self.selected(session), &session.scene) else { return };
        let lamps = &mut session.view.lamps;
        row(ui, ("Add", &format!("Up to {} lamps.", limits::LAMPS)), |ui| {
            for (name, stand) in STANDS {
                if ui.add_enabled(lamps.len() < limits::LAMPS, Button::new(name)).clicked() {
                    self.chosen = lamps.len();
                    lamps.push(stand.lamp(scene));
                }
            }
        });
        let Some(selected) = selected else { return };
        ui.horizontal_wrapped(|ui| {
            for (number, lamp) in lamps.iter().enumerate() {
                if ui.selectable_label(number == selected, format!("{} {}", number + 1, name(lamp))).clicked() {
                    self.chosen = number;
                }
            }
        });
        ui.separator();
        edit(ui, &mut lamps[selected], studio::sphere(&scene.document).1);
        if row(ui, ("", ""), |ui| ui.button("Remove")).clicked() {
            lamps.remove(selected);
        }
    }
}

/// Draws the lamp of this number over the picture at `rect`, with a line to what it faces.
pub fn outline(ui: &Ui, rect: Rect, session: &Session, lamp: usize) {
    let (Some(scene), lamp) = (&session.scene, &session.view.lamps[lamp]) else { return };
    let overlay = Overlay { ui, rect, camera: scene.camera };
    let [position, target] = [lamp.position, lamp.target].map(|point| (point - scene.document.mesh.origin).as_vec3());
    if lamp.kind == LampKind::Rectangle {
        let [right, up] = lamp.half_sides();
        overlay.line([right + up, up - right, -right - up, right - up, right + up].map(|corner| position + corner));
    }
    // It stops short of the highlight, which it would hide.
    overlay.line([0.25, 0.45].map(|share| target.lerp(position, share)));
    // A dialog takes the clicks, and may put its own words there.
    if session.questions.is_empty() {
        let words = format!("Click the piece where the highlight of this {} should lie", name(lamp).to_lowercase());
        tag(ui, rect.center_bottom() - vec2(0.0, 40.0), Align2::CENTER_BOTTOM, &words);
    }
}
