//! An MTL's material as coats over a base. `docs/files.md` has the conventions that are followed.

use glam::{Vec2, Vec3, Vec4};

use super::dialect::Dialect;
use super::entry::Entry;
use super::maps::{Mapped, Pictures, Use};
use crate::error::warn;
use crate::material::{ior_of_reflectance, reflectance_of_ior};
use crate::{Blend, Coat, Geometry, Image, Input, Map, Material, Mesh, Slot};

const IGNORED: [&str; 6] = ["map_ks", "map_ka", "disp", "decal", "refl", "map_refl"];
/// Where Blender puts its map of metal.
const BLENDERS_METAL: [&str; 2] = ["map_refl", "refl"];

struct Reader<'a, 'b> {
    entry: &'a Entry,
    spans_tiles: bool,
    pictures: &'a mut Pictures<'b>,
    mesh: &'a mut Mesh,
}

pub fn material(entry: &Entry, geometry: &Geometry, pictures: &mut Pictures, mesh: &mut Mesh) -> Material {
    let spans_tiles = geometry.uvs[0].iter().any(|uv| (*uv - Vec2::splat(0.5)).abs().max_element() > 0.51);
    let mut reader = Reader { entry, spans_tiles, pictures, mesh };
    let mut material = Material::default();
    let base = &mut material.base;
    (base.albedo, base.apparent) = (reader.albedo(), true);
    (base.emission, base.metallic, base.normal) = (reader.emission(), reader.metallic(), reader.normal());
    base.opacity = reader.opacity(&base.albedo);
    if reader.is_blender() {
        base.transmission = entry.color("tf").map_or(0.0, |share| (share.element_sum() / 3.0).min(1.0)).into();
    }
    material.blend = if base.opacity.is(1.0) { Blend::Opaque } else { Blend::Blend };
    // A scan's vertex colours say what its texture says, more coarsely.
    material.vertex_colors = !geometry.colors.is_empty() && base.albedo.map.is_none();
    material.coats = vec![Coat { ior: reader.ior(), alpha: reader.roughness(), perceptual: true, ..Coat::default() }];
    let cover = entry.dialect.coat_weight(entry.number("pc").unwrap_or(0.0));
    let weight = reader.share(cover, &["map_pc"]);
    if !weight.is(0.0) {
        let alpha = reader.share(entry.number("pcr").unwrap_or(0.0), &["map_pcr"]);
        material.add_clearcoat(Coat { weight, alpha, perceptual: true, ..Coat::default() });
    }
    let is_read = |key: &str| entry.dialect != Dialect::Phong && BLENDERS_METAL.contains(&key);
    for key in IGNORED.into_iter().filter(|&key| entry.statements.contains_key(key) && !is_read(key)) {
        warn(&mut mesh.warnings, format!("{key} is ignored"));
    }
    material
}

/// `bump` holds heights or normals, depending on who wrote it. Heights are grey.
fn is_normal_map(image: &Image) -> bool {
    image.mean_of(|texel| Vec4::splat(texel.z - texel.x.min(texel.y))).x > 0.1
}

fn is_colored(image: &Image) -> bool {
    image.mean_of(|texel| Vec4::splat(texel.truncate().max_element() - texel.truncate().min_element())).x > 0.03
}

impl Reader<'_, '_> {
    fn is_blender(&self) -> bool {
        self.entry.dialect != Dialect::Phong
    }

    fn has(&self, keys: &[&str]) -> bool {
        keys.iter().any(|&key| self.entry.statements.contains_key(key))
    }

    /// The first of these maps that it has, unless that is lost.
    fn map(&mut self, keys: &[&str], is_color: bool) -> Option<Mapped> {
        let statement = keys.iter().find_map(|&key| self.entry.statements.get(key))?;
        let purpose = Use { folder: &self.entry.folder, is_color, spans_tiles: self.spans_tiles };
        let read = self.pictures.read(statement, purpose, &mut self.mesh.files);
        read.map_err(|cause| warn(&mut self.mesh.warnings, cause)).ok()
    }

    /// A number from 0 to 1, which a map stands for.
    fn share(&mut self, value: f32, keys: &[&str]) -> Input {
        self.map(keys, false).map_or(value.min(1.0).into(), |map| map.times(Vec3::ONE))
    }

