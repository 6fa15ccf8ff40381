//! One material's GPU resources for one shading model. The rasteriser, the tracer and the baker all bind the same ones.

use std::sync::Arc;

use bytemuck::Zeroable;
use glam::{UVec4, Vec3, Vec4};
use precompute::memo::Memo;
use precompute::parameters::{ALL_INPUTS, MOST_COATS, MOST_MAPS, MOST_ZONES};
use precompute::solver::{Recipe, Route, Tabulated, TabulatedUniform};
use scene::{Finish, Map, Scattering, Slot, Wrap};
use shading::{CollapsedFit, CollapsedUniform};
use wgpu::TextureView;

use super::coloring::Coloring;
use super::describe::{describe, stack};
use super::effective::{converts_per_pixel, effective, shaded};
use super::kernels::{self, KernelGrid};
use super::maps::{Input, Maps, Placement};
use super::pack::Packer;
use super::setting::{Extent, Pose, Setting};
use super::solved::{CoatsCache, GpuCoats};
use super::textures::Textures;
use super::traits::Traits;
use crate::Gpu;
use crate::caches::Recent;
use crate::model::{Model, Shading};
use crate::passes::convert::ConvertPass;
use crate::pipeline::{Bindings, Pipeline};
use crate::shape::bands;
use crate::shared::shared;

/// The texture and sampler bindings that maps get to themselves. Any further maps share one texture array.
const BOUND: [(&str, &str); 6] = [
    ("map_0", "sampler_0"),
    ("map_1", "sampler_1"),
    ("map_2", "sampler_2"),
    ("map_3", "sampler_3"),
    ("map_4", "sampler_4"),
    ("map_5", "sampler_5"),
];
/// The largest side of the base colour texture that is baked for the glTF model.
const CONVERTED_SIDE: usize = 4096;
/// How many solved tables are cached. Editing only the base, or switching to another model, then solves nothing.
const KEPT_TABLES: usize = 16;

shared! {
    struct Material {
        inputs: [Input; ALL_INPUTS],
        placements: [Placement; MOST_MAPS],
        pose: Pose,
        height: f32,
        region: u32,
        softness: f32,
        softest: f32,
        regions: [UVec4; 16],
        extents: [Extent; MOST_ZONES],
        dips: [Vec4; MOST_COATS],
        collapsed: CollapsedUniform,
        fit: CollapsedFit,
        gain: Vec3,
        multiple: f32,
        albedo: Vec3,
        cutoff: f32,
        mask_size: Vec4,
        held_haze: Vec4,
        held_round_trip: Vec4,
        held_returned: Vec3,
        reflectance: f32,
        haze: Vec4,
        lean: Vec4,
        tabulated: TabulatedUniform,
        kernel_grid: KernelGrid,
    } + 0
}

/// A material's uniform buffer and its textures, while they are being filled in.
struct Unbound {
    numbers: Material,
    textures: Bindings,
}

impl Unbound {
    fn with_table(self, gpu: &Gpu, table: &Tabulated) -> Self {
        let texture = gpu.half_floats(
            "tabulated",
            [table.width, table.texels.len() / table.width, 1].map(|side| side as u32),
            &table.texels,
        );
        Self { numbers: Material { tabulated: table.uniform, ..self.numbers }, ..self }.with("response", &texture)
    }

    fn with(self, name: &'static str, view: &TextureView) -> Self {
        Self { textures: self.textures.texture(name, view), ..self }
    }

    /// Also returns the uniform buffer.
    fn bind(self, gpu: &Gpu) -> (Bindings, wgpu::Buffer) {
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
        let numbers = gpu.buffer("material", usage, &[self.numbers]);
        (self.textures.buffer("material", &numbers), numbers)
    }
}

pub struct GpuMaterial {
    pub traits: Traits,
    pub bindings: Bindings,
    /// Whether the material has glass that can tint what is behind it.
    pub tints: bool,
    numbers: wgpu::Buffer,
    groups: Memo<wgpu::BindGroupLayout, Option<wgpu::BindGroup>>,
}

impl GpuMaterial {
    /// Tells it where its object now stands.
    pub fn set_pose(&self, gpu: &Gpu, pose: Pose) {
        gpu.queue.write_buffer(&self.numbers, std::mem::offset_of!(Material, pose) as u64, bytemuck::bytes_of(&pose));
    }

    /// The material's bindings as bind group 1 of a pipeline.
    pub fn group<P>(&self, gpu: &Gpu, pipeline: &Pipeline<P>) -> Option<wgpu::BindGroup> {
        self.groups.get(pipeline.layout(1)?.clone(), || pipeline.group(gpu, 1, &self.bindings))
    }
}

pub struct MaterialBinder {
    gpu: Gpu,
    tables: Bindings,
    textures: Textures,
    packer: Packer,
    convert: ConvertPass,
    solved: Recent<Recipe, Arc<Tabulated>, KEPT_TABLES>,
    pub coats: CoatsCache,
}

impl MaterialBinder {
    pub fn new(gpu: &Gpu, tables: Bindings) -> Self {
        let (packer, convert, solved, coats) = Default::default();
        Self { gpu: gpu.clone(), tables, textures: Textures::new(gpu), packer, convert, solved, coats }
    }

