//! The nearest plain glTF. A texture that glTF can read as it is stays itself, and the rest are baked.

use glam::{Vec3, Vec4};
use scene::gltf_export::{PerVertex, Plain, Scaled};
use scene::{Input, Map, Pixels, Slot, Texture};

use super::Baking;
use super::layout::{Layout, Plan, relevant};
use crate::Error;
use crate::material::is_held;
use crate::passes::bake::Quantity;

/// A texture is brightened by at most this, to leave room for vertices that are brighter than it.
const MOST_GAIN: f32 = 4.0;
/// Keeps the ratio of two blacks at 1.
const DARKEST: f32 = 1e-4;

/// A texture, and the scale of its slopes.
type NormalMap = (Texture, f32);

fn over(color: Vec4, other: Vec4) -> Vec4 {
    color / (other + DARKEST)
}

fn combine(colors: &mut PerVertex<Vec4>, others: &PerVertex<Vec4>, join: impl Fn(Vec4, Vec4) -> Vec4) {
    let pairs = colors.values_mut().flatten().zip(others.values().flatten());
    pairs.for_each(|(color, other)| *color = join(*color, *other));
}

/// Faint bumps would take only a few of a byte's steps, so their slopes are steepened. Returns the scale that undoes
/// it.
fn encode_normals(normals: &mut [Vec4]) -> f32 {
    let slope = |normal: &Vec4| normal.truncate().truncate().length() / normal.z.max(1e-3);
    let scale = normals.iter().map(slope).fold(0.01, f32::max).min(1.0);
    let steepened = |normal: Vec4| Vec3::new(normal.x / scale, normal.y / scale, normal.z).normalize_or(Vec3::Z);
    normals.iter_mut().for_each(|normal| *normal = (0.5 + 0.5 * steepened(*normal)).extend(1.0));
    scale
}

/// The input's texture and range, if that is an integer picture that is read by this channel.
fn readable(input: &Input, slot: Slot, channel: Option<usize>) -> Option<(Texture, [Vec3; 2])> {
    let map = input.map.as_ref().filter(|map| map.channel_for(slot) == channel && !input.is_projected())?;
    Some((map.texture().filter(|own| !matches!(own.image.pixels, Pixels::Floats(_)))?.clone(), map.range))
}

