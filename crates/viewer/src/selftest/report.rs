//! What the self-test found, as Markdown.

use std::fmt::{self, Display, Formatter};

use glam::Vec3;
use renderer::Gpu;

use crate::terminal;

pub enum Outcome {
    /// Whether it passed, and what was measured.
    Judged(bool, String),
    /// Why there was nothing to check, which is no fault.
    Absent(String),
    /// Why it could not be drawn.
    Failed(String),
}

impl Outcome {
    /// `limit` is a share of the expected value's brightest channel.
    pub fn compared(found: Vec3, expected: Vec3, limit: f32) -> Self {
        let errors = (found - expected).abs() / expected.max_element();
        let worst = errors.max_position();
        let (found, expected, error) = (found[worst], expected[worst], 100.0 * errors[worst]);
        let detail = format!("{found:.4} for {expected:.4}: {error:.1}% off, and {:.1}% passes", 100.0 * limit);
        // This is false for a NaN in any channel.
        Self::Judged(errors.cmple(Vec3::splat(limit)).all(), detail)
    }

    pub fn is_wrong(&self) -> bool {
        matches!(self, Self::Judged(false, _) | Self::Failed(_))
    }
}

pub struct Line {
    pub name: String,
    pub outcome: Outcome,
}

/// The shading pass's least time for a material.
pub struct Speed {
    pub material: &'static str,
    pub size: [u32; 2],
    pub has_timestamps: bool,
    /// With Celadon's model, and with glTF's.
    pub ms: [f32; 2],
}

pub struct Report {
    /// The adapter and its limits.
    facts: Vec<(&'static str, String)>,
    pub lines: Vec<Line>,
    pub speeds: Vec<Speed>,
}

/// A driver's words, as text in a table's cell.
fn cell(text: &str) -> String {
    let words = terminal::escaped(&text.split_whitespace().collect::<Vec<_>>().join(" "));
    words.chars().flat_map(|c| r"\|`*_<>[]&~".contains(c).then_some('\\').into_iter().chain([c])).collect()
}

impl Report {
    pub fn new(gpu: &Gpu) -> Self {
        let (info, limits) = (gpu.adapter.get_info(), gpu.device.limits());
        let facts = vec![
            (
                "Celadon",
                format!(
                    "{} on {} {}",
                    env!("CARGO_PKG_VERSION"),
                    if platform::IS_BROWSER { "a browser," } else { std::env::consts::OS },
                    std::env::consts::ARCH
                ),
            ),
            ("Adapter", format!("{} ({:?}, {:04x}:{:04x})", info.name, info.device_type, info.vendor, info.device)),
            ("API and driver", format!("{:?}, {} {}", info.backend, info.driver, info.driver_info)),
            ("Largest 2D texture", limits.max_texture_dimension_2d.to_string()),
            ("Largest buffer", format!("{} MB", limits.max_buffer_size >> 20)),
            ("Largest storage binding", format!("{} MB", limits.max_storage_buffer_binding_size >> 20)),
            ("Textures in a shader stage", limits.max_sampled_textures_per_shader_stage.to_string()),
            ("Storage buffers in a shader stage", limits.max_storage_buffers_per_shader_stage.to_string()),
        ];
        Self { facts, lines: Vec::new(), speeds: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn failures(&self) -> usize {
        self.lines.iter().filter(|line| line.outcome.is_wrong()).count()
    }

    pub fn verdict(&self) -> String {
        match self.failures() {
            0 => format!("None of {} checks failed.", self.lines.len()),
            failures => format!("{failures} of {} checks failed.", self.lines.len()),
        }
    }
}

impl Display for Report {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(out, "## Celadon self-test\n\n**{}**\n\n| | |\n|---|---|", self.verdict())?;
        self.facts.iter().try_for_each(|(name, value)| writeln!(out, "| {name} | {} |", cell(value)))?;
        let width = self.lines.iter().map(|line| line.name.chars().count()).max().unwrap_or(0);
        write!(out, "\n| result | {:width$} | measured |\n|---|---|---|", "check")?;
        // What failed comes first.
        for is_wrong in [true, false] {
            for Line { name, outcome } in self.lines.iter().filter(|line| line.outcome.is_wrong() == is_wrong) {
                let (result, detail) = match outcome {
                    Outcome::Judged(true, detail) => ("ok", detail),
                    Outcome::Absent(why) => ("none", why),
                    Outcome::Judged(false, detail) | Outcome::Failed(detail) => ("FAILED", detail),
                };
                write!(out, "\n| {result:6} | {name:width$} | {} |", cell(detail))?;
            }
        }
        if let Some(Speed { size: [width, height], has_timestamps, .. }) = self.speeds.first() {
            let clock = if *has_timestamps { "GPU" } else { "CPU" };
            write!(out, "\n\nShading every pixel of {width}×{height}, by the {clock}'s clock:\n")?;
            write!(out, "\n| material | celadon, ms | gltf, ms | ratio |\n|---|--:|--:|--:|")?;
        }
        self.speeds.iter().try_for_each(|Speed { material, ms: [ours, gltf], .. }| {
            write!(out, "\n| {material} | {ours:.3} | {gltf:.3} | {:.2} |", ours / gltf)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_channel_that_is_off_or_not_a_number_fails() {
        let is_wrong = |found: Vec3| Outcome::compared(found, Vec3::new(1.0, 0.5, 0.1), 0.03).is_wrong();
        assert!(!is_wrong(Vec3::new(1.02, 0.48, 0.1)));
        assert!(is_wrong(Vec3::new(1.0, 0.5, 0.2)) && is_wrong(Vec3::new(1.0, f32::NAN, 0.1)));
    }

    #[test]
    fn a_drivers_words_stay_text_in_one_cell() {
        assert_eq!(cell("a|b\n<i>*c*"), r"a\|b \<i\>\*c\*");
    }
}
