//! Finding an environment's few brightest compact parts.

use glam::Vec3;

use super::levels::{LEVELS, alpha_of_level};
use super::picture::{Patch, Picture, luminance};

pub const MOST: usize = 4;
/// What a texel has beyond this many times the mean radiance may go into a source.
const THRESHOLD: f32 = 6.0;
/// A source gathers from within this angle (16°) of its centre.
const REACH_COS: f32 = 0.961;
/// A source with less of the environment's power than this is not worth its cost.
const LEAST_SHARE: f32 = 0.02;
const GRID_ROWS: usize = 64;

/// What becomes of an environment's few brightest compact parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sources {
    /// Rough lobes shade them as lights, which is more accurate. The shader must add [`crate::Environment::sources`].
    #[default]
    Separate,
    /// They stay in the prefiltered radiance: plain split-sum.
    Prefiltered,
}

/// A compact part of an environment, as a light. It is the WGSL struct `Source`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Source {
    /// The unit vector toward it.
    pub direction: [f32; 3],
    /// What its size adds to α²: a quarter of its squared angular radius.
    pub spread: f32,
    /// What it gives to a surface that faces it, linear RGB.
    pub irradiance: [f32; 3],
    /// The last level of the prefiltered radiance that still holds it, in its true shape.
    pub level: f32,
}

pub struct Found<'a> {
    picture: &'a Picture,
    pub sources: Vec<Source>,
    /// For each source, the texels that it takes radiance from, and how much.
    taken: Vec<Vec<(usize, Vec3)>>,
}

impl<'a> Found<'a> {
    pub fn in_picture(picture: &'a Picture) -> Self {
        let power = |(index, &texel)| f64::from(luminance(picture.patch(index, texel).power));
        let total = picture.texels.iter().enumerate().map(power).sum::<f64>() as f32;
        let threshold = THRESHOLD * total / (4.0 * std::f32::consts::PI);
        let bright = picture.texels.iter().enumerate().filter(|(_, texel)| luminance(**texel) > threshold);
        let mut free: Vec<_> =
            bright.map(|(index, &texel)| (index, texel * (1.0 - threshold / luminance(texel)))).collect();

        let mut found = Self { picture, sources: Vec::new(), taken: Vec::new() };
        while found.sources.len() < MOST
            && let Some(centre) = densest(picture, &free)
        {
            let (taken, rest): (Vec<_>, _) =
                free.iter().partition(|(index, _)| picture.direction(*index).dot(centre) > REACH_COS);
            let source = describe(picture, &taken);
            if luminance(source.irradiance.into()) < LEAST_SHARE * total {
                break;
            }
            free = rest;
            found.sources.push(source);
            found.taken.push(taken);
        }
        found
    }

    /// The picture without the sources that have left the radiance by this level.
    pub fn remainder(&self, level: u32) -> Picture {
        let mut picture = self.picture.clone();
        let gone = self.sources.iter().zip(&self.taken).filter(|(source, _)| source.level < level as f32);
        gone.flat_map(|(_, taken)| taken).for_each(|&(index, radiance)| picture.texels[index] -= radiance);
        picture
    }
}

/// The centre of the neighbourhood that holds the most power.
fn densest(picture: &Picture, texels: &[(usize, Vec3)]) -> Option<Vec3> {
    let mut cells = vec![Patch::default(); 2 * GRID_ROWS * GRID_ROWS];
    texels
        .iter()
        .for_each(|&(index, radiance)| cells[picture.cell(index, GRID_ROWS)].add(picture.patch(index, radiance)));
    let cells: Vec<_> =
        cells.iter().filter(|cell| cell.solid_angle > 0.0).map(|cell| (cell.direction(), *cell)).collect();
    let around = |centre: Vec3| {
        let mut sum = Patch::default();
        cells.iter().filter(|(direction, _)| direction.dot(centre) > REACH_COS).for_each(|(_, cell)| sum.add(*cell));
        sum
    };
    let best =
        cells.iter().map(|cell| around(cell.0)).max_by(|a, b| luminance(a.power).total_cmp(&luminance(b.power)))?;
    Some(around(best.direction()).direction())
}

fn describe(picture: &Picture, texels: &[(usize, Vec3)]) -> Source {
    let patches = || texels.iter().map(|&(index, radiance)| (picture.direction(index), picture.patch(index, radiance)));
    let mut whole = Patch::default();
    patches().for_each(|(_, patch)| whole.add(patch));
    let centre = whole.direction();
    // A disc's mean squared distance from its centre is half its squared radius. A texel has a size of its own.
    let scatter = |(direction, patch): (Vec3, Patch)| {
        luminance(patch.power) * (direction.distance_squared(centre) + patch.solid_angle / 3.0)
    };
    let spread = 0.5 * patches().map(scatter).sum::<f32>() / luminance(whole.power).max(f32::MIN_POSITIVE);
    // While a lobe is narrower than the source, the picture shows its shape better than a round light can.
    let level = (0..LEVELS - 1).rfind(|&level| alpha_of_level(level).powi(2) <= 0.5 * spread).unwrap_or(0);
    Source { direction: centre.into(), spread, irradiance: whole.power.into(), level: level as f32 }
}
