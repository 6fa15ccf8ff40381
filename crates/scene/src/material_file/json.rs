//! TOML as JSON, in which it is easier to search and to compare.

use toml_edit::{Item, Value};

/// Every value under a key of this name, at any depth.
pub fn values_of<'a>(json: &'a serde_json::Value, key: &str) -> Vec<&'a serde_json::Value> {
    let children = json.as_object().into_iter().flat_map(|table| table.values());
    let deeper = children.chain(json.as_array().into_iter().flatten()).flat_map(|child| values_of(child, key));
    json.get(key).into_iter().chain(deeper).collect()
}

pub fn json(item: &Item) -> serde_json::Value {
    match item {
        Item::ArrayOfTables(tables) => tables.iter().map(|table| json(&Item::Table(table.clone()))).collect(),
        Item::Value(Value::Array(values)) => values.iter().map(|one| json(&Item::Value(one.clone()))).collect(),
        Item::Value(Value::String(text)) => text.value().as_str().into(),
        Item::Value(Value::Integer(number)) => (*number.value()).into(),
        Item::Value(Value::Float(number)) => (*number.value()).into(),
        Item::Value(Value::Boolean(flag)) => (*flag.value()).into(),
        _ => item.as_table_like().iter().flat_map(|table| table.iter()).map(|(key, item)| (key, json(item))).collect(),
    }
}
