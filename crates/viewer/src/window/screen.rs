//! The window's surface, and painting egui onto it.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use renderer::gpu::{self, Completion, Guarded};
use renderer::{CopyPass, Display, Gpu, stepping};
use wgpu::CurrentSurfaceTexture;

use super::host::{Canvas, Input};
use super::panels::style;
use super::timing::Timing;
use crate::cli::GpuChoice;

/// The scene's picture, and the place that the interface leaves for it.
pub type Picture<'a> = Option<(&'a Display, egui::Rect)>;

pub struct Screen {
    pub input: Input,
    context: egui::Context,
    painter: egui_wgpu::Renderer,
    copy: CopyPass,
    surface: Arc<wgpu::Surface<'static>>,
    configuration: wgpu::SurfaceConfiguration,
    /// Whether the surface has that configuration.
    configured: bool,
    /// The surface's width over the window's, when the last frame was acquired.
    shrink: f32,
    instance: wgpu::Instance,
    /// Outlives `surface`, which waits for the device as it goes.
    last_surface: Guarded<Arc<wgpu::Surface<'static>>>,
    canvas: Canvas,
}

impl Screen {
    pub async fn open(canvas: Canvas, choice: &GpuChoice) -> Result<(Self, Gpu)> {
        let instance = choice.instance();
        gpu::adapters(&instance).await.map_err(|error| choice.explain(error))?;
        let surface = instance
            .create_surface(canvas.target())
            .context("cannot draw to this display; `celadon render` works without one")?;
        let gpu = Gpu::open(&instance, choice.adapter.as_deref(), Some(&surface))
            .await
            .map_err(|error| choice.explain(error))?;
        let mut configuration = surface
            .get_default_config(&gpu.adapter, 1, 1)
            .context("this GPU cannot draw to this display; choose another --adapter")?;
        // egui and the picture are already sRGB-encoded, so this picks a format that does not encode them again.
        configuration.format =
            egui_wgpu::preferred_framebuffer_format(&surface.get_capabilities(&gpu.adapter).formats)?;
        configuration.present_mode = wgpu::PresentMode::AutoVsync;

        let context = egui::Context::default();
        style::apply(&context);
        // egui times a click by frames, and one slow frame must not turn a click into a long press. In a browser a
        // frame can wait for a shader to compile.
        context.options_mut(|options| options.input_options.max_click_duration = 60.0);
        let largest = gpu.device.limits().max_texture_dimension_2d as usize;
        let input = Input::new(context.clone(), &canvas, largest);
        let painter = egui_wgpu::Renderer::new(
            &gpu.device,
            configuration.format,
            egui_wgpu::RendererOptions { dithering: false, ..Default::default() },
        );
        // Built now, so that the window's thread builds no pipeline once there is a picture.
        let copy = CopyPass::new(&gpu);
        copy.prepare(configuration.format);
        let surface = Arc::new(surface);
        let last_surface = gpu.guarded(surface.clone());
        Ok((
            Self {
                input,
                context,
                painter,
                copy,
                surface,
                configuration,
                configured: false,
                shrink: 1.0,
                last_surface,
                instance,
                canvas,
            },
            gpu,
        ))
    }

    fn is_hidden(&self) -> bool {
        self.canvas.size().contains(&0)
    }

    /// When to try again after getting no frame. A hidden window waits for the event that shows it.
    pub fn retry(&self) -> Option<Duration> {
        (!self.is_hidden() && !self.input.is_occluded).then_some(Duration::from_millis(50))
    }

    pub fn acquire(&mut self, gpu: &Gpu) -> Result<Option<wgpu::SurfaceTexture>> {
        if self.is_hidden() {
            return Ok(None);
        }
        // A window larger than any texture gets a smaller surface of the same shape.
        let [width, height] = self.canvas.size();
        let shrink = width.max(height).div_ceil(gpu.device.limits().max_texture_dimension_2d);
        let size = [width, height].map(|side| (side / shrink).max(1));
        self.shrink = size[0] as f32 / width as f32;
        if !self.configured || size != [self.configuration.width, self.configuration.height] {
            [self.configuration.width, self.configuration.height] = size;
            // This can fail while the window is still changing size; the next frame tries again.
            let scope = gpu.device.push_error_scope(wgpu::ErrorFilter::Validation);
            gpu.exclusively(|| self.surface.configure(&gpu.device, &self.configuration));
            self.configured = stepping::poll_once(std::pin::pin!(scope.pop())).flatten().is_none();
            if !self.configured {
                return Ok(None);
            }
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) | CurrentSurfaceTexture::Suboptimal(frame) => return Ok(Some(frame)),
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => {}
            CurrentSurfaceTexture::Outdated => self.configured = false,
            CurrentSurfaceTexture::Validation => gpu.check()?,
            CurrentSurfaceTexture::Lost => {
                gpu.check()?;
                let surface = self.instance.create_surface(self.canvas.target());
                self.surface = Arc::new(surface.context("the window's surface was lost")?);
                self.last_surface = gpu.guarded(self.surface.clone());
                self.configured = false;
            }
        }
        Ok(None)
    }

    pub fn run(&mut self, interface: impl FnMut(&mut egui::Ui)) -> egui::FullOutput {
        self.context.run_ui(self.input.gather(), interface)
    }

    /// Returns how soon egui wants another frame, and the end of this one on the GPU.
    pub fn paint(
        &mut self,
        gpu: &Gpu,
        frame: wgpu::SurfaceTexture,
        mut output: egui::FullOutput,
        picture: Picture,
        timing: &mut Timing,
    ) -> (Option<Duration>, Completion) {
        self.input.answer(output.platform_output);
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.painter.update_texture(&gpu.device, &gpu.queue, id, delta));
        }
        let shapes = self.context.tessellate(output.shapes, output.pixels_per_point);
        let size_in_pixels = [self.configuration.width, self.configuration.height];
        let screen =
            egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point: output.pixels_per_point * self.shrink };
        let mut encoder = gpu.encoder("interface");
        let uploads = self.painter.update_buffers(&gpu.device, &gpu.queue, &mut encoder, &shapes, &screen);
        let target = frame.texture.create_view(&Default::default());
        // egui's shader is several times dearer than a clear and a copy, which a software rasteriser notices. So its
        // panels have no fill, and it does not paint the picture.
        let grey = f64::from(style::BACKGROUND) / 255.0;
        let mut pass = gpu::screen_pass(
            &mut encoder,
            "interface",
            &[&target],
            Some(wgpu::Color { r: grey, g: grey, b: grey, a: 1.0 }),
            timing.interface_pass(),
        )
        .forget_lifetime();
        if let Some((picture, place)) = picture {
            let place = place * screen.pixels_per_point;
            pass.set_viewport(
                place.left().round(),
                place.top().round(),
                place.width().round().max(1.0),
                place.height().round().max(1.0),
                0.0,
                1.0,
            );
            self.copy.show(&mut pass, picture, self.configuration.format);
        }
        self.painter.render(&mut pass, &shapes, &screen);
        drop(pass);
        let completion = gpu.completion(gpu.submit_all(uploads.into_iter().chain([encoder.finish()])));
        self.canvas.before_presenting();
        gpu.queue.present(frame);
        output.textures_delta.free.drain().for_each(|id| self.painter.free_texture(&id));
        (output.viewport_output.get(&egui::ViewportId::ROOT).map(|root| root.repaint_delay), completion)
    }
}
