//! Zones: the parts of an object that have another glaze.

use super::{Input, Material, Slot};
use crate::Named;

/// Which surfaces of a vessel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Side {
    /// All of them.
    #[default]
    Both,
    /// All but those inside. Handles and spouts are outside.
    Outside,
    /// Those that face its hollow.
    Inside,
}

impl Side {
    /// Each with its name in a file.
    pub const NAMES: [(&str, Self); 3] = [("both", Self::Both), ("outside", Self::Outside), ("inside", Self::Inside)];
}

/// Where a zone is.
#[derive(Clone, Debug, PartialEq)]
pub struct Extent {
    /// From where to where, as shares of the object's height.
    pub height: [f32; 2],
    /// Which surfaces.
    pub side: Side,
    /// From 0 to 1: how far its lower edge wanders, thickens and runs down.
    pub drips: f32,
    /// It is only where this is above a half.
    pub mask: Input,
}

impl Default for Extent {
    fn default() -> Self {
        Self { height: [0.0, 1.0], side: Side::Both, drips: 0.0, mask: 1.0.into() }
    }
}

impl Extent {
    /// The parameter that a mask is read as: one number from 0 to 1.
    pub const MASK: Slot = Slot::Weight;

    /// The heights of its edges. An edge at the very foot or the very top is no edge, and so lies far beyond.
    pub fn edges(&self) -> [f32; 2] {
        const BEYOND: f32 = 1e4;
        let [low, high] = self.height;
        [if low <= 0.0 { -BEYOND } else { low }, if high >= 1.0 { BEYOND } else { high }]
    }

    /// Its lower edge, if that drips.
    pub fn dip(&self) -> Option<Dip> {
        (self.drips > 0.0 && self.height[0] > 0.0).then_some(Dip { height: self.height[0], drips: self.drips, seed: 0 })
    }
}

/// A lower edge that drips. Its shape is in the renderer's `material/dip.wesl`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dip {
    /// As a share of the object's height.
    pub height: f32,
    /// From 0 to 1.
    pub drips: f32,
    /// Picks the places of its runs.
    pub seed: u32,
}

impl Dip {
    /// A coat is at most this many times as thick at the edge.
    pub const THICKEST: f32 = 2.5;

    /// The heights that the edge stays between.
    pub fn reach(&self) -> [f32; 2] {
        [self.height - 0.26 * self.drips, self.height + 0.03 * self.drips]
    }
}

/// What a zone or an object is given.
#[derive(Clone, Debug, PartialEq)]
pub struct Glaze<M = Material> {
    /// A material, or for an object a file of them.
    pub material: M,
    /// Whether only its coats are taken, and laid over what is there.
    pub is_coat: bool,
    /// The file or the preset that it is unchanged from. Without one, it is saved in place.
    pub source: Option<Named>,
}

/// A part of an object that has another glaze.
#[derive(Clone, Debug, PartialEq)]
pub struct Zone {
    /// What it has.
    pub glaze: Glaze,
    /// Where it is.
    pub extent: Extent,
    /// Whether it is switched off, with its settings kept.
    pub muted: bool,
}

impl Zone {
    /// One that covers everything.
    pub fn new(material: Material, is_coat: bool) -> Self {
        Self { glaze: Glaze { material, is_coat, source: None }, extent: Extent::default(), muted: false }
    }
}