impl Baking<'_> {
    pub(super) async fn baked(&mut self, quantity: Quantity, what: &str, srgb: bool) -> Result<Scaled, Error> {
        let plan = self.plan(quantity);
        Ok(self.scaled(self.values(plan).await?, what, srgb))
    }

    /// One of the base's inputs, which glTF has as a factor on a texture.
    async fn direct(&mut self, slot: Slot) -> Result<Scaled, Error> {
        let (place, is_color) = (slot.input(0), slot.is_color());
        let input = self.material.base.inputs()[place];
        match readable(input, slot, (!is_color).then_some(0)) {
            _ if input.map.is_none() => Ok(Scaled { factor: input.value.extend(1.0), texture: None }),
            Some((texture, [Vec3::ZERO, high])) => Ok(Scaled { factor: high.extend(1.0), texture: Some(texture) }),
            _ => {
                self.baked(if is_color { Quantity::Rgb(place) } else { Quantity::Number(place) }, slot.key(), is_color)
                    .await
            }
        }
    }

    async fn occlusion(&mut self) -> Result<Option<(Texture, f32)>, Error> {
        let input = &self.material.base.occlusion;
        match readable(input, Slot::Occlusion, Some(0)) {
            _ if input.is(1.0) => Ok(None),
            Some((texture, [low, Vec3::ONE])) => Ok(Some((texture, 1.0 - low.x))),
            _ => {
                let plan = self.plan(Quantity::Number(Slot::Occlusion.input(0)));
                Ok(Some((self.picture(self.values(plan).await?, "occlusion", false), 1.0)))
            }
        }
    }

    /// The normal map at this place with its scale. Bumps are finer than any vertices, so without an atlas they go.
    pub(super) async fn normal_map(&mut self, place: usize) -> Result<Option<NormalMap>, Error> {
        let Some((_, input @ Input { map: Some(_), .. })) = self.material.inputs().nth(place) else { return Ok(None) };
        let as_it_is = readable(input, Slot::Normal, None).filter(|(_, range)| *range == Map::normal_range(range[1].x));
        if let Some((texture, range)) = as_it_is {
            return Ok(Some((texture, range[1].x)));
        }
        if let Some((_, known)) = self.normal_maps.iter().find(|(own, _)| *own == place) {
            return Ok(Some(known.clone()));
        }
        let mut plan = self.plan(Quantity::Normal(place));
        let laid = match &mut plan.layout {
            Layout::Uniform => return Ok(None),
            Layout::Atlas => None,
            // Whoever reads the new picture turns its normals, so it is baked unturned.
            Layout::Sheet(texture, _) => {
                let unturned = Texture { nearest: texture.nearest, ..Texture::new(texture.image.clone()) };
                plan.material.maps_mut().filter_map(Map::texture_mut).for_each(|own| *own = unturned.clone());
                Some(std::mem::replace(texture, unturned))
            }
        };
        let (baked, scale) = self.bake_normals(plan).await?;
        let baked = laid.map_or(baked.clone(), |laid| Texture { image: baked.image, ..laid });
        self.normal_maps.push((place, (baked.clone(), scale)));
        Ok(Some((baked, scale)))
    }

    /// glTF wants both normal maps on one set of UVs, so one that is beside a map in the atlas is baked there too.
    async fn on_one_uv_set(&self, maps: [(Option<NormalMap>, usize); 2]) -> Result<[Option<NormalMap>; 2], Error> {
        let (places, mut maps) = (maps.each_ref().map(|own| own.1), maps.map(|own| own.0));
        let sets = maps.each_ref().map(|own| own.as_ref().map(|(texture, _)| texture.uv_set));
        let Some(shared) = self.atlas.as_ref().map(|atlas| Some(atlas.uv_set)).filter(|own| sets.contains(own)) else {
            return Ok(maps);
        };
        if let Some(other) = sets.iter().position(|&set| set.is_some() && set != shared) {
            let quantity = Quantity::Normal(places[other]);
            let material = relevant(&self.material, quantity);
            maps[other] = Some(self.bake_normals(Plan::in_atlas(quantity, material)).await?);
        }
        Ok(maps)
    }

    async fn bake_normals(&self, plan: Plan) -> Result<NormalMap, Error> {
        let mut own = self.values(plan).await?;
        let scale = encode_normals(&mut own.values);
        Ok((self.picture(own, "normal", false), scale))
    }

    async fn surface(&mut self) -> Result<Scaled, Error> {
        if let [coat] = &self.material.coats[..]
            && coat.perceptual
            && let Some((texture, [Vec3::ZERO, roughness])) = readable(&coat.alpha, Slot::Alpha, Some(1))
        {
            let metallic = match readable(&self.material.base.metallic, Slot::Metallic, Some(2)) {
                Some((own, [Vec3::ZERO, high])) if own == texture => Some(high.x),
                _ => self.material.base.metallic.is(0.0).then_some(0.0),
            };
            if let Some(metallic) = metallic {
                return Ok(Scaled { factor: Vec4::new(1.0, roughness.x, metallic, 1.0), texture: Some(texture) });
            }
        }
        self.baked(Quantity::Surface, "metallic-roughness", false).await
    }

    /// What the picture cannot hold goes to the vertices, as a factor on it: patterns and pooling without an atlas, and
    /// the mesh's own colours where they are not what appears.
    async fn color(&mut self) -> Result<(Scaled, Option<PerVertex<Vec4>>), Error> {
        let (plan, base) = (self.plan(Quantity::Color), &self.material.base);
        let has_colors = self.parts.iter().any(|&part| !self.oven.mesh.parts[part].geometry.colors.is_empty());
        let is_shifted = self.material.vertex_colors && has_colors && (!base.apparent || is_held(base));
        let mut colors = None;
        if plan.is_flattened || is_shifted {
            let mut own = self.at_vertices(&plan.material, Quantity::Color, true).await?;
            if plan.is_flattened {
                let whole = self.around_vertices(&relevant(&self.material, Quantity::Color), Quantity::Color).await?;
                combine(&mut own, &whole, |own, whole| own * (whole + DARKEST));
                combine(&mut own, &self.around_vertices(&plan.material, Quantity::Color).await?, over);
            }
            if matches!(plan.layout, Layout::Uniform) {
                own.values_mut().flatten().for_each(|color| *color = color.clamp(Vec4::ZERO, Vec4::ONE));
                return Ok((Scaled { factor: Vec4::ONE, texture: None }, Some(own)));
            }
            combine(&mut own, &self.at_vertices(&plan.material, Quantity::Color, false).await?, |own, white| {
                over(own + DARKEST, white)
            });
            colors = Some(own);
        }
        let ratios = colors.iter().flat_map(|colors| colors.values().flatten());
        let gain = ratios.copied().fold(Vec4::ONE, Vec4::max).min(Vec4::splat(MOST_GAIN));
        let ratios = colors.iter_mut().flat_map(|colors| colors.values_mut().flatten());
        ratios.for_each(|ratio| *ratio = (*ratio / gain).clamp(Vec4::ZERO, Vec4::ONE));
        let mut own = self.values(plan).await?;
        own.values.iter_mut().for_each(|value| *value = (*value * gain).min(Vec4::ONE));
        Ok((self.scaled(own, "base colour", true), colors))
    }

    pub(super) async fn plain(&mut self) -> Result<(Plain, Option<PerVertex<Vec4>>), Error> {
        self.drop_anisotropy_without_tangents();
        let (last, has_clearcoat) = (self.material.coats.len() - 1, self.material.coats.len() > 1);
        let has_own_normal = self.material.coats[last].normal.map.is_some();
        let place = if has_own_normal { Slot::CoatNormal.input(last) } else { Slot::Normal.input(0) };
        let normal = self.normal_map(place).await?;
        let top_normal = if has_clearcoat { self.normal_map(Slot::CoatNormal.input(0)).await? } else { None };
        let normals = self.on_one_uv_set([(normal, place), (top_normal, Slot::CoatNormal.input(0))]).await?;
        let (color, colors) = self.color().await?;
        let plain = Plain {
            color,
            surface: self.surface().await?,
            specular: self.baked(Quantity::Specular, "specular", true).await?,
            clearcoat: if has_clearcoat {
                Some(self.baked(Quantity::Clearcoat, "clearcoat", false).await?)
            } else {
                None
            },
            anisotropies: [self.anisotropy(last).await?, if has_clearcoat { self.anisotropy(0).await? } else { None }],
            iridescence: self.iridescence().await?,
            normals,
            occlusion: self.occlusion().await?,
            emission: self.direct(Slot::Emission).await?,
            transmission: self.direct(Slot::Transmission).await?,
        };
        Ok((plain, colors))
    }
}
