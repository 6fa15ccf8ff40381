//! Loading the scene that a command draws.

use std::sync::Arc;

use anyhow::{Context, Result};
use renderer::{Camera, GpuMesh, GpuScene, Renderer, View};
use scene::{Material, Mesh};

use crate::cli::{Lamps, Options};
use crate::inputs::{self, Inputs};
use crate::{exposure, kept};

/// A scene, and how the options have it seen.
pub(crate) struct Loaded {
    pub renderer: Arc<Renderer>,
    pub scene: GpuScene,
    pub view: View,
    pub camera: Camera,
}

/// Reads everything that the options name, and puts it on the GPU. The mesh is read while the environment is filtered.
/// `stand_in` is the mesh if they name none. `accept` may refuse what was read, before the GPU is given it.
/// `samples` is the command's own default.
pub(crate) fn load_scene(
    options: &Options,
    samples: u32,
    stand_in: impl FnOnce() -> Mesh + Send,
    accept: impl FnOnce(&Mesh, &[Material]) -> Result<()>,
) -> Result<Loaded> {
    let (inputs, mut view) = (Inputs::new(options)?, options.view(samples)?);
    let light = || {
        let environment = inputs::environment(&inputs.environment)?;
        inputs::report(Some(&inputs.environment), &environment.warnings);
        let renderer = kept::renderer(&options.gpu)?;
        anyhow::Ok((kept::environment(&renderer, environment, options.split_sum)?, renderer))
    };
    let (assigned, lit) = rayon::join(|| inputs.read(options, stand_in), light);
    let ((mesh, materials), (environment, renderer)) = (assigned?, lit?);
    accept(&mesh, &materials)?;
    let name = inputs.mesh.as_ref().map(inputs::Named::label).unwrap_or_default();
    if options.lamps == Some(Lamps::File) {
        view.lamps.extend(&mesh.lamps);
        view.exposure = options.exposure.unwrap_or_else(|| exposure::suited(&mesh, &inputs.environment));
    }
    let uploaded = GpuMesh::new(&renderer.gpu, &mesh, &materials).context(name)?;
    let (camera, mesh) = (options.camera(&mesh, uploaded.bounds)?, uploaded);
    let mut models: Vec<_> = view.sides().iter().map(|side| side.0).collect();
    models.dedup();
    models.into_iter().for_each(|model| inputs::report_unshown(&materials, model));
    if let Some(error) = mesh.check_tracing().err().filter(|_| view.needs_rays()) {
        inputs::report(inputs.mesh.as_ref(), &[error.to_string()]);
    }
    Ok(Loaded { renderer, scene: GpuScene::new(Arc::new(mesh), environment, materials), view, camera })
}
