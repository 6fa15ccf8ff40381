//! One primitive's triangles: plain or Draco, morphed and skinned into the rest pose.

use draco_core::{DecoderBuffer, MeshDecoder};
use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};
use gltf::json::mesh::{Mode, Primitive};
use gltf::json::validation::Checked::Valid;
use serde_json::Value;

use super::accessors::dequantise;
use super::buffers::Data;
use super::exact::OWN_COLORS;
use super::json::{get, index, untyped};
use crate::error::{Outcome, warn};
use crate::geometry::{NOT_FINITE_COLORS, NOT_FINITE_FACES, SCALED_TO_NOTHING, mend_colors};
use crate::{Geometry, limits, normals};

/// What deforms a mesh at rest.
pub struct Pose {
    pub weights: Vec<f32>,
    pub joints: Option<Vec<Mat4>>,
}

/// Which attributes a primitive's material takes.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// The document's sets of coordinates that its two are.
    pub uv_sets: [usize; 2],
    /// Whether it is from our own extension, which may have moved the mesh's colours.
    pub is_exact: bool,
    /// Whether `COLOR_0` then only stands in for it.
    pub has_baked_colors: bool,
    /// Whether the UVs and the tangents do.
    pub has_baked_uvs: bool,
}

impl Default for Wanted {
    fn default() -> Self {
        Self { uv_sets: [0, 1], is_exact: false, has_baked_colors: false, has_baked_uvs: false }
    }
}

/// A primitive's vertices and triangles as its file has them.
pub struct Attributes<'a> {
    primitive: &'a Primitive,
    data: &'a Data<'a>,
    /// The decoded mesh, and each attribute's id in it.
    draco: Option<(draco_core::Mesh, Value)>,
}

impl<'a> Attributes<'a> {
    pub fn new(primitive: &'a Primitive, data: &'a Data<'a>) -> Outcome<Self> {
        Ok(Self { primitive, data, draco: draco(primitive, data)? })
    }

    /// An accessor's values, each converted from the number that is stored. If it is that of the attribute with this
    /// `name`, Draco may hold them. A component that is not stored is `fill`.
    pub fn decode<T: Copy, const N: usize>(
        &self,
        name: &str,
        accessor: usize,
        fill: T,
        convert: impl Fn(f64) -> T,
    ) -> Outcome<Vec<[T; N]>> {
        let Some((mesh, id)) = self.draco.as_ref().and_then(|(mesh, ids)| Some((mesh, index(&ids[name])?))) else {
            return self.data.decode(accessor, fill, convert);
        };
        let missing = || format!("its Draco data has no {name}; export it again");
        let attribute = mesh.attribute_by_unique_id(id as u32).ok_or_else(missing)?;
        let stored = usize::from(attribute.num_components());
        let element = |own: &[f32]| std::array::from_fn(|i| if i < stored { convert(own[i].into()) } else { fill });
        Ok(attribute.read_f32s(mesh.num_points(), N).chunks(N).map(element).collect())
    }

    /// Empty if the primitive lacks it.
    pub fn read<T: From<[f32; N]>, const N: usize>(&self, name: &str) -> Outcome<Vec<T>> {
        let mut attributes = self.primitive.attributes.iter();
        let found =
            attributes.find(|(semantic, _)| matches!(semantic, Valid(semantic) if semantic.to_string() == name));
        let Some(accessor) = found.map(|(_, accessor)| accessor.value()) else { return Ok(Vec::new()) };
        let convert = dequantise(get(&self.data.root.accessors, accessor, "accessor")?);
        Ok(self.decode(name, accessor, 1.0, convert)?.into_iter().map(T::from).collect())
    }

    /// Three indices for each triangle, of a primitive that has `count` vertices.
    pub fn triangles(&self, count: usize) -> Outcome<Vec<u32>> {
        let Some(mode) = triangle_mode(self.primitive) else { return Ok(Vec::new()) };
        Ok(match (&self.draco, self.primitive.indices) {
            (Some((mesh, _)), _) => mesh.faces().iter().flatten().map(|point| point.0).collect(),
            (None, Some(accessor)) => triangle_list(mode, self.data.indices(accessor.value())?),
            (None, None) => triangle_list(mode, (0..count as u32).collect()),
        })
    }
}

