//! One material on the GPU, for one model.

use bytemuck::Zeroable;
use glam::{Affine2, Vec3, Vec4};
use scene::{Blend, Input, Map, Material, Scattering, Slot, Texture, Wrap};
use shading::{Collapsed, CollapsedUniform};
use wgpu::{BindingResource, TextureFormat, TextureView};

use super::frame::Frame;
use super::pace::MOST_SHADING;
use super::pipelines::Raster;
use super::program::{Kind, Program};
use super::surface::{self, Solved, Traits};
use super::textures::{self, BOUND};
use super::{Lighting, Renderer};
use crate::gpu::{continued_pass, draw_screen};
use crate::model::{Model, Route, Shading};

const INPUTS: usize = Slot::BASE.len() + scene::limits::COATS * Slot::COAT.len();
/// The glTF model's converted base colour is at most this large.
const CONVERTED_SIDE: usize = 4096;

/// `Material` in `viewer/bindings.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, Zeroable)]
pub struct Uniform {
    pub inputs: [[Vec4; 2]; INPUTS],
    pub placements: [[Vec4; 2]; INPUTS],
    pub collapsed: CollapsedUniform,
    pub gain: Vec3,
    pub multiple: f32,
    pub albedo: Vec3,
    pub cutoff: f32,
    pub reflectance: f32,
    padding: [f32; 3],
}

/// A material's distinct texture reads, and how its inputs use them.
pub struct Reads {
    /// Each with whether it is read as sRGB.
    textures: Vec<(Texture, bool)>,
    codes: [u32; 7],
    inputs: [[Vec4; 2]; INPUTS],
}

impl Reads {
    /// With `converted`, the albedo's texture is a stand-in that nothing else may share.
    pub fn of(material: &Material, converted: bool) -> Self {
        let mut reads = Self { textures: Vec::new(), codes: [0; 7], inputs: Zeroable::zeroed() };
        let perceptual = |index: usize| material.coats[(index - Slot::BASE.len()) / Slot::COAT.len()].perceptual;
        for (index, (slot, input)) in material.inputs().enumerate() {
            let Some(Map { texture, channel, range: [low, high] }) = &input.map else {
                let squared = slot == Slot::Alpha && perceptual(index);
                reads.inputs[index][0] = if squared { input.value * input.value } else { input.value }.extend(0.0);
                continue;
            };
            // Alpha is never sRGB, so a number held there shares the read of the colour that it comes with.
            let mut colors =
                material.inputs().filter(|(slot, _)| slot.is_color()).filter_map(|(_, input)| input.map.as_ref());
            let read = (
                texture.clone(),
                slot.is_color() || (*channel == Some(3) && colors.any(|color| color.texture == *texture)),
            );
            let found =
                reads.textures.iter().enumerate().skip(usize::from(converted)).find(|(_, known)| **known == read);
            let map = found.map(|(map, _)| map).unwrap_or_else(|| {
                reads.textures.push(read);
                reads.textures.len() - 1
            });
            reads.inputs[index] = [low.extend(0.0), (high - low).extend(0.0)];
            let single = channel.map_or(0, |channel| channel + 1);
            reads.codes[index / 4] |= ((map + 1 + (single << 5)) as u32) << (8 * (index % 4));
        }
        reads
    }

    pub fn program(&self, kind: Kind, traits: Traits) -> Program {
        let placed =
            self.textures.iter().any(|(texture, _)| texture.uv_set > 0 || texture.transform() != Affine2::IDENTITY);
        Program::for_material(kind, traits, self.codes, placed)
    }

    fn placements(&self) -> [[Vec4; 2]; INPUTS] {
        std::array::from_fn(|map| {
            let Some((texture, _)) = self.textures.get(map) else { return Zeroable::zeroed() };
            let rows = glam::Mat3::from(texture.transform());
            let wraps = texture.wrap[0] as u8 + 4 * texture.wrap[1] as u8;
            [rows.row(0).extend(texture.uv_set as f32), rows.row(1).extend(wraps.into())]
        })
    }
}

pub struct Dressed {
    pub group: wgpu::BindGroup,
    pub reads: Reads,
    pub traits: Traits,
    pub blend: Blend,
    pub double_sided: bool,
}

impl Renderer {
    /// Uploads the materials' pictures ahead of the frame that needs them.
    pub fn preload(&self, materials: &[Material]) {
        let reads =
            |material| Reads::of(&self.packer.pack(&surface::effective(material, Model::Celadon)), false).textures;
        materials.iter().flat_map(reads).for_each(|(texture, srgb)| drop(self.picture(&texture.image, srgb)));
    }

    pub(super) fn dress(
        &self,
        material: &Material,
        shading: Shading,
        lighting: &Lighting,
        solved: &mut Solved,
    ) -> Dressed {
        let whole = surface::effective(material, Model::Celadon);
        let collapsed = surface::solve(solved, &whole);
        let mut own = surface::shaded(material, shading);
        let converts = shading.model == Model::Gltf && !shading.match_color;
        let converted = if converts { self.to_gltf(&mut own, &whole, collapsed, lighting) } else { None };
        let own = if converted.is_some() { own } else { self.packer.pack(&own) };
        self.bind(&own, shading, converted, collapsed, lighting)
    }

