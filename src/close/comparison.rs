//! Two runs side by side: what changed in them, and how each change moved the value.
//!
//! The earlier book is valued again on the earlier shocks as the later economy is brought in, a part at a time. Each step
//! is the difference of two such values, so the steps add up.

use super::entries::Pair;
use super::folder::{model_of, set_of, table_of};
use super::record::{self, StoredRun};
use super::running::Run;
use super::step::{Source, Step};
use crate::functions::find_model;
use crate::pages::position;
use esgkit_core::model::{Model, Spec};
use esgkit_import::decode;
use esgkit_numerics::{ErrorKind, Result, progress};
use esgkit_table::{Cell, Notes, Table, quoted};
use std::collections::BTreeMap;
use std::path::Path;

const VALUATION: &str = "value_policies";
/// The entries of a part that are today's prices: curves, inflation swaps, exchange rates and spreads.
const MARKET_PRICES: [&str; 10] = [
    "curve",
    "curve_reach",
    "extrapolate_from",
    "swap",
    "spot",
    "premium",
    "mean",
    "spread",
    "transition",
    "revaluation",
];
/// The options that say how scenarios are drawn.
const SAMPLING_OPTIONS: [&str; 7] =
    ["seed", "count", "scenarios", "sampling", "sobol_points", "bridge_years", "antithetic"];
/// The options that change only the rows and columns of a valuation.
const LAYOUT_OPTIONS: [&str; 4] = ["by", "greeks", "flows", "best_estimate"];
/// The terms at which a curve's change is shown.
const TERMS: [&str; 6] = ["1", "5", "10", "20", "30", "50"];

type NamedValues = Vec<(String, Cell)>;

/// Reads back the results that a stored run's later steps were given: every model, and any other input of a valuation.
fn results<'a>(stored: &'a StoredRun, folder: &'a Path) -> Result<Run<'a>> {
    let mut results = BTreeMap::new();
    for step in &stored.close.steps {
        // The paths in the record are not used, because they could name any file.
        let [set, model, table] = [set_of, model_of, table_of].map(|path_of| folder.join(path_of(&step.name)));
        let is_this_step = |source: &Source| matches!(source, Source::Named { name, .. } if *name == step.name);
        let is_used =
            |later: &Step| later.call() == VALUATION && later.arguments.iter().any(|(_, source)| is_this_step(source));
        if model.is_file() {
            results.insert(step.name.clone(), find_model(&decode::model(&model)?)?.block());
        } else if stored.close.steps.iter().any(is_used) {
            results.insert(
                step.name.clone(),
                if set.is_dir() { set.display().to_string().into() } else { decode::file(&table)? },
            );
        }
    }
    Ok(Run { close: &stored.close, inputs: folder, results })
}

