//! The list of a material's zones, and the handles of their edges.

use egui::{Button, ComboBox, Slider, Ui};
use glam::Vec3;
use renderer::Space;
use scene::{Extent, Glaze, Map, Material, Motif, Named, Pattern, Projection, Side, Source, Zone, builtin, limits};

use super::Focus;
use crate::window::action::{Action, Purpose, Use};
use crate::window::document::Document;
use crate::window::panels::handles::Overlay;
use crate::window::panels::row::row;

/// A zone that the Add menu offers: a name, a preset, whether it is a coat, heights, a side and drips.
type Offer = (&'static str, &'static str, bool, [f32; 2], Side, f32);

const OFFERS: [Offer; 4] = [
    ("Another glaze inside", "satin-white", false, [0.0, 1.0], Side::Inside, 0.0),
    ("A second dip", "running-cobalt", true, [0.7, 1.0], Side::Outside, 0.6),
    ("A gold band at the rim", "gilding", false, [0.97, 1.0], Side::Both, 0.0),
    ("A bare foot", BARE, false, [0.0, 0.08], Side::Outside, 0.0),
];
const BARE: &str = "stoneware";

pub fn zone_name(number: usize, Zone { glaze, extent, .. }: &Zone) -> String {
    let name = glaze.source.as_ref().map_or("your own".into(), |source| source.stem().replace('-', " "));
    let side = Side::NAMES.iter().find(|own| own.1 == extent.side && own.1 != Side::Both);
    format!("{}. {name}{}", number + 1, side.map(|own| format!(", {}", own.0)).unwrap_or_default())
}

fn preset(name: &str, is_coat: bool) -> Glaze {
    Glaze { material: builtin::preset(name).unwrap_or_default(), is_coat, source: Some(Named::Builtin(name.into())) }
}

/// The same glaze down to a dip line outside and all over inside, on a body of bare clay.
fn dipped(glaze: &Material) -> Material {
    let source = builtin::presets().find(|(name, _)| builtin::preset(name).as_ref() == Some(glaze));
    let glaze =
        Glaze { material: glaze.clone(), is_coat: false, source: source.map(|own| Named::Builtin(own.0.into())) };
    let zone = |extent| Zone { glaze: glaze.clone(), extent, muted: false };
    let inside = zone(Extent { side: Side::Inside, ..Extent::default() });
    let outside = zone(Extent { height: [0.25, 1.0], side: Side::Outside, drips: 0.5, ..Extent::default() });
    Material { zones: vec![inside, outside], double_sided: glaze.material.double_sided, ..preset(BARE, false).material }
}

fn add(ui: &mut Ui, whole: &mut Material) -> bool {
    let mut is_added = false;
    if whole.zones.is_empty()
        && ui.button("Dip this glaze").on_hover_text("Leaves bare clay below a dip line").clicked()
    {
        (*whole, is_added) = (dipped(whole), true);
    }
    ui.add_enabled_ui(whole.zones_within().len() < limits::ZONES, |ui| {
        ComboBox::from_id_salt("add a zone").width(80.0).selected_text("Add a zone").show_ui(ui, |ui| {
            for (name, glaze, is_coat, height, side, drips) in OFFERS {
                if ui.button(name).clicked() {
                    let extent = Extent { height, side, drips, ..Extent::default() };
                    whole.zones.push(Zone { glaze: preset(glaze, is_coat), extent, muted: false });
                    is_added = true;
                }
            }
        });
    });
    is_added
}

/// From the top down. Returns the one that was clicked or moved.
fn list(ui: &mut Ui, zones: &mut Vec<Zone>, selected: Option<usize>) -> Option<usize> {
    let (mut chosen, mut swapped, mut removed, count) = (None, None, None, zones.len());
    for (at, zone) in zones.iter_mut().enumerate().rev() {
        ui.horizontal(|ui| {
            let mut shows = !zone.muted;
            ui.checkbox(&mut shows, "").on_hover_text("Mutes it, and keeps its settings");
            zone.muted = !shows;
            let label = Button::selectable(selected == Some(at), zone_name(at, zone)).truncate();
            chosen = ui.add_sized([232.0, 18.0], label).clicked().then_some(at).or(chosen);
            let mut button =
                |enabled, text, tip| ui.add_enabled(enabled, Button::new(text).small()).on_hover_text(tip).clicked();
            swapped = button(at + 1 < count, "⬆", "Lay it over the next").then_some((at, at + 1)).or(swapped);
            swapped = button(at > 0, "⬇", "Lay it under the next").then(|| (at, at - 1)).or(swapped);
            removed = button(true, "🗑", "Remove this zone").then_some(at).or(removed);
        });
    }
    swapped.into_iter().for_each(|(from, to)| zones.swap(from, to));
    removed.into_iter().for_each(|at| drop(zones.remove(at)));
    chosen.or(swapped.map(|(_, to)| to))
}

