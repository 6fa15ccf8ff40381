//! The few scenes that the self-test draws.

use std::sync::Arc;

use anyhow::{Context, Result};
use glam::{Vec3, Vec4};
use renderer::still::{self, Pixel};
use renderer::{Camera, GpuEnvironment, GpuMesh, GpuScene, Renderer, View};
use scene::{Material, builtin};

const SIDE: u32 = 16;

/// A built-in mesh.
#[derive(Clone, Copy)]
pub enum Subject {
    /// A square in the plane z = 0.
    Tile,
    /// Of radius 1, about the origin.
    Sphere,
    Bowl,
}

/// All that one picture depends on.
#[derive(Clone)]
pub struct Setup {
    pub subject: Subject,
    pub material: Material,
    /// Whether the environment's radiance is 1 everywhere. Otherwise it is black.
    pub is_white: bool,
    pub view: View,
    pub camera: Camera,
}

pub struct Studio<'a> {
    renderer: &'a Renderer,
    /// One for each subject, so that its light cache's rays are traced once.
    scenes: Vec<(Arc<GpuMesh>, GpuScene)>,
    /// The black one and the white one.
    environments: [Arc<GpuEnvironment>; 2],
}

pub fn environment(renderer: &Renderer, name: &str) -> Result<Arc<GpuEnvironment>> {
    let picture = builtin::environment(name).with_context(|| format!("there is no environment `{name}`"))?;
    Ok(Arc::new(GpuEnvironment::new(&renderer.gpu, &picture, false)?))
}

/// An orthographic camera that sees a square of this side about `target`, from that direction.
pub fn looking_at(target: Vec3, from: Vec3, side: f32) -> Camera {
    Camera { eye: target + 5.0 * from, target, fov: 35.0, ortho: Some(side), roll: 0.0 }
}

impl<'a> Studio<'a> {
    pub fn new(renderer: &'a Renderer) -> Result<Self> {
        let environments = [environment(renderer, "none")?, environment(renderer, "white")?];
        let scene = |name: &str| {
            let mesh = builtin::shape(name).with_context(|| format!("there is no shape `{name}`"))?;
            let mesh = Arc::new(GpuMesh::new(&renderer.gpu, &mesh, &[Material::default()])?);
            Ok((mesh.clone(), GpuScene::new(mesh, environments[0].clone(), vec![Material::default()])))
        };
        let scenes = ["tile", "sphere", "bowl"].into_iter().map(scene).collect::<Result<_>>()?;
        Ok(Self { renderer, scenes, environments })
    }

    pub async fn draw<P: Pixel>(&mut self, setup: &Setup) -> Result<Vec<P>> {
        let (mesh, scene) = &mut self.scenes[setup.subject as usize];
        scene.set(mesh, &self.environments[usize::from(setup.is_white)], std::slice::from_ref(&setup.material));
        Ok(still::render(self.renderer, scene, &setup.view, setup.camera, [SIDE; 2], |_| true).await?.pixels)
    }

    /// The picture's mean radiance, with its coverage in w.
    pub async fn mean(&mut self, setup: &Setup) -> Result<Vec4> {
        Ok(self.draw::<[f32; 4]>(setup).await?.into_iter().map(Vec4::from).sum::<Vec4>() / (SIDE * SIDE) as f32)
    }
}
