//! Finding the GPUs, and choosing one.

use crate::Error;

/// An instance with these graphics APIs, or by default with those that `WGPU_BACKEND` names or all.
pub fn instance(backends: Option<wgpu::Backends>) -> wgpu::Instance {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backends = backends.unwrap_or(descriptor.backends);
    // Validating would add a dispatch to each of the tracer's indirect ones, whose sizes are bounded by its wavefront.
    descriptor.flags = (descriptor.flags - wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL).with_env();
    wgpu::Instance::new(descriptor)
}

/// Every adapter of the instance, the one most likely to be fastest first.
pub async fn adapters(instance: &wgpu::Instance) -> Result<Vec<wgpu::Adapter>, Error> {
    use wgpu::DeviceType::{Cpu, DiscreteGpu, IntegratedGpu, Other, VirtualGpu};
    let mut adapters = instance.enumerate_adapters(wgpu::Backends::all()).await;
    let rank = |kind| [DiscreteGpu, IntegratedGpu, VirtualGpu, Other, Cpu].iter().position(|&known| known == kind);
    adapters.sort_by_key(|adapter| rank(adapter.get_info().device_type));
    if adapters.is_empty() { Err(Error::NoAdapter) } else { Ok(adapters) }
}

/// Its name, API and driver.
pub fn describe(adapter: &wgpu::Adapter) -> String {
    let info = adapter.get_info();
    if info.backend == wgpu::Backend::BrowserWebGpu {
        return format!("{} (WebGPU)", if info.name.is_empty() { "The browser's GPU" } else { &info.name });
    }
    format!("{} ({:?}, {} {})", info.name, info.backend, info.driver, info.driver_info)
}

pub(super) async fn choose(
    instance: &wgpu::Instance,
    wanted: Option<&str>,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<wgpu::Adapter, Error> {
    // A browser lists only the adapter that saves power.
    if platform::IS_BROWSER {
        let fastest = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        return instance.request_adapter(&fastest).await.map_err(|_| Error::NoAdapter);
    }
    let mut adapters = adapters(instance).await?.into_iter();
    let Some(wanted) = wanted else {
        let presents = |adapter: &wgpu::Adapter| surface.is_none_or(|surface| adapter.is_surface_supported(surface));
        return adapters.find(presents).ok_or(Error::CannotPresent);
    };
    let found = match wanted.parse() {
        Ok(number) => adapters.nth(number),
        Err(_) => adapters.find(|adapter| describe(adapter).to_lowercase().contains(&wanted.to_lowercase())),
    };
    found.ok_or_else(|| Error::NoSuchAdapter(wanted.into()))
}
