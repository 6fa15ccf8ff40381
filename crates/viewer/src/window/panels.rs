//! The interface: where each panel goes.

mod capture;
mod dialogs;
mod handles;
mod lamps;
mod lighting;
mod map;
mod material;
mod mean_slider;
mod menu;
mod parameter;
mod picture;
mod piece;
mod plots;
mod presets;
mod render;
pub(crate) mod row;
mod section;
mod selftest;
mod settings;
pub(crate) mod state;
pub mod style;
mod timings;
mod values;

use egui::{Panel, Ui};

pub use self::state::Panels;
use self::state::{Drawer, Tab};
use super::session::{Errand, Session};
use super::viewport::Viewport;

/// In a window narrower than this, a drawer runs under the side panel too.
const ROOMY: f32 = 1000.0;

impl Panels {
    /// Lets go of all that lives on the GPU.
    pub fn forget_device(&mut self) {
        self.plots.forget_device();
        self.selftest.forget_device();
        self.material.forget_device();
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, viewport: &mut Viewport) {
        let shortcuts = menu::shortcuts(ui, session);
        Panel::top("menu").show(ui, |ui| menu::bar(ui, self, session));
        Panel::bottom("status").show(ui, |ui| timings::status(ui, &session.messages, viewport));
        let is_narrow = ui.available_width() < ROOMY;
        if is_narrow {
            self.drawer(ui, session, viewport);
        }
        if !self.hide_side {
            Panel::left("side").resizable(false).exact_size(380.0).show(ui, |ui| self.side(ui, session));
        }
        if !is_narrow {
            self.drawer(ui, session, viewport);
        }
        let picture = |ui: &mut Ui| {
            let aimed = self.lamps.selected(session).filter(|_| self.tab == Tab::Lamps && !self.hide_side);
            let rect = picture::show(ui, session, viewport, aimed);
            aimed.into_iter().for_each(|lamp| lamps::outline(ui, rect, session, lamp));
            if let Some(scene) = session.scene.as_mut().filter(|_| self.tab == Tab::Piece && !self.hide_side) {
                self.piece.handles(ui, rect, scene);
            }
            rect
        };
        self.picture = Some(egui::CentralPanel::no_frame().show(ui, picture).inner);
        self.size = viewport.size;
        for run in shortcuts {
            run(self, session);
            ui.ctx().request_repaint();
        }
        self.selftest.show(ui, viewport);
        dialogs::show(ui, session, &mut self.help);
        for errand in std::mem::take(&mut session.errands) {
            match errand {
                Errand::Copy(text) => ui.ctx().copy_text(text),
                Errand::Render(output) => viewport.render(session, output),
                Errand::Export(output) => viewport.export_gltf(session, output),
                Errand::Thumbnail(glaze, path) => viewport.draw_thumbnail(*glaze, path),
                Errand::Handle(sticking) => {
                    (self.tab, self.piece.focus) =
                        (Tab::Piece, sticking.map_or(piece::Focus::Object, piece::Focus::Picture));
                    ui.ctx().request_repaint();
                }
            }
        }
        if viewport.is_refined() && !viewport.screenshot.is_running(&()) && std::mem::take(&mut self.screenshot) {
            capture::screenshot(viewport);
        }
        self.dragging = ui.input(|input| input.pointer.any_down());
    }

    fn drawer(&mut self, ui: &mut Ui, session: &mut Session, viewport: &mut Viewport) {
        let (Some(drawer), most) = (self.drawer, (0.6 * ui.available_height()).max(60.0)) else { return };
        Panel::bottom("drawer").resizable(true).default_size(250.0).size_range(60.0..=most).show(
            ui,
            |ui| match drawer {
                Drawer::Plots => self.plots.show(ui, session, viewport),
                Drawer::Timings => timings::graph(ui, &mut session.messages, viewport),
            },
        );
    }

    fn side(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for (tab, name) in [
                (Tab::Material, "Material"),
                (Tab::Model, "Model"),
                (Tab::Scene, "Light and camera"),
                (Tab::Piece, "Piece"),
                (Tab::Lamps, "Lamps"),
            ] {
                ui.selectable_value(&mut self.tab, tab, egui::RichText::new(name).size(14.0));
            }
        });
        ui.separator();
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| match self.tab {
            Tab::Material => self.material.show(ui, session),
            Tab::Model => settings::model(ui, session),
            Tab::Scene => settings::scene(ui, session),
            Tab::Lamps => self.lamps.show(ui, session),
            Tab::Piece => self.tab = if self.piece.show(ui, session) { Tab::Material } else { Tab::Piece },
        });
    }
}
