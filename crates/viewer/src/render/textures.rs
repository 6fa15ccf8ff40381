//! Materials' pictures on the GPU, with mip levels.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use glam::Vec4;
use half::f16;
use rayon::prelude::*;
use scene::{Image, Pixels, Texture, Wrap};
use wgpu::{BindingResource, TextureFormat, TextureView, TextureViewDescriptor, TextureViewDimension};

use super::Renderer;
use super::pipelines::Raster;
use super::program::Kind;
use crate::gpu::{Gpu, draw_screen, screen_pass};

/// How many of a material's maps get a binding of their own. The rest are layers of one texture.
pub const BOUND: usize = 6;
/// Layers all have one size, which is at most this.
const LAYER_SIDE: u32 = 2048;

/// Pictures by id, each with whether it is read as sRGB; and whether they are layers.
type Key = (Vec<(u64, bool)>, bool);

/// An upload lasts as long as its pictures do.
type Upload = (Vec<Weak<Image>>, TextureView);

pub struct Textures {
    pub blank: TextureView,
    pub blank_layers: TextureView,
    uploaded: Mutex<HashMap<Key, Upload>>,
    samplers: Mutex<HashMap<([Wrap; 2], bool), wgpu::Sampler>>,
}

fn as_layers(texture: &wgpu::Texture) -> TextureView {
    texture.create_view(&TextureViewDescriptor { dimension: Some(TextureViewDimension::D2Array), ..Default::default() })
}

/// One level of one layer.
pub fn slice(texture: &wgpu::Texture, level: u32, layer: u32) -> TextureView {
    texture.create_view(&TextureViewDescriptor {
        dimension: Some(TextureViewDimension::D2),
        base_mip_level: level,
        mip_level_count: Some(1),
        base_array_layer: layer,
        array_layer_count: Some(1),
        ..Default::default()
    })
}

/// Texels as linear half floats, averaged over squares of `shrink` texels.
fn linear_halves(image: &Image, srgb: bool, shrink: usize) -> Vec<[f16; 4]> {
    let [width, height] = image.size.map(|side| side.div_ceil(shrink));
    let texel = |index: usize| {
        let at = |i: usize| {
            [
                (index % width * shrink + i % shrink).min(image.size[0] - 1),
                (index / width * shrink + i / shrink).min(image.size[1] - 1),
            ]
        };
        let sum: Vec4 =
            (0..shrink * shrink).map(at).map(|[x, y]| image.texel(x, y, srgb).map(|x| x.clamp(-6e4, 6e4))).sum();
        (sum / (shrink * shrink) as f32).to_array().map(f16::from_f32)
    };
    (0..width * height).into_par_iter().map(texel).collect()
}

impl Textures {
    pub fn new(gpu: &Gpu) -> Self {
        let blank = gpu.texture([1, 1, 1], TextureFormat::Rgba8Unorm, 1, 1);
        Self {
            blank: slice(&blank, 0, 0),
            blank_layers: as_layers(&blank),
            uploaded: Mutex::default(),
            samplers: Mutex::default(),
        }
    }
}

impl Renderer {
    pub(super) fn sampler(&self, wrap: [Wrap; 2], nearest: bool) -> wgpu::Sampler {
        let [address_mode_u, address_mode_v] = wrap.map(|wrap| match wrap {
            Wrap::Repeat => wgpu::AddressMode::Repeat,
            Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
            Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        });
        // On a software rasteriser, anisotropic filtering would cost more than all the shading.
        let anisotropic = !nearest && self.gpu.adapter.get_info().device_type != wgpu::DeviceType::Cpu;
        let descriptor = wgpu::SamplerDescriptor {
            address_mode_u,
            address_mode_v,
            mag_filter: if nearest { wgpu::FilterMode::Nearest } else { wgpu::FilterMode::Linear },
            min_filter: wgpu::FilterMode::Linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            anisotropy_clamp: if anisotropic { 16 } else { 1 },
            ..Default::default()
        };
        let mut samplers = self.textures.samplers.lock().unwrap_or_else(PoisonError::into_inner);
        samplers.entry((wrap, nearest)).or_insert_with(|| self.gpu.device.create_sampler(&descriptor)).clone()
    }

    /// Builds the pipeline that [`Self::blit`] needs for this format.
    pub fn prepare_blit(&self, format: TextureFormat) {
        self.pipeline(Kind::Copy, format, Raster::default());
    }

