//! A scene's materials with their zones resolved. Each *surface* is a whole material, and takes its own route.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;
use scene::{Material, Zoning};

use crate::bvh::Site;
use crate::material::setting::Zoned;

#[derive(Clone, PartialEq)]
pub struct Surface {
    /// It has no zones.
    pub material: Material,
    /// The mesh's material that it comes from.
    pub owner: usize,
    pub zoned: Option<Zoned>,
}

/// There is one for each of the mesh's materials, and then one for each region of those that have zones. The first of
/// such a material is never shaded: it only chooses among its regions.
#[derive(Clone, Default, PartialEq)]
pub struct Surfaces {
    pub all: Vec<Surface>,
    /// For each of the mesh's materials, the surfaces that show it.
    shown: Vec<Range<usize>>,
}

impl Surfaces {
    pub fn new(materials: &[Material]) -> Self {
        let (mut all, mut regions, mut shown) = (Vec::new(), Vec::new(), Vec::new());
        for (owner, material) in materials.iter().enumerate() {
            let (zoning, mut resolved) = Zoning::new(material);
            resolved.truncate(scene::limits::REGIONS);
            if resolved.len() == 1 {
                all.push(Surface { material: resolved.remove(0), owner, zoned: None });
                shown.push(owner..owner + 1);
                continue;
            }
            let has_openings = resolved.iter().any(Material::is_see_through);
            let zoned = Zoned { zoning: Arc::new(zoning), region: 0, has_openings };
            all.push(Surface { material: crate::material::matte(Vec3::ONE), owner, zoned: Some(zoned.clone()) });
            let first = materials.len() + regions.len();
            shown.push(first..first + resolved.len());
            let surface =
                |(region, material)| Surface { material, owner, zoned: Some(Zoned { region, ..zoned.clone() }) };
            regions.extend(resolved.into_iter().enumerate().map(surface));
        }
        all.append(&mut regions);
        Self { all, shown }
    }

    /// How many materials the mesh has.
    pub fn material_count(&self) -> usize {
        self.shown.len()
    }

    /// The surfaces that show one of the mesh's materials.
    pub fn showing(&self, material: usize) -> Range<usize> {
        self.shown[material].clone()
    }

    /// If this surface only chooses among regions, the first of those.
    pub fn first_region(&self, surface: usize) -> Option<usize> {
        self.shown.get(surface).map(|shown| shown.start).filter(|&first| first != surface)
    }

    pub fn materials(&self) -> impl Iterator<Item = &Material> {
        self.all.iter().map(|surface| &surface.material)
    }

    /// Roughly the one at a point of a triangle's front or back, which is enough for bounced light.
    pub fn near(&self, site: &Site, back: bool) -> usize {
        let region =
            |zoned: &Zoned| zoned.zoning.region_near(site.height, site.sides[usize::from(back)] > 0.5, site.uvs);
        self.shown[site.material].start + self.all[site.material].zoned.as_ref().map_or(0, region)
    }
}
