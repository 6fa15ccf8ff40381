//! What `celadon batch` keeps from one command to the next: the device with its pipelines, and prefiltered
//! environments.

use std::sync::Arc;

use anyhow::Result;
use parking_lot::Mutex;
use renderer::{GpuEnvironment, Renderer};

use crate::cli::GpuChoice;

const ENVIRONMENTS: usize = 8;

#[derive(Default)]
struct Kept {
    renderer: Option<(GpuChoice, Arc<Renderer>)>,
    /// Each with its texels and its `split_sum`, the latest first.
    environments: Vec<(Vec<[f32; 3]>, bool, Arc<GpuEnvironment>)>,
}

/// Outside a batch it is `None`, so that a command drops its device as it ends.
static KEPT: Mutex<Option<Kept>> = Mutex::new(None);

/// Starts or stops keeping things.
pub fn keep(is_on: bool) {
    *KEPT.lock() = is_on.then(Kept::default);
}

pub fn renderer(choice: &GpuChoice) -> Result<Arc<Renderer>> {
    let known = KEPT.lock().as_ref().and_then(|kept| kept.renderer.clone());
    if let Some((_, renderer)) = known.filter(|(known, _)| known == choice) {
        return Ok(renderer);
    }
    let renderer = Arc::new(choice.headless_renderer()?);
    if let Some(kept) = &mut *KEPT.lock() {
        *kept = Kept { renderer: Some((choice.clone(), renderer.clone())), environments: Vec::new() };
    }
    Ok(renderer)
}

/// `renderer` must be the latest that [`renderer()`] gave.
pub fn environment(renderer: &Renderer, image: scene::Environment, split_sum: bool) -> Result<Arc<GpuEnvironment>> {
    let is_same = |(texels, split, _): &&(_, _, _)| (texels, *split) == (&image.texels, split_sum);
    if let Some((.., known)) = KEPT.lock().as_ref().and_then(|kept| kept.environments.iter().find(is_same)) {
        return Ok(known.clone());
    }
    let environment = Arc::new(GpuEnvironment::new(&renderer.gpu, &image, split_sum)?);
    if let Some(kept) = &mut *KEPT.lock() {
        kept.environments.truncate(ENVIRONMENTS - 1);
        kept.environments.insert(0, (image.texels, split_sum, environment.clone()));
    }
    Ok(environment)
}
