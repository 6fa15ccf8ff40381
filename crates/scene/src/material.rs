//! A material as the artist sets it: every parameter a number, a texture or a pattern.

mod input;
mod overrides;
mod pattern;
mod slot;

pub use input::{Input, Map, Source, Texture, Wrap};
pub use overrides::{Overrides, parse_color};
pub use pattern::{Motif, Pattern};
pub use slot::Slot;

use crate::limits;

/// What each channel of linear Rec. 709 adds to the luminance.
pub(crate) const LUMINANCES: glam::Vec3 = glam::Vec3::new(0.2126, 0.7152, 0.0722);

/// No liquid or solid that coats a surface has a lower index. Water's is 1.33.
const FAINTEST_COAT: f32 = 1.3;

/// What an interface reflects along the normal.
pub(crate) fn reflectance_of_ior(ior: f32) -> f32 {
    ((ior - 1.0) / (ior + 1.0)).powi(2)
}

/// The η above 1 that reflects so much along the normal, or the largest that there is.
pub(crate) fn ior_of_reflectance(reflectance: f32) -> f32 {
    let root = reflectance.clamp(0.0, 0.5).sqrt();
    ((1.0 + root) / (1.0 - root)).min(*Slot::Ior.bounds().end())
}

/// How an interface treats light that one microfacet sends into another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Scattering {
    /// It is lost, as in the paper and Mitsuba.
    Single,
    /// It is followed until it leaves.
    #[default]
    Multiple,
}

impl std::str::FromStr for Scattering {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        match word.to_lowercase().as_str() {
            "single" => Ok(Self::Single),
            "multiple" => Ok(Self::Multiple),
            _ => Err(format!("scattering is `{word}`; use \"single\" or \"multiple\"")),
        }
    }
}

/// What the opacity does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Blend {
    /// Nothing.
    #[default]
    Opaque,
    /// Below the cutoff there is a hole.
    Mask,
    /// What lies behind shows through.
    Blend,
}

/// What lies under the coats.
#[derive(Clone, Debug, PartialEq)]
pub struct Base {
    /// ρ, or with `apparent` the indirect albedo to appear under even light.
    pub albedo: Input,
    /// Whether `albedo` is the file's `color`.
    pub apparent: bool,
    /// The plain coats that an apparent colour appears under, if not the material's own. It holds ρ as those change.
    pub color_under: Vec<Coat>,
    /// Whether an apparent colour is glTF's base colour. Only the share of that appears which the highlights leave.
    pub gltf_color: bool,
    /// 1 replaces the base and the last coat by a conductor.
    pub metallic: Input,
    /// Shapes the base, and the last coat unless that has its own.
    pub normal: Input,
    /// Scales environment light.
    pub occlusion: Input,
    /// Added to the shaded result.
    pub emission: Input,
    /// See [`Blend`].
    pub opacity: Input,
    /// The share that is thin clear glass, tinted by its colour.
    pub transmission: Input,
}

/// One dielectric layer.
#[derive(Clone, Debug, PartialEq)]
pub struct Coat {
    /// η, over the outside, or with `relative` over whatever lies above.
    pub ior: Input,
    /// See `ior`.
    pub relative: bool,
    /// GGX α, or with `perceptual` its square root.
    pub alpha: Input,
    /// Whether `alpha` is the file's `roughness`.
    pub perceptual: bool,
    /// τ.
    pub transmittance: Input,
    /// The share of the surface that it covers.
    pub weight: Input,
    /// Its own normal map.
    pub normal: Input,
    /// The power that τ is raised to.
    pub thickness: Input,
    /// How strongly it thickens in hollows and thins on ridges, 0 to 1.
    pub pooling: f32,
    /// Whether it is set aside, with its settings kept.
    pub muted: bool,
}

/// Coats over a base.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// For every interface.
    pub scattering: Scattering,
    /// The base.
    pub base: Base,
    /// One to four, from the top down.
    pub coats: Vec<Coat>,
    /// What the opacity does.
    pub blend: Blend,
    /// The opacity at which a mask opens.
    pub cutoff: f32,
    /// Whether back faces are drawn.
    pub double_sided: bool,
    /// Whether the mesh's vertex colours multiply the base's colour and opacity.
    pub vertex_colors: bool,
}

impl Default for Base {
    fn default() -> Self {
        let [albedo, metallic, normal, occlusion, emission, opacity, transmission] =
            Slot::BASE.map(|slot| slot.default_value().into());
        let (apparent, color_under, gltf_color) = (false, Vec::new(), false);
        Self { albedo, apparent, color_under, gltf_color, metallic, normal, occlusion, emission, opacity, transmission }
    }
}

impl Default for Coat {
    fn default() -> Self {
        let [ior, alpha, transmittance, weight, normal, thickness] = Slot::COAT.map(|slot| slot.default_value().into());
        Self {
            ior,
            relative: false,
            alpha,
            perceptual: false,
            transmittance,
            weight,
            normal,
            thickness,
            pooling: 0.0,
            muted: false,
        }
    }
}

