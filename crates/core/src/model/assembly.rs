//! From a list of entries to the model that they describe. A later entry overrides an earlier one.

use super::denomination::CURRENCY;
use super::edits::Edits;
use super::entries::Entries;
use super::format::{self, FORMAT};
use super::report::COMMON_REPORTS;
use super::spec::UNKNOWN_FREQUENCY;
use super::{Family, Name, Parameter, Preset, Settings, Spec, named, parts, splits};
use crate::market::Curve;
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, limits};
use esgkit_table::terms;
use esgkit_table::{Cell, keys, list, quoted, suggest};
use std::collections::HashMap;

/// The place of each of a model's parameters. An economy may have tens of thousands of correlations.
type Places = HashMap<Name, usize>;

fn places(spec: &Spec) -> Places {
    spec.params.iter().map(|(name, _)| name.clone()).zip(0..).collect()
}

fn entry_limit(family: &Family) -> limits::Limit {
    if family.has_parts { limits::ECONOMY_ENTRIES } else { limits::ENTRIES }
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
    found.ok_or_else(|| {
        error!(Model, "unknown model {}; {}", quoted(name), suggest(&wanted, entries().map(|(name, _)| name)))
    })
}

pub fn to_spec(families: &[&'static Family], entries: &Entries) -> Result<Spec> {
    limits::ECONOMY_ENTRIES.check(entries.len())?;
    let end = entries.iter().position(|(name, _)| name == "format");
    let Some(end) = end.filter(|&end| format::number(&entries[end].1).is_ok_and(|format| format < FORMAT)) else {
        return assembled(families, entries);
    };
    // An earlier format's defaults follow from what was stored, whatever the overrides after it.
    let (stored, overrides) = entries.split_at(end + 1);
    let spec = assembled(families, &stored.to_vec());
    let old_defaults = spec.as_ref().map_or(Vec::new(), format::old_defaults);
    if old_defaults.is_empty() && overrides.is_empty() {
        return spec;
    }
    assembled(families, &[stored, &old_defaults, overrides].concat())
}

fn assembled(families: &[&'static Family], entries: &Entries) -> Result<Spec> {
    let (family, preset) = named_in(families, entries)?;
    if !family.has_parts {
        return plain(family, preset, entries, family.periods_per_year);
    }
    let (own, of_parts) = parts::split(family, entries)?;
    let mut spec = plain(family, preset, &own, family.periods_per_year)?;
    ensure!(spec.has_frequency, Model, "an {} needs a number for periods_per_year", family.name);
    for (name, entries) in of_parts {
        let part =
            part(families, &entries, spec.periods_per_year).map_err(|error| error.within(format!("part {name}")))?;
        spec.parts.push((name, part));
    }
    Ok(spec)
}

fn named_in(families: &[&'static Family], entries: &Entries) -> Result<(&'static Family, Option<&'static Preset>)> {
    let mut names = entries.iter().filter(|(name, _)| name == "model").map(|(_, value)| value.to_string());
    let name = names
        .next()
        .ok_or_else(|| error!(Model, "the model has no name; give a preset, or an entry \"model\" such as rsln2"))?;
    ensure!(names.all(|other| other == name), Model, "the entry \"model\" is given twice");
    lookup(families, &name)
}

fn part(families: &[&'static Family], entries: &Entries, periods_per_year: f64) -> Result<Spec> {
    let (family, preset) = named_in(families, entries)?;
    ensure!(!family.has_parts, Model, "one {} cannot be a part of another; give its parts one by one", family.name);
    // Annual values are all that a part can give without knowing the step.
    let is_annual = |(name, _): &(String, Cell)| name.starts_with("annual.");
    let is_per_period = |(name, _): &(String, Cell)| {
        (family.parameters)(&Settings::defaults(family))
            .iter()
            .any(|it| it.covers(name) && it.annualiser(1.0).is_some())
    };
    let is_free = preset.is_none() && entries.iter().any(is_annual) && !entries.iter().any(is_per_period);
    let spec = plain(family, preset, entries, if is_free { periods_per_year } else { family.periods_per_year })?;
    spec.require_frequency()?;
    Ok(if family.is_continuous { Spec { periods_per_year, ..spec } } else { spec })
}

/// A model with no parts. Overriding a parameter, or typing over a stored one, voids the report of the fit.
fn plain(family: &'static Family, preset: Option<&Preset>, entries: &Entries, periods_per_year: f64) -> Result<Spec> {
    entry_limit(family).check(entries.len())?;
    let mut settings = Settings::defaults(family);
    preset.iter().flat_map(|preset| preset.settings).for_each(|(name, choice)| settings.set(name, choice));
    let mut spec = Spec::new(family, read_settings(family, settings, entries)?, periods_per_year);
    for (name, value) in entries.iter().filter(|(name, _)| name == "periods_per_year") {
        spec.has_frequency = value.text() != Some(UNKNOWN_FREQUENCY);
        if spec.has_frequency {
            spec.periods_per_year = keys::periods_per_year(number(name, value)?)?;
        }
    }
    let declared = (family.parameters)(&spec.settings);
    spec.params = named(preset.map_or(Vec::new(), |preset| (preset.values)(&spec.settings)));
    let mut edits = Edits::default();
    let mut known = places(&spec);
    for (name, value) in entries {
        if let Some(changed) = set_parameter(&mut spec, &mut known, &declared, name, value)? {
            edits.is_edited |= changed;
        } else if let Some(&known) = family.texts.iter().find(|known| **known == name) {
            set(&mut spec.texts, known, value.to_string());
        } else if name == "format" {
            put_in_order(&mut spec, &declared);
            known = places(&spec);
            edits.end_of_stored(&mut spec, format::number(value)?)?;
        } else if name == "checksum" {
            edits.checksum = Some(number(name, value)?);
        } else if !matches!(name.as_str(), "model" | "periods_per_year")
            && family.settings.iter().all(|key| key.name != name)
            && !spec.denomination.take(family.has_parts, &declared, name, value)?
        {
            let changed = set_other(&mut spec, &declared, name, value)?;
            edits.has_own_state |= name.starts_with("state.") && (changed || edits.is_checked);
        }
    }
    spec.params.retain(|(name, _)| !declared.iter().any(|it| it.name == name && is_superseded(it, entries)));
    let missing = put_in_order(&mut spec, &declared);
    ensure!(missing.is_empty(), Model, "model {} needs a value for {}", family.name, list(missing, "and"));
    edits.check(&mut spec)?;
    let is_typed_state = edits.has_own_state || !spec.state.is_empty() && spec.reported("status").is_none();
    if is_typed_state && !spec.starts_from_state() {
        spec.add_report("start", "data");
    }
    if edits.is_edited {
        spec.void_report();
    }
    Ok(spec)
}

/// Whether the user overrode the estimate that this parameter replaces, and did not give the parameter anew.
fn is_superseded(parameter: &Parameter, entries: &Entries) -> bool {
    let Some(estimate) = parameter.replaces else { return false };
    let places = |wanted: &str| -> Vec<usize> {
        let is_wanted = |name: &str| name.strip_prefix("annual.").unwrap_or(name) == wanted;
        (0..entries.len()).filter(|&place| is_wanted(&entries[place].0)).collect()
    };
    matches!((&places(parameter.name)[..], &places(estimate)[..]), ([own], [_, .., last]) if own < last)
}

/// Sets a parameter and says whether that changed an earlier value, or gives `None` if the entry is no parameter.
fn set_parameter(
    spec: &mut Spec,
    known: &mut Places,
    declared: &[Parameter],
    entry: &str,
    value: &Cell,
) -> Result<Option<bool>> {
    let name = entry.strip_prefix("annual.").unwrap_or(entry);
    let Some(parameter) = declared.iter().find(|parameter| parameter.covers(name)) else {
        let is_whole_curve =
            |it: &&Parameter| it.is_by_term() && it.prefix().and_then(|it| it.strip_suffix('.')) == Some(entry);
        let changed = declared.iter().find(is_whole_curve).map(|_| set_curve(spec, entry, value)).transpose()?;
        return Ok(changed.inspect(|_| *known = places(spec)));
    };
    let mut value = value
        .number()
        .filter(|value| value.is_finite())
        .map_or_else(|| number(&format!("parameter {entry}"), value), Ok)?;
    if name != entry {
        spec.require_frequency()?;
        let not_per_period = || error!(Model, "{name} does not grow with the period, so give it without annual.");
        value /= parameter.annualiser(spec.periods_per_year).ok_or_else(not_per_period)?;
    }
    let name = own_name(known, parameter, name)?;
    let place = *known.entry(name.clone()).or_insert(spec.params.len());
    if place == spec.params.len() {
        spec.params.push((name, value));
    }
    Ok(Some(std::mem::replace(&mut spec.params[place].1, value) != value))
}

/// The one spelling of an entry: its term in years, or its two names in the order in which they first came.
fn own_name(known: &Places, parameter: &Parameter, name: &str) -> Result<Name> {
    let Some(prefix) = parameter.prefix() else { return Ok(parameter.name.into()) };
    let rest = &name[prefix.len()..];
    if parameter.is_by_term() {
        return Ok(format!("{prefix}{}", show(term_in(name, prefix)?)).into());
    }
    let mut swapped = splits(rest).filter(|_| parameter.is_of_pair()).map(|(a, b)| format!("{prefix}{b}.{a}"));
    Ok(swapped.find(|swapped| known.contains_key(swapped.as_str())).unwrap_or_else(|| name.into()).into())
}

fn term_in(name: &str, prefix: &str) -> Result<f64> {
    terms::term_of(&name[prefix.len()..]).filter(|term| (1e-6..=1000.0).contains(term)).ok_or_else(|| {
        error!(
            Model,
            "{} must end in a term above 0 and up to 1000 years, as {prefix}10 or {prefix}6m do",
            quoted(name)
        )
    })
}

/// Refuses a model that could not be read back once it was stored, however it was made. Gives its number of entries.
pub(super) fn check_readable(spec: &Spec) -> Result<usize> {
    for parameter in (spec.family.parameters)(&spec.settings).iter().filter(|it| it.is_by_term()) {
        let points = || spec.params.iter().filter(|(name, _)| parameter.covers(name));
        limits::CURVE_POINTS.check(points().count())?;
        points().try_for_each(|(name, _)| term_in(name, parameter.prefix().unwrap_or_default()).map(drop))?;
    }
    // Its name, frequency, checksum and format.
    let fixed = 4 + spec.words().count() + spec.denomination.numbers().count();
    let mut entries = fixed + spec.settings.0.len() + spec.params.len() + spec.state.len() + spec.report.len();
    for (name, part) in &spec.parts {
        entries += check_readable(part).map_err(|error| error.within(format!("part {name}")))?;
    }
    entry_limit(spec.family).check(entries)
}

/// `curve=0.03` or `curve=1:0.02,10:0.03` replaces every point.
fn set_curve(spec: &mut Spec, name: &str, value: &Cell) -> Result<bool> {
    let prefix = format!("{name}.");
    let before = spec.params.len();
    spec.params.retain(|(known, _)| !known.starts_with(&prefix));
    let changed = spec.params.len() < before;
    let points = Curve::points_in(name, &value.to_string())?;
    spec.params.extend(points.into_iter().map(|(term, value)| (format!("{prefix}{}", show(term)).into(), value)));
    Ok(changed)
}

/// Takes an entry of the state or of the report, and refuses any other. Says whether an earlier value was changed.
fn set_other(spec: &mut Spec, declared: &[Parameter], name: &str, value: &Cell) -> Result<bool> {
    let family = spec.family;
    let head = name.split('.').next().unwrap_or_default();
    if let Some(part) = name.strip_prefix("state.") {
        let Some(&known) = family.state.iter().find(|&&known| known == part) else {
            let hint = suggest(part, family.state.iter().copied());
            fail!(Model, "model {} has no state {}; {hint}", family.name, quoted(part))
        };
        Ok(set(&mut spec.state, known.into(), number(name, value)?))
    } else if COMMON_REPORTS.contains(&head) || family.reports.contains(&head) {
        ensure!(
            head != "start" || name == head && value.text() == Some("data"),
            Model,
            "the entry start can only be data; to start from the long run, give the option start=long_run"
        );
        limits::ENTRIES.check(spec.report.len())?;
        let is_words = matches!(head, "status" | "warning" | "start");
        let value = if is_words { value.to_string().into() } else { number(name, value)?.into() };
        Ok(set(&mut spec.report, name.into(), value))
    } else {
        let name = if name.is_empty() { value.to_string() } else { name.into() };
        let known = declared.iter().map(|it| it.name).chain(family.settings.iter().map(|key| key.name));
        let hint = suggest(&name, known.chain(family.texts.iter().copied()).chain(["periods_per_year", CURRENCY]));
        fail!(Model, "model {} has no parameter {}; {hint}", family.name, quoted(&name))
    }
}

/// Puts the parameters in the family's order, and each curve in order of term. Gives the names of those that are missing.
pub(super) fn put_in_order(spec: &mut Spec, declared: &[Parameter]) -> Vec<&'static str> {
    let mut ordered = Vec::with_capacity(spec.params.len());
    let mut missing = Vec::new();
    for parameter in declared {
        let first = ordered.len();
        ordered.extend(spec.params.extract_if(.., |(name, _)| parameter.covers(name)));
        missing.extend((ordered.len() == first && !parameter.is_optional).then_some(parameter.name));
        if let Some(prefix) = parameter.prefix().filter(|_| parameter.is_by_term()) {
            let term = |entry: &(Name, f64)| entry.0[prefix.len()..].parse().unwrap_or(0.0);
            ordered[first..].sort_by(|a, b| f64::total_cmp(&term(a), &term(b)));
        }
    }
    spec.params = ordered;
    missing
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
            !set(&mut given, name, choice) || family.has_free_settings,
            Model,
            "{name} cannot be changed in a finished model; fit it again, or start from a preset"
        );
        settings.set(name, choice);
    }
    Ok(settings)
}
