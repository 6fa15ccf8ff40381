//! What each surfel sees along a fixed set of rays. This depends only on the geometry, so it is traced once for a mesh.

use glam::{Vec3, Vec4};

use super::rays::{Obstacles, cosine_directions};
use super::surfels::Surfels;
use crate::environment::sky::{self, BINS};
use crate::stepping::map_all;

pub const RAYS: usize = 128;

/// One ray: the sky bin that it points at, and the surfel that it hits, or that it would hit if there were ground.
#[derive(Clone, Copy, Default)]
pub struct Link(u32);

impl Link {
    pub fn bin(self) -> usize {
        self.0 as usize % BINS
    }

    pub fn surfel(self) -> usize {
        self.0 as usize / BINS
    }
}

/// One surfel's rays, sorted: first those that hit the mesh, then those that would hit the ground, then those that
/// escape.
pub struct Links {
    rays: [Link; RAYS],
    /// The indices at which the first two groups end.
    ends: [u8; 2],
}

impl Links {
    pub async fn of_all(obstacles: &Obstacles<'_>, surfels: &Surfels, ground: f32) -> Vec<Self> {
        map_all(surfels.all.len(), |number| Self::new(obstacles, surfels, ground, number)).await
    }

    fn new(obstacles: &Obstacles, surfels: &Surfels, ground: f32, number: usize) -> Self {
        let (origin, normal) = (surfels.all[number].origin, surfels.all[number].normal);
        let mut found = [(0u8, Link::default()); RAYS];
        for (found, direction) in found.iter_mut().zip(cosine_directions(normal, RAYS, number)) {
            let (kind, surfel) = match obstacles.cast([origin, direction], f32::INFINITY) {
                // A hit on a sliver that has no surfel of its own is given this surfel's radiance.
                Some((triangle, distance)) => {
                    let (point, facet) = (origin + distance * direction, obstacles.bvh.facet(triangle));
                    (0, surfels.at(point, facet, direction).unwrap_or(number))
                }
                None if direction.y < -1e-6 => {
                    (1, surfels.grid.floor_cell(origin + direction * (ground - origin.y) / direction.y))
                }
                None => (2, 0),
            };
            *found = (kind, Link((surfel * BINS + sky::bin(direction)) as u32));
        }
        found.sort_unstable_by_key(|(kind, link)| (*kind, link.0));
        Self {
            rays: found.map(|(_, link)| link),
            ends: [0, 1].map(|kind| found.partition_point(|ray| ray.0 <= kind) as u8),
        }
    }

    /// The rays that meet a surface, and those that see the sky.
    pub fn split(&self, has_ground: bool) -> (&[Link], &[Link]) {
        self.rays.split_at(self.ends[usize::from(has_ground)].into())
    }

    /// Whether it sees so much of the sky that it cannot be inside a room.
    pub fn is_outdoors(&self) -> bool {
        5 * self.split(false).1.len() > 2 * RAYS
    }

    /// The least-squares linear fit to which directions are open: its gradient, and in w its mean. `directions` are
    /// those of the sky's bins.
    pub fn horizon(&self, normal: Vec3, has_ground: bool, directions: &[Vec3]) -> Vec4 {
        let (blocked, open) = self.split(has_ground);
        let sum = |links: &[Link]| links.iter().map(|link| directions[link.bin()]).sum::<Vec3>() / RAYS as f32;
        let mean = open.len() as f32 / RAYS as f32;
        let covariance = (1.0 - mean) * sum(open) - mean * sum(blocked);
        // Under the cosine, a direction's variance is 1/4 across the normal and 1/18 along it.
        (4.0 * covariance + 14.0 * covariance.dot(normal) * normal).extend(mean)
    }
}
