//! Finding the part of a scene that the light cache and the shadow maps should spend their resolution on. That leaves
//! out a few faces that lie far from the rest, and a wide floor of any thickness.

use glam::Vec3;
use rayon::prelude::*;
use scene::Part;

use crate::space::{NONE, join, tolerance};
use crate::triangle::area;

/// Pieces are sorted into this many slices along each axis.
const SLICES: usize = 64;
/// What is left must be this many times smaller: without what has strayed, and without a floor.
const STRAY_GAIN: f32 = 4.0;
const FLOOR_GAIN: f32 = 6.0;
/// A mesh of more triangles than this, counting every instance, is left as it is.
const MOST_TRIANGLES: usize = 1 << 24;

/// A box, and the height of the floor under it if that is not the scene's lowest point.
type Focus = ([Vec3; 2], Option<f32>);

/// A triangle, an object, or several of either.
#[derive(Clone, Copy)]
pub struct Piece {
    pub bounds: [Vec3; 2],
    triangles: u64,
    /// The area that it has level with its top.
    level: f32,
}

fn longest([low, high]: [Vec3; 2]) -> f32 {
    (high - low).max_element()
}

fn footprint([low, high]: [Vec3; 2]) -> f32 {
    (high.x - low.x) * (high.z - low.z)
}

impl Piece {
    const NOTHING: Self = Self { bounds: NONE, triangles: 0, level: 0.0 };

    /// An object, which is taken to fill its box.
    pub fn solid(bounds: [Vec3; 2], triangles: u64) -> Self {
        Self { bounds, triangles, level: footprint(bounds) }
    }

    fn and(self, other: Self) -> Self {
        Self {
            bounds: join(self.bounds, other.bounds),
            triangles: self.triangles + other.triangles,
            level: self.level + other.level,
        }
    }

    fn all(pieces: &[Self]) -> Self {
        pieces.iter().copied().fold(Self::NOTHING, Self::and)
    }
}

/// For each axis, the pieces that end in each slice of these bounds.
fn slices(pieces: impl ParallelIterator<Item = Piece>, [low, high]: [Vec3; 2]) -> [Vec<Piece>; 3] {
    let blank = || [(); 3].map(|()| vec![Piece::NOTHING; SLICES]);
    let scale = SLICES as f32 / (high - low).max(Vec3::splat(1e-30));
    let add = |mut all: [Vec<Piece>; 3], piece: Piece| {
        for (own, at) in all.iter_mut().zip(((piece.bounds[1] - low) * scale).to_array()) {
            let slice = &mut own[(at as usize).min(SLICES - 1)];
            *slice = slice.and(piece);
        }
        all
    };
    pieces.fold(blank, add).reduce(blank, |mut all, more| {
        all.iter_mut().flatten().zip(more.into_iter().flatten()).for_each(|(own, other)| *own = own.and(other));
        all
    })
}

/// The box around most of the triangles, if empty space parts them from the rest along some axis.
fn without_strays(slices: &[Vec<Piece>; 3]) -> Option<[Vec3; 2]> {
    let along = |axis: usize| {
        let (whole, mut groups) = (Piece::all(&slices[axis]), Vec::<Piece>::new());
        let extent = |piece: &Piece| piece.bounds[1][axis] - piece.bounds[0][axis];
        for mut group in slices[axis].iter().copied().filter(|slice| slice.triangles > 0) {
            let gap = 2.0 * extent(&whole) / SLICES as f32;
            while let Some(last) = groups.pop_if(|last| last.bounds[1][axis] + gap >= group.bounds[0][axis]) {
                group = group.and(last);
            }
            groups.push(group);
        }
        let main = groups.into_iter().max_by_key(|group| group.triangles)?;
        (4 * main.triangles >= 3 * whole.triangles && STRAY_GAIN * extent(&main) < extent(&whole))
            .then_some(main.bounds)
    };
    (0..3).find_map(along)
}

/// What stands on a far wider, level top. The rest must be a slab or have few triangles, or it might be a lidded jar.
fn above_floor<I: ParallelIterator<Item = Piece>>(pieces: impl Fn() -> I, by_height: &[Piece]) -> Option<Focus> {
    let is_step = |&slice: &usize| {
        let above = Piece::all(&by_height[slice + 1..]);
        above.triangles > 0 && FLOOR_GAIN * longest(above.bounds) < longest(by_height[slice].bounds)
    };
    let step = (0..SLICES - 1).rev().find(is_step)?;
    let (below, above) = (Piece::all(&by_height[..=step]), Piece::all(&by_height[step + 1..]));
    let is_slab = 4.0 * (below.bounds[1].y - below.bounds[0].y) < longest(below.bounds);
    let margin = Vec3::splat(longest(above.bounds));
    let is_near = |own: &Piece| {
        own.bounds[0].cmpge(above.bounds[0] - margin).all() && own.bounds[1].cmple(above.bounds[1] + margin).all()
    };
    let floor = pieces().filter(|own| !is_near(own)).map(|own| own.bounds[1].y).reduce(|| f32::MIN, f32::max);
    let slack = tolerance(below.bounds);
    let level: f32 = pieces().filter(|own| (own.bounds[1].y - floor).abs() <= slack).map(|own| own.level).sum();
    let standing = pieces().filter(|own| own.bounds[1].y > floor + slack).reduce(|| Piece::NOTHING, Piece::and);
    let is_floor = (is_slab || below.triangles < standing.triangles) && 4.0 * level > footprint(below.bounds);
    let [low, high] = standing.bounds;
    is_floor.then_some(([low.with_y(low.y.max(floor)), high], Some(floor)))
}

