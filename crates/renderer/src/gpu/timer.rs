//! GPU timestamps at pass boundaries, which is the only place where Apple's GPUs have them.

use super::{Failure, Gpu, Readback};

/// Each pass takes two queries, and a query set holds at most 4096.
const PASSES_IN_A_SET: usize = 2048;
/// A 4K sample of the tracer fits in these, with each of its passes timed.
const MOST_SETS: usize = 16;
const BYTES_PER_PASS: u64 = 16;

/// A pass that is timed.
struct Pass {
    /// There is none for an empty pass that only marks the start of the next.
    name: Option<String>,
    is_marked: bool,
}

/// Times the passes of one frame after another. With no timestamps it does nothing.
pub struct Timer {
    gpu: Option<Gpu>,
    /// Each with the buffer that it is resolved into. They are made as they are needed.
    sets: Vec<(wgpu::QuerySet, wgpu::Buffer)>,
    passes: Vec<Pass>,
    is_detailed: bool,
}

/// One frame's times, on their way from the GPU.
pub struct Timings {
    passes: Vec<Pass>,
    /// One for each query set.
    ticks: Vec<Readback>,
}

impl Timer {
    /// One that times nothing.
    pub fn off() -> Self {
        Self { gpu: None, sets: Vec::new(), passes: Vec::new(), is_detailed: false }
    }

    /// One that times passes, if the device can.
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| gpu.clone()),
            ..Self::off()
        }
    }

    /// The same, but it times each kind of the tracer's dispatches separately. That takes many more passes.
    pub fn detailed(gpu: &Gpu) -> Self {
        let timer = Self::new(gpu);
        Self { is_detailed: timer.gpu.is_some(), ..timer }
    }

    pub(crate) fn is_detailed(&self) -> bool {
        self.is_detailed
    }

    /// The query set, and the indices of the beginning and the end.
    fn queries(&mut self, pass: Pass) -> Option<(&wgpu::QuerySet, Option<u32>, Option<u32>)> {
        let (set, place) = (self.passes.len() / PASSES_IN_A_SET, (self.passes.len() % PASSES_IN_A_SET) as u32);
        let gpu = self.gpu.as_ref().filter(|_| set < MOST_SETS)?;
        if set == self.sets.len() {
            let (ty, count) = (wgpu::QueryType::Timestamp, 2 * PASSES_IN_A_SET as u32);
            let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
            self.sets.push((
                gpu.device.create_query_set(&wgpu::QuerySetDescriptor { label: Some("timestamps"), ty, count }),
                gpu.blank_buffer("timestamps", usage, BYTES_PER_PASS * PASSES_IN_A_SET as u64),
            ));
        }
        self.passes.push(pass);
        Some((&self.sets[set].0, Some(2 * place), Some(2 * place + 1)))
    }

    /// What a render pass needs to be timed under this name.
    pub fn pass(&mut self, name: &str) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        let (query_set, beginning_of_pass_write_index, end_of_pass_write_index) =
            self.queries(Pass { name: Some(name.into()), is_marked: false })?;
        Some(wgpu::RenderPassTimestampWrites { query_set, beginning_of_pass_write_index, end_of_pass_write_index })
    }

    /// Begins a compute pass that is timed under this name.
    pub(crate) fn compute_pass(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        name: &str,
    ) -> wgpu::ComputePass<'static> {
        // lavapipe takes a timestamp only when the next one is written, so a compute pass's first comes after its work.
        // There an empty pass goes before it, whose first timestamp is taken in time.
        let is_marked = self.gpu.as_ref().is_some_and(Gpu::is_software);
        let mut begin = |pass: Pass| {
            let timestamp_writes =
                self.queries(pass).map(|(query_set, beginning_of_pass_write_index, end_of_pass_write_index)| {
                    wgpu::ComputePassTimestampWrites {
                        query_set,
                        beginning_of_pass_write_index,
                        end_of_pass_write_index,
                    }
                });
            let descriptor = wgpu::ComputePassDescriptor { label: Some(name), timestamp_writes };
            encoder.begin_compute_pass(&descriptor).forget_lifetime()
        };
        if is_marked {
            drop(begin(Pass { name: None, is_marked: false }));
        }
        begin(Pass { name: Some(name.into()), is_marked })
    }

    /// Ends a frame, whose passes must have been submitted.
    pub fn finish(&mut self) -> Option<Timings> {
        let passes = std::mem::take(&mut self.passes);
        let gpu = self.gpu.as_ref().filter(|_| !passes.is_empty())?;
        let read = |(passes, (queries, resolved)): (&[Pass], &(wgpu::QuerySet, wgpu::Buffer))| {
            let mut encoder = gpu.encoder("timestamps");
            encoder.resolve_query_set(queries, 0..2 * passes.len() as u32, resolved, 0);
            Readback::of_buffer(gpu, &mut encoder, resolved, BYTES_PER_PASS * passes.len() as u64)
                .submitted(gpu, encoder)
        };
        Some(Timings { ticks: passes.chunks(PASSES_IN_A_SET).zip(&self.sets).map(read).collect(), passes })
    }
}

impl Timings {
    /// Each pass's milliseconds over all its slices, once they have arrived. It never blocks. A pass for which the GPU
    /// gave zeros, or an end before its beginning, is left out.
    pub fn poll(&self, gpu: &Gpu) -> Result<Option<Vec<(String, f32)>>, Failure> {
        let arrived = self.ticks.iter().map(|ticks| ticks.poll(gpu)).collect::<Result<Option<Vec<_>>, _>>()?;
        Ok(arrived.map(|ticks| self.sum(gpu, &ticks.concat())))
    }

    /// The same, but it ends when they have arrived.
    pub async fn wait(&self, gpu: &Gpu) -> Result<Vec<(String, f32)>, Failure> {
        let mut ticks = Vec::new();
        for own in &self.ticks {
            ticks.extend(own.wait::<[u64; 2]>(gpu).await?);
        }
        Ok(self.sum(gpu, &ticks))
    }

    fn sum(&self, gpu: &Gpu, ticks: &[[u64; 2]]) -> Vec<(String, f32)> {
        let mut times: Vec<(String, f32)> = Vec::new();
        for (index, pass) in self.passes.iter().enumerate() {
            let (start, end) = (ticks[index - usize::from(pass.is_marked)][0], ticks[index][1]);
            let Some(name) = pass.name.as_ref().filter(|_| 0 < start && start < end) else { continue };
            let time = (end - start) as f32 * gpu.queue.get_timestamp_period() * 1e-6;
            match times.iter_mut().find(|(known, _)| known == name) {
                Some((_, total)) => *total += time,
                None => times.push((name.clone(), time)),
            }
        }
        times
    }
}
