//! The Piece tab: the objects, the selected material's zones, and the pictures that are projected onto it. Whichever
//! of those was last chosen has its handles on the picture.

mod objects;
mod pictures;
mod zones;

use std::sync::Weak;

use egui::{Rect, Ui};
use glam::Vec3;
use renderer::Space;
use scene::Mesh;

pub use self::zones::zone_name;
use super::handles::Overlay;
use super::style::COLORS;
use crate::window::document::{Document, Scene, Sticking};
use crate::window::session::Session;

/// What has its handles on the picture.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Focus {
    #[default]
    Object,
    /// The document's selected one.
    Zone,
    Picture(Sticking),
}

#[derive(Default)]
pub struct Piece {
    pub focus: Focus,
    /// The selected body's own space and its axis, with the mesh and the material that they were found for.
    space: Option<(Weak<Mesh>, usize, (Space, Vec3))>,
}

impl Piece {
    fn space(&mut self, document: &Document) -> Option<(Space, Vec3)> {
        let mesh = document.selected_object().map_or(&document.mesh, |object| document.mesh.objects()[object].own());
        let key = (std::sync::Arc::downgrade(mesh), document.selected);
        self.space.take_if(|(mesh, selected, _)| !mesh.ptr_eq(&key.0) || *selected != key.1);
        if self.space.is_none() {
            let space = document.selected_space()?;
            self.space = Some((key.0, key.1, (space, document.selected_axis(&space))));
        }
        self.space.as_ref().map(|own| own.2)
    }

    /// Returns whether the user wants to edit the selected glaze.
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) -> bool {
        let Some(((space, _), scene)) =
            session.scene.as_mut().and_then(|scene| Some((self.space(&scene.document)?, scene)))
        else {
            return false;
        };
        let mut actions = Vec::new();
        scene.change(|document| objects::show(ui, document, &mut self.focus, &mut actions));
        ui.separator();
        let wants_editor = zones::show(ui, &mut scene.document, &mut self.focus, &mut actions);
        if let Err(cause) = scene.document.materials[scene.document.selected].check() {
            ui.colored_label(COLORS[0], cause);
        }
        ui.separator();
        pictures::show(ui, &mut scene.document, &space, &mut self.focus, &mut actions);
        actions.into_iter().for_each(|action| session.request(action));
        wants_editor
    }

    /// Over the picture at `rect`.
    pub fn handles(&mut self, ui: &Ui, rect: Rect, scene: &mut Scene) {
        let (Some((space, axis)), overlay) = (self.space(&scene.document), Overlay { ui, rect, camera: scene.camera })
        else {
            return;
        };
        let has_picture = |wanted| scene.document.stickings().iter().any(|(own, _)| *own == wanted);
        match self.focus {
            Focus::Zone if scene.document.selected_zone().is_some() => {
                zones::handles(&overlay, &mut scene.document, &space, axis)
            }
            Focus::Picture(sticking) if has_picture(sticking) => {
                pictures::handles(&overlay, &mut scene.document, &space, sticking)
            }
            _ => scene.change(|document| objects::handles(&overlay, document)),
        }
    }
}