    /// Frees the textures of images that no longer exist. It takes time in proportion to the number of textures.
    pub fn sweep(&self) {
        self.packer.sweep();
        self.textures.sweep();
    }

    pub fn preload(&self, materials: &[scene::Material]) {
        let packed = |material| self.packer.pack(&effective(material, Model::Celadon));
        let maps = |material| Maps::of(&packed(material), Setting::default(), false).textures;
        materials.iter().flat_map(maps).for_each(|(texture, how)| drop(self.textures.picture(&texture.image, how)));
    }

    /// The traits that [`Self::bind`] would give the material. It does no work on the GPU.
    pub fn traits(&self, material: &scene::Material, setting: Setting, shading: Shading) -> Traits {
        Traits::shaded(material, setting, shading, |own| self.packer.pack(&own))
    }

    /// `coats` are all of the material's, including any that the model has no room for.
    pub fn bind(
        &self,
        material: &scene::Material,
        setting: Setting,
        shading: Shading,
        coats: &GpuCoats,
        environment: &shading::Environment,
    ) -> GpuMaterial {
        let gpu = &self.gpu;
        let mut own = shaded(material, shading);
        let per_pixel = converts_per_pixel(material, shading);
        let converts = shading.model == Model::Gltf && !shading.match_color && !per_pixel;
        let converted = converts.then(|| self.convert_to_gltf(&mut own, material, coats)).flatten();
        let own = if converted.is_some() { own } else { self.packer.pack(&own) };
        let maps = Maps::of(&own, setting, converted.is_some()).traced(setting);
        let mut traits = Traits::with_maps(&own, setting, &maps).routed(shading);
        traits.converts = per_pixel;
        let mut unbound = self.fill((&own, setting), &maps, traits, shading.model, coats, converted);
        let table = (traits.route() == Route::Tabulated && !converts).then(|| self.table(&own));
        if let Some(table) = &table {
            unbound = unbound.with_table(gpu, table);
        }
        let irradiance = match table {
            _ if shading.model != Model::Celadon => environment.irradiance.clone(),
            _ if traits.has_kernel_grid(shading) => {
                let (grid, maps) = kernels::gather_grid(gpu, environment, &own);
                unbound.numbers.kernel_grid = grid;
                maps
            }
            Some(table) => environment.unstable_gather_curve(&gpu.device, &gpu.queue, &table.kernel),
            None => coats.irradiance(gpu, environment),
        };
        if (shading.model, traits.route()) == (Model::Celadon, Route::Collapsed) {
            unbound = unbound.with("response", coats.response(gpu));
        }
        let is_colored = |input: &scene::Input| input.map.is_some() || input.value != Vec3::splat(input.value.x);
        let mut colors = own.coats.iter().map(|coat| &coat.transmittance).chain([&own.base.albedo]);
        let tints = traits.glass && (own.vertex_colors || colors.any(is_colored));
        let (bindings, numbers) = unbound.with("irradiance_map", &irradiance).bind(gpu);
        GpuMaterial { traits, bindings, tints, numbers, groups: Memo::default() }
    }

    /// Binds an effective material for Celadon's model, without the irradiance maps that depend on the environment.
    pub fn bind_unlit(&self, material: &scene::Material, setting: Setting) -> (Traits, Bindings) {
        let (maps, coats) = (Maps::of(material, setting, false).traced(setting), self.coats.of(material));
        let traits = Traits::with_maps(material, setting, &maps);
        let unbound = self.fill((material, setting), &maps, traits, Model::Celadon, &coats, None);
        let unbound = match traits.route() {
            Route::Tabulated => unbound.with_table(&self.gpu, &self.table(material)),
            _ => unbound.with("response", coats.response(&self.gpu)),
        };
        (traits, unbound.bind(&self.gpu).0)
    }

    fn table(&self, material: &scene::Material) -> Arc<Tabulated> {
        let recipe = describe(material).plan().recipe;
        self.solved.get(&recipe, || Arc::new(recipe.solve()))
    }

