//! A set: several objects in one scene, each with a place and materials of its own.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DMat4, DQuat, DVec3, Mat4, Vec3};

use crate::named::number_namesakes;
use crate::{Mesh, Named, Part, survey};

/// Where an object stands. Its own coordinates are scaled, turned and moved, in that order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// Within [`Self::SCALES`].
    pub scale: f32,
    /// In degrees about +Y.
    pub turn: f32,
    /// Where its own zero goes.
    pub position: DVec3,
}

impl Default for Pose {
    fn default() -> Self {
        Self { scale: 1.0, turn: 0.0, position: DVec3::ZERO }
    }
}

impl Pose {
    /// The scales that an object may have.
    pub const SCALES: std::ops::RangeInclusive<f32> = 1e-6..=1e6;

    /// From the coordinates of the object's file to those of the scene's.
    pub fn transform(&self) -> DAffine3 {
        let turn = DQuat::from_rotation_y(f64::from(self.turn).to_radians());
        DAffine3::from_scale_rotation_translation(DVec3::splat(self.scale.into()), turn, self.position)
    }
}

/// One object of a set.
#[derive(Clone, Debug)]
pub struct Member {
    /// No other has it.
    pub name: String,
    /// Where its mesh came from. It has none if it is only a part of one file.
    pub source: Option<Named>,
    /// Where it stands.
    pub pose: Pose,
    /// In its own coordinates. Copies of an object share it.
    own: Arc<Mesh>,
    own_bounds: [Vec3; 2],
}

/// Two are equal if a file would say the same of them.
impl PartialEq for Member {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.source, self.pose) == (&other.name, &other.source, other.pose)
    }
}

impl Member {
    /// It stands where its mesh does.
    pub fn new(name: String, source: Option<Named>, own: Arc<Mesh>) -> Self {
        Self { name, source, pose: Pose::default(), own_bounds: own.bounds(), own }
    }

    /// Its mesh, in its own coordinates.
    pub fn own(&self) -> &Arc<Mesh> {
        &self.own
    }

    /// The same object with another mesh.
    pub fn with_mesh(&self, own: Arc<Mesh>) -> Self {
        if Arc::ptr_eq(&own, &self.own) {
            return self.clone();
        }
        Self { pose: self.pose, ..Self::new(self.name.clone(), self.source.clone(), own) }
    }

    /// From its mesh's world to that of a set which has this origin.
    fn placement(&self, origin: DVec3) -> DAffine3 {
        DAffine3::from_translation(-origin) * self.pose.transform() * DAffine3::from_translation(self.own.origin)
    }

    /// The box around its own box, in the scene's coordinates.
    pub fn extent(&self) -> [DVec3; 2] {
        let ([low, high], placement) = (self.own_bounds.map(DVec3::from), self.placement(DVec3::ZERO));
        let corner = |bits: u8| DVec3::select([1, 2, 4].map(|bit| bits & bit > 0).into(), high, low);
        survey::bounds((0..8).map(|bits| placement.transform_point3(corner(bits))))
    }

    /// The same in the world of a set which has this origin.
    pub fn bounds(&self, origin: DVec3) -> [Vec3; 2] {
        self.extent().map(|corner| (corner - origin).as_vec3())
    }

    /// The middle of the bottom of its box, in the scene's coordinates.
    pub fn foot(&self) -> DVec3 {
        let [low, high] = self.extent();
        low.midpoint(high).with_y(low.y)
    }

    /// Half the longer level side of its own box, as it is scaled.
    pub fn radius(&self) -> f32 {
        0.5 * self.pose.scale * (self.own_bounds[1] - self.own_bounds[0]).with_y(0.0).max_element()
    }

    /// Moves it so that its foot is there.
    pub fn stand_at(&mut self, foot: DVec3) {
        self.pose.position += foot - self.foot();
    }

    /// Moves it to the right of all the others, onto their floor.
    pub fn stand_beside(&mut self, others: &[Self]) {
        let ([low, high], own) = (survey::bounds(others.iter().flat_map(Self::extent)), self.extent());
        let width = own[1].x - own[0].x;
        if low.is_finite() {
            let gap = 0.15 * width.min(high.x - low.x).max(0.1 * (own[1] - own[0]).max_element());
            self.stand_at(DVec3::new(high.x + gap + 0.5 * width, low.y, low.z.midpoint(high.z)));
        }
    }
}

