//! The list of model families. A new model is its own file and one line here.

use super::{Dynamics, Settings, Spec, garch, regimes, wilkie};
use crate::data::{Frame, Key, Options, quoted, suggest};
use crate::error::Result;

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
    &wilkie::WILKIE,
    &super::heston::HESTON,
    &super::deterministic::barrie_hibbert::BARRIE_HIBBERT,
    &super::deterministic::safex::SAFEX,
    &super::regression::REGRESSION,
    &super::dlm::DLM,
];

/// A kind of model.
pub struct Family {
    pub name: &'static str,
    pub summary: &'static str,
    /// The default for a model that does not state it.
    pub periods_per_year: f64,
    /// Choices that decide which parameters there are. They are stored with the model, and are options of its fit.
    pub settings: &'static [&'static Key],
    pub parameters: fn(&Settings) -> Vec<&'static str>,
    /// The names that may follow `state.`.
    pub state: &'static [&'static str],
    /// What its fits report beyond the common figures. A name also covers those that extend it with a dot.
    pub reports: &'static [&'static str],
    pub presets: &'static [Preset],
    /// Checks the parameters and gives the model's behaviour.
    pub build: fn(&Spec) -> Result<Box<dyn Dynamics>>,
    pub fit: fn(&'static Family, &Frame, &Options) -> Result<Spec>,
    /// Options of its fit, beyond the settings and the common ones.
    pub fit_options: &'static [&'static Key],
    /// Options of its simulation, beyond the common ones.
    pub simulation_options: &'static [&'static Key],
}

/// A published parameter set.
pub struct Preset {
    pub name: &'static str,
    pub source: &'static str,
    /// Settings that differ from the family's defaults.
    pub settings: &'static [(&'static str, &'static str)],
    /// The published values for the chosen settings.
    pub values: fn(&Settings) -> Vec<(&'static str, f64)>,
}

/// The family that a model or preset name belongs to, with the preset if it is one.
pub fn lookup(name: &str) -> Result<(&'static Family, Option<&'static Preset>)> {
    let wanted = name.trim().to_lowercase().replace('_', "-");
    let entries = || {
        FAMILIES.iter().flat_map(|&family| {
            let presets = family.presets.iter().map(move |preset| (preset.name, (family, Some(preset))));
            std::iter::once((family.name, (family, None))).chain(presets)
        })
    };
    let found = entries().find(|(known, _)| *known == wanted).map(|(_, found)| found);
    found.ok_or_else(|| error!(Model, "unknown model {}; {}", quoted(name), suggest(&wanted, entries().map(|e| e.0))))
}

/// The options that some family's fit reads.
pub fn fit_options() -> Vec<&'static Key> {
    FAMILIES.iter().flat_map(|family| [family.settings, family.fit_options].concat()).collect()
}

/// The options that some family's simulation reads.
pub fn simulation_options() -> Vec<&'static Key> {
    let mut keys: Vec<&Key> = FAMILIES.iter().flat_map(|family| family.simulation_options).copied().collect();
    keys.sort_by_key(|key| key.name);
    keys.dedup_by_key(|key| key.name);
    keys
}
