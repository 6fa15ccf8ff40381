//! GPU timestamps at pass boundaries, which is the only place where Apple's GPUs have them.

use super::{Gpu, Readback};

const MOST_PASSES: u32 = 2048;

/// Times the passes of one frame after another. With no timestamps it does nothing.
pub struct Timer {
    queries: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    passes: Vec<String>,
    clocked: Vec<(String, f32)>,
}

/// One frame's times, on their way from the GPU.
pub struct Timings {
    passes: Vec<String>,
    ticks: Readback,
    clocked: Vec<(String, f32)>,
}

impl Timer {
    /// One that times nothing.
    pub fn off() -> Self {
        Self { queries: None, passes: Vec::new(), clocked: Vec::new() }
    }

    /// One that times passes, if the device can.
    pub fn new(gpu: &Gpu) -> Self {
        let queries = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
            let descriptor = wgpu::QuerySetDescriptor {
                label: Some("timestamps"),
                ty: wgpu::QueryType::Timestamp,
                count: 2 * MOST_PASSES,
            };
            let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
            (
                gpu.device.create_query_set(&descriptor),
                gpu.buffer("timestamps", usage, &[0u64; 2 * MOST_PASSES as usize]),
            )
        });
        Self { queries, passes: Vec::new(), clocked: Vec::new() }
    }

    /// What a render pass needs to be timed under this name.
    pub fn pass(&mut self, name: &str) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        let first = 2 * self.passes.len() as u32;
        let (query_set, _) = self.queries.as_ref().filter(|_| first < 2 * MOST_PASSES)?;
        self.passes.push(name.to_owned());
        Some(wgpu::RenderPassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        })
    }

    /// The same for a compute pass.
    pub(crate) fn compute_pass(&mut self, name: &str) -> Option<wgpu::ComputePassTimestampWrites<'_>> {
        let wgpu::RenderPassTimestampWrites { query_set, beginning_of_pass_write_index, end_of_pass_write_index } =
            self.pass(name)?;
        Some(wgpu::ComputePassTimestampWrites { query_set, beginning_of_pass_write_index, end_of_pass_write_index })
    }

    /// Notes a pass that was timed by the CPU's clock, on a driver that runs on the CPU.
    pub(crate) fn note(&mut self, name: &str, took: std::time::Duration) {
        self.clocked.extend(self.queries.as_ref().map(|_| (name.to_owned(), took.as_secs_f32() * 1e3)));
    }

    /// Ends a frame, whose passes must have been submitted.
    pub fn finish(&mut self, gpu: &Gpu) -> Option<Timings> {
        let (passes, clocked) = (std::mem::take(&mut self.passes), std::mem::take(&mut self.clocked));
        let (queries, resolved) = self.queries.as_ref().filter(|_| !passes.is_empty())?;
        let (staging, mut encoder) = (gpu.staging(16 * passes.len() as u64), gpu.encoder("timestamps"));
        encoder.resolve_query_set(queries, 0..2 * passes.len() as u32, resolved, 0);
        encoder.copy_buffer_to_buffer(resolved, 0, &staging, 0, staging.size());
        gpu.submit(encoder);
        Some(Timings { passes, ticks: Readback::new(staging), clocked })
    }
}

impl Timings {
    /// Each pass's milliseconds over all its slices, once they have arrived. A pass for which the GPU gave zeros is
    /// left out.
    pub fn poll(&self, gpu: &Gpu) -> Option<Vec<(String, f32)>> {
        let period = gpu.queue.get_timestamp_period();
        let ticks = self.ticks.poll::<[u64; 2]>(gpu)?;
        let measured = self.passes.iter().zip(ticks).filter(|(_, [start, end])| 0 < *start && start < end);
        let mut times: Vec<(String, f32)> = Vec::new();
        let measured = measured.map(|(pass, [start, end])| (pass, (end - start) as f32 * period * 1e-6));
        for (pass, time) in self.clocked.iter().map(|(pass, time)| (pass, *time)).chain(measured) {
            match times.iter_mut().find(|(known, _)| known == pass) {
                Some((_, total)) => *total += time,
                None => times.push((pass.clone(), time)),
            }
        }
        Some(times)
    }
}
