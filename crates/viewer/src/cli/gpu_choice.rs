//! The options that choose a GPU.

use clap::{Args, ValueEnum};
use renderer::{Gpu, Renderer};

use super::Usage;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Backend {
    Vulkan,
    Metal,
    Dx12,
}

#[derive(Args, Clone, Debug, PartialEq)]
pub struct GpuChoice {
    /// A GPU, by its number in `celadon adapters` or a part of its name
    #[arg(long, value_name = "N|NAME", help_heading = "GPU")]
    pub adapter: Option<String>,
    /// A graphics API
    #[arg(long, value_name = "NAME", ignore_case = true, help_heading = "GPU")]
    pub backend: Option<Backend>,
}

impl GpuChoice {
    pub fn instance(&self) -> wgpu::Instance {
        renderer::gpu::instance(self.backend.map(|backend| match backend {
            Backend::Vulkan => wgpu::Backends::VULKAN,
            Backend::Metal => wgpu::Backends::METAL,
            Backend::Dx12 => wgpu::Backends::DX12,
        }))
    }

    /// Says what went wrong in choosing a GPU in the command line's own words.
    pub fn explain(&self, error: renderer::Error) -> anyhow::Error {
        let listed = "`celadon adapters` lists them";
        match (error, self.backend) {
            (renderer::Error::NoAdapter, Some(backend)) => {
                anyhow::anyhow!("no GPU here has --backend {}; {listed}", format!("{backend:?}").to_lowercase())
            }
            (renderer::Error::NoSuchAdapter(wanted), _) => {
                Usage(format!("no GPU matches --adapter {wanted}; {listed}")).into()
            }
            (error, _) => error.into(),
        }
    }

    pub fn headless_renderer(&self) -> anyhow::Result<Renderer> {
        pollster::block_on(Gpu::open(&self.instance(), self.adapter.as_deref(), None))
            .map(Renderer::new)
            .map_err(|error| self.explain(error))
    }
}
