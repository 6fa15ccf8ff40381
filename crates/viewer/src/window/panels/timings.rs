//! The status bar, and the graph of frame times.

use std::collections::BTreeMap;

use egui::Ui;
use egui_plot::{Legend, Line, Plot};

use super::capture;
use crate::window::messages::{Messages, Severity};
use crate::window::viewport::Viewport;

/// With more passes than this, the status bar gives their sum.
const MOST_LISTED: usize = 4;

pub fn status(ui: &mut Ui, messages: &Messages, viewport: &Viewport) {
    ui.horizontal(|ui| {
        if let Some(record) = viewport.timing.records.back() {
            let passes: Vec<String> = record.passes.iter().map(|(pass, time)| format!("{pass} {time:.2} ms")).collect();
            let times = match passes.len() {
                0 => format!("This GPU gives no timestamps. CPU time for the frame: {:.1} ms", record.cpu),
                1..=MOST_LISTED => format!("GPU: {}", passes.join(", ")),
                _ => format!("GPU: {:.2} ms", record.passes.iter().map(|(_, time)| time).sum::<f32>()),
            };
            ui.label(format!("{times} at {}×{}", record.size[0], record.size[1]))
                .on_hover_text(renderer::gpu::describe(&viewport.renderer.gpu.adapter) + "\n" + &passes.join("\n"));
            ui.separator();
        }
        match messages.list.iter().find(|(severity, _)| *severity == Severity::Note) {
            Some((_, note)) => {
                ui.add(egui::Label::new(egui::RichText::new(note).color(super::style::ACCENT)).truncate())
            }
            None => ui.add(
                egui::Label::new(
                    egui::RichText::new("Drop in a mesh or an environment. F1 lists the shortcuts.").weak(),
                )
                .truncate(),
            ),
        };
    });
}

pub fn graph(ui: &mut Ui, messages: &mut Messages, viewport: &mut Viewport) {
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        ui.checkbox(&mut viewport.continuous, "Draw without pause")
            .on_hover_text("Otherwise a frame is drawn, and timed, only when something changes.");
        let tip = "The frames from its start to its end are written as CSV into the current folder.";
        match viewport.timing.captured() {
            None if ui.button("Start a capture").on_hover_text(tip).clicked() => viewport.timing.start_capture(),
            Some(frames) if ui.button(format!("Stop, and save {frames} frames")).on_hover_text(tip).clicked() => {
                capture::timings(viewport, messages);
            }
            _ => {}
        }
        ui.weak(renderer::gpu::describe(&viewport.renderer.gpu.adapter));
    });
    let records = &viewport.timing.records;
    let mut series = BTreeMap::<&str, Vec<[f64; 2]>>::new();
    for (age, record) in records.iter().rev().enumerate() {
        let cpu = record.passes.is_empty().then_some(("whole frame, CPU time", record.cpu));
        let cache = record.cache.map(|time| ("light cache, CPU time", time));
        for (pass, time) in record.passes.iter().map(|(pass, time)| (pass.as_str(), *time)).chain(cpu).chain(cache) {
            series.entry(pass).or_default().push([-(age as f64), f64::from(time)]);
        }
    }
    // The few frames that also compiled a shader may leave the graph, so that they do not flatten the rest.
    let mut times: Vec<f64> = series.values().flatten().map(|point| point[1]).collect();
    times.sort_by(f64::total_cmp);
    let ceiling = 1.5 * times.get(times.len() * 9 / 10).map_or(1.0, |time| time.max(1e-3));
    let plot = Plot::new("timings").legend(Legend::default().position(egui_plot::Corner::LeftTop)).include_x(-30.0);
    plot.y_axis_label("ms").x_axis_label("frames ago").allow_scroll(false).min_size(egui::vec2(16.0, 16.0)).show(
        ui,
        |plot| {
            plot.set_plot_bounds_y(0.0..=ceiling);
            let count = series.len() as f32;
            for (index, (pass, points)) in series.into_iter().enumerate() {
                let color = egui::ecolor::Hsva::new(index as f32 / count, 0.7, 0.8, 1.0);
                plot.line(Line::new(pass, points).color(color));
            }
        },
    );
}
