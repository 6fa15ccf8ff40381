//! Uploading materials' images as textures, and making their mips.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Weak};

use glam::{UVec2, Vec4};
use half::f16;
use parking_lot::Mutex;
use precompute::memo::Memo;
use rayon::prelude::*;
use scene::{Image, Pixels, Texture, Wrap, linear_from_srgb, srgb_from_linear};
use wgpu::{TextureFormat, TextureView, TextureViewDescriptor, TextureViewDimension};

use super::filtering::Filtering;
use crate::Gpu;
use crate::caches::Recent;
use crate::passes::reduce::ReducePass;

/// All the layers of a texture array have one size, whose side is at most this.
const ARRAY_SIDE: u32 = 2048;

/// Identifies an upload: each image's id and filtering, and whether they form an array.
type Key = (Vec<(u64, Filtering)>, bool);

/// An uploaded texture and its source images. It is cached for as long as they all exist.
type Upload = (Vec<Weak<Image>>, TextureView);

pub struct Textures {
    gpu: Gpu,
    reduce: ReducePass,
    pub blank: TextureView,
    uploaded: Mutex<HashMap<Key, Upload>>,
    samplers: Memo<([Wrap; 2], bool), wgpu::Sampler>,
}

fn as_array(texture: &wgpu::Texture) -> TextureView {
    texture.create_view(&TextureViewDescriptor { dimension: Some(TextureViewDimension::D2Array), ..Default::default() })
}

/// A view of one mip level of one layer.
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

fn sides(texture: &wgpu::Texture, level: u32) -> glam::Vec2 {
    (UVec2::new(texture.width(), texture.height()) >> level).max(UVec2::ONE).as_vec2()
}

/// Converts a linear texel to the form in which mip 0 stores it.
fn stored(texel: Vec4, filtering: Filtering) -> Vec4 {
    match filtering {
        // A two-channel normal map has no blue, so z is reconstructed.
        Filtering { normals: true, .. } if texel.z == 0.0 => {
            let z = (1.0 - (2.0 * texel.truncate().truncate() - 1.0).length_squared()).max(0.0).sqrt();
            Vec4::new(texel.x, texel.y, 0.5 + 0.5 * z, 1.0)
        }
        Filtering { normals: true, .. } => texel.with_w(1.0),
        Filtering { weighted: true, .. } => (texel * texel.w).with_w(texel.w),
        _ => texel,
    }
}

fn stored_bytes<'a>(image: &Image, texels: &'a [[u8; 4]], filtering: Filtering) -> Cow<'a, [[u8; 4]]> {
    if filtering.normals && texels.par_iter().any(|texel| texel[2] == 0 || texel[3] < u8::MAX) {
        let convert = |texel: &[u8; 4]| 255.0 * stored(Vec4::from(texel.map(f32::from)) / 255.0, filtering);
        return texels
            .par_iter()
            .map(|texel| convert(texel).round().to_array().map(|x| x as u8))
            .collect::<Vec<_>>()
            .into();
    }
    if !filtering.weighted || !image.has_holes() {
        return texels.into();
    }
    // A lookup table from a colour byte and an alpha byte to the stored colour and alpha.
    let convert = |index: usize| {
        let [value, alpha] = [index % 256, index / 256].map(|byte| byte as f32 / 255.0);
        let own = stored(Vec4::splat(linear_from_srgb(value)).with_w(alpha), filtering);
        [srgb_from_linear(own.x), own.w].map(|share| (255.0 * share).round() as u8)
    };
    static TABLES: LazyLock<Recent<Filtering, Arc<[[u8; 2]]>, 2>> = LazyLock::new(Recent::default);
    let table = TABLES.get(&filtering, || (0..256 * 256).map(convert).collect());
    let texel = |&[r, g, b, a]: &[u8; 4]| {
        let [r, g, b] = [r, g, b].map(|value| table[256 * usize::from(a) + usize::from(value)]);
        [r[0], g[0], b[0], r[1]]
    };
    texels.par_iter().map(texel).collect::<Vec<_>>().into()
}

fn stored_halves(image: &Image, filtering: Filtering, size: [usize; 2]) -> Vec<[f16; 4]> {
    let read = |x, y| stored(image.texel(x, y, filtering.srgb), filtering).map(|value| value.clamp(-6e4, 6e4));
    resample::resize(image.size, size, resample::Domain::Plane, read, |texel: Vec4| texel.to_array().map(f16::from_f32))
}

impl Textures {
    pub fn new(gpu: &Gpu) -> Self {
        let blank = gpu.target("blank", [1, 1], TextureFormat::Rgba8Unorm);
        Self {
            gpu: gpu.clone(),
            reduce: ReducePass::new(gpu),
            blank,
            uploaded: Mutex::default(),
            samplers: Memo::default(),
        }
    }

