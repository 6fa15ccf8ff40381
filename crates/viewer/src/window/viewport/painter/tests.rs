//! The painter with no thread of its own, nor any for the light cache.

use glam::{Vec2, Vec3};
use renderer::{Camera, Gpu, GpuEnvironment, GpuMesh, Ground, Lighting, Placement, gpu, still};
use scene::builtin;

use super::super::uploads::Shared;
use super::*;

const SIZE: [u32; 2] = [48, 32];

struct Easel {
    renderer: Arc<Renderer>,
    painter: Worker<Painter>,
    request: Request,
    asked: u64,
}

impl Easel {
    fn new(view: View) -> Self {
        let renderer =
            Arc::new(Renderer::new(pollster::block_on(Gpu::open(&gpu::instance(None), None, None)).unwrap()));
        let (mesh, white) = (builtin::shape("bowl").unwrap(), builtin::environment("white").unwrap());
        let request = Request {
            mesh: Shared(Arc::new(GpuMesh::new(&renderer.gpu, &mesh, &[Material::default()]).unwrap())),
            environment: Shared(Arc::new(GpuEnvironment::new(&renderer.gpu, &white, false).unwrap())),
            materials: vec![mesh.materials[0].1.clone()],
            selected: 0,
            view,
            camera: Camera::placed(Placement::default(), mesh.bounds(), 1.5).unwrap(),
            size: SIZE,
            dragging: false,
            continuous: false,
            thorough: true,
        };
        let painter = Worker::start_quietly(Driver::Owner, Painter::new(renderer.clone(), Driver::Owner));
        Self { renderer, painter, request, asked: 0 }
    }

    /// Asks for the request as it is now, and steps until an answer to that has the wanted status.
    fn paint_until(&mut self, is_wanted: impl Fn(&Status) -> bool) -> Status {
        self.asked += 1;
        self.painter.ask((self.asked, self.request.clone()));
        loop {
            self.renderer.gpu.check().unwrap();
            match self.painter.answer() {
                Some(painted) if painted.request == self.asked && is_wanted(&painted.status) => return painted.status,
                _ => std::thread::sleep(POLL_INTERVAL),
            }
        }
    }

    /// The largest difference, in steps of 8 bits, between the settled picture and a still with this lighting.
    fn settled_against(&mut self, lighting: Lighting) -> u8 {
        let (display, gpu) = (self.paint_until(|status| status.settled).picture.unwrap(), &self.renderer.gpu);
        let shown: Vec<u8> = pollster::block_on(gpu.read(&display.view, SIZE).wait(gpu)).unwrap();
        let Request { mesh, environment, materials, view, camera, .. } = self.request.clone();
        let (mut scene, view) =
            (GpuScene::new(mesh.0, environment.0, materials), View { lighting, refines: false, ..view });
        let still =
            pollster::block_on(still::render::<[u8; 4]>(&self.renderer, &mut scene, &view, camera, SIZE, |_| true))
                .unwrap();
        shown.iter().zip(still.pixels.as_flattened()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
    }
}

fn refining() -> View {
    let ground = Ground::Matte(Vec3::splat(0.5));
    View { lighting: Lighting::Realtime, refines: true, denoise: true, samples: 16, ground, ..View::default() }
}

#[test]
fn stepped_by_hand_it_previews_a_drag_and_settles_into_the_traced_picture() {
    let mut easel = Easel::new(refining());
    easel.request.dragging = true;
    for _ in 0..3 {
        easel.request.camera.orbit(Vec2::splat(0.1));
        assert!(easel.paint_until(|_| true).picture.is_some());
    }
    easel.request.dragging = false;
    assert!(easel.settled_against(Lighting::Traced) <= 1);
    // The traced picture is blended into the real-time one, which must come back whole.
    easel.request.view.denoise = false;
    assert!(easel.settled_against(Lighting::Traced) <= 1);
    easel.request.view.refines = false;
    assert!(easel.settled_against(Lighting::Realtime) <= 2 && easel.settled_against(Lighting::Traced) > 8);
}
