//! Putting a picture on the pot, and finding the pictures that are projected onto it.

use std::sync::Arc;

use anyhow::{Result, anyhow};
use glam::{Affine3A, Vec2, Vec3};
use renderer::{Camera, Space};
use scene::{Extent, Image, Input, Map, Material, Projection, Side, Slot, Sticker, Texture, Zone, builtin};

use super::Document;
use crate::window::action::{Place, Use};

/// The preset of a new zone over the glaze.
const OVERGLAZE: &str = "gilding";

/// Where one projected picture is in the selected material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sticking {
    /// The zone whose glaze or mask it is in.
    pub zone: Option<usize>,
    /// With none, it is in the mask.
    pub place: Option<Place>,
    /// How many decals lie over it there.
    pub depth: usize,
}

fn places(material: &Material) -> impl Iterator<Item = Place> + use<> {
    let coats = (0..material.coats.len()).flat_map(|coat| Slot::COAT.map(|slot| Place { coat: Some(coat), slot }));
    Slot::BASE.map(|slot| Place { coat: None, slot }).into_iter().chain(coats)
}

impl Document {
    /// The own space of the body that wears the selected material. It takes a look at every triangle.
    pub fn selected_space(&self) -> Option<Space> {
        self.mesh.body_of(self.selected).map(|body| Space::new(&body.own.parts, body.own.bounds()))
    }

