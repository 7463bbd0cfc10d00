//! A model as named entries. Blocks in a sheet, `name;key=value` text and JSON all pass through this one form.

use super::{Spec, block, json, warnings};
use esgkit_numerics::Result;
use esgkit_table::{Cell, Table, pairs};

pub use super::name::Entries;

/// The entries of a block, of JSON, or of a name with overrides. Those of a stored model end with its `format`.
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
    if table.rows() > 1 && table.columns() > 1 { block::read(table, entries) } else { Ok(entries) }
}

/// Every entry of a model, with what a reader wants first at the top and the warnings and checksums at the end.
pub fn from_spec(spec: &Spec) -> Entries {
    let number = |name: String, value: f64| (name, Cell::from(value));
    let mut entries = vec![("model".to_owned(), spec.family.name.into())];
    entries.extend(spec.settings.0.iter().map(|&(name, choice)| (name.into(), choice.into())));
    entries.extend(spec.words().map(|(name, text)| (name.into(), text.into())));
    entries.extend(spec.denomination.numbers().map(|(name, value)| number(name.into(), value)));
    let mut params: Entries = spec.params.iter().map(|(name, value)| number(name.to_string(), *value)).collect();
    let replacements = spec.replacements();
    let replacements: Entries = params.extract_if(.., |(name, _)| replacements.contains(&name.as_str())).collect();
    let frequency = ("periods_per_year".into(), spec.frequency_entry());
    let mut report: Entries = spec.stored_report().collect();
    if spec.family.has_parts {
        entries.push(frequency);
        for (name, part) in &spec.parts {
            let (described, reported) = of_part(name, part);
            entries.extend(described);
            report.extend(reported);
        }
        entries.extend(params);
    } else {
        entries.extend(params.into_iter().chain([frequency]));
    }
    let warnings: Entries =
        report.extract_if(.., |(name, _)| warnings::is_listed(name) || name.contains(".warning")).collect();
    let checksums: Entries = report.extract_if(.., |(name, _)| name.rsplit('.').next() == Some("checksum")).collect();
    let covariances: Entries = report.extract_if(.., |(name, _)| name.starts_with("cov.")).collect();
    let quotes: Entries =
        report.extract_if(.., |(name, _)| !covariances.is_empty() && name.starts_with("quote.")).collect();
    let state = spec.state.iter().map(|(name, value)| number(format!("state.{name}"), *value));
    entries.extend(
        report
            .into_iter()
            .chain(state)
            .chain(covariances)
            .chain(replacements)
            .chain(quotes)
            .chain(warnings)
            .chain(checksums),
    );
    entries
}

/// A part's entries under its name: those that describe it, and the report of its fit.
fn of_part(name: &str, part: &Spec) -> (Entries, Entries) {
    let prefixed = |(entry, value): (String, Cell)| {
        (if entry == "model" { name.into() } else { format!("{name}.{entry}") }, value)
    };
    let mut described = from_spec(&Spec { report: Vec::new(), ..part.clone() });
    described.retain(|(entry, _)| entry != "periods_per_year" || !part.family.is_continuous);
    (described.into_iter().map(prefixed).collect(), part.stored_report().map(prefixed).collect())
}
