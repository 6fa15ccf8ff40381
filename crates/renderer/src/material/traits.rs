//! The facts about a material that its pipeline is specialised by.

use std::sync::LazyLock;

use precompute::parameters::CODE_WORDS;
use precompute::solver::{self, Route};
use scene::{Blend, Coat, Finish, Material, Slot};

use super::describe::describe;
use super::effective::{converts_per_pixel, is_held, shaded};
use super::maps::Maps;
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
    /// These three have a bit for each coat.
    perceptual: u32,
    relative: u32,
    thick: u32,
    pools: bool,
    pub blend: Blend,
    /// Whether any of its base is glass.
    pub glass: bool,
    pub double_sided: bool,
    map_codes: [u32; CODE_WORDS],
    patterns: bool,
    placed: bool,
    weighted_map: u32,
}

impl Traits {
    /// The traits of an effective material that has these maps.
    pub(super) fn with_maps(material: &Material, maps: &Maps) -> Self {
        let Material { base, coats, vertex_colors, .. } = material;
        let bits = |flag: fn(&Coat) -> bool| (0..).zip(coats).map(|(bit, coat)| u32::from(flag(coat)) << bit).sum();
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
            thick: bits(|coat| coat.pools() || !coat.thickness.is(1.0)),
            pools: coats.iter().any(Coat::pools),
            patterns: material.has_patterns(),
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

    /// The traits of any material as a model shades it, after `pack` has rearranged its textures.
    pub fn shaded(material: &Material, shading: Shading, pack: impl Fn(Material) -> Material) -> Self {
        Self { converts: converts_per_pixel(material, shading), ..Self::of(&pack(shaded(material, shading))) }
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
