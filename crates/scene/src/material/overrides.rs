//! Values given outside a material file: on the command line, or in a row of a table.

use glam::Vec3;

use crate::{Coat, Material, Scattering, Zone, linear_from_srgb};

/// Values that replace a material's own, in its base and its top coat.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Overrides {
    /// η.
    pub ior: Option<f32>,
    /// α.
    pub alpha: Option<f32>,
    /// ρ.
    pub albedo: Option<Vec3>,
    /// τ.
    pub transmittance: Option<Vec3>,
    /// The interface model.
    pub scattering: Option<Scattering>,
}

impl Overrides {
    /// Replaces values, textures and apparent colours alike.
    pub fn apply(&self, material: &mut Material) {
        material.scattering = self.scattering.unwrap_or(material.scattering);
        for Zone { glaze, .. } in material.zones.iter_mut().filter(|_| self.scattering.is_some()) {
            Self { scattering: self.scattering, ..Self::default() }.apply(&mut glaze.material);
            glaze.source = None;
        }
        if let Some(albedo) = self.albedo {
            (material.base.albedo, material.vertex_colors) = (albedo.into(), false);
            material.base.set_meaning(false);
        }
        if material.coats.is_empty() && (self.ior.is_some() || self.alpha.is_some() || self.transmittance.is_some()) {
            material.coats.push(Coat::default());
        }
        let Some(top) = material.coats.iter_mut().min_by_key(|coat| coat.muted) else { return };
        if let Some(ior) = self.ior {
            top.ior = ior.into();
        }
        if let Some(alpha) = self.alpha {
            (top.alpha, top.perceptual) = (alpha.into(), false);
        }
        if let Some(transmittance) = self.transmittance {
            top.transmittance = transmittance.into();
        }
    }
}

/// Reads one linear number, linear `r,g,b`, or sRGB `#rrggbb`.
pub fn parse_color(text: &str) -> Result<Vec3, String> {
    let hex = |digits: &str| {
        let valid = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        let [_, rgb @ ..] = u32::from_str_radix(digits, 16).ok().filter(|_| valid)?.to_be_bytes();
        Some(Vec3::from(rgb.map(|byte| linear_from_srgb(f32::from(byte) / 255.0).min(1.0))))
    };
    let numbers = || match text.split(',').map(|word| word.trim().parse().ok()).collect::<Option<Vec<f32>>>()?[..] {
        [grey] => Some(Vec3::splat(grey)),
        [r, g, b] => Some(Vec3::new(r, g, b)),
        _ => None,
    };
    let color = text.trim().strip_prefix('#').map_or_else(numbers, hex);
    color.ok_or_else(|| format!("`{text}` is not a colour; use one number, r,g,b or #rrggbb"))
}
