//! Timing views of a scene. They take turns drawing the same frame, so that a drifting clock treats them alike.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::Result;
use glam::Vec3;
use renderer::gpu::Timer;
use renderer::{Camera, Choice, Compare, Display, Framing, GpuScene, MatchColor, Picture, Renderer, View};

const WARM_UP: u32 = 2;
/// How long one slice of a frame may take.
const SLICE: Duration = Duration::from_millis(150);

/// Resolving samples costs every model the same, and would only blur the ratios. A matched colour would be baked into
/// the asset, and so costs a model nothing.
pub fn plain(view: View) -> View {
    View { msaa: false, compare: Compare::Off, match_color: MatchColor::Never, ..view }
}

/// The camera whose picture [`scene::builtin::rippled_sheet`] fills.
pub fn facing_the_sheet() -> Camera {
    Camera { eye: Vec3::Z * 2.0, target: Vec3::ZERO, fov: 2.0 * 0.5f32.atan().to_degrees(), ortho: None, roll: 0.0 }
}

/// One view's milliseconds, frame by frame.
#[derive(Clone, Default)]
pub struct Times {
    /// By the GPU's clock: each pass, the passes that draw the mesh, and all that is redone when the camera moves.
    pub passes: BTreeMap<String, Vec<f32>>,
    pub shading: Vec<f32>,
    pub frame: Vec<f32>,
    /// The last two by the CPU's.
    pub clocked: [Vec<f32>; 2],
}

/// What every view is drawn into.
struct Frame {
    picture: Picture,
    framing: Framing,
    display: Display,
}

impl Times {
    /// Draws one frame, with one path for each pixel if it is traced.
    async fn measure(
        &mut self,
        renderer: &Renderer,
        scene: &mut GpuScene,
        view: &View,
        frame: &mut Frame,
    ) -> Result<()> {
        let (gpu, Frame { picture, framing, display }) = (&renderer.gpu, frame);
        picture.aim(scene, view, *framing);
        picture.restart();
        while picture.advance(renderer, scene, 1, SLICE).await? {}
        let drawing = picture.finish(gpu).await?;
        picture.compose(renderer, scene, view, display);
        let whole = drawing + picture.finish(gpu).await?;
        self.clocked.iter_mut().zip([drawing, whole]).for_each(|(times, took)| times.push(took.as_secs_f32() * 1e3));
        let mut passes = match picture.timer.finish() {
            Some(timings) => timings.wait(gpu).await?,
            None => Vec::new(),
        };
        passes.retain(|(pass, _)| pass != renderer::SHADOW_PASS);
        let is_shading = |(pass, _): &&(String, f32)| !["compose", "ground", "denoise"].contains(&pass.as_str());
        if passes.iter().any(|pass| is_shading(&pass)) {
            self.shading.push(passes.iter().filter(is_shading).map(|(_, time)| time).sum());
            self.frame.push(passes.iter().map(|(_, time)| time).sum());
        }
        for (pass, time) in passes.into_iter().filter(|(pass, _)| pass != view.model.name()) {
            self.passes.entry(pass).or_default().push(time);
        }
        Ok(())
    }
}

/// Each view's times over this many frames, after a few that warm up.
pub async fn measure(
    renderer: &Renderer,
    scene: &mut GpuScene,
    views: &[View],
    framing: Framing,
    frames: u32,
) -> Result<Vec<Times>> {
    let display = Display::new(&renderer.gpu, framing.size, renderer::DISPLAY);
    let mut frame = Frame { picture: Picture::default(), framing, display };
    frame.picture.timer = Timer::detailed(&renderer.gpu);
    let mut measured = vec![Times::default(); views.len()];
    for round in 0..WARM_UP + frames {
        if round == WARM_UP {
            measured.fill(Times::default());
        }
        for (times, view) in measured.iter_mut().zip(views) {
            times.measure(renderer, scene, view, &mut frame).await?;
        }
    }
    Ok(measured)
}

/// The least and the median.
pub fn summary(times: &[f32]) -> [f32; 2] {
    let mut times = times.to_vec();
    times.sort_by(f32::total_cmp);
    [0, times.len() / 2].map(|rank| times.get(rank).copied().unwrap_or(0.0))
}
