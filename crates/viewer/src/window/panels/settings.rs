//! The tabs for the model, and for the light and the camera.

use egui::{ComboBox, Slider, SliderClamping, Ui};
use glam::{Vec2, Vec3};
use renderer::{Camera, Compare, MatchColor, Model, Placement, Sun, View};
use scene::{Up, builtin};

use super::lighting;
use super::row::{choice, row};
use crate::inputs::Named;
use crate::window::action::{Action, Purpose};
use crate::window::document::Scene;
use crate::window::session::Session;

const WIDTH: f32 = 196.0;
const DEFAULT_SUN: Sun = Sun { direction: Vec3::new(0.6, 0.48, 0.64), irradiance: 3.0 };

/// Returns whether it was changed.
pub fn slider(
    ui: &mut Ui,
    words: (&str, &str),
    value: &mut f32,
    range: std::ops::RangeInclusive<f32>,
    default: f32,
) -> bool {
    row(ui, words, |ui| {
        let moved = ui.add(Slider::new(value, range).clamping(SliderClamping::Edits).max_decimals(2)).changed();
        let reset = ui.add_enabled(*value != default, egui::Button::new("⟲").small()).on_hover_text("Reset").clicked();
        *value = if reset { default } else { *value };
        moved || reset
    })
}

pub fn model(ui: &mut Ui, session: &mut Session) {
    let view = &mut session.view;
    choice(ui, ("Model", "How the material is shaded."), &mut view.model);
    choice(ui, ("Show", "The whole picture, one lobe alone, or one parameter unlit."), &mut view.show);
    let coats = session.scene.as_ref().map_or(1, |scene| scene.document.edited().coats.len() as u32);
    if view.show.parameter().is_some() && coats > 1 {
        row(ui, ("Of coat", "Counted from the top, leaving out muted coats."), |ui| {
            (0..coats).for_each(|coat| _ = ui.selectable_value(&mut view.shown_coat, coat, (coat + 1).to_string()));
        });
    }
    ui.separator();
    row(ui, ("Compare", "Shows a second model or lighting beside the first, or their difference."), |ui| {
        for (compare, name) in [(Compare::Off, "off"), (Compare::Split, "side by side"), (Compare::Error, "error map")]
        {
            ui.selectable_value(&mut view.compare, compare, name);
        }
    });
    ui.add_enabled_ui(view.compare != Compare::Off, |ui| {
        choice(ui, ("With", "The model that the error is measured against."), &mut view.other);
        lighting::compared(ui, view);
    });
    let tip = "Gives gltf, openpbr and weidlich-wilkie the base colour at which they have Celadon's colour under even \
        light, as an artist would. Without it they get the same physical parameters.";
    row(ui, ("Match colours", tip), |ui| {
        let choices = [
            (MatchColor::Never, "never"),
            (MatchColor::WhenComparing, "when comparing"),
            (MatchColor::Always, "always"),
        ];
        choices.map(|(when, name)| ui.selectable_value(&mut view.match_color, when, name))
    });
    ui.separator();
    let models = view.models();
    ui.add_enabled_ui(view.is_stochastic() || view.is_refined(), |ui| {
        let words = ("Most samples", "The reference and the tracer stop here, or once their noise is under 0.5%.");
        row(ui, words, |ui| {
            ui.add(Slider::new(&mut view.samples, 1..=65_536).logarithmic(true).clamping(SliderClamping::Edits))
        });
    });
    ui.add_enabled_ui(models.contains(&Model::Paper), |ui| {
        row(ui, ("Bases along α", "How many principal components the paper's tables keep."), |ui| {
            [2, 4].map(|count| ui.selectable_value(&mut view.alpha_bases, count, count.to_string()))
        });
        choice(ui, ("Paper's lobe", "The shape of the indirect lobe in the paper's model."), &mut view.paper_lobe);
    });
    let tip = "Leaves the sun and lamps in the prefiltered environment, as most engines do. Less accurate.";
    ui.checkbox(&mut session.surroundings.split_sum, "Plain split-sum lighting").on_hover_text(tip);
}

/// Azimuth and elevation, in degrees.
fn angles(sun: &Sun) -> Vec2 {
    Vec2::new(sun.direction.x.atan2(sun.direction.z), sun.direction.y.clamp(-1.0, 1.0).asin()).map(f32::to_degrees)
}

fn toward(angles: Vec2) -> Vec3 {
    let (azimuth, elevation) = (angles.x.to_radians(), angles.y.clamp(-89.0, 89.0).to_radians());
    Vec3::new(azimuth.sin() * elevation.cos(), elevation.sin(), azimuth.cos() * elevation.cos())
}

/// Moves the sun by degrees to the right and down, and lights it if it was off.
pub fn move_sun(view: &mut View, by: Vec2) {
    match view.suns.first_mut() {
        Some(sun) => sun.direction = toward(angles(sun) + Vec2::new(by.x, -by.y)),
        None => view.suns.push(DEFAULT_SUN),
    }
}

