//! The built binary, from outside. These need a GPU or lavapipe, and fail without one.
#![allow(clippy::unwrap_used)]

#[cfg(target_os = "linux")]
mod artist;
mod baking;
mod brdf;
mod commands;
mod convert;
#[cfg(target_os = "linux")]
mod desktop;
#[cfg(target_os = "linux")]
mod discrete_gpu;
mod edited_gltf;
mod export;
#[cfg(target_os = "linux")]
mod failing_gpu;
mod filtering;
mod finishes;
mod glaze;
mod lamps;
#[cfg(target_os = "linux")]
mod lost_work;
#[cfg(target_os = "linux")]
mod opengl;
mod pictures;
mod piece;
mod published;
mod realtime;
mod reflections;
mod saved_scene;
mod see_through;
mod selftest;
mod staging;
mod sweep;
mod tabulated;
mod traced;
#[cfg(target_os = "linux")]
mod window;

use std::process::Output;

use glam::{Vec3, Vec4};
use testkit::Viewer;

const SPHERE: &str = "--shape sphere --ortho 2 --eye 0,0,5 --size 48x48";
/// A square that fills the picture, with its texture coordinates from 0 to 1.
const SQUARE: &str = "--shape tile --ortho 2 --eye 0,0,5 --target 0,0,0 --size 24x24";

/// A [`Viewer`] whose failures fail the test.
struct Scratch(Viewer);

impl std::ops::Deref for Scratch {
    type Target = Viewer;

    fn deref(&self) -> &Viewer {
        &self.0
    }
}

impl Scratch {
    fn new() -> Self {
        let mut viewer = Viewer::new(env!("CARGO_BIN_EXE_celadon")).unwrap();
        viewer.is_for_tests = true;
        Self(viewer)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        self.0.write(name, contents).unwrap();
    }

    #[cfg(target_os = "linux")]
    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The binary on the `failing-gpu` driver, which poses as a discrete GPU.
    #[cfg(target_os = "linux")]
    fn on_test_driver(&self, words: &str) -> std::process::Command {
        testkit::driver::command(self, words).unwrap()
    }

    fn attempt(&self, words: &str) -> Output {
        self.command(words).output().unwrap()
    }

    #[track_caller]
    fn run(&self, words: &str) -> String {
        self.0.run(words).unwrap()
    }

    #[track_caller]
    fn evaluate(&self, options: &str, header: &str, rows: impl IntoIterator<Item = String>) -> Vec<[Vec3; 2]> {
        self.0.evaluate(options, header, &rows.into_iter().collect::<Vec<_>>()).unwrap()
    }

    #[track_caller]
    fn render(&self, options: &str) -> Vec<Vec<Vec4>> {
        self.0.render(options).unwrap()
    }

    /// A picture's mean, with coverage in w.
    #[track_caller]
    fn mean(&self, options: &str) -> Vec4 {
        let pixels = self.render(options).concat();
        pixels.iter().sum::<Vec4>() / pixels.len() as f32
    }

    /// Writes one of the published scenes, and returns its options.
    fn scene(&self, name: &str) -> String {
        testkit::scenes::write(self, name).unwrap()
    }

    /// The pixels well inside a sphere, which must be there: a furnace is white without it too.
    fn sphere(&self, options: &str) -> Vec<Vec3> {
        Self::inside(&self.render(&format!("{SPHERE} {options}")), options)
    }

    fn inside(rows: &[Vec<Vec4>], options: &str) -> Vec<Vec3> {
        let inside = |index: &usize| {
            [index % 48, index / 48].map(|n| (n as f32 - 23.5).powi(2)).iter().sum::<f32>() < 22.0 * 22.0
        };
        let pixels: Vec<Vec4> = (0..48 * 48).filter(inside).map(|index| rows[index / 48][index % 48]).collect();
        assert!(pixels.iter().all(|pixel| pixel.w > 0.999), "{options} leaves holes in the sphere");
        pixels.into_iter().map(Vec4::truncate).collect()
    }
}
