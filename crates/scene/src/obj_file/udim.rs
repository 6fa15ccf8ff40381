//! UDIM tiles, put together into one picture. Tile 1001 + u + 10 v covers the unit square at (u, v), with v upward.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{IVec2, Vec2, Vec4};
use rayon::prelude::*;

use crate::error::Outcome;
use crate::files::Store;
use crate::{Image, Pixels, Texture, Wrap, limits, srgb_from_linear};

/// Tiles are looked for in this many columns, as the numbering has, and as many rows.
const ACROSS: i32 = 10;

/// Writes a tile's number.
type Numbering = fn(IVec2) -> String;

/// The text before a tile's number and after it.
pub struct Pattern<'a>(&'a str, &'a str, Numbering);

/// Where a name has a place for a tile's number. The first tile's own number counts only if others are needed.
pub fn pattern(reference: &str, spans_tiles: bool) -> Option<Pattern<'_>> {
    let udim = |tile: IVec2| (1001 + tile.x + ACROSS * tile.y).to_string();
    let marks: [(&str, Numbering); 4] = [
        ("<udim>", udim),
        ("%(udim)d", udim),
        ("<uvtile>", |tile| format!("u{}_v{}", tile.x + 1, tile.y + 1)),
        ("1001", udim),
    ];
    let lower = reference.to_ascii_lowercase();
    marks.into_iter().find_map(|(mark, number)| {
        let at = lower.rfind(mark)?;
        let (before, after) = (&reference[..at], &reference[at + mark.len()..]);
        let is_number = before.ends_with(['.', '_']) && after.starts_with(['.', '_']) && spans_tiles;
        (mark != "1001" || is_number).then_some(Pattern(before, after, number))
    })
}

#[derive(Clone)]
pub struct Atlas {
    image: Arc<Image>,
    /// The first tile that it covers, and how many each way.
    first: IVec2,
    count: IVec2,
}

impl Atlas {
    /// There is none if no tile is found. `files` gains those that are.
    pub fn new(
        store: &Store,
        folder: &Path,
        &Pattern(before, after, number): &Pattern,
        is_color: bool,
        files: &mut Vec<PathBuf>,
    ) -> Option<Outcome<Self>> {
        let find =
            |tile: IVec2| Some((tile, store.find_picture(folder, &format!("{before}{}{after}", number(tile))).ok()?));
        let found: Vec<_> = (0..ACROSS * ACROSS).filter_map(|n| find(IVec2::new(n % ACROSS, n / ACROSS))).collect();
        let first = found.iter().map(|(tile, _)| *tile).reduce(IVec2::min)?;
        let count = found.iter().map(|(tile, _)| *tile - first + 1).reduce(IVec2::max)?;
        let name = before.rsplit(['/', '\\']).next().unwrap_or(before).to_owned() + "tiles";
        let open = |(tile, path): &(IVec2, PathBuf)| {
            Ok((*tile - first, store.image(path).map_err(|cause| format!("tile {}: {cause}", number(*tile)))?))
        };
        let tiles: Outcome<Vec<_>> = found.par_iter().map(open).collect();
        files.extend(found.into_iter().map(|(_, path)| path));
        Some(tiles.map(|tiles| Self { image: stitch(&name, &tiles, count, is_color), first, count }))
    }

    pub fn texture(self) -> Texture {
        // The mesh's v was turned over, so the top row of tiles starts at 1 less the number of the row above it.
        let corner = IVec2::new(self.first.x, 1 - self.first.y - self.count.y).as_vec2();
        let scale = self.count.as_vec2().recip();
        Texture { offset: -corner * scale, scale, wrap: [Wrap::Clamp; 2], ..Texture::new(self.image) }
    }
}

/// Every tile gets the size of the largest, as far as the limit on a side allows. A gap gets the first one's mean.
fn stitch(name: &str, tiles: &[(IVec2, Arc<Image>)], count: IVec2, is_color: bool) -> Arc<Image> {
    let counts = count.to_array().map(|count| count as usize);
    let largest = |axis: usize| tiles.iter().map(|(_, image)| image.size[axis]).fold(1, usize::max);
    let size = [0, 1].map(|axis| largest(axis).min(limits::TEXTURE_SIDE / counts[axis]));
    let stored = |image: &Image, texel: Vec4| match image.pixels {
        Pixels::Floats(_) if is_color => texel.truncate().map(srgb_from_linear).extend(texel.w),
        _ => texel,
    };
    let gap = stored(&tiles[0].1, tiles[0].1.mean(false));
    let mut cells = vec![None; counts[0] * counts[1]];
    for (tile, image) in tiles {
        let read = |x, y| stored(image, image.texel(x, y, false));
        let store = |texel: Vec4| (texel * 255.0).round().to_array().map(|value| value as u8);
        let texels = resample::resize(image.size, size, resample::Domain::Plane, read, store);
        cells[((count.y - 1 - tile.y) * count.x + tile.x) as usize] = Some(texels);
    }
    let whole = [0, 1].map(|axis| size[axis] * counts[axis]);
    Image::generated(name, whole, |uv: Vec2| {
        let [x, y] = [0, 1].map(|axis| (uv[axis] * whole[axis] as f32) as usize);
        let cell = cells[y / size[1] * counts[0] + x / size[0]].as_ref();
        cell.map_or(gap, |texels| Vec4::from(texels[y % size[1] * size[0] + x % size[0]].map(f32::from)) / 255.0)
    })
}
