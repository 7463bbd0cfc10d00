//! Model JSON. Numbers are written with the digits that read back to the same bits.

use super::Spec;
use super::format::{self, FORMAT};
use super::name::Entries;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Cell, quoted, suggest};
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value, json};
use std::collections::{HashMap, HashSet};
use std::fmt;

const FIELDS: [&str; 9] =
    ["format", "model", "settings", "params", "periods_per_year", "state", "fit", "parts", "order"];

pub fn write(spec: &Spec) -> String {
    format!("{:#}", fields(spec, Some(FORMAT)))
}

/// The names whose order decides the scenarios, which a JSON object need not keep: those of the parts, and of
/// parameters that the user named, such as the funds of a joint model.
fn order(spec: &Spec) -> Option<Vec<&str>> {
    let declared = (spec.family.parameters)(&spec.settings);
    let is_users = |name: &&str| declared.iter().any(|it| it.prefix().is_some() && !it.is_by_term() && it.covers(name));
    let params = spec.params.iter().map(|(name, _)| name.as_ref()).filter(is_users);
    let names: Vec<&str> = spec.parts.iter().map(|(name, _)| name.as_str()).chain(params).collect();
    (names.len() > 1).then_some(names)
}

fn fields(spec: &Spec, format: Option<usize>) -> Value {
    fn object<K: ToString, V: Into<Value>>(entries: impl IntoIterator<Item = (K, V)>) -> Value {
        Value::Object(entries.into_iter().map(|(name, value)| (name.to_string(), value.into())).collect())
    }
    let scalar = |cell: &Cell| cell.text().map_or_else(|| json!(cell.number()), Value::from);
    let values = [
        json!(format),
        json!(spec.family.name),
        object(spec.settings.0.iter().copied().chain(spec.words())),
        object(
            spec.params.iter().cloned().chain(spec.denomination.numbers().map(|(name, value)| (name.into(), value))),
        ),
        scalar(&spec.frequency_entry()),
        object(spec.state.iter().cloned()),
        object(spec.stored_report().map(|(name, value)| (name, scalar(&value)))),
        object(spec.parts.iter().map(|(name, part)| (name, fields(part, None)))),
        json!(order(spec)),
    ];
    object(FIELDS.into_iter().zip(values).filter(|(_, value)| *value != json!({}) && !value.is_null()))
}

fn cell(name: &str, value: &Value) -> Result<Cell> {
    let cell = value.as_f64().map(Cell::from).or(value.as_str().map(Cell::from));
    cell.ok_or_else(|| error!(Model, "{} in the model JSON must be a number or text", quoted(name)))
}

pub fn read(text: &str) -> Result<Entries> {
    limits::TEXT.check(text.len())?;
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

fn entries_of(value: &Value) -> Result<Entries> {
    let Value::Object(fields) = value else { fail!(Model, "the model JSON must be one object, in braces") };
    let format = fields.get("format").map(|format| cell("format", format)).transpose()?;
    format.as_ref().map(format::number).transpose()?;
    let places = places(fields.get("order"))?;
    let mut entries = Vec::new();
    for (field, value) in fields {
        let members = || {
            let object =
                value.as_object().ok_or_else(|| error!(Model, "\"{field}\" in the model JSON must be an object"))?;
            let mut members: Vec<_> = object.iter().collect();
            members.sort_by_key(|(name, _)| places.get(name.as_str()).copied().unwrap_or(usize::MAX));
            Ok::<_, esgkit_numerics::Error>(members)
        };
        match field.as_str() {
            "format" | "order" => {}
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
    entries.extend(format.map(|format| ("format".into(), format)));
    Ok(entries)
}

/// The place of each name in the field `order`.
fn places(order: Option<&Value>) -> Result<HashMap<&str, usize>> {
    let Some(order) = order else { return Ok(HashMap::new()) };
    let places =
        order.as_array().and_then(|names| names.iter().zip(0..).map(|(name, at)| Some((name.as_str()?, at))).collect());
    places.ok_or_else(|| error!(Model, "\"order\" in the model JSON must be a list of names"))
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
