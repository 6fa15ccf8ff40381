//! A decoded image's texels.

/// RGBA texels, row by row from the top.
#[derive(Clone)]
pub enum Pixels {
    /// 8 bits a channel.
    Bytes(Vec<[u8; 4]>),
    /// 16 bits a channel.
    Words(Vec<[u16; 4]>),
    /// Linear values of any size.
    Floats(Vec<[f32; 4]>),
}
