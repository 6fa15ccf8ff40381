//! Whose meanings a material's statements have. Blender's follow its exporters, `export_obj.py` and
//! `obj_export_mtl.cc`.

use super::statements::statements;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// Wavefront's, with the common extension for PBR.
    Phong,
    /// A Principled BSDF, from Blender 2.80 on. `Ns` is `glossiest` times (1 − roughness)², and `Pc` is
    /// `full_coat` times the coat's weight.
    Blender { glossiest: f32, full_coat: f32 },
}

/// What the comments at the top of a file say of Blender: nothing, or its version if they give one.
fn blender(text: &str) -> Option<Option<(u32, u32)>> {
    let mut comments =
        statements(text).map(|(_, line)| line).take_while(|line| line.is_empty() || line.starts_with('#'));
    comments.find_map(|line| {
        let version = line.trim_start_matches(['#', ' ']).strip_prefix("Blender")?.trim_start_matches("3D");
        let mut numbers = version.trim_start_matches([' ', 'v']).split(['.', ' ']).map(|number| number.parse().ok());
        // The oldest write 2.49 as 249.
        Some(numbers.next().flatten().map(|major| match major {
            100.. => (major / 100, major % 100),
            _ => (major, numbers.next().flatten().unwrap_or(0)),
        }))
    })
}

impl Dialect {
    /// The one that a file's own comments give, if they name a version of Blender.
    pub fn of(text: &str) -> Option<Self> {
        blender(text)?.map(|version| match version {
            _ if version < (2, 80) => Self::Phong,
            _ if version < (3, 1) => Self::Blender { glossiest: 900.0, full_coat: 1.0 },
            _ if version < (4, 0) => Self::Blender { glossiest: 1000.0, full_coat: 1.0 },
            _ => Self::Blender { glossiest: 1000.0, full_coat: 4.0 },
        })
    }

    /// Of a library. Before 3.2, Blender gives its version only in the OBJ.
    pub fn of_library(text: &str, of_mesh: Option<Self>) -> Self {
        let unversioned = blender(text).map(|_| Self::Blender { glossiest: 900.0, full_coat: 1.0 });
        Self::of(text).or(of_mesh).or(unversioned).unwrap_or(Self::Phong)
    }

    /// A coat's weight for a `Pc`.
    pub fn coat_weight(self, written: f32) -> f32 {
        if let Self::Blender { full_coat, .. } = self { written / full_coat } else { written }
    }

    /// √α for an exponent. Phong's n matches α = √(2 / (n + 2)) (Walter et al. 2007).
    pub fn roughness(self, exponent: f32) -> f32 {
        match self {
            Self::Phong => (2.0 / (exponent + 2.0)).powf(0.25),
            Self::Blender { glossiest, .. } => 1.0 - (exponent / glossiest).min(1.0).sqrt(),
        }
    }
}
