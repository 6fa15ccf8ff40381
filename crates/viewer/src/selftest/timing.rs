//! The self-test's use of the benchmark: its headline ratios, and whether the GPU's timestamps can be believed.

use std::sync::Arc;

use anyhow::Result;
use renderer::stepping::pause;
use renderer::{Framing, GpuMesh, GpuScene, Model, Renderer, Route, View};
use scene::{Material, builtin};

use super::checks::taking;
use super::report::{Line, Outcome, Report, Speed};
use super::studio;
use crate::benchmark::{self, Times, summary};

const FRAMES: u32 = 9;
pub const NAMES: [&str; 2] = [
    "timestamps: a pass takes no longer than the CPU's clock saw",
    "timestamps: a sixteenth of the pixels takes less time",
];

fn least(times: &[f32]) -> f32 {
    summary(times)[0]
}

/// The two checks, from the times of a large picture and of one with a sixteenth of its pixels.
fn judge(large: &Times, small: &Times) -> [Outcome; 2] {
    if large.shading.is_empty() || small.shading.is_empty() {
        return [(); 2].map(|()| Outcome::Absent("this GPU gives none".into()));
    }
    let (own, clocked, smaller) = (least(&large.shading), least(&large.clocked[0]), least(&small.shading));
    [
        Outcome::Judged(own <= 1.1 * clocked + 0.1, format!("{own:.3} ms of {clocked:.3} ms")),
        Outcome::Judged(smaller < own, format!("{smaller:.3} ms against {own:.3} ms")),
    ]
}

pub async fn add_to(report: &mut Report, renderer: &Renderer) -> Result<()> {
    let size = if renderer.gpu.is_software() { [640, 360] } else { [1920, 1080] };
    let (mesh, sky) = (builtin::rippled_sheet(16.0 / 9.0), studio::environment(renderer, "sky")?);
    let mesh = Arc::new(GpuMesh::new(&renderer.gpu, &mesh, &[Material::default()])?);
    let views = [Model::Celadon, Model::Gltf].map(|model| benchmark::plain(View { model, ..View::default() }));
    let (mesh, sky, views) = (&mesh, &sky, &views);
    let measure = |material: Material, size: [u32; 2]| async move {
        let scene = &mut GpuScene::new(mesh.clone(), sky.clone(), vec![material]);
        benchmark::measure(renderer, scene, views, Framing::whole(benchmark::facing_the_sheet(), size), FRAMES).await
    };
    let small = measure(Material::default(), size.map(|side| side / 4)).await?;
    let materials = [
        ("one coat", Material::default()),
        ("one coat with a roughness map", taking(Route::Coat)),
        ("two coats", taking(Route::Collapsed)),
        ("two coats with a roughness map", taking(Route::Tabulated)),
    ];
    for (material, own) in materials {
        pause().await;
        let times = measure(own, size).await?;
        if report.speeds.is_empty() {
            let judged = NAMES.into_iter().zip(judge(&times[0], &small[0]));
            report.lines.extend(judged.map(|(name, outcome)| Line { name: name.into(), outcome }));
        }
        let has_timestamps = times.iter().all(|times| !times.shading.is_empty());
        let ms = [0, 1].map(|view| least(if has_timestamps { &times[view].shading } else { &times[view].clocked[0] }));
        report.speeds.push(Speed { material, size, has_timestamps, ms });
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timestamps_that_run_fast_or_stand_still_are_wrong_and_absent_ones_are_not() {
        let times =
            |shading: &[f32]| Times { shading: shading.into(), clocked: [vec![5.0], vec![]], ..Times::default() };
        let wrong =
            |large: &[f32], small: &[f32]| judge(&times(large), &times(small)).map(|outcome| outcome.is_wrong());
        assert_eq!(wrong(&[4.0], &[0.3]), [false, false]);
        assert_eq!(wrong(&[160.0], &[12.0]), [true, false]);
        assert_eq!(wrong(&[0.01], &[0.01]), [false, true]);
        assert_eq!(wrong(&[], &[]), [false, false]);
    }
}
