//! Finding the colour at which a function of it has a wanted value, one channel at a time.

use glam::Vec3;

/// Where `shown`, which rises in each channel, is `wanted`, and what it is there. A channel that cannot reach its value
/// between the two `ends` stops at the nearer one.
///
/// This is regula falsi on the square root, in which a coat's colour is nearly linear in what one crossing lets through.
pub fn solve_color(ends: [Vec3; 2], wanted: Vec3, mut shown: impl FnMut(Vec3) -> Vec3) -> (Vec3, Vec3) {
    let wanted = wanted.map(f32::sqrt);
    let mut miss = |at: Vec3| shown(at).map(f32::sqrt) - wanted;
    let [mut low, mut high] = ends.map(|end| (end, miss(end)));
    let is_out_of_reach = low.1.cmpge(Vec3::ZERO) | high.1.cmple(Vec3::ZERO);
    let mut best = high;
    for _ in 0..24 {
        let share = (low.1 / (low.1 - high.1).min(Vec3::splat(-1e-12))).clamp(Vec3::ZERO, Vec3::ONE);
        let at = low.0 + share * (high.0 - low.0);
        best = (at, miss(at));
        if Vec3::select(is_out_of_reach, Vec3::ZERO, best.1).abs().max_element() < 2e-4 {
            break;
        }
        // The end that stays has its miss lessened, so that it cannot hold the search back.
        let is_low = best.1.cmplt(Vec3::ZERO);
        low = (Vec3::select(is_low, at, low.0), Vec3::select(is_low, best.1, 0.7 * low.1));
        high = (Vec3::select(is_low, high.0, at), Vec3::select(is_low, 0.7 * high.1, best.1));
    }
    (best.0, (best.1 + wanted).powf(2.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_channel_reaches_its_value_or_the_nearer_end() {
        let (at, shown) = solve_color([Vec3::splat(0.25), Vec3::ONE], Vec3::new(0.0, 0.125, 2.0), |at| at.powf(3.0));
        assert!(at.abs_diff_eq(Vec3::new(0.25, 0.5, 1.0), 1e-3) && shown.abs_diff_eq(at.powf(3.0), 1e-5), "{at}");
    }
}
