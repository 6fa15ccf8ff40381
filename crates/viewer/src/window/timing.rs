//! The times of the frames that drew the scene, read without stalling.

use std::collections::VecDeque;
use std::time::Duration;

use platform::Instant;
use renderer::Gpu;
use renderer::gpu::{Timer, Timings};

/// Frames, for the graph and in a capture.
const KEPT: usize = 240;
const LONGEST_CAPTURE: usize = 200_000;

#[derive(Clone)]
pub struct Record {
    /// Seconds since the window opened.
    pub at: f32,
    pub size: [u32; 2],
    /// Milliseconds on the GPU. Empty if it has no timestamps.
    pub passes: Vec<(String, f32)>,
    /// Milliseconds on the CPU: for the whole frame, and on another thread for the light cache if that changed.
    pub cpu: f32,
    pub cache: Option<f32>,
}

/// One picture of the scene.
pub struct Work {
    pub size: [u32; 2],
    pub passes: Option<Timings>,
    pub cache: Option<Duration>,
}

pub struct Timing {
    pub records: VecDeque<Record>,
    /// For the pass that draws the panels.
    timer: Timer,
    /// The picture that this frame is the first to show, if any. Other frames are not timed, or showing a time would
    /// itself ask for another frame without end.
    fresh: Option<Work>,
    /// Each with the times that are still on their way.
    pending: VecDeque<(Record, Vec<Timings>)>,
    opened: Instant,
    /// When the capture under way began, and its frames.
    capture: Option<(f32, Vec<Record>)>,
}

impl Timing {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            records: VecDeque::new(),
            timer: Timer::new(gpu),
            fresh: None,
            pending: VecDeque::new(),
            opened: Instant::now(),
            capture: None,
        }
    }

    pub fn scene_was_drawn(&mut self, work: Option<Work>) {
        self.fresh = work.or(self.fresh.take());
    }

    pub fn interface_pass(&mut self) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        self.fresh.as_ref().and_then(|_| self.timer.pass("interface"))
    }

    pub fn end_frame(&mut self, took: Duration) {
        if let Some(Work { size, passes, cache }) = self.fresh.take() {
            let (at, cpu) = (self.opened.elapsed().as_secs_f32(), took.as_secs_f32() * 1e3);
            let awaited = self.timer.finish().into_iter().chain(passes).collect();
            let cache = cache.map(|took| took.as_secs_f32() * 1e3);
            self.pending.push_back((Record { at, size, passes: Vec::new(), cpu, cache }, awaited));
        }
    }

    /// How soon to look again for times, whose arrival sends no event.
    pub fn due(&self) -> Option<Duration> {
        (!self.pending.is_empty()).then_some(Duration::from_millis(60))
    }

    pub fn receive(&mut self, gpu: &Gpu) {
        while let Some((record, awaited)) = self.pending.front_mut() {
            match awaited.last().map(|timings| timings.poll(gpu)) {
                Some(Ok(None) | Err(_)) => break,
                Some(Ok(Some(passes))) => {
                    record.passes.extend(passes);
                    awaited.pop();
                }
                None => {
                    let capture = self
                        .capture
                        .as_mut()
                        .filter(|(start, kept)| record.at >= *start && kept.len() < LONGEST_CAPTURE);
                    capture
                        .into_iter()
                        .for_each(|(start, kept)| kept.push(Record { at: record.at - *start, ..record.clone() }));
                    self.records.extend(self.pending.pop_front().map(|(record, _)| record));
                }
            }
        }
        self.records.drain(..self.records.len().saturating_sub(KEPT));
    }

    pub fn start_capture(&mut self) {
        self.capture = Some((self.opened.elapsed().as_secs_f32(), Vec::new()));
    }

    /// How many frames the capture under way has.
    pub fn captured(&self) -> Option<usize> {
        self.capture.as_ref().map(|(_, records)| records.len())
    }

    pub fn end_capture(&mut self) -> Vec<Record> {
        self.capture.take().unwrap_or_default().1
    }
}

/// One line for each pass of each frame.
pub fn csv(records: &[Record], adapter: &str) -> anyhow::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["frame", "seconds", "width", "height", "pass", "clock", "ms", "adapter"])?;
    for (frame, record) in records.iter().enumerate() {
        let Record { at, size: [width, height], .. } = *record;
        let gpu = record.passes.iter().map(|(pass, time)| (pass.as_str(), "gpu", *time));
        let cache = record.cache.map(|time| ("light cache", "cpu", time));
        for (pass, clock, time) in gpu.chain(cache).chain([("frame", "cpu", record.cpu)]) {
            writer.serialize((frame, format!("{at:.3}"), width, height, pass, clock, format!("{time:.4}"), adapter))?;
        }
    }
    Ok(writer.into_inner()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_names_the_adapter_in_one_cell() {
        let record = Record { at: 0.5, size: [4, 3], passes: vec![("compose".into(), 1.0)], cpu: 2.0, cache: None };
        let text = String::from_utf8(csv(&[record], "llvmpipe (LLVM, 256 bits)").unwrap()).unwrap();
        assert_eq!(text.lines().nth(1), Some("0,0.500,4,3,compose,gpu,1.0000,\"llvmpipe (LLVM, 256 bits)\""));
        assert_eq!(text.lines().count(), 3);
    }
}
