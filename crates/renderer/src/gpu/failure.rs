//! Turning a GPU's failure into an error.
//!
//! wgpu reports a failure through callbacks, but some of its calls then panic too: `Device::poll`, dropping a queue,
//! and egui's uploads. Those go through [`Health::guard`].

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Once, OnceLock};

use parking_lot::RwLock;

/// Why a device is of no more use.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Failure {
    /// The driver reset it, or it was unplugged.
    #[error("the GPU was lost ({0}); try again, update its driver, or choose another adapter")]
    Lost(String),
    /// An allocation failed.
    #[error("the GPU ran out of memory; close other programs, or use a smaller scene or picture")]
    OutOfMemory,
    /// The driver or wgpu would not do what was asked.
    #[error("the GPU refused its work; update its driver or choose another adapter: {0}")]
    Refused(String),
}

/// A device's first failure. What it reports after that only follows from it.
#[derive(Clone, Default)]
pub struct Health(Arc<OnceLock<Failure>>);

thread_local! {
    /// The device whose guard this thread is in.
    static GUARDED: std::cell::RefCell<Option<Health>> = const { std::cell::RefCell::new(None) };
}

/// Keeps the panics that a guard turns into errors off the terminal.
fn quieten_panics() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            let failed = |health: &std::cell::RefCell<Option<Health>>| {
                health.borrow().as_ref().is_some_and(|health| health.check().is_err())
            };
            if GUARDED.try_with(failed) != Ok(true) {
                report(panic);
            }
        }));
    });
}

impl Health {
    pub fn watch(device: &wgpu::Device) -> Self {
        quieten_panics();
        let health = Self::default();
        let (on_error, on_loss) = (health.clone(), health.clone());
        device.on_uncaptured_error(Arc::new(move |error| match error {
            wgpu::Error::OutOfMemory { .. } => on_error.record(Failure::OutOfMemory),
            error => on_error.record(Failure::Refused(error.to_string())),
        }));
        device.set_device_lost_callback(move |_, cause| {
            // wgpu gives the device up when one of its own allocations fails.
            let exhausted = cause.to_lowercase().contains("out of memory");
            on_loss.record(if exhausted { Failure::OutOfMemory } else { Failure::Lost(cause) });
        });
        health
    }

    pub fn record(&self, failure: Failure) {
        self.0.get_or_init(|| failure);
    }

    pub fn check(&self) -> Result<(), Failure> {
        self.0.get().cloned().map_or(Ok(()), Err)
    }

    /// Runs calls that panic on a failed device. A panic on a sound one is a bug, and goes on.
    pub fn guard<T>(&self, calls: impl FnOnce() -> T) -> Result<T, Failure> {
        let outer = GUARDED.replace(Some(self.clone()));
        let outcome = catch_unwind(AssertUnwindSafe(calls));
        GUARDED.set(outer);
        self.check()?;
        Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

/// A value that is dropped inside a guard, and while nothing is submitted. Dropping a surface waits for the device, and
/// Vulkan forbids another thread to use the queue meanwhile.
pub struct Guarded<T> {
    value: Option<T>,
    health: Health,
    gate: Arc<RwLock<()>>,
}

impl<T> Guarded<T> {
    pub(super) fn new(value: T, health: &Health, gate: &Arc<RwLock<()>>) -> Self {
        Self { value: Some(value), health: health.clone(), gate: gate.clone() }
    }

    /// Takes the value out, unless that has been done.
    pub fn take(&mut self) -> Option<T> {
        self.value.take()
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        if let Some(value) = self.value.take() {
            let _closed = self.gate.write();
            self.health.guard(|| drop(value)).ok();
        }
    }
}
