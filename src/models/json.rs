//! Model JSON. Numbers are written with the digits that read back to the same bits.

use super::Spec;
use super::entries::Entries;
use crate::data::{Cell, quoted, suggest};
use crate::error::Result;
use crate::numerics::limits;
use serde_json::{Map, Value, json};

/// The version of the format that this build writes, and the newest that it reads.
const FORMAT: u64 = 1;
const FIELDS: [&str; 7] = ["format", "model", "settings", "params", "periods_per_year", "state", "fit"];

pub fn write(spec: &Spec) -> String {
    fn object<K: ToString, V: Into<Value>>(entries: impl IntoIterator<Item = (K, V)>) -> Value {
        Value::Object(entries.into_iter().map(|(name, value)| (name.to_string(), value.into())).collect())
    }
    let figure = |cell: &Cell| cell.text().map_or_else(|| json!(cell.number()), Value::from);
    let values = [
        json!(FORMAT),
        json!(spec.family.name),
        object(spec.settings.0.iter().copied()),
        object(spec.params.iter().copied()),
        json!(spec.periods_per_year),
        object(spec.state.iter().copied()),
        object(spec.report.iter().map(|(name, value)| (name, figure(value)))),
    ];
    format!("{:#}", object(FIELDS.into_iter().zip(values).filter(|(_, value)| *value != json!({}))))
}

fn cell(name: &str, value: &Value) -> Result<Cell> {
    let cell = value.as_f64().map(Cell::from).or(value.as_str().map(Cell::from));
    cell.ok_or_else(|| error!(Model, "{} in the model JSON must be a number or text", quoted(name)))
}

pub fn read(text: &str) -> Result<Entries> {
    limits::TEXT.check(text.len())?;
    let fields: Map<String, Value> =
        serde_json::from_str(text).map_err(|cause| error!(Model, "the model JSON is not valid: {cause}"))?;
    if let Some(format) = fields.get("format") {
        let known = format.as_u64().is_some_and(|format| (1..=FORMAT).contains(&format));
        ensure!(
            known,
            Model,
            "the model JSON has format {}, and this esgkit reads up to {FORMAT}; upgrade it",
            quoted(&format.to_string())
        );
    }
    let mut entries = Entries::new();
    for (field, value) in &fields {
        match field.as_str() {
            "format" => {}
            "model" | "periods_per_year" => entries.push((field.clone(), cell(field, value)?)),
            "settings" | "params" | "state" | "fit" => {
                let members = value
                    .as_object()
                    .ok_or_else(|| error!(Model, "\"{field}\" in the model JSON must be an object"))?;
                let prefix = if field == "state" { "state." } else { "" };
                for (name, value) in members {
                    entries.push((format!("{prefix}{}", name.to_lowercase()), cell(name, value)?));
                }
            }
            _ => fail!(Model, "the model JSON has an unknown field {}; {}", quoted(field), suggest(field, FIELDS)),
        }
    }
    Ok(entries)
}
