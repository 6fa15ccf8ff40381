use std::ops::RangeInclusive;

use glam::Vec3;

/// The kinds of parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    /// ρ, or the colour to appear.
    Albedo,
    /// How much of the surface is a conductor.
    Metallic,
    /// A tangent-space normal.
    Normal,
    /// How much environment light arrives.
    Occlusion,
    /// Radiance given off.
    Emission,
    /// Coverage.
    Opacity,
    /// How much of the base is thin glass.
    Transmission,
    /// η.
    Ior,
    /// α, or its square root.
    Alpha,
    /// τ.
    Transmittance,
    /// How much of the surface a coat covers.
    Weight,
    /// The power that τ is raised to.
    Thickness,
}

impl Slot {
    /// The inputs of a [`crate::Base`], in order.
    pub const BASE: [Self; 7] = [
        Self::Albedo,
        Self::Metallic,
        Self::Normal,
        Self::Occlusion,
        Self::Emission,
        Self::Opacity,
        Self::Transmission,
    ];
    /// The inputs of a [`crate::Coat`], in order.
    pub const COAT: [Self; 6] =
        [Self::Ior, Self::Alpha, Self::Transmittance, Self::Weight, Self::Normal, Self::Thickness];

    /// Its key in a material file.
    pub fn key(self) -> &'static str {
        match self {
            Self::Albedo => "albedo",
            Self::Metallic => "metallic",
            Self::Normal => "normal",
            Self::Occlusion => "occlusion",
            Self::Emission => "emission",
            Self::Opacity => "opacity",
            Self::Transmission => "transmission",
            Self::Ior => "ior",
            Self::Alpha => "alpha",
            Self::Transmittance => "transmittance",
            Self::Weight => "weight",
            Self::Thickness => "thickness",
        }
    }

    /// Whether it has three channels, which integer textures hold as sRGB.
    pub fn is_color(self) -> bool {
        matches!(self, Self::Albedo | Self::Emission | Self::Transmittance)
    }

    /// What a file that leaves it out gets.
    pub fn default_value(self) -> Vec3 {
        Vec3::splat(match self {
            Self::Normal => return Vec3::Z,
            Self::Albedo => 0.5,
            Self::Ior => 1.5,
            Self::Alpha => 0.1,
            Self::Metallic | Self::Emission | Self::Transmission => 0.0,
            Self::Occlusion | Self::Opacity | Self::Transmittance | Self::Weight | Self::Thickness => 1.0,
        })
    }

    /// The values that it may take.
    pub fn bounds(self) -> RangeInclusive<f32> {
        match self {
            Self::Ior => 0.25..=4.0,
            Self::Emission => 0.0..=1e6,
            Self::Thickness => 0.0..=100.0,
            Self::Normal => -100.0..=100.0,
            _ => 0.0..=1.0,
        }
    }

    /// Passes a value that is within bounds.
    pub fn check(self, value: Vec3) -> Result<Vec3, String> {
        let bounds = self.bounds();
        match value.to_array().into_iter().find(|x| !bounds.contains(x)) {
            None => Ok(value),
            Some(x) => Err(format!("{} is {x}; use {} to {}", self.key(), bounds.start(), bounds.end())),
        }
    }
}
