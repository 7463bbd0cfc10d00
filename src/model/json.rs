//! Model JSON. Numbers are written with the digits that read back to the same bits.

use super::Spec;
use crate::data::{Cell, quoted, suggest};
use crate::error::Result;
use crate::numerics::limits;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value, json};
use std::collections::HashSet;
use std::fmt;

/// The newest format, which adds `parts`. A model without them is written in the first.
const FORMAT: u64 = 2;
const FIELDS: [&str; 8] = ["format", "model", "settings", "params", "periods_per_year", "state", "fit", "parts"];

pub fn write(spec: &Spec) -> String {
    format!("{:#}", fields(spec, Some(if spec.parts.is_empty() { 1 } else { FORMAT })))
}

fn fields(spec: &Spec, format: Option<u64>) -> Value {
    fn object<K: ToString, V: Into<Value>>(entries: impl IntoIterator<Item = (K, V)>) -> Value {
        Value::Object(entries.into_iter().map(|(name, value)| (name.to_string(), value.into())).collect())
    }
    let figure = |cell: &Cell| cell.text().map_or_else(|| json!(cell.number()), Value::from);
    let values = [
        json!(format),
        json!(spec.family.name),
        object(spec.settings.0.iter().copied()),
        object(spec.params.iter().cloned()),
        json!(spec.periods_per_year),
        object(spec.state.iter().cloned()),
        object(spec.report.iter().map(|(name, value)| (name, figure(value)))),
        object(spec.parts.iter().map(|(name, part)| (name, fields(part, None)))),
    ];
    object(FIELDS.into_iter().zip(values).filter(|(_, value)| *value != json!({}) && !value.is_null()))
}

fn cell(name: &str, value: &Value) -> Result<Cell> {
    let cell = value.as_f64().map(Cell::from).or(value.as_str().map(Cell::from));
    cell.ok_or_else(|| error!(Model, "{} in the model JSON must be a number or text", quoted(name)))
}

pub fn read(text: &str) -> Result<Vec<(String, Cell)>> {
    limits::TEXT.check(text.len())?;
    limits::JSON_DEPTH.check(depth(text))?;
    let invalid = |cause| {
        let remedy = if text.contains(['“', '”']) { "; write straight quotes, not curly ones" } else { "" };
        error!(Model, "the model JSON is not valid: {cause}{remedy}")
    };
    let Unique(value) = serde_json::from_str(text).map_err(invalid)?;
    let entries = entries_of(&value)?;
    let mut seen = HashSet::new();
    if let Some((name, _)) = entries.iter().find(|(name, _)| !seen.insert(name)) {
        fail!(Model, "the model JSON gives {} twice; keep one", quoted(name));
    }
    Ok(entries)
}

fn entries_of(value: &Value) -> Result<Vec<(String, Cell)>> {
    let Value::Object(fields) = value else { fail!(Model, "the model JSON must be one object, in braces") };
    if let Some(format) = fields.get("format") {
        let format = cell("format", format)?;
        let known = (1..=FORMAT).any(|known| format.number() == Some(known as f64));
        ensure!(
            known,
            Model,
            "the model JSON has format {}, and this esgkit reads up to {FORMAT}; upgrade it",
            quoted(&format.to_string())
        );
    }
    let mut entries = Vec::new();
    for (field, value) in fields {
        let members =
            || value.as_object().ok_or_else(|| error!(Model, "\"{field}\" in the model JSON must be an object"));
        match field.as_str() {
            "format" => {}
            "model" | "periods_per_year" => entries.push((field.clone(), cell(field, value)?)),
            "settings" | "params" | "state" | "fit" => {
                let prefix = if field == "state" { "state." } else { "" };
                for (name, value) in members()? {
                    entries.push((format!("{prefix}{name}"), cell(name, value)?));
                }
            }
            "parts" => {
                for (part, value) in members()? {
                    let of_part = entries_of(value).map_err(|error| error.within(format!("part {part}")))?;
                    let prefixed = |name| if name == "model" { part.clone() } else { format!("{part}.{name}") };
                    entries.extend(of_part.into_iter().map(|(name, value)| (prefixed(name), value)));
                }
            }
            _ => fail!(Model, "the model JSON has an unknown field {}; {}", quoted(field), suggest(field, FIELDS)),
        }
    }
    Ok(entries)
}

/// How deeply the brackets outside strings nest.
fn depth(text: &str) -> usize {
    let (mut depth, mut deepest, mut in_string, mut is_escaped) = (0usize, 0, false, false);
    for byte in text.bytes() {
        match byte {
            b'"' if !is_escaped => in_string = !in_string,
            b'{' | b'[' if !in_string => depth += 1,
            b'}' | b']' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        is_escaped = byte == b'\\' && !is_escaped;
        deepest = deepest.max(depth);
    }
    deepest
}

/// JSON with its keys in lower case and none repeated. A plain [`Value`] would keep the last of two in silence.
struct Unique(Value);

impl<'de> Deserialize<'de> for Unique {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(Unique(Value::Null)).map(Unique)
    }
}

impl<'de> Visitor<'de> for Unique {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).map(|item| item.map(|Unique(value)| value)).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let mut object = Map::new();
        while let Some((key, Unique(value))) = members.next_entry::<String, Unique>()? {
            if object.insert(key.trim().to_lowercase(), value).is_some() {
                return Err(de::Error::custom(format!("the key {} is given twice", quoted(&key))));
            }
        }
        Ok(object.into())
    }
}