fn draco(primitive: &Primitive, data: &Data) -> Outcome<Option<(draco_core::Mesh, Value)>> {
    let extension = &untyped(&primitive.extensions)["KHR_draco_mesh_compression"];
    let Some(view) = index(&extension["bufferView"]) else { return Ok(None) };
    let mut mesh = draco_core::Mesh::new();
    let decoded = MeshDecoder::new().decode(&mut DecoderBuffer::new(data.view(view)?.0), &mut mesh);
    decoded.map_err(|error| format!("its Draco data is damaged ({error}); export it again"))?;
    Ok(Some((mesh, extension["attributes"].clone())))
}

/// Points and lines have none.
fn triangle_mode(primitive: &Primitive) -> Option<Mode> {
    match primitive.mode {
        Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)) => Some(mode),
        _ => None,
    }
}

fn triangle_list(mode: Mode, mut order: Vec<u32>) -> Vec<u32> {
    let windows = order.windows(3);
    match mode {
        Mode::TriangleStrip => windows.enumerate().flat_map(|(i, w)| [w[0], w[1 + i % 2], w[2 - i % 2]]).collect(),
        Mode::TriangleFan => windows.flat_map(|w| [w[1], w[2], order[0]]).collect(),
        _ => {
            order.truncate(order.len() / 3 * 3);
            order
        }
    }
}

/// Leaves out what is not finite, with the faces that use it.
fn mend(geometry: &mut Geometry, warnings: &mut Vec<String>) {
    let Geometry { positions, normals, tangents, colors, indices, .. } = geometry;
    if !positions.iter().all(|position| position.is_finite()) {
        warn(warnings, NOT_FINITE_FACES.into());
        let is_sound = |corners: &&[u32]| corners.iter().all(|&index| positions[index as usize].is_finite());
        *indices = indices.chunks(3).filter(is_sound).flatten().copied().collect();
        let stand_in = indices.first().map_or(Vec3::ZERO, |&index| positions[index as usize]);
        positions.iter_mut().filter(|position| !position.is_finite()).for_each(|position| *position = stand_in);
    }
    if mend_colors(colors) {
        warn(warnings, NOT_FINITE_COLORS.into());
    }
    normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
    tangents.iter_mut().filter(|tangent| !tangent.is_finite()).for_each(|tangent| *tangent = Vec4::ZERO);
}

/// Leaves out the triangles that a joint of scale 0, or a morph target, has shrunk to a point.
fn drop_collapsed(Geometry { positions, indices, .. }: &mut Geometry, warnings: &mut Vec<String>) {
    let has_extent =
        |corners: &&[u32]| corners.iter().any(|&at| positions[at as usize] != positions[corners[0] as usize]);
    let kept: Vec<u32> = indices.chunks(3).filter(has_extent).flatten().copied().collect();
    if kept.len() < indices.len() {
        warn(warnings, SCALED_TO_NOTHING.into());
    }
    *indices = kept;
}

