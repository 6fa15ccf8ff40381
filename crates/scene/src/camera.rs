//! A camera that a mesh's file has.

use glam::{DAffine3, DVec3};

/// One of a glTF's cameras, in the scene's coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct FileCamera {
    /// No other has it.
    pub name: String,
    /// Where it is.
    pub eye: DVec3,
    /// The unit vector that it looks along.
    pub forward: DVec3,
    /// The direction of the top of its picture.
    pub up: DVec3,
    /// The vertical field of view, in degrees.
    pub fov: f32,
    /// The height that an orthographic one sees.
    pub ortho: Option<f32>,
}

impl FileCamera {
    /// The same camera after a turn, a move and one scale.
    pub(crate) fn transformed(&self, transform: DAffine3) -> Self {
        let (forward, scale) = transform.transform_vector3(self.forward).normalize_and_length();
        let (eye, up) = (transform.transform_point3(self.eye), transform.transform_vector3(self.up));
        Self { eye, forward, up, ortho: self.ortho.map(|height| height * scale as f32), ..self.clone() }
    }
}
