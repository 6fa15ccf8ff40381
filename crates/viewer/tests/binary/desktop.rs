//! The real window under Xvfb, driven by xdotool. Every wait is for a condition, never for a time.

use std::path::PathBuf;
use std::process::Command;
use std::rc::Rc;
use std::time::{Duration, Instant};

use testkit::desktop::{Desktop, Process};

use crate::Scratch;

pub const SCREEN: [usize; 2] = [1000, 640];
/// Where things are with one material of one untextured coat.
pub const IOR_SLIDER: [u32; 2] = [215, 79];
const MESH: [u32; 2] = [690, 320];
/// On the mesh, clear of any question.
const ABOVE_QUESTIONS: [u32; 2] = [690, 200];
/// A bare part of the side panel, and its grey while no question dims it.
const PANEL: ([u32; 2], [u8; 3]) = ([4, 600], [27; 3]);

pub struct Window {
    pub app: Process,
    pub desktop: Desktop,
    pub scratch: Rc<Scratch>,
    pub id: String,
    /// Pixels to a point. The places that the methods take are in points.
    scale: f32,
    stderr: tempfile::NamedTempFile,
}

#[track_caller]
pub fn wait_for(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(90), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(200));
    }
}

impl Window {
    pub fn open(scratch: &Rc<Scratch>, words: &str) -> Self {
        Self::open_with(scratch, scratch.command(words))
    }

    pub fn open_with(scratch: &Rc<Scratch>, app: Command) -> Self {
        Self::open_scaled(scratch, app, 1.0)
    }

    /// Returns once the mesh shows.
    pub fn open_scaled(scratch: &Rc<Scratch>, mut app: Command, scale: f32) -> Self {
        let desktop = Desktop::start(SCREEN.map(|side| (side as f32 * scale) as usize)).unwrap();
        let stderr = tempfile::NamedTempFile::new().unwrap();
        let app = desktop.open(app.stderr(stderr.reopen().unwrap()), scale).unwrap();
        let mut window = Self { app, desktop, scratch: scratch.clone(), id: String::new(), scale, stderr };
        wait_for("the window", || !window.xdo("search --onlyvisible --name Celadon").is_empty());
        window.id = window.xdo("search --onlyvisible --name Celadon");
        window.xdo(&format!("windowfocus {}", window.id));
        wait_for("the mesh", || window.pixel(ABOVE_QUESTIONS).into_iter().max() > Some(50));
        window
    }

    pub fn xdo(&self, words: &str) -> String {
        self.desktop.xdo(words).unwrap()
    }

    pub fn title(&self) -> String {
        self.xdo(&format!("getwindowname {}", self.id))
    }

    pub fn is_edited(&self) -> bool {
        self.title().ends_with(" * - Celadon")
    }

    pub fn stderr(&self) -> String {
        std::fs::read_to_string(self.stderr.path()).unwrap()
    }

    fn in_pixels(&self, place: [u32; 2]) -> [u32; 2] {
        place.map(|points| (points as f32 * self.scale) as u32)
    }

    pub fn pixel(&self, place: [u32; 2]) -> [u8; 3] {
        let [x, y] = self.in_pixels(place);
        self.desktop.row(y).unwrap()[x as usize]
    }

    pub fn color(&self) -> [u8; 3] {
        self.pixel(MESH)
    }

    pub fn shows(&self, color: [u8; 3], tolerance: u8) -> bool {
        self.color().into_iter().zip(color).all(|(seen, wanted)| seen.abs_diff(wanted) <= tolerance)
    }

    pub fn is_asking(&self) -> bool {
        self.pixel(PANEL.0) != PANEL.1
    }

    /// Waits for a question, answers it with a key, and waits for it to go.
    #[track_caller]
    pub fn answer(&self, key: &str) {
        wait_for("a question", || self.is_asking());
        self.xdo(&format!("key {key}"));
        wait_for("the question to go", || !self.is_asking());
    }

    /// What `celadon render` gives at the middle of the mesh.
    pub fn rendered(&self, words: &str) -> [u8; 3] {
        self.scratch.run(&format!("render -o check.png --size 65x65 {words}"));
        image::open(self.scratch.path("check.png")).unwrap().into_rgb8()[(32, 32)].0
    }

    /// Presses a slider where its value is not, and holds the button down.
    #[track_caller]
    pub fn press(&self, place: [u32; 2]) {
        let [x, y] = self.in_pixels(place);
        self.xdo(&format!("mousemove {x} {y} sleep 0.3 mousedown 1"));
        wait_for("the edit", || self.is_edited());
    }

    pub fn click(&self, place: [u32; 2]) {
        let [x, y] = self.in_pixels(place);
        self.xdo(&format!("mousemove {x} {y} sleep 0.3 click 1 sleep 0.3"));
    }

    /// Answers the question for a path, which stands in for the system's dialog.
    #[track_caller]
    pub fn type_path(&self, path: &str) {
        self.xdo(&format!("key ctrl+a type {path}"));
        self.answer("Return");
    }

    /// Raises the top coat's η from 1 to over 2, with its slider.
    #[track_caller]
    pub fn edit(&self, slider: [u32; 2]) {
        self.press(slider);
        self.xdo("mouseup 1");
    }

    /// The files of unsaved edits, from every window in this folder.
    pub fn recovery_files(&self) -> Vec<PathBuf> {
        let folders = std::fs::read_dir(self.scratch.path("state/celadon/unsaved")).into_iter().flatten().flatten();
        folders.map(|folder| folder.path().join("edits.toml")).filter(|file| file.exists()).collect()
    }

    pub fn has_ended_well(&mut self) -> bool {
        self.app.0.try_wait().unwrap().is_some_and(|status| status.success())
    }
}
