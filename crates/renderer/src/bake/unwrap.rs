//! UVs and tangents for parts whose own do not give every point a texel.

use std::sync::Arc;

use glam::{Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;
use scene::gltf_export::{Additions, Settings};
use scene::{Finish, Geometry, Material, Part};
use uvunwrap::{Density, MeshInput, Options, Packing, Stage};

use super::atlas::{Atlas, Needs};
use super::{Oven, Progress, sites};
use crate::Error;
use crate::space::Space;

/// Above this many triangles, a mesh is unwrapped for speed.
const MANY_TRIANGLES: usize = 100_000;

/// How a mesh is cut and packed.
struct Method {
    /// The time to flatten a chart grows faster than its triangles do, so charts have about this many at the most.
    chart_triangles: f32,
    /// Charts are packed on a page of at most this side, unless there are too many for that.
    page: usize,
    packing: Packing,
}

const CAREFUL: Method = Method { chart_triangles: 4000.0, page: 1024, packing: Packing::Shape };
const FAST: Method = Method { chart_triangles: 700.0, page: 2048, packing: Packing::Fast };

/// Each part with UVs in one square, in its set of this number; and the side in texels that their padding is for. There
/// are none if the charts do not fit on the largest page.
fn unwrap(
    parts: &[&Part],
    space: &Space,
    (uv_set, needs): (usize, &Needs),
    progress: Progress,
) -> Result<Option<(Vec<Geometry>, usize)>, Error> {
    let placed = |part: &&Part| -> Vec<[f32; 3]> {
        sites::placed(&part.geometry, part, space).iter().map(|site| site.position.xyz().to_array()).collect()
    };
    let positions: Vec<_> = parts.iter().map(placed).collect();
    let inputs: Vec<_> =
        parts.iter().zip(&positions).map(|(part, own)| MeshInput::new(own, &part.geometry.indices)).collect();
    let triangles: usize = parts.iter().map(|part| part.geometry.indices.len() / 3).sum();
    let report = |now: uvunwrap::Progress| {
        let share = now.total.map_or(0.0, |total| now.done as f32 / total.max(1) as f32);
        progress(match now.stage {
            Stage::Segmenting => 0.3 * share,
            Stage::Parameterizing => 0.3 + 0.6 * share,
            _ => 0.9,
        })
    };
    let method = if triangles > MANY_TRIANGLES { FAST } else { CAREFUL };
    let mut page = needs.side(Needs::USUAL_COVER).clamp(64, method.page);
    // A chart needs some hundreds of texels, and a page that turns out too small means flattening them all again.
    page = page
        .max(((400.0 * triangles as f32 / method.chart_triangles).sqrt() as usize).next_power_of_two())
        .min(Settings::SIDES[1]);
    while page <= Settings::SIDES[1] {
        let options = Options {
            max_chart_area: needs.area * method.chart_triangles / triangles as f32,
            density: Density::Auto { page_size: page as u32 },
            // Padding lets a smooth map be shrunk, and keeps its first mips apart.
            padding: if page == CAREFUL.page { 3 } else { 2 },
            packing: method.packing,
            ..Options::default()
        };
        match uvunwrap::generate_with_progress(&inputs, &options, report) {
            Err(uvunwrap::Error::Cancelled) => return Err(Error::Cancelled),
            Ok(atlas) if atlas.page_count == 1 && atlas.utilization >= Needs::LEAST_COVER => {
                // The page is cropped to its charts. The picture's v runs down, so they are flipped to read unmirrored.
                let used = Vec2::new(atlas.width as f32, atlas.height as f32) / page as f32;
                let uv = |own: &uvunwrap::OutputVertex| Vec2::new(own.uv[0], 1.0 - own.uv[1]) * used;
                let geometry = |(part, own): (&&Part, uvunwrap::OutputMesh)| {
                    let sources: Vec<u32> = own.vertices.iter().map(|vertex| vertex.xref).collect();
                    let mut geometry = part.geometry.gather(&sources, own.indices);
                    geometry.uvs[uv_set] = own.vertices.iter().map(uv).collect();
                    geometry
                };
                return Ok(Some((parts.iter().zip(atlas.meshes).map(geometry).collect(), page)));
            }
            Ok(atlas) if atlas.chart_count > 0 => page *= 2,
            _ => break,
        }
    }
    Ok(None)
}

/// The tangents that anisotropy has on a mesh with no UVs, as `profile_tangent` in `material/bumps.wesl` gives them.
fn profile_tangents(part: &Part, space: &Space) -> Vec<Vec4> {
    let linear = Mat3::from_mat4(part.instances.first().copied().unwrap_or_default()).as_dmat3();
    let (part_from_world, handedness) = (linear.inverse(), linear.determinant().signum() as f32);
    let tangent = |site: &crate::passes::bake::Site| {
        let [by_normal, by_position] = [site.normal, site.position].map(|own| Vec3::Y.cross(own.xyz()));
        let around = by_normal + 0.02f32.copysign(by_normal.dot(by_position)) * by_position.normalize_or_zero();
        (part_from_world * site.normal.xyz().cross(around).as_dvec3()).normalize_or_zero().as_vec3().extend(handedness)
    };
    sites::placed(&part.geometry, part, space).iter().map(tangent).collect()
}

impl Oven<'_> {
    fn parts_of(&self, number: usize) -> Vec<&Part> {
        self.mesh.parts.iter().filter(|part| part.material == number).collect()
    }

    /// The UV set that the exact material does not read, and if it can be, one that these parts do not have.
    fn spare_uv_set(&self, number: usize, exact: &Material) -> Option<usize> {
        let is_had = |set: usize| self.parts_of(number).iter().any(|part| !part.geometry.uvs[set].is_empty());
        let mut unread = (0..2).filter(|&set| exact.uv_textures().all(|texture| texture.uv_set != set));
        unread.clone().find(|&set| !is_had(set)).or(unread.next_back())
    }

    /// Returns whether any part got new tangents. Those that a part has stay if `keeps`.
    fn add_tangents(
        &mut self,
        number: usize,
        material: &Material,
        uv_set: usize,
        (keeps, is_bare): (bool, bool),
    ) -> bool {
        let (space, parts) = (&self.space, self.mesh.parts.par_iter_mut().filter(|part| part.material == number));
        let add = |part: &mut Part| {
            part.geometry = Arc::new(match is_bare && material.has(Finish::Anisotropy) {
                true => Geometry { tangents: profile_tangents(part, space), ..Geometry::clone(&part.geometry) },
                false => part.geometry.with_tangents(uv_set),
            });
        };
        parts.filter(|part| !keeps || part.geometry.tangents.is_empty()).map(add).count() > 0
    }

    /// Whether the parts that wear this material have nothing that tangents could come from.
    pub(super) fn is_bare(&self, number: usize) -> bool {
        self.parts_of(number).iter().all(|part| part.geometry.uvs[0].is_empty() && part.geometry.tangents.is_empty())
    }

    /// An atlas for the mesh's material of this number, which is `material` when it is effective. It is over the parts'
    /// own UVs if those will do, and otherwise they are unwrapped. `exact` is what will be read back for them.
    pub(super) fn lay_out(
        &mut self,
        number: usize,
        [material, exact]: [&Material; 2],
        progress: Progress,
    ) -> Result<Option<(Atlas, Option<Additions>)>, Error> {
        let (parts, is_bare) = (self.parts_of(number), self.is_bare(number));
        let needs = Needs::new(&parts, &self.space, material, self.settings.side);
        let spare = self.spare_uv_set(number, exact);
        // UVs that waste most of the picture, as those of one region do, are a last resort.
        let least_cover = if spare.is_some() { Needs::LEAST_COVER } else { 0.0 };
        if let Some(atlas) = (0..2).find_map(|set| Atlas::new(&parts, &self.space, set, &needs, least_cover)) {
            let has_bumps = material.inputs().any(|(slot, input)| slot.is_normal() && input.map.is_some());
            let tangents = has_bumps && self.add_tangents(number, material, atlas.uv_set, (true, false));
            let atlas = if tangents { atlas.with_parts(&self.parts_of(number), &self.space) } else { atlas };
            return Ok(Some((atlas, has_bumps.then_some(Additions { tangents, ..Additions::default() }))));
        }
        let Some(uv_set) = spare else { return Ok(None) };
        let Some((unwrapped, page)) = unwrap(&parts, &self.space, (uv_set, &needs), progress)? else { return Ok(None) };
        let parts = self.mesh.parts.iter_mut().filter(|part| part.material == number);
        parts.zip(unwrapped).for_each(|(part, geometry)| part.geometry = Arc::new(geometry));
        let needs_own = exact.normal_uv_set().is_some();
        let tangents = self.add_tangents(number, material, uv_set, (needs_own || self.has_variants, is_bare));
        let additions = Additions { uv_set: Some(uv_set), tangents, are_hidden: needs_own && is_bare };
        let atlas = Atlas::unwrapped(&self.parts_of(number), &self.space, uv_set, needs.at_least(page));
        Ok(Some((atlas, Some(additions))))
    }
}
