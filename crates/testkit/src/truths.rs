//! Ground truth that is too slow to draw in every test run. `cargo xtask truths` draws it again into `assets/truths`.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::Vec4;

use crate::statistics::{box_means, relative_error};
use crate::viewer::{Viewer, read_exr};

/// While this variable is set, every truth that is asked for is drawn and saved.
const SAVE: &str = "CELADON_SAVE_TRUTHS";
/// A stored truth is checked against a fresh walk that has this many times fewer samples.
const FEWER: u32 = 16;

/// One truth that a test uses.
pub struct Truth<'a> {
    /// Its file's name.
    pub name: &'a str,
    /// The paths for each pixel or row.
    pub samples: u32,
    /// Whether it is among the sample of truths that are walked again in every run, to show that they are current.
    pub is_checked: bool,
}

type Rows = Vec<Vec<Vec4>>;

impl Truth<'_> {
    fn get(&self, viewer: &Viewer, walk: impl Fn(u32) -> Result<Rows>) -> Result<Rows> {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../assets/truths/{}.exr", self.name));
        if !viewer.is_for_tests {
            return walk(self.samples);
        }
        if std::env::var_os(SAVE).is_some() {
            let rows = walk(self.samples)?;
            let texel = |x: usize, y: usize| rows[y][x].to_array().map(exr::prelude::f16::from_f32).into();
            exr::prelude::write_rgba_file(&path, rows[0].len(), rows.len(), texel)?;
        }
        let remedy = || format!("{} is missing or stale; run `cargo xtask truths`", path.display());
        let stored = read_exr(&path).with_context(remedy)?;
        if self.is_checked {
            // Sums over a quarter of the values each have little noise left.
            let sums = |rows: &Rows| -> Vec<_> {
                let values = rows.concat();
                values.chunks(values.len().div_ceil(4)).map(|part| part.iter().sum::<Vec4>().truncate()).collect()
            };
            let error = relative_error(sums(&walk(self.samples / FEWER)?), sums(&stored));
            ensure!(error < 0.02, "{}: a fresh walk differs by {error}", remedy());
        }
        Ok(stored)
    }

    /// The reference's picture with these options. Each box of `side` × `side` pixels is filled with its mean.
    pub fn picture(&self, viewer: &Viewer, options: &str, side: usize) -> Result<Rows> {
        let walk = |samples| {
            let rows = viewer.render(&format!("{options} --model reference --samples {samples}"))?;
            Ok(box_means(&rows, side).chunks(rows[0].len() / side).map(Vec::from).collect())
        };
        let widened = |row: Vec<Vec4>| vec![row.into_iter().flat_map(|mean| vec![mean; side]).collect(); side];
        Ok(self.get(viewer, walk)?.into_iter().flat_map(widened).collect())
    }

    /// The reference's BRDF with these options, for rows of cos_in, cos_out and phi.
    pub fn brdf(&self, viewer: &Viewer, options: &str, angles: &[[f32; 3]]) -> Result<Vec<glam::Vec3>> {
        let walk = |samples| {
            let lobes = viewer.evaluate_angles(&format!("{options} --model reference --samples {samples}"), angles)?;
            Ok(vec![lobes.iter().map(|[direct, indirect]| (direct + indirect).extend(1.0)).collect()])
        };
        Ok(self.get(viewer, walk)?.concat().into_iter().map(Vec4::truncate).collect())
    }
}
