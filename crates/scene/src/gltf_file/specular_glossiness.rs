//! A diffuse and a specular colour as metallic-roughness, by the conversion of `KHR_materials_pbrSpecularGlossiness`.

use glam::{Vec2, Vec3, Vec4};

use crate::material::{LUMINANCES, ior_of_reflectance};
use crate::{Geometry, Image, Input, Texture, srgb_from_linear};

/// The base colour, with the metalness in w, that comes closest to these two colours.
fn solve([diffuse, specular]: [Vec3; 2]) -> Vec4 {
    const DIELECTRIC: f32 = Glossy::DIELECTRIC;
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

/// A material's two colours, each a factor times an optional texture.
pub struct Glossy {
    pub diffuse: Input,
    pub specular: Input,
}

impl Glossy {
    /// The reflectance of a dielectric of index 1.5.
    pub const DIELECTRIC: f32 = 0.04;

    /// Both colours, given how to read a texture.
    fn colors(&self, read: impl Fn(&Texture) -> Vec4) -> [Vec3; 2] {
        [&self.diffuse, &self.specular]
            .map(|own| own.value * own.texture().map_or(Vec3::ONE, |own| read(own).truncate()))
    }

    /// Of what is not metal: 1.5, or less where the specular colour is darker than that gives.
    pub fn ior(&self) -> f32 {
        let reflectance = self.colors(|own| own.image.mean(true))[1].dot(LUMINANCES);
        if reflectance < 0.95 * Self::DIELECTRIC { ior_of_reflectance(reflectance) } else { 1.5 }
    }

    pub fn color_and_metal(&self) -> [Input; 2] {
        let textures = [&self.diffuse, &self.specular].into_iter().filter_map(Input::texture);
        let Some(largest) = textures.max_by_key(|texture| texture.image.size) else {
            let solved = solve([self.diffuse.value, self.specular.value]);
            return [solved.truncate().into(), solved.w.into()];
        };
        let image = Image::generated(&format!("{} as metal", largest.image.name()), largest.image.size, |uv: Vec2| {
            let solved = solve(self.colors(|own| own.image.nearest(uv, true)));
            solved.truncate().map(srgb_from_linear).extend(solved.w)
        });
        [None, Some(3)]
            .map(|channel| Input::scaled(Vec3::ONE, Some(Texture { image: image.clone(), ..largest.clone() }), channel))
    }

    /// Vertex colours multiply the diffuse colour alone. This makes them do to the base colour what that comes to.
    pub fn convert_colors(&self, Geometry { colors, uvs, .. }: &mut Geometry) {
        for (vertex, color) in colors.iter_mut().enumerate() {
            let at = uvs.each_ref().map(|set| set.get(vertex).copied().unwrap_or_default());
            let [diffuse, specular] = self.colors(|own| own.texel_at(at, true));
            let [plain, tinted] = [diffuse, diffuse * color.truncate()].map(|own| solve([own, specular]).truncate());
            let ratio = Vec3::select(plain.cmpgt(Vec3::splat(1e-4)), tinted / plain, color.truncate());
            *color = ratio.min(Vec3::ONE).extend(color.w);
        }
    }
}
