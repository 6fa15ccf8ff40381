//! The largest inputs that are read. Each is checked before memory is set aside for it.

/// As in a browser, where the whole program has 4 GB.
const IS_32_BIT: bool = usize::BITS == 32;

/// Triangles stored in one mesh file. Instances of them are not counted.
pub const TRIANGLES: usize = if IS_32_BIT { 8_000_000 } else { 100_000_000 };
/// Instances in one mesh file.
pub const INSTANCES: usize = if IS_32_BIT { 1_000_000 } else { 10_000_000 };
/// Texels along either side of a texture.
pub const TEXTURE_SIDE: usize = if IS_32_BIT { 8192 } else { 16_384 };
/// Texels along either side of an environment.
pub const ENVIRONMENT_SIDE: usize = if IS_32_BIT { 8192 } else { 32_768 };
/// Environments wider than this are scaled down to it.
pub const ENVIRONMENT_KEPT: usize = 4096;
/// Bytes that a picture's decoder may take.
pub const DECODER_BYTES: u64 = if IS_32_BIT { 1 << 30 } else { 8 << 30 };
/// Bytes in any one file.
pub const FILE_BYTES: u64 = if IS_32_BIT { 512 << 20 } else { 16 << 30 };
/// Bytes unpacked from one archive, all its files together.
pub const UNPACKED_BYTES: u64 = if IS_32_BIT { 1 << 30 } else { 4 << 30 };
/// Files in one archive.
pub const ARCHIVE_FILES: usize = 100_000;
/// Coats in one material.
pub const COATS: usize = precompute::parameters::MOST_COATS;
/// Zones in one material, with those of its zones' own materials.
pub const ZONES: usize = precompute::parameters::MOST_ZONES;
/// Different surfaces that one material's zones make where they overlap.
pub const REGIONS: usize = 32;
/// Decals on one surface, with those in its material's masks.
pub const DECALS: usize = precompute::parameters::MOST_DECALS;
/// Objects in one scene.
pub const OBJECTS: usize = 1000;
/// Lamps that shine at once, those of a mesh's file included.
pub const LAMPS: usize = 16;
/// Groups of an OBJ that get a material each. With more, they share one.
pub const GROUPS: usize = 64;
