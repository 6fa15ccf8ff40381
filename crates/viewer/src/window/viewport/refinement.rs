//! When the picture is drawn coarsely, when it is refined, and how coarse it must be to keep up.

use std::time::Duration;

use platform::Instant;

/// How long nothing must change before the picture is refined.
const REST: Duration = Duration::from_millis(120);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refinement {
    /// The picture is of something else.
    Stale,
    /// There is a coarse picture, drawn at this moment.
    Previewed(Instant),
    /// It is being drawn at full size.
    Refining,
    Settled,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Preview,
    Refine,
    /// For this long, or with none until something changes.
    Wait(Option<Duration>),
}

impl Refinement {
    pub fn step(self, now: Instant, dragging: bool) -> Step {
        match self {
            Self::Stale => Step::Preview,
            Self::Previewed(_) if dragging => Step::Wait(None),
            Self::Previewed(at) if now < at + REST => Step::Wait(Some(at + REST - now)),
            Self::Previewed(_) | Self::Refining => Step::Refine,
            Self::Settled => Step::Wait(None),
        }
    }

    /// After a preview at this quality.
    pub fn previewed(quality: Quality, now: Instant) -> Self {
        if quality == Quality::FULL { Self::Refining } else { Self::Previewed(now) }
    }

    /// After the light cache has changed. A picture at full size is drawn again at that size, so that it never blurs.
    pub fn relit(self, dragging: bool) -> Self {
        if dragging && matches!(self, Self::Previewed(_)) { Self::Stale } else { self.reopened() }
    }

    /// After a change that keeps what has been drawn, but may ask for more, such as to the number of samples.
    pub fn reopened(self) -> Self {
        if self == Self::Settled { Self::Refining } else { self }
    }
}

/// Below 1, the share of each side's pixels that is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quality(pub f32);

impl Quality {
    /// Every pixel, and MSAA too.
    pub const FULL: Self = Self(1.25);
    const LEAST: f32 = 0.08;
    /// Below this the budget stretches, up to twice. Fewer pixels do not save the vertices' time.
    const COARSE: f32 = 0.35;

    pub fn size(self, full: [u32; 2]) -> [u32; 2] {
        full.map(|side| ((side as f32 * self.0.min(1.0)).ceil() as u32).max(1))
    }

    /// The quality for the next preview, after one took this long.
    pub fn learnt(self, took: Duration, budget: Duration) -> Self {
        let headroom = budget.as_secs_f32() * (Self::COARSE / self.0).clamp(1.0, 2.0) / took.as_secs_f32();
        // Between the two bounds nothing changes, so that the picture does not flicker between sizes.
        if (1.0..1.3).contains(&headroom) {
            return self;
        }
        Self((self.0 * headroom.sqrt().clamp(0.8, 1.08)).clamp(Self::LEAST, Self::FULL.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coarse_picture_is_refined_only_after_the_drag_and_a_rest() {
        let now = Instant::now();
        assert_eq!(Refinement::Stale.step(now, true), Step::Preview);
        let state = Refinement::previewed(Quality(0.5), now);
        assert_eq!(state.step(now + 9 * REST, true), Step::Wait(None));
        assert_eq!(state.step(now + REST / 4, false), Step::Wait(Some(REST * 3 / 4)));
        assert_eq!(state.step(now + REST, false), Step::Refine);
    }

    #[test]
    fn a_full_preview_goes_on_at_once_and_a_settled_picture_is_idle_until_reopened() {
        let now = Instant::now();
        assert_eq!(Refinement::previewed(Quality::FULL, now).step(now, true), Step::Refine);
        assert_eq!(Refinement::Settled.step(now, false), Step::Wait(None));
        assert_eq!(Refinement::Settled.reopened().step(now, false), Step::Refine);
        assert_eq!(Refinement::Stale.reopened(), Refinement::Stale);
    }

    #[test]
    fn new_light_is_previewed_only_during_a_drag() {
        let previewed = Refinement::Previewed(Instant::now());
        assert_eq!([true, false].map(|dragging| previewed.relit(dragging)), [Refinement::Stale, previewed]);
        assert_eq!(Refinement::Settled.relit(true), Refinement::Refining);
    }

    #[test]
    fn quality_finds_the_budget_and_then_stays() {
        let budget = Duration::from_millis(30);
        let settle = |fixed_ms: f32, full_ms: f32| {
            let took =
                move |quality: Quality| Duration::from_secs_f32(1e-3 * (fixed_ms + full_ms * quality.0 * quality.0));
            let quality = (0..40).fold(Quality(0.4), |quality, _| quality.learnt(took(quality), budget));
            assert!(quality.learnt(took(quality), budget) == quality);
            (quality.0, took(quality))
        };
        assert_eq!(settle(0.0, 2.0).0, Quality::FULL.0);
        assert!(matches!(settle(0.0, 100.0), (0.45.., took) if took <= budget));
        assert!(matches!(settle(0.0, 1000.0), (0.19.., took) if took <= 2 * budget));
        assert!(matches!(settle(31.0, 100.0), (0.22.., took) if took <= 2 * budget));
    }
}
