//! A mapped parameter's control shows its mean, and moves each channel's whole range toward one bound or the other.

use glam::Vec3;
use scene::{Input, Slot};

/// The range and the mean that a slider started from. At a bound the range closes up, so every move is made from here.
#[derive(Default)]
pub struct Anchor(Option<([Vec3; 2], Vec3)>);

impl Anchor {
    fn range_at(&self, slot: Slot, mean: Vec3) -> Option<[Vec3; 2]> {
        let ((range, from), (least, most)) = (self.0?, slot.bounds().into_inner());
        // What has no upper bound to speak of is scaled, either way.
        let rises = mean.cmpgt(from) & (from.cmpeq(Vec3::ZERO) | glam::BVec3::splat(most <= 4.0));
        let bound = Vec3::select(rises, Vec3::splat(most), Vec3::splat(least));
        let scale = Vec3::select(from.cmpeq(bound), Vec3::ONE, (mean - bound) / (from - bound));
        Some(range.map(|end| (bound + (end - bound) * scale).map(|x| x.clamp(least, most))))
    }

    pub fn set_mean(&mut self, input: &mut Input, slot: Slot, mean: Vec3) {
        let now = input.mean(slot);
        input.value = mean;
        let Some(map) = &mut input.map else { return };
        // A range that this slider could not have led to was typed, or loaded.
        let is_ours = |range: [Vec3; 2]| (0..2).all(|end| range[end].abs_diff_eq(map.range[end], 1e-4));
        if !self.range_at(slot, now).is_some_and(is_ours) {
            self.0 = Some((map.range, now));
        }
        map.range = self.range_at(slot, mean).unwrap_or(map.range);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn textured_alpha() -> Input {
        scene::builtin::opening_scene().materials[0].1.coats[0].alpha.clone()
    }

    fn range(input: &Input) -> Vec3 {
        let [low, high] = input.map.as_ref().unwrap().range;
        Vec3::new(low.x, high.x, 0.0)
    }

    #[test]
    fn dragging_to_either_end_and_back_restores_the_range() {
        let (start, mut anchor) = (textured_alpha(), Anchor::default());
        let mut alpha = start.clone();
        for mean in [0.6, 1.0, 0.3, 0.0, 0.05, start.mean(Slot::Alpha).x] {
            anchor.set_mean(&mut alpha, Slot::Alpha, Vec3::splat(mean));
            assert!((alpha.mean(Slot::Alpha).x - mean).abs() < 1e-4);
        }
        assert!(range(&alpha).abs_diff_eq(range(&start), 1e-5) && range(&start).y > range(&start).x + 0.1);
    }

    #[test]
    fn a_range_that_was_typed_meanwhile_is_the_one_that_moves() {
        let (mut alpha, mut anchor) = (textured_alpha(), Anchor::default());
        anchor.set_mean(&mut alpha, Slot::Alpha, Vec3::splat(0.5));
        alpha.map.as_mut().unwrap().range = [0.4, 0.2].map(Vec3::splat);
        let half = 0.5 * alpha.mean(Slot::Alpha).x;
        anchor.set_mean(&mut alpha, Slot::Alpha, Vec3::splat(half));
        assert!(range(&alpha).abs_diff_eq(Vec3::new(0.2, 0.1, 0.0), 1e-5));
    }
}
