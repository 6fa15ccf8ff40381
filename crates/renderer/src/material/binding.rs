//! One material on the GPU, for one model. The rasteriser and any other pass bind it alike.

use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::Zeroable;
use glam::{Vec3, Vec4};
use scene::{Map, Scattering, Slot, Wrap};
use shading::{CollapsedFit, CollapsedUniform};
use wgpu::TextureView;

use super::kernels::KernelGrid;
use super::maps::{INPUTS, Input, Maps, Placement};
use super::pack::Packer;
use super::solution::{Solution, Solutions};
use super::tabulated::{Recipe, Table, Tabulated};
use super::textures::Textures;
use super::traits::Traits;
use super::{Coloring, converts_per_pixel, effective, kernels, shaded, stack};
use crate::Gpu;
use crate::model::{Model, Route, Shading};
use crate::passes::convert::ConvertPass;
use crate::pipeline::{Bindings, Cache, Pipeline};
use crate::shared::shared;

/// The maps that get a binding of their own, with their samplers. The rest share one array.
const BOUND: [(&str, &str); 6] = [
    ("map_0", "sampler_0"),
    ("map_1", "sampler_1"),
    ("map_2", "sampler_2"),
    ("map_3", "sampler_3"),
    ("map_4", "sampler_4"),
    ("map_5", "sampler_5"),
];
/// The glTF model's converted base colour is at most this large.
const CONVERTED_SIDE: usize = 4096;
/// How many solved tables are kept, so that editing only a base, or drawing by another model, solves none.
const KEPT_TABLES: usize = 16;

shared! {
    struct Material {
        inputs: [Input; INPUTS],
        placements: [Placement; INPUTS],
        collapsed: CollapsedUniform,
        fit: CollapsedFit,
        gain: Vec3,
        multiple: f32,
        albedo: Vec3,
        cutoff: f32,
        pooling: Vec4,
        mask_size: Vec4,
        held_round_trip: Vec4,
        held_returned: Vec3,
        reflectance: f32,
        tabulated: Tabulated,
        kernel_grid: KernelGrid,
    } + 0
}

/// A material's uniform buffer and its textures, while they are being filled in.
struct Description {
    numbers: Material,
    textures: Bindings,
}

impl Description {
    fn with_table(self, gpu: &Gpu, table: &Table) -> Self {
        let texture = gpu.half_floats("tabulated", table.size, &table.texels);
        Self { numbers: Material { tabulated: table.uniform, ..self.numbers }, ..self }.with("response", &texture)
    }

    fn with(self, name: &'static str, view: &TextureView) -> Self {
        Self { textures: self.textures.texture(name, view), ..self }
    }

    fn bind(self, gpu: &Gpu) -> Bindings {
        self.textures.uniform(gpu, "material", self.numbers)
    }
}

pub struct GpuMaterial {
    pub traits: Traits,
    pub bindings: Bindings,
    /// Whether it has glass that may colour what lies behind.
    pub tints: bool,
    groups: Cache<wgpu::BindGroupLayout, Option<wgpu::BindGroup>>,
}

impl GpuMaterial {
    /// Its bindings as a pipeline's group 1.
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
    solved: Mutex<Vec<(Recipe, Arc<Table>)>>,
    pub solutions: Solutions,
}

impl MaterialBinder {
    pub fn new(gpu: &Gpu, tables: Bindings) -> Self {
        let (packer, convert, solved, solutions) = Default::default();
        Self { gpu: gpu.clone(), tables, textures: Textures::new(gpu), packer, convert, solved, solutions }
    }

    pub fn preload(&self, materials: &[scene::Material]) {
        let maps = |material| Maps::of(&self.packer.pack(&effective(material, Model::Celadon)), false).textures;
        materials.iter().flat_map(maps).for_each(|(texture, how)| drop(self.textures.picture(&texture.image, how)));
    }

    /// What [`Self::bind`] would give, with no work on the GPU.
    pub fn traits(&self, material: &scene::Material, shading: Shading) -> Traits {
        Traits::shaded(material, shading, |own| self.packer.pack(&own))
    }

    /// `solution` is that of all its coats.
    pub fn bind(
        &self,
        material: &scene::Material,
        shading: Shading,
        solution: &Solution,
        environment: &shading::Environment,
    ) -> GpuMaterial {
        let gpu = &self.gpu;
        let mut own = shaded(material, shading);
        let per_pixel = converts_per_pixel(material, shading);
        let converts = shading.model == Model::Gltf && !shading.match_color && !per_pixel;
        let converted = converts.then(|| self.convert_to_gltf(&mut own, material, solution)).flatten();
        let own = if converted.is_some() { own } else { self.packer.pack(&own) };
        let maps = Maps::of(&own, converted.is_some());
        let mut traits = Traits::with_maps(&own, &maps).routed(shading);
        traits.converts = per_pixel;
        let mut description = self.describe(&own, &maps, traits, shading.model, solution, converted);
        let table = (traits.route() == Route::Tabulated && !converts).then(|| self.table(&own, traits));
        if let Some(table) = &table {
            description = description.with_table(gpu, table);
        }
        let irradiance = match table {
            _ if shading.model != Model::Celadon => environment.irradiance.clone(),
            _ if traits.has_kernel_grid(shading) => {
                let (grid, maps) = kernels::gather_grid(gpu, environment, &own);
                description.numbers.kernel_grid = grid;
                maps
            }
            Some(table) => kernels::gather(gpu, environment, &table.kernel),
            None => solution.irradiance(gpu, environment),
        };
        if (shading.model, traits.route()) == (Model::Celadon, Route::Collapsed) {
            description = description.with("response", solution.response(gpu));
        }
        let is_colored = |input: &scene::Input| input.map.is_some() || input.value != Vec3::splat(input.value.x);
        let mut colors = own.coats.iter().map(|coat| &coat.transmittance).chain([&own.base.albedo]);
        let tints = traits.glass && (own.vertex_colors || colors.any(is_colored));
        GpuMaterial {
            traits,
            bindings: description.with("irradiance_map", &irradiance).bind(gpu),
            tints,
            groups: Cache::default(),
        }
    }