/// `None` for points, lines and nothing at all. `budget` is how many more triangles may be read.
pub fn read(
    primitive: &Primitive,
    pose: &Pose,
    wanted: Wanted,
    data: &Data,
    budget: &mut usize,
    warnings: &mut Vec<String>,
) -> Outcome<Option<Geometry>> {
    let mut nothing = || {
        warn(warnings, "points, lines and empty primitives are left out".into());
        Ok(None)
    };
    if triangle_mode(primitive).is_none() {
        return nothing();
    }
    let attributes = Attributes::new(primitive, data)?;
    let positions: Vec<Vec3> = attributes.read::<_, 3>("POSITION")?;
    let (count, indices) = (positions.len(), attributes.triangles(positions.len())?);
    if count == 0 || indices.is_empty() {
        return nothing();
    }
    let too_many = || format!("there are more than {} triangles; export fewer", limits::TRIANGLES);
    *budget = budget.checked_sub(indices.len() / 3).ok_or_else(too_many)?;
    if let Some(index) = indices.iter().find(|&&index| index as usize >= count) {
        return Err(format!("a triangle uses vertex {index} and there are {count}; export it again"));
    }
    let uvs = |set: usize| -> Outcome<Vec<Vec2>> {
        Ok(attributes
            .read::<Vec2, 2>(&format!("TEXCOORD_{set}"))?
            .into_iter()
            .map(|uv| if uv.is_finite() { uv } else { Vec2::ZERO })
            .collect())
    };
    let mut colors = if wanted.is_exact { attributes.read::<_, 4>(OWN_COLORS)? } else { Vec::new() };
    if colors.is_empty() && !wanted.has_baked_colors {
        colors = attributes.read::<_, 4>("COLOR_0")?;
    }
    let mut geometry = Geometry {
        sides: Vec::new(),
        positions,
        normals: attributes.read::<_, 3>("NORMAL")?,
        tangents: attributes.read::<_, 4>("TANGENT")?,
        uvs: [uvs(wanted.uv_sets[0])?, uvs(wanted.uv_sets[1])?],
        colors,
        indices,
        sources: Vec::new(),
    };
    let Geometry { normals, tangents, uvs, colors, .. } = &geometry;
    if [normals.len(), tangents.len(), uvs[0].len(), uvs[1].len(), colors.len()].iter().any(|n| ![0, count].contains(n))
    {
        return Err("a primitive's attributes differ in length; export it again".into());
    }
    if wanted.has_baked_uvs {
        (geometry.uvs, geometry.tangents) = Default::default();
    }
    morph(&mut geometry, primitive, &pose.weights, data)?;
    if let Some(joints) = &pose.joints {
        skin(&mut geometry, &attributes, joints)?;
    }
    if pose.joints.is_some() || pose.weights.iter().any(|&weight| weight != 0.0) {
        drop_collapsed(&mut geometry, warnings);
    }
    mend(&mut geometry, warnings);
    // The specification asks for flat shading where there are no normals.
    if geometry.normals.iter().all(|&normal| normal == Vec3::ZERO) {
        geometry = normals::flat(&geometry);
    }
    Ok((!geometry.indices.is_empty()).then_some(geometry))
}

fn morph(geometry: &mut Geometry, primitive: &Primitive, weights: &[f32], data: &Data) -> Outcome<()> {
    for (target, &weight) in primitive.targets.iter().flatten().zip(weights).filter(|(_, weight)| **weight != 0.0) {
        let offsets = |accessor: Option<gltf::json::Index<_>>| -> Outcome<Vec<Vec3>> {
            let offsets = accessor.map(|accessor| data.floats(accessor.value())).transpose()?.unwrap_or_default();
            Ok(offsets.into_iter().map(|offset| weight * Vec3::from(offset)).collect())
        };
        geometry.positions.iter_mut().zip(offsets(target.positions)?).for_each(|(value, offset)| *value += offset);
        geometry.normals.iter_mut().zip(offsets(target.normals)?).for_each(|(value, offset)| *value += offset);
        geometry
            .tangents
            .iter_mut()
            .zip(offsets(target.tangents)?)
            .for_each(|(value, offset)| *value += offset.extend(0.0));
    }
    Ok(())
}

fn skin(geometry: &mut Geometry, attributes: &Attributes, joints: &[Mat4]) -> Outcome<()> {
    let mut blends = vec![(Mat4::ZERO, 0.0); geometry.positions.len()];
    for set in 0.. {
        let indices: Vec<[f32; 4]> = attributes.read(&format!("JOINTS_{set}"))?;
        let weights: Vec<[f32; 4]> = attributes.read(&format!("WEIGHTS_{set}"))?;
        if indices.is_empty() {
            break;
        }
        for ((blend, indices), weights) in blends.iter_mut().zip(indices).zip(weights) {
            for (index, weight) in indices.into_iter().zip(weights).filter(|pair| pair.1 > 0.0) {
                *blend = (blend.0 + *get(joints, index as usize, "joint")? * weight, blend.1 + weight);
            }
        }
    }
    for (vertex, (sum, weight)) in blends.into_iter().enumerate().filter(|(_, blend)| blend.1 > 0.0) {
        let matrix = sum / weight;
        geometry.positions[vertex] = matrix.transform_point3(geometry.positions[vertex]);
        if let Some(normal) = geometry.normals.get_mut(vertex) {
            *normal = Mat3::from_mat4(matrix).inverse().transpose() * *normal;
        }
        if let Some(tangent) = geometry.tangents.get_mut(vertex) {
            *tangent = matrix.transform_vector3(tangent.truncate()).normalize_or_zero().extend(tangent.w);
        }
    }
    Ok(())
}
