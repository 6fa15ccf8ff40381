//! Draws a mesh into a texture, and saves that: `cargo run -p renderer --example mesh [MESH [OUT.png]]`.

use std::sync::Arc;
use std::time::Duration;

use pollster::block_on;
use renderer::{Camera, Display, Framing, Gpu, GpuEnvironment, GpuMesh, GpuScene, Picture, Placement, Renderer, View};

const SIZE: [u32; 2] = [800, 600];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let mesh = match arguments.next() {
        Some(path) => scene::Mesh::open(path.as_ref())?,
        None => scene::builtin::opening_scene(),
    };
    let materials: Vec<_> = mesh.materials.iter().map(|(_, material)| material.clone()).collect();
    let studio = scene::builtin::environment("studio").ok_or("there is no studio")?;

    // The scene goes to the GPU once, and can then be drawn from any view.
    let renderer = Renderer::new(block_on(Gpu::open(&renderer::gpu::instance(None), None, None))?);
    let gpu = &renderer.gpu;
    let (mesh, environment) = (GpuMesh::new(gpu, &mesh, &materials)?, GpuEnvironment::new(gpu, &studio, false)?);
    let mut scene = GpuScene::new(Arc::new(mesh), Arc::new(environment), materials);

    let view = View::default();
    let camera = Camera::placed(Placement::default(), scene.mesh().bounds, 4.0 / 3.0).ok_or("there is no camera")?;
    let (mut picture, display) = (Picture::default(), Display::new(gpu, SIZE, renderer::DISPLAY));
    picture.aim(&scene, &view, Framing::whole(camera, SIZE));
    while block_on(picture.advance(&renderer, &mut scene, view.samples, Duration::from_millis(100)))? {}
    picture.compose(&renderer, &scene, &view, &display);

    let path = arguments.next().unwrap_or("celadon-mesh.png".into());
    std::fs::write(&path, scene::picture_file::png(&block_on(gpu.read(&display.view, SIZE).wait(gpu))?, SIZE)?)?;
    println!("wrote {}", path.display());
    Ok(())
}
