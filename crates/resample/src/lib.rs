//! The box filter that resizes pictures: each new texel is the mean of what it covers, so energy is kept.
//!
//! **Unstable.** It serves this workspace only.

use glam::Vec4;
use rayon::prelude::*;

/// What a texel's area is measured on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// The picture itself.
    Plane,
    /// The sphere that an equirectangular picture covers.
    Sphere,
}

/// For each new texel along one axis, the old ones that it covers and their shares. `measure` is the area up to a
/// position from 0 to 1.
fn overlaps(old: usize, new: usize, measure: fn(f64) -> f64) -> Vec<Vec<(usize, f32)>> {
    let cell = |index: usize| {
        let (start, end) = (index as f64 / new as f64, (index + 1) as f64 / new as f64);
        let share = |source: usize| {
            let (low, high) = (start.max(source as f64 / old as f64), end.min((source + 1) as f64 / old as f64));
            (source, ((measure(high) - measure(low)) / (measure(end) - measure(start))) as f32)
        };
        (index * old / new..((index + 1) * old).div_ceil(new)).map(share).collect()
    };
    (0..new).map(cell).collect()
}

/// The new texels, row by row. `read` gives the old texel at x and y, and `store` converts each new one.
pub fn resize<T: Send>(
    old: [usize; 2],
    new: [usize; 2],
    domain: Domain,
    read: impl Fn(usize, usize) -> Vec4 + Sync,
    store: impl Fn(Vec4) -> T + Sync,
) -> Vec<T> {
    let columns = overlaps(old[0], new[0], |u| u);
    let rows = match domain {
        Domain::Plane => overlaps(old[1], new[1], |v| v),
        Domain::Sphere => overlaps(old[1], new[1], |v| (v * std::f64::consts::PI).cos()),
    };
    let texel = |index: usize| {
        let mut sum = Vec4::ZERO;
        for &(y, row_share) in &rows[index / new[0]] {
            for &(x, column_share) in &columns[index % new[0]] {
                sum += read(x, y) * (row_share * column_share);
            }
        }
        store(sum)
    };
    (0..new[0] * new[1]).into_par_iter().map(texel).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_bright_texel_keeps_its_share_of_the_whole_at_any_size() {
        let lamp = |x, y| Vec4::splat(f32::from(x == 4 && y == 0));
        let sphere_share = 0.5 * (1.0 - (std::f32::consts::PI / 5.0).cos()) / 7.0;
        for (domain, share) in [(Domain::Plane, 1.0 / 35.0), (Domain::Sphere, sphere_share)] {
            for size in [[1, 1], [3, 2], [7, 5], [16, 9]] {
                let resized = resize([7, 5], size, domain, lamp, |texel| texel);
                let mean = resize(size, [1, 1], domain, |x, y| resized[y * size[0] + x], |texel| texel.x)[0];
                assert!((mean / share - 1.0).abs() < 1e-5, "{size:?} on a {domain:?}");
            }
        }
    }
}