    /// A colour multiplies its map, unless it is black, or Blender's.
    fn tint(&self, key: &str) -> Option<Vec3> {
        self.entry.color(key).filter(|&color| color != Vec3::ZERO && !self.is_blender())
    }

    fn albedo(&mut self) -> Input {
        let given = self.entry.color("kd").filter(|&color| color != Vec3::ZERO || !self.has(&["map_kd"]));
        match self.map(&["map_kd"], true) {
            Some(map) => map.times(self.tint("kd").unwrap_or(Vec3::ONE).min(Vec3::ONE)),
            None => given.unwrap_or(Vec3::splat(0.8)).min(Vec3::ONE).into(),
        }
    }

    fn emission(&mut self) -> Input {
        let most = Vec3::splat(*Slot::Emission.bounds().end());
        match self.map(&["map_ke"], true) {
            Some(map) => map.times(self.tint("ke").unwrap_or(Vec3::ONE).min(most)),
            None => self.entry.color("ke").filter(|_| !self.has(&["map_ke"])).unwrap_or_default().min(most).into(),
        }
    }

    fn metallic(&mut self) -> Input {
        let keys = [&["map_pm"][..], if self.is_blender() { &BLENDERS_METAL } else { &[] }].concat();
        let reflects = self.is_blender() && matches!(self.entry.number("illum"), Some(3.0 | 6.0));
        let value = self.entry.number("pm").or(self.entry.number("ka").filter(|_| reflects));
        self.share(value.filter(|_| !self.has(&keys)).unwrap_or(0.0), &keys)
    }

    fn normal(&mut self) -> Input {
        match self.map(&["norm", "map_bump", "bump"], false) {
            Some(map) if is_normal_map(&map.texture.image) => return Input::normals(Some(map.texture), map.strength),
            Some(_) => warn(&mut self.mesh.warnings, "a bump map of heights is ignored".into()),
            None => {}
        }
        Input::normals(None, 1.0)
    }

    fn opacity(&mut self, albedo: &Input) -> Input {
        // Wholly invisible is an exporter's unset field far more often than it is meant, and scanners write `Tr 1`.
        let given = self.entry.number("d").or(self.entry.number("tr").map(|clear| 1.0 - clear));
        let value = given.filter(|&opacity| opacity > 0.0).unwrap_or(1.0).min(1.0);
        let Some(mut map) = self.map(&["map_d"], false) else { return value.into() };
        let image = &map.texture.image;
        if map.channel.is_none() && image.has_holes() {
            map.channel = Some(3);
        } else if map.channel.is_none()
            && (albedo.texture().is_some_and(|own| own.image == *image) || is_colored(image))
        {
            return value.into();
        }
        map.times(Vec3::splat(if self.is_blender() { 1.0 } else { value }))
    }

    fn roughness(&mut self) -> Input {
        let (dialect, exponent) = (self.entry.dialect, self.entry.number("ns"));
        let value = self.entry.number("pr").or(exponent.map(|exponent| dialect.roughness(exponent)));
        let mut roughness = self.share(value.unwrap_or(0.5), &["map_pr"]);
        if roughness.map.is_none()
            && let Some(map) = self.map(&["map_ns"], false)
        {
            if self.is_blender() {
                return map.times(Vec3::ONE);
            }
            let glossiest = dialect.roughness(exponent.filter(|&exponent| exponent > 0.0).unwrap_or(1000.0));
            let range = [Vec3::ONE, Vec3::splat(glossiest)];
            roughness.map = Some(Map { source: map.texture.into(), channel: map.channel, range, under: None });
        }
        roughness
    }

    fn ior(&mut self) -> Input {
        // Exporters write an index of 0 or 1 when they mean that they have none.
        let given = self.entry.number("ni").filter(|&ior| ior != 1.0 && ior > 0.0);
        let mut ior = given.map_or(1.5, |ior| ior.clamp(0.25, 4.0));
        // Blender's specular level scales the reflectance along the normal, and a half leaves it.
        if let Some(level) = self.entry.number("ks").filter(|&level| level != 0.5 && self.is_blender()) {
            ior = ior_of_reflectance(2.0 * level * reflectance_of_ior(ior));
        }
        let map =
            self.map(&["map_ni"], false).map(|map| Map { channel: map.channel, ..Map::new(map.texture, Slot::Ior) });
        Input { map, ..ior.into() }
    }
}
