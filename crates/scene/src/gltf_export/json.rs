//! Numbers as JSON, with no more digits than they have.

use serde_json::Value;

pub(crate) fn number(x: f32) -> Value {
    crate::text::decimal(x).into()
}

pub(crate) fn numbers(values: impl IntoIterator<Item = f32>) -> Value {
    values.into_iter().map(number).collect()
}
