//! `celadon bench`.

use std::fmt::Write;
use std::time::Instant;

use anyhow::{Result, bail};
use glam::Vec3;
use renderer::{Choice, Framing, GpuScene, MOST_SUNS, Model, Program, Renderer, Sun, View, gpu};
use serde_json::json;

use super::loading::{Loaded, load_scene};
use crate::benchmark::{self, summary};
use crate::cli::{Options, Usage};

const FURTHER_LIGHTS: usize = 4;

fn set_up(options: &Options) -> Result<(std::sync::Arc<Renderer>, GpuScene, View, Framing)> {
    let size = options.picture_size();
    let aspect = size[0] as f32 / size[1] as f32;
    let mut filling = false;
    let sheet = || {
        filling = true;
        scene::builtin::rippled_sheet(aspect)
    };
    let Loaded { renderer, scene, view, camera } = load_scene(options, 1, sheet, |_, _| Ok(()))?;
    let camera = if filling { benchmark::facing_the_sheet() } else { camera };
    Ok((renderer, scene, benchmark::plain(view), Framing::whole(camera, size)))
}

pub fn program(options: &Options) -> Result<Program> {
    let (renderer, mut scene, view, framing) = set_up(options)?;
    Ok(scene.program(&renderer, 0, &view, framing))
}

pub fn run(options: &Options, json: bool, per_light: bool, frames: u32) -> Result<String> {
    if options.model.is_some_and(Model::is_stochastic) {
        bail!(Usage("the reference is not a real-time model; choose another --model".into()));
    }
    if per_light && options.sun.len() + FURTHER_LIGHTS > MOST_SUNS {
        bail!(Usage(format!(
            "--per-light adds {FURTHER_LIGHTS} lights; give --sun at most {} times",
            MOST_SUNS - FURTHER_LIGHTS
        )));
    }
    let (renderer, mut scene, view, framing) = set_up(options)?;
    let (gpu, size) = (&renderer.gpu, options.picture_size());
    if size[0].max(size[1]) > gpu.device.limits().max_texture_dimension_2d {
        bail!(
            "this GPU draws at most {} pixels across; choose a smaller --size",
            gpu.device.limits().max_texture_dimension_2d
        );
    }
    let wanted = |model: &Model| {
        !model.is_stochastic() && (*model == Model::Gltf || options.model.is_none_or(|one| one == *model))
    };
    let models: Vec<Model> = Model::ALL.iter().copied().filter(wanted).collect();
    let mut views: Vec<View> = models.iter().map(|&model| View { model, ..view.clone() }).collect();
    if per_light {
        let sun =
            |index: usize| Sun { direction: Vec3::new(index as f32 - 1.5, 1.0, 2.0).normalize(), irradiance: 1.0 };
        views.extend_from_within(..);
        views[models.len()..].iter_mut().for_each(|view| view.suns.extend((0..FURTHER_LIGHTS).map(sun)));
    }

    // What is done once for a scene, and not for each frame.
    let mut once = Vec::new();
    if scene.possible(&view).needs_rays() {
        let start = Instant::now();
        scene.mesh().prepare_rays();
        once.push(("bvh_ms", "building the BVH", start.elapsed()));
    }
    if scene.pools() {
        let start = Instant::now();
        scene.mesh().prepare_curvature(gpu);
        once.push(("pooling_ms", "finding curvature", start.elapsed()));
    }
    once.extend(scene.settle_cache(&renderer, &view, framing).map(|took| ("cache_ms", "solving the cache", took)));

    let measured = pollster::block_on(benchmark::measure(&renderer, &mut scene, &views, framing, frames))?;
    let timestamps = measured.iter().all(|times| !times.shading.is_empty());
    if !timestamps {
        crate::terminal::warning(
            "this GPU gives no timestamps, so these are CPU times from submitting a pass to its end",
        );
    }
    let times: Vec<[f32; 2]> =
        measured.iter().map(|times| summary(if timestamps { &times.shading } else { &times.clocked[0] })).collect();

    let (adapter, clock) = (gpu::describe(&gpu.adapter), if timestamps { "gpu" } else { "cpu" });
    let baseline = times[models.iter().position(|&model| model == Model::Gltf).unwrap_or(0)][0];
    let mut report =
        json!({ "adapter": adapter, "clock": clock, "size": size, "frames": frames, "models": {}, "passes": {} });
    let mut table =
        format!("{adapter}\n{}×{}, {frames} frames each, {} time\n\n", size[0], size[1], clock.to_uppercase());
    write!(
        table,
        "{:18}{:>10}{:>11}{:>9}{}",
        "shading pass",
        "min ms",
        "median ms",
        "÷ gltf",
        if per_light { "  ms per light" } else { "" }
    )?;
    for (index, name) in models.iter().map(|model| model.name()).enumerate() {
        let [least, median] = times[index];
        report["models"][name] = json!({ "min_ms": least, "median_ms": median, "ratio": least / baseline });
        write!(table, "\n{name:18}{least:10.3}{median:11.3}{:9.2}", least / baseline)?;
        if let Some([lit, _]) = times.get(models.len() + index) {
            let each = (lit - least) / FURTHER_LIGHTS as f32;
            report["models"][name]["per_light_ms"] = each.into();
            write!(table, "{each:14.3}")?;
        }
    }
    let own = &measured[models.iter().position(|&model| model == view.model).unwrap_or(0)];
    table.push('\n');
    for (pass, [least, median]) in own.passes.iter().map(|(pass, times)| (pass, summary(times))) {
        report["passes"][pass] = json!({ "min_ms": least, "median_ms": median });
        write!(table, "\n{:18}{least:10.3}{median:11.3}", format!("{pass} pass"))?;
    }
    let [least, median] = summary(if timestamps { &own.frame } else { &own.clocked[1] });
    report["frame_ms"] = least.into();
    write!(table, "\n{:18}{least:10.3}{median:11.3}  with {}", "whole frame", view.model.name())?;
    for (key, name, took) in once {
        report[key] = (took.as_secs_f32() * 1e3).into();
        write!(table, "\n{name:18}{:10.3}  once, on the CPU", took.as_secs_f32() * 1e3)?;
    }
    Ok(if json { format!("{report:#}") } else { table })
}
