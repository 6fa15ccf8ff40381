//! Finding an environment's few brightest compact parts.

use glam::{Vec2, Vec3};

use super::levels::{LEVELS, alpha_of_level};
use super::picture::{Patch, Picture, luminance};

pub const MOST: usize = 4;
/// How many [`Spot`]s an environment can have.
pub const MOST_SPOTS: usize = 16;
/// What a texel has beyond this many times the mean radiance may go into a source.
const THRESHOLD: f32 = 6.0;
/// The same for spots, of which there is room for more.
const SPOT_THRESHOLD: f32 = 3.0;
/// A source gathers from within this angle (16°) of its centre.
const REACH_COS: f32 = 0.961;
/// A source with less of the environment's power than this is not worth its cost.
const LEAST_SHARE: f32 = 0.02;
/// Halving a round lamp takes away this much of its spread. A long one loses more.
const ROUND_NARROWING: f32 = 0.36;
/// A spot is halved if the square of what it loses beyond that, times its radius and its share of the power, is at
/// least this.
const LEAST_GAIN: f32 = 0.0012;
/// A whole lamp of less than this radius, in radians, is as good as a disc to any lobe but a mirror's.
const SHAPELESS: f32 = 0.07;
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

/// The texels that a light takes radiance from, and how much.
type Taken = Vec<(usize, Vec3)>;

/// A round light that highlights are shaded from: a source, a piece of a long one, or a further lamp.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    /// Its place, size and strength.
    pub light: Source,
    /// Which lamp it belongs to, counted from the brightest. The first four are the sources.
    pub lamp: usize,
}

pub struct Found<'a> {
    picture: &'a Picture,
    total: f32,
    /// In the order of their lamps.
    spots: Vec<(Spot, Taken)>,
}

impl<'a> Found<'a> {
    /// One spot for each lamp: for four at most, or for more and dimmer ones if they are to be `detailed`.
    pub fn in_picture(picture: &'a Picture, detailed: bool) -> Self {
        let (most, brightness) = if detailed { (MOST_SPOTS, SPOT_THRESHOLD) } else { (MOST, THRESHOLD) };
        let power = |(index, &texel)| f64::from(luminance(picture.patch(index, texel).power));
        let total = picture.texels.iter().enumerate().map(power).sum::<f64>() as f32;
        let threshold = brightness * total / (4.0 * std::f32::consts::PI);
        let bright = picture.texels.iter().enumerate().filter(|(_, texel)| luminance(**texel) > threshold);
        let mut free: Vec<_> =
            bright.map(|(index, &texel)| (index, texel * (1.0 - threshold / luminance(texel)))).collect();

        let mut spots = Vec::new();
        while spots.len() < most
            && let Some(centre) = densest(picture, &free)
        {
            let (taken, rest): (Vec<_>, _) =
                free.iter().partition(|(index, _)| picture.direction(*index).dot(centre) > REACH_COS);
            let mut light = describe(picture, &taken);
            if luminance(light.irradiance.into()) < LEAST_SHARE * total {
                break;
            }
            if detailed && 2.0 * light.spread.sqrt() < SHAPELESS {
                light.level = 0.0;
            }
            free = rest;
            spots.push((Spot { light, lamp: spots.len() }, taken));
        }
        Self { picture, total, spots }
    }

    pub fn spots(&self) -> impl Iterator<Item = Spot> {
        self.spots.iter().map(|(spot, _)| *spot)
    }

    /// Halves the spots that are far from round, the worst first, while there is room.
    pub fn split_long_spots(&mut self) {
        let candidate = |found: &Self, index: usize| {
            let (Spot { light, lamp }, taken) = &found.spots[index];
            let power = |light: &Source| luminance(light.irradiance.into());
            let blur = power(light) / found.total * 2.0 * light.spread.sqrt();
            let halves = halves(found.picture, taken, light.direction.into())
                .map(|half| (Spot { light: describe(found.picture, &half), lamp: *lamp }, half));
            let left = halves.iter().map(|(half, _)| power(&half.light) * half.light.spread).sum::<f32>();
            let gain = blur * (1.0 - left / (power(light) * light.spread) - ROUND_NARROWING).max(0.0).powi(2);
            (gain >= LEAST_GAIN).then_some((gain, index, halves))
        };
        while self.spots.len() < MOST_SPOTS
            && let Some((_, index, halves)) =
                (0..self.spots.len()).filter_map(|index| candidate(self, index)).max_by(|a, b| a.0.total_cmp(&b.0))
        {
            self.spots.splice(index..=index, halves);
        }
    }

    /// The picture without these spots.
    pub fn without(&self, is_gone: impl Fn(&Spot) -> bool) -> Picture {
        let mut picture = self.picture.clone();
        let gone = self.spots.iter().filter(|(spot, _)| is_gone(spot));
        gone.flat_map(|(_, taken)| taken).for_each(|&(index, radiance)| picture.texels[index] -= radiance);
        picture
    }
}

/// Cuts a light through its centre, across its longest axis.
fn halves(picture: &Picture, texels: &[(usize, Vec3)], centre: Vec3) -> [Taken; 2] {
    let (first, second) = centre.any_orthonormal_pair();
    // Squaring as a complex number makes opposite offsets agree.
    let doubled = |&(index, radiance): &(usize, Vec3)| {
        let offset = Vec2::new(first.dot(picture.direction(index)), second.dot(picture.direction(index)));
        offset.rotate(offset) * luminance(picture.patch(index, radiance).power)
    };
    let turn = Vec2::from_angle(0.5 * texels.iter().map(doubled).sum::<Vec2>().to_angle());
    let axis = turn.x * first + turn.y * second;
    let (ahead, behind) = texels.iter().partition(|(index, _)| picture.direction(*index).dot(axis) > 0.0);
    [ahead, behind]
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

#[cfg(test)]
mod tests {
    use super::*;

    fn lit(is_lit: impl Fn(Vec3) -> bool) -> Picture {
        let blank = Picture::new(128, Vec::new());
        let texel = |index| Vec3::splat(if is_lit(blank.direction(index)) { 100.0 } else { 0.1 });
        Picture::new(128, (0..2 * 128 * 128).map(texel).collect())
    }

    fn power(found: &Found) -> f32 {
        found.spots().map(|spot| spot.light.irradiance[0]).sum()
    }

    #[test]
    fn a_dozen_round_lamps_are_a_dozen_spots_and_four_sources() {
        let lamp = |index: u8| Vec2::from_angle(0.523 * f32::from(index)).extend(0.0);
        let picture = lit(|toward| (0..12).any(|index| toward.angle_between(lamp(index)) < 0.08));
        let mut found = Found::in_picture(&picture, true);
        found.split_long_spots();
        assert_eq!([found.spots.len(), Found::in_picture(&picture, false).spots.len()], [12, MOST]);
    }

    #[test]
    fn a_strip_is_cut_into_narrower_spots_that_keep_its_power_and_its_lamps() {
        let picture = lit(|toward| toward.y.abs() < 0.025 && toward.x > 0.7);
        let mut found = Found::in_picture(&picture, true);
        let widest = |found: &Found| found.spots().map(|spot| spot.light.spread).fold(0.0, f32::max);
        let (before, spread) = (power(&found), widest(&found));
        found.split_long_spots();
        assert!(widest(&found) < 0.2 * spread && (power(&found) / before - 1.0).abs() < 1e-4);
        assert!(found.spots().map(|spot| spot.lamp).is_sorted());
    }
}
