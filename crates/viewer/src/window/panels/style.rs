//! The panels' colours and spacing.

use egui::Color32;

/// The grey behind the panels.
pub const BACKGROUND: u8 = 27;
pub const ACCENT: Color32 = Color32::from_rgb(134, 190, 166);
/// For direct, indirect and absorbed light, and then for whatever else a plot needs.
pub const COLORS: [Color32; 5] = [
    Color32::from_rgb(240, 190, 100),
    ACCENT,
    Color32::from_rgb(150, 150, 170),
    Color32::from_rgb(120, 170, 240),
    Color32::from_rgb(225, 130, 150),
];

pub fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.visuals.selection.bg_fill = Color32::from_rgb(52, 104, 86);
        style.visuals.selection.stroke.color = Color32::from_gray(240);
        style.visuals.panel_fill = Color32::TRANSPARENT;
        style.visuals.slider_trailing_fill = true;
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(185);
        // A blinking cursor would keep an idle window drawing.
        style.visuals.text_cursor.blink = false;
        style.spacing.item_spacing = egui::vec2(6.0, 5.0);
        style.interaction.selectable_labels = false;
    });
}