    /// Sets a material up as an artist would for metallic-roughness: the base colour is the apparent colour, and the
    /// coats are clear. Returns the base colour's texture, if one had to be made.
    fn convert_to_gltf(
        &self,
        own: &mut scene::Material,
        whole: &scene::Material,
        coats: &GpuCoats,
    ) -> Option<TextureView> {
        for coat in &mut own.coats {
            (coat.transmittance, coat.thickness) = (1.0.into(), 1.0.into());
            coat.remove(Finish::Haze);
        }
        if std::mem::replace(&mut own.base.apparent, true) {
            return None;
        }
        let mut source = scene::Material { vertex_colors: false, ..effective(whole, Model::Celadon) };
        let base = &mut source.base;
        let irrelevant =
            [&mut base.normal, &mut base.occlusion, &mut base.emission, &mut base.opacity, &mut base.transmission];
        let of_coats = source
            .coats
            .iter_mut()
            .flat_map(|coat| [&mut coat.normal, &mut coat.anisotropy_rotation, &mut coat.anisotropy_direction]);
        irrelevant.into_iter().chain(of_coats).for_each(|input| input.map = None);

        let maps = Maps::of(&source, Setting::default(), false);
        let Some((first, _)) = maps.textures.first() else {
            let albedo = source.base.albedo.value;
            let cover = source.coats.iter().map(|coat| coat.weight.value.x).fold(0.0, f32::max);
            let coated = cover * (1.0 - source.base.metallic.value.x);
            own.base.albedo = albedo.lerp(coats.collapsed.color(albedo.into()).into(), coated).into();
            return None;
        };
        let sides = |axis: usize| maps.textures.iter().map(move |(texture, _)| texture.image.size[axis]);
        let [width, height] = [0, 1].map(|axis| sides(axis).fold(1, usize::max).min(CONVERTED_SIDE) as u32);
        let traits = Traits::with_maps(&source, Setting::default(), &maps);
        let mut unbound = self.fill((&source, Setting::default()), &maps, traits, Model::Gltf, coats, None);
        if traits.route() == Route::Tabulated {
            unbound = unbound.with_table(&self.gpu, &self.table(&source));
        }
        let (bindings, _) = unbound.bind(&self.gpu);
        let texture = self.textures.drawn([width, height], |target| {
            self.convert.draw(&self.gpu, traits, [&self.tables, &bindings], target);
        });
        own.base.albedo = scene::Input { value: Vec3::ONE, map: Some(Map::new(first.clone(), Slot::Albedo)) };
        Some(texture)
    }

    /// Fills in a material's uniform buffer and textures. If `converted` is given, it replaces the first texture.
    fn fill(
        &self,
        (material, setting): (&scene::Material, Setting),
        maps: &Maps,
        traits: Traits,
        model: Model,
        coats: &GpuCoats,
        mut converted: Option<TextureView>,
    ) -> Unbound {
        let (given, collapsed) = (material.base.albedo.value, &coats.collapsed);
        let solved = Vec3::from(collapsed.albedo(given.into())).min(Vec3::ONE);
        let albedo = if material.base.apparent { solved } else { given };
        let stack = stack(&effective(material, model));
        let held = Coloring::of_held(material).unwrap_or_default();
        let bound = BOUND.len() - traits.own_textures();
        let mask_size = material.base.opacity.texture().map_or(Vec4::ONE, |own| {
            let [width, height] = own.image.size.map(|side| side as f32);
            Vec4::new(width, height, self.textures.anisotropy(own.nearest).into(), 0.0)
        });
        let (gain, haze) = (Vec3::from(collapsed.gain(albedo.into())), collapsed.unstable_haze());
        let lean = haze.w * haze.truncate() / gain.max(Vec3::splat(1e-12));
        let numbers = Material {
            inputs: maps.inputs,
            placements: maps.placements(setting),
            height: setting.shape.map_or(2.0, |shape| shape.space().height()),
            region: setting.zoned.map_or(0, |zoned| zoned.region as u32),
            softness: f32::from(setting.zoned.is_some_and(|zoned| !zoned.has_openings)),
            softest: bands::SOFTEST,
            regions: setting.shader_regions(),
            extents: setting.shader_extents(),
            dips: std::array::from_fn(|coat| {
                let dip = material.coats.get(coat).and_then(|coat| coat.dip);
                dip.map_or(Vec4::ZERO, |dip| Vec4::new(dip.height, dip.drips, dip.seed as f32, 0.0))
            }),
            collapsed: collapsed.uniform(),
            fit: coats.fit(),
            gain,
            multiple: f32::from(material.scattering == Scattering::Multiple),
            albedo,
            cutoff: material.cutoff,
            mask_size,
            haze,
            lean: lean.extend(lean.element_sum() / 3.0),
            held_haze: held.haze.extend(0.0),
            held_round_trip: held.round_trip.extend(0.0),
            held_returned: held.returned,
            reflectance: precompute::optics::fresnel(1.0, stack.interface(stack.layers.len() - 1).ior),
            ..Zeroable::zeroed()
        };
        let (textures, repeating) = (&self.textures, self.textures.sampler([Wrap::Repeat; 2], false));
        let mut bindings = Bindings::default()
            .texture("map_array", &textures.array(maps.textures.get(bound..).unwrap_or_default()))
            .sampler("array_sampler", &repeating);
        for (index, (map_name, sampler_name)) in BOUND.into_iter().take(bound).enumerate() {
            let (view, sampler) = match maps.textures.get(index) {
                Some((texture, filtering)) => (
                    converted.take().unwrap_or_else(|| textures.picture(&texture.image, *filtering)),
                    textures.sampler(texture.wrap, texture.nearest),
                ),
                None => (textures.blank.clone(), repeating.clone()),
            };
            bindings = bindings.texture(map_name, &view).sampler(sampler_name, &sampler);
        }
        if let Some(shape) = setting.shape.filter(|_| traits.pools()) {
            bindings = bindings.texture("curvature_map", shape.curvature(&self.gpu));
        }
        Unbound { numbers, textures: bindings }
    }
}
