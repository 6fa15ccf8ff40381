//! A material as the artist sets it: every parameter a number, a texture or a pattern.

mod input;
mod overrides;
mod pattern;
mod projection;
mod zone;
mod zoning;

pub use input::{Input, Map, Source, Texture, Wrap};
pub use overrides::{Overrides, parse_color};
pub use pattern::{Motif, Pattern};
pub use precompute::parameters::{Finish, Slot};
pub use projection::{Projection, Sticker};
pub use zone::{Dip, Extent, Glaze, Side, Zone};
pub use zoning::Zoning;

use crate::limits;

/// What each channel of linear Rec. 709 adds to the luminance.
pub(crate) const LUMINANCES: glam::Vec3 = glam::Vec3::new(0.2126, 0.7152, 0.0722);

/// No liquid or solid that coats a surface has a lower index. Water's is 1.33.
const FAINTEST_COAT: f32 = 1.3;

/// An interface's Fresnel reflectance at normal incidence.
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

/// Defines a struct with an [`Input`] for each of these rows of the parameter list, and with more fields that are not
/// parameters.
macro_rules! with_inputs {
    ($(#[$about:meta])* $name:ident, $slots:expr, [$($key:ident: $slot:ident)*], { $($(#[$doc:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$about])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            $(#[doc = concat!("See [`Slot::", stringify!($slot), "`].")] pub $key: Input,)*
            $($(#[$doc])* pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: Slot::$slot.default_value().into(),)* $($field: Default::default(),)* }
            }
        }

        impl $name {
            /// Its inputs, in the order of the parameter list.
            pub fn inputs(&self) -> [&Input; $slots.len()] {
                [$(&self.$key),*]
            }

            /// The same, to change them.
            pub fn inputs_mut(&mut self) -> [&mut Input; $slots.len()] {
                [$(&mut self.$key),*]
            }
        }
    };
}

macro_rules! define_base_and_coat {
    (base { $($base_key:ident: $base:ident $base_row:tt)* } coat { $($key:ident: $coat:ident $row:tt)* }) => {
        with_inputs! {
            /// What lies under the coats.
            Base, Slot::BASE, [$($base_key: $base)*], {
                /// Whether `albedo` is the colour to appear under even light, which a file calls `color`, and not ρ.
                apparent: bool,
                /// The untextured coats that an apparent colour appears under, if they are not the material's own.
                /// This keeps ρ fixed while the material's coats change.
                color_under: Vec<Coat>,
                /// Whether an apparent colour is glTF's base colour, of which the highlights take their share.
                gltf_color: bool,
            }
        }
        with_inputs! {
            /// One dielectric layer.
            Coat, Slot::COAT, [$($key: $coat)*], {
                /// Whether `ior` is relative to whatever lies above, and not to the outside.
                relative: bool,
                /// Whether `alpha` is √α, which a file calls `roughness`.
                perceptual: bool,
                /// Whether it is switched off, with its settings kept.
                muted: bool,
                /// The edge that it thickens toward. Only a region of a [`Zoning`] has one, and no file holds it.
                dip: Option<Dip>,
            }
        }
    };
}
precompute::with_parameters!(define_base_and_coat);

/// Coats over a base.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// For every interface.
    pub scattering: Scattering,
    /// The base.
    pub base: Base,
    /// Up to four, from the top down. With none, the base is bare.
    pub coats: Vec<Coat>,
    /// What the opacity does.
    pub blend: Blend,
    /// The opacity at which a mask opens.
    pub cutoff: f32,
    /// Whether back faces are drawn.
    pub double_sided: bool,
    /// Whether the mesh's vertex colours multiply the base's colour and opacity.
    pub vertex_colors: bool,
    /// The parts that have another glaze. Later ones lie over earlier ones.
    pub zones: Vec<Zone>,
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
            zones: Vec::new(),
        }
    }
}

impl Base {
    /// Makes `albedo` mean ρ, or with `apparent` the colour to appear under the material's own coats.
    pub fn set_meaning(&mut self, apparent: bool) {
        (self.apparent, self.color_under, self.gltf_color) = (apparent, Vec::new(), false);
    }
}

impl Coat {
    /// Whether its thickness follows the object's shape, by pooling or at the edge of a dip.
    pub fn gathers(&self) -> bool {
        self.pools() || self.dip.is_some()
    }

    /// Whether it thickens in hollows and thins on ridges.
    pub fn pools(&self) -> bool {
        !self.pooling.is(0.0)
    }

    /// Whether it has this finish anywhere.
    pub fn has(&self, finish: Finish) -> bool {
        finish.switches().iter().all(|slot| !self.inputs()[slot.index()].is(0.0))
    }

