//! A model as named entries. Blocks in a sheet, `name;key=value` text and JSON all pass through this one form.

use super::report::COMMON_REPORTS;
use super::{Family, Name, Preset, Settings, Spec, json, named};
use crate::data::{Cell, Table, keys, list, pairs, quoted, suggest};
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

fn number(name: &str, value: &Cell) -> Result<f64> {
    let number = value.number().filter(|number| number.is_finite());
    number.ok_or_else(|| error!(Model, "{name} must be a finite number, not {}", quoted(&value.to_string())))
}

/// Sets a value, and says whether that changed an earlier one.
fn set<K: PartialEq, V: PartialEq>(values: &mut Vec<(K, V)>, name: K, value: V) -> bool {
    match values.iter_mut().find(|(known, _)| *known == name) {
        Some((_, earlier)) => std::mem::replace(earlier, value) != *earlier,
        None => {
            values.push((name, value));
            false
        }
    }
}

fn read_settings(family: &Family, mut settings: Settings, entries: &Entries) -> Result<Settings> {
    let mut given = Vec::new();
    for (name, value) in entries {
        let Some(key) = family.settings.iter().find(|key| key.name == name) else { continue };
        let text = value.to_string();
        let choice = key.choose(&text);
        let choice =
            choice.ok_or_else(|| error!(Model, "{name} must be {}, not {}", list(key.choices, "or"), quoted(&text)))?;
        // Parameters keep their names from one variant to the next, but not their meaning.
        ensure!(
            !set(&mut given, name, choice),
            Model,
            "{name} cannot be changed in a finished model; fit it again, or start from a preset"
        );
        settings.set(name, choice);
    }
    Ok(settings)
}

/// The family that a model or preset name belongs to, with the preset if it is one.
pub fn lookup(families: &[&'static Family], name: &str) -> Result<(&'static Family, Option<&'static Preset>)> {
    let wanted = name.trim().to_lowercase().replace('_', "-");
    let entries = || {
        families.iter().flat_map(|&family| {
            let presets = family.presets.iter().map(move |preset| (preset.name, (family, Some(preset))));
            std::iter::once((family.name, (family, None))).chain(presets)
        })
    };
    let found = entries().find(|(known, _)| *known == wanted).map(|(_, found)| found);
    found.ok_or_else(|| error!(Model, "unknown model {}; {}", quoted(name), suggest(&wanted, entries().map(|e| e.0))))
}

/// The model that the entries describe. A later entry overrides an earlier one, and voids the report of the fit.
pub fn to_spec(families: &[&'static Family], entries: &Entries) -> Result<Spec> {
    ensure!(entries.len() <= 5000, Limit, "a model has {} entries, more than the limit of 5000", entries.len());
    let mut names = entries.iter().filter(|(name, _)| name == "model").map(|(_, value)| value.to_string());
    let name = names
        .next()
        .ok_or_else(|| error!(Model, "the model has no name; give a preset, or an entry \"model\" such as rsln2"))?;
    ensure!(names.all(|other| other == name), Model, "the entry \"model\" is given twice");
    let (family, preset) = lookup(families, &name)?;
    let mut settings = Settings::defaults(family);
    preset.iter().flat_map(|preset| preset.settings).for_each(|(name, choice)| settings.set(name, choice));
    let mut spec = Spec::new(family, read_settings(family, settings, entries)?, family.periods_per_year);
    let needed = (family.parameters)(&spec.settings);
    let mut values = preset.map_or(Vec::new(), |preset| (preset.values)(&spec.settings));
    let mut overridden = false;
    for (name, value) in entries {
        let head = name.split('.').next().unwrap_or_default();
        if let Some(&parameter) = needed.iter().find(|&parameter| parameter == name) {
            overridden |= set(&mut values, parameter, number(&format!("parameter {name}"), value)?);
        } else if name == "periods_per_year" {
            spec.periods_per_year = keys::periods_per_year(number(name, value)?)?;
        } else if let Some(part) = name.strip_prefix("state.") {
            let unknown = || {
                error!(
                    Model,
                    "model {} has no state {}; {}",
                    family.name,
                    quoted(part),
                    suggest(part, family.state.iter().copied())
                )
            };
            set(
                &mut spec.state,
                Name::from(*family.state.iter().find(|&&known| known == part).ok_or_else(unknown)?),
                number(name, value)?,
            );
        } else if COMMON_REPORTS.contains(&head) || family.reports.contains(&head) {
            let is_words = matches!(head, "status" | "warning");
            set(
                &mut spec.report,
                name.clone(),
                if is_words { value.to_string().into() } else { number(name, value)?.into() },
            );
        } else if name != "model" && family.settings.iter().all(|key| key.name != name) {
            let name = if name.is_empty() { value.to_string() } else { name.clone() };
            let known =
                needed.iter().copied().chain(family.settings.iter().map(|key| key.name)).chain(["periods_per_year"]);
            fail!(Model, "model {} has no parameter {}; {}", family.name, quoted(&name), suggest(&name, known));
        }
    }
    let value = |name: &'static str| values.iter().find(|(known, _)| *known == name).copied();
    let missing: Vec<&str> = needed.iter().copied().filter(|name| value(name).is_none()).collect();
    ensure!(missing.is_empty(), Model, "model {} needs a value for {}", family.name, list(missing, "and"));
    spec.params = named(needed.into_iter().filter_map(value));
    // A block selected without its header has lost its standard errors, but not their squares.
    for (name, _) in spec.params.clone() {
        if let (None, Some(variance)) = (spec.reported(&format!("se.{name}")), spec.covariance(&name, &name)) {
            ensure!(variance >= 0.0, Model, "cov.{name}.{name} is a variance, so it cannot be negative");
            spec.add_report(format!("se.{name}"), variance.sqrt());
        }
    }
    if overridden {
        spec.report.retain(|(name, _)| name == "warning");
    }
    Ok(spec)
}

/// Every entry of a model, with what a reader wants first at the top.
pub fn from_spec(spec: &Spec) -> Entries {
    let mut entries = vec![("model".to_owned(), spec.family.name.into())];
    entries.extend(spec.settings.0.iter().map(|&(name, choice)| (name.into(), choice.into())));
    entries.extend(spec.params.iter().map(|(name, value)| (name.to_string(), (*value).into())));
    entries.push(("periods_per_year".into(), spec.periods_per_year.into()));
    let (covariances, figures): (Entries, Entries) =
        spec.report.iter().cloned().partition(|(name, _)| name.starts_with("cov."));
    entries.extend(figures);
    entries.extend(spec.state.iter().map(|(name, value)| (format!("state.{name}"), (*value).into())));
    entries.extend(covariances);
    entries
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
