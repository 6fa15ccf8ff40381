//! The interface: where each panel goes.

mod capture;
mod dialogs;
mod lighting;
mod material;
mod mean_slider;
mod menu;
mod parameter;
mod picture;
mod plots;
mod section;
mod settings;
pub mod style;
mod timings;

use egui::{Panel, Ui};

use self::style::{ACCENT, COLORS};
use super::session::Session;
use super::viewport::Viewport;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
enum Tab {
    #[default]
    Material,
    Model,
    Scene,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Drawer {
    Plots,
    Timings,
}

#[derive(Default)]
pub struct Panels {
    /// Whether an edit is still under way.
    pub dragging: bool,
    /// Where the scene goes, in points.
    pub picture: Option<egui::Rect>,
    tab: Tab,
    drawer: Option<Drawer>,
    hide_side: bool,
    help: bool,
    /// Whether a screenshot is to be taken once the picture is refined.
    screenshot: bool,
    material: material::Editor,
    plots: plots::Plots,
}

impl Panels {
    /// Lets go of all that lives on the GPU.
    pub fn forget_device(&mut self) {
        self.plots.forget_device();
        self.material.forget_device();
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, viewport: &mut Viewport) {
        let shortcuts = menu::shortcuts(ui, session);
        Panel::top("menu").show(ui, |ui| menu::bar(ui, self, session));
        Panel::bottom("status").show(ui, |ui| timings::status(ui, &session.messages, viewport));
        if !self.hide_side {
            Panel::left("side").resizable(false).exact_size(380.0).show(ui, |ui| self.side(ui, session));
        }
        if let Some(drawer) = self.drawer {
            let most = (0.6 * ui.available_height()).max(60.0);
            Panel::bottom("drawer").resizable(true).default_size(250.0).size_range(60.0..=most).show(ui, |ui| {
                match drawer {
                    Drawer::Plots => self.plots.show(ui, session, viewport),
                    Drawer::Timings => timings::graph(ui, &mut session.messages, viewport),
                }
            });
        }
        self.picture = Some(egui::CentralPanel::no_frame().show(ui, |ui| picture::show(ui, session, viewport)).inner);
        for run in shortcuts {
            run(self, session);
            ui.ctx().request_repaint();
        }
        dialogs::show(ui, session, &mut self.help);
        if viewport.is_refined() && std::mem::take(&mut self.screenshot) {
            capture::screenshot(viewport, &mut session.messages);
        }
        self.dragging = ui.input(|input| input.pointer.any_down());
    }

    fn side(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            for (tab, name) in [(Tab::Material, "Material"), (Tab::Model, "Model"), (Tab::Scene, "Light and camera")] {
                ui.selectable_value(&mut self.tab, tab, egui::RichText::new(name).size(14.5));
            }
        });
        ui.separator();
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| match self.tab {
            Tab::Material => self.material.show(ui, session),
            Tab::Model => settings::model(ui, session),
            Tab::Scene => settings::scene(ui, session),
        });
    }
}
