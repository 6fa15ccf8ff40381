//! Help > Self-test: runs it on the window's own device, and shows its report.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use anyhow::Result;
use egui::{Align2, Color32, Key, ProgressBar, RichText, ScrollArea, Ui};

use crate::selftest::{self, Report};
use crate::window::jobs::Jobs;
use crate::window::viewport::Viewport;

enum Run {
    /// With the thousandths that are done.
    Going(Jobs<(), Report>, Arc<AtomicU32>),
    Ended(Result<Report>),
}

#[derive(Default)]
pub struct SelfTest {
    /// Opening it starts a run, and closing it ends that.
    pub is_open: bool,
    run: Option<Run>,
}

fn start(viewport: &Viewport) -> Run {
    let (mut job, done) = (Jobs::new(&viewport.wake), Arc::<AtomicU32>::default());
    let (renderer, shared) = (viewport.renderer.clone(), done.clone());
    let progress = move |share: f32| shared.store((1000.0 * share) as u32, Ordering::Relaxed);
    job.start((), "The self-test", async move { selftest::run(&renderer, "", progress).await });
    Run::Going(job, done)
}

fn report(ui: &mut Ui, report: &Report) {
    let text = report.to_string();
    ui.horizontal(|ui| {
        let color = if report.failures() == 0 { super::style::ACCENT } else { Color32::LIGHT_RED };
        ui.colored_label(color, report.verdict());
        if ui.button("Copy the report").clicked() {
            ui.ctx().copy_text(text.clone());
        }
    });
    ui.separator();
    ScrollArea::both().show(ui, |ui| ui.add(egui::Label::new(RichText::new(text).monospace().size(11.0)).extend()));
}

impl SelfTest {
    /// A device that fails during the test has failed the test, so it is not started again by itself.
    pub fn forget_device(&mut self) {
        if let Some(run @ Run::Going(..)) = &mut self.run {
            *run = Run::Ended(Err(anyhow::anyhow!("The GPU failed. Run `celadon selftest` to see in which check.")));
        }
    }

    pub fn show(&mut self, ui: &Ui, viewport: &Viewport) {
        self.is_open &= !ui.input(|input| input.key_pressed(Key::Escape));
        if !self.is_open {
            self.run = None;
            return;
        }
        let run = self.run.get_or_insert_with(|| start(viewport));
        if let Run::Going(job, _) = run
            && let Some(((), outcome)) = job.finished()
        {
            *run = Run::Ended(outcome);
        }
        let window = egui::Window::new("Self-test").open(&mut self.is_open).collapsible(false);
        window.default_size([760.0, 480.0]).anchor(Align2::CENTER_CENTER, [0.0, 0.0]).show(ui.ctx(), |ui| match run {
            Run::Going(_, done) => {
                ui.label("Drawing every route, model and lighting, and checking the results against the CPU's.");
                ui.add(ProgressBar::new(done.load(Ordering::Relaxed) as f32 / 1000.0).show_percentage());
                ui.ctx().request_repaint_after(Duration::from_millis(500));
            }
            Run::Ended(Ok(ended)) => report(ui, ended),
            Run::Ended(Err(error)) => _ = ui.colored_label(Color32::LIGHT_RED, format!("{error:#}")),
        });
    }
}