fn sources(ui: &mut Ui, session: &mut Session) {
    row(ui, ("Mesh", "A built-in shape, or your own OBJ, glTF, PLY, STL or zip file."), |ui| {
        let current =
            session.scene.as_ref().and_then(|scene| scene.source.as_ref()).map_or("opening scene".into(), Named::label);
        ComboBox::from_id_salt("mesh").width(WIDTH).truncate().selected_text(current).show_ui(ui, |ui| {
            for shape in [None].into_iter().chain(builtin::SHAPES.map(Some)) {
                if ui.button(shape.unwrap_or("opening scene")).clicked() {
                    session.request(Action::Shape(shape.map(String::from)));
                }
            }
        });
    });
    row(ui, ("Up axis", "The axis that points up in a mesh's file."), |ui| {
        for (up, name) in [(Up::Y, "Y"), (Up::Z, "Z")] {
            if ui.selectable_label(session.loader.up == up, name).clicked() {
                session.request(Action::Stand(up));
            }
        }
    });
    let mesh = session.scene.as_ref().map(|scene| scene.document.mesh.clone());
    if let Some(mesh) = mesh.filter(|mesh| !mesh.variants.is_empty()) {
        row(ui, ("Variant", "One of the sets of materials that the mesh's file offers."), |ui| {
            let name = |variant: Option<&String>| variant.map_or("default", String::as_str).to_owned();
            ComboBox::from_id_salt("variant")
                .width(WIDTH)
                .truncate()
                .selected_text(name(mesh.variant.as_ref()))
                .show_ui(ui, |ui| {
                    for variant in [None].into_iter().chain(mesh.variants.iter().map(Some)) {
                        if ui.button(name(variant)).clicked() {
                            session.request(Action::Wear(variant.cloned()));
                        }
                    }
                });
        });
    }
    row(ui, ("Environment", "A built-in one, or your own equirectangular HDR or EXR file."), |ui| {
        let current = session.surroundings.environment.as_ref().map(|(source, _)| source.label()).unwrap_or_default();
        ComboBox::from_id_salt("environment").width(WIDTH).truncate().selected_text(current).show_ui(ui, |ui| {
            for name in builtin::ENVIRONMENTS.into_iter().filter(|name| ui.button(*name).clicked()) {
                session.loader.choose_environment(Named::Builtin(name.into()));
            }
        });
    });
    if row(ui, ("", ""), |ui| ui.button("Open a file…")).clicked() {
        session.request(Action::Choose(Purpose::Open));
    }
}

pub fn exposure(ui: &mut Ui, view: &mut View) {
    slider(ui, ("Exposure", "In stops."), &mut view.exposure, -16.0..=10.0, 0.0);
}

fn cameras(ui: &mut Ui, Scene { document, camera, .. }: &mut Scene) {
    if document.mesh.cameras.is_empty() {
        return;
    }
    row(ui, ("Camera", "One of those that the mesh's file has."), |ui| {
        ComboBox::from_id_salt("camera").width(WIDTH).truncate().selected_text("Look through…").show_ui(ui, |ui| {
            for own in document.mesh.cameras.iter().filter(|own| ui.button(&own.name).clicked()) {
                let placement = Placement::through(own, document.bounds, document.mesh.origin);
                *camera = Camera::placed(placement, document.bounds, 1.0).unwrap_or(*camera);
            }
        });
    });
}

pub fn scene(ui: &mut Ui, session: &mut Session) {
    sources(ui, session);
    ui.separator();
    lighting::show(ui, session);
    ui.separator();
    let view = &mut session.view;
    slider(
        ui,
        ("Rotation", "Turns the environment, in degrees. Or hold Alt and drag the picture."),
        &mut view.rotation,
        -180.0..=180.0,
        0.0,
    );
    slider(
        ui,
        ("Backdrop blur", "Blurs the background behind the mesh, not its light."),
        &mut view.blur,
        0.0..=1.0,
        0.0,
    );
    ui.separator();
    let mut lit = !view.suns.is_empty();
    if ui
        .checkbox(&mut lit, "Sun")
        .on_hover_text("A directional light. Hold Ctrl and drag the picture to move it.")
        .changed()
    {
        view.suns = lit.then_some(DEFAULT_SUN).into_iter().collect();
    }
    if let Some(sun) = view.suns.first_mut() {
        let (mut at, default) = (angles(sun), angles(&DEFAULT_SUN));
        let turned = slider(ui, ("Azimuth", "In degrees."), &mut at.x, -180.0..=180.0, default.x);
        if slider(ui, ("Elevation", "In degrees."), &mut at.y, -89.0..=89.0, default.y) || turned {
            sun.direction = toward(at);
        }
        slider(
            ui,
            ("Strength", "The irradiance that it gives."),
            &mut sun.irradiance,
            0.0..=20.0,
            DEFAULT_SUN.irradiance,
        );
    }
    ui.separator();
    exposure(ui, view);
    choice(ui, ("Tone map", "How radiance becomes a displayed colour."), &mut view.tone_map);
    if let Some(scene) = &mut session.scene {
        slider(ui, ("Field of view", "Vertical, in degrees."), &mut scene.camera.fov, 5.0..=100.0, 35.0);
        slider(ui, ("Roll", "Turns the camera about its line of sight."), &mut scene.camera.roll, -180.0..=180.0, 0.0);
        cameras(ui, scene);
    }
    ui.checkbox(&mut view.msaa, "Smooth edges (4× MSAA)");
}
