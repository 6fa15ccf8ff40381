//! The facts about a material that its pipeline is specialised by.

use std::sync::LazyLock;

use precompute::parameters::CODE_WORDS;
use precompute::solver::{self, Route};
use scene::{Blend, Coat, Extent, Finish, Material, Slot};

use super::describe::describe;
use super::effective::{converts_per_pixel, is_held, shaded};
use super::maps::Maps;
use super::setting::Setting;
use crate::model::{Model, Shading};
use crate::program::Program;

/// The values of the `override` constants in `material/description.wesl`, which explains them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Traits {
    /// Those that choose the route.
    pub solver: solver::Traits,
    apparent: bool,
    held: bool,
    gltf_color: bool,
    /// Whether the glTF model computes its base colour for each pixel.
    pub(super) converts: bool,
    vertex_colors: bool,
    emissive: bool,
    /// These four have a bit for each coat.
    perceptual: u32,
    relative: u32,
    thick: u32,
    dipped: u32,
    pools: bool,
    pub blend: Blend,
    /// Whether any of its base is glass.
    pub glass: bool,
    pub double_sided: bool,
    map_codes: [u32; CODE_WORDS],
    patterns: bool,
    placed: bool,
    projected: bool,
    weighted_map: u32,
    decals: [u32; 2],
    weighted_decals: u32,
    posed: bool,
    /// How many zones the material that it is a region of has, and a bit for each that drips or has a mask.
    zones: u32,
    dripping: u32,
    masked_zones: u32,
    /// Whether light can pass any of that material's regions.
    among_openings: bool,
}

impl Traits {
    /// The traits of an effective material that has these maps.
    pub(super) fn with_maps(material: &Material, setting: Setting, maps: &Maps) -> Self {
        let Material { base, coats, vertex_colors, .. } = material;
        let bits = |flag: fn(&Coat) -> bool| (0..).zip(coats).map(|(bit, coat)| u32::from(flag(coat)) << bit).sum();
        let zone_bits = |flag: fn(&Extent) -> bool| {
            (0..).zip(setting.extents()).map(|(bit, own)| u32::from(flag(own)) << bit).sum()
        };
        Self {
            solver: describe(material).plan().traits,
            apparent: base.apparent && !is_held(base),
            held: is_held(base),
            gltf_color: base.apparent && base.gltf_color && !is_held(base),
            converts: false,
            vertex_colors: *vertex_colors,
            emissive: !base.emission.is(0.0),
            perceptual: bits(|coat| coat.perceptual && coat.alpha.map.is_some()),
            relative: bits(|coat| coat.relative),
            thick: bits(|coat| coat.gathers() || !coat.thickness.is(1.0)),
            dipped: bits(|coat| coat.dip.is_some()),
            pools: coats.iter().any(Coat::pools),
            patterns: material.has_patterns() || zone_bits(|own| own.mask.patterns().next().is_some()) != 0,
            blend: material.blend,
            glass: !base.transmission.is(0.0),
            double_sided: material.double_sided,
            map_codes: maps.codes,
            placed: maps.are_placed(),
            projected: maps.are_projected(),
            weighted_map: maps.weighted,
            decals: bytemuck::cast(maps.decals),
            weighted_decals: maps.weighted_decals,
            posed: setting.is_posed,
            zones: setting.extents().len() as u32,
            dripping: zone_bits(|own| own.dip().is_some()),
            masked_zones: zone_bits(|own| !own.mask.is(1.0)),
            among_openings: setting.zoned.is_some_and(|zoned| zoned.has_openings),
        }
    }

    /// The traits of an effective material on no mesh.
    pub fn of(material: &Material) -> Self {
        Self::within(material, Setting::default())
    }

    pub fn within(material: &Material, setting: Setting) -> Self {
        Self::with_maps(material, setting, &Maps::of(material, setting, false))
    }

    /// The traits of any material as a model shades it, after `pack` has rearranged its textures.
    pub fn shaded(
        material: &Material,
        setting: Setting,
        shading: Shading,
        pack: impl Fn(Material) -> Material,
    ) -> Self {
        Self {
            converts: converts_per_pixel(material, shading),
            ..Self::within(&pack(shaded(material, shading)), setting)
        }
    }