    /// An effective material for Celadon's model, with nothing that depends on the light.
    pub fn bind_unlit(&self, material: &scene::Material) -> (Traits, Bindings) {
        let (maps, solution) = (Maps::of(material, false), self.solutions.of(material));
        let traits = Traits::with_maps(material, &maps);
        let description = self.describe(material, &maps, traits, Model::Celadon, &solution, None);
        let description = match traits.route() {
            Route::Tabulated => description.with_table(&self.gpu, &self.table(material, traits)),
            _ => description.with("response", solution.response(&self.gpu)),
        };
        (traits, description.bind(&self.gpu))
    }

    fn table(&self, material: &scene::Material, traits: Traits) -> Arc<Table> {
        let recipe = Recipe::new(material, traits);
        let solved = || self.solved.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, table)) = solved().iter().find(|(known, _)| *known == recipe) {
            return table.clone();
        }
        let (table, mut solved) = (Arc::new(recipe.solve()), solved());
        solved.truncate(KEPT_TABLES - 1);
        solved.insert(0, (recipe, table.clone()));
        table
    }

    /// Sets a material up as an artist would for metallic-roughness: the base colour is the apparent colour, and the
    /// coats are clear. Returns the base colour's texture, if one had to be made.
    fn convert_to_gltf(
        &self,
        own: &mut scene::Material,
        whole: &scene::Material,
        solution: &Solution,
    ) -> Option<TextureView> {
        for coat in &mut own.coats {
            (coat.transmittance, coat.thickness) = (1.0.into(), 1.0.into());
        }
        if std::mem::replace(&mut own.base.apparent, true) {
            return None;
        }
        let mut source = scene::Material { vertex_colors: false, ..effective(whole, Model::Celadon) };
        let base = &mut source.base;
        let irrelevant =
            [&mut base.normal, &mut base.occlusion, &mut base.emission, &mut base.opacity, &mut base.transmission];
        let coat_normals = source.coats.iter_mut().map(|coat| &mut coat.normal);
        irrelevant.into_iter().chain(coat_normals).for_each(|input| input.map = None);

        let maps = Maps::of(&source, false);
        let Some((first, _)) = maps.textures.first() else {
            let albedo = source.base.albedo.value;
            let cover = source.coats.iter().map(|coat| coat.weight.value.x).fold(0.0, f32::max);
            let coated = cover * (1.0 - source.base.metallic.value.x);
            own.base.albedo = albedo.lerp(solution.collapsed.color(albedo.into()).into(), coated).into();
            return None;
        };
        let sides = |axis: usize| maps.textures.iter().map(move |(texture, _)| texture.image.size[axis]);
        let [width, height] = [0, 1].map(|axis| sides(axis).fold(1, usize::max).min(CONVERTED_SIDE) as u32);
        let traits = Traits::with_maps(&source, &maps);
        let mut description = self.describe(&source, &maps, traits, Model::Gltf, solution, None);
        if traits.route() == Route::Tabulated {
            description = description.with_table(&self.gpu, &self.table(&source, traits));
        }
        let bindings = description.bind(&self.gpu);
        let texture = self.textures.drawn([width, height], |target| {
            self.convert.draw(&self.gpu, traits, [&self.tables, &bindings], target);
        });
        own.base.albedo = scene::Input { value: Vec3::ONE, map: Some(Map::new(first.clone(), Slot::Albedo)) };
        Some(texture)
    }

    /// Its numbers and its maps. `converted` takes the first map's place.
    fn describe(
        &self,
        material: &scene::Material,
        maps: &Maps,
        traits: Traits,
        model: Model,
        solution: &Solution,
        mut converted: Option<TextureView>,
    ) -> Description {
        let (given, collapsed) = (material.base.albedo.value, &solution.collapsed);
        let solved = Vec3::from(collapsed.albedo(given.into())).min(Vec3::ONE);
        let albedo = if material.base.apparent { solved } else { given };
        let stack = stack(&effective(material, model));
        let held = Coloring::of_held(material).unwrap_or_default();
        let pooling =
            Vec4::from_array(std::array::from_fn(|coat| material.coats.get(coat).map_or(0.0, |coat| coat.pooling)));
        let bound = BOUND.len() - traits.own_textures();
        let mask_size = material.base.opacity.texture().map_or(Vec4::ONE, |own| {
            let [width, height] = own.image.size.map(|side| side as f32);
            Vec4::new(width, height, self.textures.anisotropy(own.nearest).into(), 0.0)
        });
        let numbers = Material {
            inputs: maps.inputs,
            placements: maps.placements(),
            collapsed: collapsed.uniform(),
            fit: solution.fit(),
            gain: collapsed.gain(albedo.into()).into(),
            multiple: f32::from(material.scattering == Scattering::Multiple),
            albedo,
            cutoff: material.cutoff,
            pooling,
            mask_size,
            held_round_trip: held.round_trip.extend(0.0),
            held_returned: held.returned,
            reflectance: precompute::optics::fresnel(1.0, stack.interface(stack.coats.len() - 1).ior),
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
        Description { numbers, textures: bindings }
    }
}
