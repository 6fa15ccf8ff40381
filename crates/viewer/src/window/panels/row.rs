//! The layout of one row of a panel, and the units that a row shows a value in.

use egui::{ComboBox, Layout, Ui, vec2};
use glam::Vec3;
use renderer::Choice;
use renderer::material::Coloring;

use super::values::SLIDER_WIDTH;

pub(crate) const LABEL_WIDTH: f32 = 92.0;

pub(crate) const CONTROL_WIDTH: f32 = 196.0;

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

pub(crate) fn cell<R>(ui: &mut Ui, width: f32, contents: impl FnOnce(&mut Ui) -> R) {
    ui.allocate_ui_with_layout(vec2(width, 18.0), Layout::left_to_right(egui::Align::Center), |ui| {
        ui.set_min_width(width);
        contents(ui)
    });
}

/// How what a material holds becomes what a row shows.
#[derive(Clone, Copy)]
pub enum Unit {
    Same,
    /// From α to roughness.
    Root,
    /// From a colour to the ρ that it stands for.
    Albedo(Coloring),
    /// The same, beside the colour that it gives to a white base. That is far deeper.
    Tint(Vec3),
}

impl Unit {
    pub fn shown(self, stored: Vec3) -> Vec3 {
        match self {
            Self::Same | Self::Tint(_) => stored,
            Self::Root => stored.map(f32::sqrt),
            Self::Albedo(coloring) => coloring.albedo(stored),
        }
    }

    pub fn stored(self, shown: Vec3) -> Vec3 {
        match self {
            Self::Same | Self::Tint(_) => shown,
            Self::Root => shown * shown,
            Self::Albedo(coloring) => coloring.color(shown).min(Vec3::ONE),
        }
    }
}
