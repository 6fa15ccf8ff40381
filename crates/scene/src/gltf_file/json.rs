//! Reading values out of a glTF document without trusting them.

use glam::Vec4;
use serde_json::Value;

use crate::error::Outcome;

pub(crate) fn index(value: &Value) -> Option<usize> {
    value.as_u64().and_then(|index| index.try_into().ok())
}

pub(crate) fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub(crate) fn number(value: &Value, default: f32) -> f32 {
    value.as_f64().map(|x| x as f32).filter(|x| x.is_finite()).unwrap_or(default)
}

pub(crate) fn unit(value: &Value, default: f32) -> f32 {
    number(value, default).clamp(0.0, 1.0)
}

pub(crate) fn color(value: &Value, default: f32) -> Vec4 {
    Vec4::from(std::array::from_fn(|channel| unit(&value[channel], default)))
}

/// A part of the document as untyped JSON, where extensions are read. What is absent reads as null.
pub(crate) fn untyped(part: &impl serde::Serialize) -> Value {
    serde_json::to_value(part).unwrap_or_default()
}

pub const EXTENSION: &str = "CELADON_materials_coats";
pub(crate) const PUNCTUAL: &str = "KHR_lights_punctual";

pub(crate) fn get<'a, T>(list: &'a [T], index: usize, what: &str) -> Outcome<&'a T> {
    list.get(index).ok_or_else(|| format!("it refers to {what} {index} and has {}; export it again", list.len()))
}
