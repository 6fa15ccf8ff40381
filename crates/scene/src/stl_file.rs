//! STL, as text or binary.
//!
//! The parser is our own because `stl_io` takes a binary file that starts with "solid" for text, refuses NaN normals,
//! capitals and a second solid, and drops colours, all of which real exports contain.

use glam::{DVec3, Vec3};

use crate::error::Outcome;
use crate::normals::Smoothing;
use crate::polygons::{Polygons, UNPAINTED};
use crate::{Mesh, builtin, files, limits, text};

/// A comment of 80 bytes, and the number of triangles.
const HEADER: usize = 84;
/// A normal, three corners, and two spare bytes.
const RECORD: usize = 50;

/// How many triangles a binary file has, from its start and its length. Text has no count.
pub fn declared(start: &[u8], length: u64) -> Outcome<Option<usize>> {
    let count = start.get(HEADER - 4..).and_then(<[u8]>::first_chunk).map(|&count| u32::from_le_bytes(count));
    let words = files::decode_text(start[..start.len().min(1024)].to_vec()).to_lowercase();
    let is_text = words.trim_start().starts_with("solid") && !words.contains(|c: char| c < '\t');
    let body = length.saturating_sub(HEADER as u64);
    let (held, is_whole) = (body / RECORD as u64, body.is_multiple_of(RECORD as u64));
    let count = match count.map(u64::from) {
        // A program that streams its triangles may never come back to count them.
        Some(0) if !is_text && is_whole => held,
        Some(count) if !is_text || (is_whole && count == held) => count,
        _ if is_text || length == 0 => return Ok(None),
        _ => return Err("this is not STL, or it is cut short; copy or export it again".into()),
    };
    if count > limits::TRIANGLES as u64 {
        return Err(format!("it declares {count} triangles and the limit is {}; export fewer", limits::TRIANGLES));
    }
    if count > held {
        return Err(format!("it declares {count} triangles and holds {held}; copy or export it again"));
    }
    Ok(Some(count as usize))
}

/// The stored normals are often wrong and never smooth, so others are made.
pub fn read(bytes: Vec<u8>) -> Outcome<Mesh> {
    let polygons = match declared(&bytes, bytes.len() as u64)? {
        Some(count) => binary(&bytes, count)?,
        None => ascii(&files::decode_text(bytes))?,
    };
    Ok(polygons.into_mesh(Mesh::default(), |_, own, _| ("default".into(), builtin::unassigned(!own.colors.is_empty()))))
}

fn add_corner(polygons: &mut Polygons, position: DVec3) {
    polygons.corners.push(polygons.positions.len() as u32);
    polygons.positions.push(position);
}

/// Five bits a channel. Materialise's programs put red lowest and clear the top bit; the others put it highest, and
/// set that.
fn color(spare: u16, is_materialise: bool) -> Option<Vec3> {
    let shifts = if is_materialise { [0, 5, 10] } else { [10, 5, 0] };
    let color = Vec3::from(shifts.map(|shift| f32::from(spare >> shift & 31) / 31.0));
    ((spare >> 15 == 0) == is_materialise).then_some(color)
}

fn binary(bytes: &[u8], count: usize) -> Outcome<Polygons> {
    let records = &bytes[HEADER..].as_chunks::<RECORD>().0[..count];
    let is_materialise = bytes[..HEADER].windows(6).any(|word| word == b"COLOR=");
    let spare = |record: &[u8; RECORD]| u16::from_le_bytes([record[48], record[49]]);
    // Zeros all through are no colour, but a field left alone.
    let is_painted = records.iter().any(|record| spare(record) != 0 && color(spare(record), is_materialise).is_some());
    let mut polygons = Polygons::default();
    for record in records {
        for corner in record[12..48].as_chunks::<4>().0.as_chunks::<3>().0 {
            add_corner(&mut polygons, Vec3::from(corner.map(f32::from_le_bytes)).into());
            polygons
                .colors
                .values
                .extend(is_painted.then(|| color(spare(record), is_materialise).unwrap_or(UNPAINTED)));
        }
        polygons.end_face(0, Smoothing::ByAngle)?;
    }
    Ok(polygons)
}

/// A solid's name runs to the end of its line and may hold any word. Only a file that is all on one line has a facet
/// after it.
fn without_name(line: &str) -> &str {
    let first = line.split_ascii_whitespace().next().unwrap_or_default();
    if !["solid", "endsolid"].iter().any(|keyword| first.eq_ignore_ascii_case(keyword)) {
        return line;
    }
    let lower = line.to_ascii_lowercase();
    lower.find("facet").filter(|_| lower.contains("endloop") && lower.contains("endfacet")).map_or("", |at| &line[at..])
}

fn ascii(mut text: &str) -> Outcome<Polygons> {
    let (mut polygons, mut is_open) = (Polygons::default(), false);
    for (number, line) in (1..).zip(std::iter::from_fn(|| text::take_line(&mut text))) {
        let fault = |cause: &str| format!("line {number}: {cause}; mend it or export again");
        let mut words = without_name(line).split_ascii_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("loop") || is("endloop") {
                is_open = is("loop");
                if !is_open {
                    polygons.end_face(0, Smoothing::ByAngle).map_err(|cause| fault(&cause))?;
                }
            } else if is_open && is("vertex") {
                let [Some(x), Some(y), Some(z)] = [(); 3].map(|()| words.next().and_then(text::number)) else {
                    return Err(fault("a vertex needs three numbers"));
                };
                add_corner(&mut polygons, DVec3::new(x, y, z));
            }
        }
    }
    if is_open { Err("it ends within a triangle; copy or export it again".into()) } else { Ok(polygons) }
}
