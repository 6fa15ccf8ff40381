//! The controls for the lighting, the ground and the background.

use egui::{ComboBox, DragValue, Ui};
use glam::Vec3;
use renderer::{Background, Choice, Ground, Lighting, Reflections, View};

use super::row::{choice, row};
use crate::window::session::Session;

const GREY: Vec3 = Vec3::splat(0.4);

/// A row of choices, some of which may have a colour.
fn kinds<T: Copy>(ui: &mut Ui, value: &mut T, kinds: &[(T, &str)], color: fn(&mut T) -> Option<&mut Vec3>) {
    ui.spacing_mut().item_spacing.x = 2.0;
    for &(kind, name) in kinds {
        let is_chosen = std::mem::discriminant(value) == std::mem::discriminant(&kind);
        if ui.selectable_label(is_chosen, name).clicked() && !is_chosen {
            *value = kind;
        }
    }
    if let Some(color) = color(value) {
        let mut edited = color.to_array();
        if ui.color_edit_button_rgb(&mut edited).changed() {
            *color = edited.into();
        }
    }
}

fn tracing(ui: &mut Ui, view: &mut View) {
    row(ui, ("Tracer", "For a traced picture, and for one that is refined."), |ui| {
        ui.checkbox(&mut view.denoise, "Denoise").on_hover_text("A filter that fades as samples grow.");
        let mut clamps = view.clamp.is_some();
        let tip =
            "The most radiance that a path may add after its first bounce. It removes fireflies, and loses energy.";
        if ui.checkbox(&mut clamps, "Clamp").on_hover_text(tip).changed() {
            view.clamp = clamps.then_some(10.0);
        }
        if let Some(most) = &mut view.clamp {
            ui.add(DragValue::new(most).range(1e-3..=1e6).speed(0.1));
        }
    });
}

pub fn ground(ui: &mut Ui, view: &mut View) {
    let tip = "A level floor at the mesh's lowest point: only the shadow on it, matte, or a seamless sweep that also fills \
        the background with just its colour.";
    row(ui, ("Ground", tip), |ui| {
        let (matte, sweep) = (Ground::Matte(GREY), Ground::Sweep(Vec3::ONE));
        let all = [(Ground::None, "none"), (Ground::Shadow, "shadow"), (matte, "matte"), (sweep, "sweep")];
        kinds(ui, &mut view.ground, &all, |ground| match ground {
            Ground::Matte(color) | Ground::Sweep(color) => Some(color),
            Ground::None | Ground::Shadow => None,
        });
    });
}

pub fn show(ui: &mut Ui, session: &mut Session) {
    let view = &mut session.view;
    choice(ui, ("Lighting", "How light reaches the mesh."), &mut view.lighting);
    ui.add_enabled_ui(view.lighting == Lighting::Realtime, |ui| {
        row(ui, ("At rest", "What becomes of a real-time picture while nothing changes."), |ui| {
            let mut chosen = (view.refines, view.refines && session.thorough);
            ui.selectable_value(&mut chosen, (false, false), "keep");
            ui.selectable_value(&mut chosen, (true, false), "trace briefly").on_hover_text("For some seconds.");
            ui.selectable_value(&mut chosen, (true, true), "trace fully").on_hover_text("Until it has converged.");
            (view.refines, session.thorough) = chosen;
        });
    });
    ui.add_enabled_ui(view.uses(Lighting::Realtime), |ui| {
        row(ui, ("Reflections", "How real-time lighting finds what a glossy surface mirrors."), |ui| {
            for &own in Reflections::ALL {
                ui.selectable_value(&mut view.reflections, own, own.name()).on_hover_text(own.about());
            }
        });
    });
    ui.add_enabled_ui(view.is_refined() || view.uses(Lighting::Traced), |ui| tracing(ui, view));
    ground(ui, view);
    row(ui, ("Background", "What is seen behind the mesh. It gives no light."), |ui| {
        let all = [
            (Background::Environment, "environment"),
            (Background::Transparent, "none"),
            (Background::Color(GREY), "colour"),
        ];
        kinds(
            ui,
            &mut view.background,
            &all,
            |own| if let Background::Color(color) = own { Some(color) } else { None },
        );
    });
}

/// The lighting right of the divider.
pub fn compared(ui: &mut Ui, view: &mut View) {
    row(ui, ("Lit by", "The second picture's lighting. Choose the same model to compare lightings alone."), |ui| {
        let name = |lighting: Option<Lighting>| lighting.map_or("the same lighting", Lighting::name);
        ComboBox::from_id_salt("other lighting").selected_text(name(view.other_lighting)).show_ui(ui, |ui| {
            for lighting in [None].into_iter().chain(Lighting::ALL.iter().copied().map(Some)) {
                ui.selectable_value(&mut view.other_lighting, lighting, name(lighting));
            }
        });
    });
}
