//! Writing the mesh in its materials as glTF, for `convert` and for the window.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use renderer::Renderer;
use renderer::bake::{Prepared, Progress};
use scene::gltf_export::{self, EXTENSIONS, Settings};
use scene::{Lamp, Material, Mesh, Up, files};

use crate::cli::Usage;
use crate::output::check_places;

/// What is to be written.
pub struct GltfOutput {
    pub path: PathBuf,
    /// The axis that the mesh's own file was taken to have up.
    pub up: Up,
    /// To write beside the mesh's own.
    pub lamps: Vec<Lamp>,
    pub settings: Settings,
}

impl GltfOutput {
    /// Fails for what would otherwise fail only after the work, or would replace one of the `inputs`.
    pub fn check<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        if !EXTENSIONS.contains(&files::extension(&self.path).as_str()) {
            bail!(Usage(format!("{}: the output must end in .glb or .gltf", self.path.display())));
        }
        check_places(std::slice::from_ref(&self.path), inputs)
    }

    /// Returns warnings.
    pub async fn write(
        &self,
        renderer: &Renderer,
        mesh: &Mesh,
        materials: &[Material],
        progress: Progress<'_>,
    ) -> Result<Vec<String>> {
        for ((name, _), material) in mesh.materials.iter().zip(materials) {
            if let Err(cause) = material.check() {
                bail!("{}: in \"{name}\", {cause}", self.path.display());
            }
        }
        let baking = renderer::bake::bake(renderer, mesh, materials, self.settings, progress);
        let Prepared { mesh, materials, baked, mut warnings } = renderer.gpu.guard_steps(baking).await??;
        if !progress(1.0) {
            return Err(renderer::Error::Cancelled.into());
        }
        warnings.extend(gltf_export::write(&self.path, mesh, self.up, &materials, &baked, &self.lamps, self.settings)?);
        Ok(warnings)
    }
}
