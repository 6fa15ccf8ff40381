//! Wavefront OBJ.
//!
//! The parser is our own because the OBJ crates drop smoothing groups, or refuse faces of mixed form and continued
//! lines, all of which real exports contain.

mod dialect;
pub(crate) mod entry;
mod maps;
mod materials;
mod mtl;
mod statements;
mod udim;

use std::collections::HashMap;
use std::path::Path;

use glam::{DVec3, Vec2, Vec3};

use self::dialect::Dialect;
use self::statements::{keyword, name, numbers, statements};
use crate::error::{Outcome, warn};
use crate::files::{self, Store};
use crate::normals::Smoothing;
use crate::polygons::{Polygons, UNPAINTED};
use crate::{Mesh, limits, text};

#[derive(Default)]
struct Obj {
    polygons: Polygons,
    /// The number of each name after `usemtl`. Faces before any have 0, and no name.
    materials: HashMap<String, u32>,
    libraries: Vec<String>,
    warnings: Vec<String>,
    material: u32,
    /// The names after `o` and `g`.
    object: String,
    group: String,
    /// The names of the groups that have faces with no material, and the first face of each run of those.
    groups: Vec<String>,
    runs: Vec<(usize, usize)>,
    /// Whether the last run's group is still the current one.
    is_in_run: bool,
    smoothing: Option<Smoothing>,
    /// The greatest index of each kind that a face uses, and the line where it does.
    greatest: [(u32, usize); 3],
    /// ZBrush's polypaint since the last vertex.
    paint: Vec<Vec3>,
}

pub fn read(bytes: Vec<u8>, store: &Store, folder: &Path) -> Outcome<Mesh> {
    let (text, mut obj) = (files::decode_text(bytes), Obj::default());
    obj.materials.insert(String::new(), 0);
    (obj.polygons.uvs.indices, obj.polygons.normals.indices) = (Some(Vec::new()), Some(Vec::new()));
    for (number, line) in statements(&text) {
        obj.statement(&line, number).map_err(|cause| format!("line {number}: {cause}; mend it or export again"))?;
    }
    obj.apply_paint();
    let dialect = Dialect::of(&text);
    drop(text);

    let Obj { mut polygons, materials, libraries, mut warnings, greatest, mut groups, runs, .. } = obj;
    let ((used, line), count) = (greatest[0], polygons.positions.len());
    if used as usize > count {
        return Err(format!("line {line}: a face uses vertex {used} and there are {count}; export the file again"));
    }
    let counts = [(polygons.uvs.values.len(), "texture coordinate"), (polygons.normals.values.len(), "normal")];
    for (&(used, line), (count, what)) in greatest[1..].iter().zip(counts) {
        if used as usize > count {
            warnings.push(format!("line {line}: a face uses {what} {used} and there are {count}; it is ignored"));
        }
    }
    let mut names = vec![""; materials.len()];
    materials.iter().for_each(|(name, &number)| names[number as usize] = name);
    // Faces with no material get one for each group, numbered after those that have names.
    if !(2..=limits::GROUPS).contains(&groups.len()) {
        groups.clear();
    } else {
        let group_of = |face: usize| runs[runs.partition_point(|run| run.0 <= face) - 1].1;
        polygons
            .renumber(|face, material| if material == 0 { (names.len() + group_of(face)) as u32 } else { material });
    }
    // A material keeps its name, since saved files refer to it.
    groups.iter_mut().filter(|name| materials.contains_key(*name)).for_each(|name| *name += " (group)");
    let mut mesh = Mesh { warnings, groups: groups.clone(), ..Mesh::default() };
    let mut library = mtl::Library::read(&libraries, store, folder, dialect, &mut mesh);
    Ok(polygons.into_mesh(mesh, |number, geometry, mesh| {
        let given = names.get(number).copied().unwrap_or_default();
        let name = match number.checked_sub(names.len()) {
            Some(group) => &groups[group],
            None if given.is_empty() => "default",
            None => given,
        };
        (name.to_owned(), library.material(given, geometry, mesh))
    }))
}

/// Takes an index off the front of a face's corner. There is none if no digit is there.
fn take_index(rest: &mut &[u8]) -> Option<i64> {
    let sign = if rest.first() == Some(&b'-') { -1 } else { 1 };
    let start = usize::from(matches!(rest.first(), Some(b'-' | b'+')));
    let (mut end, mut value) = (start, 0);
    while let Some(digit @ b'0'..=b'9') = rest.get(end) {
        (end, value) = (end + 1, (10 * value + i64::from(digit - b'0')).min(i32::MAX.into()));
    }
    (end > start).then(|| {
        *rest = &rest[end..];
        sign * value
    })
}

