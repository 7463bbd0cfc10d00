//! The list of model families. A new model is its own file and one line here.

use super::cascade;
use super::dividends::{dlm, regression};
use super::equity::deterministic::{barrie_hibbert, safex};
use super::equity::{garch, heston, regimes};
use crate::data::{Cell, Frame, Key, Options, Table};
use crate::error::Result;
use crate::model::{Family, Model, Preset, entries};
use std::ops::Range;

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
];

/// The family that a model or preset name belongs to, with the preset if it is one.
pub fn lookup(name: &str) -> Result<(&'static Family, Option<&'static Preset>)> {
    entries::lookup(FAMILIES, name)
}

/// Reads a preset's name, `name;key=value` text, JSON or a block.
pub fn read(table: &Table) -> Result<Model> {
    Model::new(entries::to_spec(FAMILIES, &entries::read(table)?)?)
}

/// Reads a model, with some entries replaced.
pub fn read_with(table: &Table, overrides: Vec<(String, Cell)>) -> Result<Model> {
    Model::new(entries::to_spec(FAMILIES, &[entries::read(table)?, overrides].concat())?)
}

pub fn fit(name: &str, data: &Frame, options: &Options) -> Result<Model> {
    let (family, preset) = lookup(name)?;
    ensure!(preset.is_none(), Model, "{name} is a preset, not a model to fit; fit {}", family.name);
    let model = Model::new((family.fit)(family, data, options)?)?;
    for name in ["status", "warning"] {
        let text = model.spec().reported(name).and_then(Cell::text).filter(|text| *text != "converged");
        text.inspect(|text| data.notes.add(format!("{} {name}: {text}", family.name)));
    }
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

/// The options that some family's fit reads.
pub fn fit_options() -> Vec<&'static Key> {
    FAMILIES.iter().flat_map(|family| [family.settings, family.fit_options].concat()).collect()
}
