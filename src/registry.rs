//! The list of model families. A new model is its own file and one line here.

use esgkit_core::market::quotes::Quotes;

use esgkit_core::model::entries::Entries;
use esgkit_core::model::{Family, MarketData, Model, Preset, Registry, Spec, assembly};
use esgkit_models::equity::deterministic::{barrie_hibbert, safex};
use esgkit_models::equity::{garch, heston, joint, local, lognormal, regimes, stable};
use esgkit_models::{academy, cascade, credit, currencies, economy, rates};
use esgkit_numerics::Result;
use esgkit_sets::export::Files;
use esgkit_sets::stored;
use esgkit_studies::dividends::{dlm, regression};
use esgkit_table::{Cell, Frame, Key, Notes, Options, Source, Table, quoted, suggest, terms};
use std::ops::Range;

/// Every family, in the order of listings.
pub static FAMILIES: &[&Family] = &[
    &regimes::ILN,
    &regimes::AR1,
    &regimes::RSLN2,
    &regimes::RSLN3,
    &regimes::RSAR2,
    &regimes::MIXTURE2,
    &garch::ARCH,
    &garch::AR_ARCH,
    &garch::GARCH,
    &garch::AR_GARCH,
    &garch::GJR,
    &garch::EGARCH,
    &garch::NGARCH,
    &garch::APARCH,
    &cascade::WILKIE,
    &heston::HESTON,
    &barrie_hibbert::BARRIE_HIBBERT,
    &safex::SAFEX,
    &regression::REGRESSION,
    &dlm::DLM,
    &rates::HULL_WHITE,
    &rates::G2,
    &rates::JARROW_YILDIRIM,
    &lognormal::LOGNORMAL,
    &economy::BOND_FUND,
    &economy::MIX,
    &economy::ECONOMY,
    &academy::AIRG,
    &joint::ONE_REGIME,
    &joint::TWO_REGIMES,
    &joint::THREE_REGIMES,
    &stable::LOG_STABLE,
    &regimes::RSLN2_CONTINUOUS,
    &heston::BATES,
    &local::SSVI,
    &currencies::FX,
    &credit::JLT,
    &rates::LMM,
    &SET,
];

/// A stored set. Its manifest may hold a model of any family.
pub static SET: Family = Family {
    complete: Some(|spec| stored::complete(spec, REGISTRY)),
    build: |spec| stored::build(spec, REGISTRY),
    ..stored::FAMILY
};

pub static REGISTRY: Registry = Registry(FAMILIES);

/// The family that a model or preset name belongs to, with the preset if it is one.
pub fn lookup(name: &str) -> Result<(&'static Family, Option<&'static Preset>)> {
    REGISTRY.lookup(name)
}

/// Whether this is the name of a family or a preset.
pub fn is_name(name: &str) -> bool {
    let is_it = |known: &str| known.eq_ignore_ascii_case(name.trim());
    FAMILIES.iter().any(|family| is_it(family.name) || family.presets.iter().any(|preset| is_it(preset.name)))
}

/// Reads a preset's name, `name;key=value` text, JSON or a block.
pub fn read(table: &Table) -> Result<Model> {
    REGISTRY.read(table)
}

/// A model with some entries replaced, not yet checked. `sigma` replaces every `sigma.<term>` too.
pub fn overridden(mut entries: Entries, overrides: Entries) -> Result<Spec> {
    let is_point_of = |entry: &str, whole: &str| {
        entry.strip_prefix(whole).and_then(|rest| rest.strip_prefix('.')).and_then(terms::term_of).is_some()
    };
    let before = entries.len();
    entries.retain(|(entry, _)| overrides.iter().all(|(name, _)| !is_point_of(entry, name)));
    let is_changed = entries.len() < before;
    entries.extend(overrides);
    let mut spec = assembly::to_spec(FAMILIES, &entries)?;
    if is_changed && spec.parts.is_empty() {
        spec.void_report();
    }
    Ok(spec)
}

fn family_to_fit(name: &str) -> Result<&'static Family> {
    let (family, preset) = lookup(name)?;
    ensure!(preset.is_none(), Model, "{name} is a preset, not a model to fit; fit {}", family.name);
    Ok(family)
}

/// Whether a model is fitted to a market's quotes, and not to a series.
pub fn takes_quotes(name: &str) -> Result<bool> {
    family_to_fit(name).map(|family| family.calibrate.is_some() || family.fit_quotes.is_some())
}

