//! A picture's error and noise, on their way from the GPU.

use crate::Gpu;
use crate::gpu::{Failure, POLL_INTERVAL};
use crate::passes::difference::{Difference, Sums};

/// Whether noise makes up much of an error between two pictures. If one is `sampled`, noise that cannot be told does.
pub fn is_noisy(error: f32, noise: Option<f32>, sampled: bool) -> bool {
    noise.map_or(sampled, |noise| noise > 0.3 * error)
}

/// What [`super::Picture::measure`] has started.
pub struct Measurement {
    pub(super) difference: Option<Sums>,
    /// For each stochastic film, with the factor on its ratio.
    pub(super) noises: Vec<(Sums, f32)>,
}

/// What that found.
#[derive(Clone, Copy, Default)]
pub struct Measured {
    pub(crate) difference: Option<Difference>,
    /// The relative noise that is left in a stochastic film before any filter, where that can be told.
    pub noise: Option<f32>,
}

impl Measured {
    /// The first side's mean relative error against the second, if two are compared.
    pub fn error(&self) -> Option<f32> {
        self.difference.map(Difference::ratio)
    }
}

impl Measurement {
    /// There is nothing until all of it has arrived. It never blocks.
    pub fn poll(&self, gpu: &Gpu) -> Result<Option<Measured>, Failure> {
        let mut measured = Measured::default();
        if let Some(sums) = &self.difference {
            let Some(difference) = sums.poll(gpu)? else { return Ok(None) };
            measured.difference = Some(difference);
        }
        for (sums, factor) in &self.noises {
            let Some(noise) = sums.poll(gpu)? else { return Ok(None) };
            measured.noise = Some(measured.noise.unwrap_or(0.0).max(noise.ratio() * factor));
        }
        Ok(Some(measured))
    }

    /// Ends when it has arrived.
    pub async fn wait(&self, gpu: &Gpu) -> Result<Measured, Failure> {
        loop {
            match self.poll(gpu)? {
                Some(measured) => return Ok(measured),
                None => platform::tasks::sleep(POLL_INTERVAL).await,
            }
        }
    }
}
