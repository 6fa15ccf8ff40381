use crate::gpu::Failure;

/// Why something could not be drawn. Each message gives the cause and the remedy.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// There is no adapter at all.
    #[error(
        "found no GPU with Vulkan, Metal or DX12. Install or update your graphics driver. With no GPU, Mesa's \
         software one will do: on Debian or Ubuntu, `sudo apt-get install libvulkan1 mesa-vulkan-drivers`"
    )]
    NoAdapter,
    /// No adapter has the number or the name that was asked for.
    #[error("no GPU matches `{0}`; choose one that is listed")]
    NoSuchAdapter(String),
    /// No adapter can draw to the surface.
    #[error("no GPU can draw to this display; render to a file instead")]
    CannotPresent,
    /// The adapter of this name gave no device.
    #[error("cannot open {0}; update its driver or choose another adapter")]
    CannotOpen(String, #[source] wgpu::RequestDeviceError),
    /// A picture of this size does not fit in memory.
    #[error("there is not enough memory for a picture of {}×{} pixels; choose a smaller size", .0[0], .0[1])]
    PictureTooLarge([u32; 2]),
    /// A buffer of the mesh would be over the device's limit.
    #[error("a part of the mesh needs {} MB and this GPU takes {} MB; split or simplify it", needed >> 20, limit >> 20)]
    MeshTooLarge {
        /// In bytes.
        needed: u64,
        /// In bytes.
        limit: u64,
    },
    /// The mesh has more triangles, or more vertices and instances, than the tracer's tables hold.
    #[error(
        "it has {needed} triangles or vertices, and this GPU traces at most {limit}, so it is lit locally; simplify it"
    )]
    TooLargeToTrace {
        /// Instances that share their triangles count those once.
        needed: u64,
        /// The most that fit.
        limit: u64,
    },
    /// The picture is not an environment.
    #[error(transparent)]
    Environment(#[from] shading::EnvironmentError),
    /// A row, counted from 1, describes an invalid material.
    #[error("row {0}: {1}")]
    Row(usize, String),
    /// The caller said to stop.
    #[error("it was cancelled")]
    Cancelled,
    /// The device has failed.
    #[error(transparent)]
    Gpu(#[from] Failure),
}