    /// Sets a material up as an artist would for metallic-roughness: the base colour is the apparent colour, and the
    /// coats are clear. Returns the base colour's texture, if one had to be made.
    fn to_gltf(
        &self,
        own: &mut Material,
        whole: &Material,
        collapsed: &Collapsed,
        lighting: &Lighting,
    ) -> Option<TextureView> {
        own.coats.iter_mut().for_each(|coat| coat.transmittance = 1.0.into());
        if std::mem::replace(&mut own.base.apparent, true) {
            return None;
        }
        let mut source = Material { vertex_colors: false, ..whole.clone() };
        let base = &mut source.base;
        let irrelevant = [&mut base.normal, &mut base.occlusion, &mut base.emission, &mut base.opacity];
        irrelevant
            .into_iter()
            .chain(source.coats.iter_mut().map(|coat| &mut coat.normal))
            .for_each(|input| input.map = None);
        let dressed = self.bind(&source, Model::Gltf.into(), None, collapsed, lighting);
        let textures = &dressed.reads.textures;
        let Some((first, _)) = textures.first() else {
            let albedo = source.base.albedo.value;
            let cover = source.coats.iter().map(|coat| coat.weight.value.x).fold(0.0, f32::max);
            own.base.albedo =
                albedo.lerp(collapsed.color(albedo.into()).into(), cover * (1.0 - source.base.metallic.value.x)).into();
            return None;
        };
        let side = |axis: usize| {
            textures.iter().map(|(texture, _)| texture.image.size[axis]).max().unwrap_or(1).min(CONVERTED_SIDE) as u32
        };
        let format = TextureFormat::Rgba8UnormSrgb;
        let pipeline = self.pipeline(dressed.reads.program(Kind::Convert, dressed.traits), format, Raster::default());
        let frame = self.frame_group(Frame::zeroed(), lighting, false);
        let [width, height] = [side(0), side(1)];
        let texture = self.mipmapped([width, height, 1], format, |_, texture| {
            // Solving the stack costs about as much as four lights.
            let (target, rows) =
                (textures::slice(texture, 0, 0), MOST_SHADING / (4 * width * source.coats.len() as u32));
            for top in (0..height).step_by(rows as usize) {
                let mut encoder = self.gpu.encoder();
                let mut pass = continued_pass(&mut encoder, &target);
                pass.set_scissor_rect(0, top, width, rows.min(height - top));
                draw_screen(&mut pass, &pipeline, &[&frame, &dressed.group]);
                drop(pass);
                self.gpu.submit(encoder);
            }
        });
        own.base.albedo = Input { value: Vec3::ONE, map: Some(Map::new(first.clone(), Slot::Albedo)) };
        Some(texture.create_view(&Default::default()))
    }

    fn bind(
        &self,
        material: &Material,
        shading: Shading,
        converted: Option<TextureView>,
        collapsed: &Collapsed,
        lighting: &Lighting,
    ) -> Dressed {
        let (gpu, environment) = (&self.gpu, &lighting.environment);
        let (reads, traits) = (Reads::of(material, converted.is_some()), Traits::of(material).routed(shading));
        let given = material.base.albedo.value;
        let albedo =
            if material.base.apparent { Vec3::from(collapsed.albedo(given.into())).min(Vec3::ONE) } else { given };
        let stack = surface::stack(&surface::effective(material, shading.model));
        let uniform = gpu.uniform(Uniform {
            inputs: reads.inputs,
            placements: reads.placements(),
            collapsed: collapsed.uniform(),
            gain: collapsed.gain(albedo.into()).into(),
            multiple: f32::from(material.scattering == Scattering::Multiple),
            albedo,
            cutoff: material.cutoff,
            reflectance: precompute::optics::fresnel(1.0, stack.interface(stack.coats.len() - 1).ior),
            padding: [0.0; 3],
        });
        let (response, irradiance) = match (shading.model, traits.route()) {
            (Model::Celadon, Route::Collapsed) => (
                collapsed.response(&gpu.device, &gpu.queue),
                collapsed.irradiance(&gpu.device, &gpu.queue, environment),
            ),
            _ => (self.textures.blank.clone(), environment.irradiance.clone()),
        };

        let mut views = vec![response, irradiance];
        let mut samplers = Vec::new();
        for map in 0..BOUND {
            let texture = reads.textures.get(map);
            let own =
                || texture.map_or(self.textures.blank.clone(), |(texture, srgb)| self.picture(&texture.image, *srgb));
            views.push(converted.clone().filter(|_| map == 0).unwrap_or_else(own));
            samplers.push(
                texture.map_or(self.tables.sampler.clone(), |(texture, _)| self.sampler(texture.wrap, texture.nearest)),
            );
        }
        views.push(self.layers(reads.textures.get(BOUND..).unwrap_or_default()));
        samplers.push(self.sampler([Wrap::Repeat; 2], false));
        let resources =
            views.iter().map(BindingResource::TextureView).chain(samplers.iter().map(BindingResource::Sampler));
        let group = gpu.group(&self.pipelines.material, std::iter::once(uniform.as_entire_binding()).chain(resources));
        Dressed { group, reads, traits, blend: material.blend, double_sided: material.double_sided }
    }
}