    /// Resets every parameter of a finish.
    pub fn remove(&mut self, finish: Finish) {
        let inputs = Slot::COAT.into_iter().zip(self.inputs_mut());
        inputs
            .filter(|(slot, _)| slot.row().finish == Some(finish))
            .for_each(|(slot, own)| *own = slot.default_value().into());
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
    /// the clearcoat's, and so does that of its film, which keeps its optical thickness.
    pub(crate) fn add_clearcoat(&mut self, coat: Coat) {
        self.coats.iter_mut().for_each(|below| below.relative = true);
        for below in self.coats.iter_mut().filter(|below| below.has(Finish::Film)) {
            let ior = Slot::FilmIor.clamp(below.film_ior.value * coat.ior.value);
            let (factor, Input { value, map }) = (below.film_ior.value / ior, &mut below.film_thickness);
            map.iter_mut().flat_map(|map| &mut map.range).chain([value]).for_each(|value| *value *= factor);
            below.film_ior.value = ior;
        }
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

    /// The coats with each map replaced by its mean, and with nothing that follows the mesh.
    pub fn plain_coats(&self) -> Vec<Coat> {
        let mut coats = self.coats.clone();
        for coat in &mut coats {
            for (slot, input) in Slot::COAT.into_iter().zip(coat.inputs_mut()) {
                *input =
                    if slot.is_vector() || slot == Slot::Pooling { slot.default_value() } else { input.mean(slot) }
                        .into();
            }
            coat.dip = None;
        }
        coats
    }

    /// Fixes the base's current ρ, so that later changes to the coats change the colour that appears.
    pub fn hold_albedo(&mut self) {
        match self.base.apparent && self.base.color_under.is_empty() {
            true if self.coats.is_empty() => self.base.set_meaning(false),
            true => self.base.color_under = self.plain_coats(),
            false => {}
        }
    }

    /// Lays another material's coats over all of this one, whose base keeps its ρ. There may then be too many.
    pub fn lay_coats(&mut self, other: &Self) {
        if !self.zones.is_empty() || !other.zones.is_empty() {
            return self.zones.push(Zone::new(other.clone(), true));
        }
        self.hold_albedo();
        let mut coats = other.coats.clone();
        // The other material's base normal map also shapes its last coat, so it comes along with that coat.
        if let Some(last) = coats.last_mut().filter(|last| last.normal.map.is_none()) {
            last.normal = other.base.normal.clone();
        }
        self.cover_with(coats);
    }

    /// Its zones, each followed by those of its own material.
    pub fn zones_within(&self) -> Vec<&Zone> {
        self.zones.iter().flat_map(|zone| [zone].into_iter().chain(zone.glaze.material.zones_within())).collect()
    }

    /// Itself, and the material of each of those.
    pub fn with_glazes(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.zones_within().into_iter().map(|zone| &zone.glaze.material))
    }

    /// The inputs of all of those, and the zones' masks.
    pub fn all_inputs(&self) -> impl Iterator<Item = (Slot, &Input)> {
        let masks = self.zones_within().into_iter().map(|zone| (Extent::MASK, &zone.extent.mask));
        self.with_glazes().flat_map(Self::inputs).chain(masks)
    }

    /// Makes its zones' materials its own, so that they are saved in place.
    pub fn forget_sources(&mut self) {
        for Zone { glaze, .. } in &mut self.zones {
            glaze.source = None;
            glaze.material.forget_sources();
        }
    }

    /// Whether light may pass it anywhere, zones aside.
    pub fn is_see_through(&self) -> bool {
        self.blend != Blend::Opaque || !self.base.transmission.is(0.0)
    }

    /// Whether any input has a pattern.
    pub fn has_patterns(&self) -> bool {
        self.inputs().any(|(_, input)| input.patterns().next().is_some())
    }

    /// The top map of every input, zones aside.
    pub fn maps_mut(&mut self) -> impl Iterator<Item = &mut Map> {
        self.inputs_mut().filter_map(|(_, input)| input.map.as_mut())
    }

    /// Every texture, once for each input that reads it, with those of its zones.
    pub fn textures(&self) -> impl Iterator<Item = &Texture> {
        self.all_inputs().flat_map(|(_, input)| input.textures())
    }

    /// The same, to change.
    pub fn textures_mut(&mut self) -> Vec<&mut Texture> {
        let inputs = self.base.inputs_mut().into_iter().chain(self.coats.iter_mut().flat_map(Coat::inputs_mut));
        let mut textures: Vec<_> = inputs.flat_map(Input::textures_mut).collect();
        for Zone { glaze, extent, .. } in &mut self.zones {
            textures.extend(glaze.material.textures_mut().into_iter().chain(extent.mask.textures_mut()));
        }
        textures
    }

    /// The textures that are read by the mesh's UVs.
    pub fn uv_textures(&self) -> impl Iterator<Item = &Texture> {
        self.textures().filter(|texture| texture.projection.is_none())
    }

    /// The UV set along which it needs tangents, if it has a normal map or is anisotropic.
    pub fn normal_uv_set(&self) -> Option<usize> {
        let vectors = self.all_inputs().filter(|(slot, _)| slot.is_vector()).flat_map(|(_, input)| input.textures());
        let mapped = vectors.filter(|texture| texture.projection.is_none()).map(|texture| texture.uv_set).next();
        mapped.or(self.with_glazes().any(|own| own.has(Finish::Anisotropy)).then_some(0))
    }

    /// Whether any of its zones is on one side only.
    pub fn needs_sides(&self) -> bool {
        self.zones_within().iter().any(|zone| zone.extent.side != Side::Both)
    }

    /// Whether any coat that is not muted has this finish.
    pub fn has(&self, finish: Finish) -> bool {
        self.coats.iter().any(|coat| !coat.muted && coat.has(finish))
    }

    /// Checks the limits on coats, decals and zones, and the ratio of each untextured index to the one above.
    pub fn check(&self) -> Result<(), String> {
        self.with_glazes().try_for_each(|own| own.check_surface(0))?;
        if self.zones.is_empty() { Ok(()) } else { zoning::check(self) }
    }

    /// The same with its zones left aside, whose masks have this many decals.
    fn check_surface(&self, in_masks: usize) -> Result<(), String> {
        let decals = in_masks + self.inputs().flat_map(|(_, input)| input.decals()).count();
        if decals > limits::DECALS {
            return Err(format!("there are {decals} decals; use at most {}", limits::DECALS));
        }
        if self.coats.len() > limits::COATS {
            return Err(format!("there are {} coats; use at most four", self.coats.len()));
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
