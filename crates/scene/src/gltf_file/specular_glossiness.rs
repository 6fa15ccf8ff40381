//! `KHR_materials_pbrSpecularGlossiness` as metallic-roughness, by the extension's own conversion.

use glam::{Vec2, Vec3, Vec4};

use crate::{Image, Input, Map, Texture, srgb_from_linear};

/// The reflectance of a dielectric of index 1.5.
const DIELECTRIC: f32 = 0.04;

/// The base colour, with the metalness in w, that comes closest to these two colours.
fn solve(diffuse: Vec3, specular: Vec3) -> Vec4 {
    let brightness = |color: Vec3| (color * color).dot(Vec3::new(0.299, 0.587, 0.114)).sqrt();
    let diffuse = diffuse * (1.0 - specular.max_element()) / (1.0 - DIELECTRIC);
    let b = brightness(diffuse) + brightness(specular) - 2.0 * DIELECTRIC;
    let c = DIELECTRIC - brightness(specular);
    let metallic =
        if c < 0.0 { (((b * b - 4.0 * DIELECTRIC * c).sqrt() - b) / (2.0 * DIELECTRIC)).min(1.0) } else { 0.0 };
    let from_specular = (specular - DIELECTRIC * (1.0 - metallic)) / metallic.max(1e-6);
    let color = (diffuse / (1.0 - metallic).max(1e-6)).lerp(from_specular, metallic * metallic);
    color.clamp(Vec3::ZERO, Vec3::ONE).extend(metallic)
}

/// Colour, metalness and roughness. `factors` is the specular colour and the glossiness.
pub fn convert(diffuse: Input, factors: Vec4, texture: Option<Texture>) -> [Input; 3] {
    let range = [Vec3::ONE, Vec3::splat(1.0 - factors.w)];
    let roughness = Input {
        value: range[1],
        map: texture.clone().map(|texture| Map { source: texture.into(), channel: Some(3), range }),
    };
    let textures = [diffuse.texture().cloned(), texture];
    let Some(largest) = textures.iter().flatten().max_by_key(|texture| texture.image.size) else {
        let solved = solve(diffuse.value, factors.truncate());
        return [solved.truncate().into(), solved.w.into(), roughness];
    };
    let image = Image::generated(&format!("{} as metal", largest.image.name()), largest.image.size, |uv: Vec2| {
        let [a, b] =
            textures.each_ref().map(|t| t.as_ref().map_or(Vec3::ONE, |t| t.image.nearest(uv, true).truncate()));
        let solved = solve(diffuse.value * a, factors.truncate() * b);
        solved.truncate().map(srgb_from_linear).extend(solved.w)
    });
    let read = |channel| Input::scaled(Vec3::ONE, Some(Texture { image: image.clone(), ..largest.clone() }), channel);
    [read(None), read(Some(3)), roughness]
}
