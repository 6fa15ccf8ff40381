//! An MTL's map statements: a file's name, with options before or after it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::udim::{self, Atlas};
use crate::error::Outcome;
use crate::files::Store;
use crate::{Image, Input, Map, Texture, Wrap, text};

/// Each option, with the most numbers that it takes. One that takes none takes a word.
const OPTIONS: [(&str, usize); 14] = [
    ("-o", 3),
    ("-s", 3),
    ("-t", 3),
    ("-mm", 2),
    ("-bm", 1),
    ("-boost", 1),
    ("-texres", 1),
    ("-blendu", 0),
    ("-blendv", 0),
    ("-cc", 0),
    ("-clamp", 0),
    ("-colorspace", 0),
    ("-imfchan", 0),
    ("-type", 0),
];

/// A map statement, read.
pub struct Mapped {
    pub texture: Texture,
    pub channel: Option<usize>,
    pub strength: f32,
    /// `-mm`: what is added to the texel, and what it is multiplied by first.
    base_and_gain: [f32; 2],
}

impl Mapped {
    /// The parameter that is this times a factor.
    pub fn times(self, factor: Vec3) -> Input {
        let [base, gain] = self.base_and_gain;
        let range = [base, base + gain].map(|end| end.clamp(0.0, 1.0) * factor);
        Input {
            value: factor,
            map: Some(Map { source: self.texture.into(), channel: self.channel, range, under: None }),
        }
    }
}

/// An option's name, its first argument, and its numbers.
type Setting<'a> = (&'a str, &'a str, Vec<f32>);

/// Takes an option off the front. Before the name an unknown one is passed over, with one argument.
fn take_option<'a>(rest: &mut &'a str, is_before_name: bool) -> Option<Setting<'a>> {
    let mut after = *rest;
    let option = text::take_word(&mut after);
    let known = OPTIONS.iter().find(|known| known.0.eq_ignore_ascii_case(option)).copied();
    let (option, most) = known.or((is_before_name && option.starts_with('-')).then_some((option, 0)))?;
    let (first, mut values) = (text::take_word(&mut { after }), Vec::new());
    while let Some(value) = text::number(text::take_word(&mut { after })).map(|value| value as f32)
        && value.is_finite()
        && values.len() < most
    {
        values.push(value);
        text::take_word(&mut after);
    }
    if values.is_empty() {
        text::take_word(&mut after);
    }
    let takes_the_name = is_before_name && after.trim_ascii().is_empty();
    (!first.is_empty() && (most == 0 || !values.is_empty()) && !takes_the_name).then(|| {
        *rest = after;
        (option, first, values)
    })
}

/// The file's name, and the options around it.
fn parse(mut rest: &str) -> (&str, Vec<Setting<'_>>) {
    let mut settings: Vec<_> = std::iter::from_fn(|| take_option(&mut rest, true)).collect();
    let rest = rest.trim_ascii();
    let dashes = rest.match_indices('-').filter(|(at, _)| rest[..*at].ends_with([' ', '\t']));
    let trailing = dashes.take(OPTIONS.len()).find_map(|(at, _)| {
        let mut tail = &rest[at..];
        let settings: Vec<_> = std::iter::from_fn(|| take_option(&mut tail, false)).collect();
        tail.trim_ascii().is_empty().then_some((at, settings))
    });
    let (end, more) = trailing.unwrap_or((rest.len(), Vec::new()));
    settings.extend(more);
    (rest[..end].trim_ascii().trim_matches('"'), settings)
}

/// The pictures of one mesh, each read once.
pub struct Pictures<'a> {
    store: &'a Store,
    images: HashMap<PathBuf, Outcome<Arc<Image>>>,
    atlases: HashMap<(PathBuf, String), Option<Outcome<Atlas>>>,
}

/// What a map is for.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    /// What its file is relative to.
    pub folder: &'a Path,
    pub is_color: bool,
    /// Whether the faces' coordinates go beyond the first tile.
    pub spans_tiles: bool,
}

impl<'a> Pictures<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self { store, images: HashMap::new(), atlases: HashMap::new() }
    }

    /// `files` gains those that a picture was put together from.
    fn texture(&mut self, reference: &str, purpose: Use, files: &mut Vec<PathBuf>) -> Outcome<Texture> {
        let Use { folder, is_color, spans_tiles } = purpose;
        if let Some(pattern) = udim::pattern(reference, spans_tiles) {
            let stitch = || Atlas::new(self.store, folder, &pattern, is_color, files);
            if let Some(atlas) = self.atlases.entry((folder.into(), reference.into())).or_insert_with(stitch) {
                return atlas.clone().map(Atlas::texture);
            }
        }
        let path = self.store.find_picture(folder, reference)?;
        self.images.entry(path).or_insert_with_key(|path| self.store.image(path)).clone().map(Texture::new)
    }

    pub fn read(&mut self, statement: &str, purpose: Use, files: &mut Vec<PathBuf>) -> Outcome<Mapped> {
        let (reference, settings) = parse(statement);
        let texture =
            self.texture(reference, purpose, files).map_err(|cause| format!("texture {reference}: {cause}"))?;
        let mut mapped = Mapped { texture, channel: None, strength: 1.0, base_and_gain: [0.0, 1.0] };
        let (mut offset, mut scale) = (Vec2::ZERO, Vec2::ONE);
        for (option, word, values) in settings {
            let pair = |default: f32| [0, 1].map(|index| values.get(index).copied().unwrap_or(default));
            match option {
                "-o" => offset = pair(0.0).into(),
                "-s" => scale = pair(1.0).into(),
                "-mm" => mapped.base_and_gain = pair(1.0),
                "-bm" => mapped.strength = pair(1.0)[0],
                "-clamp" if word == "on" => mapped.texture.wrap = [Wrap::Clamp; 2],
                "-imfchan" => mapped.channel = ["r", "g", "b", "m"].iter().position(|&name| name == word),
                _ => {}
            }
        }
        // The options count v upward, and the mesh's coordinates were turned over.
        mapped.texture.offset += mapped.texture.scale * Vec2::new(offset.x, 1.0 - scale.y - offset.y);
        mapped.texture.scale *= scale;
        Ok(mapped)
    }
}
