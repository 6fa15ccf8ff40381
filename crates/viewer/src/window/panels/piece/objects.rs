//! The list of a set's objects, and the handles that move, turn and scale one.
//!
//! An object only turns about the up axis and has one scale, so three handles do all that a general gizmo would.

use egui::{Button, ComboBox, DragValue, Ui};
use glam::Vec3;
use scene::{Named, Pose, builtin};

use super::Focus;
use crate::window::action::{Action, Arranging, Purpose};
use crate::window::document::Document;
use crate::window::panels::handles::Overlay;
use crate::window::panels::row::row;

fn pose(ui: &mut Ui, pose: &mut Pose, size: f32) {
    row(ui, ("Position", "Where the zero of its mesh is."), |ui| {
        for (coordinate, axis) in pose.position.as_mut().iter_mut().zip(["x ", "y ", "z "]) {
            ui.add(DragValue::new(coordinate).range(-1e12..=1e12).speed(0.005 * size).max_decimals(3).prefix(axis));
        }
    });
    row(ui, ("Turn, scale", "About the middle of its foot."), |ui| {
        ui.add(DragValue::new(&mut pose.turn).range(-1e6..=1e6).max_decimals(1).suffix("°"));
        let speed = 0.005 * pose.scale;
        ui.add(DragValue::new(&mut pose.scale).range(Pose::SCALES).speed(speed).max_decimals(4).suffix(" ×"));
    });
}

pub fn show(ui: &mut Ui, document: &mut Document, focus: &mut Focus, actions: &mut Vec<Action>) {
    let (mesh, selected) = (document.mesh.clone(), document.selected_object());
    ui.horizontal(|ui| {
        ui.strong("Objects");
        actions.extend(ui.button("Add a mesh…").clicked().then_some(Action::Choose(Purpose::Object)));
        ComboBox::from_id_salt("add a shape").width(80.0).selected_text("Add a shape").show_ui(ui, |ui| {
            let clicked = builtin::SHAPES.into_iter().filter(|shape| ui.button(*shape).clicked());
            actions.extend(clicked.map(|shape| Action::AddObject(Named::Builtin(shape.into()))));
        });
    });
    egui::ScrollArea::vertical().id_salt("objects").max_height(66.0).show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            for (number, member) in mesh.objects().iter().enumerate() {
                if ui.selectable_label(selected == Some(number), &member.name).clicked() {
                    document.select_object(number);
                    *focus = Focus::Object;
                }
            }
        });
    });
    if let Some(member) = selected.map(|object| &mesh.objects()[object]) {
        let ([low, high], mut edited) = (member.bounds(mesh.origin), member.pose);
        pose(ui, &mut edited, (high - low).max_element());
        if edited != member.pose {
            document.pose_object(|pose| *pose = edited);
        }
    }
    ui.horizontal(|ui| {
        let has_others = mesh.objects().len() > 1;
        let buttons = [
            ("Duplicate", true, Arranging::Duplicate),
            ("Drop to the floor", has_others, Arranging::DropToFloor),
            ("Delete", has_others, Arranging::Delete),
        ];
        for (name, enabled, arranging) in buttons {
            actions.extend(ui.add_enabled(enabled, Button::new(name)).clicked().then_some(Action::Arrange(arranging)));
        }
    });
}

pub fn handles(overlay: &Overlay, document: &mut Document) {
    let mesh = document.mesh.clone();
    let Some(member) = document.selected_object().map(|object| &mesh.objects()[object]) else { return };
    let ([low, high], toward) = (member.bounds(mesh.origin), overlay.toward());
    let foot = low.midpoint(high).with_y(low.y);
    let (radius, top) = (member.radius(), foot.with_y(high.y));
    overlay.arc(foot, radius, 1.0);

    let moved = overlay.handle(foot, "✚", "Drag to move it over the floor, or with Shift up and down");
    let turned = overlay.handle(foot + radius * toward, "⟲", "Drag sideways to turn it");
    let scaled = overlay.handle(top, "↕", "Drag up or down to scale it");
    if let Some(drag) = moved {
        // Seen from the side, the floor is a line, and a drag can only go along that.
        let lifts = overlay.ui.input(|input| input.modifiers.shift);
        let on_floor = drag.on_plane(foot, Vec3::Y).filter(|_| !lifts);
        let Some([from, to]) = on_floor.or(drag.on_plane(foot, toward)) else { return };
        let shift = if lifts { Vec3::Y * (to.y - from.y) } else { (to - from).with_y(0.0) };
        document.pose_object(|pose| pose.position += shift.as_dvec3());
    } else if let Some([from, to]) = turned.and_then(|drag| drag.on_plane(foot + radius * toward, toward)) {
        let angle = ((to - from).dot(Vec3::Y.cross(toward)) / radius).to_degrees();
        document.pose_object(|pose| pose.turn = (pose.turn + angle + 180.0).rem_euclid(360.0) - 180.0);
    } else if let Some([from, to]) = scaled.and_then(|drag| drag.on_plane(top, toward)) {
        let factor = ((to.y - from.y) / (high.y - low.y).max(0.3 * radius)).exp();
        document
            .pose_object(|pose| pose.scale = (pose.scale * factor).clamp(*Pose::SCALES.start(), *Pose::SCALES.end()));
    }
}
