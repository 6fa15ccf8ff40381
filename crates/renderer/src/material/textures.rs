//! Materials' pictures on the GPU, with mip levels.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use glam::Vec4;
use half::f16;
use scene::{Image, Pixels, Texture, Wrap};
use wgpu::{TextureFormat, TextureView, TextureViewDescriptor, TextureViewDimension};

use crate::Gpu;
use crate::passes::copy::CopyPass;
use crate::pipeline::Cache;

/// The pictures in an array all have one size, which is at most this.
const ARRAY_SIDE: u32 = 2048;

/// Pictures by id, each with whether it is read as sRGB; and whether they make an array.
type Key = (Vec<(u64, bool)>, bool);

/// An upload lasts as long as its pictures do.
type Upload = (Vec<Weak<Image>>, TextureView);

pub struct Textures {
    gpu: Gpu,
    copy: CopyPass,
    pub blank: TextureView,
    uploaded: Mutex<HashMap<Key, Upload>>,
    samplers: Cache<([Wrap; 2], bool), wgpu::Sampler>,
}

fn as_array(texture: &wgpu::Texture) -> TextureView {
    texture.create_view(&TextureViewDescriptor { dimension: Some(TextureViewDimension::D2Array), ..Default::default() })
}

/// One level of one picture.
fn slice(texture: &wgpu::Texture, level: u32, index: u32) -> TextureView {
    texture.create_view(&TextureViewDescriptor {
        dimension: Some(TextureViewDimension::D2),
        base_mip_level: level,
        mip_level_count: Some(1),
        base_array_layer: index,
        array_layer_count: Some(1),
        ..Default::default()
    })
}

fn linear_halves(image: &Image, srgb: bool, size: [usize; 2]) -> Vec<[f16; 4]> {
    let read = |x, y| image.texel(x, y, srgb).map(|value| value.clamp(-6e4, 6e4));
    resample::resize(image.size, size, resample::Domain::Plane, read, |texel: Vec4| texel.to_array().map(f16::from_f32))
}

impl Textures {
    pub fn new(gpu: &Gpu) -> Self {
        let blank = gpu.target("blank", [1, 1], TextureFormat::Rgba8Unorm);
        Self {
            gpu: gpu.clone(),
            copy: CopyPass::new(gpu),
            blank,
            uploaded: Mutex::default(),
            samplers: Cache::default(),
        }
    }

    pub fn sampler(&self, wrap: [Wrap; 2], nearest: bool) -> wgpu::Sampler {
        let [address_mode_u, address_mode_v] = wrap.map(|wrap| match wrap {
            Wrap::Repeat => wgpu::AddressMode::Repeat,
            Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
            Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        });
        self.samplers.get((wrap, nearest), || {
            self.gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                label: Some("map"),
                address_mode_u,
                address_mode_v,
                mag_filter: if nearest { wgpu::FilterMode::Nearest } else { wgpu::FilterMode::Linear },
                min_filter: wgpu::FilterMode::Linear,
                mipmap_filter: wgpu::MipmapFilterMode::Linear,
                // On a software rasteriser, anisotropic filtering would cost more than all the shading.
                anisotropy_clamp: if nearest || self.gpu.is_software() { 1 } else { 16 },
                ..Default::default()
            })
        })
    }

    /// A texture with every mip level. `fill` makes the first.
    fn mipmapped(
        &self,
        label: &str,
        size: [u32; 3],
        format: TextureFormat,
        fill: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Texture),
    ) -> wgpu::Texture {
        let levels = size[0].max(size[1]).ilog2() + 1;
        let (texture, mut encoder) = (self.gpu.texture(label, size, format, levels, 1), self.gpu.encoder("mip levels"));
        fill(&mut encoder, &texture);
        for (index, level) in (0..size[2]).flat_map(|index| (1..levels).map(move |level| (index, level))) {
            self.copy.copy(&mut encoder, &slice(&texture, level - 1, index), &slice(&texture, level, index));
        }
        self.gpu.submit(encoder);
        texture
    }

    /// An sRGB texture whose first level `draw` fills and submits.
    pub fn drawn(&self, [width, height]: [u32; 2], draw: impl FnOnce(&TextureView)) -> TextureView {
        let fill = |_: &mut _, texture: &_| draw(&slice(texture, 0, 0));
        self.mipmapped("drawn map", [width, height, 1], TextureFormat::Rgba8UnormSrgb, fill)
            .create_view(&Default::default())
    }

    fn uploaded(
        &self,
        images: &[(&Arc<Image>, bool)],
        is_array: bool,
        upload: impl FnOnce() -> TextureView,
    ) -> TextureView {
        let key = (images.iter().map(|(image, srgb)| (image.id(), *srgb)).collect(), is_array);
        let lock = || self.uploaded.lock().unwrap_or_else(PoisonError::into_inner);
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
    pub fn picture(&self, image: &Arc<Image>, srgb: bool) -> TextureView {
        self.uploaded(&[(image, srgb)], false, || {
            let limit = self.gpu.device.limits().max_texture_dimension_2d as usize;
            let shrink = image.size[0].max(image.size[1]).div_ceil(limit);
            let size = image.size.map(|side| side.div_ceil(shrink));
            let halves;
            let (format, bytes): (_, &[u8]) = match &image.pixels {
                Pixels::Bytes(texels) if shrink == 1 => (
                    if srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm },
                    texels.as_flattened(),
                ),
                _ => {
                    halves = linear_halves(image, srgb, size);
                    (TextureFormat::Rgba16Float, bytemuck::cast_slice(&halves))
                }
            };
            let bytes_per_row = Some((bytes.len() / size[1]) as u32);
            let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None };
            let fill = |_: &mut _, texture: &wgpu::Texture| {
                self.gpu.queue.write_texture(texture.as_image_copy(), bytes, layout, texture.size())
            };
            let texture = self.mipmapped(&image.name(), [size[0] as u32, size[1] as u32, 1], format, fill);
            texture.create_view(&Default::default())
        })
    }

    /// Several pictures in one texture array.
    pub fn array(&self, textures: &[(Texture, bool)]) -> TextureView {
        if textures.is_empty() {
            return as_array(self.blank.texture());
        }
        let images: Vec<_> = textures.iter().map(|(texture, srgb)| (&texture.image, *srgb)).collect();
        self.uploaded(&images, true, || {
            let side =
                |axis: usize| images.iter().map(|(image, _)| image.size[axis] as u32).fold(1, u32::max).min(ARRAY_SIDE);
            let fill = |encoder: &mut _, texture: &_| {
                for (index, &(image, srgb)) in (0..).zip(&images) {
                    self.copy.copy(encoder, &self.picture(image, srgb), &slice(texture, 0, index));
                }
            };
            let size = [side(0), side(1), images.len() as u32];
            as_array(&self.mipmapped("further maps", size, TextureFormat::Rgba16Float, fill))
        })
    }
}
