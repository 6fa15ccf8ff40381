//! The list of the pictures that are projected onto an object, and the handles that move, turn and size one.

use egui::{Button, DragValue, Ui};
use glam::{Vec2, Vec3};
use renderer::Space;
use scene::{Map, Projection, Sticker};

use super::Focus;
use crate::window::action::{Action, Purpose, Use};
use crate::window::document::{Document, Sticking};
use crate::window::panels::handles::Overlay;
use crate::window::panels::parameter::words;
use crate::window::panels::row::row;

fn name(Sticking { zone, place, .. }: Sticking, map: &Map) -> String {
    let picture = map.texture().map(|texture| texture.image.name()).unwrap_or_default();
    let zone = zone.map(|zone| format!(" of zone {}", zone + 1)).unwrap_or_default();
    format!("{picture}: {}{zone}", place.map_or("mask", |place| words(place.slot).0))
}

fn sticker(document: &Document, space: &Space, wanted: Sticking) -> Option<Sticker> {
    Sticker::of(document.stickings().into_iter().find(|(own, _)| *own == wanted)?.1.texture()?, space.core)
}

fn stick(document: &mut Document, space: &Space, sticking: Sticking, sticker: Sticker) {
    let texture = document.stuck(sticking).and_then(|layer| layer.map.as_mut()?.texture_mut());
    texture.into_iter().for_each(|texture| sticker.apply(texture, space.core));
}

/// Where a point of the flattened picture lies on the pot, and its normal there, in the body's own space.
fn on_pot(document: &Document, space: &Space, sticker: &Sticker, flat: Vec2) -> [Vec3; 2] {
    let ([through, toward], placed) =
        (sticker.projection.unflatten(flat, space.core), document.world_from_space(space));
    let ray = (placed.transform_point3(through + 2.0 * toward), placed.transform_vector3(-toward));
    document.touch(space, ray).unwrap_or([through + Projection::radius(space.core) * toward, toward])
}

/// Returns it if it was changed.
fn details(ui: &mut Ui, document: &Document, space: &Space, before: Sticker) -> Option<Sticker> {
    let mut sticker = before;
    row(ui, ("Projection", "Flat from one side, or wrapped round the pot."), |ui| {
        for (name, cylindrical) in Projection::NAMES {
            if ui.selectable_value(&mut sticker.projection.cylindrical, cylindrical, name).changed() {
                sticker.move_to(on_pot(document, space, &before, before.centre), space.core);
            }
        }
    });
    row(ui, ("Size, turn", "Its height, as a share of the object's. Or drag its corner on the pot."), |ui| {
        let mut share = 100.0 * sticker.size.y / space.height();
        let field = DragValue::new(&mut share).range(0.5..=1000.0).clamp_existing_to_range(false).max_decimals(1);
        if ui.add(field.suffix("%")).changed() {
            sticker.size *= 0.01 * share * space.height() / sticker.size.y;
        }
        ui.add(DragValue::new(&mut sticker.projection.roll).range(-1e6..=1e6).max_decimals(1).suffix("°"));
    });
    Some(sticker).filter(|own| *own != before)
}

pub fn show(ui: &mut Ui, document: &mut Document, space: &Space, focus: &mut Focus, actions: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        ui.strong("Pictures");
        for (text, wanted) in [("Under the glaze…", Use::Underglaze), ("Over the glaze…", Use::Overglaze)] {
            let clicked = ui.button(text).on_hover_text("Or drop a picture on the window").clicked();
            actions.extend(clicked.then_some(Action::Choose(Purpose::Texture(wanted))));
        }
    });
    let mut removed = None;
    for (sticking, map) in document.stickings() {
        ui.horizontal(|ui| {
            let label = Button::selectable(*focus == Focus::Picture(sticking), name(sticking, map)).truncate();
            if ui.add_sized([320.0, 18.0], label).clicked() {
                *focus = Focus::Picture(sticking);
            }
            removed =
                ui.add(Button::new("🗑").small()).on_hover_text("Remove it").clicked().then_some(sticking).or(removed);
        });
    }
    if let Some(layer) = removed.and_then(|sticking| document.stuck(sticking)) {
        *layer = layer.map.take().and_then(|map| map.under).map_or(layer.value.into(), |under| *under);
    }
    let Focus::Picture(sticking) = *focus else { return };
    if let Some(changed) = sticker(document, space, sticking).and_then(|own| details(ui, document, space, own)) {
        stick(document, space, sticking, changed);
    }
}

pub fn handles(overlay: &Overlay, document: &mut Document, space: &Space, sticking: Sticking) {
    let Some(mut sticker) = sticker(document, space, sticking) else { return };
    let placed = document.world_from_space(space);
    let [centre, _] = on_pot(document, space, &sticker, sticker.centre);
    // The frame is flat, and touches the pot at the picture's centre.
    let toward = sticker.projection.unflatten(sticker.centre, space.core)[1];
    let up = sticker.projection.axes().y_axis;
    let [right, up] = [up.cross(toward), up].map(|axis| placed.transform_vector3(axis));
    let (centre, roll) = (placed.transform_point3(centre), Vec2::from_angle(sticker.projection.roll.to_radians()));
    let corner = |signs: [f32; 2]| {
        let offset = roll.rotate(0.5 * sticker.size * Vec2::from(signs));
        centre + offset.x * right + offset.y * up
    };
    overlay.line([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [1.0, 1.0]].map(corner));

    let moved = overlay.handle(centre, "✚", "Drag the picture over the pot");
    let turned = overlay.handle(corner([1.0, 1.0]), "⟲", "Drag to turn the picture and to size it");
    if let Some(touched) = moved.and_then(|drag| document.touch(space, drag.rays[1])) {
        sticker.move_to(touched, space.core);
    } else if let Some(ends) = turned.and_then(|drag| drag.on_plane(centre, right.cross(up).normalize())) {
        let [from, to] = ends.map(|end| Vec2::new((end - centre).dot(right), (end - centre).dot(up)));
        sticker.size *= (to.length() / from.length().max(f32::MIN_POSITIVE)).clamp(0.5, 2.0);
        let angle = from.perp_dot(to).atan2(from.dot(to)).to_degrees();
        sticker.projection.roll = (sticker.projection.roll + angle + 180.0).rem_euclid(360.0) - 180.0;
    } else {
        return;
    }
    stick(document, space, sticking, sticker);
}
