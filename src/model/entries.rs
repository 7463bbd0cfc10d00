//! A model as named entries. Blocks in a sheet, `name;key=value` text and JSON all pass through this one form.

use super::{Spec, json, warnings};
use crate::data::{Cell, Table, pairs};
use crate::error::Result;

pub type Entries = Vec<(String, Cell)>;

/// The entries of a block, of JSON, or of a name with overrides.
pub fn read(table: &Table) -> Result<Entries> {
    if let Some(text) = table.as_text().map(|text| text.trim_start_matches('\u{feff}').trim())
        && text.starts_with(['{', '['])
    {
        return json::read(text);
    }
    let mut entries = pairs(table)?;
    entries.retain(|(name, _)| name != "name");
    // A name that stands alone, in a cell or before the overrides, is the model's.
    match entries.first_mut() {
        Some((name, _)) if name.is_empty() => *name = "model".into(),
        Some((name, value)) if value.is_blank() && name != "model" => {
            *value = std::mem::replace(name, "model".into()).into()
        }
        _ => {}
    }
    if table.rows() > 1 && table.row(0).get(2).and_then(Cell::text) == Some("std_error") {
        let with_error = table.iter_rows().skip(1).filter(|row| !row[2].is_blank());
        entries
            .extend(with_error.map(|row| (format!("se.{}", row[0].to_string().trim().to_lowercase()), row[2].clone())));
    }
    Ok(entries)
}

/// Every entry of a model, with what a reader wants first at the top and the warnings at the end.
pub fn from_spec(spec: &Spec) -> Entries {
    let number = |name: String, value: f64| (name, Cell::from(value));
    let mut entries = vec![("model".to_owned(), spec.family.name.into())];
    entries.extend(spec.settings.0.iter().map(|&(name, choice)| (name.into(), choice.into())));
    let params = spec.params.iter().map(|(name, value)| number(name.to_string(), *value));
    let frequency = number("periods_per_year".into(), spec.periods_per_year);
    let mut report = spec.report.clone();
    if spec.family.has_parts {
        entries.push(frequency);
        for (name, part) in &spec.parts {
            let (described, reported) = of_part(name, part);
            entries.extend(described);
            report.extend(reported);
        }
        entries.extend(params);
    } else {
        entries.extend(params.chain([frequency]));
    }
    let warnings: Entries =
        report.extract_if(.., |(name, _)| warnings::is_listed(name) || name.contains(".warning")).collect();
    let covariances: Entries = report.extract_if(.., |(name, _)| name.starts_with("cov.")).collect();
    let state = spec.state.iter().map(|(name, value)| number(format!("state.{name}"), *value));
    entries.extend(report.into_iter().chain(state).chain(covariances).chain(warnings));
    entries
}

/// A part's entries under its name: those that describe it, and the report of its fit.
fn of_part(name: &str, part: &Spec) -> (Entries, Entries) {
    let prefixed = |(entry, value): (String, Cell)| {
        (if entry == "model" { name.into() } else { format!("{name}.{entry}") }, value)
    };
    let mut described = from_spec(&Spec { report: Vec::new(), ..part.clone() });
    described.retain(|(entry, _)| entry != "periods_per_year" || !part.family.is_continuous);
    (described.into_iter().map(prefixed).collect(), part.report.iter().cloned().map(prefixed).collect())
}

/// The block that a sheet shows, with each standard error beside its parameter.
pub fn block(spec: &Spec) -> Table {
    let beside_parameter = |name: &str| name.strip_prefix("se.").is_some_and(|name| spec.optional(name).is_some());
    let has_errors = spec.report.iter().any(|(name, _)| beside_parameter(name));
    let width = if has_errors { 3 } else { 2 };
    let mut table = Table::with_header(["name", "value", "std_error"].into_iter().take(width));
    for (name, value) in from_spec(spec).into_iter().filter(|(name, _)| !beside_parameter(name)) {
        let error = spec.optional(&name).and(spec.reported(&format!("se.{name}"))).cloned().unwrap_or_default();
        table.push([name.into(), value, error].into_iter().take(width));
    }
    table
}