impl Obj {
    fn statement(&mut self, line: &str, number: usize) -> Outcome<()> {
        match keyword(line) {
            ("v" | "V", rest) => self.vertex(rest)?,
            ("f" | "F" | "fo", rest) => self.face(rest, number)?,
            ("vt" | "VT", rest) => {
                let [u, v] = self.mended(number, rest, 1);
                self.polygons.uvs.values.push(Vec2::new(u, 1.0 - v));
            }
            ("vn" | "VN", rest) => {
                let normal = self.mended(number, rest, 3);
                self.polygons.normals.values.push(normal.into());
            }
            ("s", mut rest) => {
                self.smoothing = Some(match text::take_word(&mut rest) {
                    "" | "off" | "0" | "null" => Smoothing::Flat,
                    group => Smoothing::Group(group.parse().unwrap_or(1)),
                });
            }
            ("usemtl", rest) => {
                let next = self.materials.len() as u32;
                self.material = *self.materials.entry(name(rest).into()).or_insert(next);
            }
            ("mtllib", rest) => self.libraries.push(name(rest).into()),
            // Each vertex has eight hexadecimal digits: its mask, red, green and blue.
            ("#MRGB", rest) => self.paint.extend(rest.as_bytes().as_chunks::<8>().0.iter().map(|digits| {
                let value = str::from_utf8(digits).ok().and_then(|digits| u32::from_str_radix(digits, 16).ok());
                value.map_or(Vec3::NAN, |value| Vec3::from_slice(&value.to_be_bytes().map(f32::from)[1..]) / 255.0)
            })),
            ("p" | "l", _) => warn(&mut self.warnings, "points and lines are left out".into()),
            ("o", rest) => (self.object, self.group, self.is_in_run) = (name(rest).into(), String::new(), false),
            ("g", rest) => (self.group, self.is_in_run) = (name(rest).into(), false),
            ("", _) => {}
            (other, _) if other.starts_with('#') => {}
            (other, _) => warn(&mut self.warnings, format!("`{other:.20}` statements are ignored")),
        }
        Ok(())
    }

    fn vertex(&mut self, rest: &str) -> Outcome<()> {
        let (values, count) = numbers::<6>(rest, 3)?;
        self.apply_paint();
        let Polygons { positions, colors, .. } = &mut self.polygons;
        if count == 6 {
            colors.values.resize(positions.len(), UNPAINTED);
            colors.values.push(DVec3::from_slice(&values[3..]).as_vec3());
        }
        positions.push(DVec3::from_slice(&values));
        Ok(())
    }

    /// A block of paint is for the vertices just before it; or if it came first, for the first ones.
    fn apply_paint(&mut self) {
        let Polygons { positions, colors, .. } = &mut self.polygons;
        if let Some(first) = positions.len().checked_sub(self.paint.len()).filter(|_| !self.paint.is_empty()) {
            colors.values.resize(first, UNPAINTED);
            colors.values.append(&mut self.paint);
        }
    }

    /// Exporters write NaN for the normals and coordinates of degenerate faces, which is no reason to refuse.
    fn mended<const N: usize>(&mut self, line: usize, rest: &str, least: usize) -> [f32; N] {
        let finite = numbers(rest, least).map(|(values, _)| values.map(|value| value as f32)).and_then(|values| {
            if values.iter().all(|value| value.is_finite()) { Ok(values) } else { Err("a number is not finite".into()) }
        });
        finite.unwrap_or_else(|cause| {
            warn(&mut self.warnings, format!("line {line}: {cause}; it is ignored"));
            [0.0; N]
        })
    }

    /// Notes that the faces from here on are in the current object and group.
    fn start_run(&mut self) {
        let name = match (&*self.object, &*self.group) {
            ("", "") => "default".to_owned(),
            (own, "") | ("", own) => own.to_owned(),
            (object, group) if group.starts_with(object) => group.to_owned(),
            (object, group) => format!("{object}/{group}"),
        };
        let number = self.groups.iter().position(|own| *own == name).unwrap_or(self.groups.len());
        self.groups.extend((number == self.groups.len()).then_some(name));
        self.runs.push((self.polygons.face_count(), number));
        self.is_in_run = true;
    }

    fn face(&mut self, words: &str, line: usize) -> Outcome<()> {
        if self.material == 0 && !self.is_in_run && self.groups.len() <= limits::GROUPS {
            self.start_run();
        }
        let Polygons { positions, corners, uvs, normals, .. } = &mut self.polygons;
        let counts = [positions.len(), uvs.values.len(), normals.values.len()];
        let mut rest = words.as_bytes();
        while rest.first().is_some_and(|&byte| byte != b'#') {
            let start = rest;
            let word = || text::take_word(&mut &words[words.len() - start.len()..]);
            let mut corner = [None; 3];
            for (kind, own) in corner.iter_mut().enumerate() {
                let from_one = take_index(&mut rest).map(|at| if at < 0 { counts[kind] as i64 + 1 + at } else { at });
                *own = from_one.filter(|&index| index >= 1).map(|index| index as u32 - 1);
                match *own {
                    Some(index) if index >= self.greatest[kind].0 => self.greatest[kind] = (index + 1, line),
                    None if kind == 0 && from_one.is_some() => {
                        return Err(format!("`{:.40}` points before the first vertex", word()));
                    }
                    _ => {}
                }
                let Some(after) = rest.strip_prefix(b"/") else { break };
                rest = after;
            }
            let is_whole = rest.first().is_none_or(|byte| byte.is_ascii_whitespace() || *byte == b'#');
            let position =
                corner[0].filter(|_| is_whole).ok_or_else(|| format!("`{:.40}` is not a face's corner", word()))?;
            corner[1].into_iter().for_each(|index| uvs.set(corners.len(), index));
            corner[2].into_iter().for_each(|index| normals.set(corners.len(), index));
            corners.push(position);
            rest = rest.trim_ascii_start();
        }
        self.polygons.end_face(self.material, self.smoothing.unwrap_or(Smoothing::ByAngle))
    }
}