/// For a mesh with this core and these bounds, if it has a far smaller part that matters.
pub fn of_mesh(parts: &[Part], core: [Vec3; 2], bounds: [Vec3; 2]) -> Option<Focus> {
    let count: usize = parts.iter().map(|part| part.geometry.indices.len() / 3 * part.instances.len()).sum();
    let slack = tolerance(bounds);
    let within = |[low, high]: [Vec3; 2]| {
        let placed = parts.par_iter().flat_map(|part| part.instances.par_iter().map(move |matrix| (part, matrix)));
        let pieces = placed.flat_map(move |(part, matrix)| {
            part.geometry.indices.as_chunks::<3>().0.par_iter().with_min_len(4096).map(move |corners| {
                let corners @ [a, b, c] =
                    corners.map(|at| matrix.transform_point3(part.geometry.positions[at as usize]));
                let own = [a.min(b).min(c), a.max(b).max(c)];
                Piece {
                    bounds: own,
                    triangles: 1,
                    level: if own[1].y - own[0].y <= slack { area(corners) } else { 0.0 },
                }
            })
        });
        pieces.filter(move |Piece { bounds: own, .. }| {
            own[1].y > bounds[0].y + slack && own[0].cmple(high).all() && own[1].cmpge(low).all()
        })
    };
    let mut kept = Some(core).filter(|_| count <= MOST_TRIANGLES)?;
    let mut sorted = slices(within(kept), kept);
    for _ in 0..3 {
        let Some(main) = without_strays(&sorted) else { break };
        (kept, sorted) = (main, slices(within(main), main));
    }
    above_floor(|| within(kept), &sorted[1]).or((STRAY_GAIN * longest(kept) < longest(core)).then_some((kept, None)))
}

/// The same for the objects of a set. Each was put there on purpose, so none has strayed.
pub fn of_set(objects: &[Piece], core: [Vec3; 2]) -> Option<Focus> {
    let pieces = || objects.par_iter().with_min_len(objects.len()).copied();
    above_floor(pieces, &slices(pieces(), core)[1])
}

#[cfg(test)]
mod tests {
    use glam::Mat4;
    use scene::{Mesh, builtin};

    use super::*;

    /// A cube from −1 to 1 for each of these centres and half sides.
    fn focus(boxes: &[(Vec3, Vec3)]) -> Option<Focus> {
        let corner =
            |bits: u32| Vec3::select(glam::BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), Vec3::ONE, -Vec3::ONE);
        let faces = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
        let mut part = builtin::shape("sphere").unwrap().parts.remove(0);
        let geometry = std::sync::Arc::make_mut(&mut part.geometry);
        geometry.positions = (0..8).map(corner).collect();
        geometry.indices = faces.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]).collect();
        part.instances = boxes.iter().map(|&(at, size)| Mat4::from_translation(at) * Mat4::from_scale(size)).collect();
        let mesh = Mesh { parts: vec![part], ..Mesh::default() };
        of_mesh(&mesh.parts, mesh.bounds(), mesh.bounds())
    }

    #[test]
    fn a_slab_and_what_has_strayed_are_left_out_but_not_a_jar_or_a_second_pot() {
        let (pot, around) = ((Vec3::Y, Vec3::ONE), [Vec3::new(-1.0, 0.0, -1.0), Vec3::new(1.0, 2.0, 1.0)]);
        let (slab, far) = ((-Vec3::Y, Vec3::new(90.0, 1.0, 90.0)), |x: f32| (Vec3::new(x, 1.0, 0.0), Vec3::splat(0.5)));
        assert_eq!(focus(&[pot, slab]), Some((around, Some(0.0))));
        assert_eq!(focus(&[&[pot; 8][..], &[far(500.0), far(-300.0)]].concat()), Some((around, None)));
        assert_eq!(focus(&[pot, pot, pot, slab, far(5000.0)]), Some((around, Some(0.0))));
        assert_eq!(focus(&[pot, (Vec3::Y * -9.0, Vec3::splat(9.0))]), None);
        assert_eq!(focus(&[pot, far(500.0)]), None);
        assert!(
            builtin::SHAPES.map(|name| builtin::shape(name).unwrap()).iter().all(|own| of_mesh(
                &own.parts,
                own.bounds(),
                own.bounds()
            )
            .is_none())
        );
    }
}
