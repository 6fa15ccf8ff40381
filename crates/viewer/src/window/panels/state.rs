//! What the panels remember from frame to frame.

use super::{lamps, material, piece, plots, selftest};

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Tab {
    #[default]
    Material,
    Model,
    Scene,
    Piece,
    Lamps,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Drawer {
    Plots,
    Timings,
}

#[derive(Default)]
pub struct Panels {
    /// Whether an edit is still under way.
    pub dragging: bool,
    /// Where the scene goes, in points.
    pub picture: Option<egui::Rect>,
    pub(crate) tab: Tab,
    pub(crate) drawer: Option<Drawer>,
    pub(crate) hide_side: bool,
    pub(crate) help: bool,
    /// Whether a screenshot is to be taken once the picture is refined.
    pub(crate) screenshot: bool,
    /// The picture's size in pixels.
    pub(crate) size: [u32; 2],
    pub(crate) material: material::Editor,
    pub(crate) piece: piece::Piece,
    pub(crate) lamps: lamps::Lamps,
    pub(crate) plots: plots::Plots,
    pub(crate) selftest: selftest::SelfTest,
}
