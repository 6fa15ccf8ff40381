//! PLY, as text or binary: what its elements and their properties mean.

mod header;
mod values;

use std::path::Path;

use glam::{DVec3, Vec2, Vec3};
use ply_rs_bw::ply::{ElementDef, PropertyType, ScalarType};

pub use self::header::check_header;
use self::values::{Row, Values, pick};
use crate::error::{Outcome, warn};
use crate::files::{self, Store};
use crate::normals::Smoothing;
use crate::polygons::Polygons;
use crate::{Input, Mesh, Texture, builtin};

const POSITION: [[&str; 3]; 1] = [["x", "y", "z"]];
const NORMAL: [[&str; 3]; 2] = [["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]];
const COLOR: [[&str; 3]; 3] =
    [["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]];
const UV: [[&str; 2]; 4] = [["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]];
const INDICES: [[&str; 1]; 2] = [["vertex_indices"], ["vertex_index"]];

/// Where an element has the first of these sets of properties that it has whole.
fn columns<const N: usize>(element: &ElementDef, spellings: &[[&str; N]]) -> Option<[usize; N]> {
    let find = |name: &&str| element.properties.keys().position(|own| own.eq_ignore_ascii_case(name));
    spellings.iter().find_map(|names| names.iter().map(find).collect::<Option<Vec<_>>>()?.try_into().ok())
}

fn uv([u, v]: [f64; 2]) -> Vec2 {
    Vec2::new(u as f32, (1.0 - v) as f32)
}

/// Reads an element's colour, if it has one. Integers span their type, unless they are too wide to mean that.
fn coloring(element: &ElementDef) -> Option<impl Fn(&Row) -> Vec3 + use<>> {
    let columns = columns(element, &COLOR)?;
    let whole = match element.properties[columns[0]].data_type {
        PropertyType::Scalar(ScalarType::Float | ScalarType::Double) => 1.0,
        PropertyType::Scalar(ScalarType::UShort) => 65_535.0,
        _ => 255.0,
    };
    Some(move |row: &Row| (DVec3::from(pick(row, columns)) / whole).as_vec3())
}

fn read_vertices(element: &ElementDef, values: &mut Values, polygons: &mut Polygons) -> Outcome<()> {
    let position = columns(element, &POSITION).ok_or("its vertices have no x, y and z; export it again")?;
    let (normal, place, color) = (columns(element, &NORMAL), columns(element, &UV), coloring(element));
    values.read(element, |row| {
        polygons.positions.push(pick(row, position).into());
        polygons.normals.values.extend(normal.map(|columns| DVec3::from(pick(row, columns)).as_vec3()));
        polygons.uvs.values.extend(place.map(|columns| uv(pick(row, columns))));
        polygons.colors.values.extend(color.as_ref().map(|color| color(row)));
        Ok(())
    })
}

/// The faces, apart from the vertices, because either may come first and both may have coordinates and colours.
#[derive(Default)]
struct Faces {
    polygons: Polygons,
    vertices: usize,
    textures: usize,
}

impl Faces {
    fn add_corner(&mut self, index: f64) -> Outcome<usize> {
        if !(0.0..self.vertices as f64).contains(&index) {
            return Err(format!("it uses vertex {index} and there are {}", self.vertices));
        }
        self.polygons.corners.push(index as u32);
        Ok(self.polygons.corners.len() - 1)
    }

    fn read(&mut self, element: &ElementDef, values: &mut Values) -> Outcome<()> {
        let [indices] = columns(element, &INDICES).ok_or("its faces have no vertex_indices; export it again")?;
        let (places, texture) = (columns(element, &[["texcoord"]]), columns(element, &[["texnumber"]]));
        let color = coloring(element);
        values.read(element, |row| {
            let mut places = places.into_iter().flat_map(|[column]| row[column].as_chunks().0);
            let painted = color.as_ref().map(|color| self.polygons.colors.add(color(row)));
            for &index in &row[indices] {
                let corner = self.add_corner(index)?;
                let Polygons { uvs, colors, .. } = &mut self.polygons;
                places.next().map(|&place| uvs.add(uv(place))).into_iter().for_each(|index| uvs.set(corner, index));
                painted.into_iter().for_each(|index| colors.set(corner, index));
            }
            // A face whose number is no texture's has none.
            let number = texture.map_or(0.0, |column| pick(row, column)[0]);
            let material =
                if (0.0..self.textures as f64).contains(&number) { number as u32 } else { self.textures as u32 };
            self.polygons.end_face(material, Smoothing::ByAngle)
        })
    }

    /// A negative index starts a new strip.
    fn read_strips(&mut self, element: &ElementDef, values: &mut Values) -> Outcome<()> {
        let [indices] = columns(element, &INDICES).ok_or("its strips have no vertex_indices; export it again")?;
        values.read(element, |row| {
            for (order, at) in row[indices].split(|&index| index < 0.0).flat_map(|strip| strip.windows(3).enumerate()) {
                [at[0], at[1 + order % 2], at[2 - order % 2]]
                    .into_iter()
                    .try_for_each(|index| self.add_corner(index).map(drop))?;
                self.polygons.end_face(0, Smoothing::ByAngle)?;
            }
            Ok(())
        })
    }
}

pub fn read(bytes: Vec<u8>, store: &Store, folder: &Path) -> Outcome<Mesh> {
    let bytes = if bytes.starts_with(b"ply") { bytes } else { files::decode_text(bytes).into_bytes() };
    let (header, body) = header::read(&bytes)?;
    let texture = |comment: &String| {
        let (keyword, name) = comment.split_once([' ', '\t'])?;
        keyword.eq_ignore_ascii_case("TextureFile").then(|| name.trim_ascii().trim_matches('"').to_owned())
    };
    let textures: Vec<String> = header.comments.iter().filter_map(texture).collect();
    let count = header.elements.get("vertex").map_or(0, |element| element.count);
    let mut faces = Faces { vertices: count, textures: textures.len(), ..Faces::default() };
    let (mut vertices, mut mesh, mut values) =
        (Polygons::default(), Mesh::default(), Values::new(header.encoding, body));
    for element in header.elements.values().filter(|element| element.count > 0) {
        match element.name.as_str() {
            "vertex" => read_vertices(element, &mut values, &mut vertices)?,
            "face" => faces.read(element, &mut values)?,
            "tristrips" => faces.read_strips(element, &mut values)?,
            other => {
                warn(&mut mesh.warnings, format!("`{other:.20}` elements are ignored"));
                values.read(element, |_| Ok(()))?;
            }
        }
    }
    let mut polygons = faces.polygons;
    (polygons.positions, polygons.normals) = (vertices.positions, vertices.normals);
    if polygons.uvs.values.is_empty() {
        polygons.uvs = vertices.uvs;
    }
    if !vertices.colors.values.is_empty() {
        polygons.colors = vertices.colors;
    }
    drop(bytes);
    Ok(polygons.into_mesh(mesh, |number, geometry, mesh| {
        let name = textures.get(number).filter(|_| !geometry.uvs[0].is_empty());
        let image = name.and_then(|name| {
            let image = store.find_picture(folder, name).and_then(|path| store.image(&path));
            image.map_err(|cause| warn(&mut mesh.warnings, format!("texture {name}: {cause}"))).ok()
        });
        let mut material = builtin::unassigned(image.is_some() || !geometry.colors.is_empty());
        // A scan's vertex colours say what its texture says, more coarsely.
        if let Some(image) = image {
            (material.base.albedo, material.vertex_colors) =
                (Input::scaled(Vec3::ONE, Some(Texture::new(image)), None), false);
        }
        (name.filter(|_| textures.len() > 1).map_or("default", String::as_str).to_owned(), material)
    }))
}
