//! Rendering a picture, a turntable or a sheet of test tiles into files, for `render` and for the window.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use renderer::bake::Progress;
use renderer::still::{self, Pixel, Still};
use renderer::{Camera, GpuScene, Renderer, View};
use scene::picture_file::Animation;
use scene::{files, picture_file};

use crate::cli::Usage;
use crate::tiles::{Series, Sheet};

pub const EXTENSIONS: [&str; 4] = ["png", "exr", "gif", "apng"];
pub const MOST_FRAMES: u32 = 9999;

/// What is to be written.
#[derive(Clone)]
pub struct Output {
    pub path: PathBuf,
    pub size: [u32; 2],
    /// How many frames the camera takes to go once round, if it does.
    pub turntable: Option<u32>,
    /// What varies across and down, if it is a sheet of test tiles.
    pub tiles: Vec<Series>,
}

/// What a comparison came to: its error, and the noise in that.
pub type Measured = (Option<f32>, Option<f32>);

/// Fails if any of these files cannot be written, or is one of the `inputs`.
pub fn check_places<'a>(outputs: &[PathBuf], inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let inputs: Vec<PathBuf> = inputs.into_iter().map(files::canonical).collect();
    for path in outputs {
        let has_folder = platform::disk::status(files::folder(path)).is_ok_and(|own| own.is_folder);
        ensure!(has_folder, "{}: its folder does not exist; make it first", path.display());
        if inputs.contains(&files::canonical(path)) {
            bail!(Usage(format!("{}: this is also an input; choose another output", path.display())));
        }
        files::check_writable(path)?;
    }
    Ok(())
}

impl Output {
    fn is_loop(&self) -> bool {
        matches!(files::extension(&self.path).as_str(), "gif" | "apng")
    }

    /// Every file that it is written to.
    pub fn paths(&self) -> Vec<PathBuf> {
        let Some(frames) = self.turntable.filter(|_| !self.is_loop()) else { return vec![self.path.clone()] };
        let numbered = |frame: u32| {
            let mut name = self.path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{frame:04}"));
            self.path.with_file_name(name).with_added_extension(self.path.extension().unwrap_or_default())
        };
        (1..=frames).map(numbered).collect()
    }

    /// Fails for what would otherwise fail only after the work, or would replace one of the `inputs`.
    pub fn check<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        let path = self.path.display();
        if !EXTENSIONS.contains(&files::extension(&self.path).as_str()) || (self.is_loop() && self.turntable.is_none())
        {
            bail!(Usage(format!("{path}: the output must end in .png or .exr, or for a turntable in .gif or .apng")));
        }
        match self.sheet() {
            Some(_) if self.tiles.len() > 2 => {
                bail!(Usage("--vary is given more than twice; a sheet has two sides".into()))
            }
            Some(_) if files::extension(&self.path) != "png" => {
                bail!(Usage(format!("{path}: test tiles must end in .png")))
            }
            Some(sheet) if sheet.tile_size().is_none() => {
                bail!(Usage(format!("{path}: there is no room for so many tiles; use fewer, or a larger size")))
            }
            _ => check_places(&self.paths(), inputs),
        }
    }

    fn sheet(&self) -> Option<Sheet<'_>> {
        (!self.tiles.is_empty()).then(|| Sheet::new(&self.tiles, self.size))
    }

    /// The camera, moved so that a mesh of these bounds fills each test tile if there are any.
    pub fn framed(&self, camera: Camera, bounds: [glam::Vec3; 2]) -> Camera {
        let size = self.sheet().and_then(|sheet| sheet.tile_size());
        size.map_or(camera, |[width, height]| camera.framed(bounds, width as f32 / height as f32))
    }

    /// `progress` is told the share that is done, and says whether to go on. A turntable measures its first frame,
    /// and replaces earlier files only once it is whole.
    pub async fn write(
        &self,
        renderer: &Renderer,
        scene: &mut GpuScene,
        (view, camera): (&View, Camera),
        progress: Progress<'_>,
    ) -> Result<Measured> {
        let (size, frames) = (self.size, self.turntable.unwrap_or(1));
        let mut film = Film { renderer, scene, view, camera, size, frames, turns: true, progress, measured: None };
        if let Some(sheet) = self.sheet() {
            let materials = film.scene.materials().to_vec();
            (film.size, film.frames, film.turns) = (sheet.tile_size().unwrap_or(size), sheet.count(), false);
            let mut pixels = sheet.labelled();
            for number in 0..sheet.count() {
                film.scene.set_materials(&sheet.materials(number, &materials)?);
                sheet.paste(number, &film.draw(number).await?, &mut pixels);
            }
            files::write_atomically(&self.path, &picture_file::png(&pixels, size)?)?;
            return Ok(film.measured.unwrap_or_default());
        }
        let mut batch = files::Batch::default();
        for (frame, path) in (0..).zip(self.paths()) {
            let file = match files::extension(&path).as_str() {
                kind @ ("gif" | "apng") => film.animate(kind == "gif").await?,
                "exr" => picture_file::exr(&film.draw(frame).await?, size.map(|side| side as usize))?,
                _ => picture_file::png(&film.draw(frame).await?, size)?,
            };
            batch.add(&path, &file)?;
        }
        batch.commit()?;
        Ok(film.measured.unwrap_or_default())
    }
}

/// The frames of one output.
struct Film<'a> {
    renderer: &'a Renderer,
    scene: &'a mut GpuScene,
    view: &'a View,
    camera: Camera,
    size: [u32; 2],
    frames: u32,
    /// Whether the camera goes round from one to the next.
    turns: bool,
    progress: Progress<'a>,
    measured: Option<Measured>,
}

impl Film<'_> {
    async fn animate(&mut self, is_gif: bool) -> Result<Vec<u8>> {
        let (mut file, size) = (Vec::new(), self.size);
        let mut animation =
            if is_gif { Animation::gif(&mut file, size) } else { Animation::apng(&mut file, size, self.frames) }?;
        for frame in 0..self.frames {
            animation.add(&self.draw(frame).await?)?;
        }
        animation.finish()?;
        Ok(file)
    }

    async fn draw<P: Pixel>(&mut self, frame: u32) -> Result<Vec<P>> {
        let share = |within: f32| (frame as f32 + within) / self.frames as f32;
        let camera = if frame == 0 || !self.turns { self.camera } else { self.camera.turned(share(0.0)) };
        let progress = |within: f32| (self.progress)(share(within));
        let Still { pixels, error, noise } =
            still::render(self.renderer, self.scene, self.view, camera, self.size, progress).await?;
        self.measured.get_or_insert((error, noise));
        Ok(pixels)
    }
}