/// A run's settings, inputs and steps, each under the name of its section.
fn settings_by_section(stored: &StoredRun, folder: &Path) -> Result<[(&'static str, NamedValues); 3]> {
    let settings = ["valuation_date", "seed", "version", "verdict"]
        .map(|key| (key.into(), stored.record[key].as_str().unwrap_or_default().into()));
    let mut inputs: NamedValues = Vec::new();
    for row in record::inputs(&stored.close, folder)?.iter_rows().skip(1) {
        let is_further = inputs.iter().any(|known| row[0].text() == Some(&known.0));
        inputs.push((if is_further { format!("{} {}", row[0], row[1]) } else { row[0].to_string() }, row[2].clone()));
    }
    let named = |owner: &str, pairs: &[Pair]| {
        pairs.iter().map(|pair| (format!("{owner}.{}", pair.name), pair.value.clone())).collect::<NamedValues>()
    };
    inputs.extend(stored.close.inputs.iter().flat_map(|input| named(&input.name, &input.options)));
    let of_step = |step: &Step| {
        let arguments = step
            .arguments
            .iter()
            .map(|(argument, source)| (format!("{}.{}", step.name, argument.name), source.text().into()));
        [(step.name.clone(), step.call().into())]
            .into_iter()
            .chain(arguments)
            .chain(named(&step.name, &step.options))
            .collect::<NamedValues>()
    };
    Ok([("run", settings.into()), ("input", inputs), ("step", stored.close.steps.iter().flat_map(of_step).collect())])
}

/// The entries of a model block that are worth comparing: no fit statistics, and a curve at a few terms only.
fn parameters(model: &Table) -> NamedValues {
    let is_shown = |name: &str| match name.split('.').position(|word| ["curve", "swap"].contains(&word)) {
        Some(place) => TERMS.contains(&name.splitn(place + 2, '.').last().unwrap_or_default()),
        None => !name.split('.').any(|word| ["quote", "cov", "se", "checksum", "warning", "sse"].contains(&word)),
    };
    model
        .iter_rows()
        .skip(1)
        .map(|row| (row[0].to_string(), row[1].clone()))
        .filter(|entry| is_shown(&entry.0))
        .collect()
}

/// Adds a row for each name whose value differs.
fn add_changes(table: &mut Table, section: &str, before: &NamedValues, after: &NamedValues) {
    let [old, new] =
        [before, after].map(|values| values.iter().map(|(name, value)| (name, value)).collect::<BTreeMap<_, _>>());
    for (name, _) in after.iter().chain(before.iter().filter(|(name, _)| !new.contains_key(name))) {
        let [old, new] = [&old, &new].map(|values| values.get(name).map_or(Cell::Empty, |&value| value.clone()));
        let change =
            if let (Cell::Number(old), Cell::Number(new)) = (&old, &new) { (new - old).into() } else { Cell::Empty };
        if old != new {
            table.push(row![section, name.as_str(), old, new, change]);
        }
    }
}

/// The earlier model with the later one's prices of today, wherever both have a part.
fn with_market_prices(before: &Spec, after: &Spec) -> Spec {
    let mut spec = before.clone();
    let is_market_price = |name: &str| MARKET_PRICES.contains(&name.split('.').next().unwrap_or_default());
    let has_curve = |spec: &Spec| spec.under("curve.").next().is_some();
    if before.is_a(after.family) || has_curve(before) && has_curve(after) {
        spec.params.retain(|(name, _)| !is_market_price(name));
        spec.params.extend(after.params.iter().filter(|(name, _)| is_market_price(name)).cloned());
        spec.void_report();
    }
    for (name, part) in &mut spec.parts {
        after
            .parts
            .iter()
            .filter(|later| later.0 == *name)
            .for_each(|later| *part = with_market_prices(part, &later.1));
    }
    spec
}

/// One run's valuation.
struct Valuation<'a> {
    run: Run<'a>,
    step: &'a Step,
    model: Table,
}

impl<'a> Valuation<'a> {
    fn new(run: Run<'a>, name: &str) -> Result<Self> {
        let step = run.close.steps.iter().find(|step| step.name == name && step.call() == VALUATION);
        let step = step
            .ok_or_else(|| error!(Argument, "{} has no step {} of {VALUATION}", run.inputs.display(), quoted(name)))?;
        let model = step.arguments.iter().find(|(argument, _)| argument.name == "model");
        let (argument, source) = model.ok_or_else(|| error!(Internal, "no model"))?;
        Ok(Self { model: run.table(argument, source)?, run, step })
    }

    /// The net value of this run's book under a model, on scenarios that are drawn as in the run `sampled_as`.
    fn value(&self, model: &Table, sampled_as: &Valuation) -> Result<f64> {
        let mut step = self.step.clone();
        let is_sampling = |pair: &Pair| SAMPLING_OPTIONS.contains(&pair.name.as_str());
        step.arguments
            .iter_mut()
            .filter(|(argument, _)| argument.name == "model")
            .for_each(|(_, source)| *source = Source::Written(model.clone()));
        step.options.retain(|pair| !is_sampling(pair) && !LAYOUT_OPTIONS.contains(&pair.name.as_str()));
        step.options.extend(sampled_as.step.options.iter().filter(|pair| is_sampling(pair)).cloned());
        let has_seed = step.options.iter().any(|pair| pair.name == "seed") || find_model(model)?.stored().is_some();
        let seed = (!has_seed).then(|| ("seed", sampled_as.run.close.seed.to_string()));
        step.options.extend([("by", "total".into())].into_iter().chain(seed).map(|(name, value)| Pair {
            name: name.into(),
            line: 0,
            value: value.into(),
        }));
        let table = self.run.call(&step, Path::new(""))?.table;
        table.row(1)[position(&table, "net")].number().ok_or_else(|| error!(Internal, "a valuation gave no value"))
    }
}

