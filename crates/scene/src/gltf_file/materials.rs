//! glTF materials as coats over a base.

use std::path::Path;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;
use serde_json::Value;

use super::buffers::{Data, Target, follow};
use super::{get, index, specular_glossiness, untyped};
use crate::error::{Outcome, warn};
use crate::{Base, Blend, Coat, Image, Input, Material, Texture, Wrap, files};

/// The index of a clearcoat, which its extension fixes.
const CLEARCOAT_IOR: f32 = 1.5;

pub struct Library<'a> {
    data: &'a Data<'a>,
    images: Vec<Outcome<Arc<Image>>>,
}

fn number(value: &Value, default: f32) -> f32 {
    value.as_f64().map(|x| x as f32).filter(|x| x.is_finite()).unwrap_or(default)
}

fn unit(value: &Value, default: f32) -> f32 {
    number(value, default).clamp(0.0, 1.0)
}

fn color(value: &Value, default: f32) -> Vec4 {
    Vec4::from(std::array::from_fn(|channel| unit(&value[channel], default)))
}

impl<'a> Library<'a> {
    /// Decodes the pictures, in parallel.
    pub fn new(data: &'a Data<'a>, folder: &Path) -> Self {
        let decode = |(order, image): (usize, &gltf::json::Image)| {
            let name = image.name.clone().filter(|name| !name.is_empty()).unwrap_or_else(|| format!("image {order}"));
            let bytes = match (image.buffer_view, &image.uri) {
                (Some(view), _) => data.view(view.value())?.0.to_vec(),
                (None, uri) => match follow(uri.as_deref().unwrap_or_default(), folder)? {
                    Target::Bytes(bytes) => bytes,
                    Target::File(path) => {
                        return Image::open(&path).map_err(|error| format!("{}: {}", files::name(&path), error.cause));
                    }
                },
            };
            Image::embedded(name.clone(), bytes).map_err(|cause| format!("{name}: {cause}"))
        };
        Self { data, images: data.root.images.par_iter().enumerate().map(decode).collect() }
    }

