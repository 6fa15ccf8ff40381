//! One material's statements in an MTL file.

use std::collections::HashMap;
use std::path::PathBuf;

use glam::Vec3;

use super::dialect::Dialect;
use super::statements::numbers;

/// One material as it is written.
pub struct Entry {
    /// By lower-case keyword.
    pub statements: HashMap<String, String>,
    /// What its maps are relative to.
    pub folder: PathBuf,
    pub dialect: Dialect,
}

impl Entry {
    /// Three numbers, or one that stands for all.
    pub fn color(&self, key: &str) -> Option<Vec3> {
        let (values, count) = numbers::<3>(self.statements.get(key)?.trim_start_matches("-halo"), 1).ok()?;
        let color = Vec3::from(if count == 3 { values } else { [values[0]; 3] }.map(|value| value as f32));
        color.is_finite().then(|| color.max(Vec3::ZERO))
    }

    pub fn number(&self, key: &str) -> Option<f32> {
        self.color(key).map(|values| values.x)
    }
}