    pub fn specialise(self, program: Program) -> Program {
        static NAMES: LazyLock<[String; CODE_WORDS]> =
            LazyLock::new(|| std::array::from_fn(|word| format!("MAPS_{word}")));
        let (solver, [axes, table_shape]) = (self.solver, self.solver.bits());
        (NAMES.iter().zip(self.map_codes).fold(program, |program, (name, code)| program.with(name, code)))
            .with_feature("patterns", self.patterns)
            .with_feature("pooling", self.pools)
            .with_feature("converts", self.converts)
            .with_feature("tabulated", self.route() == Route::Tabulated)
            .with_feature("hazy", solver.has(Finish::Haze))
            .with_feature("finishes", solver.has_finished_interface())
            .with_feature("glass", self.glass)
            .with_feature("projected", self.projected)
            .with_feature("decals", self.decals != [0; 2])
            .with_feature("dipped", self.dipped != 0)
            .with_feature("zoned", self.is_zoned())
            .with("DECALS_0", self.decals[0])
            .with("DECALS_1", self.decals[1])
            .with("WEIGHTED_DECALS", self.weighted_decals)
            .with("DIPPED", self.dipped)
            .with("POSED", self.posed)
            .with("ZONES", self.zones)
            .with("DRIPPING", self.dripping)
            .with("MASKED_ZONES", self.masked_zones)
            .with("WEIGHTED_MAP", self.weighted_map)
            .with("AXES", axes)
            .with("TABLE_SHAPE", table_shape)
            .with("HELD", self.held)
            .with("GLTF_COLOR", self.gltf_color)
            .with("THICK", self.thick)
            .with("PLACED", self.placed)
            .with("COATS", solver.coats)
            .with("METAL", solver.metal)
            .with("PARTIAL", solver.partial)
            .with("APPARENT", self.apparent)
            .with("VARYING_BASE", solver.varying_base)
            .with("VARYING_COATS", solver.varying_coats)
            .with("IOR_BELOW_ONE", solver.ior_below_one)
            .with("SPLIT_NORMALS", solver.split_normals)
            .with("VERTEX_COLORS", self.vertex_colors)
            .with("PERCEPTUAL", self.perceptual)
            .with("RELATIVE", self.relative)
            .with("BLEND", self.blend as u32)
            .with("DOUBLE_SIDED", self.double_sided)
            .with("EMISSIVE", self.emissive)
    }

    /// Specialises a program, and links it to a model.
    pub fn shade(self, program: Program, shading: Shading) -> Program {
        let program = shading.link(self.specialise(program), self.route(), self.solver.has(Finish::Haze));
        let anisotropic = shading.model.finished_coats(Finish::Anisotropy, self.solver.coats);
        program.with_feature("kernel_grid", self.has_kernel_grid(shading)).with("ANISOTROPIC_COATS", anisotropic)
    }

    /// These traits, changed to take the route that `shading` asks for.
    pub fn routed(self, shading: Shading) -> Self {
        let route = shading.route.filter(|_| shading.model == Model::Celadon);
        Self { solver: route.map_or(self.solver, |route| self.solver.forced(route)), ..self }
    }

    pub fn route(self) -> Route {
        self.solver.route()
    }

    /// Whether light can pass through it anywhere.
    pub fn is_see_through(self) -> bool {
        self.blend != Blend::Opaque || self.glass
    }

    /// Whether light can pass through it, or through any other region of the same material.
    pub fn has_openings(self) -> bool {
        self.is_see_through() || self.among_openings
    }

    /// Whether it is one region of a material with zones.
    pub fn is_zoned(self) -> bool {
        self.zones > 0
    }

    pub(super) fn pools(self) -> bool {
        self.pools
    }

    /// How many texture bindings it needs besides its maps: one for pooling's curvature, and one for a table.
    pub(super) fn own_textures(self) -> usize {
        usize::from(self.pools) + usize::from(self.route() == Route::Tabulated)
    }

    /// Whether its indirect lobe picks a kernel for each pixel. Otherwise it uses the kernel of its mean coats.
    pub(super) fn has_kernel_grid(self, shading: Shading) -> bool {
        let varies = |slot: Slot| slot.row().axis.is_some_and(|axis| self.solver.axes >> axis.place & 1 != 0);
        let top_varies = self.solver.ior_below_one && (varies(Slot::Ior) || varies(Slot::Alpha));
        shading.model == Model::Celadon && top_varies && self.route() != Route::Tabulated
    }
}
