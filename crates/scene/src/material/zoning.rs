//! Resolving a material's zones into a few whole materials, of which each point of an object has one.
//!
//! A *region* is where the same zones show. A set of zones is a bit for each, in the order of [`Zoning::extents`].

use glam::Vec2;

use super::{Dip, Extent, Material, Side, Zone};
use crate::limits;

/// A range of heights in which no zone begins or ends.
#[derive(Clone, Debug, PartialEq)]
struct Band {
    heights: [f32; 2],
    /// A bit for each region that can show there: outside, and inside.
    regions: [u32; 2],
}

/// Which region each point of an object is in.
#[derive(Clone, Debug, PartialEq)]
pub struct Zoning {
    /// Those of the zones that are not muted. A zone is followed by its own material's.
    pub extents: Vec<Extent>,
    /// For each set of zones that a point can lie in, its region.
    pub table: Vec<Option<u8>>,
    bands: Vec<Band>,
}

fn active(material: &Material) -> impl Iterator<Item = &Zone> {
    material.zones.iter().filter(|zone| !zone.muted)
}

fn flatten<'a>(material: &'a Material, all: &mut Vec<&'a Extent>) {
    for zone in active(material) {
        all.push(&zone.extent);
        flatten(&zone.glaze.material, all);
    }
}

fn has(set: usize, number: usize) -> bool {
    number < limits::ZONES && set >> number & 1 == 1
}

/// Those of a set of zones that show, because no later one replaces them. `next` numbers the zones.
fn showing(material: &Material, set: usize, next: &mut usize) -> usize {
    active(material).fold(0, |below, zone| {
        let number = std::mem::replace(next, *next + 1);
        let inner = showing(&zone.glaze.material, set, next);
        match has(set, number) {
            true => 1 << number | inner | if zone.glaze.is_coat { below } else { 0 },
            false => below,
        }
    })
}

/// The whole material of a point that lies in this set of zones.
fn resolve(material: &Material, set: usize, next: &mut usize) -> Material {
    let mut whole = Material { zones: Vec::new(), ..material.clone() };
    for zone in active(material) {
        let number = std::mem::replace(next, *next + 1);
        let mut own = resolve(&zone.glaze.material, set, next);
        if !has(set, number) {
            continue;
        }
        let dip = zone.extent.dip().map(|dip| Dip { seed: number as u32, ..dip });
        own.coats.iter_mut().for_each(|coat| coat.dip = coat.dip.or(dip));
        match zone.glaze.is_coat {
            true => whole.lay_coats(&own),
            // Which faces are drawn is a matter for the whole mesh.
            false => whole = Material { double_sided: material.double_sided, ..own },
        }
    }
    whole
}

/// Whether a zone is at this height and on this side, or `None` if that depends on its mask or its drips.
fn covers(extent: &Extent, height: f32, is_inside: bool) -> Option<bool> {
    let [low, high] = extent.edges();
    let [lowest, surely] = extent.dip().map_or([low; 2], |dip| dip.reach());
    let is_masked_out = extent.mask.map.is_none() && extent.mask.value.x <= 0.5;
    if is_masked_out || extent.side == [Side::Inside, Side::Outside][usize::from(is_inside)] {
        return Some(false);
    }
    match (lowest..high).contains(&height) {
        true => (height >= surely && extent.mask.map.is_none()).then_some(true),
        false => Some(false),
    }
}

impl Zoning {
    /// Also returns each region's material, which has no zones. Beyond [`limits::REGIONS`], further regions are in the
    /// list but are never chosen.
    pub fn new(material: &Material) -> (Self, Vec<Material>) {
        let mut all = Vec::new();
        flatten(material, &mut all);
        let extents: Vec<Extent> = all.into_iter().take(limits::ZONES).cloned().collect();
        let edges = extents
            .iter()
            .flat_map(|own| own.edges().into_iter().chain(own.dip().into_iter().flat_map(|dip| dip.reach())));
        let mut edges: Vec<f32> = edges.filter(|edge| edge.abs() < 2.0).chain([-2.0, 2.0]).collect();
        edges.sort_by(f32::total_cmp);
        edges.dedup();

        let (mut shown, mut table) = (Vec::new(), vec![None; 1 << extents.len()]);
        let mut regions_at = |height: f32, is_inside: bool| {
            let known: Vec<_> = extents.iter().map(|extent| covers(extent, height, is_inside)).collect();
            let is_possible = |set: &usize| (0..).zip(&known).all(|(at, own)| own.is_none_or(|is| is == has(*set, at)));
            (0..table.len()).filter(is_possible).fold(0, |regions: u32, set| {
                let showing = showing(material, set, &mut 0);
                let region = shown.iter().position(|&own| own == showing).unwrap_or(shown.len());
                shown.extend((region == shown.len()).then_some(showing));
                let region = if region < limits::REGIONS { region } else { 0 };
                table[set] = Some(region as u8);
                regions | 1 << region
            })
        };
        // Regions are drawn in the order of their numbers. The outside comes first, since it hides most of the inside.
        let [outer, inner]: [Vec<u32>; 2] = [false, true]
            .map(|is_inside| edges.windows(2).map(|ends| regions_at(ends[0].midpoint(ends[1]), is_inside)).collect());
        let band = |at: usize| Band { heights: [edges[at], edges[at + 1]], regions: [outer[at], inner[at]] };
        let bands = (0..outer.len()).map(band).collect();
        let materials = shown.into_iter().map(|set| resolve(material, set, &mut 0)).collect();
        (Self { extents, table, bands }, materials)
    }

