//! The named models, their published parameters, and the checks on parameters.

use super::chain::{EndOfData, check_staying, state_probabilities};
use super::parameters::{Role, TWO_REGIMES, Variant};
use super::{Regimes, fit};
use crate::equity::returns::RANDOM_STARTS;
use esgkit_core::model::{Family, Name, Preset, Spec};
use esgkit_numerics::Result;

pub static ILN: Family = Family {
    name: "iln",
    summary: "Independent lognormal returns",
    parameters: |_| Variant::Lognormal.declared(),
    state: &["return"],
    ..COMMON
};

pub static AR1: Family = Family {
    name: "ar1",
    summary: "First-order autoregressive log returns",
    parameters: |_| Variant::Autoregressive.declared(),
    state: &["return"],
    ..COMMON
};

pub static RSLN2: Family = Family {
    name: "rsln2",
    summary: "Lognormal returns that switch between two regimes",
    presets: &[
        Preset {
            name: "hardy-tse",
            source: "Hardy's Table 1: TSE 300 total returns, 1956 to 1999",
            settings: &[],
            values: |_| TWO_REGIMES.into_iter().zip([0.0123, 0.0347, 0.0371, -0.0157, 0.0778, 0.2101]).collect(),
        },
        Preset {
            name: "hardy-sp500",
            source: "Hardy's Table 1: S&P 500 total returns, 1956 to 1999",
            settings: &[],
            values: |_| TWO_REGIMES.into_iter().zip([0.0126, 0.0350, 0.0398, -0.0185, 0.0748, 0.3798]).collect(),
        },
    ],
    ..COMMON
};

pub static RSLN3: Family = Family {
    name: "rsln3",
    summary: "Lognormal returns that switch between three regimes",
    parameters: |_| Variant::ThreeRegimes.declared(),
    state: &["p1", "p2", "p3", "return"],
    ..COMMON
};

pub static RSAR2: Family = Family {
    name: "rsar2",
    summary: "Autoregressive log returns that switch between two regimes",
    parameters: |_| Variant::TwoAutoregressive.declared(),
    ..COMMON
};

pub static MIXTURE2: Family = Family {
    name: "mixture2",
    summary: "Independent log returns from a mixture of two normals",
    parameters: |_| Variant::Mixture.declared(),
    ..COMMON
};

const COMMON: Family = Family {
    parameters: |_| Variant::TwoRegimes.declared(),
    state: &["p1", "p2", "return"],
    build: super::build,
    fit: Some(fit::fit),
    fit_options: &[&RANDOM_STARTS],
    ..Family::PLAIN
};

/// The chain that a model of these families has, once its entries are checked.
pub fn checked(spec: &Spec) -> Result<Regimes> {
    let roles: Vec<Role> = spec.params.iter().map(|(name, _)| Role::of(name)).collect();
    let checked = |((name, _), role): (&(Name, f64), &Role)| match role {
        Role::Mu(_) => spec.param(name),
        Role::Sigma(_) => spec.non_negative(name),
        Role::A(_) => spec.stationary(name),
        Role::Transition(..) | Role::Weight => spec.probability(name),
    };
    let mut model =
        Regimes::from_values(&roles, &spec.params.iter().zip(&roles).map(checked).collect::<Result<Vec<_>>>()?);
    for regime in 0..model.count {
        check_staying(&mut model.transition, regime)?;
    }
    if !spec.state.is_empty() {
        let probabilities = if model.count == 1 { [1.0, 0.0, 0.0] } else { state_probabilities(spec)? };
        let log_return = spec.state("return").unwrap_or(model.mean_given(&probabilities));
        model.end_of_data = Some(EndOfData { probabilities, log_return });
        model.starts_from_state = spec.starts_from_state();
    }
    Ok(model)
}
