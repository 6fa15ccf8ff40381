//! What the window asks of the painter, and what the painter answers.

use renderer::{Camera, Display, Framing, GpuEnvironment, GpuMesh, View};
use scene::Material;

use super::uploads::Shared;
use crate::window::timing::Work;

/// A sampled picture has converged when its mean noise is below this.
const CONVERGED: f32 = 0.005;

#[derive(Clone, PartialEq)]
pub struct Request {
    pub mesh: Shared<GpuMesh>,
    pub environment: Shared<GpuEnvironment>,
    pub materials: Vec<Material>,
    pub selected: usize,
    pub view: View,
    pub camera: Camera,
    pub size: [u32; 2],
    pub dragging: bool,
    pub continuous: bool,
    /// Whether a real-time picture is refined until it has converged, however long that takes.
    pub thorough: bool,
}

impl Request {
    pub fn framing(&self) -> Framing {
        Framing::whole(self.camera, self.size)
    }
}

/// The picture, and what is known about it.
#[derive(Clone, Default)]
pub struct Status {
    pub picture: Option<Display>,
    /// Whether it is at full size, and whether nothing more will be drawn.
    pub refined: bool,
    pub settled: bool,
    /// Whether the GPU has run every program that the picture needs.
    pub has_run: bool,
    /// How many samples the reference or the tracer has, if one is shown, and the noise left.
    pub samples: Option<u32>,
    pub noise: Option<f32>,
    /// Of the first side against the second.
    pub error: Option<f32>,
    /// How many pixels each way share one traced pixel, if memory is too short for each to have its own.
    pub enlargement: Option<u32>,
}

impl Status {
    pub fn is_converged(&self) -> bool {
        self.noise.is_some_and(|noise| noise < CONVERGED)
    }
}

pub struct Painted {
    /// The number of the request that this answers.
    pub request: u64,
    pub status: Status,
    pub work: Option<Work>,
}
