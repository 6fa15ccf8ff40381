//! What a material's pipeline is specialised by.

use scene::{Blend, Coat, Material, Slot};

use super::axes::{Axis, bounds, is_thick};
use super::maps::Maps;
use super::{converts_per_pixel, is_held, shaded};
use crate::model::{Model, Route, Shading};
use crate::program::Program;

/// The constants of `material/description.wesl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Traits {
    pub coats: u32,
    pub metal: bool,
    pub partial: bool,
    /// How many coats from the top down are partial.
    open_coats: u32,
    /// A bit for each [`Axis`].
    axes: u32,
    /// Whether its coats vary in a way that no table holds.
    combined: bool,
    pub apparent: bool,
    held: bool,
    gltf_color: bool,
    /// Whether the glTF model works out its base colour for each pixel.
    pub(super) converts: bool,
    pub varying_base: bool,
    pub varying_coats: bool,
    pub split_normals: bool,
    /// Whether the top coat's η can be below 1.
    pub ior_below_one: bool,
    pub vertex_colors: bool,
    pub emissive: bool,
    /// A bit for each coat.
    pub perceptual: u32,
    pub relative: u32,
    thick: u32,
    pools: bool,
    pub blend: Blend,
    /// Whether any of its base is glass.
    pub glass: bool,
    pub double_sided: bool,
    map_codes: [u32; 8],
    patterns: bool,
    placed: bool,
    weighted_map: u32,
}

impl Traits {
    /// Of an effective material.
    pub(super) fn with_maps(material: &Material, maps: &Maps) -> Self {
        let Material { base, coats, vertex_colors, .. } = material;
        let bits = |flag: fn(&Coat) -> bool| (0..).zip(coats).map(|(bit, coat)| u32::from(flag(coat)) << bit).sum();
        let thick = bits(is_thick);
        let gltf_color = base.apparent && base.gltf_color && !is_held(base);
        let axes = Axis::all(material);
        // Two indices act through their difference, which is no product; and below 1 an index moves a sharp edge.
        let iors: Vec<_> = axes.iter().filter(|axis| axis.slot() == Slot::Ior).collect();
        Self {
            coats: coats.len() as u32,
            metal: !base.metallic.is(0.0),
            partial: coats.iter().any(|coat| !coat.weight.is(1.0)),
            open_coats: coats.iter().take_while(|coat| !coat.weight.is(1.0)).count() as u32,
            axes: axes.iter().map(|axis| 1 << axis.index()).sum(),
            combined: iors.len() > 1 || iors.iter().any(|axis| axis.ends[0] < 1.0),
            apparent: base.apparent && !is_held(base),
            held: is_held(base),
            gltf_color,
            converts: false,
            varying_base: base.albedo.map.is_some() || *vertex_colors || is_held(base) || gltf_color,
            varying_coats: thick != 0
                || coats
                    .iter()
                    .flat_map(|coat| [&coat.ior, &coat.alpha, &coat.transmittance])
                    .any(|input| input.map.is_some()),
            split_normals: coats.iter().any(|coat| coat.normal.map.is_some())
                || (coats.len() > 1 && base.normal.map.is_some()),
            ior_below_one: coats.first().is_some_and(|top| bounds(&top.ior, Slot::Ior)[0] < 1.0),
            vertex_colors: *vertex_colors,
            emissive: !base.emission.is(0.0),
            perceptual: bits(|coat| coat.perceptual && coat.alpha.map.is_some()),
            relative: bits(|coat| coat.relative),
            thick,
            pools: coats.iter().any(|coat| coat.pooling > 0.0),
            patterns: maps.has_patterns(),
            blend: material.blend,
            glass: !base.transmission.is(0.0),
            double_sided: material.double_sided,
            map_codes: maps.codes,
            placed: maps.are_placed(),
            weighted_map: maps.weighted(),
        }
    }

    pub fn of(material: &Material) -> Self {
        Self::with_maps(material, &Maps::of(material, false))
    }

    /// Of any material, as a model shades it. `pack` is what becomes of its textures first.
    pub fn shaded(material: &Material, shading: Shading, pack: impl Fn(Material) -> Material) -> Self {
        Self { converts: converts_per_pixel(material, shading), ..Self::of(&pack(shaded(material, shading))) }
    }

    pub fn specialise(self, program: Program) -> Program {
        let names = ["MAPS_0", "MAPS_1", "MAPS_2", "MAPS_3", "MAPS_4", "MAPS_5", "MAPS_6", "MAPS_7"];
        (names.into_iter().zip(self.map_codes).fold(program, |program, (name, code)| program.with(name, code)))
            .with_feature("patterns", self.patterns)
            .with_feature("pooling", self.pools)
            .with_feature("converts", self.converts)
            .with_feature("tabulated", self.route() == Route::Tabulated)
            .with_feature("glass", self.glass)
            .with("WEIGHTED_MAP", self.weighted_map)
            .with("AXES", self.axes)
            .with("OPEN_COATS", self.open_coats)
            .with("HELD", self.held)
            .with("GLTF_COLOR", self.gltf_color)
            .with("THICK", self.thick)
            .with("PLACED", self.placed)
            .with("COATS", self.coats)
            .with("METAL", self.metal)
            .with("PARTIAL", self.partial)
            .with("APPARENT", self.apparent)
            .with("VARYING_BASE", self.varying_base)
            .with("VARYING_COATS", self.varying_coats)
            .with("IOR_BELOW_ONE", self.ior_below_one)
            .with("SPLIT_NORMALS", self.split_normals)
            .with("VERTEX_COLORS", self.vertex_colors)
            .with("PERCEPTUAL", self.perceptual)
            .with("RELATIVE", self.relative)
            .with("BLEND", self.blend as u32)
            .with("DOUBLE_SIDED", self.double_sided)
            .with("EMISSIVE", self.emissive)
    }

    /// Specialises a program, and links it to a model.
    pub fn shade(self, program: Program, shading: Shading) -> Program {
        shading.link(self.specialise(program), self.route()).with_feature("kernel_grid", self.has_kernel_grid(shading))
    }

    /// The same, made to take the route that `shading` asks for.
    pub fn routed(self, shading: Shading) -> Self {
        match shading.route.filter(|_| shading.model == Model::Celadon) {
            Some(Route::Coat) => Self { varying_coats: true, ior_below_one: true, ..self },
            Some(Route::Tabulated) => Self { partial: true, ..self },
            Some(Route::Stack) => Self { partial: true, combined: true, ..self },
            _ => self,
        }
    }

    pub fn route(self) -> Route {
        match (self.partial || self.split_normals, self.metal || self.varying_coats) {
            (false, false) => Route::Collapsed,
            (false, true) if self.coats == 1 => Route::Coat,
            _ if self.combined => Route::Stack,
            _ => Route::Tabulated,
        }
    }

    /// Whether light may pass it anywhere.
    pub fn is_see_through(self) -> bool {
        self.blend != Blend::Opaque || self.glass
    }

    /// How many textures it binds in the place of maps: pooling's curvature, and a table.
    pub(super) fn own_textures(self) -> usize {
        usize::from(self.pools) + usize::from(self.route() == Route::Tabulated)
    }

    /// Whether its indirect lobe picks a kernel for each pixel. Otherwise the kernel of its mean coats serves.
    pub(super) fn has_kernel_grid(self, shading: Shading) -> bool {
        let top_varies = self.axes & 0b110 != 0;
        shading.model == Model::Celadon && self.ior_below_one && top_varies && self.route() != Route::Tabulated
    }
}
