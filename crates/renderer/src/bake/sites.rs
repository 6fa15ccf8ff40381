//! Points of the mesh, as the baking pass takes them. A part stands where its first instance does.

use std::collections::HashMap;

use glam::{Mat3, Vec2, Vec3, Vec4};
use scene::{Geometry, Part};

use crate::passes::bake::Site;
use crate::space::Space;
use crate::triangle::{area, points_on};

/// A footprint over which every pattern is at its mean.
const EVERYWHERE: f32 = 1e6;

/// A point of no mesh, with these coordinates in both sets.
pub fn bare(uv: Vec2) -> Site {
    let (position, uvs) = (Vec4::W * EVERYWHERE, Vec4::new(uv.x, uv.y, uv.x, uv.y));
    Site { position, normal: Vec4::Z, tangent: Vec4::X + Vec4::W, uvs, color: Vec4::ONE, padding: [] }
}

/// Each vertex of a part's geometry, or of a copy of that, with no footprint.
pub fn placed(geometry: &Geometry, part: &Part, space: &Space) -> Vec<Site> {
    let matrix = part.instances.first().copied().unwrap_or_default();
    let linear = Mat3::from_mat4(matrix).as_dmat3();
    let (normal_from_part, handedness) = (linear.inverse().transpose(), linear.determinant().signum() as f32);
    let site = |index: usize| {
        let [first, second] = geometry.uvs.each_ref().map(|uvs| uvs.get(index).copied().unwrap_or_default());
        let tangent = geometry.tangents.get(index).copied().unwrap_or_default();
        let along = (linear * tangent.truncate().as_dvec3()).normalize_or_zero().as_vec3();
        let normal = (normal_from_part * geometry.normals[index].as_dvec3()).normalize_or(Vec3::Y.into());
        Site {
            position: space.unit_from_world(matrix.transform_point3(geometry.positions[index])).extend(0.0),
            normal: normal.as_vec3().extend(geometry.sides.get(index).map_or(0.0, |sides| sides.x)),
            tangent: along.extend(tangent.w * handedness),
            uvs: Vec4::new(first.x, first.y, second.x, second.y),
            color: geometry.colors.get(index).copied().unwrap_or(Vec4::ONE),
            padding: [],
        }
    };
    (0..geometry.positions.len()).map(site).collect()
}

/// Points all over a part's triangles, so that a vertex can have the mean of the surface around it. Its own value would
/// not do: on a coarse mesh every vertex lies on a ridge.
pub struct Spread<'a> {
    geometry: &'a Geometry,
    vertices: Vec<Site>,
    /// Each one's triangle, its weights of the corners, and the area that it stands for.
    points: Vec<(u32, Vec3, f32)>,
}

impl<'a> Spread<'a> {
    /// `spacing` is the most between points, in unit space.
    pub fn new(part: &'a Part, space: &Space, spacing: f32) -> Self {
        let (geometry, vertices) = (&*part.geometry, placed(&part.geometry, part, space));
        let on_triangle = |(triangle, corners): (u32, &[u32; 3])| {
            let corners = corners.map(|corner| vertices[corner as usize].position.truncate());
            points_on(corners, spacing).map(move |(weights, share)| (triangle, weights, share * area(corners)))
        };
        let points = (0..).zip(geometry.indices.as_chunks().0).flat_map(on_triangle).collect();
        Self { geometry, vertices, points }
    }

    fn corners(&self, triangle: u32) -> [usize; 3] {
        [0, 1, 2].map(|corner| self.geometry.indices[3 * triangle as usize + corner] as usize)
    }

    pub fn count(&self) -> usize {
        self.points.len()
    }

    /// The triangle that a point is on.
    pub fn triangle(&self, index: usize) -> usize {
        self.points[index].0 as usize
    }

    pub fn site(&self, index: usize) -> Site {
        let (triangle, weights, area) = self.points[index];
        between(self.corners(triangle).map(|corner| &self.vertices[corner]), weights, (2.0 * area).sqrt())
    }

    /// For each vertex, from a value for each point. Vertices that only a seam splits stay alike.
    pub fn means(&self, values: &[Vec4]) -> Vec<Vec4> {
        let (Geometry { positions, normals, .. }, mut known) = (self.geometry, HashMap::new());
        let key = |vertex: usize| [positions[vertex], normals[vertex]].map(|own| own.to_array().map(f32::to_bits));
        let firsts: Vec<usize> =
            (0..positions.len()).map(|vertex| *known.entry(key(vertex)).or_insert(vertex)).collect();
        let mut sums = vec![(Vec4::ZERO, 0.0); positions.len()];
        for (&(triangle, weights, area), value) in self.points.iter().zip(values) {
            for (corner, weight) in self.corners(triangle).into_iter().zip((weights * area.max(1e-20)).to_array()) {
                let (sum, total) = &mut sums[firsts[corner]];
                (*sum, *total) = (*sum + value * weight, *total + weight);
            }
        }
        // A vertex that no triangle uses may have any value of the others'.
        let mean = |&first: &usize| Some(sums[first].0 / sums[first].1).filter(|own| own.is_finite());
        firsts.iter().map(|first| mean(first).or(values.first().copied()).unwrap_or_default()).collect()
    }
}

/// The point with these weights of three corners, as wide as `footprint`.
pub fn between(corners: [&Site; 3], weights: Vec3, footprint: f32) -> Site {
    let blend =
        |of: fn(&Site) -> Vec4| of(corners[0]) * weights.x + of(corners[1]) * weights.y + of(corners[2]) * weights.z;
    let normal = blend(|own| own.normal);
    Site {
        position: blend(|own| own.position).with_w(footprint),
        normal: normal.truncate().normalize_or(Vec3::Y).extend(normal.w),
        tangent: blend(|own| own.tangent).with_w(corners[0].tangent.w),
        uvs: blend(|own| own.uvs),
        color: blend(|own| own.color),
        padding: [],
    }
}
