//! How light reaches the mesh, and what lies around it.

use glam::Vec3;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

/// How light reaches a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Lighting {
    /// Each point sees the whole environment
    Local,
    /// Shadows and bounced light at frame rate
    Realtime,
    /// Path tracing
    Traced,
}

/// A level floor without end, at the mesh's lowest point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ground {
    /// There is none.
    None,
    /// Only the shadow that falls on it is seen. It changes no light on the mesh.
    Shadow,
    /// It is Lambertian, with this albedo.
    Matte(Vec3),
}

impl Ground {
    pub(crate) fn albedo(self) -> Option<Vec3> {
        if let Self::Matte(albedo) = self { Some(albedo) } else { None }
    }
}

/// What is seen behind the mesh. It gives no light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Background {
    /// The environment.
    Environment,
    /// This linear colour, with no exposure or tone map.
    Color(Vec3),
    /// Nothing: the picture has alpha.
    Transparent,
    /// What stands for nothing on a screen.
    Chequerboard,
}