    /// A bit for each region that can show between two heights, on the `sides` that are true: outside, and inside.
    pub fn regions_between(&self, heights: [f32; 2], sides: [bool; 2]) -> u32 {
        let [low, high] = heights.map(|height| height.clamp(-1.9, 1.9));
        let bands = self.bands.iter().filter(|band| band.heights[0] <= high && band.heights[1] >= low);
        bands.flat_map(|band| band.regions.into_iter().zip(sides)).filter(|own| own.1).fold(0, |all, own| all | own.0)
    }

    /// Roughly the region of a point: every edge is level, and a mask that needs no UVs counts at its mean.
    pub fn region_near(&self, height: f32, is_inside: bool, uvs: [Vec2; 2]) -> usize {
        let is_in = |extent: &Extent| {
            let is_near = || height >= extent.edges()[0] && extent.mask.value_at(Extent::MASK, uvs).x > 0.5;
            covers(extent, height, is_inside).unwrap_or_else(is_near)
        };
        let set: usize = (0..).zip(&self.extents).map(|(number, extent)| usize::from(is_in(extent)) << number).sum();
        self.table[set].map_or(0, usize::from)
    }
}

/// Checks the limits on a material's zones, and the material of each region.
pub(super) fn check(material: &Material) -> Result<(), String> {
    let count = material.zones_within().len();
    if count > limits::ZONES {
        return Err(format!("there are {count} zones; use at most {}", limits::ZONES));
    }
    let (zoning, regions) = Zoning::new(material);
    if regions.len() > limits::REGIONS {
        let (count, most) = (regions.len(), limits::REGIONS);
        return Err(format!("its zones overlap in {count} ways, and at most {most} are shaded; use fewer coat zones"));
    }
    let in_masks = zoning.extents.iter().flat_map(|extent| extent.mask.decals()).count();
    regions
        .iter()
        .try_for_each(|own| own.check_surface(in_masks))
        .map_err(|cause| format!("where its zones lie, {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Map, Motif, Pattern};

    /// A zone whose material is told by its coat's index.
    fn zone(ior: f32, is_coat: bool, height: [f32; 2], side: Side) -> Zone {
        let mut material = Material::default();
        material.coats[0].ior = ior.into();
        Zone { extent: Extent { height, side, ..Extent::default() }, ..Zone::new(material, is_coat) }
    }

    fn iors_at(material: &Material, height: f32, is_inside: bool) -> Vec<f32> {
        let (zoning, regions) = Zoning::new(material);
        let region = zoning.region_near(height, is_inside, [Vec2::ZERO; 2]);
        assert_eq!(zoning.regions_between([height; 2], [!is_inside, is_inside]), 1 << region);
        regions[region].coats.iter().map(|coat| coat.ior.value.x).collect()
    }

    #[test]
    fn later_zones_replace_or_coat_earlier_ones_and_only_what_can_show_is_a_region() {
        let zones = vec![
            zone(1.4, false, [0.2, 1.0], Side::Outside),
            zone(1.6, false, [0.0, 1.0], Side::Inside),
            zone(1.7, true, [0.8, 1.0], Side::Both),
            Zone { muted: true, ..zone(2.0, false, [0.0, 1.0], Side::Both) },
        ];
        let mug = Material { coats: Vec::new(), zones, ..Material::default() };
        assert_eq!(Zoning::new(&mug).1.len(), 5);
        let seen = [(0.1, false), (0.5, false), (0.1, true), (0.9, false), (1.0, true)];
        let wanted: [&[f32]; 5] = [&[], &[1.4], &[1.6], &[1.7, 1.4], &[1.7, 1.6]];
        assert_eq!(seen.map(|(height, is_inside)| iors_at(&mug, height, is_inside)), wanted);
    }

    #[test]
    fn a_zones_own_zones_lie_within_it() {
        let mut outer = zone(1.4, false, [0.0, 1.0], Side::Inside);
        outer.glaze.material.zones.push(zone(1.6, false, [0.5, 1.0], Side::Both));
        let mug = Material { zones: vec![outer], ..Material::default() };
        let seen = [(0.9, false), (0.1, true), (0.9, true)].map(|(height, side)| iors_at(&mug, height, side));
        assert_eq!(seen, [[1.5], [1.4], [1.6]]);
    }

    #[test]
    fn too_many_coats_are_refused_only_where_they_can_meet() {
        let bands = (0..5u8).map(|at| zone(1.5, true, [0, 1].map(|end| f32::from(at + end) / 5.0), Side::Both));
        let mut mug = Material { zones: bands.collect(), ..Material::default() };
        assert_eq!(mug.check(), Ok(()));
        for zone in &mut mug.zones {
            zone.extent = Extent::default();
            zone.extent.mask.map = Some(Map::new(Pattern::from(Motif::Mottle), Extent::MASK));
        }
        assert!(mug.check().unwrap_err().contains("coats"));
    }
}
