//! What is drawn on, and egui's input from it.

use std::sync::Arc;

use anyhow::{Context, Result};
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

#[derive(Clone)]
pub struct Canvas(Arc<Window>);

impl Canvas {
    pub(super) fn new(event_loop: &ActiveEventLoop, size: Option<[u32; 2]>) -> Result<Self> {
        let attributes = Window::default_attributes().with_title("Celadon");
        let attributes = match size {
            Some([width, height]) => attributes.with_inner_size(PhysicalSize::new(width, height)),
            None => attributes.with_inner_size(LogicalSize::new(1280, 720)),
        };
        let window = event_loop.create_window(attributes);
        Ok(Self(Arc::new(window.context("cannot open a window; `celadon render` works without one")?)))
    }

    /// In pixels.
    pub fn size(&self) -> [u32; 2] {
        self.0.inner_size().into()
    }

    pub fn target(&self) -> wgpu::SurfaceTarget<'static> {
        self.0.clone().into()
    }

    pub fn set_title(&self, title: &str) {
        self.0.set_title(title);
    }

    pub fn before_presenting(&self) {
        self.0.pre_present_notify();
    }

    pub(super) fn request_redraw(&self) {
        self.0.request_redraw();
    }
}

pub struct Input {
    state: egui_winit::State,
    pub is_occluded: bool,
    window: Arc<Window>,
}

impl Input {
    pub fn new(context: egui::Context, Canvas(window): &Canvas, largest_texture: usize) -> Self {
        let (root, scale) = (egui::ViewportId::ROOT, window.scale_factor() as f32);
        let state = egui_winit::State::new(context, root, window, Some(scale), None, Some(largest_texture));
        Self { state, is_occluded: false, window: window.clone() }
    }

    pub(super) fn take(&mut self, event: &WindowEvent) {
        if let WindowEvent::Occluded(is_occluded) = event {
            self.is_occluded = *is_occluded;
        }
        if self.state.on_window_event(&self.window, event).repaint && *event != WindowEvent::RedrawRequested {
            self.window.request_redraw();
        }
    }

    /// All that has happened since the last frame.
    pub fn gather(&mut self) -> egui::RawInput {
        self.state.take_egui_input(&self.window)
    }

    /// Sets the cursor and the clipboard.
    pub fn answer(&mut self, output: egui::PlatformOutput) {
        self.state.handle_platform_output(&self.window, output);
    }
}
