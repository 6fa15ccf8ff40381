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

/// How real-time lighting finds what a glossy surface mirrors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Reflections {
    /// A ray for each pixel, which gives their true shapes
    Traced,
    /// The light cache alone, which is faster but gives only their mean colour
    Cached,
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
    /// Seamless paper. It lights the mesh as matte ground does, but it is shown in just this colour under its shadow.
    Sweep(Vec3),
}

impl Ground {
    /// Its albedo, if it reflects light onto the mesh.
    pub fn albedo(self) -> Option<Vec3> {
        if let Self::Matte(albedo) | Self::Sweep(albedo) = self { Some(albedo) } else { None }
    }

    /// Whether the camera sees only the shadow on it.
    pub(crate) fn shows_only_shadows(self) -> bool {
        matches!(self, Self::Shadow | Self::Sweep(_))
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