/// Fits a model to a series.
pub fn fit(name: &str, data: &Frame, options: &Options) -> Result<Model> {
    let family = family_to_fit(name)?;
    ensure!(!takes_quotes(name)?, Unsupported, "model {} is fitted to a market's quotes, not to a series", family.name);
    let fit = family
        .fit
        .ok_or_else(|| error!(Unsupported, "model {} is not fitted to data; give its entries", family.name))?;
    fitted_model(fit(family, data, options)?, &data.notes)
}

/// Fits a model to a table of the kind that it takes.
pub fn fit_table(name: &str, source: &Source) -> Result<Model> {
    match family_to_fit(name)? {
        family if family.fit_quotes.is_some() => fit_quotes(family, &Quotes::read(source)?, &source.options),
        family if family.calibrate.is_some() => {
            fit_market(family, &MarketData { quotes: source, curve: None, weights: None, given: Vec::new() })
        }
        _ => fit(name, &esgkit_import::frame(source.cells, &source.options)?, &source.options),
    }
}

/// Calibrates a model to option quotes.
pub fn fit_quotes(family: &'static Family, quotes: &Quotes, options: &Options) -> Result<Model> {
    let fit =
        family.fit_quotes.ok_or_else(|| error!(Argument, "model {} is not fitted to option quotes", family.name))?;
    options.notes.settled()?;
    fitted_model(fit(family, quotes, options)?, &options.notes)
}

/// Calibrates a model of interest rates or credit to market data.
pub fn fit_market(family: &'static Family, market: &MarketData) -> Result<Model> {
    let fit = family
        .calibrate
        .ok_or_else(|| error!(Argument, "curve and weights are for hull-white, g2 and lmm, not {}", family.name))?;
    fitted_model(fit(family, market, &market.quotes.options)?, &market.quotes.options.notes)
}

/// Builds the model of a fit, with the warnings about its data and a note on its status.
fn fitted_model(mut spec: Spec, notes: &Notes) -> Result<Model> {
    let family = spec.family;
    // A warning about the data is repeated wherever the model is used.
    notes.warnings().into_iter().for_each(|warning| spec.warn(warning));
    let status = spec.reported("status").and_then(Cell::text).filter(|status| *status != "converged");
    status.inspect(|status| notes.add(format!("{} status: {status}", family.name)));
    notes.settled()?;
    if spec.has_failed() && spec.warnings().is_empty() {
        notes.warn(format!("the fit of {} failed, so its block can be read but gives no results", family.name));
    }
    let model = Model::new(spec)?;
    model.repeat_warnings(notes);
    Ok(model)
}

/// Fits to some of the rows, as for a sub-period.
pub fn fit_rows(name: &str, data: &Frame, rows: Range<usize>, options: &Options) -> Result<Model> {
    let (family, _) = lookup(name)?;
    match family.fit_from_row {
        Some(fit) => Model::new(fit(family, &data.slice(0..rows.end), rows.start, options)?),
        None => fit(name, &data.slice(rows), options),
    }
}

/// The options that one family's fit reads.
pub fn options_of(family: &Family) -> Vec<&'static Key> {
    [family.settings, family.fit_options].concat()
}

/// The options that some family's fit reads.
pub fn fit_options() -> Vec<&'static Key> {
    fit_options_of(|_| true)
}

/// The options that the fits of the families picked by `is_wanted` read.
pub fn fit_options_of(is_wanted: fn(&Family) -> bool) -> Vec<&'static Key> {
    FAMILIES
        .iter()
        .filter(|family| (family.fit.is_some() || family.fit_quotes.is_some()) && is_wanted(family))
        .flat_map(|family| options_of(family))
        .collect()
}

/// The options that only the fits of other families read. Without a name, those of every family.
pub fn options_of_other_fits(name: Option<&str>) -> Result<Vec<&'static Key>> {
    let named = |name: &str| {
        let unknown =
            || error!(Argument, "unknown model {}; {}", quoted(name), suggest(name, FAMILIES.iter().map(|it| it.name)));
        FAMILIES.iter().find(|family| family.name.eq_ignore_ascii_case(name.trim())).ok_or_else(unknown)
    };
    let wanted = name.map(named).transpose()?.map(|family| options_of(family)).unwrap_or_default();
    Ok(FAMILIES.iter().flat_map(|family| options_of(family)).filter(|key| !wanted.contains(key)).collect())
}

/// The options that some family's calibration to the market reads.
pub fn calibration_options() -> Vec<&'static Key> {
    FAMILIES.iter().filter(|family| family.calibrate.is_some()).flat_map(|family| family.fit_options).copied().collect()
}

/// The writer and checker of scenario sets, for any model.
pub fn files(notes: &Notes) -> Files<'_> {
    Files { registry: REGISTRY, notes }
}