/// What a glaze depends on: a mesh that is no set, or one object of a set.
pub struct Body<'a> {
    /// The object's name, which is empty for a whole mesh.
    pub name: &'a str,
    /// In its own coordinates.
    pub own: &'a Mesh,
    /// From there to the whole mesh's world: a turn about +Y, one scale and a move.
    pub world_from_own: Mat4,
    /// Which of the whole mesh's parts are its own.
    pub parts: Range<usize>,
    /// The same for its materials.
    pub materials: Range<usize>,
}

impl Mesh {
    /// Puts objects together. A material is named after its object, and also keeps its own name if that has several.
    pub fn gather(mut members: Vec<Member>) -> Self {
        number_namesakes(members.iter_mut().map(|member| &mut member.name));
        let mut set =
            Self { origin: survey::origin(survey::bounds(members.iter().flat_map(Member::extent))), ..Self::default() };
        for member in &members {
            let (own, placement) = (&member.own, DMat4::from(member.placement(set.origin)));
            let place = |part: &Part| Part {
                geometry: part.geometry.clone(),
                material: set.materials.len() + part.material,
                instances: part.instances.iter().map(|matrix| (placement * matrix.as_dmat4()).as_mat4()).collect(),
            };
            let parts: Vec<Part> = own.parts.iter().map(place).collect();
            set.parts.extend(parts);
            let name = |inner: &str| match own.materials.len() {
                1 => member.name.clone(),
                _ => format!("{}/{inner}", member.name),
            };
            set.materials.extend(own.materials.iter().map(|(inner, material)| (name(inner), material.clone())));
            set.lamps.extend(own.lamps.iter().map(|lamp| lamp.transformed(member.pose.transform())));
            set.cameras.extend(own.cameras.iter().map(|camera| camera.transformed(member.pose.transform())));
            let label = member.source.as_ref().map(Named::label).unwrap_or_default();
            own.warnings
                .iter()
                .for_each(|warning| crate::error::warn(&mut set.warnings, format!("{label}: {warning}")));
            let files = member.source.iter().filter_map(Named::path).chain(own.files.iter().map(AsRef::as_ref));
            set.files.extend(files.map(ToOwned::to_owned));
        }
        set.files.sort();
        set.files.dedup();
        number_namesakes(set.materials.iter_mut().map(|(name, _)| name));
        number_namesakes(set.cameras.iter_mut().map(|camera| &mut camera.name));
        Self { members, ..set }
    }

    /// Whether its objects each come from a file or a shape of their own, and so can be moved and saved.
    pub fn is_set(&self) -> bool {
        self.members.first().is_some_and(|member| member.source.is_some())
    }

    /// Its objects if it is a set, and otherwise none.
    pub fn objects(&self) -> &[Member] {
        if self.is_set() { &self.members } else { &[] }
    }

    /// For each of those, which of the mesh's materials are its own.
    pub fn object_materials(&self) -> impl Iterator<Item = Range<usize>> {
        self.objects().iter().scan(0, |first, member| {
            let start = std::mem::replace(first, *first + member.own.materials.len());
            Some(start..*first)
        })
    }

    /// All that it is made of, in the order of its parts and its materials.
    pub fn bodies(&self) -> Vec<Body<'_>> {
        if self.members.is_empty() {
            let (parts, materials) = (0..self.parts.len(), 0..self.materials.len());
            return vec![Body { name: "", own: self, world_from_own: Mat4::IDENTITY, parts, materials }];
        }
        let mut bodies: Vec<Body> = Vec::new();
        for member in &self.members {
            let placement = DMat4::from(member.placement(self.origin)).as_mat4();
            for Body { own, world_from_own, .. } in member.own.bodies() {
                let (part, material) = bodies.last().map_or((0, 0), |last| (last.parts.end, last.materials.end));
                bodies.push(Body {
                    name: &member.name,
                    own,
                    world_from_own: placement * world_from_own,
                    parts: part..part + own.parts.len(),
                    materials: material..material + own.materials.len(),
                });
            }
        }
        bodies
    }

    /// The body that wears the material of this number.
    pub fn body_of(&self, material: usize) -> Option<Body<'_>> {
        self.bodies().into_iter().find(|body| body.materials.contains(&material))
    }
}

impl Body<'_> {
    /// Its turn about +Y, in degrees.
    pub fn turn(&self) -> f32 {
        (-self.world_from_own.x_axis.z).atan2(self.world_from_own.x_axis.x).to_degrees()
    }
}