    /// The point of that space half way up over the middle of the body's foot. Unlike the middle of its bounds, a handle
    /// or a spout does not move it.
    pub fn selected_axis(&self, space: &Space) -> Vec3 {
        let is_low = |at: &Vec3| space.unit_from_world(*at).y < -0.9 * space.core.y;
        let parts = self.mesh.body_of(self.selected).into_iter().flat_map(|body| &body.own.parts);
        let feet = parts.map(|part| part.bounds(|corners| corners.iter().any(is_low)));
        let middle = feet.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).map(|[low, high]| low.midpoint(high));
        middle.filter(|own| own.is_finite()).map_or(Vec3::ZERO, |own| space.unit_from_world(own).with_y(0.0))
    }

    /// From that space to the world.
    pub fn world_from_space(&self, space: &Space) -> Affine3A {
        let placed = self.mesh.body_of(self.selected).map(|body| Affine3A::from_mat4(body.world_from_own));
        let unscaled =
            Affine3A::from_translation(space.centre) * Affine3A::from_scale(Vec3::splat(space.scale.recip()));
        placed.unwrap_or_default() * unscaled
    }

    /// Where a ray meets that body, and the normal there, in its own space.
    pub fn touch(&self, space: &Space, (origin, direction): (Vec3, Vec3)) -> Option<[Vec3; 2]> {
        let (materials, back) = (self.mesh.body_of(self.selected)?.materials, self.world_from_space(space).inverse());
        let hit = self.mesh.pick(origin, direction, |material| materials.contains(&material))?;
        Some([back.transform_point3(hit.point), back.transform_vector3(hit.normal).normalize()])
    }

    /// Every projected picture in the selected material and in its zones.
    pub fn stickings(&self) -> Vec<(Sticking, &Map)> {
        let whole = &self.materials[self.selected];
        let mut inputs: Vec<(Option<usize>, Option<Place>, &Input)> = Vec::new();
        let glazes = whole.zones.iter().enumerate().map(|(zone, own)| (Some(zone), &own.glaze.material));
        for (zone, material) in [(None, whole)].into_iter().chain(glazes) {
            inputs
                .extend(places(material).zip(material.inputs()).map(|(place, (_, input))| (zone, Some(place), input)));
            inputs.extend(zone.map(|at| (zone, None, &whole.zones[at].extent.mask)));
        }
        let layers = inputs.into_iter().flat_map(|(zone, place, input)| {
            input.layers().enumerate().map(move |(depth, layer)| (Sticking { zone, place, depth }, layer))
        });
        layers
            .filter(|(_, layer)| layer.is_projected())
            .filter_map(|(at, layer)| Some((at, layer.map.as_ref()?)))
            .collect()
    }

    /// The layer of an input that holds one of those, to change it.
    pub fn stuck(&mut self, Sticking { zone, place, depth }: Sticking) -> Option<&mut Input> {
        let whole = &mut self.materials[self.selected];
        let input = match (zone, place) {
            (None, place) => place?.input(whole)?,
            (Some(zone), None) => &mut whole.zones.get_mut(zone)?.extent.mask,
            (Some(zone), Some(place)) => {
                let glaze = &mut whole.zones.get_mut(zone)?.glaze;
                glaze.source = None;
                place.input(&mut glaze.material)?
            }
        };
        input.layer_mut(depth)
    }

    /// A picture in the middle of the selected body as the camera sees it, and its share of the body's height there.
    fn facing(&self, image: Arc<Image>, camera: &Camera) -> Option<(Texture, f32)> {
        let space = self.selected_space()?;
        let placed = self.world_from_space(&space);
        let toward = (camera.eye - camera.target).with_y(0.0).normalize_or(Vec3::Z);
        let ray = (Vec3::from(placed.translation) + 2.0 * placed.matrix3.y_axis.y * toward, -toward);
        let own = placed.inverse().transform_vector3(toward).normalize();
        let [point, _] = self.touch(&space, ray).unwrap_or([own * space.core, own]);
        let shape = Vec2::from(image.size.map(|side| side as f32));
        let size =
            shape * (Vec2::new(1.4 * Projection::radius(space.core), 0.55 * space.height()) / shape).min_element();
        let (mut sticker, mut texture) =
            (Sticker { projection: Projection::new(true), centre: Vec2::ZERO, size }, Texture::new(image));
        sticker.move_to([point, own], space.core);
        sticker.apply(&mut texture, space.core);
        Some((texture, 0.5 + point.y / space.height()))
    }

    /// Puts a picture to its use in the selected material. Returns where it is, if it is projected. The material stays
    /// as it was if that would take it past a limit.
    pub fn use_picture(&mut self, image: Arc<Image>, wanted: Use, camera: &Camera) -> Result<Option<Sticking>> {
        let before = self.materials[self.selected].clone();
        let sticking = self.put(image, wanted, camera);
        let Some(cause) = self.materials[self.selected].check().err().filter(|_| before.check().is_ok()) else {
            return Ok(sticking);
        };
        self.materials[self.selected] = before;
        Err(anyhow!("with that picture, {cause}"))
    }

    fn put(&mut self, image: Arc<Image>, wanted: Use, camera: &Camera) -> Option<Sticking> {
        if let Use::Texture(place) = wanted {
            let map = Map::new(Texture::new(image), place.slot);
            return self
                .edit(|material| place.input(material).map(|input| input.bottom_mut().map = Some(map)))
                .and(None);
        }
        // A picture with no alpha is taken for dark ink on white.
        let inked = if image.has_holes() { [Vec3::ONE; 2] } else { [Vec3::ONE, Vec3::ZERO] };
        let ((texture, height), selected) = (self.facing(image, camera)?, self.selected_zone());
        let zones = &mut self.materials[self.selected].zones;
        let (zone, place) = match wanted {
            Use::Mask => (Some(selected?), None),
            Use::Overglaze => {
                let mut zone = Zone::new(builtin::preset(OVERGLAZE)?, false);
                zone.glaze.source = Some(scene::Named::Builtin(OVERGLAZE.into()));
                zones.push(zone);
                (Some(zones.len() - 1), None)
            }
            // It goes on the clay that shows there, which may be a zone's.
            _ => {
                let has_clay_there = |Zone { glaze, extent, muted }: &Zone| {
                    let is_there =
                        extent.side != Side::Inside && (extent.height[0]..=extent.height[1]).contains(&height);
                    is_there && extent.mask.is(1.0) && !glaze.is_coat && !muted
                };
                (zones.iter().rposition(has_clay_there), Some(Place { coat: None, slot: Slot::Albedo }))
            }
        };
        let sticking = Sticking { zone, place, depth: 0 };
        let input = self.stuck(sticking)?;
        if place.is_some() {
            input.add_decal(Map::new(texture, Slot::Albedo));
        } else {
            *input = if input.is(1.0) { 0.0.into() } else { input.clone() };
            input.add_decal(Map { range: inked, ..Map::new(texture, Extent::MASK) });
        }
        Some(sticking)
    }
}
