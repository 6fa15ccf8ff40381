//! Normals for meshes that come without.

use std::f32::consts::PI;

use glam::Vec3;
use rayon::prelude::*;

use crate::Geometry;

/// Faces that meet at a sharper angle than this (40°) keep their edge.
const CREASE_COS: f32 = 0.766;
const HALF_CREASE_COS: f32 = 0.9397;
/// Beyond this angle (135°), two faces of one group are the two sides of a sheet.
const BACK_TO_BACK_COS: f32 = -0.707;
/// A corner compares itself with at most this many faces, so that a fan of any size takes linear time.
const MOST_FACES: usize = 256;

/// How a face shares normals with its neighbours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Smoothing {
    /// With none.
    Flat,
    /// With those that meet it at less than the crease angle.
    ByAngle,
    /// With all those of the same group.
    Group(u32),
}

/// The normals of triangles' corners, weighted by the angles at which faces meet there.
pub struct Normals<'a, F> {
    /// Three indices of positions for each triangle, and each triangle's smoothing.
    corners: &'a [u32],
    smoothing: F,
    /// For each position, the first that is equal to it. Exporters repeat positions along seams, and STL all over.
    places: Vec<u32>,
    /// The corners at a place are those of `around` from its start to the next one's.
    starts: Vec<u32>,
    around: Vec<u32>,
    /// Each triangle's normal and angles.
    faces: Vec<(Vec3, [f32; 3])>,
    /// For each place, the normal that all its corners have, or else zero.
    shared: Vec<Vec3>,
}

fn places(positions: &[Vec3]) -> Vec<u32> {
    let key = |(index, position): (usize, &Vec3)| {
        let [x, y, z] = (position + 0.0).to_array().map(|value| u128::from(value.to_bits()));
        x << 96 | y << 64 | z << 32 | index as u128
    };
    let mut order: Vec<u128> = positions.par_iter().enumerate().map(key).collect();
    order.par_sort_unstable();
    let mut places = vec![0; positions.len()];
    for same in order.chunk_by(|a, b| a >> 32 == b >> 32) {
        same.iter().for_each(|&key| places[key as u32 as usize] = same[0] as u32);
    }
    places
}

impl<'a, F: Fn(usize) -> Smoothing + Sync> Normals<'a, F> {
    pub fn new(positions: &[Vec3], corners: &'a [u32], smoothing: F) -> Self {
        let adjacency = || {
            let (places, mut starts) = (places(positions), vec![0u32; positions.len() + 2]);
            corners.iter().for_each(|&vertex| starts[places[vertex as usize] as usize + 2] += 1);
            (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
            let mut around = vec![0u32; corners.len()];
            for (corner, &vertex) in (0..).zip(corners) {
                let next = &mut starts[places[vertex as usize] as usize + 1];
                around[*next as usize] = corner;
                *next += 1;
            }
            // Of a larger fan, faces from all round it go first.
            for ends in starts.windows(2).filter(|ends| ends[1].saturating_sub(ends[0]) as usize > MOST_FACES) {
                let fan = &mut around[ends[0] as usize..ends[1] as usize];
                (0..MOST_FACES).for_each(|index| fan[index] = fan[index * fan.len() / MOST_FACES]);
            }
            (places, starts, around)
        };
        let face = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| positions[vertex as usize]);
            let [ab, bc, ca] = [b - a, c - b, a - c].map(Vec3::normalize_or_zero);
            let [first, second] = [ca.dot(ab), ab.dot(bc)].map(|cos| (-cos).clamp(-1.0, 1.0).acos());
            (ab.cross(bc).normalize_or_zero(), [first, second, (PI - first - second).max(0.0)])
        };
        let ((places, starts, around), faces) =
            rayon::join(adjacency, || corners.as_chunks().0.par_iter().map(face).collect());
        let mut normals = Self { corners, smoothing, places, starts, around, faces, shared: Vec::new() };
        normals.shared = (0..positions.len()).into_par_iter().map(|place| normals.shared_at(place)).collect();
        normals
    }

    pub fn place(&self, position: u32) -> usize {
        self.places[position as usize] as usize
    }

    /// The triangles at a place, each with its normal and its angle there.
    fn near(&self, place: usize) -> impl Iterator<Item = (usize, Vec3, f32)> {
        let all = &self.around[self.starts[place] as usize..self.starts[place + 1] as usize];
        all[..all.len().min(MOST_FACES)].iter().map(|&corner| {
            let (normal, angles) = &self.faces[corner as usize / 3];
            (corner as usize / 3, *normal, angles[corner as usize % 3])
        })
    }

    /// Faces that are all within half the crease angle of their mean are all within that angle of each other.
    fn shared_at(&self, place: usize) -> Vec3 {
        let own = self.near(place).next().map_or(Smoothing::Flat, |(first, ..)| (self.smoothing)(first));
        let mean = self.near(place).map(|(_, normal, angle)| normal * angle).sum::<Vec3>().normalize_or_zero();
        let agrees = |(other, normal, _): (usize, Vec3, f32)| {
            (self.smoothing)(other) == own && (normal.dot(mean) > HALF_CREASE_COS || normal == Vec3::ZERO)
        };
        if own != Smoothing::Flat && self.near(place).all(agrees) { mean } else { Vec3::ZERO }
    }

    pub fn at(&self, corner: usize) -> Vec3 {
        let place = self.place(self.corners[corner]);
        if self.shared[place] != Vec3::ZERO {
            return self.shared[place];
        }
        let (own, smoothing) = (self.faces[corner / 3].0, (self.smoothing)(corner / 3));
        let least_cos = match smoothing {
            Smoothing::Flat => return own.normalize_or(Vec3::Y),
            Smoothing::ByAngle => CREASE_COS,
            Smoothing::Group(_) => BACK_TO_BACK_COS,
        };
        // With no branch on the angle, which a rough scan would make unpredictable.
        let share = |(other, normal, angle): (usize, Vec3, f32)| {
            let is_alike = smoothing == Smoothing::ByAngle || (self.smoothing)(other) == smoothing;
            normal * (angle * f32::from(is_alike & (own.dot(normal) > least_cos)))
        };
        let sum: Vec3 = self.near(place).map(share).sum();
        sum.normalize_or(own.normalize_or(Vec3::Y))
    }
}

/// The same triangles, each with its own vertices and its face's normal.
pub fn flat(geometry: &Geometry) -> Geometry {
    let mut flat = geometry.gather(&geometry.indices, (0..geometry.indices.len() as u32).collect());
    let normal = |&[a, b, c]: &[Vec3; 3]| [(b - a).cross(c - a).normalize_or(Vec3::Y); 3];
    flat.normals = flat.positions.as_chunks().0.iter().flat_map(normal).collect();
    flat.tangents.clear();
    flat
}