    /// Stretches a picture over the viewport of a pass whose target has this format.
    pub fn blit(&self, pass: &mut wgpu::RenderPass, source: &TextureView, format: TextureFormat) {
        let resources = [BindingResource::TextureView(source), BindingResource::Sampler(&self.tables.sampler)];
        draw_screen(
            pass,
            &self.pipeline(Kind::Copy, format, Raster::default()),
            &[&self.gpu.group(&self.pipelines.copy, resources)],
        );
    }

    fn copy(&self, encoder: &mut wgpu::CommandEncoder, source: &TextureView, target: &TextureView) {
        self.blit(&mut screen_pass(encoder, &[target], None), source, target.texture().format());
    }

    /// A texture with every mip level. `fill` makes the first.
    pub(super) fn mipmapped(
        &self,
        size: [u32; 3],
        format: TextureFormat,
        fill: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Texture),
    ) -> wgpu::Texture {
        let levels = size[0].max(size[1]).ilog2() + 1;
        let (texture, mut encoder) = (self.gpu.texture(size, format, levels, 1), self.gpu.encoder());
        fill(&mut encoder, &texture);
        for (layer, level) in (0..size[2]).flat_map(|layer| (1..levels).map(move |level| (layer, level))) {
            self.copy(&mut encoder, &slice(&texture, level - 1, layer), &slice(&texture, level, layer));
        }
        self.gpu.submit(encoder);
        texture
    }

    fn uploaded(
        &self,
        images: &[(&Arc<Image>, bool)],
        layered: bool,
        upload: impl FnOnce() -> TextureView,
    ) -> TextureView {
        let key = (images.iter().map(|(image, srgb)| (image.id(), *srgb)).collect(), layered);
        let lock = || self.textures.uploaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, view)) = lock().get(&key) {
            return view.clone();
        }
        let view = upload();
        let mut uploaded = lock();
        uploaded.retain(|_, (images, _)| images.iter().all(|image| image.strong_count() > 0));
        uploaded.insert(key, (images.iter().map(|(image, _)| Arc::downgrade(image)).collect(), view.clone()));
        view
    }

    /// One picture, scaled down if it is larger than the GPU takes.
    pub(super) fn picture(&self, image: &Arc<Image>, srgb: bool) -> TextureView {
        self.uploaded(&[(image, srgb)], false, || {
            let shrink =
                image.size[0].max(image.size[1]).div_ceil(self.gpu.device.limits().max_texture_dimension_2d as usize);
            let [width, height] = image.size.map(|side| side.div_ceil(shrink) as u32);
            let halves;
            let (format, bytes): (_, &[u8]) = match &image.pixels {
                Pixels::Bytes(texels) if shrink == 1 => (
                    if srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm },
                    texels.as_flattened(),
                ),
                _ => {
                    halves = linear_halves(image, srgb, shrink);
                    (TextureFormat::Rgba16Float, bytemuck::cast_slice(&halves))
                }
            };
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some((bytes.len() / height as usize) as u32),
                rows_per_image: None,
            };
            let fill = |_: &mut _, texture: &wgpu::Texture| {
                self.gpu.queue.write_texture(texture.as_image_copy(), bytes, layout, texture.size())
            };
            self.mipmapped([width, height, 1], format, fill).create_view(&Default::default())
        })
    }

    /// Several pictures as the layers of one texture.
    pub(super) fn layers(&self, textures: &[(Texture, bool)]) -> TextureView {
        if textures.is_empty() {
            return self.textures.blank_layers.clone();
        }
        let images: Vec<_> = textures.iter().map(|(texture, srgb)| (&texture.image, *srgb)).collect();
        self.uploaded(&images, true, || {
            let side = |axis: usize| {
                images.iter().map(|(image, _)| image.size[axis] as u32).max().unwrap_or(1).min(LAYER_SIDE)
            };
            let fill = |encoder: &mut _, texture: &_| {
                for (layer, &(image, srgb)) in (0..).zip(&images) {
                    self.copy(encoder, &self.picture(image, srgb), &slice(texture, 0, layer));
                }
            };
            as_layers(&self.mipmapped([side(0), side(1), images.len() as u32], TextureFormat::Rgba16Float, fill))
        })
    }
}