fn mask(ui: &mut Ui, extent: &mut Extent, actions: &mut Vec<Action>) {
    let name = match extent.mask.map.as_ref().map(|map| &map.source) {
        None => "everywhere".into(),
        Some(Source::Texture(texture)) => texture.image.name(),
        Some(Source::Pattern(pattern)) => pattern.motif.name().into(),
    };
    ComboBox::from_id_salt("mask").width(120.0).truncate().selected_text(name).show_ui(ui, |ui| {
        if ui.button("everywhere").clicked() {
            extent.mask = 1.0.into();
        }
        actions.extend(ui.button("a picture…").clicked().then_some(Action::Choose(Purpose::Texture(Use::Mask))));
        for (_, motif) in Motif::NAMES.into_iter().filter(|(name, _)| ui.button(*name).clicked()) {
            extent.mask.map = Some(Map::new(Pattern::from(motif), Extent::MASK));
        }
    });
    let Some(Map { source: Source::Pattern(pattern), range, .. }) = &mut extent.mask.map else { return };
    let speed = 0.01 * pattern.scale;
    ui.add(egui::DragValue::new(&mut pattern.scale).range(Pattern::SCALES).speed(speed).max_decimals(3).suffix(" ×"));
    if ui.button("Invert").clicked() {
        range.reverse();
    }
}

/// A row with a slider from 0 to 1. Returns whether it was moved.
fn share(ui: &mut Ui, words: (&str, &str), value: &mut f32) -> bool {
    let mut shown = *value;
    let slider = Slider::new(&mut shown, 0.0..=1.0).max_decimals(3).clamping(egui::SliderClamping::Edits);
    let changed = row(ui, words, |ui| ui.add(slider)).changed();
    *value = if changed { shown } else { *value };
    changed
}

/// Returns whether the user wants to edit its glaze.
fn details(ui: &mut Ui, Zone { glaze, extent, .. }: &mut Zone, actions: &mut Vec<Action>) -> bool {
    let wants_editor = row(ui, ("Glaze", "It replaces what lies under it, or only its coats go over that."), |ui| {
        ui.selectable_value(&mut glaze.is_coat, false, "replace");
        ui.selectable_value(&mut glaze.is_coat, true, "coat over");
        ui.button("Choose or edit…").clicked()
    });
    let ([low, high], tip) = (&mut extent.height, "As a share of the object's height. Or drag it on the pot.");
    if share(ui, ("Top", tip), high) {
        *low = low.min(*high);
    }
    if share(ui, ("Dip line", tip), low) {
        *high = high.max(*low);
    }
    share(ui, ("Drips", "How far the dip line wanders, thickens and runs down."), &mut extent.drips);
    row(ui, ("Side", "Inside is what faces the hollow. Handles and spouts are outside."), |ui| {
        Side::NAMES.map(|(name, side)| ui.selectable_value(&mut extent.side, side, name))
    });
    row(ui, ("Only on", "A picture or a pattern. The zone is where that is above a half."), |ui| {
        mask(ui, extent, actions)
    });
    wants_editor
}

/// Returns whether the user wants to edit the selected zone's glaze.
pub fn show(ui: &mut Ui, document: &mut Document, focus: &mut Focus, actions: &mut Vec<Action>) -> bool {
    let (selected, whole) = (document.selected_zone(), &mut document.materials[document.selected]);
    let is_added = ui.horizontal(|ui| (ui.strong("Zones"), add(ui, whole)).1).inner;
    let chosen = list(ui, &mut whole.zones, selected);
    if let Some(zone) = chosen.or(whole.zones.len().checked_sub(1).filter(|_| is_added)) {
        (document.zone, *focus) = (Some(zone), Focus::Zone);
    }
    let zone = document.selected_zone().map(|zone| &mut document.materials[document.selected].zones[zone]);
    zone.is_some_and(|zone| details(ui, zone, actions))
}

/// `axis` is a point of the pot's axis in its own space, half way up.
pub fn handles(overlay: &Overlay, document: &mut Document, space: &Space, axis: Vec3) {
    let Some(zone) = document.selected_zone() else { return };
    let (placed, toward) = (document.world_from_space(space), overlay.toward());
    let (centre, size) = (placed.transform_point3(axis), placed.matrix3.y_axis.y);
    let (radius, tall) = (1.04 * size * Projection::radius(space.core), size * space.height());
    let heights = &mut document.materials[document.selected].zones[zone].extent.height;
    for (end, tip) in [(1, "Drag the top of the zone"), (0, "Drag the dip line")] {
        let level = centre + Vec3::Y * tall * (heights[end] - 0.5);
        overlay.arc(level, radius, 0.5);
        // The two stand apart, so that both can be reached on a narrow band.
        let at = level + radius * toward.rotate_y(0.45 * end as f32);
        if let Some([from, to]) = overlay.handle(at, "↕", tip).and_then(|drag| drag.on_plane(at, toward)) {
            let [least, most] = if end == 0 { [0.0, heights[1]] } else { [heights[0], 1.0] };
            heights[end] = (heights[end] + (to.y - from.y) / tall).min(most).max(least);
        }
    }
}
