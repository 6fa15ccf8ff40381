//! Loading the scene that a command draws.

use std::sync::Arc;

use anyhow::{Context, Result};
use renderer::{GpuMesh, GpuScene, Renderer};
use scene::{Material, Mesh};

use crate::cli::Options;
use crate::inputs::{self, Inputs};
use crate::kept;

/// Reads everything that the options name, and puts it on the GPU. The mesh is read while the environment is filtered.
/// `stand_in` is the mesh if they name none. `accept` may refuse what was read, before the GPU is given it.
pub(crate) fn load_scene(
    options: &Options,
    stand_in: impl FnOnce() -> Mesh + Send,
    accept: impl FnOnce(&Mesh, &[Material]) -> Result<()>,
) -> Result<(Arc<Renderer>, GpuScene)> {
    let inputs = Inputs::new(options)?;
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
    let mesh = GpuMesh::new(&renderer.gpu, &mesh, &materials).context(name)?;
    let view = options.view(1)?;
    let mut models: Vec<_> = view.sides().iter().map(|side| side.0).collect();
    models.dedup();
    models.into_iter().for_each(|model| inputs::report_unshown(&materials, model));
    if let Some(error) = mesh.check_tracing().err().filter(|_| view.needs_rays()) {
        inputs::report(inputs.mesh.as_ref(), &[error.to_string()]);
    }
    Ok((renderer, GpuScene::new(Arc::new(mesh), environment, materials)))
}