/// Adds the rows that lead from the earlier value to the later one, with one cause in each.
fn add_analysis_of_change(table: &mut Table, before: &Valuation, after: &Valuation, notes: &Notes) -> Result<()> {
    let old = find_model(&before.model)?;
    let new = find_model(&after.model)?;
    let value_on = |spec: Spec| {
        old.require_equations("this step").and(new.require_equations("this step"))?;
        before.value(&Model::new(spec)?.block(), before)
    };
    let is_economy = !old.spec().parts.is_empty() && !new.spec().parts.is_empty();
    let correlations = if is_economy { &old } else { &new }.spec().params.clone();
    let steps: [(&str, &dyn Fn() -> Result<f64>); 5] = [
        ("curve", &|| value_on(with_market_prices(old.spec(), new.spec()))),
        ("volatilities", &|| value_on(Spec { params: correlations.clone(), ..new.spec().clone() })),
        ("correlations", &|| before.value(&after.model, before)),
        ("book", &|| after.value(&after.model, before)),
        ("scenarios", &|| after.value(&after.model, after)),
    ];
    let initial = progress::part(0, 6, || before.value(&before.model, before))?;
    let mut value = initial;
    for (place, (name, next)) in steps.into_iter().enumerate() {
        match progress::part(place + 1, 6, next) {
            Ok(next) => {
                table.push(row!["value", name, value, next, next - value]);
                value = next;
            }
            Err(error) if name == "scenarios" || error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => {
                notes.add(format!("the step {name} cannot be taken alone, so the next includes it: {error}"));
                table.push(row!["value", name, Cell::Missing, Cell::Missing, Cell::Missing]);
            }
        }
    }
    table.push(row!["value", "total", initial, value, value - initial]);
    Ok(())
}

/// Compares two runs. `step` names the valuation to explain, or is empty for the first that both runs have.
pub fn compare(before: &Path, after: &Path, step: &str, notes: &Notes) -> Result<Table> {
    let old = StoredRun::open(before)?;
    let new = StoredRun::open(after)?;
    let mut table = Table::with_header(["section", "item", "before", "after", "change"]);
    for ((section, before), (_, after)) in
        settings_by_section(&old, before)?.iter().zip(&settings_by_section(&new, after)?)
    {
        add_changes(&mut table, section, before, after);
    }
    let valuations = |stored: &StoredRun| {
        stored
            .close
            .steps
            .iter()
            .filter(|step| step.call() == VALUATION)
            .map(|step| step.name.clone())
            .collect::<Vec<_>>()
    };
    let shared = valuations(&new).into_iter().find(|name| valuations(&old).contains(name));
    let before = results(&old, before)?;
    let after = results(&new, after)?;
    let Some(step) = Some(step.to_owned()).filter(|step| !step.is_empty()).or(shared) else {
        for (name, model) in &after.results {
            let named = |model: &Table| {
                parameters(model).into_iter().map(|(entry, value)| (format!("{name}.{entry}"), value)).collect()
            };
            before
                .results
                .get(name)
                .into_iter()
                .for_each(|earlier| add_changes(&mut table, "parameter", &named(earlier), &named(model)));
        }
        notes.add(format!("the runs share no step of {VALUATION}, so no change in value is explained"));
        return Ok(table);
    };
    let before = Valuation::new(before, &step)?;
    let after = Valuation::new(after, &step)?;
    let [old, new] = [&before, &after].map(|side| find_model(&side.model).map(|model| parameters(&model.block())));
    add_changes(&mut table, "parameter", &old?, &new?);
    notes.add(format!("the value is the net one of the step {step}"));
    add_analysis_of_change(&mut table, &before, &after, notes).map(|()| table)
}
