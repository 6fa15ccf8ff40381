//! Structs that Rust and the shaders share.

/// Defines a struct that has a WGSL twin of the same name, followed by this many words of padding. A test in the
/// catalogue compares the two layouts, and fails if a program binds a struct that it has not compared.
macro_rules! shared {
    ($(#[$meta:meta])* struct $name:ident { $($field:ident: $type:ty,)* } + $padding:literal) => {
        $(#[$meta])*
        #[repr(C)]
        #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        pub struct $name {
            $(pub $field: $type,)*
            pub padding: [u32; $padding],
        }

        #[cfg(test)]
        impl $name {
            pub fn layout() -> (&'static str, testkit::Layout) {
                let fields = vec![$((stringify!($field).to_owned(), std::mem::offset_of!(Self, $field))),*];
                (stringify!($name), (size_of::<Self>(), fields))
            }
        }
    };
}
pub(crate) use shared;

/// A `mat3x3f` as a uniform buffer holds it.
pub fn padded(matrix: glam::Mat3A) -> [glam::Vec4; 3] {
    [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|column| column.extend(0.0))
}