    fn texture(&self, info: &Value, order: usize) -> Outcome<Texture> {
        let texture = untyped(get(&self.data.root.textures, order, "texture")?);
        let source = index(&texture["extensions"]["EXT_texture_webp"]["source"]).or(index(&texture["source"]));
        let source = source.ok_or_else(|| format!("{order} has no picture of a supported kind"))?;
        let sampler = untyped(&index(&texture["sampler"]).and_then(|sampler| self.data.root.samplers.get(sampler)));
        let wrap = |axis: &str| match sampler[axis].as_u64() {
            Some(33071) => Wrap::Clamp,
            Some(33648) => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let transform = &info["extensions"]["KHR_texture_transform"];
        let pair = |key: &str, default| Vec2::from([0, 1].map(|axis| number(&transform[key][axis], default)));
        let uv_set = index(&transform["texCoord"]).or(index(&info["texCoord"])).unwrap_or(0);
        if uv_set > 1 {
            return Err(format!("{order} uses TEXCOORD_{uv_set}; only the first two sets are read"));
        }
        Ok(Texture {
            image: get(&self.images, source, "image")?.clone()?,
            uv_set,
            offset: pair("offset", 0.0),
            rotation: number(&transform["rotation"], 0.0),
            scale: pair("scale", 1.0),
            wrap: [wrap("wrapS"), wrap("wrapT")],
            nearest: sampler["magFilter"] == 9728,
        })
    }

    pub fn material(&mut self, order: usize, warnings: &mut Vec<String>) -> Outcome<(String, Material)> {
        let source = untyped(get(&self.data.root.materials, order, "material")?);
        let (pbr, extensions) = (&source["pbrMetallicRoughness"], &source["extensions"]);
        let mut texture = |info: &Value| {
            self.texture(info, index(&info["index"])?).map_err(|cause| warn(warnings, format!("texture {cause}"))).ok()
        };
        let scalar = |factor: f32, texture, channel| Input::scaled(Vec3::splat(factor), texture, Some(channel));

        let glossy = extensions.get("KHR_materials_pbrSpecularGlossiness");
        let (tint, picture) = match glossy {
            Some(glossy) => (color(&glossy["diffuseFactor"], 1.0), texture(&glossy["diffuseTexture"])),
            None => (color(&pbr["baseColorFactor"], 1.0), texture(&pbr["baseColorTexture"])),
        };
        let blend = match source["alphaMode"].as_str() {
            Some("MASK") => Blend::Mask,
            Some("BLEND") => Blend::Blend,
            _ => Blend::Opaque,
        };
        let opacity = if blend == Blend::Opaque { 1.0.into() } else { scalar(tint.w, picture.clone(), 3) };
        let albedo = Input::scaled(tint.truncate(), picture, None);
        let [albedo, metallic, roughness] = match glossy {
            Some(glossy) => specular_glossiness::convert(
                albedo,
                color(&glossy["specularFactor"], 1.0).with_w(unit(&glossy["glossinessFactor"], 1.0)),
                texture(&glossy["specularGlossinessTexture"]),
            ),
            None => {
                let packed = texture(&pbr["metallicRoughnessTexture"]);
                let metallic = unit(&pbr["metallicFactor"], 1.0);
                let metallic = scalar(metallic, packed.clone().filter(|_| metallic > 0.0), 2);
                [albedo, metallic, scalar(unit(&pbr["roughnessFactor"], 1.0), packed, 1)]
            }
        };

        let mut occlusion = scalar(1.0, texture(&source["occlusionTexture"]), 0);
        if let Some(map) = &mut occlusion.map {
            map.range[0] = Vec3::splat(1.0 - unit(&source["occlusionTexture"]["strength"], 1.0));
        }
        let strength = number(&extensions["KHR_materials_emissive_strength"]["emissiveStrength"], 1.0).clamp(0.0, 1e6);
        let emission = color(&source["emissiveFactor"], 0.0).truncate() * strength;
        let emission = Input::scaled(emission, texture(&source["emissiveTexture"]), None);
        let normal = Input::normals(texture(&source["normalTexture"]), number(&source["normalTexture"]["scale"], 1.0));
        let base =
            Base { albedo, apparent: true, color_under: Vec::new(), metallic, normal, occlusion, emission, opacity };

        // An index of 0 is the extension's way to write infinity.
        let ior = Some(number(&extensions["KHR_materials_ior"]["ior"], 1.5)).filter(|&ior| ior > 0.0).unwrap_or(4.0);
        let mut coats =
            vec![Coat { ior: ior.clamp(0.25, 4.0).into(), alpha: roughness, perceptual: true, ..Coat::default() }];
        let clear = &extensions["KHR_materials_clearcoat"];
        let cover = unit(&clear["clearcoatFactor"], 0.0);
        if cover > 0.0 {
            // glTF's base keeps its own highlight under a clearcoat, so its index counts from the clearcoat's.
            coats[0].relative = true;
            let bumps = &clear["clearcoatNormalTexture"];
            let top = Coat {
                ior: CLEARCOAT_IOR.into(),
                alpha: scalar(
                    unit(&clear["clearcoatRoughnessFactor"], 0.0),
                    texture(&clear["clearcoatRoughnessTexture"]),
                    1,
                ),
                perceptual: true,
                weight: scalar(cover, texture(&clear["clearcoatTexture"]), 0),
                normal: Input::normals(texture(bumps), number(&bumps["scale"], 1.0)),
                ..Coat::default()
            };
            coats.insert(0, top);
        }
        let name = source["name"].as_str().filter(|name| !name.is_empty());
        let (cutoff, double_sided) = (number(&source["alphaCutoff"], 0.5), source["doubleSided"] == true);
        let material = Material { base, coats, blend, cutoff, double_sided, ..Material::default() };
        Ok((name.map_or_else(|| format!("material {order}"), str::to_owned), material))
    }
}
