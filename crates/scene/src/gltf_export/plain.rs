//! A material in glTF's own terms.

use glam::{Vec3, Vec4};
use serde_json::{Map, Value, json};

use super::json::{number, numbers};
use super::pictures::Textures;
use crate::error::Outcome;
use crate::material::ior_of_reflectance;
use crate::{Blend, Material, Texture};

/// All that is read into a [`Material`], and so says nothing true once that is edited.
const KEYS: [&str; 8] = [
    "pbrMetallicRoughness",
    "normalTexture",
    "occlusionTexture",
    "emissiveTexture",
    "emissiveFactor",
    "alphaMode",
    "alphaCutoff",
    "doubleSided",
];
pub(super) const EXTENSIONS: [&str; 10] = [
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_coat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
];

/// A factor on an integer picture, channel by channel.
#[derive(Clone)]
pub struct Scaled {
    /// The whole value, if there is no texture.
    pub factor: Vec4,
    /// The picture.
    pub texture: Option<Texture>,
}

/// An anisotropic highlight.
pub struct Anisotropy {
    /// The factor on the texture's blue.
    pub strength: f32,
    /// In radians, added to the direction in the texture's red and green.
    pub rotation: f32,
    /// The picture.
    pub texture: Option<Texture>,
}

/// A thin film on the base.
pub struct Iridescence {
    /// Its weight in red, and in green the way from its least thickness to its greatest.
    pub values: Scaled,
    /// Those two, in nanometres.
    pub thicknesses: [f32; 2],
    /// Its index.
    pub ior: f32,
}

/// Metallic-roughness, with the channels that the specification and its extensions read.
pub struct Plain {
    /// The base colour in sRGB, and the opacity.
    pub color: Scaled,
    /// Roughness in green, and metal in blue.
    pub surface: Scaled,
    /// The base's reflectance along the normal in sRGB, and in alpha the weight of its highlight.
    pub specular: Scaled,
    /// Its weight in red, and its roughness in green.
    pub clearcoat: Option<Scaled>,
    /// The base's and the clearcoat's.
    pub anisotropies: [Option<Anisotropy>; 2],
    /// The base's film.
    pub iridescence: Option<Iridescence>,
    /// The base's normal map and the clearcoat's, each with its scale.
    pub normals: [Option<(Texture, f32)>; 2],
    /// In red, with its strength.
    pub occlusion: Option<(Texture, f32)>,
    /// In sRGB.
    pub emission: Scaled,
    /// In red.
    pub transmission: Scaled,
}

/// An object of the members that are not null.
fn object<const N: usize>(members: [(&str, Value); N]) -> Map<String, Value> {
    members.into_iter().filter(|(_, value)| !value.is_null()).map(|(key, value)| (key.to_owned(), value)).collect()
}

/// The same, with a prefix on each key.
fn prefixed<const N: usize>(prefix: &str, members: [(&str, Value); N]) -> Map<String, Value> {
    object(members).into_iter().map(|(key, value)| (format!("{prefix}{key}"), value)).collect()
}

fn share(x: f32) -> Value {
    number(x.clamp(0.0, 1.0))
}

fn info(textures: &mut Textures, own: &Scaled) -> Outcome<Value> {
    own.texture.as_ref().map_or(Ok(Value::Null), |texture| textures.info(texture))
}

/// With a number of its own under this key.
fn info_with(textures: &mut Textures, own: &Option<(Texture, f32)>, key: &str) -> Outcome<Value> {
    let Some((texture, value)) = own else { return Ok(Value::Null) };
    let mut info = textures.info(texture)?;
    info[key] = number(*value);
    Ok(info)
}

impl Anisotropy {
    fn members(&self, prefix: &str, textures: &mut Textures) -> Outcome<Map<String, Value>> {
        let texture = self.texture.as_ref().map(|texture| textures.info(texture)).transpose()?;
        Ok(prefixed(
            prefix,
            [("Strength", share(self.strength)), ("Rotation", number(self.rotation)), ("Texture", texture.into())],
        ))
    }
}