    /// On a software rasteriser, anisotropic filtering would cost more than all the shading.
    pub fn anisotropy(&self, nearest: bool) -> u16 {
        if nearest || self.gpu.is_software() { 1 } else { 16 }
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
                anisotropy_clamp: self.anisotropy(nearest),
                ..Default::default()
            })
        })
    }

    /// Makes a texture with a layer for each filtering and a full mip chain. `fill` writes mip 0.
    fn mipmapped(
        &self,
        label: &str,
        [width, height]: [u32; 2],
        layers: &[Filtering],
        format: TextureFormat,
        fill: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Texture),
    ) -> wgpu::Texture {
        let (size, levels) = ([width, height, layers.len() as u32], width.max(height).ilog2() + 1);
        let (texture, mut encoder) = (self.gpu.texture(label, size, format, levels, 1), self.gpu.encoder("mip levels"));
        fill(&mut encoder, &texture);
        for (index, &filtering) in (0..).zip(layers) {
            for level in 1..levels {
                let [finer, own] =
                    [level - 1, level].map(|level| (slice(&texture, level, index), sides(&texture, level)));
                let filtering = Filtering { cut: filtering.cut.filter(|_| level == 1), ..filtering };
                self.reduce.draw(&mut encoder, [(&finer.0, finer.1), (&own.0, own.1)], filtering);
            }
        }
        self.gpu.submit(encoder);
        texture
    }

    /// Makes an sRGB texture with mips. `draw` must render mip 0 and submit that.
    pub fn drawn(&self, size: [u32; 2], draw: impl FnOnce(&TextureView)) -> TextureView {
        let fill = |_: &mut _, texture: &_| draw(&slice(texture, 0, 0));
        self.mipmapped("drawn map", size, &[Filtering::default()], TextureFormat::Rgba8UnormSrgb, fill)
            .create_view(&Default::default())
    }

    /// Frees the textures whose images no longer exist.
    pub fn sweep(&self) {
        self.uploaded.lock().retain(|_, (images, _)| images.iter().all(|image| image.strong_count() > 0));
    }

    fn uploaded(
        &self,
        images: &[(&Arc<Image>, Filtering)],
        is_array: bool,
        upload: impl FnOnce() -> TextureView,
    ) -> TextureView {
        let key: Key = (images.iter().map(|(image, filtering)| (image.id(), *filtering)).collect(), is_array);
        if let Some((_, view)) = self.uploaded.lock().get(&key) {
            return view.clone();
        }
        let view = upload();
        let mut uploaded = self.uploaded.lock();
        // Dragging a mask's cutoff would otherwise leave a copy for every value.
        let is_recut = |known: &Key| {
            let alike =
                |(a, b): (&(u64, Filtering), &(u64, Filtering))| a.0 == b.0 && a.1.cut.is_some() == b.1.cut.is_some();
            known.1 == key.1 && known.0.iter().zip(&key.0).all(alike)
        };
        if key.0.iter().any(|own| own.1.cut.is_some()) {
            uploaded.retain(|known, _| !is_recut(known));
        }
        uploaded.insert(key, (images.iter().map(|(image, _)| Arc::downgrade(image)).collect(), view.clone()));
        view
    }

    /// The texture for one image, scaled down if it is larger than the GPU allows.
    pub fn picture(&self, image: &Arc<Image>, filtering: Filtering) -> TextureView {
        self.uploaded(&[(image, filtering)], false, || {
            let limit = self.gpu.device.limits().max_texture_dimension_2d as usize;
            let shrink = image.size[0].max(image.size[1]).div_ceil(limit);
            let size = image.size.map(|side| side.div_ceil(shrink));
            let (halves, whole);
            let (format, bytes): (_, &[u8]) = match &image.pixels {
                Pixels::Bytes(texels) if shrink == 1 => {
                    whole = stored_bytes(image, texels, filtering);
                    (
                        if filtering.srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm },
                        whole.as_flattened(),
                    )
                }
                _ => {
                    halves = stored_halves(image, filtering, size);
                    (TextureFormat::Rgba16Float, bytemuck::cast_slice(&halves))
                }
            };
            let bytes_per_row = Some((bytes.len() / size[1]) as u32);
            let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None };
            let fill = |_: &mut _, texture: &wgpu::Texture| {
                self.gpu.queue.write_texture(texture.as_image_copy(), bytes, layout, texture.size())
            };
            let texture = self.mipmapped(&image.name(), size.map(|side| side as u32), &[filtering], format, fill);
            texture.create_view(&Default::default())
        })
    }

    /// One texture array that holds several images.
    pub fn array(&self, textures: &[(Texture, Filtering)]) -> TextureView {
        if textures.is_empty() {
            return as_array(self.blank.texture());
        }
        let images: Vec<_> = textures.iter().map(|(texture, filtering)| (&texture.image, *filtering)).collect();
        self.uploaded(&images, true, || {
            let side =
                |axis: usize| images.iter().map(|(image, _)| image.size[axis] as u32).fold(1, u32::max).min(ARRAY_SIDE);
            let fill = |encoder: &mut _, texture: &_| {
                for (index, &(image, filtering)) in (0..).zip(&images) {
                    let (own, layer) = (self.picture(image, filtering), slice(texture, 0, index));
                    let views = [(&own, sides(own.texture(), 0)), (&layer, sides(texture, 0))];
                    self.reduce.draw(encoder, views, Filtering { cut: None, ..filtering });
                }
            };
            let layers: Vec<Filtering> = images.iter().map(|own| own.1).collect();
            as_array(&self.mipmapped("further maps", [side(0), side(1)], &layers, TextureFormat::Rgba16Float, fill))
        })
    }
}
