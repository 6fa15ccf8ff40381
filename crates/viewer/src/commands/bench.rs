//! `celadon bench`: models take turns drawing the same frame, so that a drifting clock treats them alike.

use std::fmt::Write;
use std::time::Duration;

use anyhow::{Result, bail};
use clap::ValueEnum;
use glam::Vec3;
use serde_json::json;

use crate::camera::Camera;
use crate::cli::{Options, Usage};
use crate::gpu;
use crate::inputs::{self, Inputs};
use crate::model::Model;
use crate::render::{Layer, Renderer, Shot, Stage, Timer, compose};
use crate::view::{self, Compare, MOST_SUNS, MatchColor, Sun, View};

const WARM_UP: u32 = 2;
const FURTHER_LIGHTS: usize = 4;

fn set_up(options: &Options) -> Result<(Renderer, Stage, View, Camera)> {
    let size = options.picture_size();
    let aspect = size[0] as f32 / size[1] as f32;
    // Resolving samples costs every model the same, and would only blur the ratios. A matched colour would be baked
    // into the asset, and so costs a model nothing.
    let view = View { msaa: false, compare: Compare::Off, match_color: MatchColor::Never, ..options.view(1)? };
    let filling = Inputs::new(options)?.mesh.is_none();
    let mesh = |inputs: &Inputs| {
        if filling { Ok(scene::builtin::rippled_sheet(aspect)) } else { inputs::mesh(inputs.mesh.as_ref()) }
    };
    let (renderer, stage) = super::set_stage(options, mesh)?;
    let camera = match filling {
        true => Camera { eye: Vec3::Z * 2.0, target: Vec3::ZERO, fov: 2.0 * 0.5f32.atan().to_degrees(), ortho: None },
        false => Camera::new(options, stage.mesh().bounds, aspect)?,
    };
    Ok((renderer, stage, view, camera))
}

pub fn shader(options: &Options) -> Result<String> {
    let (renderer, mut stage, view, camera) = set_up(options)?;
    let (program, ..) = stage.program(&renderer, 0, &Shot::new(&view, view.model, camera, options.picture_size()));
    Ok(program.to_json().to_string())
}

/// The least and the median.
fn summary(times: &[f32]) -> [f32; 2] {
    let mut times = times.to_vec();
    times.sort_by(f32::total_cmp);
    [0, times.len() / 2].map(|rank| times.get(rank).copied().unwrap_or(0.0))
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
    let (renderer, mut stage, view, camera) = set_up(options)?;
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
    let models: Vec<Model> = Model::value_variants().iter().copied().filter(wanted).collect();
    let mut shots: Vec<Shot> = models.iter().map(|&model| Shot::new(&view, model, camera, size)).collect();
    if per_light {
        let sun =
            |index: usize| Sun { direction: Vec3::new(index as f32 - 1.5, 1.0, 2.0).normalize(), irradiance: 1.0 };
        shots.extend_from_within(..);
        shots[models.len()..].iter_mut().for_each(|shot| shot.suns.extend((0..FURTHER_LIGHTS).map(sun)));
    }

    let (mut timer, target) = (Timer::new(gpu), gpu.target(size, compose::DISPLAY, 1));
    let mut layer = [Layer::new(gpu, &stage, shots[0].clone())];
    let (mut shading, mut clocked, mut composing) =
        (vec![Vec::new(); shots.len()], vec![Vec::new(); shots.len()], Vec::new());
    for (frame, (index, shot)) in
        (0..WARM_UP + frames).flat_map(|frame| shots.iter().enumerate().map(move |shot| (frame, shot)))
    {
        layer[0].aim(gpu, &stage, shot.clone());
        layer[0].restart();
        let mut clock = 0.0;
        while !layer[0].is_done(1) {
            clock += layer[0].advance(&renderer, &mut stage, &mut timer, 1, Duration::ZERO)?.as_secs_f32() * 1e3;
        }
        if index == 0 {
            let mut encoder = gpu.encoder();
            renderer.compose(&mut encoder, &mut timer, &stage, &view, &layer, &target);
            gpu.submit(encoder);
        }
        let timings = timer.finish(gpu);
        gpu.finish()?;
        if frame >= WARM_UP {
            clocked[index].push(clock);
            for (pass, time) in timings.and_then(|timings| timings.poll(gpu)).unwrap_or_default() {
                if pass == "compose" { composing.push(time) } else { shading[index].push(time) }
            }
        }
    }
    let timestamps = shading.iter().all(|times| !times.is_empty());
    if !timestamps {
        eprintln!("warning: this GPU gives no timestamps, so these are CPU times from submitting a pass to its end");
    }
    let times: Vec<[f32; 2]> = if timestamps { shading } else { clocked }.iter().map(|times| summary(times)).collect();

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
    for (index, name) in models.iter().map(view::name).enumerate() {
        let [least, median] = times[index];
        report["models"][&name] = json!({ "min_ms": least, "median_ms": median, "ratio": least / baseline });
        write!(table, "\n{name:18}{least:10.3}{median:11.3}{:9.2}", least / baseline)?;
        if let Some([lit, _]) = times.get(models.len() + index) {
            let each = (lit - least) / FURTHER_LIGHTS as f32;
            report["models"][&name]["per_light_ms"] = each.into();
            write!(table, "{each:14.3}")?;
        }
    }
    if !composing.is_empty() {
        let [least, median] = summary(&composing);
        report["passes"]["compose"] = json!({ "min_ms": least, "median_ms": median });
        write!(table, "\n\n{:18}{least:10.3}{median:11.3}", "compose pass")?;
    }
    Ok(if json { format!("{report:#}") } else { table })
}