impl Default for Material {
    fn default() -> Self {
        Self {
            scattering: Scattering::default(),
            base: Base::default(),
            coats: vec![Coat::default()],
            blend: Blend::Opaque,
            cutoff: 0.5,
            double_sided: true,
            vertex_colors: false,
        }
    }
}

impl Base {
    /// Makes `albedo` mean ρ, or with `apparent` the colour to appear under the material's own coats.
    pub fn set_meaning(&mut self, apparent: bool) {
        (self.apparent, self.color_under, self.gltf_color) = (apparent, Vec::new(), false);
    }

    /// In the order of [`Slot::BASE`].
    pub fn inputs(&self) -> [&Input; 7] {
        [&self.albedo, &self.metallic, &self.normal, &self.occlusion, &self.emission, &self.opacity, &self.transmission]
    }

    /// In the order of [`Slot::BASE`].
    pub fn inputs_mut(&mut self) -> [&mut Input; 7] {
        [
            &mut self.albedo,
            &mut self.metallic,
            &mut self.normal,
            &mut self.occlusion,
            &mut self.emission,
            &mut self.opacity,
            &mut self.transmission,
        ]
    }
}

impl Coat {
    /// In the order of [`Slot::COAT`].
    pub fn inputs(&self) -> [&Input; 6] {
        [&self.ior, &self.alpha, &self.transmittance, &self.weight, &self.normal, &self.thickness]
    }

    /// In the order of [`Slot::COAT`].
    pub fn inputs_mut(&mut self) -> [&mut Input; 6] {
        [
            &mut self.ior,
            &mut self.alpha,
            &mut self.transmittance,
            &mut self.weight,
            &mut self.normal,
            &mut self.thickness,
        ]
    }
}

impl Material {
    /// Every input with its kind: the base's, then each coat's.
    pub fn inputs(&self) -> impl Iterator<Item = (Slot, &Input)> {
        let coats = self.coats.iter().flat_map(|coat| Slot::COAT.into_iter().zip(coat.inputs()));
        Slot::BASE.into_iter().zip(self.base.inputs()).chain(coats)
    }

    /// The same, to change.
    pub fn inputs_mut(&mut self) -> impl Iterator<Item = (Slot, &mut Input)> {
        let coats = self.coats.iter_mut().flat_map(|coat| Slot::COAT.into_iter().zip(coat.inputs_mut()));
        Slot::BASE.into_iter().zip(self.base.inputs_mut()).chain(coats)
    }

    /// Lays a mesh format's clearcoat on top. There the surface below keeps its own highlight, so its index counts from
    /// the clearcoat's.
    pub(crate) fn add_clearcoat(&mut self, coat: Coat) {
        self.coats.iter_mut().for_each(|below| below.relative = true);
        self.coats.insert(0, coat);
    }

    /// Lays coats over those that it has.
    pub fn cover_with(&mut self, coats: Vec<Coat>) {
        // The coat that was on top had its index over the air's. One near 1 stood for a surface with little or no
        // highlight, and it stays so: under the new coats it would otherwise be a gap of air, which reflects strongly.
        if let Some(top) = self.coats.iter_mut().find(|coat| !coat.muted) {
            top.relative = (1.0..FAINTEST_COAT).contains(&top.ior.mean(Slot::Ior).x);
        }
        self.coats.splice(..0, coats);
    }

    /// Whether light may pass it anywhere.
    pub fn is_see_through(&self) -> bool {
        self.blend != Blend::Opaque || !self.base.transmission.is(0.0)
    }

    /// Every map.
    pub fn maps_mut(&mut self) -> impl Iterator<Item = &mut Map> {
        self.inputs_mut().filter_map(|(_, input)| input.map.as_mut())
    }

    /// Every picture, once for each input that reads it.
    pub fn textures(&self) -> impl Iterator<Item = &Texture> {
        self.inputs().filter_map(|(_, input)| input.texture())
    }

    /// The set of texture coordinates that its first normal map uses, if it has one.
    pub fn normal_uv_set(&self) -> Option<usize> {
        let mut normals = self.inputs().filter(|(slot, _)| *slot == Slot::Normal);
        normals.find_map(|(_, input)| input.texture()).map(|texture| texture.uv_set)
    }

    /// Checks the number of coats, and the ratio of each untextured index to the one above.
    pub fn check(&self) -> Result<(), String> {
        if !(1..=limits::COATS).contains(&self.coats.len()) {
            return Err(format!("there are {} coats; use one to four", self.coats.len()));
        }
        let mut above = Some(1.0);
        for (index, coat) in self.coats.iter().enumerate().filter(|(_, coat)| !coat.muted && !coat.weight.is(0.0)) {
            let own = coat.ior.map.is_none().then_some(coat.ior.value.x);
            let own = if coat.relative { own.zip(above).map(|(own, above)| own * above) } else { own };
            if let Some(ratio) =
                own.zip(above).map(|(own, above)| own / above).filter(|r| !(0.2499..=4.001).contains(r))
            {
                return Err(format!(
                    "the ior of coat {} is {ratio} times that above it; keep this ratio from 0.25 to 4",
                    index + 1
                ));
            }
            above = own;
        }
        Ok(())
    }
}