impl Plain {
    fn extensions(&self, textures: &mut Textures) -> Outcome<Map<String, Value>> {
        let mut all = Map::new();
        let mut add =
            |name: &str, members: Map<String, Value>| all.insert(format!("KHR_materials_{name}"), members.into());
        let (reflectance, weight) = (self.specular.factor.truncate(), self.specular.factor.w);
        // The base's index has the brightest channel, to as many places as the reflectance is known.
        let peak = reflectance.max_element();
        let ior = (ior_of_reflectance(peak) * 1e4).round() / 1e4;
        if ior != 1.5 {
            add("ior", object([("ior", number(ior))]));
        }
        let tint = if peak > 0.0 { reflectance / peak } else { Vec3::ONE };
        if tint != Vec3::ONE || weight != 1.0 || self.specular.texture.is_some() {
            let texture = info(textures, &self.specular)?;
            let members = [
                ("specularFactor", share(weight)),
                ("specularTexture", texture.clone()),
                ("specularColorFactor", numbers(tint.to_array())),
                ("specularColorTexture", texture),
            ];
            add("specular", object(members));
        }
        if let Some(clearcoat) = &self.clearcoat {
            let texture = info(textures, clearcoat)?;
            let normals = info_with(textures, &self.normals[1], "scale")?;
            let members = |prefix: &str| {
                let members = [
                    ("Factor", share(clearcoat.factor.x)),
                    ("Texture", texture.clone()),
                    ("RoughnessFactor", share(clearcoat.factor.y)),
                    ("RoughnessTexture", texture.clone()),
                    ("NormalTexture", normals.clone()),
                ];
                prefixed(prefix, members)
            };
            add("clearcoat", members("clearcoat"));
            // Only the newer extension has anisotropy. The base colour already has the coat's darkening.
            if let Some(anisotropy) = &self.anisotropies[1] {
                let mut coat = members("coat");
                coat.extend(anisotropy.members("coatAnisotropy", textures)?);
                coat.insert("coatDarkeningFactor".into(), 0.into());
                add("coat", coat);
            }
        }
        if let Some(anisotropy) = &self.anisotropies[0] {
            add("anisotropy", anisotropy.members("anisotropy", textures)?);
        }
        if let Some(Iridescence { values, thicknesses, ior }) = &self.iridescence {
            let texture = info(textures, values)?;
            let members = [
                ("Factor", share(values.factor.x)),
                ("Texture", texture.clone()),
                ("Ior", number(*ior)),
                ("ThicknessMinimum", texture.is_object().then(|| number(thicknesses[0])).into()),
                ("ThicknessMaximum", number(thicknesses[1])),
                ("ThicknessTexture", texture),
            ];
            add("iridescence", prefixed("iridescence", members));
        }
        if self.transmission.factor.x > 0.0 {
            let (factor, texture) = (share(self.transmission.factor.x), info(textures, &self.transmission)?);
            add("transmission", object([("transmissionFactor", factor), ("transmissionTexture", texture)]));
        }
        if self.emissive_strength() > 1.0 {
            add("emissive_strength", object([("emissiveStrength", number(self.emissive_strength()))]));
        }
        Ok(all)
    }

    fn emissive_strength(&self) -> f32 {
        self.emission.factor.truncate().max_element().max(1.0)
    }

    /// Replaces what the object `written` says of the same things, and leaves the rest. `tint` multiplies the
    /// base colour.
    pub(super) fn write(
        &self,
        material: &Material,
        tint: Vec4,
        written: &mut Value,
        textures: &mut Textures,
    ) -> Outcome<()> {
        let metallic_roughness = object([
            ("baseColorFactor", (self.color.factor * tint).to_array().map(share).into()),
            ("baseColorTexture", info(textures, &self.color)?),
            ("metallicFactor", share(self.surface.factor.z)),
            ("roughnessFactor", share(self.surface.factor.y)),
            ("metallicRoughnessTexture", info(textures, &self.surface)?),
        ]);
        let emission = self.emission.factor.truncate() / self.emissive_strength();
        let (mode, cutoff) = match material.blend {
            Blend::Opaque => (None, None),
            Blend::Mask => (Some("MASK"), Some(number(material.cutoff.max(0.0)))),
            Blend::Blend => (Some("BLEND"), None),
        };
        let mut extensions = written["extensions"].as_object().cloned().unwrap_or_default();
        extensions.retain(|name, _| !EXTENSIONS.contains(&name.as_str()));
        extensions.extend(self.extensions(textures)?);
        let mut members = written.as_object().cloned().unwrap_or_default();
        members.retain(|key, _| !KEYS.contains(&key.as_str()));
        members.extend(object([
            ("pbrMetallicRoughness", metallic_roughness.into()),
            ("normalTexture", info_with(textures, &self.normals[0], "scale")?),
            ("occlusionTexture", info_with(textures, &self.occlusion, "strength")?),
            ("emissiveTexture", info(textures, &self.emission)?),
            ("emissiveFactor", (emission != Vec3::ZERO).then(|| emission.to_array().map(share)).into()),
            ("alphaMode", json!(mode)),
            ("alphaCutoff", cutoff.into()),
            ("doubleSided", material.double_sided.into()),
            ("extensions", extensions.into()),
        ]));
        *written = members.into();
        Ok(())
    }
}
