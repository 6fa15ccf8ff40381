//! What a film is given to allocate itself and to record a slice.

use std::time::Duration;

use crate::recording::Recording;
use crate::{GpuScene, Renderer};

/// What a film's textures are allocated for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Room {
    /// The largest picture that they hold. A smaller one is drawn into their top left corner.
    pub size: [u32; 2],
    /// Whether the tracer may take a lower resolution when memory is short.
    pub is_flexible: bool,
}

/// What a film is asked to draw a slice with.
pub struct Work<'a, 'b> {
    pub renderer: &'a Renderer,
    pub scene: &'a mut GpuScene,
    pub recording: &'a mut Recording<'b>,
    /// The samples a pixel that are wanted in the end.
    pub samples: u32,
    /// How long the slice should take.
    pub slice_time: Duration,
}
